//! What the search knows of each function beyond its values: slopes and curvature.
//!
//! A slope here holds every difference quotient within the range, so it also serves at a kink. It is unbounded across
//! a step. Across a pole it means nothing, and callers must check [`Unary::regularity`].

use crate::interval::{Binary, Interval, Regularity, Unary};
use crate::solver::numeric::Span;

/// The values of a function over a range. Where it has none, the result claims nothing.
#[inline]
pub fn image(function: Unary, x: Span) -> Span {
    Span::around(function.forward_hull(x.interval()).interval)
}

/// The slopes of a function over a range.
pub fn derivative(function: Unary, x: Span) -> Span {
    if function == Unary::Powi(2) {
        return x * 2.0;
    }
    let (x, one) = (x.interval(), Interval::ONE);
    let of = |function: Unary, x: Interval| function.forward_hull(x).interval;
    Span::around(match function {
        Unary::Neg => -one,
        Unary::Abs if x.lo() >= 0.0 && x.hi() > 0.0 => one,
        Unary::Abs if x.hi() <= 0.0 && x.lo() < 0.0 => -one,
        Unary::Abs => Interval::closed(-1.0, 1.0),
        Unary::Sqrt => Interval::point(0.5) / x.sqrt(),
        Unary::Exp => of(Unary::Exp, x),
        Unary::Log => one / x.intersect(Interval::POSITIVE),
        Unary::Sin => of(Unary::Cos, x),
        Unary::Cos => -of(Unary::Sin, x),
        Unary::Tan => one + of(Unary::Tan, x).square(),
        Unary::Asin => one / (one - x.square()).sqrt(),
        Unary::Acos => -one / (one - x.square()).sqrt(),
        Unary::Atan => one / (one + x.square()),
        Unary::Sinh => of(Unary::Cosh, x),
        Unary::Cosh => of(Unary::Sinh, x),
        Unary::Tanh => one / of(Unary::Cosh, x).square(),
        Unary::Asinh => one / (x.square() + one).sqrt(),
        Unary::Acosh => one / (x.square() - one).sqrt(),
        Unary::Atanh => one / (one - x.square()).intersect(Interval::POSITIVE),
        Unary::Powi(0) => Interval::ZERO,
        Unary::Powi(n) => {
            n.checked_sub(1).map_or(Interval::ENTIRE, |lower| Interval::point(n.into()) * of(Unary::Powi(lower), x))
        }
        Unary::Sign | Unary::Floor | Unary::Ceiling | Unary::Round | Unary::Truncate => {
            if function.regularity(x) >= Regularity::Continuous { Interval::ZERO } else { Interval::NON_NEGATIVE }
        }
    })
}

/// The slopes of a function of two reals in each of them, over a box.
pub fn partials(function: Binary, left: Span, right: Span) -> [Span; 2] {
    if function == Binary::Mul {
        return [right, left];
    }
    let (x, y, one, zero) = (left.interval(), right.interval(), Interval::ONE, Interval::ZERO);
    let power = |exponent: Interval| Binary::Pow.forward_hull(x, exponent).interval;
    let is_smooth = || function.regularity(x, y) >= Regularity::Continuous;
    let slopes = match function {
        Binary::Add => [one, one],
        Binary::Sub => [one, -one],
        Binary::Mul => [y, x],
        Binary::Div => [one / y, -x / y.square()],
        Binary::Pow if x.lo() >= 0.0 => [y * power(y - one), power(y) * Unary::Log.forward_hull(x).interval],
        Binary::Min | Binary::Max if x.meets(y) => [Interval::closed(0.0, 1.0); 2],
        Binary::Min | Binary::Max if (x.hi() < y.lo()) == (function == Binary::Min) => [one, zero],
        Binary::Min | Binary::Max => [zero, one],
        Binary::Atan2 if is_smooth() => [y, -x].map(|part| part / (x.square() + y.square())),
        Binary::Mod if is_smooth() => [one, -Unary::Floor.forward_hull(x / y).interval],
        Binary::IntDiv if is_smooth() => [zero, zero],
        Binary::Pow | Binary::Atan2 | Binary::Mod | Binary::IntDiv => [Interval::ENTIRE; 2],
    };
    slopes.map(Span::around)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Curvature {
    Convex,
    Concave,
}

/// How a function bends below zero and above it, where it is continuous. Periodic functions and steps have no entry.
pub fn curvature(function: Unary) -> Option<[Curvature; 2]> {
    use Curvature::{Concave, Convex};
    Some(match function {
        Unary::Neg | Unary::Abs | Unary::Exp | Unary::Cosh => [Convex, Convex],
        Unary::Powi(n) if n % 2 == 0 => [Convex, Convex],
        Unary::Sqrt | Unary::Log | Unary::Acosh => [Concave, Concave],
        Unary::Powi(_) | Unary::Asin | Unary::Sinh | Unary::Atanh => [Concave, Convex],
        Unary::Acos | Unary::Atan | Unary::Tanh | Unary::Asinh => [Convex, Concave],
        Unary::Sin | Unary::Cos | Unary::Tan => return None,
        Unary::Sign | Unary::Floor | Unary::Ceiling | Unary::Round | Unary::Truncate => return None,
    })
}

/// Roughly where in `x`, over which its curvature does not change, a function has this slope.
pub fn touching_point(function: Unary, slope: f64, x: Span) -> f64 {
    let side = |distance: f64| distance.copysign(x.mid());
    let point = match function {
        Unary::Exp => pxfm::f_log(slope),
        Unary::Log => 1.0 / slope,
        Unary::Sqrt => 0.25 / (slope * slope),
        Unary::Sinh => side(pxfm::f_acosh(slope.max(1.0))),
        Unary::Cosh => pxfm::f_asinh(slope),
        Unary::Atan => side((1.0 / slope - 1.0).sqrt()),
        Unary::Tanh => side(pxfm::f_atanh((1.0 - slope).sqrt())),
        Unary::Powi(-1) => side((-1.0 / slope).sqrt()),
        Unary::Powi(3) => side((slope / 3.0).sqrt()),
        Unary::Powi(n) => {
            let size = pxfm::f_pow((slope / f64::from(n)).abs(), 1.0 / (f64::from(n) - 1.0));
            if n > 0 && n % 2 == 0 { size.copysign(slope) } else { side(size) }
        }
        _ => x.mid(),
    };
    if point.is_finite() { x.clamp(point) } else { x.mid() }
}
