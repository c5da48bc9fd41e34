//! The part of a proof that lies outside the searched component.

use super::optimise::find_solution;
use super::{Options, Question};
use crate::store::{Exported, Outcome, Store, VarId};

const MAX_BOXES: u64 = 2000;

/// Whether the constraints that propagation has cut loose from some variables are proven to have a solution. It fails
/// if they are proven to have none.
pub fn prove_severed(store: &Store, vars: &[VarId], options: &Options) -> Outcome<bool> {
    let severed = store.severed_from(vars);
    if severed.is_empty() {
        return Ok(true);
    }
    let Exported { model, stated, .. } = store.export(&severed);
    Ok(find_solution(Question { model, stated }, options, MAX_BOXES)?.is_some())
}
