//! Random models around a known solution. Each comparison is of an expression with its own value at that point.

use crate::domain::Rational;
use crate::interval::{Binary, Interval, Unary};
use crate::model::{Formula, NodeId, Problem, Relation, Variable};
use crate::support::random::Random;

pub struct Planted {
    pub model: Problem,
    pub point: Vec<Rational>,
}

/// An expression, and the constant that it is at the planted point.
pub type Pair = [NodeId; 2];

pub fn pick<T: Copy>(random: &mut Random, items: &[T]) -> T {
    items[random.below(items.len())]
}

impl Planted {
    /// Variables with domains around small fractions.
    pub fn near(random: &mut Random, count: usize) -> Self {
        let point = (0..count).map(|_| Rational::ratio(random.below(61) as i64 - 30, pick(random, &[1, 1, 2, 3, 10])));
        let point: Vec<Rational> = point.collect();
        let mut reach = || pick(random, &[0.0, 1e-12, 1e-4, 0.1, 1.0, 1.0, 7.0, 40.0]);
        let sides: Vec<_> =
            point.iter().map(|x| x.enclosure().closure() + Interval::closed(-reach(), reach())).collect();
        Self::within(point, &sides)
    }

    /// Variables of which most are huge, with domains that reach to infinity.
    pub fn far(random: &mut Random, count: usize) -> Self {
        let mut coordinate = || {
            let size = Rational::from(10).pow(pick(random, &[0, 9, 9, 10, 18, 27]));
            let value = &size * &Rational::from(1 + random.below(9) as i64);
            let ray = Interval::closed(value.to_f64() * pick(random, &[0.15, 0.5, 0.999]), f64::INFINITY);
            if random.below(2) == 0 { (value, ray) } else { (-&value, -ray) }
        };
        let (point, sides): (Vec<_>, Vec<_>) = (0..count).map(|_| coordinate()).unzip();
        Self::within(point, &sides)
    }

    pub fn within(point: Vec<Rational>, sides: &[Interval]) -> Self {
        let mut model = Problem::default();
        sides.iter().for_each(|&side| _ = model.add_variable(Variable::new(side.into(), false)));
        Self { model, point }
    }

    pub fn variable(&mut self, at: usize) -> Pair {
        [self.model.graph.var(at), self.model.graph.rational(self.point[at].clone())]
    }

    pub fn combine(&mut self, function: Binary, x: Pair, y: Pair) -> Pair {
        [0, 1].map(|side| self.model.graph.binary(function, x[side], y[side]))
    }

    /// An expression that is certainly defined at the point.
    pub fn expression(&mut self, random: &mut Random, depth: usize) -> Pair {
        use Binary::{Add, Mul, Sub};
        if depth == 0 {
            let constant = self.model.graph.rational(Rational::ratio(random.below(41) as i64 - 20, 10));
            return if random.below(5) == 0 { [constant; 2] } else { self.variable(random.below(self.point.len())) };
        }
        loop {
            let other_depth = random.below(depth);
            let (x, y) = (self.expression(random, depth - 1), self.expression(random, other_depth));
            let mut apply = |function| x.map(|x| self.model.graph.unary(function, x));
            let made = match random.below(12) {
                0 | 1 => apply(pick(random, &Unary::NAMED).1),
                2 | 3 => apply(Unary::Powi(pick(random, &[2, 2, 3, 4, -1, -2]))),
                4 => {
                    let logarithm = apply(Unary::Log);
                    self.combine(Mul, x, logarithm)
                }
                5 | 6 => self.combine(pick(random, &Binary::NAMED).1, x, y),
                _ => self.combine(pick(random, &[Add, Sub, Mul]), x, y),
            };
            if self.value(made).is_some() {
                return made;
            }
        }
    }

    pub fn value(&self, [_, constant]: Pair) -> Option<Interval> {
        let value = self.model.graph.as_constant(constant)?.enclosure;
        (!value.is_empty() && value.magnitude() < 1e200).then_some(value)
    }

    pub fn require(&mut self, relation: Relation, [expression, value]: Pair) {
        self.model.require(Formula::Compare(relation, expression, value));
    }

    /// Adds an equation for each variable. The variable's own term makes most such systems regular.
    pub fn require_equations(&mut self, random: &mut Random) {
        for at in 0..self.point.len() {
            let (depth, variable) = (1 + random.below(3), self.variable(at));
            let expression = self.expression(random, depth);
            let sum = self.combine(Binary::Add, expression, variable);
            self.require(Relation::Equal, sum);
        }
    }

    pub fn require_inequalities(&mut self, random: &mut Random, count: usize) {
        for _ in 0..count {
            let depth = 1 + random.below(3);
            let expression = self.expression(random, depth);
            self.require(pick(random, &[Relation::LessOrEqual, Relation::GreaterOrEqual]), expression);
        }
    }

    pub fn lies_in(&self, sides: impl IntoIterator<Item = Interval>) -> bool {
        self.point.iter().zip(sides).all(|(x, side)| holds(side, x))
    }
}

/// Exactly whether a value lies in an interval.
pub fn holds(side: Interval, value: &Rational) -> bool {
    value.enclosure().is_subset(side)
}
