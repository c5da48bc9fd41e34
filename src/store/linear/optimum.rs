//! The least value of a linear objective, by the primal simplex method.

use super::{Bound, LinearFailure, LinearSystem, LinearVar, Rational, Side, Value};
use crate::support::interrupt::Interrupt;

/// The infimum of an objective. A point has a value at the [`LinearVar::index`] of each variable.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Optimum {
    /// The point is a solution with the least value.
    Attained { value: Rational, point: Vec<Rational> },
    /// No solution has the value. Solutions come arbitrarily near the point, which has it.
    Approached { value: Rational, point: Vec<Rational> },
    /// Solutions have arbitrarily low values.
    Unbounded,
    /// A row was forgotten, so nothing exact can be said.
    Unknown,
}

impl LinearSystem {
    /// Checks the facts and finds the infimum of `Σ coefficient·variable` over their solutions. It adds no fact.
    pub fn minimize(
        &mut self,
        objective: &[(LinearVar, Rational)],
        interrupt: &Interrupt,
    ) -> Result<Optimum, LinearFailure> {
        self.check(interrupt)?;
        let mark = self.mark();
        let optimum = self.descend(objective, interrupt);
        let is_exact = self.is_complete();
        self.undo(mark);
        optimum.map(|optimum| if is_exact { optimum } else { Optimum::Unknown })
    }

    fn descend(
        &mut self,
        objective: &[(LinearVar, Rational)],
        interrupt: &Interrupt,
    ) -> Result<Optimum, LinearFailure> {
        let count = self.variables.len();
        let row = self.reduce(objective, Rational::ZERO);
        let goal = self.new_slack(row);
        let mut stalled = 0;
        while let Some(mover) = self.best_mover(goal, stalled > 50).filter(|_| self.is_complete()) {
            interrupt.check()?;
            let before = self.variables[goal.index()].value.clone();
            if !self.advance(goal, mover) {
                return Ok(Optimum::Unbounded);
            }
            stalled = if self.variables[goal.index()].value == before { stalled + 1 } else { 0 };
        }
        let value = self.variables[goal.index()].value.real.clone();
        let limit = self.variables[..count].iter().map(|state| state.value.real.clone()).collect();
        // Held at its infimum, the objective leaves a solution exactly when that is attained.
        self.restrict(goal, Side::Upper, Bound { value: value.clone(), strict: false });
        match self.check(interrupt) {
            Ok(()) => {
                let mut point = self.solution(interrupt)?;
                point.truncate(count);
                Ok(Optimum::Attained { value, point })
            }
            Err(LinearFailure::Conflict) => Ok(Optimum::Approached { value, point: limit }),
            Err(stopped) => Err(stopped),
        }
    }

    /// The variable that lowers the goal fastest, or by Bland's rule the first that lowers it.
    fn best_mover(&self, goal: LinearVar, lowest: bool) -> Option<LinearVar> {
        let mut movers = self.movers(goal, Side::Lower);
        if lowest {
            movers.next()
        } else {
            movers.max_by_key(|&mover| self.coefficient(goal, mover).map(Rational::abs))
        }
    }

    /// Moves `mover` to lower the goal until some variable meets a limit. It tells whether one does.
    fn advance(&mut self, goal: LinearVar, mover: LinearVar) -> bool {
        let Some(side) = self.coefficient(goal, mover).map(|factor| Side::Lower.times(factor)) else { return false };
        let mut nearest: Option<(Value, LinearVar)> =
            self.variables[mover.index()].limit(side).map(|limit| (limit, mover));
        for owner in self.users(mover) {
            let Some(owner_side) = self.coefficient(owner, mover).map(|factor| side.times(factor)) else { continue };
            if self.variables[owner.index()].bound(owner_side).is_some() {
                let value = self.value_that_repairs(owner, owner_side, mover);
                if nearest.as_ref().is_none_or(|(nearest, _)| side.outward(&value, nearest).is_lt()) {
                    nearest = Some((value, owner));
                }
            }
        }
        let Some((value, blocker)) = nearest else { return false };
        self.assign(mover, value);
        if blocker != mover {
            self.pivot(blocker, mover);
        }
        true
    }

    /// A rational solution of facts that have passed a check. It tightens each disequation to an inequality.
    fn solution(&mut self, interrupt: &Interrupt) -> Result<Vec<Rational>, LinearFailure> {
        for slack in (0..self.variables.len() as u32).map(LinearVar) {
            let state = &self.variables[slack.index()];
            if state.not_zero && !state.is_constant() {
                // The present point is interior, so there are solutions on its side of zero, or on both if it is zero.
                let side = if state.value < Value::default() { Side::Upper } else { Side::Lower };
                self.restrict(slack, side, Bound { value: Rational::ZERO, strict: true });
                self.check(interrupt)?;
            }
        }
        let mut delta = Rational::ONE;
        for state in self.variables.iter().filter(|state| !state.is_constant()) {
            for limit in [Side::Lower, Side::Upper].into_iter().filter_map(|side| state.limit(side)) {
                let room = state.value.minus(&limit);
                if !room.real.is_zero() && room.real.sign() == room.delta.sign().reverse() {
                    delta = delta.min((&room.real / &room.delta).abs());
                }
            }
        }
        Ok(self.variables.iter().map(|state| &state.value.real + &(&state.value.delta * &delta)).collect())
    }
}
