//! Type tests, unification and comparison.
//!
//! The compiler turns most of these into instructions. The rows here serve goals that are built at run time.

use crate::prolog::engine::{Builtin, Error, Machine, Outcome, Start};
use crate::prolog::term::{Cell, Number, Tag, atoms};

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::det("var", "@Term", "Term is an unbound variable.", |_, a| Ok(a[0].is_var())),
    Builtin::det("nonvar", "@Term", "Term is not an unbound variable.", |_, a| Ok(!a[0].is_var())),
    Builtin::det("atom", "@Term", "Term is an atom.", |_, a| Ok(a[0].is_atom())),
    Builtin::det("number", "@Term", "Term is a number.", |_, a| Ok(a[0].is_number())),
    Builtin::det("atomic", "@Term", "Term is an atom or a number.", |_, a| Ok(a[0].is_atomic())),
    Builtin::det("compound", "@Term", "Term has arguments.", |_, a| Ok(a[0].is_compound())),
    Builtin::det("callable", "@Term", "Term is an atom or a compound term.", |_, a| Ok(a[0].is_callable())),
    Builtin::det("integer", "@Term", "Term is an integer.", |m, a| Ok(m.heap.is_integer(a[0]))),
    Builtin::det("float", "@Term", "Term is a float.", |_, a| Ok(a[0].tag() == Tag::Float)),
    Builtin::det("rational", "@Term", "Term is an integer or a fraction.", |_, a| Ok(matches!(a[0].tag(), Tag::Int | Tag::Big))),
    Builtin::det("rational", "@Term, -Numerator, -Denominator", "Term is an integer or a fraction with these parts.", rational),
    Builtin::det("=", "?Left, ?Right", "Unifies. In the `echidna` dialect it is an equation when a side is written as arithmetic.", |m, a| Ok(m.unify(a[0], a[1]))),
    Builtin::det("unify", "?Left, ?Right", "Unifies, however the sides are written.", |m, a| Ok(m.unify(a[0], a[1]))),
    Builtin::nondet("\\=", "@Left, @Right", "The terms do not unify.", not_unifiable),
    Builtin::det("==", "@Left, @Right", "The terms are identical.", |m, a| Ok(m.heap.identical(a[0], a[1]))),
    Builtin::det("\\==", "@Left, @Right", "The terms are not identical.", |m, a| Ok(!m.heap.identical(a[0], a[1]))),
    Builtin::det("is", "?Value, +Expression", "Evaluates Expression, rounding to floats where it must.", is),
    Builtin::det("<", "?Left, ?Right", "Left is less. In the `echidna` dialect this and the other comparisons are constraints.", |m, a| m.compare_arithmetic(atoms::LESS, a[0], a[1])),
    Builtin::det(">", "?Left, ?Right", "Left is greater.", |m, a| m.compare_arithmetic(atoms::GREATER, a[0], a[1])),
    Builtin::det("=<", "?Left, ?Right", "Left is not greater.", |m, a| m.compare_arithmetic(atoms::LESS_EQUAL, a[0], a[1])),
    Builtin::det(">=", "?Left, ?Right", "Left is not less.", |m, a| m.compare_arithmetic(atoms::GREATER_EQUAL, a[0], a[1])),
    Builtin::det("=:=", "?Left, ?Right", "The values are equal.", |m, a| m.compare_arithmetic(atoms::ARITH_EQUAL, a[0], a[1])),
    Builtin::det("=\\=", "?Left, ?Right", "The values differ.", |m, a| m.compare_arithmetic(atoms::ARITH_NOT_EQUAL, a[0], a[1])),
];

fn rational(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let exact = machine.heap.as_number(args[0]).filter(|number| !number.is_float());
    let Some(fraction) = exact.as_ref().and_then(Number::to_rational) else { return Ok(false) };
    let parts = [fraction.numer(), fraction.denom()].map(|part| machine.heap.big_integer(part));
    Ok(machine.unify(args[1], parts[0]) && machine.unify(args[2], parts[1]))
}

/// Constraints and attributes have a say, so terms that unify as they stand are tried in earnest.
fn not_unifiable(machine: &mut Machine, args: &[Cell]) -> Result<Start, Error> {
    let wakes =
        machine.probe_unify(args[0], args[1], |_, bound| bound.iter().any(|var| var.tag() == Tag::AttributedVar));
    if wakes != Some(true) {
        return Ok(Start::Decided(wakes.is_none()));
    }
    let unification = machine.heap.compound(atoms::EQUALS, args);
    Ok(Start::Goal(machine.heap.compound(atoms::NOT_PROVABLE, &[unification])))
}

fn is(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let value = machine.heap.number(&machine.evaluate(args[1])?);
    Ok(machine.unify(args[0], value))
}
