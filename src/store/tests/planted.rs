//! Random systems built around a known solution, which nothing may lose.

use super::{Comparison, Expression, post_any};
use crate::domain::{Domain, ExactRange, Precision, Rational};
use crate::interval::{Binary, Interval, Regularity, Unary};
use crate::model::{Draft, Operand, Relation};
use crate::solver::split::Split;
use crate::store::{Sort, Store, VarId};
use crate::support::random::Random;

/// A system in the making.
struct Planted {
    random: Random,
    solution: Vec<Rational>,
    store: Store,
    vars: Vec<VarId>,
    is_linear: bool,
}

impl Planted {
    fn new(seed: u64, with_precision: bool) -> Self {
        let (random, store) = (Random::new(seed), Store::default());
        let mut this =
            Self { random, solution: Vec::new(), store, vars: Vec::new(), is_linear: seed.is_multiple_of(4) };
        for _ in 0..1 + this.random.below(4) {
            let value = this.number();
            let sort = if value.is_integer() && this.random.below(3) == 0 { Sort::Integer } else { Sort::Real };
            let var = this.store.new_variable(sort);
            if with_precision || this.random.below(4) > 0 {
                let [below, above] = [(); 2].map(|()| Rational::from(this.random.below(6) as i64));
                let range = ExactRange::closed(&value - &below, &value + &above);
                this.store.declare(var, sort, &range.into()).unwrap();
            }
            if with_precision {
                this.store.set_precision(var, Precision::new(1 + this.random.below(3) as i64).unwrap()).unwrap();
            }
            this.solution.push(value);
            this.vars.push(var);
        }
        this
    }

    fn number(&mut self) -> Rational {
        let denominator = [1, 1, 2, 3, 10][self.random.below(5)];
        Rational::ratio(self.random.below(6 * denominator + 1) as i64 - 3 * denominator as i64, denominator as i64)
    }

    fn expression(&mut self, depth: usize) -> Expression {
        let choice = if depth == 0 { self.random.below(3) } else { self.random.below(10) };
        match choice {
            0 => Expression::Number(self.number()),
            1 | 2 => Expression::Var(self.random.below(self.vars.len())),
            3..=5 if self.is_linear => {
                Expression::binary(Binary::Mul, Expression::Number(self.number()), self.expression(depth - 1))
            }
            3 => Expression::Unary(Unary::Powi(self.random.below(7) as i32 - 2), self.expression(depth - 1).into()),
            4 | 5 => {
                let function = Unary::NAMED[self.random.below(Unary::NAMED.len())].1;
                Expression::Unary(function, self.expression(depth - 1).into())
            }
            _ => {
                let function = if self.is_linear || choice == 6 {
                    [Binary::Add, Binary::Sub][self.random.below(2)]
                } else {
                    Binary::NAMED[self.random.below(Binary::NAMED.len())].1
                };
                Expression::binary(function, self.expression(depth - 1), self.expression(depth - 1))
            }
        }
    }

    /// Encloses the value at the solution, if there surely is one.
    fn enclose(&self, expression: &Expression) -> Option<Interval> {
        let (regularity, image) = match expression {
            Expression::Var(index) => return Some(self.solution[*index].enclosure()),
            Expression::Number(value) => return Some(value.enclosure()),
            Expression::Unary(function, x) => {
                let x = self.enclose(x)?;
                (function.regularity(x), function.forward_hull(x))
            }
            Expression::Binary(function, operands) => {
                let (x, y) = (self.enclose(&operands[0])?, self.enclose(&operands[1])?);
                (function.regularity(x, y), function.forward_hull(x, y))
            }
        };
        (regularity >= Regularity::Defined && image.interval.is_bounded()).then_some(image.interval)
    }

    /// A comparison that the solution only just satisfies.
    fn comparison(&mut self) -> Comparison {
        let (expression, around) = loop {
            let expression = self.expression(3);
            if let Some(around) = self.enclose(&expression) {
                break (expression, around);
            }
        };
        let mut draft = Draft::default();
        expression.push(&mut draft, &|index| Operand::Value(self.solution[index].clone()));
        let double = |value| Rational::from_double(value).unwrap();
        let (relation, bound) = match (self.random.below(6), draft.pop_operand()) {
            (0..=3, Some(Operand::Value(value))) => (Relation::Equal, value),
            (4, Some(Operand::Value(value))) => (Relation::LessOrEqual, value),
            (0 | 1, _) => (Relation::LessOrEqual, double(around.hi())),
            (2, _) => (Relation::NotEqual, double(around.hi().next_up())),
            (3, _) => (Relation::GreaterOrEqual, double(around.lo())),
            _ => (Relation::Greater, double(around.lo().next_down())),
        };
        Comparison(expression, relation, Expression::Number(bound))
    }

    /// Posts one more constraint, which may be a disjunction with a branch that need not hold.
    #[track_caller]
    fn grow(&mut self, seed: u64) {
        let mut branches = vec![self.comparison()];
        if self.random.below(4) == 0 {
            let other = Comparison(self.expression(2), Relation::Equal, self.expression(1));
            branches.insert(self.random.below(2), other);
        }
        let outcome = post_any(&mut self.store, &self.vars, &branches).and_then(|()| self.store.settle());
        assert!(outcome.is_ok() && self.holds_solution(), "seed {seed}: {branches:?} lost {:?}", self.solution);
    }

    fn holds_solution(&self) -> bool {
        self.vars.iter().zip(&self.solution).all(|(&var, value)| self.store.exact_domain(var).contains(value))
    }

    fn domains(&self) -> Vec<Domain> {
        self.vars.iter().map(|&var| self.store.domain(var)).collect()
    }
}

#[test]
fn propagation_keeps_the_solution_and_undoing_restores_the_domains() {
    for seed in 0..2000 {
        let mut system = Planted::new(seed, false);
        let mut history = Vec::new();
        for _ in 0..4 {
            history.push((system.store.mark(), system.domains()));
            system.grow(seed);
        }
        for (mark, domains) in history.into_iter().rev().step_by(2) {
            system.store.undo(mark);
            assert_eq!(system.domains(), domains, "seed {seed}");
            system.grow(seed);
        }
    }
}

#[test]
fn the_solution_can_still_be_chosen_in_a_copy() {
    for seed in 2000..3000 {
        let mut system = Planted::new(seed, false);
        (0..3).for_each(|_| system.grow(seed));
        let snapshot = system.store.snapshot(&system.store.connected(&system.vars));
        let mut store = Store::default();
        for (var, value) in store.restore(&snapshot).into_iter().zip(&system.solution) {
            assert_eq!(store.fix(var, value).and_then(|()| store.propagate()), Ok(()), "seed {seed}");
        }
    }
}

#[test]
fn exactly_one_answer_of_split_holds_the_solution() {
    for seed in 3000..3600 {
        let mut system = Planted::new(seed, true);
        (0..3).for_each(|_| system.grow(seed));
        let (mut search, mut holders) = (Split::new(system.vars.clone()), 0);
        while search.next(&mut system.store).is_ok() {
            holders += usize::from(system.holds_solution());
        }
        assert_eq!(holders, 1, "seed {seed}");
    }
}
