//! Refuting an equation in integers by its remainders.
//!
//! An equation that holds in integers holds modulo any number, and there it has only so many points to try. That
//! settles `x^2 = 4y + 3`, which has solutions in the reals beside every integer, so no search of the line ever would.

use num_integer::Integer as _;
use num_traits::ToPrimitive;

use super::meter::{Meter, Metered};
use super::polynomial::Polynomial::{self, In, Integer};
use super::system::{Condition, PolynomialSystem};
use crate::model::Relation;

/// The prime powers modulo which squares, cubes and fourth powers miss the most.
const MODULI: [u32; 9] = [2, 3, 4, 5, 7, 8, 9, 13, 16];
/// A modulus is skipped if it has more points than this.
const MAX_POINTS: u32 = 4096;

/// An equation in integers that has no solution modulo some small number.
pub fn insoluble_equation<'a>(system: &'a PolynomialSystem, meter: &Meter) -> Metered<Option<&'a Condition>> {
    let mut point = vec![0; system.is_integer.len()];
    for condition in system.conditions.iter().filter(|condition| condition.relation == Relation::Equal) {
        let unknowns = condition.polynomial.levels();
        if !unknowns.iter().all(|&unknown| system.is_integer[unknown]) {
            continue;
        }
        let polynomial = condition.polynomial.clone().normalised(meter)?;
        'moduli: for modulus in MODULI {
            let Some(count) = modulus.checked_pow(unknowns.len() as u32).filter(|&count| count <= MAX_POINTS) else {
                break;
            };
            for code in 0..count {
                unknowns
                    .iter()
                    .zip(0..)
                    .for_each(|(&unknown, digit)| point[unknown] = code / modulus.pow(digit) % modulus);
                if remainder(&polynomial, &point, modulus, meter)? == 0 {
                    continue 'moduli;
                }
            }
            return Ok(Some(condition));
        }
    }
    Ok(None)
}

fn remainder(p: &Polynomial, point: &[u32], modulus: u32, meter: &Meter) -> Metered<u32> {
    match p {
        Integer(value) => meter.pay(value.bits(), 0).map(|()| value.mod_floor(&modulus.into()).to_u32().unwrap_or(0)),
        In(level, coefficients) => {
            let step = |sum, own| Ok((sum * point[*level] + remainder(own, point, modulus, meter)?) % modulus);
            coefficients.iter().rev().try_fold(0, step)
        }
    }
}
