//! Polynomials with exact coefficients, over the *atoms* of a graph: its variables, and whatever is not a polynomial.
//!
//! Two expressions that are equal as polynomials have the same normal form, so terms that cancel are gone from it.

use std::cmp::Reverse;
use std::rc::Rc;

use ahash::AHashMap;
use smallvec::{SmallVec, smallvec};

use super::simplify::Range;
use crate::domain::Rational;
use crate::interval::{Binary, Unary};
use crate::model::{Graph, LinearForm, Node, NodeId};

/// An expression that multiplies out to more terms, a higher power or longer numbers than these stays an atom.
const MAX_TERMS: usize = 120;
const MAX_POWER: i32 = 32;
const MAX_BITS: u64 = 1024;
/// The products of terms that one pass may compute: about a millisecond's worth.
const MAX_PRODUCTS: usize = 10_000;
/// Expressions nest at most this deep through sums and products before the rest is taken for an atom.
const MAX_DEPTH: usize = 100;

/// Atoms in the order of the graph, each with a positive exponent.
pub type Monomial = SmallVec<[(NodeId, u32); 4]>;

pub fn degree(monomial: &Monomial) -> u32 {
    monomial.iter().map(|factor| factor.1).sum()
}

pub fn exponent_of(monomial: &Monomial, atom: NodeId) -> u32 {
    monomial.iter().find(|factor| factor.0 == atom).map_or(0, |factor| factor.1)
}

/// The atoms of both, with the exponents of a shared one combined.
fn joined(left: &Monomial, right: &Monomial, combine: fn(u32, u32) -> u32) -> Monomial {
    let mut factors: Monomial = left.iter().chain(right).copied().collect();
    factors.sort_unstable();
    factors.dedup_by(|later, kept| {
        kept.1 = if later.0 == kept.0 { combine(kept.1, later.1) } else { kept.1 };
        later.0 == kept.0
    });
    factors
}

/// Terms in the order of their monomials, none zero.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Polynomial(pub Vec<(Monomial, Rational)>);

impl FromIterator<(Monomial, Rational)> for Polynomial {
    fn from_iter<Terms: IntoIterator<Item = (Monomial, Rational)>>(terms: Terms) -> Self {
        let mut terms: Vec<_> = terms.into_iter().collect();
        terms.sort_unstable_by(|a, b| a.0.cmp(&b.0));
        terms.dedup_by(|later, kept| {
            if later.0 == kept.0 {
                kept.1 = &kept.1 + &later.1;
            }
            later.0 == kept.0
        });
        terms.retain(|(_, coefficient)| !coefficient.is_zero());
        Self(terms)
    }
}

impl Polynomial {
    pub fn constant(value: Rational) -> Self {
        [(Monomial::new(), value)].into_iter().collect()
    }

    pub fn degree(&self) -> u32 {
        self.0.iter().map(|term| degree(&term.0)).max().unwrap_or(0)
    }

    /// Each atom with its highest exponent.
    pub fn exponents(&self) -> Monomial {
        self.0.iter().fold(Monomial::new(), |highest, term| joined(&highest, &term.0, u32::max))
    }

    /// `self + factor * other`
    pub fn plus(&self, factor: &Rational, other: &Self) -> Self {
        self.0.iter().cloned().chain(other.0.iter().map(|(monomial, own)| (monomial.clone(), own * factor))).collect()
    }

    /// The product, unless it would be too large.
    pub fn times(&self, other: &Self) -> Option<Self> {
        let pairs = self.0.iter().flat_map(|left| other.0.iter().map(move |right| (left, right)));
        let terms = pairs.map(|(left, right)| (joined(&left.0, &right.0, |a, b| a + b), &left.1 * &right.1));
        (self.0.len() * other.0.len() <= 8 * MAX_TERMS).then(|| terms.collect::<Self>()).filter(Self::is_moderate)
    }

    pub fn is_moderate(&self) -> bool {
        let is_small = |(monomial, coefficient): &(Monomial, Rational)| {
            coefficient.bits() <= MAX_BITS && degree(monomial) <= 2 * MAX_POWER as u32
        };
        self.0.len() <= MAX_TERMS && self.0.iter().all(is_small)
    }

    /// The same polynomial with `square` in place of the square of an atom, unless that would be too large.
    pub fn with_square(&self, atom: NodeId, square: &Self) -> Option<Self> {
        let mut terms = Vec::new();
        for (monomial, coefficient) in &self.0 {
            let reduced =
                monomial.iter().map(|&(own, exponent)| (own, if own == atom { exponent % 2 } else { exponent }));
            let rest = Self(vec![(reduced.filter(|factor| factor.1 > 0).collect(), coefficient.clone())]);
            terms.extend((0..exponent_of(monomial, atom) / 2).try_fold(rest, |product, _| product.times(square))?.0);
        }
        Some(terms.into_iter().collect()).filter(Self::is_moderate)
    }

    /// The polynomial as an expression that has a value only where all of `written` have. Those are the atoms of the
    /// expression that it stands for. One that has cancelled stays, with a weight of zero, unless it is total.
    pub fn build(&self, graph: &mut Graph, written: impl Iterator<Item = NodeId>, ranges: &[Range]) -> NodeId {
        let (mut form, kept) = (LinearForm::default(), self.exponents());
        let mut terms: Vec<_> = self.0.iter().collect();
        terms.sort_by_key(|term| Reverse(degree(&term.0)));
        for (monomial, coefficient) in terms {
            let powers: Vec<NodeId> =
                monomial.iter().map(|&(atom, power)| graph.unary(Unary::Powi(power as i32), atom)).collect();
            match powers.into_iter().reduce(|product, power| graph.binary(Binary::Mul, product, power)) {
                Some(product) => form.terms.push((product, coefficient.clone())),
                None => form.constant = coefficient.clone(),
            }
        }
        let is_total = |atom: NodeId| ranges.get(atom.index()).is_some_and(|range| range.is_total);
        let cancelled = written.filter(|&atom| exponent_of(&kept, atom) == 0 && !is_total(atom));
        form.terms.extend(cancelled.map(|atom| (atom, Rational::ZERO)));
        form.build(graph)
    }
}

/// An expression multiplied out.
pub struct Expansion {
    pub polynomial: Polynomial,
    /// Each atom with the exponent that it would have if nothing cancelled, and the degree likewise.
    pub written: Monomial,
    pub written_degree: u32,
}

impl Expansion {
    fn of_atom(atom: NodeId) -> Self {
        let written: Monomial = smallvec![(atom, 1)];
        Self { polynomial: Polynomial(vec![(written.clone(), Rational::ONE)]), written, written_degree: 1 }
    }

    pub fn atoms(&self) -> impl Iterator<Item = NodeId> {
        self.written.iter().map(|factor| factor.0)
    }

    fn times(&self, other: &Self) -> Option<Self> {
        let written_degree =
            Some(self.written_degree + other.written_degree).filter(|&sum| sum <= 2 * MAX_POWER as u32)?;
        let (polynomial, written) =
            (self.polynomial.times(&other.polynomial)?, joined(&self.written, &other.written, |a, b| a + b));
        Some(Self { polynomial, written, written_degree })
    }
}

/// Multiplies out expressions of one graph, each once, within a budget.
#[derive(Default)]
pub struct Expander {
    known: AHashMap<NodeId, Rc<Expansion>>,
    products: usize,
}

impl Expander {
    pub fn is_spent(&self) -> bool {
        self.products > MAX_PRODUCTS
    }

    /// A sum of multiples, multiplied out. None if it is too large.
    pub fn sum(&mut self, graph: &Graph, form: &LinearForm) -> Option<Expansion> {
        self.sum_at(graph, form, 0)
    }

    fn sum_at(&mut self, graph: &Graph, form: &LinearForm, depth: usize) -> Option<Expansion> {
        self.products += form.terms.len();
        if form.terms.len() > MAX_TERMS {
            return None;
        }
        let (mut terms, mut written, mut written_degree) =
            (vec![(Monomial::new(), form.constant.clone())], Monomial::new(), 0);
        for (atom, weight) in &form.terms {
            let own = self.expand(graph, *atom, depth + 1);
            terms.extend(
                own.polynomial.0.iter().map(|(monomial, coefficient)| (monomial.clone(), coefficient * weight)),
            );
            (written, written_degree) =
                (joined(&written, &own.written, u32::max), written_degree.max(own.written_degree));
        }
        self.products += terms.len();
        let polynomial = Some(terms.into_iter().collect()).filter(Polynomial::is_moderate)?;
        Some(Expansion { polynomial, written, written_degree })
    }

    /// One expression multiplied out. If it is too large, it is its own atom.
    pub fn expand(&mut self, graph: &Graph, id: NodeId, depth: usize) -> Rc<Expansion> {
        if let Some(known) = self.known.get(&id) {
            return known.clone();
        }
        let expanded =
            (depth <= MAX_DEPTH && !self.is_spent()).then(|| self.take_apart(graph, id, depth + 1)).flatten();
        self.known.entry(id).or_insert(Rc::new(expanded.unwrap_or_else(|| Expansion::of_atom(id)))).clone()
    }

    fn take_apart(&mut self, graph: &Graph, id: NodeId, depth: usize) -> Option<Expansion> {
        let (first, factor, count) = match graph.node(id) {
            Node::Unary(Unary::Powi(power @ 2..=MAX_POWER), x) => (x, x, power - 1),
            Node::Binary(Binary::Mul, x, y) => (x, y, 1),
            Node::Var(_) => return None,
            _ => {
                let form = Some(LinearForm::of(graph, id)).filter(|form| form.terms.iter().all(|term| term.0 != id))?;
                return self.sum_at(graph, &form, depth);
            }
        };
        let (first, factor) = (self.expand(graph, first, depth), self.expand(graph, factor, depth));
        let mut product: Option<Expansion> = None;
        for _ in 0..count {
            let so_far = product.as_ref().unwrap_or(&first);
            self.products += so_far.polynomial.0.len() * factor.polynomial.0.len();
            product = Some(so_far.times(&factor)?);
        }
        product
    }
}
