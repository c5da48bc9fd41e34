//! Seeded random problems, each around a planted solution.

mod networks;
mod pavings;
mod trees;

use ahash::AHashMap;

use super::program::rewrite::substitute;
use super::{Axis, Effort};
use crate::domain::{Node, Rational};
use crate::interval::{Binary, Interval, Regularity, Unary};
use crate::model::{self, Formula, Graph, NodeId, Problem, Relation, Variable};
use crate::support::random::Random;

/// Its cuts are not all doubles.
const ROOT: Node = Node { lo: -3.0, hi: 3.1 };

fn effort() -> Effort {
    Effort::new(1, 1 << 28)
}

/// A count of rounds, times `PUGGLE_TEST_FACTOR` for a longer search.
fn rounds(usual: u64) -> u64 {
    usual * std::env::var("PUGGLE_TEST_FACTOR").ok().and_then(|factor| factor.parse().ok()).unwrap_or(1)
}

fn pick<T: Copy>(random: &mut Random, choices: &[T]) -> T {
    choices[random.below(choices.len())]
}

/// A point of a side, which is often one of its ends.
fn point_in(random: &mut Random, side: Node) -> f64 {
    let inside = (side.lo + random.unit() * (side.hi - side.lo)).min(side.hi);
    pick(random, &[side.lo, side.hi, inside, inside])
}

/// The range of an expression over a box, and its grade there.
fn evaluate(graph: &Graph, root: NodeId, sides: &[Interval]) -> (Interval, Regularity) {
    let (mut ranges, mut least) = (AHashMap::<NodeId, Interval>::new(), Regularity::Differentiable);
    for id in graph.nodes_under([root]) {
        let (range, grade) = match graph.node(id) {
            model::Node::Var(at) => (sides[at], least),
            model::Node::Const(constant) => (graph.constant(constant).enclosure, least),
            model::Node::Unary(f, x) => (f.forward_hull(ranges[&x]).interval, f.regularity(ranges[&x])),
            model::Node::Binary(f, x, y) => {
                (f.forward_hull(ranges[&x], ranges[&y]).interval, f.regularity(ranges[&x], ranges[&y]))
            }
        };
        least = if range.is_empty() { Regularity::Partial } else { least.min(grade) };
        ranges.insert(id, range);
    }
    (ranges[&root], least)
}

/// Whether a point certainly satisfies a formula.
fn holds(graph: &Graph, formula: &Formula, point: &[Interval]) -> bool {
    match formula {
        Formula::And(parts) => parts.iter().all(|part| holds(graph, part, point)),
        Formula::Or(parts) => parts.iter().any(|part| holds(graph, part, point)),
        &Formula::Compare(relation, left, right) => {
            let [(left, a), (right, b)] = [left, right].map(|side| evaluate(graph, side, point));
            let [lo, hi] = [(left - right).lo(), (left - right).hi()].map(|end| end.total_cmp(&0.0));
            a.min(b) >= Regularity::Defined && lo == hi && relation.admits(lo)
        }
    }
}

struct Planted {
    model: Problem,
    solution: Vec<f64>,
    random: Random,
}

impl Planted {
    fn new(seed: u64, variables: usize, formulas: usize) -> Self {
        let mut planted = Self { model: Problem::default(), solution: Vec::new(), random: Random::new(seed) };
        for _ in 0..variables {
            let random = &mut planted.random;
            let (integer, whole, real) =
                (random.below(12) == 0, random.below(5) as f64 - 2.0, 4.0 * random.unit() - 2.0);
            let on_cut = ROOT.halves().and_then(|halves| pick(random, &halves).cut()).unwrap_or(0.0);
            let value = if integer { whole } else { pick(random, &[whole, real, real, on_cut]) };
            let pieces = match random.below(5) {
                0 => vec![Interval::closed(value, 3.0)],
                1 => vec![Interval::closed(-3.0, value), Interval::open(value + 0.5, 3.0)],
                _ => vec![Interval::closed(-3.0, 3.0)],
            };
            planted.model.add_variable(Variable::new(pieces.into_iter().collect(), integer));
            planted.solution.push(value);
        }
        for _ in 0..formulas {
            let formula = match planted.random.below(6) {
                0 => Formula::Or(vec![planted.comparison().negated(&mut planted.model.graph), planted.comparison()]),
                _ => planted.comparison(),
            };
            planted.model.require(formula);
        }
        planted
    }

    fn expression(&mut self, levels: usize) -> NodeId {
        use Binary::{Add, Mul, Sub};
        let random = &mut self.random;
        let unaries =
            [pick(random, &Unary::NAMED).1, Unary::Sin, Unary::Powi(2), Unary::Powi(random.below(7) as i32 - 3)];
        let binaries = [pick(random, &Binary::NAMED).1, Add, Add, Sub, Mul];
        let (unary, binary) = (pick(random, &unaries), pick(random, &binaries));
        match random.below(8) {
            0 if levels == 0 => self.model.graph.rational(Rational::ratio(random.below(41) as i64 - 20, 10)),
            _ if levels == 0 => self.model.graph.var(random.below(self.solution.len())),
            0 => self.expression(0),
            1 | 2 => {
                let x = self.expression(levels - 1);
                self.model.graph.unary(unary, x)
            }
            _ => {
                let (x, y) = (self.expression(levels - 1), self.expression(levels - 1));
                self.model.graph.binary(binary, x, y)
            }
        }
    }

    /// One that the solution satisfies, often with nothing to spare.
    fn comparison(&mut self) -> Formula {
        let point: Vec<Interval> = self.solution.iter().map(|&value| Interval::point(value)).collect();
        loop {
            let levels = 1 + self.random.below(3);
            let left = self.expression(levels);
            let graph = &mut self.model.graph;
            if evaluate(graph, left, &point).1 < Regularity::Defined || graph.as_constant(left).is_some() {
                continue;
            }
            let value = |(at, &value)| (graph.var(at), graph.rational(Rational::from_double(value).unwrap()));
            let mut table = self.solution.iter().enumerate().map(value).collect();
            substitute(graph, &[left], &mut table);
            let (relation, slack) = pick(
                &mut self.random,
                &[
                    (Relation::Equal, 0),
                    (Relation::LessOrEqual, 0),
                    (Relation::GreaterOrEqual, 0),
                    (Relation::Less, 1),
                    (Relation::Greater, -1),
                    (Relation::NotEqual, 1),
                ],
            );
            let slack = graph.rational(slack.into());
            return Formula::Compare(
                relation,
                left,
                graph.binary(Binary::Add, *table.get(&left).unwrap_or(&left), slack),
            );
        }
    }

    fn axes(&mut self, count: usize) -> Vec<Axis> {
        (0..count).map(|at| Axis { value: self.model.graph.var(at), root: ROOT }).collect()
    }

    /// The planted solution, and those among some random points.
    fn solutions(&mut self, tries: usize) -> Vec<Vec<f64>> {
        let mut found = vec![self.solution.clone()];
        for _ in 0..tries {
            let mut value = |variable: &Variable| {
                let value = 6.0 * self.random.unit() - 3.0;
                Some(if variable.integer { value.round() } else { value }).filter(|&x| variable.domain.contains(x))
            };
            let Some(point) = self.model.variables.iter().map(&mut value).collect::<Option<Vec<f64>>>() else {
                continue;
            };
            let sides: Vec<Interval> = point.iter().map(|&value| Interval::point(value)).collect();
            found.extend(
                self.model.formulas.iter().all(|formula| holds(&self.model.graph, formula, &sides)).then_some(point),
            );
        }
        found
    }
}

/// A model in Minibex, with an axis over the domain of each of its first variables.
fn written(text: &str, axes: usize) -> (Problem, Vec<Axis>) {
    let mut model = crate::formats::minibex::read("test", text, &effort().interrupt).unwrap();
    let axis = |at: usize| Axis { value: model.graph.var(at), root: Node::spanning(model.variables[at].domain.hull()) };
    let axes = (0..axes).map(axis).collect();
    (model, axes)
}
