//! Finding what tends to zero or to infinity in a box.
//!
//! Nothing here needs to be complete, and any choice is sound: a [`Source`] is just a quantity that has a value at every
//! solution, together with exact statements of how some nodes depend on it.

use super::growth::image;
use crate::domain::Rational;
use crate::interval::{Binary, Interval, Unary};
use crate::model::{Exactly, Graph, LinearForm, Node, NodeId};
use crate::solver::numeric::Span;
use crate::solver::proof::likely_value;

/// Only so many divisors and exponents are followed up, and a limit has only so many sources.
const MAX_SEEDS: usize = 64;
const MAX_LIMITS: usize = 6;
const MAX_SOURCES: usize = 3;
/// The search for the factors that make a divisor vanish visits at most this many nodes.
const MAX_DESCENT: usize = 64;
/// A quantity may vanish when its greatest size is this many times its least, or is below the second.
const VANISHING_RATIO: f64 = 2.0;
const TINY: f64 = 1e-4;
/// An exponent is large from here on, and a variable under it counts if it can pass the second.
const LARGE_EXPONENT: f64 = 30.0;
const LARGE_VARIABLE: f64 = 3.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Towards {
    Zero,
    Infinity,
}

/// How a node depends on a source.
#[derive(Clone, Debug, PartialEq)]
pub enum Binding {
    /// It is `offset + factor · source`.
    Affine {
        offset: Rational,
        factor: Interval,
    },
    Reciprocal,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Source {
    pub range: Interval,
    pub bindings: Vec<(NodeId, Binding)>,
}

/// Quantities of which the largest is tiny, or huge.
#[derive(Clone, Debug, PartialEq)]
pub struct Limit {
    pub towards: Towards,
    pub sources: Vec<Source>,
}

fn may_vanish(range: Span) -> bool {
    let is_small = range.magnitude() > VANISHING_RATIO * range.mignitude() || range.magnitude() < TINY;
    is_small && range.is_bounded() && !range.is_point()
}

/// The nodes that must have values, operands first, and a range for each node of the graph.
#[derive(Clone, Copy)]
pub struct Scene<'a> {
    pub graph: &'a Graph,
    pub nodes: &'a [NodeId],
    pub ranges: &'a [Interval],
}

impl Scene<'_> {
    /// The limits that are worth a try.
    pub fn limits(self) -> Vec<Limit> {
        let mut limits = Vec::new();
        let mut add = |towards, sources: Vec<Source>| {
            let limit = Limit { towards, sources };
            if (1..=MAX_SOURCES).contains(&limit.sources.len()) && !limits.contains(&limit) {
                limits.push(limit);
            }
            limits.len() < MAX_LIMITS
        };
        let divisors = self.seeds(|node| self.vanishing_divisor(node));
        let exponents = self.seeds(|node| self.large_exponent(node));
        let sums = self.seeds(|node| node.operands().find(|&id| self.is_sum(id) && self.vanishes(id)));
        let related = [&sums[..], &divisors[..], &exponents[..]].concat();
        let mut poles = self.nodes.iter().filter_map(|&id| self.cotangent(id));
        let _has_room = poles.all(|source| add(Towards::Zero, vec![source]))
            && divisors.iter().all(|&divisor| {
                let factors =
                    self.factors(divisor).into_iter().filter_map(|id| self.source(id, Towards::Zero, &related));
                let offsets = self.variables([divisor]).filter_map(|id| self.offset_from_simple_value(id));
                add(Towards::Zero, factors.collect()) && add(Towards::Zero, offsets.collect())
            })
            && exponents
                .iter()
                .all(|&id| add(Towards::Infinity, Vec::from_iter(self.source(id, Towards::Infinity, &related))));
        let large = self.variables(exponents).filter(|&id| self.range(id).magnitude() >= LARGE_VARIABLE);
        add(Towards::Infinity, large.filter_map(|id| self.source(id, Towards::Infinity, &[])).collect());
        limits
    }

    fn range(self, id: NodeId) -> Interval {
        self.ranges[id.index()]
    }

    fn vanishes(self, id: NodeId) -> bool {
        self.graph.as_constant(id).is_none() && may_vanish(self.range(id).into())
    }

    fn is_sum(self, id: NodeId) -> bool {
        matches!(self.graph.node(id), Node::Binary(Binary::Add | Binary::Sub, ..))
    }

    fn seeds(self, operand: impl Fn(Node) -> Option<NodeId>) -> Vec<NodeId> {
        let mut seeds: Vec<NodeId> = self.nodes.iter().filter_map(|&id| operand(self.graph.node(id))).collect();
        seeds.sort_unstable();
        seeds.dedup();
        seeds.truncate(MAX_SEEDS);
        seeds
    }

    fn variables(self, roots: impl IntoIterator<Item = NodeId>) -> impl Iterator<Item = NodeId> {
        let is_open = move |&id: &NodeId| matches!(self.graph.node(id), Node::Var(_)) && self.range(id).width() > 0.0;
        self.graph.nodes_under(roots).into_iter().filter(is_open)
    }

    fn vanishing_divisor(self, node: Node) -> Option<NodeId> {
        match node {
            Node::Unary(Unary::Powi(..0) | Unary::Log, x)
            | Node::Binary(Binary::Div, _, x)
            | Node::Binary(Binary::Pow, x, _) => self.vanishes(x).then_some(x),
            _ => None,
        }
    }

    fn large_exponent(self, node: Node) -> Option<NodeId> {
        match node {
            Node::Unary(Unary::Exp | Unary::Sinh | Unary::Cosh, x) | Node::Binary(Binary::Pow, _, x) => {
                (Span::around(self.range(x)).mignitude() >= LARGE_EXPONENT).then_some(x)
            }
            _ => None,
        }
    }

    /// The innermost expressions whose vanishing makes a divisor vanish, such as `x` and `y` in `(x^2 + y^2)^1.5`.
    fn factors(self, divisor: NodeId) -> Vec<NodeId> {
        let (mut pending, mut found) = (vec![divisor], Vec::new());
        for _ in 0..MAX_DESCENT {
            let Some(id) = pending.pop() else { break };
            let (node, waiting) = (self.graph.node(id), pending.len());
            let followed = match node {
                Node::Unary(function, _)
                    if Exactly::unary(function, &Rational::ZERO) == Exactly::Value(Rational::ZERO) =>
                {
                    1
                }
                Node::Binary(Binary::Div | Binary::Pow, ..) => 1,
                Node::Binary(Binary::Mul, ..) => 2,
                Node::Binary(Binary::Add, x, y)
                    if [x, y].iter().all(|&x| self.vanishes(x) && self.range(x).lo() >= 0.0) =>
                {
                    2
                }
                _ => 0,
            };
            pending.extend(node.operands().take(followed).filter(|&operand| self.vanishes(operand)));
            found.extend((pending.len() == waiting && !found.contains(&id)).then_some(id));
        }
        found
    }

    /// An expression as a multiple of a form whose first weight is 1.
    fn normal_form(self, id: NodeId) -> Option<(Rational, LinearForm)> {
        let mut form = LinearForm::of(self.graph, id);
        form.terms.retain(|term| !term.1.is_zero());
        let weight = form.terms.first()?.1.clone();
        Some((weight.clone(), form.scaled(&weight.recip())))
    }

    /// The normal form of an expression, without its constant if it is huge. It binds its atom if it has only one, and
    /// else those of the `related` nodes that are multiples of it.
    fn source(self, id: NodeId, towards: Towards, related: &[NodeId]) -> Option<Source> {
        let (weight, form) = self.normal_form(id)?;
        let kept = if towards == Towards::Zero { form.constant.clone() } else { Rational::ZERO };
        let binding = |weight: &Rational, constant: &Rational| Binding::Affine {
            offset: weight * &(constant - &kept),
            factor: weight.enclosure(),
        };
        if let [(atom, _)] = form.terms[..] {
            let bindings = vec![(atom, binding(&Rational::ONE, &Rational::ZERO))];
            return Some(Source { range: self.range(atom) + kept.enclosure(), bindings });
        }
        let multiple = |&other: &NodeId| {
            let (weight, own) = self.normal_form(other).filter(|own| own.1.terms == form.terms)?;
            Some((other, binding(&weight, &own.constant)))
        };
        let range = self.range(id) / weight.enclosure() + (&kept - &form.constant).enclosure();
        Some(Source { range, bindings: related.iter().chain([&id]).filter_map(multiple).collect() })
    }

    /// How far a variable lies from a simple fraction in its range. Every function of it is then known exactly there.
    fn offset_from_simple_value(self, variable: NodeId) -> Option<Source> {
        let offset = likely_value(self.range(variable).into())?;
        let range = self.range(variable) - offset.enclosure();
        let bindings = vec![(variable, Binding::Affine { offset, factor: Interval::ONE })];
        range.is_bounded().then_some(Source { range, bindings })
    }

    /// The cotangent, where a tangent has a pole.
    fn cotangent(self, tangent: NodeId) -> Option<Source> {
        let Node::Unary(Unary::Tan, angle) = self.graph.node(tangent) else { return None };
        let [sine, cosine] = [Unary::Sin, Unary::Cos].map(|function| image(function, self.range(angle)));
        if sine.contains(0.0) || !may_vanish(cosine.into()) {
            return None;
        }
        let cosines = self.nodes.iter().filter(|&&id| self.graph.node(id) == Node::Unary(Unary::Cos, angle));
        let bindings = cosines.map(|&id| (id, Binding::Affine { offset: Rational::ZERO, factor: sine }));
        Some(Source { range: cosine / sine, bindings: bindings.chain([(tangent, Binding::Reciprocal)]).collect() })
    }
}
