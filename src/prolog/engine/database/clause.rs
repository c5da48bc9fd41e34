//! One stored clause.

use std::cell::Cell as Mutable;
use std::rc::Rc;

use crate::prolog::engine::Context;
use crate::prolog::engine::code::Code;
use crate::prolog::term::{Atom, Cell, Heap, Record, Tag, atoms, number_in, value_key};

/// Where a clause was written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Source {
    /// The file's name, pinned.
    pub file: Atom,
    /// The line, from 1.
    pub line: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// A fact whose arguments are all atoms and small integers.
    FlatFact,
    Fact,
    Rule,
}

/// A clause as it was given, and its code once that was needed.
pub struct Clause {
    /// The head of a fact, or `Head :- Body`.
    pub(in crate::prolog::engine) record: Record,
    pub(in crate::prolog::engine) shape: Shape,
    /// The context of the body.
    pub context: Context,
    /// Its line is 0 for a clause that was asserted.
    pub(super) source: Source,
    /// The generations that added the clause and removed it.
    pub(super) born: u64,
    pub(super) died: Mutable<u64>,
    pub(in crate::prolog::engine) code: Mutable<Option<Rc<Code>>>,
}

/// What a clause costs beside its record: itself, its counts, and its places in a list and an index.
const OVERHEAD: usize = size_of::<Clause>() + 64;

/// A word that every term which unifies with this dereferenced one shares, unless either is a variable.
#[inline]
pub fn key_in(cells: &[Cell], term: Cell) -> Option<Cell> {
    match term.tag() {
        Tag::Compound => Some(cells[term.address()]),
        Tag::Float | Tag::Big => boxed_key(cells, term),
        _ => (!term.is_var()).then_some(term),
    }
}

#[inline(never)]
fn boxed_key(cells: &[Cell], number: Cell) -> Option<Cell> {
    number_in(cells, number).map(|number| value_key(&number))
}

impl Clause {
    pub(super) const ALIVE: u64 = u64::MAX;

    /// Whether the clause was retracted.
    #[inline]
    pub fn is_erased(&self) -> bool {
        self.died.get() != Self::ALIVE
    }

    /// Where it was written, unless it was asserted.
    pub fn source(&self) -> Option<Source> {
        (self.source.line > 0).then_some(self.source)
    }

    /// Where the head's arguments start in the record, which is laid out breadth first.
    #[inline]
    pub(in crate::prolog::engine) fn arguments_at(&self) -> usize {
        if self.shape == Shape::Rule { 5 } else { 2 }
    }

    #[inline]
    pub(super) fn key(&self, argument: usize) -> Option<Cell> {
        key_in(self.record.cells(), self.record.cells()[self.arguments_at() + argument])
    }

    /// A fresh head and body.
    pub fn instantiate(&self, heap: &mut Heap) -> (Cell, Cell) {
        let term = heap.instantiate(&self.record);
        if self.shape == Shape::Rule { (heap.arg(term, 0), heap.arg(term, 1)) } else { (term, atoms::TRUE.into()) }
    }

    pub(super) fn bytes(&self) -> usize {
        self.record.bytes() + OVERHEAD
    }
}
