//! The constraint store: variables, constraints, the propagation loop and the trail.
//!
//! Telling the store something ([`Store::post`], [`Store::fix`], [`Store::restrict`]) narrows domains and queues the
//! constraints that watch them. [`Store::propagate`] then revises those until nothing of note changes: this is
//! Sidebottom's HACR, with each new bound moved out to the grid of the variable's precision. Every change is trailed,
//! so [`Store::undo`] returns to any [`Mark`]. After a [`Failure`] the store is only good for undoing.
//!
//! Domains are doubles, rounded outward. Beside them a variable may have an exact set or an exact value. A formula with
//! at most one unknown left is solved exactly and retired, and linear ones are decided together. One whose integers
//! pass 2^53 is also revised with exact ends.
//!
//! To add a kind of constraint, implement [`Propagator`], which sees a [`Context`], and pass it to [`Store::attach`].
//! Backtracking, copying and collection need nothing more, since a constraint is only its kind and its variables.

mod activity;
mod blame;
mod claims;
mod collect;
mod component;
mod constraint;
mod context;
mod discrete;
mod export;
mod extent;
mod formula;
mod hierarchy;
mod huge;
mod import;
pub mod linear;
mod link;
mod measure;
mod narrow;
mod propagate;
mod slab;
mod stated;
#[cfg(test)]
mod tests;
mod trail;
mod variable;

pub use activity::{Presence, Requirement, Tie};
pub use blame::{Root, Suspects};
pub use claims::{ClaimId, Force, Wish};
pub use collect::Collection;
pub use component::Snapshot;
pub use constraint::{ConstraintId, Kind, Progress, Propagator, Trigger};
pub use context::Context;
pub use discrete::{Cardinality, Cumulative, Different, Effort, Element, Entry, Rows, SMALL, Table, Tour};
pub use export::Exported;
pub use extent::Extent;
pub use propagate::Pace;
pub use trail::Mark;
pub use variable::{Sort, VarId};

use crate::model::{Examiner, Reviser};
use crate::support::interrupt::{Interrupt, Stop};

/// Why the store could not go on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure {
    /// There is no solution.
    Empty,
    /// A symbol and a number met in one constraint.
    MixedSorts,
    /// It was asked to stop.
    Stopped(Stop),
}

impl From<Stop> for Failure {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

/// The result of telling the store something.
pub type Outcome<T = ()> = Result<T, Failure>;

/// Counts of the work done, which backtracking leaves alone.
#[derive(Clone, Copy, Debug, Default)]
pub struct Statistics {
    /// Constraints that were added.
    pub constraints: u64,
    /// Revisions of constraints.
    pub revisions: u64,
    /// Choices that searches tried.
    pub nodes: u64,
    /// Choices that failed.
    pub backtracks: u64,
}

/// Variables and the constraints on them.
#[derive(Default)]
pub struct Store {
    variables: slab::Slab<VarId, variable::Variable>,
    constraints: slab::Slab<ConstraintId, constraint::Constraint>,
    systems: slab::Slab<link::SystemId, link::System>,
    pending: link::Pending,
    trail: trail::Trail,
    journal: claims::Journal,
    agenda: propagate::Agenda,
    causes: blame::Causes,
    directory: activity::Directory,
    constants: variable::ConstantCache,
    reviser: Reviser,
    examiner: Examiner,
    spare: narrow::Spare,
    /// Variables that have been fixed since their owner last asked.
    news: Vec<VarId>,
    /// Whether a comparison with no unknown was too close to decide, and so was let pass.
    has_doubts: bool,
    /// The size at which a search should measure the store again.
    next_measuring: usize,
    /// Polled by everything that may take long.
    pub interrupt: Interrupt,
    /// The work done so far.
    pub statistics: Statistics,
}

impl Store {
    /// Sets the number of pieces past which a projection's narrowest gaps are closed.
    pub fn set_max_pieces(&mut self, max_pieces: usize) {
        self.reviser.max_pieces = max_pieces.max(1);
    }

    /// One of the variables that have been fixed since the last undo, and not yet taken. It may come twice.
    pub fn take_news(&mut self) -> Option<VarId> {
        if self.journal.is_enabled { self.take_lasting_news() } else { self.news.pop() }
    }

    /// Makes news of a variable again, if it is fixed.
    pub fn announce(&mut self, var: VarId) {
        self.news.extend(self.is_fixed(var).then_some(var));
    }

    /// Whether the store rests on a comparison of numbers that was too close to decide. If so, no answer is proven.
    pub fn has_doubts(&self) -> bool {
        self.has_doubts
    }

    /// About how much memory the store takes.
    pub fn bytes(&self) -> usize {
        self.variables.bytes()
            + self.constraints.bytes()
            + self.trail.bytes()
            + self.causes.bytes()
            + self.journal.bytes()
    }
}
