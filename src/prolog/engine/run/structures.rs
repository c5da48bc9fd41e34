//! Unifying a slot with a compound term that the clause spells out.

use crate::prolog::engine::Machine;
use crate::prolog::engine::code::Slot;
use crate::prolog::term::{Cell, Functor, Tag};

/// What a term that must have some functor turned out to be.
pub enum Opened {
    /// A compound term, whose arguments start at this address.
    Read(usize),
    /// A variable, now bound to a new term whose arguments must be written from this address on.
    Write(usize),
    Clash,
}

impl Machine {
    #[inline(always)]
    pub(super) fn open(&mut self, from: Slot, functor: Functor, arity: usize) -> Opened {
        let mut term = self.get(from);
        loop {
            if term.is_compound() {
                let fits = self.heap_at(term.address()) == functor.header();
                return if fits { Opened::Read(term.address() + 1) } else { Opened::Clash };
            } else if !term.is_var() {
                return Opened::Clash;
            }
            let value = self.heap_at(term.address());
            if value == term {
                let start = self.claim(arity + 1);
                self.set_heap(start, functor.header());
                self.bind(term, Cell::pointer(Tag::Compound, start));
                return Opened::Write(start + 1);
            }
            term = value;
        }
    }

    /// Makes a cell that was claimed a new variable.
    #[inline(always)]
    pub(super) fn new_var_at(&mut self, address: usize) -> Cell {
        let var = Cell::pointer(Tag::Var, address);
        self.set_heap(address, var);
        var
    }

    #[inline(always)]
    pub(super) fn get_var_var(&mut self, from: Slot, first: Slot, second: Slot, functor: Functor) -> bool {
        let (left, right) = match self.open(from, functor, 2) {
            Opened::Read(at) => (self.heap_at(at), self.heap_at(at + 1)),
            Opened::Write(at) => (self.new_var_at(at), self.new_var_at(at + 1)),
            Opened::Clash => return false,
        };
        self.set(first, left);
        self.set(second, right);
        true
    }

    #[inline(always)]
    pub(super) fn get_val_var(&mut self, from: Slot, first: Slot, second: Slot, functor: Functor) -> bool {
        let right = match self.open(from, functor, 2) {
            Opened::Read(at) if self.unify_inline(self.get(first), self.heap_at(at)) => self.heap_at(at + 1),
            Opened::Write(at) => {
                self.set_heap(at, self.get(first));
                self.new_var_at(at + 1)
            }
            _ => return false,
        };
        self.set(second, right);
        true
    }

    #[inline(always)]
    pub(super) fn get_var_val(&mut self, from: Slot, first: Slot, second: Slot, functor: Functor) -> bool {
        match self.open(from, functor, 2) {
            Opened::Read(at) => {
                self.set(first, self.heap_at(at));
                self.unify_inline(self.get(second), self.heap_at(at + 1))
            }
            Opened::Write(at) => {
                let var = self.new_var_at(at);
                self.set(first, var);
                self.set_heap(at + 1, self.get(second));
                true
            }
            Opened::Clash => false,
        }
    }

    #[inline(always)]
    pub(super) fn get_val_val(&mut self, from: Slot, first: Slot, second: Slot, functor: Functor) -> bool {
        match self.open(from, functor, 2) {
            Opened::Read(at) => {
                self.unify_inline(self.get(first), self.heap_at(at))
                    && self.unify_inline(self.get(second), self.heap_at(at + 1))
            }
            Opened::Write(at) => {
                self.set_heap(at, self.get(first));
                self.set_heap(at + 1, self.get(second));
                true
            }
            Opened::Clash => false,
        }
    }
}
