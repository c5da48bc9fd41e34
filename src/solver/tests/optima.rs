//! `minimize` encloses the least value.

use super::planted::{Planted, holds, pick};
use super::read;
use crate::domain::Rational;
use crate::interval::{Binary, Interval};
use crate::model::{Formula, Node, NodeId, Objective, Problem, Relation, Sense, Variable};
use crate::solver::optimise::BranchAndBound;
use crate::solver::prepared::Prepared;
use crate::solver::search::{Budget, Search};
use crate::solver::{NoOptimum, Optimum, Options, Status, optimize};
use crate::support::pool::WorkerPool;
use crate::support::random::Random;

fn minimize(problem: Problem, expression: NodeId, options: &Options) -> Result<Optimum, NoOptimum> {
    optimize(Problem { objective: Some(Objective { sense: Sense::Minimize, expression }), ..problem }, options)
}

fn least(text: &str, threads: usize) -> Result<Optimum, NoOptimum> {
    optimize(read(text), &Options { threads, ..Options::default() })
}

#[test]
fn the_minimum_is_at_most_the_value_at_a_planted_point() {
    let mut bounded = 0;
    for seed in 0..200 {
        let random = &mut Random::new(seed);
        let mut planted = Planted::near(random, 1 + seed as usize % 2);
        planted.require_inequalities(random, seed as usize % 3);
        let objective = planted.expression(random, 2);
        match minimize(planted.model.clone(), objective[0], &Options { tolerance: Some(1e-2), ..Options::default() }) {
            Ok(optimum) => {
                assert!(optimum.value.lo() <= planted.value(objective).unwrap().hi(), "seed {seed}");
                bounded += 1;
            }
            Err(reason) => assert_eq!(reason, NoOptimum::Unbounded, "seed {seed}"),
        }
    }
    assert!(bounded > 170, "{bounded}");
}

/// A sum of multiples of variables, or also of their products.
fn polynomial(random: &mut Random, model: &mut Problem, terms: usize, is_linear: bool) -> NodeId {
    let graph = &mut model.graph;
    (0..terms).fold(graph.rational(Rational::ZERO), |sum, _| {
        let mut term = graph.rational(Rational::ratio(random.below(13) as i64 - 6, 2));
        for _ in 0..if is_linear { 1 } else { 1 + random.below(2) } {
            let variable = graph.var(random.below(3));
            term = graph.binary(Binary::Mul, term, variable);
        }
        graph.binary(Binary::Add, sum, term)
    })
}

/// In halves, everything here is a short binary fraction, and so exact.
fn value(model: &Problem, id: NodeId, point: [f64; 3]) -> f64 {
    match model.graph.node(id) {
        Node::Var(at) => point[at],
        Node::Const(constant) => model.graph.constant(constant).enclosure.lo(),
        Node::Unary(_, x) => value(model, x, point).powi(2),
        Node::Binary(Binary::Add, x, y) => value(model, x, point) + value(model, y, point),
        Node::Binary(_, x, y) => value(model, x, point) * value(model, y, point),
    }
}

fn is_true(model: &Problem, formula: &Formula, point: [f64; 3]) -> bool {
    match formula {
        &Formula::Compare(relation, x, y) => {
            relation.admits(value(model, x, point).partial_cmp(&value(model, y, point)).unwrap())
        }
        Formula::And(parts) => parts.iter().all(|part| is_true(model, part, point)),
        Formula::Or(parts) => parts.iter().any(|part| is_true(model, part, point)),
    }
}

#[test]
fn integers_and_disjunctions_agree_with_trying_every_point() {
    use Relation::{Equal, Greater, GreaterOrEqual, Less, LessOrEqual, NotEqual};
    for seed in 0..400 {
        let (random, mut model, is_linear) = (&mut Random::new(seed), Problem::default(), seed % 2 == 0);
        (0..3).for_each(|_| _ = model.add_variable(Variable::new(Interval::closed(-4.0, 4.0).into(), true)));
        for _ in 0..3 {
            let parts = (0..1 + random.below(2)).map(|_| {
                let (terms, bound) = (1 + random.below(3), model.graph.rational((random.below(9) as i64 - 4).into()));
                let relation = pick(random, &[Equal, NotEqual, Less, LessOrEqual, Greater, GreaterOrEqual]);
                Formula::Compare(relation, polynomial(random, &mut model, terms, is_linear), bound)
            });
            let formula = Formula::Or(parts.collect());
            model.require(formula);
        }
        let objective = polynomial(random, &mut model, 3, is_linear);
        let points = (0..729).map(|n| [n % 9, n / 9 % 9, n / 81].map(|digit| f64::from(digit - 4)));
        let solves = |point: &[f64; 3]| model.formulas.iter().all(|formula| is_true(&model, formula, *point));
        let wanted = points.filter(solves).map(|point| value(&model, objective, point)).reduce(f64::min);
        match (minimize(model.clone(), objective, &Options::default()), wanted) {
            (Ok(Optimum { value: found, best, .. }), Some(wanted)) => {
                let point = [0, 1, 2].map(|at| best.sides[at].midpoint());
                assert!(found.contains(wanted) && found.width() < 1e-3, "seed {seed}: {found:?} for {wanted}");
                assert!(solves(&point) && value(&model, objective, point) == wanted, "seed {seed}");
            }
            (found, wanted) => assert_eq!((found.err(), wanted), (Some(NoOptimum::Infeasible), None), "seed {seed}"),
        }
    }
}

#[test]
fn known_minima_are_enclosed_narrowly() {
    for (text, wanted) in [
        ("Variables x, y; Minimize x^2 + x*y + y^2 - 3*x", "-3"),
        ("Variables x, y; Minimize x^4 + y^4 - 4*x*y", "-2"),
        ("Variables x in [0, 1]; Minimize x*ln(x)", "-0.36787944117144232160"),
        ("Variables x in [0, 300]; Minimize -exp(x)", "-1.9424263952412559e130"),
        ("Variables x in [0, 5]; Minimize x + floor(x)/floor(x)", "2"),
        ("Variables x[30] in [-5, 5]; Minimize sum(i=1:30, x(i)^4 - 2*x(i)^2)", "-30"),
        ("Variables x, y; Minimize (x - 1)^2 + 1e4 + (y^2 - 200*y)", "0"),
        ("Variables x[12]; Minimize sum(i=1:12, (x(i) - i)^2); Constraints sum(i=1:12, x(i)) = 90; end", "12"),
    ] {
        let optimum = least(text, 1).unwrap();
        assert!(holds(optimum.value, &Rational::parse_decimal(wanted).unwrap()), "{text}: {optimum:?}");
        assert!(!optimum.falls_short(&Options::default()), "{text}: {optimum:?}");
    }
}

/// Minimises a model of 80 variables, which must end in its first box with a proven point.
fn least_at_the_root(domain: &str, rest: &str, relax: f64) -> Interval {
    // The memory limit ends a search that goes on.
    let options = Options { threads: 1, relax, memory: 1 << 20, ..Options::default() };
    let optimum = optimize(read(&format!("Variables x[80] {domain}; Minimize {rest}")), &options).unwrap();
    assert!(options.monitor.stats().boxes == 1 && optimum.best.status() == Status::Exists, "{rest}");
    assert!(!optimum.falls_short(&options), "{rest}");
    optimum.value
}

#[test]
fn large_convex_problems_end_at_the_root() {
    let chain = "sum(i=1:79, (x(i+1) - x(i))^2)";
    let expanded = "sum(i=1:79, x(i+1)^2 - 2*x(i)*x(i+1) + x(i)^2)";
    let ends = "x(1)^2 + (x(80) - 81)^2";
    for (rest, wanted) in [
        (format!("{chain} + {ends}"), 81.0),
        (format!("{expanded} + {ends}"), 81.0),
        (format!("{expanded} + x(1)^2 + x(80)^2 + 3"), 3.0),
        (format!("{chain} + (sum(i=1:80, x(i)) - 7)^2 + 1"), 1.0),
        (format!("{expanded} + 5; Constraints sum(i=1:80, x(i)) = 40; end"), 5.0),
        (format!("{chain}; Constraints for i=1:79; x(i+1) >= x(i) + 1; end; x(1) + x(80) = 0; end"), 79.0),
        ("sum(i=1:80, x(i)); Constraints sum(i=1:80, x(i)^2) <= 320; end".into(), -160.0),
        // This one is convex only along its equation.
        (format!("{chain} - sum(i=1:80, x(i))^2; Constraints sum(i=1:80, x(i)) = 2; end"), -4.0),
    ] {
        for (domain, relax) in [("in [-100, 100]", 0.0), ("", 0.0), ("", 1e-8)] {
            let value = least_at_the_root(domain, &rest, relax);
            assert!(value.lo() <= wanted && wanted <= value.hi() + 1e3 * relax, "{rest}: {value:?}");
        }
    }
    let entropy =
        least_at_the_root("in [0, 2]", "sum(i=1:80, x(i)*ln(x(i))); Constraints sum(i=1:80, x(i)) = 80; end", 0.0);
    assert!(entropy.contains(0.0));
    assert!(least_at_the_root("", &format!("{chain} + sum(i=1:80, exp(x(i)) - x(i))"), 0.0).contains(80.0));
    assert!(least_at_the_root("in [1, 5]", &format!("{chain} + sum(i=1:80, x(i)^1.5 - 1/x(i))"), 0.0).contains(0.0));
}

#[test]
fn a_local_minimum_of_a_large_problem_is_not_taken_for_the_global_one() {
    let text = "Variables x[70] in [-1, 1.2]; \
                Minimize sum(i=1:69, (x(i+1) - x(i))^2) + sum(i=1:70, x(i)^2) + x(1)^2*(50*x(1) - 1)*x(2)^2";
    let (problem, options) = (read(text), Options { threads: 1, ..Options::default() });
    let cost = problem.objective.unwrap().expression;
    let mut search = BranchAndBound::new(Prepared::new(problem, Some(cost), 0.0), false, 1e-6, &options);
    search.limit_boxes(1);
    search.run(&mut WorkerPool::new(), Budget(u64::MAX)).unwrap();
    assert!(search.bounds().lo <= -48.0 && search.bounds().hi < 1e-6, "{:?}", search.bounds());
}

#[test]
fn collecting_logarithms_keeps_the_minimum_and_the_domain() {
    for seed in 0..40 {
        let random = &mut Random::new(seed);
        let terms = ["x*ln(x/(x + 2*y))", "(x + 2*y)*ln(x + 2*y)", "y*(ln(y/x) - 1)", "ln(x)*(x - 1)", "x*(y - ln(y))"];
        let weights = terms.map(|_| random.below(9) as f64 - 4.0);
        let sum: Vec<String> = weights.iter().zip(terms).map(|(weight, term)| format!("({weight})*({term})")).collect();
        let optimum =
            least(&format!("Variables x in [0.5, 2]; y in [0.25, 1]; Minimize {}", sum.join(" + ")), 1).unwrap();
        let at = |x: f64, y: f64| -> f64 {
            let s = x + 2.0 * y;
            let values = [x * (x / s).ln(), s * s.ln(), y * ((y / x).ln() - 1.0), x.ln() * (x - 1.0), x * (y - y.ln())];
            weights.iter().zip(values).map(|(weight, value)| weight * value).sum()
        };
        let best = at(optimum.best.sides[0].midpoint(), optimum.best.sides[1].midpoint());
        assert!((best - optimum.value.hi()).abs() < 1e-3, "seed {seed}");
        let mut grid = (0..256).map(|n| at(0.5 + f64::from(n % 16) / 10.0, 0.25 + f64::from(n / 16) / 20.0));
        assert!(grid.all(|value| value >= optimum.value.lo()), "seed {seed}");
    }
    let optimum =
        least("Variables x in [-1, 1]; y in [1, 2]; Minimize x + (y + 1)*ln(x) - y*ln(x) - ln(x)*(y - y + 1)", 1);
    assert!(optimum.unwrap().value.contains(0.0));
}

#[test]
fn only_a_true_descent_is_called_unbounded() {
    for text in
        ["x; Minimize x^3 - x", "x in [0, 1]; Minimize ln(x)", "x in [0, 2]; Minimize tan(x)", "x, y; Minimize x*y"]
    {
        assert_eq!(least(&format!("Variables {text}"), 1), Err(NoOptimum::Unbounded), "{text}");
    }
    let optimum = least("Variables x in [-1, 1]; Minimize -sin(x)/x", 1).unwrap();
    assert!(optimum.value.contains(-1.0) && optimum.value.hi() < -0.999);
}

#[test]
fn threads_do_not_change_the_optimum() {
    let text =
        "Variables x[3] in [-9, 9]; Minimize sin(x(1)*x(2)) + cos(x(2) + 2*x(3))*sin(x(1) - x(3)) + x(1)/50 + x(2)/70";
    assert_eq!(least(text, 1).unwrap(), least(text, 3).unwrap());
}
