//! A proven lower bound over a whole box, from one local minimum and its multipliers.
//!
//! At every solution the objective is at least the Lagrangian: itself, plus multiples of what the rows miss by. That
//! differs from its value at the point by exactly `g·d + Σ adjoint × remainder`, where `d` is the distance from the
//! point, `g` the gradient there, and each operation has the remainder of its own tangent. At a local minimum `g` is
//! almost zero, or pushes against a bound. So the point is the global minimum if the sum cannot be negative.
//!
//! That is plain when each remainder has the right sign, as for sums of squares, exponentials and entropies. Otherwise
//! the sum is at least a quadratic form, and a shifted factorisation proves that form to be at least a sum of squares
//! of single variables. That also bounds variables that have no bounds. The form need only be convex along the
//! equations, and may bend down where the gradient pays for it.
//!
//! The point and the multipliers may be anything: poor ones only give a poor bound.

use super::expansion::{Bend, Expansion};
use crate::interval::Regularity;
use crate::solver::numeric::{Entry, Ldl, Span};
use crate::solver::system::{Demand, System, Values};
use crate::support::budget::{Limits, Skip};

/// A gradient counts as constant over the box if it varies by less than this share.
const THIN: f64 = 1e-6;
/// How far from the point a function's curvature is taken to be its own, relative above 1.
const NEAR: f64 = 1e-3;
/// The shares of its own diagonal by which the form is tried to be definite. A chain of `n` has about `1/n²`.
const SHARES: [f64; 7] = [1e-1, 1e-3, 1e-5, 1e-7, 1e-9, 1e-11, 1e-13];
/// The share of the room above the goal that is spent on letting bounded variables bend down.
const SPENT_SHARE: f64 = 0.25;
/// None needs to bend by more than this multiple of its diagonal, which fixes it to the precision of doubles.
const MAX_ALLOWANCE: f64 = 1e16;
/// The square of an equation is added to the form, as the reciprocal of its softness. That is this share of what would
/// match the diagonal, or if that is too little, this multiple of its rounding errors.
const SOFTNESS: f64 = 1e-3;
const SOFTNESS_MARGIN: f64 = 4.0;

/// A point, and a multiplier for each row but the objective: positive at the upper end of its range.
pub struct Tangency<'a> {
    pub point: &'a [f64],
    pub multipliers: &'a [f64],
}

/// The Lagrangian is at least `value + slopes·d + ½ dᵀ hessian d`, for some `d` in `offsets`.
struct Minorant {
    value: Span,
    slopes: Vec<Span>,
    offsets: Vec<Span>,
    /// The Hessian, and below it a row for each linear form in `changes`.
    matrix: Vec<Entry<Span>>,
    /// The ranges that some linear forms of `d` have at all solutions.
    changes: Vec<Span>,
    /// Whether the Hessian is a sum of squares.
    is_plainly_convex: bool,
}

/// A lower bound of the objective over the solutions in a box of the variables. It is worked on only until it reaches
/// `goal`. Adds what that cost to `work`.
pub fn lower_bound(
    system: &System,
    region: &[Span],
    tangency: &Tangency<'_>,
    goal: f64,
    limits: &Limits,
    work: &mut u64,
) -> Result<f64, Skip> {
    let Some(minorant) = Minorant::new(system, region, tangency, work) else { return Ok(f64::NEG_INFINITY) };
    let plain = if minorant.is_plainly_convex { minorant.least(|_| 0.0).lo } else { f64::NEG_INFINITY };
    if plain >= goal || minorant.value.lo < goal {
        return Ok(plain);
    }
    let order = minorant.slopes.len() + minorant.changes.len();
    let Some(mut ldl) = Ldl::new(order, &minorant.matrix, limits)? else { return Ok(plain) };
    let bound = minorant.by_factoring(&mut ldl, minorant.value.lo - goal, limits);
    *work += ldl.work;
    Ok(bound.map_or(plain, |bound| bound.max(plain)))
}

fn is_thin(gradient: impl Iterator<Item = (u32, Span)>) -> bool {
    let (width, size) =
        gradient.fold((0.0, 0.0), |sums, (_, slope)| (sums.0 + slope.width(), sums.1 + slope.mignitude()));
    width <= THIN * size
}

fn nearness(value: Span) -> f64 {
    NEAR * value.magnitude().clamp(1.0, f64::MAX)
}

/// What it costs to cancel a slope in a variable by a convex remainder, whose operand changes at `rate` with that
/// variable. If the remainder bends by at least `c` within `reach`, it is everywhere at least `s |t| - s²/2c`, for any
/// `s` up to `c * reach`. So even `exp`, which is flat far out, holds a variable that has no bounds.
fn cost_of_cancelling(slope: Span, rate: Span, bend: Span, reach: f64) -> Option<f64> {
    let steepness = (slope.magnitude() / rate.mignitude()).next_up();
    let cost = ((Span::point(steepness) * steepness).hi / bend.lo).next_up();
    (bend.lo > 0.0 && steepness < 0.5 * bend.lo * reach && cost.is_finite()).then_some(cost)
}

impl Minorant {
    fn new(system: &System, region: &[Span], tangency: &Tangency<'_>, work: &mut u64) -> Option<Self> {
        let Tangency { point, multipliers } = *tangency;
        system.objective().filter(|_| point.iter().chain(multipliers).all(|x| x.is_finite()))?;
        let hull: Vec<Span> = region.iter().zip(point).map(|(range, &x)| range.hull(Span::point(x))).collect();
        let (mut centre, mut over) = (Values::default(), Values::default());
        centre.at(system, point);
        over.over(system, &hull);
        if system.rows.iter().any(|row| centre.grades[row.root()] == Regularity::Partial) {
            return None;
        }
        let (centre, ranges) = (centre.ranges, over.ranges);
        let mut expansion = Expansion::new(system, &hull.iter().map(|range| !range.is_point()).collect::<Vec<_>>());
        *work += 6 * expansion.work();

        // A multiplier that pushes against no bound is dropped.
        let mut weights = vec![1.0];
        weights.extend(
            system.rows[1..]
                .iter()
                .zip(multipliers)
                .map(|(row, &y)| if (if y > 0.0 { row.range.hi } else { row.range.lo }).is_finite() { y } else { 0.0 }),
        );
        let misses = system.rows.iter().zip(&weights).map(|(row, &y)| (centre[row.root()] - row.range) * y);
        let mut value = misses.fold(Span::ZERO, |sum, miss| sum + miss);
        expansion.weigh(&centre, weights.into_iter());
        expansion.differentiate(&ranges);

        let columns = expansion.columns();
        let mut slopes = expansion.adjoints[..point.len()].to_vec();
        slopes.resize(columns, Span::ZERO);
        let lifted = expansion.lifted.iter().map(|&slot| ranges[slot] - centre[slot]);
        let offsets: Vec<Span> = region.iter().zip(point).map(|(&range, &x)| range - x).chain(lifted).collect();

        let (mut matrix, mut is_plainly_convex) = (Vec::new(), true);
        let nearby: Vec<Span> = centre.iter().map(|&value| value + Span::within(nearness(value))).collect();
        for (bend, near) in expansion.bends(&ranges).zip(expansion.bends(&nearby)) {
            let Bend { adjoint, second, operands: [x, y], is_alone } = bend;
            if adjoint == Span::ZERO || second == Span::ZERO {
                continue;
            }
            let mut size = adjoint * second;
            if x == y && ((adjoint.lo >= 0.0 && second.lo >= 0.0) || (adjoint.hi <= 0.0 && second.hi <= 0.0)) {
                // A square that cannot be negative may be left out, and is if it would only blur the others.
                if size.lo <= 0.0 || !is_thin(expansion.gradient(x).iter().copied()) {
                    if let &[(column, rate)] = expansion.gradient(x)
                        && is_alone
                        && !offsets[column as usize].is_bounded()
                        && let slope = &mut slopes[column as usize]
                        && let Some(cost) = cost_of_cancelling(*slope, rate, adjoint * near.second, nearness(centre[x]))
                    {
                        (value, *slope) = (value - cost, Span::ZERO);
                    }
                    continue;
                }
            } else {
                is_plainly_convex = false;
            }
            size.hi = if x == y { size.lo } else { size.hi };
            Some(size).filter(|size| size.is_bounded())?;
            expansion.spread(size, [x, y], |entry| matrix.push(entry));
        }

        let mut changes = Vec::new();
        let mut constrain = |form: Vec<(u32, Span)>, change: Span| {
            if !form.is_empty() && is_thin(form.iter().copied()) {
                matrix
                    .extend(form.into_iter().map(|(column, slope)| ((columns + changes.len()) as u32, column, slope)));
                changes.push(change);
            }
        };
        expansion.lifted.iter().for_each(|&slot| constrain(expansion.link(slot).collect(), Span::ZERO));
        for row in system.rows.iter().filter(|row| matches!(row.demand, Demand::Zero | Demand::NearZero)) {
            constrain(expansion.gradient(row.root()).to_vec(), row.range - centre[row.root()]);
        }
        Some(Self { value, slopes, offsets, matrix, changes, is_plainly_convex })
    }

    /// Has the least value as its lower end, if the Hessian is replaced by a diagonal.
    fn least(&self, diagonal: impl Fn(usize) -> f64) -> Span {
        self.slopes.iter().zip(&self.offsets).enumerate().fold(self.value, |sum, (at, (slope, &offset))| {
            let sides = [(slope.lo, offset), (-slope.hi, -offset)];
            let least = sides.map(|(slope, offset)| least_of_parabola(slope, diagonal(at), offset));
            sum + Span::new(least[0].min(least[1]), f64::INFINITY)
        })
    }

    /// Suppose that `[H - D, Jᵀ; J, -S]` has a positive eigenvalue for each column, where `D` and `S` are diagonal and
    /// `S` is positive. Then its Schur complement is positive definite, so `dᵀ H d >= dᵀ D d - (J d)ᵀ S⁻¹ (J d)`.
    fn by_factoring(&self, ldl: &mut Ldl, room: f64, limits: &Limits) -> Option<f64> {
        let columns = self.slopes.len();
        ldl.load(self.matrix.iter().map(|entry| entry.2.mid()));
        let (mut sizes, mut is_used) =
            (vec![0.0; columns + self.changes.len()], vec![false; columns + self.changes.len()]);
        for &(row, column, entry) in &self.matrix {
            sizes[row as usize] += if row == column { entry.magnitude() } else { 0.0 };
            (is_used[row as usize], is_used[column as usize]) = (true, true);
        }
        let usual = Some(sizes.iter().sum::<f64>() / columns as f64).filter(|size| size.is_normal()).unwrap_or(1.0);
        sizes[..columns].iter_mut().filter(|size| !size.is_normal()).for_each(|size| *size = usual);
        let mut shifts = vec![0.0_f64; sizes.len()];
        for &(row, column, slope) in self.matrix.iter().filter(|entry| entry.0 as usize >= columns) {
            shifts[row as usize] = shifts[row as usize].min(-SOFTNESS * slope.mid().powi(2) / sizes[column as usize]);
        }
        // Bending down by this much takes half of what the slope gains, and a share of the room.
        let allowance = |at: usize| {
            let reach = self.offsets[at].magnitude();
            let affordable = (self.slopes[at].mignitude() + SPENT_SHARE * room / columns as f64 / reach) / reach;
            affordable.min(MAX_ALLOWANCE * sizes[at])
        };
        let is_definite = |share: f64, shifts: &mut [f64], ldl: &mut Ldl| {
            (0..columns).for_each(|at| shifts[at] = if is_used[at] { allowance(at) - share * sizes[at] } else { 1.0 });
            ldl.factor(shifts, &limits.interrupt) == Some(columns)
        };
        // One try with a little help tells most forms that are not convex.
        is_definite(-SHARES[SHARES.len() - 1], &mut shifts, ldl).then_some(())?;
        let mut errors = Vec::new();
        let is_proven = SHARES.into_iter().chain([0.0]).any(|share| {
            // Equations that are too stiff for their rounding errors are softened, once.
            (0..2)
                .map_while(|_| {
                    is_definite(share, &mut shifts, ldl).then_some(())?;
                    errors = ldl.uncertainty(self.matrix.iter().map(|entry| entry.2))?;
                    let mut is_soft = true;
                    for (shift, error) in shifts.iter_mut().zip(&errors).skip(columns) {
                        if 2.0 * error > -*shift {
                            (*shift, is_soft) = (-SOFTNESS_MARGIN * error, false);
                        }
                    }
                    Some(is_soft)
                })
                .any(|is_soft| is_soft)
        });
        is_proven.then(|| {
            let least = self.least(|at| if is_used[at] { -(shifts[at] + errors[at]).next_up() } else { 0.0 });
            // The errors have left at least half of each softness.
            let cost = |(change, shift): (&Span, &f64)| *change * *change * (1.0 / shift.abs()).next_up();
            self.changes.iter().zip(&shifts[columns..]).map(cost).fold(least, |sum, cost| sum - cost).lo
        })
    }
}

/// A lower bound of `slope t + ½ bend t²` over the part of a range that is not negative, or infinity if there is none.
fn least_of_parabola(slope: f64, bend: f64, range: Span) -> f64 {
    let Some(range) = range.intersect(Span::new(0.0, f64::INFINITY)) else { return f64::INFINITY };
    if range.hi == 0.0 {
        return 0.0;
    }
    if !slope.is_finite() || !bend.is_finite() {
        return f64::NEG_INFINITY;
    }
    let at = |t: f64| ((Span::point(bend) * t * 0.5 - -slope) * t).lo;
    let grows = |t: f64| if bend == 0.0 { Span::point(slope) } else { Span::point(bend) * t - -slope };
    if bend >= 0.0 && grows(range.lo).lo >= 0.0 {
        at(range.lo)
    } else if range.is_bounded() && (bend <= 0.0 || grows(range.hi).hi <= 0.0) {
        at(range.lo).min(at(range.hi))
    } else if bend > 0.0 {
        -((Span::point(slope) * slope).hi / bend * 0.5).next_up().next_up()
    } else {
        f64::NEG_INFINITY
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::interval::{Binary, Interval};
    use crate::model::{Relation, Variable};
    use crate::solver::prepared::Prepared;
    use crate::solver::tests::planted::{Planted, pick};
    use crate::support::random::Random;

    #[test]
    fn no_point_and_no_multipliers_give_a_bound_above_a_planted_solution() {
        let mut tight = 0;
        for seed in 0..3600 {
            let random = &mut Random::new(seed);
            let count = pick(random, &[1, 2, 3, 15]);
            let mut planted = Planted::near(random, count);
            if seed >= 3000 {
                planted.model.variables[0] = Variable::new(Interval::ENTIRE.into(), false);
            }
            // The sum of all variables is linear, and may be long enough to become a column.
            let mut sum = planted.variable(0);
            for at in 1..count {
                let variable = planted.variable(at);
                sum = planted.combine(Binary::Add, sum, variable);
            }
            planted.require_inequalities(random, seed as usize % 2);
            let (equation, mut objective) = (planted.expression(random, 1), planted.expression(random, 2));
            planted.require(Relation::Equal, pick(random, &[sum, equation]));
            let factor = pick(random, &[sum, equation]);
            let product = planted.combine(Binary::Mul, sum, factor);
            objective = planted.combine(pick(random, &[Binary::Add, Binary::Sub]), objective, product);
            let Some(value) = planted.value(objective) else { continue };

            let problem = Prepared::new(planted.model.clone(), Some(objective[0]), pick(random, &[0.0, 1e-3]));
            let (root, region) = (problem.root(), &problem.whole_region()[..count]);
            let (system, reach) = (&root.compiled.plain, pick(random, &[0.0, 1e-3, 0.3, 3.0]));
            let point: Vec<f64> = planted.point.iter().map(|x| x.to_f64() + reach * (random.unit() - 0.5)).collect();
            let multipliers: Vec<f64> = system.rows[1..].iter().map(|_| pick(random, &[0.0, 0.5, -2.0])).collect();
            // With no room, a bound that is too high would show. With much, the factorisation succeeds more often.
            for room in [1e-9, 1e-2, 100.0] {
                let (tangency, goal) = (Tangency { point: &point, multipliers: &multipliers }, value.lo() - room);
                let bound = lower_bound(system, region, &tangency, goal, &Limits::default(), &mut 0).unwrap();
                assert!(bound <= value.hi(), "seed {seed}: {bound} for {value:?}");
                tight += usize::from(bound > value.lo() - 0.1);
            }
        }
        assert!(tight > 500, "{tight}");
    }
}
