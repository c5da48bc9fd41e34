//! Enclosing the solutions of a square linear system whose right sides are intervals.
//!
//! This is the preconditioned step that both kinds of Newton iteration share. With `C` near the inverse of `A`, any `d`
//! with `A d` in `b` has `d` in `C b + (I - C A) d`, which is Krawczyk's operator.

use super::inverse::Inverse;
use super::{Span, add_scaled, vectorised};
use crate::support::budget::{Limits, Skip};
use crate::support::interrupt::Interrupt;

/// Past this order the dense inverse takes too much time and memory, whatever the limits.
const MAX_ORDER: usize = 4000;
/// Exceeds what all the products of one sum can lose to underflow.
const UNDERFLOW: f64 = 1e-290;

/// Sparse linear forms, each confined to an interval.
#[derive(Default)]
pub struct Strips {
    entries: Vec<(usize, f64)>,
    /// Where each form ends in `entries`, and its interval.
    rows: Vec<(usize, Span)>,
}

impl Strips {
    pub fn clear(&mut self) {
        self.entries.clear();
        self.rows.clear();
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    /// Adds a strip. The form names each column at most once.
    pub fn push(&mut self, form: &[(usize, f64)], range: Span) {
        self.entries.extend_from_slice(form);
        self.rows.push((self.entries.len(), range));
    }

    pub fn get(&self, row: usize) -> (&[(usize, f64)], Span) {
        let start = row.checked_sub(1).map_or(0, |previous| self.rows[previous].0);
        (&self.entries[start..self.rows[row].0], self.rows[row].1)
    }

    pub fn iter(&self) -> impl Iterator<Item = (&[(usize, f64)], Span)> {
        (0..self.len()).map(|row| self.get(row))
    }
}

/// Scratch space for [`Encloser::enclose`].
#[derive(Default)]
pub struct Encloser {
    /// The transpose of `A`, so that the rows of its inverse are the columns of `C`.
    inverse: Inverse,
    by_column: Vec<Vec<(usize, f64)>>,
    centre: Vec<f64>,
    radius: Vec<f64>,
    residual: Vec<f64>,
}

impl Encloser {
    /// Fails unless a system of this order may be enclosed. Ask before gathering its strips.
    pub fn fits(order: usize, limits: &Limits) -> Result<(), Skip> {
        // The matrix and its inverse.
        if order > MAX_ORDER { Err(Skip::TooLarge) } else { limits.fit_doubles(2 * order * order) }
    }

    /// Multiplications done so far, roughly.
    pub fn work(&self) -> u64 {
        self.inverse.work
    }

    /// Encloses the first `strips.len()` columns of every point within `radii` of zero that lies in all the strips.
    /// Any further columns are parameters. Gives nothing when the matrix is singular, when something is unbounded,
    /// and after an interrupt.
    pub fn enclose(
        &mut self,
        strips: &Strips,
        radii: &[f64],
        interrupt: &Interrupt,
    ) -> Option<impl Iterator<Item = Span>> {
        let order = strips.len();
        self.inverse.reset(order, interrupt).ok()?;
        self.by_column.resize_with(radii.len().max(self.by_column.len()), Vec::new);
        self.by_column[..radii.len()].iter_mut().for_each(Vec::clear);
        for (row, (form, _)) in strips.iter().enumerate() {
            interrupt.check().ok()?;
            for &(column, a) in form {
                self.by_column[column].push((row, a));
                if column < order {
                    self.inverse.set(column, row, a);
                }
            }
        }
        if !self.inverse.invert(interrupt) {
            return None;
        }
        for list in [&mut self.centre, &mut self.radius, &mut self.residual] {
            list.clear();
            list.resize(order, 0.0);
        }
        self.inverse.work += (order * (strips.entries.len() + radii.len() + 2 * order)) as u64;
        // No sum below has more terms than this, and the margin covers the rounding of the bound itself.
        let rounding = (2 * (order + radii.len()) + 8) as f64 * f64::EPSILON;
        vectorised(
            #[inline(always)]
            || {
                for (row, (form, range)) in strips.iter().enumerate() {
                    let (mid, radius) = range.ball();
                    let reach: f64 = form.iter().map(|&(column, a)| a.abs() * radii[column]).sum();
                    add_scaled(&mut self.centre, mid, self.inverse.row(row));
                    add_absolute(&mut self.radius, radius + rounding * (mid.abs() + reach), self.inverse.row(row));
                }
                for (column, &radius) in radii.iter().enumerate() {
                    interrupt.check().ok()?;
                    self.residual.fill(0.0);
                    for &(row, a) in &self.by_column[column] {
                        add_scaled(&mut self.residual, a, self.inverse.row(row));
                    }
                    if column < order {
                        self.residual[column] -= 1.0;
                    }
                    add_absolute(&mut self.radius, radius, &self.residual);
                }
                Some(())
            },
        )?;
        let underflow = UNDERFLOW * (1.0 + radii.iter().sum::<f64>());
        let bounded = self.centre.iter().chain(&self.radius).all(|x| x.is_finite());
        let balls = self.centre.iter().zip(&self.radius);
        bounded.then(|| balls.map(move |(&mid, &radius)| Span::within(radius * (1.0 + rounding) + underflow) - -mid))
    }
}

#[inline(always)]
fn add_absolute(target: &mut [f64], factor: f64, source: &[f64]) {
    for (target, source) in target.iter_mut().zip(source) {
        *target += factor * source.abs();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shared_parameter_cancels() {
        // x + y + p is 3 and x - y + p is within 0.5 of 1, so y does not depend on p.
        let mut strips = Strips::default();
        strips.push(&[(0, 1.0), (1, 1.0), (2, 1.0)], Span::point(3.0));
        strips.push(&[(0, 1.0), (1, -1.0), (2, 1.0)], Span::new(0.5, 1.5));
        let found: Vec<Span> =
            Encloser::default().enclose(&strips, &[9.0, 9.0, 1.0], &Interrupt::default()).unwrap().collect();
        for (found, exact) in found.into_iter().zip([Span::new(0.75, 3.25), Span::new(0.75, 1.25)]) {
            assert!(exact.is_subset(found) && found.width() < exact.width() + 1e-12, "{found:?}");
        }
    }
}
