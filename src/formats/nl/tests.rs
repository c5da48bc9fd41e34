use super::{read, rename};
use crate::model::{Problem, Sense};
use crate::solver::{Options, optimize, solve};
use crate::support::interrupt::Interrupt;

const SAMPLE: &str = include_str!("../../../examples/crate.nl");

fn model(text: impl Into<Vec<u8>>) -> Result<Problem, String> {
    read("m.nl", text.into(), &Interrupt::default()).map_err(|error| error.to_string())
}

/// The integers from -3 to 3 that meet a logical constraint. Spaces separate its records.
fn meeting(records: &str) -> Vec<f64> {
    let header = "g3 1 1 0\n1 0 0 0 0 1\n0 0\n0 0\n0 0 0\n0 0\n0 1 0 0 0\n0 0\n0 0\n0 0 0 0 0\n";
    let problem = model(format!("{header}L0\n{}\nb\n0 -3 3\n", records.replace(' ', "\n"))).unwrap();
    let wanted = vec![true; problem.variables.len()];
    let sides = solve(&problem, &wanted, Options::default()).map(|answer| answer.unwrap().sides[0]);
    let mut found: Vec<f64> = sides.flat_map(|side| side.lo() as i32..=side.hi() as i32).map(f64::from).collect();
    found.sort_by(f64::total_cmp);
    found
}

#[test]
fn operators_mean_what_they_do_in_ampl() {
    let cases: [(&str, &[i32]); 14] = [
        ("o24 o4 v0 n2 n-1", &[-3, -1]),
        ("o24 o55 v0 s2 l-1", &[-3, -2]),
        ("o24 o6 v0 n1 n1", &[2]),
        ("o24 o12 3 v0 n1 o16 v0 n2", &[-2, 2]),
        ("o24 o58 o3 v0 n3 n1 n0.6", &[2]),
        ("o29 o42 o2 n50 v0 n2.1", &[3]),
        ("o24 o64 3 n-1 n-1 n0 n2 n2 v0 n2", &[-3, 3]),
        ("o72 o29 v0 n0 o24 v0 n2 o24 v0 n-1", &[-1, 2]),
        ("o73 o29 v0 n0 o22 v0 n3", &[1, 2]),
        ("o62 n2 o59 3 o29 v0 n0 o22 v0 n2 o24 v0 n3", &[1, 3]),
        ("o67 n2 o59 2 o29 v0 n-3 o22 v0 n3", &[-3, 3]),
        ("o24 o60 3 n1 v0 o77 v0 n1", &[-1]),
        ("o74 3 v0 n1 o16 v0", &[-3, -2, 2, 3]),
        ("o34 o71 3 o22 v0 n0 n0 o75 2 v0 n2", &[0, 1, 3]),
    ];
    for (records, wanted) in cases {
        assert_eq!(meeting(records), wanted.iter().map(|&value| f64::from(value)).collect::<Vec<_>>(), "{records}");
    }
}

#[test]
fn only_what_is_evaluated_needs_a_value() {
    assert_eq!(meeting("o23 o35 o29 v0 n0 o43 v0 v0 n-2"), [-3.0, -2.0]);
    assert_eq!(meeting("o20 o24 v0 n-3 o23 o35 o22 v0 n2 o39 v0 n9 n0.5"), [-3.0, 0.0]);
}

#[test]
fn deep_expressions_take_no_stack() {
    assert_eq!(meeting(&format!("o24 {}v0 n2", "o16 ".repeat(100_000))), [2.0]);
    assert_eq!(meeting(&format!("{}o24 v0 n2", "o34 ".repeat(400))), [2.0]);
}

#[test]
fn the_sample_has_its_optimum_and_takes_names() {
    let mut problem = model(SAMPLE).unwrap();
    assert_eq!(problem.objective.unwrap().sense, Sense::Maximize);
    assert!(rename(&mut problem, "a\n").is_err() && rename(&mut problem, "a\na\n").is_err());
    rename(&mut problem, "side\r\nlayers\r\nspare\r\n").unwrap();
    let declared: Vec<_> = problem.variables.iter().map(|variable| (&variable.name[..], variable.integer)).collect();
    assert_eq!(declared, [("side", false), ("layers", true)]);
    let optimum = optimize(problem, &Options::default()).unwrap();
    assert!(optimum.value.contains(12.0) && optimum.value.width() < 1e-4, "{optimum:?}");
}

/// Minimises `-x` for `x` up to 0.1, in the binary encoding.
fn binary(is_big_endian: bool) -> Vec<u8> {
    let header = format!(
        "b3 1 1 0\n1 0 1\n0 0\n0 0\n0 0 0\n0 0 {}\n0 0 0 0 0\n0 1\n0 0\n0 0 0 0 0\n",
        1 + u8::from(is_big_endian)
    );
    let ordered = |bytes: &[u8]| if is_big_endian { bytes.iter().rev().copied().collect() } else { bytes.to_vec() };
    let (integer, double) = (|value: i32| ordered(&value.to_le_bytes()), |value: f64| ordered(&value.to_le_bytes()));
    let suffix = [b"S".into(), integer(0), integer(1), integer(2), b"pr".into(), integer(0), integer(7)].concat();
    let objective = [b"O".into(), integer(0), integer(0), b"s".into(), ordered(&3_i16.to_le_bytes())].concat();
    let gradient = [b"G".into(), integer(0), integer(1), integer(0), double(-1.0)].concat();
    [header.into(), suffix, objective, b"b1".into(), double(0.1), gradient].concat()
}

#[test]
fn binary_files_of_either_byte_order_hold_decimals() {
    for bytes in [false, true].map(binary) {
        let optimum = optimize(model(bytes).unwrap(), &Options::default()).unwrap();
        assert_eq!(optimum.exact, Some(crate::domain::Rational::ratio(29, 10)));
    }
}

#[test]
fn every_truncation_is_refused() {
    for bytes in [SAMPLE.into(), binary(false)] {
        for length in 1..bytes.len() {
            let error = model(&bytes[..length]).unwrap_err();
            assert!(error.contains("truncated"), "{length}: {error}");
        }
    }
}

#[test]
fn what_is_wrong_or_unsupported_is_named() {
    let cases = [
        ("o2\n", "o56\n", "m.nl:13:1: error: the operator o56, `precision`, is not supported"),
        ("C0\n", "F0 1 2 gamma\nC0\n", "the imported function `gamma` is not supported"),
        ("C0\n", "S0 1 sosno\n0 1\nC0\n", "special ordered sets"),
        ("C0\n", "C0\nn1\nC0\n", "this segment twice"),
        ("v1\n", "v7\n", "there is no variable 7"),
        ("n2\n", "n2,5\n", "expected a number"),
        (" 2 1 1", " 2000000000 1 1", "all that its header counts"),
    ];
    let ambiguous = model("g3 1 1 0\n2 1 1\n1 1\n0 0\n1 1 0\n0 0\n0 0 0 1 0\n").unwrap_err();
    assert!(ambiguous.contains("which variables are integers"), "{ambiguous}");
    for (old, new, wanted) in cases {
        let error = model(SAMPLE.replacen(old, new, 1)).unwrap_err();
        assert!(error.contains(wanted), "{error}");
    }
}
