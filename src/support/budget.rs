//! What a computation may spend: time until it is interrupted, and so much memory.
//!
//! A step that gives up must leave things as if it had not run: no range narrowed, nothing proven, nothing refuted.

use super::interrupt::Interrupt;

/// The limits of a computation. By default there are none.
#[derive(Clone, Debug)]
pub struct Limits {
    /// Every loop that can run for more than a few milliseconds polls this.
    pub interrupt: Interrupt,
    /// The most bytes that the matrices of one step may take.
    pub memory: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self { interrupt: Interrupt::default(), memory: usize::MAX }
    }
}

/// Why a step was left out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, thiserror::Error)]
pub enum Skip {
    /// Its matrices would take this many bytes, which is over the limit.
    #[error("it needs {} MB, which is over the memory limit", .0.div_ceil(1 << 20))]
    Memory(usize),
}

impl Limits {
    /// Whether the computation has been asked to stop.
    #[inline]
    pub fn is_stopped(&self) -> bool {
        self.interrupt.check().is_err()
    }

    /// Fails unless this many doubles fit in the memory.
    #[inline]
    pub fn fit_doubles(&self, count: usize) -> Result<(), Skip> {
        let bytes = count.saturating_mul(size_of::<f64>());
        if bytes <= self.memory { Ok(()) } else { Err(Skip::Memory(bytes)) }
    }
}
