//! The back end for AVX-512F: one register of eight doubles, and a mask register.

use std::arch::x86_64::*;
use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};

use super::{Doubles, LANES, Mask, Rounding};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Avx512(());

#[derive(Clone, Copy)]
pub struct Vector(__m512d);

#[derive(Clone, Copy)]
pub struct Flags(__mmask8);

impl Avx512 {
    pub fn detect() -> Option<Self> {
        let present = is_x86_feature_detected!("avx512f")
            && is_x86_feature_detected!("avx512dq")
            && is_x86_feature_detected!("avx512bw")
            && is_x86_feature_detected!("avx512vl");
        present.then_some(Self(()))
    }
}

/// Calls register-only intrinsics.
macro_rules! registers {
    ($body:expr) => {
        // SAFETY: the token or a vector that descends from it is at hand, so the processor has the instructions.
        unsafe { $body }
    };
}

impl Rounding for Avx512 {
    type Doubles = Vector;

    #[inline(always)]
    fn load(self, values: &[f64; LANES]) -> Vector {
        // SAFETY: the token proves AVX-512F, and the unaligned load covers exactly the eight values.
        Vector(unsafe { _mm512_loadu_pd(values.as_ptr()) })
    }

    #[inline(always)]
    fn splat(self, value: f64) -> Vector {
        Vector(registers!(_mm512_set1_pd(value)))
    }

    #[inline(always)]
    fn pick(self, table: [&[f64; LANES]; 2], places: [u16; LANES]) -> [f64; LANES] {
        // SAFETY: the token proves AVX-512F, and the unaligned load covers exactly the eight places.
        let places = unsafe { _mm512_cvtepu16_epi64(_mm_loadu_si128(places.as_ptr().cast())) };
        let (low, high) = (self.load(table[0]), self.load(table[1]));
        Vector(registers!(_mm512_permutex2var_pd(low.0, places, high.0))).to_array()
    }

    #[inline(always)]
    fn block_bits(self, masks: [Flags; 8]) -> u64 {
        let pair = |at: usize| (masks[at].0.into(), masks[at + 1].0.into());
        let (a, b, c, d) = (pair(0), pair(2), pair(4), pair(6));
        registers!({
            let low = _mm512_kunpackw(_mm512_kunpackb(b.1, b.0).into(), _mm512_kunpackb(a.1, a.0).into());
            let high = _mm512_kunpackw(_mm512_kunpackb(d.1, d.0).into(), _mm512_kunpackb(c.1, c.0).into());
            _mm512_kunpackd(high.into(), low.into())
        })
    }

    #[inline(always)]
    fn bit_to_bytes(self, bytes: [u8; 64], bits: u64, value: u8) -> [u8; 64] {
        // SAFETY: the token proves AVX-512BW, and any 64 bytes are both an array and a vector.
        unsafe {
            let bytes = std::mem::transmute::<[u8; 64], __m512i>(bytes);
            std::mem::transmute(_mm512_mask_add_epi8(bytes, bits, bytes, _mm512_set1_epi8(value as i8)))
        }
    }

    #[inline(always)]
    fn outlined<T>(self, work: impl FnOnce() -> T) -> T {
        #[target_feature(enable = "avx512f,avx512dq,avx512bw,avx512vl")]
        #[inline(never)]
        fn enabled<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: the token proves that the processor has all four features.
        unsafe { enabled(work) }
    }
}

macro_rules! operators {
    ($($trait:ident $method:ident $intrinsic:ident),*) => {$(
        impl $trait for Vector {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(registers!($intrinsic(self.0, other.0)))
            }
        }
    )*};
}
operators!(Add add _mm512_add_pd, Sub sub _mm512_sub_pd, Mul mul _mm512_mul_pd, Div div _mm512_div_pd);

impl Neg for Vector {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        self.xor_bits(Avx512(()).splat(-0.0))
    }
}

impl BitAnd for Flags {
    type Output = Self;

    #[inline(always)]
    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl BitOr for Flags {
    type Output = Self;

    #[inline(always)]
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl Not for Flags {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        Self(!self.0)
    }
}

impl Doubles for Vector {
    type Mask = Flags;

    #[inline(always)]
    fn to_array(self) -> [f64; LANES] {
        let mut values = [0.0; LANES];
        // SAFETY: a vector proves AVX-512F, and the unaligned store covers exactly the eight values.
        unsafe { _mm512_storeu_pd(values.as_mut_ptr(), self.0) };
        values
    }

    #[inline(always)]
    fn min(self, other: Self) -> Self {
        Self(registers!(_mm512_min_pd(self.0, other.0)))
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        Self(registers!(_mm512_max_pd(self.0, other.0)))
    }

    #[inline(always)]
    fn abs(self) -> Self {
        Self(registers!(_mm512_abs_pd(self.0)))
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        Self(registers!(_mm512_sqrt_pd(self.0)))
    }

    #[inline(always)]
    fn lt(self, other: Self) -> Flags {
        Flags(registers!(_mm512_cmp_pd_mask::<_CMP_LT_OQ>(self.0, other.0)))
    }

    #[inline(always)]
    fn le(self, other: Self) -> Flags {
        Flags(registers!(_mm512_cmp_pd_mask::<_CMP_LE_OQ>(self.0, other.0)))
    }

    #[inline(always)]
    fn raised(self) -> Self {
        let x = self.max(Avx512(()).splat(f64::MIN));
        Self(registers!(_mm512_fmadd_pd(x.abs().0, _mm512_set1_pd(f64::EPSILON), x.0)))
    }

    #[inline(always)]
    fn lowered(self) -> Self {
        let x = self.min(Avx512(()).splat(f64::MAX));
        Self(registers!(_mm512_fnmadd_pd(x.abs().0, _mm512_set1_pd(f64::EPSILON), x.0)))
    }

    #[inline(always)]
    fn xor_bits(self, other: Self) -> Self {
        Self(registers!(_mm512_castsi512_pd(_mm512_xor_si512(
            _mm512_castpd_si512(self.0),
            _mm512_castpd_si512(other.0)
        ))))
    }

    #[inline(always)]
    fn shift_left(self, count: i32) -> Self {
        Self(registers!(_mm512_castsi512_pd(_mm512_sll_epi64(_mm512_castpd_si512(self.0), _mm_cvtsi32_si128(count)))))
    }

    #[inline(always)]
    fn shift_right(self, count: i32) -> Self {
        Self(registers!(_mm512_castsi512_pd(_mm512_srl_epi64(_mm512_castpd_si512(self.0), _mm_cvtsi32_si128(count)))))
    }
}

impl Mask<Vector> for Flags {
    #[inline(always)]
    fn bits(self) -> u8 {
        self.0
    }

    #[inline(always)]
    fn select(self, yes: Vector, no: Vector) -> Vector {
        Vector(registers!(_mm512_mask_blend_pd(self.0, no.0, yes.0)))
    }
}
