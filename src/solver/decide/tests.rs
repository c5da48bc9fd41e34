//! Verdicts checked against planted solutions, enumeration, and the same problem decided another way.

use fastrand::Rng;

use super::algebra::{Conclusion, Meter, PolynomialSystem, cover};
use super::{Persistence, decide};
use crate::domain::{Domain, Rational};
use crate::interval::{Binary, Interval, Unary};
use crate::model::{Exactly, Formula, Graph, Node, NodeId, Problem, Relation, Variable};
use crate::solver::{Existence, Options};
use crate::support::interrupt::Interrupt;

const RELATIONS: [Relation; 6] = [
    Relation::Equal,
    Relation::NotEqual,
    Relation::Less,
    Relation::LessOrEqual,
    Relation::Greater,
    Relation::GreaterOrEqual,
];

fn value(graph: &Graph, id: NodeId, point: &[Rational]) -> Option<Rational> {
    let exactly = match graph.node(id) {
        Node::Var(at) => return Some(point[at].clone()),
        Node::Const(_) => return graph.as_rational(id).cloned(),
        Node::Unary(function, x) => Exactly::unary(function, &value(graph, x, point)?),
        Node::Binary(function, x, y) => Exactly::binary(function, &value(graph, x, point)?, &value(graph, y, point)?),
    };
    if let Exactly::Value(value) = exactly { Some(value) } else { None }
}

fn holds(graph: &Graph, formula: &Formula, point: &[Rational]) -> bool {
    match formula {
        &Formula::Compare(relation, left, right) => {
            value(graph, left, point).zip(value(graph, right, point)).is_some_and(|(a, b)| relation.admits(a.cmp(&b)))
        }
        Formula::And(parts) => parts.iter().all(|part| holds(graph, part, point)),
        Formula::Or(parts) => parts.iter().any(|part| holds(graph, part, point)),
    }
}

fn is_solution(problem: &Problem, point: &[Rational]) -> bool {
    problem.formulas.iter().all(|formula| holds(&problem.graph, formula, point))
}

fn unknowns(count: usize, domain: &Domain, integer: bool) -> Problem {
    Problem { variables: vec![Variable::new(domain.clone(), integer); count], ..Problem::default() }
}

fn expression(problem: &mut Problem, functions: &[Binary], depth: u32, random: &mut Rng) -> NodeId {
    if depth == 0 {
        let (variable, factor) = (problem.graph.var(random.usize(..problem.variables.len())), random.i64(-3..=3));
        let factor = problem.graph.rational(factor.into());
        return problem.graph.binary(if random.bool() { Binary::Mul } else { Binary::Add }, factor, variable);
    }
    let [x, y] = [depth - 1, random.u32(..depth)].map(|depth| expression(problem, functions, depth, random));
    problem.graph.binary(functions[random.usize(..functions.len())], x, y)
}

fn comparison(problem: &mut Problem, functions: &[Binary], random: &mut Rng) -> Formula {
    let [left, right] = [random.u32(..3), 0].map(|depth| expression(problem, functions, depth, random));
    Formula::Compare(RELATIONS[random.usize(..6)], left, right)
}

fn decided(problem: &Problem) -> Existence {
    decide(problem.clone(), &Options::default(), Persistence::Unlimited).unwrap()
}

#[test]
fn small_integer_problems_agree_with_enumeration() {
    let (mut random, mut refuted) = (Rng::with_seed(1), 0);
    let points: Vec<_> =
        (0..125).map(|code| [code % 5, code / 5 % 5, code / 25].map(|digit| Rational::from(digit - 2))).collect();
    for round in 0..150 {
        let functions =
            &[Binary::Add, Binary::Sub, Binary::Mul, Binary::Div, Binary::Max][..if round % 2 == 0 { 2 } else { 5 }];
        let mut problem = unknowns(3, &Interval::closed(-2.0, 2.0).into(), true);
        for _ in 0..6 {
            let parts = (0..random.usize(1..3)).map(|_| comparison(&mut problem, functions, &mut random)).collect();
            problem.require(Formula::Or(parts));
        }
        match decided(&problem) {
            Existence::Found(answer) => {
                let point: Vec<_> =
                    answer.sides.iter().map(|side| Rational::from_double(side.as_point().unwrap()).unwrap()).collect();
                assert!(is_solution(&problem, &point) && points.iter().any(|own| own[..] == point), "round {round}");
            }
            Existence::Refuted => {
                assert!(!points.iter().any(|point| is_solution(&problem, point)), "round {round}");
                refuted += 1;
            }
            Existence::Undecided => panic!("round {round} is undecided"),
        }
    }
    assert!((30..120).contains(&refuted), "{refuted}");
}

#[test]
fn a_planted_point_on_every_boundary_is_never_lost() {
    let mut random = Rng::with_seed(2);
    for round in 0..100 {
        let functions = &[Binary::Add, Binary::Sub, Binary::Mul][..2 + round % 2];
        let mut problem = unknowns(if round % 2 == 0 { 6 } else { 2 }, &Domain::entire(), false);
        let point: Vec<_> =
            problem.variables.iter().map(|_| Rational::ratio(random.i64(-9..9), random.i64(1..8))).collect();
        for _ in 0..2 * point.len() {
            let left = expression(&mut problem, functions, 2, &mut random);
            let right = problem.graph.rational(value(&problem.graph, left, &point).unwrap());
            let tight = Formula::Compare(
                [Relation::Equal, Relation::LessOrEqual, Relation::GreaterOrEqual][random.usize(..3)],
                left,
                right,
            );
            let other = comparison(&mut problem, functions, &mut random);
            problem.require(if random.bool() { tight } else { Formula::Or(vec![other, tight]) });
        }
        let Existence::Found(answer) = decided(&problem) else { panic!("round {round} lost its solution") };
        let exact: Option<Vec<_>> = answer.known.into_iter().collect();
        assert!(exact.is_none_or(|point| is_solution(&problem, &point)), "round {round}");
    }
}

/// Whether coverings in this order find a solution, if they finish.
fn covered(problem: &Problem, order: impl Fn(&PolynomialSystem) -> Vec<usize>) -> Option<Result<(), Vec<usize>>> {
    let meter = Meter::new(20_000_000, &Interrupt::default());
    let system = PolynomialSystem::new(problem, &meter).ok()?;
    Some(if let Conclusion::Conflict(places) = cover(&system, &order(&system), &meter).ok()? {
        Err(places)
    } else {
        Ok(())
    })
}

#[test]
fn coverings_agree_in_any_order_and_blame_enough() {
    let (mut random, mut refuted) = (Rng::with_seed(3), 0);
    for round in 0..150 {
        let mut problem = unknowns(2 + round % 2, &Domain::entire(), false);
        problem.formulas = (0..5).map(|_| comparison(&mut problem, &[Binary::Add, Binary::Mul], &mut random)).collect();
        let verdicts: Vec<_> = (0..3).filter_map(|attempt| covered(&problem, |system| system.order(attempt))).collect();
        assert!(verdicts.windows(2).all(|pair| pair[0].is_ok() == pair[1].is_ok()), "round {round}");
        if let Some(Err(places)) = verdicts.first() {
            problem.formulas = places.iter().map(|&at| problem.formulas[at].clone()).collect();
            assert!(
                covered(&problem, |system| system.order(1)).is_none_or(|verdict| verdict.is_err()),
                "round {round}"
            );
            refuted += 1;
        }
    }
    assert!(refuted > 30, "{refuted}");
}

#[test]
fn a_comparison_that_has_no_value_is_false_either_way() {
    let mut problem = unknowns(1, &Interval::closed(-2.0, -1.0).into(), false);
    let (x, one) = (problem.graph.var(0), problem.graph.rational(Rational::ONE));
    for function in [Unary::Sqrt, Unary::Log] {
        let applied = problem.graph.unary(function, x);
        let either =
            [Relation::Less, Relation::GreaterOrEqual].map(|relation| Formula::Compare(relation, applied, one));
        problem.formulas = vec![Formula::Or(either.into())];
        assert!(matches!(decided(&problem), Existence::Refuted));
    }
}

#[test]
fn more_pigeons_than_holes_are_refuted_through_restarts() {
    const HOLES: usize = 7;
    let mut problem = unknowns(HOLES * (HOLES + 1), &Interval::closed(0.0, 1.0).into(), true);
    let mut sits = |pigeon: usize, hole: usize, relation| {
        Formula::Compare(relation, problem.graph.var(pigeon * HOLES + hole), problem.graph.rational(Rational::ONE))
    };
    let mut formulas = Vec::new();
    for pigeon in 0..=HOLES {
        formulas.push(Formula::Or((0..HOLES).map(|hole| sits(pigeon, hole, Relation::GreaterOrEqual)).collect()));
        for (other, hole) in (0..pigeon).flat_map(|other| (0..HOLES).map(move |hole| (other, hole))) {
            formulas.push(Formula::Or([pigeon, other].map(|own| sits(own, hole, Relation::Less)).into()));
        }
    }
    problem.formulas = formulas;
    assert!(matches!(decided(&problem), Existence::Refuted));
    problem.formulas.remove(0);
    assert!(matches!(decided(&problem), Existence::Found(_)));
}
