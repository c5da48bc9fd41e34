//! Union constraints: if one of some activities must be 1, a variable lies in the union of its shadows under them.

use super::{Activities, Shadowing, custom, united};
use crate::domain::Domain;
use crate::interval::Interval;
use crate::model::{Formula, Graph, NodeId, Verdict};
use crate::store::{ConstraintId, Context, Kind, Outcome, Presence, Progress, Propagator, Store, VarId};

/// On a variable, and pairs of a guard and a shadow.
pub(super) struct Union;

impl Propagator for Union {
    fn revise(&self, context: &mut Context, args: &[VarId]) -> Outcome<Progress> {
        let possible = args[1..].chunks(2).filter(|pair| context.presence_under(Some(pair[0])) != Presence::Absent);
        let shadows: Activities = possible.map(|pair| pair[1]).collect();
        context.keep_within(args[0], &shadows)?;
        let is_decided = args[1..].chunks(2).any(|pair| context.presence_under(Some(pair[0])) == Presence::Present);
        Ok(if is_decided { Progress::Entailed } else { Progress::Settled })
    }

    fn export(&self, _: &mut Graph, _: &[NodeId]) -> Option<Formula> {
        None
    }
}

impl Store {
    /// The unknowns of a formula on activities that forbids them all to be 0.
    fn covering_activities(&mut self, id: ConstraintId) -> Option<Activities> {
        let (Kind::Formula(shape), args) = (&self.constraints[id].kind, &self.constraints[id].args) else {
            return None;
        };
        let unknowns = args.iter().filter(|&&var| !self.is_constant(var)).map(|&var| self.origin(var));
        if !unknowns.clone().all(|var| self.is_activity(var)) {
            return None;
        }
        let (activities, shape): (Activities, _) = (unknowns.collect(), shape.clone());
        let value = |&var: &VarId| Domain::from(if self.is_constant(var) { self.hull(var) } else { Interval::ZERO });
        self.reviser.slots = args.iter().map(value).collect();
        (activities.len() > 1 && self.reviser.revise(&shape.circuit) == Verdict::False).then_some(activities)
    }

    /// Adds the unions that a new constraint gives, if it covers.
    pub(super) fn cover_by_clause(&mut self, id: ConstraintId) {
        let Some(choices) = self.covering_activities(id) else { return };
        let first = united(self.awaited(self.constraints[id].guard), [choices[0]]);
        let Some(guard) = self.known_conjunction(&first) else { return };
        let links = self.constraints_on(guard).filter(|&link| self.kind(link).as_custom::<Shadowing>().is_some());
        let shadows = links.map(|link| self.args(link)[0]).filter(|&shadow| self.guard(shadow) == Some(guard));
        for var in united(Activities::new(), shadows.map(|shadow| self.origin(shadow))) {
            self.cover(id, &choices, var);
        }
    }

    /// Adds the unions that a new shadow of a variable completes. One of its `activities` is `chosen`.
    pub(super) fn cover_by_shadow(&mut self, var: VarId, chosen: VarId, activities: &Activities) {
        let formulas = self.constraints_on(chosen).filter(|&id| matches!(self.kind(id), Kind::Formula(_)));
        for id in formulas.collect::<Vec<_>>() {
            if united(self.context(id, var), [chosen]) == *activities
                && let Some(choices) = self.covering_activities(id)
            {
                self.cover(id, &choices, var);
            }
        }
    }

    /// The activities under which a clause applies and a variable exists.
    fn context(&self, clause: ConstraintId, var: VarId) -> Activities {
        united(self.awaited(self.constraints[clause].guard), self.awaited(self.guard(var)))
    }

    fn cover(&mut self, clause: ConstraintId, choices: &Activities, var: VarId) -> Option<()> {
        let context = self.context(clause, var);
        let mut args = vec![var];
        for &choice in choices {
            let guard = self.known_conjunction(&united(context.clone(), [choice]))?;
            args.extend([guard, self.known_shadow(var, guard)?]);
        }
        let guard = (!context.is_empty()).then(|| self.conjunction(&context));
        args[0] = guard.map_or(var, |guard| self.shadow(var, guard, &context));
        self.attach_under(guard, custom(Union), &args);
        Some(())
    }
}
