//! Vectors of eight doubles, on an instruction set chosen at run time.
//!
//! A [`Rounding`] token proves that the processor has a back end's instructions, and only a token can make that back
//! end's vectors. [`Backend::run`] hands one to a [`Task`], compiled with those instructions enabled. That reaches only
//! as far as inlining does, so everything between the task and the vector operations is `#[inline(always)]`, or goes
//! through [`Rounding::outlined`].
//!
//! To add a back end, implement the three traits here so that every primitive gives the bits of `portable`.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod portable;

use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};
use std::sync::OnceLock;

/// The number of doubles in a vector, and of boxes evaluated at once.
pub const LANES: usize = 8;

/// Proof that a back end can run here.
pub trait Rounding: Copy + Send + Sync + 'static {
    /// Its vector type.
    type Doubles: Doubles;

    /// A vector of these values.
    fn load(self, values: &[f64; LANES]) -> Self::Doubles;

    /// A vector with `value` in every lane.
    fn splat(self, value: f64) -> Self::Doubles;

    /// Values from a table of sixteen, in two halves. Only the low four bits of each place count.
    #[inline(always)]
    fn pick(self, table: [&[f64; LANES]; 2], places: [u16; LANES]) -> [f64; LANES] {
        places.map(|place| table[usize::from(place) / LANES % 2][usize::from(place) % LANES])
    }

    /// The bits of eight masks in one word, the first lowest.
    #[inline(always)]
    fn block_bits(self, masks: [<Self::Doubles as Doubles>::Mask; 8]) -> u64 {
        let mut bits = 0;
        for (at, mask) in masks.into_iter().enumerate() {
            bits |= u64::from(mask.bits()) << (LANES * at);
        }
        bits
    }

    /// Adds `value` to each byte whose bit is set. No sum may overflow.
    #[inline(always)]
    fn bit_to_bytes(self, mut bytes: [u8; 64], bits: u64, value: u8) -> [u8; 64] {
        for (word, bits) in bytes.as_chunks_mut().0.iter_mut().zip(bits.to_le_bytes()) {
            // Each byte takes a copy of the bits and keeps its own, which a carry then moves to the top.
            let own = (u64::from(bits) * 0x0101_0101_0101_0101) & 0x8040_2010_0804_0201;
            let ones = (own + 0x7f7f_7f7f_7f7f_7f7f) >> 7 & 0x0101_0101_0101_0101;
            *word = (u64::from_le_bytes(*word) + ones * u64::from(value)).to_le_bytes();
        }
        bytes
    }

    /// Runs an `#[inline(always)]` closure as a function of its own, with the back end's instructions enabled.
    fn outlined<T>(self, work: impl FnOnce() -> T) -> T;
}

/// Eight doubles. Arithmetic rounds to nearest.
pub trait Doubles:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self> + Neg<Output = Self>
{
    /// The result of a comparison.
    type Mask: Mask<Self>;

    /// The values.
    fn to_array(self) -> [f64; LANES];
    /// `self` where it is less, else `other`, also for NaN.
    fn min(self, other: Self) -> Self;
    /// `self` where it is greater, else `other`, also for NaN.
    fn max(self, other: Self) -> Self;
    /// The absolute values.
    fn abs(self) -> Self;
    /// The square roots.
    fn sqrt(self) -> Self;
    /// Where `self < other`.
    fn lt(self, other: Self) -> Self::Mask;
    /// Where `self <= other`.
    fn le(self, other: Self) -> Self::Mask;
    /// `x + |x|·2⁻⁵²` in one rounding, for `x = max(self, f64::MIN)`. That is at least the next double up from a
    /// normal number, so it bounds any exact result that rounded to `self` without underflow. Zero stays zero.
    fn raised(self) -> Self;
    /// The mirror image of [`Self::raised`].
    fn lowered(self) -> Self;
    /// The exclusive or of the bit patterns.
    fn xor_bits(self, other: Self) -> Self;
    /// The bit patterns, shifted left by less than 64.
    fn shift_left(self, count: i32) -> Self;
    /// The bit patterns, shifted right by less than 64.
    fn shift_right(self, count: i32) -> Self;
}

/// A truth value for each lane.
pub trait Mask<D>: Copy + BitAnd<Output = Self> + BitOr<Output = Self> + Not<Output = Self> {
    /// Bit `i` is lane `i`.
    fn bits(self) -> u8;
    /// `yes` where true, `no` elsewhere.
    fn select(self, yes: D, no: D) -> D;
}

/// Work to be compiled once for each back end.
pub trait Task {
    /// What it returns.
    type Output;

    /// Does the work. Mark it `#[inline(always)]`.
    fn run<R: Rounding>(self, r: R) -> Self::Output;
}

/// An instruction set that this processor has. All give the same bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Backend(Token);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Token {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2(avx2::Avx2),
    #[cfg(target_arch = "x86_64")]
    Avx512(avx512::Avx512),
}

impl Backend {
    /// Plain Rust, for any processor.
    pub const PORTABLE: Self = Self(Token::Portable);

    /// Every back end that can run here, slowest first.
    pub fn available() -> Vec<Self> {
        let tokens = [
            Some(Token::Portable),
            #[cfg(target_arch = "x86_64")]
            avx2::Avx2::detect().map(Token::Avx2),
            #[cfg(target_arch = "x86_64")]
            avx512::Avx512::detect().map(Token::Avx512),
        ];
        tokens.into_iter().flatten().map(Self).collect()
    }

    /// The one that `PUGGLE_KERNEL` names, or else the fastest.
    #[inline]
    pub fn current() -> Self {
        static CURRENT: OnceLock<Backend> = OnceLock::new();
        *CURRENT.get_or_init(Self::choose)
    }

    fn choose() -> Self {
        let available = Self::available();
        let fastest = available.last().copied().unwrap_or(Self::PORTABLE);
        let Some(wanted) = std::env::var_os("PUGGLE_KERNEL").filter(|name| !name.is_empty()) else { return fastest };
        available.iter().copied().find(|backend| wanted == backend.name()).unwrap_or_else(|| {
            let names: Vec<_> = available.iter().map(|backend| backend.name()).collect();
            eprintln!(
                "warning: PUGGLE_KERNEL is {wanted:?}, but this processor runs only {}; using {}",
                names.join(", "),
                fastest.name()
            );
            fastest
        })
    }

    /// Its name for `PUGGLE_KERNEL`.
    pub fn name(self) -> &'static str {
        match self.0 {
            Token::Portable => "portable",
            #[cfg(target_arch = "x86_64")]
            Token::Avx2(_) => "avx2",
            #[cfg(target_arch = "x86_64")]
            Token::Avx512(_) => "avx512",
        }
    }

    /// Runs `task` with this back end's instructions.
    #[inline]
    pub fn run<T: Task>(self, task: T) -> T::Output {
        match self.0 {
            Token::Portable => start(portable::Portable, task),
            #[cfg(target_arch = "x86_64")]
            Token::Avx2(r) => start(r, task),
            #[cfg(target_arch = "x86_64")]
            Token::Avx512(r) => start(r, task),
        }
    }
}

#[inline(always)]
fn start<R: Rounding, T: Task>(r: R, task: T) -> T::Output {
    r.outlined(
        #[inline(always)]
        move || task.run(r),
    )
}
