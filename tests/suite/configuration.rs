//! Integers, symbols, tables and optional parts: cases, and random problems against plain enumeration.

use puggle::{Dialect, Prolog};

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/prolog");

/// The items of the list that a query gives as `Faults`.
fn faults(mut prolog: Prolog, query: &str) -> Vec<String> {
    let answer = prolog.first(query).unwrap().unwrap();
    answer.get("Faults").unwrap().items().unwrap().iter().map(ToString::to_string).collect()
}

fn check_cases(dialect: Dialect, name: &str) {
    let mut prolog = Prolog::with_dialect(dialect);
    prolog.consult(format!("{FOLDER}/driver.pl")).unwrap();
    let broken = faults(prolog, &format!("broken_cases('{FOLDER}/{name}.pl', Count, Faults), Count > 20"));
    assert!(broken.is_empty(), "{}", broken.join("\n"));
}

fn check_seeds(kind: &str, count: usize) {
    let mut prolog = Prolog::with_dialect(Dialect::Echidna);
    prolog.consult(format!("{FOLDER}/enumeration.pl")).unwrap();
    let query = format!("disagreements({kind}, {count}, Faults)");
    assert_eq!(faults(prolog, &query), [""; 0]);
}

#[test]
fn cases() {
    check_cases(Dialect::Echidna, "configuration");
}

#[test]
fn cases_of_huge_integers() {
    check_cases(Dialect::Echidna, "huge");
}

#[test]
fn cases_of_clpfd() {
    check_cases(Dialect::Prolog, "clpfd");
}

#[test]
fn labelling_gives_what_enumeration_gives() {
    check_seeds("integers", 200);
}

#[test]
fn sets_and_ranges_mix_in_any_order() {
    check_seeds("declarations", 300);
    check_seeds("fractions", 100);
}

#[test]
fn a_crowd_of_different_variables_gets_its_values_back() {
    check_seeds("crowds", 20);
}

#[test]
fn jumps_and_nogoods_change_no_answer() {
    check_seeds("jumps", 100);
}

#[test]
fn optional_parts_give_what_enumeration_gives() {
    check_seeds("options_and_parts", 40);
}

#[test]
fn configuration_gives_the_supported_solutions() {
    check_seeds("support", 100);
}
