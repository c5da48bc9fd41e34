//! Deciding a conjunction of comparisons, by exact algebra and by boxes in turn.
//!
//! Each is quick where the other is hopeless: algebra where sets touch or are unbounded, boxes where degrees are high,
//! variables many or functions transcendental. Neither can tell beforehand, so both get the same growing budget.

use super::algebra::{Conclusion, GiveUp, Meter, PolynomialSystem, cover};
use super::skeleton::{Atom, Component};
use crate::domain::{Domain, Rational};
use crate::interval::Interval;
use crate::model::{Formula, Problem, Variable};
use crate::solver::judge::Judge;
use crate::solver::prepared::Prepared;
use crate::solver::{Existence, Halt, Options, find_solution};

/// The budgets of the first round, which each take a few milliseconds: exact arithmetic, and boxes.
const FIRST_WORK: u64 = 2_000_000;
const FIRST_BOXES: u64 = 30;
/// Each round has this many times the budget of the one before.
const GROWTH: u64 = 3;
/// Each comparison narrows the domains this often before boxes are searched.
const NARROWING_PASSES: usize = 3;
/// A refutation by boxes blames every comparison. Up to this many are left out in turn, to learn a shorter clause.
const MAX_DELETIONS: usize = 30;

/// What is known of a component.
#[derive(Clone)]
pub enum Verdict {
    /// For each of its variables, a side of a box that holds a solution, and that solution's value if it is known.
    Solved(Vec<(Interval, Option<Rational>)>),
    /// These of its atoms have no common solution.
    Conflict(Vec<usize>),
    /// The budget of this round did not suffice.
    Postponed(u32),
    /// No budget would.
    Hopeless,
}

/// A component of a problem.
pub struct Conjunction<'a> {
    pub problem: &'a Problem,
    pub atoms: &'a [Atom],
    pub component: &'a Component,
    pub options: &'a Options,
}

impl Conjunction<'_> {
    /// Tries to decide it within the budget of a round. `is_optional` accepts the atoms that are worth not blaming.
    pub fn attempt(&self, round: u32, is_optional: impl Fn(&Atom) -> bool) -> Result<Verdict, Halt> {
        let (scale, all) = (GROWTH.saturating_pow(round), &self.component.atoms);
        let (problem, work) = (self.restricted_to(all), FIRST_WORK.saturating_mul(scale));
        let meter = || Meter::new(work, &self.options.interrupt);
        let system = PolynomialSystem::new(&problem, &meter());
        let mut may_succeed = false;
        let mut by_algebra = |attempt: u32| {
            let conclude = |system: &PolynomialSystem| {
                let limited = (attempt > 0).then(|| system.limited(&Rational::from(2).pow(attempt)));
                Ok((cover(limited.as_ref().unwrap_or(system), &system.order(attempt), &meter())?, system.is_exact))
            };
            match system.as_ref().map_err(|&reason| reason).and_then(conclude) {
                Ok((Conclusion::Conflict(places), _)) => {
                    return Some(Verdict::Conflict(places.iter().map(|&at| all[at]).collect()));
                }
                Ok((Conclusion::Solution(values), true)) => return Some(Verdict::Solved(values)),
                Ok((Conclusion::Solution(_), false)) | Err(GiveUp::TooLarge) => {}
                Err(GiveUp::Spent) => may_succeed = true,
            }
            None
        };
        if let Some(verdict) = by_algebra(0) {
            return Ok(verdict);
        }
        let (boxes, before) = (FIRST_BOXES.saturating_mul(scale), self.options.monitor.stats().boxes);
        match self.by_boxes(problem, boxes)? {
            Existence::Found(answer) => {
                return Ok(Verdict::Solved(answer.sides.into_iter().zip(answer.known).collect()));
            }
            Existence::Refuted => return self.blame(is_optional).map(Verdict::Conflict),
            Existence::Undecided => {}
        }
        let has_boxes_left = self.options.monitor.stats().boxes - before < boxes / 2;
        if let Some(verdict) = by_algebra(round + 1) {
            return Ok(verdict);
        }
        self.options.interrupt.check()?;
        Ok(if may_succeed || !has_boxes_left { Verdict::Postponed(round) } else { Verdict::Hopeless })
    }

    /// Searches boxes, from domains that are first narrowed as the store would narrow them.
    fn by_boxes(&self, mut problem: Problem, boxes: u64) -> Result<Existence, Halt> {
        let (prepared, mut judge) =
            (Prepared::new(problem.clone(), None, 0.0).within(self.options.limits()), Judge::default());
        let mut sides = vec![Interval::ENTIRE; problem.variables.len()];
        for formula in std::iter::repeat_n(&problem.formulas, NARROWING_PASSES).flatten() {
            if judge.narrow(&prepared, formula, &mut sides).is_err() {
                return Ok(Existence::Refuted);
            }
        }
        for (variable, side) in problem.variables.iter_mut().zip(sides) {
            variable.stated = Some(std::mem::replace(&mut variable.domain, side.into()));
        }
        find_solution(problem, self.options, boxes)
    }

    /// Some atoms that have no common solution, given that all of them have none.
    fn blame(&self, is_optional: impl Fn(&Atom) -> bool) -> Result<Vec<usize>, Halt> {
        let mut blamed = self.component.atoms.clone();
        for &atom in self.component.atoms.iter().filter(|&&atom| is_optional(&self.atoms[atom])).take(MAX_DELETIONS) {
            let others: Vec<usize> = blamed.iter().copied().filter(|&other| other != atom).collect();
            if let Existence::Refuted = self.by_boxes(self.restricted_to(&others), FIRST_BOXES)? {
                blamed = others;
            }
        }
        Ok(blamed)
    }

    /// The problem of some atoms, in the variables of the component.
    fn restricted_to(&self, atoms: &[usize]) -> Problem {
        let (mut part, variables) = (Problem::default(), &self.component.variables);
        part.variables
            .extend(variables.iter().map(|&at| Variable::new(Domain::entire(), self.problem.variables[at].integer)));
        let roots = atoms.iter().flat_map(|&atom| self.atoms[atom].sides);
        let copies = part
            .graph
            .copy(&self.problem.graph, roots, |graph, at| graph.var(variables.partition_point(|&own| own < at)));
        for &Atom { relation, sides: [left, right], .. } in atoms.iter().map(|&atom| &self.atoms[atom]) {
            part.require(Formula::Compare(relation, copies[&left], copies[&right]));
        }
        part
    }
}
