//! Readers of model files. Each turns a file into a problem, and knows nothing of how it will be solved.
//!
//! To add a format, write its reader and give it a row in [`FORMATS`].

pub mod minibex;
pub mod nl;
pub mod smtlib;

use std::path::Path;

use crate::model::Problem;
use crate::support::interrupt::Interrupt;
use crate::support::location::Location;
use crate::support::text::decode;

/// The first is assumed where an extension does not tell.
pub static FORMATS: [Format; 3] = [
    Format {
        name: "minibex",
        extensions: &["bch", "mbx"],
        read: |file, bytes, interrupt| minibex::read(file, &decode(bytes), interrupt).map(Contents::model),
    },
    Format {
        name: "nl",
        extensions: &["nl"],
        read: |file, bytes, interrupt| nl::read_named(file, bytes, interrupt).map(Contents::model),
    },
    Format { name: "smt2", extensions: &["smt2", "smt"], read: |_, bytes, _| Ok(Contents::Script(decode(bytes))) },
];

/// A kind of model file.
pub struct Format {
    /// What `--format` calls it.
    pub name: &'static str,
    extensions: &'static [&'static str],
    /// Takes the name of a file, for errors, and its bytes. An interrupt ends the reading with an error.
    pub read: fn(&str, Vec<u8>, &Interrupt) -> Result<Contents, ReadError>,
}

impl Format {
    /// The format that the name of a file suggests.
    pub fn of(path: &Path) -> &'static Self {
        let has = |known: &&str| path.extension().is_some_and(|own| own.eq_ignore_ascii_case(known));
        FORMATS.iter().find(|format| format.extensions.iter().any(has)).unwrap_or(&FORMATS[0])
    }
}

/// What a file holds.
pub enum Contents {
    Model(Box<Problem>),
    /// The text of an [`smtlib::Script`], which may pose many problems.
    Script(String),
}

impl Contents {
    fn model(problem: Problem) -> Self {
        Self::Model(Box::new(problem))
    }
}

/// Why a file could not be read. It displays as file, line, column, cause and the source line.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}", .location.report(format_args!("error: {}", .message)))]
pub struct ReadError {
    location: Location,
    message: String,
}

impl ReadError {
    fn as_warning(&self) -> String {
        self.location.report(format_args!("warning: {}", self.message))
    }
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

    fn located(self, file: &str, source: &str) -> ReadError {
        ReadError { location: Location::new(file, source, self.at), message: self.message }
    }
}
