//! Directed rounding without touching the rounding mode.
//!
//! Each operation rounds to nearest, then finds the sign of its own error exactly, and steps to the neighbouring
//! double only when the error points the wrong way. `mul_add` is exact everywhere, and a single instruction under a
//! vector back end.

/// One end of an interval.
#[derive(Clone, Copy, Debug)]
pub(super) struct Bound {
    pub value: f64,
    pub open: bool,
}

impl Bound {
    #[inline(always)]
    pub const fn closed(value: f64) -> Self {
        Self { value, open: false }
    }

    #[inline(always)]
    pub const fn open(value: f64) -> Self {
        Self { value, open: true }
    }

    #[inline(always)]
    pub fn opened_if(self, open: bool) -> Self {
        Self { value: self.value, open: self.open | open }
    }

    #[inline(always)]
    pub fn negated(self) -> Self {
        Self { value: -self.value, open: self.open }
    }

    /// Whether zero itself is attained, which makes a product zero whatever the other factor.
    #[inline(always)]
    pub fn is_closed_zero(self) -> bool {
        (self.value == 0.0) & !self.open
    }
}

/// The double nearest to an exact result, and the side on which it misses.
#[derive(Clone, Copy)]
pub(super) struct Nearest {
    value: f64,
    too_high: bool,
    too_low: bool,
}

impl Nearest {
    /// `error` has the sign of the exact result less `value`. It is NaN for an infinite operand, which is exact.
    #[inline(always)]
    fn with_error(value: f64, error: f64) -> Self {
        Self { value, too_high: error < 0.0, too_low: error > 0.0 }
    }

    /// The greatest double not above the exact result, open when they differ.
    #[inline(always)]
    pub fn down(self) -> Bound {
        self.stepped(-i64::from(self.too_high))
    }

    /// The least double not below the exact result, open when they differ.
    #[inline(always)]
    pub fn up(self) -> Bound {
        self.stepped(i64::from(self.too_low))
    }

    /// A result that underflows to zero keeps its sign, so no step has to cross zero.
    #[inline(always)]
    fn stepped(self, step: i64) -> Bound {
        let bits = self.value.to_bits() as i64;
        let step = if bits < 0 { -step } else { step };
        Bound { value: f64::from_bits(bits.wrapping_add(step) as u64), open: self.too_high | self.too_low }
    }
}

/// Two to a power in the normal range.
pub(super) const fn power_of_two(exponent: i64) -> f64 {
    f64::from_bits(((exponent + 1023) as u64) << 52)
}

/// Adding this to a double below 2^51 rounds it to a whole number, which the low bits of the sum then hold.
pub(super) const TO_WHOLE: f64 = 1.5 * power_of_two(52);

/// Below this, the residual of a product may underflow and lose its sign.
const SMALL: f64 = power_of_two(-960);

#[inline(always)]
pub(super) fn sum(a: f64, b: f64) -> Nearest {
    // Taking the larger operand off again is exact. The other difference may round, but rounding is monotone, so its
    // comparison never reports an error that is not there. Overflow compares the right way too.
    let value = a + b;
    let (less_a, less_b) = (value - a, value - b);
    Nearest { value, too_high: (less_a > b) | (less_b > a), too_low: (less_a < b) | (less_b < a) }
}

/// Zero times infinity is zero here, since an infinite end is never attained.
#[inline(always)]
pub(super) fn product(a: f64, b: f64) -> Nearest {
    let value = a * b;
    if value.abs() >= SMALL {
        Nearest::with_error(value, a.mul_add(b, -value))
    } else if a == 0.0 || b == 0.0 {
        Nearest::with_error(0.0, 0.0)
    } else {
        small_product(a, b)
    }
}

#[cold]
fn small_product(a: f64, b: f64) -> Nearest {
    const SCALE: f64 = power_of_two(540);
    let value = a * b;
    Nearest::with_error(value, (a * SCALE).mul_add(b * SCALE, -value * SCALE * SCALE))
}

/// The divisor is positive or `+0`, and the quotient is neither 0/0 nor ∞/∞.
#[inline(always)]
pub(super) fn quotient(a: f64, b: f64) -> Nearest {
    const SCALE: f64 = power_of_two(200);
    let value = a / b;
    let scale = if a.abs() >= SMALL { 1.0 } else { SCALE };
    Nearest::with_error(value, (-value * scale).mul_add(b, a * scale))
}

#[inline(always)]
pub(super) fn square_root(a: f64) -> Nearest {
    const SCALE: f64 = power_of_two(100);
    let value = a.sqrt();
    let scale = if a >= SMALL { 1.0 } else { SCALE };
    Nearest::with_error(value, (-value * scale).mul_add(value * scale, a * scale * scale))
}

/// A strict lower bound on a value from `pxfm`. Its functions are within half a unit in the last place; the second
/// step is a margin for those where that figure is measured, not proven.
#[inline]
pub(super) fn below(value: f64) -> Bound {
    if (SMALL..1.0 / SMALL).contains(&value.abs()) {
        return Bound::open(Nearest::with_error(value, 0.0).stepped(-2).value);
    }
    Bound::open(value.next_down().next_down())
}

/// The mirror image of [`below`].
#[inline]
pub(super) fn above(value: f64) -> Bound {
    below(-value).negated()
}
