//! The back end for AVX2 with FMA: two registers of four doubles.

use std::arch::x86_64::*;
use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};

use super::{Doubles, LANES, Mask, Rounding};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Avx2(());

#[derive(Clone, Copy)]
pub struct Vector(__m256d, __m256d);

#[derive(Clone, Copy)]
pub struct Flags(__m256d, __m256d);

impl Avx2 {
    pub fn detect() -> Option<Self> {
        (is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma")).then_some(Self(()))
    }
}

/// Applies register-only intrinsics to both halves of the operands.
macro_rules! halves {
    ($type:ident, $($name:ident = $operand:expr),* => $body:expr) => {
        // SAFETY: vectors and flags descend from an `Avx2` token, which exists only if the processor has AVX2 and FMA.
        unsafe { $type({ $(let $name = $operand.0;)* $body }, { $(let $name = $operand.1;)* $body }) }
    };
}

impl Rounding for Avx2 {
    type Doubles = Vector;

    #[inline(always)]
    fn load(self, values: &[f64; LANES]) -> Vector {
        // SAFETY: the token proves AVX2, and the two unaligned loads cover exactly the eight values.
        unsafe { Vector(_mm256_loadu_pd(values.as_ptr()), _mm256_loadu_pd(values.as_ptr().add(4))) }
    }

    #[inline(always)]
    fn splat(self, value: f64) -> Vector {
        // SAFETY: the token proves AVX2.
        let half = unsafe { _mm256_set1_pd(value) };
        Vector(half, half)
    }

    #[inline(always)]
    fn outlined<T>(self, work: impl FnOnce() -> T) -> T {
        #[target_feature(enable = "avx2,fma")]
        #[inline(never)]
        fn enabled<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: the token proves that the processor has both features.
        unsafe { enabled(work) }
    }
}

macro_rules! operators {
    ($($type:ident: $trait:ident $method:ident $intrinsic:ident),*) => {$(
        impl $trait for $type {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                halves!($type, a = self, b = other => $intrinsic(a, b))
            }
        }
    )*};
}
operators!(
    Vector: Add add _mm256_add_pd,
    Vector: Sub sub _mm256_sub_pd,
    Vector: Mul mul _mm256_mul_pd,
    Vector: Div div _mm256_div_pd,
    Flags: BitAnd bitand _mm256_and_pd,
    Flags: BitOr bitor _mm256_or_pd
);

impl Neg for Vector {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        halves!(Vector, a = self => _mm256_xor_pd(a, _mm256_set1_pd(-0.0)))
    }
}

impl Not for Flags {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        halves!(Flags, a = self => _mm256_xor_pd(a, _mm256_castsi256_pd(_mm256_set1_epi64x(-1))))
    }
}

impl Doubles for Vector {
    type Mask = Flags;

    #[inline(always)]
    fn to_array(self) -> [f64; LANES] {
        let mut values = [0.0; LANES];
        // SAFETY: a vector proves AVX2, and the two unaligned stores cover exactly the eight values.
        unsafe {
            _mm256_storeu_pd(values.as_mut_ptr(), self.0);
            _mm256_storeu_pd(values.as_mut_ptr().add(4), self.1);
        }
        values
    }

    #[inline(always)]
    fn min(self, other: Self) -> Self {
        halves!(Vector, a = self, b = other => _mm256_min_pd(a, b))
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        halves!(Vector, a = self, b = other => _mm256_max_pd(a, b))
    }

    #[inline(always)]
    fn abs(self) -> Self {
        halves!(Vector, a = self => _mm256_andnot_pd(_mm256_set1_pd(-0.0), a))
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        halves!(Vector, a = self => _mm256_sqrt_pd(a))
    }

    #[inline(always)]
    fn lt(self, other: Self) -> Flags {
        halves!(Flags, a = self, b = other => _mm256_cmp_pd::<_CMP_LT_OQ>(a, b))
    }

    #[inline(always)]
    fn le(self, other: Self) -> Flags {
        halves!(Flags, a = self, b = other => _mm256_cmp_pd::<_CMP_LE_OQ>(a, b))
    }

    #[inline(always)]
    fn raised(self) -> Self {
        let x = self.max(Avx2(()).splat(f64::MIN));
        let size = x.abs();
        halves!(Vector, size = size, x = x => _mm256_fmadd_pd(size, _mm256_set1_pd(f64::EPSILON), x))
    }

    #[inline(always)]
    fn lowered(self) -> Self {
        let x = self.min(Avx2(()).splat(f64::MAX));
        let size = x.abs();
        halves!(Vector, size = size, x = x => _mm256_fnmadd_pd(size, _mm256_set1_pd(f64::EPSILON), x))
    }

    #[inline(always)]
    fn xor_bits(self, other: Self) -> Self {
        halves!(Vector, a = self, b = other => _mm256_xor_pd(a, b))
    }

    #[inline(always)]
    fn shift_left(self, count: i32) -> Self {
        halves!(Vector, a = self => _mm256_castsi256_pd(_mm256_sll_epi64(_mm256_castpd_si256(a), _mm_cvtsi32_si128(count))))
    }

    #[inline(always)]
    fn shift_right(self, count: i32) -> Self {
        halves!(Vector, a = self => _mm256_castsi256_pd(_mm256_srl_epi64(_mm256_castpd_si256(a), _mm_cvtsi32_si128(count))))
    }
}

impl Mask<Vector> for Flags {
    #[inline(always)]
    fn bits(self) -> u8 {
        // SAFETY: flags descend from an `Avx2` token.
        unsafe { (_mm256_movemask_pd(self.0) | _mm256_movemask_pd(self.1) << 4) as u8 }
    }

    #[inline(always)]
    fn select(self, yes: Vector, no: Vector) -> Vector {
        halves!(Vector, flags = self, yes = yes, no = no => _mm256_blendv_pd(no, yes, flags))
    }
}
