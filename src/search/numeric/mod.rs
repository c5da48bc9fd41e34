//! Floating-point tools that know nothing of models.

mod enclose;
mod inverse;
mod pivots;
pub mod quadratic;
mod simplex;
mod span;

pub use enclose::{Encloser, Strips};
pub use pivots::independent_part;
pub use simplex::{Infeasible, Simplex};
pub use span::Span;

use crate::interval::{Backend, Rounding, Task};

/// Rows are worked on this many entries at a time.
const WIDTH: usize = 8;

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
    let ((targets, target_rest), (sources, source_rest)) =
        (target.as_chunks_mut::<WIDTH>(), source.as_chunks::<WIDTH>());
    for (target, source) in targets.iter_mut().zip(sources) {
        *target = std::array::from_fn(|lane| target[lane] + factor * source[lane]);
    }
    for (target, source) in target_rest.iter_mut().zip(source_rest) {
        *target += factor * source;
    }
}

/// The inner product of two slices of one length.
#[inline(always)]
pub fn dot(left: &[f64], right: &[f64]) -> f64 {
    let ((lefts, left_rest), (rights, right_rest)) = (left.as_chunks::<WIDTH>(), right.as_chunks::<WIDTH>());
    let mut sums = [0.0; WIDTH];
    for (left, right) in lefts.iter().zip(rights) {
        sums = std::array::from_fn(|lane| sums[lane] + left[lane] * right[lane]);
    }
    let halves: [f64; 4] = std::array::from_fn(|lane| sums[lane] + sums[lane + 4]);
    left_rest.iter().zip(right_rest).fold((halves[0] + halves[2]) + (halves[1] + halves[3]), |sum, (a, b)| sum + a * b)
}
