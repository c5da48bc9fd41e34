//! Sets of numbers, and the hierarchy over them.
//!
//! A [`Domain`] is a short sorted list of intervals of doubles. Integers are domains whose pieces are runs of whole
//! numbers, and symbols are integers that a table numbers. An [`ExactSet`] has [`Rational`] bounds, for what doubles
//! cannot say. A [`Node`] of the hierarchy halves a range; the thesis's marks are not stored, since they follow from the
//! pieces.

mod exact;
mod hierarchy;
mod pieces;
mod ranges;
mod rational;
mod serial;

pub use exact::{End, ExactRange, ExactSet};
pub use hierarchy::{Grid, MarkedTree, Node, Precision};
pub use pieces::Domain;
pub use ranges::MAX_END_BITS;
pub use rational::{Direction, EXACT_INTEGERS, MAX_DENOMINATOR_BITS, Rational, greatest_common_divisor};
