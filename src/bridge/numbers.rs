//! Numbers as Prolog spells them, and as the store holds them.

use crate::domain::{Direction, EXACT_INTEGERS, End, MAX_DENOMINATOR_BITS, Rational};
use crate::prolog::term::{Cell, Heap, Number, View, atoms};

/// The value of a finite number. A float stands for its shortest decimal.
#[inline]
pub fn value_of(heap: &Heap, term: Cell) -> Option<Rational> {
    match heap.view(term) {
        View::Int(value) => Some(value.into()),
        View::Float(value) => Rational::from_shortest_decimal(value),
        View::Big(big) => heap.as_number(big)?.to_rational().map(Rational::from),
        _ => None,
    }
}

/// The plainest spelling of a value: an integer, else a float that prints as it, else a fraction.
pub fn spelling(value: &Rational) -> Number {
    match value.to_i64() {
        Some(small) => Number::Int(small),
        None if value.is_integer() => value.to_big().into(),
        None => value.as_shortest_decimal().map_or_else(|| value.to_big().into(), Number::Float),
    }
}

/// Whether a variable with this value is bound to it.
#[inline]
fn is_bindable(value: &Rational) -> bool {
    value.denominator_bits() <= MAX_DENOMINATOR_BITS
}

/// A value as a term.
#[inline]
pub fn value_term(heap: &mut Heap, value: &Rational) -> Cell {
    value.to_i64().and_then(Cell::try_int).unwrap_or_else(|| heap.number(&spelling(value)))
}

/// How the value of a variable is spelled. The libraries for other systems' programs each have their own way.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Numerals {
    /// As [`spelling`] gives it.
    #[default]
    Plainest,
    Floats,
    Fractions,
}

impl Numerals {
    /// The term that a variable with this value is bound to, if it is bound.
    #[inline]
    pub fn term(self, heap: &mut Heap, value: &Rational) -> Option<Cell> {
        match self {
            Self::Plainest => is_bindable(value).then(|| value_term(heap, value)),
            Self::Floats => Some(value.to_f64()).filter(|float| float.is_finite()).map(|float| heap.float(float)),
            Self::Fractions => Some(heap.number(&value.to_big().into())),
        }
    }
}

/// A double as a number, which is an integer if it is a small whole one.
pub fn double(value: f64) -> Number {
    if value.abs() <= EXACT_INTEGERS && value.fract() == 0.0 { Number::Int(value as i64) } else { Number::Float(value) }
}

/// A number at or beyond an end, whether it is read as a double or as a decimal. It may be infinite.
pub fn outward(end: Option<&End>, direction: Direction, is_integer: bool) -> Number {
    match (end, direction) {
        (Some(end), _) if is_integer => spelling(&end.value),
        (Some(end), Direction::Down) => double(direction.printable(end.value.enclosure().lo())),
        (Some(end), Direction::Up) => double(direction.printable(end.value.enclosure().hi())),
        (None, Direction::Down) => Number::Float(f64::NEG_INFINITY),
        (None, Direction::Up) => Number::Float(f64::INFINITY),
    }
}

/// A bound as a term, in which the infinities are `inf` and `-inf`.
pub fn bound_term(heap: &mut Heap, bound: &Number) -> Cell {
    match *bound {
        Number::Float(f64::INFINITY) => atoms::INF.into(),
        Number::Float(f64::NEG_INFINITY) => heap.compound(atoms::MINUS, &[atoms::INF.into()]),
        _ => heap.number(bound),
    }
}

/// The side on which a term is infinite, if it is `inf`, its negation, or such a float.
pub fn infinity(heap: &Heap, term: Cell) -> Option<Direction> {
    let plain = |term| match heap.view(term) {
        View::Atom(atoms::INF) | View::Float(f64::INFINITY) => Some(Direction::Up),
        View::Float(f64::NEG_INFINITY) => Some(Direction::Down),
        _ => None,
    };
    match heap.view(term) {
        View::Compound(atoms::MINUS, &[inner]) => plain(inner).map(Direction::reversed),
        View::Compound(atoms::PLUS, &[inner]) => plain(inner),
        _ => plain(term),
    }
}
