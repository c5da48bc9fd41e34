//! Loading files: modules, directives, expansion and warnings.

use crate::process::{Folder, Run};

fn load(program: &str, goal: &str) -> Run {
    Folder::with(&[("p.pl", program)]).run(&["p", "-g", goal])
}

#[test]
fn a_bad_clause_costs_only_itself() {
    let program = "p(1).\np(2 3).\np('x).\natom(a).\n:- throw(up).\n3.\np(4).\n";
    let messages =
        ["p.pl:2:5: syntax error", "    p(2 3).\n        ^", "p.pl:3:3", "p.pl:4:1", "atom/1", "up", "p.pl:6:1"];
    load(&format!(":- discontiguous p/1. {program}"), "forall(p(X), write(X))").expect(2, "14", &messages);
}

#[test]
fn likely_mistakes_are_warned_of() {
    load("p(X, _Y).\nq.\np(1, 2).\n:- fail.\n", "true").expect(
        0,
        "",
        &["1:3: warning: singleton variable X", "p/2 are not together", "p.pl:4: warning"],
    );
    load(":- style_check(-singleton).\n:- discontiguous p/1.\np(X).\nq.\np(1).\n", "true").expect(0, "", &[]);
    load("in(a, b).\n", "true").expect(0, "", &["hides the constraint in/2"]);
    load("p(1).\np(_) control true.\np(2).\n", "true").expect(0, "", &[]);
}

#[test]
fn only_plain_prolog_gets_the_dialect_warning() {
    let pairs = "k(P, A) :- P = K-_, A = K.\nv(P, A) :- P = _-V, A = V.\n";
    let warned = load(pairs, "true");
    warned.expect(0, "", &["p.pl:1:", "unify/2", "expects_dialect"]);
    assert_eq!(warned.err.matches("warning").count(), 1);
    load(&format!("{pairs}solve(_).\nm :- solve(a).\n"), "true").expect(0, "", &["unify/2"]);
    load(&format!("{pairs}m(X) :- X in [0, 1].\n"), "true").expect(0, "", &[]);
    load(&format!(":- expects_dialect(echidna).\n{pairs}"), "true").expect(0, "", &[]);
    load("sum(A, B, S) :- S = A+B.\n", "true").expect(0, "", &[]);
}

#[test]
fn an_uncaught_error_names_its_clause() {
    load("a.\nb :- a, lenght([], _), a.\n", "b").expect(2, "", &["unknown procedure lenght/2", "length/2", "p.pl:2"]);
}

#[test]
fn modules_keep_their_names_operators_and_flags() {
    let folder = Folder::with(&[
        ("main.pl", ":- use_module(parts/m).\n:- use_module(parts/lists, [mine/1]).\nown(main).\nt(a ~> \"b\").\n"),
        (
            "parts/m.pl",
            ":- module(m, [show/0, op(700, xfx, ~>)]).\n:- op(200, xfy, ##).\n:- set_prolog_flag(double_quotes, atom).\n:- include(own).\nshow :- own(X), write(X).\n",
        ),
        ("parts/own.pl", "own(\"a\" ## b).\n"),
        ("parts/lists.pl", ":- module(lists, [mine/1, last/2]).\nmine(X) :- last(_, X).\nlast(_, mine).\n"),
    ]);
    let goal = "show, own(A), t(B), mine(C), last([z], D), write([A, B, C, D])";
    folder.run(&["main", "-g", goal]).expect(0, "##(a,b)[main,a~>[98],mine,z]", &[]);
}

#[test]
fn loading_again_replaces_and_multifile_adds() {
    let folder =
        Folder::with(&[("a.pl", ":- multifile m/1.\nm(a).\ns(a).\n"), ("b.pl", ":- multifile m/1.\nm(b).\ns(b).\n")]);
    folder.run(&["a", "a", "-g", "forall((m(X) ; s(X)), write(X))"]).expect(0, "aa", &[]);
    folder.run(&["a", "b", "-g", "forall((m(X) ; s(X)), write(X))"]).expect(0, "abb", &["replaces s/1 from a.pl:3"]);
    let edit = "sleep(0.02), tell('a.pl'), write('s(new).'), told, make, forall((m(X) ; s(X)), write(X))";
    folder.run(&["a", "-g", edit]).expect(0, "new", &["a.pl was loaded again"]);
}

#[test]
fn files_that_load_themselves_end() {
    load(":- consult(p).\n:- include(p).\nok.\n", "ok").expect(2, "", &["includes itself"]);
    load(":- use_module(library(nowhere)).\n", "true").expect(2, "", &["library(nowhere)"]);
}

#[test]
fn conditionals_nest() {
    let program =
        ":- if(fail).\np(1 1).\n:- if(true).\np(2).\n:- endif.\n:- elif(true).\np(3).\n:- else.\np(4).\n:- endif.\n";
    load(program, "forall(p(X), write(X))").expect(0, "3", &[]);
    load(":- if(true).\n", "true").expect(2, "", &["p.pl:1", "endif"]);
    load(":- else.\n", "true").expect(2, "", &["no `:- if`"]);
}

#[test]
fn terms_and_goals_are_expanded() {
    let program = "term_expansion(both(A, B), [A, (B --> [])]).\ngoal_expansion(old(X), write(X)).\nboth(a, b).\n\
                   m :- a, phrase(b, []), forall(true, old(1)).\ns(f(X)), X > 0 => write(X).\ns(_) => write(other).\n";
    load(program, "m, old(2), s(f(3)), s(_)").expect(0, "123other", &[]);
}

#[test]
fn a_script_gets_its_arguments() {
    let script = "#!/usr/bin/env puggle\n:- initialization(write(first)).\n:- initialization(main, main).\nmain(Args) :- write(Args), Args = [_|_].\n";
    let folder = Folder::with(&[("s.pl", script)]);
    folder.run(&["s.pl", "a", "--", "-b"]).expect(0, "first[a,-b]", &[]);
    folder.run(&["s.pl"]).expect(1, "first[]", &["failed"]);
}

#[test]
fn the_prolog_dialect_has_no_reals_until_asked() {
    let folder = Folder::with(&[
        ("plain.pl", "p(in).\nq(X) :- X = or.\n"),
        ("r.pl", ":- use_module(library(reals)).\nr(X) :- X in [0, 1).\n"),
    ]);
    folder.run(&["--dialect", "prolog", "plain", "-g", r"\+ current_op(_, _, in)"]).expect(0, "", &[]);
    folder.run(&["--dialect", "prolog", "r", "-q", "r(X)"]).expect(0, "X in [0, 1).\n", &[]);
}

#[test]
fn a_listing_loads_again() {
    let listed = ":- dynamic d/1.\n\nd('A').\n\ns(A) :-\n    (   d(A)\n    ;   A=[_|_]\n    ).\n\n";
    load(listed, "listing([d, s/1])").expect(0, listed, &[]);
}

#[test]
fn unit_tests_run_with_their_options() {
    let program = ":- begin_tests(u).\ntest(a, X == 2) :- X = 1 + 1.\ntest(b, [all(X == [1, 2])]) :- member(X, [1, 2]).\n\
                   test(c) :- fail.\ntest(d, error(type_error(_, _))) :- atom_length(f(x), _).\ntest(e, fail) :- fail.\n\
                   test(f, [forall(member(X, [1, 2])), true(X > 0)]).\ntest(g, throws(_)).\n:- end_tests(u).\n";
    load(program, "run_tests").expect(1, "", &["test c failed", "test g failed", "6 passed, 2 failed"]);
}

#[test]
fn a_long_file_keeps_its_line_numbers() {
    let program = format!("{}p(1 2).\n", "p(some_long_name).\n".repeat(8000));
    load(&program, "true").expect(2, "", &["p.pl:8001:5", "    p(1 2).\n"]);
}
