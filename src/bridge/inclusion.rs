//! One-way narrowing, for the `<=` of `library(clpBNR)`.

use std::rc::Rc;

use super::state::tell;
use crate::model::{Formula, Graph, NodeId};
use crate::prolog::engine::{Builtin, Machine, Outcome};
use crate::prolog::term::Cell;
use crate::store::{self, Context, Kind, Progress, Propagator, Sort, Trigger, VarId};

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::det("$include", "?Part, ?Whole", "Part stays within the bounds of Whole, which it does not narrow.", include).logic_only(),
];

struct Inclusion;

impl Propagator for Inclusion {
    fn revise(&self, context: &mut Context, args: &[VarId]) -> store::Outcome<Progress> {
        match context.value(args[1]) {
            Some(value) => context.fix(args[0], &value).map(|()| Progress::Entailed),
            None => context.project_hull(args[0], context.hull(args[1])).map(|()| Progress::Settled),
        }
    }

    /// It relates domains and not values, so the domains say all of it.
    fn export(&self, _: &mut Graph, _: &[NodeId]) -> Option<Formula> {
        None
    }

    fn trigger(&self) -> Trigger {
        Trigger::Bounds
    }
}

fn include(machine: &mut Machine, args: &[Cell]) -> Outcome {
    tell(machine, |bridge, machine| {
        let vars = [bridge.operand(machine, args[0])?, bridge.operand(machine, args[1])?];
        vars.iter().try_for_each(|&var| bridge.store.require_sort(var, Sort::Real))?;
        bridge.store.attach(Kind::Custom(Rc::new(Inclusion)), &vars);
        Ok(())
    })
}
