//! Taking terms apart, building them and comparing them.

pub mod order;
pub mod structure;
pub mod unification;
pub mod variables;
