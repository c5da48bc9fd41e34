//! Rewriting expressions: substitution, and solving an equation for a variable.

use ahash::{AHashMap, AHashSet};

use crate::domain::{Domain, Rational};
use crate::interval::{Binary, Continuity, Interval, Unary};
use crate::model::{Formula, Graph, Node, NodeId, Relation, Variable};

/// The compared expressions of some formulas.
pub fn sides_of<'a>(formulas: impl IntoIterator<Item = &'a Formula>) -> Vec<NodeId> {
    let mut sides = Vec::new();
    for formula in formulas {
        formula.for_each_comparison(&mut |_, left, right| sides.extend([left, right]));
    }
    sides
}

/// The variables among some nodes.
pub fn variables_among(graph: &Graph, nodes: &[NodeId]) -> Vec<usize> {
    let index = |&id: &NodeId| if let Node::Var(index) = graph.node(id) { Some(index) } else { None };
    let mut variables: Vec<usize> = nodes.iter().filter_map(index).collect();
    variables.sort_unstable();
    variables
}

/// Extends a table of replacements to the expressions under `roots` that hold a replaced one.
pub fn substitute(graph: &mut Graph, roots: &[NodeId], table: &mut AHashMap<NodeId, NodeId>) {
    for id in graph.nodes_under(roots.iter().copied()) {
        let node = graph.node(id);
        if !table.contains_key(&id) && node.operands().any(|operand| table.contains_key(&operand)) {
            let new = |operand: NodeId| table.get(&operand).copied().unwrap_or(operand);
            let rebuilt = match node {
                Node::Unary(function, x) => graph.unary(function, new(x)),
                Node::Binary(function, x, y) => graph.binary(function, new(x), new(y)),
                Node::Var(_) | Node::Const(_) => id,
            };
            table.insert(id, rebuilt);
        }
    }
}

/// Puts `new` for `old` throughout some formulas.
pub fn replace(graph: &mut Graph, formulas: &mut [Formula], old: NodeId, new: NodeId) {
    let mut table = AHashMap::from([(old, new)]);
    substitute(graph, &sides_of(&*formulas), &mut table);
    for formula in formulas {
        *formula = formula.map(&|id| table.get(&id).copied().unwrap_or(id));
    }
}

/// Says that an expression lies in a domain.
fn within(graph: &mut Graph, node: NodeId, domain: &Domain) -> Formula {
    let mut piece = |piece: &Interval| {
        let ends = [
            (piece.lo(), if piece.lo_open() { Relation::Greater } else { Relation::GreaterOrEqual }),
            (piece.hi(), if piece.hi_open() { Relation::Less } else { Relation::LessOrEqual }),
        ];
        let bound =
            |(end, relation)| Some(Formula::Compare(relation, node, graph.rational(Rational::from_double(end)?)));
        Formula::And(ends.into_iter().filter_map(bound).collect())
    };
    match domain.pieces() {
        [only] => piece(only),
        pieces => Formula::Or(pieces.iter().map(piece).collect()),
    }
}

/// Says that an expression has a value that a variable may take.
pub fn membership(graph: &mut Graph, node: NodeId, variable: &Variable) -> Formula {
    let whole = variable.integer.then(|| Formula::Compare(Relation::Equal, graph.unary(Unary::Floor, node), node));
    Formula::And([within(graph, node, &variable.domain)].into_iter().chain(whole).collect())
}

/// The expression that `unknown` equals exactly where `left = right`, and the number of functions undone to get it.
/// The unknown must occur once, under functions that can be undone without a case split.
pub fn solve_for(graph: &mut Graph, unknown: NodeId, left: NodeId, right: NodeId) -> Option<(NodeId, usize)> {
    let mut holders = AHashSet::from([unknown]);
    for id in graph.nodes_under([left, right]) {
        if graph.node(id).operands().any(|operand| holders.contains(&operand)) {
            holders.insert(id);
        }
    }
    let pick = |x: NodeId, y: NodeId| match (holders.contains(&x), holders.contains(&y)) {
        (true, false) => Some((x, y)),
        (false, true) => Some((y, x)),
        _ => None,
    };
    let ((mut side, mut value), mut steps) = (pick(left, right)?, 0);
    while side != unknown {
        steps += 1;
        (side, value) = match graph.node(side) {
            Node::Unary(Unary::Neg, x) => (x, graph.unary(Unary::Neg, value)),
            Node::Unary(Unary::Exp, x) => (x, graph.unary(Unary::Log, value)),
            Node::Unary(Unary::Log, x) => (x, graph.unary(Unary::Exp, value)),
            Node::Binary(function, x, y) => {
                let (holder, other) = pick(x, y)?;
                let is_factor = graph.as_constant(other).is_some_and(|c| !c.enclosure.contains(0.0));
                let undone = match function {
                    Binary::Add => graph.binary(Binary::Sub, value, other),
                    Binary::Sub if holder == x => graph.binary(Binary::Add, value, other),
                    Binary::Sub => graph.binary(Binary::Sub, other, value),
                    Binary::Mul if is_factor => graph.binary(Binary::Div, value, other),
                    Binary::Div if is_factor && holder == x => graph.binary(Binary::Mul, value, other),
                    _ => return None,
                };
                (holder, undone)
            }
            _ => return None,
        };
    }
    Some((value, steps))
}

/// Whether a node is continuous wherever it is defined.
pub fn has_no_jump(node: Node) -> bool {
    match node {
        Node::Var(_) | Node::Const(_) => true,
        Node::Unary(function, _) => function.facts().continuity != Continuity::Jumps,
        Node::Binary(function, ..) => function.facts().continuity != Continuity::Jumps,
    }
}
