//! The built-in functions of Minibex.

use crate::domain::Rational;
use crate::interval::{Binary, Unary};
use crate::model::{Graph, NodeId};

/// What a built-in name does.
#[derive(Clone, Copy)]
pub enum Builtin {
    Unary(Unary),
    Binary(Binary),
    /// A binary function over two or more arguments.
    Fold(Binary),
    /// `chi(a, b, c)` is `b` where `a <= 0`, and `c` elsewhere.
    Choice,
    /// A point of an interval constant.
    Point(Point),
    /// IBEX has it, and Puggle does not.
    Unsupported,
}

#[derive(Clone, Copy)]
pub enum Point {
    Lower,
    Middle,
    Upper,
}

impl Builtin {
    pub fn named(name: &str) -> Option<Self> {
        Some(match name {
            "ln" => Self::Unary(Unary::Log),
            "sqr" => Self::Unary(Unary::Powi(2)),
            "ceil" => Self::Unary(Unary::Ceiling),
            "pow" => Self::Binary(Binary::Pow),
            "atan2" => Self::Binary(Binary::Atan2),
            "min" => Self::Fold(Binary::Min),
            "max" => Self::Fold(Binary::Max),
            "chi" => Self::Choice,
            "inf" => Self::Point(Point::Lower),
            "mid" => Self::Point(Point::Middle),
            "sup" => Self::Point(Point::Upper),
            "diff" | "saw" | "sinc" | "atanhc" | "atanhccc" | "trace" | "cross" => Self::Unsupported,
            _ => Self::Unary(Unary::from_name(name)?),
        })
    }

    /// The least and the greatest number of arguments.
    pub fn arity(self) -> (usize, usize) {
        match self {
            Self::Unary(_) | Self::Point(_) => (1, 1),
            Self::Binary(_) => (2, 2),
            Self::Choice => (3, 3),
            Self::Fold(_) => (2, usize::MAX),
            Self::Unsupported => (0, usize::MAX),
        }
    }
}

/// `chi`. As in IBEX, it is defined only where all three arguments are.
pub fn choice(graph: &mut Graph, [test, at_most_zero, above_zero]: [NodeId; 3]) -> NodeId {
    let [zero, one] = [Rational::ZERO, Rational::ONE].map(|value| graph.rational(value));
    let sign = graph.unary(Unary::Sign, test);
    let positive = graph.binary(Binary::Max, sign, zero);
    let otherwise = graph.binary(Binary::Sub, one, positive);
    let [first, second] =
        [(otherwise, at_most_zero), (positive, above_zero)].map(|(flag, value)| graph.binary(Binary::Mul, flag, value));
    graph.binary(Binary::Add, first, second)
}
