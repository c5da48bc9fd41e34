//! Small convex quadratic programmes, by the dual active-set method of Goldfarb and Idnani.
//!
//! The local search takes its steps from here. Nothing here is rigorous, and nothing needs to be.

use super::{add_scaled, dot};
use crate::support::interrupt::Interrupt;

/// A condition depends on the active ones when less than this share of its squared length is outside their span.
const LEAST_INDEPENDENCE: f64 = 1e-13;
/// The method gives up after this many moves, and this many more for each variable and condition, in case it cycles.
const BASE_MOVES: usize = 10;
const MOVES_PER_CONDITION: usize = 2;
/// What a move costs besides its multiplications.
const MOVE_WORK: usize = 200;

/// The condition `lo <= form · step <= hi`.
pub struct Condition {
    pub form: Vec<(usize, f64)>,
    pub lo: f64,
    pub hi: f64,
    /// A violation up to this size is accepted.
    pub slack: f64,
}

impl Condition {
    fn apply(&self, vector: &[f64]) -> f64 {
        self.form.iter().map(|&(column, a)| a * vector[column]).sum()
    }
}

/// The best step, and the multiplier of each condition: positive at `lo`, negative at `hi`.
pub struct Solution {
    pub step: Vec<f64>,
    pub multipliers: Vec<f64>,
}

/// A condition that holds with equality.
struct Active {
    condition: usize,
    /// 1 at `lo`, -1 at `hi`.
    side: f64,
    multiplier: f64,
    /// This condition's row of the pseudo-inverse of the active normals.
    dual: Vec<f64>,
}

/// The active conditions, and the inverse Hessian reduced to the directions that they leave free.
struct ActiveSet<'a> {
    conditions: &'a [Condition],
    order: usize,
    reduced: Vec<f64>,
    active: Vec<Active>,
}

impl ActiveSet<'_> {
    /// How the step and the active multipliers move as a condition is enforced.
    fn directions(&self, condition: usize, side: f64) -> (Vec<f64>, Vec<f64>) {
        let mut primal = vec![0.0; self.order];
        for &(column, a) in &self.conditions[condition].form {
            add_scaled(&mut primal, side * a, &self.reduced[column * self.order..][..self.order]);
        }
        (primal, self.active.iter().map(|active| side * self.conditions[condition].apply(&active.dual)).collect())
    }

    fn add(&mut self, condition: usize, side: f64, multiplier: f64, (primal, dual): (Vec<f64>, Vec<f64>)) {
        let curvature = side * self.conditions[condition].apply(&primal);
        let own: Vec<f64> = primal.iter().map(|z| z / curvature).collect();
        for (row, &z) in self.reduced.chunks_exact_mut(self.order).zip(&primal) {
            add_scaled(row, -z, &own);
        }
        for (active, &rate) in self.active.iter_mut().zip(&dual) {
            add_scaled(&mut active.dual, -rate, &own);
        }
        self.active.push(Active { condition, side, multiplier, dual: own });
    }

    /// Drops a condition by adding the others afresh, which also sheds accumulated error.
    fn remove(&mut self, index: usize, inverse_hessian: &[f64], interrupt: &Interrupt) -> Option<()> {
        self.active.remove(index);
        self.reduced.copy_from_slice(inverse_hessian);
        for kept in std::mem::take(&mut self.active) {
            interrupt.check().ok()?;
            self.add(kept.condition, kept.side, kept.multiplier, self.directions(kept.condition, kept.side));
        }
        Some(())
    }
}

/// Minimises `gradient · step + step · H step / 2` within the conditions, given the inverse of `H`. Gives nothing when the
/// conditions seem to conflict, or after an interrupt. Adds the multiplications done to `work`.
pub fn best_step(
    inverse_hessian: &[f64],
    gradient: &[f64],
    conditions: &[Condition],
    work: &mut u64,
    interrupt: &Interrupt,
) -> Option<Solution> {
    let order = gradient.len();
    let mut step: Vec<f64> = inverse_hessian.chunks_exact(order).map(|row| -dot(row, gradient)).collect();
    let mut set = ActiveSet { conditions, order, reduced: inverse_hessian.to_vec(), active: Vec::new() };
    let length = |condition: &Condition| {
        interrupt.check().ok()?;
        let term = |&(column, a): &(usize, f64)| a * condition.apply(&inverse_hessian[column * order..][..order]);
        Some(condition.form.iter().map(term).sum::<f64>())
    };
    let squared_lengths: Vec<f64> = conditions.iter().map(length).collect::<Option<_>>()?;
    let mut moves_left = BASE_MOVES + MOVES_PER_CONDITION * (order + conditions.len());
    loop {
        let (mut worst, mut distance) = (None, 0.0);
        for (index, condition) in conditions.iter().enumerate() {
            let value = condition.apply(&step);
            let (side, excess) =
                if value < condition.lo { (1.0, condition.lo - value) } else { (-1.0, value - condition.hi) };
            let far = excess * excess / squared_lengths[index];
            if excess > condition.slack && far > distance && set.active.iter().all(|active| active.condition != index) {
                (worst, distance) = (Some((index, side, excess)), far);
            }
        }
        let Some((condition, side, mut excess)) = worst else { break };
        let mut multiplier = 0.0;
        loop {
            interrupt.check().ok()?;
            moves_left = moves_left.checked_sub(1)?;
            *work += (order * (order + conditions.len()) + MOVE_WORK) as u64;
            let (primal, dual) = set.directions(condition, side);
            let curvature = side * conditions[condition].apply(&primal);
            let independent = curvature > LEAST_INDEPENDENCE * squared_lengths[condition];
            let (mut length, mut blocking) = (if independent { excess / curvature } else { f64::INFINITY }, None);
            for (index, (active, &rate)) in set.active.iter().zip(&dual).enumerate() {
                let is_equation = conditions[active.condition].lo == conditions[active.condition].hi;
                if !is_equation && rate > 0.0 && active.multiplier < length * rate {
                    (length, blocking) = (active.multiplier / rate, Some(index));
                }
            }
            if !length.is_finite() {
                return None;
            }
            if independent {
                add_scaled(&mut step, length, &primal);
                excess -= length * curvature;
            }
            multiplier += length;
            for (active, rate) in set.active.iter_mut().zip(&dual) {
                active.multiplier -= length * rate;
            }
            let Some(index) = blocking else {
                set.add(condition, side, multiplier, (primal, dual));
                break;
            };
            *work += (set.active.len() * (order * order + MOVE_WORK)) as u64;
            set.remove(index, inverse_hessian, interrupt)?;
        }
    }
    let mut multipliers = vec![0.0; conditions.len()];
    for active in &set.active {
        multipliers[active.condition] = active.side * active.multiplier;
    }
    step.iter().all(|x| x.is_finite()).then_some(Solution { step, multipliers })
}

#[cfg(test)]
mod tests {
    use super::*;

    const IDENTITY: [f64; 4] = [1.0, 0.0, 0.0, 1.0];

    fn condition(a: f64, b: f64, lo: f64, hi: f64) -> Condition {
        Condition { form: vec![(0, a), (1, b)], lo, hi, slack: 1e-12 }
    }

    #[test]
    fn projects_a_point_on_a_corner() {
        let conditions = [
            condition(1.0, 1.0, f64::NEG_INFINITY, 2.0),
            condition(0.0, 1.0, 0.5, 9.0),
            condition(1.0, 0.0, -9.0, 1.75),
        ];
        let Solution { step, multipliers } =
            best_step(&IDENTITY, &[-4.0, -1.0], &conditions, &mut 0, &Interrupt::default()).unwrap();
        assert!((step[0] - 1.5).abs() < 1e-12 && (step[1] - 0.5).abs() < 1e-12, "{step:?}");
        assert!((multipliers[0] + 2.5).abs() < 1e-12 && (multipliers[1] - 2.0).abs() < 1e-12 && multipliers[2] == 0.0);
    }

    #[test]
    fn notices_a_conflict() {
        let conditions = [condition(1.0, 1.0, 1.0, 1.0), condition(2.0, 2.0, 3.0, 4.0)];
        assert!(best_step(&IDENTITY, &[0.0, 0.0], &conditions, &mut 0, &Interrupt::default()).is_none());
    }
}
