//! Seeded properties of the store, driven with no Prolog.

mod claims;
mod huge;
mod marked_tree;
mod planted;

use super::{Outcome, Store, VarId};
use crate::domain::Rational;
use crate::interval::{Binary, Unary};
use crate::model::{Draft, Operand, Relation};

/// An expression over the variables of a test.
#[derive(Clone, Debug)]
enum Expression {
    Var(usize),
    Number(Rational),
    Unary(Unary, Box<Expression>),
    Binary(Binary, Box<[Expression; 2]>),
}

impl Expression {
    fn binary(function: Binary, left: Self, right: Self) -> Self {
        Self::Binary(function, Box::new([left, right]))
    }

    /// Pushes it, with the operand that `var` gives for each variable.
    fn push(&self, draft: &mut Draft, var: &dyn Fn(usize) -> Operand) {
        match self {
            Self::Var(index) => draft.operand(var(*index)),
            Self::Number(value) => draft.operand(Operand::Value(value.clone())),
            Self::Unary(function, x) => {
                x.push(draft, var);
                draft.unary(*function);
            }
            Self::Binary(function, operands) => {
                operands.iter().for_each(|operand| operand.push(draft, var));
                draft.binary(*function);
            }
        }
    }
}

#[derive(Clone, Debug)]
struct Comparison(Expression, Relation, Expression);

/// Posts that at least one of the comparisons holds, and propagates.
fn post_any(store: &mut Store, vars: &[VarId], branches: &[Comparison]) -> Outcome {
    let mut draft = Draft::default();
    for Comparison(left, relation, right) in branches {
        left.push(&mut draft, &Operand::Unknown);
        right.push(&mut draft, &Operand::Unknown);
        draft.compare(*relation);
    }
    if branches.len() > 1 {
        draft.or(branches.len());
    }
    store.post(&mut draft, vars)?;
    store.propagate()
}
