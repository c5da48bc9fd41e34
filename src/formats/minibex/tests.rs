//! Models are read as written, and bad ones are refused with their place.

use super::*;
use crate::solver::{Options, solve};

fn parsed(text: &str) -> Result<Problem, ReadError> {
    read("model.bch", text, &Interrupt::default())
}

/// The middle of each answer, to six places.
fn points(text: &str) -> Vec<Vec<f64>> {
    let model = parsed(text).unwrap_or_else(|error| panic!("{error}"));
    let answers = solve(&model, &vec![true; model.variables.len()], Options::default());
    answers
        .map(|answer| answer.unwrap().sides.iter().map(|side| (side.midpoint() * 1e6).round() / 1e6).collect())
        .collect()
}

#[test]
fn expressions_have_their_values() {
    for (expression, value) in [
        ("1 + 2*3 - 4/8", 6.5),
        ("-2^2", -4.0),
        ("2^-1 + 2*-3", -5.5),
        ("2^3^2", 64.0),
        ("1.e2 + .5 + 25E-2", 100.75),
        ("max(1, 5, 3) + min(2, -2) + abs(-1) + sign(-7)", 3.0),
        ("ln(exp(2)) + sqr(3) + pow(2, 3) + sqrt(16)", 23.0),
        ("4*atan2(1, 1)/pi + cos(0)", 2.0),
        ("chi(-1, 2, 3) + 10*chi(1, 2, 3)", 32.0),
        ("sum(i=1:4, i^2)", 30.0),
        ("inf([1, 2]) + mid([1, 2]) + sup(<5, 1>)", 8.5),
        ("#4000000000000000", 2.0),
        ("(1, 2)*(3; 4) + (1; 2)'*(1; 1)", 14.0),
        ("((1, 2); (3, 4))(2, 1) + (5; 6)[0]", 8.0),
        ("(((1, 2, 3); (4, 5, 6))*((1, 2, 3); (4, 5, 6)))(2, 3)", 36.0),
        ("8/-2*2", -8.0),
        ("2 × 3 − 1", 5.0),
    ] {
        assert_eq!(points(&format!("Variables x; Constraints x = {expression}; end")), [[value]], "{expression}");
    }
}

#[test]
fn blocks_loops_and_functions_are_spelled_out() {
    let text = "/* A comment */ CONSTANTS n = 3; M[2][2] = ((2, 1); (1, 3)); b[2] = (4; 7); c[2][2][2] in [1, 1];
        variables x[2]; y[n] in [0, oo]; // another
        function norm(v[2]) a = v(1)^2; return a + v(2)^2; end
        constraints
          M*x = b;
          for i = 1:n; for j = i:i; t = j*c(1, 2, 2); y(i)^2 = t^2*norm(x)/5; end end
        end";
    assert_eq!(points(text), [[1.0, 2.0, 1.0, 2.0, 3.0]]);
    let variables = parsed("Variables a, v[2], m[1][2];").unwrap().variables;
    assert_eq!(
        variables.iter().map(|variable| &variable.name).collect::<Vec<_>>(),
        ["a", "v(1)", "v(2)", "m(1,1)", "m(1,2)"]
    );
}

#[test]
fn matrices_stack_unless_the_model_reads_them_as_an_array() {
    let constants = "A[2][2] = ((1, 2); (3, 4)); B[2][2] = 10*A; T[2][2][2] = (A; B);";
    for (expression, value) in [
        ("(A; B)(3, 2)", 20.0),
        ("(A; B)(1, 2)", 2.0),
        ("(A; B)(1, 2)(1)", 3.0),
        ("(A; B)(2, 2, 1)", 30.0),
        ("(A; B)(4, 1) + (A; B)(2, 1, 2) + T(2, 2, 2)", 90.0),
        ("((A; B)*(1; 1))(4)", 70.0),
        ("(A; B)'(1, 4)", 30.0),
        ("((A; B); A)(6, 1)", 3.0),
        ("(A, B)(2, 3)", 30.0),
        ("((A, B); (B, A))(3, 2)", 20.0),
        ("((A; B), (B; A))(1, 4)", 20.0),
    ] {
        let text = format!("Constants {constants} Variables x; Constraints x = {expression}; end");
        assert_eq!(points(&text), [[value]], "{expression}");
    }
    let text = format!("Constants {constants} Variables x; Constraints x = (A; B)(3, 1); x = y; end");
    assert!(parsed(&text).unwrap_err().to_string().contains("`y` is not declared"));
}

#[test]
fn a_ball_has_the_shape_of_its_centre() {
    assert_eq!(points("Variables x[2] in <(1; 5), 0.5>; Constraints integer(x); end"), [[1.0, 5.0]]);
    let text = "Variables m[2][2]; Constraints m = <((1, 2); (3, 4)), 0.5>; integer(m); end";
    assert_eq!(points(text), [[1.0, 2.0, 3.0, 4.0]]);
}

#[test]
fn brackets_and_loops_nest_to_the_limit_and_no_further() {
    let check = || {
        for (open, inner, close) in [("(", "x = 1", ")"), ("for i = 1:1; ", "x = 1;", " end")] {
            let reads = |depth| {
                parsed(&format!("Variables x; Constraints {}{inner}{} end", open.repeat(depth), close.repeat(depth)))
                    .is_ok()
            };
            assert!(reads(parse::MAX_NESTING) && !reads(parse::MAX_NESTING + 1), "{open}");
        }
    };
    // The stack of a main thread, on which the command reads a model.
    std::thread::Builder::new().stack_size(8 << 20).spawn(check).unwrap().join().unwrap();
}

#[test]
fn bounds_integers_and_decimals_are_exact() {
    assert_eq!(points("Variables n in [0.5, 3.5]; Constraints integer(n); end"), [[1.0], [2.0], [3.0]]);
    assert_eq!(points("Variables x in [0, 0.3]; Constraints x = 0.1 + 0.2; end"), [[0.3]]);
    assert_eq!(points("Variables x in [0, 1]; Constraints x^2 = 1; x < 1; end"), [[0.0]; 0]);
    assert_eq!(points("Variables x; Constraints x^2 = 4; x in [0, 9]; end"), [[2.0]]);
}

#[test]
fn an_interval_constant_gives_a_box_for_all_its_values() {
    let model = parsed("Constants c in [3.99, 4.01]; Variables x in [0, 9]; Constraints x^2 = c; end").unwrap();
    let answers: Vec<_> = solve(&model, &[true], Options::default()).map(Result::unwrap).collect();
    assert!(
        matches!(&answers[..], [only] if only.sides[0].contains(1.9975) && only.sides[0].contains(2.0024)),
        "{answers:?}"
    );
}

#[test]
fn a_bad_model_gets_its_place_and_cause() {
    for (text, place, cause) in [
        ("", "1:1", "expected the `Variables` block"),
        ("Variables x;\nConstraints x + = 1; end", "2:17", "expected an expression, found `=`"),
        ("Variables x;\nConstraints x*y = 1; end", "2:15", "`y` is not declared"),
        ("Variables x; Constraints x = 1;", "1:32", "expected `end`"),
        ("Variables x[2]; Constraints x(3) = 1; end", "1:31", "the index 3 is not between 1 and 2"),
        ("Variables x[2], y[3]; Constraints x + y = 0; end", "1:39", "cannot add"),
        ("Variables x in [2, 1];", "1:16", "this interval is empty"),
        ("Variables x, x;", "1:14", "`x` is declared twice"),
        ("Variables x; /* open", "1:14", "never closed"),
        ("Variables x; Constraints sin(x, x) = 0; end", "1:26", "`sin` takes 1 argument"),
        ("Variables x; Constraints saw(x) = 0; end", "1:26", "`saw` is not supported"),
        ("Variables x; Maximize x;", "1:14", "minimize the negated objective"),
        ("Variables x; function f(a) return f(a); end Constraints f(x) = 0; end", "1:35", "defined before it"),
        ("Variables x[9999][9999];", "1:11", "more than 1000000 entries"),
        ("Variables x; Constraints for i = 1:1e15; x = i; end end", "1:30", "more than 20000000 operations"),
        (&format!("Variables x; Minimize {}x", "(".repeat(100_000)), "1:224", "nesting is limited"),
    ] {
        let message = parsed(text).unwrap_err().to_string();
        assert!(message.starts_with(&format!("model.bch:{place}:")) && message.contains(cause), "{message:.300}");
    }
}
