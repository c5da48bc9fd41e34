//! Minimising a sum whose terms share no variable, part by part. Searched together, their boxes would multiply.

use super::exact::weighted_terms;
use super::{NoOptimum, Optimum};
use crate::domain::Rational;
use crate::interval::{Binary, Interval};
use crate::model::{NodeId, Problem};
use crate::solver::parts::{Part, divide};
use crate::solver::{Answer, Options, Status};

/// An independent part, and its share of the objective.
pub struct Share {
    part: Part,
    objective: NodeId,
}

pub fn shares(problem: &Problem, objective: NodeId) -> Vec<Share> {
    let (terms, weights): (Vec<NodeId>, Vec<Rational>) =
        weighted_terms(&problem.graph, objective, None).into_iter().unzip();
    let share = |mut part: Part| {
        let graph = &mut part.problem.graph;
        let objective = part.expressions.iter().fold(graph.rational(Rational::ZERO), |sum, &(at, term)| {
            let weight = graph.rational(weights[at].clone());
            let weighted = graph.binary(Binary::Mul, weight, term);
            graph.binary(Binary::Add, sum, weighted)
        });
        Share { part, objective }
    };
    divide(problem, &terms).into_iter().map(share).collect()
}

/// The sum of the least values of the shares.
pub fn minimize(shares: &[Share], options: &Options) -> Result<Optimum, NoOptimum> {
    let tolerance = options.tolerance / shares.len() as f64;
    let (optimum, sizes) = add_up(shares, &Options { tolerance, ..options.clone() })?;
    // A tolerance is relative, so parts that cancel need a finer one.
    let size = optimum.value.lo().max(-optimum.value.hi()).max(1.0);
    if optimum.value.width() <= options.tolerance * size
        || optimum.stopped.is_some()
        || sizes <= size * shares.len() as f64
    {
        return Ok(optimum);
    }
    let (finer, _) = add_up(shares, &Options { tolerance: options.tolerance * size / sizes, ..options.clone() })?;
    Ok(if finer.value.width() < optimum.value.width() { finer } else { Optimum { stopped: finer.stopped, ..optimum } })
}

/// Also gives the sum of the sizes that the tolerance was relative to.
fn add_up(shares: &[Share], options: &Options) -> Result<(Optimum, f64), NoOptimum> {
    let variables = shares.iter().map(|share| share.part.places.len()).sum();
    let best = Answer::new(vec![Interval::EMPTY; variables], Status::Exists);
    let mut whole = Optimum { value: Interval::ZERO, exact: Some(Rational::ZERO), best, stopped: None };
    let (mut sizes, mut is_unbounded) = (0.0, false);
    for Share { part, objective } in shares {
        let Optimum { value, exact, best, stopped } =
            match super::minimize_connected(part.problem.clone(), *objective, options) {
                Ok(optimum) => optimum,
                Err(NoOptimum::Infeasible) => return Err(NoOptimum::Infeasible),
                Err(NoOptimum::Unbounded) => {
                    is_unbounded = true;
                    continue;
                }
            };
        sizes += value.lo().max(-value.hi()).max(1.0);
        whole.value = whole.value + value;
        whole.exact = whole.exact.zip(exact).map(|(sum, own)| &sum + &own);
        whole.stopped = whole.stopped.or(stopped);
        whole.best.status = if best.status == Status::Unknown { best.status } else { whole.best.status };
        for ((&place, side), known) in part.places.iter().zip(best.sides).zip(best.known) {
            (whole.best.sides[place], whole.best.known[place]) = (side, known);
        }
    }
    if is_unbounded { Err(NoOptimum::Unbounded) } else { Ok((whole, sizes)) }
}
