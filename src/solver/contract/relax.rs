//! The linear relaxation: each bound of each variable, over the polytope of the linearised rows.
//!
//! Each row lies between two planes wherever it holds in the box, so the polytope holds every solution, and linear
//! programming proves its bounds. Unlike propagation, this sees several rows at once, and they need not be a square
//! system. A small polytope goes to the dense simplex method, and a large one to the sparse interior-point method.
//!
//! With an objective, its value is bounded first, and rows that the best point of the polytope violates get cuts.

use num_integer::Integer;

use super::{Contractor, Empty, SWEEP_WORK, Site};
use crate::solver::numeric::{LinearProgramme, Simplex, Span, SparseProgramme};
use crate::solver::system::{Demand, Row, System, Values};
use crate::support::budget::Limits;

/// The simplex method is the slower one with a larger tableau, or with more columns, which it may flip one at a time.
const MAX_DENSE_ENTRIES: usize = 1 << 20;
const MAX_DENSE_COLUMNS: usize = 2000;
/// With no objective, a tableau with fewer than one entry in this many filled is not worth its pivots past this size.
const SPARSE_SHARE: usize = 16;
const MAX_SPARSE_ENTRIES: usize = 1 << 16;
/// A bound is not optimised once a solution has come this near it, in radii.
const REACHED: f64 = 0.05;
/// After this many variables in a row have not narrowed, the rest are not tried.
const MAX_IDLE: usize = 8;
/// The interior-point method starts afresh for each bound, so it is given only this many variables.
const SPARSE_TURNS: usize = 2;
/// How often cuts are added and the objective is bounded again. Later rounds gain little.
const CUT_ROUNDS: usize = 2;
/// With more rows, the relaxation is dearer than shaving.
const MANY_ROWS: usize = 40;
/// Variables are visited in strides of about this share of their count. It is near the golden section, which spreads
/// the first few most evenly.
const STRIDE: (usize, usize) = (5, 13);
/// A variable this narrow is within the rounding errors of the polytope.
const NARROW: f64 = 1e-12;
/// Covers underflow when a row is measured in radii.
const UNDERFLOW: f64 = 1e-280;
/// What evaluating one operation at a point costs, and what a tangent through one costs, in rough nanoseconds.
const EVALUATION_WORK: u64 = 20;
const TANGENT_WORK: u64 = 40;

#[derive(Default)]
pub struct Relaxation {
    dense: Polytope<Simplex>,
    sparse: Polytope<SparseProgramme>,
}

#[derive(Default)]
struct Polytope<Programme> {
    programme: Programme,
    scaled: Vec<(usize, f64)>,
    /// The hull of the solutions so far, in each variable's column.
    seen: Vec<Span>,
    values: Values,
}

impl Contractor for Relaxation {
    fn contract(&mut self, site: &mut Site<'_>) -> Result<(), Empty> {
        let system = &site.compiled.plain;
        let (rows, columns) = (system.rows.len(), system.variables + system.shared.len());
        // With an objective, each row may gain a tangent at the incumbent and a cut in each round.
        let copies = if system.objective().is_some() { 2 + CUT_ROUNDS } else { 1 };
        let is_sparse =
            || system.rows.iter().map(|row| row.variables.len()).sum::<usize>() * SPARSE_SHARE < rows * columns;
        let is_wasteful = system.objective().is_none() && rows * columns > MAX_SPARSE_ENTRIES && is_sparse();
        let is_small = !is_wasteful && rows * columns <= MAX_DENSE_ENTRIES && columns <= MAX_DENSE_COLUMNS;
        if is_small && site.limits.fit_doubles(Simplex::size(copies * rows, columns)).is_ok() {
            return self.dense.narrow(site, usize::MAX);
        }
        let outcome = self.sparse.narrow(site, SPARSE_TURNS);
        site.skipped = self.sparse.programme.skipped.take();
        outcome
    }

    fn is_dear(&self, system: &System) -> bool {
        system.rows.len() > MANY_ROWS
    }
}

/// The rows of the plain system, until an interrupt. A polytope with fewer rows still holds every solution.
fn running_rows<'a>(site: &Site<'a>) -> impl Iterator<Item = &'a Row> + use<'a> {
    let limits = site.limits;
    site.compiled.plain.rows.iter().take_while(move |_| !limits.is_stopped())
}

impl<Programme: LinearProgramme> Polytope<Programme> {
    /// Bounds the objective, and at most so many variables. The others narrow by their reduced costs.
    fn narrow(&mut self, site: &mut Site<'_>, turns: usize) -> Result<(), Empty> {
        site.linearise()?;
        let work = self.programme.work();
        let outcome = self.solve(site, turns);
        site.work += self.programme.work() - work;
        outcome?;
        let linear = &site.derived.linear;
        for (variable, range) in site.region.iter_mut().enumerate() {
            let (lo, hi) = self.programme.bounds(variable);
            if (lo, hi) != (-1.0, 1.0) && linear.radii[variable].is_finite() {
                let allowed = Span::new(lo, hi) * linear.radii[variable] - -linear.centres[variable];
                *range = range.intersect(allowed).ok_or(Empty)?;
            }
        }
        Ok(())
    }

    fn solve(&mut self, site: &mut Site<'_>, turns: usize) -> Result<(), Empty> {
        let system = &site.compiled.plain;
        self.programme.reset(site.derived.linear.radii.len());
        for row in running_rows(site) {
            site.work += SWEEP_WORK * (row.tape.len() + row.variables.len()) as u64;
            if let Some(range) = site.derived.linear.strip(system, row) {
                self.add_row(site, range)?;
            }
        }
        if self.programme.row_count() == 0 {
            return Ok(());
        }
        self.seen.clear();
        self.seen.resize(system.variables, Span::new(f64::INFINITY, f64::NEG_INFINITY));
        if system.objective().is_some() {
            self.bound_objective(site)?;
        }
        let count = system.variables - usize::from(system.objective().is_some());
        let mut idle = 0;
        // A stride with no factor in common with the count visits every variable once.
        let step = (1..).map(|step| count * STRIDE.0 / STRIDE.1 + step).find(|step| step.gcd(&count) == 1).unwrap_or(1);
        for variable in (0..count.min(turns)).map(|turn| turn * step % count) {
            if site.limits.is_stopped() || idle == MAX_IDLE {
                break;
            }
            if site.region[variable].is_narrow(NARROW) {
                continue;
            }
            let work = self.programme.work();
            for sign in [1.0, -1.0] {
                let (seen, (lo, hi)) = (self.seen[variable], self.programme.bounds(variable));
                if if sign > 0.0 { seen.lo - lo } else { hi - seen.hi } > REACHED {
                    self.push_bound(variable, sign, site.limits)?;
                }
            }
            let (lo, hi) = self.programme.bounds(variable);
            idle = if hi - lo < 2.0 - 2.0 * REACHED { 0 } else { idle + usize::from(self.programme.work() > work) };
        }
        Ok(())
    }

    fn push_bound(&mut self, variable: usize, sign: f64, limits: &Limits) -> Result<f64, Empty> {
        let least = self.programme.minimize(variable, sign, limits)?;
        for (column, seen) in self.seen.iter_mut().enumerate() {
            *seen = seen.hull(Span::point(self.programme.value(column)));
        }
        Ok(least)
    }

    fn bound_objective(&mut self, site: &mut Site<'_>) -> Result<(), Empty> {
        let system = &site.compiled.plain;
        let objective = system.variables - 1;
        let mut previous = f64::NEG_INFINITY;
        self.touch_at_incumbent(site)?;
        for round in 0.. {
            self.seen.fill(Span::new(f64::INFINITY, f64::NEG_INFINITY));
            let least = self.push_bound(objective, 1.0, site.limits)?;
            let linear = &site.derived.linear;
            let place = |variable: usize| {
                let offset = self.programme.value(variable) * linear.radii[variable];
                site.region[variable].clamp(linear.centres[variable] + if offset.is_finite() { offset } else { 0.0 })
            };
            site.hints.best_point.clear();
            site.hints.best_point.extend((0..system.variables).map(place));
            if round == CUT_ROUNDS || least - previous < REACHED * (1.0 - previous) || !self.add_cuts(site)? {
                break;
            }
            previous = least;
        }
        Ok(())
    }

    /// Adds tangents at the best solution, if that lies in or beside the box. On a convex problem they alone close the gap.
    fn touch_at_incumbent(&mut self, site: &mut Site<'_>) -> Result<(), Empty> {
        let (system, point) = (&site.compiled.plain, &site.hints.incumbent);
        let is_near = |(&x, range): (&f64, &Span)| (x - range.clamp(x)).abs() <= 0.5 * range.width();
        if point.is_empty() || !point.iter().zip(&*site.region).all(is_near) {
            return Ok(());
        }
        self.values.at(system, point);
        site.work += EVALUATION_WORK * system.live.len() as u64;
        for row in running_rows(site).filter(|row| row.tape.len() > 1) {
            if matches!(row.demand, Demand::Objective | Demand::AtMostZero) {
                site.work += TANGENT_WORK * row.tape.len() as u64;
                let ranges = &site.derived.plain.ranges;
                if let Some(range) = site.derived.linear.cut(system, row, ranges, &self.values.ranges, true) {
                    self.add_row(site, range)?;
                }
            }
        }
        Ok(())
    }

    /// Adds a cut for each row that the best point violates, if the cut excludes that point. Says whether any did.
    fn add_cuts(&mut self, site: &mut Site<'_>) -> Result<bool, Empty> {
        let system = &site.compiled.plain;
        self.values.at(system, &site.hints.best_point);
        site.work += EVALUATION_WORK * system.live.len() as u64;
        let rows = self.programme.row_count();
        for row in running_rows(site).filter(|row| row.tape.len() > 1) {
            let value = self.values.ranges[row.root()];
            let below = value.lo > row.range.hi;
            if !below && (value.hi >= row.range.lo || row.demand == Demand::Objective) {
                continue;
            }
            site.work += TANGENT_WORK * row.tape.len() as u64;
            let linear = &mut site.derived.linear;
            let Some(range) = linear.cut(system, row, &site.derived.plain.ranges, &self.values.ranges, below) else {
                continue;
            };
            let term = |&(column, a): &(usize, f64)| a * linear.radii[column] * self.programme.value(column);
            if !range.contains(linear.form.iter().map(term).sum()) {
                self.add_row(site, range)?;
            }
        }
        Ok(self.programme.row_count() > rows)
    }

    /// Adds the linearisation's last form, with each column measured in radii.
    fn add_row(&mut self, site: &Site<'_>, range: Span) -> Result<(), Empty> {
        let linear = &site.derived.linear;
        self.scaled.clear();
        self.scaled.extend(linear.form.iter().map(|&(column, a)| (column, a * linear.radii[column])));
        let size: f64 = self.scaled.iter().map(|(_, a)| a.abs()).sum();
        if !size.is_finite() {
            return Ok(());
        }
        let range = range + Span::within(2.0 * f64::EPSILON * size + UNDERFLOW);
        Ok(self.programme.add_row(&self.scaled, range.lo, range.hi)?)
    }
}
