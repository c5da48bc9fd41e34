//! Queries as the top level reads them.

use super::host::FailedQuery;
use super::io::read::Misread;
use crate::prolog::engine::{Builtin, Context, Error, Machine, Module, Outcome};
use crate::prolog::syntax::{Clause, Problem};
use crate::prolog::term::{Cell, Functor, atoms};
use crate::support::location::Location;

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::det("$last_failed_query", "-Goal", "The latest query that had no answer, with its module.", last_failed),
];

impl Machine {
    /// The goal of `?- Goal` or `:- Goal`, so that a query can be pasted with its prompt.
    pub fn without_prompt(&self, query: Cell) -> Cell {
        self.heap.unpack(query, atoms::QUERY).or(self.heap.unpack(query, atoms::NECK)).map_or(query, |[goal]| goal)
    }

    /// Keeps a query that had no answer, for `why/0`.
    pub fn note_failure(&mut self, text: &str, context: Context) {
        let source = self.host().loader.source();
        self.host().last_failed_query = Some(FailedQuery { text: text.to_owned(), context, source });
    }

    /// Reads a query, which needs no full stop.
    pub fn read_query(&mut self, text: &str) -> Result<Clause, Misread> {
        let blank = || Misread { problem: Problem::TermExpected, location: Location::new("query", text, text.len()) };
        let clause = self.read_text("query", text)?.ok_or_else(blank)?;
        Ok(Clause { term: self.without_prompt(clause.term), ..clause })
    }

    /// The goal of a query that is about to run, after the program's `goal_expansion/2`.
    pub fn expand_query(&mut self, query: &Clause) -> Result<Cell, Error> {
        let goal = query.term;
        self.name_query_variables(&query.variables);
        if !self.has_clauses(Module::USER, Functor::new(atoms::GOAL_EXPANSION, 2)) {
            return Ok(goal);
        }
        let expanded = self.heap.var();
        let expansion = self.heap.term("expand_goal", &[goal, expanded]);
        Ok(if self.solve_once(expansion, Context::SYSTEM)? { self.heap.deref(expanded) } else { goal })
    }
}

fn last_failed(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let Some(FailedQuery { text, context, .. }) = machine.host().last_failed_query.clone() else { return Ok(false) };
    let query = machine.read_query(&text)?;
    let goal = machine.qualify(query.term, context);
    Ok(machine.unify(args[0], goal))
}
