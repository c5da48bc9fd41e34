//! Constraints: a kind, and the variables that it relates.

use std::any::Any;
use std::rc::Rc;

use smallvec::SmallVec;

use super::discrete::Plan;
use super::link::Standing;
use super::propagate::Turn;
use super::slab::Key;
use super::trail::{Entry, Epoch};
use super::{ClaimId, Context, Outcome, Presence, Store, VarId};
use crate::model::{Formula, Global, Graph, NodeId, Shape};

/// A constraint of a [`Store`]. Undoing its posting, or collecting it, frees its number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ConstraintId(u32);

impl Key for ConstraintId {
    #[inline]
    fn at(index: usize) -> Self {
        Self(index as u32)
    }

    #[inline]
    fn index(self) -> usize {
        self.0 as usize
    }
}

/// The changes of its variables after which a constraint is revised.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trigger {
    /// Any narrowing.
    Change,
    /// A narrowing of the hull. Outside a search, a planned formula takes it for any narrowing.
    Bounds,
    /// Becoming fixed.
    Fix,
}

/// Whether a constraint has more to say after a revision.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Progress {
    /// Not until a variable changes.
    Settled,
    /// Its own narrowings may let it narrow more.
    Unfinished,
    /// It holds throughout the domains, so it is retired until backtracking.
    Entailed,
}

/// A kind of constraint other than a formula. It keeps no state of its own, so many constraints may share one.
pub trait Propagator: Any {
    /// Narrows the variables. It must fail when all are fixed and do not satisfy it.
    fn revise(&self, context: &mut Context, args: &[VarId]) -> Outcome<Progress>;

    /// The same constraint as a formula over `args`, for searches that work on a model. None if the other constraints
    /// imply it.
    fn export(&self, graph: &mut Graph, args: &[NodeId]) -> Option<Formula>;

    /// The same constraint whole, if a problem can keep it so.
    fn as_global(&self, _args: &[NodeId]) -> Option<Global> {
        None
    }

    /// When to revise it.
    fn trigger(&self) -> Trigger {
        Trigger::Change
    }

    /// Whether it should wait until the quick constraints have settled.
    fn is_slow(&self) -> bool {
        false
    }
}

/// What a constraint says of its variables.
#[derive(Clone, Default)]
pub enum Kind {
    /// Nothing: the place is free, or the constraint only connects its variables.
    #[default]
    Vacant,
    /// A formula, with a variable for each slot.
    Formula(Rc<Shape>),
    /// Anything else.
    Custom(Rc<dyn Propagator>),
}

/// The part of a constraint that backtracking restores.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct State {
    pub is_live: bool,
    /// Whether its plan holds.
    pub is_planned: bool,
    /// How many variables were unknown when exact arithmetic last looked at it.
    pub examined_with: Option<u32>,
    pub standing: Standing,
}

#[derive(Default)]
pub(super) struct Constraint {
    pub kind: Kind,
    pub args: SmallVec<[VarId; 4]>,
    pub state: State,
    pub plan: Plan,
    /// It applies only if this variable is 1.
    pub guard: Option<VarId>,
    /// The constraint whose revision added it.
    pub parent: Option<ConstraintId>,
    /// The name that it was posted under, or that its parent was.
    pub claim: Option<ClaimId>,
    /// Whether it is a tie that stands for constraints which a collection had no room to keep.
    pub is_doubtful: bool,
    pub turn: Turn,
    pub born: Epoch,
    /// Orders constraints by age, which their numbers do not once some have been collected.
    pub serial: u64,
}

impl Constraint {
    /// Whether all that it does in a search is to take the value of each fixed variable from the others.
    #[inline]
    pub fn is_plainly_different(&self) -> bool {
        self.state.is_planned && self.guard.is_none() && matches!(self.plan, Plan::Different)
    }
}

/// An entry of a variable's list of watchers: a constraint, and whether it ignores changes inside the hull.
#[derive(Clone, Copy, Debug)]
pub(super) struct Watch(u32);

impl Watch {
    #[inline]
    pub fn new(id: ConstraintId, trigger: Trigger) -> Self {
        Self(id.0 << 1 | u32::from(trigger == Trigger::Bounds))
    }

    #[inline]
    pub fn constraint(self) -> ConstraintId {
        ConstraintId(self.0 >> 1)
    }

    #[inline]
    pub fn is_for_bounds(self) -> bool {
        self.0 & 1 == 1
    }
}

impl Store {
    /// Adds a constraint and queues it.
    pub fn attach(&mut self, kind: Kind, args: &[VarId]) -> ConstraintId {
        if self.journal.intercepts(args) {
            return self.record_relation(kind, args);
        }
        let is_plain = |&var: &VarId| self.guard(var).is_none() && !self.is_activity(var);
        if args.iter().all(is_plain) {
            self.attach_under(None, kind, args)
        } else {
            self.attach_conditional(kind, args)
        }
    }

    /// Adds a constraint on just these variables, which applies only if its guard is 1.
    pub(super) fn attach_under(&mut self, guard: Option<VarId>, kind: Kind, args: &[VarId]) -> ConstraintId {
        let plan = self.plan(&kind, args);
        let (trigger, is_slow) = match &kind {
            Kind::Custom(propagator) => (propagator.trigger(), propagator.is_slow()),
            Kind::Formula(shape) if shape.ignores_gaps && matches!(plan, Plan::None) => (Trigger::Bounds, false),
            _ => (plan.trigger(), false),
        };
        let state = State { is_live: true, is_planned: !matches!(plan, Plan::None), ..State::default() };
        self.statistics.constraints += 1;
        let (turn, serial) = (Turn::new(is_slow), self.statistics.constraints);
        let (born, parent, own) = (self.trail.epoch(), self.agenda.running, SmallVec::from_slice(args));
        let claim = parent.map_or(self.journal.open_claim(), |parent| self.constraints[parent].claim);
        let constraint =
            Constraint { kind, args: own, state, plan, guard, parent, claim, is_doubtful: false, turn, born, serial };
        let id = self.constraints.insert(constraint);
        for &var in args {
            let variable = &mut self.variables[var];
            match trigger {
                _ if variable.is_fixed => {}
                Trigger::Fix => {
                    variable.on_fix.push(id);
                    variable.neighbours = None;
                }
                _ => variable.on_change.push(Watch::new(id, trigger)),
            }
        }
        self.trail.push(|| Entry::NewConstraint(id));
        self.wake(id);
        id
    }

    /// Adds a retired constraint that says nothing, and only connects its variables.
    pub(super) fn attach_tie(&mut self, args: &[VarId], is_doubtful: bool) {
        self.statistics.constraints += 1;
        let (born, serial) = (self.trail.epoch(), self.statistics.constraints);
        let tie = Constraint { args: args.into(), is_doubtful, born, serial, ..Constraint::default() };
        let id = self.constraints.insert(tie);
        args.iter().for_each(|&var| self.variables[var].on_change.push(Watch::new(id, Trigger::Bounds)));
        self.trail.push(|| Entry::NewConstraint(id));
    }

    /// Undoes [`Self::attach`]. Every later constraint is gone by now, so this one is last in each list.
    pub(super) fn detach(&mut self, id: ConstraintId) {
        for &var in &self.constraints[id].args {
            let variable = &mut self.variables[var];
            if variable.on_change.last().is_some_and(|watch| watch.constraint() == id) {
                variable.on_change.pop();
            } else if variable.on_fix.last() == Some(&id) {
                variable.on_fix.pop();
                variable.neighbours = None;
            }
        }
        self.constraints.remove(id);
    }

    /// What a constraint says.
    pub fn kind(&self, id: ConstraintId) -> &Kind {
        &self.constraints[id].kind
    }

    /// The variables of a constraint.
    pub fn args(&self, id: ConstraintId) -> &[VarId] {
        &self.constraints[id].args
    }

    /// The constraints on a variable that have not been retired, and may apply.
    pub fn constraints_on(&self, var: VarId) -> impl Iterator<Item = ConstraintId> {
        let is_live = |&id: &ConstraintId| self.constraints[id].state.is_live && self.relevance(id) != Presence::Absent;
        self.variables[var].constraints().filter(is_live)
    }

    #[inline]
    pub(super) fn state_mut(&mut self, id: ConstraintId) -> &mut State {
        let constraint = &mut self.constraints[id];
        if constraint.born != self.trail.epoch() {
            self.trail.push(|| Entry::State(id, constraint.state));
        }
        &mut constraint.state
    }
}
