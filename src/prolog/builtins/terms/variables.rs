//! The variables of a term, and copies with new ones.

use crate::prolog::engine::{Builtin, Error, Machine, Outcome};
use crate::prolog::term::{Cell, Tag, atoms};

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::det("ground", "@Term", "Term holds no variable.", |m, a| Ok(m.heap.is_ground(a[0]))),
    Builtin::det("nonground", "@Term, -Variable", "Variable is the first in Term.", |m, a| Ok(m.heap.first_var(a[0]).is_some_and(|var| m.unify(a[1], var)))),
    Builtin::det("term_variables", "@Term, -Variables", "Variables lists those of Term, from left to right.", |m, a| term_variables(m, a, Cell::NIL)),
    Builtin::det("term_variables", "@Term, -Variables, ?Tail", "The same, followed by Tail.", |m, a| term_variables(m, a, a[2])),
    Builtin::det("copy_term", "@Term, -Copy", "Copy is Term with new variables, which have the same attributes and constraints.", copy_term),
    Builtin::det("duplicate_term", "@Term, -Copy", "As copy_term/2. The copy shares nothing with Term, so setarg/3 may change it.", copy_term),
    Builtin::det("copy_term_nat", "@Term, -Copy", "Copy is Term with new variables, without attributes or constraints.", copy_plain),
    Builtin::det("numbervars", "?Term", "Binds the variables of Term to `'$VAR'(0)`, `'$VAR'(1)` and so on, which print/1 shows as A and B.", |m, a| number_variables(m, a[0], 0).map(|end| end.is_some())),
    Builtin::det("numbervars", "?Term, +Start, -End", "The same from Start, and End is the first number left.", numbervars),
];

fn term_variables(machine: &mut Machine, args: &[Cell], tail: Cell) -> Outcome {
    if tail == Cell::NIL {
        machine.expect_partial_list(args[1])?;
    }
    let variables = machine.heap.variables(args[0]);
    let list = machine.heap.list_with_tail(variables, tail);
    Ok(machine.unify(args[1], list))
}

fn copy_term(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let copy = machine.copy_term(args[0])?;
    Ok(machine.unify(args[1], copy))
}

fn copy_plain(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let (copy, _) = machine.copy_plain(args[0]);
    Ok(machine.unify(args[1], copy))
}

fn numbervars(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let Some(end) = number_variables(machine, args[0], machine.expect_int(args[1])?)? else { return Ok(false) };
    let end = machine.heap.integer(end);
    Ok(machine.unify(args[2], end))
}

/// Gives the first number that was not used, unless a variable refused its name.
fn number_variables(machine: &mut Machine, term: Cell, start: i64) -> Result<Option<i64>, Error> {
    let variables = machine.heap.variables(term);
    if variables.iter().any(|&var| var.tag() == Tag::AttributedVar && machine.solver_var(var).is_some()) {
        return Err(Error::type_error("free_of_attvar", term).because("number a copy from copy_term/3 instead"));
    }
    let end = start.checked_add(variables.len() as i64).ok_or_else(|| Error::representation("max_integer"))?;
    let mut named = variables.into_iter().zip(start..end);
    let is_named = named.all(|(var, number)| {
        let number = machine.heap.integer(number);
        let name = machine.heap.compound(atoms::DOLLAR_VAR, &[number]);
        machine.unify(var, name)
    });
    Ok(is_named.then_some(end))
}
