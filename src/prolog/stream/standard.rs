//! The process's own three streams.

use std::io::{self, IsTerminal, Read};

use super::{Buffering, Channel, Encoding, EofAction, Input, Output, Source, Stream};
use crate::support::interrupt::Interrupt;

pub fn streams(interrupt: Interrupt) -> [Stream; 3] {
    let mut input = Input::new(Source::Pipe(Box::new(StandardInput(interrupt))), Encoding::Text);
    input.eof_action = EofAction::Reset;
    let output =
        Output::to_writer(Box::new(io::stdout()), if stdout_is_file() { Buffering::Full } else { Buffering::Line });
    let error = Output::to_writer(Box::new(io::stderr()), Buffering::None);
    [
        Stream { terminal: io::stdin().is_terminal(), ..Stream::new(Channel::Input(input)) },
        Stream { terminal: io::stdout().is_terminal(), append: true, ..Stream::new(Channel::Output(output)) },
        Stream { terminal: io::stderr().is_terminal(), append: true, ..Stream::new(Channel::Output(error)) },
    ]
}

/// Nobody waits for each line of a file.
fn stdout_is_file() -> bool {
    std::fs::metadata("/dev/stdout").is_ok_and(|metadata| metadata.is_file())
}

/// Standard input, whose wait can be interrupted.
struct StandardInput(Interrupt);

impl Read for StandardInput {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while !input_is_ready() {
            self.0.check().map_err(io::Error::other)?;
        }
        // A read this large bypasses the standard library's buffer, which `poll` could not see.
        io::stdin().read(buffer)
    }
}

/// Waits a moment for input.
#[cfg(unix)]
fn input_is_ready() -> bool {
    let mut request = libc::pollfd { fd: libc::STDIN_FILENO, events: libc::POLLIN, revents: 0 };
    // SAFETY: the pointer is to one live structure, and the count says one.
    unsafe { libc::poll(&mut request, 1, 50) > 0 }
}

#[cfg(not(unix))]
fn input_is_ready() -> bool {
    true
}
