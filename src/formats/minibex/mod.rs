//! A reader for Minibex, the modelling language of IBEX.
//!
//! Text becomes tokens, a syntax tree, and then a [`Problem`] of scalars: `evaluate` spells out vectors, matrices, loops
//! and calls, and `declare` runs the blocks of the file. Decimal numbers are read exactly.
//!
//! To add a function of the reals, give it a row in `functions`.

mod array;
mod declare;
mod evaluate;
mod functions;
mod parse;
mod syntax;
#[cfg(test)]
mod tests;
mod token;

use super::{Fault, ReadError};
use crate::model::Problem;
use crate::support::interrupt::Interrupt;

/// Reads a model from decoded text. `file` names it in errors. An interrupt ends the reading with an error.
pub fn read(file: &str, source: &str, interrupt: &Interrupt) -> Result<Problem, ReadError> {
    parse::file(source)
        .and_then(|syntax| declare::model(&syntax, interrupt))
        .map_err(|fault| fault.located(file, source))
}
