//! The Prolog engine.

mod arguments;
pub mod arith;
mod builtin;
mod context;
mod error;
mod extensions;
mod flags;
mod machine;
mod solver;

pub use builtin::{Audience, Builtin, Native, Next, Outcome, Solutions, Start};
pub use context::{Context, Dialect, Module};
pub use error::{Error, Origin};
pub use extensions::Extensions;
pub use flags::{DefaultControl, Flags, UnifyNumbers, Unknown};
pub use machine::*;
pub use solver::{Snapshot, Solver, SolverMark, SolverVar};
