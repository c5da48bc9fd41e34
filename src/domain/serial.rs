//! How numbers and sets are serialised.
//!
//! Intervals and fractions are text, such as `(0.1, inf)` and `-1/3`. JSON has no infinity, and its readers may round
//! a number, whereas Rust reads the digits that it prints for a double back to the same double. Sets are lists of
//! pieces, which are put in order again when they are read.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::Signed;
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Domain, ExactRange, ExactSet, Rational};
use crate::interval::Interval;

const EMPTY: &str = "empty";

impl Serialize for Interval {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if self.is_empty() {
            return serializer.serialize_str(EMPTY);
        }
        let (before, after) = (if self.lo_open() { '(' } else { '[' }, if self.hi_open() { ')' } else { ']' });
        serializer.collect_str(&format_args!("{before}{:?}, {:?}{after}", self.lo(), self.hi()))
    }
}

fn parse_interval(text: &str) -> Option<Interval> {
    if text == EMPTY {
        return Some(Interval::EMPTY);
    }
    let (lo, hi) = text.strip_prefix(['(', '['])?.strip_suffix([')', ']'])?.split_once(", ")?;
    let interval = Interval::new(lo.parse().ok()?, text.starts_with('('), hi.parse().ok()?, text.ends_with(')'));
    // Crossed ends are damage, and reading them as the empty set would lose solutions.
    (!interval.is_empty()).then_some(interval)
}

impl<'de> Deserialize<'de> for Interval {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = String::deserialize(deserializer)?;
        parse_interval(&text).ok_or_else(|| D::Error::custom(format!("`{text}` is not an interval")))
    }
}

impl Serialize for Rational {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(&self.to_big())
    }
}

fn parse_fraction(text: &str) -> Option<Rational> {
    let (numer, denom) = text.split_once('/').unwrap_or((text, "1"));
    let (numer, denom) = (numer.parse::<BigInt>().ok()?, denom.parse::<BigInt>().ok()?);
    denom.is_positive().then(|| BigRational::new(numer, denom).into())
}

impl<'de> Deserialize<'de> for Rational {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = String::deserialize(deserializer)?;
        parse_fraction(&text).ok_or_else(|| D::Error::custom(format!("`{text}` is not a fraction")))
    }
}

impl Serialize for Domain {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.pieces().serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Domain {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(Vec::<Interval>::deserialize(deserializer)?.into_iter().filter(|piece| !piece.is_empty()).collect())
    }
}

impl Serialize for ExactSet {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.ranges().serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for ExactSet {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(Vec::<ExactRange>::deserialize(deserializer)?.into_iter().collect())
    }
}

#[cfg(test)]
mod tests {
    use serde_json::{from_str, to_string};

    use super::*;

    #[test]
    fn intervals_and_fractions_come_back_exactly() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut intervals = vec![Interval::EMPTY, Interval::ENTIRE, Interval::PI, Interval::point(5e-324)];
        let mut end = || (f64::from_bits(random.u64(..)), random.bool());
        intervals.extend((0..500).map(|_| (end(), end())).map(|(lo, hi)| Interval::new(lo.0, lo.1, hi.0, hi.1)));
        assert_eq!(from_str::<Vec<Interval>>(&to_string(&intervals).unwrap()).unwrap(), intervals);
        let fractions = [Rational::ratio(-1, 3), i64::MIN.into(), Rational::from_double(1e-300).unwrap()];
        assert_eq!(from_str::<Vec<Rational>>(&to_string(&fractions).unwrap()).unwrap(), fractions);
    }

    #[test]
    fn damaged_numbers_are_errors() {
        for text in ["\"\"", "\"[2, 1]\"", "\"[NaN, 1]\"", "\"[1, 2\"", "\"1/0\"", "\"1/-2\"", "3"] {
            assert!(from_str::<Interval>(text).is_err() && from_str::<Rational>(text).is_err(), "{text}");
        }
    }
}
