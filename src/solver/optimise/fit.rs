//! The work on one box when the cost is a sum over data.
//!
//! The compiled systems then hold only an excerpt of it, so nothing that reads the objective from them applies: not the
//! general local search, and not the test of monotonicity. The sum's own quadratics take their place.

use super::local::Bounds;
use super::visit::{Incumbent, Report, Visit, Visitor, inner_limits};
use crate::solver::cut::point_at;
use crate::solver::frontier::OpenBox;
use crate::solver::judge::Place;
use crate::solver::numeric::Span;
use crate::solver::prepared::Prepared;
use crate::solver::stats::Phase;
use crate::solver::sums::{Descent, Sum};
use crate::solver::worker::Setting;
use crate::support::random::Random;

/// One descent in this many starts anywhere in the whole box, since the most promising boxes may all lie in one valley.
const ROAMING_PERIOD: u64 = 2;
/// A first step is at least this share of the variable, however narrow the box is.
const LEAST_STEP: f64 = 1e-4;
/// What judging one node of the cost takes, in rough nanoseconds.
const JUDGING_WORK: u64 = 30;

impl Visitor {
    pub(super) fn explore_sum(
        &mut self,
        setting: Setting<'_>,
        sum: &Sum,
        Visit { mut open, pruning, best, search, whole, .. }: Visit,
        report: &mut Report,
    ) -> Option<()> {
        let (problem, cutoff) = (setting.problem, pruning.cutoff(best));
        let value = open.region.last_mut()?;
        *value = value.intersect(Span::new(f64::NEG_INFINITY, cutoff))?;
        self.worker.narrow(setting, &mut open, &mut report.tuning).ok()?;
        if !open.branch.open.is_empty() {
            report.children = open.alternatives(problem);
            return Some(());
        }
        let cut = self.worker.cut(setting, &open);
        if search.is_some() || cut.is_none() || self.worker.summer.seen.is_some_and(|seen| seen < cutoff) {
            let roaming = search.filter(|seed| seed % ROAMING_PERIOD == 1 && cut.is_some() && !whole.is_empty());
            let anywhere = roaming.map(|_| OpenBox { region: whole.to_vec(), ..open.clone() });
            let from = anywhere.as_ref().unwrap_or(&open);
            let start = self.start(problem, from, roaming);
            let mut stats = std::mem::take(&mut self.worker.stats);
            let found = stats.time(Phase::LocalSearch, || self.fit(problem, sum, from, start, cutoff));
            self.worker.stats = stats;
            report.incumbent = found.filter(|incumbent| incumbent.value < best);
        }
        match cut {
            Some(cut) => report.children.extend(open.divide(cut)),
            None => report.stuck = Some(self.stuck(problem, open)?),
        }
        Some(())
    }

    /// A random point of a box if there is a seed, and otherwise where its quadratic was least.
    fn start(&self, problem: &Prepared, open: &OpenBox, seed: Option<u64>) -> Vec<f64> {
        let mut random = seed.map(Random::new);
        let guess = |(at, &range): (usize, &Span)| match (&mut random, self.worker.summer.least.get(at)) {
            (Some(random), _) => point_at(range, random.unit()),
            (None, Some(&x)) if x.is_finite() && open.depth > 0 => range.clamp(x),
            (None, _) => point_at(range, 0.5),
        };
        open.region[..problem.variables.len()].iter().enumerate().map(guess).collect()
    }

    /// Descends from a point, and proves where that ends if it beats `cutoff`.
    fn fit(
        &mut self,
        problem: &Prepared,
        sum: &Sum,
        open: &OpenBox,
        mut start: Vec<f64>,
        cutoff: f64,
    ) -> Option<Incumbent> {
        let (system, ranges) = (&open.branch.compiled.plain, &inner_limits(problem, open, &mut start));
        let scale = |(range, x): (&Span, &f64)| {
            range.width().min(x.abs().max(1.0)).max(LEAST_STEP * x.abs()).max(f64::MIN_POSITIVE)
        };
        let scales = &open.region.iter().zip(&start).map(scale).collect::<Vec<_>>();
        let bounds = Bounds { system, ranges, scales, limits: &problem.limits };
        let descent =
            Descent { constraints: system, ranges, scales, goal: cutoff, interrupt: &problem.limits.interrupt };
        let mut repair = |point: Vec<f64>| self.local.repair(&bounds, &point).map(|candidate| candidate.point);
        let found = self.worker.summer.descend(sum, &descent, start, &mut repair);
        self.local.work += self.worker.summer.take_work();
        let witness = self.worker.prover.witness_at(problem, &open.branch, &found?)?;
        self.local.work += JUDGING_WORK * problem.graph.nodes().len() as u64;
        // Exact values would make a long sum of long fractions, and the cost needs only an upper bound.
        let (value, defined) = self.worker.judge.objective(problem, Place::from(&witness.sides[..]));
        defined.then(|| Incumbent { witness, value: value.hi() })
    }
}
