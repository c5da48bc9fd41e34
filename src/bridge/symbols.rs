//! The numbers under which the store knows symbols.

use ahash::AHashMap;

use super::numbers::{value_of, value_term};
use crate::domain::Rational;
use crate::prolog::engine::Error;
use crate::prolog::term::{Atom, Cell, Heap, atoms};

/// The error for `inactive` as a symbol. A constraint on a variable with that value would silently not apply.
pub fn reserved() -> Error {
    Error::domain("symbol", atoms::INACTIVE.into())
        .because("inactive is kept for variables that do not exist; choose another name")
}

/// An atom, or a number that shares a set with atoms.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Symbol {
    Atom(Atom),
    Number(Rational),
}

impl Symbol {
    fn of(heap: &Heap, term: Cell) -> Option<Self> {
        heap.deref(term).as_atom().map(Self::Atom).or_else(|| value_of(heap, term).map(Self::Number))
    }
}

/// The number of a symbol. Symbols are numbered as they are first seen, and keep their numbers for ever.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SymbolId(u32);

impl SymbolId {
    /// The symbol that a value of a symbolic variable stands for.
    pub fn at(value: f64) -> Self {
        Self(value as u32)
    }

    /// Whether no number lies between it and a later one.
    pub fn is_just_before(self, next: Self) -> bool {
        self.0 + 1 == next.0
    }

    /// The value that stands for it in the store.
    pub fn value(self) -> Rational {
        i64::from(self.0).into()
    }
}

#[derive(Default)]
pub struct Symbols {
    list: Vec<Symbol>,
    ids: AHashMap<Symbol, SymbolId>,
}

impl Symbols {
    /// The number of an atom or a finite number.
    pub fn intern(&mut self, heap: &mut Heap, term: Cell) -> Option<SymbolId> {
        let symbol = Symbol::of(heap, term)?;
        Some(*self.ids.entry(symbol).or_insert_with_key(|symbol| {
            if let Symbol::Atom(atom) = symbol {
                heap.atoms.pin(*atom);
            }
            self.list.push(symbol.clone());
            SymbolId(self.list.len() as u32 - 1)
        }))
    }

    /// The number of a term that has been a symbol before.
    pub fn find(&self, heap: &Heap, term: Cell) -> Option<SymbolId> {
        self.ids.get(&Symbol::of(heap, term)?).copied()
    }

    /// The symbol of a number, if there is one yet.
    pub fn term(&self, heap: &mut Heap, id: SymbolId) -> Option<Cell> {
        Some(match self.list.get(id.0 as usize)? {
            Symbol::Atom(atom) => Cell::atom(*atom),
            Symbol::Number(value) => value_term(heap, value),
        })
    }
}
