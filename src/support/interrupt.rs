//! Asking a long computation to stop.

use std::sync::Arc;
use std::sync::atomic::{AtomicU8, Ordering};

/// Why a computation stopped early.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[repr(u8)]
pub enum Stop {
    /// The user pressed Ctrl-C, or the host program asked.
    #[error("interrupted")]
    Interrupted = 1,
    /// The time limit passed.
    #[error("the time limit passed")]
    Timeout = 2,
}

/// A flag that any thread may raise and that every long loop polls. Clones share the flag.
#[derive(Clone, Debug, Default)]
pub struct Interrupt(Arc<AtomicU8>);

impl Interrupt {
    /// Asks the computation to stop. The request stands until [`Self::clear`].
    pub fn raise(&self, stop: Stop) {
        self.0.store(stop as u8, Ordering::Relaxed);
    }

    /// Withdraws any request.
    pub fn clear(&self) {
        self.0.store(0, Ordering::Relaxed);
    }

    /// Fails when a stop was requested.
    #[inline]
    pub fn check(&self) -> Result<(), Stop> {
        match self.0.load(Ordering::Relaxed) {
            0 => Ok(()),
            1 => Err(Stop::Interrupted),
            _ => Err(Stop::Timeout),
        }
    }
}
