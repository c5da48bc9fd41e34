//! What naming intermediate values costs: five models, each flat and with a variable for every step.
//!
//! Run it with `cargo bench --bench named`. The times include posting, and each model checks its own result.

mod support;

use support::System;

const MODELS: &str = include_str!("named.pl");

fn main() {
    println!("{:<18}{:>10}{:>10}{:>8}", "model", "flat ms", "named ms", "ratio");
    for name in MODELS.lines().filter_map(|line| Some(line.strip_prefix("model(")?.split_once(',')?.0)) {
        let seconds = |form| System::Puggle.seconds(MODELS, &format!("model({name}, {form})")).unwrap();
        let [flat, named] = ["flat", "named"].map(seconds);
        println!("{name:<18}{:>10.2}{:>10.2}{:>8.2}", flat * 1e3, named * 1e3, named / flat);
    }
}
