//! Ctrl-C and time limits. Both first ask the work to stop, and end the process only if it does not.

use std::io::{self, Write};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

use super::status::Status;
use crate::support::interrupt::{Interrupt, Stop};

/// How long a step that cannot be interrupted, such as one huge multiplication, may overrun before the process ends.
const GRACE: Duration = Duration::from_secs(2);

fn abandon(cause: impl std::fmt::Display, status: Status) -> ! {
    let _ = writeln!(io::stderr(), "error: {cause}");
    std::process::exit(status.0.into())
}

/// Makes Ctrl-C raise the interrupt. If that has gone unheeded for a while, another ends the process.
pub fn stop_on_ctrl_c(interrupt: &Interrupt) {
    let (interrupt, mut raised_at) = (interrupt.clone(), Instant::now());
    // Without a handler, Ctrl-C still ends the process.
    let _ = ctrlc::set_handler(move || match interrupt.check() {
        Err(_) if raised_at.elapsed() > GRACE => abandon(Stop::Interrupted, Status::INTERRUPTED),
        Err(_) => {}
        Ok(()) => {
            raised_at = Instant::now();
            interrupt.raise(Stop::Interrupted);
        }
    });
}

/// Ends the process if it is still running well past its time limit, unless the result was dropped.
pub fn watchdog(limit: Duration) -> Sender<()> {
    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || {
        if receiver.recv_timeout(limit + GRACE) == Err(RecvTimeoutError::Timeout) {
            abandon(Stop::Timeout, Status::TIMEOUT);
        }
    });
    sender
}
