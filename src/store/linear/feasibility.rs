//! Bringing every variable strictly within its bounds, or finding out why that cannot be done.

use std::cmp::Reverse;

use ahash::AHashMap;

use super::{Fill, LinearFailure, LinearSystem, LinearVar, MAX_BITS, Side, Value};
use crate::support::interrupt::Interrupt;

/// The effort, some seconds' worth, after which a check forgets the rows that are still violated.
const CHECK_EFFORT: u64 = 30_000_000;

/// A variable is tried for a move without a pivot only if it is in at most this many rows.
const FEW_USES: u32 = 8;

/// How often one check pushes a variable, before it pivots instead.
const MAX_PUSHES: u8 = 24;

/// The variables that a check has pushed: to which side, and how often.
type Pushes = AHashMap<LinearVar, (Side, u8)>;

impl LinearSystem {
    /// Decides the facts so far, and finds the variables that they determine. After a conflict, undo before adding.
    pub fn check(&mut self, interrupt: &Interrupt) -> Result<(), LinearFailure> {
        self.check_within(CHECK_EFFORT, interrupt)
    }

    /// The arithmetic done so far, in units of about one operation on small fractions.
    pub fn effort(&self) -> u64 {
        self.effort
    }

    /// Like [`Self::check`], but forgets the rows that are still violated after this much effort.
    pub fn check_within(&mut self, effort: u64, interrupt: &Interrupt) -> Result<(), LinearFailure> {
        let (deadline, mut steps) = (self.effort + effort, 0);
        let mut pushes = Pushes::default();
        loop {
            if self.status.has_conflict {
                return Err(LinearFailure::Conflict);
            }
            let Some(&Reverse(suspect)) = self.suspects.peek() else {
                if self.status.fill == Fill::Overflowing {
                    self.status.fill = Fill::Restricted;
                }
                return Ok(());
            };
            let Some(side) = self.violation(suspect) else {
                self.suspects.pop();
                self.variables[suspect.index()].is_suspect = false;
                continue;
            };
            interrupt.check()?;
            steps += 1;
            // The choice that keeps rows short may cycle. Bland's rule of the lowest index cannot.
            let may_cycle = steps > 100 + 2 * self.variables.len();
            match self.entering(suspect, side, may_cycle) {
                None => self.conclude(suspect, side),
                Some(_) if self.effort > deadline => self.forget(suspect),
                Some(_) if !may_cycle && self.repair_by_moving(suspect, side) => {}
                Some(_) if !may_cycle && self.repair_by_pushing(suspect, side, &mut pushes) => steps -= 1,
                Some(entering) => {
                    self.assign(entering, self.value_that_repairs(suspect, side, entering));
                    self.pivot(suspect, entering);
                }
            }
        }
    }

    /// The bound that a variable breaks. A constant may lie on a bound that is not strict, and its disequation is
    /// decided here.
    fn violation(&mut self, variable: LinearVar) -> Option<Side> {
        let state = &self.variables[variable.index()];
        let Some(row) = state.row.as_ref().filter(|row| row.terms.is_empty()) else {
            return state.excess(&state.value);
        };
        self.status.has_conflict |= state.not_zero && row.constant.is_zero();
        [Side::Lower, Side::Upper].into_iter().find(|&side| {
            state
                .bound(side)
                .is_some_and(|bound| side.outward(&row.constant, &bound.value).then(bound.strict.cmp(&false)).is_gt())
        })
    }

    /// The variables in the row of `owner` that can move so as to take it to this side.
    pub(super) fn movers(&self, owner: LinearVar, side: Side) -> impl Iterator<Item = LinearVar> {
        let terms = self.row(owner).into_iter().flat_map(|row| &row.terms);
        terms
            .filter(move |(variable, factor)| self.variables[variable.index()].can_move(side.times(factor)))
            .map(|term| term.0)
    }

    fn entering(&self, violated: LinearVar, side: Side, lowest: bool) -> Option<LinearVar> {
        let mut movers = self.movers(violated, side.opposite());
        if lowest {
            return movers.next();
        }
        // A variable with no bound never leaves the basis again, so it makes lasting progress.
        movers.min_by_key(|variable| {
            (self.variables[variable.index()].is_bounded(), self.variables[variable.index()].uses)
        })
    }

    /// The value of `mover` that puts `owner` on its limit.
    pub(super) fn value_that_repairs(&self, owner: LinearVar, side: Side, mover: LinearVar) -> Value {
        let (state, start) = (&self.variables[owner.index()], &self.variables[mover.index()].value);
        match (state.limit(side), self.coefficient(owner, mover)) {
            (Some(limit), Some(factor)) => start.plus(&factor.recip(), &limit.minus(&state.value)),
            _ => start.clone(),
        }
    }

    /// Tries to repair a row by moving one variable and breaking no bound. That spares a chain of inequalities the
    /// quadratic fill that pivots would cause.
    fn repair_by_moving(&mut self, violated: LinearVar, side: Side) -> bool {
        let mut movers: Vec<_> = self.movers(violated, side.opposite()).collect();
        movers.retain(|mover| self.variables[mover.index()].uses <= FEW_USES);
        movers.sort_by_key(|mover| self.variables[mover.index()].uses);
        for mover in movers.into_iter().take(FEW_USES as usize) {
            let (users, value) = (self.users(mover), self.value_that_repairs(violated, side, mover));
            let step = value.minus(&self.variables[mover.index()].value);
            let stays_inside = |&owner: &LinearVar| {
                let state = &self.variables[owner.index()];
                self.coefficient(owner, mover)
                    .is_none_or(|factor| state.excess(&state.value.plus(factor, &step)).is_none())
            };
            if value.bits() <= MAX_BITS
                && self.variables[mover.index()].excess(&value).is_none()
                && users.iter().all(stays_inside)
            {
                self.assign(mover, value);
                return true;
            }
        }
        false
    }

    /// Tries to repair a row of two variables by moving one, although that breaks other rows. A wave of such pushes
    /// runs down a network of precedences with no fill, as in Bellman and Ford's method.
    fn repair_by_pushing(&mut self, violated: LinearVar, side: Side, pushes: &mut Pushes) -> bool {
        let Some(row) = self.row(violated).filter(|row| row.terms.len() == 2) else { return false };
        let candidates = [0, 1].map(|place| (row.terms[place].0, side.opposite().times(&row.terms[place].1)));
        let mut best: Option<(usize, LinearVar, Side, Value)> = None;
        for (mover, toward) in candidates {
            let (state, value) = (&self.variables[mover.index()], self.value_that_repairs(violated, side, mover));
            let is_spent = pushes.get(&mover).is_some_and(|&(before, count)| before != toward || count >= MAX_PUSHES);
            if is_spent || state.uses > FEW_USES || value.bits() > 128 || state.excess(&value).is_some() {
                continue;
            }
            let step = value.minus(&state.value);
            let users = self.users(mover);
            let breaks = |&&owner: &&LinearVar| {
                let state = &self.variables[owner.index()];
                let moved = self.coefficient(owner, mover).map(|factor| state.value.plus(factor, &step));
                state.excess(&state.value).is_none() && moved.is_some_and(|moved| state.excess(&moved).is_some())
            };
            let broken = users.iter().filter(breaks).count();
            if best.as_ref().is_none_or(|&(least, ..)| broken <= least) {
                best = Some((broken, mover, toward, value));
            }
        }
        let Some((_, mover, toward, value)) = best else { return false };
        pushes.entry(mover).or_insert((toward, 0)).1 += 1;
        self.assign(mover, value);
        true
    }

    /// Draws the conclusion from a violated row whose variables all stand at the bounds that favour it most. If it
    /// misses by just an infinitesimal, every solution lies on all those bounds.
    fn conclude(&mut self, violated: LinearVar, side: Side) {
        let state = &self.variables[violated.index()];
        let (Some(row), Some(own)) = (&state.row, state.bound(side)) else { return self.settle(violated) };
        let mut is_attainable = !own.strict && state.value.real == own.value;
        let mut forced = Vec::with_capacity(row.terms.len());
        for (variable, factor) in &row.terms {
            if let Some(bound) = self.variables[variable.index()].bound(side.opposite().times(factor)) {
                is_attainable &= !bound.strict;
                forced.push((*variable, bound.value.clone()));
            }
        }
        if !is_attainable {
            self.status.has_conflict = true;
            return;
        }
        for (variable, value) in forced {
            self.fix(variable, &value);
        }
    }
}
