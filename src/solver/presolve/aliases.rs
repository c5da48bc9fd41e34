//! Variables that are said to be equal become one.

use super::{Goal, Learnt, Replacement, Replacements};
use crate::model::{Formula, Node, Problem, Relation};
use crate::solver::contract::Empty;
use crate::solver::parts::Classes;

pub(super) fn run(problem: &mut Problem, goal: &Goal<'_>) -> Result<Learnt, Empty> {
    let mut classes = Classes::new(problem.variables.len());
    for formula in problem.formulas.iter().filter(|_| goal.has_exact_equations()) {
        if let &Formula::Compare(Relation::Equal, left, right) = formula
            && let (Node::Var(left), Node::Var(right)) = (problem.graph.node(left), problem.graph.node(right))
        {
            classes.join(Some(left), Some(right));
        }
    }
    let leaders = (0..problem.variables.len()).map(|index| (index, classes.find(index)));
    Ok(leaders
        .filter(|(index, leader)| index != leader)
        .map(|(index, leader)| (index, Replacement::Alias(leader)))
        .collect::<Replacements>()
        .into())
}
