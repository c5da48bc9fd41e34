//! Control constructs, exceptions and `findall/3`.
//!
//! The compiler opens up most of these where they are written. The rows here serve goals that are built at run time.

use crate::prolog::engine::{Builtin, Error, Machine, Next, Outcome, Routine, Start};
use crate::prolog::term::{Atom, Cell, atoms};

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::det("true", "", "Succeeds.", |_, _| Ok(true)),
    Builtin::det("otherwise", "", "Succeeds.", |_, _| Ok(true)),
    Builtin::det("fail", "", "Fails.", |_, _| Ok(false)),
    Builtin::det("false", "", "Fails.", |_, _| Ok(false)),
    Builtin::det("!", "", "Commits to the clause, and to every choice made in it so far.", |_, _| Ok(true)),
    Builtin::nondet(",", ":First, :Second", "Both hold.", |m, a| connective(m, atoms::COMMA, a)),
    Builtin::nondet(";", ":Either, :Or", "One of them holds. `If -> Then ; Else` chooses by the first solution of If.", |m, a| connective(m, atoms::SEMICOLON, a)),
    Builtin::nondet("|", ":Either, :Or", "The same as `;`.", |m, a| connective(m, atoms::SEMICOLON, a)),
    Builtin::nondet("->", ":If, :Then", "Runs Then after the first solution of If.", |m, a| connective(m, atoms::ARROW, a)),
    Builtin::nondet("*->", ":If, :Then", "Runs Then after each solution of If. In `If *-> Then ; Else`, Else runs if there is none.", |m, a| connective(m, atoms::SOFT_ARROW, a)),
    Builtin::nondet("\\+", ":Goal", "Goal has no solution.", |m, a| Ok(Start::Goal(negation(m, a[0])))),
    Builtin::nondet("not", ":Goal", "Goal has no solution.", |m, a| Ok(Start::Goal(negation(m, a[0])))),
    Builtin::nondet("once", ":Goal", "The first solution of Goal.", |m, a| Ok(Start::Goal(choice(m, a[0], true, false)))),
    Builtin::nondet("ignore", ":Goal", "The first solution of Goal, or success if it has none.", |m, a| Ok(Start::Goal(choice(m, a[0], true, true)))),
    Builtin::nondet("forall", ":Condition, :Action", "Action succeeds for each solution of Condition.", forall),
    Builtin::nondet("repeat", "", "Succeeds again on each backtracking.", |_, _| Ok(Start::each(|_, _| Ok(Next::More)))),
    Builtin::routine("call", ":Goal", "Runs Goal. A cut in it is local.", Routine::Call),
    Builtin::routine("call", ":Closure, ?A", "Runs Closure with one more argument.", Routine::Call),
    Builtin::routine("call", ":Closure, ?A, ?B", "The same with two.", Routine::Call),
    Builtin::routine("call", ":Closure, ?A, ?B, ?C", "The same with three.", Routine::Call),
    Builtin::routine("call", ":Closure, ?A, ?B, ?C, ?D", "The same with four.", Routine::Call),
    Builtin::routine("call", ":Closure, ?A, ?B, ?C, ?D, ?E", "The same with five.", Routine::Call),
    Builtin::routine("call", ":Closure, ?A, ?B, ?C, ?D, ?E, ?F", "The same with six.", Routine::Call),
    Builtin::routine("call", ":Closure, ?A, ?B, ?C, ?D, ?E, ?F, ?G", "The same with seven.", Routine::Call),
    Builtin::routine("call", ":Closure, ?A, ?B, ?C, ?D, ?E, ?F, ?G, ?H", "The same with eight.", Routine::Call),
    Builtin::routine("call", ":Closure, ?A, ?B, ?C, ?D, ?E, ?F, ?G, ?H, ?I", "The same with nine.", Routine::Call),
    Builtin::routine("call", ":Closure, ?A, ?B, ?C, ?D, ?E, ?F, ?G, ?H, ?I, ?J", "The same with ten.", Routine::Call),
    Builtin::nondet("apply", ":Closure, +Arguments", "Runs Closure with the arguments in the list.", apply),
    Builtin::routine("catch", ":Goal, ?Catcher, :Recovery", "Runs Goal. If it throws a term that unifies with Catcher, undoes it and runs Recovery.", Routine::Catch),
    Builtin::det("throw", "+Ball", "Raises a copy of Ball.", |_, a| Err(if a[0].is_var() { Error::instantiation() } else { Error::ball(a[0]) })),
    Builtin::routine("call_cleanup", ":Goal, :Cleanup", "Runs Goal, and Cleanup once when Goal has no more solutions, is cut or throws.", Routine::CallCleanup),
    Builtin::nondet("setup_call_cleanup", ":Setup, :Goal, :Cleanup", "Runs Setup once, and then call_cleanup/2.", setup_call_cleanup),
    Builtin::det("halt", "", "Ends the program with status 0.", |_, _| Err(Error::halt(0))),
    Builtin::det("halt", "+Status", "Ends the program.", |m, a| Err(Error::halt(m.expect_int(a[0])? as i32))),
    Builtin::nondet("findall", "?Template, :Goal, -List", "List holds a copy of Template for each solution of Goal.", findall),
    Builtin::nondet("findall", "?Template, :Goal, -List, ?Tail", "The same, and List ends in Tail.", findall),
    Builtin::det("$bag_open", "?List", "Starts to gather solutions for List.", open_bag),
    Builtin::det("$bag_add", "@Term", "Adds a solution.", |m, a| m.add_to_bag(a[0]).map(|()| true)),
    Builtin::det("$bag_close", "-List, ?Tail", "Gives the solutions.", |m, a| m.close_bag(a[1]).map(|list| m.unify(a[0], list))),
    Builtin::nondet("$run_control", "", "Runs the control procedures of the derivation.", |m, _| Ok(Start::Goal(m.control_goal()))),
    Builtin::det("trace", "", "Shows each call, exit, redo and failure from here on.", |m, _| { m.set_tracing(true); Ok(true) }),
    Builtin::det("notrace", "", "Ends the trace.", |m, _| { m.set_tracing(false); Ok(true) }),
    Builtin::det("tracing", "", "The trace is on.", |m, _| Ok(m.is_tracing())),
    Builtin::routine("$call_untraced", "+Goal", "Runs a goal whose ports are being shown.", Routine::CallUntraced),
];

fn connective(machine: &mut Machine, name: Atom, args: &[Cell]) -> Result<Start, Error> {
    Ok(Start::Goal(machine.heap.compound(name, args)))
}

/// `call(Condition) -> Then ; Otherwise`, where each branch succeeds or fails.
fn choice(machine: &mut Machine, condition: Cell, then: bool, otherwise: bool) -> Cell {
    let condition = machine.heap.compound(atoms::CALL, &[condition]);
    let first = machine.heap.compound(atoms::ARROW, &[condition, Cell::boolean(then)]);
    machine.heap.compound(atoms::SEMICOLON, &[first, Cell::boolean(otherwise)])
}

fn negation(machine: &mut Machine, goal: Cell) -> Cell {
    choice(machine, goal, false, true)
}

fn forall(machine: &mut Machine, args: &[Cell]) -> Result<Start, Error> {
    let parts = [machine.heap.compound(atoms::CALL, &args[..1]), negation(machine, args[1])];
    let counterexample = machine.heap.compound(atoms::COMMA, &parts);
    Ok(Start::Goal(negation(machine, counterexample)))
}

fn apply(machine: &mut Machine, args: &[Cell]) -> Result<Start, Error> {
    let (closure, context) = machine.strip_module(args[0], machine.context());
    let name = machine.expect_callable(closure)?.name();
    let goal = machine.heap.compound(name, &[machine.heap.args(closure), &machine.expect_list(args[1])?].concat());
    Ok(Start::Goal(machine.qualify_for(goal, context, machine.context().dialect())))
}

fn setup_call_cleanup(machine: &mut Machine, args: &[Cell]) -> Result<Start, Error> {
    let parts = [choice(machine, args[0], true, false), machine.heap.term("call_cleanup", &args[1..])];
    connective(machine, atoms::COMMA, &parts)
}

fn findall(machine: &mut Machine, args: &[Cell]) -> Result<Start, Error> {
    let heap = &mut machine.heap;
    let open = heap.compound(atoms::BAG_OPEN, &[if args.len() == 3 { args[2] } else { Cell::NIL }]);
    let steps = [heap.compound(atoms::CALL, &args[1..2]), heap.compound(atoms::BAG_ADD, &args[..1])];
    let gather = steps.into_iter().rfold(atoms::FAIL.into(), |rest, step| heap.compound(atoms::COMMA, &[step, rest]));
    let close = heap.compound(atoms::BAG_CLOSE, &[args[2], args.get(3).copied().unwrap_or(Cell::NIL)]);
    let either = heap.compound(atoms::SEMICOLON, &[gather, close]);
    connective(machine, atoms::COMMA, &[open, either])
}

fn open_bag(machine: &mut Machine, args: &[Cell]) -> Outcome {
    machine.expect_partial_list(args[0])?;
    machine.open_bag();
    Ok(true)
}
