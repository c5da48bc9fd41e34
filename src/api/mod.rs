//! What a Rust program sees of Puggle. The command line describes its answers with the same code.

pub mod answer;
mod expression;
mod model;
mod prolog;
mod value;

pub use expression::{Constraint, Expr, Operand};
pub use model::{Model, Solution};
pub use prolog::{Answers, Error, Prolog};
pub use value::{Answer, Bounds, Value};
