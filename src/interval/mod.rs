//! Outward-rounded interval arithmetic and its inverses.
//!
//! An [`Interval`] is a connected set of reals whose ends are doubles, each open or closed. Every operation returns a
//! superset of the exact result. The processor's rounding mode is never changed: `round` recovers the direction of
//! each rounding error instead.
//!
//! [`Unary`] and [`Binary`] are the table of functions. Each projects forward (the values it takes) and backward (the
//! arguments that can give a value), into a [`Sink`] that keeps gaps or into a [`Hull`] that closes them. A point
//! where a function is undefined has no image and is nobody's preimage.
//!
//! To add a function, give it a variant and a name in `unary` or `binary`, and the compiler will ask for each column
//! there: its facts, its derivative, its two projections and its regularity. The kernel of a monotone function is one
//! row in `elementary`. Nothing outside this module must change: lanes fall back on the scalar code, every other layer
//! reads the table, and the tests walk all of it.

mod angle;
mod arithmetic;
mod binary;
mod elementary;
mod facts;
mod lanes;
mod power;
mod round;
mod set;
mod simd;
mod sink;
mod steps;
#[cfg(test)]
mod tests;
mod unary;

pub use binary::Binary;
pub use facts::{Algebra, BinaryDomain, Continuity, Curvature, UnaryDomain};
pub use lanes::Lanes;
pub use set::Interval;
pub use simd::{Backend, Doubles, LANES, Mask, Rounding, Task};
pub use sink::{Hull, Sink};
pub use unary::{Regularity, Unary};
