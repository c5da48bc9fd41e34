//! Writing straight-line programs for the lanes.
//!
//! Arithmetic on [`Value`]s appends instructions to a [`Code`]. Equal instructions are written once, and zeros and ones
//! fold away, so a formula can be written densely and still costs only its nonzero part. [`Code::finish`] drops what no
//! total needs, sets apart what does not depend on the data, and shares out the registers.

use std::cell::RefCell;
use std::ops::{Add, Div, Mul, Neg, Sub};

use ahash::AHashMap;

use crate::interval::{Binary, Interval, Unary};
use crate::solver::numeric::Span;

/// A register holds this many blocks of eight terms, which share the cost of decoding an instruction. It is a power of
/// two, and small enough that the registers stay in the first cache.
pub const CHUNK: usize = 4;

/// What an instruction does with its operands `x`, `y` and `z`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// The range whose ends have these bits.
    Constant([u64; 2]),
    /// What the caller gave at this place.
    Input(usize),
    /// A varying column of the data.
    Load(usize),
    Unary(Unary),
    Binary(Binary),
    Intersection,
    Hull,
    /// The upper end of `x`.
    Upper,
    /// A finite point, in the middle of `x` if that is bounded.
    Middle,
    /// 1 for the members of `x` that are not negative, and 0 for the others.
    Step,
    /// Zero where the function is smooth over its operands, and every real elsewhere.
    RoughUnary(Unary),
    RoughBinary(Binary),
    /// `y` where `x` is bounded, and `z` elsewhere.
    IfBounded,
    /// `x`, or every real where it is empty.
    OrAnything,
    /// Ends the run if `x` is empty for some term.
    Require,
    /// Adds `x` to the total at this place.
    Total(usize),
}

/// Where a value is kept. Block `b` of it is in register `first + (b & mask)`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Place {
    pub first: usize,
    pub mask: usize,
}

#[derive(Clone, Copy, Debug)]
pub struct Instruction {
    pub op: Op,
    pub result: usize,
    pub operands: [Place; 3],
}

#[derive(Debug, Default)]
pub struct Program {
    /// What is the same for all terms, and runs once.
    pub prelude: Vec<Instruction>,
    pub body: Vec<Instruction>,
    pub registers: usize,
}

/// An operation and the numbers of its operands. Those that it does not use are [`ZERO`].
type Line = (Op, [usize; 3]);

/// The numbers of the two constants that every code starts with.
const ZERO: usize = 0;
const ONE: usize = 1;

/// A program that is being written.
#[derive(Default)]
pub struct Code {
    lines: RefCell<Vec<Line>>,
    known: RefCell<AHashMap<Line, usize>>,
}

/// An interval for each term.
#[derive(Clone, Copy)]
pub struct Value<'a> {
    code: &'a Code,
    number: usize,
}

impl Code {
    pub fn new() -> Self {
        let code = Self::default();
        let numbers = [0.0, 1.0].map(|value| code.number(value).number);
        debug_assert_eq!(numbers, [ZERO, ONE]);
        code
    }

    pub fn number(&self, value: f64) -> Value<'_> {
        self.constant(Span::point(value))
    }

    pub fn constant(&self, range: Span) -> Value<'_> {
        // Adding zero gives both zeros the same bits.
        self.write(Op::Constant([range.lo, range.hi].map(|end| (end + 0.0).to_bits())), &[])
    }

    pub fn write(&self, op: Op, operands: &[Value<'_>]) -> Value<'_> {
        let line = (op, std::array::from_fn(|at| operands.get(at).map_or(ZERO, |operand| operand.number)));
        let mut lines = self.lines.borrow_mut();
        let number = *self.known.borrow_mut().entry(line).or_insert_with(|| {
            lines.push(line);
            lines.len() - 1
        });
        Value { code: self, number }
    }

    /// Adds a value to a total, for each term.
    pub fn total(&self, place: usize, value: Value<'_>) {
        if !value.is_zero() {
            self.lines.borrow_mut().push((Op::Total(place), [value.number, ZERO, ZERO]));
        }
    }

    pub fn finish(self) -> Program {
        let lines = self.lines.into_inner();
        let mut last_use = vec![None; lines.len()];
        for (number, &(op, operands)) in lines.iter().enumerate().rev() {
            if matches!(op, Op::Total(_) | Op::Require) {
                last_use[number].get_or_insert(number);
            }
            if last_use[number].is_some() {
                operands.into_iter().for_each(|operand| _ = last_use[operand].get_or_insert(number));
            }
        }
        let (mut program, mut places, mut free) = (Program::default(), vec![Place::default(); lines.len()], Vec::new());
        for (number, &(op, numbers)) in lines.iter().enumerate() {
            if last_use[number].is_none() {
                continue;
            }
            let operands = numbers.map(|operand| places[operand]);
            let varies = matches!(op, Op::Load(_) | Op::Total(_)) || operands.iter().any(|place| place.mask > 0);
            let size = if varies { CHUNK } else { 1 };
            let first = varies.then(|| free.pop()).flatten().unwrap_or_else(|| {
                program.registers += size;
                program.registers - size
            });
            places[number] = Place { first, mask: size - 1 };
            let list = if varies { &mut program.body } else { &mut program.prelude };
            list.push(Instruction { op, result: first, operands });
            for done in numbers.into_iter().chain([number]) {
                if places[done].mask > 0 && last_use[done].take_if(|last| *last == number).is_some() {
                    free.push(places[done].first);
                }
            }
        }
        program
    }
}

impl<'a> Value<'a> {
    pub fn is_zero(self) -> bool {
        self.number == ZERO
    }

    pub fn as_constant(self) -> Option<Interval> {
        let (Op::Constant(ends), _) = self.code.lines.borrow()[self.number] else { return None };
        let [lo, hi] = ends.map(f64::from_bits);
        Some(Interval::closed(lo, hi))
    }

    pub fn apply(self, op: Op) -> Self {
        self.code.write(op, &[self])
    }

    pub fn unary(self, function: Unary) -> Self {
        match self.as_constant().map(|x| function.forward_hull(x).interval) {
            Some(value) if !value.is_empty() => self.code.constant(Span::around(value)),
            _ => self.apply(Op::Unary(function)),
        }
    }

    pub fn binary(self, function: Binary, other: Self) -> Self {
        let folded = self.as_constant().zip(other.as_constant()).map(|(x, y)| function.forward_hull(x, y).interval);
        match (function, self.number, other.number, folded) {
            (Binary::Add | Binary::Sub, _, ZERO, _) | (Binary::Mul, _, ONE, _) | (Binary::Mul, ZERO, ..) => self,
            (Binary::Add, ZERO, ..) | (Binary::Mul, ONE, ..) | (Binary::Mul, _, ZERO, _) => other,
            (.., Some(value)) if !value.is_empty() => self.code.constant(Span::around(value)),
            (Binary::Add | Binary::Mul, x, y, _) if x > y => self.code.write(Op::Binary(function), &[other, self]),
            _ => self.code.write(Op::Binary(function), &[self, other]),
        }
    }

    pub fn squared(self) -> Self {
        self.unary(Unary::Powi(2))
    }

    pub fn min(self, other: Self) -> Self {
        self.binary(Binary::Min, other)
    }

    pub fn max(self, other: Self) -> Self {
        self.binary(Binary::Max, other)
    }

    pub fn intersect(self, other: Self) -> Self {
        self.code.write(Op::Intersection, &[self, other])
    }

    pub fn hull(self, other: Self) -> Self {
        self.code.write(Op::Hull, &[self, other])
    }

    /// The lower end.
    pub fn lower(self) -> Self {
        let is_point = self.as_constant().and_then(Interval::as_point).is_some();
        if is_point { self } else { -(-self).apply(Op::Upper) }
    }

    /// The greatest absolute value.
    pub fn magnitude(self) -> Self {
        if self.is_zero() { self } else { self.unary(Unary::Abs).apply(Op::Upper) }
    }

    /// A finite point, and a bound on the distance from there to any member.
    pub fn ball(self) -> (Self, Self) {
        if self.is_zero() {
            return (self, self);
        }
        let middle = self.apply(Op::Middle);
        (middle, (self - middle).magnitude())
    }

    /// `bounded` for the terms at which this is bounded, and `unbounded` for the others.
    pub fn if_bounded(self, bounded: Self, unbounded: Self) -> Self {
        match self.as_constant() {
            _ if bounded.number == unbounded.number => bounded,
            Some(value) if value.is_bounded() => bounded,
            _ => self.code.write(Op::IfBounded, &[self, bounded, unbounded]),
        }
    }
}

impl Neg for Value<'_> {
    type Output = Self;

    fn neg(self) -> Self {
        self.unary(Unary::Neg)
    }
}

macro_rules! operators {
    ($($operator:ident::$method:ident),*) => {$(
        impl $operator for Value<'_> {
            type Output = Self;

            fn $method(self, right: Self) -> Self {
                self.binary(Binary::$operator, right)
            }
        }

        impl $operator<f64> for Value<'_> {
            type Output = Self;

            fn $method(self, right: f64) -> Self {
                self.binary(Binary::$operator, self.code.number(right))
            }
        }
    )*};
}

operators!(Add::add, Sub::sub, Mul::mul, Div::div);
