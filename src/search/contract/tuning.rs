//! Learning which contractors pay.
use super::Empty;
use crate::search::knob;
use crate::search::stats::Phase;

#[derive(Clone, Copy, Debug, Default)]
pub struct Tuning {}

impl Tuning {
    pub fn wants(&mut self, phase: Phase) -> bool {
        match phase {
            Phase::Newton => knob(3, 1.0) > 0.0,
            Phase::Relaxation => knob(4, 1.0) > 0.0,
            _ => knob(5, 1.0) > 0.0,
        }
    }
    pub fn record(&mut self, _phase: Phase, _gain: Result<f64, Empty>, _work: u64) {}
    pub fn finish_box(&mut self, _work: u64) {}
    pub fn blend(all: &[Self]) -> Self {
        all[0]
    }
}
