//! The built-ins and the library, against the cases in `tests/prolog`.

use puggle::{Dialect, Prolog};

fn check(name: &str) {
    check_in(Dialect::Prolog, name);
}

fn check_in(dialect: Dialect, name: &str) {
    check_after("true", dialect, name);
}

fn check_after(setup: &str, dialect: Dialect, name: &str) {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/prolog");
    let scratch = tempfile::NamedTempFile::new().unwrap();
    let mut prolog = Prolog::with_dialect(dialect);
    prolog.consult(format!("{folder}/driver.pl")).unwrap();
    prolog.consult_text("scratch", &format!("scratch('{}').", scratch.path().display())).unwrap();
    let answer = prolog.first(&format!("{setup}, broken_cases('{folder}/{name}.pl', Count, Broken)")).unwrap().unwrap();
    let broken: Vec<String> = answer.get("Broken").unwrap().items().unwrap().iter().map(ToString::to_string).collect();
    assert!(broken.is_empty(), "{}", broken.join("\n"));
    assert!(answer.get("Count").unwrap().as_i64() > Some(20));
}

#[test]
fn arithmetic() {
    check("arithmetic");
}

#[test]
fn spaces() {
    check_in(Dialect::Echidna, "spaces");
}

#[test]
fn text() {
    check("text");
}

#[test]
fn reading_and_writing() {
    check("writing");
}

#[test]
fn streams() {
    check("streams");
}

#[test]
fn library() {
    check("library");
}

#[test]
fn terms_and_flags() {
    check("terms");
}

#[test]
fn coroutines() {
    check("coroutines");
}

#[test]
fn control() {
    check("control");
}

#[test]
fn database() {
    check("database");
}

#[test]
fn design() {
    check("design");
}

#[test]
fn clpq_and_clpr() {
    check("clpqr");
}

#[test]
fn clpbnr() {
    check("clpbnr");
}

#[test]
fn solving() {
    check("solving");
}

#[test]
fn degenerate_places() {
    check_in(Dialect::Echidna, "degenerate");
}

#[test]
fn proofs() {
    check_in(Dialect::Echidna, "proofs");
}

#[test]
fn proofs_with_a_collection_at_every_call() {
    check_after("set_prolog_flag(gc_stress, true)", Dialect::Echidna, "proofs");
}
