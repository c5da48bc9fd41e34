//! `puggle solve` on SMT-LIB scripts: verdicts, models, commands, errors and limits.

use crate::process::{Folder, Run};

const DECLARED: &str = "(declare-const x Real) (declare-const y Real) (declare-const z Real) (declare-const i Int) \
    (declare-const j Int) (declare-const k Int) (declare-const p Bool) (declare-const q Bool)\n";

fn run(script: &str, options: &[&str]) -> Run {
    Folder::with(&[("s.smt2", script)]).run(&[&["solve", "s.smt2"], options].concat())
}

/// Checks the verdict on each conjunction.
#[track_caller]
fn all_are(verdict: &str, conjunctions: &[&str]) {
    let checks: String = conjunctions.iter().map(|own| format!("(check-sat-assuming ({own}))\n")).collect();
    let run = run(&format!("{DECLARED}{checks}"), &["--timeout", "20"]);
    conjunctions.iter().zip(run.out.lines()).for_each(|(own, line)| assert_eq!(line, verdict, "{own}"));
    run.expect(0, &format!("{verdict}\n").repeat(conjunctions.len()), &[]);
}

#[test]
fn the_operators_mean_what_the_standard_says() {
    all_are(
        "unsat",
        &[
            "(< 1 x y 2) (>= x y)",
            "(= x y z) (distinct x z)",
            "(distinct i j k) (<= 0 i 1) (<= 0 j 1) (<= 0 k 1)",
            "(distinct p q (not p))",
            "(xor p q true) (distinct p q)",
            "(not (=> p q p))",
            "(= (- 10 3 2) 9)",
            "(distinct (/ 12 3 2) 2)",
            "(= i (- 7)) (= j (- 2)) (not (and (= (div i j) 4) (= (mod i j) 1) (= (div i 2) (- 4)) (= (div 7 j) (- 3))))",
            "(not (and (= (div (- 7) (- 2)) 4) (= (mod (- 7) 2) 1) (= (div 7 (- 2)) (- 3))))",
            "(= x (- 1.5)) (distinct (to_int x) (- 2))",
            "(is_int x) (< 0 x 1)",
            "(< (abs x) (max x (- x)))",
            "((_ divisible 4) i) (= (mod i 2) 1)",
            "(let ((x y) (y x)) (< x y)) (< x y)",
            "(let ((x 1)) (let ((x (+ x 1))) (distinct x 2)))",
        ],
    );
}

#[test]
fn a_function_has_some_value_outside_its_domain() {
    all_are(
        "sat",
        &[
            "(= x 0) (= (/ 1 x) 5)",
            "(= (/ 1 0) 5) (= (/ 2 0) 6)",
            "(= i 0) (= (div 1 i) 5) (= (mod 1 i) (- 7))",
            "(< x 0) (= (sqrt x) (- 1)) (= (log x) 3)",
            "(not (>= (sqrt x) 0))",
            "(> (asin 2) 9)",
            "(not (= (* x (/ 1 x)) 1))",
        ],
    );
    all_are(
        "unsat",
        &[
            "(= x y) (= z 0) (distinct (/ x z) (/ y 0))",
            "(= i j) (distinct (div i 0) (div j 0))",
            "(= i j) (= k 0) (distinct (mod i k) (mod j 0))",
            "(= x (- 1)) (distinct (log x) (log (- 1)))",
            "(not (< (log x) 1)) (not (>= (log x) 1))",
            "(>= x 0) (< (sqrt x) 0)",
        ],
    );
}

#[test]
fn sets_that_touch_and_irrational_points_are_decided() {
    all_are(
        "unsat",
        &[
            "(< (+ (* x x) (* y y)) (* 2 x y))",
            "(< 0 x) (< (- x (/ (* x x x) 6)) (- x (/ (* x x x) 5)))",
            "(= (* x x) 2) (= (* y y) 3) (distinct (* x x y y) 6)",
            "(< (+ (* x x) (* y y)) 1) (> (* x y) 0.5)",
            "(= x (sqrt 2)) (distinct (* x x) 2)",
            "(let ((u (- (* x z) (* 6 x) (* (- 7) z)))) (and (< (* (- (* y z) x 1) u) 0) (= (* u u) 0)))",
            "(= (+ (* 2 i) (* 4 j)) 1)",
            "(= i (* 2 j)) (= i (+ (* 2 k) 1))",
            "(= (* i i) 2)",
            "(= (* i i) (+ 3 (* 4 j)))",
            "(= (mod (* i (+ i 1)) 2) 1)",
            "(= (- i j) x) (< 0 x 1)",
            "(<= 1 (- (* 3 i) (* 3 j) k) 2) (= (mod k 3) 0)",
            "(< 0 x 3) (<= (sin x) 0)",
        ],
    );
    all_are(
        "sat",
        &[
            "(= (* x x) 2) (= (* y y) x) (= (* y y y y) 2)",
            "(<= (+ (* x x) (* y y)) 1) (>= (* x y) 0.5)",
            "(= (+ (* i i) (* j j)) (* k k)) (< 0 i j)",
            "(= (+ (* 1001 i) (* 997 j)) 1) (> i 100000000000000000000)",
            "(= (exp x) (+ x 2)) (> x 0)",
        ],
    );
    all_are("unknown", &["(< 0 x 3) (= (sin x) 1)"]);
}

#[test]
fn values_are_exact_or_say_that_they_are_not() {
    let script = "(declare-const |a b| Real) (declare-const n Int) (declare-const p Bool) (declare-const r Real)
        (assert (and (= (* 3 |a b|) (- 1)) (= (/ n 0) 2.5) (= n (- 4)) (= p (< n 0)) (= (* r r) 2) (> r 0)))
        (get-model) (check-sat) (get-model)
        (get-value ((/ (- 4) 0) (/ 1 0) (mod n 3) (> r 1) (= (* r r) 2)))";
    let run = run(script, &[]);
    let (error, rest) = run.out.split_once('\n').unwrap();
    assert!(error.starts_with("(error \"there is no model") && run.status == 0);
    let expected = "sat\n(\n  (define-fun |a b| () Real (- (/ 1.0 3.0)))\n  (define-fun n () Int (- 4))\n  \
        (define-fun p () Bool true)\n  (define-fun r () Real (interval 1.4142135623730947 1.4142135623730954))\n)\n\
        (((/ (- 4) 0) 2.5)\n ((/ 1 0) 0.0)\n ((mod n 3) 2)\n ((> r 1) true)\n ((= (* r r) 2) unknown))\n";
    assert_eq!(rest, expected);
}

#[test]
fn scopes_forget_assertions_and_names() {
    let script = "(define-sort Pick (A B) B) (declare-const x (Pick Bool Int)) (assert (! (> x 0) :named positive))
        (push 2) (define-const c Int 1) (assert (< x c)) (check-sat) (pop 1)
        (declare-const c Bool) (check-sat-assuming ((not positive))) (check-sat) (get-info :assertion-stack-levels)
        (reset-assertions) (declare-fun x () Real [-1, 0]) (check-sat) (check-sat-assuming ((> x 0)))
        (set-option :print-success true) (set-option :precision 1e-3) (echo \"a \"\"b\"\"\") (reset) (exit) (junk";
    let responses =
        "unsat\nunsat\nsat\n(:assertion-stack-levels 1)\nsat\nunsat\nsuccess\nsuccess\n\"a \"\"b\"\"\"\nsuccess\n";
    run(script, &[]).expect(0, responses, &[]);
    run(DECLARED, &[]).expect(0, "", &["asks nothing"]);
    run("(set-option :fancy 1) (check-sat) (get-proof)", &[]).expect(
        0,
        "sat\nunsupported\n",
        &["s.smt2:1:13: warning", ":fancy"],
    );
}

#[test]
fn an_error_names_its_place_and_cause() {
    for (line, place, cause) in [
        ("(assert (> w 0))", 12, "`w` is not declared"),
        ("(assert (> x 0)", 1, "never closed"),
        ("(assert p))", 11, "closes nothing"),
        ("(assert (+ x 1))", 9, "sort Bool, but this one has sort Real"),
        ("(assert (= (mod x 2) 1))", 17, "sort Int"),
        ("(assert (not p q))", 10, "takes 1 argument, not 2"),
        ("(assert (> 1.2.3 x))", 12, "not a number"),
        ("(assert (> 1e99999 x))", 12, "at most 20000 digits"),
        ("(assert (forall ((w Real)) p))", 10, "`forall` is not supported"),
        ("(assert (= #xff #xff))", 12, "bit-vector"),
        ("(declare-fun f (Real) Real)", 16, "uninterpreted functions"),
        ("(declare-const b (_ BitVec 8))", 21, "`BitVec` is not supported"),
        ("(declare-const x Int)", 16, "already declared"),
        ("(declare-datatypes () ())", 2, "`declare-datatypes` is not supported"),
        ("(set-logic QF_BV)", 12, "`QF_BV` is not supported"),
        ("(assert)", 1, "expected `(assert term)`"),
        ("(pop 1)", 1, "cannot pop"),
        ("(push 99999999999)", 1, "at most"),
    ] {
        run(&format!("{DECLARED}{line}\n(check-sat)"), &[]).expect(
            2,
            "",
            &[&format!("s.smt2:2:{place}: error"), cause],
        );
    }
}

#[test]
fn deep_and_shared_terms_stay_small() {
    const DEPTH: usize = 5000;
    let lets = "(let ((p (and (or p q) (or p (not q)))) (x (- (+ x x) x)))\n".repeat(DEPTH);
    let script = format!("{DECLARED}(assert {lets}(and p (> x 1)){}) (check-sat)", ")".repeat(DEPTH));
    run(&format!("{script} (check-sat-assuming ((or (not p) (< x 1))))"), &[]).expect(0, "sat\nunsat\n", &[]);
    let doubling = |n| format!("(define-fun f{} ((v Real)) Real (f{n} (f{n} v)))\n", n + 1);
    let script = format!("(define-fun f0 ((v Real)) Real (+ v 1))\n{}", (0..60).map(doubling).collect::<String>());
    run(&script, &[]).expect(2, "", &["more than 1000000 terms"]);
}

#[test]
fn every_check_is_unknown_after_a_timeout() {
    let cubes = "(assert (= (+ (* i i i) (* j j j) (* k k k)) 114)) (check-sat) (get-info :reason-unknown) (check-sat)";
    let responses = "unknown\n(:reason-unknown timeout)\nunknown\n";
    run(&format!("{DECLARED}{cubes}"), &["--timeout", "0.3"]).expect(3, responses, &["time limit"]);
}

#[test]
fn the_format_follows_the_option_and_then_the_extension() {
    let folder = Folder::with(&[
        ("upper.SMT2", "\u{feff}(check-sat)\r\n"),
        ("wrong.smt2", "Variables x; Constraints x = 1; end"),
    ]);
    folder.run(&["solve", "upper.SMT2"]).expect(0, "sat\n", &[]);
    folder.run(&["solve", "wrong.smt2", "--format", "minibex"]).expect(0, "Answer 1: unique\n  x = 1\n", &[]);
    folder.run(&["solve", "wrong.smt2", "--format", "mps"]).expect(2, "", &["minibex, nl, smt2"]);
    let records = "{\"answer\": {\"Status\": {\"term\": \"sat\"}}}\n{\"output\": \"(\\n)\\n\"}\n{\"done\": \"exhausted\", \"answers\": 1}\n";
    folder.feed(&["solve", "-", "--format", "smt2", "--json"], "(check-sat) (get-model)").expect(0, records, &[]);
}

#[test]
fn the_library_reads_the_first_problem_of_a_script() {
    let model = puggle::Model::read(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/ladder.smt2")).unwrap();
    let solutions = model.solve().unwrap().collect::<Result<Vec<_>, _>>().unwrap();
    let top = solutions[0].get(model.unknown("top").unwrap()).unwrap();
    assert!(solutions.len() == 1 && 3.7609 < top.lo && top.hi < 3.761);
}
