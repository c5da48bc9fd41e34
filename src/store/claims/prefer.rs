//! Preferred sets, after Faltings, Haroud and Smith. They are worked out when they are read, so wishes cost
//! propagation nothing, and one that gave way is back as soon as its rival is gone.

use std::cmp::Reverse;

use ahash::{AHashMap, AHashSet};

use super::{ClaimId, Force, Network, Wish};
use crate::domain::ExactSet;
use crate::store::trail::Epoch;
use crate::store::{Outcome, Sort, Store, VarId};

/// The preferred sets that were last worked out. An answer asks for those of one component in turn.
#[derive(Default)]
pub(super) struct Cache {
    /// The trail's epoch and length. After an undo, any change moves one of them.
    moment: (Epoch, usize),
    sets: AHashMap<VarId, Option<(ExactSet, Sort)>>,
}

impl Store {
    /// The preferred set of a variable and the sort of its members, if that is less than its domain. The store must
    /// be settled.
    pub fn preferred(&mut self, var: VarId) -> Outcome<Option<(ExactSet, Sort)>> {
        if self.journal.wishes == 0 || self.is_fixed(var) {
            return Ok(None);
        }
        let moment = |store: &Self| (store.trail.epoch(), store.trail.entries.len());
        if self.journal.preferred.moment != moment(self) {
            self.journal.preferred.sets.clear();
        }
        if !self.journal.preferred.sets.contains_key(&var) {
            let (variables, wishes) = self.wishes_reaching(&[var]);
            let read = |store: &Self, var| (store.exact_domain(var), store.sort(var));
            let sets: Vec<_> = self.suppose(|store| {
                store.grant(&wishes).map(|()| variables.iter().map(|&var| read(store, var)).collect())
            })?;
            for (var, set) in variables.into_iter().zip(sets) {
                let set = (set != read(self, var)).then_some(set);
                self.journal.preferred.sets.insert(var, set);
            }
            self.journal.preferred.moment = moment(self);
        }
        Ok(self.journal.preferred.sets[&var].clone())
    }

    /// Narrows all that is connected to some variables to its preferred sets, and makes no news of it. It is for
    /// questions about those sets, after which it must be undone.
    pub fn assume_preferred(&mut self, vars: &[VarId]) -> Outcome {
        if self.journal.wishes > 0 {
            let (_, wishes) = self.wishes_reaching(vars);
            self.without_journal(|store| store.grant(&wishes))?;
            self.news.clear();
        }
        Ok(())
    }

    /// The unknowns that constraints and wishes connect to `roots`, and those wishes, the last to give way first.
    fn wishes_reaching(&self, roots: &[VarId]) -> (Vec<VarId>, Vec<(ClaimId, Wish)>) {
        let (mut pending, mut variables, mut wishes) = (roots.to_vec(), Vec::new(), Vec::new());
        let (mut seen_variables, mut seen_constraints, mut seen_claims) =
            (AHashSet::new(), AHashSet::new(), AHashSet::new());
        while let Some(var) = pending.pop() {
            if self.is_fixed(var) || !seen_variables.insert(var) {
                continue;
            }
            variables.push(var);
            for id in self.constraints_on(var).filter(|&id| seen_constraints.insert(id)) {
                pending.extend(self.args(id));
            }
            for id in self.journal.mentions(var).iter().map(|&place| self.journal.statements[place].0) {
                if let Force::Wished(level, wish) = self.journal.claim(id).force
                    && seen_claims.insert(id)
                {
                    wishes.push(Reverse((level, wish, id)));
                    pending.extend(self.journal.variables_of(id));
                }
            }
        }
        wishes.sort_unstable();
        (variables, wishes.into_iter().map(|Reverse((_, wish, id))| (id, wish)).collect())
    }

    fn grant(&mut self, wishes: &[(ClaimId, Wish)]) -> Outcome {
        for &(id, wish) in wishes {
            self.interrupt.check()?;
            if !self.attempt(|store| store.enact_claim(id, Network::Feasible))? && wish == Wish::Preference {
                for place in self.journal.claim(id).statements.clone() {
                    self.weaken(&self.journal.statements[place].1.clone())?;
                }
            }
        }
        Ok(())
    }
}
