//! Registers, frames, choice points and the trail.
//!
//! The emulator's speed rests on the unchecked accesses here. They rely on two invariants: every pointer in a
//! reachable cell is an address in the heap, and compiled code names only registers and slots of its own frame. Debug
//! builds check each access.

use super::code::{Instr, Pc, Slot, routines};
use super::database::Cursor;
use super::{Context, Error, Machine, PredicateId, Solutions, SolverMark};
use crate::prolog::term::{Cell, Tag};

/// The most arguments that a predicate may have.
pub const MAX_PREDICATE_ARITY: usize = 1024;
/// The cells at the bottom of the stack that are registers.
pub(super) const REGISTERS: usize = MAX_PREDICATE_ARITY + 8;

/// A state to return to.
#[derive(Clone, Copy)]
pub(super) struct Choice {
    pub alternative: Pc,
    pub continuation: Pc,
    pub frame: usize,
    pub heap: usize,
    pub trail: usize,
    /// Where the saved registers end in the stack.
    pub top: usize,
    pub saved: usize,
}

/// Something that belongs to the choice point at index `level`, and must know when that goes.
pub(super) struct Watcher {
    pub level: usize,
    pub state: Watched,
}

pub(super) enum Watched {
    Clauses(Cursor, PredicateId),
    /// The state is away while it runs.
    Native(Option<Box<dyn Solutions>>, PredicateId, Context),
    Cleanup,
}

/// A number of choice points as a cell. It is no term, so that a saved continuation can tell it from one.
#[inline(always)]
pub(super) fn level_cell(level: usize) -> Cell {
    Cell::pointer(Tag::Header, level << 1)
}

#[inline(always)]
pub(super) fn level_in(cell: Cell) -> usize {
    cell.address() >> 1
}

impl Machine {
    #[inline(always)]
    pub(super) fn stack_at(&self, index: usize) -> Cell {
        debug_assert!(index < self.stack.len());
        // SAFETY: the index is of a register, or lies in a frame or choice point that the stack was grown to hold.
        unsafe { *self.stack.get_unchecked(index) }
    }

    #[inline(always)]
    pub(super) fn set_stack(&mut self, index: usize, cell: Cell) {
        debug_assert!(index < self.stack.len());
        // SAFETY: as in `stack_at`.
        unsafe { *self.stack.get_unchecked_mut(index) = cell }
    }

    /// Where the current frame ends in the stack.
    #[inline(always)]
    pub(super) fn frame(&self) -> usize {
        self.origins[1]
    }

    /// Changes the current frame, and where to go when the current predicate succeeds.
    #[inline(always)]
    pub(super) fn enter_frame(&mut self, (frame, continuation): (usize, Pc)) {
        (self.origins[1], self.continuation) = (frame, continuation);
    }

    #[inline(always)]
    pub(super) fn get(&self, slot: Slot) -> Cell {
        self.stack_at(slot.index(&self.origins))
    }

    #[inline(always)]
    pub(super) fn set(&mut self, slot: Slot, cell: Cell) {
        self.set_stack(slot.index(&self.origins), cell);
    }

    /// The dereferenced content of a slot.
    #[inline(always)]
    pub(super) fn value(&self, slot: Slot) -> Cell {
        self.follow(self.get(slot))
    }

    /// Loads the first registers.
    #[inline]
    pub(super) fn set_arguments(&mut self, args: &[Cell]) {
        self.stack[..args.len()].copy_from_slice(args);
    }

    #[inline(always)]
    pub(super) fn heap_at(&self, address: usize) -> Cell {
        debug_assert!(address < self.heap.cells.len());
        // SAFETY: the address comes from a reachable cell.
        unsafe { *self.heap.cells.get_unchecked(address) }
    }

    #[inline(always)]
    pub(super) fn set_heap(&mut self, address: usize, cell: Cell) {
        debug_assert!(address < self.heap.cells.len());
        // SAFETY: the address comes from a reachable cell or from `claim`, and a write needs no earlier value.
        unsafe { self.heap.cells.as_mut_ptr().add(address).write(cell) }
    }

    /// Extends the heap by cells that the caller must write before anything reads them. Returns the first address.
    #[inline(always)]
    pub(super) fn claim(&mut self, count: usize) -> usize {
        let start = self.heap.cells.len();
        if start + count > self.heap.cells.capacity() {
            self.grow_heap(count);
        }
        // SAFETY: the capacity suffices, and the instructions that follow fill the cells before they can fail.
        unsafe { self.heap.cells.set_len(start + count) };
        start
    }

    #[cold]
    fn grow_heap(&mut self, count: usize) {
        self.heap.cells.reserve(count);
    }

    /// [`Heap::deref`](crate::prolog::term::Heap::deref) without bounds checks.
    #[inline(always)]
    pub(super) fn follow(&self, mut cell: Cell) -> Cell {
        while cell.is_var() {
            let value = self.heap_at(cell.address());
            if value == cell {
                break;
            }
            cell = value;
        }
        cell
    }

    /// The first free index of the stack.
    #[inline(always)]
    pub(super) fn stack_top(&self) -> usize {
        self.frame().max(self.stack_mark)
    }

    /// Makes room for `count` more cells on the stack, and returns where they end.
    #[inline(always)]
    fn extend_stack(&mut self, count: usize) -> usize {
        let end = self.stack_top() + count;
        if end > self.stack.len() {
            self.grow_stack(end);
        }
        end
    }

    #[cold]
    fn grow_stack(&mut self, end: usize) {
        self.stack.resize(end + (end / 2).min(1 << 17), Cell::NIL);
    }

    #[inline(always)]
    pub(super) fn push_frame(&mut self, slots: usize) {
        let end = self.extend_stack(slots + Slot::FRAME_HEADER);
        self.set_stack(end - 1, Cell::from_bits(self.frame() as u64));
        self.set_stack(end - 2, self.continuation.to_cell());
        self.origins[1] = end;
    }

    /// A slot of any frame.
    pub(super) fn slot_of(&self, frame: usize, slot: usize) -> Cell {
        self.stack[Slot::index_in(frame, slot)]
    }

    /// Fills a slot of the current frame, which may be beyond those that instructions name.
    #[inline]
    pub(super) fn fill_slot(&mut self, slot: usize, cell: Cell) {
        self.set_stack(Slot::index_in(self.frame(), slot), cell);
    }

    /// The frame and the continuation that a frame returns to.
    #[inline(always)]
    pub(super) fn caller_of(&self, frame: usize) -> (usize, Pc) {
        (self.stack_at(frame - 1).bits() as usize, Pc::from_cell(self.stack_at(frame - 2)))
    }

    #[inline(always)]
    pub(super) fn pop_frame(&mut self) {
        self.enter_frame(self.caller_of(self.frame()));
    }

    #[inline(always)]
    pub(super) fn newest_choice(&mut self) -> &mut Choice {
        debug_assert!(!self.choices.is_empty());
        // SAFETY: the machine's first choice point is never removed.
        unsafe { self.choices.last_mut().unwrap_unchecked() }
    }

    /// Pushes a choice point that saves the first registers.
    #[inline(always)]
    pub(super) fn push_choice(&mut self, alternative: Pc, saved: usize) {
        let top = self.extend_stack(saved);
        self.copy_cells(0, top - saved, saved);
        let (heap, trail) = (self.heap.cells.len(), self.trail.len());
        self.choices.push(Choice {
            alternative,
            continuation: self.continuation,
            frame: self.frame(),
            heap,
            trail,
            top,
            saved,
        });
        (self.heap_mark, self.stack_mark) = (heap, top);
    }

    #[inline(always)]
    fn copy_cells(&mut self, from: usize, to: usize, count: usize) {
        debug_assert!(from.max(to) + count <= self.stack.len());
        let stack = self.stack.as_mut_ptr();
        for index in 0..count {
            // SAFETY: one range is of registers and the other of a choice point. The volatile read keeps this a
            // plain loop, which for a few cells is much quicker than the `memmove` that it would become.
            unsafe { *stack.add(to + index) = stack.add(from + index).read_volatile() }
        }
    }

    /// Makes the choice point that a running guard put off.
    pub(super) fn deepen(&mut self) {
        let alternative = std::mem::replace(&mut self.guard, Pc::NONE);
        if alternative != Pc::NONE
            // SAFETY: a choice point keeps the block of its alternative.
            && let Instr::Else { saved } | Instr::Unguard { arity: saved } = *unsafe { alternative.instruction() }
        {
            let marks = (self.heap_mark, self.guard_trail);
            self.push_choice(alternative, saved.into());
            let choice = self.newest_choice();
            (choice.heap, choice.trail) = marks;
            self.heap_mark = marks.0;
        }
    }

    #[inline(always)]
    pub(super) fn start_guard(&mut self, alternative: Pc) {
        (self.guard, self.guard_trail, self.heap_mark) = (alternative, self.trail.len(), self.heap.cells.len());
    }

    /// Gives the newest choice point a watcher.
    pub(super) fn watch(&mut self, state: Watched) {
        self.watched = self.choices.len();
        self.watchers.push(Watcher { level: self.watched - 1, state });
    }

    /// Keeps the first `level` choice points. None of the others may have a watcher.
    #[inline(always)]
    pub(super) fn truncate_choices(&mut self, level: usize) {
        debug_assert!(level >= self.watched.max(1));
        self.choices.truncate(level);
        let Choice { heap, top, .. } = *self.newest_choice();
        (self.heap_mark, self.stack_mark) = (heap.max(self.globals.frozen), top);
    }

    #[inline(always)]
    pub(super) fn pop_choice(&mut self) {
        self.truncate_choices(self.choices.len() - 1);
    }

    /// Removes the newest choice point and returns its watcher.
    pub(super) fn pop_watched(&mut self) -> Option<Watcher> {
        let watcher = self.watchers.pop()?;
        self.watched = self.watchers.last().map_or(0, |older| older.level + 1);
        self.truncate_choices(watcher.level);
        Some(watcher)
    }

    /// Keeps the first `level` choice points, and runs the cleanup goals of the others.
    #[inline(never)]
    pub(super) fn cut(&mut self, level: usize) -> Result<(), Error> {
        let mut outcome = Ok(());
        while level < self.watched {
            let top = self.choices[self.watched - 1].top;
            if let Some(Watcher { state: Watched::Cleanup, .. }) = self.pop_watched() {
                // A request to stop must not keep the cleanup from starting.
                let stop = self.interrupt.check().inspect_err(|_| self.interrupt.clear());
                let cleaned = self.solve_once(self.stack[top - 1], Context::from_cell(self.stack[top - 2]));
                stop.unwrap_or_else(|stop| self.interrupt.raise(stop));
                outcome = outcome.and(cleaned.map(drop));
            }
        }
        self.truncate_choices(level);
        outcome
    }

    /// The cut of the instruction at `pc`.
    #[inline(always)]
    pub(super) fn cut_at(&mut self, pc: Pc, level: usize) -> Result<(), Error> {
        if level < self.watched {
            self.site = pc;
            return self.cut(level);
        }
        self.truncate_choices(level);
        Ok(())
    }

    /// Takes away the other branch of a soft if-then-else.
    pub(super) fn soft_cut(&mut self, level: usize) {
        if level + 1 == self.choices.len() {
            self.pop_choice();
        } else {
            self.choices[level].alternative = routines::removed();
        }
    }

    /// Returns to the running guard or the newest choice point, and gives its alternative.
    #[inline(always)]
    pub(super) fn backtrack(&mut self) -> Pc {
        self.pending.clear();
        if self.guard != Pc::NONE {
            self.undo_trail(self.guard_trail);
            self.heap.cells.truncate(self.heap_mark);
            self.heap_mark = self.newest_choice().heap.max(self.globals.frozen);
            return std::mem::replace(&mut self.guard, Pc::NONE).next();
        }
        let choice = *self.newest_choice();
        self.undo_trail(choice.trail);
        self.heap.cells.truncate(self.heap_mark);
        self.enter_frame((choice.frame, choice.continuation));
        self.copy_cells(choice.top - choice.saved, 0, choice.saved);
        choice.alternative
    }

    /// Returns to the state of a choice point, which stays, and runs the cleanup goals of the later ones.
    pub(super) fn return_to(&mut self, index: usize) {
        self.guard = Pc::NONE;
        while index + 1 < self.watched {
            self.truncate_choices(self.watched);
            self.backtrack();
            // An exception is already on its way, or the query is over.
            let _ = self.cut(self.watched - 1);
        }
        self.truncate_choices(index + 1);
        self.backtrack();
        self.bags.truncate(self.bags.partition_point(|bag| bag.level <= index));
        self.tables.abandon(index);
    }

    #[inline(always)]
    pub(super) fn undo_trail(&mut self, length: usize) {
        while self.trail.len() > length {
            let Some(entry) = self.trail.pop() else { break };
            if entry.is_var() { self.set_heap(entry.address(), entry) } else { self.undo_other(entry) }
        }
    }

    #[inline(never)]
    fn undo_other(&mut self, entry: Cell) {
        if entry.is_compound() {
            self.heap.cells[entry.address()] = self.overwritten.pop().expect("one value for each such entry");
        } else if let Some(solver) = &mut self.solver {
            self.solver_marked = 0;
            solver.undo(SolverMark(entry.as_count()));
        }
    }

    /// Changes a cell of the heap until backtracking.
    pub fn assign(&mut self, address: usize, value: Cell) {
        let old = std::mem::replace(&mut self.heap.cells[address], value);
        if address < self.heap_mark {
            self.trail.push(Cell::pointer(Tag::Compound, address));
            self.overwritten.push(old);
        }
    }

    /// Announces a change to the solver, so that backtracking undoes it.
    #[inline]
    pub fn touch_solver(&mut self) {
        if self.solver_marked <= self.newest_choice().trail
            && let Some(solver) = &mut self.solver
        {
            self.trail.push(Cell::count(solver.mark().0));
            self.solver_marked = self.trail.len();
        }
    }
}
