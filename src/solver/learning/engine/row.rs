//! A linear inequality, which may hold only under a switch.

use super::trail::{Conflict, Literal, Reason, Trail, View};

/// `Σ weight·view <= limit`, if `switch` holds. The weights are positive, and no variable comes twice.
pub struct Row {
    pub terms: Vec<(View, i64)>,
    pub limit: i64,
    pub switch: Literal,
}

impl Row {
    pub fn propagate(&self, trail: &mut Trail, reason: Reason) -> Result<(), Conflict> {
        if trail.fails(self.switch) {
            return Ok(());
        }
        let slack =
            self.limit - self.terms.iter().map(|&(view, weight)| weight * i64::from(trail.lower(view))).sum::<i64>();
        if slack < 0 {
            return trail.require(!self.switch, reason);
        }
        if !trail.holds(self.switch) {
            return Ok(());
        }
        for &(view, weight) in &self.terms {
            let lower = trail.lower(view);
            if weight * i64::from(trail.upper(view) - lower) > slack {
                trail.require(view.at_most(lower + (slack / weight) as i32), reason)?;
            }
        }
        Ok(())
    }

    /// Why the row implied a literal just before some place of the trail: the bounds that break it if that is false.
    pub fn explain(&self, trail: &Trail, implied: Literal, place: usize, reasons: &mut Vec<Literal>) {
        let denied = !implied;
        let lower = |view: View| if view == denied.view { denied.bound } else { trail.lower_before(view, place) };
        let mut excess =
            self.terms.iter().map(|&(view, weight)| weight * i64::from(lower(view))).sum::<i64>() - self.limit - 1;
        debug_assert!(excess >= 0);
        reasons.extend((denied.view != self.switch.view).then_some(self.switch));
        for &(view, weight) in self.terms.iter().filter(|term| term.0 != denied.view) {
            // A bound that the excess can pay for is left out, which makes the learnt clause shorter.
            let (bound, root) = (lower(view), trail.lower_at_root(view));
            let price = weight * i64::from(bound - root);
            if price <= excess { excess -= price } else { reasons.push(view.at_least(bound)) }
        }
    }
}
