//! The searches for the least cost of a connected problem, behind one face.

use super::branch_and_bound::BranchAndBound;
use super::visit::Visitor;
use super::{NoOptimum, Optimum};
use crate::solver::Halt;
use crate::solver::learning::LearningSearch;
use crate::solver::numeric::Span;
use crate::solver::search::{Budget, Progress, Search};
use crate::support::pool::WorkerPool;

pub enum Minimiser {
    Boxes(Box<BranchAndBound>),
    Clauses(Box<LearningSearch>),
}

impl Minimiser {
    pub fn run(&mut self, workers: &mut WorkerPool<Visitor>, budget: Budget) -> Result<Progress, Halt> {
        match self {
            Self::Boxes(search) => search.run(workers, budget),
            Self::Clauses(search) => search.run(budget),
        }
    }

    /// About how much memory it takes while it is paused.
    pub fn bytes(&self) -> usize {
        match self {
            Self::Boxes(search) => search.bytes(),
            Self::Clauses(search) => search.bytes(),
        }
    }

    pub fn limit_memory(&mut self, bytes: usize) {
        match self {
            Self::Boxes(search) => search.limit_memory(bytes),
            Self::Clauses(search) => search.options.memory = bytes,
        }
    }

    /// Holds the least cost, if there is a solution.
    pub fn bounds(&self) -> Span {
        match self {
            Self::Boxes(search) => search.bounds(),
            Self::Clauses(search) => search.bounds(),
        }
    }

    /// What the search has shown, after it has finished or was halted.
    pub fn conclude(self, workers: &mut WorkerPool<Visitor>, stopped: Option<Halt>) -> Result<Optimum, NoOptimum> {
        match self {
            Self::Boxes(search) => search.conclude(workers, stopped),
            Self::Clauses(search) => search.conclude(stopped),
        }
    }
}
