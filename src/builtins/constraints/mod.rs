//! Constraints.

mod described;

pub use described::{Described, Piece, describe};
