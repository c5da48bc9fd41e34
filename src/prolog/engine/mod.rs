//! The Prolog engine.
//!
//! `database` holds clauses as terms, `compile` turns each into the register `code` of an abstract machine when it is
//! first called, and `run` emulates that code on the `stacks`. `collect` frees what no computation can reach.

mod arguments;
pub mod arith;
mod attributes;
mod boot;
mod builtin;
mod code;
mod collect;
mod compile;
mod context;
mod control;
mod database;
mod error;
mod exception;
mod extensions;
mod flags;
mod globals;
mod machine;
mod query;
mod run;
mod solver;
mod stacks;
mod stored;
mod tabling;
mod unify;

pub use builtin::{Audience, Builtin, Native, Next, Outcome, Routine, Solutions, Start};
pub use collect::Collections;
pub use context::{Context, Dialect, Module};
pub use database::{Clause, Cursor, Declaration, End, MetaArgument, PredicateId, Source};
pub use error::{Error, Origin};
pub use extensions::Extensions;
pub use flags::{DEFAULT_MEMORY_LIMIT, DefaultControl, Flags, UnifyNumbers, Unknown};
pub use machine::{Hooks, Machine};
pub use query::{Checkpoint, Query, QueryKind};
pub use solver::{Snapshot, Solver, SolverMark, SolverVar};
pub use stacks::MAX_PREDICATE_ARITY;
pub use stored::Stored;
pub use tabling::TableId;
