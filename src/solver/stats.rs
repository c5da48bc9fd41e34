//! Counting what a search does, and showing that to another thread.

use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::contract::CONTRACTORS;
use crate::support::budget::Skip;
use crate::support::progress::Progress;

/// A kind of work.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    Propagation,
    /// The contractor at this place in [`CONTRACTORS`].
    Contractor(usize),
    Sums,
    Disjunctions,
    Cutting,
    Proofs,
    LocalSearch,
}

/// The names of the phases that follow the contractors.
const LATER_PHASES: [&str; 5] = ["sums", "disjunctions", "cutting", "proofs", "local search"];
const PHASES: usize = 1 + CONTRACTORS.len() + LATER_PHASES.len();

impl Phase {
    /// Its place in [`Self::names`].
    fn index(self) -> usize {
        let later = 1 + CONTRACTORS.len();
        match self {
            Self::Propagation => 0,
            Self::Contractor(at) => 1 + at,
            Self::Sums => later,
            Self::Disjunctions => later + 1,
            Self::Cutting => later + 2,
            Self::Proofs => later + 3,
            Self::LocalSearch => later + 4,
        }
    }

    fn names() -> impl Iterator<Item = &'static str> {
        ["propagation"].into_iter().chain(CONTRACTORS.iter().map(|kind| kind.name)).chain(LATER_PHASES)
    }
}

/// What a search has done so far. It displays as a table.
#[derive(Clone, Debug, Default)]
pub struct Stats {
    pub boxes: u64,
    pub answers: u64,
    /// The bounds on an optimum.
    pub gap: Option<(f64, f64)>,
    /// In rough nanoseconds, but the same in every run.
    pub work: u64,
    /// Calls and time, summed over threads.
    phases: [(u64, Duration); PHASES],
    /// Why a step of each phase was left out, if one was. A lack of memory outranks any other reason.
    pub skipped: [Option<Skip>; PHASES],
}

impl Stats {
    /// Runs `body` on the account of a phase.
    pub fn time<T>(&mut self, phase: Phase, body: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let result = body();
        let (calls, time) = &mut self.phases[phase.index()];
        *calls += 1;
        *time += start.elapsed();
        result
    }

    /// Notes that a step of a phase was left out, if there is a reason.
    pub fn skip(&mut self, phase: Phase, reason: Option<Skip>) {
        self.skipped[phase.index()] = self.skipped[phase.index()].max(reason);
    }

    /// Moves the counts of `other` here.
    pub fn absorb(&mut self, other: &mut Self) {
        let other = std::mem::take(other);
        self.boxes += other.boxes;
        self.work += other.work;
        self.skipped = std::array::from_fn(|phase| self.skipped[phase].max(other.skipped[phase]));
        for ((calls, time), (more_calls, more_time)) in self.phases.iter_mut().zip(other.phases) {
            *calls += more_calls;
            *time += more_time;
        }
    }
}

impl fmt::Display for Stats {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{:<14}{:>11}", "boxes", self.boxes)?;
        for (name, (calls, time)) in Phase::names().zip(self.phases).filter(|(_, (calls, _))| *calls > 0) {
            write!(out, "\n{name:<14}{calls:>11} calls {:>10.4} s", time.as_secs_f64())?;
        }
        for (name, reason) in Phase::names().zip(self.skipped) {
            reason.map_or(Ok(()), |reason| write!(out, "\n{name:<14}skipped: {reason}"))?;
        }
        Ok(())
    }
}

/// The counts of a running search. Clones share them.
#[derive(Clone, Debug, Default)]
pub struct Monitor(Arc<Mutex<Stats>>);

impl Monitor {
    /// A line on the terminal that follows these counts.
    pub fn progress(&self) -> Progress {
        let monitor = self.clone();
        Progress::start(move || {
            let stats = monitor.stats();
            match stats.gap {
                Some((lo, hi)) => {
                    format!("{} boxes, optimum in [{lo:.6e}, {hi:.6e}], gap {:.1e}", stats.boxes, hi - lo)
                }
                None => format!("{} boxes, {} answers", stats.boxes, stats.answers),
            }
        })
    }

    pub fn stats(&self) -> MutexGuard<'_, Stats> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
