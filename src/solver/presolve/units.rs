//! Changing units, so that tiny quantities are searched like ordinary ones.
//!
//! Every width in the search is relative above 1 and absolute below, so large units need no care. A variable, a row or
//! an objective that is tiny throughout is multiplied by a power of ten, which keeps its decimals short.

use super::simplify::ranges;
use super::{Goal, Learnt, Replacement, Replacements};
use crate::domain::{Domain, Rational};
use crate::interval::{Binary, Interval};
use crate::model::{Formula, Graph, LinearForm, NodeId, Problem, Relation, Variable};
use crate::solver::contract::Empty;

/// A variable, a row and an objective get a unit of their own when they stay below these.
pub const TINY_VARIABLE: f64 = 1e-3;
const TINY_ROW: f64 = 1e-4;
const TINY_OBJECTIVE: f64 = 1e-2;
/// No unit is smaller than this, so that its square is still a double.
const SMALLEST_UNIT: f64 = 1e-140;

/// The least power of ten that is not below a size, if the size is tiny.
fn unit(size: f64, tiny: f64) -> Option<Rational> {
    // The enclosure of a decimal bound lies a little outside it.
    let exponent = (SMALLEST_UNIT..tiny).contains(&size).then(|| (1e-9 - pxfm::f_log10(size)).floor())?;
    Some(Rational::ratio(1, 10).pow(exponent as u32))
}

pub(super) fn scale_variables(problem: &mut Problem, goal: &Goal<'_>) -> Result<Learnt, Empty> {
    let unit_of =
        |variable: &Variable| unit(variable.stated().hull().magnitude(), TINY_VARIABLE).filter(|_| !variable.integer);
    // A tolerance that was given for the width of boxes is in the user's units.
    let has_own_units = goal.listed.is_some() && goal.options.tolerance.is_some();
    if has_own_units || !goal.is_first_round || problem.variables.iter().all(|variable| unit_of(variable).is_none()) {
        return Ok(Learnt::default());
    }
    let mut replacements = Replacements::new();
    for (index, is_replaceable) in goal.replaceable(problem).into_iter().enumerate() {
        let Some(unit) = unit_of(&problem.variables[index]).filter(|_| is_replaceable) else { continue };
        let range = problem.variables[index].stated().hull() * unit.recip().enclosure();
        // The old domain passes to the product as formulas, so this one only has to hold that with room to spare.
        let scaled = problem.add_variable(Variable::new(Domain::from(range + Interval::closed(-1.0, 1.0)), false));
        replacements.push((index, Replacement::Expression(times(&mut problem.graph, &unit, scaled))));
    }
    Ok(replacements.into())
}

/// Local search takes a row to be met when it is nearly zero. The search for all roots does not mind.
pub(super) fn scale_rows(problem: &mut Problem, goal: &Goal<'_>) -> Result<Learnt, Empty> {
    let is_tiny =
        |id| problem.graph.as_rational(id).is_some_and(|value| !value.is_zero() && value.to_f64().abs() < TINY_ROW);
    if goal.listed.is_some() || !problem.graph.ids().any(is_tiny) {
        return Ok(Learnt::default());
    }
    let ranges = ranges(problem);
    for formula in &mut problem.formulas {
        let Formula::Compare(relation, left, right) = formula else { continue };
        if *relation == Relation::Equal && !goal.has_exact_equations() || left == right {
            continue;
        }
        let form = LinearForm::of_difference(&problem.graph, *left, *right);
        let reach = ranges[left.index()].values.magnitude().max(ranges[right.index()].values.magnitude());
        let weights = largest_weight(&form).max(form.constant.to_f64().abs());
        if let Some(factor) = unit(weights.min(reach), TINY_ROW).map(|unit| unit.recip()) {
            [*left, *right] = [*left, *right].map(|side| times(&mut problem.graph, &factor, side));
        }
    }
    Ok(Learnt::default())
}

/// The unit in which a cost is of ordinary size, if it is tiny: in all its coefficients, or in all its values.
pub fn unit_of_cost(problem: &Problem, cost: NodeId) -> Option<Rational> {
    let weight = largest_weight(&LinearForm::of(&problem.graph, cost));
    unit(weight.min(ranges(problem)[cost.index()].values.magnitude()), TINY_OBJECTIVE)
}

fn largest_weight(form: &LinearForm) -> f64 {
    form.terms.iter().map(|term| term.1.to_f64().abs()).fold(0.0, f64::max)
}

pub fn times(graph: &mut Graph, factor: &Rational, expression: NodeId) -> NodeId {
    let factor = graph.rational(factor.clone());
    graph.binary(Binary::Mul, factor, expression)
}
