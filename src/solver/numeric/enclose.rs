//! Enclosing the solutions of a square linear system whose right sides are intervals.
//!
//! This is the preconditioned step that both kinds of Newton iteration share. With `C` near the inverse of `A`, any `d`
//! with `A d` in `b` has `d` in `C b + (I - C A) d`, which is Krawczyk's operator. A small or dense matrix is inverted here,
//! and any other goes to [`super::sparse`].

use super::inverse::Inverse;
use super::sparse::Sparse;
use super::{Span, add_scaled, vectorised};
use crate::support::budget::Skip;
use crate::support::interrupt::Interrupt;

/// Up to this order the dense inverse is the cheaper, however sparse the matrix.
const SMALL_ORDER: usize = 48;
/// So it is when more than one entry in this many is not zero.
const DENSE_SHARE: usize = 6;
/// Exceeds what all the products of one sum can lose to underflow.
pub(super) const UNDERFLOW: f64 = 1e-290;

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

    /// The number of entries in all the forms.
    pub fn size(&self) -> usize {
        self.entries.len()
    }

    /// Adds a strip. The form names each column at most once.
    pub fn push(&mut self, form: &[(usize, f64)], range: Span) {
        self.entries.extend_from_slice(form);
        self.rows.push((self.entries.len(), range));
    }

    #[inline(always)]
    pub fn get(&self, row: usize) -> (&[(usize, f64)], Span) {
        let start = row.checked_sub(1).map_or(0, |previous| self.rows[previous].0);
        (&self.entries[start..self.rows[row].0], self.rows[row].1)
    }

    pub fn iter(&self) -> impl Iterator<Item = (&[(usize, f64)], Span)> {
        (0..self.len()).map(|row| self.get(row))
    }
}

/// What an enclosure is for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Purpose {
    /// It only counts where it is narrower than the radii, so effort is spared when it cannot be.
    Narrowing,
    #[default]
    Proof,
}

/// Scratch space for [`Encloser::enclose`].
#[derive(Default)]
pub struct Encloser {
    pub purpose: Purpose,
    /// The most bytes that its matrices may take, if there is a limit.
    pub memory: Option<usize>,
    /// Why it gave nothing, if that was for lack of room, until that is collected.
    pub skipped: Option<Skip>,
    sparse: Sparse,
    /// The transpose of `A`, so that the rows of its inverse are the columns of `C`.
    inverse: Inverse,
    by_column: Vec<Vec<(usize, f64)>>,
    centre: Vec<f64>,
    radius: Vec<f64>,
    residual: Vec<f64>,
}

impl Encloser {
    /// Multiplications done so far, roughly.
    pub fn work(&self) -> u64 {
        self.inverse.work + self.sparse.work()
    }

    /// Encloses the first `strips.len()` columns of every point within `radii` of zero that lies in all the strips.
    /// Any further columns are parameters. Gives nothing when the matrix is singular, when something is unbounded,
    /// when the memory is too small, and after an interrupt.
    pub fn enclose(
        &mut self,
        strips: &Strips,
        radii: &[f64],
        interrupt: &Interrupt,
    ) -> Option<impl Iterator<Item = Span>> {
        let (order, memory) = (strips.len(), self.memory.unwrap_or(usize::MAX));
        // The matrix and its inverse.
        let dense_bytes = 2 * order * order * size_of::<f64>();
        let entries = || strips.entries.iter().filter(|entry| entry.0 < order).count();
        if dense_bytes <= memory && (order <= SMALL_ORDER || entries() * DENSE_SHARE > order * order) {
            self.by_inverse(strips, radii, interrupt)?;
        } else {
            let outcome = self.sparse.enclose(strips, radii, self.purpose, memory, interrupt);
            self.skipped = self.skipped.max(outcome.err());
            outcome.ok()?;
            self.centre.clear();
            self.radius.clear();
            for &(centre, radius) in &self.sparse.balls {
                self.centre.push(centre);
                self.radius.push(radius);
            }
        }
        let bounded = self.centre.iter().chain(&self.radius).all(|x| x.is_finite());
        let balls = self.centre.iter().zip(&self.radius);
        bounded.then(|| balls.map(|(&mid, &radius)| Span::within(radius) - -mid))
    }

    /// Fills `centre` and `radius` through a dense inverse.
    fn by_inverse(&mut self, strips: &Strips, radii: &[f64], interrupt: &Interrupt) -> Option<()> {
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
        self.radius.iter_mut().for_each(|radius| *radius = *radius * (1.0 + rounding) + underflow);
        Some(())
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
