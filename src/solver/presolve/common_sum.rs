//! Naming a long sum that most equations share.
//!
//! In a mean-field model every equation holds the sum of all the unknowns. Written out, that is a dense system, in
//! which cutting one variable tells little about the others. With the sum as one more unknown the equations are short,
//! and fixing the sum leaves them independent. Subtracting a sum and adding its name keeps the solutions, whatever the
//! sum is, so it is simply made of the terms that most equations agree on.

use std::collections::BTreeMap;

use ahash::AHashMap;

use super::simplify::ranges;
use crate::domain::{Domain, Rational};
use crate::model::{Formula, LinearForm, NodeId, Problem, Relation, Variable};

/// A shorter sum, or one in fewer equations, is not worth an unknown.
const MIN_SIZE: usize = 12;

/// Rewrites a square system, if that shortens its equations by half or more.
pub fn name(problem: &mut Problem) {
    let count = problem.variables.len();
    let equations = || {
        problem.formulas.iter().enumerate().filter_map(|(place, formula)| match *formula {
            Formula::Compare(Relation::Equal, left, right) => Some((place, left, right)),
            _ => None,
        })
    };
    // Sums that are written alike share their nodes, so the size of the graph says little. The first equations do.
    let is_long = |(_, left, right)| LinearForm::of_difference(&problem.graph, left, right).terms.len() >= MIN_SIZE;
    if count < MIN_SIZE || equations().count() < count || !equations().take(2).all(is_long) {
        return;
    }
    let forms: Vec<_> = equations()
        .map(|(place, left, right)| (place, LinearForm::of_difference(&problem.graph, left, right)))
        .collect();
    let mut votes = AHashMap::<&(NodeId, Rational), usize>::new();
    forms.iter().flat_map(|(_, form)| &form.terms).for_each(|term| *votes.entry(term).or_default() += 1);
    let mut common: Vec<_> = votes
        .into_iter()
        .filter(|&(term, votes)| 2 * votes > forms.len() && !term.1.is_zero())
        .map(|(term, _)| term.clone())
        .collect();
    common.sort_unstable();
    let rests: Vec<_> = forms.iter().map(|(place, form)| (*place, less(form, &common))).collect();
    let length = |forms: &[(usize, LinearForm)]| forms.iter().map(|(_, form)| form.terms.len()).sum::<usize>();
    if common.len() < MIN_SIZE || 2 * length(&rests) > length(&forms) {
        return;
    }
    let sum = LinearForm { terms: common, constant: Rational::ZERO }.build(&mut problem.graph);
    let mut variable = Variable::new(ranges(problem)[sum.index()].values.into(), false);
    variable.stated = Some(Domain::entire());
    let (name, zero) = (problem.add_variable(variable), problem.graph.rational(Rational::ZERO));
    for ((place, mut rest), _) in
        rests.into_iter().zip(&forms).filter(|(rest, form)| rest.1.terms.len() < form.1.terms.len())
    {
        rest.terms.push((name, Rational::ONE));
        problem.formulas[place] = Formula::Compare(Relation::Equal, rest.build(&mut problem.graph), zero);
    }
    // This equation also says that every term that has cancelled has a value.
    problem.require(Formula::Compare(Relation::Equal, name, sum));
}

/// The terms of a form less some others, without those that cancel.
fn less(form: &LinearForm, terms: &[(NodeId, Rational)]) -> LinearForm {
    let mut weights: BTreeMap<NodeId, Rational> = form.terms.iter().cloned().collect();
    for (atom, weight) in terms {
        let rest = &weights.remove(atom).unwrap_or_default() - weight;
        weights.extend((!rest.is_zero()).then_some((*atom, rest)));
    }
    LinearForm { terms: weights.into_iter().collect(), constant: form.constant.clone() }
}
