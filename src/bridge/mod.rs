//! The bridge between the two halves: the only place where terms become constraints, and domains become terms.
//!
//! A built-in that changes the store does so inside [`tell`](state::tell), which then propagates and binds the Prolog variables
//! that have become fixed. One that only looks uses [`Machine::with_solver`](crate::prolog::engine::Machine::with_solver).

mod claims;
mod consistency;
mod described;
mod discrete_goals;
mod domains;
mod export;
mod expression;
mod finite;
mod formula;
mod inclusion;
mod label;
mod numbers;
mod optimise;
mod optional;
mod paving;
mod plot;
mod post;
mod reflect;
mod residuals;
mod sample;
mod search;
mod settings;
mod solve;
mod state;
mod symbols;
mod tables;
mod taxonomy;
mod tree;

pub use described::{Described, Piece, describe, is_switched_off};
pub use state::{Bridge, Reporter};

use crate::prolog::builtins::{Topic, help, machine_with};
use crate::prolog::engine::{Builtin, Dialect, Machine};

/// A machine with every built-in and an empty store. Its files and queries are in `dialect` unless they name another.
pub fn new_machine(dialect: Dialect) -> Machine {
    let mut machine = machine_with(dialect, TOPICS);
    Bridge::install(&mut machine);
    machine
}

/// Every predicate that programs may call, by name and arity.
pub fn predicates() -> Vec<help::Entry> {
    help::predicates(TOPICS)
}

/// The built-ins of the bridge.
pub const TOPICS: &[Topic] = &[("Constraints", TABLES)];

/// The table of each file.
const TABLES: &[&[Builtin]] = &[
    post::BUILTINS,
    claims::BUILTINS,
    inclusion::BUILTINS,
    reflect::BUILTINS,
    residuals::BUILTINS,
    export::BUILTINS,
    solve::BUILTINS,
    optimise::BUILTINS,
    sample::BUILTINS,
    tree::BUILTINS,
    tables::BUILTINS,
    optional::BUILTINS,
    label::BUILTINS,
    finite::BUILTINS,
    paving::BUILTINS,
    consistency::BUILTINS,
    plot::BUILTINS,
];
