//! Approximate inverses of sparse matrices, for preconditioning.
//!
//! Storage is dense, but elimination skips zeros and tracks where each row ends. A banded matrix of order `n` is
//! factored in time proportional to `n²` and not `n³`, and so is its inverse.

use super::{add_scaled, vectorised};
use crate::support::interrupt::{Interrupt, Stop};

/// Fresh memory is slow to touch, so it is cleared this many entries at a time, with a poll between.
const CLEARED_AT_ONCE: usize = 1 << 20;
/// Smaller entries become zero. They decay away from the diagonal of a banded matrix, and subnormal numbers are slow.
const NEGLIGIBLE: f64 = 1e-150;

/// A square matrix, and then its inverse.
#[derive(Default)]
pub struct Inverse {
    order: usize,
    matrix: Vec<f64>,
    inverse: Vec<f64>,
    /// One past the last nonzero of each row of `matrix`.
    ends: Vec<usize>,
    /// The reciprocal of each row's largest entry, so that the choice of pivots ignores how rows are scaled.
    scales: Vec<f64>,
    /// Multiplications done so far, roughly.
    pub work: u64,
}

impl Inverse {
    /// Starts a zero matrix.
    pub fn reset(&mut self, order: usize, interrupt: &Interrupt) -> Result<(), Stop> {
        self.order = order;
        for (list, length) in
            [(&mut self.matrix, order * order), (&mut self.inverse, order * order), (&mut self.scales, order)]
        {
            list.clear();
            list.reserve_exact(length);
            while list.len() < length {
                interrupt.check()?;
                list.resize(length.min(list.len() + CLEARED_AT_ONCE), 0.0);
            }
        }
        self.ends.clear();
        self.ends.resize(order, 0);
        Ok(())
    }

    /// Sets an entry of the matrix.
    pub fn set(&mut self, row: usize, column: usize, value: f64) {
        self.matrix[row * self.order + column] = value;
        self.ends[row] = self.ends[row].max(column + 1);
        self.scales[row] = self.scales[row].max(value.abs());
    }

    /// A row of the inverse, after [`Self::invert`].
    pub fn row(&self, row: usize) -> &[f64] {
        &self.inverse[row * self.order..][..self.order]
    }

    /// Inverts the matrix. Returns false when it is singular as far as doubles can tell, or after an interrupt.
    pub fn invert(&mut self, interrupt: &Interrupt) -> bool {
        vectorised(
            #[inline(always)]
            || {
                for row in 0..self.order {
                    self.inverse[row * self.order + row] = 1.0;
                    self.scales[row] = 1.0 / self.scales[row];
                }
                self.work += 4 * self.matrix.len() as u64;
                self.eliminate(interrupt) && self.substitute(interrupt)
            },
        )
    }

    #[inline(always)]
    fn eliminate(&mut self, interrupt: &Interrupt) -> bool {
        let n = self.order;
        for step in 0..n {
            let (mut best, mut largest) = (step, 0.0);
            for row in step..n {
                let size = self.matrix[row * n + step].abs() * self.scales[row];
                if size > largest {
                    (best, largest) = (row, size);
                }
            }
            if largest == 0.0 || interrupt.check().is_err() {
                return false;
            }
            if best != step {
                for rows in [&mut self.matrix, &mut self.inverse] {
                    let (above, below) = rows.split_at_mut(best * n);
                    above[step * n..][..n].swap_with_slice(&mut below[..n]);
                }
                self.ends.swap(step, best);
                self.scales.swap(step, best);
            }
            let (pivot_row, below) = self.matrix[step * n..].split_at_mut(n);
            let (pivot_inverse, below_inverse) = self.inverse[step * n..].split_at_mut(n);
            let end = self.ends[step];
            for (offset, row) in below.chunks_exact_mut(n).enumerate() {
                if row[step] != 0.0 {
                    let factor = -row[step] / pivot_row[step];
                    add_scaled(&mut row[step..end], factor, &pivot_row[step..end]);
                    add_scaled(&mut below_inverse[offset * n..][..n], factor, pivot_inverse);
                    self.ends[step + 1 + offset] = self.ends[step + 1 + offset].max(end);
                    self.work += (n + end - step) as u64;
                }
            }
        }
        true
    }

    #[inline(always)]
    fn substitute(&mut self, interrupt: &Interrupt) -> bool {
        let n = self.order;
        let mut finite = true;
        for step in (0..n).rev() {
            if interrupt.check().is_err() {
                return false;
            }
            let (row, below) = self.inverse[step * n..].split_at_mut(n);
            let upper = &self.matrix[step * n..][..n];
            for (&entry, later) in upper[step + 1..self.ends[step]].iter().zip(below.chunks_exact(n)) {
                if entry != 0.0 {
                    add_scaled(row, -entry, later);
                    self.work += n as u64;
                }
            }
            let scale = 1.0 / upper[step];
            for entry in row {
                *entry = if (*entry * scale).abs() < NEGLIGIBLE { 0.0 } else { *entry * scale };
                finite &= entry.is_finite();
            }
        }
        finite
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn load(rows: &[[f64; 3]; 3]) -> Inverse {
        let mut inverse = Inverse::default();
        inverse.reset(3, &Interrupt::default()).unwrap();
        for (row, column) in (0..9).map(|at| (at / 3, at % 3)).filter(|&(row, column)| rows[row][column] != 0.0) {
            inverse.set(row, column, rows[row][column]);
        }
        inverse
    }

    #[test]
    fn inverts_a_matrix_that_needs_row_exchanges() {
        let rows = [[0.0, 2.0, 0.0], [1.0, 0.0, 4.0], [3.0, 1.0, 0.0]];
        let mut inverse = load(&rows);
        assert!(inverse.invert(&Interrupt::default()));
        for (row, column) in (0..9).map(|at| (at / 3, at % 3)) {
            let product: f64 = (0..3).map(|k| inverse.row(row)[k] * rows[k][column]).sum();
            assert!((product - f64::from(row == column)).abs() < 1e-14);
        }
    }

    #[test]
    fn refuses_a_singular_matrix() {
        assert!(!load(&[[1.0, 2.0, 0.0], [2.0, 4.0, 0.0], [0.0, 0.0, 1.0]]).invert(&Interrupt::default()));
    }
}
