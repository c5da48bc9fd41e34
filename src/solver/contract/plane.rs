//! Linear enclosures of single operations.
//!
//! Any slope will do for soundness, because the remainder is bounded for the slope that was chosen.

use crate::interval::{Binary, Curvature, Regularity, Unary};
use crate::solver::numeric::Span;
use crate::solver::system::{derivative, entropy, image, partials};

/// Over a range narrower than this share of its size, a secant's slope is mostly rounding error.
const LEAST_SECANT: f64 = 1e-7;
/// A tangent at the very end of a range may be vertical, so its point moves this share of the way to the middle.
const INSET: f64 = 1e-4;
/// The same for `x log x`, whose slope grows only as a logarithm.
const ENTROPY_INSET: f64 = 1e-9;
/// `x log x` gets no plane on a range that ends below the first of these, and no tangent below the second. That keeps
/// both clear of underflow.
const ENTROPY_LEAST_END: f64 = 1e-200;
const ENTROPY_LEAST_TANGENT: f64 = 1e-250;
/// The slopes of `max` are multiples of the reciprocal of this, so that they add up to 1 exactly.
const SHARE_GRID: f64 = 1024.0;

/// The result lies in `offset + slopes[0] * (x - x.mid()) + slopes[1] * (y - y.mid())`.
#[derive(Clone, Copy, Debug)]
pub struct Plane {
    pub slopes: [f64; 2],
    pub offset: Span,
}

/// Where a plane should be tight.
#[derive(Clone, Copy, Debug)]
pub enum Aim {
    /// On both sides, over the whole box.
    Everywhere,
    /// On one side, at these values of the operands.
    At { point: [f64; 2], below: bool },
}

impl Plane {
    pub fn flat(range: Span) -> Self {
        Self { slopes: [0.0; 2], offset: range }
    }

    /// A plane for `z = function(x)`, given ranges of both.
    pub fn unary(function: Unary, x: Span, z: Span, aim: Aim) -> Self {
        let sloped = match function {
            _ if !x.is_bounded() || x.is_point() => None,
            Unary::Powi(2) => Some(square(x, aim)),
            _ if function.regularity(x.interval()) < Regularity::Continuous => None,
            _ => line(function, x, aim),
        };
        Self::better(sloped.map(|(slope, offset)| Self { slopes: [slope, 0.0], offset }), z, aim)
    }

    /// A plane for `z = x log x`, which is convex: it lies above each tangent, and below the higher of its ends.
    pub fn entropy(x: Span, z: Span, aim: Aim) -> Self {
        let sloped = (x.is_bounded() && x.lo >= 0.0 && x.hi > ENTROPY_LEAST_END).then(|| {
            let (mid, first, last) = (x.mid(), entropy::at(x.lo), entropy::at(x.hi));
            let touching = match aim {
                Aim::At { point, below: true } => point[0] + (mid - point[0]) * ENTROPY_INSET,
                _ if x.width() > LEAST_SECANT * x.hi => pxfm::f_exp((last.mid() - first.mid()) / x.width() - 1.0),
                _ => mid,
            };
            let t = x.clamp(touching.max(ENTROPY_LEAST_TANGENT));
            let slopes = entropy::slope(Span::point(t));
            let excess = |value: Span, point: f64| value - (Span::point(point) - mid) * slopes.mid();
            let tangent = excess(entropy::at(t), t) + (slopes - slopes.mid()) * (x - t);
            Self { slopes: [slopes.mid(), 0.0], offset: tangent.hull(excess(first, x.lo)).hull(excess(last, x.hi)) }
        });
        Self::better(sloped, z, aim)
    }

    /// A plane for `z = function(x, y)`, given ranges of all three.
    pub fn binary(function: Binary, x: Span, y: Span, z: Span, aim: Aim) -> Self {
        let sloped = match function {
            _ if !x.is_bounded() || !y.is_bounded() => None,
            Binary::Mul => Some(product(x, y, aim)),
            Binary::Div => quotient(x, y, z, aim),
            Binary::Max => Some(greater(x, y, aim)),
            Binary::Min => {
                let Self { slopes, offset } = greater(-x, -y, aim.mirrored());
                Some(Self { slopes, offset: -offset })
            }
            _ => mean_value(function, x, y),
        };
        Self::better(sloped, z, aim)
    }

    fn better(sloped: Option<Self>, range: Span, aim: Aim) -> Self {
        let usable = |plane: &Self| plane.offset.is_bounded() && (plane.slopes[0] + plane.slopes[1]).is_finite();
        let tighter = |plane: &Self| !matches!(aim, Aim::Everywhere) || plane.offset.width() < range.width();
        sloped.filter(usable).filter(tighter).unwrap_or(Self::flat(range))
    }
}

impl Aim {
    /// The same aim with every sign reversed.
    fn mirrored(self) -> Self {
        match self {
            Self::Everywhere => self,
            Self::At { point, below } => Self::At { point: point.map(|x| -x), below: !below },
        }
    }
}

/// `x² = t² + 2t(x - t) + (x - t)²` for any `t`. The middle gives the secant's slope.
fn square(x: Span, aim: Aim) -> (f64, Span) {
    let mid = x.mid();
    let t = if let Aim::At { point, below: true } = aim { x.clamp(point[0]) } else { mid };
    let reach = (x - t).magnitude();
    let tangent = (Span::point(2.0 * mid) - t) * t;
    (2.0 * t, tangent + Span::new(0.0, reach) * reach)
}

fn line(function: Unary, x: Span, aim: Aim) -> Option<(f64, Span)> {
    let at = |point: f64| image(function, Span::point(point));
    let (mid, first, last) = (x.mid(), at(x.lo), at(x.hi));
    let bends = function.facts().curvature;
    let bend = |part: Span| bends.map(|bends| bends[usize::from(part.hi > 0.0)]);
    let inflects = x.lo < 0.0 && x.hi > 0.0 && (function == Unary::Abs || bends.is_some_and(|[a, b]| a != b));
    let tangent_at = match aim {
        Aim::At { point, below } if !inflects || function == Unary::Abs => {
            let wanted = if below { Curvature::Convex } else { Curvature::Concave };
            (bend(x) == Some(wanted)).then(|| x.clamp(point[0] + (mid - point[0]) * INSET))
        }
        _ => None,
    };
    let slope = match tangent_at {
        None if x.width() > LEAST_SECANT * x.magnitude() => (last.mid() - first.mid()) / x.width(),
        _ => derivative(function, Span::point(tangent_at.unwrap_or(mid))).mid(),
    };
    if !slope.is_finite() {
        return None;
    }
    let excess = |value: Span, point: f64| value - (Span::point(point) - mid) * slope;
    let ends = excess(first, x.lo).hull(excess(last, x.hi));
    // A convex function lies above each tangent, and below the higher of its ends.
    let bulge = |part: Span| {
        let t = tangent_at.unwrap_or_else(|| touching_point(function, slope, part));
        let tangent = excess(at(t), t) + (derivative(function, Span::point(t)) - slope) * (part - t);
        Span::point(if bend(part) == Some(Curvature::Convex) {
            tangent.lo.min(ends.lo)
        } else {
            tangent.hi.max(ends.hi)
        })
    };
    let offset = match function {
        Unary::Abs if inflects => ends.hull(excess(Span::ZERO, 0.0)),
        _ if inflects => {
            ends.hull(excess(at(0.0), 0.0)).hull(bulge(Span::new(x.lo, 0.0))).hull(bulge(Span::new(0.0, x.hi)))
        }
        _ if bends.is_some() => ends.hull(bulge(x)),
        // A function strays from its secant by at most an eighth of the squared width times its second derivative.
        Unary::Sin | Unary::Cos | Unary::Tan => {
            let (value, width) = (image(function, x), (Span::point(x.hi) - x.lo).hi);
            let second = if function == Unary::Tan { value * (value * value + Span::ONE) * 2.0 } else { -value };
            ends - second * (Span::new(0.0, width) * width * 0.125)
        }
        _ => return None,
    };
    Some((slope, offset))
}

/// Roughly where in `x`, over which its curvature does not change, a function has this slope. Any point is sound,
/// and a better one only gives a tighter plane.
fn touching_point(function: Unary, slope: f64, x: Span) -> f64 {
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

/// The corner at which McCormick's plane for `x * y` is tighter at `point`.
fn corner(x: Span, y: Span, point: [f64; 2], below: bool) -> (f64, f64) {
    let (along_x, along_y) = ((point[0] - x.lo) * y.width(), (point[1] - y.lo) * x.width());
    match below {
        true if along_x + along_y < x.width() * y.width() => (x.lo, y.lo),
        true => (x.hi, y.hi),
        false if along_x < along_y => (x.lo, y.hi),
        false => (x.hi, y.lo),
    }
}

/// `x y = a b + b (x - a) + a (y - b) + (x - a)(y - b)` for any `a` and `b`.
fn product(x: Span, y: Span, aim: Aim) -> Plane {
    let ((x_mid, x_radius), (y_mid, y_radius)) = (x.ball(), y.ball());
    let Aim::At { point, below } = aim else {
        let offset = Span::point(x_mid) * y_mid + Span::within(x_radius) * y_radius;
        return Plane { slopes: [y_mid, x_mid], offset };
    };
    let (a, b) = corner(x, y, point, below);
    Plane { slopes: [b, a], offset: Span::point(x_mid) * b + (Span::point(y_mid) - b) * a + (x - a) * (y - b) }
}

/// The plane for `x = z * y`, solved for `z`.
fn quotient(x: Span, y: Span, z: Span, aim: Aim) -> Option<Plane> {
    if y.contains(0.0) || !z.is_bounded() {
        return None;
    }
    let (a, b) = match aim {
        Aim::Everywhere => (z.mid(), y.mid()),
        Aim::At { point, below } => corner(z, y, [point[0] / point[1], point[1]], below != (y.lo > 0.0)),
    };
    let inverse = image(Unary::Powi(-1), Span::point(b));
    let (by_x, by_y) = (inverse, inverse * -a);
    let slopes = [by_x.mid(), by_y.mid()];
    let centre = (Span::point(x.mid()) - (Span::point(y.mid()) - b) * a - (z - a) * (y - b)) * inverse;
    Some(Plane { slopes, offset: centre + (by_x - slopes[0]) * (x - x.mid()) + (by_y - slopes[1]) * (y - y.mid()) })
}

/// `max(x, y) = y + s d + (max(d, 0) - s d)`, where `d = x - y` and `s` is between 0 and 1.
fn greater(x: Span, y: Span, aim: Aim) -> Plane {
    let d = x - y;
    let share = match aim {
        Aim::At { point, below: true } => f64::from(point[0] > point[1]),
        _ if d.lo >= 0.0 => 1.0,
        _ => ((d.hi / d.width()).clamp(0.0, 1.0) * SHARE_GRID).round() / SHARE_GRID,
    };
    let most = (d * -share).hi.max((d * (1.0 - share)).hi).max(0.0);
    let centre = Span::point(x.mid()) * share + Span::point(y.mid()) * (1.0 - share);
    Plane { slopes: [share, 1.0 - share], offset: centre + Span::new(0.0, most) }
}

fn mean_value(function: Binary, x: Span, y: Span) -> Option<Plane> {
    if function.regularity(x.interval(), y.interval()) < Regularity::Continuous {
        return None;
    }
    let [by_x, by_y] = partials(function, x, y);
    let slopes = [by_x.mid(), by_y.mid()];
    let centre = function.forward_hull(Span::point(x.mid()).interval(), Span::point(y.mid()).interval());
    let rest = (by_x - slopes[0]) * (x - x.mid()) + (by_y - slopes[1]) * (y - y.mid());
    Some(Plane { slopes, offset: Span::around(centre.interval) + rest })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::interval::Interval;
    use crate::support::random::Random;

    fn range(random: &mut Random) -> (Span, f64) {
        let scale = [1e-9, 1e-3, 1.0, 1.0, 8.0, 1e4][random.below(6)];
        let lo = (random.unit() - 0.5) * [0.0, 2.0, 2.0, 20.0][random.below(4)];
        let range = Span::new(lo, lo + scale * random.unit());
        (range, range.clamp(lo + range.width() * (1.2 * random.unit() - 0.1)))
    }

    fn aim(random: &mut Random, x: Span, y: Span) -> Aim {
        let point = [x, y].map(|range| range.lo + range.width() * random.unit());
        [Aim::Everywhere, Aim::At { point, below: true }, Aim::At { point, below: false }][random.below(3)]
    }

    fn holds(plane: Plane, operands: [(Span, f64); 2], value: Interval) -> bool {
        let rise = |at: usize| (Span::point(operands[at].1) - operands[at].0.mid()) * plane.slopes[at];
        value.is_empty() || value.meets((plane.offset + rise(0) + rise(1)).interval())
    }

    #[test]
    fn every_plane_holds_its_function() {
        let mut random = Random::new(7);
        let powers = [-3, -2, -1, 2, 3, 4, 5].map(Unary::Powi);
        for _ in 0..3000 {
            let ((x, a), (y, b)) = (range(&mut random), range(&mut random));
            let aim = aim(&mut random, x, y);
            for function in Unary::NAMED.map(|(_, function)| function).into_iter().chain(powers) {
                let plane = Plane::unary(function, x, image(function, x), aim);
                let value = function.forward_hull(Interval::point(a)).interval;
                assert!(holds(plane, [(x, a), (y, b)], value), "{function:?} on {x:?} at {a}: {plane:?}");
            }
            let value = Unary::Log.forward_hull(Interval::point(a)).interval * Interval::point(a);
            assert!(
                holds(Plane::entropy(x, entropy::range(x), aim), [(x, a), (y, b)], value),
                "x log x on {x:?} at {a}"
            );
            for (_, function) in Binary::NAMED {
                let z = Span::around(function.forward_hull(x.interval(), y.interval()).interval);
                let plane = Plane::binary(function, x, y, z, aim);
                let value = function.forward_hull(Interval::point(a), Interval::point(b)).interval;
                assert!(holds(plane, [(x, a), (y, b)], value), "{function:?} on {x:?}, {y:?} at {a}, {b}: {plane:?}");
            }
        }
    }
}
