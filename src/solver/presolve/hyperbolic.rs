//! Writing `cosh` and `sinh` as exponentials where their growth cancels.
//!
//! From `x = 19` on, `cosh(x)` and `sinh(x)` are the same double, so nothing can be learnt of their difference. As
//! `exp(-x)` it is harmless. The rewriting is made in a sum whose terms in `exp(u)` or in `exp(-u)` add up to zero.

use std::collections::BTreeMap;

use super::{Goal, Learnt};
use crate::domain::Rational;
use crate::interval::Unary;
use crate::model::{Formula, Graph, LinearForm, Node, NodeId, Problem};
use crate::solver::contract::Empty;

pub(super) fn run(problem: &mut Problem, _: &Goal<'_>) -> Result<Learnt, Empty> {
    let Problem { graph, formulas, objective, .. } = problem;
    if !graph.nodes().iter().any(|node| matches!(node, Node::Unary(Unary::Sinh | Unary::Cosh, _))) {
        return Ok(Learnt::default());
    }
    let (mut pending, mut has_restated): (Vec<&mut Formula>, _) = (formulas.iter_mut().collect(), false);
    while let Some(formula) = pending.pop() {
        match formula {
            Formula::And(parts) | Formula::Or(parts) => pending.extend(parts),
            Formula::Compare(_, left, right) => {
                if let Some(difference) = cancelled(graph, LinearForm::of_difference(graph, *left, *right)) {
                    (*left, *right, has_restated) = (difference, graph.rational(Rational::ZERO), true);
                }
            }
        }
    }
    if let Some(objective) = objective
        && let Some(expression) = cancelled(graph, LinearForm::of(graph, objective.expression))
    {
        (objective.expression, has_restated) = (expression, true);
    }
    Ok(Learnt::restated(has_restated))
}

/// The weights of `exp(u)` and `exp(-u)` in some terms of a sum, and the places of those.
#[derive(Default)]
struct Group {
    weights: [Rational; 2],
    places: Vec<usize>,
    is_hyperbolic: bool,
}

/// The sum without the growth that cancels in it, if any does. A term whose weight becomes zero stays, so that its
/// argument must still have a value.
fn cancelled(graph: &mut Graph, mut form: LinearForm) -> Option<NodeId> {
    let mut groups = BTreeMap::<NodeId, Group>::new();
    for (place, (atom, weight)) in form.terms.iter().enumerate().filter(|(_, term)| !term.1.is_zero()) {
        let Node::Unary(function, argument) = graph.node(*atom) else { continue };
        let (argument, halves) = match (function, graph.node(argument)) {
            (Unary::Exp, Node::Unary(Unary::Neg, inner)) => (inner, [0, 2]),
            (Unary::Exp, _) => (argument, [2, 0]),
            (Unary::Cosh, _) => (argument, [1, 1]),
            (Unary::Sinh, _) => (argument, [1, -1]),
            _ => continue,
        };
        let group = groups.entry(argument).or_default();
        group.weights = [0, 1].map(|at| &group.weights[at] + &(weight * &Rational::ratio(halves[at], 2)));
        group.places.push(place);
        group.is_hyperbolic |= function != Unary::Exp;
    }
    groups.retain(|_, group| group.is_hyperbolic && group.weights.iter().any(Rational::is_zero));
    for (&argument, Group { weights, places, .. }) in &groups {
        places.iter().for_each(|&place| form.terms[place].1 = Rational::ZERO);
        let arguments = [argument, graph.unary(Unary::Neg, argument)];
        form.terms.extend([0, 1].map(|at| (graph.unary(Unary::Exp, arguments[at]), weights[at].clone())));
    }
    (!groups.is_empty()).then(|| form.build(graph))
}
