//! Terms: tagged 64-bit [`Cell`]s in one [`Heap`].
//!
//! A cell is a small integer, an atom, or the address of something in the heap. [`Heap::view`] tells what a cell
//! stands for, and the heap's constructors build new terms. A [`Record`] is a copy of a term outside the heap, which
//! outlives backtracking.
//!
//! A compound term is its [`Functor`] followed by its arguments. A list is the compound `'.'(Head, Tail)`, like any
//! other. Terms may be cyclic and millions deep, so whatever walks one keeps its own stack.
//!
//! To name a new atom from Rust, add a line to the table in `atoms.rs`.

mod atom;
pub mod atoms;
mod cell;
mod compare;
mod heap;
mod list;
mod number;
mod numeric;
mod record;
mod walk;

pub use atom::{Atom, AtomTable};
pub use cell::{Cell, Functor, Tag};
pub use compare::PairWatch;
pub use heap::{Heap, View};
pub use list::ListEnd;
pub use number::Number;
pub use numeric::{number_in, value_key};
pub use record::{Record, Sharing};
