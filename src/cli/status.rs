//! How a run ends.

use std::io::{self, Write};

/// An exit status. Of those that a run can outlive, the greatest counts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Status(pub u8);

impl Status {
    pub const SUCCESS: Self = Self(0);
    pub const NO_ANSWER: Self = Self(1);
    pub const ERROR: Self = Self(2);
    pub const TIMEOUT: Self = Self(3);
    pub const INTERRUPTED: Self = Self(130);

    /// The status of a run that printed `what`. A failed write is an error, unless the reader had seen enough.
    pub fn after_writing(what: &str, outcome: io::Result<Self>) -> Self {
        match outcome {
            Ok(status) => status,
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Self::SUCCESS,
            Err(error) => {
                let _ = writeln!(io::stderr(), "error: cannot write {what}: {error}");
                Self::ERROR
            }
        }
    }
}

/// The run must end now, with this status.
pub struct Exit(pub Status);
