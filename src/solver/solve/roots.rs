//! Depth-first search of one connected problem for its roots, on any number of threads.
//!
//! A thread takes the first open box in the order of the tree, searches a fixed number of boxes under it, and puts
//! back the leaves that it found and the boxes that are left. Such a *task* depends on nothing but its own box, so the
//! same leaves are found whichever thread takes which. A leaf is given out only when nothing before it is still open,
//! so they also come in one order.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use super::examine::{Verdict, examine};
use crate::solver::contract::Tuning;
use crate::solver::frontier::{Frontier, OpenBox};
use crate::solver::numeric::Span;
use crate::solver::prepared::Prepared;
use crate::solver::proof::Finding;
use crate::solver::search::{Budget, Path, Progress, SavedBox, Search, Snapshot};
use crate::solver::stats::Phase;
use crate::solver::worker::{Setting, Worker};
use crate::solver::{Halt, Options};
use crate::support::budget::Skip;
use crate::support::pool::WorkerPool;

/// A task ends after this many boxes, or this much work. It leaves at most one entry more than twice its boxes, and the
/// rank of each must fit a step of a [`Path`].
const TASK_BOXES: usize = 48;
const TASK_WORK: u64 = 2_000_000;
/// Other threads join after this much work.
const WORK_ALONE: u64 = 2_000_000;
/// Threads work ahead of the answers only while fewer boxes and leaves than this wait.
const MAX_AHEAD: usize = 4000;
/// How long a thread sleeps while the others hold all the open boxes.
const IDLE_WAIT: Duration = Duration::from_micros(50);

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

/// Where an open box stands in the tree. Only the path orders it.
struct Position {
    path: Path,
    later: Option<Arc<Later>>,
    tuning: Tuning,
}

impl Ord for Position {
    fn cmp(&self, other: &Self) -> Ordering {
        self.path.cmp(&other.path)
    }
}

impl PartialOrd for Position {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Position {
    fn eq(&self, other: &Self) -> bool {
        self.path == other.path
    }
}

impl Eq for Position {}

/// The state that threads share.
#[derive(Default)]
struct Tree {
    frontier: Frontier<Position>,
    leaves: BTreeMap<Path, Leaf>,
    /// How many tasks are under way.
    running: usize,
    /// Whether a proof did not fit in the memory. More memory would change the answers, so that is an error.
    lacks_memory: bool,
    work: u64,
}

/// What a task leaves in the place of its box.
#[derive(Default)]
struct Yield {
    leaves: Vec<(Path, Leaf)>,
    open: Vec<(Position, OpenBox)>,
    lacks_memory: bool,
    work: u64,
}

impl Tree {
    fn take_in(&mut self, Yield { leaves, open, lacks_memory, work }: Yield) {
        self.lacks_memory |= lacks_memory;
        self.leaves.extend(leaves);
        open.into_iter().for_each(|(position, open)| self.frontier.push(position, open));
        self.work += work;
    }

    fn has_leaf_ready(&self) -> bool {
        let first_open = self.frontier.first().map(|(position, _)| &position.path);
        self.leaves.first_key_value().is_some_and(|(path, _)| first_open.is_none_or(|open| path < open))
    }

    fn has_room(&self, memory: usize) -> bool {
        self.frontier.len() + self.leaves.len() < MAX_AHEAD && self.bytes() < memory / 2
    }

    /// Each open box has a copy among the [`Later`] ones, and a leaf has two boxes.
    fn bytes(&self) -> usize {
        let leaf = self.leaves.values().next().map_or(0, |leaf| size_of_val(&leaf.finding.region[..]));
        2 * (self.frontier.bytes() + self.leaves.len() * leaf)
    }
}

/// The search for every solution of a connected problem.
pub struct RootSearch {
    pub problem: Prepared,
    options: Options,
    tolerance: f64,
    tree: Tree,
    /// The memory that one thread needs.
    scratch_bytes: usize,
}

impl RootSearch {
    pub fn new(problem: Prepared, root: OpenBox, tolerance: f64, options: &Options) -> Self {
        let (mut tree, scratch_bytes) = (Tree::default(), root.branch.scratch_bytes());
        tree.frontier.push(Position { path: Path::new(), later: None, tuning: Tuning::default() }, root);
        Self { problem, options: options.clone(), tolerance, tree, scratch_bytes }
    }

    /// The next leaf in the order of the tree, if it has been reached.
    pub fn take_leaf(&mut self) -> Option<Leaf> {
        self.tree.has_leaf_ready().then(|| self.tree.leaves.pop_first()).flatten().map(|(_, leaf)| leaf)
    }

    /// The work done so far.
    pub fn work(&self) -> Budget {
        Budget(self.tree.work)
    }

    pub fn is_finished(&self) -> bool {
        self.tree.frontier.is_empty() && self.tree.leaves.is_empty()
    }

    /// After a halt, gives up the rest of the search, and keeps the leaves that other threads had reached.
    pub fn abandon(&mut self) {
        self.tree.frontier = Frontier::default();
    }

    /// Lets every thread take tasks until the work reaches `end`.
    fn run_together(&mut self, workers: &mut WorkerPool<Worker>, threads: usize, end: u64) {
        let Self { problem, options, tolerance, tree, .. } = self;
        let (setting, tree) = (Setting { problem, tolerance: *tolerance }, Mutex::new(tree));
        let lock = || tree.lock().unwrap_or_else(PoisonError::into_inner);
        workers.together(threads, |worker| {
            while options.interrupt.check().is_ok() {
                let mut tree = lock();
                if tree.work >= end || !tree.has_room(options.memory) || tree.frontier.is_empty() && tree.running == 0 {
                    return;
                }
                let task = tree.frontier.pop();
                tree.running += usize::from(task.is_some());
                drop(tree);
                let Some(task) = task else {
                    std::thread::sleep(IDLE_WAIT);
                    continue;
                };
                let found = run_task(worker, setting, task, options);
                let mut tree = lock();
                tree.take_in(found);
                tree.running -= 1;
            }
        });
    }
}

impl Search for RootSearch {
    type Worker = Worker;

    fn run(&mut self, workers: &mut WorkerPool<Worker>, Budget(budget): Budget) -> Result<Progress, Halt> {
        let end = self.tree.work.saturating_add(budget);
        while !self.tree.has_leaf_ready() && self.tree.work < end && !self.tree.frontier.is_empty() {
            self.options.interrupt.check()?;
            let spare = self.options.spare_memory(self.tree.bytes() + self.scratch_bytes)?;
            let threads =
                if self.tree.work > WORK_ALONE { self.options.threads_within(spare, self.scratch_bytes) } else { 1 };
            if threads > 1 && self.tree.has_room(self.options.memory) {
                self.run_together(workers, threads, end);
            } else if let Some(task) = self.tree.frontier.pop() {
                let setting = Setting { problem: &self.problem, tolerance: self.tolerance };
                self.tree.take_in(run_task(workers.leader(), setting, task, &self.options));
            }
            if std::mem::take(&mut self.tree.lacks_memory) {
                return Err(Halt::OutOfMemory);
            }
        }
        Ok(if self.tree.frontier.is_empty() { Progress::Finished } else { Progress::Paused })
    }

    fn save(&self) -> Snapshot {
        let boxes = self.tree.frontier.iter().map(|(position, open)| SavedBox::new(position.path.clone(), open));
        let findings = self.tree.leaves.iter().map(|(path, leaf)| (path.clone(), leaf.finding.clone()));
        Snapshot { boxes: boxes.collect(), findings: findings.collect(), incumbent: None }
    }

    /// The last boxes of a depth-first search are its largest.
    fn split_off(&mut self) -> Snapshot {
        let kept = self.tree.frontier.len().div_ceil(2);
        let taken = self.tree.frontier.extract(|rank| rank >= kept).into_iter();
        Snapshot {
            boxes: taken.map(|(position, open)| SavedBox::new(position.path, &open)).collect(),
            ..Snapshot::default()
        }
    }

    fn merge(&mut self, Snapshot { boxes, findings, .. }: Snapshot) {
        let mut open: BTreeMap<Path, OpenBox> =
            self.tree.frontier.extract(|_| true).into_iter().map(|(position, open)| (position.path, open)).collect();
        for saved in boxes {
            let opened = saved.open(&self.problem, open.values().next_back());
            open.insert(saved.path, opened);
        }
        self.tree.leaves.extend(findings.into_iter().map(|(path, finding)| (path, Leaf { finding, later: None })));
        // Each entry must learn anew what comes after it, so that a root on a border is still reported once.
        let mut paths: Vec<Path> = open.keys().chain(self.tree.leaves.keys()).cloned().collect();
        paths.sort_unstable();
        let mut later = None;
        for path in paths.into_iter().rev() {
            let region = if let Some(open) = open.remove(&path) {
                let region = open.region.clone();
                self.tree.frontier.push(Position { path, later: later.clone(), tuning: Tuning::default() }, open);
                region
            } else if let Some(leaf) = self.tree.leaves.get_mut(&path) {
                leaf.later.clone_from(&later);
                leaf.finding.region.clone()
            } else {
                continue;
            };
            later = Some(Arc::new(Later { region, next: later }));
        }
    }

    fn resume(&mut self, snapshot: Snapshot) {
        self.tree = Tree::default();
        self.merge(snapshot);
    }
}

/// Searches the first boxes under one.
fn run_task(worker: &mut Worker, setting: Setting<'_>, task: (Position, OpenBox), options: &Options) -> Yield {
    let (Position { path, later, mut tuning }, open) = task;
    let mut paths = (0..=u8::MAX).map(|rank| [&path[..], &[rank]].concat());
    let (mut stack, mut found) = (vec![(open, later)], Yield::default());
    for _ in 0..TASK_BOXES {
        let Some((mut open, later)) = stack.pop() else { break };
        if worker.narrow(setting, &mut open, &mut tuning).is_err() {
            continue;
        }
        if options.interrupt.check().is_err() {
            stack.push((open, later));
            break;
        }
        let verdict = examine(worker, setting, open);
        let skipped = worker.prover.take_skipped();
        worker.stats.skip(Phase::Proofs, skipped);
        found.lacks_memory |= matches!(skipped, Some(Skip::Memory(_)));
        match verdict {
            Verdict::Empty => {}
            Verdict::Leaf(finding) => found.leaves.extend(paths.next().zip(Some(Leaf { finding, later }))),
            Verdict::Cut([lower, upper]) => {
                let link = Arc::new(Later { region: upper.region.clone(), next: later.clone() });
                stack.extend([(upper, later), (lower, Some(link))]);
            }
        }
        if worker.stats.work > TASK_WORK {
            break;
        }
    }
    let left = stack.into_iter().rev().zip(paths);
    found.open.extend(left.map(|((open, later), path)| (Position { path, later, tuning }, open)));
    // Even a task that is charged nothing must use up some of a budget.
    found.work = worker.stats.work + 1;
    options.monitor.stats().absorb(&mut worker.stats);
    found
}
