//! The bridge between the two halves: the only place where terms become constraints, and domains become terms.
//!
//! A built-in that changes the store does so inside [`tell`], which then propagates and binds the Prolog variables
//! that have become fixed. One that only looks uses [`Machine::with_solver`](crate::engine::Machine::with_solver).

mod bridge;
mod claims;
mod consistency;
mod described;
mod discrete_goals;
mod domains;
mod expression;
mod finite;
mod formula;
mod inclusion;
mod label;
mod numbers;
mod optional;
mod paving;
mod plot;
mod post;
mod reflect;
mod residuals;
mod solve;
mod symbols;
mod tables;
mod taxonomy;
mod tree;

pub use bridge::{Bridge, Fault, Told, tell};
pub use described::{Described, Piece, describe};

use crate::engine::Builtin;

/// The table of each file.
pub const TABLES: &[&[Builtin]] = &[
    post::BUILTINS,
    claims::BUILTINS,
    inclusion::BUILTINS,
    reflect::BUILTINS,
    residuals::BUILTINS,
    solve::BUILTINS,
    tree::BUILTINS,
    tables::BUILTINS,
    taxonomy::BUILTINS,
    optional::BUILTINS,
    label::BUILTINS,
    finite::BUILTINS,
    paving::BUILTINS,
    consistency::BUILTINS,
    plot::BUILTINS,
];
