//! The exact optimum of a problem of choices, by clause learning.
//!
//! Branch and bound on boxes forgets why a branch failed, and on a schedule it fails for the same reason a million
//! times. Where a problem is linear in whole numbers and has disjunctions or resources, `encode` states it for an
//! `engine` that learns a clause from each failure. That works in integers alone, so its bounds are exact. Its best
//! point is confirmed once more on the formulas as they were written.

mod encode;
mod engine;
mod machines;
#[cfg(test)]
mod tests;

use encode::{Encoding, encode};
use engine::{Minimiser, Outcome, View};

use super::evidence::{Evidence, Witness};
use super::judge::{Judge, Place, Truth};
use super::numeric::Span;
use super::prepared::Prepared;
use super::search::{Budget, Progress};
use super::{Answer, Halt, NoOptimum, Optimum, Options};
use crate::domain::Rational;
use crate::interval::Interval;
use crate::model::{Formula, Global, NodeId, Problem, Relation};

/// With fewer disjunctions, a linear relaxation is worth more than learning.
const MIN_CHOICES: usize = 8;
/// The work between two looks at the interrupt and the memory.
const SLICE: u64 = 1_000_000;

/// A search for the least cost by clause learning.
pub struct LearningSearch {
    problem: Prepared,
    minimiser: Minimiser,
    variables: Vec<(View, Rational)>,
    objective: View,
    step: Rational,
    offset: Rational,
    pub options: Options,
}

impl LearningSearch {
    /// None unless the problem suits it. Of the global constraints it may have only resources.
    pub fn new(problem: &Problem, cost: NodeId, options: &Options) -> Option<Self> {
        let mut choices = problem.globals.len() * MIN_CHOICES;
        problem.formulas.iter().for_each(|formula| choices += count_choices(formula));
        (choices >= MIN_CHOICES).then(|| Self::of_any_size(problem, cost, options))?
    }

    fn of_any_size(problem: &Problem, cost: NodeId, options: &Options) -> Option<Self> {
        let Encoding { engine, variables, objective, step, offset } = encode(problem, cost, options.relax)?;
        let problem = Prepared::new(problem.clone(), Some(cost), options.relax);
        Some(Self {
            problem,
            minimiser: Minimiser::new(engine, objective),
            variables,
            objective,
            step,
            offset,
            options: options.clone(),
        })
    }

    pub fn run(&mut self, Budget(budget): Budget) -> Result<Progress, Halt> {
        for _ in 0..budget.div_ceil(SLICE) {
            self.options.interrupt.check()?;
            self.options.spare_memory(self.bytes())?;
            let conflicts = self.minimiser.conflicts();
            let outcome = self.minimiser.run(SLICE, self.options.memory);
            self.options.monitor.stats().boxes += self.minimiser.conflicts() - conflicts;
            if outcome == Outcome::Finished {
                return Ok(Progress::Finished);
            }
        }
        Ok(Progress::Paused)
    }

    pub fn bytes(&self) -> usize {
        self.minimiser.bytes()
    }

    fn cost(&self, objective: i32) -> Rational {
        &self.offset + &(&self.step * &i64::from(objective).into())
    }

    /// Holds the least cost, if there is a solution.
    pub fn bounds(&self) -> Span {
        let best = self.minimiser.best(self.objective).map_or(f64::INFINITY, |best| self.cost(best).enclosure().hi());
        Span::new(self.cost(self.minimiser.floor()).enclosure().lo(), best)
    }

    /// What the search has shown, after it has finished or was halted.
    pub fn conclude(self, stopped: Option<Halt>) -> Result<Optimum, NoOptimum> {
        let value = |(view, step): &(View, Rational)| Some(step * &i64::from(self.minimiser.best(*view)?).into());
        let best = self.minimiser.best(self.objective);
        if best.is_none() && stopped.is_none() {
            return Err(NoOptimum::Infeasible);
        }
        let point = best.and_then(|_| self.variables.iter().map(value).collect()).map(Witness::at);
        let is_solution = |Witness { sides, known }: &Witness| {
            Judge::default().all(&self.problem, Place { sides, known, granted: &[] }) == Truth::True
        };
        let bounds = self.bounds();
        Ok(match point.filter(is_solution) {
            Some(witness) => {
                let exact = best.filter(|&best| best == self.minimiser.floor()).map(|best| self.cost(best));
                Optimum {
                    value: exact.as_ref().map_or(bounds.interval(), Rational::enclosure),
                    exact,
                    best: Answer::of_witness(witness),
                    stopped,
                }
            }
            None => {
                let sides = self.problem.variables.iter().map(|variable| variable.domain.hull()).collect();
                let value = Interval::closed(bounds.lo, f64::INFINITY);
                Optimum { value, exact: None, best: Answer::new(sides, Evidence::Unrefuted), stopped }
            }
        })
    }
}

/// The problem with only its resources kept whole, if it has some and suits the engine as it stands. Presolve would turn
/// them into formulas that are not linear.
pub fn with_whole_resources(problem: &Problem, options: &Options) -> Option<Problem> {
    let is_resource = |global: &Global| matches!(global, Global::Cumulative { .. });
    let mut problem = (options.relax == 0.0 && problem.globals.iter().any(is_resource)).then(|| problem.clone())?;
    let resources = problem.globals.extract_if(.., |global| is_resource(global)).collect();
    problem.decompose_globals();
    problem.globals = resources;
    encode(&problem, problem.objective?.expression, 0.0).map(|_| problem)
}

fn count_choices(formula: &Formula) -> usize {
    match formula {
        &Formula::Compare(relation, ..) => usize::from(relation == Relation::NotEqual),
        Formula::And(parts) => parts.iter().map(count_choices).sum(),
        Formula::Or(parts) => parts.len().saturating_sub(1) + parts.iter().map(count_choices).sum::<usize>(),
    }
}
