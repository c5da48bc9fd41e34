//! No contractor removes a planted solution.

use super::*;
use crate::interval::Binary;
use crate::model::Relation;
use crate::solver::prepared::Prepared;
use crate::solver::tests::planted::{Planted, pick};
use crate::support::interrupt::{Interrupt, Stop};
use crate::support::random::Random;

/// A square system, one with inequalities, or one with an objective that may not exceed its value at the point.
fn problem(random: &mut Random, planted: &mut Planted) -> (Prepared, Vec<Span>) {
    let kind = random.below(3);
    if kind == 0 {
        planted.require_equations(random);
    } else {
        let (count, equation) = (random.below(4), planted.expression(random, 3));
        planted.require_inequalities(random, count);
        planted.require(pick(random, &[Relation::Equal, Relation::LessOrEqual]), equation);
    }
    let objective = (kind == 2).then(|| planted.expression(random, 3));
    let problem = Prepared::new(planted.model.clone(), objective.map(|[node, _]| node), 0.0);
    let mut region = problem.whole_region();
    if let Some(value) = objective.and_then(|objective| planted.value(objective)) {
        region[planted.point.len()].hi = value.hi();
    }
    (problem, region)
}

#[test]
fn each_contractor_keeps_the_planted_point() {
    let mut narrowed = [0; CONTRACTORS.len()];
    for seed in 0..1500 {
        let random = &mut Random::new(seed);
        let mut planted = Planted::near(random, 1 + seed as usize % 4);
        let (problem, whole) = problem(random, &mut planted);
        let (root, limits) = (problem.root(), &problem.limits);
        let compiled = &*root.compiled;
        let Contraction { mut derived, mut contractors, mut hints, .. } = Contraction::default();
        hints.incumbent = whole[..planted.point.len()].iter().map(|range| range.mid()).collect();
        for (at, contractor) in contractors.iter_mut().enumerate() {
            let mut region = whole.clone();
            derived.reset(compiled);
            let (derived, hints) = (&mut derived, &mut hints);
            let mut site = Site { compiled, region: &mut region, derived, limits, skipped: None, work: 0, hints };
            assert_eq!(site.propagate(), Ok(()), "seed {seed}");
            let before = site.region.to_vec();
            for _ in 0..4 {
                assert_eq!(contractor.contract(&mut site), Ok(()), "seed {seed}, contractor {at}");
            }
            assert!(planted.lies_in(region.iter().map(|range| range.interval())), "seed {seed}, contractor {at}");
            narrowed[at] += usize::from(gain(&before, &region, 1e-9) > 0.1);
        }
    }
    assert!(narrowed.iter().all(|&count| count > 50), "{narrowed:?}");
}

#[test]
fn a_far_box_with_a_solution_is_not_refuted() {
    for seed in 0..500 {
        let random = &mut Random::new(seed);
        let mut planted = Planted::far(random, 1 + seed as usize % 3);
        let (problem, region) = problem(random, &mut planted);
        assert!(!far::is_refuted(&problem.root().compiled.plain, &region, &Interrupt::default()), "seed {seed}");
    }
}

#[test]
fn an_interrupted_contraction_keeps_the_planted_point() {
    // One contraction serves all boxes, so that any range left over from the last would show.
    let mut contraction = Contraction::default();
    for seed in 0..300 {
        let random = &mut Random::new(seed);
        let mut planted = Planted::near(random, 1 + seed as usize % 4);
        let (problem, whole) = problem(random, &mut planted);
        let (root, limits) = (problem.root(), &problem.limits);
        limits.interrupt.raise(Stop::Interrupted);
        let Contraction { derived, contractors, hints, .. } = &mut contraction;
        for contractor in contractors {
            let (compiled, mut region) = (&*root.compiled, whole.clone());
            derived.reset(compiled);
            let mut site = Site { compiled, region: &mut region, derived, limits, skipped: None, work: 0, hints };
            assert_eq!(contractor.contract(&mut site), Ok(()), "seed {seed}");
            assert!(planted.lies_in(region.iter().map(|range| range.interval())), "seed {seed}");
        }
    }
}

#[test]
fn an_interrupted_compilation_keeps_its_comparisons_open() {
    let random = &mut Random::new(1);
    let mut planted = Planted::near(random, 3);
    let (problem, _) = problem(random, &mut planted);
    let whole = problem.root();
    problem.limits.interrupt.raise(Stop::Timeout);
    let stopped = problem.root();
    assert!(stopped.comparisons.is_empty() && !whole.comparisons.is_empty());
    assert_eq!(stopped.open.len(), whole.comparisons.len() + whole.open.len());
}

#[test]
fn a_step_that_does_not_fit_is_skipped_and_counted() {
    let random = &mut Random::new(1);
    let mut planted = Planted::near(random, 3);
    planted.require_equations(random);
    let problem = Prepared::new(planted.model.clone(), None, 0.0);
    let (mut region, mut stats) = (problem.whole_region(), Stats::default());
    let limits = &Limits { memory: 8, ..Limits::default() };
    let context = Context { tolerance: 0.0, tuning: &mut Tuning::default(), stats: &mut stats, limits };
    assert_eq!(Contraction::default().narrow(&problem.root().compiled, &mut region, context), Ok(()));
    assert!(planted.lies_in(region.iter().map(|range| range.interval())));
    assert!(stats.skipped.iter().any(|reason| matches!(reason, Some(Skip::Memory(_)))), "{stats}");
}

#[test]
fn a_large_triangular_system_keeps_its_planted_point() {
    let mut solved = 0;
    for seed in 0..12 {
        let random = &mut Random::new(seed);
        let mut planted = Planted::near(random, 60);
        let (point, step) = (planted.point.clone(), 1 + seed as usize % 3);
        for at in 0..point.len() {
            // An expression draws on the variables that the point has, which here end with those of this block.
            planted.point = point[..(at / step + 1) * step].to_vec();
            let (own, next) = (planted.variable(at), planted.variable(at / step * step + (at + 1) % step));
            let (left, right) = (planted.combine(Binary::Mul, own, next), planted.expression(random, 1));
            let sum = planted.combine(Binary::Add, left, right);
            let sum = planted.combine(Binary::Add, sum, own);
            planted.require(Relation::Equal, sum);
        }
        let problem = Prepared::new(planted.model.clone(), None, 0.0);
        let (mut region, stats, limits) = (problem.whole_region(), &mut Stats::default(), &problem.limits);
        let context = Context { tolerance: 1e-9, tuning: &mut Tuning::default(), stats, limits };
        assert_eq!(
            Contraction::default().narrow(&problem.root().compiled, &mut region, context),
            Ok(()),
            "seed {seed}"
        );
        assert!(planted.lies_in(region.iter().map(|range| range.interval())), "seed {seed}");
        solved += region.iter().filter(|range| range.is_narrow(1e-9)).count();
    }
    assert!(solved > 200, "{solved}");
}
