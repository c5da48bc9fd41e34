//! Learning which contractors pay.
//!
//! It looks only at counted work, never at a clock, so every run makes the same choices.

use super::Empty;
use crate::search::knob;
use crate::search::stats::Phase;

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
    /// Whether to run a contractor now. One that gains far less for its work than all do together runs only now and
    /// then, to see whether that has changed.
    pub fn wants(&mut self, phase: Phase) -> bool {
        let (gain, work) =
            self.records.iter().fold((0.0, 0.0), |(gain, work), record| (gain + record.gain, work + record.work));
        let own = &mut self.records[place(phase)];
        let (others_gain, others_work) = (gain - own.gain + knob(20, 0.02), work - own.work + 2000.0);
        let shortfall = knob(21, 0.25) * own.work * others_gain / (others_work * (own.gain + 1e-9));
        let pause = shortfall.min(knob(22, 10.0) * own.work / others_work).min(knob(23, 30.0));
        own.skipped = if f64::from(own.skipped + 1) < pause { own.skipped + 1 } else { 0 };
        own.skipped == 0
    }

    pub fn record(&mut self, phase: Phase, gain: Result<f64, Empty>, work: u64) {
        let own = &mut self.records[place(phase)];
        let (gain, rate) = (gain.unwrap_or(1.0), knob(24, 0.15));
        if own.work == 0.0 {
            own.gain = 0.2;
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
