//! Taking variables out of a problem.

use crate::domain::{ExactSet, Rational};
use crate::model::{Graph, NodeId, Objective, Problem, Variable};
use crate::solver::contract::Empty;

/// What a variable is replaced by.
#[derive(Clone)]
pub enum Replacement {
    /// The one value that it has in every solution.
    Value(Rational),
    /// An earlier variable, which it equals in every solution, and which is not itself replaced.
    Alias(usize),
}

/// Variables, each at most once, with what replaces them.
pub type Replacements = Vec<(usize, Replacement)>;

/// Replaces variables and renumbers the rest. What their domains said passes to their replacements. `tracked` are
/// expressions of the old graph, and become those of the new.
pub fn apply(problem: &mut Problem, replacements: Replacements, tracked: &mut [NodeId]) -> Result<(), Empty> {
    let mut replaced = vec![None; problem.variables.len()];
    replacements.into_iter().for_each(|(index, replacement)| replaced[index] = Some(replacement));
    let (mut graph, mut variables) = (Graph::default(), Vec::<Variable>::new());
    let (mut images, mut places) = (Vec::with_capacity(replaced.len()), vec![0; replaced.len()]);
    for (index, (variable, replacement)) in std::mem::take(&mut problem.variables).into_iter().zip(replaced).enumerate()
    {
        images.push(match replacement {
            Some(Replacement::Value(value)) if admits(&variable, &value) => graph.rational(value),
            Some(Replacement::Value(_)) => return Err(Empty),
            Some(Replacement::Alias(leader)) => {
                merge(&mut variables[places[leader]], &variable)?;
                images[leader]
            }
            None => {
                places[index] = variables.len();
                variables.push(variable);
                graph.var(places[index])
            }
        });
    }
    let copies = graph.import(&problem.graph, |_, index| images[index]);
    let copy = |id: NodeId| copies[id.index()];
    problem.formulas.iter_mut().for_each(|formula| *formula = formula.map(&copy));
    problem.objective = problem.objective.map(|own| Objective { expression: copy(own.expression), ..own });
    tracked.iter_mut().for_each(|id| *id = copy(*id));
    (problem.graph, problem.variables) = (graph, variables);
    Ok(())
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
