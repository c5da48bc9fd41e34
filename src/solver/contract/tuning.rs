//! Learning which contractors pay.
//!
//! It looks only at counted work, never at a clock, so every run makes the same choices.

use super::{CONTRACTORS, Empty};

/// A contractor pauses when it gains less than this share of what the others gain for the same work.
const TOLERATED: f64 = 0.1;
/// Keeps the ratio finite for a contractor that gains nothing.
const LEAST_GAIN: f64 = 1e-9;
/// A paused contractor still gets about one part in this many of the work.
const WORK_PER_PAUSE: f64 = 10.0;
/// Every contractor gets a turn at least this often.
const LONGEST_PAUSE: f64 = 30.0;
/// What cutting is taken to gain and to cost, since it is always among the others.
const CUT_GAIN: f64 = 0.02;
const CUT_WORK: f64 = 2000.0;
/// The gain that a contractor is credited with at first, so that one bad turn does not pause it.
const FIRST_GUESS: f64 = 0.2;
/// The weight of the last turn in a record.
const LEARNING_RATE: f64 = 0.15;

/// What one contractor has lately gained, and what it cost.
#[derive(Clone, Copy, Debug, Default)]
struct Record {
    gain: f64,
    work: f64,
    /// The turns that it has been passed over since its last.
    skipped: u32,
}

/// The recent record of each contractor, by its place in [`CONTRACTORS`].
#[derive(Clone, Copy, Debug, Default)]
pub struct Tuning {
    records: [Record; CONTRACTORS.len()],
}

impl Tuning {
    /// Whether to run a contractor now. One that gains far less for its work than the others runs only now and
    /// then, to see whether that has changed.
    pub fn wants(&mut self, contractor: usize) -> bool {
        let (gain, work) =
            self.records.iter().fold((0.0, 0.0), |(gain, work), record| (gain + record.gain, work + record.work));
        let own = &mut self.records[contractor];
        let (others_gain, others_work) = (gain - own.gain + CUT_GAIN, work - own.work + CUT_WORK);
        let shortfall = TOLERATED * own.work * others_gain / (others_work * (own.gain + LEAST_GAIN));
        // A pause need only be long enough to make its share of the work small.
        let pause = shortfall.min(own.work * WORK_PER_PAUSE / others_work).min(LONGEST_PAUSE);
        own.skipped = if f64::from(own.skipped + 1) < pause { own.skipped + 1 } else { 0 };
        own.skipped == 0
    }

    pub fn record(&mut self, contractor: usize, gain: Result<f64, Empty>, work: u64) {
        let own = &mut self.records[contractor];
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
