//! Which cells of the heap are reachable, and where each will be once the others are gone.

use crate::prolog::engine::SolverVar;
use crate::prolog::engine::attributes::SOLVER_VAR;
use crate::prolog::term::{Cell, Tag};

/// A set of indexes below a bound.
pub struct BitSet(Vec<u64>);

impl BitSet {
    pub fn new(bound: usize) -> Self {
        Self(vec![0; bound / 64 + 1])
    }

    /// Returns whether the index is new.
    #[inline]
    pub fn insert(&mut self, index: usize) -> bool {
        let (word, bit) = (&mut self.0[index / 64], 1 << (index % 64));
        std::mem::replace(word, *word | bit) & bit == 0
    }

    #[inline]
    fn contains(&self, index: usize) -> bool {
        self.0[index / 64] >> (index % 64) & 1 == 1
    }

    /// Visits the members in ascending order.
    #[inline]
    pub fn for_each(&self, mut visit: impl FnMut(usize)) {
        for (index, &(mut word)) in self.0.iter().enumerate() {
            while word != 0 {
                visit(64 * index + word.trailing_zeros() as usize);
                word &= word - 1;
            }
        }
    }
}

/// The cells from `floor` on that have been reached. A variable inside a compound term does not keep the rest of it.
pub struct Marks {
    floor: usize,
    marked: BitSet,
    pending: Vec<Cell>,
    /// The solver's variables that were reached since this was last emptied.
    pub reached: Vec<SolverVar>,
}

impl Marks {
    pub fn new(floor: usize, top: usize) -> Self {
        Self { floor, marked: BitSet::new(top - floor), pending: Vec::new(), reached: Vec::new() }
    }

    /// Whether the cell at an address will survive, as far as is known.
    pub fn keeps(&self, address: usize) -> bool {
        address < self.floor || self.marked.contains(address - self.floor)
    }

    #[inline]
    fn mark(&mut self, address: usize) -> bool {
        self.marked.insert(address - self.floor)
    }

    #[inline]
    fn reach(&mut self, heap: &[Cell], address: usize) {
        let content = heap[address];
        if self.mark(address) && content.is_pointer() {
            self.pending.push(content);
        }
    }

    /// Marks all that a cell leads to.
    #[inline]
    pub fn trace(&mut self, heap: &[Cell], root: Cell) {
        if root.is_pointer() {
            self.pending.push(root);
            self.drain(heap);
        }
    }

    fn drain(&mut self, heap: &[Cell]) {
        while let Some(cell) = self.pending.pop() {
            let address = cell.address();
            match cell.tag() {
                _ if address < self.floor => {}
                Tag::Var => self.reach(heap, address),
                // From the right, so that the tail of a list is taken last and nothing piles up.
                Tag::Compound if self.mark(address) => {
                    (address + 1..address + 1 + heap[address].as_functor().arity())
                        .rev()
                        .for_each(|at| self.reach(heap, at));
                }
                Tag::AttributedVar if self.mark(address + SOLVER_VAR) || !self.keeps(address) => {
                    (address..address + SOLVER_VAR).for_each(|at| self.reach(heap, at));
                    self.reached.extend(heap[address + SOLVER_VAR].as_int().map(|id| SolverVar(id as u32)));
                }
                Tag::Float | Tag::Big if self.mark(address) => {
                    for at in address + 1..=address + heap[address].raw_words() {
                        self.mark(at);
                    }
                }
                _ => {}
            }
        }
    }

    pub fn into_moves(self) -> Moves {
        let mut next = self.floor;
        let starts = self.marked.0.iter().map(|word| {
            next += word.count_ones() as usize;
            next - word.count_ones() as usize
        });
        Moves { floor: self.floor, starts: starts.collect(), marked: self.marked }
    }
}

/// Where the marked cells go.
pub struct Moves {
    floor: usize,
    marked: BitSet,
    /// The new address of the first marked cell in each word of the set.
    starts: Vec<usize>,
}

impl Moves {
    /// The new address of a marked cell, or of the first marked one after an address.
    #[inline]
    pub fn address(&self, old: usize) -> usize {
        let Some(index) = old.checked_sub(self.floor) else { return old };
        self.starts[index / 64] + (self.marked.0[index / 64] & !(u64::MAX << (index % 64))).count_ones() as usize
    }

    #[inline]
    pub fn cell(&self, cell: Cell) -> Cell {
        if cell.is_pointer() { cell.with_address(self.address(cell.address())) } else { cell }
    }

    /// Slides the marked cells down over the others.
    pub fn compact(&self, heap: &mut Vec<Cell>) {
        // Below the first gap nothing moves, and old data tends to gather there.
        let settled = self.floor + 64 * self.marked.0.iter().take_while(|&&word| word == u64::MAX).count();
        let (mut next, mut raw) = (self.floor, 0);
        self.marked.for_each(|index| {
            let mut cell = heap[self.floor + index];
            if raw > 0 {
                raw -= 1;
            } else if !cell.is_pointer() {
                raw = cell.raw_words();
            } else if cell.address() >= settled {
                cell = self.cell(cell);
            }
            heap[next] = cell;
            next += 1;
        });
        heap.truncate(next);
    }
}
