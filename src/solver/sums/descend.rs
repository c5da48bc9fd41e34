//! Local search on a sum, by a trust-region method on the lanes.
//!
//! Each step goes to the least point of the quadratic within a box around the present point. For squares that is the
//! Gauss-Newton model, which makes this a method like Levenberg and Marquardt's; for other terms it is Newton's. It only
//! suggests points. They count once the prover has shown them feasible.

use super::Sum;
use super::expand::Expansion;
use super::narrow::Summer;
use super::quadratic::Quadratic;
use super::run::Request;
use super::totals::Totals;
use crate::solver::numeric::Span;
use crate::solver::system::System;
use crate::support::interrupt::Interrupt;

const MAX_STEPS: usize = 100;
/// A descent ends when a step promises less than this share of the sum.
const CONVERGED: f64 = 1e-11;
/// Below this share, it also ends unless so many such steps would reach the goal.
const SLOW: f64 = 1e-3;
const HOPED_STEPS: f64 = 30.0;
/// The trust region grows after a step that gains this share of what it promised, and shrinks after one that fails.
const KEPT_PROMISE: f64 = 0.5;
const GROWTH: f64 = 3.0;
const SHRINKAGE: f64 = 0.25;
/// A kink is rounded over this share of the mean term.
const ROUNDING: f64 = 1e-4;

/// Where a descent may go.
pub struct Descent<'a> {
    pub constraints: &'a System,
    pub ranges: &'a [Span],
    /// The size of a sensible first step in each variable.
    pub scales: &'a [f64],
    /// The cost to beat.
    pub goal: f64,
    pub interrupt: &'a Interrupt,
}

impl Summer {
    /// A point near a local minimum, if it seems to beat the goal. `repair` moves a point onto the constraints.
    pub fn descend(
        &mut self,
        sum: &Sum,
        descent: &Descent<'_>,
        start: Vec<f64>,
        repair: &mut dyn FnMut(Vec<f64>) -> Option<Vec<f64>>,
    ) -> Option<Vec<f64>> {
        let (goal, mut point, mut trust) = (sum.ceiling(descent.goal), repair(start)?, 1.0);
        let mut here = self.expand_at(sum, &point, 1.0, descent.interrupt)?;
        for _ in 0..MAX_STEPS {
            let value = here.value().mid();
            let room = |((range, x), scale): ((&Span, &f64), &f64)| {
                Span::new((range.lo - x).clamp(-trust * scale, 0.0), (range.hi - x).clamp(0.0, trust * scale))
            };
            let offsets: Vec<Span> = descent.ranges.iter().zip(&point).zip(descent.scales).map(room).collect();
            let region: Vec<Span> = point.iter().map(|&x| Span::point(x)).collect();
            let slabs = self.slabs(descent.constraints, &region, &point, &offsets);
            let convex = |slabs| Quadratic::new(&here, &offsets, slabs).ok()?.convex();
            let Some(mut model) = convex(&slabs) else { break };
            let mut step = model.least();
            self.runner.work += model.work;
            step.truncate(point.len());
            let promise = -here.rise(&step);
            if promise <= CONVERGED * value.abs()
                || (promise < SLOW * value.abs() && value - HOPED_STEPS * promise > goal)
            {
                break;
            }
            let moved = point.iter().zip(&step).zip(descent.ranges).map(|((x, step), range)| range.clamp(x + step));
            let rounding = ROUNDING * value.abs() / sum.terms() as f64;
            let trial = repair(moved.collect())
                .and_then(|next| Some((self.expand_at(sum, &next, rounding, descent.interrupt)?, next)));
            let length = step.iter().zip(descent.scales).map(|(step, scale)| step.abs() / scale).fold(0.0, f64::max);
            match trial.filter(|(there, _)| there.value().mid() < value) {
                Some(better) => {
                    (here, point) = better;
                    let is_kept = value - here.value().mid() >= KEPT_PROMISE * promise;
                    trust = if is_kept { trust.max(GROWTH * length) } else { length };
                }
                None => trust = SHRINKAGE * length,
            }
        }
        (here.value().mid() < goal).then_some(point)
    }

    fn expand_at(&mut self, sum: &Sum, centre: &[f64], noise: f64, interrupt: &Interrupt) -> Option<Totals> {
        let region: Vec<Span> =
            centre.iter().map(|&x| x.is_finite().then_some(Span::point(x))).collect::<Option<_>>()?;
        let request = Request { expansion: Expansion::Point, region: &region, centre, noise, share: 1.0 };
        self.runner.run(sum, request, interrupt).ok().filter(|totals| totals.value().is_bounded())
    }
}
