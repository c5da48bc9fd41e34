//! Answers as Rust values.

use std::fmt;

use num_traits::Zero;

use crate::bridge::Described;
use crate::domain::Rational;
use crate::interval::Interval;
use crate::prolog::term::Number;

/// An exact fraction of any size. It is the type of the `num-rational` crate.
pub type Fraction = num_rational::BigRational;

/// None for a denominator of zero. A fraction from outside need not be in lowest terms.
pub(super) fn rational_of(value: Fraction) -> Option<Rational> {
    (!value.denom().is_zero()).then(|| value.reduced().into())
}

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

impl Bounds {
    pub(super) fn of(side: Interval) -> Self {
        Self { lo: side.lo(), hi: side.hi(), lo_open: side.lo_open(), hi_open: side.hi_open() }
    }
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

    /// The exact value of a number, or of a variable that has only one. A float stands for its shortest decimal.
    pub fn as_fraction(&self) -> Option<Fraction> {
        self.described.as_ref()?.numbers.as_point().map(Rational::to_big)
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
    /// none. An end that is no double moves out to the next one, which is then left out.
    pub fn intervals(&self) -> Vec<Bounds> {
        let Some(described) = &self.described else { return Vec::new() };
        described.numbers.enclosure().pieces().iter().copied().map(Bounds::of).collect()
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
