//! Reading an expression in prefix form. It takes no recursion, since a long sum may be a chain of additions.

use super::build::{Builder, Number, Value};
use super::operators::{Arity, Operator, operator};
use super::scan::Scanner;
use super::{Fault, Outcome};
use crate::domain::Rational;
use crate::support::interrupt::Interrupt;

/// An operator that waits for operands.
struct Pending {
    operator: Operator,
    at: usize,
    /// Where its operands start among the values, and how many it takes.
    first: usize,
    count: usize,
}

/// `references` has the variables, and then the defined variables that have been read.
pub fn read(
    scanner: &mut Scanner,
    builder: &mut Builder,
    references: &[Option<Number>],
    interrupt: &Interrupt,
) -> Outcome<Value> {
    let (mut pending, mut values) = (Vec::<Pending>::new(), Vec::new());
    loop {
        interrupt.check().map_err(|stop| scanner.fault(stop.to_string()))?;
        match scanner.key().ok_or_else(|| scanner.truncated("the end of an expression"))? {
            b'o' => pending.push(opening(scanner, values.len())?),
            b'v' => values.push(Value::Number(reference(scanner, references)?)),
            b'n' => values.push(Value::Number(builder.constant(decimal(scanner)?))),
            b's' => values.push(Value::Number(builder.constant(i64::from(scanner.short("an integer")?).into()))),
            b'l' => values.push(Value::Number(builder.constant(i64::from(scanner.integer("an integer")?).into()))),
            b'f' => return Err(scanner.fault("imported functions are not supported")),
            b'h' => return Err(scanner.fault("strings are not supported")),
            _ => return Err(scanner.fault("expected an expression, which starts with `o`, `v` or `n`")),
        }
        scanner.end_line()?;
        while let Some(Pending { operator, at, first, .. }) =
            pending.pop_if(|top| top.first + top.count == values.len())
        {
            let value = builder.apply(operator, values.split_off(first));
            values.push(value.map_err(|message| Fault::new(at, message))?);
        }
        if let Some(value) = values.pop_if(|_| pending.is_empty()) {
            return Ok(value);
        }
    }
}

fn opening(scanner: &mut Scanner, first: usize) -> Outcome<Pending> {
    let at = scanner.start;
    let (operator, arity) =
        operator(scanner.integer("an operator's code")?).map_err(|message| Fault::new(at, message))?;
    let count = match arity {
        Arity::Fixed(count) => count,
        Arity::Listed => {
            scanner.end_line()?;
            let count = scanner.count("a number of operands")?;
            if matches!(operator, Operator::PiecewiseLinear) { 2 * count } else { count }
        }
    };
    Ok(Pending { operator, at, first, count })
}

pub fn reference(scanner: &mut Scanner, references: &[Option<Number>]) -> Outcome<Number> {
    let index = scanner.index(references.len(), "variable")?;
    references[index]
        .ok_or_else(|| scanner.fault(format!("the defined variable {index} is used before its definition")))
}

/// A double, as the shortest decimal that reads as it.
pub fn decimal(scanner: &mut Scanner) -> Outcome<Rational> {
    Rational::from_shortest_decimal(scanner.double("a number")?)
        .ok_or_else(|| scanner.fault("expected a finite number"))
}
