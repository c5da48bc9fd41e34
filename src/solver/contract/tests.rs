//! No contractor removes a planted solution.

use super::*;
use crate::model::Relation;
use crate::solver::prepared::Prepared;
use crate::solver::tests::planted::{Planted, pick};
use crate::support::interrupt::Interrupt;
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
    let problem = Prepared::new(planted.model.clone().into(), objective.map(|[node, _]| node), 0.0);
    let mut region = problem.whole_region();
    if let Some(value) = objective.and_then(|objective| planted.value(objective)) {
        region[planted.point.len()].hi = value.hi();
    }
    (problem, region)
}

#[test]
fn each_contractor_keeps_the_planted_point() {
    let mut narrowed = [0; 3];
    for seed in 0..1500 {
        let random = &mut Random::new(seed);
        let mut planted = Planted::near(random, 1 + seed as usize % 4);
        let (problem, whole) = problem(random, &mut planted);
        let (root, limits) = (problem.root(), &problem.limits);
        let compiled = &*root.compiled;
        let Contraction { mut derived, mut newton, mut relaxation, mut shaving, mut hints, .. } =
            Contraction::default();
        hints.incumbent = whole[..planted.point.len()].iter().map(|range| range.mid()).collect();
        let contractors: [&mut dyn Contractor; 3] = [&mut newton, &mut relaxation, &mut shaving];
        for (at, contractor) in contractors.into_iter().enumerate() {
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
