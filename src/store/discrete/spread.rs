//! The commonest step of a search: a variable gets its value, and others lose a few of theirs.
//!
//! The disequations that ask for that are not queued, revised and retired one by one. A variable's [`Neighbours`] say
//! what all of them take from each other variable, as one pattern of bits.

use std::mem;
use std::rc::Rc;

use super::{Plan, SMALL, bits};
use crate::interval::Interval;
use crate::store::extent::whole;
use crate::store::trail::Entry;
use crate::store::{ConstraintId, Failure, Outcome, Store, VarId};

/// Among more different variables than this, saving the domain of each at each choice would take too much memory.
const MANY_DIFFERENT: usize = 128;

/// When a variable gets the value `v`, another loses `v + offset + n` for each set bit `n` of the pattern.
#[derive(Debug)]
struct Exclusion {
    other: VarId,
    offset: i64,
    pattern: u64,
    /// One of the constraints that say so.
    cause: ConstraintId,
}

/// A digest of the constraints that wait for a variable to be fixed. It is dropped when their list changes.
#[derive(Debug, Default)]
pub(in crate::store) struct Neighbours {
    exclusions: Vec<Exclusion>,
    /// The constraints that must be revised as usual.
    pub rest: Vec<ConstraintId>,
}

impl Store {
    /// A constraint that has been retired is still true, so the digest need not know. A withdrawn one is not, and so
    /// a store with names has no use for digests.
    pub(in crate::store) fn neighbours(&mut self, var: VarId) -> Rc<Neighbours> {
        if let Some(known) = &self.variables[var].neighbours {
            return known.clone();
        }
        let mut found = Neighbours::default();
        let mut singles = Vec::new();
        for &id in &self.variables[var].on_fix {
            match (&self.constraints[id].plan, self.constraints[id].guard) {
                // Its term has cancelled, as in `X + 0*V =\= Y`.
                (Plan::Apart(pair, _), None) if !pair.contains(&var) => {}
                (&Plan::Apart([x, y], gaps), None) => {
                    singles.extend(gaps.map(i64::from).map(|gap| if y == var { (x, gap, id) } else { (y, -gap, id) }));
                }
                _ => found.rest.push(id),
            }
        }
        singles.sort_unstable();
        for (other, offset, cause) in singles {
            match found.exclusions.last_mut() {
                Some(last) if last.other == other && offset - last.offset < 64 => {
                    last.pattern |= 1 << (offset - last.offset)
                }
                _ => found.exclusions.push(Exclusion { other, offset, pattern: 1, cause }),
            }
        }
        self.variables[var].neighbours.insert(Rc::new(found)).clone()
    }

    /// Tells the constraints that wait for a small variable to be fixed that it is.
    #[inline(never)]
    pub(in crate::store) fn spread_value(&mut self, var: VarId) -> Outcome {
        let (value, neighbours) = (self.hull(var).lo(), self.neighbours(var));
        if value.abs() >= SMALL || self.journal.has_claims() {
            self.wake_all(var);
            return Ok(());
        }
        for exclusion in &neighbours.exclusions {
            self.agenda.running = Some(exclusion.cause);
            self.exclude(exclusion.other, value + exclusion.offset as f64, exclusion.pattern)?;
        }
        for &id in &neighbours.rest {
            let constraint = &mut self.constraints[id];
            if !(constraint.is_plainly_different() && constraint.state.is_live) {
                self.agenda.enqueue(id, constraint);
                continue;
            }
            self.agenda.running = Some(id);
            if constraint.args.len() > MANY_DIFFERENT {
                self.exclude_from_many(id, var, value)?;
                continue;
            }
            for place in 0..constraint.args.len() {
                let other = self.constraints[id].args[place];
                if other != var {
                    self.exclude(other, value, 1)?;
                }
            }
        }
        self.statistics.revisions += 1;
        self.agenda.running = None;
        Ok(())
    }

    /// Takes the value of a variable from the others of a constraint. The trail lists those that only lost the value, at
    /// four bytes each, and does not save their domains.
    #[inline(never)]
    fn exclude_from_many(&mut self, id: ConstraintId, var: VarId, value: f64) -> Outcome {
        self.interrupt.check()?;
        let (now, mut losers) = (self.trail.epoch(), Vec::new());
        let outcome = (0..self.constraints[id].args.len()).try_for_each(|place| {
            let other = self.constraints[id].args[place];
            let variable = &self.variables[other];
            let only_loses = !variable.is_fixed
                && variable.saved != now
                && variable.is_plain()
                && self.is_small(other)
                && variable.extent.holds(Interval::point(value))
                && variable.extent.count() > 2.0;
            if !only_loses {
                return if other == var { Ok(()) } else { self.exclude(other, value, 1) };
            }
            // While it passes for saved, the narrowing is not trailed.
            let saved = mem::replace(&mut self.variables[other].saved, now);
            let outcome = self.exclude_one(other, value);
            self.variables[other].saved = saved;
            losers.push(other);
            outcome
        });
        if !losers.is_empty() {
            self.trail.push(|| Entry::Lost { value, vars: losers[..].into() });
        }
        outcome
    }

    /// Removes a member of a small variable. At an end of the domain that needs no list of pieces.
    fn exclude_one(&mut self, var: VarId, value: f64) -> Outcome {
        match self.hull(var) {
            hull if value == hull.lo() => self.keep_between(var, value + 1.0, SMALL),
            hull if value == hull.hi() => self.keep_between(var, -SMALL, value - 1.0),
            _ => self.exclude(var, value, 1),
        }
    }

    /// Removes the values `base + n` for each set bit `n`.
    #[inline(always)]
    fn exclude(&mut self, var: VarId, base: f64, pattern: u64) -> Outcome {
        let (variable, pattern) = (&self.variables[var], u128::from(pattern));
        let (lo, distance) = (variable.extent.hull().lo(), base - variable.extent.hull().lo());
        if variable.is_fixed {
            let is_hit =
                (-63.0..=0.0).contains(&distance) && (pattern as u64).wrapping_shr(whole(-distance) as u32) & 1 == 1;
            return if is_hit { Err(Failure::Empty) } else { Ok(()) };
        }
        match variable.extent.mask() {
            // Offset by 64, the shift is to the left, and needs no branch on its sign.
            Some(mask) if mask >> 64 == 0 && distance.abs() < 64.0 => {
                self.replace_mask(var, mask, mask & !(pattern.wrapping_shl(whole(distance + 64.0) as u32) >> 64))
            }
            Some(mask) => self.replace_mask(var, mask, mask & !super::rebased(pattern, base, lo)),
            None => bits(pattern).try_for_each(|n| self.remove(var, base + n as f64)),
        }
    }
}
