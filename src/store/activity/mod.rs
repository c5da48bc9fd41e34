//! Variables that may not exist, after Geller and Veksler's activity MAC.
//!
//! An optional variable has a *guard*: a 0/1 variable that is 1 when it exists. Its domain holds the values that it may
//! take if it does. A guard is an activity, or a hidden variable for the conjunction of several.
//!
//! A constraint on optional variables is guarded by all their activities. It works on *shadows*, copies of its
//! variables that exist under just that guard, so it can prune before the activities are known and harm nothing. When it
//! fails, its guard becomes 0. A shadow follows its variable, and leads it too once the activities between them are 1.

mod cover;
mod links;
mod support;

use std::any::Any;
use std::rc::Rc;

use ahash::{AHashMap, AHashSet};
use smallvec::{SmallVec, smallvec};

pub use links::Tie;
use links::{Conjunction, Existence, Shadowing};
pub use support::Requirement;

use super::variable::{Traits, Variable};
use super::{ConstraintId, Failure, Kind, Outcome, Propagator, Sort, Store, VarId};
use crate::domain::{ExactRange, Rational};
use crate::model::Draft;

/// Whether a variable exists.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Presence {
    /// It does.
    Present,
    /// It does not, and its domain means nothing.
    Absent,
    /// That is not yet known.
    Open,
}

/// A variable's part in all this. None of it is trailed.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Condition {
    pub guard: Option<VarId>,
    /// The variable that it is a shadow of.
    pub origin: Option<VarId>,
    /// Whether it has ever been a guard or a part of one.
    pub is_activity: bool,
}

impl Condition {
    /// Its guard and its origin.
    pub fn variables(self) -> impl Iterator<Item = VarId> {
        self.guard.into_iter().chain(self.origin)
    }

    /// The same for a copy, in which a variable that is not needed has no counterpart.
    pub fn renamed(self, counterpart: impl Fn(VarId) -> Option<VarId>) -> Self {
        Self { guard: self.guard.and_then(&counterpart), origin: self.origin.and_then(&counterpart), ..self }
    }
}

/// Activities, ascending. With each come those that it exists under.
type Activities = SmallVec<[VarId; 4]>;

/// What lets constraints share guards and shadows. An entry is checked before it is used, so undoing need not touch it.
#[derive(Default)]
pub(super) struct Directory {
    guards: AHashMap<Activities, VarId>,
    /// By variable and guard.
    shadows: AHashMap<(VarId, VarId), VarId>,
    pub(super) draft: Draft,
    has_requirements: bool,
}

impl Directory {
    /// Forgets what a collection frees.
    pub fn retain(&mut self, collection: &super::Collection) {
        self.guards.retain(|_, guard| collection.has(*guard));
        self.shadows.retain(|_, shadow| collection.has(*shadow));
    }
}

fn custom(propagator: impl Propagator) -> Kind {
    Kind::Custom(Rc::new(propagator))
}

fn united(mut activities: Activities, more: impl IntoIterator<Item = VarId>) -> Activities {
    activities.extend(more);
    activities.sort_unstable();
    activities.dedup();
    activities
}

impl Kind {
    /// The propagator, if it is a `P`.
    pub fn as_custom<P: Propagator>(&self) -> Option<&P> {
        let Self::Custom(propagator) = self else { return None };
        (&**propagator as &dyn Any).downcast_ref()
    }
}

impl Store {
    /// Makes a variable 0 or 1, and one that may switch others.
    pub fn make_activity(&mut self, var: VarId) -> Outcome {
        [var, self.twin(var)].into_iter().for_each(|var| self.variables[var].condition.is_activity = true);
        self.declare(var, Sort::Integer, &ExactRange::closed(Rational::ZERO, Rational::ONE).into())
    }

    /// The guard that is 1 when an activity exists and is 1.
    pub fn guard_for(&mut self, activity: VarId) -> Outcome<VarId> {
        // No name takes back that a variable is optional, nor may the guard lean on what a name has decided.
        let claim = self.swap_claim(None);
        let outcome = self.make_activity(activity);
        self.swap_claim(claim);
        let outer = self.awaited(self.guard(self.twin(activity))).into_iter().map(|twin| self.original(twin));
        let activities = united(smallvec![activity], outer);
        if self.twin(activity) != activity {
            self.directory.guards.remove(&activities);
        }
        outcome.map(|()| self.conjunction(&activities))
    }

    /// Lets later constraints share a copy of a guard or a shadow.
    pub(super) fn list_helper(&mut self, var: VarId) {
        match self.variables[var].condition {
            Condition { guard: Some(guard), origin: Some(origin), .. } => {
                _ = self.directory.shadows.insert((origin, guard), var)
            }
            Condition { is_activity: true, .. } => _ = self.directory.guards.insert(self.activities(var), var),
            _ => {}
        }
    }

    /// Keeps later constraints from the guards and shadows of variables whose constraints have been retired.
    pub(super) fn unlist_helpers(&mut self, vars: &[VarId]) {
        if !vars.iter().any(|&var| self.is_activity(var)) && self.directory.shadows.is_empty() {
            return;
        }
        let vars: AHashSet<VarId> = vars.iter().copied().collect();
        let is_affected = |activities: &Activities| activities.iter().any(|activity| vars.contains(activity));
        let mut shadows = std::mem::take(&mut self.directory.shadows);
        shadows.retain(|&(var, guard), _| {
            !vars.contains(&var) && self.variables.get(guard).is_some() && !is_affected(&self.activities(guard))
        });
        self.directory.shadows = shadows;
        self.directory.guards.retain(|activities, _| !is_affected(activities));
    }

    /// A variable of any sort that exists under the guard for an activity.
    pub fn new_optional(&mut self, guard: VarId, activity: VarId) -> VarId {
        let var = self.new_variable(Sort::Open);
        self.variables[var].condition.guard = Some(guard);
        self.attach_under(None, custom(Existence), &[guard, var, activity]);
        if self.twin(activity) != activity {
            self.without_journal(|store| store.give_twin(var));
        }
        var
    }

    /// The guard of an optional variable.
    #[inline]
    pub fn guard(&self, var: VarId) -> Option<VarId> {
        self.variables[var].condition.guard
    }

    /// Whether a variable exists.
    #[inline]
    pub fn presence(&self, var: VarId) -> Presence {
        self.presence_under(self.guard(var))
    }

    /// Whether a constraint applies.
    #[inline]
    pub fn relevance(&self, id: ConstraintId) -> Presence {
        self.presence_under(self.constraints[id].guard)
    }

    #[inline]
    pub(super) fn presence_under(&self, guard: Option<VarId>) -> Presence {
        match guard.map(|guard| self.hull(guard)) {
            Some(hull) if hull.hi() <= 0.0 => Presence::Absent,
            Some(hull) if hull.lo() <= 0.0 => Presence::Open,
            _ => Presence::Present,
        }
    }

    /// The variable that a shadow stands for, or else the variable itself.
    pub fn origin(&self, mut var: VarId) -> VarId {
        while let Some(origin) = self.variables[var].condition.origin {
            var = origin;
        }
        var
    }

    /// Whether a variable decides if others exist.
    pub fn is_activity(&self, var: VarId) -> bool {
        self.variables[var].condition.is_activity
    }

    /// Narrows a variable that may not exist. If no value is left, it does not.
    #[inline]
    pub fn if_present(&mut self, var: VarId, narrow: impl FnOnce(&mut Self) -> Outcome) -> Outcome {
        match self.presence(var) {
            _ if self.journal.intercepts(&[var]) && self.guard(var).is_some() => self.record_if_present(narrow),
            Presence::Present => narrow(self),
            Presence::Absent => Ok(()),
            Presence::Open => match narrow(self) {
                Err(Failure::Empty) => self.set_presence(var, false),
                outcome => outcome,
            },
        }
    }

    /// Says that a variable exists, or that it does not.
    pub fn set_presence(&mut self, var: VarId, exists: bool) -> Outcome {
        match self.guard(var) {
            Some(guard) => self.fix(guard, &i64::from(exists).into()),
            None if exists => Ok(()),
            None => Err(Failure::Empty),
        }
    }

    /// The activity to decide next, if it is not known whether a variable exists. Outer ones come first.
    pub fn deciding_activity(&self, var: VarId) -> Option<VarId> {
        let unknown = self.awaited(self.guard(var)).into_iter().filter(|&activity| !self.is_fixed(activity));
        unknown.min_by_key(|&activity| self.presence(activity) != Presence::Present)
    }

    /// Says that not all of some guards are 1.
    pub fn forbid_together(&mut self, guards: &[VarId]) -> Outcome {
        let all = self.conjunction(&united(Activities::new(), guards.iter().copied()));
        self.fix(all, &Rational::ZERO)
    }

    /// The activities whose conjunction a guard is.
    fn activities(&self, guard: VarId) -> Activities {
        let first = self.variables[guard].on_fix.first().map(|&id| &self.constraints[id]);
        match first
            .filter(|constraint| constraint.kind.as_custom::<Conjunction>().is_some())
            .map(|found| &found.args[..])
        {
            Some([whole, parts @ ..]) if *whole == guard => parts.into(),
            _ => smallvec![guard],
        }
    }

    /// The activities of a guard that are not yet 1.
    fn awaited(&self, guard: Option<VarId>) -> Activities {
        let is_awaited = |guard: &VarId| self.presence_under(Some(*guard)) != Presence::Present;
        let activities = guard.filter(is_awaited).map(|guard| self.activities(guard)).unwrap_or_default();
        united(Activities::new(), activities.into_iter().filter(is_awaited))
    }

    fn known_conjunction(&self, activities: &Activities) -> Option<VarId> {
        if let [only] = activities[..] {
            return Some(only);
        }
        let is_current = |guard: &VarId| self.variables.get(*guard).is_some() && self.activities(*guard) == *activities;
        self.directory.guards.get(activities).copied().filter(is_current)
    }

    /// The guard that is 1 when all of some activities are.
    fn conjunction(&mut self, activities: &Activities) -> VarId {
        self.known_conjunction(activities).unwrap_or_else(|| {
            let guard = self.insert_variable(Variable {
                extent: super::Extent::whole(crate::interval::Interval::closed(0.0, 1.0)),
                traits: Traits { sort: Sort::Integer, ..Traits::default() },
                condition: Condition { is_activity: true, ..Condition::default() },
                ..Variable::default()
            });
            self.attach_under(None, custom(Conjunction), &[&[guard], &activities[..]].concat());
            self.directory.guards.insert(activities.clone(), guard);
            guard
        })
    }

    /// Adds a constraint among whose variables are optional ones or activities.
    pub(super) fn attach_conditional(&mut self, kind: Kind, args: &[VarId]) -> ConstraintId {
        let activities = united(Activities::new(), args.iter().flat_map(|&var| self.awaited(self.guard(var))));
        let own = args.iter().filter_map(|&var| self.guard(var)).find(|&guard| self.awaited(Some(guard)) == activities);
        let guard = (!activities.is_empty()).then(|| own.unwrap_or_else(|| self.conjunction(&activities)));
        let shadow = |&var: &VarId| guard.map_or(var, |guard| self.shadow(var, guard, &activities));
        let args: SmallVec<[VarId; 8]> = args.iter().map(shadow).collect();
        let id = self.attach_under(guard, kind, &args);
        self.cover_by_clause(id);
        id
    }

    /// Posts a formula on two variables that exist together or not at all, and so need no shadows.
    pub fn post_on_companions(&mut self, draft: &mut Draft, vars: [VarId; 2]) -> Outcome {
        if self.journal.intercepts(&vars) || vars.iter().any(|&var| self.presence(var) != Presence::Open) {
            return self.post(draft, &vars);
        }
        let (shape, args) = self.instantiate(draft, &vars)?;
        self.attach_under(self.guard(vars[0]), Kind::Formula(shape), &args);
        Ok(())
    }

    fn known_shadow(&self, var: VarId, guard: VarId) -> Option<VarId> {
        let is_current = |&shadow: &VarId| {
            let condition = self.variables.get(shadow).map(|variable| variable.condition);
            condition.is_some_and(|condition| (condition.origin, condition.guard) == (Some(var), Some(guard)))
        };
        self.directory.shadows.get(&(var, guard)).copied().filter(is_current)
    }

    /// What stands for a variable under a guard, whose awaited activities include the variable's own.
    fn shadow(&mut self, var: VarId, guard: VarId, activities: &Activities) -> VarId {
        let own = self.awaited(self.guard(var));
        if self.is_constant(var) || own == *activities {
            return var;
        }
        self.known_shadow(var, guard).unwrap_or_else(|| {
            let Variable { extent, is_fixed, exact, traits, .. } = &self.variables[var];
            let shadow = self.insert_variable(Variable {
                extent: extent.clone(),
                is_fixed: *is_fixed,
                exact: exact.clone(),
                traits: Traits { link: Default::default(), ..*traits },
                condition: Condition { guard: Some(guard), origin: Some(var), is_activity: false },
                ..Variable::default()
            });
            self.directory.shadows.insert((var, guard), shadow);
            let added: Activities = activities.iter().copied().filter(|activity| !own.contains(activity)).collect();
            self.attach_under(Some(guard), custom(Shadowing), &[&[shadow, var, guard], &added[..]].concat());
            for &last in &added {
                let fewer = activities.iter().copied().filter(|&activity| activity != last).collect();
                let nearer = self.known_conjunction(&fewer).and_then(|guard| self.known_shadow(var, guard));
                if let Some(nearer) = nearer {
                    self.attach_under(Some(guard), custom(Shadowing), &[shadow, nearer, guard, last]);
                }
                self.cover_by_shadow(var, last, activities);
            }
            shadow
        })
    }

    /// The activities that a constraint waits for, and that its own variables do not.
    pub fn unstated_activities(&self, id: ConstraintId) -> Vec<VarId> {
        let stated: Vec<VarId> =
            self.args(id).iter().flat_map(|&var| self.awaited(self.guard(self.origin(var)))).collect();
        self.awaited(self.constraints[id].guard).into_iter().filter(|activity| !stated.contains(activity)).collect()
    }

    /// Whether every solution in which an activity is 1 would still be one with it 0, as far as is plain.
    pub fn is_dispensable(&self, activity: VarId) -> bool {
        let is_helper = |id: ConstraintId| {
            let kind = self.kind(id);
            kind.as_custom::<Existence>().is_some()
                || kind.as_custom::<Conjunction>().is_some()
                || kind.as_custom::<Requirement>().is_some()
                || kind.as_custom::<cover::Union>().is_some()
        };
        self.constraints_on(activity).all(|id| match (self.kind(id).as_custom::<Shadowing>(), self.args(id)) {
            (Some(_), &[shadow, source, ref rest @ ..]) if source == activity && !rest.contains(&activity) => {
                !self.is_fixed(shadow) && self.constraints_on(shadow).all(|other| other == id)
            }
            (shadowing, _) => shadowing.is_some() || is_helper(id),
        })
    }
}
