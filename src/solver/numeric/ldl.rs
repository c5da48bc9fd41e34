//! The factorisation `L D Lᵀ` of a sparse symmetric matrix, which need not be definite.
//!
//! Rows are computed one at a time along the elimination tree (Davis, "Algorithm 849"), in an order that is fixed by the
//! pattern alone. Callers keep pivots from zero by shifting the diagonal, as for Vanderbei's quasi-definite matrices.
//!
//! By Sylvester's law, the signs of `D` are those of the eigenvalues of `L D Lᵀ`. That product differs from the matrix
//! by rounding errors, which [`Ldl::uncertainty`] bounds. So the factors can *prove* a matrix definite, as in Rump's
//! "Verification of positive definiteness".
//!
//! The crate `faer` has such a factorisation too. It would add minutes to every build, and the proof would then rest
//! on how another crate rounds.

use std::ops::Range;

use super::Span;
use super::minimum_degree::minimum_degree;
use crate::support::budget::{Limits, Skip};
use crate::support::interrupt::Interrupt;

/// With pivots of these sizes nothing overflows, and underflow changes the bound on errors by less than the least.
const SIZES: Range<f64> = 1e-100..1e100;
/// The roundings in an entry of the factors, besides one for each term of its inner product.
const EXTRA_ROUNDINGS: usize = 4;
const NO_PARENT: u32 = u32::MAX;

/// A row, a column and a value. Entries at one place add up. In a symmetric matrix, one stands for its mirror image too.
pub type Entry<Value = f64> = (u32, u32, Value);

/// A matrix of a fixed pattern, and its factors. Inside, rows and columns are numbered in the order of elimination.
pub struct Ldl {
    /// The caller's number for each row.
    sequence: Vec<u32>,
    /// The places of the lower triangle, by row and then by column.
    places: Vec<(u32, u32)>,
    values: Vec<f64>,
    /// For each of the caller's entries, its index in `places`.
    targets: Vec<u32>,
    parents: Vec<u32>,
    /// The columns of `L` below the diagonal, as ranges of `rows` and `factors`.
    columns: Vec<Range<usize>>,
    rows: Vec<u32>,
    factors: Vec<f64>,
    pivots: Vec<f64>,
    /// Multiplications done so far, roughly.
    pub work: u64,
}

impl Ldl {
    /// Plans for matrices with entries at these places. None after an interrupt.
    pub fn new<Value>(order: usize, entries: &[Entry<Value>], limits: &Limits) -> Result<Option<Self>, Skip> {
        limits.fit_doubles(4 * entries.len() + 16 * order)?;
        let edges = entries.iter().map(|&(row, column, _)| (row, column));
        let Ok(sequence) = minimum_degree(order, edges.clone(), &limits.interrupt) else { return Ok(None) };
        let mut ranks = vec![0; order];
        (0..).zip(&sequence).for_each(|(rank, &node)| ranks[node as usize] = rank);
        let ranked = edges.map(|(a, b)| (ranks[a as usize], ranks[b as usize])).map(|(a, b)| (a.max(b), a.min(b)));
        let mut sorted: Vec<((u32, u32), u32)> = ranked.zip(0..).collect();
        sorted.sort_unstable();
        let (mut places, mut targets) = (Vec::new(), vec![0; entries.len()]);
        for (place, entry) in sorted {
            if places.last() != Some(&place) {
                places.push(place);
            }
            targets[entry as usize] = places.len() as u32 - 1;
        }

        // A row of `L` has an entry at each node on the paths from its own entries up the tree.
        let (mut parents, mut counts, mut visited) = (vec![NO_PARENT; order], vec![0; order], vec![NO_PARENT; order]);
        for &(row, mut node) in &places {
            if limits.is_stopped() {
                return Ok(None);
            }
            while node != row && std::mem::replace(&mut visited[node as usize], row) != row {
                counts[node as usize] += 1;
                parents[node as usize] = parents[node as usize].min(row);
                node = parents[node as usize];
            }
        }
        let mut size = 0;
        let starts = counts.into_iter().map(|count: usize| (size, size += count).0);
        let columns = starts.map(|start| start..start).collect();
        limits.fit_doubles(2 * size)?;
        Ok(Some(Self {
            values: vec![0.0; places.len()],
            work: 30 * (entries.len() + size + 4 * order) as u64,
            rows: vec![0; size],
            factors: vec![0.0; size],
            pivots: vec![0.0; order],
            sequence,
            places,
            targets,
            parents,
            columns,
        }))
    }

    /// Gives the entries new values, in the order in which they were planned.
    pub fn load(&mut self, values: impl Iterator<Item = f64>) {
        self.values.fill(0.0);
        self.targets.iter().zip(values).for_each(|(&target, value)| self.values[target as usize] += value);
    }

    /// Factors the matrix with `shifts` added to its diagonal, and counts the positive pivots. None if a pivot is zero
    /// or out of range, and after an interrupt.
    pub fn factor(&mut self, shifts: &[f64], interrupt: &Interrupt) -> Option<usize> {
        let order = self.pivots.len();
        let (mut dense, mut visited) = (vec![0.0; order], vec![NO_PARENT; order]);
        let (mut pattern, mut entries) = (Vec::new(), self.places.iter().zip(&self.values).peekable());
        for row in 0..order as u32 {
            interrupt.check().ok()?;
            let at = row as usize;
            // Each path is stacked with its top first, so that a node is taken off before its ancestors.
            while let Some((&(_, mut node), &value)) = entries.next_if(|(place, _)| place.0 == row) {
                dense[node as usize] = value;
                let start = pattern.len();
                while node != row && std::mem::replace(&mut visited[node as usize], row) != row {
                    pattern.push(node as usize);
                    node = self.parents[node as usize];
                }
                pattern[start..].reverse();
            }
            let mut pivot = std::mem::take(&mut dense[at]) + shifts[self.sequence[at] as usize];
            while let Some(node) = pattern.pop() {
                let (value, column) = (std::mem::take(&mut dense[node]), self.columns[node].clone());
                for (&below, factor) in self.rows[column.clone()].iter().zip(&self.factors[column.clone()]) {
                    dense[below as usize] -= factor * value;
                }
                let factor = value / self.pivots[node];
                pivot -= factor * value;
                (self.rows[column.end], self.factors[column.end]) = (row, factor);
                self.columns[node].end += 1;
                self.work += column.len() as u64 + 10;
            }
            self.columns[at].end = self.columns[at].start;
            self.pivots[at] = Some(pivot).filter(|pivot| SIZES.contains(&pivot.abs()))?;
        }
        Some(self.pivots.iter().filter(|&&pivot| pivot > 0.0).count())
    }

    fn column(&self, at: usize) -> impl Iterator<Item = (usize, f64)> {
        self.columns[at].clone().map(|entry| (self.rows[entry] as usize, self.factors[entry]))
    }

    /// A vector of the order of elimination, in the caller's order.
    fn restored(&self, ranked: Vec<f64>) -> Vec<f64> {
        let mut vector = vec![0.0; ranked.len()];
        self.sequence.iter().zip(ranked).for_each(|(&node, value)| vector[node as usize] = value);
        vector
    }

    /// Solves a system with the matrix that was last factored.
    pub fn solve(&mut self, right: &[f64]) -> Vec<f64> {
        let mut x: Vec<f64> = self.sequence.iter().map(|&node| right[node as usize]).collect();
        for at in 0..x.len() {
            let own = x[at];
            self.column(at).for_each(|(below, factor)| x[below] -= factor * own);
        }
        for at in (0..x.len()).rev() {
            x[at] = x[at] / self.pivots[at] - self.column(at).map(|(below, factor)| factor * x[below]).sum::<f64>();
        }
        self.work += 2 * self.factors.len() as u64 + 20 * x.len() as u64;
        self.restored(x)
    }

    /// The matrix with `shifts` added to its diagonal, times a vector.
    pub fn multiply(&self, shifts: &[f64], vector: &[f64]) -> Vec<f64> {
        let mut product: Vec<f64> = shifts.iter().zip(vector).map(|(shift, x)| shift * x).collect();
        for (&(row, column), value) in self.places.iter().zip(&self.values) {
            let [row, column] = [row, column].map(|rank| self.sequence[rank as usize] as usize);
            product[row] += value * vector[column];
            if row != column {
                product[column] += value * vector[row];
            }
        }
        product
    }

    /// A diagonal that covers all errors of the last factorisation, which must have succeeded. Take any matrix whose
    /// entries lie in `ranges`, and add the same shifts and this diagonal: it has at least as many positive eigenvalues
    /// as there were positive pivots.
    pub fn uncertainty(&self, ranges: impl Iterator<Item = Span>) -> Option<Vec<f64>> {
        let order = self.pivots.len();
        // An entry of `L D Lᵀ` is off by at most its number of roundings, times half an epsilon, times that entry of
        // `|L| |D| |Lᵀ|` (Higham, lemma 8.4). That number is at most the geometric mean of those of its row and column.
        let (mut roundings, mut sizes) = (vec![EXTRA_ROUNDINGS as f64; order], vec![0.0; order]);
        for (at, pivot) in self.pivots.iter().enumerate() {
            for (below, factor) in self.column(at).chain([(at, 1.0)]) {
                roundings[below] += 1.0;
                sizes[below] += factor * (factor * pivot.abs());
            }
        }
        if !sizes.iter().all(|size| SIZES.contains(size)) {
            return None;
        }
        // For any positive weights `w`, an error `E` is covered by the diagonal `(|E| w) / w`. These suit any scaling.
        let units: Vec<f64> = sizes.iter().map(|size| 1.0 / size.sqrt()).collect();
        let weights: Vec<f64> = units.iter().zip(&roundings).map(|(unit, count)| unit / count.sqrt()).collect();
        let mut errors = vec![0.0; order];
        for (at, pivot) in self.pivots.iter().enumerate() {
            let column = || self.column(at).chain([(at, 1.0)]);
            let sum = pivot.abs() * column().map(|(below, factor)| factor.abs() * units[below]).sum::<f64>();
            column().for_each(|(below, factor)| errors[below] += factor.abs() * sum);
        }
        errors.iter_mut().zip(&roundings).for_each(|(error, count)| *error *= f64::EPSILON * count.sqrt());

        let mut sums = vec![Span::ZERO; self.places.len()];
        self.targets.iter().zip(ranges).for_each(|(&target, range)| sums[target as usize] += range);
        for ((&(row, column), sum), &value) in self.places.iter().zip(sums).zip(&self.values) {
            let (row, column, radius) = (row as usize, column as usize, (sum - value).magnitude());
            errors[row] += radius * weights[column];
            errors[column] += if row == column { 0.0 } else { radius * weights[row] };
        }
        // All the terms were positive, and none has passed through more roundings than this allows for.
        let margin = 1.0 + (4 * order + 16) as f64 * f64::EPSILON;
        errors.iter_mut().zip(weights).for_each(|(error, weight)| *error = *error / weight * margin + SIZES.start);
        errors.iter().all(|error| error.is_finite()).then(|| self.restored(errors))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::domain::Rational;
    use crate::support::random::Random;

    fn loaded(order: usize, entries: &[Entry]) -> Ldl {
        let mut ldl = Ldl::new(order, entries, &Limits::default()).unwrap().unwrap();
        ldl.load(entries.iter().map(|entry| entry.2));
        ldl
    }

    #[test]
    fn a_grid_with_a_hub_stays_sparse_and_is_solved() {
        let (side, order) = (40, 1601);
        let links = (0..side * side).flat_map(|at| [(at, at + 1), (at, at + side), (at, side * side)]);
        let entries: Vec<Entry> = links.filter(|link| link.1 <= side * side).map(|(a, b)| (a, b, -1.0)).collect();
        let (mut ldl, mut shifts) = (loaded(order, &entries), vec![6.0; order]);
        shifts[order - 1] = -1.0;
        assert!(ldl.factors.len() < 18 * order, "{}", ldl.factors.len());
        assert_eq!(ldl.factor(&shifts, &Interrupt::default()), Some(order - 1));
        let wanted: Vec<f64> = (0..order).map(|at| (at % 7) as f64).collect();
        let found = ldl.solve(&ldl.multiply(&shifts, &wanted));
        assert!(found.iter().zip(wanted).all(|(found, wanted)| (found - wanted).abs() < 1e-9));
    }

    /// By elimination in exact arithmetic.
    fn positive_eigenvalues(mut matrix: Vec<Vec<Rational>>) -> usize {
        let mut count = 0;
        while let Some(last) = matrix.pop() {
            let pivot = &last[matrix.len()];
            count += usize::from(pivot.is_positive());
            for (row, factor) in matrix.iter_mut().zip(&last) {
                row.iter_mut().zip(&last).for_each(|(own, other)| *own = &*own - &(&(factor / pivot) * other));
            }
        }
        count
    }

    #[test]
    fn the_uncertainty_covers_the_signs_of_nearly_singular_matrices() {
        let (mut needed, exact) = (0, |x: f64| Rational::from_double(x).unwrap());
        for seed in 0..150 {
            let random = &mut Random::new(seed);
            let order = 2 + random.below(4);
            let scales: Vec<f64> = (0..order).map(|_| 10_f64.powi(random.below(9) as i32 - 4)).collect();
            let mut entries: Vec<Entry> = Vec::new();
            for _ in 1..order {
                let sign = [1.0, 1.0, -1.0][random.below(3)];
                let vector: Vec<f64> = scales.iter().map(|scale| scale * (random.unit() - 0.5)).collect();
                let places = (0..order).flat_map(|a| (0..=a).map(move |b| (a, b)));
                entries.extend(places.map(|(a, b)| (a as u32, b as u32, sign * vector[a] * vector[b])));
            }
            let mut ldl = loaded(order, &entries);
            let Some(claimed) = ldl.factor(&vec![0.0; order], &Interrupt::default()) else { continue };
            let errors = ldl.uncertainty(entries.iter().map(|entry| Span::point(entry.2))).unwrap();
            let mut matrix = vec![vec![Rational::ZERO; order]; order];
            for (a, b, value) in entries.iter().map(|&(a, b, value)| (a as usize, b as usize, value)) {
                matrix[a][b] = &matrix[a][b] + &exact(value);
                matrix[b][a] = matrix[a][b].clone();
            }
            needed += usize::from(positive_eigenvalues(matrix.clone()) < claimed);
            errors.into_iter().enumerate().for_each(|(at, error)| matrix[at][at] = &matrix[at][at] + &exact(error));
            assert!(positive_eigenvalues(matrix) >= claimed, "seed {seed}");
        }
        assert!(needed > 5, "{needed}");
    }
}
