//! Global variables, and assignments that backtracking does not undo.
//!
//! Such an assignment freezes the heap: backtracking no longer shrinks it below that point, and only the collector
//! frees what lies there. A global variable is one frozen cell.

use std::collections::BTreeMap;

use super::Machine;
use crate::prolog::term::{Atom, Cell, Tag, atoms};

#[derive(Default)]
pub(super) struct Globals {
    /// For each pinned name, by its index, a pointer to the variable's cell.
    pub cells: BTreeMap<usize, (Atom, Cell)>,
    /// The heap below this address survives backtracking.
    pub frozen: usize,
    /// Untrailed cells below a query's floor that may point above it.
    pub remembered: Vec<usize>,
}

/// The content of a global variable that has no value.
const UNSET: Cell = Cell::atom(atoms::UNSET);

impl Machine {
    fn freeze_heap(&mut self) {
        self.globals.frozen = self.heap.cells.len();
        self.heap_mark = self.globals.frozen;
    }

    /// Changes a cell of the heap for good. The value must be a fresh copy, or ground and older than the cell.
    pub fn assign_for_good(&mut self, address: usize, value: Cell) {
        self.heap.cells[address] = value;
        if value.is_pointer() {
            self.freeze_heap();
            if address < self.heap_floor() && self.globals.remembered.last() != Some(&address) {
                self.globals.remembered.push(address);
            }
        }
    }

    /// The address of a global variable's cell, for [`Self::assign`] and [`Self::assign_for_good`].
    pub fn global_address(&mut self, name: Atom) -> usize {
        if let Some((_, pointer)) = self.globals.cells.get(&name.index()) {
            return pointer.address();
        }
        let address = self.heap.cells.len();
        self.heap.cells.push(UNSET);
        self.freeze_heap();
        self.heap.atoms.pin(name);
        self.globals.cells.insert(name.index(), (name, Cell::pointer(Tag::Var, address)));
        address
    }

    /// The value of a global variable.
    pub fn global(&self, name: Atom) -> Option<Cell> {
        let (_, pointer) = self.globals.cells.get(&name.index())?;
        Some(self.heap.cells[pointer.address()]).filter(|&value| value != UNSET)
    }

    /// Takes away a global variable's value.
    pub fn delete_global(&mut self, name: Atom) {
        let address = self.global_address(name);
        self.assign_for_good(address, UNSET);
    }

    /// The global variables that have a value, in the order of their names.
    pub fn globals(&self) -> Vec<(Atom, Cell)> {
        let mut all: Vec<_> =
            self.globals.cells.values().filter_map(|&(name, _)| Some((name, self.global(name)?))).collect();
        all.sort_by_key(|&(name, _)| self.heap.name(name));
        all
    }
}
