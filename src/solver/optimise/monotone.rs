//! The first-order test: a variable moves to a face of its box when that can only help.

use crate::interval::Regularity;
use crate::model::Relation;
use crate::solver::judge::{Judge, sides};
use crate::solver::numeric::Span;
use crate::solver::prepared::{Branch, Prepared};
use crate::solver::system::{Demand, Slopes, Values};

#[derive(Default)]
pub struct Monotonicity {
    values: Values,
    slopes: Slopes,
    /// For each variable, whether lowering it, and raising it, is harmless to every row so far.
    harmless: Vec<[bool; 2]>,
}

impl Monotonicity {
    /// Fixes each variable whose move to one end neither raises the objective nor breaks a constraint. Solutions are
    /// lost, but for each a solution at least as good is kept. Says whether the box changed.
    pub fn apply(&mut self, problem: &Prepared, judge: &mut Judge, branch: &Branch, region: &mut [Span]) -> bool {
        let system = &branch.compiled.plain;
        self.harmless.clear();
        self.harmless.extend(problem.variables.iter().zip(&*region).map(|(variable, range)| {
            let has_room = !range.is_narrow(1e-14) && (!variable.integer || range.width() > 1.0);
            [has_room && variable.domain.meeting(range.interval()).len() == 1; 2]
        }));
        let is_equation = |demand| matches!(demand, Demand::Zero | Demand::NearZero);
        for row in system.rows.iter().filter(|row| is_equation(row.demand)) {
            row.variables.iter().for_each(|&variable| self.harmless[variable] = [false; 2]);
        }
        let has_holes = !branch.open.is_empty() || branch.comparisons.iter().any(|c| c.0 == Relation::NotEqual);
        if has_holes || self.harmless.iter().all(|sides| *sides == [false; 2]) {
            return false;
        }
        self.values.over(system, region);
        self.slopes.prepare(system, &self.values.ranges);
        for row in system.rows.iter().filter(|row| !is_equation(row.demand)) {
            let continuous = self.values.grades[row.root()] >= Regularity::Continuous;
            if continuous && self.values.ranges[row.root()].hi < row.range.hi && row.demand != Demand::Objective {
                continue;
            }
            for &(variable, slope) in self.slopes.gradient(system, row) {
                if let Some([down, up]) = self.harmless.get_mut(variable) {
                    *down &= continuous && slope.lo >= 0.0;
                    *up &= continuous && slope.hi <= 0.0;
                }
            }
        }
        // A quotient may have cancelled out of the system, and taken with it the places where it has no value.
        let moves = self.harmless.iter().any(|sides| sides.contains(&true));
        if !moves || !judge.is_defined(problem, &branch.comparisons, sides(problem, region)[..].into()) {
            return false;
        }
        let mut changed = false;
        for ((range, &[down, up]), variable) in region.iter_mut().zip(&self.harmless).zip(&problem.variables) {
            // The end itself may be just outside an open or inexact bound, so its neighbours stay too.
            let (step, before) = (f64::from(variable.integer), *range);
            if down && range.lo.is_finite() {
                range.hi = range.clamp((range.lo + step).next_up().next_up());
            } else if up && range.hi.is_finite() {
                range.lo = range.clamp((range.hi - step).next_down().next_down());
            }
            changed |= *range != before;
        }
        changed
    }
}
