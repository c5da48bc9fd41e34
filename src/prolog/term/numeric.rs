//! Numbers as terms.

use std::hash::{DefaultHasher, Hash, Hasher};

use num_bigint::{BigInt, BigUint, Sign};
use num_rational::BigRational;
use num_traits::{One, ToPrimitive};

use super::{Cell, Heap, Number, Tag};

impl Heap {
    /// Any number as a term.
    #[inline]
    pub fn number(&mut self, value: &Number) -> Cell {
        match value {
            Number::Int(value) => self.integer(*value),
            Number::Big(value) => self.big_integer(value),
            Number::Rational(value) => self.rational(value),
            Number::Float(value) => self.float(*value),
        }
    }

    /// The number that the term is.
    #[inline]
    pub fn as_number(&self, term: Cell) -> Option<Number> {
        number_in(&self.cells, self.deref(term))
    }

    /// A float.
    #[inline]
    pub fn float(&mut self, value: f64) -> Cell {
        let term = Cell::pointer(Tag::Float, self.cells.len());
        self.cells.extend_from_slice(&[Cell::raw_header(1), Cell::from_bits(value.to_bits())]);
        term
    }

    /// Any machine integer.
    #[inline]
    pub fn integer(&mut self, value: i64) -> Cell {
        Cell::try_int(value).unwrap_or_else(|| self.big_integer(&BigInt::from(value)))
    }

    /// An integer of any size.
    pub fn big_integer(&mut self, value: &BigInt) -> Cell {
        value.to_i64().and_then(Cell::try_int).unwrap_or_else(|| self.big(value, None))
    }

    /// A fraction in lowest terms, which is an integer when it is whole.
    pub fn rational(&mut self, value: &BigRational) -> Cell {
        if value.denom().is_one() {
            self.big_integer(value.numer())
        } else {
            self.big(value.numer(), Some(value.denom()))
        }
    }

    /// The block holds the numerator's length and sign, then its digits, then those of any denominator.
    fn big(&mut self, numerator: &BigInt, denominator: Option<&BigInt>) -> Cell {
        let start = self.cells.len();
        let digits = numerator.iter_u64_digits();
        let shape = (digits.len() as u64) << 1 | u64::from(numerator.sign() == Sign::Minus);
        self.cells.extend([Cell::NIL, Cell::from_bits(shape)]);
        self.cells.extend(digits.map(Cell::from_bits));
        self.cells.extend(denominator.into_iter().flat_map(BigInt::iter_u64_digits).map(Cell::from_bits));
        self.cells[start] = Cell::raw_header(self.cells.len() - start - 1);
        Cell::pointer(Tag::Big, start)
    }

    /// The value of a dereferenced float.
    #[inline]
    pub fn float_at(&self, float: Cell) -> f64 {
        f64::from_bits(self.cells[float.address() + 1].bits())
    }

    /// Whether the term is an integer of any size.
    #[inline]
    pub fn is_integer(&self, term: Cell) -> bool {
        let term = self.deref(term);
        match term.tag() {
            Tag::Int => true,
            Tag::Big => {
                let words = raw_in(&self.cells, term);
                words[0].bits() as usize >> 1 == words.len() - 1
            }
            _ => false,
        }
    }

    /// Whether two dereferenced terms are the same float or the same big number.
    pub fn same_boxed_number(&self, left: Cell, right: Cell) -> bool {
        left.tag() == right.tag()
            && matches!(left.tag(), Tag::Float | Tag::Big)
            && raw_in(&self.cells, left) == raw_in(&self.cells, right)
    }

    /// Whether two dereferenced terms are numbers of one value, a float standing for its shortest decimal.
    pub fn same_value(&self, left: Cell, right: Cell) -> bool {
        match (number_in(&self.cells, left), number_in(&self.cells, right)) {
            (Some(Number::Float(left)), Some(Number::Float(right))) => {
                left == right || left.to_bits() == right.to_bits()
            }
            (Some(float @ Number::Float(value)), Some(exact)) | (Some(exact), Some(float @ Number::Float(value))) => {
                exact.to_f64() == value
                    && (matches!(exact, Number::Int(_)) && value.abs() < EXACT_IN_FLOAT
                        || float.to_decimal_rational() == exact.to_rational())
            }
            (Some(left), Some(right)) => left == right,
            _ => false,
        }
    }
}

/// Below this magnitude a whole float and its shortest decimal are the same number.
const EXACT_IN_FLOAT: f64 = (1u64 << 53) as f64;

fn raw_in(cells: &[Cell], number: Cell) -> &[Cell] {
    &cells[number.address() + 1..][..cells[number.address()].raw_words()]
}

/// The number that a dereferenced cell of a heap or an image is.
#[inline]
pub fn number_in(cells: &[Cell], term: Cell) -> Option<Number> {
    match term.tag() {
        Tag::Int => term.as_int().map(Number::Int),
        Tag::Float => Some(Number::Float(f64::from_bits(cells[term.address() + 1].bits()))),
        Tag::Big => Some(decode_big(raw_in(cells, term))),
        _ => None,
    }
}

fn decode_big(words: &[Cell]) -> Number {
    let magnitude = |digits: &[Cell]| {
        BigUint::new(digits.iter().flat_map(|digit| [digit.bits() as u32, (digit.bits() >> 32) as u32]).collect())
    };
    let shape = words[0].bits();
    let (numerator, denominator) = words[1..].split_at(shape as usize >> 1);
    let numerator = BigInt::from_biguint(if shape & 1 == 1 { Sign::Minus } else { Sign::Plus }, magnitude(numerator));
    if denominator.is_empty() {
        numerator.into()
    } else {
        Number::Rational(Box::new(BigRational::new_raw(numerator, magnitude(denominator).into())))
    }
}

/// A word that numbers of one value share, however they are spelled. For a small integer it is that integer's cell.
pub fn value_key(number: &Number) -> Cell {
    let hashed = |bits: u64| Cell::pointer(Tag::Float, ((bits ^ bits >> 61) & u64::MAX >> 3) as usize);
    match number {
        Number::Int(value) => Cell::try_int(*value).unwrap_or(hashed(*value as u64)),
        Number::Big(value) => {
            let mut hasher = DefaultHasher::new();
            value.hash(&mut hasher);
            hashed(hasher.finish())
        }
        Number::Rational(_) => hashed(number.to_f64().to_bits()),
        Number::Float(value) if value.fract() != 0.0 => hashed(value.to_bits()),
        Number::Float(value) if value.abs() < EXACT_IN_FLOAT => Cell::int(*value as i64),
        Number::Float(_) => number.to_decimal_rational().map_or(hashed(0), |whole| value_key(&whole.into())),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ratio(numerator: i64, denominator: i64) -> Number {
        BigRational::new(numerator.into(), denominator.into()).into()
    }

    #[test]
    fn numbers_come_back_from_the_heap() {
        let mut heap = Heap::default();
        for number in [Number::Int(-3), Number::Int(i64::MIN), BigInt::from(7).pow(90).into(), ratio(-2, 3), 0.1.into()]
        {
            let cell = heap.number(&number);
            assert_eq!(heap.is_integer(cell), number.is_integer());
            assert_eq!(heap.as_number(cell), Some(number));
        }
    }

    #[test]
    fn spellings_of_one_value_are_equal_and_share_a_key() {
        let mut heap = Heap::default();
        let ten = |power| Number::from(BigInt::from(10).pow(power));
        for (exact, float) in
            [(ratio(2, 1), 2.0), (ratio(1, 10), 0.1), (ratio(0, 1), -0.0), (ten(18), 1e18), (ten(23), 1e23)]
        {
            let (left, right) = (heap.number(&exact), heap.float(float));
            assert!(heap.same_value(left, right), "{exact}");
            assert_eq!(value_key(&exact), value_key(&float.into()));
        }
        let (third, near) = (heap.number(&ratio(1, 3)), heap.float(1.0 / 3.0));
        assert!(!heap.same_value(third, near));
    }
}
