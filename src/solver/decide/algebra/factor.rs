//! Subresultants, common divisors, and splitting a polynomial into simpler factors.
//!
//! The subresultants are computed as in Ducos, "Optimizations of the subresultant algorithm" (2000). They commute with
//! giving values to the earlier variables, as long as the leading coefficients do not vanish. So one chain tells, for
//! every point, how many roots two polynomials share there, and what their greatest common divisor is.

use num_bigint::Sign;

use super::meter::{Meter, Metered};
use super::polynomial::Polynomial::{self, In, Integer};

/// The quick test for coprimality works modulo this prime, whose square fits in a word.
const PRIME: u64 = (1 << 31) - 1;

/// The regular subresultants of two polynomials with the same last variable, by ascending degree in it. Their leading
/// coefficients are the principal subresultant coefficients that are not zero, up to sign.
pub fn subresultants(p: &Polynomial, q: &Polynomial, level: usize, meter: &Meter) -> Metered<Vec<Polynomial>> {
    let (p, q) = if p.degree(level) < q.degree(level) { (q, p) } else { (p, q) };
    let mut principal = q.leading(level).power(p.degree(level) - q.degree(level), meter)?;
    let (mut chain, mut next) = (Vec::new(), p.pseudo_remainder(q, level, meter)?);
    while !next.is_zero() {
        let last = chain.last().unwrap_or(q);
        let drop = last.degree(level) - next.degree(level);
        let scale = principal.power(drop - 1, meter)?;
        let regular = match drop {
            1 => next.clone(),
            _ => next.times(&next.leading(level).power(drop - 1, meter)?, meter)?.over(&scale, meter)?,
        };
        next = if next.degree(level) == 0 {
            Polynomial::ZERO
        } else {
            let divisor = scale.times(&principal, meter)?.times(last.leading(level), meter)?;
            last.pseudo_remainder(&next, level, meter)?.over(&divisor, meter)?
        };
        principal = regular.leading(level).clone();
        chain.push(regular);
    }
    chain.reverse();
    Ok(chain)
}

/// The value modulo the prime at a fixed point, whose coordinates are arbitrary.
fn residue(p: &Polynomial) -> u64 {
    match p {
        Integer(value) => {
            let magnitude =
                value.iter_u32_digits().rev().fold(0, |rest, digit| ((rest << 32) + u64::from(digit)) % PRIME);
            if value.sign() == Sign::Minus { (PRIME - magnitude) % PRIME } else { magnitude }
        }
        In(level, coefficients) => {
            let coordinate = (*level as u64 + 7).pow(2).wrapping_mul(0x9e37_79b9_7f4a_7c15) % PRIME;
            coefficients.iter().rev().fold(0, |sum, own| (sum * coordinate + residue(own)) % PRIME)
        }
    }
}

/// Whether two polynomials certainly share no factor that holds their last variable. Such a factor would survive
/// reduction modulo the prime, since its leading coefficient divides theirs.
pub fn are_plainly_coprime(p: &Polynomial, q: &Polynomial, level: usize) -> bool {
    let [mut a, mut b] = [p, q].map(|own| own.coefficients(level).iter().map(residue).collect::<Vec<_>>());
    if a.last() == Some(&0) || b.last() == Some(&0) {
        return false;
    }
    while let Some((&leading, lower)) = b.split_last() {
        while a.len() > lower.len()
            && let Some(top) = a.pop()
        {
            a.iter_mut().for_each(|own| *own = *own * leading % PRIME);
            a.iter_mut()
                .rev()
                .zip(lower.iter().rev())
                .for_each(|(own, other)| *own = (*own + (PRIME - top) * other) % PRIME);
        }
        while a.pop_if(|last| *last == 0).is_some() {}
        std::mem::swap(&mut a, &mut b);
    }
    a.len() == 1
}

/// The normalised greatest common divisor of several polynomials.
fn divisor_of_all<'a>(all: impl Iterator<Item = &'a Polynomial>, meter: &Meter) -> Metered<Polynomial> {
    let mut all: Vec<_> = all.filter(|own| !own.is_zero()).collect();
    all.sort_by_key(|own| (own.level(), own.total_degree()));
    let first = all.first().map_or(Polynomial::ZERO, |&first| first.clone()).normalised(meter)?;
    all.iter().skip(1).try_fold(first, |divisor, own| common_divisor(&divisor, own, meter))
}

/// The greatest factor that lacks a variable.
fn content(p: &Polynomial, level: usize, meter: &Meter) -> Metered<Polynomial> {
    divisor_of_all(p.coefficients(level).iter(), meter)
}

/// The normalised greatest common divisor of two polynomials that are not zero.
fn common_divisor(p: &Polynomial, q: &Polynomial, meter: &Meter) -> Metered<Polynomial> {
    let Some(level) = p.level().zip(q.level()).map(|(a, b)| a.max(b)) else { return Ok(Polynomial::one()) };
    let shared_content = divisor_of_all(p.coefficients(level).iter().chain(q.coefficients(level)), meter)?;
    if p.level() != q.level() || are_plainly_coprime(p, q, level) {
        return Ok(shared_content);
    }
    let chain = subresultants(p, q, level, meter)?;
    let last = chain.first().unwrap_or(if p.degree(level) < q.degree(level) { p } else { q });
    last.over(&content(last, level, meter)?, meter)?.times(&shared_content, meter)?.normalised(meter)
}

/// Normalised polynomials that divide `p`, and whose roots together are those of `p`. None has a repeated factor, or
/// one that lacks its last variable, but they need not be irreducible. Each divides or is coprime to each of `peers`
/// that has its last variable, which finds many of the factors that matter at a fraction of the cost of factorising.
pub fn factors(p: &Polynomial, peers: &[&Polynomial], meter: &Meter) -> Metered<Vec<Polynomial>> {
    let (mut pending, mut found) = (vec![p.clone()], Vec::new());
    while let Some(p) = pending.pop() {
        let p = p.normalised(meter)?;
        let In(level, coefficients) = &p else { continue };
        let lowest_power = coefficients.iter().take_while(|own| own.is_zero()).count();
        let mut divisor = content(&p, *level, meter)?;
        if divisor.level().is_none() && coefficients.len() > 2 {
            if lowest_power > 0 {
                pending.extend([
                    Polynomial::new(*level, coefficients[lowest_power..].to_vec()),
                    Polynomial::variable(*level),
                ]);
                continue;
            }
            divisor = common_divisor(&p, &p.derivative(meter)?, meter)?;
            for peer in peers.iter().filter(|peer| peer.level() == p.level() && ***peer != p) {
                if divisor.level().is_none() && !are_plainly_coprime(&p, peer, *level) {
                    divisor = Some(common_divisor(&p, peer, meter)?).filter(|shared| *shared != p).unwrap_or(divisor);
                }
            }
        }
        if divisor.level().is_some() {
            pending.extend([p.over(&divisor, meter)?, divisor]);
        } else if !found.contains(&p) {
            found.push(p);
        }
    }
    Ok(found)
}
