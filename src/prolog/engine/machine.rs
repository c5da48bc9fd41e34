//! The state of one Prolog machine.

use std::io::Write;

use super::arith::Evaluator;
use super::attributes::Wake;
use super::code::{CodeSpace, Pc, Slot, routines};
use super::collect::Schedule;
use super::database::Database;
use super::exception::Fault;
use super::globals::Globals;
use super::query::Suspended;
use super::stacks::{Choice, REGISTERS, Watcher};
use super::stored::Bag;
use super::tabling::Tables;
use super::{Context, Dialect, Error, Extensions, Flags, Module, Solver};
use crate::prolog::term::{Cell, Functor, Heap};
use crate::support::interrupt::Interrupt;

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

impl Default for Hooks {
    fn default() -> Self {
        Self {
            autoload: |_, _, _| Ok(()),
            library_names: Vec::new,
            warn: |_, line| drop(writeln!(std::io::stderr(), "{line}")),
        }
    }
}

/// A Prolog program and the state of its running queries.
pub struct Machine {
    pub heap: Heap,
    pub flags: Flags,
    pub evaluator: Evaluator,
    pub extensions: Extensions,
    pub interrupt: Interrupt,
    pub hooks: Hooks,

    /// The registers, then frames and the registers that choice points saved.
    pub(super) stack: Vec<Cell>,
    /// What a [`Slot`] is relative to: a constant for the registers, and the end of the current frame.
    pub(super) origins: [usize; 2],
    /// Where to go when the current predicate succeeds.
    pub(super) continuation: Pc,
    /// The number of choice points when the current predicate was called.
    pub(super) barrier: usize,
    pub(super) context: Context,
    /// The last instruction that called something or left the fast path.
    pub(super) site: Pc,
    /// A bound on the registers that any code uses.
    pub(super) registers_used: usize,

    /// Never empty.
    pub(super) choices: Vec<Choice>,
    pub(super) watchers: Vec<Watcher>,
    /// One more than the index of the newest choice point that has a watcher.
    pub(super) watched: usize,
    /// The heap below this address outlives the next failure, so changes to it are trailed.
    pub(super) heap_mark: usize,
    /// The stack below this index belongs to choice points.
    pub(super) stack_mark: usize,
    /// The alternative of a running guard, for which no choice point was made yet.
    pub(super) guard: Pc,
    pub(super) guard_trail: usize,

    /// What to undo: a variable to reset, a compound-tagged address to restore from `overwritten`, or an integer
    /// that is a solver's mark.
    pub(super) trail: Vec<Cell>,
    pub(super) overwritten: Vec<Cell>,
    /// The length of the trail just after the solver's last mark.
    pub(super) solver_marked: usize,
    pub(super) solver: Option<Box<dyn Solver>>,
    /// The attributed variables that were bound since the last wake-up.
    pub(super) pending: Vec<Wake>,

    /// How many calls may be made before the machine looks at interrupts, memory and woken goals.
    pub(super) fuel: u32,
    /// The calls made so far, plus the fuel.
    pub(super) fuel_granted: u64,
    pub(super) schedule: Schedule,

    pub(super) database: Database,
    pub(super) code: CodeSpace,
    pub(super) globals: Globals,
    pub(super) bags: Vec<Bag>,
    pub(super) tables: Tables,
    /// What each open query interrupted.
    pub(super) suspended: Vec<Suspended>,
    /// How many queries are looking for an answer, each inside the one before.
    pub(super) running_queries: usize,
    pub(super) fault: Option<Fault>,
    pub(super) tracing: bool,
    /// A buffer for copying terms.
    pub(super) scratch: Vec<Cell>,
}

impl Machine {
    /// A machine that knows only the control constructs. `dialect` is that of files and queries that name none.
    pub fn new(dialect: Dialect) -> Self {
        let mut heap = Heap::default();
        let evaluator = Evaluator::new(&mut heap.atoms);
        let mut machine = Self {
            heap,
            flags: Flags::new(dialect),
            evaluator,
            extensions: Extensions::default(),
            interrupt: Interrupt::default(),
            hooks: Hooks::default(),
            stack: vec![Cell::NIL; 2 * REGISTERS],
            origins: [Slot::REACH, REGISTERS],
            continuation: routines::answer(),
            barrier: 0,
            context: Context::new(Module::USER, dialect),
            site: Pc::NONE,
            registers_used: 0,
            choices: Vec::new(),
            watchers: Vec::new(),
            watched: 0,
            heap_mark: 0,
            stack_mark: 0,
            guard: Pc::NONE,
            guard_trail: 0,
            trail: Vec::new(),
            overwritten: Vec::new(),
            solver_marked: 0,
            solver: None,
            pending: Vec::new(),
            fuel: 0,
            fuel_granted: 0,
            schedule: Schedule::default(),
            database: Database::default(),
            code: CodeSpace::default(),
            globals: Globals::default(),
            bags: Vec::new(),
            tables: Tables::default(),
            suspended: Vec::new(),
            running_queries: 0,
            fault: None,
            tracing: false,
            scratch: Vec::new(),
        };
        machine.push_choice(routines::no_answer(), 0);
        machine.boot();
        machine
    }

    /// The module and the dialect of whoever called the running built-in.
    pub fn context(&self) -> Context {
        self.context
    }

    /// The context of files and queries that name no module and no dialect.
    pub fn user_context(&self) -> Context {
        Context::new(Module::USER, self.flags.dialect)
    }

    /// How many predicates were called, not counting the built-ins that run inline.
    pub fn inferences(&self) -> u64 {
        self.fuel_granted - u64::from(self.fuel)
    }

    /// Makes the next call look at interrupts, memory and woken goals.
    #[inline]
    pub(super) fn raise_alarm(&mut self) {
        self.fuel_granted -= u64::from(std::mem::take(&mut self.fuel));
    }
}
