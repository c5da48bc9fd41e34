//! The part of the store that some variables are connected to: listed or copied.

use ahash::{AHashMap, AHashSet};

use super::activity::Condition;
use super::variable::{Exact, Traits, Variable};
use super::{ConstraintId, Extent, Kind, Presence, Store, VarId};

/// Variables, and the live constraints that connect them.
#[derive(Debug, Default)]
pub struct Component {
    /// The variables that were asked for, without repeats, and then the others in the order in which they were met.
    pub variables: Vec<VarId>,
    /// The constraints, oldest first.
    pub constraints: Vec<ConstraintId>,
}

struct SavedVariable {
    extent: Extent,
    exact: Exact,
    traits: Traits,
    /// Its variables are places in the snapshot.
    condition: Condition,
    is_fixed: bool,
    is_constant: bool,
}

/// A copy of a component, which outlives backtracking.
pub struct Snapshot {
    variables: Vec<SavedVariable>,
    /// Each with the places of its variables and of its guard.
    constraints: Vec<(Kind, Vec<usize>, Option<usize>)>,
}

impl Store {
    /// Everything that live constraints connect to `roots`. A fixed variable connects nothing.
    pub fn component(&self, roots: &[VarId]) -> Component {
        let (mut found, mut seen_variables, mut seen_constraints) =
            (Component::default(), AHashSet::new(), AHashSet::new());
        found.variables.extend(roots.iter().filter(|&&var| seen_variables.insert(var)));
        let mut next = 0;
        while let Some(&var) = found.variables.get(next) {
            next += 1;
            let Condition { guard, origin, .. } = self.variables[var].condition;
            let guard = guard.filter(|_| self.presence(var) != Presence::Present);
            found.variables.extend(guard.into_iter().chain(origin).filter(|&tie| seen_variables.insert(tie)));
            if self.is_fixed(var) && self.presence(var) != Presence::Open {
                continue;
            }
            for id in self.constraints_on(var).filter(|&id| seen_constraints.insert(id)) {
                found.constraints.push(id);
                let vars = self.args(id).iter().chain(&self.constraints[id].guard);
                found.variables.extend(vars.filter(|&&arg| seen_variables.insert(arg)));
            }
        }
        found.constraints.sort_unstable_by_key(|&id| self.constraints[id].serial);
        found
    }

    /// The constrained unknowns that only retired constraints tie to the component of `roots`. A constraint retires
    /// when it holds throughout the domains, which says nothing of whether the rest of them has a solution.
    pub fn severed_from(&self, roots: &[VarId]) -> Vec<VarId> {
        let mut found = self.component(roots).variables;
        let (connected, mut next) = (found.len(), 0);
        let (mut seen_variables, mut seen_constraints) = (AHashSet::from_iter(found.iter().copied()), AHashSet::new());
        while let Some(&var) = found.get(next) {
            next += 1;
            if self.is_fixed(var) {
                continue;
            }
            for id in self.variables[var].constraints().filter(|&id| seen_constraints.insert(id)) {
                found.extend(self.args(id).iter().filter(|&&arg| seen_variables.insert(arg)));
            }
        }
        found
            .drain(connected..)
            .filter(|&var| !self.is_fixed(var) && self.constraints_on(var).next().is_some())
            .collect()
    }

    /// Copies the component of some distinct variables.
    pub fn snapshot(&self, roots: &[VarId]) -> Snapshot {
        let Component { variables, constraints } = self.component(roots);
        let places: AHashMap<VarId, usize> = variables.iter().copied().zip(0..).collect();
        let save = |var: VarId| {
            let Variable { extent, exact, traits, condition, is_fixed, is_constant, .. } = &self.variables[var];
            let condition = condition.renamed(|var| places.get(&var).map(|&place| VarId(place as u32)));
            let (extent, exact) = (extent.clone(), exact.clone());
            SavedVariable {
                extent,
                exact,
                traits: Traits { link: Default::default(), ..*traits },
                condition,
                is_fixed: *is_fixed,
                is_constant: *is_constant,
            }
        };
        let copy = |id| {
            let guard = self.constraints[id].guard.map(|guard| places[&guard]);
            (self.kind(id).clone(), self.args(id).iter().map(|var| places[var]).collect(), guard)
        };
        Snapshot {
            variables: variables.into_iter().map(save).collect(),
            constraints: constraints.into_iter().map(copy).collect(),
        }
    }

    /// Adds a copy of a component, and returns its variables: first those that it was taken from. The copy is as
    /// far propagated as its original was, so nothing is left queued.
    pub fn restore(&mut self, snapshot: &Snapshot) -> Vec<VarId> {
        let mut copies = Vec::with_capacity(snapshot.variables.len());
        for SavedVariable { extent, exact, traits, is_fixed, is_constant, .. } in &snapshot.variables {
            let (extent, exact, traits, is_fixed, is_constant) =
                (extent.clone(), exact.clone(), *traits, *is_fixed, *is_constant);
            copies.push(self.insert_variable(Variable {
                extent,
                exact,
                traits,
                is_fixed,
                is_constant,
                ..Variable::default()
            }));
        }
        for (saved, &copy) in snapshot.variables.iter().zip(&copies) {
            self.variables[copy].condition = saved.condition.renamed(|place| Some(copies[place.index()]));
        }
        for (kind, places, guard) in &snapshot.constraints {
            let args: Vec<VarId> = places.iter().map(|&place| copies[place]).collect();
            let id = self.attach_under(guard.map(|place| copies[place]), kind.clone(), &args);
            let unknowns = args.iter().filter(|&&var| !self.is_fixed(var)).count() as u32;
            if let (Kind::Formula(shape), 2..) = (kind, unknowns)
                && let Some(tape) = shape.as_tape()
            {
                self.link(id, tape, &args, unknowns, false);
            }
        }
        self.abandon_agenda();
        copies
    }
}
