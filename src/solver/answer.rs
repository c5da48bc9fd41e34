//! What a search answers, and narrowing a store to that.

use super::evidence::{Evidence, Status, Witness};
use crate::domain::Rational;
use crate::interval::Interval;
use crate::model::Doubt;
use crate::store::{Failure, Outcome, Store, VarId};

/// The powers of ten that are tried as the margin around a point that the store does not accept as it is.
const MARGINS: std::ops::Range<i32> = -12..3;

/// A box, and what was shown about it.
#[derive(Clone, Debug, PartialEq)]
pub struct Answer {
    /// A side for each variable of the problem.
    pub sides: Vec<Interval>,
    /// For each variable, the one value that its side stands for, if that is known exactly.
    pub known: Vec<Option<Rational>>,
    pub evidence: Evidence,
}

impl Answer {
    /// A box with no exact values.
    pub(super) fn new(sides: Vec<Interval>, evidence: Evidence) -> Self {
        Self { known: vec![None; sides.len()], sides, evidence }
    }

    /// A box that holds a solution, and says nothing of other solutions.
    pub(super) fn of_witness(witness: Witness) -> Self {
        let mut answer = Self::new(witness.sides.clone(), Evidence::Unrefuted);
        answer.known.iter_mut().zip(&witness.known).for_each(|(own, known)| own.clone_from(known));
        Self { evidence: Evidence::Witness(witness), ..answer }
    }

    /// The box of a whole problem, from those of its parts. Each comes with the places of its variables.
    pub(super) fn product<'a>(variables: usize, parts: impl Iterator<Item = (&'a [usize], &'a Self)>) -> Self {
        let (mut whole, mut factors) = (Self::new(vec![Interval::EMPTY; variables], Evidence::Unrefuted), Vec::new());
        for (places, Self { sides, known, evidence }) in parts {
            for ((&place, &side), value) in places.iter().zip(sides).zip(known) {
                (whole.sides[place], whole.known[place]) = (side, value.clone());
            }
            factors.push(evidence.clone());
        }
        Self { evidence: Evidence::Product(factors), ..whole }
    }

    /// What may be claimed of the box.
    pub fn status(&self) -> Status {
        self.evidence.status()
    }

    /// Narrows to the box the variables that the problem was exported from. It does not propagate.
    pub fn impose(&self, store: &mut Store, variables: &[VarId]) -> Outcome {
        variables.iter().zip(&self.sides).zip(&self.known).try_for_each(|((&var, &side), known)| match known {
            Some(value) => store.fix(var, value),
            None => store.narrow(var, side),
        })
    }

    /// Narrows the store around a box that need not hold a solution of it, such as one that only meets relaxed
    /// equations. The box is widened until the store accepts it.
    pub fn impose_near(&self, store: &mut Store, variables: &[VarId]) -> Outcome {
        let start = store.mark();
        for margin in MARGINS.map(|exponent| 10_f64.powi(exponent)) {
            let mut sides = variables.iter().zip(&self.sides);
            let narrowed = sides.try_for_each(|(&var, &side)| store.narrow(var, widened(side, margin)));
            match narrowed.and_then(|()| store.propagate()) {
                Err(Failure::Empty) => store.undo(start),
                outcome => return outcome,
            }
        }
        Ok(())
    }
}

/// What a settled store shows of the box of all its variables, after `sample` has or has not proven a point in it.
pub fn evidence_in_store(store: &Store, all: &[VarId], is_sampled: bool) -> Evidence {
    if store.has_doubts() {
        Evidence::Doubted(Doubt::CloseComparison)
    } else if all.iter().all(|&var| store.is_fixed(var)) {
        Evidence::Point
    } else if is_sampled {
        Evidence::Witness(Witness { sides: all.iter().map(|&var| store.hull(var)).collect(), known: Vec::new() })
    } else {
        Evidence::Unrefuted
    }
}

/// A side with a margin, which is relative above 1.
pub(super) fn widened(side: Interval, margin: f64) -> Interval {
    let reach = margin * side.magnitude().clamp(1.0, 1e300);
    side + Interval::closed(-reach, reach)
}
