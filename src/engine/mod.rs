//! engine

pub mod arith;
