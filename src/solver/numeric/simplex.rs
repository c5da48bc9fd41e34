//! A small dense dual simplex whose bounds are rigorous.
//!
//! Columns lie within `[-1, 1]`, and a row is a linear form between two bounds. Since everything is boxed, any basis
//! becomes dual feasible by moving its variables to the right ends. So each objective, and each added row, starts from
//! the last basis, and the ratio test flips as many bounds as it can in one step.
//!
//! The pivoting is plain floating point and only *suggests* multipliers. A bound is then computed from the original
//! rows with a bound on the rounding errors, after Neumaier and Shcherbina, so it holds whatever the pivoting did.

use super::{Infeasible, LinearProgramme};
use crate::interval::{Backend, Doubles, LANES, Mask, Rounding, Task};
use crate::support::budget::Limits;
use crate::support::interrupt::Interrupt;

/// A basic variable may be this far outside its bounds.
const FEASIBLE: f64 = 1e-10;
/// A smaller entry is taken for rounding error, and never pivoted on.
const SMALLEST_PIVOT: f64 = 1e-11;
/// Added to each cost in the ratio test, which breaks ties among zero costs in favour of large pivots.
const TIE_BREAK: f64 = 1e-13;
/// A row of another size could overflow or underflow when scaled, and is dropped.
const ROW_SIZES: std::ops::Range<f64> = 1e-250..1e250;
/// Pivoting stops after this many steps, and this many more for each row, in case it cycles.
const BASE_PIVOTS: usize = 20;
const PIVOTS_PER_ROW: usize = 3;
/// It does this many multiplications in a rough nanosecond.
const MULTIPLICATIONS_PER_WORK: u64 = 6;

/// Where a variable is in the tableau. Variables are the columns, then the rows.
#[derive(Clone, Copy)]
enum Position {
    Basic(usize),
    Bound(usize),
}

/// A linear programme, with the basis of its last solution.
#[derive(Default)]
pub struct Simplex {
    /// A whole number of vectors. The columns that were not asked for are fixed at zero.
    columns: usize,
    /// The rows as given, scaled so that their absolute values sum to at most 1.
    rows: Vec<f64>,
    /// Each basic variable as a combination of the others.
    tableau: Vec<f64>,
    lower: Vec<f64>,
    upper: Vec<f64>,
    place: Vec<Position>,
    basic: Vec<usize>,
    bound: Vec<usize>,
    basic_value: Vec<f64>,
    bound_value: Vec<f64>,
    /// From the end that each variable is at to its other end.
    room: Vec<f64>,
    cost: Vec<f64>,
    scratch: Vec<f64>,
    /// Multiplications done so far, roughly.
    work: u64,
}

/// `target += factor * source`, on whole vectors.
#[inline(always)]
fn add_scaled<R: Rounding>(r: R, target: &mut [f64], factor: f64, source: &[f64]) {
    for (target, source) in target.as_chunks_mut().0.iter_mut().zip(source.as_chunks().0) {
        *target = (r.load(target) + r.splat(factor) * r.load(source)).to_array();
    }
}

#[inline(always)]
fn total(sums: impl Doubles) -> f64 {
    let [a, b, c, d, e, f, g, h] = sums.to_array();
    ((a + e) + (c + g)) + ((b + f) + (d + h))
}

struct Minimisation<'a> {
    simplex: &'a mut Simplex,
    column: usize,
    sign: f64,
    interrupt: &'a Interrupt,
}

impl Task for Minimisation<'_> {
    type Output = Result<f64, Infeasible>;

    #[inline(always)]
    fn run<R: Rounding>(self, r: R) -> Self::Output {
        let Self { simplex, column, sign, interrupt } = self;
        simplex.cost.fill(0.0);
        match simplex.place[column] {
            Position::Bound(at) => simplex.cost[at] = sign,
            Position::Basic(at) => add_scaled(r, &mut simplex.cost, sign, &simplex.tableau[at * simplex.columns..]),
        }
        simplex.optimise(r, interrupt)?;
        let least = simplex.safe_bound(r, column, sign);
        if least.is_finite() {
            let most = if sign > 0.0 { simplex.upper[column] } else { -simplex.lower[column] };
            simplex.tighten_by_costs(r, (most - least).next_up().max(0.0));
        }
        Ok(least)
    }
}

impl Simplex {
    /// The doubles that a programme of this shape takes: its rows as given, and its tableau.
    pub fn size(rows: usize, columns: usize) -> usize {
        2 * rows * columns.next_multiple_of(LANES)
    }
}

impl LinearProgramme for Simplex {
    fn reset(&mut self, used: usize) {
        self.columns = used.next_multiple_of(LANES);
        for (list, value) in [
            (&mut self.lower, -1.0),
            (&mut self.upper, 1.0),
            (&mut self.bound_value, 0.0),
            (&mut self.room, 0.0),
            (&mut self.cost, 0.0),
            (&mut self.scratch, 0.0),
        ] {
            list.clear();
            list.resize(used, value);
            list.resize(self.columns, 0.0);
        }
        [&mut self.rows, &mut self.tableau, &mut self.basic_value].into_iter().for_each(Vec::clear);
        self.basic.clear();
        self.bound.clear();
        self.bound.extend(0..self.columns);
        self.place.clear();
        self.place.extend((0..self.columns).map(Position::Bound));
    }

    fn row_count(&self) -> usize {
        self.basic.len()
    }

    fn add_row(&mut self, form: &[(usize, f64)], lo: f64, hi: f64) -> Result<(), Infeasible> {
        let reach = form.iter().map(|(_, a)| a.abs()).sum::<f64>() * (1.0 + (form.len() + 2) as f64 * f64::EPSILON);
        if lo > reach || hi < -reach {
            return Err(Infeasible);
        }
        if !ROW_SIZES.contains(&reach) || !(lo > -reach || hi < reach) {
            return Ok(());
        }
        // A power of two scales exactly, but for underflow, which the slack of `safe_bound` covers.
        let scale = 0.5 / f64::from_bits(reach.to_bits() & (0x7ff << 52));
        let start = self.rows.len();
        self.rows.resize(start + self.columns, 0.0);
        self.tableau.resize(start + self.columns, 0.0);
        let (earlier, new) = self.tableau.split_at_mut(start);
        for &(column, a) in form {
            self.rows[start + column] = a * scale;
            match self.place[column] {
                Position::Bound(at) => new[at] += a * scale,
                Position::Basic(at) => super::add_scaled(new, a * scale, &earlier[at * self.columns..][..self.columns]),
            }
        }
        self.place.push(Position::Basic(self.basic.len()));
        self.basic.push(self.lower.len());
        self.basic_value.push(0.0);
        self.lower.push(lo.max(-reach) * scale);
        self.upper.push(hi.min(reach) * scale);
        Ok(())
    }

    fn bounds(&self, column: usize) -> (f64, f64) {
        (self.lower[column], self.upper[column])
    }

    fn value(&self, column: usize) -> f64 {
        match self.place[column] {
            Position::Basic(at) => self.basic_value[at],
            Position::Bound(at) => self.bound_value[at],
        }
    }

    fn minimize(&mut self, column: usize, sign: f64, Limits { interrupt, .. }: &Limits) -> Result<f64, Infeasible> {
        let least = Backend::current().run(Minimisation { simplex: self, column, sign, interrupt })?;
        if sign > 0.0 {
            self.lower[column] = self.lower[column].max(least);
        } else {
            self.upper[column] = self.upper[column].min(-least);
        }
        if self.lower[column] > self.upper[column] { Err(Infeasible) } else { Ok(least) }
    }

    fn work(&self) -> u64 {
        self.work / MULTIPLICATIONS_PER_WORK
    }
}

impl Simplex {
    /// Narrows every column by its reduced cost, given that the objective can exceed its bound by at most `gap`.
    #[inline(always)]
    fn tighten_by_costs<R: Rounding>(&mut self, r: R, gap: f64) {
        let ends = self.lower.as_chunks_mut().0.iter_mut().zip(self.upper.as_chunks_mut().0);
        for ((lower, upper), cost) in ends.zip(self.scratch.as_chunks().0) {
            let (lo, hi, cost, zero) = (r.load(lower), r.load(upper), r.load(cost), r.splat(0.0));
            let reach = r.splat(gap) / cost.abs() * r.splat(1.0 + 4.0 * f64::EPSILON) + r.splat(4.0 * f64::EPSILON);
            *upper = zero.lt(cost).select((lo + reach).min(hi), hi).to_array();
            *lower = cost.lt(zero).select((hi - reach).max(lo), lo).to_array();
        }
    }

    #[inline(always)]
    fn optimise<R: Rounding>(&mut self, r: R, interrupt: &Interrupt) -> Result<(), Infeasible> {
        let at_bounds = self.bound_value.iter_mut().zip(&mut self.room).zip(&self.bound).zip(&self.cost);
        for (((value, room), &variable), &cost) in at_bounds {
            let (lo, hi) = (self.lower[variable], self.upper[variable]);
            let lean = if cost == 0.0 { 0.5 * (lo + hi) - *value } else { cost };
            (*value, *room) = std::hint::select_unpredictable(lean > 0.0, (lo, hi - lo), (hi, lo - hi));
        }
        for (value, row) in self.basic_value.iter_mut().zip(self.tableau.chunks_exact(self.columns)) {
            let mut sums = r.splat(0.0);
            for (entries, values) in row.as_chunks().0.iter().zip(self.bound_value.as_chunks().0) {
                sums = sums + r.load(entries) * r.load(values);
            }
            *value = total(sums);
        }
        self.work += (self.tableau.len() + 40 * self.columns) as u64;
        for _ in 0..BASE_PIVOTS + PIVOTS_PER_ROW * self.basic.len() {
            let Some((row, excess)) = self.most_violated().filter(|_| interrupt.check().is_ok()) else { break };
            let leaving = self.basic[row];
            let (lo, hi) = (self.lower[leaving], self.upper[leaving]);
            let Some(entering) = self.ratio_test(r, row, excess) else {
                // The row cannot reach its bounds, and its multipliers should prove so.
                let kept = self.cost.clone();
                self.cost.fill(0.0);
                add_scaled(r, &mut self.cost, excess.signum(), &self.tableau[row * self.columns..]);
                if self.safe_bound(r, leaving, excess.signum()) > if excess > 0.0 { hi } else { -lo } {
                    return Err(Infeasible);
                }
                self.cost = kept;
                break;
            };
            self.pivot(r, row, entering, if excess > 0.0 { hi } else { lo });
            self.room[entering] = (hi - lo).copysign(-excess);
        }
        Ok(())
    }

    /// The row furthest outside its bounds, with the signed distance.
    #[inline(always)]
    fn most_violated(&self) -> Option<(usize, f64)> {
        let (mut worst, mut distance) = (usize::MAX, FEASIBLE);
        for (at, (&value, &variable)) in self.basic_value.iter().zip(&self.basic).enumerate() {
            let (above, below) = (value - self.upper[variable], self.lower[variable] - value);
            let own = if above > below { above } else { below };
            (worst, distance) = std::hint::select_unpredictable(own > distance, (at, own), (worst, distance));
        }
        let is_above = *self.basic_value.get(worst)? > self.upper[self.basic[worst]];
        Some((worst, if is_above { distance } else { -distance }))
    }

    /// Flips the cheapest variables while that leaves the row violated, and gives the one that must enter the basis.
    #[inline(always)]
    fn ratio_test<R: Rounding>(&mut self, r: R, row: usize, excess: f64) -> Option<usize> {
        let (entries, never) = (&self.tableau[row * self.columns..][..self.columns], r.splat(f64::INFINITY));
        let columns = entries.as_chunks().0.iter().zip(self.cost.as_chunks().0).zip(self.room.as_chunks().0);
        for (ratios, ((entry, cost), room)) in self.scratch.as_chunks_mut().0.iter_mut().zip(columns) {
            let entry = r.load(entry);
            let helps = (entry * r.load(room) * r.splat(excess.signum())).lt(r.splat(0.0));
            let ratio = (r.load(cost).abs() + r.splat(TIE_BREAK)) / entry.abs();
            *ratios = (helps & r.splat(SMALLEST_PIVOT).lt(entry.abs())).select(ratio, never).to_array();
        }
        let mut left = excess.abs();
        loop {
            let (ratios, mut least) = (self.scratch.as_chunks().0, never);
            for ratios in ratios {
                least = r.load(ratios).min(least);
            }
            let lesser = |a: f64, b: f64| if a < b { a } else { b };
            let [a, b, c, d, e, f, g, h] = least.to_array();
            let least = lesser(lesser(lesser(a, e), lesser(c, g)), lesser(lesser(b, f), lesser(d, h)));
            if least == f64::INFINITY {
                return None;
            }
            let mut at = 0;
            for (block, ratios) in ratios.iter().enumerate() {
                let bits = r.load(ratios).le(r.splat(least)).bits();
                at = std::hint::select_unpredictable(bits != 0, block * LANES + bits.trailing_zeros() as usize, at);
            }
            let change = self.room[at];
            left -= (entries[at] * change).abs();
            if left <= 0.5 * FEASIBLE {
                return Some(at);
            }
            (self.bound_value[at], self.room[at], self.scratch[at]) =
                (self.bound_value[at] + change, -change, f64::INFINITY);
            for (value, row) in self.basic_value.iter_mut().zip(self.tableau.chunks_exact(self.columns)) {
                *value += change * row[at];
            }
            self.work += 4 * (self.columns + self.basic.len()) as u64;
        }
    }

    /// Exchanges a basic variable, which moves to `target`, with one at a bound.
    #[inline(always)]
    fn pivot<R: Rounding>(&mut self, r: R, row: usize, column: usize, target: f64) {
        let solved = &mut self.scratch;
        let inverse = 1.0 / self.tableau[row * self.columns + column];
        for (solved, entries) in
            solved.as_chunks_mut().0.iter_mut().zip(self.tableau[row * self.columns..].as_chunks().0)
        {
            *solved = (r.load(entries) * r.splat(-inverse)).to_array();
        }
        let step = (target - self.basic_value[row]) * inverse;
        let rows = self.tableau.chunks_exact_mut(self.columns).zip(&mut self.basic_value);
        let mut unused = 0.0;
        for (other, value) in rows.chain([(&mut self.cost[..], &mut unused)]) {
            let factor = other[column];
            if factor != 0.0 {
                *value += factor * step;
                add_scaled(r, other, factor, solved);
                other[column] = factor * inverse;
                self.work += self.columns as u64;
            }
        }
        let own = &mut self.tableau[row * self.columns..][..self.columns];
        own.copy_from_slice(solved);
        own[column] = inverse;
        self.basic_value[row] = std::mem::replace(&mut self.bound_value[column], target) + step;
        std::mem::swap(&mut self.basic[row], &mut self.bound[column]);
        self.place[self.basic[row]] = Position::Basic(row);
        self.place[self.bound[column]] = Position::Bound(column);
        self.work += (4 * self.columns + 24 * self.basic.len() + 200) as u64;
    }

    /// A lower bound of `sign * variable`, taking the costs of the rows as their multipliers `y`:
    /// `c x = y (A x) + (c - y A) x` for any `y`. The reduced costs `c - y A` are left in `scratch`.
    #[inline(always)]
    fn safe_bound<R: Rounding>(&mut self, r: R, variable: usize, sign: f64) -> f64 {
        let reduced = &mut self.scratch;
        let original = |row: usize| &self.rows[(row - self.columns) * self.columns..];
        reduced.fill(0.0);
        if variable < self.columns {
            reduced[variable] = sign;
        } else {
            add_scaled(r, reduced, sign, original(variable));
        }
        let (mut bound, mut weight, mut sums) = (0.0, 1.0, r.splat(0.0));
        for (&y, &row) in self.cost.iter().zip(&self.bound) {
            if row >= self.columns && y != 0.0 {
                add_scaled(r, reduced, -y, original(row));
                bound += y * if y > 0.0 { self.lower[row] } else { self.upper[row] };
                weight += y.abs();
            }
        }
        let ends = self.lower.as_chunks().0.iter().zip(self.upper.as_chunks().0);
        for (cost, (lower, upper)) in reduced.as_chunks().0.iter().zip(ends) {
            let cost = r.load(cost);
            sums = sums + cost * r.splat(0.0).lt(cost).select(r.load(lower), r.load(upper));
        }
        // Rows and bounds are at most 1 in size, so the terms sum to at most twice `weight` in absolute value, and
        // each passes through fewer than `2 * columns + 2` roundings of half an epsilon, twice over.
        let safe = bound + total(sums) - weight * (4 * self.columns + 8) as f64 * f64::EPSILON;
        if safe.is_finite() { safe } else { f64::NEG_INFINITY }
    }
}
