//! Sorted terms, with equal ones shared.

use std::collections::BinaryHeap;
use std::fmt;

use ahash::AHashMap;
use smallvec::SmallVec;

use crate::domain::Rational;
use crate::interval::{Binary, Unary};
use crate::model::Relation;

/// The most terms that a script may have, and the most steps that expanding one command's calls may take. Functions that
/// call each other can double a term in every line.
pub const MAX_TERMS: usize = 1_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sort {
    Bool,
    Int,
    Real,
}

impl fmt::Display for Sort {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self, out)
    }
}

/// A term in [`Terms`]. Its operands have smaller numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TermId(u32);

/// What the many operators of the language come down to.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    /// A declared constant. The number tells it from all others.
    Unknown(usize),
    /// The parameter at this place, in the body of a function.
    Parameter(usize),
    Number(Rational),
    Pi,
    Not,
    /// With no operands it is `true`.
    And,
    /// With no operands it is `false`.
    Or,
    Ite,
    Compare(Relation),
    ToReal,
    Unary(Unary),
    Binary(Binary),
    /// Euclidean `div`, whose remainder is never negative.
    Quotient,
    Remainder,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Term {
    pub operator: Operator,
    pub operands: SmallVec<[TermId; 4]>,
    pub sort: Sort,
    pub has_parameters: bool,
}

/// All the terms of a script.
#[derive(Default)]
pub struct Terms {
    terms: Vec<Term>,
    known: AHashMap<Term, TermId>,
    /// What each call of a function has been expanded to, by its body and its arguments.
    calls: AHashMap<(TermId, Vec<TermId>), TermId>,
}

impl std::ops::Index<TermId> for Terms {
    type Output = Term;

    fn index(&self, id: TermId) -> &Term {
        &self.terms[id.0 as usize]
    }
}

impl Terms {
    pub fn count(&self) -> usize {
        self.terms.len()
    }

    pub fn make(&mut self, operator: Operator, operands: &[TermId], sort: Sort) -> TermId {
        let has_parameters =
            matches!(operator, Operator::Parameter(_)) || operands.iter().any(|&own| self[own].has_parameters);
        *self.known.entry(Term { operator, operands: operands.into(), sort, has_parameters }).or_insert_with_key(
            |term| {
                self.terms.push(term.clone());
                TermId(self.terms.len() as u32 - 1)
            },
        )
    }

    pub fn condition(&mut self, operator: Operator, operands: &[TermId]) -> TermId {
        self.make(operator, operands, Sort::Bool)
    }

    /// The terms under some roots, each once and operands first, without going into those that `is_wanted` refuses.
    pub fn under(&self, roots: impl IntoIterator<Item = TermId>, is_wanted: impl Fn(&Term) -> bool) -> Vec<TermId> {
        let (mut pending, mut found): (BinaryHeap<TermId>, _) = (roots.into_iter().collect(), Vec::new());
        while let Some(id) = pending.pop() {
            if found.last() != Some(&id) && is_wanted(&self[id]) {
                found.push(id);
                pending.extend(&self[id].operands);
            }
        }
        found.reverse();
        found
    }

    /// The body of a function with arguments for its parameters. The terms that this visits are added to `steps`.
    pub fn call(&mut self, body: TermId, arguments: Vec<TermId>, steps: &mut usize) -> TermId {
        let key = (body, arguments);
        if let Some(&known) = self.calls.get(&key) {
            return known;
        }
        let mut copies = AHashMap::new();
        for id in self.under([body], |term| term.has_parameters) {
            let Term { operator, mut operands, sort, .. } = self[id].clone();
            *steps += operands.len().div_ceil(2);
            operands.iter_mut().for_each(|own| *own = copies.get(own).copied().unwrap_or(*own));
            let copy =
                if let Operator::Parameter(at) = operator { key.1[at] } else { self.make(operator, &operands, sort) };
            copies.insert(id, copy);
        }
        *self.calls.entry(key).or_insert(copies.get(&body).copied().unwrap_or(body))
    }
}
