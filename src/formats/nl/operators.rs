//! What each operator code means.

use crate::interval::{Binary, Unary};
use crate::model::Relation;

#[derive(Clone, Copy)]
pub enum Operator {
    Unary(Unary),
    Binary(Binary),
    /// A function of two, over a list.
    Fold(Binary),
    /// What is left by a division that truncates.
    Remainder,
    /// `max(x - y, 0)`
    Excess,
    Log10,
    /// A rounding to a number of decimal places.
    ToPlaces(Unary),
    /// Slopes with the breakpoints between them, and then the argument.
    PiecewiseLinear,
    If,
    Count,
    /// How many of a list equal its first.
    NumberOf,
    Compare(Relation),
    Not,
    And,
    Or,
    /// A condition, what must hold with it, and what must hold without.
    Implies,
    Iff,
    AllDifferent,
    SomeSame,
}

/// How many operands an operator has.
pub enum Arity {
    Fixed(usize),
    /// The next record tells.
    Listed,
}

/// The meaning of a code, or why it has none here.
pub fn operator(code: i32) -> Result<(Operator, Arity), String> {
    use Arity::{Fixed, Listed};
    let unary = |function| (Operator::Unary(function), Fixed(1));
    let binary = |function| (Operator::Binary(function), Fixed(2));
    let compare = |relation| (Operator::Compare(relation), Fixed(2));
    let unsupported = |name: &str| Err(format!("the operator o{code}, {name}, is not supported"));
    Ok(match code {
        0 => binary(Binary::Add),
        1 => binary(Binary::Sub),
        2 => binary(Binary::Mul),
        3 => binary(Binary::Div),
        4 => (Operator::Remainder, Fixed(2)),
        5 | 76 | 78 => binary(Binary::Pow),
        6 => (Operator::Excess, Fixed(2)),
        11 => (Operator::Fold(Binary::Min), Listed),
        12 => (Operator::Fold(Binary::Max), Listed),
        13 => unary(Unary::Floor),
        14 => unary(Unary::Ceiling),
        15 => unary(Unary::Abs),
        16 => unary(Unary::Neg),
        20 => (Operator::Or, Fixed(2)),
        21 => (Operator::And, Fixed(2)),
        22 | 68 => compare(Relation::Less),
        // `atleast` and its five kin compare a number with a count.
        23 | 62 => compare(Relation::LessOrEqual),
        24 | 66 => compare(Relation::Equal),
        28 | 63 => compare(Relation::GreaterOrEqual),
        29 | 67 => compare(Relation::Greater),
        30 | 69 => compare(Relation::NotEqual),
        34 => (Operator::Not, Fixed(1)),
        35 => (Operator::If, Fixed(3)),
        37 => unary(Unary::Tanh),
        38 => unary(Unary::Tan),
        39 => unary(Unary::Sqrt),
        40 => unary(Unary::Sinh),
        41 => unary(Unary::Sin),
        42 => (Operator::Log10, Fixed(1)),
        43 => unary(Unary::Log),
        44 => unary(Unary::Exp),
        45 => unary(Unary::Cosh),
        46 => unary(Unary::Cos),
        47 => unary(Unary::Atanh),
        48 => binary(Binary::Atan2),
        49 => unary(Unary::Atan),
        50 => unary(Unary::Asinh),
        51 => unary(Unary::Asin),
        52 => unary(Unary::Acosh),
        53 => unary(Unary::Acos),
        54 => (Operator::Fold(Binary::Add), Listed),
        55 => binary(Binary::IntDiv),
        56 => return unsupported("`precision`"),
        57 => (Operator::ToPlaces(Unary::Round), Fixed(2)),
        58 => (Operator::ToPlaces(Unary::Truncate), Fixed(2)),
        59 => (Operator::Count, Listed),
        60 => (Operator::NumberOf, Listed),
        61 => return unsupported("`numberof` on strings"),
        64 => (Operator::PiecewiseLinear, Listed),
        65 => return unsupported("`if` on strings"),
        70 => (Operator::And, Listed),
        71 => (Operator::Or, Listed),
        72 => (Operator::Implies, Fixed(3)),
        73 => (Operator::Iff, Fixed(2)),
        74 => (Operator::AllDifferent, Listed),
        75 => (Operator::SomeSame, Listed),
        77 => unary(Unary::Powi(2)),
        _ => return Err(format!("the operator o{code} is not known")),
    })
}
