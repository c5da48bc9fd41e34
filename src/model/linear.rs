//! Reading an expression of a graph as a sum of multiples.
//!
//! Sums, differences, and products and quotients by rational constants are taken apart. Whatever else is met is an
//! *atom*: a variable, or a nonlinear expression that the reader treats as one more unknown.

use std::collections::BTreeMap;

use super::{Graph, Node, NodeId};
use crate::domain::Rational;
use crate::interval::{Binary, Unary};

/// A product whose weight is already this long stays an atom, so that reading stays quick.
const MAX_WEIGHT_BITS: u64 = 8192;

/// A constant plus multiples of atoms.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct LinearForm {
    /// In the order of the graph. A weight may be zero: such an atom has cancelled, but must still have a value.
    pub terms: Vec<(NodeId, Rational)>,
    /// What is left when every atom is zero.
    pub constant: Rational,
}

impl LinearForm {
    /// The form of one expression.
    pub fn of(graph: &Graph, expression: NodeId) -> Self {
        Self::read(graph, BTreeMap::from([(expression, Rational::ONE)]))
    }

    /// The form of `left - right`.
    pub fn of_difference(graph: &Graph, left: NodeId, right: NodeId) -> Self {
        let mut weights = BTreeMap::from([(left, Rational::ONE)]);
        add(&mut weights, right, &Rational::from(-1));
        Self::read(graph, weights)
    }

    /// Passes each weight down from the highest node, so that a shared part is read once.
    fn read(graph: &Graph, mut weights: BTreeMap<NodeId, Rational>) -> Self {
        let mut form = Self::default();
        while let Some((id, weight)) = weights.pop_last() {
            let number = |operand| graph.as_rational(operand).filter(|_| weight.bits() < MAX_WEIGHT_BITS);
            let multiple = match graph.node(id) {
                Node::Unary(Unary::Neg, x) => Some((x, -&weight)),
                Node::Binary(function @ (Binary::Add | Binary::Sub), x, y) => {
                    add(&mut weights, y, &if function == Binary::Add { weight.clone() } else { -&weight });
                    Some((x, weight.clone()))
                }
                Node::Binary(Binary::Mul, x, y) => {
                    [(x, y), (y, x)].into_iter().find_map(|(x, y)| Some((x, &weight * number(y)?)))
                }
                Node::Binary(Binary::Div, x, y) => number(y).filter(|y| !y.is_zero()).map(|y| (x, &weight / y)),
                _ => None,
            };
            match (multiple, graph.as_rational(id)) {
                (Some((operand, weight)), _) => add(&mut weights, operand, &weight),
                (None, Some(value)) => form.constant = &form.constant + &(&weight * value),
                (None, None) => form.terms.push((id, weight)),
            }
        }
        form.terms.reverse();
        form
    }

    /// The variables with their coefficients, none zero, if every atom is a variable.
    pub fn over_variables(&self, graph: &Graph) -> Option<Vec<(usize, Rational)>> {
        let mut terms = Vec::with_capacity(self.terms.len());
        for (atom, weight) in &self.terms {
            let Node::Var(variable) = graph.node(*atom) else { return None };
            terms.extend((!weight.is_zero()).then(|| (variable, weight.clone())));
        }
        Some(terms)
    }

    /// The form times a number.
    pub fn scaled(mut self, factor: &Rational) -> Self {
        self.terms.iter_mut().map(|term| &mut term.1).chain([&mut self.constant]).for_each(|own| *own = &*own * factor);
        self
    }

    /// The form as an expression.
    pub fn build(&self, graph: &mut Graph) -> NodeId {
        self.terms.iter().fold(graph.rational(self.constant.clone()), |sum, (atom, weight)| {
            let weight = graph.rational(weight.clone());
            let term = graph.binary(Binary::Mul, weight, *atom);
            graph.binary(Binary::Add, sum, term)
        })
    }
}

fn add(weights: &mut BTreeMap<NodeId, Rational>, id: NodeId, weight: &Rational) {
    let sum = weights.entry(id).or_default();
    *sum = &*sum + weight;
}
