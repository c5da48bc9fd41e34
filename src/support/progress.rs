//! One line on the terminal that shows how long work is going.

use std::io::{self, IsTerminal, Write};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

const PERIOD: Duration = Duration::from_millis(250);
/// Returns to the start of the line and erases it.
const ERASE: &str = "\r\x1b[K";

/// Shows nothing unless standard error is a terminal.
#[derive(Default)]
pub struct Progress {
    ticker: Option<(Sender<()>, JoinHandle<()>)>,
    /// Whether the line is on the screen. Holding the lock keeps the ticker from writing.
    shown: Arc<Mutex<bool>>,
}

impl Progress {
    /// Shows the time taken and what `report` says, a few times a second.
    pub fn start(report: impl Fn() -> String + Send + 'static) -> Self {
        let mut progress = Self::default();
        if io::stderr().is_terminal() && std::env::var_os("TERM").is_none_or(|name| name != "dumb") {
            let (shown, start) = (progress.shown.clone(), Instant::now());
            let (sender, receiver) = mpsc::channel();
            let ticker = std::thread::spawn(move || {
                while receiver.recv_timeout(PERIOD) == Err(RecvTimeoutError::Timeout) {
                    let text = format!("{:.0} s, {}", start.elapsed().as_secs_f64(), report());
                    let mut shown = shown.lock().unwrap_or_else(PoisonError::into_inner);
                    *shown = write!(io::stderr(), "{ERASE}{text}").is_ok();
                }
            });
            progress.ticker = Some((sender, ticker));
        }
        progress
    }

    /// Takes the line off the screen while `write` runs.
    pub fn aside<T>(&self, write: impl FnOnce() -> T) -> T {
        let mut shown = self.shown.lock().unwrap_or_else(PoisonError::into_inner);
        if std::mem::take(&mut *shown) {
            let _ = io::stderr().write_all(ERASE.as_bytes());
        }
        write()
    }

    pub fn stop(&mut self) {
        if let Some((sender, ticker)) = self.ticker.take() {
            drop(sender);
            let _ = ticker.join();
            self.aside(|| ());
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.stop();
    }
}
