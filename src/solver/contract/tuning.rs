//! Learning which contractors pay.
//!
//! It looks only at counted work, never at a clock, so every run makes the same choices.

use super::Empty;
use crate::solver::stats::Phase;

/// A contractor pauses when it gains less than this share of what the others gain for the same work.
const TOLERATED: f64 = 0.1;
const LONGEST_PAUSE: f64 = 30.0;
/// What cutting is taken to gain and to cost, since it is always among the others.
const CUT_GAIN: f64 = 0.02;
const CUT_WORK: f64 = 2000.0;
const FIRST_GUESS: f64 = 0.2;
const LEARNING_RATE: f64 = 0.15;

/// What one contractor has lately gained, and what it cost.
#[derive(Clone, Copy, Debug, Default)]
struct Record {
    gain: f64,
    work: f64,
    /// The turns that it has been passed over since its last.
    skipped: u32,
}

/// The recent record of each contractor.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tuning {
    records: [Record; 3],
}

fn place(phase: Phase) -> usize {
    match phase {
        Phase::Newton => 0,
        Phase::Relaxation => 1,
        _ => 2,
    }
}

impl Tuning {
    /// Whether to run a contractor now. One that gains far less for its work than the others runs only now and
    /// then, to see whether that has changed.
    pub fn wants(&mut self, phase: Phase) -> bool {
        let (gain, work) =
            self.records.iter().fold((0.0, 0.0), |(gain, work), record| (gain + record.gain, work + record.work));
        let own = &mut self.records[place(phase)];
        let (others_gain, others_work) = (gain - own.gain + CUT_GAIN, work - own.work + CUT_WORK);
        let shortfall = TOLERATED * own.work * others_gain / (others_work * (own.gain + 1e-9));
        // A pause need only be long enough to make its share of the work small.
        let pause = shortfall.min(10.0 * own.work / others_work).min(LONGEST_PAUSE);
        own.skipped = if f64::from(own.skipped + 1) < pause { own.skipped + 1 } else { 0 };
        own.skipped == 0
    }

    pub fn record(&mut self, phase: Phase, gain: Result<f64, Empty>, work: u64) {
        let own = &mut self.records[place(phase)];
        let (gain, rate) = (gain.unwrap_or(1.0), LEARNING_RATE);
        if own.work == 0.0 {
            own.gain = FIRST_GUESS;
            own.work = work as f64;
        }
        own.gain += rate * (gain - own.gain);
        own.work += rate * (work as f64 - own.work);
    }

    /// The mean of several that have run side by side.
    pub fn blend(all: &[Self]) -> Self {
        let mean = |at: usize| {
            let total = |part: fn(&Record) -> f64| {
                all.iter().map(|tuning| part(&tuning.records[at])).sum::<f64>() / all.len() as f64
            };
            Record {
                gain: total(|record| record.gain),
                work: total(|record| record.work),
                skipped: all[0].records[at].skipped,
            }
        };
        Self { records: std::array::from_fn(mean) }
    }
}
