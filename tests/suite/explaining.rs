//! `why.` at the top level, and libraries that stand in for other systems'.

use crate::process::Folder;

const BEAM: &str = "\
beam(Span, Depth) :-
    Span in [10, 50], true,
    % Depth >= Span / 12 is a rule of thumb.
    Depth >= Span / 12.
low(Depth) :- Depth =< 2.
size(5). size(6).
count(0).
count(N) :- N > 0, !, M = N - 1, count(M).
";

fn blames(query: &str, lines: &str) {
    let run = Folder::with(&[("beam.pl", BEAM)]).feed(&["beam.pl"], &format!("{query}.\nwhy.\n"));
    run.expect(0, &format!("false.\n{lines}true.\n"), &[]);
}

#[test]
fn why_shows_goals_as_written_with_their_lines() {
    let together = |lines: &[&str]| format!("These goals cannot hold together:\n    {}\n", lines.join("\n    "));
    let rule = ["Depth >= Span / 12  % beam.pl:4", "S>=30", "Depth =< 2          % beam.pl:5"];
    blames("beam(S, D), S>=30, D > 0, low(D)", &together(&rule));
    blames("X in [0, 10], Y = 2*X, X = 3, write(''), Y > 7", &together(&["Y = 2*X", "X = 3", "Y > 7"]));
    blames("size(X), X > 7", &together(&["size(X)", "X > 7"]));
    blames(
        "length(L, 2), maplist(low, L), L = [A, B], A + B > 4",
        &together(&["Depth =< 2  % beam.pl:5, 2 times", "A + B > 4"]),
    );
    blames("count(1.5)", &together(&["M = N - 1  % beam.pl:8, 2 times", "N > 0      % beam.pl:8"]));
    blames("low(3)", "This goal cannot hold:\n    Depth =< 2  % beam.pl:5, with Depth = 3\n");
    blames("member(_, [])", "No constraint is to blame: the query failed as plain Prolog.\n");
    let search = ["[X, Y, Z] in 0..1", "X =\\= Y", "Y =\\= Z", "X =\\= Z", "label([X, Y, Z])"];
    blames(&format!("X + Y < 9, {}", search.join(", ")), &together(&search));
    let branches = together(&["X in [0, 1]", "X > 5"]) + "And on another branch:\n    X in [0, 1]\n    X < -1\n";
    blames("X in [0, 1], ( X > 5 ; X < -1 )", &branches);
}

#[test]
fn a_peer_library_changes_only_the_module_that_loads_it() {
    let main = ":- use_module(library(clpBNR)).\n:- use_module(own).\n\
                main :- X :: real(0, 4), M is midpoint(X), P = M-1, print(P), own(D), print(D).\n";
    let own = ":- module(own, [own/1]).\nown(D) :- X in [0, 4], {X < 1 or X > 3}, Y = X + 1, domain(Y, D).\n";
    let folder = Folder::with(&[("main.pl", main), ("own.pl", own)]);
    folder.run(&["main.pl", "-g", "main"]).expect(0, "2-1[1,2)\\/(4,5]", &[]);
    folder.run(&["main.pl", "-g", "watch(_, log)"]).expect(2, "", &["library(clpBNR) lacks it"]);
    folder.run(&["-g", "entailed(1 > 0)"]).expect(2, "", &["use_module(library(clpr))"]);
}
