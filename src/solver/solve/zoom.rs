//! Looking again, in smaller units, at a cluster of boxes near zero.
//!
//! The default tolerance is absolute below 1, so roots at `1e-12` and `2e-12` share a box, although roots at 1 and 2
//! would not. Such a box is searched once more as a problem of its own, in which presolve gives the tiny variables new
//! units. That search zooms in turn. A multiple root at zero looks the same in every unit, so the work is limited, and
//! the first answer stands unless the second look tells more.

use super::Solutions;
use crate::interval::Interval;
use crate::model::Problem;
use crate::solver::evidence::Status;
use crate::solver::numeric::Span;
use crate::solver::prepared::Prepared;
use crate::solver::presolve::units::TINY_VARIABLE;
use crate::solver::search::Budget;
use crate::solver::{Answer, Options, SOLVE_TOLERANCE};

/// Each level magnifies by about the reciprocal of the tolerance.
const MAX_LEVELS: u8 = 6;
/// The work that each part of a second look may take.
const WORK: Budget = Budget(20_000_000);
/// With more answers than this, the cluster is a piece of a curve.
const MAX_ANSWERS: usize = 32;

/// The answers that take the place of one, if a closer look tells them apart, proves it unique, or refutes it.
pub fn zoom(problem: &Prepared, cluster: &Answer, level: u8, options: &Options) -> Option<Vec<Answer>> {
    let is_coarse =
        |side: &Interval| side.magnitude() < TINY_VARIABLE && side.width() > 1e3 * SOLVE_TOLERANCE * side.magnitude();
    let is_decided = matches!(cluster.status(), Status::Unique | Status::Inner);
    if is_decided || options.tolerance.is_some() || level == MAX_LEVELS || !cluster.sides.iter().any(is_coarse) {
        return None;
    }
    let mut variables = problem.variables.clone();
    for (variable, side) in variables.iter_mut().zip(&cluster.sides) {
        // Both domains get the same room, since the stated one must hold no solution that the other lacks.
        let room = if variable.is_discrete() {
            *side
        } else if is_coarse(side) {
            Span::within(2.0 * side.magnitude()).interval()
        } else {
            (Span::around(*side) + Span::within(1e3 * SOLVE_TOLERANCE * side.magnitude().max(1.0))).interval()
        };
        variable.stated = Some(variable.stated().intersection(&room.into()));
        variable.domain.clip(room);
    }
    let closer =
        Problem { graph: problem.graph.clone(), variables, formulas: problem.formulas.clone(), ..Problem::default() };
    let options = Options { threads: 1, monitor: Default::default(), ..options.clone() };
    let mut solutions = Solutions::new(closer, problem.wanted.clone(), options);
    (solutions.run.level, solutions.run.budget) = (level + 1, WORK);
    let mut found: Vec<Answer> = solutions.by_ref().take(MAX_ANSWERS + 1).collect::<Result<_, _>>().ok()?;
    if found.len() > MAX_ANSWERS || solutions.run.is_cut_short {
        return None;
    }
    // The wider domains may hold roots that belong to other answers.
    found.retain(|answer| answer.sides.iter().zip(&cluster.sides).all(|(side, own)| side.meets(*own)));
    let tells_more = match &found[..] {
        [] => true,
        all => all.iter().any(|answer| answer.status() == Status::Unique),
    };
    tells_more.then_some(found)
}
