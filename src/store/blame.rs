//! Tracing a failure back to the variables whose earlier domains are to blame for it.
//!
//! While causes are recorded, each narrowing is logged with the constraint that made it. A set of [`Suspects`] says
//! that these variables' domains, with the constraints of the search's root, have no solution. Going back through the
//! log keeps that true: whenever a suspect was narrowed, the variables of that constraint become suspects too.

use super::trail::Entry;
use super::{ConstraintId, Extent, Mark, Store, VarId};

#[derive(Default)]
pub(super) struct Causes {
    pub is_recording: bool,
    /// What has no cause was a choice.
    log: Vec<(VarId, Option<ConstraintId>)>,
    /// The constraint whose revision failed last.
    pub culprit: Option<ConstraintId>,
}

impl Causes {
    pub fn bytes(&self) -> usize {
        size_of_val(&self.log[..])
    }
}

/// The constraints that were there when a search began. Any later one follows from its parent.
#[derive(Clone, Copy, Debug)]
pub struct Root(u64);

/// A set of variables.
#[derive(Default)]
pub struct Suspects {
    members: Vec<VarId>,
    is_member: Vec<bool>,
}

impl Suspects {
    /// The members, in the order in which they joined.
    pub fn members(&self) -> &[VarId] {
        &self.members
    }

    /// Whether a variable is one.
    pub fn contains(&self, var: VarId) -> bool {
        self.is_member.get(var.index()) == Some(&true)
    }

    /// Adds a variable.
    pub fn insert(&mut self, var: VarId) {
        if self.is_member.len() <= var.index() {
            self.is_member.resize(var.index() + 1, false);
        }
        if !std::mem::replace(&mut self.is_member[var.index()], true) {
            self.members.push(var);
        }
    }

    /// Empties the set.
    pub fn clear(&mut self) {
        self.members.drain(..).for_each(|var| self.is_member[var.index()] = false);
    }
}

impl Store {
    /// The constraints so far, as the root of a search.
    pub fn search_root(&self) -> Root {
        Root(self.statistics.constraints)
    }

    /// Starts or stops the log, and empties it.
    pub fn record_causes(&mut self, is_on: bool) {
        self.causes.is_recording = is_on;
        self.causes.culprit = None;
        self.causes.log.clear();
    }

    /// The place of the log's next entry.
    #[inline]
    pub fn causes_recorded(&self) -> usize {
        self.causes.log.len()
    }

    #[inline]
    pub(super) fn note_cause(&mut self, var: VarId) {
        if self.causes.is_recording {
            self.causes.log.push((var, self.agenda.running));
        }
    }

    /// Adds the variables of the constraint at which the last propagation failed. False if none did.
    pub fn suspect_culprit(&mut self, root: Root, suspects: &mut Suspects) -> bool {
        self.causes.culprit.take().map(|id| self.suspect(id, root, suspects)).is_some()
    }

    fn suspect(&self, id: ConstraintId, root: Root, suspects: &mut Suspects) {
        let mut next = Some(id);
        while let Some(constraint) = next.map(|id| &self.constraints[id]) {
            let vars = constraint.args.iter().chain(&constraint.guard);
            vars.filter(|&&var| !self.is_constant(var)).for_each(|&var| suspects.insert(var));
            next = constraint.parent.filter(|_| constraint.serial > root.0);
        }
    }

    /// Takes the suspects back to when the log had this length, and cuts it there. Call it before undoing. Tells whether
    /// a choice narrowed one of them.
    pub fn trace_back(&mut self, length: usize, root: Root, suspects: &mut Suspects) -> bool {
        let (mut last, mut was_chosen) = (None, false);
        for &(var, cause) in self.causes.log[length..].iter().rev() {
            match cause {
                _ if !suspects.contains(var) => {}
                Some(id) if last.replace(id) != cause => self.suspect(id, root, suspects),
                _ => was_chosen |= cause.is_none(),
            }
        }
        self.forget_causes(length);
        was_chosen
    }

    /// Cuts the log to a length.
    #[inline]
    pub fn forget_causes(&mut self, length: usize) {
        self.causes.log.truncate(length);
    }

    /// Whether any suspect has changed since a mark. This needs no log.
    pub fn has_narrowed(&self, suspects: &Suspects, mark: Mark) -> bool {
        self.trail.since(mark).any(|entry| match entry {
            Entry::Narrowed { var, .. } | Entry::Exact(var, _) | Entry::Traits(var, _) => suspects.contains(*var),
            Entry::Lost { vars, .. } => vars.iter().any(|&var| suspects.contains(var)),
            _ => false,
        })
    }

    /// The domain of a variable, if its doubles say all that is known of it.
    pub fn plain_extent(&self, var: VarId) -> Option<&Extent> {
        self.variables[var].is_plain().then(|| self.extent(var))
    }
}
