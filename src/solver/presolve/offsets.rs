//! Counting huge integers from an exact offset, so that a search in doubles can tell their values apart.
//!
//! Past 2^53 one box holds many neighbouring integers. [`shift`] replaces such a variable by `offset + y`, where `y`
//! is zero at one end. That alone gains nothing, since the sum is rounded again. So [`cancel`] carries the offsets up through
//! each expression in exact arithmetic, until they meet those of the other side of a comparison.
//!
//! Every rule is an identity that keeps all operands, so neither the solutions nor the points with no value change. To
//! carry offsets through one more function, add an arm to [`Splitter::split`].

use ahash::AHashMap;

use super::bounds::exact_sets;
use super::simplify::{Range, ranges};
use super::{Goal, Learnt, Replacement, Replacements};
use crate::domain::{EXACT_INTEGERS, ExactRange, ExactSet, Rational};
use crate::interval::{Binary, Interval, Unary};
use crate::model::{Formula, Graph, Node, NodeId, Problem, Variable};
use crate::solver::contract::Empty;

/// A number is huge from here on, since the sum of a few such already passes 2^53.
const HUGE: f64 = EXACT_INTEGERS / 4.0;
/// A power of a higher degree is not multiplied out.
const MAX_DEGREE: i32 = 8;
/// Nor is a product whose offset would be longer than this, since no double could hold its coefficients.
const MAX_OFFSET_BITS: u64 = 1024;

fn is_huge(value: &Rational) -> bool {
    value.enclosure().magnitude() >= HUGE
}

/// The end of a range that is nearest to zero, if all its values are huge. In a range too wide to count in doubles, that
/// still tells apart the values near this end.
fn offset_for(ExactRange { lo, hi }: ExactRange) -> Option<Rational> {
    let nearest = lo.filter(|lo| lo.value.is_positive()).or(hi.filter(|hi| hi.value.is_negative()))?;
    Some(nearest.value).filter(is_huge)
}

pub(super) fn shift(problem: &mut Problem, goal: &Goal<'_>) -> Result<Learnt, Empty> {
    let is_large = |variable: &Variable| variable.integer && !variable.domain.hull().meets(Interval::open(-HUGE, HUGE));
    let large: Vec<usize> = (0..problem.variables.len()).filter(|&at| is_large(&problem.variables[at])).collect();
    if large.is_empty() {
        return Ok(Learnt::default());
    }
    let (mut sets, mut replacements) = (exact_sets(problem, goal), Replacements::new());
    for index in large {
        let set = sets.remove(&index).unwrap_or_else(|| ExactSet::from(&problem.variables[index].domain)).integers();
        let Some(offset) = offset_for(set.hull().ok_or(Empty)?) else { continue };
        let back = ExactRange::point(-&offset);
        let counts: ExactSet = set.ranges().iter().map(|run| run + &back).collect();
        let (count, offset) =
            (problem.add_variable(Variable::new(counts.enclosure(), true)), problem.graph.rational(offset));
        replacements.push((index, Replacement::Expression(problem.graph.binary(Binary::Add, offset, count))));
    }
    Ok(replacements.into())
}

pub(super) fn cancel(problem: &mut Problem, _: &Goal<'_>) -> Result<Learnt, Empty> {
    let Problem { graph, variables, .. } = &*problem;
    let is_shifted = |id: NodeId| {
        let Node::Binary(Binary::Add, x, y) = graph.node(id) else { return false };
        let is_count = |id| matches!(graph.node(id), Node::Var(index) if variables[index].integer);
        [(x, y), (y, x)]
            .into_iter()
            .any(|(offset, count)| is_count(count) && graph.as_rational(offset).is_some_and(is_huge))
    };
    if !graph.ids().any(is_shifted) {
        return Ok(Learnt::default());
    }
    let mut splitter =
        Splitter { has_offset: graph.depending_on(is_shifted), ranges: ranges(problem), splits: AHashMap::new() };
    let (Problem { graph, formulas, objective, .. }, mut has_changed) = (problem, false);
    for formula in formulas {
        has_changed |= splitter.restate(graph, formula);
    }
    if let Some(objective) = objective.as_mut().filter(|objective| splitter.has_offset[objective.expression.index()]) {
        objective.expression = splitter.of(graph, objective.expression).joined(graph);
    }
    Ok(Learnt::restated(has_changed))
}

/// An expression as an exact number plus the rest.
#[derive(Clone)]
struct Split {
    offset: Rational,
    rest: NodeId,
}

impl Split {
    fn whole(rest: NodeId) -> Self {
        Self { offset: Rational::ZERO, rest }
    }

    fn joined(&self, graph: &mut Graph) -> NodeId {
        self.counted_from(graph, &Rational::ZERO)
    }

    /// The expression less another offset.
    fn counted_from(&self, graph: &mut Graph, origin: &Rational) -> NodeId {
        let offset = graph.rational(&self.offset - origin);
        graph.binary(Binary::Add, offset, self.rest)
    }

    fn negated(&self, graph: &mut Graph) -> Self {
        Self { offset: -&self.offset, rest: graph.unary(Unary::Neg, self.rest) }
    }

    fn scaled(&self, graph: &mut Graph, factor: &Rational) -> Self {
        let weight = graph.rational(factor.clone());
        Self { offset: &self.offset * factor, rest: graph.binary(Binary::Mul, weight, self.rest) }
    }

    /// `(a + x) * (b + y)` is `a * b + (b * x + a * y + x * y)`.
    fn times(&self, graph: &mut Graph, other: &Self) -> Option<Self> {
        if self.offset.bits() + other.offset.bits() > MAX_OFFSET_BITS
            || !is_huge(&self.offset)
            || !is_huge(&other.offset)
        {
            return None;
        }
        let (first, second) = (self.scaled(graph, &other.offset), other.scaled(graph, &self.offset));
        let (linear, both) =
            (graph.binary(Binary::Add, first.rest, second.rest), graph.binary(Binary::Mul, self.rest, other.rest));
        Some(Self { offset: first.offset, rest: graph.binary(Binary::Add, linear, both) })
    }

    /// Takes whole multiples of a divisor from the offset. Gives their number, and the expression without them.
    fn reduced(&self, graph: &mut Graph, divisor: &Rational) -> (Rational, NodeId) {
        let times = (&self.offset / divisor).floor();
        let rest = self.counted_from(graph, &(&times * divisor));
        (times, rest)
    }
}

struct Splitter {
    /// For each node of the graph as it was, whether it holds a shifted integer, and its range.
    has_offset: Vec<bool>,
    ranges: Vec<Range>,
    splits: AHashMap<NodeId, Split>,
}

impl Splitter {
    /// Leaves one offset in each comparison. Tells whether that changed any.
    fn restate(&mut self, graph: &mut Graph, formula: &mut Formula) -> bool {
        match formula {
            Formula::And(parts) | Formula::Or(parts) => {
                parts.iter_mut().map(|part| self.restate(graph, part)).filter(|&has_changed| has_changed).count() > 0
            }
            Formula::Compare(_, left, right) if self.has_offset[left.index()] || self.has_offset[right.index()] => {
                let (x, y) = (self.of(graph, *left), self.of(graph, *right));
                let sides = (x.rest, y.counted_from(graph, &x.offset));
                (std::mem::replace(left, sides.0), std::mem::replace(right, sides.1)) != sides
            }
            Formula::Compare(..) => false,
        }
    }

    fn of(&mut self, graph: &mut Graph, root: NodeId) -> Split {
        let mut pending = vec![root];
        while let Some(&id) = pending.last() {
            if let Some(operand) = graph.node(id).operands().find(|operand| !self.splits.contains_key(operand)) {
                pending.push(operand);
                continue;
            }
            let split = self.split(graph, id).unwrap_or_else(|| Split::whole(self.rebuilt(graph, id)));
            self.splits.insert(id, split);
            pending.pop();
        }
        self.splits[&root].clone()
    }

    /// A node over its restated operands.
    fn rebuilt(&self, graph: &mut Graph, id: NodeId) -> NodeId {
        match graph.node(id) {
            Node::Unary(function, x) if self.has_offset[id.index()] => {
                let x = self.splits[&x].joined(graph);
                graph.unary(function, x)
            }
            Node::Binary(function, x, y) if self.has_offset[id.index()] => {
                let [x, y] = [x, y].map(|operand| self.splits[&operand].joined(graph));
                graph.binary(function, x, y)
            }
            _ => id,
        }
    }

    /// Whether an expression is never negative, or else never positive, if one of those is plain.
    fn is_positive(&self, id: NodeId) -> Option<bool> {
        let values = self.ranges[id.index()].values;
        [(Interval::NON_NEGATIVE, true), (Interval::NON_POSITIVE, false)]
            .into_iter()
            .find_map(|(side, is_positive)| values.is_subset(side).then_some(is_positive))
    }

    /// Carries the offsets of a node's operands through it, if there is a rule for that.
    fn split(&self, graph: &mut Graph, id: NodeId) -> Option<Split> {
        let of = |operand: NodeId| &self.splits[&operand];
        let huge = |operand: NodeId| Some(of(operand)).filter(|split| is_huge(&split.offset));
        let nonzero = |graph: &Graph, operand| graph.as_rational(operand).filter(|value| !value.is_zero()).cloned();
        let quotient = |graph: &mut Graph, rounding: Unary, x: NodeId, y: NodeId| {
            let divisor = nonzero(graph, y)?;
            let (offset, rest) = huge(x)?.reduced(graph, &divisor);
            let exact = graph.binary(Binary::Div, rest, y);
            Some(Split { offset, rest: graph.unary(rounding, exact) })
        };
        Some(match graph.node(id) {
            Node::Const(_) => Split { offset: graph.as_rational(id)?.clone(), rest: graph.rational(Rational::ZERO) },
            Node::Unary(Unary::Neg, x) => of(x).negated(graph),
            Node::Unary(Unary::Abs, x) if self.is_positive(x)? => huge(x)?.clone(),
            Node::Unary(Unary::Abs, x) => huge(x)?.negated(graph),
            Node::Unary(Unary::Powi(degree @ 2..=MAX_DEGREE), x) => {
                (1..degree).try_fold(of(x).clone(), |power, _| power.times(graph, of(x)))?
            }
            Node::Unary(rounding @ (Unary::Floor | Unary::Ceiling), inner) => {
                let Node::Binary(Binary::Div, x, y) = graph.node(inner) else { return None };
                quotient(graph, rounding, x, y)?
            }
            Node::Binary(function @ (Binary::Add | Binary::Sub), x, y) => {
                let (x, y) = (of(x), of(y));
                let offset = if function == Binary::Add { &x.offset + &y.offset } else { &x.offset - &y.offset };
                Split { offset, rest: graph.binary(function, x.rest, y.rest) }
            }
            Node::Binary(Binary::Mul, x, y) => match (nonzero(graph, x), nonzero(graph, y)) {
                (Some(factor), _) => of(y).scaled(graph, &factor),
                (_, Some(factor)) => of(x).scaled(graph, &factor),
                _ => of(x).times(graph, of(y))?,
            },
            Node::Binary(Binary::Div, x, y) => {
                Split { offset: &huge(x)?.offset / &nonzero(graph, y)?, rest: graph.binary(Binary::Div, of(x).rest, y) }
            }
            Node::Binary(Binary::IntDiv, x, y) => {
                let rounding = if self.is_positive(x)? == self.is_positive(y)? { Unary::Floor } else { Unary::Ceiling };
                quotient(graph, rounding, x, y)?
            }
            Node::Binary(Binary::Mod, x, y) => {
                let divisor = nonzero(graph, y)?;
                let rest = huge(x)?.reduced(graph, &divisor).1;
                Split::whole(graph.binary(Binary::Mod, rest, y))
            }
            Node::Binary(function @ (Binary::Min | Binary::Max), x, y) => {
                let (x, y) = (huge(x)?, huge(y)?);
                let other = y.counted_from(graph, &x.offset);
                Split { offset: x.offset.clone(), rest: graph.binary(function, x.rest, other) }
            }
            _ => return None,
        })
    }
}
