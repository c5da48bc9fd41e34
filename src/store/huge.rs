//! Integers past 2^53, where doubles no longer tell neighbours apart.
//!
//! Such a variable keeps an exact set beside its extent. A formula is always revised in doubles first. If one of its
//! numbers may be that large, an [`ExactRevision`] follows, and narrows the exact sets. For small integers all this costs
//! one comparison for each argument of a formula that has no plan.

use super::propagate::Gain;
use super::{Failure, Outcome, Store, VarId};
use crate::domain::{EXACT_INTEGERS, ExactRange, ExactSet};
use crate::model::{Circuit, ExactRevision, Shape, Values, Verdict};

impl Store {
    /// The magnitude of a variable's finite bounds. It is infinite if a bound may lie beyond all doubles.
    #[inline]
    fn size(&self, var: VarId) -> f64 {
        let hull = self.hull(var);
        if hull.is_bounded() || !self.variables[var].is_plain() {
            return hull.magnitude();
        }
        [hull.lo(), hull.hi()].into_iter().filter(|end| end.is_finite()).fold(0.0, |size, end| end.abs().max(size))
    }

    /// Whether a revision in doubles may have missed something about the integers of a formula.
    #[inline]
    pub(super) fn outgrows_doubles(&self, shape: &Shape, args: &[VarId]) -> bool {
        let safe = shape.safe_size();
        !args.iter().all(|&var| self.size(var) <= safe) && self.has_huge_numbers(&shape.circuit, args)
    }

    /// Beside a real unknown only a huge integer counts, since a huge product of reals is nothing special.
    #[inline(never)]
    fn has_huge_numbers(&self, circuit: &Circuit, args: &[VarId]) -> bool {
        if args.iter().all(|&var| self.is_fixed(var) || self.sort(var).is_discrete()) {
            circuit.largest_register(&|slot| self.size(args[slot])) >= EXACT_INTEGERS
        } else {
            args.iter().any(|&var| self.sort(var).is_discrete() && self.size(var) >= EXACT_INTEGERS)
        }
    }

    fn exact_values(&self, var: VarId) -> Values {
        match self.value(var) {
            Some(value) => Values::point(value),
            None if self.sort(var).is_discrete() => Values { set: self.exact_domain(var), is_whole: true },
            None => Values::new((&self.domain(var)).into(), false),
        }
    }

    /// Revises a formula with exact ends. Also gives the last branch of a disjunction that has only one left.
    #[inline(never)]
    pub(super) fn revise_exactly(&mut self, circuit: &Circuit, args: &[VarId]) -> Outcome<(Verdict, Option<usize>)> {
        self.interrupt.check()?;
        let before: Vec<Values> = args.iter().map(|&var| self.exact_values(var)).collect();
        let mut revision = ExactRevision::new(before.clone());
        match revision.revise(circuit) {
            Verdict::False => return Err(Failure::Empty),
            Verdict::True => return Ok((Verdict::True, None)),
            Verdict::Open => {}
        }
        for ((&var, old), new) in args.iter().zip(before).zip(revision.slots) {
            match new.set {
                set if set == old.set => {}
                set if new.is_whole => self.restrict(var, &set)?,
                set => self.project(var, &set.enclosure())?,
            }
        }
        Ok((Verdict::Open, revision.last_branch))
    }

    /// What the domains say of a formula, also where its integers are huge. It leaves them as they are.
    pub(super) fn judge_exactly(&mut self, circuit: &Circuit, args: &[VarId]) -> Verdict {
        match self.judge(circuit, args) {
            Verdict::Open if self.has_huge_numbers(circuit, args) => {
                ExactRevision::new(args.iter().map(|&var| self.exact_values(var)).collect()).revise(circuit)
            }
            verdict => verdict,
        }
    }

    /// Queues the constraints of an integer whose exact set has shrunk, which its doubles need not show.
    pub(super) fn wake_exactly(&mut self, var: VarId, old: &ExactSet, new: &ExactSet) {
        let [old, new] = [old, new].map(|set| set.hull().unwrap_or_default());
        let infinite_ends = |hull: &ExactRange| (hull.lo.is_none(), hull.hi.is_none());
        let gain = match old.width().zip(new.width()) {
            Some((old, new)) => Gain::between_widths(&old, &new),
            None if infinite_ends(&old) != infinite_ends(&new) => Gain::Large,
            None => Gain::Small,
        };
        self.wake_for(var, gain, old == new);
    }
}
