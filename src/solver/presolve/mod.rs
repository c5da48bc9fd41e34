//! Rewriting a problem exactly before it is searched, and mapping the results back.
//!
//! Intervals cannot see that `x < y, y < x` has no solution, that `x^2 = (x - 2)^2` is linear, or that `s = t + r^2`
//! only names a sum. Exact reasoning can, and every front end gets the same reasoning here, so the way in which a model
//! is written matters little. Each pass may show that there is no solution, restate formulas, or replace variables by
//! expressions. The passes take turns until none learns anything.
//!
//! A pass must keep the set of solutions as it is, up to the replaced variables. In particular it must keep the points
//! at which an expression has no value, since those satisfy no comparison. So a proof about the rewritten problem is a
//! proof about the written one.
//!
//! To add a pass, write it in a file of its own and list it in [`PASSES`].

mod aliases;
mod bounds;
mod common_sum;
mod constants;
mod definitions;
mod elimination;
mod entropies;
mod expand;
mod hyperbolic;
mod known;
mod linear;
mod logarithms;
mod offsets;
mod polynomial;
mod repeated;
mod restore;
mod rewrite;
mod simplify;
mod steps;
mod substitute;
#[cfg(test)]
mod tests;
pub mod units;

pub use restore::Presolve;
use substitute::{Replacement, Replacements};

use super::Options;
use super::contract::Empty;
use super::parts::connected_variables;
use crate::model::{Formula, Node, NodeId, Problem, Relation};

/// The passes, in the order of their turns. Units come before definitions, whose margins under `relax` are tiny on
/// purpose.
const PASSES: &[Pass] = &[
    constants::run,
    simplify::run,
    bounds::run,
    aliases::run,
    offsets::shift,
    offsets::cancel,
    linear::run,
    known::solve_equations,
    known::substitute_values,
    steps::restate_comparisons,
    units::scale_variables,
    definitions::run,
    hyperbolic::run,
    logarithms::run,
    entropies::run,
    expand::run,
    elimination::run,
    repeated::run,
    steps::name_steps,
    units::scale_rows,
];
/// A round of turns costs about the size of the graph. They stop after this many nodes in all, or this many rounds if
/// that is more.
const MAX_NODE_VISITS: usize = 1_000_000;
const MIN_ROUNDS: usize = 3;
const MAX_ROUNDS: usize = 200;

type Pass = fn(&mut Problem, &Goal<'_>) -> Result<Learnt, Empty>;

/// What a pass has found. It restates formulas by itself.
#[derive(Default)]
struct Learnt {
    replacements: Replacements,
    /// Whether it restated formulas in a way that other passes may profit from.
    has_restated: bool,
}

impl From<Replacements> for Learnt {
    fn from(replacements: Replacements) -> Self {
        Self { replacements, has_restated: false }
    }
}

impl Learnt {
    fn restated(has_restated: bool) -> Self {
        Self { replacements: Replacements::new(), has_restated }
    }
}

/// What a search is after.
#[derive(Clone, Copy)]
pub enum Aim<'a> {
    /// One point, which may have to be the best.
    Point,
    /// All solutions, with a flag for each variable that is listed. They are expected to be separate points.
    Roots(&'a [bool]),
    /// The same, where they may fill a curve or a region.
    Region(&'a [bool]),
}

/// What the problem is being prepared for.
struct Goal<'a> {
    options: &'a Options,
    /// When all solutions are wanted: for each variable, whether it is listed or a listed one depends on it. None when
    /// one point is wanted.
    listed: Option<Vec<bool>>,
    expects_roots: bool,
    is_first_round: bool,
}

impl Goal<'_> {
    /// Whether equations must hold exactly, so that a pass may reason from them.
    fn has_exact_equations(&self) -> bool {
        self.options.relax == 0.0
    }

    /// For each variable, whether it may be replaced by an expression.
    ///
    /// The boxes along a curve or in a region are measured in the listed variables, so there those must stay. Where
    /// there are as many equations as unknowns, each answer is a point, whatever describes it.
    fn replaceable(&self, problem: &Problem) -> Vec<bool> {
        let Some(listed) = &self.listed else { return vec![true; problem.variables.len()] };
        let (classes, homes) = connected_variables(problem);
        let mut surplus = vec![0_isize; problem.variables.len()];
        for (formula, home) in problem.formulas.iter().zip(homes) {
            if let (Formula::Compare(Relation::Equal, ..), Some(class)) = (formula, home) {
                surplus[class] += 1;
            }
        }
        for (variable, &class) in problem.variables.iter().zip(&classes) {
            surplus[class] -= isize::from(!variable.integer);
        }
        listed
            .iter()
            .zip(classes)
            .map(|(&is_listed, class)| !is_listed || self.expects_roots && surplus[class] >= 0)
            .collect()
    }
}

/// Rewrites a problem, unless that shows it to have no solution.
pub fn presolve(mut problem: Problem, aim: Aim<'_>, options: &Options) -> Result<(Problem, Presolve), Empty> {
    let (listed, expects_roots) = match aim {
        Aim::Point => (None, false),
        Aim::Roots(listed) => (Some(listed), true),
        Aim::Region(listed) => (Some(listed), false),
    };
    problem.decompose_globals();
    if options.relax > 0.0 {
        // Propagation took the equations to be exact.
        for variable in &mut problem.variables {
            variable.domain = variable.stated().clone();
        }
    }
    let hulls = problem.variables.iter().map(|variable| variable.domain.hull()).collect();
    let mut images: Vec<NodeId> = (0..problem.variables.len()).map(|index| problem.graph.var(index)).collect();
    let mut goal = Goal { options, listed: listed.map(<[bool]>::to_vec), expects_roots, is_first_round: true };
    let rounds = (MAX_NODE_VISITS / (problem.graph.nodes().len() + 1)).clamp(MIN_ROUNDS, MAX_ROUNDS);
    let mut idle_turns = 0;
    for turn in 0..rounds * PASSES.len() {
        // After a stop, the search that follows reports it.
        if idle_turns == PASSES.len() || options.interrupt.check().is_err() {
            break;
        }
        goal.is_first_round = turn < PASSES.len();
        let Learnt { replacements, has_restated } = PASSES[turn % PASSES.len()](&mut problem, &goal)?;
        idle_turns = if has_restated || !replacements.is_empty() { 0 } else { idle_turns + 1 };
        if !replacements.is_empty() {
            substitute::apply(&mut problem, replacements, &mut images)?;
            goal.listed = listed.map(|listed| support(&problem, &images, listed));
        }
    }
    if expects_roots {
        // This comes last, because the name would be taken for a definition.
        common_sum::name(&mut problem);
        goal.listed.iter_mut().for_each(|listed| listed.resize(problem.variables.len(), false));
    }
    let presolve = Presolve::new(&problem, images, hulls, listed.zip(goal.listed));
    Ok((problem, presolve))
}

/// A problem as it is, with the way back from its answers.
pub fn unchanged(mut problem: Problem) -> (Problem, Presolve) {
    let hulls = problem.variables.iter().map(|variable| variable.domain.hull()).collect();
    let images = (0..problem.variables.len()).map(|index| problem.graph.var(index)).collect();
    let presolve = Presolve::new(&problem, images, hulls, None);
    (problem, presolve)
}

/// For each variable, whether the image of a listed one depends on it.
fn support(problem: &Problem, images: &[NodeId], listed: &[bool]) -> Vec<bool> {
    let mut is_used = vec![false; problem.variables.len()];
    let roots = images.iter().zip(listed).filter_map(|(&image, &is_listed)| is_listed.then_some(image));
    for id in problem.graph.nodes_under(roots) {
        if let Node::Var(index) = problem.graph.node(id) {
            is_used[index] = true;
        }
    }
    is_used
}
