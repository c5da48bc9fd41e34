//! Functions that read a clock or draw random numbers.

use std::cell::RefCell;
use std::time::{SystemTime, UNIX_EPOCH};

use num_bigint::{BigInt, BigUint};

use super::{Outcome, integer};
use crate::prolog::term::Number;

/// One machine's source of random numbers.
#[derive(Default)]
pub struct Ambient(RefCell<fastrand::Rng>);

pub type AmbientFunction = fn(&Ambient, &[Number]) -> Outcome;

pub static AMBIENT_FUNCTIONS: &[(&str, usize, AmbientFunction)] = &[
    ("random", 1, |ambient, args| ambient.below(&args[0])),
    ("random_float", 0, |ambient, _| Ok(Number::Float(ambient.0.borrow_mut().f64().max(f64::MIN_POSITIVE)))),
    ("cputime", 0, |_, _| Ok(Number::Float(cpu_seconds()))),
    ("realtime", 0, |_, _| Ok(Number::Int(wall_seconds() as i64))),
];

impl Ambient {
    /// Restarts the random sequence.
    pub fn seed(&self, seed: u64) {
        self.0.borrow_mut().seed(seed);
    }

    fn below(&self, limit: &Number) -> Outcome {
        let mut generator = self.0.borrow_mut();
        if let Number::Int(limit @ 1..) = *limit {
            return Ok(Number::Int(generator.i64(0..limit)));
        }
        // The spare words make the bias of the remainder negligible.
        let limit = integer::positive(limit)?;
        let words = (0..limit.bits() / 32 + 4).map(|_| generator.u32(..)).collect();
        Ok((BigInt::from(BigUint::new(words)) % &*limit).into())
    }
}

/// The time since 1970.
pub fn wall_seconds() -> f64 {
    SystemTime::now().duration_since(UNIX_EPOCH).map_or(0.0, |time| time.as_secs_f64())
}

/// The processor time that the process has used.
#[cfg(unix)]
pub fn cpu_seconds() -> f64 {
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: the call only writes to the structure that it is given.
    unsafe { libc::clock_gettime(libc::CLOCK_PROCESS_CPUTIME_ID, &mut time) };
    time.tv_sec as f64 + time.tv_nsec as f64 * 1e-9
}

/// Stands in for the processor time where there is no such clock.
#[cfg(not(unix))]
pub fn cpu_seconds() -> f64 {
    static START: std::sync::LazyLock<std::time::Instant> = std::sync::LazyLock::new(std::time::Instant::now);
    START.elapsed().as_secs_f64()
}
