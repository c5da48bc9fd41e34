//! Pavings against sampled points, the solver, and known volumes.

use std::f64::consts::PI;

use super::*;
use crate::interval::Backend;
use crate::model::derivative;
use crate::solver::{Options, solve};
use crate::space::{Colour, Paving, Trouble, pave};
use crate::support::interrupt::Stop;

fn boxes(paving: &Paving) -> Vec<(Colour, Vec<Node>)> {
    let mut place = paving.boxes();
    std::iter::from_fn(|| place.next(paving).map(|(colour, sides)| (colour, sides.to_vec()))).collect()
}

/// Whether the solver, which shares no code with pavings, fails to refute these values of the first variables.
fn may_extend(model: &Problem, values: &[f64]) -> bool {
    let mut model = model.clone();
    for (variable, &value) in model.variables.iter_mut().zip(values) {
        variable.domain = variable.domain.intersection(&Interval::point(value).into());
    }

    let listed = vec![true; model.variables.len()];
    !model.variables.iter().any(|variable| variable.domain.is_empty())
        && solve(&model, &listed, Options { tolerance: Some(1e-3), ..Options::default() }).next().is_some()
}

#[test]
fn every_solution_is_covered_and_every_inner_point_extends() {
    let mut checked = 0;
    for seed in 0..rounds(120) {
        let (axes, hidden) = (1 + seed as usize % 4, seed as usize / 4 % 3);
        let mut planted = Planted::new(seed, axes + hidden, 1 + seed as usize / 12 % 3);
        let (roots, depth) = (planted.axes(axes), [6, 4, 2, 2][axes - 1]);
        let boxes = boxes(&pave(planted.model.clone(), &roots, depth, &effort()).unwrap());
        for solution in planted.solutions(60) {
            let holds = |sides: &[Node]| sides.iter().zip(&solution).all(|(side, &x)| side.lo <= x && x <= side.hi);
            assert!(boxes.iter().any(|(_, sides)| holds(sides)), "seed {seed} loses {solution:?}");
        }
        let inner: Vec<_> = boxes.iter().filter(|(colour, _)| *colour == Colour::Inner).collect();
        for _ in 0..inner.len().min(8) {
            let (_, sides) = pick(&mut planted.random, &inner);
            let point: Vec<f64> = sides.iter().map(|&side| point_in(&mut planted.random, side)).collect();
            assert!(may_extend(&planted.model, &point), "seed {seed} claims {point:?}");
            checked += 1;
        }
    }
    assert!(checked > 200, "only {checked} inner points were tried");
}

#[test]
fn known_volumes_are_bracketed_closely() {
    let plane = "variables x in [-4, 4]; y in [-4, 4];";
    for (hidden, constraints, volume, gap) in [
        ("", "x^2 + x*y + y^2 <= 3;", 2.0 * PI * 3f64.sqrt(), 0.27),
        ("z in [-4, 4]; w in [-4, 4];", "x^2 + y^2 + (z - x)^2 + (w - 1)^2 <= 9;", 9.0 * PI, 0.2),
        ("z in [-9, 9];", "x^2 + y^2 + z^2 = 9;", 9.0 * PI, 0.2),
        ("z;", "x^2 + y^2 + z^2 * exp(z) = 9;", 9.0 * PI, 0.3),
        ("r in [1, 3]; t in [-4, 4];", "x = r*cos(t); y = r*sin(t);", 8.0 * PI, 0.4),
    ] {
        let (model, axes) = written(&format!("{plane} {hidden} constraints {constraints} end"), 2);
        let (inner, outer) = pave(model, &axes, 6, &effort()).unwrap().volume(&effort()).unwrap();
        assert!(inner < volume && volume < outer && outer - inner < gap * volume, "{constraints} {inner} {outer}");
    }
}

#[test]
fn back_ends_and_threads_give_the_same_tree() {
    for (rest, depth) in
        [("constraints x^2 + sin(y) <= 0.5;", 13), ("z in [0, 2]; constraints x^2 + sin(y*z) <= z/2;", 6)]
    {
        let (model, axes) = written(&format!("variables x in [-2, 2]; y in [-2, 2]; {rest} end"), 2);
        let expected = pave(model.clone(), &axes, depth, &effort()).unwrap();
        for backend in Backend::available() {
            assert!(
                pave(model.clone(), &axes, depth, &Effort { backend, threads: 3, ..effort() }).unwrap() == expected
            );
        }
    }
}

#[test]
fn a_tree_is_refused_only_when_its_boundary_is_too_large() {
    let small = Effort::new(1, 1 << 20);
    let (disc, axes) = written("variables x in [-2, 2]; y in [-2, 2]; constraints x^2 + y^2 <= 1; end", 2);
    let Err(Trouble::TooDeep(Some(fits))) = pave(disc.clone(), &axes, 50, &small) else {
        panic!("it was not foreseen")
    };
    assert!(small.cells() < 10_000, "it took {} cells to refuse", small.cells());
    assert!(fits >= 14 && pave(disc, &axes, fits, &small).is_ok());
    // The last levels are finer than doubles.
    let (crossing, axes) = written("variables x in [0, 2]; y in [0, 2]; constraints x^2 + y^2 = 1; x = y; end", 2);
    assert!((1..40).contains(&boxes(&pave(crossing, &axes, 60, &small).unwrap()).len()));
}

#[test]
fn an_interrupt_stops_a_paving() {
    let (model, axes) = written("variables x in [-2, 2]; y in [-2, 2]; constraints x^2 + y^2 <= 1; end", 2);
    let effort = effort();
    effort.interrupt.raise(Stop::Interrupted);
    assert_eq!(pave(model, &axes, 9, &effort).err(), Some(Trouble::Stopped(Stop::Interrupted)));
}

#[test]
fn derivatives_hold_every_slope() {
    let (mut graph, mut random) = (Graph::default(), Random::new(1));
    let [x, y] = [0, 1].map(|at| graph.var(at));
    let unaries = Unary::NAMED.into_iter().map(|(_, function)| function).chain((-3..5).map(Unary::Powi));
    let mut roots: Vec<NodeId> = unaries.map(|function| graph.unary(function, x)).collect();
    roots.extend(Binary::NAMED.into_iter().flat_map(|(_, f)| [graph.binary(f, x, y), graph.binary(f, y, x)]));
    for root in roots {
        let nodes = graph.nodes_under([root]);
        let slope = derivative(&mut graph, &nodes, x).unwrap_or_else(|| graph.rational(Rational::ZERO));
        let mut checked = 0;
        for _ in 0..100 {
            let [a, b] = [(); 2].map(|()| Interval::point(6.0 * random.unit() - 3.0));
            let end = Interval::point(a.lo() + pick(&mut random, &[1e-4, 0.5]));
            let (slopes, grade) = evaluate(&graph, slope, &[a.hull(end), b]);
            if grade >= Regularity::Defined && evaluate(&graph, root, &[a.hull(end), b]).1 >= Regularity::Continuous {
                let rise = evaluate(&graph, root, &[end, b]).0 - evaluate(&graph, root, &[a, b]).0;
                assert!(slopes.meets(rise / (end - a)), "{:?} at {a:?} and {b:?}", graph.node(root));
                checked += 1;
            }
        }
        assert!(checked > 10, "{:?}", graph.node(root));
    }
}
