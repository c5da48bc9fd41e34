//! Searching for solutions: cutting domains, and proving what the pieces hold.
//!
//! `split` works on the store. The rest works on a [`Model`](crate::expr::Model), apart from any store:
//!
//! - `problem` holds a model and its branches, and `system` compiles a branch;
//! - `contract` narrows a box, and `cut` divides it;
//! - `judge` and `proof` decide what may be claimed of a box;
//! - `solve` and `optimise` are the searches, whose threads each have a `worker`.
//!
//! No choice depends on a clock or on which thread got there first, so every run gives the same answers.

mod contract;
mod cut;
mod judge;
mod numeric;
mod optimise;
mod problem;
mod proof;
mod solve;
pub mod split;
mod stats;
mod system;
mod worker;

use std::fmt;

pub use optimise::{NoOptimum, Optimum, minimize};
pub use solve::{Answer, Solutions, solve};
pub use stats::{Monitor, Stats};

use crate::support::interrupt::Interrupt;

/// The default width of a solution's box, relative above 1.
pub const SOLVE_TOLERANCE: f64 = 1e-9;
/// The default width of the enclosure of a minimum, relative above 1.
pub const MINIMIZE_TOLERANCE: f64 = 1e-6;

/// What is proven about a box.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// It holds exactly one solution.
    Unique,
    /// Every point of it is a solution.
    Inner,
    /// It holds at least one solution.
    Exists,
    /// It may hold none.
    Unknown,
}

impl Status {
    /// Its name in answers, such as `unique`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Unique => "unique",
            Self::Inner => "inner",
            Self::Exists => "exists",
            Self::Unknown => "unknown",
        }
    }
}

impl fmt::Display for Status {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.name())
    }
}

/// How to search.
#[derive(Clone, Debug)]
pub struct Options {
    /// The width of an answer, or of the enclosure of a minimum. It is relative above 1.
    pub tolerance: f64,
    /// In a minimisation, how far an equation may miss.
    pub relax: f64,
    pub threads: usize,
    pub interrupt: Interrupt,
    pub monitor: Monitor,
}

impl Options {
    /// With exact equations, on one thread.
    pub fn new(tolerance: f64) -> Self {
        Self { tolerance, relax: 0.0, threads: 1, interrupt: Interrupt::default(), monitor: Monitor::default() }
    }
}

/// One thread for each processor.
pub fn all_threads() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

fn knob(index: usize, default: f64) -> f64 {
    static KNOBS: std::sync::OnceLock<Vec<Option<f64>>> = std::sync::OnceLock::new();
    KNOBS.get_or_init(|| (0..40).map(|at| std::env::var(format!("K{at}")).ok()?.parse().ok()).collect())[index]
        .unwrap_or(default)
}
