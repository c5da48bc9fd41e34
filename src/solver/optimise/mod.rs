//! The global minimum of a model, by branch and bound.
//!
//! The value of the objective is one more variable, so every contractor bounds it and uses its bounds. Boxes are taken
//! best first, in batches. A batch depends only on the batches before it, so threads change nothing but the time.

mod exact;
mod local;
mod monotone;
mod separate;
mod visit;

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::sync::{Arc, Mutex, PoisonError};

use exact::Exact;
use visit::{Incumbent, Report, Visit, Visitor};

use super::contract::Tuning;
use super::judge::{Judge, sides};
use super::numeric::Span;
use super::prepared::Prepared;
use super::worker::{Cell, Setting};
use super::{Answer, Options, Status};
use crate::domain::{Domain, EXACT_INTEGERS, Rational};
use crate::interval::Interval;
use crate::model::{Node, NodeId, Problem, Variable};
use crate::store::{Failure, Outcome};
use crate::support::interrupt::Stop;
use crate::support::pool::WorkerPool;

/// Boxes are not cut below this width, relative above 1.
const FINEST: f64 = 1e-14;
/// A feasible value below this, with no lower bound in sight, is taken to show that the objective is unbounded.
const BOTTOM: f64 = -1e100;
const LARGEST_BATCH: u64 = 256;
/// Other threads join for a batch of this much work.
const SHARED_WORK: u64 = 200_000;

/// What is known of a minimum.
#[derive(Clone, Debug, PartialEq)]
pub struct Optimum {
    /// Holds the least value, or the infimum.
    pub value: Interval,
    /// That value, if it is known exactly.
    pub exact: Option<Rational>,
    /// A box around a best point. Its status is `Exists` when it is proven to hold a solution, and otherwise `Unknown`.
    pub best: Answer,
    /// Why the search ended before `value` was narrow, if it was stopped.
    pub stopped: Option<Stop>,
}

impl Optimum {
    /// Whether the search ended by itself with a value that is still wider than the tolerance. That happens when the
    /// constraints or the objective can be neither bounded nor proven near some point.
    pub fn falls_short(&self, tolerance: f64) -> bool {
        self.stopped.is_none()
            && self.exact.is_none()
            && !Span::around(self.value).is_narrow(2.0 * tolerance.max(1e-14))
    }
}

/// Why there is no minimum.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum NoOptimum {
    /// The constraints have no solution.
    #[error("the constraints have no solution")]
    Infeasible,
    /// The objective falls without limit, or beyond what doubles can bound.
    #[error("the objective is unbounded, or its optimum lies beyond 1e100")]
    Unbounded,
}

/// A box in the queue. The greatest has the least bound, and among equals is the deepest and then the oldest.
struct Queued {
    cell: Cell,
    number: u64,
}

fn bound(cell: &Cell) -> f64 {
    cell.region[cell.region.len() - 1].lo
}

impl Ord for Queued {
    fn cmp(&self, other: &Self) -> Ordering {
        let order = bound(&other.cell).total_cmp(&bound(&self.cell));
        order.then(self.cell.depth.cmp(&other.cell.depth)).then(other.number.cmp(&self.number))
    }
}

impl PartialOrd for Queued {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Queued {
    fn eq(&self, other: &Self) -> bool {
        self.number == other.number
    }
}

impl Eq for Queued {}

struct Search<'a> {
    setting: Setting<'a>,
    options: &'a Options,
    pool: WorkerPool<Visitor>,
    queue: BinaryHeap<Queued>,
    queued: u64,
    incumbent: Option<Incumbent>,
    /// Of the boxes that could be neither refuted nor cut, the one with the least bound.
    stuck: Option<Cell>,
    /// No stuck box has a greater value.
    stuck_ceiling: f64,
    /// The number of visits after which stuck boxes end the search.
    patience: u64,
    /// Whether the objective takes whole values only.
    is_whole: bool,
    /// The hull of the boxes that the first visit left.
    whole: Arc<[Span]>,
    tuning: Tuning,
    visits: u64,
    searches: u64,
    work: u64,
    local_work: u64,
}

/// Encloses the least value of `objective` over the solutions of a model.
pub fn minimize(mut problem: Problem, objective: NodeId, options: &Options) -> Result<Optimum, NoOptimum> {
    problem.decompose_globals();
    if options.relax > 0.0 {
        // Propagation took the equations to be exact.
        problem.variables.iter_mut().for_each(|variable| variable.domain = variable.stated().clone());
    }
    match separate::shares(&problem, objective) {
        shares if shares.len() > 1 => separate::minimize(&shares, options),
        _ => minimize_connected(problem, objective, options),
    }
}

fn minimize_connected(problem: Problem, objective: NodeId, options: &Options) -> Result<Optimum, NoOptimum> {
    // Whole numbers alone are the easy case for intervals, and the hard one for the simplex method.
    let is_whole = is_whole(&problem, objective);
    let is_discrete = is_whole && problem.variables.iter().all(|variable| variable.integer);
    match (!is_discrete).then(|| exact::minimize(&problem, objective, options.relax, &options.interrupt)).flatten() {
        Some(Exact::Infeasible) => return Err(NoOptimum::Infeasible),
        Some(Exact::Unbounded) => return Err(NoOptimum::Unbounded),
        Some(Exact::Least { value, point, is_attained }) => {
            let mut best = Answer::at(point, Status::Exists);
            if !is_attained {
                let near = |(side, stated): (Interval, &Domain)| {
                    widened(side, options.tolerance.min(1e-2) / 2.0).intersect(stated.hull())
                };
                best = Answer::new(
                    best.sides.into_iter().zip(problem.variables.iter().map(Variable::stated)).map(near).collect(),
                    Status::Exists,
                );
            }
            return Ok(Optimum { value: value.enclosure(), exact: Some(value), best, stopped: None });
        }
        None => {}
    }
    let problem = Prepared::new(problem, Some(objective), options.relax).within(options.limits());
    let root = Cell::root(&problem);
    let mut search = Search::new(&problem, root.clone(), options, is_whole);
    let stopped = search.run(u64::MAX).err();
    options.monitor.stats().gap = None;
    search.conclude(root, stopped)
}

/// A small box that holds a solution, or nothing if `max_boxes` neither show one nor rule all out.
pub(super) fn find_solution(mut problem: Problem, options: &Options, max_boxes: u64) -> Outcome<Option<Answer>> {
    problem.decompose_globals();
    let zero = problem.graph.rational(Rational::ZERO);
    match exact::minimize(&problem, zero, 0.0, &options.interrupt) {
        Some(Exact::Infeasible) => return Err(Failure::Empty),
        Some(Exact::Least { point, is_attained: true, .. }) => return Ok(Some(Answer::at(point, Status::Exists))),
        _ => {}
    }
    let problem = Prepared::new(problem, Some(zero), 0.0).within(options.limits());
    let mut search = Search::new(&problem, Cell::root(&problem), options, true);
    search.run(max_boxes)?;
    match search.incumbent {
        Some(Incumbent { witness, .. }) => {
            Ok(Some(Answer { sides: witness.sides, known: witness.known, status: Status::Exists }))
        }
        None if search.queue.is_empty() && search.stuck.is_none() => Err(Failure::Empty),
        None => Ok(None),
    }
}

/// Whether an expression takes whole values only.
fn is_whole(Problem { graph, variables, .. }: &Problem, expression: NodeId) -> bool {
    let mut whole = vec![false; graph.nodes().len()];
    for id in graph.nodes_under([expression]) {
        whole[id.index()] = match graph.node(id) {
            Node::Var(at) => variables[at].integer,
            Node::Const(_) => graph.as_rational(id).is_some_and(Rational::is_integer),
            Node::Unary(function, x) => function.facts().wholeness.given(whole[x.index()]),
            Node::Binary(function, x, y) => function.facts().wholeness.given(whole[x.index()] && whole[y.index()]),
        };
    }
    whole[expression.index()]
}

/// A side with a margin, which is relative above 1.
fn widened(side: Interval, margin: f64) -> Interval {
    let reach = margin * side.magnitude().clamp(1.0, f64::MAX);
    side + Interval::closed(-reach, reach)
}

impl<'a> Search<'a> {
    fn new(problem: &'a Prepared, root: Cell, options: &'a Options, is_whole: bool) -> Self {
        Self {
            setting: Setting { problem, tolerance: FINEST, interrupt: &options.interrupt },
            options,
            pool: WorkerPool::new(),
            queue: BinaryHeap::from([Queued { cell: root, number: 0 }]),
            queued: 0,
            incumbent: None,
            stuck: None,
            stuck_ceiling: f64::NEG_INFINITY,
            patience: u64::MAX,
            is_whole,
            whole: Arc::default(),
            tuning: Tuning::default(),
            visits: 0,
            searches: 0,
            work: 0,
            local_work: 0,
        }
    }

    fn best(&self) -> f64 {
        self.incumbent.as_ref().map_or(f64::INFINITY, |incumbent| incumbent.value)
    }

    /// Values above this would not improve on the best by the tolerance.
    fn cutoff(&self) -> f64 {
        let best = self.best();
        if self.is_whole && best.abs() < EXACT_INTEGERS / 4.0 {
            return best.floor() - 0.75;
        }
        let margin = 0.95 * self.options.tolerance.min(1e3) * (best.abs() / (1.0 + self.options.tolerance)).max(1.0);
        if best.is_finite() { (best - margin).min(best.next_down()) } else { best }
    }

    /// The minimum is at least this.
    fn floor(&self) -> f64 {
        self.queue
            .peek()
            .map(|first| &first.cell)
            .into_iter()
            .chain(&self.stuck)
            .map(bound)
            .fold(self.cutoff(), f64::min)
    }

    fn has_plunged(&self) -> bool {
        self.best() <= BOTTOM && self.floor() <= f64::MIN
    }

    fn run(&mut self, max_boxes: u64) -> Result<(), Stop> {
        while !self.has_plunged() && self.visits < self.patience.min(max_boxes) {
            self.options.interrupt.check()?;
            let batch = self.next_batch();
            if batch.is_empty() {
                break;
            }
            let reports = self.visit_all(batch);
            self.tuning = Tuning::blend(&reports.iter().map(|report| report.tuning).collect::<Vec<_>>());
            reports.into_iter().for_each(|report| self.absorb(report));
            self.options.monitor.stats().gap = Some((self.floor(), self.best()));
        }
        Ok(())
    }

    fn next_batch(&mut self) -> Vec<Visit> {
        let (cutoff, best) = (self.cutoff(), self.best());
        let size = (self.visits / 16).clamp(1, LARGEST_BATCH);
        // Local searches get a share of the work, which is larger until one succeeds.
        let share = if best.is_finite() { 0.1 } else { 0.5 };
        let credit =
            (share * self.work as f64 - self.local_work as f64) / (self.local_work / self.searches.max(1) + 1) as f64;
        let searches = if self.searches == 0 { 1 } else { credit.ceil() as u64 };
        let sides = self.incumbent.iter().flat_map(|incumbent| &incumbent.witness.sides);
        let best_point: Arc<[f64]> = sides.map(|side| side.midpoint()).collect();
        let mut batch = Vec::new();
        while (batch.len() as u64) < size && self.queue.peek().is_some_and(|first| bound(&first.cell) < cutoff) {
            let search = ((batch.len() as u64) < searches).then_some(self.searches);
            self.searches += u64::from(search.is_some());
            batch.extend(self.queue.pop().map(|Queued { cell, .. }| Visit {
                cell,
                cutoff,
                best,
                best_point: best_point.clone(),
                whole: self.whole.clone(),
                search,
                tuning: self.tuning,
            }));
        }
        batch
    }

    fn visit_all(&mut self, batch: Vec<Visit>) -> Vec<Report> {
        let expected_work = batch.len() as u64 * (self.work / self.visits.max(1));
        let threads = if batch.len() > 1 && expected_work > SHARED_WORK { self.options.thread_count() } else { 1 };
        let (setting, monitor) = (self.setting, &self.options.monitor);
        let waiting = Mutex::new(batch.into_iter().enumerate());
        let done = Mutex::new(Vec::new());
        self.pool.together(threads, |visitor| {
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
        if let Some(incumbent) = report.incumbent.filter(|incumbent| incumbent.value < self.best()) {
            self.incumbent = Some(incumbent);
        }
        if self.visits == 1 {
            let regions = report.children.iter().map(|cell| cell.region.clone());
            let hull =
                regions.reduce(|hull, region| hull.iter().zip(region).map(|(hull, range)| hull.hull(range)).collect());
            self.whole = hull.unwrap_or_default().into();
        }
        for mut cell in report.children {
            // Equal bounds make the search go deep, which is how it reaches a first whole point.
            if let Some(value) = cell.region.last_mut().filter(|_| self.is_whole) {
                let Some(whole) = value.intersect(Span::new(value.lo.ceil(), f64::INFINITY)) else { continue };
                *value = whole;
            }
            self.queued += 1;
            self.queue.push(Queued { cell, number: self.queued });
        }
        if let Some(cell) = report.stuck {
            self.stuck_ceiling = self.stuck_ceiling.max(cell.region[cell.region.len() - 1].hi);
            if self.stuck.as_ref().is_none_or(|old| bound(&cell) < bound(old)) {
                self.stuck = Some(cell);
            }
        }
        // A stuck box holds the lower bound down for good, so from then on only a better point can narrow the gap.
        let blocked = self.stuck.as_ref().is_some_and(|cell| bound(cell) < self.cutoff());
        self.patience = if blocked { self.patience.min(2 * self.visits + 2000) } else { u64::MAX };
    }

    fn conclude(mut self, root: Cell, stopped: Option<Stop>) -> Result<Optimum, NoOptimum> {
        let (floor, problem) = (self.floor(), self.setting.problem);
        if self.has_plunged() || (floor <= f64::MIN && stopped.is_none() && self.is_falling()) {
            return Err(NoOptimum::Unbounded);
        }
        if let Some(incumbent) = self.incumbent.take() {
            let best = Answer::new(self.surround(root, &incumbent), Status::Exists);
            let value = Interval::closed(floor, incumbent.value);
            let value = if self.is_whole { value.whole_numbers() } else { value };
            return Ok(Optimum { value, exact: value.as_point().and_then(Rational::from_double), best, stopped });
        }
        let cells = || self.stuck.iter().chain(self.queue.iter().map(|queued| &queued.cell));
        let ceiling = cells().map(|cell| cell.region[cell.region.len() - 1].hi).fold(self.stuck_ceiling, f64::max);
        let cell = cells().next().ok_or(NoOptimum::Infeasible)?;
        let best = Answer::new(sides(problem, &cell.region), Status::Unknown);
        Ok(Optimum { value: Interval::closed(floor, ceiling), exact: None, best, stopped })
    }

    /// Whether the best point lies on the slope of a pole or of an endless descent: a step back from it costs much.
    /// Otherwise a missing lower bound is more likely due to `0/0` or `∞ - ∞`.
    fn is_falling(&self) -> bool {
        self.incumbent.as_ref().is_some_and(|Incumbent { witness, value }| {
            [-1e-7, 1e-7].into_iter().all(|step| {
                let back =
                    |x: f64| if x.abs() > 1e50 { x.abs().sqrt().copysign(x) } else { x + step * x.abs().max(1.0) };
                let point: Vec<Interval> =
                    witness.sides.iter().map(|side| Interval::point(back(side.midpoint()))).collect();
                Judge::default().objective(self.setting.problem, point[..].into()).0.lo() > value + 1.0
            })
        })
    }

    /// A box around the best point that holds every point nearby that is as good, if contraction can find a small one.
    /// It then holds a true local minimiser, which the best point only approaches.
    fn surround(&mut self, root: Cell, Incumbent { witness, value }: &Incumbent) -> Vec<Interval> {
        let problem = self.setting.problem;
        let around = |radius: f64| -> Vec<Span> {
            let widened = |(side, variable): (&Interval, &crate::model::Variable)| {
                Span::around(*side)
                    + Span::within(if variable.integer { 0.0 } else { radius * side.magnitude().max(1.0) })
            };
            witness.sides.iter().zip(&problem.variables).map(widened).collect()
        };
        let radius = self.options.tolerance.sqrt().min(1e-2);
        let start = around(radius);
        let mut cell =
            Cell { region: start.iter().copied().chain([Span::new(f64::NEG_INFINITY, *value)]).collect(), ..root };
        let worker = &mut self.pool.leader().worker;
        worker.contraction.hints.incumbent.clear();
        let narrowed = worker.narrow(self.setting, &mut cell, &mut Tuning::default()).is_ok();
        self.options.monitor.stats().absorb(&mut worker.stats);
        let inside = cell.region.iter().zip(&start).all(|(range, start)| range.is_interior(*start) || range.is_point());
        let region = if narrowed && inside { cell.region } else { around(self.options.tolerance.min(1e-2) / 2.0) };
        sides(problem, &region).into_iter().zip(&witness.sides).map(|(side, own)| side.hull(*own)).collect()
    }
}
