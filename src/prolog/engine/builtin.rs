//! Predicates written in Rust.
//!
//! A built-in gets the machine and its dereferenced arguments. No cell moves while it runs, even if it runs a query,
//! but it must keep none afterwards. [`Machine::context`] tells who called it.

use super::{Error, Machine};
use crate::prolog::term::{Atom, Cell};

/// Success, failure or an exception.
pub type Outcome = Result<bool, Error>;

/// What a built-in with several solutions found this time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Next {
    /// A solution, and there may be more.
    More,
    /// The last solution.
    Last,
    /// This candidate failed: undo its bindings and ask again.
    Retry,
    /// There are no more.
    Done,
}

impl Next {
    /// The step for a candidate that `matched` or did not.
    pub fn candidate(matched: bool, is_last: bool) -> Self {
        match (matched, is_last) {
            (true, false) => Self::More,
            (true, true) => Self::Last,
            (false, false) => Self::Retry,
            (false, true) => Self::Done,
        }
    }
}

/// The state of a built-in with several solutions, which is dropped when its choice point goes.
///
/// It must hold no cell that points into the heap, since the collector moves those: the arguments come anew each
/// time. A closure of the right shape is one too.
pub trait Solutions {
    /// Finds the next solution. The bindings and constraints of the one before have been undone.
    fn next(&mut self, machine: &mut Machine, args: &[Cell]) -> Result<Next, Error>;

    /// Visits the atoms that only this state may hold, so that they are not collected.
    fn each_atom(&self, _visit: &mut dyn FnMut(Atom)) {}
}

impl<F: FnMut(&mut Machine, &[Cell]) -> Result<Next, Error>> Solutions for F {
    fn next(&mut self, machine: &mut Machine, args: &[Cell]) -> Result<Next, Error> {
        self(machine, args)
    }
}

/// How a built-in that may have several solutions goes on.
pub enum Start {
    /// It has already succeeded once, or failed.
    Decided(bool),
    /// Its solutions come one by one from this state.
    Solutions(Box<dyn Solutions>),
    /// It continues as this goal, called in [`Machine::context`].
    Goal(Cell),
    /// It unifies the first term with each item of the second, a proper list, in turn.
    Member(Cell, Cell),
}

impl Start {
    /// Solutions from a closure.
    pub fn each(next: impl FnMut(&mut Machine, &[Cell]) -> Result<Next, Error> + 'static) -> Self {
        Self::Solutions(Box::new(next))
    }
}

/// The code of a built-in.
#[derive(Clone, Copy)]
pub enum Native {
    Deterministic(fn(&mut Machine, &[Cell]) -> Outcome),
    Nondeterministic(fn(&mut Machine, &[Cell]) -> Result<Start, Error>),
    Routine(Routine),
}

/// A predicate that is part of the emulator.
#[derive(Clone, Copy)]
pub enum Routine {
    /// `call/N`.
    Call,
    Catch,
    CallCleanup,
    /// Runs the clauses of a tabled predicate.
    CallUnwrapped,
    /// Calls a goal whose ports the tracer is already showing.
    CallUntraced,
}

/// Which programs may call a built-in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Audience {
    Everyone,
    /// It posts constraints, so a control program may not call it.
    Logic,
    /// Only a control program may call it.
    Control,
}

/// One row of a table of built-ins.
pub struct Builtin {
    pub name: &'static str,
    /// One mode for each argument, such as `+Atom, -Length`. Equations written inside a `:Goal` are expanded.
    pub modes: &'static str,
    /// One line for `help/1`.
    pub help: &'static str,
    pub audience: Audience,
    pub native: Native,
}

impl Builtin {
    /// A built-in with at most one solution.
    pub const fn det(
        name: &'static str,
        modes: &'static str,
        help: &'static str,
        run: fn(&mut Machine, &[Cell]) -> Outcome,
    ) -> Self {
        Self { name, modes, help, audience: Audience::Everyone, native: Native::Deterministic(run) }
    }

    /// A built-in that may have several solutions, or continue as a goal.
    pub const fn nondet(
        name: &'static str,
        modes: &'static str,
        help: &'static str,
        start: fn(&mut Machine, &[Cell]) -> Result<Start, Error>,
    ) -> Self {
        Self { name, modes, help, audience: Audience::Everyone, native: Native::Nondeterministic(start) }
    }

    /// A built-in that the emulator runs itself.
    pub const fn routine(name: &'static str, modes: &'static str, help: &'static str, routine: Routine) -> Self {
        Self { name, modes, help, audience: Audience::Everyone, native: Native::Routine(routine) }
    }

    /// Makes a call from a control program an error.
    pub const fn logic_only(self) -> Self {
        Self { audience: Audience::Logic, ..self }
    }

    /// Makes a call from a logic program an error.
    pub const fn control_only(self) -> Self {
        Self { audience: Audience::Control, ..self }
    }

    /// The mode of each argument.
    pub fn argument_modes(&self) -> impl Iterator<Item = &'static str> {
        self.modes.split_terminator(',').map(str::trim)
    }

    /// The number of arguments.
    pub fn arity(&self) -> usize {
        self.argument_modes().count()
    }
}
