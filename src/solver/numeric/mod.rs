//! Floating-point tools that know nothing of models.
//!
//! Factorisations and pivoting only *suggest*: an inverse, or multipliers. What is claimed is then computed from the
//! original data with a bound on the rounding, so it holds however poor the suggestion was. Another factorisation can
//! therefore go behind [`Encloser`] or [`Simplex`] with no new proof.
//!
//! Each tool says what memory it needs before it takes any, and polls an interrupt at least once a pivot.

mod enclose;
pub mod interior;
mod inverse;
pub mod krawczyk;
mod ldl;
mod linear;
mod lu;
mod minimum_degree;
mod pivots;
pub mod quadratic;
mod simplex;
mod span;
mod sparse;

pub use enclose::{Encloser, Purpose, Strips};
pub use ldl::{Entry, Ldl};
pub use linear::{Infeasible, LinearProgramme, SparseProgramme};
pub use pivots::independent_part;
pub use simplex::Simplex;
pub use span::Span;

use crate::interval::{Backend, Rounding, Task};

/// Runs `body` compiled for the widest vectors of this processor. Mark it `#[inline(always)]`.
///
/// The compiler never reorders or fuses floating-point operations, so every back end gives the same bits.
#[inline(always)]
pub fn vectorised<T>(body: impl FnOnce() -> T) -> T {
    struct Plain<F>(F);

    impl<T, F: FnOnce() -> T> Task for Plain<F> {
        type Output = T;

        #[inline(always)]
        fn run<R: Rounding>(self, _: R) -> T {
            (self.0)()
        }
    }

    Backend::current().run(Plain(body))
}

/// `target += factor * source`
#[inline(always)]
pub fn add_scaled(target: &mut [f64], factor: f64, source: &[f64]) {
    for (target, source) in target.iter_mut().zip(source) {
        *target += factor * source;
    }
}

/// The inner product of two slices of one length.
#[inline(always)]
pub fn dot(left: &[f64], right: &[f64]) -> f64 {
    let ((lefts, left_rest), (rights, right_rest)) = (left.as_chunks::<4>(), right.as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (left, right) in lefts.iter().zip(rights) {
        sums = std::array::from_fn(|lane| sums[lane] + left[lane] * right[lane]);
    }
    left_rest.iter().zip(right_rest).fold((sums[0] + sums[2]) + (sums[1] + sums[3]), |sum, (a, b)| sum + a * b)
}
