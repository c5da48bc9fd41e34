//! Polynomials with integer coefficients, each as a polynomial in its last variable over the earlier ones.
//!
//! Presolve's polynomials are short sums of terms. Resultants need division by the powers of one variable, which this
//! recursive form gives directly. A variable is known by its *level*, its place in the order.

use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};

use super::meter::{GiveUp, Meter, Metered};
use crate::domain::{Rational, greatest_common_divisor};

/// Coefficients are stored densely, and isolating roots is at least quadratic in the degree.
const MAX_DEGREE: usize = 2000;

/// Equal polynomials are equal as values of this type.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Polynomial {
    Integer(BigInt),
    /// The coefficients of the powers of a variable, ascending. There are at least two, the last is not zero, and all
    /// are of lower levels.
    In(usize, Vec<Polynomial>),
}

use Polynomial::{In, Integer};

impl Polynomial {
    pub const ZERO: Self = Integer(BigInt::ZERO);

    pub fn one() -> Self {
        Integer(BigInt::one())
    }

    pub fn variable(level: usize) -> Self {
        In(level, vec![Self::ZERO, Self::one()])
    }

    /// The polynomial of degree one in a variable with this root, and a positive slope.
    pub fn with_root(level: usize, root: &Rational) -> Self {
        let (numerator, denominator) = root.parts().into_owned();
        In(level, vec![Integer(-numerator), Integer(denominator)])
    }

    /// From coefficients of lower levels, of which any may be zero.
    pub fn new(level: usize, mut coefficients: Vec<Self>) -> Self {
        while coefficients.pop_if(|last| last.is_zero()).is_some() {}
        if coefficients.len() > 1 { In(level, coefficients) } else { coefficients.pop().unwrap_or(Self::ZERO) }
    }

    pub fn is_zero(&self) -> bool {
        matches!(self, Integer(value) if value.is_zero())
    }

    /// Its last variable. A constant has none.
    pub fn level(&self) -> Option<usize> {
        if let In(level, _) = self { Some(*level) } else { None }
    }

    /// The coefficients of the powers of a variable that no later one follows here.
    pub fn coefficients(&self, level: usize) -> &[Self] {
        match self {
            In(own, coefficients) if *own == level => coefficients,
            _ => std::slice::from_ref(self),
        }
    }

    /// The coefficient of the highest power of such a variable.
    pub fn leading(&self, level: usize) -> &Self {
        &self.coefficients(level)[self.degree(level)]
    }

    /// The highest power of any variable.
    pub fn degree(&self, level: usize) -> usize {
        match self {
            In(own, coefficients) if *own == level => coefficients.len() - 1,
            In(own, coefficients) if *own > level => coefficients.iter().map(|c| c.degree(level)).max().unwrap_or(0),
            _ => 0,
        }
    }

    pub fn total_degree(&self) -> usize {
        let In(_, coefficients) = self else { return 0 };
        let terms = coefficients.iter().enumerate().filter(|term| !term.1.is_zero());
        terms.map(|(power, coefficient)| power + coefficient.total_degree()).max().unwrap_or(0)
    }

    /// Whether it has at most one variable.
    pub fn is_univariate(&self) -> bool {
        self.level().is_none_or(|level| self.coefficients(level).iter().all(|own| own.level().is_none()))
    }

    /// The levels of its variables, ascending.
    pub fn levels(&self) -> Vec<usize> {
        let In(level, coefficients) = self else { return Vec::new() };
        let mut levels: Vec<usize> = coefficients.iter().flat_map(Self::levels).chain([*level]).collect();
        levels.sort_unstable();
        levels.dedup();
        levels
    }

    /// Visits the integers in it, the leading one first.
    pub fn for_each_integer(&mut self, visit: &mut impl FnMut(&mut BigInt) -> Metered<()>) -> Metered<()> {
        match self {
            Integer(value) if value.is_zero() => Ok(()),
            Integer(value) => visit(value),
            In(_, coefficients) => coefficients.iter_mut().rev().try_for_each(|own| own.for_each_integer(visit)),
        }
    }

    pub fn negated(self) -> Self {
        match self {
            Integer(value) => Integer(-value),
            In(level, coefficients) => In(level, coefficients.into_iter().map(Self::negated).collect()),
        }
    }

    pub fn add(&mut self, mut other: Self) {
        if self.level() < other.level() {
            std::mem::swap(self, &mut other);
        }
        match (&mut *self, other) {
            (Integer(own), Integer(other)) => *own += other,
            (In(level, own), In(other_level, other)) if *level == other_level => {
                own.resize(own.len().max(other.len()), Self::ZERO);
                own.iter_mut().zip(other).for_each(|(own, other)| own.add(other));
                *self = Self::new(*level, std::mem::take(own));
            }
            (In(_, own), lower) => own[0].add(lower),
            (Integer(_), In(..)) => unreachable!("the higher level was put first"),
        }
    }

    pub fn plus(mut self, other: Self) -> Self {
        self.add(other);
        self
    }

    pub fn minus(self, other: Self) -> Self {
        self.plus(other.negated())
    }

    pub fn times(&self, other: &Self, meter: &Meter) -> Metered<Self> {
        let (high, low) = if self.level() < other.level() { (other, self) } else { (self, other) };
        match (high, low) {
            _ if high.is_zero() || low.is_zero() => Ok(Self::ZERO),
            (Integer(a), Integer(b)) => meter.pay(a.bits(), b.bits()).map(|()| Integer(a * b)),
            (In(level, left), _) => {
                let right = low.coefficients(*level);
                if left.len() + right.len() > MAX_DEGREE {
                    return Err(GiveUp::TooLarge);
                }
                let mut product = vec![Self::ZERO; left.len() + right.len() - 1];
                for (i, a) in left.iter().enumerate().filter(|term| !term.1.is_zero()) {
                    for (j, b) in right.iter().enumerate() {
                        product[i + j].add(a.times(b, meter)?);
                    }
                }
                Ok(In(*level, product))
            }
            (Integer(_), In(..)) => unreachable!("the higher level was put first"),
        }
    }

    pub fn power(&self, exponent: usize, meter: &Meter) -> Metered<Self> {
        if exponent > MAX_DEGREE {
            return Err(GiveUp::TooLarge);
        }
        (0..exponent).try_fold(Self::one(), |product, _| product.times(self, meter))
    }

    /// The quotient by a polynomial that is known to divide it.
    pub fn over(&self, divisor: &Self, meter: &Meter) -> Metered<Self> {
        match (self, divisor) {
            _ if self.is_zero() => Ok(Self::ZERO),
            (Integer(a), Integer(b)) => meter.pay(a.bits(), 2 * b.bits()).map(|()| Integer(a / b)),
            (In(level, dividend), _) => {
                let (lower, leading) =
                    (&divisor.coefficients(*level)[..divisor.degree(*level)], divisor.leading(*level));
                let mut rest = dividend.clone();
                for top in (lower.len()..rest.len()).rev() {
                    let digit = rest[top].over(leading, meter)?;
                    for (own, coefficient) in rest[top - lower.len()..].iter_mut().zip(lower) {
                        own.add(digit.times(coefficient, meter)?.negated());
                    }
                    rest[top] = digit;
                }
                Ok(Self::new(*level, rest.split_off(lower.len())))
            }
            (Integer(_), In(..)) => unreachable!("no polynomial divides a constant"),
        }
    }

    /// The remainder by a divisor of no higher degree in a variable. To keep it whole, the dividend is first multiplied
    /// by the divisor's leading coefficient, once for each term of the quotient.
    pub fn pseudo_remainder(&self, divisor: &Self, level: usize, meter: &Meter) -> Metered<Self> {
        let (lower, leading) = (&divisor.coefficients(level)[..divisor.degree(level)], divisor.leading(level));
        let mut rest = self.coefficients(level).to_vec();
        while rest.len() > lower.len()
            && let Some(top) = rest.pop()
        {
            for own in &mut rest {
                *own = own.times(leading, meter)?;
            }
            for (own, coefficient) in rest.iter_mut().rev().zip(lower.iter().rev()) {
                own.add(top.times(coefficient, meter)?.negated());
            }
        }
        Ok(Self::new(level, rest))
    }

    /// The quotient that goes with [`Self::pseudo_remainder`].
    pub fn pseudo_quotient(&self, divisor: &Self, level: usize, meter: &Meter) -> Metered<Self> {
        let scale = divisor.leading(level).power(self.degree(level) + 1 - divisor.degree(level), meter)?;
        self.times(&scale, meter)?.minus(self.pseudo_remainder(divisor, level, meter)?).over(divisor, meter)
    }

    /// The derivative by its last variable.
    pub fn derivative(&self, meter: &Meter) -> Metered<Self> {
        let In(level, coefficients) = self else { return Ok(Self::ZERO) };
        let terms =
            coefficients.iter().enumerate().skip(1).map(|(power, own)| own.times(&Integer(power.into()), meter));
        Ok(Self::new(*level, terms.collect::<Metered<_>>()?))
    }

    /// A positive multiple of what it is when a variable has a value.
    pub fn at(&self, level: usize, value: &Rational, meter: &Meter) -> Metered<Self> {
        let (numerator, denominator) = value.parts().into_owned();
        self.substituted(level, &Integer(numerator), &Integer(denominator), meter)
    }

    /// A positive multiple of what it is when a variable is a polynomial over a positive integer.
    pub fn substituted(&self, level: usize, numerator: &Self, denominator: &Self, meter: &Meter) -> Metered<Self> {
        let mut powers = vec![Self::one()];
        for lower in 0..self.degree(level) {
            powers.push(powers[lower].times(denominator, meter)?);
        }
        self.homogeneous_at(level, numerator, &powers, meter)
    }

    /// Horner's rule, with every term brought to the last of these powers of the denominator.
    fn homogeneous_at(&self, level: usize, numerator: &Self, powers: &[Self], meter: &Meter) -> Metered<Self> {
        match self {
            In(own, coefficients) if *own > level => {
                let each = coefficients.iter().map(|own| own.homogeneous_at(level, numerator, powers, meter));
                if numerator.level() < Some(*own) {
                    return Ok(Self::new(*own, each.collect::<Metered<_>>()?));
                }
                each.rev().try_fold(Self::ZERO, |sum, term| Ok(sum.times(&Self::variable(*own), meter)?.plus(term?)))
            }
            _ => self
                .coefficients(level)
                .iter()
                .zip(powers.iter().rev())
                .rev()
                .try_fold(Self::ZERO, |sum, (own, scale)| {
                    Ok(sum.times(numerator, meter)?.plus(own.times(scale, meter)?))
                }),
        }
    }

    /// The multiple whose integers have no common divisor, and whose leading one is positive.
    pub fn normalised(mut self, meter: &Meter) -> Metered<Self> {
        let (mut divisor, mut is_negative) = (BigInt::ZERO, None);
        self.for_each_integer(&mut |value| {
            is_negative.get_or_insert(value.is_negative());
            if divisor.is_zero() {
                divisor = value.abs();
            } else if !divisor.is_one() {
                meter.pay_for_divisor(divisor.bits())?;
                divisor = greatest_common_divisor(&divisor, value);
            }
            Ok(())
        })?;
        let divisor = if is_negative == Some(true) { -divisor } else { divisor };
        if divisor.is_one() { Ok(self) } else { self.over(&Integer(divisor), meter) }
    }

    /// The same polynomial with each variable moved to a new level.
    pub fn reordered(&self, levels: &[usize], meter: &Meter) -> Metered<Self> {
        let In(level, coefficients) = self else { return Ok(self.clone()) };
        let variable = Self::variable(levels[*level]);
        let step = |sum: Self, own: &Self| Ok(sum.times(&variable, meter)?.plus(own.reordered(levels, meter)?));
        coefficients.iter().rev().try_fold(Self::ZERO, step)
    }
}
