//! The network without names: making it, and going back to it.

use std::collections::VecDeque;
use std::mem;

use ahash::AHashSet;

use super::{Change, ClaimId, Force, Network, Role};
use crate::store::trail::Entry;
use crate::store::variable::{Traits, Variable};
use crate::store::{ConstraintId, Outcome, Presence, Sort, Store, VarId};

/// Everything that the constraints, named or not, connect to some variables.
#[derive(Default)]
pub(super) struct Reach {
    /// The unknowns of the network without names. A shadow or a guard among them may be the twin of nothing.
    twins: Vec<VarId>,
    /// The live constraints on the twins.
    unnamed: Vec<ConstraintId>,
    /// The retired ones.
    retired: Vec<ConstraintId>,
    /// The places of the named statements, nearest first.
    pub named: Vec<usize>,
}

impl Store {
    /// The variable that stands for this one in the network without names.
    pub(in crate::store) fn twin(&self, var: VarId) -> VarId {
        if let Role::HasTwin(twin) = self.journal.role(var) { twin } else { var }
    }

    pub(in crate::store) fn original(&self, twin: VarId) -> VarId {
        if let Role::TwinOf(var) = self.journal.role(twin) { var } else { twin }
    }

    /// Whether nothing more can become known of a variable.
    #[inline]
    pub(in crate::store) fn is_final(&self, var: VarId) -> bool {
        self.is_fixed(var) && self.presence(var) != Presence::Open
    }

    /// Whether a variable is a twin, and so no part of the user's problem.
    pub(in crate::store) fn is_twin(&self, var: VarId) -> bool {
        matches!(self.journal.role(var), Role::TwinOf(_))
    }

    /// Whether a variable has its value only thanks to a name, and so may lose it.
    pub fn is_held(&self, var: VarId) -> bool {
        self.is_final(var) && !self.is_final(self.twin(var))
    }

    /// The sort that a variable has whatever is withdrawn.
    pub fn lasting_sort(&self, var: VarId) -> Sort {
        self.sort(self.twin(var))
    }

    /// Makes the value of a held variable rest on no name, as when a search has been asked for it.
    pub fn make_permanent(&mut self, var: VarId) -> Outcome {
        if !self.journal.is_enabled || !self.is_held(var) {
            return Ok(());
        }
        let exists = self.presence(var) == Presence::Present;
        self.set_presence(var, exists)?;
        self.value(var).filter(|_| exists).map_or(Ok(()), |value| self.fix(var, &value))
    }

    /// The next variable that has been fixed for good.
    pub(in crate::store) fn take_lasting_news(&mut self) -> Option<VarId> {
        while let Some(var) = self.news.pop() {
            let var = self.original(var);
            if self.is_fixed(var) && !self.is_held(var) {
                return Some(var);
            }
        }
        None
    }

    /// Copies the component of a variable that no name has reached so far.
    pub(in crate::store) fn give_twin(&mut self, first: VarId) {
        let is_new = |store: &Self, var| store.journal.role(var) == Role::Plain && !store.is_final(var);
        if !is_new(self, first) {
            return;
        }
        let (mut pending, mut found, mut constraints, mut seen) =
            (vec![first], Vec::new(), Vec::new(), AHashSet::new());
        while let Some(var) = pending.pop() {
            if !is_new(self, var) {
                continue;
            }
            let twin = self.copy_variable(var);
            self.pair(var, twin);
            found.push(var);
            pending.extend(self.variables[var].condition.variables());
            for id in self.constraints_on(var).filter(|&id| seen.insert(id)) {
                constraints.push(id);
                pending.extend(self.args(id).iter().chain(&self.constraints[id].guard));
            }
        }
        self.copy_network(&found, constraints, Self::twin);
    }

    fn copy_variable(&mut self, var: VarId) -> VarId {
        let Variable { extent, exact, stated, traits, is_fixed, .. } = &self.variables[var];
        let (extent, exact, stated, is_fixed) = (extent.clone(), exact.clone(), stated.clone(), *is_fixed);
        let traits = Traits { link: Default::default(), ..*traits };
        self.insert_variable(Variable { extent, exact, stated, traits, is_fixed, ..Variable::default() })
    }

    fn pair(&mut self, var: VarId, twin: VarId) {
        self.journal.note_mut(var).role = Role::HasTwin(twin);
        self.journal.note_mut(twin).role = Role::TwinOf(var);
        self.trail.push(|| Entry::Journal(Change::Twinned(var)));
    }

    /// Gives the counterparts of some variables their guards, and copies of some constraints.
    fn copy_network(
        &mut self,
        vars: &[VarId],
        mut constraints: Vec<ConstraintId>,
        counterpart: fn(&Self, VarId) -> VarId,
    ) {
        for &var in vars {
            let condition = self.variables[var].condition.renamed(|other| Some(counterpart(self, other)));
            let copy = counterpart(self, var);
            self.variables[copy].condition = condition;
        }
        constraints.sort_unstable_by_key(|&id| self.constraints[id].serial);
        // The copies belong to no name, even if they are made while one is open.
        let open = self.swap_claim(None);
        for id in constraints {
            let args: Vec<VarId> = self.args(id).iter().map(|&var| counterpart(self, var)).collect();
            let guard = self.constraints[id].guard.map(|guard| counterpart(self, guard));
            self.attach_under(guard, self.kind(id).clone(), &args);
        }
        self.swap_claim(open);
        vars.iter().for_each(|&var| self.list_helper(counterpart(self, var)));
    }

    /// Runs a change that passes something from one variable to another, in each network on its own.
    pub(in crate::store) fn in_both_networks(
        &mut self,
        [from, to]: [VarId; 2],
        change: fn(&mut Self, VarId, VarId) -> Outcome,
    ) -> Outcome {
        self.without_journal(|store| {
            [from, to].into_iter().for_each(|var| store.give_twin(var));
            let networks = [[from, to], [from, to].map(|var| store.twin(var))];
            networks.into_iter().try_for_each(|[from, to]| store.if_present(to, |store| change(store, from, to)))
        })
    }

    pub(super) fn reach(&self, roots: impl IntoIterator<Item = VarId>) -> Reach {
        let twins = roots.into_iter().map(|var| self.twin(var)).filter(|&twin| self.is_twin(twin));
        let (mut reach, mut pending) = (Reach::default(), VecDeque::from_iter(twins));
        let (mut seen_twins, mut seen_constraints, mut seen_statements) =
            (AHashSet::new(), AHashSet::new(), AHashSet::new());
        while let Some(twin) = pending.pop_front() {
            if self.is_final(twin) || !seen_twins.insert(twin) {
                continue;
            }
            reach.twins.push(twin);
            pending.extend(self.variables[twin].condition.variables());
            // A retired constraint may have carried a name's effect before it retired.
            for id in self.variables[twin].constraints().filter(|&id| seen_constraints.insert(id)) {
                if self.constraints[id].state.is_live {
                    reach.unnamed.push(id)
                } else {
                    reach.retired.push(id)
                }
                pending.extend(self.args(id).iter().chain(&self.constraints[id].guard));
            }
            for &place in self.journal.mentions(self.original(twin)) {
                let (id, statement) = &self.journal.statements[place];
                let is_named = matches!(self.journal.claim(*id).force, Force::Named | Force::Suspended);
                if is_named && seen_statements.insert(place) {
                    reach.named.push(place);
                    pending.extend(statement.variables().iter().map(|&var| self.twin(var)));
                }
            }
        }
        reach
    }

    /// Removes a claim, those that were made inside it, and all that followed from them alone.
    pub fn withdraw(&mut self, id: ClaimId) -> Outcome {
        let is_inner = |&other: &ClaimId| self.journal.claim(other).outer.is_some_and(|outer| outer >= id);
        let later = (id.0 + 1..self.journal.claims.len() as u32).map(ClaimId);
        let family: Vec<ClaimId> = std::iter::once(id).chain(later.take_while(is_inner)).collect();
        self.relax(&family, Force::Withdrawn)
    }

    /// Takes back what some names narrow, and keeps them for [`Self::conflict`] to blame.
    pub fn suspend(&mut self, ids: &[ClaimId]) -> Outcome {
        let ids: Vec<ClaimId> = ids.iter().copied().filter(|&id| self.force(id) == Some(Force::Named)).collect();
        self.relax(&ids, Force::Suspended)
    }

    fn relax(&mut self, ids: &[ClaimId], force: Force) -> Outcome {
        let mut roots = Vec::new();
        for &id in ids {
            let old = mem::replace(&mut self.journal.claims[id.0 as usize].force, force);
            self.trail.push(|| Entry::Journal(Change::Force(id, old)));
            if old == Force::Named {
                roots.extend(self.journal.variables_of(id));
            }
        }
        let Reach { twins, unnamed, mut retired, mut named } = self.reach(roots);
        // A constraint that was posted on a held variable took it for a number, so only its twin connects the two.
        retired.retain(|&id| self.args(id).iter().any(|&twin| self.is_held(self.original(twin))));
        named.sort_unstable();
        self.without_journal(|store| {
            let originals: Vec<VarId> = twins.iter().map(|&twin| store.restore_original(twin)).collect();
            store.unlist_helpers(&originals);
            store.copy_network(&twins, unnamed, Self::original);
            for id in retired {
                let args: Vec<VarId> = store
                    .args(id)
                    .iter()
                    .filter(|&&twin| !store.is_final(twin))
                    .map(|&twin| store.original(twin))
                    .collect();
                store.attach_tie(&args, store.constraints[id].is_doubtful);
            }
            store.propagate()?;
            for place in named {
                let (id, statement) = store.journal.statements[place].clone();
                if store.journal.claim(id).force == Force::Named {
                    let outer = store.swap_claim(Some(id));
                    let outcome = store.enact(&statement, Network::Feasible);
                    store.swap_claim(outer);
                    outcome?;
                    store.propagate()?;
                }
            }
            Ok(())
        })
    }

    /// Gives the original of a twin its domain, no constraints and no place in a linear system, and returns it.
    fn restore_original(&mut self, twin: VarId) -> VarId {
        let var = self.original(twin);
        if var == twin {
            let var = self.copy_variable(twin);
            self.pair(var, twin);
            return var;
        }
        let live = self.variables[var].constraints().filter(|&id| self.constraints[id].state.is_live);
        for id in live.collect::<Vec<_>>() {
            self.state_mut(id).is_live = false;
        }
        let Variable { extent, exact, stated, traits, is_fixed, .. } = &self.variables[twin];
        let (extent, exact, stated, is_fixed) = (extent.clone(), exact.clone(), stated.clone(), *is_fixed);
        let Traits { sort, root, .. } = *traits;
        self.set_exact(var, exact);
        self.set_stated(var, stated);
        let traits = self.traits_mut(var);
        (traits.sort, traits.root, traits.link) = (sort, root, Default::default());
        let variable = &mut self.variables[var];
        let (extent, was_fixed) =
            (mem::replace(&mut variable.extent, extent), mem::replace(&mut variable.is_fixed, is_fixed));
        if mem::replace(&mut variable.saved, self.trail.epoch()) != variable.saved {
            self.trail.push(|| Entry::Narrowed { var, extent, was_fixed });
        }
        var
    }
}
