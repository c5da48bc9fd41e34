//! The periodic functions, and the angle of a point.

use std::f64::consts::{FRAC_1_PI, PI};

use super::arithmetic::factor;
use super::elementary::{ACOS, ASIN, ATAN, Function, Slope, UNIT};
use super::round::{Bound, TO_WHOLE, above, below};
use super::sink::{emit, emit_family};
use super::steps::floor;
use super::{Interval, Sink};

const SIN: Function = Function { nearest: pxfm::f_sin, exact_at: 0.0 };
const COS: Function = Function { nearest: pxfm::f_cos, exact_at: 0.0 };
const TAN: Function = Function { nearest: pxfm::f_tan, exact_at: 0.0 };
const HALF: Interval = Interval::point(0.5);

fn is_even(whole: f64) -> bool {
    whole.abs() >= 1e18 || whole as i64 & 1 == 0
}

/// `x` in half turns, counted so that a tangent has its poles at the whole numbers.
fn tangent_phase(x: Interval) -> Interval {
    x / Interval::PI - HALF
}

pub(super) fn sin(x: Interval) -> Interval {
    wave(&SIN, x, 0.5)
}

pub(super) fn cos(x: Interval) -> Interval {
    wave(&COS, x, 0.0)
}

/// The whole numbers just below the least and the greatest phase `x/π - shift`, when rounding leaves no doubt of them.
fn plain_half_turns(x: Interval, shift: f64) -> Option<(f64, f64)> {
    let floor = |end: f64| {
        let phase = end * FRAC_1_PI - shift;
        let whole = (phase - 0.5 + TO_WHOLE) - TO_WHOLE;
        (phase.abs() < 1e6 && (1e-9..1.0 - 1e-9).contains(&(phase - whole))).then_some(whole)
    };
    floor(x.lo()).zip(floor(x.hi()))
}

/// The image under a wave that is 1 where the phase `x/π - shift` is even and -1 where it is odd.
fn wave(function: &Function, x: Interval, shift: f64) -> Interval {
    if x.is_empty() {
        return x;
    }
    let (half_turn, turning_points) = match plain_half_turns(x, shift) {
        Some((first, last)) => (first, Interval::closed(first + 1.0, last)),
        None => {
            let phase = x / Interval::PI - Interval::point(shift);
            (phase.lo().floor(), phase.whole_numbers())
        }
    };
    let image = if turning_points.is_empty() || x.as_point().is_some() {
        function.over(x, if is_even(half_turn) { Slope::Falling } else { Slope::Rising })
    } else if let Some(turning_point) = turning_points.as_point() {
        let ends = [x.lower(), x.upper()].map(|end| function.at(end));
        if is_even(turning_point) {
            Interval::between(ends[0].0, Bound::closed(2.0)).hull(Interval::between(ends[1].0, Bound::closed(2.0)))
        } else {
            Interval::between(Bound::closed(-2.0), ends[0].1).hull(Interval::between(Bound::closed(-2.0), ends[1].1))
        }
    } else {
        UNIT
    };
    image.intersect(UNIT)
}

/// Whether `x` may hold a pole of the tangent. No double is one.
pub(super) fn may_hold_pole(x: Interval) -> bool {
    x.as_point().is_none() && !tangent_phase(x).whole_numbers().is_empty()
}

pub(super) fn tan(x: Interval, sink: &mut dyn Sink) {
    if x.is_empty() {
    } else if !may_hold_pole(x) {
        emit(sink, TAN.over(x, Slope::Rising));
    } else if tangent_phase(x).whole_numbers().as_point().is_some() {
        emit(sink, Interval::between(Bound::open(f64::NEG_INFINITY), TAN.at(x.upper()).1));
        emit(sink, Interval::between(TAN.at(x.lower()).0, Bound::open(f64::INFINITY)));
    } else {
        emit(sink, Interval::ENTIRE);
    }
}

/// The numbers `k` of the branches from `kπ - π/2` to `kπ + π/2` that cover `x`.
fn centred_branches(x: Interval) -> Interval {
    floor(x / Interval::PI + HALF)
}

pub(super) fn sin_backward(z: Interval, x: Interval, sink: &mut dyn Sink) {
    if UNIT.is_subset(z) {
        return emit(sink, x);
    }
    let angle = ASIN.image(z);
    emit_family(sink, centred_branches(x), &|k| {
        let offset = match k.as_point() {
            Some(k) if is_even(k) => angle,
            Some(_) => -angle,
            None => angle.hull(-angle),
        };
        x.intersect(k * Interval::PI + offset)
    });
}

pub(super) fn cos_backward(z: Interval, x: Interval, sink: &mut dyn Sink) {
    if UNIT.is_subset(z) {
        return emit(sink, x);
    }
    let angle = ACOS.image(z);
    emit_family(sink, floor(x / Interval::PI), &|k| {
        let falling = || k * Interval::PI + angle;
        let rising = || (k + Interval::ONE) * Interval::PI - angle;
        x.intersect(match k.as_point() {
            Some(k) if is_even(k) => falling(),
            Some(_) => rising(),
            None => falling().hull(rising()),
        })
    });
}

pub(super) fn tan_backward(z: Interval, x: Interval, sink: &mut dyn Sink) {
    if z == Interval::ENTIRE {
        return emit(sink, x);
    }
    let angle = ATAN.image(z);
    emit_family(sink, centred_branches(x), &|k| x.intersect(k * Interval::PI + angle));
}

/// The angles of the points above the horizontal axis.
const UPPER_ANGLES: Interval = Interval::open(0.0, Interval::PI.hi());

/// The angles of the points `(x, y)` with `y` above zero.
fn upper_angles(y: Interval, x: Interval) -> Interval {
    let y = y.intersect(Interval::POSITIVE);
    if y.is_empty() || x.is_empty() {
        return Interval::EMPTY;
    }
    let least = pxfm::f_atan2(if x.hi() > 0.0 { y.lo() } else { y.hi() }, x.hi());
    let greatest = pxfm::f_atan2(if x.lo() < 0.0 { y.lo() } else { y.hi() }, x.lo());
    Interval::between(below(least), above(greatest)).intersect(UPPER_ANGLES)
}

/// The two halves of the horizontal axis, each with its angle. The origin has none.
const AXIS: [(Interval, Interval); 2] = [(Interval::POSITIVE, Interval::ZERO), (Interval::NEGATIVE, Interval::PI)];

pub(super) fn atan2(y: Interval, x: Interval, sink: &mut dyn Sink) {
    emit(sink, -upper_angles(-y, x));
    for (half, angle) in AXIS {
        if y.contains(0.0) && x.meets(half) {
            sink.push(angle);
        }
    }
    emit(sink, upper_angles(y, x));
}

/// The ratios `x / y` of the points above the axis whose angle is in `z`.
fn upper_cotangents(z: Interval) -> Interval {
    let z = z.intersect(UPPER_ANGLES);
    if z.is_empty() {
        return z;
    }
    let at = |angle| cos(Interval::point(angle)) / sin(Interval::point(angle));
    let from = if z.hi() > PI { Interval::ENTIRE } else { at(z.hi()).and_above() };
    let to = if z.lo() == 0.0 { Interval::ENTIRE } else { at(z.lo()).and_below() };
    from.intersect(to)
}

/// The members of `y` that make an angle in `z` with one of `x`.
pub(super) fn atan2_ordinate(z: Interval, y: Interval, x: Interval, sink: &mut dyn Sink) {
    factor(x, y.intersect(Interval::NEGATIVE), -upper_cotangents(-z), sink);
    if y.contains(0.0) && AXIS.iter().any(|&(half, angle)| x.meets(half) && z.meets(angle)) {
        sink.push(Interval::ZERO);
    }
    factor(x, y.intersect(Interval::POSITIVE), upper_cotangents(z), sink);
}

/// The members of `x` that make an angle in `z` with one of `y`.
pub(super) fn atan2_abscissa(z: Interval, y: Interval, x: Interval, sink: &mut dyn Sink) {
    for (z, y) in [(-z, -y), (z, y)] {
        emit(sink, x.intersect(y.intersect(Interval::POSITIVE) * upper_cotangents(z)));
    }
    for (half, angle) in AXIS {
        if y.contains(0.0) && z.meets(angle) {
            emit(sink, x.intersect(half));
        }
    }
}
