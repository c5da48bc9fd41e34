//! Growing a tree: batches of cells, subtrees on threads, and the memory limit.
//!
//! The first levels grow breadth first. Their last cells are dealt into a fixed number of parts, so that the result
//! does not depend on the threads. A part grows depth first in whole batches, and holds few cells at a time.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, OnceLock, PoisonError};

use super::{Level, Tree, family_bytes, merge_upward};
use crate::space::{Effort, Trouble};
use crate::support::pool::WorkerPool;
use crate::support::random::Random;

/// Enough parts to keep many threads busy when their sizes differ.
const PARTS: usize = 64;
/// The top grows until each part has about this many cells to colour.
const CELLS_PER_PART: usize = 16;
/// Waiting cells may take one part in this many of the room.
const WAITING_SHARE: usize = 16;
/// The bytes that a level takes for each byte of one mask: two masks, and a quarter for the ranks.
const BYTES_PER_MASK_BYTE: f64 = 2.25;
/// A forecast may be off by this factor either way.
const FORECAST_ERROR: f64 = 1.5;
/// A thread adds to the shared counters after about this much work.
const REPORTING_WORK: f64 = 3e4;
/// Less work than this, in rough nanoseconds, is not worth starting threads for.
const SMALL_WORK: f64 = 3e5;
/// A tree under this size has few enough nodes to number them in 32 bits.
const MAX_BYTES: usize = u32::MAX as usize;
/// The cells of each level that a forecast follows.
const SAMPLE: usize = 64;

/// Boundary cells that wait to be divided, in order.
pub trait Cells: Default + Send + Sync {
    fn len(&self) -> usize;
    /// A copy of those at some places.
    fn select(&self, places: impl Iterator<Item = usize> + Clone) -> Self;
    /// Drops the first few.
    fn discard(&mut self, count: usize);

    /// Their memory, if their number does not bound it.
    fn bytes(&self) -> usize {
        0
    }
}

impl<T: Clone + Send + Sync> Cells for Vec<T> {
    fn len(&self) -> usize {
        self.len()
    }

    fn select(&self, places: impl Iterator<Item = usize> + Clone) -> Self {
        places.map(|place| self[place].clone()).collect()
    }

    fn discard(&mut self, count: usize) {
        self.drain(..count);
    }
}

/// A way to colour cells.
pub trait Painter: Sync {
    type Cells: Cells;
    /// The working memory of one thread.
    type Scratch: Default + Send;
    /// About how many nanoseconds a cell takes.
    const COST: f64;

    fn arity(&self) -> usize;

    /// How many cells to divide at once.
    fn batch(&self) -> usize;

    /// Adds a family to `marks` for each of some cells of a level. Their boundary children go to `children`, unless
    /// those are on the last level.
    fn divide(
        &self,
        scratch: &mut Self::Scratch,
        level: usize,
        parents: (&Self::Cells, Range<usize>),
        marks: &mut Level,
        children: Option<&mut Self::Cells>,
    );
}

/// Does some numbered jobs on several threads, each with scratch of its own, until one is in trouble.
pub fn share_out<S: Default + Send>(
    pool: &mut WorkerPool<S>,
    threads: usize,
    jobs: usize,
    job: impl Fn(&mut S, usize) -> Result<(), Trouble> + Sync,
) -> Result<(), Trouble> {
    let (next, trouble) = (AtomicUsize::new(0), OnceLock::new());
    pool.together(threads, |scratch| {
        while let Some(number) = Some(next.fetch_add(1, Ordering::Relaxed)).filter(|&number| number < jobs) {
            if let Err(found) = job(scratch, number) {
                trouble.get_or_init(|| found);
                next.store(jobs, Ordering::Relaxed);
            }
        }
    });
    trouble.into_inner().map_or(Ok(()), Err)
}

/// Grows the tree under one cell.
pub fn grow<P: Painter>(painter: &P, root: P::Cells, depth: u8, effort: &Effort) -> Result<Tree, Trouble> {
    // A growing list may take twice its length.
    let room = (effort.memory / 2).min(MAX_BYTES);
    let grower = Grower { painter, effort, depth: depth.max(1).into(), room, used: AtomicUsize::new(0) };
    let (arity, mut pool) = (painter.arity(), WorkerPool::new());
    let (mut levels, mut frontier) = (Vec::new(), root);
    while levels.len() < grower.depth && frontier.len() << arity < CELLS_PER_PART * PARTS.max(painter.batch()) {
        let mut marks = Level::default();
        frontier = grower.divide_all(pool.leader(), levels.len(), &frontier, &mut marks)?;
        levels.push(marks);
    }
    let top = levels.len();
    if top < grower.depth {
        grower.forecast(pool.leader(), top, &frontier)?;
        let cells = (frontier.len() << arity) as f64 * 2f64.powi(((arity - 1) * (grower.depth - top - 1)) as i32);
        let parts = if cells * P::COST < SMALL_WORK { 1 } else { PARTS.min(frontier.len()) };
        let start = |part: usize| part * frontier.len() / parts;
        let assembly =
            Mutex::new(Assembly { levels: vec![Level::default(); grower.depth - top], ..Assembly::default() });
        share_out(&mut pool, effort.threads.min(parts), parts, |scratch, part| {
            let grown = grower.grow_part(scratch, top, frontier.select(start(part)..start(part + 1)))?;
            assembly.lock().unwrap_or_else(PoisonError::into_inner).add(part, grown);
            Ok(())
        })?;
        levels.extend(assembly.into_inner().unwrap_or_else(PoisonError::into_inner).levels);
    }
    merge_upward(&mut levels[..grower.depth.min(top + 1)], arity);
    Ok(Tree::from_levels(arity, depth, levels))
}

/// Joins parts in order as they come, so that their memory serves the next ones.
#[derive(Default)]
struct Assembly {
    levels: Vec<Level>,
    joined: usize,
    early: BTreeMap<usize, Vec<Level>>,
}

impl Assembly {
    fn add(&mut self, part: usize, levels: Vec<Level>) {
        self.early.insert(part, levels);
        while let Some(levels) = self.early.remove(&self.joined) {
            for (whole, part) in self.levels.iter_mut().zip(levels) {
                whole.inner.extend_from_slice(&part.inner);
                whole.boundary.extend_from_slice(&part.boundary);
            }
            self.joined += 1;
        }
    }
}

struct Grower<'a, P> {
    painter: &'a P,
    effort: &'a Effort,
    depth: usize,
    room: usize,
    used: AtomicUsize,
}

/// The state of one level of a part.
#[derive(Default)]
struct Stage<C> {
    waiting: C,
    marks: Level,
    /// The bytes of `marks` that have been counted against the limit.
    counted: usize,
}

impl<P: Painter> Grower<'_, P> {
    /// Polls the interrupt, and leaves room for the children of some cells, which may take 32 times as much.
    fn check(&self, cells: &P::Cells) -> Result<(), Trouble> {
        self.effort.interrupt.check()?;
        if cells.bytes() > self.room / WAITING_SHARE { Err(Trouble::TooDeep(None)) } else { Ok(()) }
    }

    fn divide_all(
        &self,
        scratch: &mut P::Scratch,
        level: usize,
        cells: &P::Cells,
        marks: &mut Level,
    ) -> Result<P::Cells, Trouble> {
        let (mut children, batch) = (P::Cells::default(), self.painter.batch());
        for start in (0..cells.len()).step_by(batch) {
            self.check(&children)?;
            let parents = (cells, start..cells.len().min(start + batch));
            self.painter.divide(scratch, level, parents, marks, (level + 1 < self.depth).then_some(&mut children));
        }
        self.effort.cells.fetch_add((cells.len() as u64) << self.painter.arity(), Ordering::Relaxed);
        self.check(&children).map(|()| children)
    }

    /// Refuses a tree that is sure to be too large, by following a random sample of each level to the bottom.
    fn forecast(&self, scratch: &mut P::Scratch, top: usize, frontier: &P::Cells) -> Result<(), Trouble> {
        let (arity, mut random) = (self.painter.arity(), Random::new(0));
        let (mut count, mut bytes, mut fits) = (frontier.len() as f64, 0.0, top);
        let mut cells = frontier.select(0..frontier.len());
        for level in top..self.depth {
            let here = count * BYTES_PER_MASK_BYTE * family_bytes(arity) as f64;
            if bytes + 2.0 * here * 2f64.powi((arity * (self.depth - level - 1)) as i32) < self.room as f64 {
                break;
            }
            bytes += here;
            fits += usize::from(bytes * FORECAST_ERROR < self.room as f64);
            if bytes > FORECAST_ERROR * self.room as f64 {
                return Err(Trouble::TooDeep(Some(fits as u8)));
            }
            let (total, taken) = (cells.len(), cells.len().min(SAMPLE));
            let start = |stratum: usize| stratum * total / taken;
            let places: Vec<_> = (0..taken).map(|at| start(at) + random.below(start(at + 1) - start(at))).collect();
            cells = self.divide_all(scratch, level, &cells.select(places.into_iter()), &mut Level::default())?;
            count *= cells.len() as f64 / taken as f64;
        }
        Ok(())
    }

    fn grow_part(&self, scratch: &mut P::Scratch, top: usize, cells: P::Cells) -> Result<Vec<Level>, Trouble> {
        let mut stages: Vec<Stage<P::Cells>> = (top..self.depth).map(|_| Stage::default()).collect();
        stages[0].waiting = cells;
        for stage in 0..stages.len() {
            self.pump(scratch, &mut stages[stage..], true)?;
        }
        let mut levels: Vec<Level> = stages.into_iter().map(|stage| stage.marks).collect();
        merge_upward(&mut levels, self.painter.arity());
        Ok(levels)
    }

    /// Divides the whole batches that wait at the first stage, or all its cells if no more will come.
    fn pump(&self, scratch: &mut P::Scratch, stages: &mut [Stage<P::Cells>], is_final: bool) -> Result<(), Trouble> {
        let level = self.depth - stages.len();
        let Some((stage, below)) = stages.split_first_mut() else { return Ok(()) };
        let (batch, waiting) = (self.painter.batch(), stage.waiting.len());
        let ready = if is_final { waiting } else { waiting - waiting % batch };
        for start in (0..ready).step_by(batch) {
            self.check(&stage.waiting)?;
            let parents = (&stage.waiting, start..ready.min(start + batch));
            let children = below.first_mut().map(|next| &mut next.waiting);
            self.painter.divide(scratch, level, parents, &mut stage.marks, children);
            self.pump(scratch, below, false)?;
        }
        if ready > 0 {
            stage.waiting.discard(ready);
        }
        // Threads share the counters, so they are touched seldom.
        let fresh = stage.marks.bytes() - stage.counted;
        if is_final || fresh as f64 * P::COST > REPORTING_WORK {
            let arity = self.painter.arity();
            self.effort.cells.fetch_add(((fresh / 2 / family_bytes(arity)) as u64) << arity, Ordering::Relaxed);
            stage.counted += fresh;
            if self.used.fetch_add(fresh, Ordering::Relaxed) + fresh > self.room {
                return Err(Trouble::TooDeep(None));
            }
        }
        Ok(())
    }
}
