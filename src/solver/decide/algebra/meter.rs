//! A budget for exact arithmetic, counted in a way that is the same in every run.

use std::cell::Cell;

use crate::support::interrupt::Interrupt;

/// What an operation on integers costs whatever their length, mostly for allocation. The unit is about a nanosecond.
const OVERHEAD: u64 = 60;
/// One operation on longer integers than this could not be interrupted soon enough.
const MAX_BITS: u64 = 1 << 20;

/// Why a computation was left unfinished.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GiveUp {
    /// The budget ran out, or the interrupt was raised.
    Spent,
    /// No budget would do.
    TooLarge,
}

/// The result of a computation that is paid for.
pub type Metered<T> = Result<T, GiveUp>;

/// The work that is left.
pub struct Meter {
    left: Cell<u64>,
    interrupt: Interrupt,
}

impl Meter {
    pub fn new(work: u64, interrupt: &Interrupt) -> Self {
        Self { left: Cell::new(work), interrupt: interrupt.clone() }
    }

    /// Pays for a product or a quotient of integers of these lengths. A sum counts as a product with one word.
    pub fn pay(&self, left_bits: u64, right_bits: u64) -> Metered<()> {
        if left_bits + right_bits > MAX_BITS {
            return Err(GiveUp::TooLarge);
        }
        let cost = OVERHEAD + (left_bits / 64 + 1) * (right_bits / 64 + 1);
        self.left.set(self.left.get().checked_sub(cost).ok_or(GiveUp::Spent)?);
        self.interrupt.check().map_err(|_| GiveUp::Spent)
    }

    /// Pays for an operation that takes a greatest common divisor, as those on fractions do.
    pub fn pay_for_divisor(&self, bits: u64) -> Metered<()> {
        self.pay(bits, if bits < 64 { 0 } else { 4 * bits + 8192 })
    }
}
