//! The table of functions of two reals. Each exhaustive match is a column: facts, derivatives, projections and regularity.

use super::arithmetic::{div, div_hull, divisor, factor, factor_hull, min_operand};
use super::facts::{Algebra, BinaryDomain, BinaryFacts, Continuity, Wholeness};
use super::sink::emit;
use super::steps::{self, Staircase};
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

    /// Its row of the table.
    #[inline(always)]
    pub fn facts(self) -> BinaryFacts {
        use BinaryDomain::{Everywhere, ExceptOrigin, NonzeroDivisor, Power};
        use Continuity::{Jumps, Kinks, Smooth};
        use Wholeness::{Always, Inherited, Never};
        let (domain, continuity, wholeness) = match self {
            Self::Add | Self::Sub | Self::Mul => (Everywhere, Smooth, Inherited),
            Self::Div => (NonzeroDivisor, Smooth, Never),
            Self::Pow => (Power, Smooth, Never),
            Self::Min | Self::Max => (Everywhere, Kinks, Inherited),
            Self::Atan2 => (ExceptOrigin, Jumps, Never),
            Self::Mod => (NonzeroDivisor, Jumps, Inherited),
            Self::IntDiv => (NonzeroDivisor, Jumps, Always),
        };
        BinaryFacts { domain, continuity, wholeness }
    }

    /// Whether it has a value everywhere.
    #[inline]
    pub fn is_total(self) -> bool {
        self.facts().domain == BinaryDomain::Everywhere
    }

    /// Whether it has no value on a whole box, so that having one narrows its operands.
    #[inline]
    pub fn excludes_ranges(self) -> bool {
        match self.facts().domain {
            BinaryDomain::Power => true,
            BinaryDomain::Everywhere | BinaryDomain::NonzeroDivisor | BinaryDomain::ExceptOrigin => false,
        }
    }

    /// Its derivative in `x`, away from any jump. None means zero.
    #[inline]
    pub fn left_derivative<A: Algebra>(self, x: A, y: A) -> Option<A> {
        let one = x.number(1.0);
        Some(match self {
            Self::Add | Self::Sub | Self::Mod => one,
            Self::Mul => y,
            Self::Div => one / y,
            Self::Pow => y * x.binary(Self::Pow, y - one),
            Self::Min => y.max_slope(x),
            Self::Max => x.max_slope(y),
            Self::Atan2 => y / (x.squared() + y.squared()),
            Self::IntDiv => return None,
        })
    }

    /// The same in `y`.
    #[inline]
    pub fn right_derivative<A: Algebra>(self, x: A, y: A) -> Option<A> {
        Some(match self {
            Self::Add => x.number(1.0),
            Self::Sub => x.number(-1.0),
            Self::Mul => x,
            Self::Div => -x / y.squared(),
            Self::Pow => x.binary(Self::Pow, y) * x.unary(Unary::Log),
            Self::Min => x.max_slope(y),
            Self::Max => y.max_slope(x),
            Self::Atan2 => -x / (x.squared() + y.squared()),
            Self::Mod => -(x / y).unary(Unary::Floor),
            Self::IntDiv => return None,
        })
    }

    /// Its slopes in each operand over a box, in the sense of [`Unary::slopes`].
    pub fn slopes(self, x: Interval, y: Interval) -> [Interval; 2] {
        let BinaryFacts { domain, continuity, .. } = self.facts();
        // A negative base has powers only at isolated exponents.
        if domain == BinaryDomain::Power && x.lo() < 0.0
            || continuity == Continuity::Jumps && self.regularity(x, y) < Regularity::Continuous
        {
            return [Interval::ENTIRE; 2];
        }
        [self.left_derivative(x, y), self.right_derivative(x, y)].map(|slope| slope.unwrap_or(Interval::ZERO))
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
            Self::Mod => Regularity::of_step(Staircase::Floor, x / y),
            Self::IntDiv => Regularity::of_step(Staircase::Truncate, x / y),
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
