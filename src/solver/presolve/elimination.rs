//! Eliminating nonlinear terms between equations, and square roots within one.
//!
//! Three circles share their squares, so their differences are two lines. Gaussian elimination finds that when it takes
//! each product for an unknown, highest degree first. Adding a multiple of one equation to another keeps the solutions.
//!
//! An equation `sqrt(u) = v` is the same as `u = v^2, v >= 0`. That is only used where the root is huge. There the
//! growth of two roots may cancel, as in a difference of distances, which shows only once they are squared away.

use super::polynomial::{Expander, Monomial, Polynomial, degree, exponent_of};
use super::simplify::{Range, ranges};
use super::{Goal, Learnt};
use crate::domain::Rational;
use crate::interval::Unary;
use crate::model::{Formula, Graph, LinearForm, Node, NodeId, Problem, Relation};
use crate::solver::contract::Empty;

/// Larger problems are left alone: their equations rarely share all their highest terms, and looking takes time.
const MAX_VARIABLES: usize = 12;
const MAX_NODES: usize = 1500;
/// A square root that can pass this is squared away.
const HUGE_ROOT: f64 = 1e7;

/// An equation `polynomial = 0`, which is the formula at this place.
struct Equation {
    place: usize,
    polynomial: Polynomial,
    /// The atoms that it was written with.
    atoms: Vec<NodeId>,
}

pub(super) fn run(problem: &mut Problem, goal: &Goal<'_>) -> Result<Learnt, Empty> {
    let is_equation = |formula: &&Formula| matches!(formula, Formula::Compare(Relation::Equal, ..));
    let has_roots = || problem.graph.nodes().iter().any(|node| matches!(node, Node::Unary(Unary::Sqrt, _)));
    let is_small = problem.variables.len() <= MAX_VARIABLES && problem.graph.nodes().len() <= MAX_NODES;
    if !is_small
        || !goal.has_exact_equations()
        || problem.formulas.iter().filter(is_equation).count() < 2 && !has_roots()
    {
        return Ok(Learnt::default());
    }
    let (ranges, mut expander, mut has_restated) = (ranges(problem), Expander::default(), false);
    let mut pivots: Vec<(Monomial, Polynomial)> = Vec::new();
    for place in 0..problem.formulas.len() {
        let Formula::Compare(Relation::Equal, left, right) = problem.formulas[place] else { continue };
        let form = LinearForm::of_difference(&problem.graph, left, right);
        let Some(expansion) = expander.sum(&problem.graph, &form) else { continue };
        let mut equation = Equation { place, atoms: expansion.atoms().collect(), polynomial: expansion.polynomial };
        has_restated |= square_root_away(problem, &mut equation, &mut expander, &ranges).is_some();
        let graph = &problem.graph;
        let Some(reduced) = reduced(graph, &equation.polynomial, &pivots) else { continue };
        let (before, after) = (rank_of(graph, &equation.polynomial), rank_of(graph, &reduced));
        let is_shorter =
            reduced.degree() < equation.polynomial.degree() && reduced.0.len() <= equation.polynomial.0.len();
        // Linear equations are decided together anyway, so among those only a repeated one is of interest.
        let is_linear = after <= LINEAR && before > LINEAR;
        if is_linear || is_shorter && after > LINEAR || reduced.0.is_empty() && !equation.polynomial.0.is_empty() {
            restate(problem, &equation, &reduced, &ranges);
            has_restated = true;
        }
        pivots.extend(leader(&problem.graph, &reduced).map(|term| term.0.clone()).map(|monomial| (monomial, reduced)));
    }
    Ok(Learnt::restated(has_restated))
}

/// The rank of a variable. Any other atom ranks a little higher, so that it is eliminated first.
const LINEAR: u32 = 2;

fn rank(graph: &Graph, monomial: &Monomial) -> u32 {
    let weight = |atom: NodeId| match graph.node(atom) {
        Node::Const(_) => 0,
        Node::Var(_) => LINEAR,
        _ => LINEAR + 1,
    };
    monomial.iter().map(|&(atom, exponent)| weight(atom) * exponent).sum()
}

fn leader<'a>(graph: &Graph, polynomial: &'a Polynomial) -> Option<&'a (Monomial, Rational)> {
    polynomial.0.iter().max_by_key(|term| rank(graph, &term.0))
}

fn rank_of(graph: &Graph, polynomial: &Polynomial) -> u32 {
    leader(graph, polynomial).map_or(0, |term| rank(graph, &term.0))
}

/// The polynomial less multiples of the pivots, until its leading term is none of theirs. None if it grows too large.
fn reduced(graph: &Graph, polynomial: &Polynomial, pivots: &[(Monomial, Polynomial)]) -> Option<Polynomial> {
    let mut rest = polynomial.clone();
    while let Some((monomial, coefficient)) = leader(graph, &rest)
        && let Some((_, pivot)) = pivots.iter().find(|pivot| pivot.0 == *monomial)
    {
        rest = Some(rest.plus(&-&(coefficient / &leader(graph, pivot)?.1), pivot)).filter(Polynomial::is_moderate)?;
    }
    Some(rest)
}

/// An equation that has cancelled altogether becomes `=<`, since what is left only says that its atoms have values.
fn restate(problem: &mut Problem, equation: &Equation, polynomial: &Polynomial, ranges: &[Range]) {
    let left = polynomial.build(&mut problem.graph, equation.atoms.iter().copied(), ranges);
    let relation = if polynomial.0.is_empty() { Relation::LessOrEqual } else { Relation::Equal };
    problem.formulas[equation.place] = Formula::Compare(relation, left, problem.graph.rational(Rational::ZERO));
}

/// Restates an equation with one square root fewer, if it has one or two that are huge and only added.
fn square_root_away(
    problem: &mut Problem,
    equation: &mut Equation,
    expander: &mut Expander,
    ranges: &[Range],
) -> Option<()> {
    let root = |&(atom, _): &(NodeId, u32)| match problem.graph.node(atom) {
        Node::Unary(Unary::Sqrt, argument) => Some((atom, argument)),
        _ => None,
    };
    let roots: Vec<(NodeId, NodeId)> = equation.polynomial.exponents().iter().filter_map(root).collect();
    let terms = &equation.polynomial.0;
    let is_added = |&(atom, _): &(NodeId, NodeId)| {
        terms.iter().all(|term| exponent_of(&term.0, atom) == 0 || degree(&term.0) == 1)
    };
    let is_huge =
        |&(atom, _): &(NodeId, NodeId)| ranges.get(atom.index()).is_some_and(|range| range.values.hi() > HUGE_ROOT);
    let &(atom, argument) =
        roots.first().filter(|_| roots.len() <= 2 && roots.iter().all(is_added) && roots.iter().all(is_huge))?;
    let weight = &terms.iter().find(|term| exponent_of(&term.0, atom) == 1)?.1;
    let others = terms.iter().filter(|term| exponent_of(&term.0, atom) == 0);
    let value: Polynomial = others.map(|(monomial, own)| (monomial.clone(), -&(own / weight))).collect();
    // Propagation alone undoes the root of a constant.
    let mut square = value.times(&value).filter(|_| value.degree() > 0)?;
    let mut atoms: Vec<NodeId> = equation.atoms.iter().copied().filter(|&own| own != atom).collect();
    for &(other, argument) in &roots[1..] {
        square = square.with_square(other, &expander.expand(&problem.graph, argument, 0).polynomial)?;
    }
    let inside = expander.expand(&problem.graph, argument, 0);
    let difference = Some(square.plus(&Rational::from(-1), &inside.polynomial)).filter(Polynomial::is_moderate)?;
    atoms.extend(inside.atoms());
    let (side, zero) =
        (value.build(&mut problem.graph, std::iter::empty(), ranges), problem.graph.rational(Rational::ZERO));
    problem.require(Formula::Compare(Relation::GreaterOrEqual, side, zero));
    *equation = Equation { place: equation.place, polynomial: difference, atoms };
    restate(problem, equation, &equation.polynomial, ranges);
    Some(())
}
