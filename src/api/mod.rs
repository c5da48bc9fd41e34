//! What a Rust program sees of Puggle. The command line describes its answers with the same code.
//!
//! A [`Model`] is a shared handle to a [`Problem`](crate::model::Problem), which `expression`, `constraint` and `table`
//! add to. A [`Search`] copies that problem and hands it to the solver, so the API has no solving logic of its own.
//! `watch` puts each step of a search under its time limit and reports progress, `labelling` and `paving` go through a
//! store as Prolog does, and `solution` holds what comes back.

pub mod answer;
mod constraint;
mod expression;
mod labelling;
mod model;
mod paving;
mod prolog;
mod search;
mod solution;
mod table;
mod value;
mod watch;

pub use constraint::Constraint;
pub use expression::{Expr, Operand, OwnedExpr};
pub use model::Model;
pub use paving::{Paving, PavingBox};
pub use prolog::{Answers, Error, Prolog};
pub use search::{Search, Solutions};
pub use solution::{Optimum, Solution};
pub use table::Entry;
pub use value::{Answer, Bounds, Fraction, Value};
pub use watch::Progress;
