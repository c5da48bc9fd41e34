//! A system as a programme for the interior-point method, which is the local search of large problems.

use super::expansion::{Bend, Expansion};
use super::local::{Bounds, target};
use crate::interval::Regularity;
use crate::solver::numeric::Span;
use crate::solver::numeric::interior::{self, Iterate, Model, Programme, Region};
use crate::solver::system::{Demand, Values};
use crate::support::budget::Skip;

/// The error of the objective that is aimed for. It lies well below any usual tolerance, and costs a step or two.
const ACCURACY: f64 = 1e-11;
/// A convex programme rarely takes a fifth as many steps.
const MAX_STEPS: usize = 200;
/// A relaxed equation keeps this share of its slack whatever its rounding errors, so that the barrier has room.
const LEAST_SLACK: f64 = 1e-3;

/// What a local search is after.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Descent,
    /// Any feasible point nearby.
    Repair,
}

struct SystemProgramme<'a> {
    bounds: &'a Bounds<'a>,
    purpose: Purpose,
    expansion: Expansion<'a>,
    values: Values,
    work: u64,
}

/// Runs the interior-point method from a point within the bounds, and adds what that cost to `work`.
pub fn solve(bounds: &Bounds<'_>, start: &[f64], purpose: Purpose, work: &mut u64) -> Result<Option<Iterate>, Skip> {
    let is_free: Vec<bool> = bounds.ranges.iter().map(|range| !range.is_point()).collect();
    let expansion = Expansion::new(bounds.system, &is_free);
    let mut programme = SystemProgramme { bounds, purpose, expansion, values: Values::default(), work: 0 };
    let Bounds { ranges, scales, limits, .. } = *bounds;
    let region = Region { ranges, scales, accuracy: ACCURACY, max_steps: MAX_STEPS, limits };
    let outcome = interior::minimize(&mut programme, &region, start, work);
    *work += programme.work;
    outcome
}

impl Programme for SystemProgramme<'_> {
    fn evaluate(&mut self, point: &[f64], rows: &mut Vec<(Span, Span)>) -> Option<Span> {
        let system = self.bounds.system;
        self.work += self.expansion.work();
        point.iter().all(|x| x.is_finite()).then(|| self.values.at(system, point))?;
        rows.clear();
        let mut objective = Span::ZERO;
        for row in &system.rows {
            let value = self.values.ranges[row.root()];
            if !value.is_bounded() || self.values.grades[row.root()] == Regularity::Partial {
                return None;
            }
            match row.demand {
                Demand::Objective if self.purpose == Purpose::Repair => {}
                Demand::Objective => objective = value,
                Demand::Defined => rows.push((Span::ZERO, Span::ZERO)),
                Demand::NearZero => rows.push((value, target(row, value).hull(row.range * LEAST_SLACK))),
                Demand::Zero | Demand::AtMostZero => rows.push((value, target(row, value))),
            }
        }
        Some(objective)
    }

    fn differentiate(&mut self, multipliers: &[f64], model: &mut Model) {
        let Self { bounds: Bounds { system, ranges, scales, .. }, purpose, expansion, values, work } = self;
        *work += 3 * expansion.work();
        expansion.differentiate(&values.ranges);
        let weight = f64::from(*purpose == Purpose::Descent);
        expansion.weigh(&values.ranges, [weight].into_iter().chain(multipliers.iter().copied()));

        model.gradient.clear();
        model.gradient.resize(expansion.columns(), 0.0);
        for &(column, slope) in expansion.gradient(system.rows[0].root()) {
            model.gradient[column as usize] = weight * slope.mid();
        }
        let slope = |(adjoint, range): (&Span, &Span)| if range.is_point() { 0.0 } else { adjoint.mid() };
        model.lagrangian.clear();
        model.lagrangian.extend(expansion.adjoints.iter().zip(*ranges).map(slope));

        model.hessian.clear();
        for Bend { adjoint, second, operands, .. } in expansion.bends(&values.ranges) {
            let size = Span::point(if second.is_bounded() { (adjoint * second).mid() } else { 0.0 });
            expansion.spread(size, operands, |(row, column, bend)| model.hessian.push((row, column, bend.mid())));
        }
        if *purpose == Purpose::Repair {
            model.hessian.extend((0..).zip(*scales).map(|(at, scale)| (at, at, 1.0 / (scale * scale))));
        }

        model.jacobian.clear();
        for (at, row) in (0..).zip(&system.rows[1..]).filter(|(_, row)| row.demand != Demand::Defined) {
            model
                .jacobian
                .extend(expansion.gradient(row.root()).iter().map(|&(column, slope)| (at, column, slope.mid())));
        }
        for (at, &slot) in (multipliers.len() as u32..).zip(&expansion.lifted) {
            model.jacobian.extend(expansion.link(slot).map(|(column, slope)| (at, column, slope.mid())));
        }
    }
}
