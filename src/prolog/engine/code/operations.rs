//! The tests and functions that instructions apply.

use std::cmp::Ordering;

use crate::prolog::term::{Atom, Functor, Tag, atoms};

/// The results of a comparison that pass a test.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Accept(u8);

impl Accept {
    pub const EQUAL: Self = Self(2);

    /// The test that an arithmetic comparison makes.
    pub fn arithmetic(name: Atom) -> Option<Self> {
        Some(Self(match name {
            atoms::LESS => 1,
            atoms::ARITH_EQUAL => 2,
            atoms::LESS_EQUAL => 3,
            atoms::GREATER => 4,
            atoms::GREATER_EQUAL => 6,
            atoms::ARITH_NOT_EQUAL => 5 | 8,
            _ => return None,
        }))
    }

    /// The test that a comparison of terms makes.
    pub fn standard(name: Atom) -> Option<Self> {
        Some(Self(match name {
            atoms::TERM_LESS => 1,
            atoms::IDENTICAL => 2,
            atoms::TERM_LESS_EQUAL => 3,
            atoms::TERM_GREATER => 4,
            atoms::NOT_IDENTICAL => 5,
            atoms::TERM_GREATER_EQUAL => 6,
            _ => return None,
        }))
    }

    #[inline(always)]
    pub fn passes(self, order: Ordering) -> bool {
        self.0 >> (order as i8 + 1) & 1 == 1
    }

    /// Like [`Self::passes`], where a NaN has no order.
    pub fn passes_partial(self, order: Option<Ordering>) -> bool {
        order.map_or(self.0 & 8 != 0, |order| self.passes(order))
    }

    /// Whether the test only asks if its sides are equal.
    pub fn is_equality(self) -> bool {
        self.passes(Ordering::Less) == self.passes(Ordering::Greater)
    }

    /// The same test with its sides exchanged.
    pub fn reversed(self) -> Self {
        Self(self.0 & 10 | (self.0 & 1) << 2 | self.0 >> 2 & 1)
    }

    /// The functor of the arithmetic comparison.
    pub fn functor(self) -> Functor {
        use atoms::{ARITH_EQUAL, ARITH_NOT_EQUAL, GREATER, GREATER_EQUAL, LESS, LESS_EQUAL};
        Functor::new(
            [LESS, ARITH_EQUAL, LESS_EQUAL, GREATER, ARITH_NOT_EQUAL, GREATER_EQUAL][(self.0 & 7) as usize - 1],
            2,
        )
    }
}

/// The kinds of term that pass a type test. [`Tag::Header`] stands for the big numbers that are integers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TagSet(u8);

impl TagSet {
    /// The set that a type test of one argument names.
    pub fn of_test(name: Atom) -> Option<Self> {
        let tags: &[Tag] = match name {
            atoms::VAR => &[Tag::Var, Tag::AttributedVar],
            atoms::NONVAR => &[Tag::Compound, Tag::Float, Tag::Big, Tag::Int, Tag::Atom],
            atoms::ATOM => &[Tag::Atom],
            atoms::NUMBER => &[Tag::Float, Tag::Big, Tag::Int],
            atoms::ATOMIC => &[Tag::Float, Tag::Big, Tag::Int, Tag::Atom],
            atoms::INTEGER => &[Tag::Int, Tag::Header],
            atoms::FLOAT => &[Tag::Float],
            atoms::COMPOUND => &[Tag::Compound],
            atoms::CALLABLE => &[Tag::Compound, Tag::Atom],
            _ => return None,
        };
        Some(Self(tags.iter().map(|&tag| 1 << tag as u8).sum()))
    }

    #[inline(always)]
    pub fn contains(self, tag: Tag) -> bool {
        self.0 >> tag as u8 & 1 == 1
    }
}

/// An arithmetic function that runs inline on small integers. The unary ones ignore their second operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IntOp {
    Add,
    Subtract,
    Multiply,
    Divide,
    Quotient,
    FlooredQuotient,
    Remainder,
    Modulo,
    ShiftLeft,
    ShiftRight,
    And,
    Or,
    Xor,
    Min,
    Max,
    Power,
    Negate,
    Abs,
}

impl IntOp {
    /// In the order of the variants.
    const FUNCTORS: [(Self, Functor); 18] = [
        (Self::Add, Functor::new(atoms::PLUS, 2)),
        (Self::Subtract, Functor::new(atoms::MINUS, 2)),
        (Self::Multiply, Functor::new(atoms::STAR, 2)),
        (Self::Divide, Functor::new(atoms::SLASH, 2)),
        (Self::Quotient, Functor::new(atoms::DOUBLE_SLASH, 2)),
        (Self::FlooredQuotient, Functor::new(atoms::DIV, 2)),
        (Self::Remainder, Functor::new(atoms::REM, 2)),
        (Self::Modulo, Functor::new(atoms::MOD, 2)),
        (Self::ShiftLeft, Functor::new(atoms::SHIFT_LEFT, 2)),
        (Self::ShiftRight, Functor::new(atoms::SHIFT_RIGHT, 2)),
        (Self::And, Functor::new(atoms::BIT_AND, 2)),
        (Self::Or, Functor::new(atoms::BIT_OR, 2)),
        (Self::Xor, Functor::new(atoms::XOR, 2)),
        (Self::Min, Functor::new(atoms::MIN, 2)),
        (Self::Max, Functor::new(atoms::MAX, 2)),
        (Self::Power, Functor::new(atoms::CARET, 2)),
        (Self::Negate, Functor::new(atoms::MINUS, 1)),
        (Self::Abs, Functor::new(atoms::ABS, 1)),
    ];

    pub fn of(functor: Functor) -> Option<Self> {
        Self::FUNCTORS.iter().find(|entry| entry.1 == functor).map(|entry| entry.0)
    }

    pub fn functor(self) -> Functor {
        Self::FUNCTORS[self as usize].1
    }
}
