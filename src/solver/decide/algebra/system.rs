//! A system of polynomial conditions, and the choices that decide how quickly it is covered.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use super::meter::{Meter, Metered};
use super::polynomial::Polynomial::{self, Integer};
use crate::domain::Rational;
use crate::model::Relation;

/// A nonlinear definition is put in only where its degree times that of the unknown is at most this.
const MAX_SUBSTITUTED_DEGREE: usize = 4;

/// Where a condition comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Origin {
    /// The comparison at this place.
    Comparison(usize),
    /// It only limits the search, so a conflict with it proves nothing.
    Limit,
}

/// A polynomial bears a relation to zero.
#[derive(Clone)]
pub struct Condition {
    pub polynomial: Polynomial,
    pub relation: Relation,
    /// It follows from these together.
    pub origins: BTreeSet<Origin>,
}

/// Conditions on unknowns, the first of which are the variables of a problem.
#[derive(Clone)]
pub struct PolynomialSystem {
    pub conditions: Vec<Condition>,
    pub is_integer: Vec<bool>,
    /// Whether each of its solutions is one of the problem.
    pub is_exact: bool,
    /// The unknowns that are left only in the equations that define them.
    pub defined: Vec<usize>,
}

impl PolynomialSystem {
    /// Puts in what each unknown equals, where an equation has it alone in a term of degree one. The equation stays, to
    /// give the unknown its value. The other conditions are then checked at earlier coordinates.
    pub fn eliminate(&mut self, meter: &Meter) -> Metered<()> {
        for at in 0..self.conditions.len() {
            let Some((unknown, numerator, denominator)) = self.definition(at, meter)? else { continue };
            let origins = self.conditions[at].origins.clone();
            for (_, other) in self.conditions.iter_mut().enumerate().filter(|other| other.0 != at) {
                if other.polynomial.degree(unknown) > 0 {
                    other.polynomial = other.polynomial.substituted(unknown, &numerator, &denominator, meter)?;
                    other.origins.extend(&origins);
                }
            }
            self.defined.push(unknown);
        }
        Ok(())
    }

    /// An unknown that a condition defines, with the numerator and the positive denominator of what it equals.
    fn definition(&self, at: usize, meter: &Meter) -> Metered<Option<(usize, Polynomial, Polynomial)>> {
        let Condition { polynomial, relation: Relation::Equal, .. } = &self.conditions[at] else { return Ok(None) };
        let mut candidates = polynomial.levels();
        // An integer that is defined rules out values one gap at a time, so reals go first.
        candidates.sort_by_key(|&unknown| (self.is_integer[unknown], Reverse(unknown)));
        for unknown in candidates.into_iter().filter(|&unknown| polynomial.degree(unknown) == 1) {
            let rest = polynomial.at(unknown, &Rational::ZERO, meter)?;
            let Integer(slope) = polynomial.at(unknown, &Rational::ONE, meter)?.minus(rest.clone()) else { continue };
            let degree = self.conditions.iter().map(|own| own.polynomial.degree(unknown)).max().unwrap_or(1);
            if rest.total_degree() <= 1 || rest.total_degree() * degree <= MAX_SUBSTITUTED_DEGREE {
                let is_falling = slope.sign() == num_bigint::Sign::Minus;
                return Ok(Some(if is_falling {
                    (unknown, rest, Integer(-slope))
                } else {
                    (unknown, rest.negated(), Integer(slope))
                }));
            }
        }
        Ok(None)
    }

    /// The same system with its integers at most so far from zero. Without that, the search may spend all its time on
    /// the endless values of a late integer, when an early one is at fault.
    pub fn limited(&self, reach: &Rational) -> Self {
        let mut limited = self.clone();
        for unknown in
            (0..self.is_integer.len()).filter(|unknown| self.is_integer[*unknown] && !self.defined.contains(unknown))
        {
            limited.conditions.extend(
                [(reach.clone(), Relation::LessOrEqual), (-reach, Relation::GreaterOrEqual)].map(|(end, relation)| {
                    Condition {
                        polynomial: Polynomial::with_root(unknown, &end),
                        relation,
                        origins: [Origin::Limit].into(),
                    }
                }),
            );
        }
        limited
    }

    /// An order of the unknowns. The first attempt follows Brown's heuristic, and leaves for last those of low degree,
    /// whose projection is cheap. No rule is good for all problems, so the second keeps the order of the problem, in
    /// which an unknown tends to follow those that determine it, and later ones are random.
    pub fn order(&self, attempt: u32) -> Vec<usize> {
        let mut weights = vec![(0, 0, 0); self.is_integer.len()];
        for Condition { polynomial, .. } in &self.conditions {
            let total = polynomial.total_degree();
            for unknown in polynomial.levels() {
                let (degree, total_degree, count) = weights[unknown];
                weights[unknown] = (degree.max(polynomial.degree(unknown)), total_degree.max(total), count + 1);
            }
        }
        let mut order: Vec<usize> = (0..weights.len()).collect();
        match attempt {
            0 => order.sort_by_key(|&unknown| Reverse(weights[unknown])),
            1 => {}
            _ => fastrand::Rng::with_seed(attempt.into()).shuffle(&mut order),
        }
        order.sort_by_key(|unknown| self.defined.contains(unknown));
        order
    }
}
