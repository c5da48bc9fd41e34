//! The commonest step of a search: a variable gets its value, and others lose one or two of theirs.
//!
//! The disequations that ask for that are not queued, revised and retired one by one. They are read off the variable's
//! list, and those on the same other variable remove their values together.

use super::{Plan, SMALL};
use crate::store::constraint::Constraint;
use crate::store::extent::whole;
use crate::store::{ConstraintId, Outcome, Store, VarId};

impl Constraint {
    /// Whether all that it does in a search is to remove values when one of its variables is fixed.
    #[inline(always)]
    pub(in crate::store) fn removes_values(&self) -> bool {
        self.state.is_planned && self.guard.is_none() && matches!(self.plan, Plan::Apart(..) | Plan::Different)
    }
}

/// The bit for an offset in a mask, if it has one.
#[inline(always)]
fn bit(offset: i64) -> u128 {
    u128::from((offset as u64) < 128).wrapping_shl(offset as u32)
}

impl Store {
    /// Tells the constraints that wait for a variable to be fixed that it is.
    #[inline(never)]
    pub(in crate::store) fn spread_value(&mut self, var: VarId) -> Outcome {
        let (value, mut place) = (self.hull(var).lo(), 0);
        while let Some(&id) = self.variables[var].on_fix.get(place) {
            place += 1;
            let constraint = &mut self.constraints[id];
            match constraint.plan {
                _ if !constraint.state.is_live => {}
                _ if !constraint.removes_values() || value.abs() >= SMALL => self.agenda.enqueue(id, constraint),
                Plan::Apart([x, y], _) => {
                    self.agenda.running = Some(id);
                    place = self.spread_to(if x == var { y } else { x }, var, place - 1)?;
                }
                _ => self.take_from_others(id, var, value)?,
            }
        }
        self.statistics.revisions += 1;
        self.agenda.running = None;
        Ok(())
    }

    /// Applies the run of disequations between two variables that starts at a place in the list of the fixed one.
    /// Returns the place after it.
    #[inline(always)]
    fn spread_to(&mut self, other: VarId, fixed: VarId, first: usize) -> Outcome<usize> {
        let (extent, list) = (self.extent(other), &self.variables[fixed].on_fix[first..]);
        let Some(mask) = extent.mask().filter(|_| extent.hull().lo().abs() < SMALL) else {
            self.wake(list[0]);
            return Ok(first + 1);
        };
        let (offset, mut removed, mut count) = (whole(self.hull(fixed).lo() - extent.hull().lo()), 0, 0);
        for constraint in list.iter().map(|&id| &self.constraints[id]) {
            let gaps = match constraint.plan {
                _ if !(constraint.state.is_live && constraint.removes_values()) => break,
                Plan::Apart([x, _], gaps) if x == other => gaps.map(i64::from),
                Plan::Apart([_, y], gaps) if y == other => gaps.map(|gap| -i64::from(gap)),
                _ => break,
            };
            removed |= bit(offset + gaps[0]) | bit(offset + gaps[1]);
            count += 1;
        }
        self.replace_mask(other, mask, mask & !removed)?;
        Ok(first + count)
    }

    #[inline(always)]
    fn take_from_others(&mut self, id: ConstraintId, fixed: VarId, value: f64) -> Outcome {
        self.agenda.running = Some(id);
        for place in 0..self.constraints[id].args.len() {
            let other = self.constraints[id].args[place];
            let (extent, hull) = (self.extent(other), self.hull(other));
            if hull.lo() <= value && value <= hull.hi() && other != fixed {
                match extent.mask() {
                    Some(mask) => self.replace_mask(other, mask, mask & !bit(whole(value - hull.lo())))?,
                    None => self.remove(other, value)?,
                }
            }
        }
        Ok(())
    }
}
