//! Names on random problems, against stores that were built without them.

use super::{Comparison, Expression, post_any};
use crate::domain::{ExactRange, Rational};
use crate::interval::Binary;
use crate::model::Relation;
use crate::store::{ClaimId, Force, Sort, Store, VarId};
use crate::support::random::Random;

const VARIABLES: usize = 5;
const SEEDS: u64 = 400;

type Constraint = Vec<Comparison>;

struct Problem {
    sort: Sort,
    unnamed: Vec<Constraint>,
    named: Vec<Constraint>,
}

impl Problem {
    /// Over the reals it has only bounds and differences, on which propagation ends at the same sets in any order.
    fn new(seed: u64) -> Self {
        let (mut random, sort) = (Random::new(seed), [Sort::Integer, Sort::Real][seed as usize % 2]);
        let comparison = |random: &mut Random| {
            let (first, offset) = (random.below(VARIABLES), 1 + random.below(VARIABLES - 1));
            let [x, y] = [first, (first + offset) % VARIABLES].map(Expression::Var);
            let left = match (random.below(5), sort) {
                (0 | 1, _) => x,
                (2, Sort::Integer) => Expression::binary(Binary::Mul, x, y),
                _ => Expression::binary(Binary::Sub, x, y),
            };
            let relation = [Relation::LessOrEqual, Relation::GreaterOrEqual, Relation::Greater][random.below(3)];
            let relation = if random.below(7) == 0 { Relation::Equal } else { relation };
            Comparison(left, relation, Expression::Number((random.below(11) as i64 - 5).into()))
        };
        let mut constraint = |_| {
            let branches = 1 + usize::from(sort == Sort::Integer && random.below(5) == 0);
            (0..branches).map(|_| comparison(&mut random)).collect()
        };
        Self { sort, unnamed: (0..3).map(&mut constraint).collect(), named: (0..7).map(constraint).collect() }
    }

    fn empty_store(&self) -> (Store, Vec<VarId>) {
        let mut store = Store::default();
        let vars: Vec<VarId> = (0..VARIABLES).map(|_| store.new_variable(self.sort)).collect();
        let range = ExactRange::closed(Rational::from(-9), Rational::from(9)).into();
        vars.iter().for_each(|&var| store.declare(var, self.sort, &range).unwrap());
        (store, vars)
    }

    /// The unnamed constraints and some others, posted with no name. None if they fail.
    fn plain(&self, chosen: &[ClaimId]) -> Option<(Store, Vec<VarId>)> {
        let (mut store, vars) = self.empty_store();
        let mut all = self.unnamed.iter().chain(chosen.iter().map(|id| &self.named[id.0 as usize]));
        all.try_for_each(|constraint| post_any(&mut store, &vars, constraint)).ok().map(|()| (store, vars))
    }

    /// All constraints, with the unnamed ones before, among and after the others.
    fn claimed(&self, force: Force) -> Option<(Store, Vec<VarId>)> {
        let (mut store, vars) = self.empty_store();
        for (index, constraint) in self.named.iter().enumerate() {
            if index.is_multiple_of(3) {
                post_any(&mut store, &vars, &self.unnamed[index / 3]).ok()?;
            }
            store.begin_claim(force);
            post_any(&mut store, &vars, constraint).ok()?;
            store.end_claim();
        }
        Some((store, vars))
    }

    fn names(&self) -> Vec<ClaimId> {
        (0..self.named.len() as u32).map(ClaimId).collect()
    }
}

fn without(names: &[ClaimId], left_out: ClaimId) -> Vec<ClaimId> {
    names.iter().copied().filter(|&id| id != left_out).collect()
}

#[test]
fn a_conflict_fails_and_needs_each_member() {
    let mut conflicts = 0;
    for seed in 0..SEEDS {
        let problem = Problem::new(seed);
        let Some((mut store, _)) = problem.claimed(Force::Suspended) else { continue };
        let Some(names) = store.conflict().unwrap() else {
            assert!(problem.plain(&problem.names()).is_some(), "seed {seed}");
            continue;
        };
        conflicts += 1;
        assert!(problem.plain(&names).is_none(), "seed {seed}");
        assert!(names.iter().all(|&id| problem.plain(&without(&names, id)).is_some()), "seed {seed}");
    }
    assert!(conflicts > SEEDS / 5);
}

#[test]
fn withdrawing_gives_the_store_without_the_constraint() {
    let mut checked = 0;
    for seed in 0..SEEDS {
        let problem = Problem::new(seed);
        let Some((mut store, vars)) = problem.claimed(Force::Named) else { continue };
        let domains = |store: &Store| vars.iter().map(|&var| store.exact_domain(var)).collect::<Vec<_>>();
        let (before, mark, mut left) = (domains(&store), store.mark(), problem.names());
        let (base, _) = problem.plain(&[]).unwrap();
        while !left.is_empty() {
            assert!(vars.iter().all(|&var| store.is_held(var) == (store.is_fixed(var) && !base.is_fixed(var))));
            store.withdraw(left.remove(seed as usize % left.len())).unwrap();
            assert_eq!(domains(&store), domains(&problem.plain(&left).unwrap().0), "seed {seed}, with {left:?}");
            checked += 1;
        }
        store.undo(mark);
        assert_eq!(domains(&store), before, "seed {seed}");
    }
    assert!(checked > SEEDS);
}

#[test]
fn the_names_behind_a_domain_give_it_and_none_is_spare() {
    for seed in 0..SEEDS {
        let problem = Problem::new(seed);
        let Some((mut store, vars)) = problem.claimed(Force::Named) else { continue };
        for var in vars {
            let (names, wanted) = (store.why(var).unwrap(), store.exact_domain(var));
            let domain = |names: &[ClaimId]| problem.plain(names).unwrap().0.exact_domain(var);
            assert_eq!(domain(&names), wanted, "seed {seed}");
            assert!(names.iter().all(|&id| domain(&without(&names, id)) != wanted), "seed {seed}");
        }
    }
}
