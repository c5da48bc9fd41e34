//! A tour through all the nodes of a graph, given by each node's successor.

use super::compare_with;
use crate::interval::Binary;
use crate::model::{Formula, Graph, NodeId, Relation};
use crate::store::{Context, Failure, Outcome, Progress, Propagator, VarId};

/// Its variables are the successors of the nodes 1, 2, and so on, and they make one cycle. Another constraint must
/// say that they differ.
pub struct Tour;

impl Propagator for Tour {
    fn revise(&self, context: &mut Context, args: &[VarId]) -> Outcome<Progress> {
        args.iter().try_for_each(|&var| context.keep_between(var, 1.0, args.len() as f64))?;
        let next: Vec<_> =
            args.iter().map(|&var| context.is_fixed(var).then(|| context.hull(var).lo() as usize - 1)).collect();
        let mut is_entered = vec![false; args.len()];
        for &node in next.iter().flatten() {
            if std::mem::replace(&mut is_entered[node], true) {
                return Err(Failure::Empty);
            }
        }
        // A path that is not yet the whole tour may not close.
        for first in (0..args.len()).filter(|&node| !is_entered[node]) {
            let path = std::iter::successors(Some(first), |&node| next[node]);
            let (steps, last) = path.enumerate().last().unwrap_or((0, first));
            if steps + 1 < args.len() {
                context.remove(args[last], first as f64 + 1.0)?;
            }
        }
        let mut arcs = [vec![Vec::new(); args.len()], vec![Vec::new(); args.len()]];
        for (from, &var) in args.iter().enumerate() {
            for to in context.members(var).map(|number| number as usize - 1) {
                arcs[0][from].push(to);
                arcs[1][to].push(from);
            }
        }
        if !arcs.iter().all(|arcs| reaches_all(arcs)) {
            return Err(Failure::Empty);
        }
        Ok(if next.iter().all(Option::is_some) { Progress::Entailed } else { Progress::Unfinished })
    }

    /// No walk from the first node comes back early.
    fn export(&self, graph: &mut Graph, args: &[NodeId]) -> Option<Formula> {
        let mut at = *args.first()?;
        let mut parts = Vec::new();
        for _ in 1..args.len() {
            parts.push(compare_with(graph, at, Relation::NotEqual, 1));
            let terms: Vec<NodeId> =
                args.iter().zip(1..).map(|(&next, number)| if_equal(graph, at, number, next)).collect();
            at = terms.into_iter().reduce(|sum, term| graph.binary(Binary::Add, sum, term))?;
        }
        Some(Formula::And(parts))
    }

    fn is_slow(&self) -> bool {
        true
    }
}

/// An expression that is `then` where a whole expression equals a number, and 0 elsewhere.
fn if_equal(graph: &mut Graph, node: NodeId, number: i64, then: NodeId) -> NodeId {
    let [zero, one, number] = [0, 1, number].map(|value| graph.rational(value.into()));
    let difference = graph.binary(Binary::Sub, node, number);
    let square = graph.binary(Binary::Mul, difference, difference);
    let peak = graph.binary(Binary::Sub, one, square);
    let is_equal = graph.binary(Binary::Max, peak, zero);
    graph.binary(Binary::Mul, is_equal, then)
}

fn reaches_all(arcs: &[Vec<usize>]) -> bool {
    let (mut is_reached, mut pending) = (vec![false; arcs.len()], Vec::from_iter((!arcs.is_empty()).then_some(0)));
    while let Some(node) = pending.pop() {
        if !std::mem::replace(&mut is_reached[node], true) {
            pending.extend(&arcs[node]);
        }
    }
    !is_reached.contains(&false)
}
