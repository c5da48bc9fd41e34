//! Using the exact values that equations give.
//!
//! After `x^2 = 2`, no interval for x can show that `1/(x^2 - 2)` has no value, or that `x^2 >= 2` holds. So where the
//! exact value matters, a sum that an equation fixes is replaced by its value. That is in the arguments of functions that
//! jump or lack values, and in inequalities. The equation itself stays, and with it the need for its atoms to have values.
//!
//! An equation that reads one variable once is solved for it, as the store does, if its roots are fractions.

use ahash::AHashMap;

use super::rewrite::{live_nodes, redirect, rewritten};
use super::{Goal, Learnt};
use crate::domain::Rational;
use crate::interval::{Binary, Continuity};
use crate::model::{Formula, Graph, LinearForm, Node, NodeId, Problem, Relation, rational_roots};
use crate::solver::contract::Empty;

/// Sums that share their parts could take quadratic time to read, so one pass stops after this many terms.
const MAX_TERMS_READ: usize = 20_000;

pub(super) fn solve_equations(problem: &mut Problem, goal: &Goal<'_>) -> Result<Learnt, Empty> {
    let (graph, mut has_restated) = (&mut problem.graph, false);
    let mut pending: Vec<&mut Formula> = problem.formulas.iter_mut().filter(|_| goal.has_exact_equations()).collect();
    while let Some(formula) = pending.pop() {
        match *formula {
            Formula::And(ref mut parts) | Formula::Or(ref mut parts) => pending.extend(parts),
            Formula::Compare(Relation::Equal, left, right) => {
                let Some((unknown, roots)) = rational_roots(graph, left, right) else { continue };
                if unknown != left && unknown != right {
                    let equal = |root| Formula::Compare(Relation::Equal, unknown, graph.rational(root));
                    (*formula, has_restated) = (Formula::Or(roots.into_iter().map(equal).collect()), true);
                }
            }
            Formula::Compare(..) => {}
        }
    }
    Ok(Learnt::restated(has_restated))
}

pub(super) fn substitute_values(problem: &mut Problem, goal: &Goal<'_>) -> Result<Learnt, Empty> {
    let is_equation = |formula: &Formula| matches!(formula, Formula::Compare(Relation::Equal, ..));
    let is_all_smooth =
        problem.formulas.iter().all(is_equation) && !problem.graph.nodes().iter().any(|&node| is_delicate(node));
    if !goal.has_exact_equations() || is_all_smooth || !problem.formulas.iter().any(is_equation) {
        return Ok(Learnt::default());
    }
    let mut fixed = FixedSums { values: AHashMap::new(), terms_read: 0 };
    for formula in &problem.formulas {
        if let &Formula::Compare(Relation::Equal, left, right) = formula
            && let Some((_, sum)) = fixed.read(|| LinearForm::of_difference(&problem.graph, left, right))
        {
            fixed.values.insert(sum.terms, -&sum.constant);
        }
    }
    let mut has_restated = false;
    let mut pending: Vec<&mut Formula> = problem.formulas.iter_mut().filter(|formula| !is_equation(formula)).collect();
    while let Some(formula) = pending.pop() {
        match formula {
            Formula::And(parts) | Formula::Or(parts) => pending.extend(parts),
            Formula::Compare(_, left, right) => {
                if let Some(value) = fixed.value(|| LinearForm::of_difference(&problem.graph, *left, *right)) {
                    ([*left, *right], has_restated) =
                        ([value, Rational::ZERO].map(|side| problem.graph.rational(side)), true);
                }
            }
        }
    }
    // An argument lies below the atoms of any equation that holds it, so no equation is rewritten by itself.
    let copies = rewritten(problem, &live_nodes(problem), |Problem { graph, .. }, _, node| {
        let mut known =
            |graph: &mut Graph, id: NodeId| Some(graph.rational(fixed.value(|| LinearForm::of(graph, id))?));
        match node {
            // A quotient by a number is no atom, and may be the very side that fixes its dividend.
            Node::Binary(Binary::Div, _, y) if graph.as_rational(y).is_some() => None,
            Node::Unary(function, x) if is_delicate(node) => known(graph, x).map(|x| graph.unary(function, x)),
            Node::Binary(function, x, y) if is_delicate(node) => match (known(graph, x), known(graph, y)) {
                (None, None) => None,
                (new_x, new_y) => Some(graph.binary(function, new_x.unwrap_or(x), new_y.unwrap_or(y))),
            },
            _ => None,
        }
    });
    if !copies.is_empty() {
        redirect(problem, &copies);
    }
    Ok(Learnt::restated(has_restated || !copies.is_empty()))
}

/// Whether a narrow range of the operands may be too little to tell the result, or that there is one.
fn is_delicate(node: Node) -> bool {
    match node {
        Node::Unary(function, _) => !function.is_total() || function.facts().continuity == Continuity::Jumps,
        Node::Binary(function, ..) => !function.is_total() || function.facts().continuity == Continuity::Jumps,
        Node::Var(_) | Node::Const(_) => false,
    }
}

/// The values of the sums that equations fix. Each is scaled so that its first weight is 1.
struct FixedSums {
    values: AHashMap<Vec<(NodeId, Rational)>, Rational>,
    terms_read: usize,
}

impl FixedSums {
    /// A form as a multiple of a scaled one.
    fn read(&mut self, form: impl FnOnce() -> LinearForm) -> Option<(Rational, LinearForm)> {
        let form = (self.terms_read < MAX_TERMS_READ).then(form)?;
        self.terms_read += form.terms.len();
        let weight = form.terms.first().map(|term| term.1.clone()).filter(|weight| !weight.is_zero())?;
        Some((weight.clone(), form.scaled(&weight.recip())))
    }

    fn value(&mut self, form: impl FnOnce() -> LinearForm) -> Option<Rational> {
        let (weight, sum) = self.read(form)?;
        Some(&weight * &(self.values.get(&sum.terms)? + &sum.constant))
    }
}
