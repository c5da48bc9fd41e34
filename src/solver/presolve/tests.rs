//! Exact reasoning settles what intervals cannot, whichever front end stated it.

use super::{Aim, presolve};
use crate::domain::Rational;
use crate::model::Problem;
use crate::solver::tests::read;
use crate::solver::{Answer, Options, Status, optimize, solve};
use crate::support::random::Random;

fn answers(text: &str) -> Vec<Answer> {
    let problem = read(text);
    solve(&problem, &vec![true; problem.variables.len()], Options::default()).take(9).map(Result::unwrap).collect()
}

#[test]
fn contradictions_are_found_at_once() {
    for constraints in [
        "x < y; y < x;",
        "x + y = 1; 2*x + 2*y = 3;",
        "y = 1; x*(1 - y) = 1;",
        "x >= 0.1; x <= 0.1; y*(x - 0.1) = 1;",
        "x = y; x*z = 1; y*z = 1; x < y;",
        "x + y <= 0.3; x >= 0.1; y >= 0.2; z*(x - 0.1) = 1;",
        "x = 0; y = 1/x;",
        "k = [-10, 10]; y = 1; k = y; 1 + x*(y - k) = 0;",
    ] {
        assert_eq!(answers(&format!("Variables x; y; z; Constraints {constraints} end")), [], "{constraints}");
    }
}

#[test]
fn a_determined_variable_is_exact_beside_a_free_one() {
    let [only] = &answers("Variables x; y in [0, 1]; Constraints 3*x = 1; y > 0; end")[..] else { panic!() };
    assert_eq!((only.status(), &only.known[0]), (Status::Inner, &Some(Rational::ratio(1, 3))));
    assert!(only.sides[1].lo_open());
}

#[test]
fn of_equal_variables_only_the_diagonal_is_proven() {
    let [only] = &answers("Variables x in [0, 2]; y in [1, 3]; Constraints x = y; end")[..] else { panic!() };
    assert_eq!((only.status(), only.sides[0].lo(), only.sides[1].hi()), (Status::Exists, 1.0, 2.0));
}

#[test]
fn an_equation_is_not_rewritten_by_the_value_that_it_fixes() {
    for side in ["sin(x)/2", "(sin(x) + 1)/3 - 0.25", "-(sin(x)/4)/(-0.5)", "2*(sin(x)/4)"] {
        let [only] = &answers(&format!("Variables x in [0, 1]; Constraints {side} = 0.25; end"))[..] else { panic!() };
        let error = (only.sides[0].midpoint() - std::f64::consts::FRAC_PI_6).abs();
        assert!(only.status() == Status::Unique && error < 1e-9, "{side}: {only:?}");
    }
}

fn rewritten(text: &str) -> Problem {
    presolve(read(text), Aim::Point, &Options::default()).unwrap().0
}

/// The midpoints of the answers, each of which must be unique, in ascending order.
fn roots(text: &str) -> Vec<Vec<f64>> {
    let found = answers(text);
    assert!(found.iter().all(|answer| answer.status() == Status::Unique), "{text}: {found:?}");
    let mut points: Vec<Vec<f64>> =
        found.iter().map(|answer| answer.sides.iter().map(|side| side.midpoint()).collect()).collect();
    points.sort_by(|a, b| a.partial_cmp(b).unwrap());
    points
}

fn are_close(found: &[Vec<f64>], wanted: &[Vec<f64>]) -> bool {
    let is_close = |(x, y): (&f64, &f64)| (x - y).abs() <= 1e-7 * y.abs() + 1e-40 || *y == 0.0 && x.abs() < 1e-9;
    found.len() == wanted.len() && found.iter().flatten().zip(wanted.iter().flatten()).all(is_close)
}

#[test]
fn names_add_no_unknowns_and_an_unstable_recurrence_keeps_a_few() {
    let chain = |step: &str| {
        format!(
            "Variables a in [1, 2]; s[80]; Minimize s(80); Constraints s(1) = a^2; s(2) = a; for i = 3:80; {step}; end end"
        )
    };
    assert_eq!(rewritten(&chain("s(i) = s(i-1) + (a*i - 3)^2")).variables.len(), 1);
    assert_eq!(rewritten(&chain("s(i) - s(i-1) = sin(a*i)")).variables.len(), 1);
    assert!((2..30).contains(&rewritten(&chain("s(i) = 2*s(i-1) - s(i-2) + sin(a)/100")).variables.len()));
}

#[test]
fn a_rewriting_keeps_the_points_where_there_is_no_value() {
    for (constraints, count) in [
        ("x^2 = 4; y = sqrt(x);", 1),
        ("x^2 = x; y = 1/x;", 1),
        ("(x + ln(y))^2 - ln(y)^2 - 2*x*ln(y) = 4; y = x;", 1),
        ("x^2 + sqrt(y) = 4 + sqrt(y); y = -x;", 1),
        ("exp(sqrt(x))*exp(x^2) = exp(sqrt(x) + 4); y = 0;", 1),
        ("sqrt(x^2 + 5) = 2*x - 1; y = 0;", 1),
    ] {
        assert_eq!(roots(&format!("Variables x; y; Constraints {constraints} end")).len(), count, "{constraints}");
    }
}

#[test]
fn terms_that_cancel_far_out_leave_the_right_roots() {
    for (constraints, wanted) in [
        ("x^2 = (x - 2)^2; y = 3;", vec![vec![1.0, 3.0]]),
        ("x^2 + y^2 = 25; (x - 7)^2 + (y - 7)^2 = 25;", vec![vec![3.0, 4.0], vec![4.0, 3.0]]),
        ("sqrt((x - 14)^2 + y^2) - sqrt(x^2 + y^2) = 2; y = 12;", vec![vec![5.0, 12.0]]),
        ("exp(2*x) = exp(x + 1); 2^y*4^y = 8^(2*y - 2);", vec![vec![1.0, 2.0]]),
        ("sin(x)^2 + cos(x)^2 = x; y = x;", vec![vec![1.0, 1.0]]),
        ("(x - 1e-12)*(x - 2e-12) = 0; y*y*y = 8;", vec![vec![1e-12, 2.0], vec![2e-12, 2.0]]),
    ] {
        let found = roots(&format!("Variables x; y; Constraints {constraints} end"));
        assert!(are_close(&found, &wanted), "{constraints}: {found:?}");
    }
}

#[test]
fn a_rescaled_renamed_or_expanded_model_has_the_same_solutions() {
    let mut solved = 0;
    for seed in 0..25 {
        let mut random = Random::new(seed);
        let [a, b, c, d, e] = [(); 5].map(|()| (random.below(39) as f64 - 19.5) / 10.0);
        let model = |declared: &str, x: &str, constraints: &str| {
            let constraints = constraints.replace('X', x);
            roots(&format!("Variables {declared} Constraints {constraints} end"))
        };
        let flat = format!("(X - {a})^2 + (y - {b})^2 = 4; (X + {c})*(y + {d}) = {e};");
        let plain = "x in [-5, 5]; y in [-5, 5];";
        let wanted = model(plain, "x", &flat);
        solved += wanted.len();

        let expanded =
            format!("X^2 - 2*{a}*X + y*y - 2*{b}*y + ({a})^2 + ({b})^2 = 4; X*y + {d}*X + {c}*y + {c}*{d} = {e};");
        assert!(are_close(&model(plain, "x", &expanded), &wanted), "{expanded}");

        let named = format!("s = u^2 + (y - {b})^2; u = X - {a}; s = 4; v - {d} = y; (X + {c})*v = {e};");
        let mut found = model(&format!("{plain} s; u in [-9, 9]; v;"), "x", &named);
        found.iter_mut().for_each(|point| point.truncate(2));
        assert!(are_close(&found, &wanted), "{named}");

        let exponent = [-25, -12, -6, 6, 12][random.below(5)];
        let range =
            if random.below(2) == 0 { format!("[-5e{exponent}, 5e{exponent}]") } else { "[-1e13, 1e13]".to_owned() };
        let mut found = model(&format!("x in {range}; y in [-5, 5];"), &format!("(x/1e{exponent})"), &flat);
        found.iter_mut().for_each(|point| point[0] /= 10_f64.powi(exponent));
        assert!(are_close(&found, &wanted), "{flat} in units of 1e{exponent} within {range}: {found:?}");
    }
    assert!(solved > 25);
}

#[test]
fn a_tiny_objective_has_the_best_point_of_its_multiple() {
    for (factor, unit) in [("1", 1.0), ("1e-9", 1.0), ("1e-30", 1e-15), ("1e9", 1e-7)] {
        let cost = format!("{factor}*(2 + sin(3*x/{unit:e}) + sin(7.1*x/{unit:e}) + x/{unit:e}/10)");
        let problem = read(&format!("Variables x in [0, 10*{unit:e}]; Minimize {cost};"));
        let best = optimize(problem, &Options::default()).unwrap().best.sides[0].midpoint() / unit;
        assert!((1.54..1.56).contains(&best), "{cost}: {best}");
    }
}

#[test]
fn a_sum_that_all_equations_share_gets_a_name() {
    let text =
        "Variables x[14] in [-9, 9]; Constraints for i = 1:14; x(i)^3 + 2*x(i) + sum(j = 1:14, x(j)) = 17; end end";
    let listed = [true; 14];
    assert_eq!(presolve(read(text), Aim::Roots(&listed), &Options::default()).unwrap().0.variables.len(), 15);
    assert!(are_close(&roots(text), &[vec![1.0; 14]]));
}
