//! Stating the values of operators in a problem.
//!
//! A problem has no `if`, so each gets a variable that a disjunction ties to the branch taken. The other branch need
//! have no value. Where an `if` has none itself, its variable is divided by zero, so that only its users are ruled out.
//! These variables are functions of the others, and so add no solutions.

use super::operators::Operator;
use crate::domain::{Domain, Rational};
use crate::interval::{Binary, BinaryDomain, Interval, Unary, UnaryDomain};
use crate::model::Formula::{self, And, Compare, Or};
use crate::model::{NodeId, Problem, Relation, Variable};

/// A condition with more comparisons gets a variable before it is repeated.
const MAX_REPEATED: usize = 16;
/// So does one that nests deeper than this.
const MAX_DEPTH: usize = 50;
/// Conditions may take this many comparisons in all. `alldiff` takes one for each pair.
const MAX_COMPARISONS: usize = 2_000_000;

type Built<T> = Result<T, String>;

#[derive(Clone, Copy)]
pub struct Number {
    pub node: NodeId,
    /// Whether it may have no value.
    is_partial: bool,
}

impl Number {
    pub fn total(node: NodeId) -> Self {
        Self { node, is_partial: false }
    }
}

/// Where a comparison has a side with no value, it neither holds nor fails.
#[derive(Clone)]
pub struct Condition {
    pub holds: Formula,
    fails: Formula,
    size: usize,
    depth: usize,
    is_partial: bool,
}

impl Condition {
    fn not(self) -> Self {
        Self { holds: self.fails, fails: self.holds, ..self }
    }

    fn all(parts: Vec<Self>) -> Self {
        let size = 1 + parts.iter().map(|part| part.size).sum::<usize>();
        let depth = 1 + parts.iter().map(|part| part.depth).max().unwrap_or(0);
        let is_partial = parts.iter().any(|part| part.is_partial);
        let (holds, fails) = parts.into_iter().map(|part| (part.holds, part.fails)).unzip();
        Self { holds: And(holds), fails: Or(fails), size, depth, is_partial }
    }

    fn any(parts: Vec<Self>) -> Self {
        Self::all(parts.into_iter().map(Self::not).collect()).not()
    }

    /// `then` with this condition, and `otherwise` without.
    fn implies(self, then: Self, otherwise: Self) -> Self {
        Self::all(vec![Self::any(vec![self.clone().not(), then]), Self::any(vec![self, otherwise])])
    }
}

pub enum Value {
    Number(Number),
    Condition(Condition),
}

#[derive(Default)]
pub struct Builder {
    pub problem: Problem,
    comparisons: usize,
}

impl Builder {
    pub fn constant(&mut self, value: Rational) -> Number {
        Number::total(self.problem.graph.rational(value))
    }

    fn unary(&mut self, function: Unary, x: Number) -> Number {
        let is_partial = x.is_partial || !matches!(function.facts().domain, UnaryDomain::Everywhere);
        Number { node: self.problem.graph.unary(function, x.node), is_partial }
    }

    pub fn binary(&mut self, function: Binary, x: Number, y: Number) -> Number {
        let constant = self.problem.graph.as_rational(y.node);
        let is_total = match function.facts().domain {
            BinaryDomain::Everywhere => true,
            BinaryDomain::NonzeroDivisor => constant.is_some_and(|divisor| !divisor.is_zero()),
            BinaryDomain::Power => constant.is_some_and(|exponent| exponent.is_integer() && exponent.is_positive()),
            BinaryDomain::ExceptOrigin => false,
        };
        let is_partial = x.is_partial || y.is_partial || !is_total;
        Number { node: self.problem.graph.binary(function, x.node, y.node), is_partial }
    }

    fn charge(&mut self, comparisons: usize) -> Built<()> {
        self.comparisons += comparisons;
        let refusal = || format!("the conditions of this model take more than {MAX_COMPARISONS} comparisons");
        if self.comparisons > MAX_COMPARISONS { Err(refusal()) } else { Ok(()) }
    }

    fn compare(&mut self, relation: Relation, x: Number, y: Number) -> Built<Condition> {
        let [holds, fails] = [relation, relation.negated()].map(|relation| Compare(relation, x.node, y.node));
        self.charge(1).map(|()| Condition { holds, fails, size: 1, depth: 1, is_partial: x.is_partial || y.is_partial })
    }

    /// A condition counts as 1 or 0.
    pub fn number(&mut self, value: Value) -> Built<Number> {
        match value {
            Value::Number(number) => Ok(number),
            Value::Condition(condition) => self.indicator(condition),
        }
    }

    /// A number is true unless it is 0.
    pub fn condition(&mut self, value: Value) -> Built<Condition> {
        match value {
            Value::Condition(condition) if condition.depth > MAX_DEPTH => self.named(condition),
            Value::Condition(condition) => Ok(condition),
            Value::Number(number) => {
                let zero = self.constant(Rational::ZERO);
                self.compare(Relation::NotEqual, number, zero)
            }
        }
    }

    fn indicator(&mut self, condition: Condition) -> Built<Number> {
        let [one, zero] = [Rational::ONE, Rational::ZERO].map(|value| self.constant(value));
        self.choose(condition, one, zero)
    }

    fn named(&mut self, condition: Condition) -> Built<Condition> {
        let (indicator, one) = (self.indicator(condition)?, self.constant(Rational::ONE));
        self.compare(Relation::GreaterOrEqual, indicator, one)
    }

    fn repeatable(&mut self, value: Value) -> Built<Condition> {
        let condition = self.condition(value)?;
        if condition.size > MAX_REPEATED {
            self.named(condition)
        } else {
            self.charge(condition.size).map(|()| condition)
        }
    }

    fn choose(&mut self, condition: Condition, then: Number, otherwise: Number) -> Built<Number> {
        let is_whole = |branch: &Number| self.problem.graph.as_rational(branch.node).is_some_and(Rational::is_integer);
        let is_whole = [then, otherwise].iter().all(is_whole);
        let value = Number::total(self.problem.add_variable(Variable::new(Domain::entire(), is_whole)));
        let equal = |x: Number, y: Number| Compare(Relation::Equal, x.node, y.node);
        let is_partial = condition.is_partial || then.is_partial || otherwise.is_partial;
        let branches = [(condition.holds, then), (condition.fails, otherwise)];
        let taken = Or(branches.clone().map(|(case, branch)| And(vec![case, equal(value, branch)])).into());
        if !is_partial {
            self.problem.require(taken);
            return Ok(value);
        }
        let has_value = |(case, branch): (Formula, Number)| And(vec![case, equal(branch, branch)]);
        let has_none = Or(branches.map(has_value).into()).negated(&mut self.problem.graph);
        let mut size = 0;
        has_none.for_each_comparison(&mut |_, _, _| size += 1);
        self.charge(size)?;
        let divisor = Number::total(self.problem.add_variable(Variable::new(Interval::closed(0.0, 1.0).into(), true)));
        let [one, zero] = [Rational::ONE, Rational::ZERO].map(|value| self.constant(value));
        let cases = [vec![equal(divisor, one), taken], vec![equal(divisor, zero), equal(value, zero), has_none]];
        self.problem.require(Or(cases.map(And).into()));
        Ok(self.binary(Binary::Div, value, divisor))
    }

    pub fn sum(&mut self, terms: impl IntoIterator<Item = Number>) -> Number {
        let zero = self.constant(Rational::ZERO);
        terms.into_iter().fold(zero, |sum, term| self.binary(Binary::Add, sum, term))
    }

    fn count(&mut self, conditions: Vec<Condition>) -> Built<Number> {
        let indicators: Vec<_> =
            conditions.into_iter().map(|condition| self.indicator(condition)).collect::<Built<_>>()?;
        Ok(self.sum(indicators))
    }

    fn conditions(&mut self, operands: Vec<Value>) -> Built<Vec<Condition>> {
        operands.into_iter().map(|operand| self.condition(operand)).collect()
    }

    pub fn apply(&mut self, operator: Operator, operands: Vec<Value>) -> Built<Value> {
        fn exactly<const N: usize>(operands: Vec<Value>) -> Built<[Value; N]> {
            operands.try_into().map_err(|_| format!("this operator takes {N} operands"))
        }
        Ok(Value::Condition(match operator {
            Operator::Not => Condition::all(self.conditions(operands)?).not(),
            Operator::And => Condition::all(self.conditions(operands)?),
            Operator::Or => Condition::any(self.conditions(operands)?),
            Operator::Implies => {
                let [condition, then, otherwise] = exactly(operands)?;
                self.repeatable(condition)?.implies(self.condition(then)?, self.condition(otherwise)?)
            }
            Operator::Iff => {
                let [left, right] = exactly(operands)?.map(|operand| self.repeatable(operand));
                left?.implies(right.clone()?, right?.not())
            }
            Operator::If => {
                let [condition, then, otherwise] = exactly(operands)?;
                let (condition, then, otherwise) =
                    (self.condition(condition)?, self.number(then)?, self.number(otherwise)?);
                return self.choose(condition, then, otherwise).map(Value::Number);
            }
            Operator::Count => return self.conditions(operands).and_then(|all| self.count(all)).map(Value::Number),
            _ => {
                let numbers: Vec<_> = operands.into_iter().map(|operand| self.number(operand)).collect::<Built<_>>()?;
                return self.apply_to_numbers(operator, &numbers);
            }
        }))
    }

    fn apply_to_numbers(&mut self, operator: Operator, operands: &[Number]) -> Built<Value> {
        Ok(Value::Number(match (operator, operands) {
            (Operator::Compare(relation), &[x, y]) => return self.compare(relation, x, y).map(Value::Condition),
            (Operator::AllDifferent, _) => return self.all_different(operands).map(Value::Condition),
            (Operator::SomeSame, _) => return self.all_different(operands).map(|all| Value::Condition(all.not())),
            (Operator::Unary(function), &[x]) => self.unary(function, x),
            (Operator::Binary(function), &[x, y]) => self.binary(function, x, y),
            (Operator::Fold(Binary::Add), _) => self.sum(operands.iter().copied()),
            (Operator::Fold(function), [first, rest @ ..]) => {
                rest.iter().fold(*first, |x, &y| self.binary(function, x, y))
            }
            (Operator::Remainder, &[x, y]) => {
                let quotient = self.binary(Binary::IntDiv, x, y);
                let multiple = self.binary(Binary::Mul, y, quotient);
                self.binary(Binary::Sub, x, multiple)
            }
            (Operator::Excess, &[x, y]) => self.excess(x, y),
            (Operator::Log10, &[x]) => {
                let [x, ten] = [x, self.constant(10.into())].map(|argument| self.unary(Unary::Log, argument));
                self.binary(Binary::Div, x, ten)
            }
            (Operator::ToPlaces(rounding), &[x, places]) => {
                let (ten, places) = (self.constant(10.into()), self.unary(Unary::Truncate, places));
                let scale = self.binary(Binary::Pow, ten, places);
                let scaled = self.binary(Binary::Mul, x, scale);
                let rounded = self.unary(rounding, scaled);
                self.binary(Binary::Div, rounded, scale)
            }
            (Operator::PiecewiseLinear, [pieces @ .., x]) => self.piecewise_linear(pieces, *x),
            (Operator::NumberOf, [wanted, rest @ ..]) => {
                let matches = rest.iter().map(|&x| self.compare(Relation::Equal, x, *wanted)).collect::<Built<_>>()?;
                self.count(matches)?
            }
            _ => return Err("this operator needs an operand".to_owned()),
        }))
    }

    fn excess(&mut self, x: Number, y: Number) -> Number {
        let (difference, zero) = (self.binary(Binary::Sub, x, y), self.constant(Rational::ZERO));
        self.binary(Binary::Max, difference, zero)
    }

    /// Each breakpoint adds its change of slope from there on. The function is 0 at 0.
    fn piecewise_linear(&mut self, pieces: &[Number], x: Number) -> Number {
        let (mut sum, zero) = (self.binary(Binary::Mul, pieces[0], x), self.constant(Rational::ZERO));
        for piece in pieces.windows(3).step_by(2) {
            let [beyond, at_zero] = [x, zero].map(|argument| self.excess(argument, piece[1]));
            let [change, length] =
                [(piece[2], piece[0]), (beyond, at_zero)].map(|(x, y)| self.binary(Binary::Sub, x, y));
            let rise = self.binary(Binary::Mul, change, length);
            sum = self.binary(Binary::Add, sum, rise);
        }
        sum
    }

    fn all_different(&mut self, numbers: &[Number]) -> Built<Condition> {
        let pairs = numbers.iter().enumerate().flat_map(|(place, &x)| numbers[..place].iter().map(move |&y| (x, y)));
        Ok(Condition::all(pairs.map(|(x, y)| self.compare(Relation::NotEqual, x, y)).collect::<Built<_>>()?))
    }
}
