//! What a collection keeps of retired constraints, so that it never raises a status.
//!
//! A retired constraint still connects its variables, and a proof must cover the live constraints beyond it. Keeping
//! every one would let a long loop fill the memory, so a collection keeps only what they mean:
//!
//! - A variable beyond them is kept if it has a live constraint or a waiting goal.
//! - The other variables and the constraints between them fall into *regions*. Each region becomes one *tie*: a retired
//!   constraint on the kept variables at its border. A tie on one variable, or the same as an older one, is dropped.
//! - Once the room for variables of the first kind is used up, they join the regions too. Such a region's tie is
//!   *doubtful*, and no problem that it connects gets a proof.
//!
//! Backtracking or a withdrawal must remove a region as a whole, since its tie takes the place of its newest
//! constraint. So a variable is also kept if a choice point or a name separates its constraints.

use ahash::AHashSet;
use smallvec::SmallVec;

use super::Collection;
use crate::store::constraint::{Constraint, Watch};
use crate::store::slab::Key;
use crate::store::{ClaimId, ConstraintId, Store, Trigger, VarId};

/// About what one kept variable takes, with a constraint, their trail entries and its owner's cells.
const BYTES_PER_VARIABLE: usize = 1024;

/// The walk from the kept variables along retired constraints.
#[derive(Default)]
pub(super) struct Exploration {
    /// The variables whose constraints have yet to be followed.
    frontier: Vec<VarId>,
    met_variables: Vec<bool>,
    met_constraints: Vec<bool>,
    /// The constraints that were met before anything had kept them.
    constraints: Vec<ConstraintId>,
    /// The variables that proofs need, and for which there was no room.
    abandoned: AHashSet<VarId>,
    /// How many variables have been kept since the walk began, once it has.
    kept: Option<usize>,
}

impl Exploration {
    pub fn new(variables: usize, constraints: usize) -> Self {
        Self { met_variables: vec![false; variables], met_constraints: vec![false; constraints], ..Self::default() }
    }

    pub fn note_kept(&mut self, var: VarId) {
        self.frontier.push(var);
        self.kept = self.kept.map(|kept| kept + 1);
    }
}

/// What is left of a region.
pub(super) struct Summary {
    /// Its newest constraint.
    pub id: ConstraintId,
    border: SmallVec<[VarId; 4]>,
    is_doubtful: bool,
}

impl Store {
    /// Keeps what proofs need beyond the retired constraints of the kept variables, in about `room` bytes. Call it when
    /// all that the owner reaches has been kept, and again if `visit` makes it reach more.
    pub fn keep_connected(
        &self,
        collection: &mut Collection,
        room: usize,
        is_awaited: &dyn Fn(VarId) -> bool,
        visit: &mut dyn FnMut(VarId),
    ) {
        collection.exploration.kept.get_or_insert(0);
        while let Some(var) = collection.exploration.frontier.pop() {
            if !self.may_connect(collection, var) {
                continue;
            }
            for id in self.variables[var].constraints() {
                let met = &mut collection.exploration.met_constraints[id.index()];
                if collection.constraints[id.index()] || std::mem::replace(met, true) {
                    continue;
                }
                collection.exploration.constraints.push(id);
                for &arg in self.args(id) {
                    let met = &mut collection.exploration.met_variables[arg.index()];
                    if std::mem::replace(met, true) || collection.has(arg) {
                        continue;
                    }
                    let is_needed = self.is_constrained(collection, arg) || !self.is_final(arg) && is_awaited(arg);
                    let has_room = collection.exploration.kept < Some(room / BYTES_PER_VARIABLE);
                    if is_needed && has_room || !self.is_final(arg) && self.is_divided(collection, arg) {
                        self.keep(collection, arg, visit);
                    } else {
                        collection.exploration.abandoned.extend(is_needed.then_some(arg));
                        collection.exploration.frontier.push(arg);
                    }
                }
            }
        }
    }

    /// Whether a variable is unknown, or may be again. One that nothing has kept cannot lose its value and still exist.
    fn may_connect(&self, collection: &Collection, var: VarId) -> bool {
        let may_lose_value = collection.unfixable[var.index()] || self.is_held(var);
        !self.is_final(var)
            || may_lose_value && (collection.has(var) || collection.exploration.abandoned.contains(&var))
    }

    /// Whether a variable has a live constraint, now or at a state that may be returned to.
    fn is_constrained(&self, collection: &Collection, var: VarId) -> bool {
        self.variables[var].constraints().any(|id| {
            let Constraint { state, born, .. } = &self.constraints[id];
            let outlasts_a_mark = || collection.marks.last().is_some_and(|mark| !mark.precedes(*born));
            state.is_live && !self.is_final(var) || collection.revivable[id.index()] && outlasts_a_mark()
        })
    }

    /// Whether backtracking or a withdrawal may remove some constraints of a variable, and leave others.
    fn is_divided(&self, collection: &Collection, var: VarId) -> bool {
        let mut lifetimes = self.variables[var].constraints().map(|id| -> (usize, Option<ClaimId>) {
            let Constraint { born, claim, .. } = self.constraints[id];
            (collection.marks.partition_point(|mark| mark.precedes(born)), claim)
        });
        lifetimes.next().is_some_and(|first| lifetimes.any(|other| other != first))
    }

    /// The ties that are to replace the regions, oldest first.
    pub(super) fn summarise_ties(&self, collection: &Collection) -> Vec<Summary> {
        let Exploration { constraints, abandoned, .. } = &collection.exploration;
        let mut firsts = constraints.clone();
        firsts.sort_unstable_by_key(|&id| self.constraints[id].serial);
        let (mut is_done, mut is_inside) = (collection.constraints.clone(), vec![false; collection.variables.len()]);
        let (mut summaries, mut known, mut pending) = (Vec::new(), AHashSet::new(), Vec::new());
        for first in firsts {
            let mut summary = Summary { id: first, border: SmallVec::new(), is_doubtful: false };
            pending.push(first);
            while let Some(id) = pending.pop() {
                if std::mem::replace(&mut is_done[id.index()], true) {
                    continue;
                }
                summary.is_doubtful |= self.constraints[id].is_doubtful;
                if self.constraints[id].serial > self.constraints[summary.id].serial {
                    summary.id = id;
                }
                for &var in self.args(id).iter().filter(|&&var| self.may_connect(collection, var)) {
                    if collection.has(var) {
                        summary.border.push(var);
                    } else if !std::mem::replace(&mut is_inside[var.index()], true) {
                        summary.is_doubtful |= abandoned.contains(&var);
                        pending.extend(self.variables[var].constraints());
                    }
                }
            }
            summary.border.sort_unstable();
            summary.border.dedup();
            let meaning = || (summary.border.clone(), summary.is_doubtful, self.constraints[summary.id].claim);
            if summary.border.len() + usize::from(summary.is_doubtful) > 1 && known.insert(meaning()) {
                summaries.push(summary);
            }
        }
        summaries
    }

    /// Turns the newest constraint of each region into its tie. No variable lists those constraints any more.
    pub(super) fn install_ties(&mut self, summaries: Vec<Summary>) {
        let mut borders = AHashSet::new();
        for Summary { id, border, is_doubtful } in summaries {
            border.iter().for_each(|&var| self.variables[var].on_change.push(Watch::new(id, Trigger::Bounds)));
            borders.extend(border.iter().copied());
            let Constraint { claim, turn, born, serial, .. } = self.constraints[id];
            self.constraints[id] =
                Constraint { args: border, is_doubtful, claim, turn, born, serial, ..Constraint::default() };
        }
        // Undoing a constraint expects it last in each list.
        for var in borders {
            self.variables[var].on_change.sort_by_key(|watch| self.constraints[watch.constraint()].serial);
        }
    }
}
