//! Memory, deep terms, errors, tracing and control programs, as a user meets them.

use super::process::{Folder, Run};

fn run(program: &str, args: &[&str]) -> Run {
    Folder::with(&[("p.pl", program)]).run(&[&["p.pl"], args].concat())
}

/// Runs `loop(Count)` in so little memory that anything which it leaks would end it.
#[track_caller]
fn runs_in_little_memory(step: &str, count: usize) {
    let program = format!(":- dynamic c/1.\nloop(N) :- ( N =:= 0 -> true ; {step}, M is N - 1, loop(M) ).");
    run(&program, &["--memory-limit", "1M", "-g", &format!("loop({count})")]).expect(0, "", &[]);
}

#[test]
fn terms_and_trail_entries_are_collected() {
    runs_in_little_memory("catch(length(_, 20), _, fail), b_setval(k, f(N)), nb_setval(j, [N])", 50_000);
}

#[test]
fn atoms_and_retracted_clauses_are_collected() {
    runs_in_little_memory(
        "atom_concat(a_long_prefix_, N, A), assertz(( c(X) :- atom(A), X = A )), c(_), retractall(c(_))",
        15_000,
    );
}

#[test]
fn retired_constraints_on_a_lasting_variable_are_collected() {
    let program = "impossible(A) :- [A, B, C] in [-2, 2], A*B < -1, B*C < -1, C*A < -1.
        star(N, X, W) :- ( N =:= 0 -> true ; Y in [0, 1], X + Y < 10, X + W < 10, M is N - 1, star(M, X, W) ).
        chain(N, X, Z) :- ( N =:= 0 -> X = Z ; Y in [0, 1], X + Y < 10, M is N - 1, chain(M, Y, Z) ).
        parts(N, X) :- ( N =:= 0 -> true ; [A, B] in [-2, 2], A*B < -1, X + A < 10, M is N - 1, parts(M, X) ).
        hidden(X) :- impossible(A), X + A < 10.
        status(X, S) :- ( solve([X], [status(Found), tolerance(1)]) -> S = Found ; S = none ).";
    for (goal, status) in [
        ("W in [0, 1], star(5000, X, W), status(X, S)", "inner"),
        ("chain(5000, X, Z), status(Z, S)", "inner"),
        ("hidden(X), chain(5000, X, Z), status(Z, S)", "none"),
        // There is no room for so many parts, so what became of the impossible one is not known.
        ("parts(2000, X), hidden(X), parts(2000, X), status(X, S)", "unknown"),
    ] {
        let mut prolog = puggle::Prolog::new();
        prolog.set_memory_limit(1 << 20);
        prolog.consult_text("loops", program).unwrap();
        let answer = prolog.first(&format!("X in [0, 1], {goal}")).unwrap().unwrap();
        assert_eq!(answer.get("S").unwrap().to_string(), status, "{goal}");
    }
}

#[test]
fn unreachable_constraints_and_woken_goals_are_collected() {
    runs_in_little_memory("X in [0, 1], _ = X*X + N, freeze(Y, true), Y = 1", 10_000);
}

#[test]
fn whatever_grows_without_end_raises_a_resource_error() {
    let program = "
        deep(N) :- M is N + 1, deep(M), atom(a).
        wide(T) :- wide([T|T]).
        open_ended :- ( true ; true ), open_ended.
        :- table count/1.
        count(0).
        count(N) :- count(M), N is M + 1.
        limited(Goal) :- catch(( Goal, fail ), error(resource_error(memory), _), write(x)).";
    let goals = "[deep(0), wide(a), open_ended, findall(X, between(1, inf, X), _), count(_), (repeat, assertz(fact))]";
    run(program, &["--memory-limit", "2M", "-g", &format!("maplist(limited, {goals})")]).expect(0, "xxxxxx", &[]);
}

#[test]
fn deep_terms_and_long_bodies_need_no_native_stack() {
    let program = "
        :- expects_dialect(prolog).
        nest(0, _, Leaf, Leaf) :- !.
        nest(N, Name, Leaf, Term) :- Inner =.. [Name, Leaf, 1], M is N - 1, nest(M, Name, Inner, Term).
        goals(0, Goal, Goal) :- !.
        goals(N, Goal, All) :- M is N - 1, goals(M, ( Goal, atom(a) ), All).
        main :-
            nest(100000, +, X, Sum), garbage_collect, assertz(( sum(X, Y) :- Y is Sum )), sum(1, 100001),
            goals(100000, true, Body), assertz(( long :- Body )), long, Body.";
    run(program, &["-g", "main"]).expect(0, "", &[]);
}

#[test]
fn an_uncaught_error_names_the_goal_and_the_clauses() {
    let program = "outer :- inner(a), true, nl.\n\ninner(X) :- atom_length(f(X), _), nl.\nhalve(X, Y) :- Y is X / 2, Y > 0.\nlarge(X) :- X + 1 > 9.";
    run(program, &["-g", "outer"]).expect(2, "", &["atom_length(f(a), _", "inner/1 at p.pl:3", "outer/0 at p.pl:1"]);
    run(program, &["-g", "halve(a, _)"]).expect(2, "", &["is a/2", "halve/2 at p.pl:4"]);
    run(program, &["--dialect", "prolog", "-g", "large(a)"]).expect(2, "", &["a+1>9", "large/1 at p.pl:5"]);
}

#[test]
fn an_unknown_procedure_comes_with_near_names() {
    run("colour(red).", &["-g", "color(_)"]).expect(2, "", &["did you mean colour/1?"]);
    run("colour(red).", &["-g", "colour(_, _)"]).expect(2, "", &["did you mean colour/1?"]);
    run("", &["-g", "apend(_, _, _)"]).expect(2, "", &["append/3"]);
}

#[test]
fn the_trace_shows_four_ports_and_ends_with_its_query() {
    let traced = run("p(1).\np(2).\nq(X) :- p(X), X > 1.", &["-q", "trace, q(2), p(_), 0 > 1", "-q", "q(2)"]);
    let ports: Vec<&str> = traced.err.lines().map(str::trim).filter(|line| !line.contains('_')).collect();
    let start =
        ["Call: (1) q(2)", "Call: (2) p(2)", "Exit: (2) p(2)", "Call: (2) 2>1", "Exit: (2) 2>1", "Exit: (1) q(2)"];
    let search = [
        "Exit: (1) p(1)",
        "Call: (1) 0>1",
        "Fail: (1) 0>1",
        "Redo: (1) p(1)",
        "Exit: (1) p(2)",
        "Call: (1) 0>1",
        "Fail: (1) 0>1",
    ];
    assert_eq!(ports, [&start[..], &search].concat());
}

#[test]
fn a_time_limit_stops_every_kind_of_loop() {
    for goal in ["spin", "repeat, fail", "catch(spin, _, true)", "between(1, inf, _), fail", "call_cleanup(spin, spin)"]
    {
        assert_eq!(run("spin :- spin.", &["--timeout", "0.05", "-g", goal]).status, 3, "{goal}");
    }
}

#[test]
fn a_table_abstracts_a_constrained_call_and_refuses_a_constrained_answer() {
    let program = ":- table small/1, unit/1.\nsmall(1).\nsmall(5).\nunit(X) :- X in [0, 1].";
    run(program, &["-q", "X > 2, small(X)", "-q", "small(Y), Y < 2"]).expect(0, "X = 5.\nY = 1.\n", &[]);
    run(program, &["-g", "unit(_)"]).expect(2, "", &["must bind its constrained variables"]);
}

#[test]
fn a_goal_that_no_control_clause_matches_keeps_its_answer() {
    run("p(_).\np(a) control write(a).", &["-q", "p(b), p(a)"]).expect(0, "a\ntrue.\n", &[]);
}

#[test]
fn old_values_of_a_global_variable_do_not_pile_up_between_queries() {
    let mut prolog = puggle::Prolog::new();
    prolog.set_memory_limit(2 << 20);
    for _ in 0..60 {
        prolog.first("length(_List, 3000), nb_setval(k, _List)").unwrap().unwrap();
    }
    assert!(prolog.first("nb_getval(k, _List), length(_List, 3000)").unwrap().is_some());
}

#[test]
fn heads_and_indexes_compare_numbers_by_value() {
    let program = "
        few(1, a). few(2.0, b). few(1r2, c). few(f(3), d).
        :- forall(between(1, 100, I), ( Half is I / 2, assertz(many(Half, f(Half), I)) )).
        main :- few(1.0, a), few(2, b), few(0.5, c), few(f(3.0), d), many(2.0, _, 4), many(_, f(3r2), 3).";
    run(program, &["-g", "main"]).expect(0, "", &[]);
    assert_eq!(run(program, &["--dialect", "prolog", "-g", "few(2, _) ; many(2.0, _, _)"]).status, 1);
}
