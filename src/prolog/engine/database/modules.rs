//! Modules: which definition a name means, and how a goal carries its context.
//!
//! A meta-predicate gets its goals as `Module:Goal`. A module's own name leaves the dialect as it is, so a goal that
//! crosses into another dialect, or comes from a control program, is qualified by an atom such as `'user (echidna)'`.

use ahash::AHashMap;

use super::{Database, Definition, PredicateId};
use crate::prolog::engine::{Context, Dialect, Error, Machine, Module};
use crate::prolog::term::{Atom, Cell, Functor, atoms};

/// How many qualifiers are taken off one term. More can only be a cycle.
const MAX_QUALIFIERS: usize = 10_000;

pub struct ModuleData {
    name: Atom,
    /// The atom that stands for this module in each dialect, once it was needed.
    marked_names: [Option<Atom>; 2],
    pub predicates: AHashMap<Functor, PredicateId>,
    exports: Vec<Functor>,
    library: bool,
}

impl Database {
    /// The name in this very module, if it was ever mentioned there.
    #[inline]
    pub fn local(&self, module: Module, functor: Functor) -> Option<PredicateId> {
        self.modules[module.0 as usize].predicates.get(&functor).copied()
    }

    /// The modules whose predicates this one sees, itself first.
    fn ancestry(&self, module: Module) -> impl Iterator<Item = Module> {
        std::iter::successors(Some(module), |&module| {
            let inherits_user = !self.modules[module.0 as usize].library && module.logic() != Module::USER;
            let parent = if inherits_user { Module::USER } else { Module::SYSTEM };
            (module != Module::SYSTEM)
                .then(|| if module.is_control() && module != parent.control() { parent.control() } else { parent })
        })
    }

    /// The predicate that an import leads to.
    pub fn original(&self, mut predicate: PredicateId) -> PredicateId {
        while let Definition::Imported(source) = self[predicate].definition {
            predicate = source;
        }
        predicate
    }
}

impl Machine {
    /// The module with this name, which is created if need be.
    pub fn module(&mut self, name: Atom) -> Module {
        self.qualifier(name).0
    }

    #[inline]
    fn qualifier(&mut self, name: Atom) -> (Module, Option<Dialect>) {
        match self.database.last_qualifier {
            Some((last, known)) if last == name => known,
            _ => self.look_up_qualifier(name),
        }
    }

    #[inline(never)]
    fn look_up_qualifier(&mut self, name: Atom) -> (Module, Option<Dialect>) {
        if let Some(&known) = self.database.qualifiers.get(&name) {
            self.database.last_qualifier = Some((name, known));
            return known;
        }
        let module = Module(self.database.modules.len() as u32);
        let data = || ModuleData {
            name,
            marked_names: [None; 2],
            predicates: AHashMap::new(),
            exports: Vec::new(),
            library: false,
        };
        self.database.modules.extend([data(), data()]);
        self.database.qualifiers.insert(name, (module, None));
        self.heap.atoms.pin(name);
        (module, None)
    }

    /// The logic modules, oldest first.
    pub fn modules(&self) -> impl Iterator<Item = Module> + use<> {
        (0..self.database.modules.len() as u32).step_by(2).map(Module)
    }

    /// A module's name, which its control twin shares.
    pub fn module_name(&self, module: Module) -> Atom {
        self.database.modules[module.0 as usize].name
    }

    /// Makes a module part of the library: it does not see `user`, and a program's own definitions hide its exports.
    pub fn mark_library(&mut self, module: Module) {
        for twin in [module.logic(), module.control()] {
            self.database.modules[twin.0 as usize].library = true;
        }
    }

    pub fn is_library(&self, module: Module) -> bool {
        self.database.modules[module.0 as usize].library
    }

    /// Takes every `Module:` off a term, and returns it dereferenced with the context that they give.
    #[inline]
    pub fn strip_module(&mut self, term: Cell, mut context: Context) -> (Cell, Context) {
        let mut term = self.heap.deref(term);
        for _ in 0..MAX_QUALIFIERS {
            let Some((Some(name), inner)) =
                self.heap.unpack(term, atoms::COLON).map(|[name, inner]| (name.as_atom(), inner))
            else {
                break;
            };
            context = match self.qualifier(name) {
                (module, Some(dialect)) => Context::new(module, dialect),
                (module, None) if context.module().is_control() => Context::new(module.control(), Dialect::Prolog),
                (module, None) => Context::new(module, context.dialect()),
            };
            term = inner;
        }
        (term, context)
    }

    /// The atom that stands for a context, in code of the dialect `reader`.
    pub fn context_name(&mut self, context: Context, reader: Dialect) -> Atom {
        let (module, dialect) = (context.module(), context.dialect());
        let data = &mut self.database.modules[module.0 as usize];
        if dialect == reader && !module.is_control() {
            return data.name;
        }
        *data.marked_names[dialect as usize].get_or_insert_with(|| {
            let mark = if module.is_control() {
                "control"
            } else if dialect == Dialect::Echidna {
                "echidna"
            } else {
                "prolog"
            };
            let name = self.heap.atoms.intern_pinned(&format!("{} ({mark})", self.heap.name(data.name)));
            self.database.qualifiers.insert(name, (module, Some(dialect)));
            name
        })
    }

    /// `Module:Term`, which means in the library what the term means in `context`.
    pub fn qualify(&mut self, term: Cell, context: Context) -> Cell {
        self.qualify_for(term, context, Dialect::Prolog)
    }

    /// Like [`Self::qualify`], for code of the dialect `reader`.
    pub fn qualify_for(&mut self, term: Cell, context: Context, reader: Dialect) -> Cell {
        let (inner, context) = self.strip_module(term, context);
        let parts = [self.context_name(context, reader).into(), inner];
        if self.heap.unpack(term, atoms::COLON) == Some(parts) {
            term
        } else {
            self.heap.compound(atoms::COLON, &parts)
        }
    }

    /// The definition that a name has in a module, without loading any library.
    #[inline]
    pub fn find_predicate(&self, module: Module, functor: Functor) -> Option<PredicateId> {
        let database = &self.database;
        let mut candidates = database.ancestry(module).filter_map(|ancestor| {
            let found = database.original(database.local(ancestor, functor)?);
            // What `user` takes from a library is its own affair, and may hide a built-in that others rely on.
            let is_borrowed = || ancestor == Module::USER && self.is_library(database[found].module);
            (ancestor == module || !is_borrowed()).then_some(found)
        });
        candidates.find(|&predicate| !matches!(database[predicate].definition, Definition::None))
    }

    /// The definition that a name has in a module, loading it from the library if need be.
    pub fn resolve_predicate(&mut self, module: Module, functor: Functor) -> Result<Option<PredicateId>, Error> {
        let libraries = [Module::SYSTEM.control(), Module::SYSTEM];
        for &library in &libraries[usize::from(!module.is_control())..] {
            if let Some(found) = self.find_predicate(module, functor) {
                return Ok(Some(found));
            }
            (self.hooks.autoload)(self, library, functor)?;
        }
        Ok(self.find_predicate(module, functor))
    }

    /// The names that a module defines or imports, oldest first.
    pub fn own_predicates(&self, module: Module) -> Vec<Functor> {
        let mut own: Vec<PredicateId> = self.database.modules[module.0 as usize].predicates.values().copied().collect();
        own.retain(|&predicate| {
            !matches!(self.database[self.database.original(predicate)].definition, Definition::None)
        });
        own.sort_unstable_by_key(|predicate| predicate.0);
        own.into_iter().map(|predicate| self.database[predicate].functor).collect()
    }

    /// The names that have a definition in a module, some perhaps twice.
    pub fn visible_predicates(&self, module: Module) -> Vec<Functor> {
        self.database.ancestry(module).flat_map(|module| self.own_predicates(module)).collect()
    }

    pub fn export(&mut self, module: Module, functor: Functor) {
        self.heap.atoms.pin(functor.name());
        let exports = &mut self.database.modules[module.0 as usize].exports;
        if !exports.contains(&functor) {
            exports.push(functor);
        }
    }

    pub fn exports(&self, module: Module) -> &[Functor] {
        &self.database.modules[module.0 as usize].exports
    }

    /// Makes a name of `from` mean the same in `into`. A definition of `into`'s own stays, and so does an import
    /// from a program when the library offers another. Two imports from programs conflict.
    pub fn import(&mut self, into: Module, from: Module, functor: Functor) -> Result<(), Error> {
        self.check_arity(functor)?;
        let (source, local) = (self.predicate(from, functor), self.predicate(into, functor));
        let (source, present) = (self.database.original(source), self.database.original(local));
        match self.database[local].definition {
            _ if source == present => {}
            Definition::Imported(_) if self.is_library(from) => {}
            Definition::Imported(_) if !self.is_library(self.database[present].module) => {
                let owner = self.heap.name(self.module_name(self.database[present].module)).to_owned();
                let error = Error::permission("import", "procedure", self.heap.indicator(functor));
                return Err(error.because(format!("it is already imported from {owner}")));
            }
            Definition::None | Definition::Imported(_) => self.define(local, Definition::Imported(source)),
            _ => {}
        }
        Ok(())
    }
}
