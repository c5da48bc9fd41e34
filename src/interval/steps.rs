//! Functions with jumps: signs, roundings to whole numbers, remainders and whole quotients.

use super::arithmetic::{div_pieces, divisor, factor_hull};
use super::sink::{emit, emit_family};
use super::{Interval, Sink};

const HALF: Interval = Interval::point(0.5);
const FRACTION: Interval = Interval::new(0.0, false, 1.0, true);

impl Interval {
    /// The hull of the whole numbers among its members. An end past 2^53 may stay open.
    pub fn whole_numbers(self) -> Self {
        let least = |x: Self| {
            let lo = x.lo().ceil();
            if lo.is_infinite() {
                x.and_above()
            } else if x.lo_open() && lo == x.lo() {
                (Self::point(lo) + Self::ONE).and_above()
            } else {
                Self::point(lo).and_above()
            }
        };
        least(self).intersect(-least(-self))
    }
}

pub(super) fn floor(x: Interval) -> Interval {
    Interval::closed(x.lo().floor(), f64::INFINITY).intersect(x.and_below().whole_numbers())
}

/// A way to round to a whole number.
#[derive(Clone, Copy)]
pub(super) enum Staircase {
    Floor,
    Ceiling,
    /// To the nearest, with halves away from zero.
    Round,
    Truncate,
}

/// The image of `x` under the odd function that is `right_half` from zero up.
fn mirrored(x: Interval, right_half: impl Fn(Interval) -> Interval) -> Interval {
    let half = |x: Interval| right_half(x.intersect(Interval::NON_NEGATIVE));
    half(x).hull(-half(-x))
}

impl Staircase {
    /// The hull of the whole numbers that `x` rounds to.
    pub fn image(self, x: Interval) -> Interval {
        match self {
            Self::Floor => floor(x),
            Self::Ceiling => -floor(-x),
            Self::Round => mirrored(x, |x| floor(x + HALF)),
            Self::Truncate => mirrored(x, floor),
        }
    }

    /// The reals that round to a member of `z`.
    pub fn preimage(self, z: Interval) -> Interval {
        let z = z.whole_numbers();
        match self {
            Self::Floor => z + FRACTION,
            Self::Ceiling => z - FRACTION,
            Self::Round => mirrored(z, |z| (z + (FRACTION - HALF)).intersect(Interval::NON_NEGATIVE)),
            Self::Truncate => mirrored(z, |z| z + FRACTION),
        }
    }

    pub fn forward(self, x: Interval, sink: &mut dyn Sink) {
        emit_family(sink, self.image(x), &|whole| whole);
    }
}

/// Each sign, with the reals that have it.
pub(super) const SIGNS: [(f64, Interval); 3] =
    [(-1.0, Interval::NEGATIVE), (0.0, Interval::ZERO), (1.0, Interval::POSITIVE)];

/// The parts of the divisor `y` on each side of zero, each with the remainders that it can leave.
fn divisor_sides(y: Interval) -> impl Iterator<Item = (Interval, Interval)> {
    [Interval::NEGATIVE, Interval::POSITIVE]
        .into_iter()
        .map(move |side| y.intersect(side))
        .filter(|y| !y.is_empty())
        .map(|y| (y, y * FRACTION))
}

pub(super) fn modulo(x: Interval, y: Interval, sink: &mut dyn Sink) {
    for (y, remainders) in divisor_sides(y) {
        let quotients = floor(x / y);
        let remainder = |quotients| remainders.intersect(x - quotients * y);
        if quotients.width() > 1.0 {
            emit(sink, remainder(quotients));
        } else {
            emit_family(sink, quotients, &remainder);
        }
    }
}

/// The members of `x` that leave a remainder in `z` when divided by one of `y`.
pub(super) fn modulo_dividend(z: Interval, x: Interval, y: Interval, sink: &mut dyn Sink) {
    for (y, remainders) in divisor_sides(y) {
        if remainders.is_subset(z) {
            emit(sink, x);
        } else {
            emit_family(sink, floor(x / y), &|quotients| x.intersect(quotients * y + z.intersect(remainders)));
        }
    }
}

/// The members of `y` that leave a remainder in `z` when they divide one of `x`.
pub(super) fn modulo_divisor(z: Interval, x: Interval, y: Interval, sink: &mut dyn Sink) {
    for (y, remainders) in divisor_sides(y) {
        if remainders.is_subset(z) && !x.is_empty() {
            emit(sink, y);
            continue;
        }
        let z = z.intersect(remainders);
        let y = y.intersect(if y.hi() > 0.0 { z + Interval::POSITIVE } else { z + Interval::NEGATIVE });
        emit_family(sink, floor(x / y), &|quotients| factor_hull(x - z, y, quotients).interval);
    }
}

pub(super) fn whole_quotient(x: Interval, y: Interval, sink: &mut dyn Sink) {
    for quotients in div_pieces(x, y) {
        Staircase::Truncate.forward(quotients, sink);
    }
}

/// The members of `x` whose whole quotient by one of `y` is in `z`.
pub(super) fn whole_quotient_dividend(z: Interval, x: Interval, y: Interval, sink: &mut dyn Sink) {
    for (y, _) in divisor_sides(y) {
        emit(sink, x.intersect(Staircase::Truncate.preimage(z) * y));
    }
}

/// The members of `y` that divide one of `x` with a whole quotient in `z`.
pub(super) fn whole_quotient_divisor(z: Interval, x: Interval, y: Interval, sink: &mut dyn Sink) {
    divisor(Staircase::Truncate.preimage(z), x, y, sink);
}
