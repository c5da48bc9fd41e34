//! Support: an activity that rules target is 1 only if a chain of their conditions leads to it.
//!
//! A [`Requirement`] only records a rule. [`Store::demand_support`] turns the rules of each target into one formula,
//! which says that it is 0 or some condition holds. Where rules form cycles, [`Founded`] also keeps them from holding one
//! another up.

use std::mem;
use std::rc::Rc;

use ahash::{AHashMap, AHashSet};

use super::{Activities, custom, united};
use crate::domain::{Domain, Rational};
use crate::interval::Interval;
use crate::model::{Draft, Formula, Graph, NodeId, Operand, Relation, Shape, Verdict};
use crate::store::claims::Statement;
use crate::store::slab::Key;
use crate::store::{ConstraintId, Context, Kind, Outcome, Presence, Progress, Propagator, Store, Trigger, VarId};

/// Among more rules on cycles than this, none is tested for being the only way in.
const MAX_PROBED_RULES: usize = 128;

/// On a target, the slots of a condition, and the activities that those exist under.
pub struct Requirement {
    /// When the target is required.
    pub condition: Rc<Shape>,
}

impl Propagator for Requirement {
    fn revise(&self, context: &mut Context, args: &[VarId]) -> Outcome<Progress> {
        Ok(if context.hull(args[0]).hi() <= 0.0 { Progress::Entailed } else { Progress::Settled })
    }

    fn export(&self, _: &mut Graph, _: &[NodeId]) -> Option<Formula> {
        None
    }

    fn trigger(&self) -> Trigger {
        Trigger::Fix
    }
}

/// A requirement, with each variable given as its place in a list that starts with the targets.
struct Rule {
    target: usize,
    condition: Rc<Shape>,
    slots: Vec<usize>,
    activities: Vec<usize>,
}

impl Rule {
    fn reads(&self) -> impl Iterator<Item = usize> {
        self.slots.iter().chain(&self.activities).copied()
    }
}

/// Numbers variables as they come.
#[derive(Default)]
struct Places {
    vars: Vec<VarId>,
    known: AHashMap<VarId, usize>,
}

impl Places {
    fn of(&mut self, var: VarId) -> usize {
        *self.known.entry(var).or_insert_with(|| {
            self.vars.push(var);
            self.vars.len() - 1
        })
    }

    fn rule(&mut self, store: &Store, id: ConstraintId) -> Option<Rule> {
        let condition = store.kind(id).as_custom::<Requirement>()?.condition.clone();
        let mut slots: Vec<usize> = store.args(id).iter().map(|&var| self.of(var)).collect();
        let (activities, target) = (slots.split_off(1 + condition.is_numeric.len()), slots.remove(0));
        Some(Rule { target, condition, slots, activities })
    }
}

impl Store {
    /// Records that a condition on some variables supports an activity. It does not post the implication.
    pub fn add_requirement(&mut self, condition: Rc<Shape>, slots: &[VarId], target: VarId) -> Outcome {
        let args = [&[target], slots].concat();
        if self.journal.intercepts(&args) {
            return self.record(Statement::Requirement(condition, args));
        }
        let guards = slots.iter().filter_map(|&var| self.guard(var));
        let activities = united(Activities::new(), guards.flat_map(|guard| self.activities(guard)));
        self.directory.has_requirements = true;
        self.attach_under(None, custom(Requirement { condition }), &[&args[..], &activities].concat());
        Ok(())
    }

    /// The requirements that are still to be demanded, oldest first. Their targets may be out of every owner's reach.
    pub fn requirements(&self) -> Vec<ConstraintId> {
        let all = (0..self.constraints.span()).take_while(|_| self.directory.has_requirements).map(ConstraintId::at);
        let is_waiting = |&id: &ConstraintId| {
            self.constraints[id].state.is_live && self.kind(id).as_custom::<Requirement>().is_some()
        };
        let mut found: Vec<_> =
            all.filter(is_waiting).filter(|&id| !self.args(id).iter().any(|&var| self.is_twin(var))).collect();
        found.sort_unstable_by_key(|&id| self.constraints[id].serial);
        found
    }

    /// Demands support for those of some activities that rules target, and for the targets that those rules read. An
    /// owner cannot name an activity that is already 1, so `with_decided` asks for all such. For the same reason, a rule
    /// whose target is a 1 that nobody owns may be meant for any of them.
    pub fn demand_support(&mut self, activities: &[VarId], with_decided: bool) -> Outcome {
        let is_named = |&id: &ConstraintId| self.is_owned(self.args(id)[0]) || !self.is_fixed(self.args(id)[0]);
        let (all, nameless): (Vec<_>, Vec<_>) = self.requirements().into_iter().partition(is_named);
        let mut by_target = AHashMap::<VarId, Vec<ConstraintId>>::new();
        all.iter().for_each(|&id| by_target.entry(self.unified_leader(self.args(id)[0])).or_default().push(id));
        let decided = all.iter().map(|&id| self.args(id)[0]).filter(|&target| with_decided && self.is_fixed(target));
        let mut pending: Vec<VarId> = activities.iter().copied().chain(decided).rev().collect();
        let mut groups = Vec::new();
        while let Some(target) = pending.pop() {
            if let Some(group) = by_target.remove(&self.unified_leader(target)) {
                pending.extend(group.iter().flat_map(|&id| &self.args(id)[1..]));
                groups.push(group);
            }
        }
        groups.iter().flatten().for_each(|&id| self.state_mut(id).is_live = false);
        let (mut draft, mut certain) = (mem::take(&mut self.directory.draft), Vec::new());
        for mut group in groups {
            let (own, newest) = (group.len(), self.constraints[group[group.len() - 1]].serial);
            if self.is_fixed(self.args(group[0])[0]) && !group.iter().any(|&id| self.is_plainly_met(id)) {
                group.extend(nameless.iter().filter(|&&id| self.constraints[id].serial > newest));
            }
            self.post_completion(&mut draft, &group)?;
            certain.extend((group.len() == own).then_some(group));
        }
        self.directory.draft = draft;
        self.post_foundation(&certain);
        Ok(())
    }

    /// Whether a requirement holds already, and rests on no activity.
    fn is_plainly_met(&mut self, id: ConstraintId) -> bool {
        let (kind, slots) = (self.kind(id).clone(), self.args(id)[1..].to_vec());
        !slots.iter().any(|&var| self.is_activity(var))
            && kind
                .as_custom::<Requirement>()
                .is_some_and(|rule| self.judge(&rule.condition.circuit, &slots) == Verdict::True)
    }

    /// The least of the variables that have been said to equal this one.
    fn unified_leader(&self, var: VarId) -> VarId {
        let (mut pending, mut seen) = (vec![var], AHashSet::new());
        while let Some(var) = pending.pop() {
            if self.is_activity(var) && seen.insert(var) {
                pending.extend(self.constraints_on(var).filter_map(|id| self.aliased_by(id)).flatten());
            }
        }
        seen.into_iter().min().unwrap_or(var)
    }

    /// Posts that the target of some requirements is absent or 0, or that one of them applies.
    fn post_completion(&mut self, draft: &mut Draft, group: &[ConstraintId]) -> Outcome {
        let (mut places, target) = (Places::default(), self.args(group[0])[0]);
        let equals = |draft: &mut Draft, place: usize, value: Rational| {
            draft.operand(Operand::Unknown(place));
            draft.operand(Operand::Value(value));
            draft.compare(Relation::Equal);
        };
        draft.clear();
        let excuses: Activities = self.guard(target).into_iter().chain([target]).collect();
        excuses.iter().for_each(|&var| equals(draft, places.of(var), Rational::ZERO));
        for rule in group.iter().filter_map(|&id| places.rule(self, id)) {
            rule.activities.iter().for_each(|&place| equals(draft, place, Rational::ONE));
            draft.circuit(&rule.condition.circuit, &rule.slots);
            draft.and(rule.activities.len() + 1);
        }
        draft.or(excuses.len() + group.len());
        let (shape, args) = self.instantiate(draft, &places.vars)?;
        // Each branch asks that its own variables exist, so it needs no shadows.
        self.attach_under(None, Kind::Formula(shape), &args);
        Ok(())
    }

    /// Posts [`Founded`] on the targets that lie on a cycle of rules or after one.
    fn post_foundation(&mut self, groups: &[Vec<ConstraintId>]) {
        let number = |groups: &[&Vec<ConstraintId>]| {
            let mut places = Places::default();
            for group in groups {
                let place = places.of(self.args(group[0])[0]);
                places.known.extend(group.iter().map(|&id| (self.args(id)[0], place)));
            }
            let rules: Vec<Rule> = groups.iter().copied().flatten().filter_map(|&id| places.rule(self, id)).collect();
            (rules, places.vars)
        };
        let (mut waits, mut readers) = (vec![0usize; groups.len()], vec![Vec::new(); groups.len()]);
        for rule in number(&Vec::from_iter(groups)).0 {
            for read in rule.reads().filter(|&read| read < groups.len()) {
                waits[rule.target] += 1;
                readers[read].push(rule.target);
            }
        }
        let mut free: Vec<usize> = (0..groups.len()).filter(|&target| waits[target] == 0).collect();
        while let Some(target) = free.pop() {
            for &reader in &readers[target] {
                waits[reader] -= 1;
                free.extend((waits[reader] == 0).then_some(reader));
            }
        }
        let cyclic: Vec<_> =
            groups.iter().zip(waits).filter_map(|(group, waits)| (waits > 0).then_some(group)).collect();
        if !cyclic.is_empty() {
            let (rules, args) = number(&cyclic);
            self.attach_under(None, custom(Founded { rules, targets: cyclic.len() }), &args);
        }
    }
}

/// Each of its first variables is 1 only if a rule supports it that does not rest on it.
struct Founded {
    rules: Vec<Rule>,
    targets: usize,
}

impl Founded {
    /// The targets that a chain of these rules may reach.
    fn reachable(&self, context: &mut Context, args: &[VarId], mut rules: Vec<&Rule>) -> Vec<bool> {
        let (mut is_reached, mut before) = (vec![false; self.targets], usize::MAX);
        while mem::replace(&mut before, rules.len()) != before {
            rules.retain(|rule| {
                let fires = is_reached[rule.target] || Self::may_fire(rule, &is_reached, context, args);
                is_reached[rule.target] |= fires;
                !fires
            });
        }
        is_reached
    }

    /// Whether a rule may apply while the targets that have not been reached are 0.
    fn may_fire(rule: &Rule, is_reached: &[bool], context: &mut Context, args: &[VarId]) -> bool {
        let is_unreached = |place: &usize| is_reached.get(*place) == Some(&false);
        if rule.activities.iter().any(is_unreached) {
            return false;
        }
        if !rule.slots.iter().any(is_unreached) {
            return true;
        }
        let domain = |place: &usize| {
            if is_unreached(place) { Domain::from(Interval::ZERO) } else { context.domain(args[*place]) }
        };
        let slots = rule.slots.iter().map(domain).collect();
        context.judge_on(&rule.condition.circuit, slots) != Verdict::False
    }
}

impl Propagator for Founded {
    fn revise(&self, context: &mut Context, args: &[VarId]) -> Outcome<Progress> {
        let slots = |rule: &Rule| rule.slots.iter().map(|&place| args[place]).collect::<Activities>();
        let is_possible = |rule: &&Rule| {
            rule.activities.iter().all(|&place| context.hull(args[place]).hi() > 0.0)
                && context.judge(&rule.condition.circuit, &slots(rule)) != Verdict::False
        };
        let possible: Vec<&Rule> = self.rules.iter().filter(is_possible).collect();
        for (&target, is_reached) in args.iter().zip(self.reachable(context, args, possible.clone())) {
            if !is_reached {
                context.fix_if_present(target, &Rational::ZERO)?;
            }
        }
        if context.is_searching() || possible.len() > MAX_PROBED_RULES {
            return Ok(Progress::Unfinished);
        }
        for (place, rule) in possible.iter().enumerate() {
            let reached = self.reachable(context, args, [&possible[..place], &possible[place + 1..]].concat());
            let is_on =
                |target: VarId| context.presence(target) == Presence::Present && context.hull(target).lo() > 0.0;
            if args.iter().zip(reached).any(|(&target, is_reached)| !is_reached && is_on(target)) {
                rule.activities.iter().try_for_each(|&place| context.fix(args[place], &Rational::ONE))?;
                context.revise_domains(&rule.condition.circuit, &slots(rule))?;
            }
        }
        Ok(Progress::Unfinished)
    }

    /// A model gets only the formula of each target. Its answers are checked against this when they reach the store.
    fn export(&self, _: &mut Graph, _: &[NodeId]) -> Option<Formula> {
        None
    }

    fn is_slow(&self) -> bool {
        true
    }
}
