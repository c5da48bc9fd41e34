//! Real algebraic numbers, and the exact sign of a polynomial at a point made of them.
//!
//! A coordinate is a fraction, or the only root in an interval of a polynomial whose coefficients depend on the earlier
//! coordinates. So a number means something only above its [`Point`]. A sign that is not zero is found by narrowing the
//! intervals. A zero is recognised by a common divisor, which asks only for signs at lower levels. Nothing needs to be
//! irreducible.

use std::cell::RefCell;
use std::cmp::Ordering;
use std::rc::Rc;

use num_bigint::BigInt;

use super::factor::{are_plainly_coprime, subresultants};
use super::meter::{Meter, Metered};
use super::polynomial::Polynomial::{self, In, Integer};
use crate::domain::Rational;
use crate::interval::Interval;

/// Intervals are halved this often before a value is suspected of being zero, and twice as often each time after.
const FIRST_HALVINGS: usize = 4;
/// A root that becomes a coordinate is halved this often in search of a fraction that it equals.
const HALVINGS_FOR_FRACTION: usize = 24;
/// The enclosure of a coordinate of a solution is halved until it spans neighbouring doubles, or this often.
const HALVINGS_FOR_DOUBLE: usize = 1200;

/// A real algebraic number. Clones share what has been learnt about it.
#[derive(Clone)]
pub struct Real(Rc<RefCell<Isolation>>);

/// The number is `lo` if the ends are equal. Otherwise it is the only root of `polynomial` between them, that root is
/// simple, the ends are no roots, and the leading coefficient does not vanish.
#[derive(Clone)]
struct Isolation {
    lo: Rational,
    hi: Rational,
    polynomial: Rc<Polynomial>,
    sign_at_lo: Ordering,
}

impl From<Rational> for Real {
    fn from(value: Rational) -> Self {
        Self::root(Rc::new(Polynomial::ZERO), value.clone(), value, Ordering::Equal)
    }
}

impl Real {
    pub fn root(polynomial: Rc<Polynomial>, lo: Rational, hi: Rational, sign_at_lo: Ordering) -> Self {
        Self(Rc::new(RefCell::new(Isolation { lo, hi, polynomial, sign_at_lo })))
    }

    /// Its value, if that is known to be a fraction.
    pub fn exact(&self) -> Option<Rational> {
        let own = self.0.borrow();
        (own.lo == own.hi).then(|| own.lo.clone())
    }

    fn ends(&self) -> (Rational, Rational) {
        let own = self.0.borrow();
        (own.lo.clone(), own.hi.clone())
    }
}

/// The first coordinates of a point. Its methods take polynomials in those, and numbers for the next coordinate.
#[derive(Clone, Copy)]
pub struct Point<'a> {
    pub coordinates: &'a [Real],
    pub meter: &'a Meter,
}

impl Point<'_> {
    /// The level of the next coordinate.
    pub fn level(self) -> usize {
        self.coordinates.len()
    }

    fn below(self, level: usize) -> Self {
        Self { coordinates: &self.coordinates[..level], ..self }
    }

    /// A positive multiple of the polynomial, with the coordinates that are fractions put in.
    pub fn specialised(self, p: &Polynomial) -> Metered<Polynomial> {
        let known = p.levels().into_iter().filter_map(|level| Some((level, self.coordinates.get(level)?.exact()?)));
        known.into_iter().try_fold(p.clone(), |p, (level, value)| p.at(level, &value, self.meter))
    }

    /// Bounds on the value, by Horner's rule on the present intervals.
    pub fn bounds(self, p: &Polynomial) -> Metered<(Rational, Rational)> {
        let (level, coefficients) = match p {
            Integer(value) => return Ok((value.clone().into(), value.clone().into())),
            In(level, coefficients) => (*level, coefficients),
        };
        let (from, to) = self.coordinates[level].ends();
        coefficients.iter().rev().try_fold((Rational::ZERO, Rational::ZERO), |(lo, hi), coefficient| {
            (0..4).try_for_each(|_| self.meter.pay_for_divisor(lo.bits()))?;
            let least = |factor: &Rational| factor * if factor.is_negative() { &to } else { &from };
            let most = |factor: &Rational| factor * if factor.is_negative() { &from } else { &to };
            let own = self.bounds(coefficient)?;
            Ok((&least(&lo).min(least(&hi)) + &own.0, &most(&lo).max(most(&hi)) + &own.1))
        })
    }

    /// A positive lower bound on the magnitude of a value that is not zero.
    pub fn least_magnitude(self, p: &Polynomial) -> Metered<Rational> {
        loop {
            let (lo, hi) = self.bounds(p)?;
            if lo.sign() == hi.sign() {
                return Ok(lo.abs().min(hi.abs()));
            }
            self.narrow(p, FIRST_HALVINGS)?;
        }
    }

    /// Halves the intervals of the coordinates that a polynomial has.
    fn narrow(self, p: &Polynomial, halvings: usize) -> Metered<()> {
        let mut steps = p.levels().into_iter().flat_map(|level| std::iter::repeat_n(level, halvings));
        steps.try_for_each(|level| self.below(level).halve(&self.coordinates[level]))
    }

    /// The sign of the value.
    pub fn sign(self, p: &Polynomial) -> Metered<Ordering> {
        if let Integer(value) = p {
            return Ok(value.cmp(&BigInt::ZERO));
        }
        let (p, mut halvings) = (self.specialised(p)?, FIRST_HALVINGS);
        loop {
            let (lo, hi) = self.bounds(&p)?;
            if lo.sign() == hi.sign() {
                return Ok(lo.sign());
            }
            if halvings == 2 * FIRST_HALVINGS && self.vanishes(&p)? {
                return Ok(Ordering::Equal);
            }
            self.narrow(&p, halvings)?;
            halvings *= 2;
        }
    }

    fn vanishes(self, p: &Polynomial) -> Metered<bool> {
        let p = self.specialised(p)?;
        let Some(level) = p.level() else { return Ok(p.is_zero()) };
        let (below, root) = (self.below(level), &self.coordinates[level]);
        let p = below.trimmed(&p)?;
        if p.level() != Some(level) {
            return Ok(p.is_zero());
        }
        // The divisor has only roots of the coordinate's polynomial, so it changes sign exactly if it has this one.
        let own = root.0.borrow().clone();
        let divisor = below.common_divisor(&own.polynomial, &p)?;
        let sign_at_lo = below.sign_at(&divisor, &own.lo)?;
        let is_root = sign_at_lo != below.sign_at(&divisor, &own.hi)?;
        if is_root && divisor.is_univariate() {
            *root.0.borrow_mut() = Isolation { polynomial: Rc::new(divisor), sign_at_lo, ..own };
        }
        Ok(is_root)
    }

    /// The sign when the next coordinate is a fraction.
    pub fn sign_at(self, p: &Polynomial, next: &Rational) -> Metered<Ordering> {
        self.sign(&p.at(self.level(), next, self.meter)?)
    }

    /// A polynomial in the next coordinate without the leading terms that vanish here.
    pub fn trimmed(self, p: &Polynomial) -> Metered<Polynomial> {
        let mut coefficients = p.coefficients(self.level());
        while let [rest @ .., last] = coefficients
            && self.sign(last)?.is_eq()
        {
            coefficients = rest;
        }
        Ok(Polynomial::new(self.level(), coefficients.to_vec()))
    }

    /// What is here the greatest common divisor of two trimmed polynomials in the next coordinate.
    pub fn common_divisor(self, p: &Polynomial, q: &Polynomial) -> Metered<Polynomial> {
        let level = self.level();
        if p.is_univariate() && q.is_univariate() && are_plainly_coprime(p, q, level) {
            return Ok(Polynomial::one());
        }
        for candidate in subresultants(p, q, level, self.meter)? {
            if self.sign(candidate.leading(level))?.is_ne() {
                return candidate.normalised(self.meter);
            }
        }
        (if p.degree(level) < q.degree(level) { p } else { q }).clone().normalised(self.meter)
    }

    /// How a number lies to a fraction. Its interval is cut there.
    fn locate(self, number: &Real, cut: &Rational) -> Metered<Ordering> {
        let Isolation { lo, hi, polynomial, sign_at_lo } = number.0.borrow().clone();
        if *cut <= lo || *cut >= hi {
            return Ok(lo.cmp(cut).then(hi.cmp(cut)));
        }
        let sign = self.sign_at(&polynomial, cut)?;
        let mut own = number.0.borrow_mut();
        if sign != sign_at_lo {
            own.hi = cut.clone();
        }
        if sign != sign_at_lo.reverse() {
            own.lo = cut.clone();
        }
        Ok(own.lo.cmp(cut).then(own.hi.cmp(cut)))
    }

    fn halve(self, number: &Real) -> Metered<()> {
        let (lo, hi) = number.ends();
        if lo == hi {
            return Ok(());
        }
        self.meter.pay_for_divisor(lo.bits())?;
        self.locate(number, &(&(&lo + &hi) * &Rational::ratio(1, 2))).map(drop)
    }

    pub fn compare(self, a: &Real, b: &Real) -> Metered<Ordering> {
        self.meter.pay(0, 0)?;
        if Rc::ptr_eq(&a.0, &b.0) {
            return Ok(Ordering::Equal);
        }
        match (a.exact(), b.exact()) {
            (_, Some(b)) => return self.locate(a, &b),
            (Some(a), _) => return self.locate(b, &a).map(Ordering::reverse),
            _ => {}
        }
        let Isolation { lo, hi, polynomial, sign_at_lo } = b.0.borrow().clone();
        if self.locate(a, &lo)?.is_le() {
            return Ok(Ordering::Less);
        }
        if self.locate(a, &hi)?.is_ge() {
            return Ok(Ordering::Greater);
        }
        // Within the interval of `b`, the sign of its polynomial tells the side.
        let coordinates = &[self.coordinates, std::slice::from_ref(a)].concat();
        let sign = Point { coordinates, meter: self.meter }.sign(&polynomial)?;
        Ok(if sign_at_lo.is_lt() { sign } else { sign.reverse() })
    }

    /// The simplest fraction strictly between two numbers, of which the first is less. A missing one is infinite.
    pub fn between(self, lower: Option<&Real>, upper: Option<&Real>) -> Metered<Rational> {
        loop {
            let candidate = simplest(lower.map(|own| own.ends().0), upper.map(|own| own.ends().1));
            let lies = |end: Option<&Real>, side| end.map_or(Ok(true), |end| Ok(self.locate(end, &candidate)? == side));
            if lies(lower, Ordering::Less)? && lies(upper, Ordering::Greater)? {
                return Ok(candidate);
            }
            lower.into_iter().chain(upper).try_for_each(|end| self.halve(end))?;
        }
    }

    /// The greatest whole number that is not above. A number that is whole is exact afterwards.
    pub fn floor(self, number: &Real) -> Metered<Rational> {
        loop {
            let (lo, hi) = number.ends();
            let next = &lo.floor() + &Rational::ONE;
            if next >= hi {
                return Ok(lo.floor());
            }
            self.locate(number, &next)?;
            self.halve(number)?;
        }
    }

    /// Makes a root exact if it is a short fraction, since those are far cheaper to compute with.
    pub fn look_for_fraction(self, number: &Real) -> Metered<()> {
        (0..HALVINGS_FOR_FRACTION).try_for_each(|_| self.halve(number))?;
        let (lo, hi) = number.ends();
        if lo < hi {
            self.locate(number, &simplest(Some(lo), Some(hi)))?;
        }
        Ok(())
    }

    /// A narrow interval of doubles around a number.
    pub fn enclosure(self, number: &Real) -> Metered<Interval> {
        let present = || {
            let (lo, hi) = number.ends();
            lo.enclosure().hull(hi.enclosure())
        };
        for _ in 0..HALVINGS_FOR_DOUBLE {
            if present().lo().next_up() >= present().hi() {
                break;
            }
            self.halve(number)?;
        }
        self.look_for_fraction(number)?;
        Ok(present())
    }
}

/// The fraction with the least denominator, and then the least magnitude, in an open interval that is not empty.
fn simplest(lo: Option<Rational>, hi: Option<Rational>) -> Rational {
    let (mut lo, mut hi) = match (lo, hi) {
        (Some(lo), hi) if !lo.is_negative() => (lo, hi),
        (lo, Some(hi)) if !hi.is_positive() => return -&simplest(Some(-&hi), lo.map(|lo| -&lo)),
        _ => return Rational::ZERO,
    };
    // The ends share the first terms of their continued fractions.
    let mut shared = Vec::new();
    while let Some(end) = hi.filter(|hi| *hi <= &lo.floor() + &Rational::ONE) {
        let whole = lo.floor();
        hi = (lo != whole).then(|| (&lo - &whole).recip());
        lo = (&end - &whole).recip();
        shared.push(whole);
    }
    shared.iter().rev().fold(&lo.floor() + &Rational::ONE, |rest, whole| whole + &rest.recip())
}
