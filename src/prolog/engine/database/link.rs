//! Setting and resetting the entries of predicates.

use super::{Declaration, Definition, Predicate, PredicateId};
use crate::prolog::engine::code::{Pc, routines};
use crate::prolog::engine::exception::Fault;
use crate::prolog::engine::{Audience, Builtin, DefaultControl, Error, Machine, Module, Native, Unknown};
use crate::prolog::term::Functor;

/// A predicate with more clauses than this is run from its hash indexes.
const MAX_SWITCHED: usize = 512;

impl Predicate {
    /// Whether to choose among the clauses by compiled switches. A dynamic predicate earns them by staying as it is
    /// for longer than they take to build.
    fn is_switched(&self) -> bool {
        let count = self.clauses().map_or(usize::MAX, |clauses| clauses.count());
        count <= MAX_SWITCHED && (!self.is(Declaration::Dynamic) || self.searches > 32 * count + 100)
    }
}

impl Machine {
    /// Counts a call that searches the predicate's clauses.
    #[inline]
    pub(super) fn note_search(&mut self, predicate: PredicateId) {
        self.database[predicate].searches += 1;
        if self.database[predicate].is_switched() {
            self.unlink(predicate);
        }
    }

    pub(in crate::prolog::engine) fn define(&mut self, predicate: PredicateId, definition: Definition) {
        self.database[predicate].definition = definition;
        self.unlink(predicate);
        let (module, functor) = self.predicate_name(predicate);
        if module != Module::SYSTEM && self.database.inlined.contains(&functor) {
            self.forget_code();
        }
    }

    /// Makes every call of the predicate's name look again at what it means.
    pub(super) fn unlink(&mut self, predicate: PredicateId) {
        let database = &mut self.database;
        database[predicate].body = None;
        for module in 0..database.modules.len() as u32 {
            if let Some(namesake) = database.local(Module(module), database[predicate].functor) {
                database.entries[namesake.0 as usize] = database[namesake].stub(0);
            }
        }
    }

    pub(super) fn clauses_changed(&mut self, predicate: PredicateId) {
        let changed = &mut self.database[predicate];
        changed.searches = 0;
        if changed.body.as_ref().is_some_and(|body| body.0 != changed.stub(2)) {
            self.unlink(predicate);
        }
    }

    /// Has every clause compiled anew when it is next called.
    pub(in crate::prolog::engine) fn forget_code(&mut self) {
        self.database.inlined.clear();
        let all = self.database.predicates.iter_mut().zip(&mut self.database.entries);
        for (predicate, entry) in all.skip(PredicateId::CALL_BODY.0 as usize + 1) {
            (*entry, predicate.body) = (predicate.stub(0), None);
            for clause in predicate.clauses().iter().flat_map(|clauses| clauses.to_vec()) {
                clause.code.take();
            }
        }
    }

    /// Turns the four-port trace on or off.
    pub fn set_tracing(&mut self, tracing: bool) {
        if std::mem::replace(&mut self.tracing, tracing) != tracing {
            self.forget_code();
        }
    }

    pub fn is_tracing(&self) -> bool {
        self.tracing
    }

    /// Sets the flag `default_control`.
    pub fn set_default_control(&mut self, control: DefaultControl) {
        if std::mem::replace(&mut self.flags.default_control, control) != control {
            self.forget_code();
        }
    }

    /// Sets the flag `iso`, which changes what some functions mean in compiled code.
    pub fn set_iso(&mut self, iso: bool) {
        if std::mem::replace(&mut self.flags.iso, iso) != iso {
            self.evaluator.set_iso(&mut self.heap.atoms, iso);
            self.forget_code();
        }
    }

    /// The control procedure for goals of a logic predicate.
    pub fn control_procedure(&self, module: Module, functor: Functor) -> Option<PredicateId> {
        self.find_predicate(module.control(), functor).filter(|&found| self.database[found].module.is_control())
    }

    /// Serves the first call of a name: finds what it means, and makes later calls go straight there.
    #[cold]
    pub(in crate::prolog::engine) fn link(&mut self, name: PredicateId) -> Result<Pc, Error> {
        let (module, functor) = self.predicate_name(name);
        let Some(predicate) = self.resolve_predicate(module, functor)? else { return self.unknown(module, functor) };
        self.check_audience(module, predicate)?;
        let home = self.database[predicate].module;
        let by_default = self.flags.default_control == DefaultControl::Split && !self.is_library(home);
        let recorded = !home.is_control() && (by_default || self.control_procedure(home, functor).is_some());
        let target = &mut self.database[predicate];
        target.recorded = recorded && target.clauses().is_some();
        let entry =
            if target.clauses().is_some() && (recorded || target.meta.is_some() || target.is(Declaration::Tabled)) {
                target.stub(1)
            } else {
                self.body(predicate)?
            };
        self.database.entries[name.0 as usize] = entry;
        Ok(entry)
    }

    /// Where a call of a defined predicate goes after any wrapping. Its arguments must be in the registers.
    #[inline]
    pub(in crate::prolog::engine) fn body(&mut self, predicate: PredicateId) -> Result<Pc, Error> {
        match &self.database[predicate].body {
            Some(body) => Ok(body.0),
            None => self.build_body(predicate),
        }
    }

    fn build_body(&mut self, predicate: PredicateId) -> Result<Pc, Error> {
        let target = &self.database[predicate];
        let body = match &target.definition {
            Definition::Native(Builtin { native: Native::Routine(routine), .. }) => {
                (routines::entry(*routine, target.functor.arity()), None)
            }
            Definition::Native(_) => (target.stub(3), None),
            Definition::Clauses(clauses) if target.is_switched() => {
                let code = self.selection(predicate, clauses.to_vec(), &[])?;
                (code.as_ref().map_or(routines::fail(), |code| code.entry()), code)
            }
            _ => (target.stub(2), None),
        };
        Ok(self.database[predicate].body.insert(body).0)
    }

    /// Refuses a built-in that is not for this kind of program.
    pub(in crate::prolog::engine) fn check_audience(
        &mut self,
        caller: Module,
        predicate: PredicateId,
    ) -> Result<(), Error> {
        let (kind, reason) = match self.builtin(predicate).map(|builtin| builtin.audience) {
            Some(Audience::Logic) if caller.is_control() => {
                ("constraint", "a control program cannot post a constraint")
            }
            Some(Audience::Control) if !caller.is_control() => {
                ("control_procedure", "only a control program can call it")
            }
            _ => return Ok(()),
        };
        Err(Error::permission("call", kind, self.heap.indicator(self.database[predicate].functor)).because(reason))
    }

    fn unknown(&mut self, module: Module, functor: Functor) -> Result<Pc, Error> {
        let indicator = self.heap.indicator(functor);
        match self.flags.unknown {
            Unknown::Fail => {}
            Unknown::Warning => {
                let line = format!("warning: unknown procedure {}", self.describe(indicator));
                (self.hooks.warn)(self, &line);
            }
            Unknown::Error => {
                self.fault = Some(Fault::Unknown(self.called_goal(functor), module));
                return Err(Error::existence("procedure", indicator).raised_by(functor));
            }
        }
        Ok(routines::fail())
    }
}
