//! From the state in which a branch and bound ends to an optimum.

use super::branch_and_bound::BranchAndBound;
use super::local::FEW_VARIABLES;
use super::visit::{Incumbent, Visitor};
use super::{Existence, NoOptimum, Optimum, WIDEST_MARGIN};
use crate::domain::Rational;
use crate::interval::Interval;
use crate::model::Variable;
use crate::solver::contract::Tuning;
use crate::solver::evidence::Evidence;
use crate::solver::frontier::OpenBox;
use crate::solver::judge::{Judge, sides};
use crate::solver::numeric::Span;
use crate::solver::{Answer, Halt};
use crate::support::pool::WorkerPool;

/// To see whether the objective still falls, the best point is moved by this share of itself. One that lies far out is
/// moved to its square root instead.
const STEP_BACK: f64 = 1e-7;
const FAR_OUT: f64 = 1e50;

impl BranchAndBound {
    /// Whether the search has found any solution.
    pub fn existence(self) -> Existence {
        match self.incumbent {
            Some(Incumbent { witness, .. }) => Existence::Found(Answer::of_witness(witness)),
            None if self.frontier.is_empty() && self.stuck.is_none() => Existence::Refuted,
            None => Existence::Undecided,
        }
    }

    /// What the search has shown, after it has finished or was halted.
    pub fn conclude(mut self, workers: &mut WorkerPool<Visitor>, stopped: Option<Halt>) -> Result<Optimum, NoOptimum> {
        let (floor, problem) = (self.floor(), &self.problem);
        if self.seems_unbounded() || (floor <= f64::MIN && stopped.is_none() && self.is_falling()) {
            return Err(NoOptimum::Unbounded);
        }
        if let Some(incumbent) = self.incumbent.take() {
            let best = Answer::new(self.surround(workers.leader(), &incumbent), Evidence::Witness(incumbent.witness));
            let value = Interval::closed(floor, incumbent.value);
            let value = if self.is_whole { value.whole_numbers() } else { value };
            return Ok(Optimum { value, exact: value.as_point().and_then(Rational::from_double), best, stopped });
        }
        let boxes = || self.stuck.iter().chain(self.frontier.iter().map(|(_, open)| open));
        let ceiling = boxes().map(|open| open.value().hi).fold(self.stuck_ceiling, f64::max);
        // Under a bound from outside, an empty frontier shows only that nothing here is better.
        let (open, ceiling) = match boxes().next() {
            _ if self.outside_bound.is_finite() => (&self.root, self.outside_bound),
            open => (open.ok_or(NoOptimum::Infeasible)?, ceiling),
        };
        let best = Answer::new(sides(problem, &open.region), Evidence::Unrefuted);
        Ok(Optimum { value: Interval::closed(floor, ceiling), exact: None, best, stopped })
    }

    /// Whether the best point lies on the slope of a pole or of an endless descent: a step back from it costs much.
    /// Otherwise a missing lower bound is more likely due to `0/0` or `∞ - ∞`.
    fn is_falling(&self) -> bool {
        self.incumbent.as_ref().is_some_and(|Incumbent { witness, value }| {
            [-STEP_BACK, STEP_BACK].into_iter().all(|step| {
                let back =
                    |x: f64| if x.abs() > FAR_OUT { x.abs().sqrt().copysign(x) } else { x + step * x.abs().max(1.0) };
                let point: Vec<Interval> =
                    witness.sides.iter().map(|side| Interval::point(back(side.midpoint()))).collect();
                Judge::default().objective(&self.problem, point[..].into()).0.lo() > value + 1.0
            })
        })
    }

    /// A box around the best point that holds every point nearby that is as good, if contraction can find a small one.
    /// It then holds a true local minimiser, which the best point only approaches.
    fn surround(&self, visitor: &mut Visitor, Incumbent { witness, value }: &Incumbent) -> Vec<Interval> {
        let problem = &self.problem;
        let around = |radius: f64| -> Vec<Span> {
            let widened = |(side, variable): (&Interval, &Variable)| {
                Span::around(*side)
                    + Span::within(if variable.integer { 0.0 } else { radius * side.magnitude().max(1.0) })
            };
            witness.sides.iter().zip(&problem.variables).map(widened).collect()
        };
        let radius = self.tolerance.sqrt().min(WIDEST_MARGIN);
        let start = around(radius);
        let mut open = OpenBox {
            region: start.iter().copied().chain([Span::new(f64::NEG_INFINITY, *value)]).collect(),
            ..self.root.clone()
        };
        let worker = &mut visitor.worker;
        worker.contraction.hints.incumbent.clear();
        // With many variables contraction would cost more than the search did, and Newton's method has left little to gain.
        let narrowed = problem.variables.len() <= FEW_VARIABLES
            && worker.narrow(self.setting(), &mut open, &mut Tuning::default()).is_ok();
        self.options.monitor.stats().absorb(&mut worker.stats);
        let inside = open.region.iter().zip(&start).all(|(range, start)| range.is_interior(*start) || range.is_point());
        let region = if narrowed && inside { open.region } else { around(self.tolerance.min(WIDEST_MARGIN) / 2.0) };
        sides(problem, &region).into_iter().zip(&witness.sides).map(|(side, own)| side.hull(*own)).collect()
    }
}
