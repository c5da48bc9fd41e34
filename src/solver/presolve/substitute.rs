//! Taking variables out of a problem.

use super::simplify::ranges;
use crate::domain::{Domain, ExactSet, Rational};
use crate::interval::Interval;
use crate::model::{Formula, Graph, Node, NodeId, Objective, Problem, Relation, Substitute, Variable};
use crate::solver::contract::Empty;

/// What a variable is replaced by.
#[derive(Clone)]
pub enum Replacement {
    /// The one value that it has in every solution.
    Value(Rational),
    /// An earlier variable, which it equals in every solution, and which is not itself replaced.
    Alias(usize),
    /// An expression that it equals in every solution, and which is whole if the variable is. It may hold other
    /// replaced variables, but none that leads back to this one.
    Expression(NodeId),
}

/// Variables, each at most once, with what replaces them.
pub type Replacements = Vec<(usize, Replacement)>;

/// Replaces variables and renumbers the rest. What their domains said passes to their replacements. `tracked` are
/// expressions of the old graph, and become those of the new.
pub fn apply(problem: &mut Problem, replacements: Replacements, tracked: &mut [NodeId]) -> Result<(), Empty> {
    let mut replaced = vec![None; problem.variables.len()];
    replacements.into_iter().for_each(|(index, replacement)| replaced[index] = Some(replacement));
    let (mut graph, mut variables, mut defined) = (Graph::default(), Vec::<Variable>::new(), Vec::new());
    let (mut images, mut places) = (Vec::with_capacity(replaced.len()), vec![0; replaced.len()]);
    for (index, (variable, replacement)) in std::mem::take(&mut problem.variables).into_iter().zip(replaced).enumerate()
    {
        images.push(match replacement {
            Some(Replacement::Value(value)) if admits(&variable, &value) => Substitute::New(graph.rational(value)),
            Some(Replacement::Value(_)) => return Err(Empty),
            Some(Replacement::Alias(leader)) => {
                merge(&mut variables[places[leader]], &variable)?;
                images[leader]
            }
            Some(Replacement::Expression(expression)) => {
                defined.push((expression, variable.stated.unwrap_or(variable.domain)));
                Substitute::CopyOf(expression)
            }
            None => {
                places[index] = variables.len();
                variables.push(variable);
                Substitute::New(graph.var(places[index]))
            }
        });
    }
    let old = &problem.graph;
    let copies =
        graph.import_with(old, |_, id| if let Node::Var(index) = old.node(id) { Some(images[index]) } else { None });
    let copy = |id: NodeId| copies[id.index()];
    problem.formulas.iter_mut().for_each(|formula| *formula = formula.map(&copy));
    problem.objective = problem.objective.map(|own| Objective { expression: copy(own.expression), ..own });
    tracked.iter_mut().for_each(|id| *id = copy(*id));
    (problem.graph, problem.variables) = (graph, variables);
    if !defined.is_empty() {
        confine(problem, defined.into_iter().map(|(expression, domain)| (copy(expression), domain)).collect());
    }
    Ok(())
}

/// Requires each expression to have a value, and that to lie in a domain.
fn confine(problem: &mut Problem, mut defined: Vec<(NodeId, Domain)>) {
    let ranges = ranges(problem);
    for (expression, domain) in &defined {
        if !domain.covers(ranges[expression.index()].values) {
            let pieces = domain.pieces().iter().map(|&piece| within(&mut problem.graph, *expression, piece));
            let pieces = <[Formula; 1]>::try_from(pieces.collect::<Vec<_>>());
            problem.require(pieces.map_or_else(Formula::Or, |[only]| only));
        }
    }
    // Whatever a comparison that must hold is computed from has a value. The rest needs a comparison of its own.
    let mut is_needed = vec![false; ranges.len()];
    let mut pending: Vec<NodeId> = problem.objective.iter().map(|objective| objective.expression).collect();
    for formula in &problem.formulas {
        if let &Formula::Compare(_, left, right) = formula {
            pending.extend([left, right].into_iter().filter(|side| side.index() < ranges.len()));
        }
    }
    defined.retain(|(expression, _)| !ranges[expression.index()].is_total);
    defined.sort_unstable_by_key(|&(expression, _)| std::cmp::Reverse(expression));
    for (expression, _) in defined {
        while let Some(id) = pending.pop() {
            if !std::mem::replace(&mut is_needed[id.index()], true) {
                pending.extend(problem.graph.node(id).operands());
            }
        }
        if !is_needed[expression.index()] {
            problem.require(Formula::Compare(Relation::LessOrEqual, expression, expression));
            pending.push(expression);
        }
    }
}

fn within(graph: &mut Graph, expression: NodeId, range: Interval) -> Formula {
    let ends = [
        (range.lo(), if range.lo_open() { Relation::Greater } else { Relation::GreaterOrEqual }),
        (range.hi(), if range.hi_open() { Relation::Less } else { Relation::LessOrEqual }),
    ];
    let bound =
        |(end, relation)| Some(Formula::Compare(relation, expression, graph.rational(Rational::from_double(end)?)));
    Formula::And(ends.into_iter().filter_map(bound).collect())
}

fn admits(variable: &Variable, value: &Rational) -> bool {
    (value.is_integer() || !variable.integer) && ExactSet::from(variable.stated()).contains(value)
}

fn merge(leader: &mut Variable, other: &Variable) -> Result<(), Empty> {
    leader.stated = Some(leader.stated().intersection(other.stated()));
    leader.domain = leader.domain.intersection(&other.domain);
    leader.integer |= other.integer;
    if leader.integer {
        leader.domain.keep_integers();
    }
    if leader.domain.is_empty() { Err(Empty) } else { Ok(()) }
}
