//! The work on one box of a branch and bound.

use std::sync::Arc;

use super::branch_and_bound::Pruning;
use super::lagrangian::{Tangency, lower_bound};
use super::local::{Bounds, Candidate, FEW_VARIABLES, LocalSearch};
use super::monotone::Monotonicity;
use crate::interval::Interval;
use crate::solver::asymptotic;
use crate::solver::contract::Tuning;
use crate::solver::evidence::Witness;
use crate::solver::frontier::OpenBox;
use crate::solver::judge::{Place, Truth, sides};
use crate::solver::numeric::Span;
use crate::solver::prepared::Prepared;
use crate::solver::proof::limits;
use crate::solver::stats::Phase;
use crate::solver::worker::{Setting, Worker};
use crate::support::random::Random;

/// A proven feasible point.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Incumbent {
    pub witness: Witness,
    /// The objective is at most this there.
    #[serde(with = "crate::solver::search::bits")]
    pub value: f64,
}

/// A box to visit, and how.
pub struct Visit {
    pub open: OpenBox,
    pub pruning: Pruning,
    /// The value of the best point so far.
    pub best: f64,
    /// That point, or empty.
    pub best_point: Arc<[f64]>,
    /// A seed for a local search, if there is to be one.
    pub search: Option<u64>,
    /// The box that the first narrowing left, or empty.
    pub whole: Arc<[Span]>,
    pub tuning: Tuning,
}

/// What came of a visit.
#[derive(Default)]
pub struct Report {
    pub children: Vec<OpenBox>,
    /// A box that is neither refuted nor can be cut.
    pub stuck: Option<OpenBox>,
    pub incumbent: Option<Incumbent>,
    pub tuning: Tuning,
    pub work: u64,
    pub local_work: u64,
}

#[derive(Default)]
pub struct Visitor {
    pub worker: Worker,
    pub(super) local: LocalSearch,
    monotonicity: Monotonicity,
}

impl Visitor {
    pub fn visit(&mut self, setting: Setting<'_>, visit: Visit) -> Report {
        let mut report = Report { tuning: visit.tuning, ..Report::default() };
        let work = self.worker.stats.work;
        self.local.work = 0;
        self.worker.contraction.hints.incumbent.clear();
        self.worker.contraction.hints.incumbent.extend_from_slice(&visit.best_point);
        match &setting.problem.sum {
            Some(sum) => self.explore_sum(setting, sum, visit, &mut report),
            None => self.explore(setting, visit, &mut report),
        };
        (report.work, report.local_work) = (self.worker.stats.work - work + 500, self.local.work);
        report
    }

    fn explore(
        &mut self,
        setting: Setting<'_>,
        Visit { mut open, pruning, mut best, search, whole, .. }: Visit,
        report: &mut Report,
    ) -> Option<()> {
        let problem = setting.problem;
        confine(&mut open, Span::new(f64::NEG_INFINITY, pruning.cutoff(best)))?;
        if open.depth == 0 && problem.variables.len() > FEW_VARIABLES && open.branch.open.is_empty() {
            // A large convex problem ends here, before the dear contractors. With this tolerance only propagation runs.
            self.worker.narrow(Setting { tolerance: f64::INFINITY, ..setting }, &mut open, &mut report.tuning).ok()?;
            let found = self.timed(|this| this.find_point(problem, &open, pruning.cutoff(best), Some(0)));
            self.exploit(problem, &mut open, found, pruning, &mut best, report)?;
        }
        self.worker.narrow(setting, &mut open, &mut report.tuning).ok()?;
        if !open.branch.open.is_empty() {
            report.children = open.alternatives(problem);
            return Some(());
        }
        let cut = self.worker.cut(setting, &open);
        if (cut.is_none() || asymptotic::is_promising(problem, &open, self.worker.contraction.ranges()))
            && asymptotic::is_refuted(&mut self.worker.judge, problem, &open, &mut self.worker.stats.work)
        {
            return None;
        }
        let search = search.or(cut.is_none().then_some(1));
        // The most promising boxes may all lie around one singularity, so some searches start anywhere.
        let roams = search.is_some_and(|seed| seed % 6 == 2) && !whole.is_empty();
        let anywhere = roams.then(|| OpenBox { region: whole.to_vec(), branch: open.branch.clone(), depth: 0 });
        let from = anywhere.as_ref().unwrap_or(&open);
        let found = self.timed(|this| this.find_point(problem, from, pruning.cutoff(best), search));
        self.exploit(problem, &mut open, found, pruning, &mut best, report)?;
        let Worker { judge, stats, .. } = &mut self.worker;
        let moved =
            stats.time(Phase::Cutting, || self.monotonicity.apply(problem, judge, &open.branch, &mut open.region));
        match cut {
            _ if moved => report.children.push(OpenBox { depth: open.depth + 1, ..open }),
            Some(cut) => report.children.extend(open.divide(cut)),
            None => report.stuck = Some(self.stuck(problem, open)?),
        }
        Some(())
    }

    /// Judges a box that cannot be cut by the problem as it was written. None if that refutes it.
    pub(super) fn stuck(&mut self, problem: &Prepared, mut open: OpenBox) -> Option<OpenBox> {
        let sides = sides(problem, &open.region);
        let (value, _) = self.worker.judge.objective(problem, sides[..].into());
        let possible = !value.is_empty() && self.worker.judge.all(problem, sides[..].into()) != Truth::False;
        let range = open.region.last_mut()?;
        *range = range.intersect(Span::around(value)).filter(|_| possible)?;
        Some(open)
    }

    /// Runs a step on the account of local search.
    fn timed<T>(&mut self, step: impl FnOnce(&mut Self) -> T) -> T {
        let mut stats = std::mem::take(&mut self.worker.stats);
        let outcome = stats.time(Phase::LocalSearch, || step(self));
        stats.skip(Phase::LocalSearch, self.local.skipped.take());
        stats.skip(Phase::Proofs, self.worker.prover.take_skipped());
        self.worker.stats = stats;
        outcome
    }

    /// Reports a proven point if it is the best, and bounds the box by its multipliers. None if that settles the box.
    fn exploit(
        &mut self,
        problem: &Prepared,
        open: &mut OpenBox,
        found: Option<(Incumbent, Candidate)>,
        pruning: Pruning,
        best: &mut f64,
        report: &mut Report,
    ) -> Option<()> {
        let Some((incumbent, Candidate { point, multipliers, .. })) = found.filter(|found| found.0.value < *best)
        else {
            return Some(());
        };
        *best = incumbent.value;
        report.incumbent = Some(incumbent);
        let cutoff = pruning.cutoff(*best);
        confine(open, Span::new(f64::NEG_INFINITY, cutoff))?;
        let (system, region) = (&open.branch.compiled.plain, &open.region[..point.len()]);
        let tangency = Tangency { point: &point, multipliers: &multipliers };
        let bound = self.timed(|this| {
            let bound = lower_bound(system, region, &tangency, cutoff, &problem.limits, &mut this.local.work);
            this.local.skipped = bound.err();
            bound.unwrap_or(f64::NEG_INFINITY)
        });
        confine(open, Span::new(bound, cutoff))
    }

    /// Looks for a feasible point that beats `cutoff`, from the best point of the relaxation.
    fn find_point(
        &mut self,
        problem: &Prepared,
        open: &OpenBox,
        cutoff: f64,
        search: Option<u64>,
    ) -> Option<(Incumbent, Candidate)> {
        let (system, region) = (&open.branch.compiled.plain, &open.region[..problem.variables.len()]);
        let hint = &self.worker.contraction.hints.best_point;
        let mut random = Random::new(search.unwrap_or(0));
        let scattered = search.is_some_and(|seed| seed % 3 == 2);
        let guess = |(at, &range): (usize, &Span)| match hint.get(at) {
            Some(&x) if !scattered && range.is_bounded() => range.clamp(x),
            _ => crate::solver::cut::point_at(range, if scattered { random.unit() } else { 0.5 }),
        };
        let mut start: Vec<f64> = region.iter().enumerate().map(guess).collect();
        if search.is_none() && !self.local.probe(system, &start).is_some_and(|value| value < cutoff) {
            self.worker.stats.work += std::mem::take(&mut self.local.work);
            return None;
        }
        let mut limits = inner_limits(problem, open, &mut start);
        if search.is_some_and(|seed| seed % 2 == 1) {
            limits.iter_mut().zip(region).for_each(|(limit, range)| *limit = limit.intersect(*range).unwrap_or(*limit));
        }
        let scale = |(range, x): (&Span, &f64)| range.width().clamp(1e-4 * x.abs().max(1e-3), x.abs().max(1.0));
        let scales: Vec<f64> = region.iter().zip(&start).map(scale).collect();
        let bounds = Bounds { system, ranges: &limits, scales: &scales, limits: &problem.limits };
        let is_better = |candidate: &Candidate| candidate.objective < cutoff;
        let found = self.local.descend(&bounds, &start, cutoff).filter(is_better);
        found.and_then(|candidate| self.prove(problem, open, candidate)).or_else(|| {
            let candidate = self.local.repair(&bounds, &start).filter(is_better).or_else(|| {
                let is_tiny = region.iter().all(|range| range.is_narrow(1e-9));
                is_tiny.then(|| Candidate {
                    point: start.clone(),
                    objective: 0.0,
                    multipliers: vec![0.0; system.rows.len() - 1],
                })
            })?;
            self.prove(problem, open, candidate)
        })
    }

    fn prove(&mut self, problem: &Prepared, open: &OpenBox, candidate: Candidate) -> Option<(Incumbent, Candidate)> {
        self.local.work += 200 * problem.graph.nodes().len() as u64;
        let witness = self.worker.prover.witness_at(problem, &open.branch, &candidate.point)?;
        let (value, defined) =
            self.worker.judge.objective(problem, Place { sides: &witness.sides, known: &witness.known, granted: &[] });
        defined.then(|| (Incumbent { witness, value: value.hi() }, candidate))
    }
}

/// Narrows the value of the objective in a box. None if nothing is left.
fn confine(open: &mut OpenBox, allowed: Span) -> Option<()> {
    let value = open.region.last_mut()?;
    value.intersect(allowed).map(|rest| *value = rest)
}

/// Moves `point` into the domains, and gives for each variable a range of allowed values around it.
pub(super) fn inner_limits(problem: &Prepared, open: &OpenBox, point: &mut [f64]) -> Vec<Span> {
    let outer = limits(problem, &open.branch.compiled.plain);
    let mut inner = Vec::with_capacity(point.len());
    for (at, (x, range)) in point.iter_mut().zip(&open.region).enumerate() {
        let (variable, pieces) = (&problem.variables[at], problem.variables[at].stated().meeting(range.interval()));
        let piece = pieces.iter().find(|piece| piece.hi() >= *x).or(pieces.last()).copied().unwrap_or(Interval::ENTIRE);
        let step =
            |end: f64, open: bool| if open && end.is_finite() { 4.0 * f64::EPSILON * end.abs() + 1e-100 } else { 0.0 };
        let allowed =
            Span::new(piece.lo() + step(piece.lo(), piece.lo_open()), piece.hi() - step(piece.hi(), piece.hi_open()));
        *x = allowed.clamp(if variable.integer { x.round() } else { *x });
        inner.push(if variable.integer || allowed.lo > allowed.hi { Span::point(*x) } else { allowed });
    }
    // An inequality on one variable may be strict, or have a limit that no double equals.
    for &(at, bound) in &open.branch.compiled.plain.bounds {
        let step = |end: f64| if end.is_finite() { 4.0 * f64::EPSILON * end.abs() + 1e-100 } else { 0.0 };
        let bound = Span::new(bound.lo + step(bound.lo), bound.hi - step(bound.hi));
        inner[at] = inner[at].intersect(bound).unwrap_or(Span::point(outer[at].clamp(point[at])));
    }
    inner
}
