//! Collecting the multiples of each logarithm in an objective.
//!
//! A free energy or a divergence is written as a sum of terms like `x ln(x/s)`. With each quotient split, the multiples
//! of `ln x` and of `ln s` often cancel nearly whole. Intervals would give each of them its own error, so collecting
//! them can make bounds many times tighter. The objective is rewritten only if something does cancel.
//!
//! A quotient is split only if neither part can be negative, and then its logarithm has a value just where theirs have.
//! A term that may lack a value stays, times zero.

use std::collections::BTreeMap;

use super::simplify::{Range, ranges};
use super::{Goal, Learnt};
use crate::domain::Rational;
use crate::interval::{Binary, Unary};
use crate::model::{Graph, LinearForm, Node, NodeId, Problem};
use crate::solver::contract::Empty;

/// A term with more nodes, written out as a tree, is left alone. That keeps the pass linear.
const MAX_SIZE: u32 = 200;

/// For the argument of each logarithm, the weight of each atom that multiplies it. None stands for 1.
type Multiples = BTreeMap<NodeId, BTreeMap<Option<NodeId>, Rational>>;

pub(super) fn run(problem: &mut Problem, _: &Goal<'_>) -> Result<Learnt, Empty> {
    let has_logarithms = problem.graph.nodes().iter().any(|node| matches!(node, Node::Unary(Unary::Log, _)));
    let Some(objective) = problem.objective.filter(|_| has_logarithms) else { return Ok(Learnt::default()) };
    let ranges = ranges(problem);
    let (graph, mut sizes) = (&mut problem.graph, Vec::<u32>::with_capacity(ranges.len()));
    for node in graph.nodes() {
        sizes.push(node.operands().fold(1, |size: u32, operand| size.saturating_add(sizes[operand.index()])));
    }
    let LinearForm { terms, constant } = LinearForm::of(graph, objective.expression);
    let (mut multiples, mut kept, mut rests, mut cancels) = (Multiples::new(), Vec::new(), Vec::new(), false);
    for (term, weight) in terms {
        let is_open = sizes[term.index()] <= MAX_SIZE && !weight.is_zero();
        let Some((factor, sum)) = is_open.then(|| as_product(graph, term)).flatten() else {
            kept.push((term, weight));
            continue;
        };
        let (mut rest, factors) = (LinearForm { terms: Vec::new(), ..sum }, atoms(graph, factor));
        for (atom, own) in sum.terms {
            let Node::Unary(Unary::Log, argument) = graph.node(atom) else {
                rest.terms.push((atom, own));
                continue;
            };
            for (argument, power) in split(graph, &ranges, argument) {
                for (factor, share) in &factors {
                    let total = multiples.entry(argument).or_default().entry(*factor).or_default();
                    let part = &(&weight * &own) * &(share * &power.into());
                    cancels |= (&*total * &part).is_negative();
                    *total = &*total + &part;
                }
            }
        }
        kept.extend((!ranges[term.index()].is_total).then_some((term, Rational::ZERO)));
        rests.extend((rest != LinearForm::default()).then_some((factor, rest, weight)));
    }
    if cancels {
        for (factor, rest, weight) in rests {
            let rest = rest.build(graph);
            kept.push((graph.binary(Binary::Mul, factor, rest), weight));
        }
        kept.extend(multiples.into_iter().filter_map(|(argument, weights)| collected(graph, argument, weights)));
        let expression = LinearForm { terms: kept, constant }.build(graph);
        problem.objective.iter_mut().for_each(|objective| objective.expression = expression);
    }
    Ok(Learnt::restated(cancels))
}

/// A term as a factor times a sum that has a logarithm among its atoms.
fn as_product(graph: &Graph, term: NodeId) -> Option<(NodeId, LinearForm)> {
    let Node::Binary(Binary::Mul, x, y) = graph.node(term) else { return None };
    let [left, right] = [x, y].map(|side| LinearForm::of(graph, side));
    let has_logarithm =
        |form: &LinearForm| form.terms.iter().any(|term| matches!(graph.node(term.0), Node::Unary(Unary::Log, _)));
    match (has_logarithm(&left), has_logarithm(&right)) {
        (false, true) => Some((x, right)),
        (true, false) => Some((y, left)),
        _ => None,
    }
}

/// The atoms of an expression that have a weight.
fn atoms(graph: &Graph, expression: NodeId) -> BTreeMap<Option<NodeId>, Rational> {
    let LinearForm { terms, constant } = LinearForm::of(graph, expression);
    let terms = terms.into_iter().map(|(atom, weight)| (Some(atom), weight));
    terms.chain([(None, constant)]).filter(|term| !term.1.is_zero()).collect()
}

/// An argument as a product of powers.
fn split(graph: &Graph, ranges: &[Range], argument: NodeId) -> Vec<(NodeId, i64)> {
    match graph.node(argument) {
        Node::Binary(Binary::Div, x, y) if [x, y].iter().all(|part| ranges[part.index()].values.lo() >= 0.0) => {
            vec![(x, 1), (y, -1)]
        }
        _ => vec![(argument, 1)],
    }
}

/// All multiples of one logarithm as a weighted term, unless they cancel. A multiple of `u ln u` is written as such,
/// since that is bounded as one function.
fn collected(
    graph: &mut Graph,
    argument: NodeId,
    mut weights: BTreeMap<Option<NodeId>, Rational>,
) -> Option<(NodeId, Rational)> {
    weights.retain(|_, weight| !weight.is_zero());
    let (own, logarithm) = (atoms(graph, argument), graph.unary(Unary::Log, argument));
    let (first, weight) = weights.first_key_value()?;
    let ratio = own.get(first).map(|own| weight / own).filter(|ratio| {
        own.iter()
            .map(|(atom, own)| (*atom, own * ratio))
            .eq(weights.iter().map(|(atom, weight)| (*atom, weight.clone())))
    });
    let (factor, ratio) = ratio.map(|ratio| (argument, ratio)).unwrap_or_else(|| {
        let constant = weights.remove(&None).unwrap_or_default();
        let terms = weights.into_iter().filter_map(|(atom, weight)| Some((atom?, weight))).collect();
        (LinearForm { terms, constant }.build(graph), Rational::ONE)
    });
    Some((graph.binary(Binary::Mul, factor, logarithm), ratio))
}
