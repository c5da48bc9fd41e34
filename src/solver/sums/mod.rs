//! Objectives that are sums over data: many terms of a few shapes, in a few variables.
//!
//! The general contractors treat a fit to 20,000 points as 200,000 unrelated operations, and bound it only to first
//! order. Here it is one small program that runs on eight points at a time, and that bounds the whole sum from below by
//! one quadratic. In the order of the work:
//!
//! - `family` groups the terms that differ only in their constants;
//! - `expand` writes the Taylor expansion of a family's term, as `code` that `run` adds up on the lanes into `totals`;
//! - `quadratic` bounds the resulting quadratic over a box, and cuts off where it exceeds the cutoff;
//! - `narrow` decides how many points a box deserves, and which expansion;
//! - `descend` looks for good points with the same programs, by a trust-region Gauss-Newton or Newton method.
//!
//! The quadratic errs by the cube of the box's width. So around a minimum at which the Hessian is positive definite,
//! each round raises the width to the power 3/2, and the box is soon refuted. That is why no cluster of small boxes
//! forms there (Du and Kearfott, "The cluster problem in multivariate global optimization").
//!
//! Everything that prunes is computed in interval arithmetic. A new function of the reals needs nothing here, because
//! its derivatives and its regularity come from the table of functions.

mod code;
mod descend;
mod expand;
mod family;
mod narrow;
mod quadratic;
mod run;
#[cfg(test)]
mod tests;
mod totals;

pub use descend::Descent;
pub use narrow::Summer;

use super::numeric::Span;
use crate::domain::Rational;
use crate::interval::{Binary, Interval, Unary};
use crate::model::{Graph, LinearForm, Node, NodeId};
use family::Family;

/// The quadratic is dense, and narrowing a box by it takes about the fourth power of this.
const MAX_VARIABLES: usize = 32;
/// A sum is one over data if its families have this many terms on average, which about fills the lanes.
const LEAST_MEAN_TERMS: usize = 4;
/// It must also have more terms than variables by this factor. Otherwise propagation through the terms gains more.
const LEAST_TERMS_PER_VARIABLE: usize = 2;
const LEAST_TERMS: usize = 8;
/// Propagation through this many terms bounds the variables where a function overflows, and a quadratic says nothing.
/// They include the first and the last. Every sum has that many, so none is taken twice.
const EXCERPT_TERMS: usize = LEAST_TERMS;

/// A rising function of the sum, as in a root mean square: `shift + scale * function(sum)`.
struct Wrapper {
    shift: Interval,
    scale: Interval,
    function: Unary,
}

/// A cost that is a sum over data, or rises with one.
pub struct Sum {
    variables: usize,
    constant: Span,
    families: Vec<Family>,
    /// Marks some variables in which, taken together, every residual is affine.
    is_linear: Vec<bool>,
    /// A few of the terms, for the general contractors, or zero. With the constant it is at most the sum.
    pub excerpt: NodeId,
    /// What leads from the sum to the cost, outermost first.
    wrappers: Vec<Wrapper>,
}

impl Sum {
    /// Reads a cost as a sum over data, if it is one. Where the cost has a value, the sum gives the same.
    pub fn recognise(graph: &mut Graph, cost: NodeId, variables: usize) -> Option<Self> {
        let least_terms = LEAST_TERMS.max(LEAST_TERMS_PER_VARIABLE * variables);
        if !(1..=MAX_VARIABLES).contains(&variables) || graph.nodes().len() < least_terms {
            return None;
        }
        let (mut form, mut wrappers) = (LinearForm::of(graph, cost), Vec::new());
        while let [(atom, scale)] = &form.terms[..]
            && let Node::Unary(function @ (Unary::Sqrt | Unary::Log), inner) = graph.node(*atom)
            && scale.is_positive()
        {
            wrappers.push(Wrapper { shift: form.constant.enclosure(), scale: scale.enclosure(), function });
            form = LinearForm::of(graph, inner);
        }
        if form.terms.len() < least_terms {
            form = distributed(graph, form, least_terms);
        }
        if form.terms.len() < least_terms {
            return None;
        }
        let (constant, families) = family::group(graph, &form)?;
        // A descent follows the sum alone, so it would end where a root or a logarithm of it has no value.
        if !wrappers.is_empty() && (constant.lo < 0.0 || families.iter().any(|family| !family.is_nonnegative)) {
            return None;
        }
        if families.iter().map(|family| family.terms).sum::<usize>()
            < least_terms.max(LEAST_MEAN_TERMS * families.len())
        {
            return None;
        }
        let mut is_linear = vec![false; variables];
        for variable in 0..variables {
            is_linear[variable] = true;
            is_linear[variable] = families.iter().all(|family| family.is_affine_in(&is_linear));
        }
        let has_excerpt = families.iter().all(|family| family.is_nonnegative);
        form.terms.retain(|&(atom, _)| has_excerpt && graph.as_constant(atom).is_none());
        let spread = (0..EXCERPT_TERMS).map(|at| at * form.terms.len().saturating_sub(1) / (EXCERPT_TERMS - 1));
        let terms = spread.filter_map(|at| form.terms.get(at).cloned()).collect();
        let excerpt = LinearForm { terms, constant: Rational::ZERO }.build(graph);
        Some(Self { variables, constant, families, is_linear, excerpt, wrappers })
    }

    /// Holds the excerpt wherever the cost is at most `cutoff`.
    pub fn excerpt_range(&self, cutoff: f64) -> Span {
        let room = Span::new(f64::NEG_INFINITY, self.ceiling(cutoff).max(f64::MIN)) - self.constant;
        room.hull(Span::ZERO)
    }

    fn terms(&self) -> usize {
        self.families.iter().map(|family| family.terms).sum()
    }

    /// The cost is at least this where the sum is at least `floor`.
    fn least_cost(&self, floor: f64) -> f64 {
        let above = Interval::closed(floor.min(f64::MAX), f64::INFINITY);
        let wrap = |inner, outer: &Wrapper| outer.shift + outer.scale * outer.function.forward_hull(inner).interval;
        self.wrappers.iter().rev().fold(above, wrap).lo()
    }

    /// The sum is at most this where the cost is at most `cutoff`.
    fn ceiling(&self, cutoff: f64) -> f64 {
        let unwrap = |cost: Interval, outer: &Wrapper| {
            outer.function.backward_hull((cost - outer.shift) / outer.scale, Interval::ENTIRE).interval
        };
        self.wrappers.iter().fold(Interval::closed(f64::NEG_INFINITY, cutoff), unwrap).hi()
    }
}

/// Multiplies out each product or quotient of a long sum, as in the likelihood `sum / (2 s^2) + n log(s)`.
fn distributed(graph: &mut Graph, form: LinearForm, least_terms: usize) -> LinearForm {
    let mut terms = Vec::new();
    for (atom, weight) in form.terms {
        let orders = match graph.node(atom) {
            Node::Binary(Binary::Mul, x, y) => vec![(Binary::Mul, x, y), (Binary::Mul, y, x)],
            Node::Binary(Binary::Div, x, y) => vec![(Binary::Div, x, y)],
            _ => Vec::new(),
        };
        let mut readings = orders.into_iter().map(|(function, x, y)| (function, LinearForm::of(graph, x), y));
        let Some((function, sum, factor)) = readings.find(|(_, sum, _)| sum.terms.len() >= least_terms) else {
            terms.push((atom, weight));
            continue;
        };
        let constant = (!sum.constant.is_zero()).then(|| (graph.rational(sum.constant), Rational::ONE));
        for (inner, own) in sum.terms.into_iter().chain(constant) {
            terms.push((graph.binary(function, inner, factor), &own * &weight));
        }
    }
    LinearForm { terms, ..form }
}
