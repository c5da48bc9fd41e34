//! The names that a script has declared or defined, in the order in which `pop` forgets them.

use ahash::AHashMap;

use super::syntax::{Expression, Kind};
use super::term::{Operator, Sort, TermId, Terms};
use crate::formats::Fault;

/// Sorts with parameters nest at most this deep. They can only pick one of their arguments, so none needs more.
const MAX_SORT_DEPTH: usize = 100;

/// A defined function. A constant is one with no parameters.
pub struct Function {
    pub parameters: Vec<Sort>,
    pub body: TermId,
}

/// What a defined sort stands for.
#[derive(Clone, Copy)]
enum SortBody {
    Known(Sort),
    Parameter(usize),
}

/// A constant whose value is sought.
pub struct Unknown<'a> {
    pub name: &'a str,
    /// With its bars, if it had any.
    pub written: &'a str,
    pub term: TermId,
}

enum Entry<'a> {
    Function(&'a str),
    Unknown(&'a str),
    Sort(&'a str),
}

#[derive(Default)]
pub struct Symbols<'a> {
    functions: AHashMap<&'a str, Function>,
    /// Each with the number of its parameters.
    sorts: AHashMap<&'a str, (usize, SortBody)>,
    pub unknowns: Vec<Unknown<'a>>,
    entries: Vec<Entry<'a>>,
}

impl<'a> Symbols<'a> {
    pub fn count(&self) -> usize {
        self.entries.len()
    }

    /// Forgets all but the first so many.
    pub fn keep(&mut self, count: usize) {
        for entry in self.entries.drain(count.min(self.entries.len())..) {
            match entry {
                Entry::Sort(name) => _ = self.sorts.remove(name),
                Entry::Function(name) => _ = self.functions.remove(name),
                Entry::Unknown(name) => _ = (self.functions.remove(name), self.unknowns.pop()),
            }
        }
    }

    pub fn function(&self, name: &str) -> Option<&Function> {
        self.functions.get(name)
    }

    pub fn define(&mut self, name: Expression<'_, 'a>, function: Function) -> Result<(), Fault> {
        let entry = Entry::Function(self.insert(name, function)?);
        self.entries.push(entry);
        Ok(())
    }

    pub fn declare(&mut self, written: Expression<'_, 'a>, sort: Sort, terms: &mut Terms) -> Result<TermId, Fault> {
        let term = terms.make(Operator::Unknown(terms.count()), &[], sort);
        let name = self.insert(written, Function { parameters: Vec::new(), body: term })?;
        self.unknowns.push(Unknown { name, written: written.text(), term });
        self.entries.push(Entry::Unknown(name));
        Ok(term)
    }

    fn insert(&mut self, written: Expression<'_, 'a>, function: Function) -> Result<&'a str, Fault> {
        let name = written.symbol()?;
        match self.functions.insert(name, function) {
            Some(_) => Err(written.fault(format!("`{name}` is already declared"))),
            None => Ok(name),
        }
    }

    pub fn define_sort(&mut self, [written, parameters, body]: [Expression<'_, 'a>; 3]) -> Result<(), Fault> {
        let parameters =
            parameters.list("names")?.into_iter().map(Expression::symbol).collect::<Result<Vec<_>, _>>()?;
        let (name, body) = (written.symbol()?, self.sort_body(body, &parameters, 0)?);
        if matches!(name, "Bool" | "Int" | "Real") || self.sorts.insert(name, (parameters.len(), body)).is_some() {
            return Err(written.fault(format!("the sort `{name}` is already defined")));
        }
        self.entries.push(Entry::Sort(name));
        Ok(())
    }

    pub fn sort(&self, written: Expression<'_, 'a>) -> Result<Sort, Fault> {
        match self.sort_body(written, &[], 0)? {
            SortBody::Known(sort) => Ok(sort),
            SortBody::Parameter(_) => unreachable!("there are no parameters"),
        }
    }

    fn sort_body(&self, written: Expression<'_, 'a>, parameters: &[&str], depth: usize) -> Result<SortBody, Fault> {
        let members = written.members();
        let (head, arguments) = match &members[..] {
            _ if depth > MAX_SORT_DEPTH => {
                return Err(written.fault(format!("a sort may nest at most {MAX_SORT_DEPTH} deep")));
            }
            [indexed, head, arguments @ ..] if indexed.text() == "_" => (*head, arguments),
            [head, arguments @ ..] => (*head, arguments),
            [] => (written, &[][..]),
        };
        let Kind::Symbol(name) = head.kind() else { return Err(head.fault("expected a sort")) };
        let (count, body) = match (parameters.iter().position(|&own| own == name), self.sorts.get(name), name) {
            (Some(place), ..) if arguments.is_empty() => return Ok(SortBody::Parameter(place)),
            (_, Some(&defined), _) => defined,
            (.., "Bool") => (0, SortBody::Known(Sort::Bool)),
            (.., "Int") => (0, SortBody::Known(Sort::Int)),
            (.., "Real") => (0, SortBody::Known(Sort::Real)),
            _ => return Err(head.fault(format!("the sort `{name}` is not supported; there are Bool, Int and Real"))),
        };
        if arguments.len() != count {
            return Err(written.fault(format!("the sort `{name}` takes {count} arguments, not {}", arguments.len())));
        }
        let arguments =
            arguments.iter().map(|&own| self.sort_body(own, parameters, depth + 1)).collect::<Result<Vec<_>, _>>()?;
        Ok(if let SortBody::Parameter(place) = body { arguments[place] } else { body })
    }
}
