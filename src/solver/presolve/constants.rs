//! A number that is only enclosed, and is said to equal a fraction, is that fraction in all the other formulas.
//!
//! Minibex's interval constants are such numbers. The equation itself stays, since nothing shows that it is true.

use ahash::AHashMap;

use super::{Goal, Learnt};
use crate::model::{Formula, Graph, NodeId, Problem, Relation, Substitute};
use crate::solver::contract::Empty;

pub(super) fn run(problem: &mut Problem, goal: &Goal<'_>) -> Result<Learnt, Empty> {
    let Problem { graph, formulas, objective, .. } = problem;
    let values: AHashMap<NodeId, NodeId> = formulas.iter().filter_map(|formula| pin(graph, formula)).collect();
    if values.is_empty() || !goal.has_exact_equations() {
        return Ok(Learnt::default());
    }
    // The copies go into the same graph. A node that depends on no such number is its own copy.
    let old = graph.clone();
    let is_affected = old.depending_on(|id| values.contains_key(&id));
    let copies = graph.import_with(&old, |_, id| {
        values.get(&id).copied().or((!is_affected[id.index()]).then_some(id)).map(Substitute::New)
    });
    for formula in formulas.iter_mut().filter(|formula| pin(&old, formula).is_none()) {
        *formula = formula.map(&|id| copies[id.index()]);
    }
    objective.iter_mut().for_each(|objective| objective.expression = copies[objective.expression.index()]);
    Ok(Learnt::default())
}

/// The enclosed number and the fraction that a formula equates.
fn pin(graph: &Graph, formula: &Formula) -> Option<(NodeId, NodeId)> {
    let &Formula::Compare(Relation::Equal, left, right) = formula else { return None };
    match [graph.as_constant(left)?, graph.as_constant(right)?].map(|constant| constant.exact.is_some()) {
        [false, true] => Some((left, right)),
        [true, false] => Some((right, left)),
        _ => None,
    }
}
