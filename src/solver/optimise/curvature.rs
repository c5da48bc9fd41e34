//! The slopes and second derivatives of one operation, between any two points of a box at which it has values.
//!
//! Second derivatives come from the table of functions, by evaluating its first derivatives on dual numbers. So a new
//! function needs nothing here. Across a pole or a jump, Taylor's theorem fails and the ranges claim nothing.

use std::ops::{Add, Div, Mul, Neg, Sub};

use crate::interval::{Algebra, Binary, Continuity, Interval, Regularity, Unary, UnaryDomain};
use crate::solver::numeric::Span;
use crate::solver::system::{Op, derivative, entropy, partials};

/// All that is known of a convex function with a kink: it lies above its tangents.
const UPWARD: Span = Span::new(0.0, f64::INFINITY);

/// Whether a function is smooth between any two points of a range at which it has values.
fn is_smooth(function: Unary, x: Span) -> bool {
    let facts = function.facts();
    let is_one_piece = match facts.domain {
        UnaryDomain::Everywhere | UnaryDomain::Within(_) => true,
        UnaryDomain::ExceptZero => x.lo >= 0.0 || x.hi <= 0.0,
        UnaryDomain::ExceptZerosOf(_) => false,
    };
    (is_one_piece && facts.continuity == Continuity::Smooth)
        || function.regularity(x.interval()) == Regularity::Differentiable
}

/// The slopes in each operand of an operation that is not a sum.
pub fn slopes(op: &Op, ranges: &[Span]) -> [Span; 2] {
    match *op {
        Op::Unary(function, x)
            if is_smooth(function, ranges[x])
                || function.regularity(ranges[x].interval()) >= Regularity::Continuous =>
        {
            [derivative(function, ranges[x]); 2]
        }
        Op::Binary(function, x, y)
            if function.regularity(ranges[x].interval(), ranges[y].interval()) >= Regularity::Continuous =>
        {
            partials(function, ranges[x], ranges[y])
        }
        Op::Entropy(x) => [entropy::slope(ranges[x]); 2],
        _ => [Span::ENTIRE; 2],
    }
}

/// The second derivatives: in the left operand, in both, and in the right.
pub fn bends(op: &Op, ranges: &[Span], is_right_constant: bool) -> [Span; 3] {
    let slope = |dual: Option<Dual>| dual.map_or(Span::ZERO, |dual| Span::around(dual.slope));
    match *op {
        Op::Unary(Unary::Powi(2), _) => [Span::point(2.0); 3],
        Op::Unary(function, x) if is_smooth(function, ranges[x]) => {
            [slope(function.derivative(Dual::varying(ranges[x].interval()))); 3]
        }
        Op::Unary(Unary::Abs, _) => [UPWARD; 3],
        Op::Entropy(x) => [Span::around(Unary::Log.slopes(ranges[x].interval())); 3],
        Op::Binary(function, x, y) => {
            let (x, y) = (ranges[x].interval(), ranges[y].interval());
            let by_left = |x| slope(function.left_derivative(Dual::varying(x), Dual::constant(y)));
            match function {
                _ if function.regularity(x, y) == Regularity::Differentiable => {
                    let (left, right) = (Dual::constant(x), Dual::varying(y));
                    [
                        by_left(x),
                        slope(function.left_derivative(left, right)),
                        slope(function.right_derivative(left, right)),
                    ]
                }
                // A fractional power has no value below zero, and is smooth above.
                Binary::Pow if is_right_constant && y.whole_numbers().is_empty() => {
                    [by_left(x.known_positive()), Span::ENTIRE, Span::ENTIRE]
                }
                Binary::Max => [UPWARD, Span::ZERO, UPWARD],
                Binary::Min => [-UPWARD, Span::ZERO, -UPWARD],
                _ => [Span::ENTIRE; 3],
            }
        }
        _ => [Span::ENTIRE; 3],
    }
}

/// A range of values, with the range of their derivative.
#[derive(Clone, Copy)]
struct Dual {
    value: Interval,
    slope: Interval,
}

impl Dual {
    fn constant(value: Interval) -> Self {
        Self { value, slope: Interval::ZERO }
    }

    fn varying(value: Interval) -> Self {
        Self { value, slope: Interval::ONE }
    }

    /// The chain rule. A constant contributes nothing, even where the outer derivative has no value.
    fn chained(self, outer: impl FnOnce() -> Option<Interval>) -> Interval {
        (self.slope != Interval::ZERO).then(outer).flatten().map_or(Interval::ZERO, |outer| outer * self.slope)
    }
}

impl Algebra for Dual {
    fn number(self, value: f64) -> Self {
        Self::constant(Interval::point(value))
    }

    fn unary(self, function: Unary) -> Self {
        Self { value: self.value.unary(function), slope: self.chained(|| function.derivative(self.value)) }
    }

    fn binary(self, function: Binary, right: Self) -> Self {
        let (x, y) = (self.value, right.value);
        let slope = self.chained(|| function.left_derivative(x, y)) + right.chained(|| function.right_derivative(x, y));
        Self { value: x.binary(function, y), slope }
    }

    fn known_positive(self) -> Self {
        Self { value: self.value.known_positive(), ..self }
    }

    fn abs_slope(self) -> Self {
        Self::constant(self.value.abs_slope())
    }

    fn max_slope(self, other: Self) -> Self {
        Self::constant(self.value.max_slope(other.value))
    }
}

impl Neg for Dual {
    type Output = Self;

    fn neg(self) -> Self {
        self.unary(Unary::Neg)
    }
}

macro_rules! operators {
    ($($operator:ident::$method:ident),*) => {$(
        impl $operator for Dual {
            type Output = Self;

            fn $method(self, right: Self) -> Self {
                self.binary(Binary::$operator, right)
            }
        }
    )*};
}

operators!(Add::add, Sub::sub, Mul::mul, Div::div);
