//! Local search for good feasible points.
//!
//! A small problem gets sequential quadratic programming with BFGS updates, on dense matrices. A large one gets the
//! sparse interior-point method, through [`programme`]. Both only suggest points, which count once the prover has shown
//! them feasible.

use super::programme::{self, Purpose};
use crate::interval::Regularity;
use crate::solver::numeric::quadratic::{Condition, Solution, best_step};
use crate::solver::numeric::{Span, add_scaled, dot};
use crate::solver::system::{Demand, Row, Slopes, System, Values};
use crate::support::budget::{Limits, Skip};

/// With more variables than this, the sparse method goes first.
pub const FEW_VARIABLES: usize = 64;
/// The dense one copes better with an infeasible start, so up to this many it follows when the sparse one has failed.
const MAX_DENSE_VARIABLES: usize = 400;
/// Two inverse Hessians, a reduced one, and the duals of the active conditions.
const DENSE_MATRICES: usize = 4;
/// The most Newton steps back to the constraints.
const PROJECTIONS: usize = 8;
/// A descent takes this many steps, and two more a variable up to a limit, since BFGS learns one direction a step.
const BASE_STEPS: usize = 40;
const MAX_EXTRA_STEPS: usize = 200;
/// Keeps the first inverse Hessian finite where the objective is flat.
const LEAST_REACH: f64 = 1e-9;
/// A penalty exceeds its multiplier by this factor, so that each step lowers the merit.
const PENALTY_MARGIN: f64 = 1.5;
/// A descent ends when a step promises less than this share of the objective.
const CONVERGED: f64 = 1e-13;
/// Below this share, it also ends unless so many such steps would reach the goal.
const SLOW: f64 = 1e-5;
const HOPED_STEPS: f64 = 100.0;
/// A step is shortened by this factor, at most so often, until it gains Armijo's share of what it promised.
const BACKTRACK: f64 = 0.3;
const MAX_BACKTRACKS: i32 = 12;
const ARMIJO: f64 = 1e-4;
/// When the linearised constraints conflict, each further attempt asks for this share of each correction.
const STEP_ATTEMPTS: usize = 3;
const RELAXED_SHARE: f64 = 0.2;
/// Powell's damping keeps the curvature along a step above this share of what was expected.
const LEAST_CURVATURE: f64 = 0.02;
/// The rounding error that even an exact row is taken to have.
const LEAST_NOISE: f64 = 1e-15;
/// A row may miss its target by this multiple of its rounding error.
const ACCEPTED_NOISE: f64 = 4.0;
/// Targets lie inside what is asked, so that the prover can confirm the point. A margin is this multiple of the rounding
/// error. An inequality gets several, and a relaxed equation also keeps to a share of its slack.
const MARGIN_NOISE: f64 = 8.0;
const INEQUALITY_MARGINS: f64 = 4.0;
const SLACK_SHARE: f64 = 0.999;
/// A step may pass a bound by this share of the variable, which is under one rounding.
const BOUND_SLACK: f64 = 1e-16;
/// A point that misses by less than this is still handed to the prover.
const NEARLY_FEASIBLE: f64 = 1e-8;

/// A point, and the values of the rows there.
struct Sample {
    point: Vec<f64>,
    objective: f64,
    /// For each constraint, its value and its [`target`].
    rows: Vec<(Span, Span)>,
}

impl Sample {
    fn violations(&self) -> impl Iterator<Item = f64> {
        self.rows.iter().map(|(value, target)| (value.mid() - target.clamp(value.mid())).abs())
    }

    fn merit(&self, penalties: &[f64]) -> f64 {
        self.objective + self.violations().zip(penalties).map(|(violation, penalty)| violation * penalty).sum::<f64>()
    }

    fn with(self, multipliers: Vec<f64>) -> Candidate {
        Candidate { point: self.point, objective: self.objective, multipliers }
    }

    fn is_feasible(&self) -> bool {
        self.violations().zip(&self.rows).all(|(violation, (value, _))| violation <= ACCEPTED_NOISE * noise(*value))
    }
}

fn noise(value: Span) -> f64 {
    value.width() + LEAST_NOISE
}

/// The range to aim for with a row that has this value. It lies inside what is asked by a margin for rounding.
pub fn target(row: &Row, value: Span) -> Span {
    let margin = MARGIN_NOISE * noise(value);
    match row.demand {
        Demand::Objective | Demand::Zero | Demand::Defined => row.range,
        Demand::AtMostZero => Span::new(row.range.lo, -INEQUALITY_MARGINS * margin),
        Demand::NearZero => Span::within((SLACK_SHARE * row.range.hi - margin).max(0.0)),
    }
}

/// A point that seems feasible.
pub struct Candidate {
    pub point: Vec<f64>,
    pub objective: f64,
    /// An estimate for each constraint, positive at the upper end of its range.
    pub multipliers: Vec<f64>,
}

/// The gradient of the objective, and the constraints and bounds as conditions on a step.
struct QuadraticModel {
    gradient: Vec<f64>,
    conditions: Vec<Condition>,
}

#[derive(Default)]
pub struct LocalSearch {
    values: Values,
    slopes: Slopes,
    /// In rough nanoseconds.
    pub work: u64,
    /// Why a search was not run, until that is collected.
    pub skipped: Option<Skip>,
}

/// Where a local search may go.
pub struct Bounds<'a> {
    pub system: &'a System,
    pub ranges: &'a [Span],
    /// The size of a sensible first step in each variable.
    pub scales: &'a [f64],
    pub limits: &'a Limits,
}

impl LocalSearch {
    /// The objective at a point that seems to meet the rows.
    pub fn probe(&mut self, system: &System, point: &[f64]) -> Option<f64> {
        let sample = self.sample(system, point.to_vec())?;
        system
            .rows
            .iter()
            .skip(1)
            .zip(&sample.rows)
            .all(|(row, (value, _))| row.range.intersect(*value).is_some())
            .then_some(sample.objective)
    }

    /// A point near a local minimum. The search may be called off once it seems to lead to nothing below `goal`.
    pub fn descend(&mut self, bounds: &Bounds<'_>, start: &[f64], goal: f64) -> Option<Candidate> {
        self.either(bounds, start, Purpose::Descent, |this| this.descend_densely(bounds, start, goal))
    }

    /// A point near the start, by Newton's method on the constraints.
    pub fn repair(&mut self, bounds: &Bounds<'_>, start: &[f64]) -> Option<Candidate> {
        let here =
            self.sample(bounds.system, start.iter().zip(bounds.ranges).map(|(&x, range)| range.clamp(x)).collect())?;
        let multipliers = vec![0.0; here.rows.len()];
        if here.is_feasible() {
            return Some(here.with(multipliers));
        }
        self.either(bounds, start, Purpose::Repair, |this| Some(this.project(bounds, here)?.with(multipliers)))
    }

    /// Runs the sparse method, the dense one, or one after the other. If there is no room, it notes why.
    fn either(
        &mut self,
        bounds: &Bounds<'_>,
        start: &[f64],
        purpose: Purpose,
        dense: impl FnOnce(&mut Self) -> Option<Candidate>,
    ) -> Option<Candidate> {
        let order = start.len();
        let is_small =
            order <= MAX_DENSE_VARIABLES && bounds.limits.fit_doubles(DENSE_MATRICES * order * order).is_ok();
        let found =
            (order > FEW_VARIABLES || !is_small).then(|| self.search_sparsely(bounds, start, purpose)).flatten();
        found.or_else(|| (is_small && order > 0 && !bounds.limits.is_stopped()).then(|| dense(self))?)
    }

    fn search_sparsely(&mut self, bounds: &Bounds<'_>, start: &[f64], purpose: Purpose) -> Option<Candidate> {
        let outcome = programme::solve(bounds, start, purpose, &mut self.work);
        self.skipped = self.skipped.max(outcome.as_ref().err().copied());
        let end = outcome.ok()??;
        let here = self.sample(bounds.system, end.point)?;
        let is_near = |(violation, &(value, _))| violation < NEARLY_FEASIBLE.max(ACCEPTED_NOISE * noise(value));
        let is_near = here.violations().zip(&here.rows).all(is_near);
        is_near.then(|| here.with(end.multipliers))
    }

    fn descend_densely(&mut self, bounds: &Bounds<'_>, start: &[f64], goal: f64) -> Option<Candidate> {
        let order = start.len();
        let mut here =
            self.sample(bounds.system, start.iter().zip(bounds.ranges).map(|(&x, range)| range.clamp(x)).collect())?;
        let mut model = self.model(bounds, &here);
        let reach = model
            .gradient
            .iter()
            .zip(bounds.scales)
            .map(|(slope, scale)| (slope * scale).abs())
            .fold(LEAST_REACH, f64::max);
        let mut inverse = diagonal(bounds.scales, 1.0 / reach);
        let (mut penalties, mut estimates) = (vec![0.0; here.rows.len()], vec![0.0; here.rows.len()]);
        let mut steps_left = BASE_STEPS + (2 * order).min(MAX_EXTRA_STEPS);
        while steps_left > 0 {
            let Some(Solution { step, multipliers }) = self.step(bounds, &inverse, &mut model, here.rows.len()) else {
                break;
            };
            for ((penalty, estimate), multiplier) in penalties.iter_mut().zip(&mut estimates).zip(&multipliers) {
                *estimate = -multiplier;
                *penalty = (PENALTY_MARGIN * multiplier.abs()).max(0.5 * (*penalty + multiplier.abs()));
            }
            let merit = here.merit(&penalties);
            let promise = merit - here.objective - dot(&model.gradient, &step);
            let size = here.objective.abs().max(1.0);
            if promise < CONVERGED * size || (promise < SLOW * size && here.objective - HOPED_STEPS * promise > goal) {
                break;
            }
            let Some(next) = (0..MAX_BACKTRACKS).find_map(|backtracks| {
                let length = BACKTRACK.powi(backtracks);
                self.moved(bounds, &here, &step, length)
                    .filter(|next| next.merit(&penalties) <= merit - ARMIJO * length * promise)
            }) else {
                break;
            };
            let next_model = self.model(bounds, &next);
            let mut change = next_model.lagrangian(&multipliers);
            add_scaled(&mut change, -1.0, &model.lagrangian(&multipliers));
            let moved: Vec<f64> = next.point.iter().zip(&here.point).map(|(new, old)| new - old).collect();
            update(&mut inverse, moved, &change);
            self.work += (order * order) as u64;
            (here, model, steps_left) = (next, next_model, steps_left - 1);
        }
        let found = self.project(bounds, here)?.with(estimates);
        // Where BFGS has found a better point but is too slow to reach the bottom, exact second derivatives take over.
        let is_unfinished = steps_left == 0 && found.objective < goal && order <= FEW_VARIABLES;
        let better = is_unfinished.then(|| self.search_sparsely(bounds, &found.point, Purpose::Descent)).flatten();
        better.filter(|better| better.objective < found.objective).or(Some(found))
    }

    fn project(&mut self, bounds: &Bounds<'_>, mut here: Sample) -> Option<Sample> {
        let inverse = diagonal(bounds.scales, 1.0);
        for _ in 0..PROJECTIONS {
            if here.is_feasible() {
                return Some(here);
            }
            let mut model = self.model(bounds, &here);
            model.gradient.fill(0.0);
            let Some(Solution { step, .. }) = self.step(bounds, &inverse, &mut model, here.rows.len()) else { break };
            here = self.moved(bounds, &here, &step, 1.0)?;
        }
        // Rows that leave no room for margins may still be met exactly.
        Some(here).filter(|here| here.violations().all(|violation| violation < NEARLY_FEASIBLE))
    }

    /// Solves the quadratic model. If its constraints conflict, asks only for a part of each correction.
    fn step(
        &mut self,
        bounds: &Bounds<'_>,
        inverse: &[f64],
        model: &mut QuadraticModel,
        rows: usize,
    ) -> Option<Solution> {
        (0..STEP_ATTEMPTS).find_map(|attempt| {
            for condition in model.conditions[..rows].iter_mut().filter(|_| attempt > 0) {
                let wanted = Span::new(condition.lo, condition.hi).clamp(0.0);
                (condition.lo, condition.hi) =
                    (condition.lo.min(RELAXED_SHARE * wanted), condition.hi.max(RELAXED_SHARE * wanted));
            }
            best_step(inverse, &model.gradient, &model.conditions, &mut self.work, &bounds.limits.interrupt)
        })
    }

    fn moved(&mut self, bounds: &Bounds<'_>, from: &Sample, step: &[f64], length: f64) -> Option<Sample> {
        let moves = from.point.iter().zip(step).zip(bounds.ranges);
        self.sample(bounds.system, moves.map(|((x, step), range)| range.clamp(x + length * step)).collect())
    }

    fn sample(&mut self, system: &System, point: Vec<f64>) -> Option<Sample> {
        self.work += 30 * system.live.len() as u64 + 5 * system.terms.len() as u64 + 100;
        if !point.iter().all(|x| x.is_finite()) {
            return None;
        }
        self.values.at(system, &point);
        let mut sample = Sample { point, objective: 0.0, rows: Vec::with_capacity(system.rows.len()) };
        for row in &system.rows {
            let value = self.values.ranges[row.root()];
            if !value.is_bounded() || self.values.grades[row.root()] == Regularity::Partial {
                return None;
            }
            match row.demand {
                Demand::Objective => sample.objective = value.mid(),
                _ => sample.rows.push((value, target(row, value))),
            }
        }
        Some(sample)
    }

    /// Linearises at the sample that was taken last.
    fn model(&mut self, bounds: &Bounds<'_>, sample: &Sample) -> QuadraticModel {
        let (system, order) = (bounds.system, sample.point.len());
        self.work += 40 * system.live.len() as u64 + 10 * system.terms.len() as u64 + 50 * order as u64;
        self.values.at(system, &sample.point);
        self.slopes.prepare(system, &self.values.ranges);
        let mut model =
            QuadraticModel { gradient: vec![0.0; order], conditions: Vec::with_capacity(sample.rows.len() + order) };
        for row in &system.rows {
            let slopes = self.slopes.gradient(system, row).iter().filter(|(variable, _)| *variable < order);
            let form = slopes.map(|&(variable, slope)| (variable, slope.mid()));
            if row.demand == Demand::Objective {
                form.for_each(|(variable, slope)| model.gradient[variable] = slope);
            } else {
                let (value, target) = sample.rows[model.conditions.len()];
                let (lo, hi) = (target.lo - value.mid(), target.hi - value.mid());
                model.conditions.push(Condition { form: form.collect(), lo, hi, slack: noise(value) });
            }
        }
        for (variable, (&x, range)) in sample.point.iter().zip(bounds.ranges).enumerate() {
            model.conditions.push(Condition {
                form: vec![(variable, 1.0)],
                lo: range.lo - x,
                hi: range.hi - x,
                slack: BOUND_SLACK * x.abs(),
            });
        }
        model
    }
}

impl QuadraticModel {
    fn lagrangian(&self, multipliers: &[f64]) -> Vec<f64> {
        let mut gradient = self.gradient.clone();
        for (condition, multiplier) in self.conditions.iter().zip(multipliers) {
            condition.form.iter().for_each(|&(variable, slope)| gradient[variable] -= multiplier * slope);
        }
        gradient
    }
}

fn diagonal(scales: &[f64], factor: f64) -> Vec<f64> {
    let mut matrix = vec![0.0; scales.len() * scales.len()];
    scales.iter().enumerate().for_each(|(at, scale)| matrix[at * (scales.len() + 1)] = scale * scale * factor);
    matrix
}

/// The BFGS update of an inverse Hessian, damped so that it stays positive definite.
fn update(inverse: &mut [f64], mut moved: Vec<f64>, change: &[f64]) {
    let image: Vec<f64> = inverse.chunks_exact(change.len()).map(|row| dot(row, change)).collect();
    let (expected, curvature) = (dot(&image, change), dot(&moved, change));
    if curvature <= 0.0 {
        // The function is flat or concave along the step, so longer steps are in order.
        inverse.iter_mut().for_each(|entry| *entry *= 2.0);
        return;
    }
    if curvature < LEAST_CURVATURE * expected {
        let share = (1.0 - LEAST_CURVATURE) * expected / (expected - curvature);
        moved.iter_mut().zip(&image).for_each(|(moved, image)| *moved = share * *moved + (1.0 - share) * image);
    }
    let weight = 1.0 / dot(&moved, change);
    for ((row, &s), &h) in inverse.chunks_exact_mut(change.len()).zip(&moved).zip(&image) {
        add_scaled(row, weight * ((1.0 + weight * expected) * s - h), &moved);
        add_scaled(row, -weight * s, &image);
    }
}
