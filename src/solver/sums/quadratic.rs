//! Bounding a quadratic over a box, and cutting off where it exceeds a ceiling.
//!
//! Floating point suggests a factor `L` with `L Lᵀ` near the matrix, shifted if it is not positive definite. What is left
//! of the matrix goes into the constant, by interval arithmetic. For any vector `v`, `|Lᵀd|² ≥ 2 v·Lᵀd - |v|²`, so
//! every `v` gives a plane below the quadratic. Only those planes prune. An active-set method chooses them: one at the
//! least point of the box, and one where the set below the ceiling ends in each direction.
//!
//! A linear constraint joins as a steep square, with a slack variable. That is zero wherever the constraint holds.

use super::totals::Totals;
use crate::interval::Interval;
use crate::solver::contract::Empty;
use crate::solver::numeric::{Span, dot};

/// The least shift of the diagonal, relative to how much the quadratic varies. It outweighs rounding in the factor.
const LEAST_SHIFT: f64 = 4e-15;
/// Halvings of the exponent in the search for the least shift that works. They leave it within a factor of two.
const SHIFT_TRIALS: usize = 6;
/// How much steeper than the quadratic a constraint's square is. The bound loses about the inverse of this share, and
/// the rounding errors grow by this factor.
const STEEPNESS: f64 = 1e6;
/// The most planes for one end of one variable, and the share of its range that one must cut off to earn another.
const PLANES_PER_END: usize = 3;
const GOOD_CUT: f64 = 0.05;
/// The active set changes at most this many times for each variable.
const CHANGES_PER_VARIABLE: usize = 4;
/// The least eigenvalues that are tried for a matrix with a unit diagonal, to bound an unbounded box.
const EIGENVALUES: [f64; 4] = [1e-3, 1e-6, 1e-9, 1e-12];

/// The constraint that `slopes · d` lies in `allowed`.
pub struct Slab {
    pub slopes: Vec<f64>,
    pub allowed: Span,
}

/// `constant + linear · d + d · matrix d`, for `d` in a box. The offsets of the variables come first, and then slacks.
pub struct Quadratic {
    constant: Span,
    linear: Vec<Span>,
    matrix: Vec<Span>,
    pub ranges: Vec<Span>,
}

impl Quadratic {
    /// The quadratic of a run, where some constraints hold. Fails if one of them cannot.
    pub fn new(totals: &Totals, offsets: &[Span], slabs: &[Slab]) -> Result<Self, Empty> {
        let (variables, order) = (offsets.len(), offsets.len() + slabs.len());
        let (linear, matrix) = (vec![Span::ZERO; order], vec![Span::ZERO; order * order]);
        let mut quadratic = Self { constant: totals.constant(), linear, matrix, ranges: offsets.to_vec() };
        quadratic.ranges.resize(order, Span::ZERO);
        // The coefficients of a fixed variable play no part, and may be unbounded.
        let moving = || (0..variables).filter(|&at| offsets[at] != Span::ZERO);
        for row in moving() {
            quadratic.linear[row] = totals.linear(row);
            moving().for_each(|column| quadratic.matrix[row * order + column] = totals.matrix(row, column));
        }
        let steepness = STEEPNESS * quadratic.variation();
        for (slack, Slab { slopes, allowed }) in (variables..).zip(slabs) {
            let reach = offsets.iter().zip(slopes).fold(Span::ZERO, |sum, (&offset, &slope)| sum + offset * slope);
            let allowed = allowed.intersect(reach).ok_or(Empty)?;
            let (middle, weight) = (allowed.mid(), steepness / (reach.width() * reach.width()));
            if !weight.is_finite() {
                continue;
            }
            quadratic.ranges[slack] = allowed - middle;
            let form = || moving().map(|at| (at, slopes[at])).chain([(slack, -1.0)]);
            quadratic.constant += Span::point(weight) * middle * middle;
            for (row, slope) in form() {
                let scaled = Span::point(weight) * slope;
                quadratic.linear[row] += scaled * middle * -2.0;
                form().for_each(|(column, other)| quadratic.matrix[row * order + column] += scaled * other);
            }
        }
        Ok(quadratic)
    }

    /// The most that any one coefficient contributes over the box.
    fn variation(&self) -> f64 {
        let (order, reach) = (self.ranges.len(), |at: usize| self.ranges[at].magnitude());
        let linear = self.linear.iter().enumerate().map(|(at, slope)| slope.magnitude() * reach(at));
        let entries = self.matrix.iter().enumerate();
        linear
            .chain(entries.map(|(at, entry)| entry.magnitude() * reach(at / order) * reach(at % order)))
            .fold(0.0, f64::max)
    }

    /// An entry of the matrix, less that of `L Lᵀ`.
    fn unexplained(&self, factor: &[f64], row: usize, column: usize) -> Span {
        let order = self.ranges.len();
        let product = |at: usize| Span::point(factor[row * order + at]) * factor[column * order + at];
        (0..=row.min(column)).fold(self.matrix[row * order + column], |rest, at| rest - product(at))
    }

    /// Bounds the points at which it is at most `ceiling`, if it is strictly convex. The box may be unbounded.
    pub fn confine(&mut self, ceiling: f64) {
        let order = self.ranges.len();
        // Each variable is measured in the unit that makes its entry on the diagonal about 1.
        let unit = |at: usize| self.matrix[at * (order + 1)].mid().sqrt().recip();
        let moving: Vec<(usize, f64)> =
            (0..order).filter(|&at| self.ranges[at] != Span::ZERO).map(|at| (at, unit(at))).collect();
        if !ceiling.is_finite() || !moving.iter().all(|(_, unit)| unit.is_normal()) {
            return;
        }
        let Some(factor) = EIGENVALUES.into_iter().find_map(|least| {
            let mut factor = self.shifted(|at| -least * self.matrix[at * (order + 1)].mid());
            cholesky(&mut factor, order).then_some(factor)
        }) else {
            return;
        };
        // By Gershgorin's theorem, what the factor leaves unexplained is at least this times the squared norm.
        let dominance = |&(row, unit): &(usize, f64)| {
            let part = |&(column, other): &(usize, f64)| {
                let entry = self.unexplained(&factor, row, column) * unit * other;
                if column == row { entry } else { Span::within(entry.magnitude()) }
            };
            moving.iter().map(part).fold(Span::ZERO, |sum, part| sum + part).lo
        };
        let least = moving.iter().map(dominance).fold(f64::MAX, f64::min);
        if least <= 0.0 {
            return;
        }
        let slope =
            moving.iter().fold(Span::ZERO, |sum, &(at, unit)| sum + Span::within((self.linear[at] * unit).magnitude()));
        let (room, least) = (Span::point(ceiling) - self.constant, Interval::point(least));
        let norm = slope.interval() / least + (Interval::closed(0.0, room.hi.max(0.0)) / least).sqrt();
        for (at, unit) in moving {
            let reach = Span::within(Span::around(norm).hi) * unit;
            self.ranges[at] = self.ranges[at].intersect(reach).unwrap_or(self.ranges[at]);
        }
    }

    /// The middle of the matrix with something added to its diagonal. A fixed variable gets a 1 there instead.
    fn shifted(&self, shift: impl Fn(usize) -> f64) -> Vec<f64> {
        let (order, mut matrix) = (self.ranges.len(), self.matrix.iter().map(|entry| entry.mid()).collect::<Vec<_>>());
        for (at, range) in self.ranges.iter().enumerate() {
            matrix[at * (order + 1)] += if *range == Span::ZERO { 1.0 + matrix[at * (order + 1)] } else { shift(at) };
        }
        matrix
    }

    /// A convex quadratic below this one. None if anything is unbounded.
    pub fn convex(self) -> Option<Convex> {
        let (order, variation) = (self.ranges.len(), self.variation().max(f64::MIN_POSITIVE.sqrt()));
        if !self.ranges.iter().all(|range| range.is_bounded()) || !(variation + self.constant.lo).is_finite() {
            return None;
        }
        let attempt = |share: f64| {
            let matrix =
                self.shifted(|at| share * variation / self.ranges[at].magnitude() / self.ranges[at].magnitude());
            let mut factor = matrix.clone();
            cholesky(&mut factor, order).then_some((matrix, factor))
        };
        let (matrix, factor) = attempt(LEAST_SHIFT).or_else(|| {
            let (mut failed, mut enough) = (LEAST_SHIFT, 2.0 * order as f64);
            for _ in 0..SHIFT_TRIALS {
                let share = (failed * enough).sqrt();
                *if attempt(share).is_some() { &mut enough } else { &mut failed } = share;
            }
            attempt(enough)
        })?;
        let mut constant = self.constant;
        for (row, &range) in self.ranges.iter().enumerate() {
            constant += self.unexplained(&factor, row, row) * Span::around(range.interval().square());
            for column in 0..row {
                constant += self.unexplained(&factor, row, column) * range * self.ranges[column] * 2.0;
            }
        }
        let Self { linear, ranges, .. } = self;
        let (constant, slopes) = (constant.lo, linear.iter().map(|slope| slope.mid()).collect());
        let (work, scratch) = ((20 * order * order * order) as u64, Scratch::default());
        constant.is_finite().then_some(Convex { constant, linear, factor, ranges, slopes, matrix, work, scratch })
    }
}

/// Replaces the lower triangle of a symmetric matrix by its Cholesky factor. Fails unless it is positive definite.
fn cholesky(matrix: &mut [f64], order: usize) -> bool {
    for row in 0..order {
        for column in 0..=row {
            let known: f64 = (0..column).map(|at| matrix[row * order + at] * matrix[column * order + at]).sum();
            let rest = matrix[row * order + column] - known;
            matrix[row * order + column] = if column < row { rest / matrix[column * (order + 1)] } else { rest.sqrt() };
        }
        if !matrix[row * (order + 1)].is_normal() {
            return false;
        }
    }
    true
}

/// `constant + linear · d + |Lᵀd|²`, for `d` in a box.
pub struct Convex {
    constant: f64,
    linear: Vec<Span>,
    /// `L` is its lower triangle.
    factor: Vec<f64>,
    pub ranges: Vec<Span>,
    /// About `linear` and `L Lᵀ`, for choosing points.
    slopes: Vec<f64>,
    matrix: Vec<f64>,
    /// In rough nanoseconds.
    pub work: u64,
    scratch: Scratch,
}

#[derive(Default)]
struct Scratch {
    free: Vec<usize>,
    reduced: Vec<f64>,
    step: Vec<f64>,
    parts: Vec<Span>,
}

impl Convex {
    fn slope(&self, point: &[f64], at: usize) -> f64 {
        self.slopes[at] + 2.0 * dot(&self.matrix[at * point.len()..][..point.len()], point)
    }

    /// About how much more it is at a point than at zero.
    pub fn rise(&self, point: &[f64]) -> f64 {
        (0..point.len()).map(|at| 0.5 * (self.slopes[at] + self.slope(point, at)) * point[at]).sum()
    }

    /// About the least point of the box.
    pub fn least(&mut self) -> Vec<f64> {
        let mut point = vec![0.0; self.ranges.len()];
        self.minimise(&mut point, None);
        point
    }

    /// Moves a point to about the least one of the box, while one variable may be held.
    fn minimise(&mut self, point: &mut [f64], held: Option<usize>) {
        let (order, mut scratch) = (point.len(), std::mem::take(&mut self.scratch));
        let Scratch { free, reduced, step, .. } = &mut scratch;
        point.iter_mut().zip(&self.ranges).for_each(|(x, range)| *x = range.clamp(*x));
        free.clear();
        free.extend((0..order).filter(|&at| Some(at) != held && Span::point(point[at]).is_interior(self.ranges[at])));
        for _ in 0..CHANGES_PER_VARIABLE * order {
            let size = free.len();
            self.work += (50 + size * size * size + order * order) as u64;
            reduced.clear();
            free.iter().for_each(|&row| reduced.extend(free.iter().map(|&column| self.matrix[row * order + column])));
            step.clear();
            step.extend(free.iter().map(|&at| -0.5 * self.slope(point, at)));
            if !cholesky(reduced, size) {
                break;
            }
            solve(reduced, step);
            let end =
                |rank: usize| if step[rank] > 0.0 { self.ranges[free[rank]].hi } else { self.ranges[free[rank]].lo };
            let lengths = (0..size).map(|rank| (((end(rank) - point[free[rank]]) / step[rank]).abs(), rank));
            let blocked = lengths.filter(|(length, _)| *length < 1.0).min_by(|a, b| a.0.total_cmp(&b.0));
            for (&at, step) in free.iter().zip(&*step) {
                point[at] = self.ranges[at].clamp(point[at] + blocked.map_or(1.0, |(length, _)| length) * step);
            }
            if let Some((_, rank)) = blocked {
                point[free[rank]] = end(rank);
                free.swap_remove(rank);
                continue;
            }
            let promise = |at: usize| (-((self.ranges[at] - point[at]) * self.slope(point, at)).lo, at);
            let on_ends = (0..order).filter(|at| Some(*at) != held && !free.contains(at)).map(promise);
            match on_ends.max_by(|a, b| a.0.total_cmp(&b.0)) {
                Some((gain, at)) if gain > f64::MIN_POSITIVE.sqrt() => free.push(at),
                _ => break,
            }
        }
        self.scratch = scratch;
    }

    /// Narrows the box by the tangent plane at a point, and gives the least value of that plane.
    pub fn cut(&mut self, point: &[f64], ceiling: f64) -> Result<f64, Empty> {
        let (order, Scratch { step: image, parts: slopes, .. }) = (point.len(), &mut self.scratch);
        let entry = |row: usize, column: usize| self.factor[row * order + column];
        self.work += (50 + 10 * order * order) as u64;
        image.clear();
        image.extend((0..order).map(|column| (column..order).map(|row| entry(row, column) * point[row]).sum::<f64>()));
        if !image.iter().all(|x| (2.0 * x).is_finite()) {
            return Ok(f64::NEG_INFINITY);
        }
        slopes.clear();
        slopes.extend((0..order).map(|row| {
            (0..=row)
                .fold(self.linear[row], |sum, column| sum + Span::point(entry(row, column)) * (2.0 * image[column]))
        }));
        let base = image.iter().fold(Span::point(self.constant), |sum, &x| sum - Span::point(x) * x);
        let floor = slopes.iter().zip(&self.ranges).fold(base, |sum, (&slope, &range)| sum + slope * range).lo;
        if floor > ceiling {
            return Err(Empty);
        }
        for (&slope, range) in slopes.iter().zip(&mut self.ranges) {
            let part = slope * *range;
            if part.width() > ceiling - floor && !slope.contains(0.0) {
                let most = Span::point(ceiling) - floor + Span::point(part.lo);
                let allowed = Interval::closed(f64::NEG_INFINITY, most.hi) / slope.interval();
                *range = range.intersect(Span::around(allowed)).ok_or(Empty)?;
            }
        }
        Ok(floor)
    }

    /// Moves both ends of a variable in to about where the quadratic reaches the ceiling. `least` is its least point.
    pub fn trim(&mut self, variable: usize, least: &[f64], ceiling: f64) -> Result<(), Empty> {
        let (bottom, mut point) = (self.rise(least), least.to_vec());
        let room = ceiling - self.constant - bottom;
        for is_upper in [false, true] {
            let end = |range: Span| if is_upper { range.hi } else { range.lo };
            point.copy_from_slice(least);
            point[variable] = end(self.ranges[variable]);
            for plane in 0..PLANES_PER_END {
                self.minimise(&mut point, Some(variable));
                let (before, height) = (self.ranges[variable], self.rise(&point) - bottom);
                if plane == 0 && height <= room {
                    break;
                }
                self.cut(&point, ceiling)?;
                // The least value on a slice is nearly a parabola in the slice's distance from the least point.
                let distance = point[variable] - least[variable];
                let bend = self.slope(&point, variable) * distance - height;
                let tilt = height - bend;
                let share = 2.0 * room / (tilt + (tilt * tilt + 4.0 * bend * room).sqrt());
                point[variable] = self.ranges[variable].clamp(least[variable] + share * distance);
                if (point[variable] - end(self.ranges[variable])).abs() <= GOOD_CUT * before.width() {
                    break;
                }
            }
        }
        Ok(())
    }
}

/// Solves `L Lᵀ x = right` in place.
fn solve(factor: &[f64], right: &mut [f64]) {
    let order = right.len();
    for row in 0..order {
        let known: f64 = (0..row).map(|at| factor[row * order + at] * right[at]).sum();
        right[row] = (right[row] - known) / factor[row * (order + 1)];
    }
    for row in (0..order).rev() {
        let known: f64 = (row + 1..order).map(|at| factor[at * order + row] * right[at]).sum();
        right[row] = (right[row] - known) / factor[row * (order + 1)];
    }
}
