//! Numbers as the directives of `format/2` write them.

use num_bigint::BigInt;
use num_traits::{Pow, Signed};

use crate::prolog::term::Number;

/// Every double is written exactly with this many decimals.
const EXACT_DECIMALS: usize = 1100;

/// `value / 10^decimals`, with `separator` between groups of three digits.
pub fn scaled(value: &BigInt, decimals: usize, separator: &str) -> String {
    let digits = value.magnitude().to_string();
    let digits = "0".repeat((decimals + 1).saturating_sub(digits.len())) + &digits;
    let (whole, fraction) = digits.split_at(digits.len() - decimals);
    let mut text = String::from(if value.is_negative() { "-" } else { "" });
    for (index, digit) in whole.chars().enumerate() {
        if index > 0 && (whole.len() - index) % 3 == 0 {
            text.push_str(separator);
        }
        text.push(digit);
    }
    if decimals > 0 { format!("{text}.{fraction}") } else { text }
}

/// Rounds the exact value, with halves away from zero.
pub fn fixed(number: &Number, decimals: usize) -> String {
    let Some(exact) = number.to_rational() else { return special(number.to_f64()) };
    let known = if matches!(number, Number::Rational(_)) { decimals } else { decimals.min(EXACT_DECIMALS) };
    let (doubled, unit) = (exact.numer().abs() * BigInt::from(10).pow(known) * 2, exact.denom());
    let text = scaled(&((doubled + unit) / (unit * 2)), known, "") + &"0".repeat(decimals - known);
    if number.is_negative() { format!("-{text}") } else { text }
}

fn special(value: f64) -> String {
    value.to_string().to_lowercase()
}

/// As C's `%e`.
pub fn scientific(value: f64, decimals: usize) -> String {
    let known = decimals.min(EXACT_DECIMALS);
    match format!("{value:.known$e}")
        .split_once('e')
        .and_then(|(digits, power)| Some((digits, power.parse::<i32>().ok()?)))
    {
        Some((digits, power)) => format!("{digits}{}e{power:+03}", "0".repeat(decimals - known)),
        None => special(value),
    }
}

/// As C's `%g`.
pub fn general(value: f64, significant: usize) -> String {
    let significant = significant.clamp(1, EXACT_DECIMALS);
    let trim = |digits: &str| {
        if digits.contains('.') { digits.trim_end_matches('0').trim_end_matches('.') } else { digits }.to_owned()
    };
    let text = scientific(value, significant - 1);
    let Some((digits, power)) = text.split_once('e') else { return text };
    match power.parse::<isize>() {
        Ok(power) if (-4..significant as isize).contains(&power) => {
            trim(&format!("{value:.*}", (significant - 1).saturating_add_signed(-power)))
        }
        _ => format!("{}e{power}", trim(digits)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn digits_are_grouped_and_rounded() {
        assert_eq!(scaled(&BigInt::from(-1234567), 2, ","), "-12,345.67");
        assert_eq!(scaled(&BigInt::from(5), 3, ""), "0.005");
        assert_eq!(fixed(&Number::Float(2.5), 0), "3");
        assert_eq!(fixed(&Number::Float(-0.001), 2), "-0.00");
        assert_eq!(scientific(1234.5, 2), "1.23e+03");
        assert_eq!([general(0.5, 6), general(1e20, 6), general(100.0, 6)], ["0.5", "1e+20", "100"]);
    }
}
