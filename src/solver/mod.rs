//! Searching for solutions: cutting domains, and proving what the pieces hold.
//!
//! `split` and `label` work on the store. The rest works on a [`Problem`](crate::model::Problem), apart from any store:
//!
//! - `parts` divides a model into independent ones;
//! - `problem` holds a model and its branches, and `system` compiles a branch;
//! - `contract` narrows a box, and `cut` divides it;
//! - `judge` and `proof` decide what may be claimed of a box;
//! - `solve` and `optimise` are the searches, whose threads each have a `worker`.
//!
//! No choice depends on a clock or on which thread got there first, so every run gives the same answers.

mod answer;
pub mod backtrack;
mod contract;
mod cut;
mod judge;
pub mod label;
pub mod numeric;
mod optimise;
mod parts;
mod prepared;
mod proof;
mod sample;
mod severed;
mod solve;
pub mod split;
mod stats;
mod system;
#[cfg(test)]
mod tests;
mod worker;

use std::sync::OnceLock;

pub use answer::{Answer, Status};
pub use optimise::{NoOptimum, Optimum, minimize};
pub use sample::sample;
pub use severed::prove_severed;
pub use solve::solve;
pub use stats::Monitor;

use crate::support::budget::Limits;
use crate::support::interrupt::Interrupt;

/// The default width of a solution's box, relative above 1.
pub const SOLVE_TOLERANCE: f64 = 1e-9;
/// The default width of the enclosure of a minimum, relative above 1.
pub const MINIMIZE_TOLERANCE: f64 = 1e-6;

/// How to search.
#[derive(Clone, Debug)]
pub struct Options {
    /// The width of an answer, or of the enclosure of a minimum. It is relative above 1.
    pub tolerance: f64,
    /// In a minimisation, how far an equation may miss.
    pub relax: f64,
    /// The most threads to use; 0 for one on each processor.
    pub threads: usize,
    pub interrupt: Interrupt,
    /// The most bytes that the matrices of one step may take. A step that needs more is skipped, and counted.
    pub memory: usize,
    pub monitor: Monitor,
}

impl Options {
    /// With exact equations, on one thread.
    pub fn new(tolerance: f64) -> Self {
        let Limits { interrupt, memory } = Limits::default();
        Self { tolerance, relax: 0.0, threads: 1, interrupt, memory, monitor: Monitor::default() }
    }

    fn limits(&self) -> Limits {
        Limits { interrupt: self.interrupt.clone(), memory: self.memory }
    }

    /// Counting processors reads files, so it waits until a search has proved to be long.
    fn thread_count(&self) -> usize {
        thread_count(self.threads)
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
