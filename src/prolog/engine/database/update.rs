//! Adding, removing and declaring clauses.

use std::rc::Rc;

use super::{Clause, Cursor, Definition, MetaArgument, PredicateId, Shape, Source};
use crate::prolog::engine::{Context, Dialect, Error, MAX_PREDICATE_ARITY, Machine, Module};
use crate::prolog::term::{Atom, Cell, Functor, Record, Sharing, atoms};

/// What a directive can say of a predicate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Declaration {
    Dynamic,
    Discontiguous,
    Multifile,
    Tabled,
}

/// Where a new clause goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    First,
    Last,
}

/// A clause taken apart.
struct Parts {
    head: Cell,
    module: Module,
    body: Cell,
    context: Context,
}

impl Machine {
    fn clause_parts(&mut self, clause: Cell, context: Context, written: bool) -> Parts {
        let (clause, mut context) = self.strip_module(clause, context);
        let control = self.heap.unpack(clause, atoms::CONTROL).filter(|_| written);
        if control.is_some() {
            context = Context::new(context.module().control(), Dialect::Prolog);
        }
        let [head, body] =
            control.or_else(|| self.heap.unpack(clause, atoms::NECK)).unwrap_or([clause, atoms::TRUE.into()]);
        let (head, head_context) = self.strip_module(head, context);
        Parts { head, module: head_context.module(), body, context }
    }

    /// The functor of a head whose modules were taken off, as far as they are known.
    fn head_functor(&self, head: Cell) -> Result<Functor, Error> {
        match self.heap.unpack(head, atoms::COLON) {
            Some([module, _]) => Err(Error::expected("module", module)),
            None => self.expect_callable(head),
        }
    }

    pub(in crate::prolog::engine) fn check_arity(&self, functor: Functor) -> Result<(), Error> {
        if functor.arity() > MAX_PREDICATE_ARITY { Err(Error::representation("max_procedure_arity")) } else { Ok(()) }
    }

    /// The error for changing a predicate that is not dynamic.
    pub fn static_procedure(&mut self, functor: Functor) -> Error {
        Error::permission("modify", "static_procedure", self.heap.indicator(functor))
    }

    /// Whether the ISO standard defines the name, so that no program may.
    pub fn is_protected(&self, functor: Functor) -> bool {
        self.database.protected.contains(&functor)
    }

    /// The predicate that a new clause or a declaration is about. A file's clause hides any import; otherwise a
    /// name imported from a program means the original.
    fn writable(&mut self, module: Module, functor: Functor, hides_imports: bool) -> Result<PredicateId, Error> {
        self.check_arity(functor)?;
        let local = self.predicate(module, functor);
        let original = self.database.original(local);
        match self.database[local].definition {
            Definition::Clauses(_) => Ok(local),
            Definition::Native(_) => Err(self.static_procedure(functor)),
            _ if self.is_protected(functor) && !self.is_library(module) => Err(self.static_procedure(functor)),
            _ if self.is_library(self.database[original].module) => Ok(local),
            _ if hides_imports && !self.database[original].is(Declaration::Multifile) => Ok(local),
            _ => Ok(original),
        }
    }

    fn ensure_defined(&mut self, predicate: PredicateId) {
        if self.database[predicate].clauses().is_none() {
            self.define(predicate, Definition::Clauses(Box::default()));
        }
    }

    /// The predicate that [`Self::add_clause`] would add this clause to.
    pub fn clause_target(&mut self, clause: Cell, context: Context) -> Result<PredicateId, Error> {
        let parts = self.clause_parts(clause, context, true);
        self.writable(parts.module, self.head_functor(parts.head)?, true)
    }

    /// Adds a clause from a file: a fact, `Head :- Body` or `Head control Body`.
    pub fn add_clause(&mut self, clause: Cell, context: Context, source: Source) -> Result<PredicateId, Error> {
        let mut parts = self.clause_parts(clause, context, true);
        let functor = self.head_functor(parts.head)?;
        parts.body = self.convert_body(parts.body)?;
        let predicate = self.writable(parts.module, functor, true)?;
        self.tables.clear();
        self.store_clause(predicate, parts, Source { line: source.line.max(1), ..source }, End::Last)?;
        Ok(predicate)
    }

    /// Adds a clause to a dynamic predicate, which it creates if need be.
    pub fn assert(&mut self, clause: Cell, context: Context, end: End) -> Result<(), Error> {
        let mut parts = self.clause_parts(clause, context, false);
        let functor = self.head_functor(parts.head)?;
        parts.body = self.convert_body(parts.body)?;
        let predicate = self.dynamic_predicate(parts.module, functor)?;
        self.store_clause(predicate, parts, Source { file: atoms::EMPTY, line: 0 }, end)
    }

    /// The dynamic predicate with this name, which is created unless a static one is in the way.
    pub fn dynamic_predicate(&mut self, module: Module, functor: Functor) -> Result<PredicateId, Error> {
        let predicate = self.writable(module, functor, false)?;
        if !self.database[predicate].is(Declaration::Dynamic) {
            if self.clause_count(predicate) > 0 {
                return Err(self.static_procedure(functor).because("declare it with dynamic/1 before its clauses"));
            }
            self.declare(module, functor, Declaration::Dynamic)?;
        }
        Ok(predicate)
    }

    fn store_clause(&mut self, predicate: PredicateId, parts: Parts, source: Source, end: End) -> Result<(), Error> {
        let is_fact = parts.body == atoms::TRUE.into();
        let term = if is_fact { parts.head } else { self.heap.compound(atoms::NECK, &[parts.head, parts.body]) };
        self.scratch.clear();
        self.heap.copy_out(term, &mut self.scratch, Sharing::Keep, |_, _| {});
        let shape = match is_fact {
            true if self.scratch[1..].iter().all(|cell| !cell.is_pointer()) => Shape::FlatFact,
            true => Shape::Fact,
            false => Shape::Rule,
        };
        // The record is breadth first, so only a cycle or a shared subterm points back to a compound term.
        let points_back = |(address, cell): (usize, &Cell)| cell.is_compound() && cell.address() < address;
        if self.scratch.iter().enumerate().any(points_back) && !self.heap.is_acyclic(term) {
            return Err(Error::representation("acyclic_term").because("a clause cannot hold a cyclic term"));
        }
        self.ensure_defined(predicate);
        self.database.generation += 1;
        let (born, died) = (self.database.generation, Clause::ALIVE.into());
        let record = Record::from(&self.scratch[..]);
        let clause = Clause { record, shape, context: parts.context, source, born, died, code: None.into() };
        self.database.bytes += clause.bytes();
        if let Some(clauses) = self.database[predicate].clauses_mut() {
            clauses.add(Rc::new(clause), end);
        }
        self.clauses_changed(predicate);
        if self.database.bytes > self.flags.memory_limit { Err(self.out_of_memory()) } else { Ok(()) }
    }

    /// Retracts a clause of the predicate, unless that was done before.
    pub fn erase(&mut self, predicate: PredicateId, clause: &Clause) {
        if !clause.is_erased() {
            self.database.generation += 1;
            clause.died.set(self.database.generation);
            self.database.bytes -= clause.bytes();
            if let Some(clauses) = self.database[predicate].clauses_mut() {
                clauses.note_erased();
            }
            self.clauses_changed(predicate);
        }
    }

    /// Retracts the clauses that came from a file, or all of them.
    pub fn remove_clauses(&mut self, predicate: PredicateId, file: Option<Atom>) {
        for clause in self.database[predicate].clauses().map(|clauses| clauses.to_vec()).unwrap_or_default() {
            if file.is_none() || clause.source().map(|source| source.file) == file {
                self.erase(predicate, &clause);
            }
        }
        if self.clause_count(predicate) == 0 && self.database[predicate].declared == 0 {
            self.abolish(predicate);
        }
    }

    /// Makes a predicate that has no clauses left unknown again.
    pub fn abolish(&mut self, predicate: PredicateId) {
        if self.database[predicate].clauses().is_some_and(|clauses| clauses.count() == 0) {
            self.database[predicate].declared = 0;
            self.define(predicate, Definition::None);
        }
    }

    /// Declares a predicate, which from then on exists even without clauses.
    pub fn declare(
        &mut self,
        module: Module,
        functor: Functor,
        declaration: Declaration,
    ) -> Result<PredicateId, Error> {
        let predicate = self.writable(module, functor, false)?;
        self.ensure_defined(predicate);
        self.database[predicate].declared |= 1 << declaration as u8;
        self.unlink(predicate);
        Ok(predicate)
    }

    /// Makes a predicate of the context's module get some arguments as `Module:Term`.
    pub fn declare_meta(&mut self, context: Context, name: Atom, arguments: &[MetaArgument]) -> Result<(), Error> {
        let predicate = self.writable(context.module(), Functor::new(name, arguments.len()), true)?;
        let is_meta = arguments.iter().any(|&argument| argument != MetaArgument::Plain);
        self.database[predicate].meta = is_meta.then(|| (arguments.into(), context.dialect()));
        self.unlink(predicate);
        Ok(())
    }

    pub fn is_declared(&self, predicate: PredicateId, declaration: Declaration) -> bool {
        self.database[predicate].is(declaration)
    }

    /// What a meta-predicate does with each argument.
    pub fn meta_arguments(&self, predicate: PredicateId) -> Option<Rc<[MetaArgument]>> {
        let of_mode = |mode: &str| match mode {
            ":Closure" => MetaArgument::Closure,
            _ if mode.starts_with(':') => MetaArgument::Goal,
            _ => MetaArgument::Plain,
        };
        match self.builtin(predicate) {
            Some(builtin) => builtin.modes.contains(':').then(|| builtin.argument_modes().map(of_mode).collect()),
            None => self.database[predicate].meta.as_ref().map(|meta| meta.0.clone()),
        }
    }

    /// Where the predicate's first clause was written.
    pub fn first_source(&self, predicate: PredicateId) -> Option<Source> {
        self.database[predicate].clauses()?.first()?.source()
    }

    /// Whether the predicate is defined by clauses, even by none.
    pub fn is_interpreted(&self, predicate: PredicateId) -> bool {
        self.database[predicate].clauses().is_some()
    }

    pub fn clause_count(&self, predicate: PredicateId) -> usize {
        self.database[predicate].clauses().map_or(0, |clauses| clauses.count())
    }

    /// Whether a module sees a clause for the name, without loading any library.
    pub fn has_clauses(&self, module: Module, functor: Functor) -> bool {
        self.find_predicate(module, functor).is_some_and(|predicate| self.clause_count(predicate) > 0)
    }

    /// The clauses whose heads may unify with this one, if the predicate is defined by clauses.
    pub fn matching_clauses(&mut self, predicate: PredicateId, head: Cell) -> Option<Cursor> {
        let generation = self.database.generation;
        Some(self.database[predicate].clauses_mut()?.select(&self.heap, self.heap.args(head), generation))
    }

    /// Whether a clause's head unifies with this one, attributes and constraints aside.
    pub fn may_match(&mut self, clause: &Clause, head: Cell) -> bool {
        let start = self.heap.cells.len();
        let own = clause.instantiate(&mut self.heap).0;
        let matches = self.can_unify(own, head);
        self.heap.cells.truncate(start);
        matches
    }

    /// Unifies a clause of the predicate with a dereferenced head of its functor, and a body.
    pub fn unify_clause(&mut self, predicate: PredicateId, clause: &Clause, head: Cell, body: Cell) -> bool {
        if clause.shape == Shape::FlatFact {
            let mut constants = clause.record.cells().iter().skip(clause.arguments_at()).zip(head.address() + 1..);
            return constants.all(|(&constant, at)| self.unify_constant(self.heap_at(at), constant))
                && self.unify_constant(body, atoms::TRUE.into());
        }
        let (own_head, mut own_body) = clause.instantiate(&mut self.heap);
        if clause.shape == Shape::Rule && clause.context.module() != self.database[predicate].module {
            own_body = self.qualify_for(own_body, clause.context, clause.context.dialect());
        }
        self.unify(head, own_head) && self.unify(body, own_body)
    }

    /// Like [`Self::matching_clauses`], for the arguments in the registers.
    #[inline]
    pub(in crate::prolog::engine) fn called_clauses(&mut self, predicate: PredicateId) -> Option<Cursor> {
        self.note_search(predicate);
        let (generation, predicate) = (self.database.generation, &mut self.database[predicate]);
        let args = &self.stack[..predicate.functor.arity()];
        Some(predicate.clauses_mut()?.select(&self.heap, args, generation))
    }
}
