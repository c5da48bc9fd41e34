//! No box with a solution is refuted, and the arithmetic encloses every value.

use super::*;
use crate::model::Relation;
use crate::solver::tests::planted::{Pair, Planted, pick};
use crate::support::random::Random;

/// A point that is tiny, or whose exponential is huge, in a box that reaches to the limit.
fn planted(random: &mut Random, count: usize, towards: Towards) -> Planted {
    let mut coordinate = || {
        let digit = Rational::from(random.below(19) as i64 - 9);
        let (value, side) = match towards {
            Towards::Zero => {
                let (centre, reach) = (pick(random, &[0, 0, 1, -2]), pick(random, &[2, 4, 9]));
                let shift = &digit * &Rational::ratio(1, 10).pow(reach + pick(random, &[1, 1, 3]));
                let side = Span::within(10_f64.powi(-(reach as i32))) - -f64::from(centre);
                (&shift + &i64::from(centre).into(), side.interval())
            }
            Towards::Infinity if digit.is_negative() => (&digit * &35.into(), Interval::point(-32.0).and_below()),
            Towards::Infinity => (&(&digit * &15.into()) + &40.into(), Interval::point(32.0).and_above()),
        };
        (value, side)
    };
    let (point, sides): (Vec<_>, Vec<_>) = (0..count).map(|_| coordinate()).unzip();
    Planted::within(point, &sides)
}

/// A sum of quotients and of products with exponentials, which has a value at the point.
fn singular(random: &mut Random, planted: &mut Planted) -> Pair {
    let mut sum = planted.expression(random, 1);
    for _ in 0..4 {
        let depths = [random.below(3), random.below(3)];
        let [x, y] = depths.map(|depth| planted.expression(random, depth));
        let function =
            pick(random, &[Unary::Powi(-1), Unary::Powi(-2), Unary::Exp, Unary::Log, Unary::Sinh, Unary::Tan]);
        let y = y.map(|y| planted.model.graph.unary(function, y));
        let term = planted.combine(pick(random, &[Binary::Mul, Binary::Div]), x, y);
        if planted.value(term).is_some() {
            sum = planted.combine(pick(random, &[Binary::Add, Binary::Sub]), sum, term);
        }
    }
    sum
}

#[test]
fn a_box_with_a_solution_is_not_refuted() {
    let mut evaluated = 0;
    for seed in 0..3000 {
        let random = &mut Random::new(seed);
        let towards = pick(random, &[Towards::Zero, Towards::Infinity]);
        let mut planted = planted(random, 1 + seed as usize % 3, towards);
        let sum = singular(random, &mut planted);
        let Some(value) = planted.value(sum) else { continue };
        let objective = (seed % 4 == 0).then_some(sum[0]);
        if objective.is_none() {
            planted.require(pick(random, &[Relation::Equal, Relation::Equal, Relation::GreaterOrEqual]), sum);
        }
        let problem = Prepared::new(planted.model, objective, 0.0);
        let (mut open, mut work) = (OpenBox::root(&problem), 0);
        open.region.iter_mut().skip(problem.variables.len()).for_each(|range| range.hi = value.hi());
        assert!(!is_refuted(&mut Judge::default(), &problem, &open, &mut work), "seed {seed}");
        evaluated += usize::from(work > NODE_WORK * problem.graph.nodes_under([sum[0]]).len() as u64 + NODE_WORK);
    }
    assert!(evaluated > 1000, "{evaluated}");
}

/// With `L` at one value and points for coefficients, each range is narrow, so any wrong rule shows.
#[test]
fn every_rule_encloses_the_value() {
    let random = &mut Random::new(1);
    let functions: Vec<Unary> =
        Unary::NAMED.iter().map(|named| named.1).chain([-2, -1, 0, 2, 3].map(Unary::Powi)).collect();
    for _ in 0..4000 {
        let length = 3.0 + 5.0 * random.unit();
        let at = Scale::new(Interval::point(length));
        let scale = Scale::new(Interval::closed(pick(random, &[3.0, length]), pick(random, &[length, f64::INFINITY])));
        let mut leaf = || {
            let [coefficient, rate, degree] =
                [(); 3].map(|()| Interval::point(pick(random, &[-2.0, -1.0, 0.0, 0.5, 1.0])));
            let level = Growth::exactly(Rational::ratio(pick(random, &[0, 0, 1, -2, 3]), 2));
            let value = level.with(Some(Term { coefficient, rate, degree }));
            (scale.settle(value.clone(), Interval::ENTIRE), at.settle(value, Interval::ENTIRE).range)
        };
        let (mut x, y) = (leaf(), leaf());
        for _ in 0..3 {
            let (unary, binary) = (pick(random, &functions), pick(random, &Binary::NAMED).1);
            let (value, exact, regularity) = match random.below(2) {
                0 => (scale.unary(unary, &x.0), image(unary, x.1), unary.regularity(x.1)),
                _ => (
                    scale.binary(binary, &x.0, &y.0),
                    binary.forward_hull(x.1, y.1).interval,
                    binary.regularity(x.1, y.1),
                ),
            };
            if regularity < Regularity::Defined {
                break;
            }
            let here = at.settle(value.clone(), value.range).range;
            assert!(here.meets(exact), "{unary:?} or {binary:?} of {x:?} and {y:?} at {length} gave {value:?}");
            x = (value, exact);
        }
    }
}
