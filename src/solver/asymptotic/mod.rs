//! Refuting boxes at a pole, or where exponentials leave the range of doubles.
//!
//! However small a box around `x = 0` is, intervals see only `0/0` in `x/|x|^3`, and past `x = 710` they see only
//! `∞ - ∞` in `exp(2x) - 3 exp(x)`. Yet both plainly run away. So the quantity that is tiny is written as `±exp(-L)`, or
//! the one that is huge as `±L`, and the formulas are evaluated in the arithmetic of `growth`, which keeps track of how
//! each value depends on `L`. `limits` finds those quantities.
//!
//! With several of them, each in turn is supposed to be the largest, and the others are that one times a ratio between
//! -1 and 1, which is bisected. This is the blow-up of a singular point. One more case has them all exactly zero. The
//! cases cover the box, and each evaluation encloses every solution of its case, so a box whose cases all fail is empty.
//!
//! To teach it how a function behaves in a limit, add an arm in `growth`. Without one, only its range is used.

mod growth;
mod limits;
#[cfg(test)]
mod tests;

use ahash::AHashMap;
use growth::{Growth, Scale, Term, image};
use limits::{Binding, Limit, Scene, Towards};

use super::contract::Empty;
use super::frontier::OpenBox;
use super::judge::{Judge, allowed, sides};
use super::numeric::Span;
use super::prepared::Prepared;
use super::system::{Comparison, Op, System};
use crate::domain::Rational;
use crate::interval::{Binary, Interval, Regularity, Unary};
use crate::model::{LinearForm, Node, NodeId};

/// A box that can still be cut is only tried at every so many levels of the search, since most tries fail.
const LEVELS_PER_TRY: u32 = 4;
/// It also needs a divisor that holds zero and is smaller than this, or an exponential beyond the second or its
/// reciprocal.
const NEAR_POLE: f64 = 1e-2;
const EXTREME: f64 = 1e100;
/// Sources are rescaled so that `L` is at least this, or its logarithm.
const LEAST_LENGTH: f64 = 32.0;
/// The range of a ratio is not cut below this width.
const FINEST_RATIO: f64 = 0.02;
/// One try evaluates at most this many nodes, or the whole graph this many times if that is more.
const MAX_NODE_VISITS: usize = 4000;
const MIN_EVALUATIONS: usize = 8;
/// What evaluating one node costs, in rough nanoseconds.
const NODE_WORK: u64 = 300;

/// Whether a box that could be cut further is worth a try, given the ranges that propagation left in its system.
pub fn is_promising(problem: &Prepared, open: &OpenBox, ranges: &[Span]) -> bool {
    let system: &System = &open.branch.compiled.plain;
    let is_near_pole = |range: Span| range.magnitude() < NEAR_POLE && range.mignitude() < 1.0 / EXTREME;
    let is_singular = |&slot: &usize| match system.ops[slot] {
        Op::Unary(Unary::Powi(..0) | Unary::Log, x) | Op::Binary(Binary::Div, _, x) => is_near_pole(ranges[x]),
        Op::Unary(Unary::Tan, x) => {
            ranges[x].width() < NEAR_POLE && Unary::Tan.regularity(ranges[x].interval()) < Regularity::Defined
        }
        Op::Binary(Binary::Pow, base, exponent) if is_near_pole(ranges[base]) => ranges[exponent].lo < NEAR_POLE,
        Op::Unary(Unary::Exp | Unary::Sinh | Unary::Cosh, _) | Op::Binary(Binary::Pow, ..) => {
            // One that underflows does harm only where nothing larger is added to it, or a huge factor may undo that.
            let is_lost = || {
                system.rows.iter().any(|row| is_underflowing(system, row.root(), ranges))
                    || open.region[..problem.variables.len()].iter().any(|range| range.magnitude() > EXTREME)
            };
            ranges[slot].mignitude() > EXTREME || ranges[slot].magnitude() < 1.0 / EXTREME && is_lost()
        }
        _ => false,
    };
    open.depth.is_multiple_of(LEVELS_PER_TRY) && system.live.iter().any(is_singular)
}

fn is_underflowing(system: &System, sum: usize, ranges: &[Span]) -> bool {
    system.operands(sum).all(|term| ranges[term].magnitude() < 1.0 / EXTREME)
}

/// Whether a box is shown to hold no solution. With an objective, its last range bounds that. Adds the cost to `work`.
pub fn is_refuted(judge: &mut Judge, problem: &Prepared, open: &OpenBox, work: &mut u64) -> bool {
    let comparisons = &open.branch.comparisons[..];
    let roots = comparisons.iter().flat_map(|&(_, left, right)| [left, right]).chain(problem.objective);
    let nodes = &problem.graph.nodes_under(roots);
    let ceiling = problem.objective.map_or(f64::INFINITY, |_| open.value().hi);
    let Ok(ranges) = judge.enclose(problem, nodes, comparisons, ceiling, &mut sides(problem, &open.region)) else {
        return true;
    };
    let scene = Scene { graph: &problem.graph, nodes, ranges };
    let allowance = (MAX_NODE_VISITS / nodes.len().max(1)).max(MIN_EVALUATIONS);
    let mut refutation = Refutation { problem, comparisons, scene, values: Vec::new(), evaluations_left: allowance };
    let is_refuted = scene.limits().iter().any(|limit| refutation.refutes(limit));
    *work += NODE_WORK * (nodes.len() * (1 + allowance - refutation.evaluations_left)) as u64;
    is_refuted
}

struct Refutation<'a> {
    problem: &'a Prepared,
    comparisons: &'a [Comparison],
    scene: Scene<'a>,
    /// By node.
    values: Vec<Growth>,
    evaluations_left: usize,
}

impl Refutation<'_> {
    fn refutes(&mut self, limit: &Limit) -> bool {
        let ranges: Vec<Interval> = limit.sources.iter().map(|source| source.range).collect();
        let least = ranges.iter().map(|&range| Span::around(range).mignitude()).fold(0.0, f64::max);
        let refutes_largest = |this: &mut Self, leader: usize, sign: Interval| {
            let size =
                (ranges[leader] * sign).intersect(Interval::POSITIVE).intersect(Interval::point(least).and_above());
            let mut ratios: Vec<_> =
                ranges.iter().map(|&range| (range / size).intersect(Interval::closed(-1.0, 1.0))).collect();
            ratios[leader] = sign;
            size.is_empty()
                || parametrise(limit.towards, size)
                    .is_some_and(|(scale, largest)| this.refutes_ratios(limit, &scale, largest, &mut ratios))
        };
        let refutes_origin = |this: &mut Self| {
            let (scale, mut ratios) = (Scale::new(Interval::point(LEAST_LENGTH)), vec![Interval::ZERO; ranges.len()]);
            this.refutes_ratios(limit, &scale, Term::constant(Interval::ZERO), &mut ratios)
        };
        (0..ranges.len())
            .all(|at| [Interval::ONE, -Interval::ONE].into_iter().all(|sign| refutes_largest(self, at, sign)))
            && (ranges.iter().any(|range| !range.contains(0.0)) || refutes_origin(self))
    }

    /// Whether no solution has sources that are these multiples of the largest.
    fn refutes_ratios(&mut self, limit: &Limit, scale: &Scale, largest: Term, ratios: &mut [Interval]) -> bool {
        let mut given = AHashMap::new();
        for (source, &ratio) in limit.sources.iter().zip(&*ratios) {
            let term = largest.scaled(ratio);
            given.extend(source.bindings.iter().map(|(id, binding)| match binding {
                Binding::Affine { offset, factor } => {
                    (*id, Growth::exactly(offset.clone()).with(Some(term.scaled(*factor))))
                }
                Binding::Reciprocal => (*id, Growth::of_term(term.reciprocal())),
            }));
        }
        let Some(outcome) = self.evaluate(scale, &given) else { return false };
        if outcome.is_err() || self.bound_factors(scale, &mut given) && self.evaluate(scale, &given) == Some(Err(Empty))
        {
            return true;
        }
        let widest = (0..ratios.len()).max_by(|&a, &b| ratios[a].width().total_cmp(&ratios[b].width())).unwrap_or(0);
        let (whole, middle) = (ratios[widest], Interval::point(ratios[widest].midpoint()));
        let is_refuted = whole.width() > FINEST_RATIO
            && [middle.and_below(), middle.and_above()].into_iter().all(|half| {
                ratios[widest] = whole.intersect(half);
                self.refutes_ratios(limit, scale, largest, ratios)
            });
        ratios[widest] = whole;
        is_refuted
    }

    /// Evaluates every node, with some values given, and checks the comparisons. None if the budget is spent.
    fn evaluate(&mut self, scale: &Scale, given: &AHashMap<NodeId, Growth>) -> Option<Result<(), Empty>> {
        let Scene { graph, nodes, ranges } = self.scene;
        self.evaluations_left = self.evaluations_left.checked_sub(1).filter(|_| !self.problem.limits.is_stopped())?;
        let values = &mut self.values;
        values.resize(ranges.len(), Growth::within(Interval::ENTIRE));
        for &id in nodes {
            let value = given.get(&id).cloned().unwrap_or_else(|| match graph.node(id) {
                Node::Unary(function, x) => scale.unary(function, &values[x.index()]),
                Node::Binary(function, x, y) => scale.binary(function, &values[x.index()], &values[y.index()]),
                Node::Var(_) | Node::Const(_) => {
                    let exact = graph
                        .as_rational(id)
                        .cloned()
                        .or_else(|| Rational::from_double(ranges[id.index()].as_point()?));
                    exact.map_or(Growth::within(ranges[id.index()]), Growth::exactly)
                }
            });
            // These ranges also hold the objective below its ceiling.
            values[id.index()] = scale.settle(value, ranges[id.index()]);
            if values[id.index()].range.is_empty() {
                return Some(Err(Empty));
            }
        }
        let may_hold = |&(relation, left, right): &Comparison| {
            let difference = scale.binary(Binary::Sub, &values[left.index()], &values[right.index()]).range;
            allowed(relation, self.problem.slack)
                .map_or(difference != Interval::ZERO, |allowed| difference.meets(allowed))
        };
        Some(if self.comparisons.iter().all(may_hold) { Ok(()) } else { Err(Empty) })
    }

    /// Where a bounded product has a huge factor, the other is tiny, as the amplitude of an exponential that fits some
    /// data is. A huge amplitude is limited likewise. Gives each such factor the least rate that follows, and says whether there was one.
    fn bound_factors(&self, scale: &Scale, given: &mut AHashMap<NodeId, Growth>) -> bool {
        let Scene { graph, nodes, ranges } = self.scene;
        let mut bounds = AHashMap::<NodeId, Term>::new();
        for &id in nodes.iter().filter(|id| ranges[id.index()].is_bounded()) {
            let whole = |operand: NodeId| scale.whole(&self.values[operand.index()]);
            let (factor, other) = match graph.node(id) {
                Node::Binary(Binary::Mul, x, y) if self.values[x.index()].term.is_none() => (x, whole(y)),
                Node::Binary(Binary::Mul, x, y) if self.values[y.index()].term.is_none() => (y, whole(x)),
                Node::Binary(Binary::Div, x, y) if self.values[x.index()].term.is_none() => (x, whole(y).reciprocal()),
                _ => continue,
            };
            let is_huge = other.rate.hi() < 0.0 && ranges[factor.index()].magnitude() > EXTREME;
            if other.rate.lo() <= 0.0 && !is_huge || other.coefficient.contains(0.0) {
                continue;
            }
            let LinearForm { terms, constant } = LinearForm::of(graph, factor);
            let (atom, weight) = match &terms[..] {
                [(atom, weight)] if constant.is_zero() && !weight.is_zero() => (*atom, weight.enclosure()),
                _ => (factor, Interval::ONE),
            };
            let bound = other.reciprocal().scaled(ranges[id.index()] / weight);
            let kept = bounds.entry(atom).or_insert(bound);
            *kept = if bound.rate.hi() < kept.rate.hi() { bound } else { *kept };
        }
        given.extend(bounds.iter().map(|(&id, &term)| (id, Growth::of_term(term))));
        !bounds.is_empty()
    }
}

/// The range of `L`, and the largest source as a term, given the positive range of its size. The unit is a power of
/// two, which costs no rounding.
fn parametrise(towards: Towards, size: Interval) -> Option<(Scale, Term)> {
    let power_of_two_below = |x: f64| x.is_normal().then(|| Interval::point(f64::from_bits(x.to_bits() >> 52 << 52)));
    Some(match towards {
        Towards::Zero => {
            let unit = power_of_two_below((2.0 * LEAST_LENGTH * size.hi()).max(1.0))?;
            (Scale::new(-image(Unary::Log, size / unit)), Term { rate: -Interval::ONE, ..Term::constant(unit) })
        }
        Towards::Infinity => {
            let unit = power_of_two_below((size.lo() / LEAST_LENGTH).min(1.0))?;
            (Scale::new(size / unit), Term { degree: Interval::ONE, ..Term::constant(unit) })
        }
    })
}
