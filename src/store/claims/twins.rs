//! The network without names: making it, and going back to it.

use std::mem;

use ahash::AHashSet;

use super::{Change, ClaimId, Force, Network, Role};
use crate::store::trail::Entry;
use crate::store::variable::{Traits, Variable};
use crate::store::{ConstraintId, Outcome, Store, VarId};

/// Everything that the constraints, named or not, connect to some variables.
#[derive(Default)]
pub(super) struct Reach {
    /// Those whose twins are unknown.
    variables: Vec<VarId>,
    /// The live constraints on the twins.
    unnamed: Vec<ConstraintId>,
    /// The places of the named statements, ascending.
    pub named: Vec<usize>,
}

impl Store {
    /// The variable that stands for this one in the network without names.
    pub(super) fn twin(&self, var: VarId) -> VarId {
        if let Role::HasTwin(twin) = self.journal.role(var) { twin } else { var }
    }

    fn original(&self, twin: VarId) -> VarId {
        if let Role::TwinOf(var) = self.journal.role(twin) { var } else { twin }
    }

    /// Whether a variable has a value only thanks to a name, and so may lose it.
    pub fn is_held(&self, var: VarId) -> bool {
        self.is_fixed(var) && !self.is_fixed(self.twin(var))
    }

    /// Makes the value of a held variable rest on no name, as when a search has been asked for it.
    pub fn insist(&mut self, var: VarId) -> Outcome {
        match self.journal.is_listening.then(|| self.value(var).filter(|_| self.is_held(var))).flatten() {
            Some(value) => self.fix(var, &value),
            None => Ok(()),
        }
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
    pub(super) fn give_twin(&mut self, first: VarId) {
        let is_new = |store: &Self, var| store.journal.role(var) == Role::Plain && !store.is_fixed(var);
        if !is_new(self, first) {
            return;
        }
        let (mut pending, mut constraints, mut seen) = (vec![first], Vec::new(), AHashSet::new());
        while let Some(var) = pending.pop() {
            if !is_new(self, var) {
                continue;
            }
            let Variable { extent, exact, stated, traits, .. } = &self.variables[var];
            let (extent, exact, stated) = (extent.clone(), exact.clone(), stated.clone());
            let traits = Traits { link: Default::default(), ..*traits };
            let twin = self.insert_variable(Variable { extent, exact, stated, traits, ..Variable::default() });
            self.journal.note_mut(var).role = Role::HasTwin(twin);
            self.journal.note_mut(twin).role = Role::TwinOf(var);
            self.trail.push(|| Entry::Journal(Change::Twinned(var)));
            for id in self.constraints_on(var).filter(|&id| seen.insert(id)) {
                constraints.push(id);
                pending.extend(self.args(id));
            }
        }
        self.copy_constraints(constraints, Self::twin);
    }

    fn copy_constraints(&mut self, mut constraints: Vec<ConstraintId>, counterpart: fn(&Self, VarId) -> VarId) {
        constraints.sort_unstable_by_key(|&id| self.constraints[id].serial);
        for id in constraints {
            let args: Vec<VarId> = self.args(id).iter().map(|&var| counterpart(self, var)).collect();
            self.attach(self.kind(id).clone(), &args);
        }
    }

    /// Runs a change that passes something from one variable to another, in each network on its own.
    pub(in crate::store) fn in_both_networks(
        &mut self,
        [from, to]: [VarId; 2],
        change: fn(&mut Self, VarId, VarId) -> Outcome,
    ) -> Outcome {
        self.unheard(|store| {
            [from, to].into_iter().for_each(|var| store.give_twin(var));
            change(store, from, to)?;
            change(store, store.twin(from), store.twin(to))
        })
    }

    pub(super) fn reach(&self, roots: impl IntoIterator<Item = VarId>) -> Reach {
        let (mut reach, mut pending) = (Reach::default(), Vec::from_iter(roots));
        let (mut seen_variables, mut seen_constraints, mut seen_statements) =
            (AHashSet::new(), AHashSet::new(), AHashSet::new());
        while let Some(var) = pending.pop() {
            let twin = self.twin(var);
            if twin == var || self.is_fixed(twin) || !seen_variables.insert(var) {
                continue;
            }
            reach.variables.push(var);
            // A retired constraint may have carried a name's effect before it retired.
            for id in self.variables[twin].constraints().filter(|&id| seen_constraints.insert(id)) {
                reach.unnamed.extend(self.constraints[id].state.is_live.then_some(id));
                pending.extend(self.args(id).iter().map(|&arg| self.original(arg)));
            }
            for &place in self.journal.mentions(var) {
                let (id, statement) = &self.journal.statements[place];
                let is_named = matches!(self.journal.claim(*id).force, Force::Named | Force::Suspended);
                if is_named && seen_statements.insert(place) {
                    reach.named.push(place);
                    pending.extend(statement.variables());
                }
            }
        }
        reach.named.sort_unstable();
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
        let Reach { variables, unnamed, named } = self.reach(roots);
        self.unheard(|store| {
            variables.into_iter().for_each(|var| store.return_to_twin(var));
            store.copy_constraints(unnamed, Self::original);
            store.propagate()?;
            for place in named {
                let (id, statement) = store.journal.statements[place].clone();
                if store.journal.claim(id).force == Force::Named {
                    store.enact(&statement, Network::Feasible)?;
                    store.propagate()?;
                }
            }
            Ok(())
        })
    }

    /// Retires the constraints on a variable, takes it out of its linear system, and gives it its twin's domain.
    fn return_to_twin(&mut self, var: VarId) {
        for id in self.constraints_on(var).collect::<Vec<_>>() {
            self.state_mut(id).is_live = false;
        }
        let Variable { extent, exact, stated, traits, .. } = &self.variables[self.twin(var)];
        let (extent, exact, stated, Traits { sort, root, .. }) = (extent.clone(), exact.clone(), stated.clone(), *traits);
        self.set_exact(var, exact);
        self.set_stated(var, stated);
        let traits = self.traits_mut(var);
        (traits.sort, traits.root, traits.link) = (sort, root, Default::default());
        let variable = &mut self.variables[var];
        let (extent, was_fixed) = (mem::replace(&mut variable.extent, extent), mem::take(&mut variable.is_fixed));
        if mem::replace(&mut variable.saved, self.trail.epoch()) != variable.saved {
            self.trail.push(|| Entry::Narrowed { var, extent, was_fixed });
        }
    }
}
