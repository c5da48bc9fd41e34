//! What a paving must know of the variables that are no axis, before it may call a box inner.
//!
//! A part of the problem that shares no variable with the axes is the same above every cell. It is solved once and
//! taken out. If it cannot be shown to have a solution, or the problem has a doubt, no box may be inner.

use super::Axis;
use crate::domain::Rational;
use crate::interval::Interval;
use crate::model::{Formula, Node, NodeId, Problem, Relation};
use crate::solver::{Existence, Halt, Options, Status, divide, find_solution};
use crate::space::{Effort, Trouble};

/// The boxes that the proof of one independent part may take. The paving goes on without it, so it should be brief.
const MAX_PROOF_BOXES: u64 = 2000;
/// The room that a hidden variable gets on each side: a share of its width, and of its size in case it has no width.
const ROOM_BY_WIDTH: f64 = 1.0 / 16.0;
const ROOM_BY_SIZE: f64 = 1e-9;

/// Rewrites a problem without globals so that the inner boxes of its formulas are those of the whole.
pub fn prepare(problem: &mut Problem, axes: &[Axis], effort: &Effort) -> Result<(), Trouble> {
    let measured: Vec<NodeId> = axes.iter().map(|axis| axis.value).collect();
    if !remove_independent_parts(problem, &measured, effort)? || !problem.doubts.is_empty() {
        // No cell can meet this comparison throughout, and none can be ruled out by it.
        let (unsure, zero) =
            (problem.graph.enclosed(Interval::closed(-1.0, 1.0)), problem.graph.rational(Rational::ZERO));
        problem.require(Formula::Compare(Relation::Less, unsure, zero));
    }
    // A proof needs room around a solution, and the bounds that propagation found leave none.
    for (index, variable) in problem.variables.iter_mut().enumerate() {
        let hull = variable.domain.hull();
        if hull.is_bounded() && measured.iter().all(|&value| problem.graph.node(value) != Node::Var(index)) {
            let room = ROOM_BY_WIDTH * hull.width() + ROOM_BY_SIZE * hull.magnitude().max(ROOM_BY_SIZE);
            variable.domain = variable.stated().intersection(&(hull + Interval::closed(-room, room)).into());
        }
    }
    Ok(())
}

/// Drops the formulas that share no variable with what is measured. False if they were neither solved nor refuted.
fn remove_independent_parts(problem: &mut Problem, measured: &[NodeId], effort: &Effort) -> Result<bool, Trouble> {
    let options = Options { interrupt: effort.interrupt.clone(), memory: effort.memory, ..Options::default() };
    let (mut is_apart, mut is_proven) = (vec![false; problem.variables.len()], true);
    for part in divide(problem, measured) {
        if !part.expressions.is_empty() || part.problem.formulas.is_empty() {
            continue;
        }
        // A variable with one value may be in the formulas of any part.
        part.places.iter().for_each(|&index| is_apart[index] = problem.variables[index].domain.as_point().is_none());
        match find_solution(part.problem, &options, MAX_PROOF_BOXES) {
            Ok(Existence::Found(answer)) => is_proven &= answer.status() != Status::Unknown,
            Ok(Existence::Refuted) => problem.require(Formula::Or(Vec::new())),
            Err(Halt::Stopped(stop)) => return Err(stop.into()),
            Ok(Existence::Undecided) | Err(_) => is_proven = false,
        }
    }
    let mut reads_apart: Vec<bool> = Vec::with_capacity(problem.graph.nodes().len());
    for &node in problem.graph.nodes() {
        reads_apart.push(match node {
            Node::Var(index) => is_apart[index],
            _ => node.operands().any(|operand| reads_apart[operand.index()]),
        });
    }
    problem.formulas.retain(|formula| {
        let mut is_apart = false;
        formula.for_each_comparison(&mut |_, left, right| {
            is_apart |= reads_apart[left.index()] || reads_apart[right.index()]
        });
        !is_apart
    });
    Ok(is_proven)
}
