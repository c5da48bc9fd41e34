//! What the table says of each function besides its values, and the algebra in which it gives derivatives.
//!
//! The rest of Puggle asks these facts instead of listing functions, so a new function is never taken for total,
//! continuous or whole by default.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::{Binary, Interval, Unary};

/// The row of a function of one real.
#[derive(Clone, Copy, Debug)]
pub struct UnaryFacts {
    pub domain: UnaryDomain,
    pub continuity: Continuity,
    /// How it bends below zero and above it, where it is continuous. Periodic functions and steps have no entry.
    pub curvature: Option<[Curvature; 2]>,
    pub wholeness: Wholeness,
    /// For a transcendental function, the rational argument at which its value is rational, and that value.
    pub exact_point: Option<(i8, i8)>,
}

/// The row of a function of two reals.
#[derive(Clone, Copy, Debug)]
pub struct BinaryFacts {
    pub domain: BinaryDomain,
    pub continuity: Continuity,
    pub wholeness: Wholeness,
}

/// Where a function of one real has a value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum UnaryDomain {
    Everywhere,
    /// In this interval, whose ends are exact.
    Within(Interval),
    ExceptZero,
    /// Except at the zeros of another function, which is defined everywhere.
    ExceptZerosOf(Unary),
}

/// Where a function of two reals has a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BinaryDomain {
    Everywhere,
    /// Unless the right operand is zero.
    NonzeroDivisor,
    /// Unless both operands are zero.
    ExceptOrigin,
    /// A negative base needs a whole exponent, and zero one that is not negative.
    Power,
}

/// The worst that a function does in the interior of its domain.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Continuity {
    /// It is analytic, so it is constant on no range unless it is so throughout.
    Smooth,
    /// It is continuous, but made of pieces.
    Kinks,
    Jumps,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Curvature {
    Convex,
    Concave,
}

/// When a function's value is sure to be a whole number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wholeness {
    Always,
    /// When its operands are.
    Inherited,
    Never,
}

impl Wholeness {
    /// Whether the value is sure to be whole, given whether all operands are.
    pub fn given(self, whole_operands: bool) -> bool {
        match self {
            Self::Always => true,
            Self::Inherited => whole_operands,
            Self::Never => false,
        }
    }
}

/// What a derivative can be computed in: intervals give its range, and expressions its formula.
pub trait Algebra:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self> + Neg<Output = Self>
{
    /// A finite double, in the same algebra as `self`.
    fn number(self, value: f64) -> Self;
    fn unary(self, function: Unary) -> Self;
    fn binary(self, function: Binary, right: Self) -> Self;
    /// The same value, which is positive wherever the function that is being differentiated is defined.
    fn known_positive(self) -> Self;
    /// The slope of `abs`. At zero it may be anything from -1 to 1.
    fn abs_slope(self) -> Self;
    /// The slope of `max` in `self`. Where the two are equal it may be anything from 0 to 1.
    fn max_slope(self, other: Self) -> Self;

    #[inline]
    fn squared(self) -> Self {
        self.unary(Unary::Powi(2))
    }
}

impl Algebra for Interval {
    #[inline]
    fn number(self, value: f64) -> Self {
        Self::point(value)
    }

    #[inline(always)]
    fn unary(self, function: Unary) -> Self {
        function.forward_hull(self).interval
    }

    #[inline]
    fn binary(self, function: Binary, right: Self) -> Self {
        function.forward_hull(self, right).interval
    }

    #[inline]
    fn known_positive(self) -> Self {
        self.intersect(Self::POSITIVE)
    }

    fn abs_slope(self) -> Self {
        if self.lo() >= 0.0 && self.hi() > 0.0 {
            Self::ONE
        } else if self.hi() <= 0.0 && self.lo() < 0.0 {
            -Self::ONE
        } else {
            Self::closed(-1.0, 1.0)
        }
    }

    fn max_slope(self, other: Self) -> Self {
        if self.meets(other) { Self::closed(0.0, 1.0) } else { Self::point(f64::from(other.hi() <= self.lo())) }
    }
}
