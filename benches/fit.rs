//! A proven global fit of `A*exp(-K*T) + B*exp(-L*T)` to more and more noisy points.
//!
//! Run it with `cargo bench --bench fit`, or give the numbers of points after `--`. The time is that of the whole query,
//! on one thread. If `python3` has SciPy, one local `least_squares` from the middle of the box runs beside it.

use std::io::Write;
use std::process::{Command, Stdio};

const PROGRAM: &str = "
square([A, K, B, L], T-Y, S, S + (A*exp(-K*T) + B*exp(-L*T) - Y)^2).
fit(Least) :-
    findall(T-Y, point(T, Y), Points), [A, B] in [0, 10], K in [0.5, 5], L in [0, 0.5],
    foldl(square([A, K, B, L]), Points, 0, Sum), minimize(Sum, Least, [status(exists)]).
report :-
    statistics(runtime, [Start | _]), fit(Least), statistics(runtime, [End | _]),
    Seconds is (End - Start) / 1000.0, bounds(Least, Lo, Hi), format('~w ~w ~w~n', [Seconds, Lo, Hi]).
";

const SCIPY: &str = "
import sys, time, numpy, scipy.optimize
t, y = numpy.loadtxt(sys.stdin).T
residuals = lambda p: p[0] * numpy.exp(-p[1] * t) + p[2] * numpy.exp(-p[3] * t) - y
for run in range(2):
    start = time.perf_counter()
    found = scipy.optimize.least_squares(residuals, [5, 2.75, 5, 0.25], bounds=([0, 0.5, 0, 0], [10, 5, 10, 0.5]))
print(time.perf_counter() - start, 2 * found.cost)
";

/// The standard deviation of the noise.
const NOISE: f64 = 0.03;

fn points(count: usize) -> Vec<[String; 2]> {
    let mut random = fastrand::Rng::with_seed(1);
    let point = |at: usize| {
        let t = 10.0 * at as f64 / count as f64;
        let noise = NOISE * ((0..12).map(|_| random.f64()).sum::<f64>() - 6.0);
        [t, 3.0 * (-1.3 * t).exp() + 1.5 * (-0.2 * t).exp() + noise].map(|value| format!("{value:.4}"))
    };
    (1..=count).map(point).collect()
}

/// The numbers that a command prints when it is given some input. None if it does not succeed.
fn figures(command: &mut Command, input: &str) -> Option<Vec<f64>> {
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().ok()?;
    let written = child.stdin.take()?.write_all(input.as_bytes());
    let output = child.wait_with_output().ok().filter(|output| written.is_ok() && output.status.success())?;
    String::from_utf8_lossy(&output.stdout).split_whitespace().map(|figure| figure.parse().ok()).collect()
}

fn main() {
    let given: Vec<usize> = std::env::args().filter_map(|argument| argument.parse().ok()).collect();
    println!("{:>8}{:>14}{:>12}{:>12}{:>12}{:>8}", "points", "least", "puggle ms", "us a point", "scipy ms", "ratio");
    for count in if given.is_empty() { vec![200, 2_000, 20_000] } else { given } {
        let points = points(count);
        let mut file = tempfile::Builder::new().suffix(".pl").tempfile().unwrap();
        let facts: String = points.iter().map(|[t, y]| format!("point({t}, {y}).\n")).collect();
        write!(file, "{PROGRAM}{facts}").unwrap();
        let mut puggle = Command::new(env!("CARGO_BIN_EXE_puggle"));
        let own = figures(puggle.args(["--threads", "1", "-g", "report"]).arg(file.path()), "");
        let Some(&[seconds, lo, hi]) = own.as_deref() else { panic!("the fit to {count} points was not proven") };
        assert!(hi - lo <= 1e-6 * hi.max(1.0) && hi < 2.0 * NOISE * NOISE * count as f64, "[{lo}, {hi}]");
        print!("{count:>8}{hi:>14.6}{:>12.0}{:>12.1}", seconds * 1e3, seconds * 1e6 / count as f64);
        let table: String = points.iter().map(|[t, y]| format!("{t} {y}\n")).collect();
        match figures(Command::new("python3").args(["-c", SCIPY]), &table).as_deref() {
            Some(&[peer, local]) => {
                assert!(lo <= local * (1.0 + 1e-12), "SciPy reached {local}, below the proven bound {lo}");
                println!("{:>12.1}{:>8.1}", peer * 1e3, seconds / peer);
            }
            _ => println!(),
        }
    }
}
