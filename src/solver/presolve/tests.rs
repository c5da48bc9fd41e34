//! Exact reasoning settles what intervals cannot, whichever front end stated it.

use crate::domain::Rational;
use crate::solver::tests::read;
use crate::solver::{Answer, Options, Status, solve};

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
