//! Linear programmes with rigorous bounds: what they offer, and the sparse one for large sizes.
//!
//! The interior-point method suggests a multiplier `y` for each row. Whatever those are, `c x = (c + y A) x - y (A x)`,
//! and both parts have ranges that intervals give (Neumaier and Shcherbina). When the rows have no common point the
//! multipliers grow without limit, and so does the bound.

use super::interior::{self, Iterate, Model, Programme, Region};
use super::{Entry, Span};
use crate::support::budget::{Limits, Skip};

/// The error of a bound that is aimed for. Columns are 2 wide.
const ACCURACY: f64 = 1e-7;
/// A feasible programme rarely takes more steps.
const MAX_STEPS: usize = 60;
/// A narrower range leaves the barriers no room. Such a row is solved as an equation, and such a column is widened.
const NARROW: f64 = 1e-11;
/// What an entry costs in one step, in rough nanoseconds.
const ENTRY_WORK: u64 = 10;

/// The rows have no common point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Infeasible;

/// Columns that start within `[-1, 1]`, and rows that each keep a linear form between two bounds.
pub trait LinearProgramme {
    /// Starts a programme with no rows.
    fn reset(&mut self, columns: usize);

    /// Requires `lo <= form <= hi`. The form names each column at most once. A row that says nothing is dropped.
    fn add_row(&mut self, form: &[(usize, f64)], lo: f64, hi: f64) -> Result<(), Infeasible>;

    /// How many rows were kept.
    fn row_count(&self) -> usize;

    /// The bounds of a column.
    fn bounds(&self, column: usize) -> (f64, f64);

    /// A column's value in the last solution. It is approximate.
    fn value(&self, column: usize) -> f64;

    /// A proven lower bound of `sign * column`, where `sign` is 1 or -1. The column is narrowed to it, and the others
    /// by their reduced costs. An interrupt only weakens the bound.
    fn minimize(&mut self, column: usize, sign: f64, limits: &Limits) -> Result<f64, Infeasible>;

    /// All its work so far, in rough nanoseconds.
    fn work(&self) -> u64;
}

/// A linear programme that takes time and memory in proportion to its factors.
#[derive(Default)]
pub struct SparseProgramme {
    columns: Vec<Span>,
    rows: Vec<Span>,
    entries: Vec<Entry>,
    solution: Vec<f64>,
    work: u64,
    /// Why it was not solved, until that is collected.
    pub skipped: Option<Skip>,
}

/// A programme with one objective.
struct Minimisation<'a> {
    programme: &'a SparseProgramme,
    column: usize,
    sign: f64,
    evaluations: u64,
}

impl Programme for Minimisation<'_> {
    fn evaluate(&mut self, point: &[f64], rows: &mut Vec<(Span, Span)>) -> Option<Span> {
        self.evaluations += 1;
        let target =
            |range: Span| if range.width() < NARROW * range.magnitude() { Span::point(range.mid()) } else { range };
        rows.clear();
        rows.extend(self.programme.rows.iter().map(|&range| (Span::ZERO, target(range))));
        for &(row, column, a) in &self.programme.entries {
            rows[row as usize].0 += Span::point(point[column as usize]) * a;
        }
        Some(Span::point(self.sign * point[self.column]))
    }

    fn differentiate(&mut self, multipliers: &[f64], model: &mut Model) {
        model.gradient.resize(self.programme.columns.len(), 0.0);
        model.gradient[self.column] = self.sign;
        model.lagrangian.clone_from(&model.gradient);
        model.jacobian.clone_from(&self.programme.entries);
        for &(row, column, a) in &model.jacobian {
            model.lagrangian[column as usize] += a * multipliers[row as usize];
        }
    }
}

impl LinearProgramme for SparseProgramme {
    fn reset(&mut self, columns: usize) {
        (self.columns, self.solution) = (vec![Span::within(1.0); columns], vec![0.0; columns]);
        self.rows.clear();
        self.entries.clear();
    }

    fn add_row(&mut self, form: &[(usize, f64)], lo: f64, hi: f64) -> Result<(), Infeasible> {
        let reach = form.iter().fold(Span::ZERO, |sum, &(_, a)| sum + Span::within(a.abs()));
        let range = reach.intersect(Span::new(lo, hi)).ok_or(Infeasible)?;
        if range != reach && range.is_bounded() {
            let row = self.rows.len() as u32;
            self.entries.extend(form.iter().map(|&(column, a)| (row, column as u32, a)));
            self.rows.push(range);
        }
        Ok(())
    }

    fn row_count(&self) -> usize {
        self.rows.len()
    }

    fn bounds(&self, column: usize) -> (f64, f64) {
        (self.columns[column].lo, self.columns[column].hi)
    }

    fn value(&self, column: usize) -> f64 {
        self.solution[column]
    }

    fn minimize(&mut self, column: usize, sign: f64, limits: &Limits) -> Result<f64, Infeasible> {
        let multipliers = self.suggest(column, sign, limits);
        let mut costs = vec![Span::ZERO; self.columns.len()];
        costs[column] = Span::point(sign);
        for &(row, column, a) in &self.entries {
            costs[column as usize] += Span::point(a) * multipliers[row as usize];
        }
        let by_columns = costs.iter().zip(&self.columns).map(|(&cost, &range)| cost * range);
        let by_rows = self.rows.iter().zip(&multipliers).map(|(&range, &y)| range * -y);
        let least = by_columns.chain(by_rows).fold(Span::ZERO, |sum, part| sum + part).lo;
        let signed = |range: Span| if sign > 0.0 { range } else { -range };
        let value = signed(self.columns[column]).intersect(Span::new(least, f64::INFINITY)).ok_or(Infeasible)?;
        let gap = (value.hi - least).next_up();
        for (range, cost) in self.columns.iter_mut().zip(costs) {
            let reach = (gap / cost.mignitude()).next_up();
            if cost.lo > 0.0 {
                range.hi = range.hi.min((range.lo + reach).next_up());
            } else if cost.hi < 0.0 {
                range.lo = range.lo.max((range.hi - reach).next_down());
            }
        }
        self.columns[column] = self.columns[column].intersect(signed(value)).ok_or(Infeasible)?;
        Ok(least)
    }

    fn work(&self) -> u64 {
        self.work
    }
}

impl SparseProgramme {
    /// Finite multipliers for the rows. They are zero if the programme could not be solved.
    fn suggest(&mut self, column: usize, sign: f64, limits: &Limits) -> Vec<f64> {
        let ranges: Vec<Span> = self.columns.iter().map(|&range| range + Span::within(NARROW)).collect();
        let (start, scales): (Vec<f64>, Vec<f64>) = ranges.iter().map(|range| (range.mid(), 1.0)).unzip();
        let region = Region { ranges: &ranges, scales: &scales, accuracy: ACCURACY, max_steps: MAX_STEPS, limits };
        let (mut minimisation, mut work) = (Minimisation { programme: self, column, sign, evaluations: 0 }, 0);
        let outcome = interior::minimize(&mut minimisation, &region, &start, &mut work);
        self.work += work + ENTRY_WORK * minimisation.evaluations * self.entries.len() as u64;
        self.skipped = self.skipped.max(outcome.as_ref().err().copied());
        match outcome {
            Ok(Some(Iterate { point, multipliers })) if multipliers.iter().all(|y| y.is_finite()) => {
                self.solution = point;
                multipliers
            }
            _ => vec![0.0; self.rows.len()],
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solver::numeric::Simplex;
    use crate::support::random::Random;

    fn finds_each_extreme_of_a_triangle(mut programme: impl LinearProgramme, error: f64) {
        programme.reset(2);
        programme.add_row(&[(0, 1.0), (1, 1.0)], 0.5, f64::INFINITY).unwrap();
        programme.add_row(&[(0, 1.0), (1, -1.0)], 0.25, f64::INFINITY).unwrap();
        for (column, sign, least) in [(0, 1.0, 0.375), (1, 1.0, -0.5), (1, -1.0, -0.75), (0, -1.0, -1.0)] {
            let bound = programme.minimize(column, sign, &Limits::default()).unwrap();
            assert!(bound <= least && bound > least - error, "{bound} for {least}");
        }
        programme.add_row(&[(0, 3.0), (1, 0.5)], f64::NEG_INFINITY, 1.0).unwrap();
        assert_eq!(programme.minimize(1, 1.0, &Limits::default()), Err(Infeasible));
    }

    #[test]
    fn both_programmes_find_each_extreme_of_a_triangle() {
        finds_each_extreme_of_a_triangle(Simplex::default(), 1e-12);
        finds_each_extreme_of_a_triangle(SparseProgramme::default(), 1e-6);
    }

    /// Bounds each column of a random programme, and checks that against a planted point.
    fn planted_bounds(programme: &mut impl LinearProgramme, seed: u64) -> Vec<f64> {
        let random = &mut Random::new(seed);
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
        let bound = |(column, sign): (usize, f64)| {
            let bound = programme.minimize(column, sign, &Limits::default()).unwrap();
            assert!(bound <= sign * point[column], "seed {seed}");
            bound
        };
        (0..columns).flat_map(|column| [(column, 1.0), (column, -1.0)]).map(bound).collect()
    }

    #[test]
    fn the_simplex_never_cuts_off_a_planted_point() {
        let mut programme = Simplex::default();
        (0..2000).for_each(|seed| _ = planted_bounds(&mut programme, seed));
    }

    #[test]
    fn the_sparse_programme_keeps_a_planted_point_and_mostly_matches_the_simplex() {
        let (mut dense, mut sparse) = (Simplex::default(), SparseProgramme::default());
        let pairs = (0..60)
            .flat_map(|seed| planted_bounds(&mut dense, seed).into_iter().zip(planted_bounds(&mut sparse, seed)));
        let matches: Vec<bool> = pairs.map(|(dense, sparse)| sparse > dense - 1e-3).collect();
        let count = matches.iter().filter(|&&matches| matches).count();
        assert!(10 * count > 8 * matches.len(), "{count} of {}", matches.len());
    }
}
