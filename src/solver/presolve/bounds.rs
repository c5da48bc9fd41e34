//! Formulas that are linear in one variable become its domain, and a variable with one value left is replaced.

use ahash::AHashMap;

use super::{Goal, Learnt, Replacement, Replacements};
use crate::domain::{ExactSet, Rational};
use crate::model::{Finding, Formula, Graph, LinearForm, Node, NodeId, Problem, Relation};
use crate::solver::contract::Empty;

pub(super) fn run(problem: &mut Problem, goal: &Goal<'_>) -> Result<Learnt, Empty> {
    let Problem { graph, variables, formulas, .. } = problem;
    let reader = Reader { graph, is_affine: affine_nodes(graph), reads_equations: goal.has_exact_equations() };
    let mut exact = AHashMap::<usize, ExactSet>::new();
    formulas.retain(|formula| {
        let Some((index, allowed)) = reader.allowed(formula) else { return true };
        let variable = &mut variables[index];
        let allowed = if variable.integer { allowed.integers() } else { allowed };
        let (around, is_doubles) = (allowed.enclosure(), allowed.is_doubles());
        variable.stated = Some(variable.stated().intersection(&around));
        variable.domain = variable.domain.intersection(&around);
        let set = exact.entry(index).or_insert_with(|| (&variable.domain).into());
        *set = set.intersection(&allowed);
        // An end that no double equals still needs its formula.
        !is_doubles
    });
    let mut fixed = Replacements::new();
    for (index, variable) in variables.iter().enumerate() {
        let value = match exact.get(&index) {
            Some(set) if set.is_empty() => return Err(Empty),
            Some(set) => set.as_point().cloned(),
            None => variable.domain.as_point().and_then(Rational::from_double),
        };
        fixed.extend(value.map(|value| (index, Replacement::Value(value))));
    }
    Ok(fixed.into())
}

/// Exactly the values that its domain and such formulas leave each variable that has one.
pub(super) fn exact_sets(
    Problem { graph, variables, formulas, .. }: &Problem,
    goal: &Goal<'_>,
) -> AHashMap<usize, ExactSet> {
    let reader = Reader { graph, is_affine: affine_nodes(graph), reads_equations: goal.has_exact_equations() };
    let mut exact = AHashMap::<usize, ExactSet>::new();
    for (index, allowed) in formulas.iter().filter_map(|formula| reader.allowed(formula)) {
        let set = exact.entry(index).or_insert_with(|| (&variables[index].domain).into());
        *set = set.intersection(&allowed);
    }
    exact
}

/// For each node, whether it is written as a linear function of the variables. This spares reading the others.
pub fn affine_nodes(graph: &Graph) -> Vec<bool> {
    use crate::interval::{Binary, Unary};
    let mut is_affine: Vec<bool> = Vec::with_capacity(graph.nodes().len());
    for &node in graph.nodes() {
        let (affine, number) = (|id: NodeId| is_affine[id.index()], |id| graph.as_rational(id).is_some());
        is_affine.push(match node {
            Node::Var(_) => true,
            Node::Const(id) => graph.constant(id).exact.is_some(),
            Node::Unary(function, x) => function == Unary::Neg && affine(x),
            Node::Binary(Binary::Add | Binary::Sub, x, y) => affine(x) && affine(y),
            Node::Binary(Binary::Mul, x, y) => affine(x) && number(y) || number(x) && affine(y),
            Node::Binary(function, x, y) => function == Binary::Div && affine(x) && number(y),
        });
    }
    is_affine
}

struct Reader<'a> {
    graph: &'a Graph,
    is_affine: Vec<bool>,
    reads_equations: bool,
}

impl Reader<'_> {
    /// The one variable of a formula, and exactly the values for which it holds.
    fn allowed(&self, formula: &Formula) -> Option<(usize, ExactSet)> {
        let parts = match *formula {
            Formula::Compare(Relation::Equal, ..) if !self.reads_equations => return None,
            Formula::Compare(_, left, right) if !self.is_affine[left.index()] || !self.is_affine[right.index()] => {
                return None;
            }
            Formula::Compare(relation, left, right) => {
                let form = LinearForm::of_difference(self.graph, left, right);
                let [(variable, slope)] = &form.over_variables(self.graph)?[..] else { return None };
                let relation = if slope.is_negative() { relation.mirrored() } else { relation };
                return Some((*variable, Finding::of_bound(relation, -&(&form.constant / slope)).into_set()));
            }
            Formula::And(ref parts) | Formula::Or(ref parts) => parts,
        };
        let (variable, first) = self.allowed(parts.first()?)?;
        let of_same_variable = |part| self.allowed(part).filter(|own| own.0 == variable).map(|own| own.1);
        let others: Vec<ExactSet> = parts[1..].iter().map(of_same_variable).collect::<Option<_>>()?;
        Some(match formula {
            Formula::Or(_) => (variable, others.iter().chain([&first]).flat_map(ExactSet::ranges).cloned().collect()),
            _ => (variable, others.iter().fold(first, |common, set| common.intersection(set))),
        })
    }
}
