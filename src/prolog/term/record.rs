//! Terms stored outside the heap.

use smallvec::SmallVec;

use super::{Atom, Cell, Heap, Tag};

/// A copy of a term, laid out like a small heap whose first cell is the term. It keeps sharing and cycles, and drops
/// attributes.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Record(Box<[Cell]>);

impl Record {
    /// The record's cells. Their addresses index this slice, and no variable in it is bound.
    #[inline]
    pub fn cells(&self) -> &[Cell] {
        &self.0
    }

    /// The memory that the record takes.
    pub fn bytes(&self) -> usize {
        size_of_val(&*self.0)
    }

    /// Visits each atom that the record mentions.
    pub fn each_atom(&self, visit: impl FnMut(Atom)) {
        Heap::each_atom_in(&self.0, visit);
    }
}

impl From<&[Cell]> for Record {
    fn from(image: &[Cell]) -> Self {
        Self(image.into())
    }
}

/// Whether a copy keeps a subterm that occurs twice as one subterm.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sharing {
    /// The copy is no larger than the original, and may be cyclic.
    Keep,
    /// Variants get equal copies. The term must be acyclic.
    Expand,
}

impl Heap {
    /// Copies the term out of the heap.
    pub fn record(&mut self, term: Cell) -> Record {
        let mut image = Vec::with_capacity(16);
        self.copy_out(term, &mut image, Sharing::Keep, |_, _| {});
        Record(image.into())
    }

    /// A fresh instance of the recorded term.
    #[inline]
    pub fn instantiate(&mut self, record: &Record) -> Cell {
        let start = self.copy_in(&record.0);
        self.cells[start]
    }

    /// Appends a cell for the term to `image`, then all that it refers to, with addresses that index `image`.
    /// Each distinct variable is reported along with its address there.
    pub fn copy_out(
        &mut self,
        term: Cell,
        image: &mut Vec<Cell>,
        sharing: Sharing,
        mut on_var: impl FnMut(Cell, usize),
    ) {
        // While the copy runs, what was copied is overwritten with its new address, tagged as no term or functor is.
        let mut overwritten: SmallVec<[(usize, Cell); 32]> = SmallVec::new();
        let mut scan = image.len();
        image.push(term);
        while let Some(&original) = image.get(scan) {
            if !original.is_pointer() {
                scan += 1 + original.raw_words();
                continue;
            }
            let cell = self.deref(original);
            let address = cell.address();
            image[scan] = match cell.tag() {
                Tag::Var | Tag::AttributedVar => {
                    overwritten.push((address, cell));
                    self.cells[address] = Cell::pointer(Tag::Header, scan);
                    on_var(cell, scan);
                    Cell::pointer(Tag::Var, scan)
                }
                Tag::Header => Cell::pointer(Tag::Var, address),
                Tag::Compound if self.cells[address].is_compound() => self.cells[address],
                Tag::Compound => {
                    let (header, copy) = (self.cells[address], cell.with_address(image.len()));
                    image.extend_from_slice(&self.cells[address..=address + header.as_functor().arity()]);
                    // An argument that is itself a variable already copied must not pass for a header.
                    for (offset, arg) in image[copy.address()..].iter_mut().enumerate().skip(1) {
                        if arg.tag() == Tag::Header {
                            *arg = Cell::pointer(Tag::Var, address + offset);
                        }
                    }
                    if sharing == Sharing::Keep {
                        overwritten.push((address, header));
                        self.cells[address] = copy;
                    }
                    copy
                }
                Tag::Float | Tag::Big => {
                    let copy = cell.with_address(image.len());
                    image.extend_from_slice(&self.cells[address..=address + self.cells[address].raw_words()]);
                    copy
                }
                Tag::Int | Tag::Atom => cell,
            };
            scan += 1;
        }
        for (address, cell) in overwritten {
            self.cells[address] = cell;
        }
    }

    /// Appends an image made by [`Self::copy_out`], and returns the address of its first cell.
    pub fn copy_in(&mut self, image: &[Cell]) -> usize {
        let start = self.cells.len();
        self.cells.extend_from_slice(image);
        let mut at = start;
        while let Some(cell) = self.cells.get_mut(at) {
            if cell.is_pointer() {
                *cell = cell.with_address(cell.address() + start);
            }
            at += 1 + cell.raw_words();
        }
        start
    }

    /// Visits each atom that a heap or an image mentions.
    pub fn each_atom_in(cells: &[Cell], mut visit: impl FnMut(Atom)) {
        let mut at = 0;
        while let Some(cell) = cells.get(at) {
            if let Some(atom) = cell.mentioned_atom() {
                visit(atom);
            }
            at += 1 + cell.raw_words();
        }
    }
}
