//! Sums of products with exact coefficients: the shape in which expressions are simplified.

use smallvec::{SmallVec, smallvec};

use super::Slot;
use crate::domain::Rational;

/// A product of whole powers of slots, in the order of the slots. No exponent is zero.
pub type Monomial = SmallVec<[(Slot, i32); 3]>;

/// The product of two monomials.
pub fn product(left: &Monomial, right: &Monomial) -> Monomial {
    let mut factors: Monomial = left.iter().chain(right).copied().collect();
    factors.sort_by_key(|&(slot, _)| slot);
    factors.dedup_by(|later, kept| {
        kept.1 += if later.0 == kept.0 { later.1 } else { 0 };
        later.0 == kept.0
    });
    factors.retain(|&mut (_, exponent)| exponent != 0);
    factors
}

/// The exponent of a slot in a monomial.
pub fn exponent_of(monomial: &Monomial, slot: Slot) -> i32 {
    monomial.iter().find(|factor| factor.0 == slot).map_or(0, |factor| factor.1)
}

/// A constant plus multiples of monomials.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Form {
    pub terms: Vec<(Monomial, Rational)>,
    pub constant: Rational,
}

impl From<Rational> for Form {
    fn from(constant: Rational) -> Self {
        Self { terms: Vec::new(), constant }
    }
}

impl Form {
    pub fn slot(slot: Slot) -> Self {
        Self::term(smallvec![(slot, 1)], Rational::ONE)
    }

    pub fn term(monomial: Monomial, coefficient: Rational) -> Self {
        if monomial.is_empty() {
            return coefficient.into();
        }
        Self { terms: vec![(monomial, coefficient)], constant: Rational::ZERO }
    }

    /// The value, if there are no terms.
    pub fn as_constant(&self) -> Option<&Rational> {
        self.terms.is_empty().then_some(&self.constant)
    }

    /// The slot that every term is a positive power of, if there is one.
    pub fn only_slot(&self) -> Option<Slot> {
        let slot = self.terms.first()?.0[0].0;
        self.terms.iter().all(|(monomial, _)| matches!(monomial[..], [(only, 1..)] if only == slot)).then_some(slot)
    }

    /// The sum, with like terms not yet collected.
    pub fn plus(self, other: Self) -> Self {
        let (mut long, short) = if self.terms.len() < other.terms.len() { (other, self) } else { (self, other) };
        long.terms.extend(short.terms);
        long.constant = &long.constant + &short.constant;
        long
    }

    pub fn scaled(mut self, factor: &Rational) -> Self {
        for coefficient in self.terms.iter_mut().map(|term| &mut term.1).chain([&mut self.constant]) {
            *coefficient = &*coefficient * factor;
        }
        self
    }

    pub fn negated(self) -> Self {
        self.scaled(&Rational::from(-1))
    }

    /// The product with a monomial, multiplied out.
    pub fn times(&self, monomial: &Monomial) -> Self {
        let parts = self.terms.iter().map(|(own, coefficient)| Self::term(product(own, monomial), coefficient.clone()));
        parts.fold(Self::term(monomial.clone(), self.constant.clone()), Self::plus).collected()
    }

    /// The same sum with its terms in order, like ones added up and zeros dropped.
    pub fn collected(mut self) -> Self {
        self.terms.sort_by(|a, b| a.0.cmp(&b.0));
        self.terms.dedup_by(|later, kept| {
            if later.0 == kept.0 {
                kept.1 = &kept.1 + &later.1;
            }
            later.0 == kept.0
        });
        self.terms.retain(|(_, coefficient)| !coefficient.is_zero());
        self
    }
}
