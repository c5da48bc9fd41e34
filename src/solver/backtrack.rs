//! The depth-first search on the store that `label` and `split` share.
//!
//! The loop keeps a stack of choices. It takes a branch, propagates, and after a failure takes the next branch of the
//! newest choice that has one. What a choice is, and which branch comes next, is left to a [`Brancher`]. No solution is
//! lost as long as the branches of each choice cover the domain that they divide.
//!
//! Each node polls the interrupt and the memory limit, so a new brancher gets both for nothing.

use crate::store::{Failure, Mark, Outcome, Store, VarId};

/// Why a search on the store gave no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    /// There are no more answers, or the store could not go on.
    Store(Failure),
    /// Only variables with endless domains are left, of which this is the first.
    Infinite(VarId),
    /// An answer leaves the cost that is to be least unknown.
    UnknownCost,
    /// The store and the search take more memory than they may.
    OutOfMemory,
}

impl From<super::Halt> for Halt {
    fn from(halt: super::Halt) -> Self {
        match halt {
            super::Halt::Stopped(stop) => Self::Store(stop.into()),
            super::Halt::OutOfMemory => Self::OutOfMemory,
        }
    }
}

impl From<Failure> for Halt {
    fn from(failure: Failure) -> Self {
        Self::Store(failure)
    }
}

/// A way to divide the store's domains.
pub(super) trait Brancher {
    /// A state of the store, and the branches from it that are still to be tried.
    type Choice;
    /// A narrowing.
    type Branch;

    /// Puts a new choice on the stack, and gives its first branch. None if the store holds an answer.
    fn choose(&mut self, store: &mut Store, choices: &mut Vec<Self::Choice>) -> Result<Option<Self::Branch>, Halt>;

    /// Undoes the store to a choice, and gives its next branch if there is one worth trying.
    fn retry(&mut self, store: &mut Store, choice: &mut Self::Choice) -> Option<Self::Branch>;

    /// Narrows and propagates, and tells whether the branch may hold an answer.
    fn take(&mut self, store: &mut Store, branch: &Self::Branch) -> Outcome<bool>;

    /// Whether a choice has a branch left.
    fn has_branches(choice: &Self::Choice) -> bool;

    /// The memory that it and its choices own, beyond the stack itself.
    fn bytes(&self, _choices: &[Self::Choice]) -> usize {
        0
    }
}

/// A search that gives one answer after another.
pub(super) struct Backtracking<B: Brancher> {
    pub brancher: B,
    /// The bytes that the store and the search may take together.
    pub memory_limit: usize,
    choices: Vec<B::Choice>,
    start: Option<Mark>,
}

impl<B: Brancher> Backtracking<B> {
    pub fn new(brancher: B) -> Self {
        Self { brancher, memory_limit: usize::MAX, choices: Vec::new(), start: None }
    }

    /// Whether another answer may follow.
    pub fn has_choices(&self) -> bool {
        self.choices.iter().rev().any(B::has_branches)
    }

    /// Narrows the store to the next answer, and gives the mark at which the search began. Since the last answer, the
    /// store may have been narrowed but not undone.
    pub fn next(&mut self, store: &mut Store) -> Result<Mark, Halt> {
        let is_fresh = self.start.is_none();
        let start = *self.start.get_or_insert_with(|| {
            store.schedule_measuring();
            store.mark()
        });
        store.searching(|store| self.descend(store, is_fresh)).map(|()| start)
    }

    fn descend(&mut self, store: &mut Store, mut may_hold: bool) -> Result<(), Halt> {
        loop {
            let branch = if may_hold {
                let Some(first) = self.brancher.choose(store, &mut self.choices)? else { return Ok(()) };
                first
            } else {
                self.backtrack(store)?
            };
            store.interrupt.check().map_err(Failure::from)?;
            store.statistics.nodes += 1;
            may_hold = self.brancher.take(store, &branch)?;
            if !may_hold {
                store.statistics.backtracks += 1;
            } else if store.is_due_for_measuring() && self.bytes(store) > self.memory_limit {
                return Err(Halt::OutOfMemory);
            }
        }
    }

    #[inline]
    fn backtrack(&mut self, store: &mut Store) -> Outcome<B::Branch> {
        while let Some(choice) = self.choices.last_mut() {
            if let Some(branch) = self.brancher.retry(store, choice) {
                return Ok(branch);
            }
            self.choices.pop();
        }
        Err(Failure::Empty)
    }

    #[cold]
    fn bytes(&self, store: &mut Store) -> usize {
        store.measure() + size_of_val(&self.choices[..]) + self.brancher.bytes(&self.choices)
    }
}

/// Whether a narrowing left any solution.
#[inline]
pub(super) fn holds(outcome: Outcome) -> Outcome<bool> {
    match outcome {
        Err(Failure::Empty) => Ok(false),
        outcome => outcome.map(|()| true),
    }
}
