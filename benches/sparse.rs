//! How time and memory grow with the unknowns of a sparse model.
//!
//! Run it with `cargo bench --bench sparse`, or give sizes and names after `--`, as in `-- 500 banded`. The time includes
//! posting the constraints. Memory is the peak size of the process, less that for a model of ten unknowns.

use std::process::Command;
use std::time::Instant;

use puggle::Prolog;

const SIZES: [u32; 3] = [1_000, 10_000, 100_000];
const TINY_SIZE: u32 = 10;

/// Each is a predicate of a size, which succeeds only if its result is proven and right.
const MODELS: &[&str] =
    &["banded", "boundary_value", "arrow", "time_steps", "quadratic", "with_budget", "with_ramps", "control"];

const PROGRAM: &str = "
near(X, Value) :- midpoint(X, Mid), abs(Mid - Value) < 1.0e-4.
middle(Xs, X) :- length(Xs, N), Half is N // 2, nth1(Half, Xs, X).

% Broyden's tridiagonal system. Far from the ends, each unknown is -sqrt(1/2).
banded(N) :-
    length(Xs, N), Xs in [-1, 0], append([0|Xs], [0], Ys), band(Ys),
    solve(Xs, [status(S)]), S == unique, middle(Xs, X), ( N < 100 -> true ; near(X, -0.707107) ).
band([A, B, C|T]) :- !, (3 - 2*B)*B - A - 2*C + 1 = 0, band([B, C|T]).
band(_).

% The lower solution of Bratu's problem u'' + exp(u) = 0, whose condition grows as the square of the size.
boundary_value(N) :-
    length(Us, N), Us in [0, 1], append([0|Us], [0], Vs), Scale is (N + 1)^2, bratu(Vs, Scale),
    solve(Us, [status(S)]), S == unique, middle(Us, U), ( N < 1000 -> true ; near(U, 0.140539) ).
bratu([A, B, C|T], Scale) :- !, A - 2*B + C + exp(B)/Scale = 0, bratu([B, C|T], Scale).
bratu(_, _).

% Each unknown depends on the mean of all, which gives one dense row and one dense column.
arrow(N) :-
    length(Xs, N), [Mean|Xs] in [0, 2], foldl(spoke(Mean), Xs, 0, Sum), Sum = N*Mean^3,
    solve([Mean|Xs], [status(S)]), S == unique, near(Mean, 0.913911).
spoke(Mean, X, Sum, Sum + X) :- X^3 + X + sin(Mean) = 2.

% Implicit steps of a damped pendulum. Each is a block of two equations that needs only the step before.
time_steps(N) :-
    Steps is N // 2, steps(Steps, 1, 0, Xs), Xs = [X|_],
    solve(Xs, [status(S)]), S == unique, near(X, 0.885043).
steps(0, _, _, []) :- !.
steps(N, X0, V0, [X, V|Xs]) :-
    [X, V] in [-10, 10], X + X^3/10 = X0 + V/2, V + V^3/10 + V/2 = V0 - sin(X)/2 + 1/4, M is N - 1, steps(M, X, V, Xs).

% A chained convex quadratic that is no sum of squares as written. Far from the ends, its least point repeats three
% values. They depend on the constraints, and give the least value for each unknown.
quadratic(N) :- length(Xs, N), Xs in [-10, 10], least(Xs, -7/36).
with_budget(N) :- length(Xs, N), Xs in [-10, 10], foldl(summed, Xs, 0, Sum), {Sum = N}, least(Xs, 17/9).
with_ramps(N) :- length(Xs, N), Xs in [-10, 10], ramps(Xs), least(Xs, -7/50).
summed(X, Sum, Sum + X).
ramps([X, Y|T]) :- !, Y - X =< 1/10, ramps([Y|T]).
ramps(_).
least(Xs, Each) :- links(Xs, 0, 0, Cost), length(Xs, N), proven(Cost, N, Each).
links([X, Y|T], K, Sum, Cost) :- !, C is K mod 3, J is K + 1, links([Y|T], J, Sum + X^2 + X*Y + Y^2 - C*X, Cost).
links(_, _, Cost, Cost).
proven(Cost, N, Each) :-
    minimize(Cost, Min, [status(S)]), S == exists, bounds(Min, Lo, Hi),
    Hi - Lo =< 1.0e-6 * max(1, abs(Hi)), abs(Hi - N*Each) < 5.

% Steering a damped state toward 1, with an equation for each step.
control(N) :- Steps is N // 2, steer(Steps, 0, 0, Cost), proven(Cost, N, 1/4).
steer(0, _, Cost, Cost) :- !.
steer(N, X, Sum, Cost) :- [Y, U] in [-10, 10], 2*Y - X - U = 0, M is N - 1, steer(M, Y, Sum + (Y - 1)^2 + U^2, Cost).
";

/// Runs one model, and prints its seconds and the peak kilobytes of this process.
fn measure(goal: &str) {
    let mut prolog = Prolog::new();
    prolog.consult_text("sparse", PROGRAM).unwrap();
    let start = Instant::now();
    assert!(prolog.first(goal).unwrap().is_some(), "{goal} failed");
    let seconds = start.elapsed().as_secs_f64();
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.split_whitespace().next());
    println!("{seconds} {}", peak.unwrap_or("NaN"));
}

/// Each run gets a process of its own, so that it has its own peak.
fn in_child(model: &str, size: u32) -> [f64; 2] {
    let mut command = Command::new(std::env::current_exe().unwrap());
    let output = command.env("SPARSE_GOAL", format!("{model}({size})")).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let figures = String::from_utf8(output.stdout).unwrap();
    figures.split_whitespace().map(|figure| figure.parse().unwrap()).collect::<Vec<_>>().try_into().unwrap()
}

fn main() {
    if let Ok(goal) = std::env::var("SPARSE_GOAL") {
        return measure(&goal);
    }
    let arguments: Vec<String> = std::env::args().collect();
    let sizes: Vec<u32> = arguments.iter().filter_map(|argument| argument.parse().ok()).collect();
    let named: Vec<&str> = MODELS.iter().copied().filter(|model| arguments.iter().any(|name| name == model)).collect();
    println!("{:<16}{:>10}{:>10}{:>10}{:>10}{:>12}", "model", "unknowns", "ms", "µs each", "MB", "bytes each");
    for model in if named.is_empty() { MODELS } else { &named } {
        let [_, tiny] = in_child(model, TINY_SIZE);
        for &size in if sizes.is_empty() { &SIZES[..] } else { &sizes } {
            let [seconds, peak] = in_child(model, size);
            let (bytes, count) = ((peak - tiny) * 1024.0, f64::from(size));
            let (millis, micros_each) = (seconds * 1e3, seconds * 1e6 / count);
            println!(
                "{model:<16}{size:>10}{millis:>10.1}{micros_each:>10.1}{:>10.1}{:>12.0}",
                bytes / 1e6,
                bytes / count
            );
        }
    }
}
