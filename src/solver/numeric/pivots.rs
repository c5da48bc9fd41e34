//! Choosing a well-conditioned square part of a rectangular matrix.
//!
//! Complete pivoting chooses best, but takes cubic time whatever the sparsity. A larger matrix goes to [`super::lu`].

use super::lu::{Elimination, Pivoting};
use super::{Strips, add_scaled};
use crate::support::budget::{Limits, Skip};
use crate::support::interrupt::Interrupt;

/// The most entries, zeros included, for which complete pivoting is used.
const MAX_DENSE_ENTRIES: usize = 64 * 64;
/// Rows are scaled to a largest entry of 1. What is left below this is taken for rounding error.
const SMALLEST_PIVOT: f64 = 1e-12;

/// The pivots `(row, column)` of Gaussian elimination on forms in `width` columns, up to their numerical rank. After an
/// interrupt it gives those found so far.
pub fn independent_part(forms: &Strips, width: usize, limits: &Limits) -> Result<Vec<(usize, usize)>, Skip> {
    if forms.len() * width > MAX_DENSE_ENTRIES {
        let mut elimination = Elimination::default();
        elimination.factor(forms, width, Pivoting::Rank, limits.memory, &limits.interrupt)?;
        return Ok(elimination.factors.pivots.iter().map(|pivot| (pivot.row, pivot.column)).collect());
    }
    limits.fit_doubles(forms.len() * width)?;
    let dense = forms.iter().map(|(form, _)| {
        let mut entries = vec![0.0; width];
        form.iter().for_each(|&(column, a)| entries[column] = a);
        entries
    });
    Ok(pivot_completely(dense.collect(), &limits.interrupt))
}

fn pivot_completely(mut rows: Vec<Vec<f64>>, interrupt: &Interrupt) -> Vec<(usize, usize)> {
    for row in &mut rows {
        let largest = row.iter().fold(f64::MIN_POSITIVE, |largest, a| a.abs().max(largest));
        row.iter_mut().for_each(|a| *a /= largest);
    }
    let mut pivots = Vec::new();
    while interrupt.check().is_ok() {
        let (mut best, mut largest) = (None, SMALLEST_PIVOT);
        for (row, entries) in rows.iter().enumerate() {
            for (column, a) in entries.iter().enumerate() {
                if a.abs() > largest {
                    (best, largest) = (Some((row, column)), a.abs());
                }
            }
        }
        let Some((row, column)) = best else { break };
        pivots.push((row, column));
        let pivot_row = std::mem::take(&mut rows[row]);
        for other in rows.iter_mut().filter(|other| other.get(column).is_some_and(|&a| a != 0.0)) {
            let factor = -other[column] / pivot_row[column];
            add_scaled(other, factor, &pivot_row);
            other[column] = 0.0;
        }
    }
    pivots
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn skips_dependent_rows_and_empty_columns() {
        let rows = vec![vec![0.0, 1.0, 2.0], vec![0.0, 2.0, 4.0], vec![0.0, 1.0, 0.0]];
        assert_eq!(pivot_completely(rows, &Interrupt::default()), [(0, 2), (2, 1)]);
    }
}
