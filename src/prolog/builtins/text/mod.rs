//! Atoms and other text.
//!
//! There is no string type. The string predicates of SWI-Prolog take any text, lists of codes included, and give
//! atoms; a result that is already bound is compared as text.

pub mod classes;
pub mod conversions;
pub mod pieces;
pub mod strings;

use std::rc::Rc;

use crate::prolog::engine::{Error, Machine, Outcome};
use crate::prolog::syntax::TextForm;
use crate::prolog::term::{Cell, ListEnd};

/// The only character of a text.
pub fn single(text: &str) -> Option<char> {
    let mut characters = text.chars();
    characters.next().filter(|_| characters.next().is_none())
}

fn from_code(code: Cell) -> Option<char> {
    char::from_u32(code.as_int()?.try_into().ok()?)
}

impl Machine {
    /// The character that a dereferenced term is, as a one-letter atom.
    pub fn as_char(&self, term: Cell) -> Option<char> {
        single(self.heap.name(term.as_atom()?))
    }

    pub fn expect_char(&self, term: Cell) -> Result<char, Error> {
        self.as_char(term).ok_or_else(|| Error::expected("character", term))
    }

    pub fn expect_code(&self, term: Cell) -> Result<char, Error> {
        if !self.heap.is_integer(term) {
            return Err(Error::expected("integer", term));
        }
        from_code(term).ok_or_else(|| Error::representation("character_code"))
    }

    /// A character or a code.
    pub fn expect_any_char(&self, term: Cell) -> Result<char, Error> {
        from_code(term).map_or_else(|| self.expect_char(term), Ok)
    }

    pub fn char_atom(&mut self, character: char) -> Cell {
        self.heap.atom(character.encode_utf8(&mut [0; 4]))
    }

    /// The text of an atom or, unless the flag `iso` is set, of a number.
    pub fn atomic_text(&self, term: Cell) -> Result<Rc<str>, Error> {
        let term = self.heap.deref(term);
        match (term.as_atom(), self.heap.as_number(term)) {
            (Some(atom), _) => Ok(self.heap.atoms.shared_name(atom)),
            (_, Some(number)) if !self.flags.iso => Ok(number.to_string().into()),
            _ => Err(Error::expected("atom", term)),
        }
    }

    /// The text of an atom, a number, or a list of codes or characters. `[]` is the empty text.
    pub fn text(&self, term: Cell) -> Result<Rc<str>, Error> {
        let term = self.heap.deref(term);
        match self.heap.items(term).next() {
            Some(first) => {
                Ok(self.list_text(term, if first.is_atom() { TextForm::Chars } else { TextForm::Codes })?.into())
            }
            None if term == Cell::NIL => Ok("".into()),
            None => {
                self.heap.as_number(term).map_or_else(|| self.atomic_text(term), |number| Ok(number.to_string().into()))
            }
        }
    }

    /// The text of a list of characters or of codes, with the errors of `atom_chars/2` and `atom_codes/2`.
    pub fn list_text(&self, list: Cell, form: TextForm) -> Result<String, Error> {
        let mut items = self.heap.items(list);
        let (mut text, mut is_partial) = (String::new(), false);
        for item in items.by_ref() {
            match form {
                _ if item.is_var() => is_partial = true,
                TextForm::Codes => text.push(self.expect_code(item)?),
                _ => text.push(self.expect_char(item)?),
            }
        }
        match items.end() {
            ListEnd::Other(_) => Err(Error::type_error("list", list)),
            ListEnd::Nil if !is_partial => Ok(text),
            _ => Err(Error::instantiation()),
        }
    }

    /// Unifies a term with text in the given form.
    pub fn unify_text(&mut self, term: Cell, text: &str, form: TextForm) -> Outcome {
        self.reserve(if form == TextForm::Atom { text.len() / 8 } else { 3 * text.len() })?;
        let built = form.build(&mut self.heap, text);
        Ok(self.unify(term, built))
    }

    /// Gives the result of a string predicate.
    pub fn unify_string(&mut self, term: Cell, text: &str) -> Outcome {
        self.text(term).map_or_else(|_| self.unify_text(term, text, TextForm::Atom), |given| Ok(*given == *text))
    }

    /// Gives text to `atom(A)`, `string(S)`, `codes(Cs)`, `codes(Cs, Tail)`, or the same with `chars`.
    pub fn unify_sink(&mut self, sink: Cell, text: &str) -> Outcome {
        let name = self.heap.functor(sink).map_or("", |functor| self.heap.name(functor.name()));
        let form = if name == "codes" { TextForm::Codes } else { TextForm::Chars };
        match (name, self.heap.args(sink)) {
            ("atom", &[atom]) => self.unify_text(atom, text, TextForm::Atom),
            ("string", &[string]) => self.unify_string(string, text),
            ("codes" | "chars", &[list]) => self.unify_text(list, text, form),
            ("codes" | "chars", &[list, tail]) => {
                self.reserve(6 * text.len())?;
                let closed = form.build(&mut self.heap, text);
                let open = self.heap.list_with_tail(self.expect_list(closed)?, tail);
                Ok(self.unify(list, open))
            }
            _ if sink.is_var() => Err(Error::instantiation()),
            _ => Err(Error::domain("output_sink", sink)),
        }
    }

    /// A length or a position that may be unbound.
    pub fn optional_count(&self, term: Cell) -> Result<Option<usize>, Error> {
        if term.is_var() { Ok(None) } else { self.expect_count(term).map(Some) }
    }
}
