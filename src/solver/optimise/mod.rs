//! The global optimum of a problem.
//!
//! The problem is presolved, and a maximum is turned into the minimum of a *cost*. `shares` divides that among the
//! independent parts. A linear part goes to clause learning if it is full of choices, and else to the rational simplex
//! method of `exact`. Any other goes to `branch_and_bound`. Finding one solution is the same search with a cost of zero.

mod branch_and_bound;
mod conclude;
mod curvature;
mod exact;
mod expansion;
mod fit;
mod lagrangian;
mod local;
mod minimiser;
mod monotone;
mod programme;
mod shares;
mod visit;

pub use branch_and_bound::BranchAndBound;
use branch_and_bound::FINEST;
use exact::Exact;
use minimiser::Minimiser;
use shares::Shares;
pub use visit::Incumbent;

use super::answer::widened;
use super::evidence::{Evidence, Status, Witness};
use super::learning::{self, LearningSearch};
use super::numeric::Span;
use super::parts::divide;
use super::prepared::Prepared;
use super::presolve::{Aim, presolve, unchanged, units};
use super::search::{Budget, Search};
use super::{Answer, Halt, MINIMIZE_TOLERANCE, Options};
use crate::domain::Rational;
use crate::interval::Interval;
use crate::model::{NodeId, Problem, Sense, Variable};
use crate::support::pool::WorkerPool;

/// The box around a best point reaches at most this far, whatever the tolerance.
const WIDEST_MARGIN: f64 = 1e-2;

/// What is known of an optimum.
#[derive(Clone, Debug, PartialEq)]
pub struct Optimum {
    /// Holds the best value, or the limit that values approach.
    pub value: Interval,
    /// That value, if it is known exactly.
    pub exact: Option<Rational>,
    /// A box around a best point. Unless its status is `Unknown`, it is proven to hold a solution.
    pub best: Answer,
    /// Why the search ended before `value` was narrow, if it was stopped.
    pub stopped: Option<Halt>,
}

impl Optimum {
    /// Whether the search ended by itself with a value that is still wider than the tolerance. That happens when the
    /// constraints or the objective can be neither bounded nor proven near some point.
    pub fn falls_short(&self, options: &Options) -> bool {
        let tolerance = options.tolerance.unwrap_or(MINIMIZE_TOLERANCE);
        self.stopped.is_none()
            && self.exact.is_none()
            && !Span::around(self.value).is_narrow(2.0 * tolerance.max(FINEST))
    }
}

/// Why there is no optimum.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum NoOptimum {
    /// The constraints have no solution.
    #[error("the constraints have no solution")]
    Infeasible,
    /// The objective falls without limit, or beyond what doubles can bound.
    #[error("the objective is unbounded, or its optimum lies beyond 1e100")]
    Unbounded,
}

/// Encloses the best value of a problem's objective over its solutions. With no objective, every solution is worth zero.
pub fn optimize(problem: Problem, options: &Options) -> Result<Optimum, NoOptimum> {
    let (mut problem, presolve) = match learning::with_whole_resources(&problem, options) {
        Some(problem) => unchanged(problem),
        None => presolve(problem, Aim::Point, options).map_err(|_| NoOptimum::Infeasible)?,
    };
    let (sense, cost) = match problem.objective.take() {
        Some(objective) => (objective.sense, objective.cost(&mut problem.graph)),
        None => (Sense::Minimize, problem.graph.rational(Rational::ZERO)),
    };
    // The default tolerance is absolute below 1, which would accept any point of a tiny objective.
    let unit =
        options.tolerance.is_none().then(|| units::unit_of_cost(&problem, cost)).flatten().unwrap_or(Rational::ONE);
    let cost = units::times(&mut problem.graph, &unit.recip(), cost);
    let worth = if sense == Sense::Minimize { unit } else { -&unit };
    let shares = Shares::new(problem, cost, worth.enclosure());
    let outcome = shares.minimize(options.tolerance.unwrap_or(MINIMIZE_TOLERANCE), options);
    options.monitor.stats().gap = None;
    let Optimum { value, exact, mut best, stopped } = outcome?;
    // Presolve may have left one point, but a best point is never claimed to be the only one.
    if best.status() == Status::Unique {
        best.evidence = Evidence::Witness(Witness { sides: best.sides.clone(), known: best.known.clone() });
    }
    let exact = exact.map(|exact| &exact * &worth);
    let (value, mut best) =
        (exact.as_ref().map_or(value * worth.enclosure(), Rational::enclosure), presolve.restore(best));
    if exact.is_none() && best.status() != Status::Unknown {
        // The proven point has a value in the enclosure, which is far narrower than the image of its box.
        presolve.objective_variables.iter().for_each(|&at| best.sides[at] = best.sides[at].intersect(value));
    }
    Ok(Optimum { value, exact, best, stopped })
}

/// How the minimisation of a connected problem begins.
enum Start {
    Decided(Result<Optimum, NoOptimum>),
    Search(Minimiser),
}

fn start(mut problem: Problem, cost: NodeId, tolerance: f64, options: &Options) -> Start {
    if let Some(search) = LearningSearch::new(&problem, cost, options) {
        return Start::Search(Minimiser::Clauses(Box::new(search)));
    }
    problem.decompose_globals();
    // Whole numbers alone are the easy case for intervals, and the hard one for the simplex method.
    let is_whole = problem.whole_nodes()[cost.index()];
    let is_discrete = is_whole && problem.variables.iter().all(|variable| variable.integer);
    let seed = match (!is_discrete)
        .then(|| exact::minimize(&problem, cost, options.relax, &options.interrupt))
        .flatten()
    {
        Some(Exact::Infeasible) => return Start::Decided(Err(NoOptimum::Infeasible)),
        Some(Exact::Unbounded) => return Start::Decided(Err(NoOptimum::Unbounded)),
        Some(Exact::Least { value, point, is_attained }) => {
            let best =
                if is_attained { Answer::of_witness(Witness::at(point)) } else { near(point, &problem, tolerance) };
            return Start::Decided(Ok(Optimum { value: value.enclosure(), exact: Some(value), best, stopped: None }));
        }
        Some(Exact::Feasible(point)) => Some(Witness::at(point)),
        None => None,
    };
    let mut search =
        BranchAndBound::new(Prepared::new(problem, Some(cost), options.relax), is_whole, tolerance, options);
    seed.into_iter().for_each(|witness| search.offer(witness));
    Start::Search(Minimiser::Boxes(Box::new(search)))
}

/// A box around a point that solutions only approach.
fn near(limit: Vec<Rational>, problem: &Problem, tolerance: f64) -> Answer {
    let side = |(value, variable): (&Rational, &Variable)| {
        widened(value.enclosure(), tolerance.min(WIDEST_MARGIN) / 2.0).intersect(variable.stated().hull())
    };
    Answer::new(limit.iter().zip(&problem.variables).map(side).collect(), Evidence::Limit(limit))
}

/// Whether a problem has a solution.
pub enum Existence {
    /// This small box holds one.
    Found(Answer),
    /// It has none.
    Refuted,
    /// None was shown, and not all could be ruled out.
    Undecided,
}

/// Looks for one solution, in at most `max_boxes` boxes of each independent part. An objective plays no part.
pub fn find_solution(problem: Problem, options: &Options, max_boxes: u64) -> Result<Existence, Halt> {
    let options = &Options { relax: 0.0, ..options.clone() };
    let Ok((problem, presolve)) = presolve(Problem { objective: None, ..problem }, Aim::Point, options) else {
        return Ok(Existence::Refuted);
    };
    let (mut found, mut is_undecided) = (Vec::new(), false);
    for part in divide(&problem, &[]) {
        match find_connected(part.problem, options, max_boxes)? {
            Existence::Found(answer) => found.push((part.places, answer)),
            Existence::Refuted => return Ok(Existence::Refuted),
            Existence::Undecided => is_undecided = true,
        }
    }
    let parts = found.iter().map(|(places, answer)| (&places[..], answer));
    let whole = (!is_undecided).then(|| presolve.restore(Answer::product(problem.variables.len(), parts)));
    Ok(whole.filter(|answer| answer.status() != Status::Unknown).map_or(Existence::Undecided, Existence::Found))
}

/// [`find_solution`] for a problem that is presolved and connected.
pub(super) fn find_connected(mut problem: Problem, options: &Options, max_boxes: u64) -> Result<Existence, Halt> {
    let zero = problem.graph.rational(Rational::ZERO);
    match exact::minimize(&problem, zero, 0.0, &options.interrupt) {
        Some(Exact::Infeasible) => return Ok(Existence::Refuted),
        Some(Exact::Least { point, is_attained: true, .. } | Exact::Feasible(point)) => {
            return Ok(Existence::Found(Answer::of_witness(Witness::at(point))));
        }
        _ => {}
    }
    let mut search = BranchAndBound::new(Prepared::new(problem, Some(zero), 0.0), true, MINIMIZE_TOLERANCE, options);
    search.limit_boxes(max_boxes);
    search.run(&mut WorkerPool::new(), Budget(u64::MAX))?;
    Ok(search.existence())
}
