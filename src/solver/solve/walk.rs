//! Depth-first search of one connected problem, on any number of threads.
//!
//! The work is a list in tree order. A thread takes the first waiting task, searches a fixed number of its boxes, and
//! puts back in its place what it found and what is left. A task depends on nothing but itself, so the list goes
//! through the same entries whichever thread takes which, and leaves come off its front in one order.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::solver::contract::Tuning;
use crate::solver::cut::Cut;
use crate::solver::judge::{Truth, sides};
use crate::solver::numeric::Span;
use crate::solver::prepared::Prepared;
use crate::solver::proof::{Finding, Isolation};
use crate::solver::stats::Phase;
use crate::solver::worker::{Cell, Setting, Worker};
use crate::solver::{Options, Status};
use crate::support::interrupt::Stop;
use crate::support::pool::WorkerPool;

/// A task ends after this many boxes, or this much work.
const TASK_BOXES: usize = 48;
const TASK_WORK: u64 = 2_000_000;
/// Other threads join after this much work.
const WORK_ALONE: u64 = 2_000_000;
/// Threads work ahead of the answers for at most this long, and this many entries.
const LONGEST_SHIFT: Duration = Duration::from_millis(100);
const MAX_ENTRIES: usize = 4000;

/// The boxes that a single thread would search after some box, nearest first.
pub struct Later {
    pub region: Vec<Span>,
    pub next: Option<Arc<Later>>,
}

/// Unlinks one by one, since a deep search makes a list too long to drop by recursion.
impl Drop for Later {
    fn drop(&mut self) {
        while let Some(mut next) = self.next.take().and_then(Arc::into_inner) {
            self.next = next.next.take();
        }
    }
}

/// The end of one path of the search.
pub struct Leaf {
    pub finding: Finding,
    pub later: Option<Arc<Later>>,
}

struct Task {
    cell: Cell,
    later: Option<Arc<Later>>,
    tuning: Tuning,
}

enum Entry {
    Waiting(Task),
    /// A task that the thread with this ticket has taken.
    Taken(usize),
    Done(Leaf),
}

pub struct Walk {
    pub problem: Prepared,
    entries: VecDeque<Entry>,
    work: u64,
}

impl Walk {
    pub fn new(problem: Prepared, root: Cell) -> Self {
        let task = Task { cell: root, later: None, tuning: Tuning::default() };
        Self { problem, entries: VecDeque::from([Entry::Waiting(task)]), work: 0 }
    }

    /// The next leaf in tree order.
    pub fn next(&mut self, pool: &mut WorkerPool<Worker>, options: &Options) -> Result<Option<Leaf>, Stop> {
        let setting = Setting { problem: &self.problem, tolerance: options.tolerance, interrupt: &options.interrupt };
        loop {
            match self.entries.pop_front() {
                Some(Entry::Done(leaf)) => return Ok(Some(leaf)),
                Some(Entry::Waiting(task)) if options.interrupt.check().is_ok() => {
                    if self.work > WORK_ALONE && options.thread_count() > 1 && self.entries.len() < MAX_ENTRIES {
                        self.entries.push_front(Entry::Waiting(task));
                        let shift = Shift { list: Mutex::new((&mut self.entries, 0)), start: Instant::now() };
                        pool.together(options.thread_count(), |worker| shift.work(worker, setting, options));
                    } else {
                        let worker = pool.leader();
                        run(worker, setting, task).into_iter().rev().for_each(|entry| self.entries.push_front(entry));
                        self.work += worker.stats.work;
                        options.monitor.stats().absorb(&mut worker.stats);
                    }
                }
                Some(entry) => {
                    self.entries.push_front(entry);
                    options.interrupt.check()?;
                }
                None => return Ok(None),
            }
        }
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// After a stop, gives up the rest of the search, and keeps the leaves that other threads had reached.
    pub fn abandon(&mut self) {
        self.entries.retain(|entry| matches!(entry, Entry::Done(_)));
    }
}

/// A stretch of time in which several threads work on the list.
struct Shift<'a> {
    /// With the number of tasks taken so far.
    list: Mutex<(&'a mut VecDeque<Entry>, usize)>,
    start: Instant,
}

impl<'a> Shift<'a> {
    fn lock(&self) -> MutexGuard<'_, (&'a mut VecDeque<Entry>, usize)> {
        self.list.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn work(&self, worker: &mut Worker, setting: Setting<'_>, options: &Options) {
        while options.interrupt.check().is_ok() {
            let mut list = self.lock();
            let (entries, ticket) = &mut *list;
            let answer_waits = matches!(entries.front(), Some(Entry::Done(_))) && self.start.elapsed() > LONGEST_SHIFT;
            if answer_waits || entries.len() > MAX_ENTRIES {
                return;
            }
            let Some(at) = entries.iter().position(|entry| matches!(entry, Entry::Waiting(_))) else {
                if entries.iter().all(|entry| matches!(entry, Entry::Done(_))) {
                    return;
                }
                drop(list);
                std::thread::sleep(Duration::from_micros(50));
                continue;
            };
            *ticket += 1;
            let own = *ticket;
            let Entry::Waiting(task) = std::mem::replace(&mut entries[at], Entry::Taken(own)) else { return };
            drop(list);
            let results = run(worker, setting, task);
            options.monitor.stats().absorb(&mut worker.stats);
            let entries = &mut *self.lock().0;
            let at =
                entries.iter().position(|entry| matches!(entry, &Entry::Taken(ticket) if ticket == own)).unwrap_or(0);
            entries.remove(at);
            results.into_iter().rev().for_each(|entry| entries.insert(at, entry));
        }
    }
}

/// Searches the first boxes of a task, and gives what stands in its place.
fn run(worker: &mut Worker, setting: Setting<'_>, Task { cell, later, mut tuning }: Task) -> Vec<Entry> {
    let mut stack = vec![(cell, later)];
    let mut entries = Vec::new();
    for _ in 0..TASK_BOXES {
        let Some((mut cell, later)) = stack.pop() else { break };
        if worker.narrow(setting, &mut cell, &mut tuning).is_err() {
            continue;
        }
        if setting.interrupt.check().is_err() {
            stack.push((cell, later));
            break;
        }
        let step = examine(worker, setting, cell);
        worker.stats.skip(Phase::Proofs, worker.prover.take_skipped());
        match step {
            Step::Empty => {}
            Step::Leaf(finding) => entries.push(Entry::Done(Leaf { finding, later })),
            Step::Cut([lower, upper]) => {
                let link = Arc::new(Later { region: upper.region.clone(), next: later.clone() });
                stack.extend([(upper, later), (lower, Some(link))]);
            }
        }
        if worker.stats.work > TASK_WORK {
            break;
        }
    }
    entries.extend(stack.into_iter().rev().map(|(cell, later)| Entry::Waiting(Task { cell, later, tuning })));
    entries
}

enum Step {
    Empty,
    Leaf(Finding),
    Cut([Cell; 2]),
}

/// Decides what to do with a box that has been narrowed.
fn examine(worker: &mut Worker, setting: Setting<'_>, cell: Cell) -> Step {
    let (problem, region, branch) = (setting.problem, &cell.region[..], &*cell.branch);
    let cut = worker.cut(setting, &cell).filter(|_| !worker.prover.is_noise(problem, &branch.compiled.plain, region));
    let Worker { stats, prover, judge, contraction, .. } = worker;
    let leaf = |status| Step::Leaf(Finding { region: region.to_vec(), status, alone: None });
    let is_fixed = |row: &crate::solver::system::Row| row.variables.iter().all(|&at| region[at].is_point());
    if cut.is_none() || branch.compiled.plain.equations().all(is_fixed) {
        let sides = sides(problem, region);
        let discrete = |at: usize| problem.variables[at].integer || !problem.variables[at].domain.covers(sides[at]);
        match stats.time(Phase::Proofs, || judge.all(problem, sides[..].into())) {
            Truth::False => return Step::Empty,
            Truth::True if region.iter().all(|range| range.is_point()) => return leaf(Status::Unique),
            Truth::True => {
                match (0..region.len()).find(|&at| problem.wanted[at] && discrete(at) && !region[at].is_point()) {
                    None => return leaf(Status::Inner),
                    Some(at) => {
                        if let Some(cut) = Cut::of(problem, at, region[at], 0.0) {
                            return Step::Cut(cell.divide(cut));
                        }
                    }
                }
            }
            Truth::Unknown => {}
        }
    }
    if cut.is_none() || contraction.hints.settled {
        let tolerance = cut.as_ref().map(|_| setting.tolerance);
        stats.work += 300 * branch.compiled.plain.ops.len() as u64;
        match stats.time(Phase::Proofs, || prover.isolate(problem, branch, region, tolerance)) {
            Isolation::Found(finding) => return Step::Leaf(finding),
            Isolation::Empty => return Step::Empty,
            Isolation::Undecided => {}
        }
    }
    if let Some(cut) = cut {
        return Step::Cut(cell.divide(cut));
    }
    let witness = stats.time(Phase::Proofs, || prover.witness_within(problem, branch, region));
    let hull = witness.map(|witness| -> Vec<Span> {
        witness.sides.into_iter().zip(region).map(|(side, range)| range.hull(Span::around(side))).collect()
    });
    let is_near = |(hull, range): (&Span, &Span)| hull.is_narrow(2.0 * setting.tolerance) || hull == range;
    match hull.filter(|hull| hull.iter().zip(region).all(is_near)) {
        Some(region) => Step::Leaf(Finding { region, status: Status::Exists, alone: None }),
        None => leaf(Status::Unknown),
    }
}
