//! Puggle is a Prolog with rigorous constraints over the reals.

// Numbers only: these know nothing of terms.
mod domain;
mod expr;
mod interval;
mod search;
mod store;

// Prolog only: these know nothing of intervals.
mod engine;
mod stream;
mod syntax;
mod term;

// The bridge between the halves, and what sits on it.
mod api;
mod builtins;
mod cli;
mod minibex;

// Plain utilities that both halves may use.
mod support;

pub use api::{Answer, Answers, Bounds, Error, Prolog, Value};
#[doc(hidden)]
pub use cli::main as command_line;
pub use engine::Dialect;
pub use support::interrupt::{Interrupt, Stop};

/// What the benchmarks need. It is no part of the public interface.
#[doc(hidden)]
pub mod internals {
    pub use crate::expr::{Draft, Operand, Relation};
    pub use crate::interval::{Backend, Binary, Interval, LANES, Lanes, Rounding, Task, Unary};
    pub use crate::store::{Sort, Store};
    pub use crate::support::random::Random;
}
