//! The least cost of a connected problem, by branch and bound.
//!
//! The cost is one more variable, so every contractor bounds it and uses its bounds. A box is dropped only when it is
//! refuted, or cannot beat the *incumbent*, a proven solution, by the tolerance. So the least bound among the open
//! boxes, and the incumbent's cost, enclose the minimum at every moment.
//!
//! Boxes are taken best first, in batches. A batch depends only on the batches before it, so threads change nothing but
//! the time.

use std::cmp::Reverse;
use std::sync::{Arc, Mutex, PoisonError};

use super::visit::{Incumbent, Report, Visit, Visitor};
use crate::domain::EXACT_INTEGERS;
use crate::solver::contract::Tuning;
use crate::solver::evidence::Witness;
use crate::solver::frontier::{Frontier, OpenBox};
use crate::solver::judge::{Judge, Place};
use crate::solver::numeric::Span;
use crate::solver::prepared::Prepared;
use crate::solver::search::{Budget, Path, Progress, SavedBox, Search, Snapshot};
use crate::solver::worker::Setting;
use crate::solver::{Halt, Options};
use crate::support::pool::WorkerPool;

/// Boxes are not cut below this width, relative above 1.
pub const FINEST: f64 = 1e-14;
/// A feasible value below this, with no lower bound in sight, is taken to show that the objective is unbounded.
const BOTTOM: f64 = -1e100;
/// A batch holds one box for this many that have been visited, so that early boxes profit from each other's results.
const VISITS_PER_BOX: u64 = 16;
const LARGEST_BATCH: u64 = 256;
/// Other threads join for a batch of this much work.
const SHARED_WORK: u64 = 200_000;
/// The share of the work that local searches get, before one has succeeded and after.
const EARLY_LOCAL_SHARE: f64 = 0.5;
const LATE_LOCAL_SHARE: f64 = 0.1;
/// The share of the tolerance that pruning uses up. The rest is left for rounding.
const PRUNED_SHARE: f64 = 0.95;
/// Once a stuck box holds the lower bound down, the search goes on as long again, and for this many visits more.
const PATIENCE: u64 = 2000;

/// The place of a box in the queue: the least bound first, and among equals the deepest and then the oldest.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Rank {
    /// The bits of the bound, arranged so that they order as it does.
    bound: i64,
    depth: Reverse<u32>,
    number: u64,
}

/// How much better than the best a value must be to matter.
#[derive(Clone, Copy)]
pub struct Pruning {
    tolerance: f64,
    is_whole: bool,
}

impl Pruning {
    /// Values above this would not improve on the best by the tolerance.
    pub fn cutoff(self, best: f64) -> f64 {
        if self.is_whole && best.abs() < EXACT_INTEGERS / 4.0 {
            return best.floor() - 0.75;
        }
        let margin = PRUNED_SHARE * self.tolerance.min(1e3) * (best.abs() / (1.0 + self.tolerance)).max(1.0);
        if best.is_finite() { (best - margin).min(best.next_down()) } else { best }
    }
}

/// The search for the least cost of a connected problem.
pub struct BranchAndBound {
    pub(super) problem: Prepared,
    pub(super) options: Options,
    pub(super) tolerance: f64,
    pub(super) root: OpenBox,
    pub(super) frontier: Frontier<Rank>,
    /// How many boxes have been queued.
    queued: u64,
    pub(super) incumbent: Option<Incumbent>,
    /// The cost of a solution that another search has found.
    pub(super) outside_bound: f64,
    /// Of the boxes that could be neither refuted nor cut, the one with the least bound.
    pub(super) stuck: Option<OpenBox>,
    /// No stuck box has a greater value.
    pub(super) stuck_ceiling: f64,
    /// The number of visits after which stuck boxes end the search, and after which it ends in any case.
    patience: u64,
    max_visits: u64,
    /// Whether the cost takes whole values only.
    pub(super) is_whole: bool,
    /// The hull of the boxes that the first visit left.
    whole: Arc<[Span]>,
    tuning: Tuning,
    visits: u64,
    local_searches: u64,
    work: u64,
    local_work: u64,
}

impl BranchAndBound {
    pub fn new(problem: Prepared, is_whole: bool, tolerance: f64, options: &Options) -> Self {
        let problem = problem.within(options.limits());
        let root = OpenBox::root(&problem);
        let mut search = Self {
            problem,
            options: options.clone(),
            tolerance,
            root: root.clone(),
            frontier: Frontier::default(),
            queued: 0,
            incumbent: None,
            outside_bound: f64::INFINITY,
            stuck: None,
            stuck_ceiling: f64::NEG_INFINITY,
            patience: u64::MAX,
            max_visits: u64::MAX,
            is_whole,
            whole: Arc::default(),
            tuning: Tuning::default(),
            visits: 0,
            local_searches: 0,
            work: 0,
            local_work: 0,
        };
        search.enqueue(root);
        search
    }

    /// Makes the search end after this many boxes.
    pub fn limit_boxes(&mut self, max_boxes: u64) {
        self.max_visits = max_boxes;
    }

    pub fn limit_memory(&mut self, bytes: usize) {
        self.options.memory = bytes;
    }

    /// About how much memory it takes while it is paused.
    pub fn bytes(&self) -> usize {
        self.frontier.bytes()
    }

    /// Takes note of a solution that was proven elsewhere.
    pub fn offer(&mut self, witness: Witness) {
        let place = Place { sides: &witness.sides, known: &witness.known, granted: &[] };
        if let (value, true) = Judge::default().objective(&self.problem, place) {
            self.consider(Some(Incumbent { witness, value: value.hi() }));
        }
    }

    fn consider(&mut self, found: Option<Incumbent>) {
        let is_better = |new: &Incumbent| self.incumbent.as_ref().map_or(f64::INFINITY, |old| old.value) > new.value;
        if let Some(found) = found.filter(is_better) {
            self.incumbent = Some(found);
        }
    }

    /// Holds the least cost, if there is a solution.
    pub fn bounds(&self) -> Span {
        Span::new(self.floor(), self.best())
    }

    pub(super) fn setting(&self) -> Setting<'_> {
        Setting { problem: &self.problem, tolerance: FINEST }
    }

    fn best(&self) -> f64 {
        self.incumbent.as_ref().map_or(f64::INFINITY, |incumbent| incumbent.value).min(self.outside_bound)
    }

    fn pruning(&self) -> Pruning {
        Pruning { tolerance: self.tolerance, is_whole: self.is_whole }
    }

    fn cutoff(&self) -> f64 {
        self.pruning().cutoff(self.best())
    }

    /// The minimum is at least this.
    pub(super) fn floor(&self) -> f64 {
        let least = self.frontier.first().map(|(_, open)| open).into_iter().chain(&self.stuck);
        least.map(|open| open.value().lo).fold(self.cutoff(), f64::min)
    }

    pub(super) fn seems_unbounded(&self) -> bool {
        self.best() <= BOTTOM && self.floor() <= f64::MIN
    }

    /// Whether the first box in the queue may hold a point that beats the cutoff.
    fn has_promise(&self) -> bool {
        self.frontier.first().is_some_and(|(_, open)| open.value().lo < self.cutoff())
    }

    fn enqueue(&mut self, open: OpenBox) {
        let bits = open.value().lo.to_bits() as i64;
        let bound = if bits < 0 { bits ^ i64::MAX } else { bits };
        self.frontier.push(Rank { bound, depth: Reverse(open.depth), number: self.queued }, open);
        self.queued += 1;
    }

    fn next_batch(&mut self) -> Vec<Visit> {
        let (pruning, best) = (self.pruning(), self.best());
        let size = (self.visits / VISITS_PER_BOX).clamp(1, LARGEST_BATCH);
        let share = if best.is_finite() { LATE_LOCAL_SHARE } else { EARLY_LOCAL_SHARE };
        let usual_cost = self.local_work / self.local_searches.max(1) + 1;
        let credit = (share * self.work as f64 - self.local_work as f64) / usual_cost as f64;
        let searches = if self.local_searches == 0 { 1 } else { credit.ceil() as u64 };
        let sides = self.incumbent.iter().flat_map(|incumbent| &incumbent.witness.sides);
        let best_point: Arc<[f64]> = sides.map(|side| side.midpoint()).collect();
        let mut batch = Vec::new();
        while (batch.len() as u64) < size && self.has_promise() {
            let search = ((batch.len() as u64) < searches).then_some(self.local_searches);
            self.local_searches += u64::from(search.is_some());
            batch.extend(self.frontier.pop().map(|(_, open)| Visit {
                open,
                pruning,
                best,
                best_point: best_point.clone(),
                whole: self.whole.clone(),
                search,
                tuning: self.tuning,
            }));
        }
        batch
    }

    fn visit_all(&self, workers: &mut WorkerPool<Visitor>, batch: Vec<Visit>, spare_memory: usize) -> Vec<Report> {
        let is_worth_sharing = batch.len() > 1 && batch.len() as u64 * (self.work / self.visits.max(1)) > SHARED_WORK;
        let scratch = self.root.branch.scratch_bytes();
        let threads = if is_worth_sharing { self.options.threads_within(spare_memory, scratch) } else { 1 };
        let (setting, monitor) = (self.setting(), &self.options.monitor);
        let waiting = Mutex::new(batch.into_iter().enumerate());
        let done = Mutex::new(Vec::new());
        workers.together(threads, |visitor| {
            let next = || waiting.lock().unwrap_or_else(PoisonError::into_inner).next();
            let reports: Vec<_> =
                std::iter::from_fn(next).map(|(at, visit)| (at, visitor.visit(setting, visit))).collect();
            done.lock().unwrap_or_else(PoisonError::into_inner).extend(reports);
            monitor.stats().absorb(&mut visitor.worker.stats);
        });
        let mut done = done.into_inner().unwrap_or_else(PoisonError::into_inner);
        done.sort_by_key(|&(at, _)| at);
        done.into_iter().map(|(_, report)| report).collect()
    }

    fn absorb(&mut self, report: Report) {
        self.visits += 1;
        self.work += report.work;
        self.local_work += report.local_work;
        self.consider(report.incumbent);
        if self.visits == 1 {
            let regions = report.children.iter().map(|open| open.region.clone());
            let hull =
                regions.reduce(|hull, region| hull.iter().zip(region).map(|(hull, range)| hull.hull(range)).collect());
            self.whole = hull.unwrap_or_default().into();
        }
        for mut open in report.children {
            // Equal bounds make the search go deep, which is how it reaches a first whole point.
            if let Some(value) = open.region.last_mut().filter(|_| self.is_whole) {
                let Some(whole) = value.intersect(Span::new(value.lo.ceil(), f64::INFINITY)) else { continue };
                *value = whole;
            }
            self.enqueue(open);
        }
        if let Some(open) = report.stuck {
            self.stuck_ceiling = self.stuck_ceiling.max(open.value().hi);
            if self.stuck.as_ref().is_none_or(|old| open.value().lo < old.value().lo) {
                self.stuck = Some(open);
            }
        }
        // A stuck box holds the lower bound down for good, so from then on only a better point can narrow the gap.
        let is_blocked = self.stuck.as_ref().is_some_and(|open| open.value().lo < self.cutoff());
        self.patience = if is_blocked { self.patience.min(2 * self.visits + PATIENCE) } else { u64::MAX };
    }
}

impl Search for BranchAndBound {
    type Worker = Visitor;

    fn run(&mut self, workers: &mut WorkerPool<Visitor>, Budget(budget): Budget) -> Result<Progress, Halt> {
        let end = (self.work + self.local_work).saturating_add(budget);
        while self.has_promise() && !self.seems_unbounded() && self.visits < self.patience.min(self.max_visits) {
            self.options.interrupt.check()?;
            if self.work + self.local_work >= end {
                return Ok(Progress::Paused);
            }
            let spare = self.options.spare_memory(self.frontier.bytes() + self.root.branch.scratch_bytes())?;
            let batch = self.next_batch();
            let reports = self.visit_all(workers, batch, spare);
            self.tuning = Tuning::blend(&reports.iter().map(|report| report.tuning).collect::<Vec<_>>());
            reports.into_iter().for_each(|report| self.absorb(report));
        }
        Ok(Progress::Finished)
    }

    /// The stuck box goes with the open ones. Its value is widened so that it stands for those that were not kept.
    fn save(&self) -> Snapshot {
        let mut stuck = self.stuck.clone();
        stuck.iter_mut().flat_map(|open| open.region.last_mut()).for_each(|value| value.hi = self.stuck_ceiling);
        let boxes =
            self.frontier.iter().map(|(_, open)| open).chain(&stuck).map(|open| SavedBox::new(Path::new(), open));
        Snapshot { boxes: boxes.collect(), findings: Vec::new(), incumbent: self.incumbent.clone() }
    }

    /// Every other box goes, so that both searches keep some of the most promising.
    fn split_off(&mut self) -> Snapshot {
        let taken = self.frontier.extract(|rank| rank % 2 == 1);
        let boxes = taken.iter().map(|(_, open)| SavedBox::new(Path::new(), open)).collect();
        Snapshot { boxes, findings: Vec::new(), incumbent: self.incumbent.clone() }
    }

    fn merge(&mut self, Snapshot { boxes, incumbent, .. }: Snapshot) {
        self.consider(incumbent);
        let mut previous = self.root.clone();
        for saved in boxes {
            previous = saved.open(&self.problem, Some(&previous));
            self.enqueue(previous.clone());
        }
    }

    fn resume(&mut self, snapshot: Snapshot) {
        (self.frontier, self.incumbent, self.stuck) = (Frontier::default(), None, None);
        self.merge(snapshot);
    }

    fn accept_bound(&mut self, cost: f64) {
        self.outside_bound = self.outside_bound.min(cost);
    }
}
