//! The test vectors of the ITF1788 project, when a copy of them lies beside the repository.

use std::io::Write;
use std::path::Path;

use super::{Operands, Projection};
use crate::interval::{Binary, Interval, LANES, Unary};

/// Reads a decimal or hexadecimal double, to nearest.
fn number(text: &str) -> f64 {
    let text = text.trim().to_lowercase();
    let Some((sign, digits)) = text.split_once("0x") else { return text.parse().unwrap() };
    let (mantissa, exponent) = digits.split_once('p').unwrap();
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let exponent = exponent.parse::<i32>().unwrap() - 4 * fraction.len() as i32;
    let mantissa = u128::from_str_radix(&format!("{whole}{fraction}"), 16).unwrap() as f64;
    let size = mantissa * 2f64.powi(exponent / 2) * 2f64.powi(exponent - exponent / 2);
    if sign == "-" { -size } else { size }
}

/// The intervals in a part of a line, without their decorations, and the text after the last.
fn intervals(text: &str) -> (Vec<Interval>, &str) {
    let intervals = text.split('[').skip(1).map(|part| match part.split_once(']').unwrap().0.trim() {
        "empty" => Interval::EMPTY,
        "entire" => Interval::ENTIRE,
        ends => {
            let (lo, hi) = ends.split_once(',').unwrap_or((ends, ends));
            Interval::closed(number(lo), number(hi))
        }
    });
    (intervals.collect(), text.rsplit(']').next().unwrap())
}

/// The projection that an operation of the standard stands for, with its operands.
fn translate(name: &str, arguments: &[Interval], rest: &str) -> Option<(Projection, Operands)> {
    let at = |index: usize| arguments.get(index).copied().unwrap_or(Interval::ENTIRE);
    let all = Interval::ENTIRE;
    let unary = |name| match name {
        "neg" => Some(Unary::Neg),
        "sqr" => Some(Unary::Powi(2)),
        "recip" => Some(Unary::Powi(-1)),
        "pown" => rest.split_whitespace().last()?.parse().ok().map(Unary::Powi),
        "ceil" => Some(Unary::Ceiling),
        "trunc" => Some(Unary::Truncate),
        "roundTiesToAway" => Some(Unary::Round),
        _ => Unary::from_name(name),
    };
    let forward = |function| Some((Projection::Forward(function), [all, at(0), at(1)]));
    match name {
        "add" => forward(Binary::Add),
        "sub" => forward(Binary::Sub),
        "mul" => forward(Binary::Mul),
        "div" => forward(Binary::Div),
        "pow" => forward(Binary::Pow),
        "min" | "max" | "atan2" => forward(Binary::from_name(name)?),
        "mulRev" | "mulRevTen" | "mulRevToPair" => Some((Projection::Left(Binary::Mul), [at(1), at(2), at(0)])),
        "powRev1" => Some((Projection::Left(Binary::Pow), [at(1), at(2), at(0)])),
        "powRev2" => Some((Projection::Right(Binary::Pow), [at(1), at(0), at(2)])),
        _ => match name.split_once("Rev") {
            Some((name, _)) => Some((Projection::Preimage(unary(name)?), [at(0), at(1), all])),
            None => Some((Projection::Image(unary(name)?), [all, at(0), all])),
        },
    }
}

/// Checks one line, and tells whether it was a vector that applies.
fn check(line: &str, failures: &mut Vec<String>) -> bool {
    let Some((call, results)) = line.split_once('=').filter(|_| line.ends_with(';') && !line.contains("[nai]")) else {
        return false;
    };
    let name = call.split_whitespace().next().unwrap_or_default();
    let (arguments, rest) = intervals(call);
    let Some((projection, operands)) = translate(name, &arguments, rest) else { return false };
    // These two expect more than the true set: a base in [1/4, 1] reaches 2 only with an exponent up to -1/2.
    let too_wide = ["powRev2 [0.25, 0.5] [2.0, infinity] [entire]", "powRev2 [0.25, 1.0] [2.0, infinity] [entire]"];
    let results = if too_wide.contains(&call.trim()) { "[-infinity, -0.5]" } else { results };
    let expected = intervals(results).0.into_iter().fold(Interval::EMPTY, Interval::hull);
    let (hull, lane) = projection.batch(&[operands; LANES])[0];
    let must_equal = matches!(name, "add" | "sub" | "mul" | "div" | "sqrt" | "sqr" | "recip" | "abs" | "min" | "max");
    if !(expected.is_subset(hull.closure()) && expected.is_subset(lane)) || (must_equal && hull.closure() != expected) {
        failures.push(format!("{line} expects {expected:?}, gives {hull:?}, and {lane:?} on lanes"));
    }
    true
}

#[test]
fn results_enclose_the_standard_vectors() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/ieee1788");
    let Ok(entries) = folder.read_dir() else {
        // Written past the test harness, which would hide it.
        return writeln!(std::io::stderr(), "skipped the IEEE 1788 vectors: no folder {}", folder.display()).unwrap();
    };
    let (mut applied, mut failures) = (0, Vec::new());
    for path in
        entries.map(|entry| entry.unwrap().path()).filter(|path| path.extension().is_some_and(|end| end == "itl"))
    {
        let text = std::fs::read_to_string(path).unwrap();
        let lines = text.lines().map(|line| line.split("//").next().unwrap_or_default().trim());
        applied += lines.filter(|line| check(line, &mut failures)).count();
    }
    assert!(failures.is_empty(), "{} of {applied} vectors fail:\n{}", failures.len(), failures.join("\n"));
    assert!(applied > 4000, "only {applied} vectors were understood");
}
