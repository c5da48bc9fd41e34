//! Greatest common divisors, where exact arithmetic spends most of its time.

use num_bigint::{BigInt, BigUint};
use num_traits::{Signed, ToPrimitive, Zero};

/// Stein's algorithm on machine words.
pub(super) fn of_words(mut a: u64, mut b: u64) -> u64 {
    if a == 1 || b == 1 {
        return 1;
    }
    if a == 0 || b == 0 {
        return a | b;
    }
    let twos = (a | b).trailing_zeros();
    a >>= a.trailing_zeros();
    while b != 0 {
        b >>= b.trailing_zeros();
        (a, b) = (a.min(b), a.abs_diff(b));
    }
    a << twos
}

/// Lehmer's algorithm. `num-bigint` removes one bit a step, which is slow, and worst when the sizes differ.
pub fn of_integers(a: &BigInt, b: &BigInt) -> BigInt {
    let (a, b) = if a.magnitude() < b.magnitude() { (b, a) } else { (a, b) };
    if let Some(word) = b.magnitude().to_u64() {
        return with_word(a.magnitude(), word);
    }
    let (mut a, mut b) = (a.abs(), b.abs());
    loop {
        if let Some(word) = b.to_u64() {
            return with_word(a.magnitude(), word);
        }
        let shift = a.bits() - 62;
        let leading = |value: &BigInt| bits_from(value.magnitude(), shift).0 as i64;
        (a, b) = match cofactors(leading(&a), leading(&b)) {
            [_, 0, ..] => (b.clone(), a % b),
            [p, q, r, s] => (&a * p + &b * q, a * r + b * s),
        };
    }
}

fn with_word(big: &BigUint, word: u64) -> BigInt {
    match word {
        0 => big.clone().into(),
        1 => 1.into(),
        _ => {
            let divisor = u128::from(word);
            let rest = big.iter_u64_digits().rev().fold(0, |rest, digit| (rest << 64 | u128::from(digit)) % divisor);
            of_words(rest as u64, word).into()
        }
    }
}

/// The matrix of those steps of Euclid's algorithm that the leading bits decide.
fn cofactors(mut x: i64, mut y: i64) -> [i64; 4] {
    let [mut p, mut q, mut r, mut s] = [1, 0, 0, 1];
    while y + r != 0 && y + s != 0 {
        let quotient = (x + p) / (y + r);
        if quotient != (x + q) / (y + s) {
            break;
        }
        (p, q, r, s) = (r, s, p - quotient * r, q - quotient * s);
        (x, y) = (y, x - quotient * y);
    }
    [p, q, r, s]
}

/// The 64 bits of `value` from bit `shift` up, and whether any lower bit is set.
pub(super) fn bits_from(value: &BigUint, shift: u64) -> (u64, bool) {
    let mut digits = value.iter_u64_digits().skip((shift / 64) as usize).map(u128::from);
    let pair = digits.next().unwrap_or(0) | digits.next().unwrap_or(0) << 64;
    ((pair >> (shift % 64)) as u64, !value.is_zero() && value.trailing_zeros() < Some(shift))
}

#[cfg(test)]
mod tests {
    use num_integer::Integer;

    use super::*;

    #[test]
    fn agrees_with_the_plain_algorithm() {
        let power = |base: i32, exponent: u32| BigInt::from(base).pow(exponent);
        for n in 0..60 {
            let common = power(7, 3 * n) + n;
            let (a, b) = ((power(-3, 5 * n) + 11) * &common, (power(10, (n * n) % 97) - 1) * &common);
            assert_eq!(of_integers(&a, &b), a.gcd(&b));
        }
    }
}
