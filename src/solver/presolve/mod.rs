//! Rewriting a problem exactly before it is searched, and mapping the results back.
//!
//! Intervals cannot see that `x < y, y < x` has no solution, or that `k = 1` makes `u * (1 - k)` zero. Exact reasoning
//! can, and every front end gets the same reasoning here. Each pass is a function from a problem to what it has learnt:
//! that there is no solution, that formulas can be dropped or restated, or that some variables can be replaced by
//! expressions. The passes repeat until none replaces a variable.
//!
//! A pass must keep the set of solutions as it is, up to the replaced variables. In particular it must keep the points
//! at which an expression has no value, since those satisfy no comparison. So a proof about the rewritten problem is a
//! proof about the written one.
//!
//! To add a pass, write it in a file of its own and list it in [`PASSES`].

mod aliases;
mod bounds;
mod constants;
mod linear;
mod simplify;
mod substitute;
#[cfg(test)]
mod tests;

use substitute::{Replacement, Replacements};

use super::contract::Empty;
use super::evidence::Evidence;
use super::{Answer, Options};
use crate::domain::{MAX_DENOMINATOR_BITS, Rational};
use crate::interval::Interval;
use crate::model::{Doubt, Node, NodeId, Problem};

/// The passes, cheapest first. After one that replaces a variable, they start over.
const PASSES: [Pass; 5] = [constants::run, simplify::run, bounds::run, aliases::run, linear::run];
/// Starting over costs about the size of the graph. It stops after this many nodes in all, or this many rounds if that
/// is more.
const MAX_NODE_VISITS: usize = 2_000_000;
const MIN_ROUNDS: usize = 6;

type Pass = fn(&mut Problem, &Options) -> Result<Replacements, Empty>;

/// The way back from a rewritten problem to the one that was written.
pub struct Presolve {
    /// What each written variable has become.
    images: Vec<Image>,
    doubt: Option<Doubt>,
    /// Whether some listed variable is more than a constant or a variable of its own.
    is_graph: bool,
}

/// A written variable, in terms of the rewritten problem.
#[derive(Clone)]
enum Image {
    Variable(usize),
    Value(Rational),
}

impl Presolve {
    /// Rewrites a problem, unless that shows it to have no solution.
    pub fn run(mut problem: Problem, options: &Options) -> Result<(Problem, Self), Empty> {
        problem.decompose_globals();
        if options.relax > 0.0 {
            // Propagation took the equations to be exact.
            for variable in &mut problem.variables {
                variable.domain = variable.stated().clone();
            }
        }
        let mut nodes: Vec<NodeId> = (0..problem.variables.len()).map(|index| problem.graph.var(index)).collect();
        let rounds = (MAX_NODE_VISITS / (problem.graph.nodes().len() + 1)).max(MIN_ROUNDS);
        'rounds: for _ in 0..rounds {
            for pass in PASSES {
                // The search that follows reports the stop.
                if options.interrupt.check().is_err() {
                    break 'rounds;
                }
                let replacements = pass(&mut problem, options)?;
                if !replacements.is_empty() {
                    substitute::apply(&mut problem, replacements, &mut nodes)?;
                    continue 'rounds;
                }
            }
            break;
        }
        let image = |&id: &NodeId| match problem.graph.node(id) {
            Node::Var(index) => Image::Variable(index),
            _ => Image::Value(problem.graph.as_rational(id).cloned().expect("only values and variables replace one")),
        };
        let images = nodes.iter().map(image).collect();
        let doubt = problem.doubts.first().copied();
        Ok((problem, Self { images, doubt, is_graph: false }))
    }

    /// Takes note of which written variables the answers are about, and says which of the `count` new ones those are.
    pub fn list(&mut self, listed: &[bool], count: usize) -> Vec<bool> {
        let mut kept = vec![false; count];
        for (image, _) in self.images.iter().zip(listed).filter(|(_, is_listed)| **is_listed) {
            self.is_graph |= match image {
                Image::Variable(index) => std::mem::replace(&mut kept[*index], true),
                Image::Value(value) => value.denominator_bits() > MAX_DENOMINATOR_BITS,
            };
        }
        kept
    }

    /// The answer of the written problem that an answer of the rewritten one stands for.
    pub fn restore(&self, Answer { sides, known, evidence }: Answer) -> Answer {
        let side = |image: &Image| match image {
            Image::Variable(index) => (sides[*index], known[*index].clone()),
            Image::Value(value) => (value.enclosure(), Some(value.clone())),
        };
        let (sides, known): (Vec<Interval>, _) = self.images.iter().map(side).unzip();
        let evidence = match self.doubt {
            Some(doubt) => Evidence::Doubted(doubt),
            None if self.is_graph => Evidence::Graph(Box::new(evidence)),
            None => evidence,
        };
        Answer { sides, known, evidence }
    }
}

/// Whether equations must hold exactly, so that a pass may reason from them.
fn are_equations_exact(options: &Options) -> bool {
    options.relax == 0.0
}
