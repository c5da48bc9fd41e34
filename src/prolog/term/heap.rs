//! The heap: reading and building terms.

use super::{Atom, AtomTable, Cell, Functor, Tag, atoms};

/// What a cell stands for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum View<'heap> {
    /// An unbound variable, with attributes or without. The cell identifies it.
    Var(Cell),
    /// An atom, `[]` included.
    Atom(Atom),
    /// An integer that fits in a cell.
    Int(i64),
    /// A float.
    Float(f64),
    /// A larger integer or a fraction; see [`Heap::as_number`].
    Big(Cell),
    /// A name and its arguments, which are not dereferenced. A list cell is named [`atoms::DOT`].
    Compound(Atom, &'heap [Cell]),
}

/// The cells of a machine's terms, and the names of its atoms. Methods that read a term dereference it first.
#[derive(Default)]
pub struct Heap {
    /// Only the engine's binding, backtracking and collection change cells that exist.
    pub cells: Vec<Cell>,
    /// The atoms that the cells mention.
    pub atoms: AtomTable,
}

impl Heap {
    /// Follows bound variables to an unbound one or to a value.
    #[inline]
    pub fn deref(&self, mut cell: Cell) -> Cell {
        while cell.is_var() {
            let value = self.cells[cell.address()];
            if value == cell {
                break;
            }
            cell = value;
        }
        cell
    }

    /// What the term is.
    #[inline]
    pub fn view(&self, term: Cell) -> View<'_> {
        let term = self.deref(term);
        if let Some(value) = term.as_int() {
            return View::Int(value);
        }
        if let Some(atom) = term.as_atom() {
            return View::Atom(atom);
        }
        match term.tag() {
            Tag::Compound => View::Compound(self.functor_at(term).name(), self.args_at(term)),
            Tag::Float => View::Float(self.float_at(term)),
            Tag::Big => View::Big(term),
            _ => View::Var(term),
        }
    }

    /// The functor of a compound term, or that of arity 0 for an atom.
    #[inline]
    pub fn functor(&self, term: Cell) -> Option<Functor> {
        let term = self.deref(term);
        if term.is_compound() { Some(self.functor_at(term)) } else { Some(Functor::new(term.as_atom()?, 0)) }
    }

    /// The arguments of a compound term, not dereferenced; none for any other term.
    #[inline]
    pub fn args(&self, term: Cell) -> &[Cell] {
        let term = self.deref(term);
        if term.is_compound() { self.args_at(term) } else { &[] }
    }

    /// A compound term's argument, counted from 0, dereferenced.
    #[inline]
    pub fn arg(&self, term: Cell, index: usize) -> Cell {
        self.deref(self.args(term)[index])
    }

    /// The dereferenced arguments of a term whose functor is `name/N`.
    #[inline]
    pub fn unpack<const N: usize>(&self, term: Cell, name: Atom) -> Option<[Cell; N]> {
        let term = self.deref(term);
        let matches = term.is_compound() && self.functor_at(term) == Functor::new(name, N);
        matches.then(|| std::array::from_fn(|index| self.deref(self.cells[term.address() + 1 + index])))
    }

    /// The functor of a dereferenced compound term.
    #[inline]
    pub fn functor_at(&self, compound: Cell) -> Functor {
        self.cells[compound.address()].as_functor()
    }

    /// The arguments of a dereferenced compound term.
    #[inline]
    pub fn args_at(&self, compound: Cell) -> &[Cell] {
        &self.cells[compound.address() + 1..][..self.functor_at(compound).arity()]
    }

    /// An atom's text.
    pub fn name(&self, atom: Atom) -> &str {
        self.atoms.name(atom)
    }

    /// The atom with this text.
    pub fn intern(&mut self, name: &str) -> Atom {
        self.atoms.intern(name)
    }

    /// The atom with this text, as a term.
    pub fn atom(&mut self, name: &str) -> Cell {
        Cell::atom(self.intern(name))
    }

    /// A fresh variable.
    #[inline]
    pub fn var(&mut self) -> Cell {
        let var = Cell::pointer(Tag::Var, self.cells.len());
        self.cells.push(var);
        var
    }

    /// The term `name(args...)`, which is an atom when there are no arguments.
    #[inline]
    pub fn compound(&mut self, name: Atom, args: &[Cell]) -> Cell {
        if args.is_empty() {
            return Cell::atom(name);
        }
        let term = Cell::pointer(Tag::Compound, self.cells.len());
        self.cells.reserve(args.len() + 1);
        self.cells.push(Functor::new(name, args.len()).header());
        self.cells.extend_from_slice(args);
        term
    }

    /// [`Self::compound`] with the name given as text.
    pub fn term(&mut self, name: &str, args: &[Cell]) -> Cell {
        let name = self.intern(name);
        self.compound(name, args)
    }

    /// A term with this functor and fresh variables for arguments.
    pub fn skeleton(&mut self, functor: Functor) -> Cell {
        if functor.arity() == 0 {
            return Cell::atom(functor.name());
        }
        let start = self.cells.len();
        self.cells.push(functor.header());
        self.cells.extend((1..=functor.arity()).map(|offset| Cell::pointer(Tag::Var, start + offset)));
        Cell::pointer(Tag::Compound, start)
    }

    /// The term `Name/Arity`.
    pub fn indicator(&mut self, functor: Functor) -> Cell {
        self.compound(atoms::SLASH, &[functor.name().into(), Cell::count(functor.arity())])
    }
}
