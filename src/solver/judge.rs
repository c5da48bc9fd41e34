//! Judging the formulas as they were written, with tight intervals and exact fractions.
//!
//! This is slower than a compiled system, but it knows strict comparisons, open ends, disequations, disjunctions, and
//! where an expression has no value. Every claim of the search passes through here.

use std::convert::Infallible;

use super::contract::Empty;
use super::numeric::Span;
use super::prepared::Prepared;
use super::system::Comparison;
use crate::domain::{EXACT_INTEGERS, Rational};
use crate::interval::{Binary, Interval, Regularity, Unary};
use crate::model::rules::{Ranges, backward};
use crate::model::{Exactly, Formula, Node, NodeId, Relation, Step};

/// After an interrupt, a problem of more nodes than this is judged no further. A smaller one still is, so that the
/// answers found so far can be finished.
const LARGE_GRAPH: usize = 2048;

/// What holds throughout a box. A conjunction takes the least, and a disjunction the greatest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Truth {
    False,
    Unknown,
    True,
}

/// The points to judge: a box, in which some variables may be known exactly.
#[derive(Clone, Copy)]
pub struct Place<'a> {
    pub sides: &'a [Interval],
    /// Empty, or an entry for each variable.
    pub known: &'a [Option<Rational>],
    /// The sides of some equations, sorted. Each is taken to hold wherever its sides have values.
    pub granted: &'a [(NodeId, NodeId)],
}

impl<'a> From<&'a [Interval]> for Place<'a> {
    fn from(sides: &'a [Interval]) -> Self {
        Self { sides, known: &[], granted: &[] }
    }
}

/// Scratch space for the values of a problem's nodes.
#[derive(Default)]
pub struct Judge {
    values: Vec<Interval>,
    exact: Vec<Option<Rational>>,
}

/// The part of a box within the hulls of the domains, with their open ends.
pub fn sides(problem: &Prepared, region: &[Span]) -> Vec<Interval> {
    let side = |(range, variable): (&Span, &crate::model::Variable)| {
        let pieces = variable.domain.meeting(range.interval());
        pieces.first().zip(pieces.last()).map_or(Interval::EMPTY, |(a, b)| a.hull(*b).intersect(range.interval()))
    };
    region.iter().zip(&problem.variables).map(side).collect()
}

impl Judge {
    /// Evaluates two expressions, and says whether both have values everywhere.
    fn evaluate(&mut self, problem: &Prepared, left: NodeId, right: NodeId, place: Place<'_>) -> bool {
        self.evaluate_nodes(problem, problem.tape(left, right), place)
    }

    /// The same for a list of nodes, operands first.
    fn evaluate_nodes(&mut self, problem: &Prepared, nodes: &[NodeId], place: Place<'_>) -> bool {
        let graph = &problem.graph;
        self.values.resize(graph.nodes().len(), Interval::EMPTY);
        self.exact.resize(graph.nodes().len(), None);
        let mut defined = true;
        for &id in nodes {
            let node = graph.node(id);
            let exact = if place.known.is_empty() { Exactly::Unknown } else { self.exactly(problem, node, place) };
            let value = |operand: NodeId| self.values[operand.index()];
            let (range, grade) = match (&exact, node) {
                (Exactly::Value(value), _) => (value.enclosure(), Regularity::Defined),
                (Exactly::Undefined, _) => (Interval::EMPTY, Regularity::Partial),
                (_, Node::Var(index)) => (place.sides[index], Regularity::Defined),
                (_, Node::Const(id)) => (graph.constant(id).enclosure, Regularity::Defined),
                (_, Node::Unary(function, x)) => {
                    (function.forward_hull(value(x)).interval, function.regularity(value(x)))
                }
                (_, Node::Binary(function, x, y)) => {
                    (function.forward_hull(value(x), value(y)).interval, function.regularity(value(x), value(y)))
                }
            };
            defined &= grade >= Regularity::Defined && !range.is_empty();
            self.values[id.index()] = range;
            self.exact[id.index()] = if let Exactly::Value(value) = exact { Some(value) } else { None };
        }
        defined
    }

    fn exactly(&self, problem: &Prepared, node: Node, place: Place<'_>) -> Exactly {
        let exact = |operand: NodeId| self.exact[operand.index()].as_ref();
        let outcome = match node {
            Node::Var(index) => place.known[index].clone().map(Exactly::Value),
            Node::Const(id) => problem.graph.constant(id).exact.clone().map(Exactly::Value),
            Node::Unary(function, x) => exact(x).map(|x| Exactly::unary(function, x)),
            Node::Binary(function, x, y) => exact(x).zip(exact(y)).map(|(x, y)| Exactly::binary(function, x, y)),
        };
        outcome.unwrap_or(Exactly::Unknown)
    }

    /// The range of the objective, and whether it has a value everywhere.
    pub fn objective(&mut self, problem: &Prepared, place: Place<'_>) -> (Interval, bool) {
        problem.objective.map_or((Interval::ZERO, true), |objective| {
            let defined = self.evaluate(problem, objective, objective, place);
            (self.values[objective.index()], defined)
        })
    }

    /// Whether the objective and the sides of some comparisons have values everywhere.
    pub fn is_defined(&mut self, problem: &Prepared, comparisons: &[Comparison], place: Place<'_>) -> bool {
        self.objective(problem, place).1
            && comparisons
                .iter()
                .all(|&(_, left, right)| !gives_up(problem) && self.evaluate(problem, left, right, place))
    }

    /// Whether all the problem's formulas hold.
    pub fn all(&mut self, problem: &Prepared, place: Place<'_>) -> Truth {
        self.conjunction(problem, &problem.formulas, place)
    }

    fn conjunction(&mut self, problem: &Prepared, formulas: &[Formula], place: Place<'_>) -> Truth {
        let mut least = Truth::True;
        for formula in formulas {
            least = least.min(self.truth(problem, formula, place));
            if least == Truth::False {
                break;
            }
        }
        least
    }

    pub fn truth(&mut self, problem: &Prepared, formula: &Formula, place: Place<'_>) -> Truth {
        match formula {
            Formula::Compare(..) if gives_up(problem) => Truth::Unknown,
            &Formula::Compare(relation, left, right) => self.compare(problem, (relation, left, right), place),
            Formula::And(parts) => self.conjunction(problem, parts, place),
            Formula::Or(parts) => {
                parts.iter().map(|part| self.truth(problem, part, place)).max().unwrap_or(Truth::False)
            }
        }
    }

    fn compare(&mut self, problem: &Prepared, comparison: Comparison, place: Place<'_>) -> Truth {
        let (relation, left, right) = comparison;
        let defined = self.evaluate(problem, left, right, place);
        let difference = match (&self.exact[left.index()], &self.exact[right.index()]) {
            (Some(left), Some(right)) => (left - right).enclosure(),
            _ if left == right && !self.values[left.index()].is_empty() => Interval::ZERO,
            _ => self.values[left.index()] - self.values[right.index()],
        };
        let (sometimes, always) = match allowed(relation, problem.slack) {
            Some(allowed) => (difference.meets(allowed), difference.is_subset(allowed)),
            None => (!difference.is_subset(Interval::ZERO), !difference.contains(0.0)),
        };
        if !sometimes {
            Truth::False
        } else if defined
            && (always || (relation == Relation::Equal && place.granted.binary_search(&(left, right)).is_ok()))
        {
            Truth::True
        } else {
            Truth::Unknown
        }
    }

    /// The comparisons that every solution in a box must satisfy.
    pub fn forced(&mut self, problem: &Prepared, place: Place<'_>) -> Vec<Comparison> {
        let mut pending: Vec<&Formula> = problem.formulas.iter().collect();
        let mut forced = Vec::new();
        while let Some(formula) = pending.pop() {
            match formula {
                &Formula::Compare(relation, left, right) => forced.push((relation, left, right)),
                Formula::And(parts) => pending.extend(parts),
                Formula::Or(parts) => {
                    let mut possible = parts.iter().filter(|part| self.truth(problem, part, place) != Truth::False);
                    if let (Some(only), None) = (possible.next(), possible.next()) {
                        pending.push(only);
                    }
                }
            }
        }
        forced
    }

    /// Narrows a box by a formula. A disjunction gives the hull of what its parts allow.
    pub fn narrow(&mut self, problem: &Prepared, formula: &Formula, sides: &mut [Interval]) -> Result<(), Empty> {
        match formula {
            &Formula::Compare(relation, left, right) => self.revise(problem, (relation, left, right), sides),
            Formula::And(parts) => parts.iter().try_for_each(|part| self.narrow(problem, part, sides)),
            Formula::Or(parts) => self.narrow_by_any(problem, parts, sides).map(drop),
        }
    }

    /// Narrows a box by a disjunction, and says which of its parts can still hold.
    pub fn narrow_by_any(
        &mut self,
        problem: &Prepared,
        parts: &[Formula],
        sides: &mut [Interval],
    ) -> Result<Vec<bool>, Empty> {
        let mut hull = vec![Interval::EMPTY; sides.len()];
        let mut possible = vec![false; parts.len()];
        for (part, possible) in parts.iter().zip(&mut possible) {
            let mut own = sides.to_vec();
            *possible = self.narrow(problem, part, &mut own).is_ok();
            if *possible {
                hull.iter_mut().zip(own).for_each(|(hull, own)| *hull = hull.hull(own));
            }
        }
        sides.copy_from_slice(&hull);
        if possible.contains(&true) { Ok(possible) } else { Err(Empty) }
    }

    /// Moves the ends of an integer past a value that a disequation forbids, once the other variables are fixed. Says
    /// whether one moved.
    pub fn exclude(
        &mut self,
        problem: &Prepared,
        disequation: Comparison,
        sides: &mut [Interval],
    ) -> Result<bool, Empty> {
        let variables =
            problem.tape(disequation.1, disequation.2).iter().filter_map(|&id| match problem.graph.node(id) {
                Node::Var(at) => Some(at),
                _ => None,
            });
        let mut open = variables.filter(|&at| sides[at].as_point().is_none());
        let at = match (open.next(), open.next()) {
            (None, _) if self.compare(problem, disequation, Place::from(&*sides)) == Truth::False => return Err(Empty),
            (Some(at), None) if problem.variables[at].integer => at,
            _ => return Ok(false),
        };
        let (before, mut left) = (sides[at], sides[at]);
        let ends = [
            (before.lo(), Interval::open(before.lo(), f64::INFINITY)),
            (before.hi(), Interval::open(f64::NEG_INFINITY, before.hi())),
        ];
        for (end, beyond) in ends.into_iter().filter(|(end, _)| end.abs() < EXACT_INTEGERS) {
            sides[at] = Interval::point(end);
            if self.compare(problem, disequation, Place::from(&*sides)) == Truth::False {
                left = left.intersect(beyond).whole_numbers();
            }
        }
        sides[at] = left;
        if left.is_empty() { Err(Empty) } else { Ok(left != before) }
    }

    /// Forward-backward revision of one comparison.
    pub fn revise(&mut self, problem: &Prepared, comparison: Comparison, sides: &mut [Interval]) -> Result<(), Empty> {
        let (_, left, right) = comparison;
        if gives_up(problem) {
            return Ok(());
        }
        if self.compare(problem, comparison, Place::from(&*sides)) == Truth::False {
            return Err(Empty);
        }
        self.relate(problem, comparison);
        self.project(problem, problem.tape(left, right), sides)
    }

    /// For each of the `nodes` under some comparisons and the objective, a range that holds its value at every solution
    /// in a box whose objective is at most `ceiling`. The ranges are indexed by node.
    pub fn enclose(
        &mut self,
        problem: &Prepared,
        nodes: &[NodeId],
        comparisons: &[Comparison],
        ceiling: f64,
        sides: &mut [Interval],
    ) -> Result<&[Interval], Empty> {
        self.evaluate_nodes(problem, nodes, Place::from(&*sides));
        comparisons.iter().for_each(|&comparison| self.relate(problem, comparison));
        if let Some(value) = problem.objective.map(|objective| &mut self.values[objective.index()]) {
            *value = value.intersect(Interval::closed(f64::NEG_INFINITY, ceiling));
        }
        self.project(problem, nodes, sides)?;
        Ok(&self.values)
    }

    /// Narrows each side of a comparison by the other.
    fn relate(&mut self, problem: &Prepared, (relation, left, right): Comparison) {
        let values = &mut self.values;
        if let Some(allowed) = allowed(relation, problem.slack) {
            values[left.index()] = values[left.index()].intersect(values[right.index()] + allowed);
            values[right.index()] = values[right.index()].intersect(values[left.index()] - allowed);
        }
    }

    /// The backward pass, from the last of some nodes down to the variables.
    fn project(&mut self, problem: &Prepared, nodes: &[NodeId], sides: &mut [Interval]) -> Result<(), Empty> {
        for &id in nodes.iter().rev() {
            let (z, node) = (self.values[id.index()], problem.graph.node(id));
            if z.is_empty() {
                return Err(Empty);
            } else if let Some(step) = Step::of(node) {
                let Ok(()) = backward(self, id.index(), step);
            } else if let Node::Var(index) = node {
                sides[index] = z;
            }
        }
        Ok(())
    }
}

/// The registers are the nodes of the graph. One that empties is noticed when its own turn comes.
impl Ranges for Judge {
    type Halt = Infallible;

    fn is_fixed(&self, _: usize) -> bool {
        false
    }

    fn is_narrowed(&self, _: usize) -> bool {
        true
    }

    fn narrow_argument(&mut self, function: Unary, z: usize, x: usize) -> Result<(), Infallible> {
        self.values[x] = function.backward_hull(self.values[z], self.values[x]).interval;
        Ok(())
    }

    fn narrow_left(&mut self, function: Binary, z: usize, x: usize, y: usize) -> Result<(), Infallible> {
        self.values[x] = function.backward_left_hull(self.values[z], self.values[x], self.values[y]).interval;
        Ok(())
    }

    fn narrow_right(&mut self, function: Binary, z: usize, x: usize, y: usize) -> Result<(), Infallible> {
        self.values[y] = function.backward_right_hull(self.values[z], self.values[x], self.values[y]).interval;
        Ok(())
    }
}

/// Whether to leave comparisons undecided because of an interrupt.
fn gives_up(problem: &Prepared) -> bool {
    problem.graph.nodes().len() > LARGE_GRAPH && problem.limits.is_stopped()
}

/// The differences of the sides that satisfy a relation. Those of a disequation are not an interval.
pub fn allowed(relation: Relation, slack: f64) -> Option<Interval> {
    Some(match relation {
        Relation::Equal => Interval::closed(-slack, slack),
        Relation::NotEqual => return None,
        Relation::Less => Interval::NEGATIVE,
        Relation::LessOrEqual => Interval::NON_POSITIVE,
        Relation::Greater => Interval::POSITIVE,
        Relation::GreaterOrEqual => Interval::NON_NEGATIVE,
    })
}
