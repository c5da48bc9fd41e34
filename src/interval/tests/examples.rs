//! Results that must come out exactly, ends and gaps included.

use super::Projection::{self, Forward, Image, Left, Preimage, Right};
use super::interval;
use crate::interval::{Binary, Interval, Regularity, Unary};

const ALL: &str = "(-inf, inf)";

/// The pieces in order, with those that touch joined.
fn union(projection: Projection, operands: [&str; 3]) -> Vec<Interval> {
    let mut pieces = projection.pieces(operands.map(interval));
    pieces.sort_by(|a, b| a.lo().total_cmp(&b.lo()).then(a.lo_open().cmp(&b.lo_open())));
    pieces.dedup_by(|next, kept| {
        let touching = !kept.is_apart_from(*next);
        *kept = if touching { kept.hull(*next) } else { *kept };
        touching
    });
    pieces
}

#[test]
fn exact_results_keep_their_ends_and_gaps() {
    let cases: &[(Projection, [&str; 3], &[&str])] = &[
        (Forward(Binary::Mul), [ALL, "2", "(1, 3)"], &["(2, 6)"]),
        (Forward(Binary::Mul), [ALL, "(0, 1]", "[0, 1)"], &["[0, 1)"]),
        (Forward(Binary::Mul), [ALL, "0", ALL], &["0"]),
        (Forward(Binary::Div), [ALL, "1", "[-2, 4]"], &["(-inf, -0.5]", "[0.25, inf)"]),
        (Forward(Binary::Div), [ALL, "1", "0"], &[]),
        (Forward(Binary::Div), [ALL, "1", "[1, inf)"], &["(0, 1]"]),
        (Right(Binary::Div), ["0", "0", "[-1, 1]"], &["[-1, 0)", "(0, 1]"]),
        (Left(Binary::Mul), ["0", "[-1, 1]", "(0, 1]"], &["0"]),
        (Preimage(Unary::Powi(2)), ["4", ALL, ALL], &["-2", "2"]),
        (Preimage(Unary::Powi(3)), ["[-27, 8)", ALL, ALL], &["[-3, 2)"]),
        (Preimage(Unary::Powi(10)), ["59049", ALL, ALL], &["-3", "3"]),
        (Preimage(Unary::Powi(-2)), ["[0.25, inf)", ALL, ALL], &["[-2, 0)", "(0, 2]"]),
        (Image(Unary::Powi(0)), [ALL, "0", ALL], &["1"]),
        (Forward(Binary::Pow), [ALL, "[4, 9)", "1.5"], &["[8, 27)"]),
        (Forward(Binary::Pow), [ALL, "-2", "[0.5, 3.5]"], &["-8", "-2", "4"]),
        (Forward(Binary::Pow), [ALL, "-2", "0.5"], &[]),
        (Right(Binary::Pow), ["0", "0", "[-1, 2]"], &["(0, 2]"]),
        (Right(Binary::Pow), ["1", "5", ALL], &["0"]),
        (Right(Binary::Pow), ["-8", "-2", ALL], &["3"]),
        (Image(Unary::Log), [ALL, "[-2, 0]", ALL], &[]),
        (Image(Unary::Log), [ALL, "[-2, 1)", ALL], &["(-inf, 0)"]),
        (Image(Unary::Exp), [ALL, "(-inf, 0]", ALL], &["(0, 1]"]),
        (Image(Unary::Sin), [ALL, "0", ALL], &["0"]),
        (Image(Unary::Cos), [ALL, "[0, 1e24]", ALL], &["[-1, 1]"]),
        (Preimage(Unary::Sin), ["0", "[-3, 3]", ALL], &["0"]),
        (Preimage(Unary::Sin), ["(1, 2]", ALL, ALL], &[]),
        (Preimage(Unary::Sqrt), ["-1", ALL, ALL], &[]),
        (Preimage(Unary::Asin), ["(2, inf)", ALL, ALL], &[]),
        (Image(Unary::Sign), [ALL, "[-1, 0]", ALL], &["-1", "0"]),
        (Image(Unary::Floor), [ALL, "(0, 3)", ALL], &["0", "1", "2"]),
        (Image(Unary::Floor), [ALL, "[0.5, 1000)", ALL], &["[0, 999]"]),
        (Image(Unary::Round), [ALL, "[-0.5, 0.49999999999999994]", ALL], &["-1", "0"]),
        (Preimage(Unary::Round), ["[-1, 0.5]", ALL, ALL], &["(-1.5, 0.5)"]),
        (Preimage(Unary::Truncate), ["0", ALL, ALL], &["(-1, 1)"]),
        (Preimage(Unary::Ceiling), ["(1, 2.5]", ALL, ALL], &["(1, 2]"]),
        (Left(Binary::Min), ["[1, 2]", "[0, 10]", "[0, 10]"], &["[1, 10]"]),
        (Left(Binary::Max), ["[4, 5)", ALL, "[0, 1]"], &["[4, 5)"]),
        (Forward(Binary::Mod), [ALL, "-7", "3"], &["2"]),
        (Forward(Binary::Mod), [ALL, "[5, 7]", "-3"], &["(-3, -2]", "[-1, 0]"]),
        (Left(Binary::Mod), ["3", "[0, 20]", "7"], &["3", "10", "17"]),
        (Left(Binary::Mod), ["3", "[5, 100000]", "7"], &["[10, 99998]"]),
        (Forward(Binary::IntDiv), [ALL, "-7", "2"], &["-3"]),
        (Left(Binary::IntDiv), ["3", ALL, "2"], &["[6, 8)"]),
        (Forward(Binary::Atan2), [ALL, "0", "0"], &[]),
        (Left(Binary::Atan2), ["0", ALL, ALL], &["0"]),
    ];
    for &(projection, operands, expected) in cases {
        let expected: Vec<_> = expected.iter().map(|text| interval(text)).collect();
        assert_eq!(union(projection, operands), expected, "{projection:?} of {operands:?}");
    }
}

#[test]
fn each_period_keeps_its_roots() {
    let roots = union(Preimage(Unary::Sin), ["0.5", "[0, 7]", ALL]);
    assert_eq!(roots.len(), 3);
    for (root, sixths) in roots.iter().zip([1.0, 5.0, 13.0]) {
        assert!(root.meets(Interval::PI * Interval::point(sixths) / Interval::point(6.0)) && root.width() < 1e-14);
    }
    let hull = Unary::Sin.backward_hull(interval("0.5"), interval("[0, 7]"));
    assert_eq!((hull.interval, hull.gap), (roots[0].hull(roots[2]), true));
}

#[test]
fn regularity_sees_poles_kinks_jumps_and_edges() {
    use Regularity::{Continuous, Defined, Differentiable, Partial};
    for (function, x, grade) in [
        (Unary::Sqrt, "[0, 1]", Continuous),
        (Unary::Sqrt, "(0, 1]", Differentiable),
        (Unary::Log, "[0, 1]", Partial),
        (Unary::Abs, "[0, 1]", Continuous),
        (Unary::Tan, "[1, 2]", Partial),
        (Unary::Tan, "[2, 4]", Differentiable),
        (Unary::Floor, "[1, 2)", Continuous),
        (Unary::Floor, "[1, 2]", Defined),
        (Unary::Truncate, "[-0.5, 0.5]", Differentiable),
        (Unary::Powi(-1), "[-1, 1]", Partial),
    ] {
        assert_eq!(function.regularity(interval(x)), grade, "{function:?} on {x}");
    }
    for (function, x, y, grade) in [
        (Binary::Div, "1", "[0, 1]", Partial),
        (Binary::Pow, "[0, 1]", "[0, 1]", Defined),
        (Binary::Pow, "[0, 1]", "1.5", Continuous),
        (Binary::Pow, "[-1, 1]", "[1, 2]", Partial),
        (Binary::Atan2, "[-1, 1]", "-1", Defined),
        (Binary::Atan2, "[-1, 1]", "[0, 1]", Partial),
        (Binary::Mod, "[1, 2]", "3", Differentiable),
        (Binary::Mod, "[1, 3]", "3", Defined),
        (Binary::Min, "[0, 1]", "[1, 2]", Continuous),
    ] {
        assert_eq!(function.regularity(interval(x), interval(y)), grade, "{function:?} on {x} {y}");
    }
}

#[test]
fn lanes_keep_exact_zeros() {
    let operands = [[Interval::ENTIRE, interval("[0, 1]"), interval("[2, 3]")]; 8];
    let odd_or_even = [Unary::Sqrt, Unary::Sin, Unary::Sinh, Unary::Powi(2), Unary::Powi(3)].map(Image);
    for projection in odd_or_even.into_iter().chain([Binary::Mul, Binary::Div].map(Forward)) {
        assert_eq!(projection.batch(&operands)[0].1.lo(), 0.0, "{projection:?}");
    }
}
