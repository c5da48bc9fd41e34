//! What the built-ins that search on the store share: taking a step, the memory limit, and the errors.

use super::state::{Bridge, Fault, Told};
use crate::prolog::engine::{Error, Machine, Next};
use crate::solver::backtrack::Halt;
use crate::store::{Sort, Store};

/// The terms may be mostly garbage, so a search may always take one part in this many of the memory limit.
const LEAST_SHARE: usize = 4;

/// Runs one step of a search that keeps marks of its own in the store, and binds what its answer fixes.
///
/// The solver is not touched, since backtracking into the search must leave those marks alone. The built-in touches it
/// before its choice point is made.
pub(super) fn search_step(machine: &mut Machine, step: impl FnOnce(&mut Bridge) -> Told<Next>) -> Result<Next, Error> {
    machine.with_solver(|bridge: &mut Bridge, machine| {
        let next = match step(bridge) {
            Ok(next) => next,
            Err(fault) => return Fault::outcome(Err(fault)).map(|_| Next::Done),
        };
        Ok(Next::candidate(Fault::outcome(bridge.propagate(machine))?, next == Next::Last))
    })
}

/// The bytes that the memory limit leaves for the store and a search on it.
pub(super) fn room_for_search(machine: &Machine) -> usize {
    let (limit, store) =
        (machine.flags.memory_limit, machine.solver::<Bridge>().map_or(0, |bridge| bridge.store.bytes()));
    limit.saturating_sub(machine.memory_used().saturating_sub(store)).max(limit / LEAST_SHARE)
}

/// What a goal does when its search has halted.
pub(super) fn fault_of(halt: Halt, store: &Store) -> Fault {
    let cause = match halt {
        Halt::Store(failure) => return failure.into(),
        Halt::OutOfMemory => return Error::from(crate::solver::Halt::OutOfMemory).into(),
        Halt::UnknownCost => "labelling the variables does not give the objective a value",
        Halt::Infinite(var) => match store.sort(var) {
            Sort::Open => "a variable has no domain, so it cannot be labelled; give it a finite one with in/2",
            Sort::Real => {
                "a real variable has an infinite domain, so it cannot be labelled; use solve, sample or split"
            }
            Sort::Integer => "an integer variable has an infinite domain, so it cannot be labelled; give it bounds",
            Sort::Symbol => {
                "a variable's symbols have not been listed, so its domain is infinite and cannot be labelled"
            }
        },
    };
    Error::instantiation().because(cause).into()
}
