//! Dividing the repeated factors out of a polynomial equation in one unknown.
//!
//! Rounding errors blur a root of multiplicity m to the m-th root of their size, and no Newton step can prove it. But
//! `p / gcd(p, p')` has the same roots as `p`, and all of them are simple.

use smallvec::smallvec;

use super::polynomial::{Expander, Monomial, Polynomial, degree};
use super::simplify::ranges;
use super::{Goal, Learnt};
use crate::domain::Rational;
use crate::model::{Formula, LinearForm, Node, Problem, Relation};
use crate::solver::contract::Empty;

/// Euclid's algorithm gives up when a coefficient grows longer than this.
const MAX_BITS: u64 = 512;

/// The variables under a node.
#[derive(Clone, Copy, PartialEq)]
enum Unknowns {
    None,
    One(usize),
    Several,
}

impl Unknowns {
    fn joined(self, other: Self) -> Self {
        match (self, other) {
            (Self::None, only) | (only, Self::None) => only,
            _ if self == other => self,
            _ => Self::Several,
        }
    }
}

pub(super) fn run(problem: &mut Problem, goal: &Goal<'_>) -> Result<Learnt, Empty> {
    let mut unknowns: Vec<Unknowns> = Vec::with_capacity(problem.graph.nodes().len());
    for &node in problem.graph.nodes() {
        let own = if let Node::Var(index) = node { Unknowns::One(index) } else { Unknowns::None };
        unknowns.push(node.operands().fold(own, |all, operand| all.joined(unknowns[operand.index()])));
    }
    let (mut expander, mut found) = (Expander::default(), Vec::new());
    for (place, formula) in problem.formulas.iter().enumerate().filter(|_| goal.has_exact_equations()) {
        let &Formula::Compare(Relation::Equal, left, right) = formula else { continue };
        if unknowns[left.index()].joined(unknowns[right.index()]) == Unknowns::Several || expander.is_spent() {
            continue;
        }
        // A lone product is better as it is written.
        let form = LinearForm::of_difference(&problem.graph, left, right);
        let is_sum = form.terms.len() + usize::from(!form.constant.is_zero()) > 1;
        let Some(expansion) = is_sum.then(|| expander.sum(&problem.graph, &form)).flatten() else { continue };
        found.extend(square_free(&expansion.polynomial).map(|simple| (place, simple, expansion)));
    }
    let ranges = if found.is_empty() { Vec::new() } else { ranges(problem) };
    for (place, simple, expansion) in &found {
        let left = simple.build(&mut problem.graph, expansion.atoms(), &ranges);
        problem.formulas[*place] = Formula::Compare(Relation::Equal, left, problem.graph.rational(Rational::ZERO));
    }
    Ok(Learnt::restated(!found.is_empty()))
}

/// The product of the distinct factors, if the polynomial has one atom and a repeated factor.
fn square_free(polynomial: &Polynomial) -> Option<Polynomial> {
    let [(atom, highest @ 2..)] = polynomial.exponents()[..] else { return None };
    let mut dense = vec![Rational::ZERO; highest as usize + 1];
    polynomial.0.iter().for_each(|(monomial, own)| dense[degree(monomial) as usize] = own.clone());
    let derivative = dense.iter().zip(0..).skip(1).map(|(own, power)| own * &Rational::from(power)).collect();
    let (mut common, mut rest): (_, Vec<Rational>) = (dense.clone(), derivative);
    while let Some(leading) = rest.last() {
        let monic: Vec<Rational> = rest.iter().map(|own| own / leading).collect();
        (rest, common) = (divided(common, &monic)?.1, monic);
    }
    let (quotient, _) = divided(Some(dense).filter(|_| common.len() > 1)?, &common)?;
    let monomial = |power| if power == 0 { Monomial::new() } else { smallvec![(atom, power)] };
    Some((0..).map(monomial).zip(quotient).collect())
}

/// The quotient and the remainder by a monic divisor. Coefficients are listed from the constant up to the last that is
/// not zero.
fn divided(mut rest: Vec<Rational>, divisor: &[Rational]) -> Option<(Vec<Rational>, Vec<Rational>)> {
    let mut quotient = vec![Rational::ZERO; (rest.len() + 1).saturating_sub(divisor.len())];
    for shift in (0..quotient.len()).rev() {
        quotient[shift] = rest.pop().filter(|leading| leading.bits() <= MAX_BITS)?;
        rest[shift..].iter_mut().zip(divisor).for_each(|(own, other)| *own = &*own - &(other * &quotient[shift]));
    }
    rest.truncate(rest.iter().rposition(|own| !own.is_zero()).map_or(0, |last| last + 1));
    Some((quotient, rest))
}
