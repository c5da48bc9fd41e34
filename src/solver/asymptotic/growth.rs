//! Interval arithmetic on orders of growth.
//!
//! A [`Growth`] describes an expression in terms of one large real `L`, as `level + c · exp(r L) · L^d`. Each of `level`,
//! `c`, `r` and `d` is some member of an interval, and may differ from point to point. Products add the exponents, so
//! nothing overflows, and a sum is written as a multiple of its leading term, so `∞ - ∞` arises only between terms of
//! one order.

use crate::domain::Rational;
use crate::interval::{Binary, Interval, Regularity, Unary};
use crate::model::Exactly;

/// A longer level is only enclosed, so that arithmetic stays quick.
const MAX_LEVEL_BITS: u64 = 512;
const HALF: Interval = Interval::point(0.5);

pub fn image(function: Unary, x: Interval) -> Interval {
    function.forward_hull(x).interval
}

/// `coefficient · exp(rate · L) · L^degree`
#[derive(Clone, Copy, Debug)]
pub struct Term {
    pub coefficient: Interval,
    pub rate: Interval,
    pub degree: Interval,
}

impl Term {
    pub fn constant(coefficient: Interval) -> Self {
        Self { coefficient, rate: Interval::ZERO, degree: Interval::ZERO }
    }

    pub fn scaled(self, factor: Interval) -> Self {
        Self { coefficient: self.coefficient * factor, ..self }
    }

    fn times(self, other: Self) -> Self {
        Self { rate: self.rate + other.rate, degree: self.degree + other.degree, ..self.scaled(other.coefficient) }
    }

    /// The term to a power, given that power of its coefficient.
    fn raised(self, exponent: Interval, coefficient: Interval) -> Self {
        Self { coefficient, rate: self.rate * exponent, degree: self.degree * exponent }
    }

    pub fn reciprocal(self) -> Self {
        self.raised(-Interval::ONE, Interval::ONE / self.coefficient)
    }

    fn is_constant(self) -> bool {
        self.rate == Interval::ZERO && self.degree == Interval::ZERO
    }

    /// Whether it tends to zero as `L` grows.
    fn decays(self) -> bool {
        self.rate.hi() < 0.0 || self.rate.hi() == 0.0 && self.degree.hi() < 0.0
    }
}

/// What is known of an expression at the solutions in question.
#[derive(Clone, Debug)]
pub struct Growth {
    /// The part that does not depend on `L`, and its exact value if that is known.
    level: Interval,
    exact: Option<Rational>,
    pub term: Option<Term>,
    /// Holds the sum of both. It is empty if the expression has no value.
    pub range: Interval,
}

impl Growth {
    /// A value of which only a range is known.
    pub fn within(range: Interval) -> Self {
        Self { level: range, exact: None, term: None, range }
    }

    pub fn exactly(value: Rational) -> Self {
        let enclosed = Self::within(value.enclosure());
        Self { exact: Some(value).filter(|value| value.bits() <= MAX_LEVEL_BITS), ..enclosed }
    }

    /// The same level plus a term.
    pub fn with(self, term: Option<Term>) -> Self {
        Self { term, range: Interval::ENTIRE, ..self }
    }

    pub fn of_term(term: Term) -> Self {
        Self::exactly(Rational::ZERO).with(Some(term))
    }

    /// A function of two levels.
    fn of_levels(function: Binary, x: &Self, y: &Self) -> Self {
        match x.exact.as_ref().zip(y.exact.as_ref()).map(|(x, y)| Exactly::binary(function, x, y)) {
            Some(Exactly::Value(value)) => Self::exactly(value),
            _ if function == Binary::Mul && [x.level, y.level].contains(&Interval::ZERO) => {
                Self::exactly(Rational::ZERO)
            }
            _ => Self::within(function.forward_hull(x.level, y.level).interval),
        }
    }
}

/// The range of `L`, which is at least `e`.
pub struct Scale {
    length: Interval,
    logarithm: Interval,
    /// Holds `log(L) / L`, which falls from `e` on.
    share: Interval,
}

impl Scale {
    pub fn new(length: Interval) -> Self {
        debug_assert!(length.lo() >= Interval::E.hi());
        let least = Interval::point(length.lo());
        let share = (image(Unary::Log, least) / least).and_below().intersect(Interval::POSITIVE);
        Self { length, logarithm: image(Unary::Log, length), share }
    }

    /// The range of `exp(rate · L) · L^degree`.
    fn size(&self, rate: Interval, degree: Interval) -> Interval {
        let exponent = rate * self.length + degree * self.logarithm;
        image(Unary::Exp, exponent.intersect(self.length * (rate + degree * self.share)))
    }

    /// The sum of two terms, as a multiple of the one that outweighs the other.
    fn sum(&self, x: Option<Term>, y: Option<Term>) -> Option<Term> {
        let (Some(x), Some(y)) = (x, y) else { return x.or(y) };
        let ratio = |term: Term, leader: Term| self.size(term.rate - leader.rate, term.degree - leader.degree);
        let (under_x, under_y) = (ratio(y, x), ratio(x, y));
        let (leader, other, ratio) = if under_x.hi() <= under_y.hi() { (x, y, under_x) } else { (y, x, under_y) };
        Some(Term { coefficient: leader.coefficient + other.coefficient * ratio, ..leader })
    }

    /// A value as one term.
    pub fn whole(&self, x: &Growth) -> Term {
        let level = (x.level != Interval::ZERO).then_some(Term::constant(x.level));
        self.sum(level, x.term).unwrap_or(Term::constant(Interval::ZERO))
    }

    /// Completes a value that is known to lie in a range. A term that says no more than the range does is dropped.
    pub fn settle(&self, mut x: Growth, range: Interval) -> Growth {
        x.term.take_if(|term| term.coefficient == Interval::ZERO);
        let Some(term) = x.term else {
            let range = range.intersect(x.level);
            return Growth { level: range, range, ..x };
        };
        let range = range.intersect(x.level + term.coefficient * self.size(term.rate, term.degree));
        let is_vague =
            term.coefficient.contains(0.0) && (!term.coefficient.is_bounded() || range.is_bounded() && !term.decays());
        if is_vague || term.is_constant() { Growth::within(range) } else { Growth { range, ..x } }
    }

    pub fn unary(&self, function: Unary, x: &Growth) -> Growth {
        let range = image(function, x.range);
        self.settle(self.expand_unary(function, x).unwrap_or(Growth::within(range)), range)
    }

    pub fn binary(&self, function: Binary, x: &Growth, y: &Growth) -> Growth {
        let range = function.forward_hull(x.range, y.range).interval;
        self.settle(self.expand_binary(function, x, y).unwrap_or(Growth::within(range)), range)
    }

    fn expand_unary(&self, function: Unary, x: &Growth) -> Option<Growth> {
        let exact = x.exact.as_ref().map(|x| Exactly::unary(function, x));
        let exact = if let Some(Exactly::Value(value)) = exact { Some(Growth::exactly(value)) } else { None };
        let Some(term) = x.term else { return exact };
        let (between, is_at_zero) = (x.range.hull(x.level), x.level == Interval::ZERO);
        let power = |exponent: Interval| {
            let whole = self.whole(x);
            Growth::of_term(whole.raised(exponent, image(function, whole.coefficient)))
        };
        Some(match (function, exact.filter(|_| term.decays())) {
            (Unary::Neg, _) => {
                let level = Growth::of_levels(Binary::Sub, &Growth::exactly(Rational::ZERO), x);
                level.with(Some(term.scaled(-Interval::ONE)))
            }
            (Unary::Powi(exponent), _) if is_at_zero => power(Interval::point(exponent.into())),
            // Their slope is zero at zero, so Taylor's formula is taken one order further.
            (Unary::Cos | Unary::Cosh, Some(level)) if is_at_zero => {
                let half_bend = image(function, between) * if function == Unary::Cos { -HALF } else { HALF };
                level.with(Some(term.raised(Interval::point(2.0), term.coefficient.square() * half_bend)))
            }
            // The mean value theorem.
            (_, Some(level)) if function.regularity(between) == Regularity::Differentiable => {
                level.with(Some(term.scaled(function.slopes(between))))
            }
            (Unary::Powi(exponent), _) => power(Interval::point(exponent.into())),
            (Unary::Sqrt, _) => power(HALF),
            (Unary::Abs, _) => power(Interval::ONE),
            (Unary::Log, _) => {
                let Term { coefficient, rate, degree } = self.whole(x);
                let slope = Term { degree: Interval::ONE, ..Term::constant(rate + degree * self.share) };
                Growth::within(image(Unary::Log, coefficient)).with(Some(slope))
            }
            (Unary::Exp, _) if !term.decays() => Growth::of_term(self.exponential(x.level, term)),
            (Unary::Sinh | Unary::Cosh, _) if !term.decays() => {
                let rising = self.exponential(x.level, term).scaled(HALF);
                let falling = self.exponential(-x.level, term.scaled(-Interval::ONE));
                let falling = falling.scaled(if function == Unary::Sinh { -HALF } else { HALF });
                Growth::of_term(self.sum(Some(rising), Some(falling))?)
            }
            _ => return None,
        })
    }

    /// `exp(level + term)`, whose rate is the term over `L`.
    fn exponential(&self, level: Interval, term: Term) -> Term {
        let rate = term.coefficient * self.size(term.rate, term.degree - Interval::ONE);
        Term { rate, ..Term::constant(image(Unary::Exp, level)) }
    }

    fn expand_binary(&self, function: Binary, x: &Growth, y: &Growth) -> Option<Growth> {
        let levels = || Growth::of_levels(function, x, y);
        Some(match function {
            _ if x.term.is_none() && y.term.is_none() => levels(),
            Binary::Add => levels().with(self.sum(x.term, y.term)),
            Binary::Sub => levels().with(self.sum(x.term, y.term.map(|term| term.scaled(-Interval::ONE)))),
            Binary::Mul => {
                let mixed =
                    |x: &Growth, y: &Growth| Some(x.term?.scaled(y.level)).filter(|_| y.level != Interval::ZERO);
                let both = x.term.zip(y.term).map(|(x, y)| x.times(y));
                levels().with(self.sum(self.sum(mixed(x, y), mixed(y, x)), both))
            }
            Binary::Div => self.binary(Binary::Mul, x, &self.unary(Unary::Powi(-1), y)),
            // A fractional exponent needs a base that is not negative.
            Binary::Pow if y.term.is_none() && y.range.whole_numbers().is_empty() => {
                let base = self.whole(x);
                Growth::of_term(base.raised(y.range, function.forward_hull(base.coefficient, y.range).interval))
            }
            Binary::Pow if x.range.is_subset(Interval::POSITIVE) => {
                self.unary(Unary::Exp, &self.binary(Binary::Mul, y, &self.unary(Unary::Log, x)))
            }
            _ => return None,
        })
    }
}
