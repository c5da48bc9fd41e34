//! The table of functions on [`Span`]s: values and slopes, with short cuts for the commonest operations.
//!
//! Slopes are those of [`Unary::slopes`]. Across a pole they mean nothing, and callers must check [`Unary::regularity`].

use crate::interval::{Binary, Unary};
use crate::solver::numeric::Span;

/// The values of a function over a range. Where it has none, the result claims nothing.
#[inline]
pub fn image(function: Unary, x: Span) -> Span {
    Span::around(function.forward_hull(x.interval()).interval)
}

/// The slopes of a function over a range.
#[inline]
pub fn derivative(function: Unary, x: Span) -> Span {
    if function == Unary::Powi(2) { x * 2.0 } else { Span::around(function.slopes(x.interval())) }
}

/// The slopes of a function of two reals in each of them, over a box.
#[inline]
pub fn partials(function: Binary, x: Span, y: Span) -> [Span; 2] {
    if function == Binary::Mul { [y, x] } else { function.slopes(x.interval(), y.interval()).map(Span::around) }
}
