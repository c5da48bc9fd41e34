//! The table of functions of one real. Each exhaustive match is a column: facts, derivative, projections and regularity.

use super::elementary::{ACOS, ACOSH, ASIN, ASINH, ATAN, ATANH, CENTRAL_TAN, COSH, EXP, LOG, SINH, TANH, UNIT};
use super::facts::{Algebra, Continuity, Curvature, UnaryDomain, UnaryFacts, Wholeness};
use super::sink::{emit, emit_both_signs};
use super::steps::{SIGNS, Staircase};
use super::{Binary, Hull, Interval, Sink, angle, power};

/// What is certain about a function over a box. Each grade includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Regularity {
    /// It may be undefined somewhere.
    Partial,
    /// It has a value at every point.
    Defined,
    /// Its restriction to the box is continuous.
    Continuous,
    /// It is smooth around every point, the box's own faces included.
    Differentiable,
}

impl Regularity {
    /// The grade of a function that is smooth wherever it is defined.
    pub(super) fn smooth_if(defined: bool) -> Self {
        if defined { Self::Differentiable } else { Self::Partial }
    }

    /// The grade of a function that is continuous on `domain` and smooth inside it.
    fn within(x: Interval, domain: Interval) -> Self {
        if x.is_subset(Interval::open(domain.lo(), domain.hi())) {
            Self::Differentiable
        } else if x.is_subset(domain) {
            Self::Continuous
        } else {
            Self::Partial
        }
    }

    /// The grade of a rounding to whole numbers.
    pub(super) fn of_step(step: Staircase, x: Interval) -> Self {
        let image = step.image(x);
        if image.as_point().is_none() {
            Self::Defined
        } else {
            Self::within(x, step.preimage(image)).max(Self::Defined)
        }
    }
}

/// A function of one real.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize)]
pub enum Unary {
    /// `-x`
    Neg,
    /// The absolute value.
    Abs,
    /// The square root that is not negative.
    Sqrt,
    /// The exponential.
    Exp,
    /// The natural logarithm.
    Log,
    /// The sine.
    Sin,
    /// The cosine.
    Cos,
    /// The tangent.
    Tan,
    /// The inverse sine.
    Asin,
    /// The inverse cosine.
    Acos,
    /// The inverse tangent.
    Atan,
    /// The hyperbolic sine.
    Sinh,
    /// The hyperbolic cosine.
    Cosh,
    /// The hyperbolic tangent.
    Tanh,
    /// The inverse hyperbolic sine.
    Asinh,
    /// The inverse hyperbolic cosine.
    Acosh,
    /// The inverse hyperbolic tangent.
    Atanh,
    /// -1, 0 or 1.
    Sign,
    /// The greatest whole number not above.
    Floor,
    /// The least whole number not below.
    Ceiling,
    /// The nearest whole number, with halves away from zero.
    Round,
    /// The whole part.
    Truncate,
    /// A whole power. `0^0` is 1.
    Powi(i32),
}

impl Unary {
    /// Every function but `Powi`, with its name in Prolog.
    pub const NAMED: [(&str, Self); 22] = [
        ("-", Self::Neg),
        ("abs", Self::Abs),
        ("sqrt", Self::Sqrt),
        ("exp", Self::Exp),
        ("log", Self::Log),
        ("sin", Self::Sin),
        ("cos", Self::Cos),
        ("tan", Self::Tan),
        ("asin", Self::Asin),
        ("acos", Self::Acos),
        ("atan", Self::Atan),
        ("sinh", Self::Sinh),
        ("cosh", Self::Cosh),
        ("tanh", Self::Tanh),
        ("asinh", Self::Asinh),
        ("acosh", Self::Acosh),
        ("atanh", Self::Atanh),
        ("sign", Self::Sign),
        ("floor", Self::Floor),
        ("ceiling", Self::Ceiling),
        ("round", Self::Round),
        ("truncate", Self::Truncate),
    ];

    /// The function that Prolog calls `name`.
    pub fn from_name(name: &str) -> Option<Self> {
        Self::NAMED.iter().find(|(known, _)| *known == name).map(|&(_, function)| function)
    }

    /// Its name in Prolog; `^` for `Powi`.
    pub fn name(self) -> &'static str {
        Self::NAMED.iter().find(|(_, function)| *function == self).map_or("^", |&(name, _)| name)
    }

    /// Its row of the table.
    #[inline(always)]
    pub fn facts(self) -> UnaryFacts {
        use Continuity::{Jumps, Kinks, Smooth};
        use Curvature::{Concave, Convex};
        use UnaryDomain::{Everywhere, ExceptZero, ExceptZerosOf, Within};
        use Wholeness::{Always, Inherited, Never};
        let (convex, concave) = (Some([Convex, Convex]), Some([Concave, Concave]));
        // Odd functions that grow steeper, or flatter, away from zero.
        let (steepens, flattens) = (Some([Concave, Convex]), Some([Convex, Concave]));
        let of_power = |n: i32| if n % 2 == 0 { convex } else { steepens };
        let (domain, continuity, curvature, wholeness, exact_point) = match self {
            Self::Neg => (Everywhere, Smooth, convex, Inherited, None),
            Self::Abs => (Everywhere, Kinks, convex, Inherited, None),
            Self::Sqrt => (Within(Interval::NON_NEGATIVE), Smooth, concave, Never, None),
            Self::Exp => (Everywhere, Smooth, convex, Never, Some((0, 1))),
            Self::Log => (Within(LOG.domain), Smooth, concave, Never, Some((1, 0))),
            Self::Sin => (Everywhere, Smooth, None, Never, Some((0, 0))),
            Self::Cos => (Everywhere, Smooth, None, Never, Some((0, 1))),
            Self::Tan => (ExceptZerosOf(Self::Cos), Smooth, None, Never, Some((0, 0))),
            Self::Asin => (Within(UNIT), Smooth, steepens, Never, Some((0, 0))),
            Self::Acos => (Within(UNIT), Smooth, flattens, Never, Some((1, 0))),
            Self::Atan => (Everywhere, Smooth, flattens, Never, Some((0, 0))),
            Self::Sinh => (Everywhere, Smooth, steepens, Never, Some((0, 0))),
            Self::Cosh => (Everywhere, Smooth, convex, Never, Some((0, 1))),
            Self::Tanh => (Everywhere, Smooth, flattens, Never, Some((0, 0))),
            Self::Asinh => (Everywhere, Smooth, flattens, Never, Some((0, 0))),
            Self::Acosh => (Within(ACOSH.domain), Smooth, concave, Never, Some((1, 0))),
            Self::Atanh => (Within(ATANH.domain), Smooth, steepens, Never, Some((0, 0))),
            Self::Sign | Self::Floor | Self::Ceiling | Self::Round | Self::Truncate => {
                (Everywhere, Jumps, None, Always, None)
            }
            Self::Powi(n @ 0..) => (Everywhere, Smooth, of_power(n), Inherited, None),
            Self::Powi(n) => (ExceptZero, Smooth, of_power(n), Never, None),
        };
        UnaryFacts { domain, continuity, curvature, wholeness, exact_point }
    }

    /// Whether it has a value everywhere.
    #[inline]
    pub fn is_total(self) -> bool {
        matches!(self.facts().domain, UnaryDomain::Everywhere)
    }

    /// Whether it has no value on a whole range, so that having one narrows its argument.
    #[inline]
    pub fn excludes_ranges(self) -> bool {
        match self.facts().domain {
            UnaryDomain::Within(_) => true,
            UnaryDomain::Everywhere | UnaryDomain::ExceptZero | UnaryDomain::ExceptZerosOf(_) => false,
        }
    }

    /// Its derivative at `x`, away from any jump. None means zero.
    #[inline]
    pub fn derivative<A: Algebra>(self, x: A) -> Option<A> {
        let one = x.number(1.0);
        Some(match self {
            Self::Neg => -one,
            Self::Abs => x.abs_slope(),
            Self::Sqrt => x.number(0.5) / x.unary(Self::Sqrt),
            Self::Exp => x.unary(Self::Exp),
            Self::Log => one / x.known_positive(),
            Self::Sin => x.unary(Self::Cos),
            Self::Cos => -x.unary(Self::Sin),
            Self::Tan => one + x.unary(Self::Tan).squared(),
            Self::Asin => one / (one - x.squared()).unary(Self::Sqrt),
            Self::Acos => -one / (one - x.squared()).unary(Self::Sqrt),
            Self::Atan => one / (one + x.squared()),
            Self::Sinh => x.unary(Self::Cosh),
            Self::Cosh => x.unary(Self::Sinh),
            Self::Tanh => one / x.unary(Self::Cosh).squared(),
            Self::Asinh => one / (x.squared() + one).unary(Self::Sqrt),
            Self::Acosh => one / (x.squared() - one).unary(Self::Sqrt),
            Self::Atanh => one / (one - x.squared()).known_positive(),
            Self::Sign | Self::Floor | Self::Ceiling | Self::Round | Self::Truncate | Self::Powi(0) => return None,
            Self::Powi(n @ i32::MIN) => x.number(n.into()) * x.binary(Binary::Pow, x.number(f64::from(n) - 1.0)),
            Self::Powi(n) => x.number(n.into()) * x.unary(Self::Powi(n - 1)),
        })
    }

    /// Holds every difference quotient within `x`, so it also serves at a kink. It is unbounded across a jump. Across a
    /// pole it means nothing, and callers must check [`Self::regularity`].
    pub fn slopes(self, x: Interval) -> Interval {
        let jumps = || self.facts().continuity == Continuity::Jumps && self.regularity(x) < Regularity::Continuous;
        match self {
            // These only ever step upward.
            Self::Sign | Self::Floor | Self::Ceiling | Self::Round | Self::Truncate if jumps() => {
                Interval::NON_NEGATIVE
            }
            _ if jumps() => Interval::ENTIRE,
            _ => self.derivative(x).unwrap_or(Interval::ZERO),
        }
    }

    /// Emits the values that it takes on `x`.
    pub fn forward(self, x: Interval, sink: &mut dyn Sink) {
        let image = match self {
            Self::Neg => -x,
            Self::Abs => x.abs(),
            Self::Sqrt => x.sqrt(),
            Self::Exp => EXP.image(x),
            Self::Log => LOG.image(x),
            Self::Sin => angle::sin(x),
            Self::Cos => angle::cos(x),
            Self::Tan => return angle::tan(x, sink),
            Self::Asin => ASIN.image(x),
            Self::Acos => ACOS.image(x),
            Self::Atan => ATAN.image(x),
            Self::Sinh => SINH.image(x),
            Self::Cosh => COSH.image(x.abs()),
            Self::Tanh => TANH.image(x),
            Self::Asinh => ASINH.image(x),
            Self::Acosh => ACOSH.image(x),
            Self::Atanh => ATANH.image(x),
            Self::Sign => {
                let signs = SIGNS.iter().filter(|(_, reals)| x.meets(*reals));
                return signs.for_each(|&(sign, _)| sink.push(Interval::point(sign)));
            }
            Self::Floor => return Staircase::Floor.forward(x, sink),
            Self::Ceiling => return Staircase::Ceiling.forward(x, sink),
            Self::Round => return Staircase::Round.forward(x, sink),
            Self::Truncate => return Staircase::Truncate.forward(x, sink),
            Self::Powi(n) => return power::powi(x, n, sink),
        };
        emit(sink, image);
    }

    /// Emits the members of `x` at which it can take a value in `z`.
    pub fn backward(self, z: Interval, x: Interval, sink: &mut dyn Sink) {
        let preimage = match self {
            Self::Neg => -z,
            Self::Abs => return emit_both_signs(sink, z.intersect(Interval::NON_NEGATIVE), x),
            Self::Sqrt => z.intersect(Interval::NON_NEGATIVE).square(),
            Self::Exp => LOG.image(z),
            Self::Log => EXP.image(z),
            Self::Sin => return angle::sin_backward(z, x, sink),
            Self::Cos => return angle::cos_backward(z, x, sink),
            Self::Tan => return angle::tan_backward(z, x, sink),
            Self::Asin => angle::sin(z.intersect(ASIN.range)),
            Self::Acos => angle::cos(z.intersect(ACOS.range)),
            Self::Atan => CENTRAL_TAN.image(z),
            Self::Sinh => ASINH.image(z),
            Self::Cosh => return emit_both_signs(sink, ACOSH.image(z), x),
            Self::Tanh => ATANH.image(z),
            Self::Asinh => SINH.image(z),
            Self::Acosh => COSH.image(z),
            Self::Atanh => TANH.image(z),
            Self::Sign => {
                let signs = SIGNS.iter().filter(|(sign, _)| z.contains(*sign));
                return signs.for_each(|&(_, reals)| emit(sink, x.intersect(reals)));
            }
            Self::Floor => Staircase::Floor.preimage(z),
            Self::Ceiling => Staircase::Ceiling.preimage(z),
            Self::Round => Staircase::Round.preimage(z),
            Self::Truncate => Staircase::Truncate.preimage(z),
            Self::Powi(n) => return power::powi_backward(z, x, n, sink),
        };
        emit(sink, x.intersect(preimage));
    }

    /// The hull of [`Self::forward`].
    #[inline(always)]
    pub fn forward_hull(self, x: Interval) -> Hull {
        match self {
            Self::Neg => Hull::whole(-x),
            Self::Sqrt => Hull::whole(x.sqrt()),
            Self::Powi(2) => Hull::whole(x.square()),
            Self::Exp => Hull::whole(EXP.image(x)),
            Self::Log => Hull::whole(LOG.image(x)),
            Self::Sin => Hull::whole(angle::sin(x)),
            Self::Cos => Hull::whole(angle::cos(x)),
            _ => Hull::of(|sink| self.forward(x, sink)),
        }
    }

    /// The hull of [`Self::backward`].
    #[inline(always)]
    pub fn backward_hull(self, z: Interval, x: Interval) -> Hull {
        match self {
            Self::Neg => Hull::whole(x.intersect(-z)),
            Self::Sqrt if z.lo() >= 0.0 => Hull::whole(x.intersect(z.square())),
            Self::Powi(2) => {
                let roots = z.sqrt();
                if x.lo() >= 0.0 {
                    Hull::whole(x.intersect(roots))
                } else {
                    Hull::of_pair(x.intersect(-roots), x.intersect(roots))
                }
            }
            _ => Hull::of(|sink| self.backward(z, x, sink)),
        }
    }

    /// What is certain about it over `x`.
    pub fn regularity(self, x: Interval) -> Regularity {
        match self {
            Self::Neg | Self::Exp | Self::Sin | Self::Cos | Self::Atan | Self::Powi(0..) => Regularity::Differentiable,
            Self::Sinh | Self::Cosh | Self::Tanh | Self::Asinh => Regularity::Differentiable,
            Self::Abs | Self::Sign if !x.contains(0.0) => Regularity::Differentiable,
            Self::Abs => Regularity::Continuous,
            Self::Sign if x == Interval::ZERO => Regularity::Continuous,
            Self::Sign => Regularity::Defined,
            Self::Sqrt => Regularity::within(x, Interval::NON_NEGATIVE),
            Self::Log => Regularity::within(x, LOG.domain),
            Self::Tan => Regularity::smooth_if(!angle::may_hold_pole(x)),
            Self::Asin | Self::Acos => Regularity::within(x, UNIT),
            Self::Acosh => Regularity::within(x, ACOSH.domain),
            Self::Atanh => Regularity::within(x, ATANH.domain),
            Self::Floor => Regularity::of_step(Staircase::Floor, x),
            Self::Ceiling => Regularity::of_step(Staircase::Ceiling, x),
            Self::Round => Regularity::of_step(Staircase::Round, x),
            Self::Truncate => Regularity::of_step(Staircase::Truncate, x),
            Self::Powi(_) => Regularity::smooth_if(!x.contains(0.0)),
        }
    }
}
