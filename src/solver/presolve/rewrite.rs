//! Replacing subexpressions within one graph.

use ahash::AHashMap;

use crate::model::{Node, NodeId, Problem};

/// What becomes of the `nodes` that change, which must be listed operands first. `replace` gets each with the node that
/// it would be over its new operands, and may give an expression to take its place.
pub fn rewritten(
    problem: &mut Problem,
    nodes: &[NodeId],
    mut replace: impl FnMut(&mut Problem, NodeId, Node) -> Option<NodeId>,
) -> AHashMap<NodeId, NodeId> {
    let mut copies = AHashMap::new();
    for &id in nodes {
        let (old, copy) = (problem.graph.node(id), |operand| copies.get(&operand).copied().unwrap_or(operand));
        let node = match old {
            Node::Unary(function, x) => Node::Unary(function, copy(x)),
            Node::Binary(function, x, y) => Node::Binary(function, copy(x), copy(y)),
            Node::Var(_) | Node::Const(_) => old,
        };
        let new = replace(problem, id, node).unwrap_or_else(|| match node {
            Node::Unary(function, x) if node != old => problem.graph.unary(function, x),
            Node::Binary(function, x, y) if node != old => problem.graph.binary(function, x, y),
            _ => id,
        });
        copies.extend((new != id).then_some((id, new)));
    }
    copies
}

/// Puts the copies in the formulas and the objective.
pub fn redirect(problem: &mut Problem, copies: &AHashMap<NodeId, NodeId>) {
    let copy = |id: NodeId| copies.get(&id).copied().unwrap_or(id);
    problem.formulas.iter_mut().for_each(|formula| *formula = formula.map(&copy));
    problem.objective.iter_mut().for_each(|objective| objective.expression = copy(objective.expression));
}

/// The nodes under all formulas and the objective, operands first.
pub fn live_nodes(problem: &Problem) -> Vec<NodeId> {
    let mut roots: Vec<NodeId> = problem.objective.iter().map(|objective| objective.expression).collect();
    for formula in &problem.formulas {
        formula.for_each_comparison(&mut |_, left, right| roots.extend([left, right]));
    }
    problem.graph.nodes_under(roots)
}
