//! Krawczyk's operator for a large sparse matrix, whose inverse is dense and so is never formed.
//!
//! Let `C` be the exact inverse of the product `L U` of some computed factors, `E = L U - A`, and `y` a rough solution.
//! For `v` in `b`, the point `C v + (I - C A) d` is `y + C (v - A y + E (d - y))`. The absolute values of `C` are at most
//! those of `⟨U⟩⁻¹ ⟨L⟩⁻¹`, where a comparison matrix `⟨T⟩` has the sizes of the entries of `T`, negated off the diagonal
//! (Neumaier, "Interval Methods for Systems of Equations", section 3.7). So two triangular solves give a bound.
//!
//! That bound is exact for an M-matrix, such as a discretised boundary value problem has however ill-conditioned it is,
//! and good for a dominant diagonal. Elsewhere it can grow by a factor with each pivot in a chain. A few true rows of the
//! inverse show whether it has. If so, a shallow elimination is tried, whose chains are short. The last resort is every
//! row of the inverse, eight at a time. That is as tight as the dense method, in quadratic time but linear memory.
//!
//! Krawczyk's operator holds for any `C`, and each unknown uses only its own row. So each keeps its narrowest bound.

use super::enclose::{Purpose, Strips, UNDERFLOW};
use super::lu::{Elimination, Pivoting};
use super::vectorised;
use crate::interval::LANES;
use crate::support::budget::Skip;
use crate::support::interrupt::Interrupt;

/// A bound within this multiple of the true one is not worth another factorisation.
const TIGHT: f64 = 1.25;
/// Up to about this order, all the rows of the inverse cost no more than another factorisation. Their cost for each
/// unknown grows with the order, and so does the excess that is put up with to avoid them, as its cube.
const CHEAP_ORDER: usize = 200;
/// A greater excess than this would spoil a proof at any order.
const MAX_EXCESS: f64 = 1e6;
/// Factors whose entries grew by more than this are not used, if others can still be tried.
const MAX_GROWTH: f64 = 1e6;
/// A bound narrows well if it is below this share of its unknown's radius, and is of no use above this multiple.
const NARROWS_WELL: f64 = 0.25;
const USELESS: f64 = 1.5;
/// Smaller entries of the inverse become zero, since subnormal numbers are slow.
const NEGLIGIBLE: f64 = 1e-150;
/// A visit to a sparse entry takes as long as this many dense multiplications.
const VISIT_WORK: u64 = 6;

type Lanes = [f64; LANES];

/// Scratch space for [`Sparse::enclose`].
#[derive(Default)]
pub struct Sparse {
    elimination: Elimination,
    /// The centre and radius of the narrowest bound so far on each unknown.
    pub balls: Vec<(f64, f64)>,
    /// For each strip, its middle, and its radius with the rounding errors that a row of the inverse can meet in it.
    sides: Vec<(f64, f64)>,
    /// Some rows of the inverse, by step, and their products with the matrix, by column.
    inverse: Vec<Lanes>,
    products: Vec<Lanes>,
    visits: u64,
}

impl Sparse {
    /// The time taken so far, in dense multiplications.
    pub fn work(&self) -> u64 {
        VISIT_WORK * (self.visits + self.elimination.work)
    }

    /// Fills `balls`. A radius is infinite where nothing was shown.
    pub fn enclose(
        &mut self,
        strips: &Strips,
        radii: &[f64],
        purpose: Purpose,
        memory: usize,
        interrupt: &Interrupt,
    ) -> Result<(), Skip> {
        let order = strips.len();
        self.balls.clear();
        self.balls.resize(order, (0.0, f64::INFINITY));
        self.measure(strips, radii);
        if self.sides.iter().any(|side| !side.1.is_finite()) {
            return Ok(());
        }
        let mut excess = f64::INFINITY;
        for pivoting in [Pivoting::Sparse, Pivoting::Shallow] {
            self.elimination.factor(strips, order, pivoting, memory, interrupt)?;
            let factors = &self.elimination.factors;
            if factors.pivots.len() < order {
                return Ok(());
            } else if factors.growth > MAX_GROWTH && pivoting == Pivoting::Sparse {
                continue;
            }
            self.compare(strips, radii);
            let probes = self.probes(radii);
            let (cheap, tight) = (probes.map(|at| self.balls[at].1), self.invert(strips, radii, probes));
            let all_lanes = |test: &dyn Fn(usize, f64) -> bool| (0..LANES).all(|lane| test(lane, radii[probes[lane]]));
            let is_decided = all_lanes(&|lane, radius| cheap[lane] < NARROWS_WELL * radius)
                || all_lanes(&|lane, radius| tight[lane] > USELESS * radius);
            excess = (0..LANES).map(|lane| cheap[lane] / tight[lane]).fold(1.0, f64::max);
            if excess <= TIGHT || (purpose == Purpose::Narrowing && is_decided) {
                return Ok(());
            } else if order <= CHEAP_ORDER {
                break;
            }
        }
        if excess > (order as f64 / CHEAP_ORDER as f64).powi(3).clamp(TIGHT, MAX_EXCESS) {
            for first in (0..order).step_by(LANES).take_while(|_| interrupt.check().is_ok()) {
                self.invert(strips, radii, std::array::from_fn(|lane| (first + lane).min(order - 1)));
            }
        }
        Ok(())
    }

    /// Fills `sides`. A product of a row of the inverse with a column has as many terms as that column.
    fn measure(&mut self, strips: &Strips, radii: &[f64]) {
        let mut lengths = vec![0; radii.len()];
        strips.iter().flat_map(|(form, _)| form).for_each(|&(column, _)| lengths[column] += 1);
        self.sides.clear();
        self.sides.extend(strips.iter().map(|(form, range)| {
            let (mid, radius) = range.ball();
            let error = |&(column, a): &(usize, f64)| a.abs() * radii[column] * rounding(lengths[column]);
            (mid, radius + rounding(strips.len()) * mid.abs() + form.iter().map(error).sum::<f64>() + UNDERFLOW)
        }));
        self.visits += 2 * strips.size() as u64;
    }

    /// Bounds every unknown through the comparison matrices of the factors.
    fn compare(&mut self, strips: &Strips, radii: &[f64]) {
        let (factors, order) = (&self.elimination.factors, strips.len());
        let steps = || factors.pivots.iter().enumerate();
        let sum = |entries: &[(usize, f64)], of: &[f64]| entries.iter().map(|&(at, a)| a * of[at]).sum::<f64>();
        let size = |entries: &[(usize, f64)], of: &[f64]| entries.iter().map(|&(at, a)| a.abs() * of[at]).sum::<f64>();

        let (mut by_step, mut solution) = (vec![0.0; order], vec![0.0; order]);
        for (step, pivot) in steps() {
            by_step[step] = self.sides[pivot.row].0 - sum(factors.lower(step), &by_step);
        }
        for (step, pivot) in steps().rev() {
            solution[pivot.column] = (by_step[step] - sum(factors.upper(step), &solution)) / pivot.value;
        }

        // These bound `|d - y|`, and `|U|` times that.
        let mut reach: Vec<f64> = solution.iter().zip(radii).map(|(y, radius)| y.abs() + radius).collect();
        let through_upper: Vec<f64> = steps()
            .map(|(step, pivot)| {
                pivot.value.abs() * reach[pivot.column] + size(factors.upper(step), &reach) + UNDERFLOW
            })
            .collect();
        // A multiplier that underflows is off by a little, and its product by that times the pivot.
        let underflow = UNDERFLOW * (1.0 + reach.iter().sum::<f64>() + through_upper.iter().sum::<f64>());
        for (step, pivot) in steps() {
            let ((form, range), lower) = (strips.get(pivot.row), factors.lower(step));
            let (mut residual, mut radius) = range.ball();
            let mut terms = residual.abs();
            for &(column, a) in form {
                match solution.get(column) {
                    Some(y) => (residual, terms) = (residual - a * y, terms + (a * y).abs()),
                    None => radius += a.abs() * radii[column],
                }
            }
            let of_factors = rounding(lower.len()) * (through_upper[step] + size(lower, &through_upper));
            let own = radius + residual.abs() + rounding(form.len()) * terms + of_factors + underflow;
            by_step[step] = (own + size(lower, &by_step)) * (1.0 + rounding(form.len() + lower.len()));
        }
        for (step, pivot) in steps().rev() {
            let upper = factors.upper(step);
            let radius = (by_step[step] + size(upper, &reach)) / pivot.value.abs();
            reach[pivot.column] = radius * (1.0 + rounding(upper.len())) + UNDERFLOW;
        }
        self.balls.iter_mut().zip(solution.into_iter().zip(reach)).for_each(|(ball, new)| keep_narrower(ball, new));
        self.visits += (3 * factors.size() + strips.size()) as u64;
    }

    /// The unknowns on which a bound is tested: the one that it serves worst, and others spread evenly.
    fn probes(&self, radii: &[f64]) -> [usize; LANES] {
        let order = self.balls.len();
        let spread = |&at: &usize| self.balls[at].1 / radii[at].max(NEGLIGIBLE);
        let worst = (0..order).max_by(|a, b| spread(a).total_cmp(&spread(b))).unwrap_or(0);
        std::array::from_fn(|lane| if lane == 0 { worst } else { (lane - 1) * (order - 1) / (LANES - 2) })
    }

    /// Bounds some unknowns through their rows of the inverse, and gives the radii that this found.
    fn invert(&mut self, strips: &Strips, radii: &[f64], unknowns: [usize; LANES]) -> Lanes {
        let Self { elimination: Elimination { factors, .. }, sides, inverse, products, .. } = self;
        inverse.resize(strips.len(), [0.0; LANES]);
        products.clear();
        products.resize(radii.len(), [0.0; LANES]);
        let (mut centre, mut radius) = ([0.0; LANES], [0.0; LANES]);
        vectorised(
            #[inline(always)]
            || {
                unknowns.iter().enumerate().for_each(|(lane, &at)| products[at][lane] = 1.0);
                for (step, pivot) in factors.pivots.iter().enumerate() {
                    let entry = flushed(std::mem::take(&mut products[pivot.column]), pivot.value.recip());
                    inverse[step] = entry;
                    for &(column, u) in factors.upper(step) {
                        add_scaled(&mut products[column], -u, entry);
                    }
                }
                for (step, pivot) in factors.pivots.iter().enumerate().rev() {
                    let entry = flushed(inverse[step], 1.0);
                    for &(earlier, l) in factors.lower(step) {
                        add_scaled(&mut inverse[earlier], -l, entry);
                    }
                    add_scaled(&mut centre, sides[pivot.row].0, entry);
                    add_scaled(&mut radius, sides[pivot.row].1, absolute(entry));
                    for &(column, a) in strips.get(pivot.row).0 {
                        add_scaled(&mut products[column], a, entry);
                    }
                }
                unknowns.iter().enumerate().for_each(|(lane, &at)| products[at][lane] -= 1.0);
                for (&product, &reach) in products.iter().zip(radii) {
                    add_scaled(&mut radius, reach, absolute(product));
                }
            },
        );
        self.visits += (factors.size() + strips.size() + 2 * radii.len()) as u64;
        let (margin, underflow) = (rounding(3 * radii.len()), UNDERFLOW * (1.0 + radii.iter().sum::<f64>()));
        let radius = radius.map(|radius| radius * (1.0 + margin) + underflow);
        for (lane, at) in unknowns.into_iter().enumerate() {
            keep_narrower(&mut self.balls[at], (centre[lane], radius[lane]));
        }
        radius
    }
}

/// Exceeds the relative error of a sum of this many products, and of a few more operations on it.
fn rounding(terms: usize) -> f64 {
    (terms + 4) as f64 * f64::EPSILON
}

/// A ball that has overflowed, or is not a number, is never the narrower.
fn keep_narrower(ball: &mut (f64, f64), new: (f64, f64)) {
    if new.1 < ball.1 && new.0.is_finite() {
        *ball = new;
    }
}

#[inline(always)]
fn add_scaled(target: &mut Lanes, factor: f64, source: Lanes) {
    super::add_scaled(target, factor, &source);
}

#[inline(always)]
fn absolute(mut lanes: Lanes) -> Lanes {
    for x in &mut lanes {
        *x = x.abs();
    }
    lanes
}

/// The lanes times a factor, with negligible results as zero.
#[inline(always)]
fn flushed(mut lanes: Lanes, factor: f64) -> Lanes {
    for x in &mut lanes {
        *x = if (*x * factor).abs() < NEGLIGIBLE { 0.0 } else { *x * factor };
    }
    lanes
}

#[cfg(test)]
mod tests;
