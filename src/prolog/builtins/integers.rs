//! Relations on integers.

use crate::prolog::engine::arith::{add, subtract};
use crate::prolog::engine::{Builtin, Error, Machine, Next, Outcome, Start};
use crate::prolog::term::{Cell, Number, atoms};

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::nondet("between", "+Low, +High, ?Integer", "Integer is one of those from Low to High, which may be `inf`.", between),
    Builtin::det("succ", "?Before, ?After", "After is Before + 1, and neither is negative.", succ),
    Builtin::det("plus", "?A, ?B, ?Sum", "Sum is A + B. Any two give the third.", plus),
    Builtin::det("divmod", "+Dividend, +Divisor, -Quotient, -Remainder", "Gives `div` and `mod` together.", divmod),
];

fn give(machine: &mut Machine, term: Cell, value: &Number) -> Outcome {
    let value = machine.heap.number(value);
    Ok(machine.unify(term, value))
}

fn between(machine: &mut Machine, args: &[Cell]) -> Result<Start, Error> {
    if let (Some(mut next), Some(high), true) = (args[0].as_int(), args[1].as_int(), args[2].is_var()) {
        if next >= high {
            return Ok(Start::Decided(next == high && machine.unify(args[2], args[0])));
        }
        return Ok(Start::each(move |machine, args| {
            next += 1;
            Ok(Next::candidate(machine.unify(args[2], Cell::int(next - 1)), next > high))
        }));
    }
    let integer =
        |term| machine.heap.as_number(term).filter(Number::is_integer).ok_or_else(|| Error::expected("integer", term));
    let mut next = integer(args[0])?;
    let is_endless = args[1].as_atom().is_some_and(|name| name == atoms::INF || machine.heap.name(name) == "infinite");
    let high = if is_endless { Number::Float(f64::INFINITY) } else { integer(args[1])? };
    let at_most = |left: &Number, right: &Number| left.standard_order(right).is_le();
    if !args[2].is_var() {
        let given = integer(args[2])?;
        return Ok(Start::Decided(at_most(&next, &given) && at_most(&given, &high)));
    }
    Ok(Start::each(move |machine, args| {
        if !at_most(&next, &high) {
            return Ok(Next::Done);
        }
        let step = Next::candidate(give(machine, args[2], &next)?, next == high);
        next = add(&next, &Number::Int(1))?;
        Ok(step)
    }))
}

fn succ(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let natural = |term: Cell| match machine.heap.as_number(term).filter(Number::is_integer) {
        Some(value) if value.is_negative() => Err(Error::domain("not_less_than_zero", term)),
        None if !term.is_var() => Err(Error::type_error("integer", term)),
        value => Ok(value),
    };
    match (natural(args[0])?, natural(args[1])?) {
        (Some(before), _) => give(machine, args[1], &add(&before, &Number::Int(1))?),
        (None, Some(after)) => Ok(!after.is_zero() && give(machine, args[0], &subtract(&after, &Number::Int(1))?)?),
        (None, None) => Err(Error::instantiation()),
    }
}

fn plus(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let number = |index: usize| machine.expect_number(args[index]);
    match args.iter().position(|arg| arg.is_var()) {
        Some(index @ 0..2) => give(machine, args[index], &subtract(&number(2)?, &number(1 - index)?)?),
        _ => give(machine, args[2], &add(&number(0)?, &number(1)?)?),
    }
}

fn divmod(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let [quotient, remainder] = ["div", "mod"].map(|name| machine.heap.term(name, &args[..2]));
    Ok(give(machine, args[2], &machine.evaluate(quotient)?)? && give(machine, args[3], &machine.evaluate(remainder)?)?)
}
