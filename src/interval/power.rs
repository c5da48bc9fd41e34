//! Whole powers, roots and real powers.

use super::arithmetic::{div, div_pieces, factor, factor_hull, mul_down, mul_up};
use super::elementary::LOG;
use super::round::{Bound, above, below};
use super::sink::{Capped, Each, emit, emit_both_signs, emit_family};
use super::{Hull, Interval, Sink};

/// `base^n` for `n ≥ 1` by repeated squaring. If the result is a double then so is every step.
#[inline(always)]
fn repeat(base: Bound, n: u32, multiply: impl Fn(Bound, Bound) -> Bound) -> Bound {
    (0..n.ilog2()).rev().fold(base, |power, bit| {
        let squared = multiply(power, power);
        if n >> bit & 1 == 1 { multiply(squared, base) } else { squared }
    })
}

/// Past this exponent the errors of repeated squaring outgrow those of a real power.
const SHORT_POWER: u32 = 6;

/// A lower bound on `base^n` for `base ≥ 0`, closed when exact.
fn power_down(base: f64, n: u32) -> Bound {
    let bound = repeat(Bound::closed(base), n, mul_down);
    if bound.open && n > SHORT_POWER { Bound::open(below(pxfm::f_pow(base, n.into())).value.max(0.0)) } else { bound }
}

/// An upper bound on `base^n` for `base ≥ 0`, closed when exact.
fn power_up(base: f64, n: u32) -> Bound {
    let bound = repeat(Bound::closed(base), n, mul_up);
    if bound.open && n > SHORT_POWER { above(pxfm::f_pow(base, n.into())) } else { bound }
}

/// The `n`th root of a finite `value > 0`, to about half a unit in the last place.
fn nearest_root(value: f64, n: u32) -> f64 {
    if n == 3 {
        return pxfm::f_cbrt(value);
    }
    // One Newton step undoes the rounding of 1/n.
    let n = f64::from(n);
    let guess = pxfm::f_pow(value, n.recip());
    let power = pxfm::f_pow(guess, n);
    if power.is_normal() { guess - guess * ((power - value) / power / n) } else { guess }
}

/// A bound on the `n`th root of `value ≥ 0`, below it for a `direction` of -1 and above for 1. Raising the bound to
/// the power again proves it.
fn root(value: f64, n: u32, direction: f64) -> Bound {
    if value == 0.0 || value.is_infinite() {
        return Bound::closed(value);
    }
    let mut root = nearest_root(value, n);
    let mut step = root - root.next_down();
    loop {
        let power = if direction < 0.0 { power_up(root, n) } else { power_down(root, n) };
        if (power.value - value) * direction >= 0.0 {
            return Bound { value: root, open: power.open || power.value != value };
        }
        root = (root + step * direction).max(0.0);
        step *= 2.0;
    }
}

/// The image of `x` under an odd, rising function, given bounds on it for arguments that are not negative.
fn odd_image(x: Interval, down: impl Fn(f64) -> Bound, up: impl Fn(f64) -> Bound) -> Interval {
    if x.is_empty() {
        return x;
    }
    let lo = if x.lo() >= 0.0 { down(x.lo()) } else { up(-x.lo()).negated() };
    let hi = if x.hi() >= 0.0 { up(x.hi()) } else { down(-x.hi()).negated() };
    Interval::between(lo.opened_if(x.lo_open()), hi.opened_if(x.hi_open()))
}

/// `x^n` for `n ≥ 1`.
fn natural_power(x: Interval, n: u32) -> Interval {
    let x = if n.is_multiple_of(2) { x.abs() } else { x };
    odd_image(x, |base| power_down(base, n), |base| power_up(base, n))
}

/// The members of `x` whose `n`th power, for `n ≥ 1`, is in `z`.
fn natural_roots(z: Interval, x: Interval, n: u32, sink: &mut dyn Sink) {
    let roots = |z| odd_image(z, |value| root(value, n, -1.0), |value| root(value, n, 1.0));
    match n {
        1 => emit(sink, x.intersect(z)),
        2 => emit_both_signs(sink, z.sqrt(), x),
        _ if n.is_multiple_of(2) => emit_both_signs(sink, roots(z.intersect(Interval::NON_NEGATIVE)), x),
        _ => emit(sink, x.intersect(roots(z))),
    }
}

pub(super) fn powi(x: Interval, n: i32, sink: &mut dyn Sink) {
    match n {
        _ if x.is_empty() => {}
        0 => sink.push(Interval::ONE),
        1.. => sink.push(natural_power(x, n.unsigned_abs())),
        _ => div(Interval::ONE, natural_power(x, n.unsigned_abs()), sink),
    }
}

pub(super) fn powi_backward(z: Interval, x: Interval, n: i32, sink: &mut dyn Sink) {
    match n {
        0 if z.contains(1.0) => emit(sink, x),
        0 => {}
        1.. => natural_roots(z, x, n.unsigned_abs(), sink),
        _ => {
            for power in div_pieces(Interval::ONE, z) {
                natural_roots(power, x, n.unsigned_abs(), sink);
            }
        }
    }
}

/// The exponent as a machine integer, when it is exactly one.
pub(super) fn as_exponent(y: Interval) -> Option<i32> {
    y.as_point().map(|y| (y, y as i32)).filter(|&(y, n)| f64::from(n) == y).map(|(_, n)| n)
}

/// `x^y` for a finite `x > 0`, when a few exact square roots and a whole power give it exactly.
fn exact_power(x: f64, y: f64) -> Option<f64> {
    let (mut base, mut exponent) = (Interval::point(x), y);
    for _ in 0..4 {
        if let Some(n) = as_exponent(Interval::point(exponent)) {
            return Hull::of(|sink| powi(base, n, sink)).interval.as_point();
        }
        (base, exponent) = (Interval::point(base.sqrt().as_point()?), exponent * 2.0);
    }
    None
}

/// `x^y` over the members of `x` above zero. It is monotone in each argument, so the corners bound it.
fn positive_power(x: Interval, y: Interval) -> Interval {
    let x = x.intersect(Interval::POSITIVE);
    if x.is_empty() || y.is_empty() {
        return Interval::EMPTY;
    }
    let attains_one = x.contains(1.0) || y.contains(0.0);
    let (mut from, mut to) = (Interval::EMPTY, Interval::EMPTY);
    for base in [x.lower(), x.upper()].into_iter().take(if x.as_point().is_some() { 1 } else { 2 }) {
        for exponent in [y.lower(), y.upper()].into_iter().take(if y.as_point().is_some() { 1 } else { 2 }) {
            let (lo, hi) = if base.value == 1.0 || exponent.value == 0.0 {
                let one = Bound { value: 1.0, open: !attains_one };
                (one, one)
            } else if let Some(value) = exact_power(base.value, exponent.value).filter(|&value| value > 0.0) {
                let exact = Bound { value, open: base.open || exponent.open };
                (exact, exact)
            } else {
                let value = pxfm::f_pow(base.value.abs(), exponent.value);
                (below(value), above(value))
            };
            from = from.hull(Interval::between(lo, Bound::open(f64::INFINITY)));
            to = to.hull(Interval::between(Bound::open(f64::NEG_INFINITY), hi));
        }
    }
    from.intersect(to).intersect(Interval::POSITIVE)
}

/// The members of `x` above zero that give a member of `z` when raised to one of `y`.
fn positive_bases(z: Interval, x: Interval, y: Interval) -> [Interval; 2] {
    if z.contains(1.0) && y.contains(0.0) {
        return [x.intersect(Interval::POSITIVE), Interval::EMPTY];
    }
    div_pieces(Interval::ONE, y).map(|inverse| x.intersect(positive_power(z, inverse)))
}

/// The powers of zero, each with the exponents that give it.
const POWERS_OF_ZERO: [(f64, Interval); 2] = [(0.0, Interval::POSITIVE), (1.0, Interval::ZERO)];

/// The whole powers or roots of a wide interval soon overlap, so listing many is slow and shows no gap.
fn for_powers_of(operand: Interval, sink: &mut dyn Sink) -> Capped<'_> {
    let is_narrow = operand.width() <= 1e-3 * operand.magnitude() && operand.is_bounded();
    Capped(sink, if is_narrow { usize::MAX } else { 16 })
}

pub(super) fn pow(x: Interval, y: Interval, sink: &mut dyn Sink) {
    if let Some(n) = as_exponent(y) {
        return powi(x, n, sink);
    }
    let negative = x.intersect(Interval::NEGATIVE);
    if !negative.is_empty() {
        emit_family(&mut for_powers_of(negative, sink), y, &|exponents| match as_exponent(exponents) {
            Some(n) => Hull::of(|sink| powi(negative, n, sink)).interval,
            None => {
                let magnitudes = positive_power(-negative, exponents);
                magnitudes.hull(-magnitudes)
            }
        });
    }
    for (power, exponents) in POWERS_OF_ZERO {
        if x.contains(0.0) && y.meets(exponents) {
            sink.push(Interval::point(power));
        }
    }
    emit(sink, positive_power(x, y));
}

/// The members of `x` that give a member of `z` when raised to one of `y`.
pub(super) fn pow_base(z: Interval, x: Interval, y: Interval, sink: &mut dyn Sink) {
    if let Some(n) = as_exponent(y) {
        return powi_backward(z, x, n, sink);
    }
    let negative = x.intersect(Interval::NEGATIVE);
    if !negative.is_empty() {
        emit_family(&mut for_powers_of(z, sink), y, &|exponents| match as_exponent(exponents) {
            Some(n) => Hull::of(|sink| powi_backward(z, negative, n, sink)).interval,
            None => {
                let [first, second] = positive_bases(z.abs(), -negative, exponents);
                -first.hull(second)
            }
        });
    }
    if x.contains(0.0) && POWERS_OF_ZERO.iter().any(|&(power, exponents)| z.contains(power) && y.meets(exponents)) {
        sink.push(Interval::ZERO);
    }
    for piece in positive_bases(z, x, y) {
        emit(sink, piece);
    }
}

/// The members of `y` that raise one of `x` to a member of `z`.
pub(super) fn pow_exponent(z: Interval, x: Interval, y: Interval, sink: &mut dyn Sink) {
    let negative = x.intersect(Interval::NEGATIVE);
    if !negative.is_empty() {
        let candidates = factor_hull(LOG.image(z.abs()), y, LOG.image(-negative)).interval;
        emit_family(sink, candidates, &|exponents| {
            let mut possible = false;
            pow(negative, exponents, &mut Each(|power| possible |= z.meets(power)));
            if possible { exponents } else { Interval::EMPTY }
        });
    }
    for (power, exponents) in POWERS_OF_ZERO {
        if x.contains(0.0) && z.contains(power) {
            emit(sink, y.intersect(exponents));
        }
    }
    factor(LOG.image(z), y, LOG.image(x), sink);
}
