//! Reading a built-in's arguments, with the errors that ISO asks for.

use super::{Error, Machine};
use crate::prolog::term::{Atom, Cell, Functor, ListEnd, Number, atoms};

impl Machine {
    /// An atom.
    #[inline]
    pub fn expect_atom(&self, term: Cell) -> Result<Atom, Error> {
        let term = self.heap.deref(term);
        term.as_atom().ok_or_else(|| Error::expected("atom", term))
    }

    /// An integer. One beyond 64 bits is a representation error.
    pub fn expect_int(&self, term: Cell) -> Result<i64, Error> {
        match self.heap.as_number(term) {
            Some(Number::Int(value)) => Ok(value),
            Some(Number::Big(_)) => Err(Error::representation("max_integer")),
            _ => Err(Error::expected("integer", self.heap.deref(term))),
        }
    }

    /// An integer that is not negative. One too large to count anything reads as `usize::MAX`.
    #[inline]
    pub fn expect_count(&self, term: Cell) -> Result<usize, Error> {
        let term = self.heap.deref(term);
        term.as_int().and_then(|value| value.try_into().ok()).map_or_else(|| self.unusual_count(term), Ok)
    }

    fn unusual_count(&self, term: Cell) -> Result<usize, Error> {
        match self.heap.as_number(term).filter(Number::is_integer) {
            Some(number) if number.is_negative() => Err(Error::domain("not_less_than_zero", term)),
            Some(_) => Ok(usize::MAX),
            None => Err(Error::expected("integer", term)),
        }
    }

    /// A number, unevaluated.
    pub fn expect_number(&self, term: Cell) -> Result<Number, Error> {
        self.heap.as_number(term).ok_or_else(|| Error::expected("number", self.heap.deref(term)))
    }

    /// `true` or `false`.
    pub fn expect_bool(&self, term: Cell) -> Result<bool, Error> {
        let term = self.heap.deref(term);
        match term.as_atom() {
            Some(atoms::TRUE) => Ok(true),
            Some(atoms::FALSE) => Ok(false),
            _ => Err(Error::expected("bool", term)),
        }
    }

    /// The functor of an atom or a compound term.
    #[inline]
    pub fn expect_callable(&self, term: Cell) -> Result<Functor, Error> {
        self.heap.functor(term).ok_or_else(|| Error::expected("callable", self.heap.deref(term)))
    }

    /// The dereferenced items of a proper list.
    pub fn expect_list(&self, term: Cell) -> Result<Vec<Cell>, Error> {
        self.heap.list_to_vec(term).map_err(|end| match end {
            ListEnd::Var(_) => Error::instantiation(),
            _ => Error::type_error("list", term),
        })
    }

    /// Checks that an output argument is a list or could become one.
    pub fn expect_partial_list(&self, term: Cell) -> Result<(), Error> {
        match self.heap.skip_list(term).1 {
            ListEnd::Other(_) => Err(Error::type_error("list", term)),
            _ => Ok(()),
        }
    }

    /// The functor that `Name/Arity` or `Name//Arity` names.
    pub fn expect_indicator(&self, term: Cell) -> Result<Functor, Error> {
        let term = self.heap.deref(term);
        let plain = self.heap.unpack(term, atoms::SLASH).map(|parts| (parts, 0));
        let parts = plain.or_else(|| self.heap.unpack(term, atoms::DOUBLE_SLASH).map(|parts| (parts, 2)));
        let ([name, arity], extra) = parts.ok_or_else(|| Error::expected("predicate_indicator", term))?;
        if name.is_var() || arity.is_var() {
            return Err(Error::instantiation());
        }
        let (name, arity) = (self.expect_atom(name)?, self.expect_count(arity)?.saturating_add(extra));
        if arity > Functor::MAX_ARITY {
            return Err(Error::representation("max_arity"));
        }
        Ok(Functor::new(name, arity))
    }
}
