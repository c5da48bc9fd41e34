//! The program: modules, predicates, clauses and their indexes.
//!
//! A call jumps to its predicate's entry. The entry starts as a `Link` instruction, which on the first call finds the
//! definition that the caller's module sees, and replaces itself. Whatever changes a definition resets the entries of
//! that name, so nothing is resolved, compiled or indexed before it is needed.

mod clause;
mod index;
mod link;
mod modules;
mod select;
mod update;

use std::rc::Rc;

use ahash::{AHashMap, AHashSet};
pub(super) use clause::Shape;
pub use clause::{Clause, Source};
use index::Clauses;
pub use index::Cursor;
use modules::ModuleData;
pub(super) use select::Switch;
pub use update::{Declaration, End};

use super::code::{Code, Instr, Jump, Pc};
use super::{Builtin, Dialect, Machine, Module};
use crate::prolog::term::{Atom, Functor, atoms};

/// A name and an arity in one module. It may be defined there, imported, inherited or unknown.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct PredicateId(pub(super) u32);

pub(super) enum Definition {
    /// None here; a module that this one inherits from may have one.
    None,
    Imported(PredicateId),
    Clauses(Box<Clauses>),
    Native(&'static Builtin),
}

/// What a meta-predicate does with one argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MetaArgument {
    /// Nothing that depends on the caller.
    Plain,
    /// Calls it, after taking off any `Var^`.
    Goal,
    /// Calls it with more arguments, or looks it up in the caller's module.
    Closure,
}

pub(super) struct Predicate {
    pub module: Module,
    pub functor: Functor,
    pub definition: Definition,
    /// The entries that look at this predicate: `Link`, `Wrapped`, `Dynamic` and `Native`.
    stubs: Box<[Instr; 4]>,
    /// Where a call goes once any wrapping is done, and the block there.
    body: Option<(Pc, Option<Rc<Code>>)>,
    /// The arguments of a meta-predicate, and the dialect that it is written in.
    pub meta: Option<(Rc<[MetaArgument]>, Dialect)>,
    /// Whether calls are recorded for the control program.
    pub recorded: bool,
    /// How often its clauses were searched since they last changed.
    searches: usize,
    /// A bit for each [`Declaration`].
    declared: u8,
}

impl Predicate {
    fn stub(&self, index: i32) -> Pc {
        Pc::to(&*self.stubs).jump(Jump(index))
    }

    pub fn is(&self, declaration: Declaration) -> bool {
        self.declared >> declaration as u8 & 1 == 1
    }

    pub fn clauses(&self) -> Option<&Clauses> {
        if let Definition::Clauses(clauses) = &self.definition { Some(clauses) } else { None }
    }

    pub fn clauses_mut(&mut self) -> Option<&mut Clauses> {
        if let Definition::Clauses(clauses) = &mut self.definition { Some(clauses) } else { None }
    }
}

const RECENT: usize = 256;

/// The names that were looked up lately, which spares a goal built at run time the hash table.
struct Recent(Box<[Option<(Module, Functor, PredicateId)>; RECENT]>);

impl Default for Recent {
    fn default() -> Self {
        Self(Box::new([None; RECENT]))
    }
}

#[derive(Default)]
pub(super) struct Database {
    predicates: Vec<Predicate>,
    /// Where a call of each predicate goes.
    entries: Vec<Pc>,
    recent: Recent,
    modules: Vec<ModuleData>,
    last_qualifier: Option<(Atom, (Module, Option<Dialect>))>,
    /// What each atom before a `:` stands for.
    qualifiers: AHashMap<Atom, (Module, Option<Dialect>)>,
    /// The predicates of the ISO standard, which no program may redefine.
    pub protected: AHashSet<Functor>,
    /// The other built-ins that compiled code has taken for granted.
    pub inlined: AHashSet<Functor>,
    /// Counts changes, so that a call sees the clauses as they were when it began.
    generation: u64,
    /// The memory that clauses take.
    pub bytes: usize,
}

impl std::ops::Index<PredicateId> for Database {
    type Output = Predicate;

    #[inline]
    fn index(&self, id: PredicateId) -> &Predicate {
        &self.predicates[id.0 as usize]
    }
}

impl std::ops::IndexMut<PredicateId> for Database {
    #[inline]
    fn index_mut(&mut self, id: PredicateId) -> &mut Predicate {
        &mut self.predicates[id.0 as usize]
    }
}

impl Database {
    #[inline(always)]
    pub fn entry(&self, id: PredicateId) -> Pc {
        debug_assert!((id.0 as usize) < self.entries.len());
        // SAFETY: an identifier is made with its entry, and no entry is ever removed.
        unsafe { *self.entries.get_unchecked(id.0 as usize) }
    }

    pub fn each_atom(&self, visit: &mut dyn FnMut(Atom)) {
        self.predicates.iter().filter_map(Predicate::clauses).for_each(|clauses| clauses.each_atom(visit));
    }
}

impl Machine {
    /// The identifier of a name in a module, defined or not. The arity must be one that a predicate may have.
    #[inline]
    pub fn predicate(&mut self, module: Module, functor: Functor) -> PredicateId {
        let place = (functor.name().index() + 37 * functor.arity() + module.0 as usize) % RECENT;
        match self.database.recent.0[place] {
            Some((known_module, known, predicate)) if (known_module, known) == (module, functor) => predicate,
            _ => self.look_up(module, functor, place),
        }
    }

    #[inline(never)]
    fn look_up(&mut self, module: Module, functor: Functor, place: usize) -> PredicateId {
        let predicate = self.database.local(module, functor).unwrap_or_else(|| self.new_predicate(module, functor));
        self.database.recent.0[place] = Some((module, functor, predicate));
        predicate
    }

    fn new_predicate(&mut self, module: Module, functor: Functor) -> PredicateId {
        let predicate = self.unlisted_predicate(module, functor);
        self.database.modules[module.0 as usize].predicates.insert(functor, predicate);
        predicate
    }

    /// Adds a predicate that only routines call.
    pub(super) fn new_hidden_predicate(&mut self, entry: Pc) {
        let predicate = self.unlisted_predicate(Module::SYSTEM, Functor::new(atoms::CALL, 3));
        self.database.entries[predicate.0 as usize] = entry;
    }

    fn unlisted_predicate(&mut self, module: Module, functor: Functor) -> PredicateId {
        let database = &mut self.database;
        let predicate = PredicateId(database.predicates.len() as u32);
        let stubs = Box::new([
            Instr::Link { predicate },
            Instr::Wrapped { predicate },
            Instr::Dynamic { predicate },
            Instr::Native { predicate },
        ]);
        let definition = Definition::None;
        database.predicates.push(Predicate {
            module,
            functor,
            definition,
            stubs,
            body: None,
            meta: None,
            recorded: false,
            searches: 0,
            declared: 0,
        });
        database.entries.push(database[predicate].stub(0));
        self.heap.atoms.pin(functor.name());
        self.registers_used = self.registers_used.max(functor.arity());
        predicate
    }

    /// The module and the functor of a predicate.
    pub fn predicate_name(&self, predicate: PredicateId) -> (Module, Functor) {
        (self.database[predicate].module, self.database[predicate].functor)
    }

    /// Defines built-ins in the module `system`.
    pub fn register(&mut self, table: &'static [Builtin]) {
        for builtin in table {
            let functor = Functor::new(self.heap.intern(builtin.name), builtin.arity());
            let predicate = self.predicate(Module::SYSTEM, functor);
            debug_assert!(
                matches!(self.database[predicate].definition, Definition::None),
                "{} is defined twice",
                builtin.name
            );
            self.define(predicate, Definition::Native(builtin));
        }
    }

    /// The row of a predicate that is written in Rust.
    #[inline]
    pub fn builtin(&self, predicate: PredicateId) -> Option<&'static Builtin> {
        if let Definition::Native(builtin) = self.database[predicate].definition { Some(builtin) } else { None }
    }
}
