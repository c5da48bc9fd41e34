//! Expressions over the reals, and problems made of them.
//!
//! A [`Graph`] holds expressions with their common parts shared and their constants folded exactly. A [`Formula`]
//! compares expressions and joins the comparisons. A [`Problem`] is a whole problem: variables, a graph and formulas.
//!
//! A constraint of the store takes a leaner road. A [`Draft`] collects it and finds its [`Shape`], which is compiled
//! once to [`Tape`]s. A [`Reviser`] runs those forward and backward on domains, and an [`Examiner`] on exact values.

mod derivative;
mod draft;
mod exact;
mod examine;
mod formula;
mod global;
mod graph;
mod linear;
mod problem;
mod revise;
mod serial;
mod shape;
mod tape;

pub use derivative::derivative;
pub use draft::{Draft, Operand};
pub use exact::Exactly;
pub use examine::{Examiner, Finding, rational_roots};
pub use formula::{Formula, Relation, undefined_at};
pub use global::{Column, Entry, Global};
pub use graph::{Graph, Node, NodeId, Substitute};
pub use linear::LinearForm;
pub use problem::{Doubt, Objective, Problem, Sense, Variable};
pub use revise::{ExactRevision, Reviser, Values, Verdict, rules};
pub use shape::{Circuit, Shape};
pub use tape::{Literal, Step, Tape};
