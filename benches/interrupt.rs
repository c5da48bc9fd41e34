//! How soon each kind of search on a large model stops when it is asked to, and whether it keeps its result so far.
//!
//! Run it with `cargo bench --bench interrupt`. Each search is interrupted at several moments, and the longest delay
//! is shown.

use std::io;
use std::time::{Duration, Instant};

use puggle::{Error, Prolog, Stop};

const MOMENTS: [f64; 4] = [0.15, 0.4, 0.9, 1.7];

const PROGRAM: &str = "
total(F, Xs, E) :- length(Xs, N), numlist(1, N, Is), foldl(add(F), Xs, Is, 0, E).
add(F, X, I, E, E + T) :- call(F, X, I, T).
square(X, _, X^2).
wave(X, I, sin(7*X + I)*X).
pair(X, Y, E, E + sin(9*X*Y + X)*cos(5*Y)).
neighbours(Xs, E) :- Xs = [_|Ys], append(Zs, [_], Xs), !, foldl(pair, Zs, Ys, 0, E).
tie(S, X, I) :- X^3 + X - sin(40*S + I) = 0.
wavy(N, Xs) :- length(Xs, N), Xs in [-2, 2], total(square, Xs, E), {S = E}, numlist(1, N, Is), maplist(tie(S), Xs, Is).
band([A, B, C|T]) :- !, sin(30*B)*B - A - 2*C + 1 = 0, band([B, C|T]).
band(_).

dense :- wavy(1500, Xs), solve(Xs), fail.
banded :- length(Xs, 20000), Xs in [-1, 1], band(Xs), Xs = [0|_], last(Xs, 0), solve(Xs), fail.
landscape(N, M) :- length(Xs, N), Xs in [-1, 1], neighbours(Xs, E), minimize(E, M).
constrained(M) :- length(Xs, 500), Xs in [-1, 1], neighbours(Xs, E), total(wave, Xs, W), W >= -50, minimize(E, M).
crowded(Xs) :- length(Xs, 60), Xs in [0, 58.5], pairwise(Xs).
pairwise([]).
pairwise([X|Xs]) :- maplist(far(X), Xs), pairwise(Xs).
far(X, Y) :- abs(X - Y) >= 1.
pigeons :- length(Xs, 300), Xs in 1..299, pairwise(Xs), label(Xs), fail.
ball(Xs) :- length(Xs, 5), Xs in [-1, 1], total(square, Xs, E), E =< 1.
";

/// Each search, and the variable that holds its enclosure if it is an optimisation.
const SEARCHES: [(&str, &str, Option<&str>); 9] = [
    ("solve, 1,500 dense equations", "dense", None),
    ("solve, 20,000 banded equations", "banded", None),
    ("minimize, 1,000 variables", "landscape(1000, M)", Some("M")),
    ("minimize, 10,000 variables", "landscape(10000, M)", Some("M")),
    ("minimize, with a dense constraint", "constrained(M)", Some("M")),
    ("sample, 1,770 constraints", "crowded(_Xs), sample(_Xs)", None),
    ("split, 1,770 constraints", "crowded(_Xs), split(_Xs), fail", None),
    ("label, 44,850 constraints", "pigeons", None),
    ("pave, 5 variables", "ball(_Xs), repeat, pave(_Xs, 6, _), fail", None),
];

/// The delay in seconds, and whether an enclosure was kept.
fn interrupt_after(seconds: f64, query: &str, enclosure: Option<&str>) -> (f64, bool) {
    let mut prolog = Prolog::new();
    prolog.set_error_output(io::sink());
    prolog.set_memory_limit(8 << 30);
    prolog.consult_text("searches", PROGRAM).unwrap();
    let interrupt = prolog.interrupt();
    let raiser = std::thread::spawn(move || {
        std::thread::sleep(Duration::from_secs_f64(seconds));
        interrupt.raise(Stop::Interrupted);
        Instant::now()
    });
    let outcome = prolog.first(query);
    let ended = Instant::now();
    assert_eq!(outcome.err(), Some(Error::Stopped(Stop::Interrupted)), "{query}");
    let kept =
        enclosure.and_then(|name| prolog.best_so_far()?.get(name)).is_some_and(|value| !value.intervals().is_empty());
    (ended.duration_since(raiser.join().unwrap()).as_secs_f64(), kept)
}

fn main() {
    println!("{:<36}{:>14}{:>18}", "search", "longest ms", "enclosure kept");
    for (name, query, enclosure) in SEARCHES {
        let runs = MOMENTS.map(|seconds| interrupt_after(seconds, query, enclosure));
        let longest = runs.iter().map(|run| run.0).fold(0.0, f64::max);
        let kept = enclosure.map(|_| format!("{} of {}", runs.iter().filter(|run| run.1).count(), runs.len()));
        println!("{name:<36}{:>14.1}{:>18}", longest * 1e3, kept.unwrap_or_default());
    }
}
