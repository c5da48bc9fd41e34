//! A short seeded run of each fuzz target. `fuzz/run` drives the same code for longer, guided by coverage.

mod builtins;
mod minibex;
mod nl;
mod reader;
mod smtlib;

use puggle::internals::Random;

/// Runs a target on inputs from a seed, and shows the input on which it panics.
fn exercise(target: fn(&[u8]), rounds: u64, input: impl Fn(&mut Random) -> Vec<u8>) {
    let rounds = rounds * std::env::var("FUZZ_FACTOR").map_or(1, |factor| factor.parse().unwrap());
    for seed in 0..rounds {
        let bytes = input(&mut Random::new(seed));
        let outcome = std::panic::catch_unwind(|| target(&bytes));
        assert!(outcome.is_ok(), "seed {seed} gave the input b\"{}\"", bytes.escape_ascii());
    }
}

/// A text with a few stretches removed, repeated, or replaced by stray bytes.
fn mangled(text: &str, random: &mut Random) -> Vec<u8> {
    let mut bytes = text.as_bytes().to_vec();
    for _ in 0..=random.below(4) {
        let [at, from] = [(); 2].map(|()| random.below(bytes.len() - 8));
        let stretch = match random.below(3) {
            0 => vec![random.bits() as u8],
            _ => bytes[from..from + random.below(8)].to_vec(),
        };
        bytes.splice(at..at + random.below(3), stretch);
    }
    bytes
}

#[test]
fn the_prolog_reader_takes_any_text() {
    exercise(reader::run, 400, |random| mangled(include_str!("sample.pl"), random));
}

#[test]
fn the_minibex_reader_takes_any_text() {
    exercise(minibex::run, 2000, |random| mangled(include_str!("sample.bch"), random));
}

#[test]
fn the_nl_reader_takes_any_bytes() {
    exercise(nl::run, 2000, |random| mangled(include_str!("../../../examples/crate.nl"), random));
}

#[test]
fn the_smt_lib_reader_takes_any_text() {
    exercise(smtlib::run, 2000, |random| mangled(include_str!("sample.smt2"), random));
}

#[test]
fn the_built_ins_take_any_arguments() {
    exercise(builtins::run, 600, |random| (0..48).map(|_| random.bits() as u8).collect());
}
