//! Variables that only name an expression are replaced by it.
//!
//! After `S = S0 + R^2` nothing is to be learnt by bisecting S, and the equation needs no proof. As a node of the graph
//! S still has a range that propagates. So a model with named intermediates is searched as if it had been written flat.
//!
//! Each equation offers to define one variable, and a depth-first walk drops the offers that would close a cycle. A
//! variable also stays when replacing it would do harm. In an unstable recurrence rounding errors would grow without
//! limit, so every few steps one stays, as in multiple shooting. And a large expression that many rows use would be
//! differentiated once for each of them.

use super::bounds::affine_nodes;
use super::{Goal, Learnt, Replacement, Replacements};
use crate::domain::Rational;
use crate::interval::{Binary, Interval};
use crate::model::{Formula, LinearForm, Node, NodeId, Problem, Relation, Variable};
use crate::solver::blocks::Blocks;
use crate::solver::contract::Empty;
use crate::solver::cut::point_at;
use crate::solver::numeric::Span;

/// The rounding error, relative above 1, that a replaced variable may have when it is computed from the others. Each
/// lies well below the default tolerance of its search.
const ROOT_ERROR: f64 = 1e-11;
const POINT_ERROR: f64 = 1e-8;
/// That error is measured at this share of each range, which avoids the special values at its middle.
const PROBE_SHARE: f64 = 0.5309;
/// A variable stays if the size of its expression, times the rows that would hold that, is more than this.
const MAX_COPIED_NODES: u64 = 1_000_000;

/// An equation's offer to define a variable.
#[derive(Clone)]
struct Offer {
    formula: usize,
    expression: NodeId,
    /// The coefficient of the variable in the equation.
    weight: Rational,
}

pub(super) fn run(problem: &mut Problem, goal: &Goal<'_>) -> Result<Learnt, Empty> {
    let is_affine = affine_nodes(&problem.graph);
    let mut is_linear = problem.objective.is_none_or(|objective| is_affine[objective.expression.index()]);
    for formula in &problem.formulas {
        formula.for_each_comparison(&mut |_, left, right| {
            is_linear &= is_affine[left.index()] && is_affine[right.index()]
        });
    }
    // The simplex method chooses better what to eliminate from a linear problem.
    if is_linear && goal.listed.is_none() {
        return Ok(Learnt::default());
    }
    let mut offers = offers(problem, goal);
    if offers.iter().all(Option::is_none) {
        return Ok(Learnt::default());
    }
    if goal.listed.is_some() {
        keep_blocks_apart(problem, &mut offers);
    }
    let order = order_without_cycles(problem, &mut offers);
    drop_harmful(problem, &mut offers, &order, if goal.listed.is_some() { ROOT_ERROR } else { POINT_ERROR });

    let (mut is_spent, mut replacements) = (vec![false; problem.formulas.len()], Replacements::new());
    for (index, offer) in offers.into_iter().enumerate() {
        let Some(Offer { formula, mut expression, weight }) = offer else { continue };
        if !goal.has_exact_equations() {
            // By how much the equation misses is an unknown of its own.
            let margin = Interval::closed(-goal.options.relax, goal.options.relax);
            let (miss, weight) =
                (problem.add_variable(Variable::new(margin.into(), false)), problem.graph.rational(weight));
            let shift = problem.graph.binary(Binary::Div, miss, weight);
            expression = problem.graph.binary(Binary::Add, expression, shift);
        }
        is_spent[formula] = true;
        replacements.push((index, Replacement::Expression(expression)));
    }
    let mut spent = is_spent.into_iter();
    problem.formulas.retain(|_| spent.next() == Some(false));
    Ok(replacements.into())
}

/// For each variable, the first equation that has it alone on a side. A variable with no bounds may also be solved for.
fn offers(problem: &mut Problem, goal: &Goal<'_>) -> Vec<Option<Offer>> {
    let mut offers = vec![None; problem.variables.len()];
    let equation = |(at, formula): (usize, &Formula)| match *formula {
        Formula::Compare(Relation::Equal, left, right) => Some((at, left, right)),
        _ => None,
    };
    let mut equations: Vec<_> = problem.formulas.iter().enumerate().filter_map(equation).collect();
    let is_free = |variable: &Variable| !variable.integer && variable.stated().covers(Interval::ENTIRE);
    let is_variable = |id: NodeId| matches!(problem.graph.node(id), Node::Var(_));
    if !problem.variables.iter().any(is_free) && !equations.iter().any(|&(_, x, y)| is_variable(x) || is_variable(y)) {
        return offers;
    }
    let is_replaceable = goal.replaceable(problem);
    let Problem { graph, variables, .. } = problem;
    equations.retain(|&(formula, left, right)| {
        let named = [(left, right), (right, left)].into_iter().find_map(|(name, expression)| match graph.node(name) {
            // Under `relax` the expression gains a real miss, and is then no longer whole.
            Node::Var(index) if variables[index].integer && !goal.has_exact_equations() => None,
            Node::Var(index) if offers[index].is_none() && is_replaceable[index] => Some((index, expression)),
            _ => None,
        });
        named
            .map(|(index, expression)| offers[index] = Some(Offer { formula, expression, weight: Rational::ONE }))
            .is_none()
    });
    let is_hidden = |index: usize| goal.listed.as_ref().is_none_or(|listed| !listed[index]);
    let mut is_open: Vec<bool> =
        (0..offers.len()).map(|at| offers[at].is_none() && is_hidden(at) && is_free(&variables[at])).collect();
    if !is_open.contains(&true) {
        return offers;
    }
    for (formula, left, right) in equations {
        let mut form = LinearForm::of_difference(graph, left, right);
        let solvable = form.terms.iter().enumerate().rev().find_map(|(at, (atom, weight))| match graph.node(*atom) {
            Node::Var(index) if is_open[index] && !weight.is_zero() => Some((at, index)),
            _ => None,
        });
        let Some((at, index)) = solvable else { continue };
        let weight = form.terms.remove(at).1;
        let expression = form.scaled(&-&weight.recip()).build(graph);
        (is_open[index], offers[index]) = (false, Some(Offer { formula, expression, weight }));
    }
    offers
}

/// Drops the offers to define a variable that earlier equations determine. An implicit step `x0 = x - h f(x)` is solved
/// for `x`, and replacing `x0` would join all the steps into one block.
fn keep_blocks_apart(problem: &Problem, offers: &mut [Option<Offer>]) {
    let variable = |id| if let Node::Var(index) = problem.graph.node(id) { Some(index) } else { None };
    let variables = |formula: &Formula| match *formula {
        Formula::Compare(Relation::Equal, left, right) => {
            Some(problem.graph.nodes_under([left, right]).into_iter().filter_map(variable).collect())
        }
        _ => None,
    };
    let equations: Vec<Option<Vec<usize>>> = problem.formulas.iter().map(variables).collect();
    let blocks = Blocks::of_pattern(offers.len(), &equations.iter().map(Option::as_deref).collect::<Vec<_>>());
    let mut homes = vec![None; equations.len()];
    for (at, block) in blocks.iter().enumerate() {
        block.iter().for_each(|pair| homes[pair.row] = Some(at));
        block.iter().for_each(|pair| _ = offers[pair.variable].take_if(|offer| homes[offer.formula] != Some(at)));
    }
}

/// What a node is computed from, once the offers are taken.
fn sources(problem: &Problem, offers: &[Option<Offer>], id: NodeId) -> impl Iterator<Item = NodeId> + use<> {
    let node = problem.graph.node(id);
    let definition = if let Node::Var(index) = node { offers[index].as_ref() } else { None };
    node.operands().chain(definition.map(|offer| offer.expression))
}

/// Every node, after all that it is computed from. Drops an offer on each cycle.
fn order_without_cycles(problem: &Problem, offers: &mut [Option<Offer>]) -> Vec<NodeId> {
    #[derive(Clone, Copy, PartialEq)]
    enum Mark {
        New,
        OnPath,
        Done,
    }
    let (mut marks, mut order, mut path) = (vec![Mark::New; problem.graph.nodes().len()], Vec::new(), Vec::new());
    for start in problem.graph.ids() {
        path.extend((marks[start.index()] == Mark::New).then_some(start));
        while let Some(&id) = path.last() {
            marks[id.index()] = Mark::OnPath;
            match sources(problem, offers, id).find(|source| marks[source.index()] != Mark::Done) {
                Some(source) if marks[source.index()] == Mark::New => path.push(source),
                // The graph itself has no cycle, so this one passes through a definition. The newest goes.
                Some(_) => {
                    while let Some(&id) = path.last() {
                        if let Node::Var(index) = problem.graph.node(id) {
                            offers[index] = None;
                            break;
                        }
                        marks[id.index()] = Mark::New;
                        path.pop();
                    }
                }
                None => {
                    marks[id.index()] = Mark::Done;
                    order.extend(path.pop());
                }
            }
        }
    }
    order
}

/// What is known of a node once the offers are taken.
#[derive(Clone, Copy)]
struct Estimate {
    /// Its values over the domains.
    range: Interval,
    /// Its value at one point. The width is the rounding error.
    probe: Interval,
    /// At least the number of nodes under it.
    size: u64,
    is_whole: bool,
}

fn drop_harmful(problem: &Problem, offers: &mut [Option<Offer>], order: &[NodeId], allowed_error: f64) {
    let (graph, is_affine, users) = (&problem.graph, affine_nodes(&problem.graph), rows_using(problem, offers, order));
    let blank = Estimate { range: Interval::EMPTY, probe: Interval::EMPTY, size: 1, is_whole: false };
    let mut estimates = vec![blank; order.len()];
    // An integer that rounds a real stays, since a box around that real may reach two of its values.
    let has_real = graph.depending_on(|id| matches!(graph.node(id), Node::Var(at) if !problem.variables[at].integer));
    for &id in order {
        let size = |operands: u64| (operands + 1).min(order.len() as u64);
        estimates[id.index()] = match graph.node(id) {
            Node::Const(constant) => {
                let (range, is_whole) =
                    (graph.constant(constant).enclosure, graph.as_rational(id).is_some_and(Rational::is_integer));
                // The width of an interval constant is no rounding error.
                let probe = if range.is_empty() { range } else { Interval::point(range.midpoint()) };
                Estimate { range, probe, size: 1, is_whole }
            }
            Node::Unary(function, x) => {
                let x = estimates[x.index()];
                let [range, probe] = [x.range, x.probe].map(|x| function.forward_hull(x).interval);
                Estimate { range, probe, size: size(x.size), is_whole: function.facts().wholeness.given(x.is_whole) }
            }
            Node::Binary(function, x, y) => {
                let (x, y) = (estimates[x.index()], estimates[y.index()]);
                let [range, probe] =
                    [(x.range, y.range), (x.probe, y.probe)].map(|(x, y)| function.forward_hull(x, y).interval);
                let is_whole = function.facts().wholeness.given(x.is_whole && y.is_whole);
                Estimate { range, probe, size: size(x.size + y.size), is_whole }
            }
            Node::Var(index) => {
                let variable = &problem.variables[index];
                let probe = Interval::point(point_at(Span::around(variable.domain.hull()), PROBE_SHARE));
                let own = Estimate { range: variable.stated().hull(), probe, size: 1, is_whole: variable.integer };
                let is_harmless = |offer: &Offer| {
                    let Estimate { range, probe, size, is_whole } = estimates[offer.expression.index()];
                    let is_bounded = !variable.stated().covers(range);
                    // Bounds on a sum of variables are worth more to a relaxation as those of a column than as a row.
                    let keeps_domain =
                        !is_bounded || variable.stated().pieces().len() == 1 && !is_affine[offer.expression.index()];
                    let is_stable = probe.is_empty() || Span::around(probe).is_narrow(allowed_error);
                    let copies = users[id.index()] + 2 * u64::from(is_bounded);
                    keeps_domain
                        && is_stable
                        && (!variable.integer || is_whole && !has_real[offer.expression.index()])
                        && (copies <= 3 || copies * size <= MAX_COPIED_NODES)
                };
                offers[index] = offers[index].take().filter(is_harmless);
                offers[index].as_ref().map_or(own, |offer| {
                    let new = estimates[offer.expression.index()];
                    let probe = if new.probe.meets(variable.domain.hull()) { new.probe } else { own.probe };
                    Estimate { range: new.range.intersect(own.range), probe, ..new }
                })
            }
        };
    }
}

/// For each node, at least the number of rows that would hold it if all the offers were taken.
fn rows_using(problem: &Problem, offers: &[Option<Offer>], order: &[NodeId]) -> Vec<u64> {
    let (mut users, mut rows) = (vec![0_u64; order.len()], 0);
    let mut add_row = |sides: &[NodeId]| {
        sides.iter().for_each(|side| users[side.index()] += 1);
        rows += 1;
    };
    let mut is_offered = vec![false; problem.formulas.len()];
    for (offer, variable) in offers.iter().zip(&problem.variables) {
        let Some(offer) = offer else { continue };
        is_offered[offer.formula] = true;
        if !variable.stated().covers(Interval::ENTIRE) {
            add_row(&[offer.expression]);
        }
    }
    for (formula, _) in problem.formulas.iter().zip(is_offered).filter(|(_, is_offered)| !is_offered) {
        formula.for_each_comparison(&mut |_, left, right| add_row(&[left, right]));
    }
    problem.objective.iter().for_each(|objective| add_row(&[objective.expression]));
    for &id in order.iter().rev() {
        let count = users[id.index()].min(rows);
        users[id.index()] = count;
        sources(problem, offers, id).for_each(|source| users[source.index()] += count);
    }
    users
}
