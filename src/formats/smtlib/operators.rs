//! The table of operators: those of the Core, Ints and Reals theories, and dReal's elementary functions.

use std::ops::RangeInclusive;

use super::term::{Operator, Sort, TermId, Terms};
use crate::domain::Rational;
use crate::interval::{Binary, Unary};
use crate::model::Relation;

/// `distinct` compares every pair of its operands.
const MAX_DISTINCT: usize = 1000;

/// How an operator is spelt out in terms.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Builtin {
    True,
    False,
    Pi,
    Not,
    And,
    Or,
    Xor,
    Implies,
    Ite,
    Equal,
    Distinct,
    /// It holds of each operand and the next.
    Chain(Relation),
    /// It associates to the left, and is an `Int` if all its operands are.
    Ring(Binary),
    Divide,
    Quotient,
    Remainder,
    Abs,
    /// The operand that bears this relation to the others.
    Extreme(Relation),
    ToReal,
    ToInt,
    IsInt,
    Power,
    Atan2,
    Function(Unary),
    Reciprocal(Unary),
    Cotangent,
}

use Builtin::{Chain, Extreme, Function, Reciprocal, Ring};

/// Each operator with its names. A script's own symbol hides any of them.
const BUILTINS: &[(&[&str], Builtin)] = &[
    (&["*"], Ring(Binary::Mul)),
    (&["+"], Ring(Binary::Add)),
    (&["-"], Ring(Binary::Sub)),
    (&["/"], Builtin::Divide),
    (&["and"], Builtin::And),
    (&["or"], Builtin::Or),
    (&["not"], Builtin::Not),
    (&["="], Builtin::Equal),
    (&["<="], Chain(Relation::LessOrEqual)),
    (&["<"], Chain(Relation::Less)),
    (&[">="], Chain(Relation::GreaterOrEqual)),
    (&[">"], Chain(Relation::Greater)),
    (&["ite"], Builtin::Ite),
    (&["=>", "implies"], Builtin::Implies),
    (&["xor"], Builtin::Xor),
    (&["distinct"], Builtin::Distinct),
    (&["true"], Builtin::True),
    (&["false"], Builtin::False),
    (&["div"], Builtin::Quotient),
    (&["mod"], Builtin::Remainder),
    (&["abs"], Builtin::Abs),
    (&["to_real"], Builtin::ToReal),
    (&["to_int"], Builtin::ToInt),
    (&["is_int"], Builtin::IsInt),
    (&["min"], Extreme(Relation::LessOrEqual)),
    (&["max"], Extreme(Relation::GreaterOrEqual)),
    (&["^", "pow", "**"], Builtin::Power),
    (&["real.pi", "pi"], Builtin::Pi),
    (&["sqrt"], Function(Unary::Sqrt)),
    (&["exp"], Function(Unary::Exp)),
    (&["log"], Function(Unary::Log)),
    (&["sin"], Function(Unary::Sin)),
    (&["cos"], Function(Unary::Cos)),
    (&["tan"], Function(Unary::Tan)),
    (&["csc"], Reciprocal(Unary::Sin)),
    (&["sec"], Reciprocal(Unary::Cos)),
    (&["cot"], Builtin::Cotangent),
    (&["asin", "arcsin"], Function(Unary::Asin)),
    (&["acos", "arccos"], Function(Unary::Acos)),
    (&["atan", "arctan"], Function(Unary::Atan)),
    (&["atan2", "arctan2"], Builtin::Atan2),
    (&["sinh"], Function(Unary::Sinh)),
    (&["cosh"], Function(Unary::Cosh)),
    (&["tanh"], Function(Unary::Tanh)),
    (&["asinh", "arcsinh"], Function(Unary::Asinh)),
    (&["acosh", "arccosh"], Function(Unary::Acosh)),
    (&["atanh", "arctanh"], Function(Unary::Atanh)),
];

impl Builtin {
    pub fn named(name: &str) -> Option<Self> {
        BUILTINS.iter().find(|row| row.0.contains(&name)).map(|row| row.1)
    }

    /// How many operands it takes.
    pub fn arity(self) -> RangeInclusive<usize> {
        match self {
            Self::True | Self::False | Self::Pi => 0..=0,
            Self::Not | Self::Abs | Self::ToReal | Self::ToInt | Self::IsInt => 1..=1,
            Function(_) | Reciprocal(_) | Self::Cotangent => 1..=1,
            Self::Remainder | Self::Power | Self::Atan2 => 2..=2,
            Self::Ite => 3..=3,
            Self::And | Self::Or => 0..=usize::MAX,
            Ring(_) | Extreme(_) => 1..=usize::MAX,
            Self::Distinct => 1..=MAX_DISTINCT,
            Self::Xor | Self::Implies | Self::Equal | Chain(_) | Self::Divide | Self::Quotient => 2..=usize::MAX,
        }
    }

    /// The sort of the operand at a place, given the sorts of all. Where it is `Real`, an `Int` will do too.
    pub fn operand_sort(self, place: usize, sort_at: impl Fn(usize) -> Sort) -> Sort {
        let like = |other| if sort_at(other) == Sort::Bool { Sort::Bool } else { Sort::Real };
        match self {
            Self::Not | Self::And | Self::Or | Self::Xor | Self::Implies => Sort::Bool,
            Self::Ite if place == 0 => Sort::Bool,
            Self::Ite => like(1),
            Self::Equal | Self::Distinct => like(0),
            Self::Quotient | Self::Remainder => Sort::Int,
            _ => Sort::Real,
        }
    }

    /// The term of the operator on operands of the right number and sorts.
    pub fn apply(self, operands: &[TermId], terms: &mut Terms) -> TermId {
        let sort = common_sort(terms, &operands[usize::from(self == Self::Ite)..]);
        let fold = |terms: &mut Terms, step: &dyn Fn(&mut Terms, TermId, TermId) -> TermId| {
            operands[1..].iter().fold(operands[0], |left, &right| step(terms, left, right))
        };
        let neighbours = operands.windows(2).map(|pair| [pair[0], pair[1]]);
        let function = |terms: &mut Terms, function| terms.make(Operator::Unary(function), operands, Sort::Real);
        let divide = |terms: &mut Terms, x, y| terms.make(Operator::Binary(Binary::Div), &[x, y], Sort::Real);
        match self {
            Self::True | Self::And => terms.condition(Operator::And, operands),
            Self::False | Self::Or => terms.condition(Operator::Or, operands),
            Self::Pi => terms.make(Operator::Pi, &[], Sort::Real),
            Self::Not => terms.condition(Operator::Not, operands),
            Self::Xor => fold(terms, &|terms, a, b| compare(terms, Relation::NotEqual, [a, b])),
            Self::Implies => {
                let mut parts = operands.to_vec();
                parts[..operands.len() - 1].iter_mut().for_each(|own| *own = terms.condition(Operator::Not, &[*own]));
                terms.condition(Operator::Or, &parts)
            }
            Self::Ite => terms.make(Operator::Ite, operands, sort),
            Self::Equal => compare_all(terms, Relation::Equal, neighbours),
            Chain(relation) => compare_all(terms, relation, neighbours),
            Self::Distinct => {
                let pairs = (0..operands.len())
                    .flat_map(|later| operands[..later].iter().map(move |&own| [own, operands[later]]));
                compare_all(terms, Relation::NotEqual, pairs)
            }
            Ring(Binary::Sub) if operands.len() == 1 => terms.make(Operator::Unary(Unary::Neg), operands, sort),
            Ring(function) => fold(terms, &|terms, x, y| terms.make(Operator::Binary(function), &[x, y], sort)),
            Self::Divide => fold(terms, &divide),
            Self::Quotient => fold(terms, &|terms, x, y| terms.make(Operator::Quotient, &[x, y], sort)),
            Self::Remainder => terms.make(Operator::Remainder, operands, sort),
            Self::Abs => {
                let negated = Ring(Binary::Sub).apply(operands, terms);
                Extreme(Relation::GreaterOrEqual).apply(&[operands[0], negated], terms)
            }
            Extreme(relation) => fold(terms, &|terms, x, y| {
                let is_first = compare(terms, relation, [x, y]);
                terms.make(Operator::Ite, &[is_first, x, y], sort)
            }),
            Self::ToReal if sort == Sort::Real => operands[0],
            Self::ToReal => terms.make(Operator::ToReal, operands, Sort::Real),
            Self::ToInt if sort == Sort::Int => operands[0],
            Self::ToInt => terms.make(Operator::Unary(Unary::Floor), operands, Sort::Int),
            Self::IsInt => {
                let floor = Self::ToInt.apply(operands, terms);
                compare(terms, Relation::Equal, [floor, operands[0]])
            }
            Self::Power => {
                let is_natural =
                    matches!(&terms[operands[1]].operator, Operator::Number(power) if !power.is_negative());
                terms.make(Operator::Binary(Binary::Pow), operands, if is_natural { sort } else { Sort::Real })
            }
            Self::Atan2 => terms.make(Operator::Binary(Binary::Atan2), operands, Sort::Real),
            Function(own) => function(terms, own),
            Reciprocal(own) => {
                let (one, divisor) =
                    (terms.make(Operator::Number(Rational::ONE), &[], Sort::Int), function(terms, own));
                divide(terms, one, divisor)
            }
            Self::Cotangent => {
                let [cosine, sine] = [Unary::Cos, Unary::Sin].map(|own| function(terms, own));
                divide(terms, cosine, sine)
            }
        }
    }
}

fn common_sort(terms: &Terms, operands: &[TermId]) -> Sort {
    operands.iter().map(|&own| terms[own].sort).find(|&sort| sort != Sort::Int).unwrap_or(Sort::Int)
}

/// Booleans are only ever compared for equality, and that is a choice between one of them and its negation.
fn compare(terms: &mut Terms, relation: Relation, [left, right]: [TermId; 2]) -> TermId {
    if terms[left].sort != Sort::Bool {
        return terms.condition(Operator::Compare(relation), &[left, right]);
    }
    let negated = terms.condition(Operator::Not, &[right]);
    terms.condition(
        Operator::Ite,
        &if relation == Relation::Equal { [left, right, negated] } else { [left, negated, right] },
    )
}

fn compare_all(terms: &mut Terms, relation: Relation, pairs: impl Iterator<Item = [TermId; 2]>) -> TermId {
    let parts: Vec<TermId> = pairs.map(|pair| compare(terms, relation, pair)).collect();
    if let [only] = parts[..] { only } else { terms.condition(Operator::And, &parts) }
}
