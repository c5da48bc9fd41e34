//! A reader for SMT-LIB 2.6 scripts over the reals, the integers and the Booleans.
//!
//! `syntax` reads one command as nested lists, and `script` carries it out. `elaborate` turns a list into a `term`,
//! with the `operators` of the theories and the `symbols` of the script. At a `check-sat`, `lower` states the assertions
//! as a [`Problem`](crate::model::Problem), which the caller decides. `values` then answers questions about a solution.
//!
//! Real files nest thousands of `let`s, so nothing here recurses over a term. Equal terms are one, so what a script
//! shares stays shared.
//!
//! To add a function of the reals, give it a row in `operators`.

mod elaborate;
mod lower;
mod operators;
mod options;
mod script;
mod symbols;
mod syntax;
mod term;
mod values;

pub use script::{Outcome, Reason, Script, Step};
