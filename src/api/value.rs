//! Answers as Rust values.

use std::fmt;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::Pow;

use crate::bridge::Described;
use crate::prolog::term::Number;

/// One answer to a query. It displays as the top level prints it, without the full stop.
#[derive(Clone, Debug)]
pub struct Answer {
    pub(crate) bindings: Vec<(String, Value)>,
    pub(crate) residual: Vec<String>,
    pub(crate) text: String,
}

impl Answer {
    /// The value of the query's variable with this name. Names that start with `_` have none.
    pub fn get(&self, name: &str) -> Option<&Value> {
        self.bindings().find(|binding| binding.0 == name).map(|binding| binding.1)
    }

    /// The query's variables and their values, in the order of the query.
    pub fn bindings(&self) -> impl Iterator<Item = (&str, &Value)> {
        self.bindings.iter().map(|(name, value)| (name.as_str(), value))
    }

    /// The goals that are still pending, such as `dif(X, a)`.
    pub fn residual(&self) -> &[String] {
        &self.residual
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.text)
    }
}

/// What a variable stands for in an [`Answer`]. It displays as `writeq/1` writes it.
#[derive(Clone, Debug)]
pub struct Value {
    pub(crate) text: String,
    pub(crate) number: Option<Number>,
    pub(crate) atom: Option<String>,
    pub(crate) described: Option<Described>,
    pub(crate) items: Option<Vec<Value>>,
}

/// An interval that encloses one piece of a set of numbers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    /// The lower bound, which may be infinite.
    pub lo: f64,
    /// The upper bound, which may be infinite.
    pub hi: f64,
    /// Whether `lo` itself is left out.
    pub lo_open: bool,
    /// Whether `hi` itself is left out.
    pub hi_open: bool,
}

impl Value {
    /// The value of an integer that fits.
    pub fn as_i64(&self) -> Option<i64> {
        if let Some(Number::Int(value)) = self.number { Some(value) } else { None }
    }

    /// The double nearest to a number. For a guarantee, use [`Value::intervals`].
    pub fn as_f64(&self) -> Option<f64> {
        self.number.as_ref().map(Number::to_f64)
    }

    /// The name of an atom, without quotes.
    pub fn as_atom(&self) -> Option<&str> {
        self.atom.as_deref()
    }

    /// The items of a proper list.
    pub fn items(&self) -> Option<&[Value]> {
        self.items.as_deref()
    }

    /// Ascending intervals that together hold a number, or every value left to a numeric variable. Any other term has
    /// none.
    pub fn intervals(&self) -> Vec<Bounds> {
        let pieces = self.described.iter().flat_map(|described| &described.pieces);
        let bounds = pieces.map(|piece| Bounds {
            lo: piece.lo.as_deref().map_or(f64::NEG_INFINITY, |text| enclosure(text).0),
            hi: piece.hi.as_deref().map_or(f64::INFINITY, |text| enclosure(text).1),
            lo_open: piece.lo_open,
            hi_open: piece.hi_open,
        });
        bounds.collect()
    }

    /// The values left to a symbolic variable. Any other term has none.
    pub fn symbols(&self) -> &[String] {
        self.described.as_ref().map_or(&[], |described| &described.values)
    }
}

impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.text)
    }
}

/// The closest doubles at or below, and at or above, a decimal.
fn enclosure(decimal: &str) -> (f64, f64) {
    let exact = || {
        let (digits, exponent) = decimal.split_once(['e', 'E']).unwrap_or((decimal, "0"));
        let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
        let scale = BigRational::from_integer(10.into()).pow(exponent.parse::<i32>().ok()? - fraction.len() as i32);
        Some(Number::from(scale * format!("{whole}{fraction}").parse::<BigInt>().ok()?))
    };
    let Some((nearest, exact)) = decimal.parse::<f64>().ok().zip(exact()) else {
        return (f64::NEG_INFINITY, f64::INFINITY);
    };
    match Number::Float(nearest).compare(&exact) {
        Some(std::cmp::Ordering::Less) => (nearest, nearest.next_up()),
        Some(std::cmp::Ordering::Greater) => (nearest.next_down(), nearest),
        _ => (nearest, nearest),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_decimal_is_rounded_outward_only_when_it_is_no_double() {
        assert_eq!(enclosure("-0.5"), (-0.5, -0.5));
        assert_eq!(enclosure("0.1"), (0.1f64.next_down(), 0.1));
        assert_eq!(enclosure("1e400"), (f64::MAX, f64::INFINITY));
    }
}
