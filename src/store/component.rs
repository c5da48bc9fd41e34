//! The part of the store that some variables are connected to: listed or copied.
//!
//! There are two notions of it. Propagation and answers need only the *component*, which live constraints connect. But
//! a constraint retires when it holds throughout the domains, and that says nothing of whether the constraints on its
//! other variables have a solution. So proofs and copies take all that is *connected*, by retired constraints too.
//!
//! In both, a variable with a value is just a number, and connects nothing.

use ahash::{AHashMap, AHashSet};

use super::activity::Condition;
use super::variable::{Exact, Traits, Variable};
use super::{ConstraintId, Extent, Force, Kind, Presence, Store, VarId};

/// Variables, and the constraints that connect them.
#[derive(Debug, Default)]
pub struct Component {
    /// The variables that were asked for, without repeats, and then the others in the order in which they were met.
    pub variables: Vec<VarId>,
    /// The live constraints, oldest first.
    pub constraints: Vec<ConstraintId>,
    /// The constraints that connect variables and say nothing more of them, if those were followed too.
    pub ties: Vec<ConstraintId>,
}

struct SavedVariable {
    extent: Extent,
    stated: Option<Extent>,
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
    /// The places that each tie connects, and whether it is doubtful.
    ties: Vec<(Vec<usize>, bool)>,
    has_doubts: bool,
}

impl Store {
    /// Everything that live constraints connect to `roots`.
    pub fn component(&self, roots: &[VarId]) -> Component {
        self.gather(roots, false)
    }

    /// Everything that the constraints connect to `roots`, as they were posted.
    pub fn connected(&self, roots: &[VarId]) -> Component {
        self.gather(roots, true)
    }

    /// A number that tells a constraint from any that takes its place later.
    pub fn serial(&self, id: ConstraintId) -> usize {
        self.constraints[id].serial as usize
    }

    fn gather(&self, roots: &[VarId], follows_ties: bool) -> Component {
        let (mut found, mut seen_variables, mut seen_constraints) =
            (Component::default(), AHashSet::new(), AHashSet::new());
        found.variables.extend(roots.iter().filter(|&&var| seen_variables.insert(var)));
        let mut next = 0;
        while let Some(&var) = found.variables.get(next) {
            next += 1;
            let Condition { guard, origin, .. } = self.variables[var].condition;
            let guard = guard.filter(|_| self.presence(var) != Presence::Present);
            found.variables.extend(guard.into_iter().chain(origin).filter(|&other| seen_variables.insert(other)));
            if self.is_final(var) {
                continue;
            }
            for id in self.variables[var].constraints() {
                let (constraint, args) = (&self.constraints[id], self.args(id).iter());
                if constraint.state.is_live && self.relevance(id) != Presence::Absent {
                    if seen_constraints.insert(id) {
                        found.constraints.push(id);
                        found
                            .variables
                            .extend(args.chain(&constraint.guard).filter(|&&arg| seen_variables.insert(arg)));
                    }
                } else if follows_ties && self.is_tie(id, var) && seen_constraints.insert(id) {
                    found.ties.push(id);
                    found.variables.extend(args.filter(|&&arg| !self.is_constant(arg) && seen_variables.insert(arg)));
                }
            }
        }
        found.constraints.sort_unstable_by_key(|&id| self.constraints[id].serial);
        found
    }

    /// Whether a constraint on `var` that says nothing more leads anywhere. One that has been withdrawn does not.
    fn is_tie(&self, id: ConstraintId, var: VarId) -> bool {
        let constraint = &self.constraints[id];
        (constraint.is_doubtful || constraint.args.iter().any(|&arg| arg != var && !self.is_constant(arg)))
            && constraint.claim.is_none_or(|claim| self.force(claim) == Some(Force::Named))
    }

    /// Copies a part of the store.
    pub fn snapshot(&self, Component { variables, constraints, ties }: &Component) -> Snapshot {
        let places: AHashMap<VarId, usize> = variables.iter().copied().zip(0..).collect();
        let save = |var: VarId| {
            let Variable { extent, stated, exact, traits, condition, is_fixed, is_constant, .. } = &self.variables[var];
            let condition = condition.renamed(|var| places.get(&var).map(|&place| VarId(place as u32)));
            let (extent, exact) = (extent.clone(), exact.clone());
            SavedVariable {
                extent,
                stated: stated.clone(),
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
        let tie = |&id: &ConstraintId| {
            let unknowns = self.args(id).iter().filter(|&&var| !self.is_final(var));
            (unknowns.map(|var| places[var]).collect(), self.constraints[id].is_doubtful)
        };
        Snapshot {
            variables: variables.iter().copied().map(save).collect(),
            constraints: constraints.iter().copied().map(copy).collect(),
            ties: ties.iter().map(tie).collect(),
            has_doubts: self.has_doubts,
        }
    }

    /// Adds a copy of a component, and returns its variables: first those that it was taken from. The copy is as
    /// far propagated as its original was, so nothing is left queued.
    pub fn restore(&mut self, snapshot: &Snapshot) -> Vec<VarId> {
        let mut copies = Vec::with_capacity(snapshot.variables.len());
        for SavedVariable { extent, stated, exact, traits, is_fixed, is_constant, .. } in &snapshot.variables {
            let (extent, exact, traits, is_fixed, is_constant) =
                (extent.clone(), exact.clone(), *traits, *is_fixed, *is_constant);
            copies.push(self.insert_variable(Variable {
                extent,
                stated: stated.clone(),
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
        for (places, is_doubtful) in &snapshot.ties {
            self.attach_tie(&places.iter().map(|&place| copies[place]).collect::<Vec<_>>(), *is_doubtful);
        }
        if snapshot.has_doubts {
            self.note_close_comparison();
        }
        self.abandon_agenda();
        copies
    }
}
