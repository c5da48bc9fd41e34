//! Running one step of a search under its time limit, and reporting its progress.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use super::{Bounds, Error};
use crate::interval::Interval;
use crate::solver::Monitor;
use crate::support::interrupt::Interrupt;
use crate::support::timer::Timer;

/// Progress is reported this often, which is enough for a display and costs the search nothing.
const PERIOD: Duration = Duration::from_millis(100);

/// How far a search has come. See [`Search::on_progress`](super::Search::on_progress).
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The boxes, choices or cells that have been examined.
    pub boxes: u64,
    /// The solutions that have been given.
    pub answers: u64,
    /// In an optimisation, the bounds that the search is working on. They are for display: the result has the proof.
    pub bounds: Option<Bounds>,
}

impl Progress {
    pub(super) fn of(monitor: &Monitor) -> Self {
        let stats = monitor.stats();
        let bounds = stats.gap.map(|(lo, hi)| Bounds::of(Interval::closed(lo.min(hi), hi)));
        Self { boxes: stats.boxes, answers: stats.answers, bounds }
    }
}

/// The limits and the observer of a search.
pub(super) struct Watch {
    pub interrupt: Interrupt,
    pub time_limit: Option<Duration>,
    pub observer: Option<Box<dyn FnMut(Progress) + Send>>,
}

impl Watch {
    /// Does some work. An interrupt that stopped it, or that its time limit raised, is withdrawn afterwards.
    pub fn step<T>(
        &mut self,
        progress: impl Fn() -> Progress + Sync,
        work: impl FnOnce() -> Result<T, Error>,
    ) -> Result<T, Error> {
        let mut timer = self.time_limit.map(|limit| Timer::start(&self.interrupt, limit));
        let outcome = match &mut self.observer {
            None => work(),
            Some(observer) => {
                let outcome = std::thread::scope(|scope| {
                    let (_running, ended) = mpsc::channel::<()>();
                    let (observer, progress) = (&mut *observer, &progress);
                    scope.spawn(move || {
                        while ended.recv_timeout(PERIOD) == Err(RecvTimeoutError::Timeout) {
                            observer(progress());
                        }
                    });
                    work()
                });
                observer(progress());
                outcome
            }
        };
        if timer.as_mut().is_some_and(Timer::stop) || matches!(outcome, Err(Error::Stopped(_))) {
            self.interrupt.clear();
        }
        outcome
    }
}
