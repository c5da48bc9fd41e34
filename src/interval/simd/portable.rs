//! The back end in plain Rust, which defines what the others must compute.

use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};

use super::{Doubles, LANES, Mask, Rounding};

#[derive(Clone, Copy)]
pub struct Portable;

#[derive(Clone, Copy)]
pub struct Vector([f64; LANES]);

/// All ones or all zeros in each lane, which compilers keep in vector registers.
#[derive(Clone, Copy)]
pub struct Flags([u64; LANES]);

#[inline]
fn zip<A: Copy, B: Copy + Default>(a: [A; LANES], b: [A; LANES], combine: impl Fn(A, A) -> B) -> [B; LANES] {
    let mut result = [B::default(); LANES];
    for lane in 0..LANES {
        result[lane] = combine(a[lane], b[lane]);
    }
    result
}

impl Vector {
    #[inline]
    fn map(self, change: impl Fn(f64) -> f64) -> Self {
        Self(zip(self.0, self.0, |value, _| change(value)))
    }
}

impl Rounding for Portable {
    type Doubles = Vector;

    #[inline]
    fn load(self, values: &[f64; LANES]) -> Vector {
        Vector(*values)
    }

    #[inline]
    fn splat(self, value: f64) -> Vector {
        Vector([value; LANES])
    }

    #[inline(never)]
    fn outlined<T>(self, work: impl FnOnce() -> T) -> T {
        work()
    }
}

macro_rules! operators {
    ($($type:ident: $trait:ident $method:ident),*) => {$(
        impl $trait for $type {
            type Output = Self;

            #[inline]
            fn $method(self, other: Self) -> Self {
                Self(zip(self.0, other.0, $trait::$method))
            }
        }
    )*};
}
operators!(Vector: Add add, Vector: Sub sub, Vector: Mul mul, Vector: Div div, Flags: BitAnd bitand, Flags: BitOr bitor);

impl Neg for Vector {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        self.map(f64::neg)
    }
}

impl Not for Flags {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        Self(zip(self.0, self.0, |flag, _| !flag))
    }
}

impl Doubles for Vector {
    type Mask = Flags;

    #[inline]
    fn to_array(self) -> [f64; LANES] {
        self.0
    }

    #[inline]
    fn min(self, other: Self) -> Self {
        Self(zip(self.0, other.0, |a, b| if a < b { a } else { b }))
    }

    #[inline]
    fn max(self, other: Self) -> Self {
        Self(zip(self.0, other.0, |a, b| if a > b { a } else { b }))
    }

    #[inline]
    fn abs(self) -> Self {
        self.map(f64::abs)
    }

    #[inline]
    fn sqrt(self) -> Self {
        self.map(f64::sqrt)
    }

    #[inline]
    fn lt(self, other: Self) -> Flags {
        Flags(zip(self.0, other.0, |a, b| if a < b { u64::MAX } else { 0 }))
    }

    #[inline]
    fn le(self, other: Self) -> Flags {
        Flags(zip(self.0, other.0, |a, b| if a <= b { u64::MAX } else { 0 }))
    }

    /// Both factors are doubles, so the product rounds the same real as a fused multiply-add would. Adding zero
    /// gives zero the same sign too.
    #[inline]
    fn raised(self) -> Self {
        self.max(Self([f64::MIN; LANES])).map(|x| x * (1.0 + f64::EPSILON.copysign(x)) + 0.0)
    }

    #[inline]
    fn lowered(self) -> Self {
        self.min(Self([f64::MAX; LANES])).map(|x| x * (1.0 - f64::EPSILON.copysign(x)))
    }

    #[inline]
    fn xor_bits(self, other: Self) -> Self {
        Self(zip(self.0, other.0, |a, b| f64::from_bits(a.to_bits() ^ b.to_bits())))
    }

    #[inline]
    fn shift_left(self, count: i32) -> Self {
        self.map(|x| f64::from_bits(x.to_bits() << count))
    }

    #[inline]
    fn shift_right(self, count: i32) -> Self {
        self.map(|x| f64::from_bits(x.to_bits() >> count))
    }
}

impl Mask<Vector> for Flags {
    #[inline]
    fn bits(self) -> u8 {
        (0..LANES).fold(0, |bits, lane| bits | (self.0[lane] & (1 << lane))) as u8
    }

    #[inline]
    fn select(self, yes: Vector, no: Vector) -> Vector {
        let differences = zip(yes.0, no.0, |yes, no| yes.to_bits() ^ no.to_bits());
        no.xor_bits(Vector(zip(differences, self.0, |difference, flag| f64::from_bits(difference & flag))))
    }
}
