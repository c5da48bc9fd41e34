//! `sample`, and its turns with the goals that wait on its variables.

use super::consistency::order_by_labels;
use super::export::{handles, involved_in_goals, is_awaited};
use super::search::fault_of;
use super::settings::{defaults, watched};
use super::state::tell;
use super::tree::searched_variables;
use crate::prolog::engine::{Builtin, Error, Machine, Outcome, Start};
use crate::prolog::term::{Cell, Functor, atoms};
use crate::solver;
use crate::store::VarId;

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::nondet("sample", "?Vars", "Finds one proven solution for each choice of the discrete variables in Vars.", sample).logic_only(),
    Builtin::nondet("$sample", "?Vars", "Finds one proven solution by midpoint search.", sample_reals).logic_only(),
    Builtin::det("$sample_turn", "?Vars, +Turn", "The same, beside the midpoints, and whatever goals wait.", sample_turn).logic_only(),
    Builtin::det("$sample_clear", "?Vars", "The same, but fails if a goal waits.", sample_clear).logic_only(),
    Builtin::det("$sample_blocked", "?Vars", "Fails if there is no solution, and else raises an error.", sample_blocked).logic_only(),
];

/// Where in their domains `sample` tries the variables, turn by turn, while waiting goals refuse them.
const SHARES: [f64; 7] = [0.5, 0.37, 0.71, 0.19, 0.89, 0.03, 0.97];

fn sample(machine: &mut Machine, args: &[Cell]) -> Result<Start, Error> {
    let steps = ["$label_finite", "$sample"].map(|name| machine.heap.term(name, args));
    Ok(Start::Goal(machine.heap.compound(atoms::COMMA, &steps)))
}

fn sample_reals(machine: &mut Machine, args: &[Cell]) -> Result<Start, Error> {
    let Some(vars) = searched_variables(machine, args[0])? else { return Ok(Start::Decided(false)) };
    if !is_awaited(machine, &vars)? {
        return sample_at(machine, vars, SHARES[0]).map(Start::Decided);
    }
    // The goals run once a point is bound. They may refuse it, or post constraints that need a proof of their own.
    let (all, involved) = (handles(machine, &vars), involved_in_goals(machine, &vars));
    let heap = &mut machine.heap;
    let turn = heap.var();
    let steps = [
        heap.term("between", &[Cell::int(0), Cell::int(SHARES.len() as i64 - 1), turn]),
        heap.term("$sample_turn", &[args[0], turn]),
        heap.term("$attribute_goals", &[involved, Cell::NIL]),
    ];
    let clear = heap.term("$sample_clear", &[all]);
    let attempt = steps.into_iter().rfold(clear, |rest, step| heap.compound(atoms::COMMA, &[step, rest]));
    let (done, blocked) = (heap.atom("true"), heap.term("$sample_blocked", args));
    let first = heap.term("->", &[attempt, done]);
    Ok(Start::Goal(heap.term(";", &[first, blocked])))
}

fn sample_turn(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let share = SHARES[machine.expect_count(args[1])? % SHARES.len()];
    searched_variables(machine, args[0])?.map_or(Ok(false), |vars| sample_at(machine, vars, share))
}

fn sample_clear(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let Some(vars) = searched_variables(machine, args[0])? else { return Ok(false) };
    Ok(!is_awaited(machine, &vars)? && sample_at(machine, vars, SHARES[0])?)
}

fn sample_blocked(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let Some(vars) = searched_variables(machine, args[0])? else { return Ok(false) };
    if !sample_at(machine, vars, SHARES[0])? {
        return Ok(false);
    }
    Err(undecided(
        machine,
        "a goal such as dif/2 or freeze/2 still waits, or refused each point; state it as a constraint",
    ))
}

fn sample_at(machine: &mut Machine, mut vars: Vec<VarId>, share: f64) -> Outcome {
    let options = defaults(machine);
    tell(machine, |bridge, machine| {
        order_by_labels(bridge, machine, &mut vars)?;
        if watched(&options.monitor, || solver::sample(&mut bridge.store, &vars, share, &options))
            .map_err(|halt| fault_of(halt, &bridge.store))?
        {
            return Ok(());
        }
        Err(undecided(machine, "no solution could be proven, and none ruled out; solve/2 encloses what there may be")
            .into())
    })
}

fn undecided(machine: &mut Machine, reason: &'static str) -> Error {
    Error::evaluation("undecided")
        .because(reason)
        .raised_by(Functor::new(machine.heap.atoms.intern_pinned("sample"), 1))
}
