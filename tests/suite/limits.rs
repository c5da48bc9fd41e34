//! Input that is large gets its answer, and input past a limit a clear refusal, under caps on memory and processor time.
#![cfg(target_os = "linux")]

use std::io::Read;
use std::os::unix::process::CommandExt;

use crate::process::{Folder, Run};

const PROGRAM: &str = "
    :- expects_dialect(prolog).
    nest(0, _, Leaf, Leaf) :- !.
    nest(N, Name, Leaf, Term) :- M is N - 1, Term =.. [Name, Inner], nest(M, Name, Leaf, Inner).
    % A term of N cells whose tree has 2^N leaves.
    doubled(0, _, Leaf, Leaf) :- !.
    doubled(N, Name, Leaf, Term) :- M is N - 1, Term =.. [Name, Inner, Inner], doubled(M, Name, Leaf, Inner).
    captured :- with_output_to(atom(_), captured).
    inside(0) :- !, sum_list([], _).
    inside(N) :- M is N - 1, with_output_to(atom(_), inside(M)).
    grow(Text) :- atom_concat(Text, Text, Longer), grow(Longer).
";

fn capped(program: &str, goal: &str) -> Run {
    let folder = Folder::with(&[("p.pl", program)]);
    let mut command = folder.command(&["p", "--memory-limit", "32M", "--threads", "1", "-g", goal]);
    // SAFETY: `setrlimit` may be called between fork and exec, and each pointer is to a live value.
    unsafe {
        command.pre_exec(|| {
            libc::setrlimit(libc::RLIMIT_DATA, &libc::rlimit { rlim_cur: 512 << 20, rlim_max: 512 << 20 });
            libc::setrlimit(libc::RLIMIT_CPU, &libc::rlimit { rlim_cur: 60, rlim_max: 60 });
            Ok(())
        })
    };
    command.output().unwrap().into()
}

#[test]
fn past_a_limit_comes_an_error_that_can_be_caught() {
    for (goal, error) in [
        ("numlist(1, 1000000000, _)", "resource_error(memory)"),
        ("functor(_, f, 200000000)", "resource_error(memory)"),
        ("grow(text)", "resource_error(memory)"),
        ("doubled(100, some_long_name, a, T), write(T)", "resource_error(memory)"),
        ("length(L, 6000), L in 1..6000, all_different(L), label(L)", "resource_error(memory)"),
        ("captured", "resource_error(nested_queries)"),
        ("inside(201)", "resource_error(nested_queries)"),
        ("_ is 1 << (1 << 27)", "resource_error(number_size)"),
        ("functor(H, p, 1025), assertz(H)", "representation_error(max_procedure_arity)"),
        ("repeat, open_null_stream(_), fail", "resource_error(open_streams)"),
        ("doubled(100, +, _, T), {T = 1}", "resource_error(constraint_size)"),
    ] {
        capped(PROGRAM, &format!("catch(({goal}), error(E, _), true), print(E)")).expect(0, error, &[]);
    }
}

#[test]
fn what_is_at_a_limit_works() {
    for goal in ["inside(200)", "functor(H, p, 1024), assertz(H), H"] {
        capped(PROGRAM, goal).expect(0, "", &[]);
    }
    capped(&format!("{PROGRAM}:- inside(200)."), "true").expect(0, "", &[]);
}

#[test]
fn a_message_does_not_spell_out_a_huge_culprit() {
    capped(PROGRAM, "X is 1 << (1 << 25), atom_length(f(X), _)").expect(2, "", &["found f(<a huge number>)"]);
    assert!(capped(PROGRAM, "doubled(100, f, a, T), throw(T)").err.len() < 1000);
}

#[test]
fn a_source_file_past_the_limit_is_refused_unread() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len((1 << 30) + 1).unwrap();
    capped("", &format!("consult('{}')", file.path().display())).expect(2, "", &["at most a gigabyte"]);
}

#[test]
fn deep_terms_and_long_clauses_need_no_native_stack() {
    const DEPTH: usize = 50_000;
    let [open, close, sum, goals, choices] = ["f(", ")", "1+", "true,", "fail;"].map(|part| part.repeat(DEPTH));
    let program = format!("{PROGRAM}deep({open}a{close}).\nsum(X) :- X is {sum}0.\nlong :- {goals}({choices}true).\n");
    let goal = "long, sum(N), deep(T), nest(N, f, a, T), term_to_atom(T, A), term_to_atom(U, A), T == U, \
                nest(N, -, X, Negated), {Negated = 2}, print(N/X)";
    capped(&program, goal).expect(0, "50000/2", &[]);
}

#[test]
fn ctrl_c_outside_the_repl_ends_the_run() {
    for goal in ["repeat, catch(fail, _, true)", "read(_)", "sleep(100)", "[X, Y, Z] in [0, 1], split([X, Y, Z]), fail"]
    {
        let folder = Folder::with(&[]);
        let mut child = folder.command(&["-g", "writeln(go)", "-g", goal]).spawn().unwrap();
        let (input, mut output) = (child.stdin.take(), child.stdout.take().unwrap());
        output.read_exact(&mut [0; 3]).unwrap();
        // SAFETY: the signal goes to a child that has not been waited for.
        unsafe { libc::kill(child.id() as i32, libc::SIGINT) };
        Run::from(child.wait_with_output().unwrap()).expect(130, "", &["interrupted"]);
        drop(input);
    }
}

#[test]
fn thousands_of_different_integers_are_labelled_within_the_limit() {
    let goal = "length(L, 3000), L in 1..3000, all_different(L), label(L), last(L, Last), print(Last)";
    capped(PROGRAM, goal).expect(0, "3000", &[]);
}
