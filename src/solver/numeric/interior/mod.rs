//! A local minimum of a large sparse programme, linear or not, by a primal-dual interior-point method.
//!
//! Each row equals a slack that lies in the row's target. Barriers keep slacks and variables inside their ranges, and
//! Newton's method follows the minimum as the barriers' weight falls to nothing. A filter decides how much of each step
//! to take. This is the method of Wächter and Biegler's Ipopt, without its phase of restoring feasibility.
//!
//! Nothing here is rigorous. The point and the multipliers are suggestions, from which others compute proofs. To solve
//! another kind of programme, implement [`Programme`].

mod barrier;
mod kkt;

use barrier::Bounded;
use kkt::Kkt;

use super::{Entry, Span, dot};
use crate::support::budget::{Limits, Skip};

/// The start is moved this share of its scale into each range, and the barriers first weigh this share of what a
/// typical variable changes the objective by.
const PUSH: f64 = 0.01;
const FIRST_WEIGHT: f64 = 0.01;
/// A step uses up at most this share of any gap or dual.
const TO_BOUNDARY: f64 = 0.995;
/// Along a flat direction a step has no natural length, so it moves no variable by more than this multiple of its size.
const MAX_STRIDE: f64 = 1e4;
/// The weight falls after a step of at least this length, if that promised no more than this many weights a barrier.
/// It falls as the violation did, but to no less than this share.
const LONG_STEP: f64 = 0.3;
const CENTRED: f64 = 10.0;
const STEEPEST_FALL: f64 = 0.03;
/// A step is halved at most so often, until it gains this share of the violation or of what it promised.
const MAX_BACKTRACKS: i32 = 25;
const LEAST_GAIN: f64 = 1e-5;
/// The violation may grow to this multiple of what it was at first, plus the scales of the rows.
const MAX_VIOLATION: f64 = 1e3;
/// A row may miss its slack by this multiple of its rounding error, which is at least the second.
const ACCEPTED_NOISE: f64 = 2.0;
const LEAST_NOISE: f64 = 1e-15;
/// The method ends after this many steps that promise nothing or are this short.
const MAX_IDLE: usize = 4;
const SHORT_STEP: f64 = 1e-6;
/// What one variable or row costs in a step, besides the factorisation, in rough nanoseconds.
const STEP_WORK: u64 = 150;

/// An objective and rows, as functions of some variables.
pub trait Programme {
    /// The objective at a point, unless something has no value there. Lists the value of each row, and its target.
    /// The width of a value is its rounding error. A target may move by such errors, but stays a point if it is one.
    fn evaluate(&mut self, point: &[f64], rows: &mut Vec<(Span, Span)>) -> Option<Span>;

    /// The derivatives at the last point. Every call must list the same places in the same order.
    fn differentiate(&mut self, multipliers: &[f64], model: &mut Model);
}

/// The derivatives of a programme, whose Lagrangian is the objective plus each row times its multiplier.
///
/// To stay sparse, it may have further columns after the variables, for values that are computed from earlier columns.
/// Each has a further row, its *link*, which says how it changes with them.
#[derive(Default)]
pub struct Model {
    /// Of the objective.
    pub gradient: Vec<f64>,
    /// The gradient of the Lagrangian, in the variables alone.
    pub lagrangian: Vec<f64>,
    /// Of the Lagrangian.
    pub hessian: Vec<Entry>,
    pub jacobian: Vec<Entry>,
}

/// Where the method may go, and when it ends.
pub struct Region<'a> {
    pub ranges: &'a [Span],
    /// The size of a sensible step in each variable.
    pub scales: &'a [f64],
    /// The error of the objective that is aimed for, relative above 1.
    pub accuracy: f64,
    pub max_steps: usize,
    pub limits: &'a Limits,
}

/// Where the method ended. The point need not be feasible.
pub struct Iterate {
    pub point: Vec<f64>,
    /// For each row: positive at the upper end of its target, negative at the lower.
    pub multipliers: Vec<f64>,
}

/// Newton's step.
struct Step {
    /// For each variable, and then for each slack.
    moves: Vec<f64>,
    multipliers: Vec<f64>,
    /// How fast the objective with its barriers changes along it.
    slope: f64,
    /// About twice what it should gain.
    promise: f64,
}

/// What the filter compares.
#[derive(Clone, Copy)]
struct Merit {
    violation: f64,
    /// With the barriers.
    objective: f64,
}

struct Path<'a> {
    region: &'a Region<'a>,
    /// The variables, and then the slacks.
    quantities: Vec<Bounded>,
    multipliers: Vec<f64>,
    objective: Span,
    rows: Vec<(Span, Span)>,
    model: Model,
    /// How much each column, and then each row, changes in a sensible step.
    scales: Vec<f64>,
    weight: f64,
    /// A new point must beat each of these in one respect.
    filter: Vec<Merit>,
}

/// Descends from a point, and adds what that cost to `work`. None if there is no value at the start, or after an
/// interrupt.
pub fn minimize(
    programme: &mut impl Programme,
    region: &Region<'_>,
    start: &[f64],
    work: &mut u64,
) -> Result<Option<Iterate>, Skip> {
    let Some(mut path) = Path::new(programme, region, start) else { return Ok(None) };
    let Some(mut kkt) = Kkt::new(&path.model, path.scales.len() - path.model.gradient.len(), region.limits)? else {
        return Ok(None);
    };
    let barriers = path.quantities.iter().map(Bounded::barriers).sum::<usize>() as f64;
    let (mut idle, mut steps) = (0, 0);
    while idle < MAX_IDLE && steps < region.max_steps {
        steps += 1;
        let Some(step) = path.step(&mut kkt) else { break };
        let Some(length) = path.advance(programme, &step) else { break };
        let error = region.accuracy * path.objective.mignitude().max(1.0);
        if barriers * path.weight > error {
            if length >= LONG_STEP && step.promise <= CENTRED * barriers * path.weight {
                path.weight *= (1.0 - length).max(STEEPEST_FALL);
                path.filter.truncate(1);
            }
        } else if step.promise <= error {
            idle += if length == 1.0 && path.merit(&[], 0.0).violation == 0.0 { MAX_IDLE } else { 1 };
        }
        idle += usize::from(length < SHORT_STEP);
        programme.differentiate(&path.multipliers, &mut path.model);
    }
    *work += kkt.ldl.work + STEP_WORK * (steps * path.scales.len()) as u64;
    let point = path.quantities[..start.len()].iter().map(|variable| variable.value).collect();
    Ok((!region.limits.is_stopped()).then_some(Iterate { point, multipliers: path.multipliers }))
}

impl<'a> Path<'a> {
    fn new(programme: &mut impl Programme, region: &'a Region<'a>, start: &[f64]) -> Option<Self> {
        let variables = start.iter().zip(region.ranges).zip(region.scales);
        let mut quantities: Vec<_> =
            variables.map(|((&x, &range), scale)| Bounded::new(x, range, PUSH * scale)).collect();
        let (mut rows, mut model) = (Vec::new(), Model::default());
        let objective = programme.evaluate(&quantities.iter().map(|x| x.value).collect::<Vec<_>>(), &mut rows)?;
        let multipliers = vec![0.0; rows.len()];
        programme.differentiate(&multipliers, &mut model);

        let (columns, mut scales) = (model.gradient.len(), region.scales.to_vec());
        scales.resize(2 * columns - start.len() + rows.len(), 0.0);
        for &(row, column, slope) in &model.jacobian {
            let (row, change) = (row as usize, slope.abs() * scales[column as usize]);
            scales[columns + row] = scales[columns + row].max(change);
            if let Some(link) = row.checked_sub(rows.len()) {
                scales[start.len() + link] = scales[columns + row];
            }
        }
        scales.iter_mut().filter(|scale| !scale.is_normal()).for_each(|scale| *scale = 1.0);
        quantities.extend(rows.iter().zip(&scales[columns..]).map(|(&(value, target), scale)| {
            Bounded::new(value.mid(), target, (PUSH * scale).max((value.mid() - target.clamp(value.mid())).abs()))
        }));

        let mut path =
            Self { region, quantities, multipliers, objective, rows, model, scales, weight: 0.0, filter: Vec::new() };
        let weight = FIRST_WEIGHT * path.unit();
        path.weight = weight;
        path.quantities.iter_mut().for_each(|quantity| quantity.centre(weight));
        let slacks = &path.quantities[start.len()..];
        path.multipliers = slacks.iter().map(|slack| slack.slope(weight)).collect();
        if path.multipliers.iter().any(|&multiplier| multiplier != 0.0) {
            programme.differentiate(&path.multipliers, &mut path.model);
        }
        let violation = MAX_VIOLATION * (path.merit(&[], 0.0).violation + path.scales[columns..].iter().sum::<f64>());
        path.filter.push(Merit { violation: violation + LEAST_NOISE, objective: f64::NEG_INFINITY });
        Some(path)
    }

    /// What a sensible step in a typical column changes the objective by.
    fn unit(&self) -> f64 {
        let Self { model, scales, .. } = self;
        let first = model.gradient.iter().zip(scales).map(|(slope, scale)| slope.abs() * scale);
        let second = model.hessian.iter().map(|&(a, b, bend)| bend.abs() * scales[a as usize] * scales[b as usize]);
        Some(first.chain(second).sum::<f64>() / model.gradient.len() as f64)
            .filter(|unit| unit.is_normal())
            .unwrap_or(1.0)
    }

    fn step(&self, kkt: &mut Kkt) -> Option<Step> {
        let (columns, weight, unit) = (self.model.gradient.len(), self.weight, self.unit());
        let (variables, slacks) = self.quantities.split_at(self.region.ranges.len());
        let (mut diagonal, mut right) = (vec![0.0; self.scales.len()], vec![0.0; self.scales.len()]);
        for (at, (variable, slope)) in variables.iter().zip(&self.model.lagrangian).enumerate() {
            (diagonal[at], right[at]) = (variable.curvature(), -slope - variable.slope(weight));
        }
        // A slack moves by its give times the force on it, which eliminates it from the system.
        let give = |row: usize| if slacks[row].barriers() == 0 { 0.0 } else { 1.0 / slacks[row].curvature() };
        let force = |row: usize| self.multipliers[row] - slacks[row].slope(weight);
        for (row, (slack, (value, _))) in slacks.iter().zip(&self.rows).enumerate() {
            diagonal[columns + row] = -give(row);
            right[columns + row] = slack.value - value.mid() + give(row) * force(row);
        }
        let unit_of =
            |(at, scale): (usize, &f64)| if at < columns { unit / (scale * scale) } else { scale * scale / unit };
        let units: Vec<f64> = self.scales.iter().enumerate().map(unit_of).collect();
        let solution = kkt.solve(&self.model, &diagonal, &units, &right, &self.region.limits.interrupt)?;

        let multipliers = solution[columns..][..slacks.len()].to_vec();
        let slack_moves = multipliers.iter().enumerate().map(|(row, change)| give(row) * (force(row) + change));
        let moves: Vec<f64> = solution[..variables.len()].iter().copied().chain(slack_moves).collect();
        let barriers: f64 = self.quantities.iter().zip(&moves).map(|(own, change)| own.slope(weight) * change).sum();
        let slope = dot(&self.model.gradient, &solution[..columns]) + barriers;
        let bends = self.quantities.iter().zip(&moves).map(|(own, change)| own.curvature() * change * change);
        let hessian =
            self.model.hessian.iter().map(|&(a, b, bend)| {
                bend * solution[a as usize] * solution[b as usize] * if a == b { 1.0 } else { 2.0 }
            });
        let promise = bends.chain(hessian).sum::<f64>().abs().max(-slope);
        (slope + promise).is_finite().then_some(Step { moves, multipliers, slope, promise })
    }

    /// The merit of the last point to be evaluated, which lies at this share of some moves.
    fn merit(&self, moves: &[f64], length: f64) -> Merit {
        let change = |at: usize| moves.get(at).map_or(0.0, |change| length * change);
        let misses = (self.region.ranges.len()..).zip(&self.rows).map(|(at, (value, _))| {
            let miss = (value.mid() - self.quantities[at].moved(change(at))).abs();
            (miss - ACCEPTED_NOISE * (value.width() + LEAST_NOISE)).max(0.0)
        });
        let logarithms: f64 = self.quantities.iter().enumerate().map(|(at, own)| own.logarithms(change(at))).sum();
        Merit { violation: misses.sum(), objective: self.objective.mid() - self.weight * logarithms }
    }

    /// Takes as much of a step as the filter accepts, and gives that share.
    fn advance(&mut self, programme: &mut impl Programme, step: &Step) -> Option<f64> {
        let (weight, variables, here) = (self.weight, self.region.ranges.len(), self.merit(&[], 0.0));
        let usages = self.quantities.iter().zip(&step.moves).map(|(own, &change)| own.usage(change, weight));
        let sizes = self.quantities.iter().zip(self.region.scales).map(|(own, scale)| scale.max(own.value.abs()));
        let stride = sizes.zip(&step.moves).map(|(size, change)| change.abs() / size / MAX_STRIDE).fold(1.0, f64::max);
        let usage = usages.fold([TO_BOUNDARY * stride; 2], |most, own| [most[0].max(own[0]), most[1].max(own[1])]);
        let noise = self.objective.width() + self.region.accuracy * LEAST_GAIN.sqrt() * here.objective.abs();
        let (lengths, there) =
            (0..MAX_BACKTRACKS).take_while(|_| !self.region.limits.is_stopped()).find_map(|halvings| {
                let lengths = usage.map(|usage| TO_BOUNDARY / usage * 0.5_f64.powi(halvings));
                let moves = self.quantities[..variables].iter().zip(&step.moves);
                let point: Vec<f64> = moves.map(|(own, change)| own.moved(lengths[0] * change)).collect();
                self.objective = programme.evaluate(&point, &mut self.rows)?;
                let there = self.merit(&step.moves, lengths[0]);
                let wanted =
                    Merit { objective: here.objective + LEAST_GAIN * lengths[0] * step.slope.min(0.0), ..here };
                let beats = |old: &Merit| {
                    there.violation < (1.0 - LEAST_GAIN) * old.violation || there.objective <= old.objective + noise
                };
                self.filter.iter().chain([&wanted]).all(beats).then_some((lengths, there))
            })?;
        if there.objective > here.objective + noise {
            self.filter.push(here);
        }
        self.quantities.iter_mut().zip(&step.moves).for_each(|(own, &change)| own.advance(change, weight, lengths));
        self.quantities[variables..].iter_mut().zip(&self.rows).for_each(|(slack, row)| slack.retarget(row.1));
        super::add_scaled(&mut self.multipliers, lengths[1], &step.multipliers);
        Some(lengths[0])
    }
}
