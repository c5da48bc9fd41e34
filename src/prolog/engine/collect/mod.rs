//! Garbage collection and the memory limit.
//!
//! Every few hundred calls the machine attends to interrupts and memory. The heap is collected by marking and sliding,
//! which keeps cells in the order of their age. Only the part that the innermost query made is collected, so built-ins
//! that run queries may hold cells. Atoms and code have a slower schedule of their own.

mod heap;
mod marks;
mod roots;

use std::ops::Range;
use std::rc::Rc;
use std::time::{Duration, Instant};

use super::code::Pc;
use super::stacks::{Choice, Watched};
use super::{Error, Machine, Stored};
use crate::prolog::term::{Atom, Cell, Heap};

/// How many calls pass between two looks at interrupts and memory.
const FUEL: u32 = 512;
/// The least growth between two collections: of the heap in cells, and of atoms and code in bytes.
const MIN_HEAP_GROWTH: usize = 1 << 19;
const MIN_PROGRAM_GROWTH: usize = 4 << 20;
const CELL: usize = size_of::<Cell>();

/// When to collect next.
pub(super) struct Schedule {
    /// The value of [`Machine::transient_cells`] at which the innermost query collects its heap.
    pub heap: usize,
    /// The bytes of atoms and code at which those are collected.
    program: usize,
    /// While this passes the memory limit it stands in for it, so that a program with a full database can recover.
    grace: usize,
    /// The part of the heap that global variables kept after the queries which made it, and its size when it was
    /// last collected.
    pub leftovers: Range<usize>,
    kept: usize,
    /// The exceptions on their way.
    pub balls: Vec<Rc<Stored>>,
    collections: Collections,
}

/// What collecting the heap has done so far.
#[derive(Clone, Copy, Default)]
pub struct Collections {
    pub count: usize,
    pub bytes_freed: usize,
    pub time: Duration,
}

impl Default for Schedule {
    fn default() -> Self {
        Self {
            heap: MIN_HEAP_GROWTH,
            program: MIN_PROGRAM_GROWTH,
            grace: 0,
            leftovers: 0..0,
            kept: 0,
            balls: Vec::new(),
            collections: Collections::default(),
        }
    }
}

impl Machine {
    fn solver_cells(&self) -> usize {
        self.solver.as_ref().map_or(0, |solver| solver.bytes() / CELL)
    }

    /// The memory that collecting the heap may free.
    fn transient_cells(&self) -> usize {
        self.heap.cells.len() + self.trail.len() + self.overwritten.len() + self.solver_cells()
    }

    fn stack_cells(&self) -> usize {
        self.stack_top() + (self.choices.len() * size_of::<Choice>() + size_of_val(&*self.watchers)) / CELL
    }

    fn program_bytes(&self) -> usize {
        self.heap.atoms.bytes() + self.code.bytes()
    }

    /// The bytes that terms, stacks, clauses, atoms, tables and constraints take.
    pub fn memory_used(&self) -> usize {
        let stored = self.database.bytes + self.tables.bytes() + self.bag_bytes();
        CELL * (self.transient_cells() + self.stack_cells()) + self.program_bytes() + stored
    }

    pub fn collections(&self) -> Collections {
        self.schedule.collections
    }

    /// Checks that the heap may grow by so many cells.
    #[inline]
    pub fn reserve(&mut self, cells: usize) -> Result<(), Error> {
        // Until a collection is due, the look between calls is soon enough.
        let is_small = self.heap.cells.len().saturating_add(cells) < self.schedule.heap;
        if is_small || cells.saturating_mul(CELL).saturating_add(self.memory_used()) <= self.flags.memory_limit {
            return Ok(());
        }
        Err(self.out_of_memory())
    }

    #[cold]
    pub(super) fn out_of_memory(&self) -> Error {
        let limit = self.flags.memory_limit.div_ceil(1 << 20);
        let is_deep = CELL * self.stack_cells() > self.flags.memory_limit / 5;
        let hint = if is_deep { "a recursion may not be ending" } else { "--memory-limit sets it" };
        Error::resource("memory").because(format!("the limit is {limit} MB, and {hint}"))
    }

    /// Gives back to the system what an exception has unwound.
    pub(super) fn release_spare_memory(&mut self) {
        fn trim<T>(items: &mut Vec<T>) {
            if items.capacity() > 4 * (items.len() + MIN_HEAP_GROWTH) {
                items.shrink_to(2 * items.len());
            }
        }
        if self.stack.len() > 4 * (self.stack_top() + MIN_HEAP_GROWTH) {
            self.stack.truncate(2 * self.stack_top());
            self.stack.shrink_to_fit();
        }
        trim(&mut self.heap.cells);
        trim(&mut self.trail);
        trim(&mut self.choices);
        trim(&mut self.watchers);
        self.schedule.grace =
            self.memory_used().min(self.flags.memory_limit).saturating_add(self.flags.memory_limit / 4);
        self.schedule.heap =
            self.schedule.heap.min(3 * (self.transient_cells() + self.stack_cells()) + MIN_HEAP_GROWTH);
    }

    /// After a step that may have taken much time or memory, makes sure that the next call looks.
    #[inline]
    pub(super) fn notice_growth(&mut self) {
        let is_due = self.heap.cells.len() > self.schedule.heap || self.heap.atoms.bytes() > self.schedule.program;
        if is_due || self.interrupt.check().is_err() {
            self.raise_alarm();
        }
    }

    /// Makes the next call collect everything.
    pub fn request_collection(&mut self) {
        (self.schedule.heap, self.schedule.program) = (0, 0);
        self.raise_alarm();
    }

    /// Sets when the innermost query next collects, so that collecting takes a small share of its time.
    pub(super) fn plan_collection(&mut self, survivors: usize) {
        let room = self.flags.memory_limit.saturating_sub(self.memory_used()).max(self.flags.memory_limit / 4) / CELL;
        let growth = (2 * (survivors + self.solver_cells())).max(MIN_HEAP_GROWTH).min(room / 2);
        self.schedule.heap = self.transient_cells() + growth;
    }

    /// Ends an outermost query. What it leaves lies below the floor of the queries inside the next one.
    pub(super) fn collect_leftovers(&mut self) {
        let floor = self.heap_floor();
        if self.heap.cells.len() - floor > 2 * self.schedule.kept + MIN_HEAP_GROWTH / 64 {
            self.collect_heap(None);
            self.schedule.kept = self.heap.cells.len() - floor;
        }
        self.schedule.leftovers = floor..self.heap.cells.len();
    }

    /// Does what is due before the call at `pc`, and returns where to go on.
    #[cold]
    pub(super) fn attend(&mut self, pc: Pc) -> Result<Pc, Error> {
        if !self.pending.is_empty() {
            return self.wake(pc);
        }
        self.site = pc;
        self.refuel(Some(pc)).map(|()| pc)
    }

    /// Counts a return to the newest choice point as a call, since a loop may consist of nothing else.
    #[inline]
    pub(super) fn count_redo(&mut self) -> Result<(), Error> {
        if self.fuel == 0 {
            self.refuel(None)?;
            self.backtrack();
        }
        self.fuel -= 1;
        Ok(())
    }

    /// `running` is the next instruction, unless the newest choice point holds the whole state.
    #[cold]
    fn refuel(&mut self, running: Option<Pc>) -> Result<(), Error> {
        self.interrupt.check()?;
        let used = self.memory_used();
        self.schedule.grace = self.schedule.grace.min(used + self.flags.memory_limit / 4);
        let limit = self.flags.memory_limit.max(self.schedule.grace);
        let is_urgent = self.flags.gc_stress || used > limit;
        if is_urgent || self.transient_cells() > self.schedule.heap {
            let (start, before) = (Instant::now(), self.transient_cells());
            self.collect_heap(running);
            self.schedule.collections.count += 1;
            self.schedule.collections.bytes_freed += CELL * before.saturating_sub(self.transient_cells());
            self.schedule.collections.time += start.elapsed();
            self.plan_collection(self.heap.cells.len() - self.heap_floor() + self.trail.len() + self.stack_cells());
        }
        if is_urgent || self.program_bytes() > self.schedule.program {
            self.collect_program();
        }
        // With less to spare than this, the program would do little but collect.
        if is_urgent && self.memory_used() > limit - limit / 8 {
            return Err(self.out_of_memory());
        }
        self.fuel = if self.flags.gc_stress { 1 } else { FUEL };
        self.fuel_granted += u64::from(self.fuel);
        Ok(())
    }

    /// Frees the code and the atoms that nothing mentions. Any word of the stack counts as a mention, live or not.
    fn collect_program(&mut self) {
        let stack = &self.stack[..self.stack_top()];
        let chosen = self.choices.iter().flat_map(|choice| [choice.alternative, choice.continuation]);
        let waiting = self.suspended.iter().map(|outer| outer.site).chain([self.site, self.continuation]);
        let framed = stack.iter().map(|&cell| Pc::from_cell(cell));
        self.code.sweep(chosen.chain(waiting).chain(framed).map(Pc::address));

        let mut used = vec![false; self.heap.atoms.slots()];
        let visit = &mut |atom: Atom| used.get_mut(atom.index()).into_iter().for_each(|used| *used = true);
        stack.iter().chain(&self.overwritten).filter_map(|cell| cell.as_atom()).for_each(&mut *visit);
        Heap::each_atom_in(&self.heap.cells, &mut *visit);
        self.database.each_atom(visit);
        self.code.each_atom(visit);
        self.tables.each_atom(visit);
        self.bags.iter().for_each(|bag| bag.each_atom(visit));
        self.schedule.balls.iter().for_each(|ball| ball.each_atom(visit));
        for watcher in &self.watchers {
            match &watcher.state {
                Watched::Clauses(cursor, _) => cursor.each_atom(visit),
                Watched::Native(Some(state), ..) => state.each_atom(visit),
                Watched::Native(None, ..) | Watched::Cleanup => {}
            }
        }
        self.heap.atoms.sweep(&used);
        self.schedule.program = self.program_bytes() + (self.memory_used() / 2).max(MIN_PROGRAM_GROWTH);
    }
}
