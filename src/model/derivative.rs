//! Derivatives as expressions, by the chain rule.
//!
//! The derivative of each function comes from the table of functions, which writes it once for any [`Algebra`]. This
//! module makes the nodes of a graph such an algebra.

use std::cell::RefCell;
use std::ops::{Add, Div, Mul, Neg, Sub};

use ahash::AHashMap;

use super::{Graph, Node, NodeId};
use crate::domain::Rational;
use crate::interval::{Algebra, Binary, Unary};

/// The derivative of the last of some nodes, which list its operands first; none if it is zero. Over a box where the
/// expression is continuous and the derivative is defined, the derivative's range holds every slope.
pub fn derivative(graph: &mut Graph, nodes: &[NodeId], variable: NodeId) -> Option<NodeId> {
    let mut slopes = AHashMap::from([(variable, graph.rational(Rational::ONE))]);
    for &id in nodes {
        let mut sum = None;
        for (place, operand) in graph.node(id).operands().enumerate() {
            if let Some(&inner) = slopes.get(&operand)
                && let Some(outer) = partial(graph, id, place)
            {
                let term = graph.binary(Binary::Mul, outer, inner);
                sum = Some(sum.map_or(term, |sum| graph.binary(Binary::Add, sum, term)));
            }
        }
        slopes.extend(sum.map(|sum| (id, sum)));
    }
    slopes.get(nodes.last()?).copied()
}

/// The derivative of a node in its first or its second operand.
fn partial(graph: &mut Graph, id: NodeId, place: usize) -> Option<NodeId> {
    let (node, graph) = (graph.node(id), &RefCell::new(graph));
    let symbolic = |id| Symbolic { graph, id };
    let slope = match node {
        Node::Var(_) | Node::Const(_) => None,
        Node::Unary(function, x) => function.derivative(symbolic(x)),
        Node::Binary(function, x, y) if place == 0 => function.left_derivative(symbolic(x), symbolic(y)),
        Node::Binary(function, x, y) => function.right_derivative(symbolic(x), symbolic(y)),
    };
    slope.map(|slope| slope.id)
}

/// A node, with the graph in which operations on it build new ones.
#[derive(Clone, Copy)]
struct Symbolic<'a, 'graph> {
    graph: &'a RefCell<&'graph mut Graph>,
    id: NodeId,
}

impl Algebra for Symbolic<'_, '_> {
    fn number(self, value: f64) -> Self {
        let value = Rational::from_double(value).expect("the table has only finite numbers");
        Self { id: self.graph.borrow_mut().rational(value), ..self }
    }

    fn unary(self, function: Unary) -> Self {
        Self { id: self.graph.borrow_mut().unary(function, self.id), ..self }
    }

    fn binary(self, function: Binary, right: Self) -> Self {
        Self { id: self.graph.borrow_mut().binary(function, self.id, right.id), ..self }
    }

    fn known_positive(self) -> Self {
        self
    }

    fn abs_slope(self) -> Self {
        self.unary(Unary::Sign)
    }

    fn max_slope(self, other: Self) -> Self {
        self.number(0.5) * (self.number(1.0) + (self - other).unary(Unary::Sign))
    }
}

impl Neg for Symbolic<'_, '_> {
    type Output = Self;

    fn neg(self) -> Self {
        self.unary(Unary::Neg)
    }
}

macro_rules! operators {
    ($($operator:ident::$method:ident),*) => {$(
        impl $operator for Symbolic<'_, '_> {
            type Output = Self;

            fn $method(self, right: Self) -> Self {
                self.binary(Binary::$operator, right)
            }
        }
    )*};
}

operators!(Add::add, Sub::sub, Mul::mul, Div::div);
