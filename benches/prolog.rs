//! Plain Prolog in both dialects, loading facts, and starting up, beside `swipl -O` if that is installed.
//!
//! Run it with `cargo bench --bench prolog`.

mod support;

use std::io::Write;
use std::process::{Command, Stdio};
use std::time::Instant;

use support::System;

const PROGRAMS: &str = include_str!("prolog.pl");

/// The least wall time of some runs of a command, if it can be run.
fn least_seconds(binary: &str, args: &[&str], runs: usize) -> Option<f64> {
    let once = |_| {
        let start = Instant::now();
        let status = Command::new(binary).args(args).stdin(Stdio::null()).status().ok()?;
        assert!(status.success(), "{binary} {args:?} failed");
        Some(start.elapsed().as_secs_f64())
    };
    (0..runs).filter_map(once).reduce(f64::min)
}

fn row(name: &str, own: f64, echidna: Option<f64>, peer: Option<f64>) {
    let shown = |value: Option<f64>| value.map_or_else(String::new, |value| format!("{value:.2}"));
    let [echidna, ratio, peer] =
        [echidna.map(|time| time * 1e3), peer.map(|time| time / own), peer.map(|time| time * 1e3)].map(shown);
    println!("{name:<16}{:>12.2}{echidna:>12}{peer:>12}{ratio:>8}", own * 1e3);
}

fn command_row(name: &str, args: &[&str], runs: usize) {
    let own = least_seconds(env!("CARGO_BIN_EXE_puggle"), args, runs).unwrap();
    row(name, own, None, least_seconds("swipl", &[&["-O", "-t", "halt"], args].concat(), runs));
}

fn main() {
    println!("{:<16}{:>12}{:>12}{:>12}{:>8}", "work", "prolog ms", "echidna ms", "swipl ms", "ratio");
    for name in PROGRAMS.lines().filter_map(|line| Some(line.strip_prefix("work(")?.split_once(')')?.0)) {
        let goal = format!("work({name})");
        let own = System::Puggle.seconds(&format!(":- expects_dialect(prolog).\n{PROGRAMS}"), &goal).unwrap();
        row(name, own, System::Puggle.seconds(PROGRAMS, &goal), System::Swi.seconds(PROGRAMS, &goal));
    }
    for count in [100_000, 1_000_000] {
        let mut file = tempfile::Builder::new().suffix(".pl").tempfile().unwrap();
        let facts: String = (0..count).map(|key| format!("fact({key}, name_{}, [a, b]).\n", key % 5000)).collect();
        file.write_all(facts.as_bytes()).unwrap();
        command_row(&format!("{count} facts"), &["-g", "fact(77, name_77, _)", file.path().to_str().unwrap()], 1);
    }
    command_row("start-up", &["-g", "true"], 20);
}
