//! The part of a proof that lies outside the searched component.

use super::{Existence, Options, find_solution};
use crate::store::{Failure, Outcome, Store, VarId};

const MAX_BOXES: u64 = 2000;

/// Whether the constraints that propagation has cut loose from some variables are proven to have a solution. It fails
/// if they are proven to have none.
pub fn prove_severed(store: &Store, vars: &[VarId], options: &Options) -> Outcome<bool> {
    let severed = store.severed_from(vars);
    if severed.is_empty() {
        return Ok(true);
    }
    match find_solution(store.export(&severed).problem, options, MAX_BOXES) {
        Ok(Existence::Refuted) => Err(Failure::Empty),
        Err(super::Halt::Stopped(stop)) => Err(stop.into()),
        found => Ok(matches!(found, Ok(Existence::Found(_)))),
    }
}
