//! The way back from a rewritten problem to the one that was written.

use crate::domain::{MAX_DENOMINATOR_BITS, Rational};
use crate::interval::Interval;
use crate::model::{Doubt, Exactly, Graph, Node, NodeId, Problem};
use crate::solver::Answer;
use crate::solver::evidence::Evidence;

/// A value that is computed from exact ones is only enclosed once it is longer than this.
const MAX_COMPUTED_BITS: u64 = 4096;

/// What each written variable has become.
pub struct Presolve {
    /// Holds the images alone.
    graph: Graph,
    images: Vec<NodeId>,
    /// The hull of each written variable's domain, which holds its value in every solution.
    hulls: Vec<Interval>,
    doubt: Option<Doubt>,
    /// Whether some listed variable is more than a short constant or a variable of its own.
    is_graph: bool,
    /// Whether some listed variable has become a function of others.
    pub has_listed_functions: bool,
    /// For each variable of the rewritten problem, whether a listed one depends on it.
    pub listed: Vec<bool>,
    /// The written variables that stand for the objective.
    pub objective_variables: Vec<usize>,
}

impl Presolve {
    /// `listed` has the listed variables of the written problem, and those of the rewritten one.
    pub(super) fn new(
        problem: &Problem,
        mut images: Vec<NodeId>,
        hulls: Vec<Interval>,
        listed: Option<(&[bool], Vec<bool>)>,
    ) -> Self {
        let (written, listed) = listed.unwrap_or_default();
        let mut has_listed_functions = false;
        let (mut is_graph, mut is_taken) = (false, vec![false; problem.variables.len()]);
        for (&image, _) in images.iter().zip(written).filter(|(_, is_listed)| **is_listed) {
            has_listed_functions |= problem.graph.node(image).operands().next().is_some();
            is_graph |= match problem.graph.node(image) {
                Node::Var(index) => std::mem::replace(&mut is_taken[index], true),
                _ => problem.graph.as_rational(image).is_none_or(|value| !is_short(value)),
            };
        }
        let is_objective = |&at: &usize| problem.objective.is_some_and(|objective| objective.expression == images[at]);
        let objective_variables = (0..images.len()).filter(is_objective).collect();
        let mut graph = Graph::default();
        let copies = graph.copy(&problem.graph, images.iter().copied(), Graph::var);
        images.iter_mut().for_each(|image| *image = copies[image]);
        Self {
            graph,
            images,
            hulls,
            doubt: problem.doubts.first().copied(),
            is_graph,
            has_listed_functions,
            listed,
            objective_variables,
        }
    }

    /// The answer of the written problem that an answer of the rewritten one stands for.
    pub fn restore(&self, Answer { sides, known, evidence }: Answer) -> Answer {
        let mut values: Vec<(Interval, Option<Rational>)> = Vec::with_capacity(self.graph.nodes().len());
        for &node in self.graph.nodes() {
            let computed = |exact: Option<Exactly>, range: Interval| match exact {
                Some(Exactly::Value(value)) if value.bits() <= MAX_COMPUTED_BITS => (value.enclosure(), Some(value)),
                _ => (range, None),
            };
            values.push(match node {
                Node::Var(index) => {
                    (sides[index], known[index].clone().or_else(|| Rational::from_double(sides[index].as_point()?)))
                }
                Node::Const(id) => (self.graph.constant(id).enclosure, self.graph.constant(id).exact.clone()),
                Node::Unary(function, x) => {
                    let (x, exact) = &values[x.index()];
                    computed(exact.as_ref().map(|x| Exactly::unary(function, x)), function.forward_hull(*x).interval)
                }
                Node::Binary(function, x, y) => {
                    let ((x, exact_x), (y, exact_y)) = (&values[x.index()], &values[y.index()]);
                    let exact = exact_x.as_ref().zip(exact_y.as_ref()).map(|(x, y)| Exactly::binary(function, x, y));
                    computed(exact, function.forward_hull(*x, *y).interval)
                }
            });
        }
        let side = |(&image, &hull): (&NodeId, &Interval)| match (self.graph.node(image), &values[image.index()]) {
            (Node::Var(index), _) => (sides[index], known[index].clone()),
            (Node::Const(_), exact @ (_, Some(_))) => exact.clone(),
            // A box that holds no solution may have no image either.
            (_, (range, _)) if !range.meets(hull) => (hull, None),
            (_, (range, exact)) => (range.intersect(hull), exact.clone().filter(is_short)),
        };
        let (sides, known) = self.images.iter().zip(&self.hulls).map(side).unzip();
        let evidence = match self.doubt {
            Some(doubt) => Evidence::Doubted(doubt),
            None if self.is_graph => Evidence::Graph(Box::new(evidence)),
            None => evidence,
        };
        Answer { sides, known, evidence }
    }
}

/// Whether answers show a value as it is, and not as an enclosure.
fn is_short(value: &Rational) -> bool {
    value.denominator_bits() <= MAX_DENOMINATOR_BITS
}
