//! What was stated of a real variable, as against what its constraints found.
//!
//! To prove that a root exists, a search must show that a small box around it lies in the domains. Propagation leaves
//! too little room for that: `X * X = 7` narrows X to two pieces one double wide. So the store also keeps wider domains
//! such that whatever lies in them and meets the live constraints lies in the real ones.

use super::trail::Entry;
use super::{Extent, Pace, Store, VarId};
use crate::domain::Domain;

impl Store {
    /// A superset of the domain, in which every solution of the live constraints is a solution of all.
    pub fn stated_domain(&self, var: VarId) -> Domain {
        let variable = &self.variables[var];
        variable.stated.as_ref().unwrap_or(&variable.extent).to_domain()
    }

    pub(super) fn set_stated(&mut self, var: VarId, stated: Option<Extent>) {
        let variable = &mut self.variables[var];
        let old = std::mem::replace(&mut variable.stated, stated);
        if variable.born != self.trail.epoch() {
            self.trail.push(|| Entry::Stated(var, old));
        }
    }

    /// A live constraint is about to narrow a variable.
    #[inline]
    pub(super) fn before_projection(&mut self, var: VarId) {
        let variable = &self.variables[var];
        if self.agenda.pace == Pace::Thorough && variable.stated.is_none() && !variable.traits.sort.is_discrete() {
            self.set_stated(var, Some(variable.extent.clone()));
        }
    }

    /// A variable is being narrowed to `allowed` for a reason that no live constraint will give.
    #[inline]
    pub(super) fn state(&mut self, var: VarId, allowed: impl FnOnce() -> Domain) {
        if let Some(stated) = &self.variables[var].stated {
            self.set_stated(var, Extent::of(&stated.to_domain().intersection(&allowed()), false));
        }
    }

    /// Readies the variables of an entailed constraint for its retirement, unless one would be left with no room.
    #[inline]
    pub(super) fn release(&mut self, args: &[VarId]) -> bool {
        let is_derived = |store: &Self, var: VarId| store.variables[var].stated.is_some() && !store.is_fixed(var);
        let is_cramped = |&var: &VarId| {
            let pieces = || self.domain(var).pieces().iter().any(|&piece| super::link::is_close_call(piece));
            is_derived(self, var) && self.agenda.pace == Pace::Thorough && pieces()
        };
        if args.iter().any(is_cramped) {
            return false;
        }
        for &var in args {
            if is_derived(self, var) {
                self.set_stated(var, None);
            }
        }
        true
    }
}
