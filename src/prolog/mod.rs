//! A Prolog that knows nothing of intervals. It reaches the constraint store through one trait,
//! [`Solver`](engine::Solver), which the bridge implements.
//!
//! Each module imports only those before it in this order: `term`, `syntax`, `stream`, `engine`, `builtins`.

pub mod builtins;
pub mod engine;
pub mod stream;
pub mod syntax;
pub mod term;
