//! Copies of terms that keep their attributes and constraints, and the bags in which `findall/3` gathers them.

use super::{Error, Machine, Snapshot};
use crate::prolog::term::{Atom, Cell, Heap, Record, Sharing, Tag, atoms};

/// A copy of a term outside the heap. Its atoms are kept only while the engine holds it.
#[derive(Debug)]
pub struct Stored {
    /// `Term - Attributed - Constrained`: a list of `Var - Attributes`, and the variables of the snapshot.
    record: Record,
    snapshot: Option<Snapshot>,
}

impl Stored {
    /// The copy, for pinning its atoms.
    pub fn record(&self) -> &Record {
        &self.record
    }

    pub(super) fn each_atom(&self, visit: &mut dyn FnMut(Atom)) {
        self.record.each_atom(visit);
    }

    /// An instance without attributes or constraints.
    pub(super) fn plain(&self, heap: &mut Heap) -> Cell {
        let parts = heap.instantiate(&self.record);
        heap.arg(parts, 0)
    }
}

/// The solutions that one `findall/3` has found so far.
pub(super) struct Bag {
    /// The number of choice points when it was opened.
    pub level: usize,
    /// The memory that the bags before it take.
    outer_bytes: usize,
    /// The list of solutions. Its first cell is the list, and the cell at `tail` ends it.
    image: Vec<Cell>,
    tail: usize,
    /// The solutions with attributes, each with the address of the variable that stands for it.
    attributed: Vec<(usize, Stored)>,
}

impl Bag {
    fn bytes(&self) -> usize {
        self.outer_bytes + size_of::<Self>() + size_of_val(&*self.image) + self.attributed.len() * 256
    }

    pub fn each_atom(&self, visit: &mut dyn FnMut(Atom)) {
        Heap::each_atom_in(&self.image, &mut *visit);
        self.attributed.iter().for_each(|(_, stored)| stored.each_atom(visit));
    }
}

impl Machine {
    /// Copies a term out of the heap, with the attributes and constraints of its variables.
    pub fn store(&mut self, term: Cell) -> Stored {
        let (start, mut has_attributed) = (self.heap.cells.len(), false);
        let parts = self.heap.compound(atoms::MINUS, &[term, Cell::NIL, Cell::NIL]);
        self.scratch.clear();
        self.heap.copy_out(parts, &mut self.scratch, Sharing::Keep, |var, _| {
            has_attributed |= var.tag() == Tag::AttributedVar
        });
        self.heap.cells.truncate(start);
        if has_attributed {
            self.store_attributed(term)
        } else {
            Stored { record: self.scratch[..].into(), snapshot: None }
        }
    }

    fn store_attributed(&mut self, term: Cell) -> Stored {
        let start = self.heap.cells.len();
        let mut variables = self.attributed_variables(term);
        // A goal that waits on a connected variable restricts the term too, so the copy takes that variable along.
        let (constrained, snapshot) = loop {
            let (constrained, ids): (Vec<_>, Vec<_>) =
                variables.iter().filter_map(|&var| Some((var, self.solver_var(var)?))).unzip();
            let Some(solver) = self.solver.as_mut().filter(|_| !ids.is_empty()) else { break (constrained, None) };
            let (snapshot, mut others) = solver.snapshot(&self.heap, &ids);
            others.retain(|&other| self.attributes(other) != Cell::NIL);
            if others.is_empty() {
                break (constrained, Some(snapshot));
            }
            let (count, all) = (variables.len(), self.heap.list(variables.iter().copied().chain(others)));
            variables = self.attributed_variables(all);
            if variables.len() == count {
                break (constrained, Some(snapshot));
            }
        };
        let mut attributed = Cell::NIL;
        for var in variables.into_iter().rev() {
            let chain = self.attributes(var);
            if chain != Cell::NIL {
                let pair = self.heap.compound(atoms::MINUS, &[var, chain]);
                attributed = self.heap.cons(pair, attributed);
            }
        }
        let constrained = self.heap.list(constrained);
        let parts = self.heap.compound(atoms::MINUS, &[term, attributed, constrained]);
        let record = self.heap.record(parts);
        self.heap.cells.truncate(start);
        Stored { record, snapshot }
    }

    /// A fresh instance of a stored term.
    pub fn restore(&mut self, stored: &Stored) -> Result<Cell, Error> {
        let parts = self.heap.instantiate(&stored.record);
        let mut attributed = self.heap.arg(parts, 1);
        while let Some([pair, rest]) = self.heap.unpack(attributed, atoms::DOT) {
            self.set_attributes(self.heap.arg(pair, 0), self.heap.arg(pair, 1));
            attributed = rest;
        }
        if let Some(snapshot) = &stored.snapshot {
            let variables: Vec<Cell> = self.heap.items(self.heap.arg(parts, 2)).collect();
            self.touch_solver();
            self.lend_solver(|solver, machine| solver.restore(machine, snapshot, &variables))?;
        }
        Ok(self.heap.arg(parts, 0))
    }

    /// A copy with fresh variables that have the same attributes and constraints.
    pub fn copy_term(&mut self, term: Cell) -> Result<Cell, Error> {
        match self.copy_plain(term) {
            (copy, false) => Ok(copy),
            (_, true) => {
                let stored = self.store(term);
                self.restore(&stored)
            }
        }
    }

    /// A copy that backtracking cannot change. It has the attributes but not the constraints, since the solver's state
    /// does go back.
    pub fn lasting_copy(&mut self, term: Cell) -> Result<Cell, Error> {
        match if term.is_pointer() { self.copy_plain(term) } else { (term, false) } {
            (copy, false) => Ok(copy),
            (_, true) => {
                let stored = Stored { snapshot: None, ..self.store(term) };
                self.restore(&stored)
            }
        }
    }

    /// A copy with plain variables, and whether any original was an attributed one.
    pub fn copy_plain(&mut self, term: Cell) -> (Cell, bool) {
        let mut attributed = false;
        self.scratch.clear();
        self.heap
            .copy_out(term, &mut self.scratch, Sharing::Keep, |var, _| attributed |= var.tag() == Tag::AttributedVar);
        let start = self.heap.copy_in(&self.scratch);
        (self.heap.cells[start], attributed)
    }

    /// The memory that all bags take.
    pub(super) fn bag_bytes(&self) -> usize {
        self.bags.last().map_or(0, Bag::bytes)
    }

    /// Starts to gather solutions.
    pub fn open_bag(&mut self) {
        let mut image = std::mem::take(&mut self.scratch);
        image.clear();
        image.push(Cell::NIL);
        self.bags.push(Bag {
            level: self.choices.len(),
            outer_bytes: self.bag_bytes(),
            image,
            tail: 0,
            attributed: Vec::new(),
        });
    }

    /// Adds a copy of the term to the newest bag.
    pub fn add_to_bag(&mut self, term: Cell) -> Result<(), Error> {
        let mut bag = self.bags.pop().ok_or_else(|| Error::existence("bag", term))?;
        let (item, mut attributed) = (bag.image.len(), false);
        if !self.heap.deref(term).is_pointer() {
            bag.push(self.heap.deref(term));
        } else {
            self.heap
                .copy_out(term, &mut bag.image, Sharing::Keep, |var, _| attributed |= var.tag() == Tag::AttributedVar);
            if attributed {
                bag.image.truncate(item);
                bag.image.push(Cell::pointer(Tag::Var, item));
                bag.attributed.push((item, self.store(term)));
            }
            bag.push(bag.image[item]);
        }
        // A goal that only backtracks makes no calls, so nothing else would notice.
        let too_large = bag.bytes() > self.flags.memory_limit / 2;
        self.bags.push(bag);
        if too_large { Err(self.out_of_memory()) } else { Ok(()) }
    }

    /// Removes the newest bag, and returns its solutions followed by `tail`.
    pub fn close_bag(&mut self, tail: Cell) -> Result<Cell, Error> {
        let bag = self.bags.pop().ok_or_else(|| Error::existence("bag", tail))?;
        let start = self.heap.copy_in(&bag.image);
        self.heap.cells[start + bag.tail] = tail;
        for (address, stored) in &bag.attributed {
            self.heap.cells[start + address] = self.restore(stored)?;
        }
        if bag.image.len() < 1 << 16 {
            self.scratch = bag.image;
        }
        Ok(self.heap.cells[start])
    }
}

impl Bag {
    fn push(&mut self, item: Cell) {
        self.image[self.tail] = Cell::pointer(Tag::Compound, self.image.len());
        self.image.extend_from_slice(&[crate::prolog::term::Functor::LIST.header(), item, Cell::NIL]);
        self.tail = self.image.len() - 1;
    }
}
