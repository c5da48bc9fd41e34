//! Deciding a conjunction of polynomial comparisons exactly.
//!
//! Intervals cannot separate sets that touch, nor prove a solution at which several surfaces meet. Exact algebra can.
//! `translate` turns comparisons into a `system` of `polynomial`s, and `covering` searches for a point one coordinate
//! at a time. The coordinates are the algebraic numbers of `real`, which `isolate` finds. `factor` and `projection` give
//! the polynomials in fewer variables that say how far a failure reaches. Equations in integers first pass `congruence`.
//!
//! The method is complete over the reals, but doubly exponential in the number of variables. So all arithmetic is paid
//! for at a [`Meter`], and the caller lets it take turns with the interval search.

mod congruence;
mod covering;
mod factor;
mod isolate;
mod meter;
mod polynomial;
mod projection;
mod real;
mod system;
mod translate;

pub use covering::{Conclusion, cover};
pub use meter::{GiveUp, Meter};
pub use system::PolynomialSystem;
