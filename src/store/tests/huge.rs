//! Random formulas on small windows of huge integers, against brute force.

use super::{Comparison, Expression, post_any};
use crate::domain::{End, ExactRange, ExactSet, Rational};
use crate::interval::{Binary, Unary};
use crate::model::{Exactly, Relation};
use crate::solver::label::{Branching, Labeling, Strategy};
use crate::solver::{Options, Status, solve};
use crate::store::{Sort, Store, VarId};
use crate::support::random::Random;

const RELATIONS: [Relation; 6] = {
    use Relation::*;
    [Equal, NotEqual, Less, LessOrEqual, Greater, GreaterOrEqual]
};
const BINARY: [Binary; 8] = {
    use Binary::*;
    [Add, Sub, Mul, Div, Mod, IntDiv, Min, Max]
};
const UNARY: [Unary; 10] = {
    use Unary::*;
    [Neg, Abs, Sign, Floor, Ceiling, Round, Truncate, Powi(2), Powi(3), Powi(-1)]
};

/// Some integer variables, each with a few neighbouring values.
struct Windows {
    random: Random,
    values: Vec<Vec<Rational>>,
    store: Store,
    vars: Vec<VarId>,
}

impl Windows {
    fn new(seed: u64, count: usize, most_values: usize) -> Self {
        let mut this =
            Self { random: Random::new(seed), values: Vec::new(), store: Store::default(), vars: Vec::new() };
        for _ in 0..count {
            let (first, size) = (this.number(), 2 + this.random.below(most_values - 1) as i64);
            this.add((0..size).map(|step| &first + &step.into()).collect());
        }
        this
    }

    fn add(&mut self, values: Vec<Rational>) {
        let var = self.store.new_variable(Sort::Integer);
        self.store.declare(var, Sort::Integer, &set_of(values.iter().cloned())).unwrap();
        self.vars.push(var);
        self.values.push(values);
    }

    fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.random.below(items.len())].clone()
    }

    /// A number near zero, or near a place where doubles or machine words end.
    fn number(&mut self) -> Rational {
        let (base, exponent) =
            self.pick(&[(0, 1), (0, 1), (2, 27), (2, 53), (2, 53), (2, 64), (10, 30), (10, 30), (10, 310)]);
        let centre = &Rational::from(base).pow(exponent) * &self.pick(&[1, -1]).into();
        &centre + &(self.random.below(11) as i64 - 6).into()
    }

    fn expression(&mut self, depth: usize) -> Expression {
        let choice = self.random.below(if depth == 0 { 4 } else { 14 });
        let mut operand = || self.expression(depth - 1);
        match choice {
            0 => Expression::Number(self.number()),
            1..4 => Expression::Var(self.random.below(self.vars.len())),
            4 => remainder(operand(), operand()),
            5 => Expression::Unary(Unary::Floor, Expression::binary(Binary::Div, operand(), operand()).into()),
            6..8 => Expression::Unary(self.pick(&UNARY), self.expression(depth - 1).into()),
            _ => Expression::binary(self.pick(&BINARY), self.expression(depth - 1), self.expression(depth - 1)),
        }
    }

    /// A comparison that is close at some point of the windows.
    fn comparison(&mut self) -> Comparison {
        let point: Vec<Rational> = self.values.clone().iter().map(|values| self.pick(values)).collect();
        let (left, right) = (self.expression(2), self.expression(1));
        let Some(gap) = value(&Expression::binary(Binary::Sub, left.clone(), right.clone()), &point) else {
            return self.comparison();
        };
        Comparison(left, self.pick(&RELATIONS), Expression::binary(Binary::Add, right, Expression::Number(gap)))
    }

    /// Every point of the windows, in the order of labelling.
    fn points(&self) -> Vec<Vec<Rational>> {
        self.values.iter().fold(vec![Vec::new()], |points, values| {
            let longer = |point: &Vec<Rational>| -> Vec<_> {
                values.iter().map(|value| point.iter().chain([value]).cloned().collect()).collect()
            };
            points.iter().flat_map(longer).collect()
        })
    }
}

fn set_of(values: impl Iterator<Item = Rational>) -> ExactSet {
    values.map(ExactRange::point).collect::<ExactSet>().integers()
}

fn remainder(x: Expression, y: Expression) -> Expression {
    let times = Expression::binary(Binary::IntDiv, x.clone(), y.clone());
    Expression::binary(Binary::Sub, x, Expression::binary(Binary::Mul, y, times))
}

fn value(expression: &Expression, point: &[Rational]) -> Option<Rational> {
    let exactly = match expression {
        Expression::Var(index) => Exactly::Value(point[*index].clone()),
        Expression::Number(value) => Exactly::Value(value.clone()),
        Expression::Unary(function, x) => Exactly::unary(*function, &value(x, point)?),
        Expression::Binary(function, both) => {
            Exactly::binary(*function, &value(&both[0], point)?, &value(&both[1], point)?)
        }
    };
    match exactly {
        Exactly::Value(value) => Some(value),
        Exactly::Undefined => None,
        Exactly::Unknown => panic!("{expression:?} is not exact"),
    }
}

fn holds(Comparison(left, relation, right): &Comparison, point: &[Rational]) -> bool {
    value(left, point).zip(value(right, point)).is_some_and(|(left, right)| relation.admits(left.cmp(&right)))
}

#[test]
fn labelling_huge_integers_gives_what_brute_force_gives() {
    for seed in 0..500 {
        let mut windows = Windows::new(seed, 2 + seed as usize % 2, 4);
        let clause = |_| (0..windows.pick(&[1, 1, 2])).map(|_| windows.comparison()).collect();
        let clauses: Vec<Vec<Comparison>> = (0..2).map(clause).collect();
        let mut wanted = windows.points();
        wanted.retain(|point| clauses.iter().all(|clause| clause.iter().any(|branch| holds(branch, point))));
        let (mut found, Windows { mut store, vars, .. }) = (Vec::new(), windows);
        if clauses.iter().try_for_each(|clause| post_any(&mut store, &vars, clause)).is_ok() {
            let branching = if seed % 3 == 0 { Branching::Bisect } else { Branching::Step };
            let mut labeling = Labeling::new(vars.clone(), Strategy { branching, ..Strategy::default() });
            while labeling.next(&mut store).is_ok() {
                assert!(!store.has_doubts(), "seed {seed}");
                found.push(vars.iter().map(|&var| store.value(var).unwrap()).collect::<Vec<_>>());
            }
        }
        found.sort();
        assert_eq!(found, wanted, "seed {seed}: {clauses:?}");
    }
}

#[test]
fn solving_tells_huge_integers_apart_and_claims_only_solutions() {
    let (mut proven, mut all) = (0, 0);
    for seed in 0..200 {
        let mut windows = Windows::new(seed, 2, 4);
        let comparison = windows.comparison();
        let mut wanted = windows.points();
        wanted.retain(|point| holds(&comparison, point));
        let Windows { mut store, vars, .. } = windows;
        if post_any(&mut store, &vars, std::slice::from_ref(&comparison)).is_err() {
            assert!(wanted.is_empty(), "seed {seed}");
            continue;
        }
        let (mut exported, start, mut found) = (store.export(&vars), store.mark(), Vec::new());
        let listed = exported.list(&vars);
        for answer in solve(&exported.problem, &listed, Options::default()).map(Result::unwrap) {
            store.undo(start);
            let is_solution = answer.impose(&mut store, &exported.variables).and_then(|()| store.propagate()).is_ok();
            assert!(is_solution || answer.status() == Status::Unknown, "seed {seed}: {comparison:?}");
            if is_solution {
                let point: Option<Vec<_>> = vars.iter().map(|&var| store.value(var)).collect();
                found.push(point.unwrap_or_else(|| panic!("seed {seed}: {answer:?} is no point")));
                proven += usize::from(answer.status() != Status::Unknown);
            }
        }
        found.sort();
        assert_eq!(found, wanted, "seed {seed}: {comparison:?}");
        all += found.len();
    }
    assert!(proven * 10 > all * 9, "only {proven} of {all} solutions were proven");
}

/// With one operand a number, each function has projections that lose nothing.
#[test]
fn one_function_of_a_huge_integer_leaves_exactly_the_bounds_of_its_solutions() {
    for seed in 0..1000 {
        let mut windows = Windows::new(seed, 1, 9);
        let (x, number) = (Expression::Var(0), Expression::Number(windows.number()));
        let function = match windows.random.below(8) {
            0 => remainder(x, number),
            1 => Expression::Unary(Unary::Floor, Expression::binary(Binary::Div, x, number).into()),
            2 => Expression::Unary(windows.pick(&UNARY[..9]), x.into()),
            3 => Expression::binary(windows.pick(&[Binary::Sub, Binary::Mul, Binary::Min]), number, x),
            _ => Expression::binary(windows.pick(&[&BINARY[..3], &BINARY[4..]].concat()), x, number),
        };
        let point = [windows.pick(&windows.values[0].clone())];
        let Some(middle) = value(&function, &point) else { continue };
        if middle.bits() < 54 && point[0].bits() < 54 {
            continue;
        }
        windows.add((-3..3).map(|step| &middle + &step.into()).collect());
        let comparison = Comparison(function, windows.pick(&RELATIONS), Expression::Var(1));
        let mut solutions = windows.points();
        solutions.retain(|point| holds(&comparison, point));
        let outcome = post_any(&mut windows.store, &windows.vars, std::slice::from_ref(&comparison));
        assert_eq!(outcome.is_ok(), !solutions.is_empty(), "seed {seed}: {comparison:?}");
        for (place, &var) in windows.vars.iter().enumerate().filter(|_| outcome.is_ok()) {
            let wanted = set_of(solutions.iter().map(|point| point[place].clone())).hull();
            assert_eq!(windows.store.exact_domain(var).hull(), wanted, "seed {seed}: {comparison:?}");
        }
    }
}

/// Wide ranges take the rules for many quotients and many exponents, which small windows never reach.
#[test]
fn wide_ranges_keep_a_planted_solution() {
    for seed in 0..600 {
        let mut windows = Windows::new(seed, 0, 0);
        let function = windows.pick(&[&BINARY[..], &[Binary::Pow; 4], &[Binary::Mod; 2]].concat());
        let (x, y) = match function {
            Binary::Pow => ((windows.random.below(90) as i64 - 9).into(), (windows.random.below(90) as i64).into()),
            _ => (windows.number(), windows.number()),
        };
        let applied = Expression::binary(function, Expression::Var(0), Expression::Var(1));
        let Some(z) = value(&applied, &[x.clone(), y.clone()]).filter(Rational::is_integer) else { continue };
        let (solution, mut store, mut vars) = ([x, y, z], Store::default(), Vec::new());
        for value in &solution {
            let mut end = |sign: i64| {
                let distance = windows.pick(&[
                    0.into(),
                    1.into(),
                    20.into(),
                    Rational::from(10).pow(20),
                    (value / &3.into()).abs().floor(),
                ]);
                (windows.random.below(8) > 0).then(|| End::closed(value + &(&distance * &sign.into())))
            };
            let (range, var) = (ExactRange { lo: end(-1), hi: end(1) }, store.new_variable(Sort::Integer));
            store.declare(var, Sort::Integer, &range.into()).unwrap();
            vars.push(var);
        }
        let outcome = post_any(&mut store, &vars, &[Comparison(applied, Relation::Equal, Expression::Var(2))]);
        let is_kept = |(&var, value)| store.exact_domain(var).contains(value);
        assert!(outcome.is_ok() && vars.iter().zip(&solution).all(is_kept), "seed {seed}: {function:?} {solution:?}");
    }
}
