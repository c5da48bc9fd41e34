//! Multiplying out the expressions in which terms cancel.
//!
//! Far from the origin, intervals see only `∞ - ∞` in `x^2 - (x - 2)^2`, and nowhere can they see that an identity is
//! one. The normal form of a polynomial has neither trouble. It is often a worse form for intervals, though, so it takes
//! the place of the written one only when some power has vanished from it. It also knows `sin^2 + cos^2 = 1`.

use ahash::AHashMap;

use super::polynomial::{Expander, Expansion, Polynomial, exponent_of};
use super::simplify::{Range, ranges};
use super::{Goal, Learnt};
use crate::domain::Rational;
use crate::interval::{Binary, Unary};
use crate::model::{Formula, Graph, LinearForm, Node, NodeId, Problem};
use crate::solver::contract::Empty;

pub(super) fn run(problem: &mut Problem, _: &Goal<'_>) -> Result<Learnt, Empty> {
    let (may_cancel, mut roots) = (may_cancel(&problem.graph), Vec::new());
    roots.extend(problem.objective.map(|objective| objective.expression));
    problem
        .formulas
        .iter()
        .for_each(|formula| formula.for_each_comparison(&mut |_, left, right| roots.extend([left, right])));
    roots.retain(|root| may_cancel[root.index()] != Cancellation::None);
    if roots.is_empty() {
        return Ok(Learnt::default());
    }
    let ranges = ranges(problem);
    let Problem { graph, formulas, objective, .. } = problem;
    let mut rewriter =
        Rewriter { expander: Expander::default(), ranges, may_cancel, copies: AHashMap::new(), has_changed: false };
    rewriter.rewrite_arguments(graph, roots);
    formulas.iter_mut().for_each(|formula| rewriter.rewrite(graph, formula));
    if let Some(objective) = objective {
        objective.expression = rewriter.simplest(graph, objective.expression);
    }
    Ok(Learnt::restated(rewriter.has_changed))
}

/// What multiplying out an expression could show. Like terms that are written as such cancel without it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Cancellation {
    None,
    /// Only inside the arguments of its functions.
    Within,
    /// It multiplies sums, sines or cosines.
    Possible,
}

fn may_cancel(graph: &Graph) -> Vec<Cancellation> {
    let mut found: Vec<Cancellation> = Vec::with_capacity(graph.nodes().len());
    let mut has_parts: Vec<bool> = Vec::with_capacity(graph.nodes().len());
    for &node in graph.nodes() {
        let inherited = node.operands().map(|operand| found[operand.index()]).max().unwrap_or(Cancellation::None);
        let has_operand_parts = node.operands().any(|operand| has_parts[operand.index()]);
        let is_scaling = node.operands().any(|operand| graph.as_rational(operand).is_some());
        let (own, parts) = match node {
            Node::Binary(Binary::Add | Binary::Sub, ..) => (inherited, true),
            Node::Unary(Unary::Neg, _) => (inherited, has_operand_parts),
            Node::Binary(Binary::Mul, ..) if is_scaling => (inherited, has_operand_parts),
            Node::Binary(Binary::Div, _, y) if graph.as_rational(y).is_some() => (inherited, has_operand_parts),
            Node::Binary(Binary::Mul, ..) | Node::Unary(Unary::Powi(2..), _) => {
                (if has_operand_parts { Cancellation::Possible } else { inherited }, has_operand_parts)
            }
            _ => (inherited.min(Cancellation::Within), matches!(node, Node::Unary(Unary::Sin | Unary::Cos, _))),
        };
        found.push(own);
        has_parts.push(parts);
    }
    found
}

struct Rewriter {
    expander: Expander,
    ranges: Vec<Range>,
    may_cancel: Vec<Cancellation>,
    /// The nodes that hold a rewritten argument, and what they have become.
    copies: AHashMap<NodeId, NodeId>,
    has_changed: bool,
}

impl Rewriter {
    fn copy(&self, id: NodeId) -> NodeId {
        self.copies.get(&id).copied().unwrap_or(id)
    }

    fn rewrite_arguments(&mut self, graph: &mut Graph, roots: Vec<NodeId>) {
        for id in graph.nodes_under(roots) {
            let copy = match graph.node(id) {
                _ if self.may_cancel[id.index()] == Cancellation::None => continue,
                Node::Unary(function @ (Unary::Neg | Unary::Powi(2..)), x) => graph.unary(function, self.copy(x)),
                Node::Binary(function @ (Binary::Add | Binary::Sub | Binary::Mul), x, y) => {
                    graph.binary(function, self.copy(x), self.copy(y))
                }
                Node::Unary(function, x) => {
                    let x = self.simplest(graph, x);
                    graph.unary(function, x)
                }
                Node::Binary(function, x, y) => {
                    let [x, y] = [x, y].map(|operand| self.simplest(graph, operand));
                    graph.binary(function, x, y)
                }
                Node::Var(_) | Node::Const(_) => continue,
            };
            self.copies.extend((copy != id).then_some((id, copy)));
        }
    }

    fn rewrite(&mut self, graph: &mut Graph, formula: &mut Formula) {
        match formula {
            Formula::And(parts) | Formula::Or(parts) => parts.iter_mut().for_each(|part| self.rewrite(graph, part)),
            Formula::Compare(_, left, right) => {
                let is_worth_trying = self.is_worth_trying(*left) || self.is_worth_trying(*right);
                (*left, *right) = (self.copy(*left), self.copy(*right));
                let form = is_worth_trying.then(|| LinearForm::of_difference(graph, *left, *right));
                if let Some(difference) = form.and_then(|form| self.cancelled(graph, &form)) {
                    (*left, *right) = (difference, graph.rational(Rational::ZERO));
                }
            }
        }
    }

    fn is_worth_trying(&self, id: NodeId) -> bool {
        self.may_cancel[id.index()] == Cancellation::Possible && !self.expander.is_spent()
    }

    /// The normal form of an expression if something cancels in it, and else the expression with its new arguments.
    fn simplest(&mut self, graph: &mut Graph, id: NodeId) -> NodeId {
        let form = self.is_worth_trying(id).then(|| LinearForm::of(graph, self.copy(id)));
        form.and_then(|form| self.cancelled(graph, &form)).unwrap_or(self.copy(id))
    }

    fn cancelled(&mut self, graph: &mut Graph, form: &LinearForm) -> Option<NodeId> {
        // A lone product is no lower in degree than its factors are.
        let expansion = (form.terms.len() > 1).then(|| self.expander.sum(graph, form)).flatten()?;
        let Expansion { polynomial, written, written_degree } = &expansion;
        let is_simpler = |polynomial: &Polynomial| {
            let exponents = polynomial.exponents();
            let changes = || written.iter().map(|&(atom, exponent)| exponent_of(&exponents, atom).cmp(&exponent));
            // An atom that has cancelled before, and is only there to keep its domain, is no news.
            let is_weightless = |atom: NodeId| form.terms.iter().any(|term| term.0 == atom && term.1.is_zero());
            let has_fallen = changes().zip(written).any(|(change, factor)| change.is_lt() && !is_weightless(factor.0));
            !changes().any(|change| change.is_gt())
                && (has_fallen || polynomial.degree() < *written_degree && *written_degree > 1)
        };
        let simpler = without_cosine_squares(graph, &expansion).filter(is_simpler);
        let simpler = simpler.as_ref().or(Some(polynomial).filter(|polynomial| is_simpler(polynomial)))?;
        self.has_changed = true;
        Some(simpler.build(graph, expansion.atoms(), &self.ranges))
    }
}

/// The polynomial with `1 - sin^2` for each `cos^2` whose sine it also holds, if there is one.
fn without_cosine_squares(graph: &Graph, expansion: &Expansion) -> Option<Polynomial> {
    let mut reduced = None;
    for &(cosine, _) in expansion.written.iter().filter(|factor| factor.1 >= 2) {
        let Node::Unary(Unary::Cos, angle) = graph.node(cosine) else { continue };
        let Some(sine) = expansion.atoms().find(|&atom| graph.node(atom) == Node::Unary(Unary::Sin, angle)) else {
            continue;
        };
        let sine_squared = Polynomial(vec![(smallvec::smallvec![(sine, 2)], Rational::ONE)]);
        let square = Polynomial::constant(Rational::ONE).plus(&Rational::from(-1), &sine_squared);
        reduced = Some(reduced.as_ref().unwrap_or(&expansion.polynomial).with_square(cosine, &square)?);
    }
    reduced
}
