//! The solver against Fourier-Motzkin elimination on seeded systems, and on large ones with known answers.

use super::{LinearFailure, LinearSystem, LinearVar, Optimum, Rational, Relation};
use crate::support::interrupt::{Interrupt, Stop};
use crate::support::random::Random;

const COUNT: usize = 4;

/// `Σ coefficients·x  relation  constant`
#[derive(Clone, Debug)]
struct Fact {
    coefficients: Vec<Rational>,
    relation: Relation,
    constant: Rational,
}

fn dot(coefficients: &[Rational], point: &[Rational]) -> Rational {
    coefficients.iter().zip(point).fold(Rational::ZERO, |sum, (a, x)| &sum + &(a * x))
}

/// Fourier-Motzkin elimination, which ignores disequations. A row is its coefficients, then its upper bound.
fn inequalities_hold(facts: &[Fact]) -> bool {
    let mut rows: Vec<(Vec<Rational>, bool)> = Vec::new();
    for fact in facts {
        let row: Vec<_> = fact.coefficients.iter().chain([&fact.constant]).cloned().collect();
        let strict = matches!(fact.relation, Relation::Less | Relation::Greater);
        if matches!(fact.relation, Relation::Equal | Relation::Greater | Relation::GreaterOrEqual) {
            rows.push((row.iter().map(|a| -a).collect(), strict));
        }
        if matches!(fact.relation, Relation::Equal | Relation::Less | Relation::LessOrEqual) {
            rows.push((row, strict));
        }
    }
    for column in 0..COUNT {
        let mut next: Vec<_> = rows.iter().filter(|row| row.0[column].is_zero()).cloned().collect();
        for (upper, upper_strict) in rows.iter().filter(|row| row.0[column].is_positive()) {
            for (lower, lower_strict) in rows.iter().filter(|row| row.0[column].is_negative()) {
                let sum: Vec<_> =
                    upper.iter().zip(lower).map(|(a, b)| &(a / &upper[column]) - &(b / &lower[column])).collect();
                let size = sum.iter().find(|a| !a.is_zero()).map_or(Rational::ONE, Rational::abs);
                next.push((sum.iter().map(|a| a / &size).collect(), *upper_strict || *lower_strict));
            }
        }
        // Of parallel rows, the tightest sorts first.
        next.sort_by(|a, b| a.0.cmp(&b.0).then(b.1.cmp(&a.1)));
        next.dedup_by(|a, b| a.0[..COUNT] == b.0[..COUNT]);
        rows = next;
    }
    rows.iter().all(|(row, strict)| row[COUNT].is_positive() || (row[COUNT].is_zero() && !strict))
}

fn with(facts: &[Fact], coefficients: &[Rational], relation: Relation, constant: &Rational) -> Vec<Fact> {
    [facts, &[Fact { coefficients: coefficients.to_vec(), relation, constant: constant.clone() }]].concat()
}

/// A convex set is never covered by finitely many hyperplanes unless one holds it all.
fn is_satisfiable(facts: &[Fact]) -> bool {
    let leaves = |fact: &Fact, side| inequalities_hold(&with(facts, &fact.coefficients, side, &fact.constant));
    let mut disequations = facts.iter().filter(|fact| fact.relation == Relation::NotEqual);
    inequalities_hold(facts) && disequations.all(|fact| leaves(fact, Relation::Less) || leaves(fact, Relation::Greater))
}

fn random_coefficients(random: &mut Random) -> Vec<Rational> {
    (0..COUNT).map(|_| Rational::from([0, 0, 0, 0, 0, 1, 1, -1, -1, 2][random.below(10)])).collect()
}

fn random_fact(random: &mut Random) -> Fact {
    use Relation::{Equal, Greater, GreaterOrEqual, Less, LessOrEqual, NotEqual};
    let relation = match random.below(12) {
        choice @ 0..4 => [Equal, NotEqual, Less, Greater][choice],
        choice => [LessOrEqual, GreaterOrEqual][choice % 2],
    };
    Fact { coefficients: random_coefficients(random), relation, constant: [0, 0, 0, 1, -1][random.below(5)].into() }
}

fn terms(coefficients: &[Rational]) -> Vec<(LinearVar, Rational)> {
    (0..).map(LinearVar).zip(coefficients.iter().cloned()).filter(|term| !term.1.is_zero()).collect()
}

fn check_determined(system: &mut LinearSystem, facts: &[Fact]) {
    let Ok(Optimum::Attained { point, .. }) = system.minimize(&[], &Interrupt::default()) else { panic!("{facts:?}") };
    for (index, value) in point.iter().enumerate().take(COUNT) {
        let axis: Vec<_> = (0..COUNT).map(|other| i64::from(other == index).into()).collect();
        let is_forced = |facts: &[Fact]| !is_satisfiable(&with(facts, &axis, Relation::NotEqual, value));
        let variable = LinearVar(index as u32);
        assert_eq!(system.value(variable), is_forced(facts).then_some(value), "variable {index} of {facts:?}");
    }
}

fn check_optimum(system: &mut LinearSystem, facts: &[Fact], objective: &[Rational]) {
    let reaches = |relation, value: &Rational| is_satisfiable(&with(facts, objective, relation, value));
    let optimum = system.minimize(&terms(objective), &Interrupt::default()).unwrap();
    let is_right = match &optimum {
        Optimum::Attained { value, point } => {
            let holds = |fact: &Fact| fact.relation.admits(dot(&fact.coefficients, point).cmp(&fact.constant));
            facts.iter().all(holds) && dot(objective, point) == *value && !reaches(Relation::Less, value)
        }
        Optimum::Approached { value, point } => {
            let just_above = value + &Rational::ratio(1, 1_000_000);
            dot(objective, point) == *value
                && !reaches(Relation::LessOrEqual, value)
                && reaches(Relation::Less, &just_above)
        }
        Optimum::Unbounded => reaches(Relation::Less, &Rational::from(-1_000_000)),
        Optimum::Unknown => false,
    };
    assert!(is_right, "{objective:?} over {facts:?} gives {optimum:?}");
}

#[test]
fn agrees_with_fourier_motzkin_under_backtracking() {
    let rounds = std::env::var("PUGGLE_TEST_ROUNDS").map_or(60, |rounds| rounds.parse().unwrap());
    let (mut random, mut conflicts, mut reports) = (Random::new(4), 0, 0);
    for _ in 0..rounds {
        let (mut system, _) = with_variables(COUNT);
        let (mut facts, mut marks, mut reported) = (Vec::new(), Vec::new(), Vec::new());
        for _ in 0..24 {
            if marks.is_empty() || random.below(2) == 0 {
                marks.push((system.mark(), facts.len(), reported.len()));
            }
            let fact = random_fact(&mut random);
            system.add(&terms(&fact.coefficients), fact.relation, &fact.constant);
            facts.push(fact);
            if random.below(4) == 0 {
                continue;
            }
            let outcome = system.check(&Interrupt::default());
            if outcome == Err(LinearFailure::Conflict) {
                assert!(!is_satisfiable(&facts), "{facts:?}");
                conflicts += 1;
            } else {
                check_determined(&mut system, &facts);
                check_optimum(&mut system, &facts, &random_coefficients(&mut random));
                reported.extend(std::iter::from_fn(|| system.next_determined()));
                let mut expected = (0..COUNT as u32).map(LinearVar).filter_map(|x| Some((x, system.value(x)?.clone())));
                assert!(expected.clone().count() == reported.len() && expected.all(|pair| reported.contains(&pair)));
                reports += reported.len();
            }
            if outcome.is_err() || facts.len() > 9 {
                marks.truncate(marks.len() - random.below(marks.len().min(3)));
                let (mark, fact_count, reported_count) = marks[marks.len() - 1];
                system.undo(mark);
                facts.truncate(fact_count);
                reported.truncate(reported_count);
            }
        }
    }
    assert!(conflicts > rounds && reports > rounds / 2, "{conflicts} conflicts and {reports} reports");
}

fn with_variables(count: usize) -> (LinearSystem, Vec<LinearVar>) {
    let mut system = LinearSystem::default();
    let variables = (0..count).map(|_| system.new_variable()).collect();
    (system, variables)
}

/// Adds a fact and tells whether the system still has a solution.
fn post(system: &mut LinearSystem, terms: &[(LinearVar, i64)], relation: Relation, constant: i64) -> bool {
    let terms: Vec<_> = terms.iter().map(|&(variable, coefficient)| (variable, coefficient.into())).collect();
    system.add(&terms, relation, &constant.into());
    system.check(&Interrupt::default()).is_ok()
}

#[test]
fn long_chains_stay_sparse() {
    for relation in [Relation::Equal, Relation::GreaterOrEqual] {
        let (mut system, x) = with_variables(20_000);
        assert!(x.windows(2).all(|pair| post(&mut system, &[(pair[1], 1), (pair[0], -1)], relation, 1)));
        assert!(system.is_complete() && system.entries <= 2 * x.len());
    }
}

#[test]
fn a_release_date_moves_a_schedule_with_no_fill() {
    let (mut system, x) = with_variables(3000);
    for (later, earlier) in (1..x.len()).flat_map(|task| [(task, task - 1), (task, task.saturating_sub(10))]) {
        let terms = [(x[later], Rational::ONE), (x[earlier], -&Rational::ONE)];
        system.add(&terms, Relation::GreaterOrEqual, &Rational::ONE);
    }
    assert!(post(&mut system, &[(x[0], 1)], Relation::GreaterOrEqual, 0));
    assert!(post(&mut system, &[(x[1500], 1)], Relation::GreaterOrEqual, 50_000));
    assert!(system.is_complete() && system.entries <= 4 * x.len(), "{} entries", system.entries);
    assert!(!post(&mut system, &[(x[1503], 1)], Relation::LessOrEqual, 50_002));
}

#[test]
fn a_cycle_of_inequalities_is_an_equation_or_a_contradiction() {
    let (mut system, x) = with_variables(200);
    assert!(x.windows(2).all(|pair| post(&mut system, &[(pair[1], 1), (pair[0], -1)], Relation::GreaterOrEqual, 1)));
    let (span, mark) = ([(x[199], 1), (x[0], -1)], system.mark());
    assert!(!post(&mut system, &span, Relation::Less, 199));
    system.undo(mark);
    assert!(
        post(&mut system, &span, Relation::LessOrEqual, 199) && post(&mut system, &[(x[0], 1)], Relation::Equal, 1)
    );
    assert_eq!(system.value(x[76]), Some(&77.into()));
}

#[test]
fn heat_in_a_plate_is_determined() {
    const SIDE: usize = 15;
    let (mut system, x) = with_variables(SIDE * SIDE);
    for cell in 0..x.len() {
        let is_edge = [cell / SIDE, cell % SIDE].iter().any(|&place| place == 0 || place == SIDE - 1);
        if is_edge {
            assert!(post(&mut system, &[(x[cell], 1)], Relation::Equal, if cell < SIDE { 100 } else { 0 }));
        } else {
            let stencil = [(x[cell], -4), (x[cell - 1], 1), (x[cell + 1], 1), (x[cell - SIDE], 1), (x[cell + SIDE], 1)];
            assert!(post(&mut system, &stencil, Relation::Equal, 0));
        }
    }
    assert_eq!(system.value(x[x.len() / 2]), Some(&25.into()));
}

#[test]
fn runaway_numbers_are_forgotten_soundly() {
    let (mut system, x) = with_variables(600);
    assert!(x.windows(2).all(|pair| post(&mut system, &[(pair[1], 1), (pair[0], -1_000_003)], Relation::Equal, 0)));
    assert!(!system.is_complete());
    assert_eq!(system.minimize(&[(x[0], Rational::ONE)], &Interrupt::default()), Ok(Optimum::Unknown));
    assert!(post(&mut system, &[(x[599], 1)], Relation::Equal, 0));
    assert_eq!(system.value(x[598]), Some(&Rational::ZERO));
}

#[test]
fn an_interrupted_check_can_resume() {
    let (mut system, x) = with_variables(2);
    let (sum, interrupt) = ([(x[0], Rational::ONE), (x[1], Rational::ONE)], Interrupt::default());
    system.add(&sum, Relation::Greater, &Rational::ONE);
    system.add(&sum, Relation::Less, &Rational::ONE);
    interrupt.raise(Stop::Timeout);
    assert_eq!(system.check(&interrupt), Err(LinearFailure::Stopped(Stop::Timeout)));
    interrupt.clear();
    assert_eq!(system.check(&interrupt), Err(LinearFailure::Conflict));
}

#[test]
fn an_assignment_problem_gets_its_exact_optimum() {
    const SIDE: usize = 12;
    let (mut system, x) = with_variables(SIDE * SIDE);
    assert!(x.iter().all(|&share| post(&mut system, &[(share, 1)], Relation::GreaterOrEqual, 0)));
    for line in 0..SIDE {
        for (start, stride) in [(line * SIDE, 1), (line, SIDE)] {
            let shares: Vec<_> = (0..SIDE).map(|step| (x[start + step * stride], 1)).collect();
            assert!(post(&mut system, &shares, Relation::Equal, 1));
        }
    }
    let cost = |cell: usize| Rational::from((cell / SIDE * (cell % SIDE)) as i64);
    let objective: Vec<_> = x.iter().map(|&share| (share, cost(share.index()))).collect();
    // By the rearrangement inequality, opposite orders cost least.
    let least = (0..SIDE).map(|row| (row * (SIDE - 1 - row)) as i64).sum::<i64>();
    let optimum = system.minimize(&objective, &Interrupt::default());
    assert!(matches!(optimum, Ok(Optimum::Attained { value, .. }) if value == least.into()));
}
