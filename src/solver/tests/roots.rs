//! `solve` finds each root once, and claims no more than is true.

use super::planted::{Planted, holds};
use super::read;
use crate::domain::Rational;
use crate::model::Problem;
use crate::solver::{Answer, Options, Status, solve};
use crate::support::random::Random;

fn answers(model: &Problem, options: Options) -> impl Iterator<Item = Answer> + use<> {
    solve(model, &vec![true; model.variables.len()], options).map(Result::unwrap)
}

fn statuses(text: &str) -> Vec<Status> {
    answers(&read(text), Options::default()).map(|answer| answer.status()).collect()
}

/// A system whose roots are known exactly. Each `y(i)` is `x(i)` plus multiples of the earlier variables, and is a root
/// of its own polynomial. The polynomials are multiplied out, and each equation adds up two of them.
fn known_roots(random: &mut Random, order: usize) -> (String, Vec<Vec<Rational>>) {
    let (mut text, mut roots) =
        (format!("Variables x[{order}] in [-1000, 1000]; Constraints p0 = 0;"), vec![Vec::new()]);
    for at in 1..=order {
        let weights: Vec<i64> = (1..at).map(|_| random.below(5) as i64 - 2).collect();
        let earlier: String = weights.iter().zip(1..).map(|(weight, at)| format!(" + {weight}*x({at})")).collect();
        // Distinct numerators over a prime, so that the roots are neither doubles nor short decimals.
        let numerators: Vec<i64> =
            (0..1 + random.below(3) as i64).map(|n| 3000 * (n - 1) + random.below(2990) as i64).collect();
        let coefficients = numerators.iter().fold(vec![1], |old: Vec<i64>, numerator| {
            (0..=old.len())
                .map(|n| if n > 0 { 1009 * old[n - 1] } else { 0 } - numerator * old.get(n).unwrap_or(&0))
                .collect()
        });
        let polynomial: String =
            coefficients.iter().zip(0..).map(|(factor, n)| format!(" + {factor}*y{at}^{n}")).collect();
        text += &format!("y{at} = x({at}){earlier}; p{at} = {polynomial}; p{at} + p{} = 0;", at - 1);
        let extended = |root: &Vec<Rational>, &numerator| {
            let own = weights
                .iter()
                .zip(root)
                .fold(Rational::ratio(numerator, 1009), |y, (&weight, x)| &y - &(x * &weight.into()));
            [&root[..], &[own]].concat()
        };
        roots = roots.iter().flat_map(|root| numerators.iter().map(|numerator| extended(root, numerator))).collect();
    }
    (text + "end", roots)
}

#[test]
fn each_unique_box_holds_exactly_one_exact_root() {
    for seed in 0..60 {
        let (text, roots) = known_roots(&mut Random::new(seed), 1 + seed as usize % 3);
        let found: Vec<Answer> = answers(&read(&text), Options::default()).collect();
        let encloses =
            |answer: &Answer, root: &[Rational]| answer.sides.iter().zip(root).all(|(&side, x)| holds(side, x));
        assert_eq!(found.len(), roots.len(), "{text}");
        for answer in &found {
            assert_eq!(
                (answer.status(), roots.iter().filter(|root| encloses(answer, root)).count()),
                (Status::Unique, 1),
                "{text}"
            );
        }
        assert!(roots.iter().all(|root| found.iter().any(|answer| encloses(answer, root))), "{text}");
    }
}

#[test]
fn a_planted_root_is_in_some_answer() {
    const MAX_ANSWERS: usize = 40;
    let mut kept = 0;
    for seed in 0..200 {
        let random = &mut Random::new(seed);
        let mut planted = Planted::near(random, 1 + seed as usize % 2);
        planted.require_equations(random);
        let found: Vec<Answer> = answers(&planted.model, Options { tolerance: Some(1e-2), ..Options::default() })
            .take(MAX_ANSWERS)
            .collect();
        let is_kept = found.iter().any(|answer| planted.lies_in(answer.sides.iter().copied()));
        assert!(is_kept || found.len() == MAX_ANSWERS, "seed {seed}");
        kept += usize::from(is_kept);
    }
    assert!(kept > 180, "{kept}");
}

#[test]
fn threads_change_neither_answers_nor_their_order() {
    let model =
        read("Variables x[2] in [-12, 12]; Constraints sin(x(1) + x(2)) = x(1)/20; cos(x(1) - 2*x(2)) = x(2)/15; end");
    let on = |threads| answers(&model, Options { threads, ..Options::default() }).collect::<Vec<_>>();
    let alone = on(1);
    assert!(alone.len() > 100 && alone.iter().all(|answer| answer.status() == Status::Unique));
    assert!(on(2) == alone && on(5) == alone);
}

#[test]
fn nothing_is_left_at_infinity() {
    for (equations, count) in [
        ("x^2 - y^2 = 1; x = 2*y", 2),
        ("x^2 + x*y + y^2 = 7; x^2 - y^2 = 3", 4),
        ("x^3 - y = 1; y^3 - x = 2", 1),
        ("exp(x) = x + 2; y = x", 2),
        ("ln(x) = x/3; y = x", 2),
        ("x = 1e20*y; x^2 - y^3 = 1e40", 3),
    ] {
        assert_eq!(
            statuses(&format!("Variables x, y; Constraints {equations}; end")),
            vec![Status::Unique; count],
            "{equations}"
        );
    }
}

#[test]
fn no_more_is_claimed_than_is_true() {
    use Status::{Exists, Inner, Unique, Unknown};
    for (constraints, wanted) in [
        ("x^3 - 3*x^2 + 3*x - 1 = 0", &[Unique][..]),
        ("exp(x) = 1 + x", &[Exists]),
        ("(x^2 - 2)^2 = 0", &[Unique, Unique]),
        ("sqrt(x) = 0", &[Unique]),
        ("sqrt(x) + x = 0", &[Exists]),
        ("sin(x) = 1", &[Unknown]),
        ("x^2 = 2; x^2 < 2", &[]),
        ("x^2 = 2; x^4 < 4", &[Unknown, Unknown]),
        ("x^2/x = 0", &[]),
        ("1/(x - 1) = 0", &[]),
        ("floor(x) = 0.5", &[]),
        ("x^2 <= 9", &[Inner]),
    ] {
        assert_eq!(
            statuses(&format!("Variables x in [-3, 3]; Constraints {constraints}; end")),
            wanted,
            "{constraints}"
        );
    }
}
