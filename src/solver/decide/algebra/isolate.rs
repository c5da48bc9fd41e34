//! Finding the real roots of a polynomial above a point, by Descartes' rule of signs and bisection.
//!
//! The sign changes among the coefficients bound the number of positive roots, and equal it when they are none or one.
//! An interval is mapped onto the positive numbers to apply that. This is the method of Collins and Akritas. It only
//! adds and doubles coefficients and asks for their signs, so it works as well when they are algebraic.

use std::cmp::Ordering;
use std::rc::Rc;

use super::meter::{Meter, Metered};
use super::polynomial::Polynomial::{self, Integer};
use super::real::{Point, Real};
use crate::domain::Rational;

/// The distinct real roots in the next coordinate, in no order. A polynomial that vanishes throughout has none.
pub fn roots(p: &Polynomial, point: Point<'_>) -> Metered<Vec<Real>> {
    let (level, meter) = (point.level(), point.meter);
    let mut p = point.trimmed(&point.specialised(p)?)?.normalised(meter)?;
    if p.degree(level) > 1 {
        let repeated = point.common_divisor(&p, &p.derivative(meter)?)?;
        if repeated.degree(level) > 0 {
            p = p.pseudo_quotient(&repeated, level, meter)?.normalised(meter)?;
        }
    }
    let mut found = Vec::new();
    loop {
        let fraction = match p.coefficients(level) {
            [_] => return Ok(found),
            [Integer(constant), Integer(slope)] => &Rational::from(-constant) / &Rational::from(slope.clone()),
            _ => match bisect(&p, point)? {
                Bisection::Hit(fraction) => fraction,
                Bisection::Isolated(intervals) => {
                    let p = Rc::new(p);
                    for (lo, hi) in intervals {
                        let sign = point.sign_at(&p, &lo)?;
                        found.push(Real::root(p.clone(), lo, hi, sign));
                    }
                    return Ok(found);
                }
            },
        };
        // No end of an interval may be a root, so this one is divided out.
        p = p.pseudo_quotient(&Polynomial::with_root(level, &fraction), level, meter)?.normalised(meter)?;
        found.push(fraction.into());
    }
}

enum Bisection {
    /// Each open interval holds one root, and there are no others.
    Isolated(Vec<(Rational, Rational)>),
    /// A cut fell on this root.
    Hit(Rational),
}

/// Separates the roots of a trimmed polynomial, all of which are simple.
fn bisect(p: &Polynomial, point: Point<'_>) -> Metered<Bisection> {
    let (coefficients, meter) = (p.coefficients(point.level()), point.meter);
    if point.sign(&coefficients[0])?.is_eq() {
        return Ok(Bisection::Hit(Rational::ZERO));
    }
    let (degree, exponent) = (coefficients.len() - 1, root_bound(coefficients, point)?);
    let (mut stretched, reach) = (coefficients.to_vec(), Rational::from(2).pow(exponent as u32));
    scale(&mut stretched, |power| power * exponent, meter)?;
    let mirror = |(power, own): (usize, &Polynomial)| if power % 2 == 1 { own.clone().negated() } else { own.clone() };
    let mirrored = stretched.iter().enumerate().map(mirror).collect();
    // Each entry has the polynomial in t of the place `start + t * step`, for t between 0 and 1.
    let mut pending = vec![(mirrored, Rational::ZERO, -&reach), (stretched, Rational::ZERO, reach)];
    let mut isolated = Vec::new();
    while let Some((mut near, start, step)) = pending.pop() {
        let reversed = near.iter().rev().cloned().collect();
        match sign_changes(&shifted(reversed, meter)?, point)? {
            0 => {}
            1 => {
                let end = &start + &step;
                isolated.push(if step.is_positive() { (start, end) } else { (end, start) });
            }
            _ => {
                scale(&mut near, |power| degree - power, meter)?;
                let (far, step) = (shifted(near.clone(), meter)?, &step * &Rational::ratio(1, 2));
                let middle = &start + &step;
                if point.sign(&far[0])?.is_eq() {
                    return Ok(Bisection::Hit(middle));
                }
                pending.extend([(far, middle, step.clone()), (near, start, step)]);
            }
        }
    }
    Ok(Bisection::Isolated(isolated))
}

/// The exponent of a power of two above the magnitude of every root, by Fujiwara's bound.
fn root_bound(coefficients: &[Polynomial], point: Point<'_>) -> Metered<usize> {
    let degree = coefficients.len() - 1;
    // The logarithm of a fraction is within one of this.
    let log = |value: Rational| value.parts().0.bits() as i64 - value.denominator_bits() as i64;
    let (leading, mut exponent) = (log(point.least_magnitude(&coefficients[degree])?) - 1, 0);
    for (power, coefficient) in coefficients[..degree].iter().enumerate() {
        let (lo, hi) = point.bounds(coefficient)?;
        let excess = (log(lo.abs().max(hi.abs())) + 1 - leading).max(0) as usize;
        exponent = exponent.max(excess.div_ceil(degree - power));
    }
    Ok(exponent + 1)
}

/// Doubles the coefficient of each power so many times.
fn scale(coefficients: &mut [Polynomial], doublings: impl Fn(usize) -> usize, meter: &Meter) -> Metered<()> {
    coefficients.iter_mut().enumerate().try_for_each(|(power, coefficient)| {
        let doublings = doublings(power);
        coefficient
            .for_each_integer(&mut |value| meter.pay(value.bits() + doublings as u64, 0).map(|()| *value <<= doublings))
    })
}

/// The coefficients of `p(t + 1)`.
fn shifted(mut coefficients: Vec<Polynomial>, meter: &Meter) -> Metered<Vec<Polynomial>> {
    for done in 1..coefficients.len() {
        for power in (done..coefficients.len()).rev() {
            coefficients[power].for_each_integer(&mut |value| meter.pay(value.bits(), 0))?;
            let higher = coefficients[power].clone();
            coefficients[power - 1].add(higher);
        }
    }
    Ok(coefficients)
}

fn sign_changes(coefficients: &[Polynomial], point: Point<'_>) -> Metered<usize> {
    let mut signs: Vec<Ordering> = coefficients.iter().map(|own| point.sign(own)).collect::<Metered<_>>()?;
    signs.retain(|sign| sign.is_ne());
    Ok(signs.windows(2).filter(|pair| pair[0] != pair[1]).count())
}
