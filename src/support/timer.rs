//! Raising an interrupt after a time.

use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use super::interrupt::{Interrupt, Stop};

/// An inner time limit clears the interrupt when it ends, so an outer one that has passed raises it again this often.
const REMINDER: Duration = Duration::from_millis(20);

/// Raises [`Stop::Timeout`] once its time has passed, unless it was dropped before.
pub struct Timer(Option<(Sender<()>, JoinHandle<bool>)>);

impl Timer {
    pub fn start(interrupt: &Interrupt, limit: Duration) -> Timer {
        let (sender, receiver) = mpsc::channel();
        let interrupt = interrupt.clone();
        let watcher = thread::spawn(move || {
            let mut expired = false;
            while receiver.recv_timeout(if expired { REMINDER } else { limit }) == Err(RecvTimeoutError::Timeout) {
                interrupt.raise(Stop::Timeout);
                expired = true;
            }
            expired
        });
        Timer(Some((sender, watcher)))
    }

    /// Stops the timer, and tells whether its time had passed.
    pub fn stop(&mut self) -> bool {
        self.0.take().is_some_and(|(sender, watcher)| {
            drop(sender);
            watcher.join().unwrap_or(false)
        })
    }
}

impl Drop for Timer {
    fn drop(&mut self) {
        self.stop();
    }
}
