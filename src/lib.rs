//! Puggle is a Prolog with rigorous constraints over the reals. It never loses a real solution: a failure proves that
//! there is none, and the answers together enclose all that there are.
//!
//! [`Prolog`] loads programs and answers queries:
//!
//! ```
//! let mut prolog = puggle::Prolog::new();
//! prolog.consult_text("roots", "root(X) :- X*X = 2, solve([X]).")?;
//! let answers = prolog.query("root(X)")?.collect::<Result<Vec<_>, _>>()?;
//! let positive = answers[1].get("X").unwrap().intervals()[0];
//! assert!(positive.lo <= std::f64::consts::SQRT_2 && std::f64::consts::SQRT_2 <= positive.hi);
//! # Ok::<(), puggle::Error>(())
//! ```
//!
//! [`Model`] builds constraints in Rust and solves them with no Prolog. Both report what goes wrong as an [`Error`],
//! and both can be given a time limit or stopped from another thread through an [`Interrupt`]. A model's
//! [`Search`] also labels, samples and paves, reports its progress, and borrows nothing.
//!
//! The default feature `cli` builds the `puggle` command. With `default-features = false` the library needs no crate
//! for terminals or arguments.

// Some items serve only the command. The build with it still finds what is really unused.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

// Numbers only: these know nothing of terms.
mod domain;
mod formats;
mod interval;
mod model;
mod solver;
mod space;
mod store;

// Prolog only: this knows nothing of intervals.
mod prolog;

// The bridge between the halves, and what sits on it.
mod api;
mod bridge;
#[cfg(feature = "cli")]
mod cli;

// Plain utilities that both halves may use.
mod support;

pub use api::{
    Answer, Answers, Bounds, Constraint, Entry, Error, Expr, Fraction, Model, Operand, Optimum, OwnedExpr, Paving,
    PavingBox, Progress, Prolog, Search, Solution, Solutions, Value,
};
#[doc(hidden)]
#[cfg(feature = "cli")]
pub use cli::main as command_line;
pub use prolog::engine::Dialect;
pub use solver::Status;
pub use support::interrupt::{Interrupt, Stop};

/// What the benchmarks and the fuzz targets need. It is no part of the public interface.
#[doc(hidden)]
pub mod internals {
    pub use crate::bridge::predicates;
    pub use crate::domain::{ExactRange, Node, Rational};
    pub use crate::formats::minibex::read as read_minibex;
    pub use crate::formats::nl::read as read_nl;
    pub use crate::formats::smtlib::{Outcome, Script, Step as ScriptStep};
    pub use crate::interval::{Backend, Binary, Interval, LANES, Lanes, Rounding, Task, Unary};
    pub use crate::model::{Draft, Formula, Graph, NodeId, Operand, Relation};
    pub use crate::prolog::builtins::help::Entry as HelpEntry;
    pub use crate::solver::{BranchAndBound, Budget, Progress as SearchProgress, RootSearch, Search, Snapshot};
    pub use crate::space::{Axis, Effort, Paving, pave};
    pub use crate::store::{
        Context, Entry, Failure, Kind, Progress, Propagator, Rows, Sort, Store, Table, Trigger, VarId,
    };
    pub use crate::support::random::Random;
    pub use crate::support::text::decode;
}

/// The manual's examples run with the doc tests.
#[cfg(doctest)]
#[doc = include_str!("../docs/rust.md")]
struct Manual;
