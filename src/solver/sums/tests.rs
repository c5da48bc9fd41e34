//! Seeded properties: the bounds of a sum keep every point that is cheap enough, and fits end in few boxes.

use super::{Sum, Summer};
use crate::domain::Rational;
use crate::interval::{Binary, Interval, Unary};
use crate::model::{Graph, Node, NodeId};
use crate::solver::numeric::Span;
use crate::solver::system::System;
use crate::solver::tests::read;
use crate::solver::{Options, optimize};
use crate::support::interrupt::Interrupt;
use crate::support::random::Random;

const VARIABLES: usize = 3;

/// An expression whose shape comes from one generator, and whose constants from another.
fn expression(graph: &mut Graph, shape: &mut Random, data: &mut Random, depth: usize) -> NodeId {
    let common = [Binary::Add, Binary::Sub, Binary::Mul, Binary::Div];
    let (kind, which) = (shape.below(8), shape.bits() as usize);
    let mut operand = |graph: &mut Graph| expression(graph, shape, data, depth - 1);
    match kind {
        _ if depth == 0 => {
            let (variable, datum) = (graph.var(which % VARIABLES), Rational::ratio(data.below(41) as i64 - 10, 10));
            let datum = graph.rational(datum);
            graph.binary(common[kind % 3], variable, datum)
        }
        0..3 => {
            let x = operand(graph);
            let power = Unary::Powi([-2, -1, 2, 3, 4][which % 5]);
            graph.unary(if kind == 0 { power } else { Unary::NAMED[which % Unary::NAMED.len()].1 }, x)
        }
        _ => {
            let (x, y) = (operand(graph), operand(graph));
            graph.binary(if kind < 5 { Binary::NAMED[which % Binary::NAMED.len()].1 } else { common[which % 4] }, x, y)
        }
    }
}

/// A weighted sum of losses of one random model.
fn random_sum(graph: &mut Graph, random: &mut Random) -> NodeId {
    let (shape, depth, loss) = (Random::new(random.bits()), random.below(3), random.below(6));
    let terms = if random.below(8) == 0 { 150 } else { 21 };
    let sum = (0..terms).fold(graph.rational(Rational::ONE), |sum, _| {
        let model = expression(graph, &mut shape.clone(), random, depth);
        let datum = graph.rational(Rational::ratio(random.below(1000) as i64 + 1, 499));
        let residual = graph.binary(Binary::Sub, model, datum);
        let term =
            graph.unary([Unary::Abs, Unary::Sin, Unary::Exp].get(loss).copied().unwrap_or(Unary::Powi(2)), residual);
        let weight = graph.rational(Rational::ratio(random.below(9) as i64 + if loss == 3 { -4 } else { 1 }, 4));
        let term = graph.binary(Binary::Mul, weight, term);
        graph.binary(Binary::Add, sum, term)
    });
    let variable = graph.var(0);
    match random.below(8) {
        0 => graph.unary(Unary::Sqrt, sum),
        1 => graph.unary(Unary::Log, sum),
        2 => graph.binary(Binary::Div, sum, variable),
        3 => {
            let variance = graph.unary(Unary::Exp, variable);
            graph.binary(Binary::Div, sum, variance)
        }
        _ => sum,
    }
}

/// Holds the cost at a point, if it surely has a value there.
fn cost_at(graph: &Graph, cost: NodeId, point: &[f64]) -> Option<Interval> {
    let (mut values, defined) = (vec![Interval::EMPTY; graph.nodes().len()], crate::interval::Regularity::Defined);
    for id in graph.nodes_under([cost]) {
        let of = |operand: NodeId| values[operand.index()];
        values[id.index()] = match graph.node(id) {
            Node::Var(at) => Interval::point(point[at]),
            Node::Const(constant) => graph.constant(constant).enclosure,
            Node::Unary(function, x) if function.regularity(of(x)) >= defined => function.forward_hull(of(x)).interval,
            Node::Binary(function, x, y) if function.regularity(of(x), of(y)) >= defined => {
                function.forward_hull(of(x), of(y)).interval
            }
            _ => return None,
        };
    }
    Some(values[cost.index()]).filter(|value| value.is_bounded() && !value.is_empty())
}

#[test]
fn narrowing_keeps_every_point_that_meets_the_cutoff() {
    let (mut tried, mut narrowed) = (0, 0);
    for seed in 0..500 {
        let (random, graph) = (&mut Random::new(seed), &mut Graph::default());
        let cost = random_sum(graph, random);
        let Some(sum) = Sum::recognise(graph, cost, VARIABLES) else { continue };
        for width in [3.0, 0.3, 1e-2, 1e-5] {
            let mut side = |_| {
                let (lo, width) = (3.0 * random.unit() - 1.0, if random.below(8) == 0 { 0.0 } else { width });
                Span::new(lo, lo + width * random.unit())
            };
            let mut region: Vec<Span> = (0..VARIABLES).map(&mut side).collect();
            // Corners are where a bound is most likely to be tight.
            let mut within = |range: &Span| range.clamp(range.lo + (2.0 * random.unit() - 0.5) * range.width());
            let points: Vec<Vec<f64>> = (0..6).map(|_| region.iter().map(&mut within).collect()).collect();
            let valued = points.iter().filter_map(|point| Some((point, cost_at(graph, cost, point)?)));
            let Some((point, value)) = valued.min_by(|a, b| a.1.hi().total_cmp(&b.1.hi())) else { continue };
            if random.below(8) == 0 {
                region[0] = Span::ENTIRE;
            }
            let before = region.clone();
            region.push(Span::new(f64::NEG_INFINITY, value.hi()));
            let outcome = Summer::default().narrow(&sum, &System::default(), &mut region, &Interrupt::default());
            let is_kept = region.iter().zip(point).all(|(range, &x)| range.contains(x));
            assert!(outcome.is_ok() && is_kept, "seed {seed}: {point:?} in {before:?} gave {region:?}");
            tried += 1;
            narrowed += usize::from(before != region[..VARIABLES]);
        }
    }
    assert!(tried > 1000 && narrowed > tried / 2, "{narrowed} of {tried}");
}

/// The model whose cost adds up a term, with `T` and `Y` replaced by noisy points of a curve.
fn fit(declarations: &str, term: &str, constraints: &str, points: usize, curve: fn(f64) -> f64) -> String {
    let mut random = Random::new(1);
    let terms = (0..points).map(|at| {
        let t = 10.0 * at as f64 / points as f64;
        let y = curve(t) + 0.1 * (random.unit() - 0.5);
        term.replace('T', &format!("{t:.3}")).replace('Y', &format!("({y:.4})"))
    });
    let constraints = if constraints.is_empty() { String::new() } else { format!("constraints {constraints} end") };
    format!("variables {declarations} minimize {}; {constraints}", terms.collect::<Vec<_>>().join(" + "))
}

/// The least cost, and the boxes that it took.
fn least(text: &str) -> (Interval, u64) {
    let options = Options::default();
    let optimum = optimize(read(text), &options).unwrap();
    assert!(!optimum.falls_short(&options), "{:?}", optimum.value);
    (optimum.value, options.monitor.stats().boxes)
}

#[test]
fn the_boxes_of_a_fit_do_not_grow_with_its_points() {
    for points in [40, 400] {
        let declarations = "a in [0, 10]; k in [0, 5]; c in [-10, 10];";
        let text = fit(declarations, "(a*exp(-k*T) + c - Y)^2", "", points, |t| 3.0 * (-0.7 * t).exp() + 1.0);
        let (value, boxes) = least(&text);
        // The noise is uniform, with a variance of 1/1200.
        assert!((0.5..1.3).contains(&(value.lo() * 1200.0 / points as f64)) && boxes < 100, "{value:?} in {boxes}");
    }
}

#[test]
fn a_linear_fit_needs_no_bounds() {
    let [(free, boxes), (bounded, _)] = ["a; b; c;", "a in [-9, 9]; b in [-9, 9]; c in [-9, 9];"]
        .map(|declarations| least(&fit(declarations, "(a + b*T + c*T^2 - Y)^2", "", 50, f64::sqrt)));
    assert!(free.meets(bounded) && boxes < 10, "{free:?} in {boxes}, and {bounded:?}");
}

#[test]
fn linear_variables_need_no_bounds_beside_others() {
    let [(free, _), (bounded, _)] = ["a; k in [0.2, 2]; c;", "a in [0, 9]; k in [0.2, 2]; c in [0, 9];"]
        .map(|declarations| least(&fit(declarations, "(a*exp(-k*T) + c - Y)^2", "", 16, |t| 3.0 * (-t).exp() + 1.0)));
    assert!(free.meets(bounded), "{free:?} and {bounded:?}");
}

#[test]
fn an_unbounded_slope_does_not_take_every_cut() {
    let declarations = "v in [0, 10]; k in [0, 10]; h in [0.5, 6];";
    let (_, boxes) =
        least(&fit(declarations, "(v/(1 + (k/(T + 1))^h) - Y)^2", "", 16, |t| 4.0 / (1.0 + 3.0 / (t + 1.0))));
    assert!(boxes < 2000, "{boxes}");
}

#[test]
fn a_constraint_gives_the_cost_of_its_substitution() {
    let curve = |t: f64| 3.0 * (-0.7 * t).exp() + 1.0;
    let (expected, _) = least(&fit("a in [1, 10]; k in [0, 5];", "(a*exp(-k*T) + 2/a - Y)^2", "", 30, curve));
    let declarations = "a in [1, 10]; k in [0, 5]; c in [0, 10];";
    let (value, boxes) = least(&fit(declarations, "(a*exp(-k*T) + c - Y)^2", "a*c <= 2;", 30, curve));
    assert!(value.meets(expected) && boxes < 300, "{value:?} in {boxes}, not {expected:?}");
}
