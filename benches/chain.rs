//! How time and memory grow with the number of constraints.
//!
//! Run it with `cargo bench --bench chain`. Memory is the peak size of the process, less that of an empty chain.

use std::process::Command;
use std::time::Instant;

use puggle::Prolog;

const PROGRAM: &str = "
chain(0, X, X) :- !.
chain(N, X, Z) :- Y = sqrt(X*X + 1), M is N - 1, chain(M, Y, Z).
";

/// Builds and propagates one chain, and prints its seconds and the peak kilobytes of this process.
fn measure(length: u32) {
    let mut prolog = Prolog::new();
    prolog.consult_text("chain", PROGRAM).unwrap();
    let start = Instant::now();
    let answer = prolog.first(&format!("chain({length}, X, Z), X in [0, 1]")).unwrap().unwrap();
    let seconds = start.elapsed().as_secs_f64();
    let end = answer.get("Z").unwrap().intervals()[0];
    assert!((end.lo - f64::from(length).sqrt()).abs() < 1e-4);
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.split_whitespace().next());
    println!("{seconds} {}", peak.unwrap_or("NaN"));
}

/// Each chain gets a process of its own, so that it has its own peak.
fn in_child(length: u32) -> [f64; 2] {
    let output = Command::new(std::env::current_exe().unwrap()).env("CHAIN", length.to_string()).output().unwrap();
    let figures = String::from_utf8(output.stdout).unwrap();
    figures.split_whitespace().map(|figure| figure.parse().unwrap()).collect::<Vec<_>>().try_into().unwrap()
}

fn main() {
    if let Ok(length) = std::env::var("CHAIN") {
        return measure(length.parse().unwrap());
    }
    let [_, empty] = in_child(0);
    println!("{:>12}{:>10}{:>10}{:>12}", "constraints", "ms", "MB", "bytes each");
    for length in [10_000, 100_000, 1_000_000] {
        let [seconds, peak] = in_child(length);
        let bytes = (peak - empty) * 1024.0;
        println!("{length:>12}{:>10.1}{:>10.1}{:>12.0}", seconds * 1e3, bytes / 1e6, bytes / f64::from(length));
    }
}
