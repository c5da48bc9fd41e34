//! The polynomials in fewer variables that keep the roots of others in order.
//!
//! This is Collins's projection, cut down to one point as by Jovanović and de Moura in "Solving non-linear arithmetic"
//! (2012). Take a connected set around the point on which the projected polynomials keep their signs. There a
//! polynomial keeps its degree and its number of distinct roots, so its real roots are continuous and never meet. A
//! pair keeps its number of common roots, so theirs never cross. Unlike smaller projections, this has no exceptions.

use std::collections::BTreeSet;
use std::rc::Rc;

use ahash::AHashMap;

use super::factor::{factors, subresultants};
use super::meter::{Meter, Metered};
use super::polynomial::Polynomial;
use super::real::Point;

/// A polynomial is split by what it shares with this many of the first ones, among which are those of the problem.
const MAX_PEERS: usize = 60;

/// A polynomial in a [`Projector`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PolynomialId(usize);

/// Polynomials that must keep their signs.
pub type Invariants = BTreeSet<PolynomialId>;

/// Polynomials by number, with what has been computed from them.
#[derive(Default)]
pub struct Projector {
    polynomials: Vec<Rc<Polynomial>>,
    ids: AHashMap<Rc<Polynomial>, PolynomialId>,
    factors: AHashMap<PolynomialId, Vec<PolynomialId>>,
    /// The principal subresultant coefficients of a pair, or of one polynomial and its derivative, lowest first.
    principals: AHashMap<(PolynomialId, PolynomialId), Vec<PolynomialId>>,
}

impl Projector {
    pub fn intern(&mut self, p: Polynomial) -> PolynomialId {
        *self.ids.entry(Rc::new(p)).or_insert_with_key(|p| {
            self.polynomials.push(p.clone());
            PolynomialId(self.polynomials.len() - 1)
        })
    }

    pub fn get(&self, id: PolynomialId) -> &Polynomial {
        &self.polynomials[id.0]
    }

    /// Asks that a polynomial keep its sign, by way of its factors.
    pub fn keep_sign(&mut self, id: PolynomialId, kept: &mut Invariants, meter: &Meter) -> Metered<()> {
        if !self.factors.contains_key(&id) {
            let peers: Vec<_> = self.polynomials.iter().take(MAX_PEERS).map(Rc::as_ref).collect();
            let found = factors(self.get(id), &peers, meter)?.into_iter().map(|factor| self.intern(factor)).collect();
            self.factors.insert(id, found);
        }
        kept.extend(&self.factors[&id]);
        Ok(())
    }

    /// Asks that the real roots of a polynomial in the next coordinate neither appear, vanish nor meet.
    pub fn keep_roots(&mut self, id: PolynomialId, point: Point<'_>, kept: &mut Invariants) -> Metered<()> {
        let (p, level) = (self.polynomials[id.0].clone(), point.level());
        let trimmed = self.trimmed(id, point)?;
        let degree = self.get(trimmed).degree(level);
        for coefficient in &p.coefficients(level)[degree..] {
            let coefficient = self.intern(coefficient.clone());
            self.keep_sign(coefficient, kept, point.meter)?;
        }
        if degree > 1 { self.keep_common_roots(trimmed, trimmed, point, kept) } else { Ok(()) }
    }

    /// Asks that the roots of two such polynomials keep their order. Each must have a root at the point.
    pub fn keep_order(&mut self, pair: [PolynomialId; 2], point: Point<'_>, kept: &mut Invariants) -> Metered<()> {
        let (a, b) = (self.trimmed(pair[0], point)?, self.trimmed(pair[1], point)?);
        if a == b { Ok(()) } else { self.keep_common_roots(a.min(b), a.max(b), point, kept) }
    }

    fn trimmed(&mut self, id: PolynomialId, point: Point<'_>) -> Metered<PolynomialId> {
        Ok(self.intern(point.trimmed(self.get(id))?))
    }

    /// The number of common roots is that of the first principal coefficient that does not vanish.
    fn keep_common_roots(
        &mut self,
        a: PolynomialId,
        b: PolynomialId,
        point: Point<'_>,
        kept: &mut Invariants,
    ) -> Metered<()> {
        let (level, meter, p) = (point.level(), point.meter, self.get(a));
        if p.is_univariate() && self.get(b).is_univariate() {
            return Ok(());
        }
        if !self.principals.contains_key(&(a, b)) {
            let q = if a == b { p.derivative(meter)? } else { self.get(b).clone() };
            // Against the derivative they are all multiples of the leading coefficient, which is kept anyway.
            let known = if a == b { p.leading(level).clone() } else { Polynomial::one() };
            let chain = subresultants(p, &q, level, meter)?;
            let principals = chain.iter().map(|own| Ok(self.intern(own.leading(level).over(&known, meter)?)));
            let principals = principals.collect::<Metered<_>>()?;
            self.principals.insert((a, b), principals);
        }
        for principal in self.principals[&(a, b)].clone() {
            self.keep_sign(principal, kept, meter)?;
            if point.sign(self.get(principal))?.is_ne() {
                break;
            }
        }
        Ok(())
    }
}
