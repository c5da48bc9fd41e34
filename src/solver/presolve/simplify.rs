//! Dropping the comparisons that one evaluation decides, and the connectives that this leaves idle.

use super::{Goal, Learnt};
use crate::interval::{Interval, Regularity};
use crate::model::{Formula, Node, NodeId, Problem, Relation};
use crate::solver::contract::Empty;

pub(super) fn run(problem: &mut Problem, goal: &Goal<'_>) -> Result<Learnt, Empty> {
    let ranges = ranges(problem);
    let has_no_value =
        problem.objective.is_some_and(|objective| ranges[objective.expression.index()].values.is_empty());
    if has_no_value || problem.variables.iter().any(|variable| variable.domain.is_empty()) {
        return Err(Empty);
    }
    for formula in std::mem::take(&mut problem.formulas) {
        match simplified(formula, &|relation, sides| decide(problem, &ranges, relation, sides, goal.options.relax)) {
            Formula::Or(parts) if parts.is_empty() => return Err(Empty),
            formula => problem.require(formula),
        }
    }
    Ok(Learnt::default())
}

/// What an expression does over the stated domains.
#[derive(Clone, Copy)]
pub struct Range {
    pub values: Interval,
    /// Whether it has a value at every point.
    pub is_total: bool,
}

/// The range of every node. Narrowed domains would not do: a formula may be all that narrowed them.
pub fn ranges(Problem { graph, variables, .. }: &Problem) -> Vec<Range> {
    let mut ranges: Vec<Range> = Vec::with_capacity(graph.nodes().len());
    for &node in graph.nodes() {
        let of = |operand: NodeId| ranges[operand.index()].values;
        let (values, regularity) = match node {
            Node::Var(index) => (variables[index].stated().hull(), Regularity::Defined),
            Node::Const(id) => (graph.constant(id).enclosure, Regularity::Defined),
            Node::Unary(function, x) => (function.forward_hull(of(x)).interval, function.regularity(of(x))),
            Node::Binary(function, x, y) => {
                (function.forward_hull(of(x), of(y)).interval, function.regularity(of(x), of(y)))
            }
        };
        let is_own_total = regularity >= Regularity::Defined && !values.is_empty();
        let is_total = is_own_total && node.operands().all(|operand| ranges[operand.index()].is_total);
        ranges.push(Range { values, is_total });
    }
    ranges
}

/// Whether a comparison holds everywhere, or nowhere, if one of those is plain.
fn decide(problem: &Problem, ranges: &[Range], relation: Relation, sides: [NodeId; 2], relax: f64) -> Option<bool> {
    let [left, right] = sides.map(|side| ranges[side.index()]);
    let difference = match sides.map(|side| problem.graph.as_rational(side)) {
        _ if left.values.is_empty() || right.values.is_empty() => return Some(false),
        [Some(left), Some(right)] => (left - right).enclosure(),
        _ if sides[0] == sides[1] => Interval::ZERO,
        _ => left.values - right.values,
    };
    let (sometimes, always) = match relation {
        Relation::NotEqual => (difference != Interval::ZERO, !difference.contains(0.0)),
        _ => {
            let slack = if relation == Relation::Equal { relax } else { 0.0 };
            let allowed = relation.reach(Interval::closed(-slack, slack));
            (difference.meets(allowed), difference.is_subset(allowed))
        }
    };
    if sometimes { (always && left.is_total && right.is_total).then_some(true) } else { Some(false) }
}

/// An empty conjunction is true, and an empty disjunction false.
fn simplified(formula: Formula, decide: &impl Fn(Relation, [NodeId; 2]) -> Option<bool>) -> Formula {
    let truth = |holds| if holds { Formula::And(Vec::new()) } else { Formula::Or(Vec::new()) };
    let (parts, is_conjunction) = match formula {
        Formula::Compare(relation, left, right) => return decide(relation, [left, right]).map_or(formula, truth),
        Formula::And(parts) => (parts, true),
        Formula::Or(parts) => (parts, false),
    };
    let mut kept = Vec::with_capacity(parts.len());
    for part in parts {
        match (simplified(part, decide), is_conjunction) {
            (Formula::And(inner), true) | (Formula::Or(inner), false) => kept.extend(inner),
            (Formula::And(inner) | Formula::Or(inner), _) if inner.is_empty() => return truth(!is_conjunction),
            (part, _) => kept.push(part),
        }
    }
    <[Formula; 1]>::try_from(kept).map_or_else(if is_conjunction { Formula::And } else { Formula::Or }, |[only]| only)
}
