//! Collecting the heap, the trail and the constraints together.

use ahash::AHashSet;

use super::marks::{Marks, Moves};
use crate::prolog::engine::attributes::ATTRIBUTES;
use crate::prolog::engine::code::Pc;
use crate::prolog::engine::{Machine, SolverMark};
use crate::prolog::term::{Cell, Tag};

/// Unreachable constraints that proofs need may take one part in so many of the memory limit, and at most so many
/// bytes, so that a loop which leaves them behind still runs in little memory.
const PROOF_SHARE: usize = 16;
const MAX_PROOF_BYTES: usize = 16 << 20;

impl Machine {
    pub(super) fn collect_heap(&mut self, running: Option<Pc>) {
        let Some((base, floor)) = self.suspended.last().map(|query| (query.level, query.floor)) else { return };
        let first_old_value = self.prune_trail(base);
        let (stack, older) = (self.stack_roots(base, running), self.older_roots(base, floor));
        let mut solver_marks: Vec<SolverMark> =
            self.trail.iter().filter(|entry| !entry.is_pointer()).map(|entry| SolverMark(entry.as_count())).collect();

        let (heap, mut marks) = (&self.heap.cells[..], Marks::new(floor, self.heap.cells.len()));
        stack.for_each(|index| marks.trace(heap, self.stack[index]));
        older.iter().for_each(|&address| marks.trace(heap, heap[address]));
        self.globals.cells.values().for_each(|&(_, pointer)| marks.trace(heap, pointer));
        self.overwritten[first_old_value..].iter().for_each(|&value| marks.trace(heap, value));
        for entry in self.trail[self.choices[base].trail..].iter().filter(|entry| entry.is_compound()) {
            marks.trace(heap, Cell::pointer(Tag::Var, entry.address()));
        }
        if let Some(solver) = &mut self.solver {
            solver.trace_roots(floor, &solver_marks, &mut |cell| marks.trace(heap, cell));
            let room = (self.flags.memory_limit / PROOF_SHARE).min(MAX_PROOF_BYTES);
            let has_attributes = |var: Cell| heap[var.address() + ATTRIBUTES] != Cell::NIL;
            loop {
                while !marks.reached.is_empty() {
                    solver.trace(&std::mem::take(&mut marks.reached), &mut |cell| marks.trace(heap, cell));
                }
                solver.trace_connected(room, &has_attributes, &mut |cell| marks.trace(heap, cell));
                if marks.reached.is_empty() {
                    break;
                }
            }
        }
        self.retain_trail(base, |_, _, entry| !entry.is_var() || marks.keeps(entry.address()));

        let moves = marks.into_moves();
        stack.for_each(|index| self.stack[index] = moves.cell(self.stack[index]));
        older.iter().for_each(|&address| self.heap.cells[address] = moves.cell(self.heap.cells[address]));
        self.overwritten[first_old_value..].iter_mut().for_each(|value| *value = moves.cell(*value));
        if let Some(solver) = &mut self.solver {
            solver.sweep(&mut solver_marks, &|cell| moves.cell(cell));
        }
        self.relocate(base, &moves, solver_marks);
        moves.compact(&mut self.heap.cells);
    }

    fn relocate(&mut self, base: usize, moves: &Moves, solver_marks: Vec<SolverMark>) {
        let mut solver_marks = solver_marks.into_iter().map(|mark| Cell::count(mark.0));
        for entry in &mut self.trail {
            *entry = if entry.is_pointer() { moves.cell(*entry) } else { solver_marks.next().unwrap_or(*entry) };
        }
        self.globals.cells.values_mut().for_each(|(_, pointer)| *pointer = moves.cell(*pointer));
        self.globals.frozen = moves.address(self.globals.frozen);
        self.choices[base..].iter_mut().for_each(|choice| choice.heap = moves.address(choice.heap));
        self.truncate_choices(self.choices.len());
        self.solver_marked = 0;
    }

    /// The addresses below the floor whose cells may point above it.
    fn older_roots(&mut self, base: usize, floor: usize) -> Vec<usize> {
        let remembered = &mut self.globals.remembered;
        remembered.retain(|&address| address < floor);
        remembered.sort_unstable();
        remembered.dedup();
        let changed = self.trail[self.choices[base].trail..]
            .iter()
            .filter(|entry| entry.is_pointer())
            .map(|entry| entry.address());
        let mut older: Vec<usize> =
            changed.filter(|&address| address < floor).chain(remembered.iter().copied()).collect();
        older.sort_unstable();
        older.dedup();
        older
    }

    /// Drops the entries that cuts and later entries have made pointless. Returns where the query's part of
    /// `overwritten` starts.
    fn prune_trail(&mut self, base: usize) -> usize {
        let assignments = self.trail[self.choices[base].trail..].iter().filter(|entry| entry.is_compound()).count();
        let mut old_values = self.overwritten.split_off(self.overwritten.len() - assignments).into_iter();
        let (mut kept, mut assigned, mut marked) = (Vec::new(), AHashSet::new(), None);
        self.retain_trail(base, |level, survivors, entry| {
            if !entry.is_pointer() {
                return marked.replace(level) != Some(level);
            }
            let survives = entry.address() < survivors;
            let Some(old_value) = entry.is_compound().then(|| old_values.next()) else { return survives };
            let is_needed = survives && assigned.insert((level, entry));
            kept.extend(old_value.filter(|_| is_needed));
            is_needed
        });
        let start = self.overwritten.len();
        self.overwritten.extend(kept);
        start
    }

    /// Filters the trail from the choice point `base` on. With each entry, `keep` gets the index of the choice point
    /// before it, and the size of the heap after a return to that.
    fn retain_trail(&mut self, base: usize, mut keep: impl FnMut(usize, usize, Cell) -> bool) {
        let mut next = self.choices[base].trail;
        for level in base..self.choices.len() {
            let end = self.choices.get(level + 1).map_or(self.trail.len(), |later| later.trail);
            let choice = &mut self.choices[level];
            for index in std::mem::replace(&mut choice.trail, next)..end {
                if keep(level, choice.heap.max(self.globals.frozen), self.trail[index]) {
                    self.trail[next] = self.trail[index];
                    next += 1;
                }
            }
        }
        self.trail.truncate(next);
    }
}
