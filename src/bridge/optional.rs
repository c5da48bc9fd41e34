//! The built-ins that make variables optional, and say when they are required or excluded.

use super::post::post;
use super::state::{Bridge, Fault, Told, tell};
use crate::domain::Rational;
use crate::prolog::engine::{Builtin, Error, Machine, Outcome};
use crate::prolog::term::{Cell, atoms};
use crate::store::{Presence, Sort, VarId};

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::det("optional", "?Activity, ?Vars", "Vars exist only if Activity is 1, and are inactive if it is 0. It comes before their constraints.", optional).logic_only(),
    Builtin::det("requires", "+Condition, ?Activity", "Activity is 1 wherever the constraint Condition holds, which supports it.", requires).logic_only(),
    Builtin::det("excludes", "+Condition, ?Activity", "Activity is 0 wherever the constraint Condition holds.", excludes).logic_only(),
];

/// What a term says as an activity.
enum Activity {
    Unknown(VarId),
    On,
    /// It is 0 or inactive.
    Off,
}

impl Bridge {
    /// Whether a term is a variable that does not exist. It is unbound only because a name that says so may be withdrawn.
    pub fn is_switched_off(&self, machine: &Machine, term: Cell) -> bool {
        Self::known(machine, term).is_some_and(|var| self.store.presence(var) == Presence::Absent)
    }

    fn activity(&mut self, machine: &mut Machine, term: Cell) -> Told<Activity> {
        let term = machine.heap.deref(term);
        if term.is_var() && self.sort_of(machine, term) != Sort::Symbol {
            let var = self.variable(machine, term, Sort::Open);
            self.store.make_activity(var)?;
            return Ok(Activity::Unknown(var));
        }
        match super::numbers::value_of(&machine.heap, term) {
            Some(value) if value == Rational::ONE => Ok(Activity::On),
            Some(value) if value.is_zero() => Ok(Activity::Off),
            _ if term == atoms::INACTIVE.into() => Ok(Activity::Off),
            _ => {
                Err(Error::domain("activity", term).because("an activity is 0, 1 or a variable for one of them").into())
            }
        }
    }

    /// The unknown activities of a list, and whether it also holds a 1.
    pub(super) fn activities(&mut self, machine: &mut Machine, list: Cell) -> Told<(Vec<VarId>, bool)> {
        let (mut unknown, mut has_ones) = (Vec::new(), false);
        for item in machine.expect_list(list)? {
            match self.activity(machine, item)? {
                Activity::Unknown(var) => unknown.push(var),
                Activity::On => has_ones = true,
                Activity::Off => {}
            }
        }
        Ok((unknown, has_ones))
    }

    /// Decides whether a variable exists, from the term that it was unified with. False if that is all the term says.
    pub(super) fn equate_presence(&mut self, machine: &Machine, var: VarId, term: Cell) -> Told<bool> {
        let other = Self::known(machine, term);
        match (self.store.guard(var), other.and_then(|other| self.store.guard(other))) {
            (None, None) => {}
            (Some(own), Some(its)) => self.alias(own, its)?,
            _ if term == atoms::INACTIVE.into() => return Ok(self.store.set_presence(var, false).map(|()| false)?),
            _ => other.into_iter().chain([var]).try_for_each(|var| self.store.set_presence(var, true))?,
        }
        Ok(self.store.presence(var) != Presence::Absent)
    }
}

fn optional(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let items =
        if args[1].is_compound() || args[1] == Cell::NIL { machine.expect_list(args[1])? } else { vec![args[1]] };
    for &item in &items {
        if item == args[0] && item.is_var() {
            return Err(
                Error::permission("make_optional", "activity", item).because("an activity cannot switch itself")
            );
        }
        if Bridge::known(machine, item).is_some() {
            let cause = "optional/2 must come before any constraint on its variables, and this one already has one";
            return Err(Error::permission("make_optional", "constrained_variable", item).because(cause));
        }
        if item.is_compound() {
            return Err(Error::type_error("variable", item).because("optional/2 takes a list of variables"));
        }
    }
    tell(machine, |bridge, machine| {
        let guard = match bridge.activity(machine, args[0])? {
            Activity::Unknown(activity) => bridge.store.guard_for(activity)?,
            Activity::On => return Fault::unless(!items.contains(&atoms::INACTIVE.into())),
            Activity::Off => {
                // Terms then refer to the variable, which tells `X = Y` from a written `X = inactive`.
                items
                    .iter()
                    .filter(|item| item.is_var())
                    .for_each(|&item| machine.set_attributes(item, machine.attributes(item)));
                return Fault::unless(items.iter().all(|&item| machine.unify(item, atoms::INACTIVE.into())));
            }
        };
        let activity = bridge.operand(machine, args[0])?;
        for item in items.iter().map(|&item| machine.heap.deref(item)).collect::<Vec<_>>() {
            if !item.is_var() {
                bridge.store.fix(guard, &i64::from(item != atoms::INACTIVE.into()).into())?;
            } else if Bridge::known(machine, machine.heap.deref(item)).is_none() {
                let var = bridge.store.new_optional(guard, activity);
                bridge.adopt(machine, var, item);
            }
        }
        Ok(())
    })
}

fn requires(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let is_recorded = tell(machine, |bridge, machine| {
        let (target, is_bound) = match bridge.activity(machine, args[1])? {
            Activity::Unknown(target) => (target, false),
            Activity::On => (bridge.store.new_variable(Sort::Real), true),
            Activity::Off => return Ok(()),
        };
        bridge.read_formula(machine, args[0])?;
        if !bridge.reading.awaited.is_empty() {
            return Err(Error::instantiation()
                .because("the condition of requires/2 has a function that needs values")
                .into());
        }
        if bridge.reading.holds_inactive {
            bridge.read_formula(machine, atoms::FALSE.into())?;
        }
        let vars = bridge.resolve_leaves(machine);
        let (condition, slots) = bridge.store.instantiate(&mut bridge.reading.draft, &vars)?;
        bridge.store.add_requirement(condition, &slots, target)?;
        if is_bound {
            bridge.store.fix(target, &Rational::ONE)?;
        }
        Ok(())
    })?;
    Ok(is_recorded && imply(machine, args, 1)?)
}

fn excludes(machine: &mut Machine, args: &[Cell]) -> Outcome {
    Ok(tell(machine, |bridge, machine| bridge.activity(machine, args[1]).map(drop))? && imply(machine, args, 0)?)
}

fn imply(machine: &mut Machine, args: &[Cell], value: i64) -> Outcome {
    let consequence = machine.heap.compound(atoms::ARITH_EQUAL, &[args[1], Cell::int(value)]);
    let implication = machine.heap.compound(atoms::IMPLIES, &[args[0], consequence]);
    post(machine, implication)
}
