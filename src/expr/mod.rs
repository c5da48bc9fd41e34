//! Expressions over the reals, and problems made of them.
//!
//! A [`Graph`] holds expressions with their common parts shared and their constants folded exactly. A [`Formula`]
//! compares expressions and joins the comparisons. A [`Model`] is a whole problem: variables, a graph and formulas.

mod exact;
mod formula;
mod graph;
mod model;

pub use exact::Exactly;
pub use formula::{Formula, Relation};
pub use graph::{Constant, ConstantId, Graph, Node, NodeId};
pub use model::{Model, Variable};
