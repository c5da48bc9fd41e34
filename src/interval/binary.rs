//! The table of functions of two reals.

use super::arithmetic::{div, div_hull, divisor, factor, factor_hull, min_operand};
use super::sink::emit;
use super::steps::{self, Step};
use super::{Hull, Interval, Regularity, Sink, Unary, angle, power};

/// A function of two reals, the left operand `x` and the right operand `y`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize)]
pub enum Binary {
    /// `x + y`
    Add,
    /// `x - y`
    Sub,
    /// `x * y`
    Mul,
    /// `x / y`
    Div,
    /// `x ^ y`. A negative base needs a whole exponent, and `0^0` is 1.
    Pow,
    /// The lesser.
    Min,
    /// The greater.
    Max,
    /// The angle in `(-π, π]` of the point with the left operand as its ordinate. The origin has none.
    Atan2,
    /// `x - y * floor(x / y)`
    Mod,
    /// `truncate(x / y)`
    IntDiv,
}

impl Binary {
    /// Every function under each of its names in Prolog, the usual one first.
    pub const NAMED: [(&str, Self); 12] = [
        ("+", Self::Add),
        ("-", Self::Sub),
        ("*", Self::Mul),
        ("/", Self::Div),
        ("^", Self::Pow),
        ("**", Self::Pow),
        ("min", Self::Min),
        ("max", Self::Max),
        ("atan2", Self::Atan2),
        ("atan", Self::Atan2),
        ("mod", Self::Mod),
        ("//", Self::IntDiv),
    ];

    /// The function that Prolog calls `name`.
    pub fn from_name(name: &str) -> Option<Self> {
        Self::NAMED.iter().find(|(known, _)| *known == name).map(|&(_, function)| function)
    }

    /// Its usual name in Prolog.
    pub fn name(self) -> &'static str {
        Self::NAMED.iter().find(|(_, function)| *function == self).map_or("", |&(name, _)| name)
    }

    /// Emits the values that it takes on `x` and `y`.
    pub fn forward(self, x: Interval, y: Interval, sink: &mut dyn Sink) {
        match self {
            Self::Add => emit(sink, x + y),
            Self::Sub => emit(sink, x - y),
            Self::Mul => emit(sink, x * y),
            Self::Div => div(x, y, sink),
            Self::Pow => power::pow(x, y, sink),
            Self::Min => emit(sink, x.min(y)),
            Self::Max => emit(sink, x.max(y)),
            Self::Atan2 => angle::atan2(x, y, sink),
            Self::Mod => steps::modulo(x, y, sink),
            Self::IntDiv => steps::whole_quotient(x, y, sink),
        }
    }

    /// Emits the members of `x` that can give a value in `z` with a member of `y`.
    pub fn backward_left(self, z: Interval, x: Interval, y: Interval, sink: &mut dyn Sink) {
        match self {
            Self::Add => emit(sink, x.intersect(z - y)),
            Self::Sub => emit(sink, x.intersect(z + y)),
            Self::Mul => factor(z, x, y, sink),
            Self::Div => {
                for side in [Interval::NEGATIVE, Interval::POSITIVE] {
                    emit(sink, x.intersect(z * y.intersect(side)));
                }
            }
            Self::Pow => power::pow_base(z, x, y, sink),
            Self::Min => min_operand(z, x, y).into_iter().for_each(|piece| emit(sink, piece)),
            Self::Max => min_operand(-z, -x, -y).into_iter().for_each(|piece| emit(sink, -piece)),
            Self::Atan2 => angle::atan2_ordinate(z, x, y, sink),
            Self::Mod => steps::modulo_dividend(z, x, y, sink),
            Self::IntDiv => steps::whole_quotient_dividend(z, x, y, sink),
        }
    }

    /// Emits the members of `y` that can give a value in `z` with a member of `x`.
    pub fn backward_right(self, z: Interval, x: Interval, y: Interval, sink: &mut dyn Sink) {
        match self {
            Self::Add | Self::Mul | Self::Min | Self::Max => self.backward_left(z, y, x, sink),
            Self::Sub => emit(sink, y.intersect(x - z)),
            Self::Div => divisor(z, x, y, sink),
            Self::Pow => power::pow_exponent(z, x, y, sink),
            Self::Atan2 => angle::atan2_abscissa(z, x, y, sink),
            Self::Mod => steps::modulo_divisor(z, x, y, sink),
            Self::IntDiv => steps::whole_quotient_divisor(z, x, y, sink),
        }
    }

    /// The hull of [`Self::forward`].
    #[inline(always)]
    pub fn forward_hull(self, x: Interval, y: Interval) -> Hull {
        match self {
            Self::Add => Hull::whole(x + y),
            Self::Sub => Hull::whole(x - y),
            Self::Mul => Hull::whole(x * y),
            Self::Div => div_hull(x, y),
            _ => Hull::of(|sink| self.forward(x, y, sink)),
        }
    }

    /// The hull of [`Self::backward_left`].
    #[inline(always)]
    pub fn backward_left_hull(self, z: Interval, x: Interval, y: Interval) -> Hull {
        match self {
            Self::Add => Hull::whole(x.intersect(z - y)),
            Self::Sub => Hull::whole(x.intersect(z + y)),
            Self::Mul => factor_hull(z, x, y),
            Self::Div if !y.contains(0.0) => Hull::whole(x.intersect(z * y)),
            _ => Hull::of(|sink| self.backward_left(z, x, y, sink)),
        }
    }

    /// The hull of [`Self::backward_right`].
    #[inline(always)]
    pub fn backward_right_hull(self, z: Interval, x: Interval, y: Interval) -> Hull {
        match self {
            Self::Add => Hull::whole(y.intersect(z - x)),
            Self::Sub => Hull::whole(y.intersect(x - z)),
            Self::Mul => factor_hull(z, y, x),
            Self::Div if !y.contains(0.0) => factor_hull(x, y, z),
            _ => Hull::of(|sink| self.backward_right(z, x, y, sink)),
        }
    }

    /// What is certain about it over the box of `x` and `y`.
    pub fn regularity(self, x: Interval, y: Interval) -> Regularity {
        match self {
            Self::Add | Self::Sub | Self::Mul => Regularity::Differentiable,
            Self::Div => Regularity::smooth_if(!y.contains(0.0)),
            Self::Pow => power_regularity(x, y),
            Self::Min | Self::Max if x.meets(y) => Regularity::Continuous,
            Self::Min | Self::Max => Regularity::Differentiable,
            Self::Atan2 if !x.contains(0.0) || y.is_subset(Interval::POSITIVE) => Regularity::Differentiable,
            Self::Atan2 if y.contains(0.0) => Regularity::Partial,
            Self::Atan2 if x.lo() == 0.0 => Regularity::Continuous,
            Self::Atan2 => Regularity::Defined,
            Self::Mod | Self::IntDiv if y.contains(0.0) => Regularity::Partial,
            Self::Mod => Regularity::of_step(Step::Floor, x / y),
            Self::IntDiv => Regularity::of_step(Step::Truncate, x / y),
        }
    }
}

/// Off the positive bases a power is never smooth in its exponent, even where that is a single whole number.
fn power_regularity(x: Interval, y: Interval) -> Regularity {
    if x.is_subset(Interval::POSITIVE) {
        Regularity::Differentiable
    } else if let Some(n) = power::as_exponent(y) {
        Unary::Powi(n).regularity(x).min(Regularity::Continuous)
    } else if x.lo() < 0.0 || y.lo() < 0.0 {
        Regularity::Partial
    } else if y.contains(0.0) {
        Regularity::Defined
    } else {
        Regularity::Continuous
    }
}
