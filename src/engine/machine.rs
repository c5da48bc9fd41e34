//! The machine's interface, ahead of its emulator.
#![allow(unused_variables)]

use super::arith::Evaluator;
use super::*;
use crate::support::interrupt::Interrupt;
use crate::term::{Atom, Cell, Functor, Heap, Number, Record};

/// What the engine asks of the layer above it.
#[derive(Clone, Copy)]
pub struct Hooks {
    /// Defines or imports the predicate in the given module, `system` or its control twin, if the library has it.
    pub autoload: fn(&mut Machine, Module, Functor) -> Result<(), Error>,
    /// The predicates that `autoload` knows, for "did you mean".
    pub library_names: fn() -> Vec<(&'static str, usize)>,
    /// Shows a line on standard error.
    pub warn: fn(&mut Machine, &str),
}

pub struct Machine {
    pub heap: Heap,
    pub flags: Flags,
    pub evaluator: Evaluator,
    pub extensions: Extensions,
    pub interrupt: Interrupt,
    pub hooks: Hooks,
    pub(super) solver: Option<Box<dyn Solver>>,
}

/// Where a clause was written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Source {
    /// The file's name, pinned.
    pub file: Atom,
    pub line: u32,
}

#[derive(Debug)]
pub struct Stored(Record);
impl Stored {
    pub fn record(&self) -> &Record {
        &self.0
    }
}
pub struct Query;
pub struct Checkpoint;
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct PredicateId(u32);
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum QueryKind {
    Built,
    Directive,
    TopLevel,
}
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Declaration {
    Dynamic,
    Discontiguous,
    Multifile,
}

impl Machine {
    pub fn new(dialect: Dialect) -> Self {
        todo!()
    }
    pub fn register(&mut self, table: &'static [Builtin]) {
        todo!()
    }
    pub fn builtins(&self) -> Vec<&'static Builtin> {
        todo!()
    }
    pub fn context(&self) -> Context {
        todo!()
    }
    pub fn user_context(&self) -> Context {
        todo!()
    }
    pub fn unify(&mut self, left: Cell, right: Cell) -> bool {
        todo!()
    }
    pub fn can_unify(&mut self, left: Cell, right: Cell) -> bool {
        todo!()
    }
    pub fn evaluate(&self, term: Cell) -> Result<Number, Error> {
        todo!()
    }
    pub fn reserve(&mut self, cells: usize) -> Result<(), Error> {
        todo!()
    }
    pub fn store(&mut self, term: Cell) -> Stored {
        todo!()
    }
    pub fn restore(&mut self, stored: &Stored) -> Result<Cell, Error> {
        todo!()
    }
    pub fn copy_term(&mut self, term: Cell) -> Result<Cell, Error> {
        todo!()
    }
    pub fn touch_solver(&mut self) {
        todo!()
    }
    pub fn solver_var(&self, term: Cell) -> Option<SolverVar> {
        todo!()
    }
    pub fn attach_solver_var(&mut self, var: Cell, id: SolverVar) -> Cell {
        todo!()
    }
    pub fn bind_solved(&mut self, var: Cell, value: Cell) -> bool {
        todo!()
    }
    pub fn open_query(&mut self, goal: Cell, context: Context, kind: QueryKind) -> Query {
        todo!()
    }
    pub fn next_answer(&mut self, query: &mut Query) -> Outcome {
        todo!()
    }
    pub fn has_alternatives(&self, query: &Query) -> bool {
        todo!()
    }
    pub fn close_query(&mut self, query: Query) {
        todo!()
    }
    pub fn commit_query(&mut self, query: Query) {
        todo!()
    }
    pub fn solve_once(&mut self, goal: Cell, context: Context) -> Outcome {
        todo!()
    }
    pub fn checkpoint(&mut self) -> Checkpoint {
        todo!()
    }
    pub fn rewind(&mut self, checkpoint: Checkpoint) {
        todo!()
    }
    pub fn module(&mut self, name: Atom) -> Module {
        todo!()
    }
    pub fn module_name(&self, module: Module) -> Atom {
        todo!()
    }
    pub fn mark_library(&mut self, module: Module) {
        todo!()
    }
    pub fn strip_module(&mut self, term: Cell, context: Context) -> (Cell, Context) {
        todo!()
    }
    pub fn qualify(&mut self, term: Cell, context: Context) -> Cell {
        todo!()
    }
    pub fn export(&mut self, module: Module, functor: Functor) {
        todo!()
    }
    pub fn exports(&self, module: Module) -> &[Functor] {
        todo!()
    }
    pub fn import(&mut self, into: Module, from: Module, functor: Functor) -> Result<(), Error> {
        todo!()
    }
    pub fn add_clause(&mut self, clause: Cell, context: Context, source: Source) -> Result<PredicateId, Error> {
        todo!()
    }
    pub fn clause_target(&mut self, clause: Cell, context: Context) -> Result<PredicateId, Error> {
        todo!()
    }
    pub fn predicate_name(&self, predicate: PredicateId) -> (Module, Functor) {
        todo!()
    }
    pub fn is_declared(&self, predicate: PredicateId, declaration: Declaration) -> bool {
        todo!()
    }
    pub fn first_source(&self, predicate: PredicateId) -> Option<Source> {
        todo!()
    }
    pub fn remove_clauses(&mut self, predicate: PredicateId, file: Option<Atom>) {
        todo!()
    }
    pub fn has_clauses(&self, module: Module, functor: Functor) -> bool {
        todo!()
    }
    pub fn inferences(&self) -> u64 {
        todo!()
    }
    pub fn memory_used(&self) -> usize {
        todo!()
    }
}
