//! The trail: what it takes to undo each change.

use super::constraint::State;
use super::linear::LinearMark;
use super::link::SystemId;
use super::variable::{Exact, Traits};
use super::{ConstraintId, Extent, Store, VarId};

/// A stretch of time between one mark or undo and the next. Within it, only a thing's first change is trailed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Epoch(u64);

/// A state that the store can return to, any number of times, until it returns to an earlier one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Mark(pub usize);

impl Mark {
    /// Whether returning to it undoes what was done in an epoch.
    pub(super) fn precedes(self, epoch: Epoch) -> bool {
        self.0 as u64 <= epoch.0
    }
}

/// Each holds the state before the change.
pub(super) enum Entry {
    Mark(Mark),
    NewVariable(VarId),
    NewConstraint(ConstraintId),
    Narrowed {
        var: VarId,
        extent: Extent,
        was_fixed: bool,
    },
    /// Each of these variables lost this value, and is still unknown.
    Lost {
        value: f64,
        vars: Box<[VarId]>,
    },
    Exact(VarId, Exact),
    Stated(VarId, Option<Extent>),
    Traits(VarId, Traits),
    State(ConstraintId, State),
    NewSystem(SystemId),
    System(SystemId, Box<LinearMark>),
    Postponed,
    Resumed(ConstraintId),
    Doubted,
    Journal(super::claims::Change),
}

impl Entry {
    /// The variables whose extents it restores.
    #[inline]
    pub fn narrowed(&self) -> &[VarId] {
        match self {
            Self::Narrowed { var, .. } => std::slice::from_ref(var),
            Self::Lost { vars, .. } => vars,
            _ => &[],
        }
    }

    /// The memory that it owns.
    pub fn heap_bytes(&self) -> usize {
        match self {
            Self::Narrowed { extent, .. } | Self::Stated(_, Some(extent)) => extent.heap_bytes(),
            Self::Lost { vars, .. } => size_of_val(&vars[..]),
            Self::Exact(_, Exact::Set(set)) => set.heap_bytes(),
            _ => 0,
        }
    }
}

#[derive(Default)]
pub(super) struct Trail {
    /// Starts with a mark, or else is empty: with nothing to return to, nothing is recorded.
    pub entries: Vec<Entry>,
    epoch: Epoch,
}

impl Trail {
    #[inline]
    pub fn epoch(&self) -> Epoch {
        self.epoch
    }

    #[inline]
    pub fn push(&mut self, entry: impl FnOnce() -> Entry) {
        if !self.entries.is_empty() {
            self.entries.push(entry());
        }
    }

    /// The entries after a mark, newest first.
    pub fn since(&self, mark: Mark) -> impl Iterator<Item = &Entry> {
        self.entries.iter().rev().take_while(move |entry| !matches!(entry, Entry::Mark(other) if *other <= mark))
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.entries[..])
    }
}

impl Store {
    /// Names the present state. Nothing may be waiting for [`Self::propagate`].
    #[inline]
    pub fn mark(&mut self) -> Mark {
        self.trail.epoch.0 += 1;
        let mark = Mark(self.trail.epoch.0 as usize);
        // A mark is found by being the last that is not later, so one entry serves a run of them.
        if !matches!(self.trail.entries.last(), Some(Entry::Mark(_))) {
            self.trail.entries.push(Entry::Mark(mark));
        }
        mark
    }

    /// Returns to a marked state.
    pub fn undo(&mut self, mark: Mark) {
        self.abandon_agenda();
        self.news.clear();
        self.pending.clear();
        self.trail.epoch.0 += 1;
        while let Some(entry) = self.trail.entries.pop() {
            match entry {
                Entry::Mark(found) if found <= mark => return self.trail.entries.push(entry),
                Entry::Mark(_) => {}
                Entry::NewVariable(var) => self.variables.remove(var),
                Entry::NewConstraint(id) => self.detach(id),
                Entry::Narrowed { var, extent, was_fixed } => {
                    let variable = &mut self.variables[var];
                    (variable.extent, variable.is_fixed) = (extent, was_fixed);
                }
                Entry::Lost { value, vars } => self.give_back(value, &vars),
                Entry::Exact(var, exact) => self.variables[var].exact = exact,
                Entry::Stated(var, stated) => self.variables[var].stated = stated,
                Entry::Traits(var, traits) => self.variables[var].traits = traits,
                Entry::State(id, state) => self.constraints[id].state = state,
                Entry::NewSystem(id) => self.systems.remove(id),
                Entry::System(id, mark) => self.systems[id].undo(*mark),
                Entry::Postponed => _ = self.take_postponed(),
                Entry::Resumed(id) => self.postpone_again(id),
                Entry::Journal(change) => self.journal.undo(change),
                Entry::Doubted => self.has_doubts = false,
            }
        }
    }

    #[inline(never)]
    fn give_back(&mut self, value: f64, vars: &[VarId]) {
        for &var in vars {
            self.variables[var].extent = self.variables[var].extent.with(value);
        }
    }

    /// The variables that the entry at a place took a value from, but for those that a later entry has fixed.
    #[inline(never)]
    fn unknown_losers(&self, place: usize) -> Vec<VarId> {
        self.trail.entries[place].narrowed().iter().copied().filter(|&var| !self.is_fixed(var)).collect()
    }

    /// Makes news of every variable that was fixed after a mark, and readies the linear solver for the bounds that
    /// moved. A search calls this at each answer.
    pub fn announce_since(&mut self, mark: Mark) {
        self.news.clear();
        for place in (0..self.trail.entries.len()).rev() {
            match self.trail.entries[place] {
                Entry::Mark(found) if found <= mark => break,
                Entry::Narrowed { var, was_fixed: false, .. } => {
                    if self.variables[var].is_fixed {
                        self.news.push(var);
                    }
                    self.note_bounds(var);
                    if self.is_activity(var) {
                        self.wake_all(var);
                    }
                }
                Entry::Lost { .. } => self.unknown_losers(place).into_iter().for_each(|var| self.note_bounds(var)),
                _ => {}
            }
        }
    }

    /// The variables that were narrowed after a mark. One may come several times.
    pub fn narrowed_since(&self, mark: Mark) -> impl Iterator<Item = VarId> {
        self.trail.since(mark).flat_map(Entry::narrowed).copied()
    }

    /// Queues the constraints on what was narrowed after a mark, for the revisions that a search leaves out.
    pub fn revisit_since(&mut self, mark: Mark) {
        for place in self.trail.entries.len() - self.trail.since(mark).count()..self.trail.entries.len() {
            if let Entry::Narrowed { var, .. } = self.trail.entries[place] {
                self.wake_for_answer(var);
            } else if let Entry::Lost { .. } = self.trail.entries[place] {
                self.unknown_losers(place).into_iter().for_each(|var| self.wake_for_answer(var));
            }
        }
        self.drop_decided_bounds();
    }
}
