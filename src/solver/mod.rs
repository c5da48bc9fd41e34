//! Searching for solutions: cutting domains, and proving what the pieces hold.
//!
//! `split`, `label` and `sample` work on the store. The rest takes a [`Problem`](crate::model::Problem), in this order:
//!
//! - `presolve` rewrites it exactly, and `parts` divides it into independent ones;
//! - `prepared` holds a part and the branches of its disjunctions, and `system` compiles a branch;
//! - `solve` and `optimise` each run a `search` over a `frontier` of open boxes, with a `worker` for each thread;
//! - `contract` narrows a box and `cut` divides it, in the order of its `blocks`;
//! - `sums` bounds a cost that is a sum over data;
//! - `asymptotic` refutes a box at a pole, or past the range of doubles;
//! - `decide` says whether there is a solution at all, with clause learning and exact algebra beside the boxes;
//! - `learning` takes the place of boxes where an optimisation is linear in whole numbers and full of choices;
//! - `judge` and `proof` show what a box holds, and `evidence` records that and gives the status.
//!
//! No choice depends on a clock or on which thread got there first, so every run gives the same answers.

mod answer;
mod asymptotic;
pub mod backtrack;
mod blocks;
mod contract;
mod cut;
mod decide;
mod evidence;
mod frontier;
mod judge;
pub mod label;
mod learning;
pub mod numeric;
mod optimise;
mod parts;
mod prepared;
mod presolve;
mod proof;
mod sample;
mod search;
mod solve;
pub mod split;
mod stats;
mod sums;
mod system;
#[cfg(test)]
mod tests;
mod worker;

use std::sync::OnceLock;

pub use answer::{Answer, evidence_in_store};
pub use decide::{Persistence, decide};
pub use evidence::Status;
pub use optimise::{BranchAndBound, Existence, NoOptimum, Optimum, find_solution, optimize};
pub use parts::divide;
pub use sample::sample;
pub use search::{Budget, Progress, Search, Snapshot};
pub use solve::{RootSearch, solve};
pub use stats::Monitor;

use crate::support::budget::Limits;
use crate::support::interrupt::{Interrupt, Stop};

/// The default width of a solution's box, relative above 1.
const SOLVE_TOLERANCE: f64 = 1e-9;
/// The default width of the enclosure of a minimum, relative above 1.
const MINIMIZE_TOLERANCE: f64 = 1e-6;

/// Why a search ended early.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Halt {
    /// It was asked to stop.
    #[error(transparent)]
    Stopped(#[from] Stop),
    /// It would pass the memory limit.
    #[error("the search needs more memory than the limit allows")]
    OutOfMemory,
}

/// How to search. By default equations are exact, one thread works, and nothing is limited.
#[derive(Clone, Debug)]
pub struct Options {
    /// The width of an answer, or of the enclosure of an optimum. It is relative above 1.
    pub tolerance: Option<f64>,
    /// In an optimisation, how far an equation may miss.
    pub relax: f64,
    /// The most threads to use; 0 for one on each processor.
    pub threads: usize,
    pub interrupt: Interrupt,
    /// The most bytes that the search may take. A step that only speeds it up is skipped if it would need more.
    pub memory: usize,
    pub monitor: Monitor,
}

impl Default for Options {
    fn default() -> Self {
        let Limits { interrupt, memory } = Limits::default();
        Self { tolerance: None, relax: 0.0, threads: 1, interrupt, memory, monitor: Monitor::default() }
    }
}

impl Options {
    fn limits(&self) -> Limits {
        Limits { interrupt: self.interrupt.clone(), memory: self.memory }
    }

    /// What the limit leaves when this many bytes are in use.
    fn spare_memory(&self, used: usize) -> Result<usize, Halt> {
        self.memory.checked_sub(used).ok_or(Halt::OutOfMemory)
    }

    /// The threads to use, if each beyond the first needs some of the spare memory. Counting processors reads files,
    /// so this waits until a search has proved to be long.
    fn threads_within(&self, spare: usize, bytes_each: usize) -> usize {
        thread_count(self.threads).min((spare / 2 / bytes_each.max(1)).saturating_add(1))
    }
}

/// The threads that a limit allows, where 0 means one for each processor.
pub fn thread_count(limit: usize) -> usize {
    static PROCESSORS: OnceLock<usize> = OnceLock::new();
    match limit {
        0 => *PROCESSORS.get_or_init(|| std::thread::available_parallelism().map_or(1, usize::from)),
        threads => threads,
    }
}
