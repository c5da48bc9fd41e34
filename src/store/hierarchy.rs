//! Each variable's tree: its root, and the precision that limits its depth.

use super::claims::Statement;
use super::variable::{Exact, Traits};
use super::{Outcome, Sort, Store, VarId};
use crate::domain::{ExactSet, Grid, Node, Precision};
use crate::interval::Interval;

impl Store {
    /// Declares a domain. The first bounded one roots the variable's tree.
    pub fn declare(&mut self, var: VarId, sort: Sort, set: &ExactSet) -> Outcome {
        self.if_present(var, |store| store.declare_present(var, sort, set))
    }

    fn declare_present(&mut self, var: VarId, sort: Sort, set: &ExactSet) -> Outcome {
        self.require_sort(var, sort)?;
        let hull = set.hull().map_or(Interval::EMPTY, |hull| hull.enclosure());
        if hull.is_bounded() && self.journal.intercepts(&[var]) {
            self.record(Statement::Root(var, Node::spanning(hull)))?;
        } else if hull.is_bounded() && self.variables[var].traits.root.is_none() {
            self.traits_mut(var).root = Some(Node::spanning(hull));
        }
        self.restrict(var, set)
    }

    /// Passes to `heir` what is declared of a variable that it is to stand for, besides the doubles of its domain.
    pub fn inherit(&mut self, old: VarId, heir: VarId) -> Outcome {
        if self.journal.intercepts(&[old, heir]) {
            return self.in_both_networks([old, heir], Self::inherit);
        }
        let Traits { sort, precision, root, .. } = self.variables[old].traits;
        self.require_sort(heir, sort)?;
        let traits = self.traits_mut(heir);
        (traits.precision, traits.root) = (traits.precision.max(precision), traits.root.or(root));
        let Exact::Set(set) = self.variables[old].exact.clone() else { return Ok(()) };
        let grid = self.grid_for_revision(heir);
        self.restrict_on(heir, &set, grid)
    }

    /// The depth that its tree is limited to.
    pub fn precision(&self, var: VarId) -> Option<Precision> {
        self.variables[var].traits.precision
    }

    /// Limits the depth of a variable's tree. Its constraints are revised again, since the grid may be finer.
    pub fn set_precision(&mut self, var: VarId, precision: Precision) -> Outcome {
        let old = self.traits_mut(var).precision.replace(precision);
        self.note_exact_bounds(var);
        if old.is_none_or(|old| old >= precision) {
            return Ok(());
        }
        self.wake_all(var);
        let Exact::Set(set) = self.variables[var].exact.clone() else { return Ok(()) };
        let grid = self.grid_for_revision(var);
        self.restrict_on(var, &set, grid)
    }

    /// The root of its tree, which is its hull now if it had none.
    pub fn root(&mut self, var: VarId) -> Node {
        let hull = Node::spanning(self.hull(var));
        self.variables[var].traits.root.unwrap_or_else(|| *self.traits_mut(var).root.insert(hull))
    }

    /// The finest level of its tree.
    pub fn grid(&mut self, var: VarId) -> Grid {
        Grid { root: self.root(var), precision: self.precision(var).unwrap_or(Precision::MAX) }
    }

    /// The grid that a revision moves new bounds out to. An unbounded variable may yet be given a bounded root, so
    /// revising it does not settle its tree.
    #[inline]
    pub(super) fn grid_for_revision(&mut self, var: VarId) -> Option<Grid> {
        let variable = &self.variables[var];
        variable.traits.precision?;
        let has_tree = variable.traits.root.is_some() || variable.extent.hull().is_bounded();
        (has_tree && !variable.traits.sort.is_discrete()).then(|| self.grid(var))
    }
}
