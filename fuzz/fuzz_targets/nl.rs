#![no_main]

#[path = "../../tests/suite/fuzzing/nl.rs"]
mod target;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| target::run(bytes));
