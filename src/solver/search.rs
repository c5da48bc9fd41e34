//! What every search of one connected problem can do: run for a while, and hand its work on.
//!
//! A [`Search`] is a [`Frontier`](super::frontier::Frontier) of open boxes, and what it has found so far. Between two
//! calls of [`Search::run`] that is all its state, so it can be paused for as long as its owner likes. A [`Snapshot`]
//! holds such state as plain data. Moving boxes between searches of the same problem loses no solution, because each
//! box is examined by itself.

use super::Halt;
use super::frontier::OpenBox;
use super::numeric::Span;
use super::optimise::Incumbent;
use super::prepared::Prepared;
use super::proof::Finding;
use super::system::Comparison;
use crate::model::Formula;
use crate::support::pool::WorkerPool;

/// An amount of work, in rough nanoseconds. It is counted and not timed, so every run pauses at the same place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Budget(pub u64);

/// Why a run ended without a fault.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Progress {
    /// Its budget is spent, or it has an answer to give.
    Paused,
    /// Nothing is left to search.
    Finished,
}

/// The way from the root of a search to a box. The order of paths is that of a depth-first search.
pub type Path = Vec<u8>;

/// An open box, without what can be compiled again.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct SavedBox {
    pub(super) path: Path,
    region: Vec<Span>,
    depth: u32,
    comparisons: Vec<Comparison>,
    disjunctions: Vec<Vec<Formula>>,
}

impl SavedBox {
    pub(super) fn new(path: Path, OpenBox { region, branch, depth }: &OpenBox) -> Self {
        let (comparisons, disjunctions) = (branch.comparisons.clone(), branch.open.clone());
        Self { path, region: region.clone(), depth: *depth, comparisons, disjunctions }
    }

    /// The box again. It shares the branch of `previous` if it has the same, since compiling one is dear.
    pub(super) fn open(&self, problem: &Prepared, previous: Option<&OpenBox>) -> OpenBox {
        let branch = match previous.map(|previous| &previous.branch) {
            Some(same) if same.comparisons == self.comparisons && same.open == self.disjunctions => same.clone(),
            _ => {
                let comparisons = self.comparisons.iter().map(|&(relation, x, y)| Formula::Compare(relation, x, y));
                problem.branch(None, comparisons.chain(self.disjunctions.iter().cloned().map(Formula::Or)).collect())
            }
        };
        OpenBox { region: self.region.clone(), branch, depth: self.depth }
    }
}

/// Work of a search, as data that refers to nothing but the problem.
#[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Snapshot {
    pub(super) boxes: Vec<SavedBox>,
    /// What a search for roots has found and not yet given out.
    pub(super) findings: Vec<(Path, Finding)>,
    /// The best point of an optimisation.
    pub(super) incumbent: Option<Incumbent>,
}

/// A search of one connected problem.
pub trait Search {
    /// The scratch space of one thread. Searches may share it, since nothing in it outlasts a box.
    type Worker;

    /// Works for about this much. After a halt the search is whole, and may run again.
    fn run(&mut self, workers: &mut WorkerPool<Self::Worker>, budget: Budget) -> Result<Progress, Halt>;

    /// A copy of all its work.
    fn save(&self) -> Snapshot;

    /// Gives away about half of the open boxes.
    fn split_off(&mut self) -> Snapshot;

    /// Takes on work of another search of the same problem.
    fn merge(&mut self, snapshot: Snapshot);

    /// Drops all its own work, and takes on this.
    fn resume(&mut self, snapshot: Snapshot);

    /// Learns that some solution has a cost no greater than this, so that worse boxes need no search.
    fn accept_bound(&mut self, _cost: f64) {}
}

/// Serialises a double as its bits, since a format may round a number or lack infinity.
pub(super) mod bits {
    use serde::{Deserialize, Deserializer, Serializer};

    pub fn serialize<S: Serializer>(value: &f64, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_u64(value.to_bits())
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<f64, D::Error> {
        u64::deserialize(deserializer).map(f64::from_bits)
    }
}
