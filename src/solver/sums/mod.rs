//! Objectives that are sums over data: many terms of a few shapes, in a few variables.
//!
//! The general contractors treat a fit to 20,000 points as 200,000 unrelated operations, and bound it only to first
//! order. Here it is one small program that runs on eight points at a time, and that bounds the whole sum from below by
//! one quadratic. In the order of the work:
//!
//! - `family` groups the terms that differ only in their constants;
//! - `expand` writes the Taylor expansion of a family's term, as `code` that `run` executes on the lanes;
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

pub use descend::Descent;
pub use narrow::Summer;

use super::numeric::Span;
use crate::interval::{Interval, Unary};
use crate::model::{Graph, LinearForm, Node, NodeId};
use family::Family;

/// The quadratic is dense, and narrowing a box by it takes about the fourth power of this.
const MAX_VARIABLES: usize = 32;
/// A sum is one over data if its families have this many terms on average, which about fills the lanes.
const LEAST_MEAN_TERMS: usize = 4;
/// It must also have more terms than variables by this factor. Otherwise propagation through the terms gains more.
const LEAST_TERMS_PER_VARIABLE: usize = 2;
const LEAST_TERMS: usize = 8;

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
    /// What leads from the sum to the cost, outermost first.
    wrappers: Vec<Wrapper>,
}

impl Sum {
    /// Reads a cost as a sum over data, if it is one. Where the cost has a value, the sum gives the same.
    pub fn recognise(graph: &Graph, cost: NodeId, variables: usize) -> Option<Self> {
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
            return None;
        }
        let (constant, families) = family::group(graph, &form)?;
        let sum = Self { variables, constant, families, wrappers };
        (sum.terms() >= least_terms.max(LEAST_MEAN_TERMS * sum.families.len())).then_some(sum)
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
