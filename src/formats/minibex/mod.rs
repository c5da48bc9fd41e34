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

use crate::model::Problem;
use crate::support::interrupt::Interrupt;
use crate::support::location::Location;

/// Why a Minibex model could not be read. It displays as file, line, column, cause and the source line.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}", .location.report(format_args!("error: {}", .message)))]
pub struct MinibexError {
    location: Location,
    message: String,
}

/// A cause, at a byte offset of the source.
#[derive(Debug)]
struct Fault {
    at: usize,
    message: String,
}

impl Fault {
    fn new(at: usize, message: impl Into<String>) -> Self {
        Self { at, message: message.into() }
    }
}

/// Reads a model from decoded text. `file` names it in errors. An interrupt ends the reading with an error.
pub fn read(file: &str, source: &str, interrupt: &Interrupt) -> Result<Problem, MinibexError> {
    parse::file(source)
        .and_then(|syntax| declare::model(&syntax, interrupt))
        .map_err(|Fault { at, message }| MinibexError { location: Location::new(file, source, at), message })
}
