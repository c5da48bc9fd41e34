//! Taking the logarithm of a comparison of positive products.
//!
//! Past 709, `exp` is beyond every double, so `exp(2x) = exp(x)` cannot be refuted there. As `2x = x` it is linear. The
//! logarithm rises strictly, so every relation is kept. The rewriting is only made where an exponential leaves the range
//! of doubles, because it turns exact constants into enclosures.

use super::simplify::{Range, ranges};
use super::{Goal, Learnt};
use crate::domain::Rational;
use crate::interval::{Binary, Unary};
use crate::model::{Formula, Graph, LinearForm, Node, NodeId, Problem, Relation};
use crate::solver::contract::Empty;

/// A product with more factors than this is left alone.
const MAX_FACTORS: usize = 64;
/// Beyond this, or its reciprocal, a product of two values may leave the range of doubles.
const EXTREME: f64 = 1e150;

pub(super) fn run(problem: &mut Problem, goal: &Goal<'_>) -> Result<Learnt, Empty> {
    if problem.graph.nodes().iter().filter(|node| is_exponential(**node)).count() < 2 {
        return Ok(Learnt::default());
    }
    let ranges = ranges(problem);
    let mut is_extreme: Vec<bool> = Vec::with_capacity(ranges.len());
    for (&node, Range { values, .. }) in problem.graph.nodes().iter().zip(&ranges) {
        let overflows = is_exponential(node) && (values.hi() > EXTREME || values.lo() < 1.0 / EXTREME);
        is_extreme.push(overflows || node.operands().any(|operand| is_extreme[operand.index()]));
    }
    let (graph, mut has_restated) = (&mut problem.graph, false);
    let mut pending: Vec<&mut Formula> = problem.formulas.iter_mut().collect();
    while let Some(formula) = pending.pop() {
        match formula {
            Formula::And(parts) | Formula::Or(parts) => pending.extend(parts),
            Formula::Compare(Relation::Equal, ..) if !goal.has_exact_equations() => {}
            Formula::Compare(_, left, right) => {
                let sides = (is_extreme[left.index()] || is_extreme[right.index()]).then_some([*left, *right]);
                if let Some(logarithms) = sides.and_then(|sides| of_sides(graph, &ranges, sides)) {
                    ([*left, *right], has_restated) = (logarithms, true);
                }
            }
        }
    }
    Ok(Learnt::restated(has_restated))
}

fn is_exponential(node: Node) -> bool {
    matches!(node, Node::Unary(Unary::Exp, _) | Node::Binary(Binary::Pow, ..))
}

/// The logarithms of the positive and the negative term of `left - right`, if those are all, and are products of
/// positive factors of which two or more are exponentials.
fn of_sides(graph: &mut Graph, ranges: &[Range], [left, right]: [NodeId; 2]) -> Option<[NodeId; 2]> {
    let LinearForm { terms, constant } = LinearForm::of_difference(graph, left, right);
    let terms = terms.into_iter().map(|(atom, weight)| (Some(atom), weight));
    let mut terms: [_; 2] =
        terms.chain((!constant.is_zero()).then_some((None, constant))).collect::<Vec<_>>().try_into().ok()?;
    terms.sort_by_key(|term| term.1.is_negative());
    if !terms[0].1.is_positive() || !terms[1].1.is_negative() {
        return None;
    }
    let [first, second] =
        [0, 1].map(|at| terms[at].0.map_or(Some(Vec::new()), |product| factors(graph, ranges, product)));
    let sides = [first?, second?];
    if sides.iter().flatten().filter(|factor| is_exponential(graph.node(factor.0))).count() < 2 {
        return None;
    }
    Some([0, 1].map(|at| {
        let weight = graph.rational(terms[at].1.abs());
        let factors = sides[at].iter().cloned().chain([(weight, Rational::ONE)]);
        let terms = factors.map(|(factor, power)| (logarithm(graph, ranges, factor), power)).collect();
        LinearForm { terms, constant: Rational::ZERO }.build(graph)
    }))
}

/// Whether an expression is positive wherever it has a value.
fn is_positive(graph: &Graph, ranges: &[Range], id: NodeId) -> bool {
    let values = ranges[id.index()].values;
    match graph.node(id) {
        Node::Unary(Unary::Exp, _) => true,
        Node::Binary(Binary::Pow, base, _) if ranges[base.index()].values.lo() > 0.0 => true,
        _ => values.lo() > 0.0,
    }
}

/// A product as powers of positive factors.
fn factors(graph: &Graph, ranges: &[Range], product: NodeId) -> Option<Vec<(NodeId, Rational)>> {
    let (mut pending, mut found) = (vec![(product, Rational::ONE)], Vec::new());
    for _ in 0..2 * MAX_FACTORS {
        let Some((id, power)) = pending.pop() else { return Some(found) };
        match graph.node(id) {
            Node::Binary(Binary::Mul, x, y) => pending.extend([(x, power.clone()), (y, power)]),
            Node::Binary(Binary::Div, x, y) => pending.extend([(y, -&power), (x, power)]),
            Node::Unary(Unary::Powi(exponent), x) if ranges[x.index()].values.lo() >= 0.0 => {
                pending.push((x, &power * &i64::from(exponent).into()));
            }
            _ if is_positive(graph, ranges, id) => found.push((id, power)),
            _ => return None,
        }
    }
    None
}

fn logarithm(graph: &mut Graph, ranges: &[Range], factor: NodeId) -> NodeId {
    match graph.node(factor) {
        Node::Unary(Unary::Exp, exponent) => exponent,
        Node::Binary(Binary::Pow, base, exponent) if ranges[base.index()].values.lo() > 0.0 => {
            let base = graph.unary(Unary::Log, base);
            graph.binary(Binary::Mul, base, exponent)
        }
        _ => graph.unary(Unary::Log, factor),
    }
}
