//! A small dense dual simplex whose bounds are rigorous.
//!
//! Columns lie within `[-1, 1]`, and a row is a linear form between two bounds. Since everything is boxed, any basis
//! becomes dual feasible by moving its variables to the right ends. So each objective, and each added row, starts from
//! the last basis, and the ratio test flips as many bounds as it can in one step.
//!
//! The pivoting is plain floating point and only *suggests* multipliers. A bound is then computed from the original
//! rows with a bound on the rounding errors, after Neumaier and Shcherbina, so it holds whatever the pivoting did.

use super::{WIDTH, add_scaled, dot, vectorised};

const FEASIBLE: f64 = 1e-10;
const SMALLEST_PIVOT: f64 = 1e-11;

/// The rows have no common point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Infeasible;

/// Where a variable is in the tableau. Variables are the columns, then the rows.
#[derive(Clone, Copy)]
enum Place {
    Basic(usize),
    Bound(usize),
}

/// A linear programme, with the basis of its last solution.
#[derive(Default)]
pub struct Simplex {
    columns: usize,
    /// The length of a stored row: `columns`, padded with zeros to whole vectors.
    stride: usize,
    /// The rows as given, scaled so that their absolute values sum to at most 1.
    rows: Vec<f64>,
    /// Each basic variable as a combination of the others.
    tableau: Vec<f64>,
    lower: Vec<f64>,
    upper: Vec<f64>,
    place: Vec<Place>,
    basic: Vec<usize>,
    bound: Vec<usize>,
    basic_value: Vec<f64>,
    bound_value: Vec<f64>,
    cost: Vec<f64>,
    scratch: Vec<f64>,
    breakpoints: Vec<(f64, usize)>,
    /// Multiplications done so far, roughly.
    pub work: u64,
}

impl Simplex {
    /// Starts a programme with no rows.
    pub fn reset(&mut self, columns: usize) {
        self.columns = columns;
        self.stride = columns.next_multiple_of(WIDTH);
        for (list, length, value) in [
            (&mut self.rows, 0, 0.0),
            (&mut self.tableau, 0, 0.0),
            (&mut self.basic_value, 0, 0.0),
            (&mut self.lower, columns, -1.0),
            (&mut self.upper, columns, 1.0),
            (&mut self.bound_value, self.stride, 0.0),
            (&mut self.cost, self.stride, 0.0),
            (&mut self.scratch, self.stride, 0.0),
        ] {
            list.clear();
            list.resize(length, value);
        }
        self.basic.clear();
        self.bound.clear();
        self.bound.extend(0..columns);
        self.place.clear();
        self.place.extend((0..columns).map(Place::Bound));
    }

    /// How many rows were kept.
    pub fn row_count(&self) -> usize {
        self.basic.len()
    }

    /// Requires `lo <= form <= hi`. The form names each column at most once. A row that says nothing is dropped.
    pub fn add_row(&mut self, form: &[(usize, f64)], lo: f64, hi: f64) -> Result<(), Infeasible> {
        let reach = form.iter().map(|(_, a)| a.abs()).sum::<f64>() * (1.0 + (form.len() + 2) as f64 * f64::EPSILON);
        if lo > reach || hi < -reach {
            return Err(Infeasible);
        }
        if !(1e-250..1e250).contains(&reach) || !(lo > -reach || hi < reach) {
            return Ok(());
        }
        // A power of two scales exactly, but for underflow, which the slack of `safe_bound` covers.
        let scale = 0.5 / f64::from_bits(reach.to_bits() & (0x7ff << 52));
        let start = self.rows.len();
        self.rows.resize(start + self.stride, 0.0);
        self.tableau.resize(start + self.stride, 0.0);
        let (earlier, new) = self.tableau.split_at_mut(start);
        for &(column, a) in form {
            self.rows[start + column] = a * scale;
            match self.place[column] {
                Place::Bound(at) => new[at] += a * scale,
                Place::Basic(at) => add_scaled(new, a * scale, &earlier[at * self.stride..][..self.stride]),
            }
        }
        self.place.push(Place::Basic(self.basic.len()));
        self.basic.push(self.lower.len());
        self.basic_value.push(0.0);
        self.lower.push(lo.max(-reach) * scale);
        self.upper.push(hi.min(reach) * scale);
        Ok(())
    }

    /// The bounds of a column.
    pub fn bounds(&self, column: usize) -> (f64, f64) {
        (self.lower[column], self.upper[column])
    }

    /// Requires `sign * column >= least`, where `sign` is 1 or -1.
    pub fn tighten(&mut self, column: usize, sign: f64, least: f64) -> Result<(), Infeasible> {
        if sign > 0.0 {
            self.lower[column] = self.lower[column].max(least);
        } else {
            self.upper[column] = self.upper[column].min(-least);
        }
        if self.lower[column] > self.upper[column] { Err(Infeasible) } else { Ok(()) }
    }

    /// A column's value in the last solution. It is approximate.
    pub fn value(&self, column: usize) -> f64 {
        match self.place[column] {
            Place::Basic(at) => self.basic_value[at],
            Place::Bound(at) => self.bound_value[at],
        }
    }

    /// A proven lower bound of `sign * column`, where `sign` is 1 or -1.
    pub fn minimize(&mut self, column: usize, sign: f64) -> Result<f64, Infeasible> {
        vectorised(
            #[inline(always)]
            || {
                self.cost.fill(0.0);
                match self.place[column] {
                    Place::Bound(at) => self.cost[at] = sign,
                    Place::Basic(at) => {
                        add_scaled(&mut self.cost, sign, &self.tableau[at * self.stride..][..self.stride])
                    }
                }
                self.optimise()?;
                Ok(self.safe_bound(column, sign))
            },
        )
    }

    /// Narrows every column by its reduced cost, given that the objective of the last [`Self::minimize`] can exceed
    /// the bound that it returned by at most `gap`.
    pub fn tighten_by_costs(&mut self, gap: f64) {
        for column in 0..self.columns {
            let cost = self.scratch[column];
            let reach = gap / cost.abs() * (1.0 + 4.0 * f64::EPSILON) + 4.0 * f64::EPSILON;
            if cost > 0.0 {
                self.upper[column] = self.upper[column].min(self.lower[column] + reach);
            } else if cost < 0.0 {
                self.lower[column] = self.lower[column].max(self.upper[column] - reach);
            }
        }
    }

    #[inline(always)]
    fn optimise(&mut self) -> Result<(), Infeasible> {
        for (at, &variable) in self.bound.iter().enumerate() {
            let (lo, hi) = (self.lower[variable], self.upper[variable]);
            let cost = self.cost[at];
            let low = cost > 0.0 || (cost == 0.0 && self.bound_value[at] < 0.5 * (lo + hi));
            self.bound_value[at] = if low { lo } else { hi };
        }
        for (value, row) in self.basic_value.iter_mut().zip(self.tableau.chunks_exact(self.stride)) {
            *value = dot(row, &self.bound_value);
        }
        self.work += self.tableau.len() as u64;
        for _ in 0..20 + 3 * self.basic.len() {
            let Some((row, excess)) = self.most_violated() else { break };
            let Some(entering) = self.ratio_test(row, excess) else {
                // The row cannot reach its bounds, and its multipliers should prove so.
                let kept = self.cost.clone();
                self.cost.fill(0.0);
                add_scaled(&mut self.cost, excess.signum(), &self.tableau[row * self.stride..][..self.stride]);
                let variable = self.basic[row];
                let limit = if excess > 0.0 { self.upper[variable] } else { -self.lower[variable] };
                if self.safe_bound(variable, excess.signum()) > limit {
                    return Err(Infeasible);
                }
                self.cost = kept;
                break;
            };
            let leaving = self.basic[row];
            self.pivot(row, entering, if excess > 0.0 { self.upper[leaving] } else { self.lower[leaving] });
        }
        Ok(())
    }

    /// The row furthest outside its bounds, with the signed distance.
    #[inline(always)]
    fn most_violated(&self) -> Option<(usize, f64)> {
        let (mut worst, mut distance) = (None, FEASIBLE);
        for (at, &value) in self.basic_value.iter().enumerate() {
            let (above, below) = (value - self.upper[self.basic[at]], self.lower[self.basic[at]] - value);
            if above > distance {
                (worst, distance) = (Some((at, above)), above);
            } else if below > distance {
                (worst, distance) = (Some((at, -below)), below);
            }
        }
        worst
    }

    /// Flips the cheapest variables while that leaves the row violated, and gives the one that must enter the basis.
    #[inline(always)]
    fn ratio_test(&mut self, row: usize, excess: f64) -> Option<usize> {
        let entries = &self.tableau[row * self.stride..][..self.columns];
        self.breakpoints.clear();
        for (at, (&entry, &variable)) in entries.iter().zip(&self.bound).enumerate() {
            let must_fall = entry * excess > 0.0;
            let target = if must_fall { self.lower[variable] } else { self.upper[variable] };
            if entry.abs() > SMALLEST_PIVOT && self.bound_value[at] != target {
                // The offset breaks ties among zero costs in favour of large pivots.
                self.breakpoints.push(((self.cost[at].abs() + 1e-13) / entry.abs(), at));
            }
        }
        let mut left = excess.abs();
        loop {
            let mut cheapest = 0;
            let mut least = self.breakpoints.first()?.0;
            for (index, &(ratio, _)) in self.breakpoints.iter().enumerate() {
                if ratio < least {
                    (cheapest, least) = (index, ratio);
                }
            }
            let (_, at) = self.breakpoints.swap_remove(cheapest);
            let (lo, hi) = (self.lower[self.bound[at]], self.upper[self.bound[at]]);
            left -= entries[at].abs() * (hi - lo);
            if left <= 0.5 * FEASIBLE {
                return Some(at);
            }
            let old = self.bound_value[at];
            self.bound_value[at] = if old == lo { hi } else { lo };
            let change = self.bound_value[at] - old;
            for (value, row) in self.basic_value.iter_mut().zip(self.tableau.chunks_exact(self.stride)) {
                *value += change * row[at];
            }
        }
    }

    /// Exchanges a basic variable, which moves to `target`, with one at a bound.
    #[inline(always)]
    fn pivot(&mut self, row: usize, column: usize, target: f64) {
        let solved = &mut self.scratch;
        let inverse = 1.0 / self.tableau[row * self.stride + column];
        solved.fill(0.0);
        add_scaled(solved, -inverse, &self.tableau[row * self.stride..][..self.stride]);
        solved[column] = inverse;
        let step = (target - self.basic_value[row]) * inverse;
        let rows = self.tableau.chunks_exact_mut(self.stride).zip(&mut self.basic_value);
        for (other, value) in rows.chain([(&mut self.cost[..], &mut 0.0)]) {
            let factor = other[column];
            if factor != 0.0 {
                *value += factor * step;
                add_scaled(other, factor, solved);
                other[column] = factor * inverse;
            }
        }
        self.tableau[row * self.stride..][..self.stride].copy_from_slice(solved);
        self.basic_value[row] = std::mem::replace(&mut self.bound_value[column], target) + step;
        std::mem::swap(&mut self.basic[row], &mut self.bound[column]);
        self.place[self.basic[row]] = Place::Basic(row);
        self.place[self.bound[column]] = Place::Bound(column);
        self.work += (self.tableau.len() + 24 * (self.stride + self.basic.len())) as u64;
    }

    /// A lower bound of `sign * variable`, taking the costs of the rows as their multipliers `y`:
    /// `c x = y (A x) + (c - y A) x` for any `y`. The reduced costs `c - y A` are left in `scratch`.
    #[inline(always)]
    fn safe_bound(&mut self, variable: usize, sign: f64) -> f64 {
        let reduced = &mut self.scratch;
        let original = |row: usize| &self.rows[(row - self.columns) * self.stride..][..self.stride];
        reduced.fill(0.0);
        if variable < self.columns {
            reduced[variable] = sign;
        } else {
            add_scaled(reduced, sign, original(variable));
        }
        let (mut bound, mut weight) = (0.0, 1.0);
        for (&y, &row) in self.cost.iter().zip(&self.bound) {
            if row >= self.columns && y != 0.0 {
                add_scaled(reduced, -y, original(row));
                bound += y * if y > 0.0 { self.lower[row] } else { self.upper[row] };
                weight += y.abs();
            }
        }
        for (column, &cost) in reduced[..self.columns].iter().enumerate() {
            bound += cost * if cost > 0.0 { self.lower[column] } else { self.upper[column] };
        }
        // Rows and bounds are at most 1 in size, so the terms sum to at most twice `weight` in absolute value, and
        // each passes through fewer than `2 * columns + 2` roundings of half an epsilon, twice over.
        let safe = bound - weight * (4 * self.columns + 8) as f64 * f64::EPSILON;
        if safe.is_finite() { safe } else { f64::NEG_INFINITY }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::random::Random;

    #[test]
    fn finds_each_extreme_of_a_triangle() {
        let mut programme = Simplex::default();
        programme.reset(2);
        programme.add_row(&[(0, 1.0), (1, 1.0)], 0.5, f64::INFINITY).unwrap();
        programme.add_row(&[(0, 1.0), (1, -1.0)], 0.25, f64::INFINITY).unwrap();
        for (column, sign, least) in [(0, 1.0, 0.375), (1, 1.0, -0.5), (1, -1.0, -0.75), (0, -1.0, -1.0)] {
            let bound = programme.minimize(column, sign).unwrap();
            assert!(bound <= least && bound > least - 1e-12, "{bound} for {least}");
        }
        programme.add_row(&[(0, 3.0), (1, 0.5)], f64::NEG_INFINITY, 1.0).unwrap();
        assert_eq!(programme.minimize(1, 1.0), Err(Infeasible));
    }

    #[test]
    fn never_cuts_off_a_planted_point() {
        let mut random = Random::new(1);
        let mut programme = Simplex::default();
        for _ in 0..2000 {
            // Small dyadic numbers keep the planted sums exact.
            let columns = 1 + random.below(8);
            let point: Vec<f64> = (0..columns).map(|_| random.below(17) as f64 / 8.0 - 1.0).collect();
            programme.reset(columns);
            for _ in 0..random.below(12) {
                let mut entry = || (random.below(9) as f64 - 4.0) / f64::from(1 << (10 * random.below(4)));
                let form: Vec<(usize, f64)> = (0..columns).map(|column| (column, entry())).collect();
                let value: f64 = form.iter().map(|&(column, a)| a * point[column]).sum();
                programme.add_row(&form, value - random.below(2) as f64, value + random.below(2) as f64).unwrap();
            }
            for (column, sign) in (0..columns).flat_map(|column| [(column, 1.0), (column, -1.0)]) {
                let bound = programme.minimize(column, sign).unwrap();
                assert!(bound <= sign * point[column]);
                programme.tighten(column, sign, bound).unwrap();
            }
        }
    }
}
