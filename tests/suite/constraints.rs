//! Real constraints at the top level. Each expected answer follows from the mathematics.

use puggle::Prolog;

#[track_caller]
fn check(cases: &[(&str, &str)]) {
    let mut prolog = Prolog::new();
    for (query, expected) in cases {
        let answers: Vec<_> = prolog.query(query).unwrap().map(|answer| answer.unwrap().to_string()).collect();
        assert_eq!(if answers.is_empty() { "false".into() } else { answers.join(" ; ") }, *expected, "?- {query}.");
    }
}

#[test]
fn domains_keep_their_ends_and_gaps() {
    check(&[
        ("X in {}", "false"),
        ("X in {1, 2.5, 1r3}", "X in {1r3, 1, 2.5}"),
        ("X notin {1, 2}", r"X in (-inf, 1) \/ (1, 2) \/ (2, inf)"),
        ("[1, X] in [0, 1]", "X in [0, 1]"),
        ("(X = 1 or X = 2), (X = 2 or X = 3)", "X = 2"),
        ("X in [0, 9], Y in [4, 5], X + 2 =< Y or Y + 2 =< X", r"X in [0, 3] \/ [6, 9], Y in [4, 5]"),
        ("X in (0.1, 1], X*X = 0.01", "false"),
        ("X in [0, 1/3), 9*X^2 = 1", "false"),
        ("X in (0.1, 0.5), X in {0.1, 0.5}", "false"),
        ("X in [0.1, 1], X*X = 0.01", "X = 0.1"),
        ("X < inf, X > -inf", "true"),
        ("X =:= inf", "false"),
        ("once(split([X])), X < 0", "X in (-inf, -1.7976931348623157e308)"),
    ]);
}

#[test]
fn functions_narrow_their_arguments() {
    check(&[
        ("X in [0, 10], floor(X) = 3", "X in [3, 4)"),
        ("X in [0, 10], X mod 3 = 1", "X in {1, 4, 7, 10}"),
        ("X in [0, 10], sign(X) = 0", "X = 0"),
        ("X = 4^0.5, Y = 0^0, Z = -7 // 2", "X = 2, Y = 1, Z = -3"),
        ("X = copysign(1r3, -1), Y = copysign(-2, 0)", "X = -1r3, Y = 2"),
        ("acot(0) > 1.57, acot(-1) < -0.78", "true"),
        ("X = (-8)^(1/3)", "false"),
        ("Y in [1, 5], (-2)^Y > 0", "Y in {2, 4}"),
        (r#"C >= "a", C =< "z""#, "C in [97, 122]"),
        ("P = [1]-1", "P = [1]-1"),
    ]);
}

#[test]
fn linear_constraints_are_decided_exactly() {
    check(&[
        ("X = Y + 1, Y = X + 1", "false"),
        (r"X >= Y, Y >= X, X =\= Y", "false"),
        ("X = Y - Y", "X = 0"),
        ("X in [0.1, 0.3], Y = 3*X, Y >= 0.9", "X = 0.3, Y = 0.9"),
        ("X in [0.1, 0.3], Y = 3*X, Y > 0.9", "false"),
        ("foldl([X, S0, S]>>(S = S0 + X), [A, B, C], 0, 6), A = 1, B = 2", "A = 1, B = 2, C = 3"),
    ]);
}

#[test]
fn constraints_work_with_unification_and_coroutines() {
    check(&[
        ("X > 0, X = f(_)", "false"),
        (r"X =\= Y, X = Y", "false"),
        ("dif(X, 1), X in [1, 2], X =< 1", "false"),
        ("dif(X, Y), X + Y = 2, X - Y = 0", "false"),
        ("freeze(X, Y = woken), X >= 2, X =< 2", "X = 2, Y = woken"),
        ("_X > 0, catch(throw(ball(_X)), ball(Y), true)", "Y in (0, inf)"),
        ("maplist(<(0), [A, B])", "A in (0, inf), B in (0, inf)"),
    ]);
}

#[test]
fn consistency_labels_go_with_the_name_that_they_rest_on() {
    let labelled = "[X, Y] in [0, 10], named(a, X >= 5), X + Y =< 10, consistency(path, [X, Y], 3)";
    check(&[(&format!("{labelled}, withdraw(a), X = 1, Y = 9"), "X = 1, Y = 9")]);
}

#[test]
fn the_copy_of_a_held_value_is_bound() {
    check(&[("_X in 0..3, named(n, _X =:= 1), copy_term(_X, Y), Z is Y + 1", "Y = 1, Z = 2")]);
}

#[test]
fn no_box_is_inner_while_a_goal_waits() {
    check(&[(r"\+ \+ (X in [0, 1], freeze(X, fail), pave([X], 2, P), paving_volume(P, 0, 1))", "true")]);
}

#[test]
fn an_and_applies_only_when_all_its_variables_exist() {
    let declared = "optional(A, [Y]), Y in [0, 5], X in [0, 10]";
    check(&[
        (&format!("{declared}, (X > 7 and Y > 1), A = 0"), "A = 0, Y = inactive, X in [0, 10]"),
        (&format!("{declared}, A = 0, (X > 7 and Y > 1)"), "A = 0, Y = inactive, X in [0, 10]"),
        (&format!("{declared}, (X > 7 and Y > 1), A = 1"), "A = 1, Y in (1, 5], X in (7, 10]"),
        (&format!("{declared}, {{X > 7, Y > 1}}, A = 0"), "A = 0, Y = inactive, X in (7, 10]"),
    ]);
}

#[test]
fn a_disequation_leaves_a_linear_optimum_exact() {
    check(&[(r"findall(_M, (_X =\= 0, _Y >= _X, _Y >= -_X, minimize(_Y, _M)), [M])", "M = 0")]);
}

#[test]
fn a_proof_covers_what_an_entailed_constraint_has_cut_loose() {
    let tied = "_X in [0, 1], [_A, _B, _C] in [-2, 2], _X + _A < 9, _A*_B < -1, _B*_C < -1";
    let [impossible, possible] = ["_C*_A < -1", "_C*_A > 1"].map(|last| format!("{tied}, {last}"));
    check(&[
        (&format!("{impossible}, solve([_X], [status(S)])"), "false"),
        (&format!("{impossible}, sample([_X])"), "false"),
        (&format!("{impossible}, pave([_X], 2, _P), paving_volume(_P, Inner, _)"), "Inner = 0"),
        (&format!("{possible}, solve([_X], [status(S)])"), "S = inner"),
        (&format!("{possible}, sample([_X])"), "true"),
        (&format!("{possible}, pave([_X], 2, _P), paving_volume(_P, Inner, _)"), "Inner = 1"),
    ]);
}

#[test]
fn a_diagonal_is_not_an_inner_box() {
    check(&[
        ("[_X, _Y] in [0, 1], _X =:= _Y, solve([_X, _Y], [status(S)])", "S = exists"),
        ("[_X, _Y] in [0, 1], _X = _Y, solve([_X, _Y], [status(S)])", "S = inner"),
    ]);
}

#[test]
fn many_small_narrowings_of_a_shared_variable_take_little_memory() {
    let mut prolog = Prolog::new();
    prolog.set_memory_limit(16 << 20);
    let program = "above(0, _, []) :- !.
        above(N, X, [Y | Ys]) :- Y in [-1.0e5, 1.0e5], Y >= X + 3000 - N, M is N - 1, above(M, X, Ys).";
    prolog.consult_text("star", program).unwrap();
    let answer = prolog.first("X in [0, 1.0e6], above(3000, X, _Ys), X >= 5, last(_Ys, Y)").unwrap().unwrap();
    assert_eq!(answer.to_string(), "X in [5, 97001], Y in [3004, 100000]");
}

#[test]
fn bad_constraints_name_their_cause() {
    let mut prolog = Prolog::new();
    for (query, cause) in [
        ("X in [nan, 1]", "NaN"),
        ("X in [0, foo]", "foo/0"),
        ("X in [Y, 1]", "must be ground"),
        ("X in [1, 2, 3]", "a domain is"),
        ("X > f(Y)", "f/1"),
        ("X > 0 or foo", "expected constraint"),
        ("unify(T, 1 + T), X > T", "acyclic"),
        ("precision([X], 70)", "from 0 to 64"),
    ] {
        let message = prolog.first(query).unwrap_err().to_string();
        assert!(message.contains(cause), "?- {query}. gave {message}");
    }
}
