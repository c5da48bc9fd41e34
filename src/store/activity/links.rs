//! The constraints that tie optional variables, guards and shadows together.

use crate::domain::Rational;
use crate::model::{Formula, Graph, NodeId, Relation};
use crate::store::{ConstraintId, Context, Outcome, Presence, Progress, Propagator, Sort, Store, Trigger, VarId};

/// What one of these constraints says that the user's own constraints no longer do.
pub enum Tie {
    /// The variable exists if the activity is 1.
    Existence { activity: VarId, var: VarId },
    /// Some of these activities is 0.
    NotAll(Vec<VarId>),
    /// If these activities are 1, the shadow's variable lies in the shadow's domain.
    Narrower { shadow: VarId, activities: Vec<VarId> },
}

impl Store {
    /// What a constraint says of optional parts, if it is one of their helpers and says anything.
    pub fn tie(&self, id: ConstraintId) -> Option<Tie> {
        let unknown = |vars: &[VarId]| {
            vars.iter().copied().filter(|&var| !self.is_fixed(var) || self.presence(var) == Presence::Open).collect()
        };
        match (self.kind(id), self.args(id)) {
            (kind, &[_, var, activity]) if kind.as_custom::<Existence>().is_some() => {
                Some(Tie::Existence { activity, var })
            }
            (kind, [whole, parts @ ..]) if kind.as_custom::<Conjunction>().is_some() && self.is_fixed(*whole) => {
                Some(Tie::NotAll(unknown(parts)))
            }
            (kind, &[shadow, source, _, ref added @ ..]) if kind.as_custom::<Shadowing>().is_some() => {
                let is_news = self.origin(shadow) == source
                    && !added.contains(&source)
                    && self.exact_domain(shadow) != self.exact_domain(source);
                is_news.then(|| Tie::Narrower { shadow, activities: unknown(added) })
            }
            _ => None,
        }
    }
}

fn equals(graph: &mut Graph, node: NodeId, value: i64) -> Formula {
    Formula::Compare(Relation::Equal, node, graph.rational(value.into()))
}

/// On a guard, an optional variable and its activity: when the guard is decided, the variable's owner hears of it.
pub(super) struct Existence;

impl Propagator for Existence {
    fn revise(&self, context: &mut Context, args: &[VarId]) -> Outcome<Progress> {
        let (var, is_thorough) = (args[1], !context.is_searching());
        match context.presence_under(Some(args[0])) {
            Presence::Open => return Ok(Progress::Settled),
            _ if context.is_fixed(var) => context.announce(var),
            Presence::Absent => context.abandon(var),
            // Its linear constraints may now be decided with the others.
            Presence::Present if is_thorough => context.wake_all(var),
            Presence::Present => {}
        }
        // A search drops its news, and revises this again at each answer.
        Ok(if is_thorough { Progress::Entailed } else { Progress::Settled })
    }

    fn export(&self, _: &mut Graph, _: &[NodeId]) -> Option<Formula> {
        None
    }

    fn trigger(&self) -> Trigger {
        Trigger::Fix
    }
}

/// Its first variable is 1 exactly when all the others are.
pub(super) struct Conjunction;

impl Propagator for Conjunction {
    fn revise(&self, context: &mut Context, args: &[VarId]) -> Outcome<Progress> {
        let (whole, parts) = (args[0], &args[1..]);
        let state = |var: VarId| context.presence_under(Some(var));
        let mut open = parts.iter().copied().filter(|&part| state(part) == Presence::Open);
        let (decided, value) = match (state(whole), open.next(), open.next()) {
            _ if parts.iter().any(|&part| state(part) == Presence::Absent) => (&[whole][..], Rational::ZERO),
            (_, None, _) => (&[whole][..], Rational::ONE),
            (Presence::Present, ..) => (parts, Rational::ONE),
            (Presence::Absent, Some(last), None) => (&[last][..], Rational::ZERO),
            _ => return Ok(Progress::Settled),
        };
        decided.iter().try_for_each(|&var| context.fix(var, &value))?;
        Ok(Progress::Entailed)
    }

    fn export(&self, graph: &mut Graph, args: &[NodeId]) -> Option<Formula> {
        let all = Formula::And(args.iter().map(|&node| equals(graph, node, 1)).collect());
        let some_not = Formula::Or(args[1..].iter().map(|&node| equals(graph, node, 0)).collect());
        Some(Formula::Or(vec![all, Formula::And(vec![equals(graph, args[0], 0), some_not])]))
    }

    fn trigger(&self) -> Trigger {
        Trigger::Fix
    }
}

/// On a shadow, what it follows, its guard, and the activities that the guard adds. Under the guard the two are equal.
pub(super) struct Shadowing;

impl Propagator for Shadowing {
    fn revise(&self, context: &mut Context, args: &[VarId]) -> Outcome<Progress> {
        let &[shadow, source, guard, ref added @ ..] = args else { return Ok(Progress::Entailed) };
        if context.sort(shadow) != context.sort(source) {
            let loosened = if context.sort(shadow) == Sort::Integer { Sort::Real } else { context.sort(shadow) };
            context.require_sort(source, loosened)?;
            context.require_sort(shadow, context.sort(source))?;
        }
        if added.contains(&source) {
            context.fix(shadow, &Rational::ONE)?;
        }
        context.keep_equal(shadow, source)?;
        let is_on = |context: &Context, var: VarId| context.presence_under(Some(var)) == Presence::Present;
        if !added.iter().all(|&activity| is_on(context, activity)) {
            return Ok(Progress::Settled);
        }
        context.require_sort(source, context.sort(shadow))?;
        context.keep_equal(source, shadow)?;
        if context.is_fixed(source) {
            return context.keep_equal(shadow, source).map(|()| Progress::Entailed);
        }
        if context.is_searching() || !is_on(context, guard) {
            return Ok(Progress::Settled);
        }
        // As a formula, the equality reaches the linear solver and the searches on models.
        context.attach_equality([shadow, source]);
        context.wake_all(shadow);
        Ok(Progress::Entailed)
    }

    fn export(&self, _: &mut Graph, args: &[NodeId]) -> Option<Formula> {
        (args[0] != args[1]).then(|| Formula::Compare(Relation::Equal, args[0], args[1]))
    }
}
