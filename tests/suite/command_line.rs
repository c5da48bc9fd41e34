//! Answers, exit statuses and faults of the `puggle` command.

use std::io::Read;

use serde_json::{Value, json};

use crate::process::{Folder, Run, run};

fn records(run: &Run) -> Vec<Value> {
    run.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn answers_read_like_queries() {
    for (query, text) in [
        ("member(X, [a, b]), Y = X", "X = a, Y = a ;\nX = b, Y = b.\n"),
        ("member(X, [1, 2]), X < 2", "X = 1.\n"),
        ("X = Y, Z = f(Y, _, _A)", "X = Y, Z = f(Y, _B, _A).\n"),
        ("X = (a :- b), Y = (-), _Z = 1", "X = (a:-b), Y = (-).\n"),
        ("X = f(X), Y = g(_Z), _Z = [a|_Z]", "X = f(X), Y = g(_Z), _Z = [a|_Z].\n"),
        ("dif(X, a)", "dif(X, a).\n"),
        ("freeze(X, Y = X + 1)", "freeze(X, Y = X+1).\n"),
        (r"maplist(\X^Y^(Y = 2*X), [1, 2], L)", "L = [2, 4].\n"),
        ("X = f(_Y), _Y in [0, 1)", "X = f(_Y), _Y in [0, 1).\n"),
        ("?- write(a).", "a\ntrue.\n"),
        ("( X = 1 ; write(no), fail )", "X = 1 ;\nno\nfalse.\n"),
    ] {
        run(&["-q", query]).expect(0, text, &[]);
    }
}

#[test]
fn the_status_tells_what_happened() {
    run(&["-q", "fail", "-g", "write(a)", "-q", "true"]).expect(1, "false.\na\ntrue.\n", &[]);
    run(&["-g", "fail"]).expect(1, "", &["failed"]);
    run(&["-g", "atom_length(f(x), _)", "-g", "fail"]).expect(2, "", &["atom_length/2", "expected atom, found f(x)"]);
    run(&["-g", "foo("]).expect(2, "", &["query:1:5", "syntax error"]);
    run(&["-g", "write(a), halt(5)", "-g", "write(b)"]).expect(5, "a", &[]);
    run(&["--timeout", "0.05", "-g", "catch((repeat, fail), _, true)"]).expect(3, "", &["time limit"]);
    run(&["--timeout", "never"]).expect(2, "", &["seconds"]);
    run(&["-n", "2", "-q", "between(1, inf, X)"]).expect(0, "X = 1 ;\nX = 2.\n", &[]);
}

#[test]
fn json_keeps_output_and_answers_apart() {
    let found = records(&run(&["--json", "-q", r#"write('"\n'), X = [a], dif(Y, b)"#]));
    let answer = json!({"X": {"term": "[a]", "items": [{"term": "a"}]}, "Y": {"term": "Y"}});
    let closing = json!({"done": "exhausted", "answers": 1});
    assert_eq!(found, [json!({"output": "\"\n"}), json!({"answer": answer, "residual": ["dif(Y, b)"]}), closing]);
}

#[test]
fn json_says_why_a_query_ended() {
    for (args, done, count) in [
        (&["-n", "1", "-q", "repeat"][..], "max_answers", 1),
        (&["--timeout", "0.3", "-q", "true ; repeat, fail"], "timeout", 1),
        (&["-q", "true ; throw(ball)"], "error", 1),
        (&["-q", "f("], "error", 0),
    ] {
        let closing = records(&run(&[&["--json"], args].concat())).pop().unwrap();
        assert_eq!((&closing["done"], &closing["answers"]), (&json!(done), &json!(count)));
    }
}

#[test]
fn a_pipe_is_answered_to_its_end() {
    let input = "nothing.\nX = f(.\nread(X).\nhello.\nmember(X,\n[1, 2]).\nfail.\n";
    let messages = ["unknown procedure nothing/0", "user_input:2:7"];
    Folder::with(&[]).feed(&[], input).expect(0, "X = hello.\nX = 1 ;\nX = 2.\nfalse.\n", &messages);
    Folder::with(&[]).feed(&["-g", "write(a)", "-i"], "true.").expect(0, "a\ntrue.\n", &[]);
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    for args in [
        &["-q", "repeat"][..],
        &["--json", "-q", "repeat"],
        &["-g", "repeat, catch(writeln(a), _, true), fail"],
        &["solve", "line.bch"],
        &["solve", "line.bch", "--json"],
    ] {
        let folder = Folder::with(&[("line.bch", "Variables n in [0, 1e6]; Constraints integer(n); end")]);
        let mut child = folder.command(args).spawn().unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
        Run::from(child.wait_with_output().unwrap()).expect(0, "", &[]);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_reported() {
    let full = std::fs::File::create("/dev/full").unwrap();
    let output = Folder::with(&[]).command(&["-g", "write(a)"]).stdout(full).output().unwrap();
    Run::from(output).expect(2, "", &["cannot write user_output: no space left"]);
    run(&["-g", "open('/dev/full', write, S), write(S, a), close(S)"]).expect(2, "", &["cannot write /dev/full"]);
    run(&["-g", "open('/dev/full', write, S), write(S, a), halt"]).expect(2, "", &["cannot write /dev/full"]);
}

#[test]
#[cfg(target_os = "linux")]
fn no_way_of_printing_misses_a_full_disk() {
    let folder = Folder::with(&[("p.pl", "?- X = f(Y)."), ("m.bch", "Variables x; Constraints x = 1; end")]);
    for line in [
        "puggle -q 'X = 1'",
        "puggle -q 'member(X, [f(_), b])' --json",
        "puggle -q fail",
        "puggle p",
        "puggle p --json",
        "echo 'X = 1.' | puggle",
        "echo 'X = 1.' | puggle --json",
        "puggle --help",
        "puggle --version",
        "puggle --man-page",
        "puggle solve m.bch",
    ] {
        let run = |redirect| Run::from(folder.shell(&format!("{line} {redirect}")).output().unwrap());
        run(">/dev/full").expect(2, "", &["cannot write", "o space left"]);
        run(">/dev/full 2>&1").expect(2, "", &[]);
    }
    let unheard = folder.shell("puggle --stats -g fail -q true 2>/dev/full").output().unwrap();
    Run::from(unheard).expect(1, "true.\n", &[]);
}

#[test]
fn options_may_precede_solve_unless_it_names_a_program() {
    let folder = Folder::with(&[("m.bch", "Variables x; Constraints x = 1; end")]);
    let answer = "Answer 1: unique\n  x = 1\n";
    folder.run(&["--threads", "1", "solve", "m.bch"]).expect(0, answer, &[]);
    folder.run(&["-n1", "--memory-limit=1G", "solve", "m.bch", "-n", "2"]).expect(0, answer, &[]);
    folder.run(&["-g", "solve"]).expect(2, "", &["solve/0"]);
    folder.write("solve.pl", ":- initialization(main, main).\nmain(Words) :- print(Words).");
    folder.run(&["--threads", "1", "solve", "m.bch"]).expect(0, "['m.bch']", &[]);
    folder.run(&["--threads", "1", "solve", "m.bch", "--tolerance", "1"]).expect(0, answer, &[]);
    folder.run(&["solve", "m.bch"]).expect(0, answer, &[]);
}

#[test]
fn help_comes_from_the_tables() {
    assert!(run(&["-g", "help(atom_length)"]).out.starts_with("atom_length(+Atom, ?Length)\n"));
    assert!(run(&["-g", "apropos(permut)"]).out.contains("random_permutation(+List, -Shuffled)"));
    assert!(run(&["--completions", "bash"]).out.contains("--memory-limit"));
    let manual = run(&["--man-page"]).out;
    assert!([".TH puggle 1", "tolerance", "EXIT STATUS"].iter().all(|part| manual.contains(part)));
}

#[test]
fn a_stopped_optimisation_shows_its_best_point() {
    let query = "[X, _Y] in [-30, 30], maximize(5 + sin(X*_Y)*cos(X*_Y) - sin(2*X*_Y)/2, M)";
    let text = run(&["--timeout", "0.5", "-q", query]);
    assert!(
        text.status == 3 && text.out.starts_with("% The best so far:\nX ") && text.out.contains("M in "),
        "{text:?}"
    );
    let closing: serde_json::Value =
        serde_json::from_str(&run(&["--timeout", "0.5", "--json", "-q", query]).out).unwrap();
    let value = &closing["best"]["M"]["intervals"][0];
    assert!(value["lo"].as_f64() <= Some(5.0) && value["hi"].as_f64() >= Some(5.0) && closing["best"]["X"].is_object());
}
