//! Deciding the linear comparisons together, exactly, as the store does when they are posted.
//!
//! This finds contradictions such as `x < y, y < x`, and the variables that equations, or inequalities that leave no
//! room, determine. Any subset of the rows will do for that, so the work is capped by leaving rows out.

use super::bounds::affine_nodes;
use super::{Goal, Learnt, Replacement, Replacements};
use crate::domain::Rational;
use crate::model::{Formula, LinearForm, Problem, Relation};
use crate::solver::contract::Empty;
use crate::store::linear::{LinearFailure, LinearSystem, LinearVar};

/// The operations on small fractions that the pass may spend: some milliseconds' worth, and more for each term.
const BASE_EFFORT: u64 = 100_000;
const EFFORT_PER_TERM: u64 = 40;

struct Row {
    terms: Vec<(usize, Rational)>,
    relation: Relation,
    bound: Rational,
}

pub(super) fn run(problem: &mut Problem, goal: &Goal<'_>) -> Result<Learnt, Empty> {
    let mut rows = rows(problem, goal);
    if rows.iter().all(|row| row.terms.len() == 1) {
        return Ok(Learnt::default());
    }
    // Equations go first, because they shorten the rows that follow.
    rows.sort_by_key(|row| row.relation != Relation::Equal);
    let allowance = BASE_EFFORT + EFFORT_PER_TERM * rows.iter().map(|row| row.terms.len() as u64).sum::<u64>();
    let mut system = LinearSystem::default();
    let mut columns: Vec<Option<LinearVar>> = vec![None; problem.variables.len()];
    for Row { terms, relation, bound } in rows {
        if system.effort() > allowance || goal.options.interrupt.check().is_err() {
            break;
        }
        let mut column = |variable: usize| *columns[variable].get_or_insert_with(|| system.new_variable());
        let terms: Vec<_> = terms.into_iter().map(|(variable, factor)| (column(variable), factor)).collect();
        system.add(&terms, relation, &bound);
    }
    for (variable, column) in problem.variables.iter().zip(&columns) {
        let (Some(column), hull) = (column, variable.stated().hull()) else { continue };
        let lower = if hull.lo_open() { Relation::Greater } else { Relation::GreaterOrEqual };
        let upper = if hull.hi_open() { Relation::Less } else { Relation::LessOrEqual };
        for (end, relation) in [(hull.lo(), lower), (hull.hi(), upper)] {
            Rational::from_double(end).inspect(|end| system.add(&[(*column, Rational::ONE)], relation, end));
        }
    }
    match system.check_within(allowance, &goal.options.interrupt) {
        Err(LinearFailure::Conflict) => Err(Empty),
        Err(LinearFailure::Stopped(_)) => Ok(Learnt::default()),
        Ok(()) => {
            let value = |(index, column): (usize, &Option<LinearVar>)| {
                Some((index, Replacement::Value(system.value((*column)?)?.clone())))
            };
            Ok(columns.iter().enumerate().filter_map(value).collect::<Replacements>().into())
        }
    }
}

fn rows(Problem { graph, formulas, .. }: &Problem, goal: &Goal<'_>) -> Vec<Row> {
    let is_affine = affine_nodes(graph);
    let row = |formula: &Formula| match *formula {
        Formula::Compare(Relation::Equal, ..) if !goal.has_exact_equations() => None,
        Formula::Compare(relation, left, right) if is_affine[left.index()] && is_affine[right.index()] => {
            let form = LinearForm::of_difference(graph, left, right);
            Some(Row { terms: form.over_variables(graph)?, relation, bound: -&form.constant })
        }
        _ => None,
    };
    formulas.iter().filter_map(row).collect()
}
