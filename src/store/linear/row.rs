//! Sparse linear forms, and numbers with an infinitesimal part.

use super::LinearVar;
use crate::domain::Rational;

/// `real + delta·δ`, for a δ above zero and below every positive rational.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Value {
    pub real: Rational,
    pub delta: Rational,
}

impl Value {
    /// `self + factor·other`
    pub fn plus(&self, factor: &Rational, other: &Self) -> Self {
        let part =
            |own: &Rational, other: &Rational| if other.is_zero() { own.clone() } else { own + &(factor * other) };
        Self { real: part(&self.real, &other.real), delta: part(&self.delta, &other.delta) }
    }

    pub fn minus(&self, other: &Self) -> Self {
        Self { real: &self.real - &other.real, delta: &self.delta - &other.delta }
    }

    pub fn bits(&self) -> u64 {
        self.real.bits().max(self.delta.bits())
    }
}

/// `constant + Σ coefficient·variable`, with the variables ascending and no coefficient zero.
#[derive(Clone, Debug)]
pub(super) struct Row {
    pub terms: Vec<(LinearVar, Rational)>,
    pub constant: Rational,
}

impl Row {
    /// From terms in any order, with repeats.
    pub fn collect(mut terms: Vec<(LinearVar, Rational)>, constant: Rational) -> Self {
        terms.sort_by_key(|&(variable, _)| variable);
        terms.dedup_by(|next, kept| {
            if next.0 == kept.0 {
                kept.1 = &kept.1 + &next.1;
            }
            next.0 == kept.0
        });
        terms.retain(|(_, coefficient)| !coefficient.is_zero());
        Self { terms, constant }
    }

    pub fn coefficient(&self, variable: LinearVar) -> Option<&Rational> {
        self.terms.binary_search_by_key(&variable, |&(variable, _)| variable).ok().map(|place| &self.terms[place].1)
    }

    /// What one of its variables equals when the row is zero.
    pub fn solved_for(&self, variable: LinearVar) -> Self {
        let factor = -&self.coefficient(variable).expect("the variable is in the row").recip();
        let mut terms = Vec::with_capacity(self.terms.len() - 1);
        terms.extend(self.terms.iter().filter(|term| term.0 != variable).map(|term| (term.0, &term.1 * &factor)));
        Self { terms, constant: &self.constant * &factor }
    }

    /// The row less a variable that it does not hold yet.
    pub fn less(&self, variable: LinearVar) -> Self {
        let mut row = self.clone();
        row.terms.insert(self.terms.partition_point(|term| term.0 < variable), (variable, -&Rational::ONE));
        row
    }

    /// The row with one of its variables replaced by `definition`.
    pub fn substituted(&self, variable: LinearVar, definition: &Self) -> Self {
        let factor = self.coefficient(variable).expect("the variable is in the row");
        let mut terms = Vec::with_capacity(self.terms.len() - 1 + definition.terms.len());
        let mut own = self.terms.iter().filter(|term| term.0 != variable).peekable();
        for (added, coefficient) in &definition.terms {
            while let Some(term) = own.next_if(|term| term.0 < *added) {
                terms.push(term.clone());
            }
            let product = coefficient * factor;
            let sum = match own.next_if(|term| term.0 == *added) {
                Some(term) => &term.1 + &product,
                None => product,
            };
            if !sum.is_zero() {
                terms.push((*added, sum));
            }
        }
        terms.extend(own.cloned());
        if terms.len() < terms.capacity() / 2 {
            terms.shrink_to_fit();
        }
        Self { terms, constant: &self.constant + &(&definition.constant * factor) }
    }

    /// The length of its longest number.
    pub fn bits(&self) -> u64 {
        self.terms.iter().fold(self.constant.bits(), |bits, (_, coefficient)| bits.max(coefficient.bits()))
    }
}
