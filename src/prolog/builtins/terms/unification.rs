//! Questions about what unifying two terms would do.

use ahash::AHashSet;

use crate::prolog::engine::{Builtin, Machine, Outcome};
use crate::prolog::term::{Cell, atoms};

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::det("=@=", "@Left, @Right", "The terms are the same but for the names of their variables.", |m, a| Ok(m.heap.is_variant(a[0], a[1]))),
    Builtin::det("\\=@=", "@Left, @Right", "The terms are not variants.", |m, a| Ok(!m.heap.is_variant(a[0], a[1]))),
    Builtin::det("subsumes_term", "@General, @Specific", "Binding variables of General alone can make it Specific. Nothing is bound.", subsumes_term),
    Builtin::det("unify_with_occurs_check", "?Left, ?Right", "Unifies, unless that would make a cyclic term.", unify_finitely),
    Builtin::det("unifiable", "@Left, @Right, -Bindings", "Bindings lists the `Variable = Value` that would unify the terms.", unifiable),
    Builtin::det("?=", "@Left, @Right", "No further binding can change whether the terms unify.", |m, a| Ok(m.probe_unify(a[0], a[1], |_, bound| bound.is_empty()) != Some(false))),
];

fn subsumes_term(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let variables = machine.heap.variables(args[1]);
    let stay_distinct = |machine: &Machine, _: &[Cell]| {
        let mut seen = AHashSet::new();
        variables.iter().map(|&var| machine.heap.deref(var)).all(|value| value.is_var() && seen.insert(value))
    };
    Ok(machine.probe_unify(args[0], args[1], stay_distinct) == Some(true))
}

fn unify_finitely(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let is_finite = |machine: &Machine, bound: &[Cell]| bound.is_empty() || machine.heap.is_acyclic(args[0]);
    let is_allowed = match machine.probe_unify(args[0], args[1], is_finite) {
        // A cycle that was there before is not this unification's doing.
        Some(false) => args.iter().any(|&term| !machine.heap.is_acyclic(term)),
        found => found.is_some(),
    };
    Ok(is_allowed && machine.unify(args[0], args[1]))
}

fn unifiable(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let bindings = |machine: &Machine, bound: &[Cell]| -> Vec<[Cell; 2]> {
        bound.iter().rev().map(|&var| [var, machine.heap.cells[var.address()]]).collect()
    };
    let Some(bindings) = machine.probe_unify(args[0], args[1], bindings) else { return Ok(false) };
    let equations: Vec<Cell> = bindings.iter().map(|pair| machine.heap.compound(atoms::EQUALS, pair)).collect();
    let list = machine.heap.list(equations);
    Ok(machine.unify(args[2], list))
}
