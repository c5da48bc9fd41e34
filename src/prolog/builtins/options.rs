//! Reading lists of options.

use std::rc::Rc;

use crate::prolog::engine::{Error, Machine};
use crate::prolog::term::{Cell, View, atoms};

/// One option, written `Name(Value)` or `Name = Value`.
pub struct Setting {
    pub name: Rc<str>,
    pub value: Cell,
    whole: Cell,
    domain: &'static str,
}

impl Setting {
    /// The error for an option that is unknown or has a wrong value.
    pub fn invalid(&self) -> Error {
        Error::domain(self.domain, self.whole)
    }

    /// The value, which must be an atom that `parse` accepts.
    pub fn word<T>(&self, machine: &Machine, parse: impl Fn(&str) -> Option<T>) -> Result<T, Error> {
        if self.value.is_var() {
            return Err(Error::instantiation());
        }
        self.value.as_atom().and_then(|word| parse(machine.heap.name(word))).ok_or_else(|| self.invalid())
    }

    pub fn boolean(&self, machine: &Machine) -> Result<bool, Error> {
        self.word(machine, |word| word.parse().ok())
    }
}

/// The options in a list. Anything else in it is outside `domain`.
pub fn settings(machine: &Machine, list: Cell, domain: &'static str) -> Result<Vec<Setting>, Error> {
    let (heap, items) = (&machine.heap, machine.expect_list(list)?);
    if items.iter().any(|item| item.is_var()) {
        return Err(Error::instantiation());
    }
    let setting = |whole| {
        let (name, value) = match heap.view(whole) {
            View::Compound(name, &[value]) => Some((name, value)),
            View::Compound(atoms::EQUALS, &[name, value]) => heap.deref(name).as_atom().map(|name| (name, value)),
            _ => None,
        }
        .ok_or_else(|| Error::domain(domain, whole))?;
        Ok(Setting { name: heap.atoms.shared_name(name), value: heap.deref(value), whole, domain })
    };
    items.into_iter().map(setting).collect()
}
