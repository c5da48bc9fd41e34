//! Stating comparisons as signs of polynomials.
//!
//! A quotient, a square root, an absolute value, a least or greatest of two and a floor each become one more unknown,
//! with conditions that define it and that fail where it has no value. Any other function becomes an unknown of which
//! only the range is known. The system is then weaker than the comparisons, and can only refute them.

use ahash::AHashMap;

use super::meter::{GiveUp, Meter, Metered};
use super::polynomial::Polynomial::{self, Integer};
use super::system::{Condition, Origin, PolynomialSystem};
use crate::domain::{ExactRange, Rational};
use crate::interval::{Binary, Interval, Unary};
use crate::model::Relation::{self, Equal, Greater, GreaterOrEqual, Less, LessOrEqual, NotEqual};
use crate::model::{Formula, Node, NodeId, Problem};

/// The search recurses once for each unknown, and has no hope with more of them.
const MAX_UNKNOWNS: usize = 150;

impl PolynomialSystem {
    /// The system of a problem whose formulas are all comparisons, and whose domains say nothing.
    pub fn new(problem: &Problem, meter: &Meter) -> Result<Self, GiveUp> {
        let system = Self { conditions: Vec::new(), is_integer: Vec::new(), is_exact: true, defined: Vec::new() };
        let mut translator = Translator { system, known: AHashMap::new(), origin: 0, meter };
        problem.variables.iter().try_for_each(|variable| translator.unknown(variable.integer).map(drop))?;
        for (origin, formula) in problem.formulas.iter().enumerate() {
            let &Formula::Compare(relation, left, right) = formula else { unreachable!("a conjunction is flat") };
            translator.origin = origin;
            for id in problem.graph.nodes_under([left, right]) {
                if !translator.known.contains_key(&id) {
                    let value = translator.translate(problem, id)?;
                    translator.known.insert(id, value);
                }
            }
            let [left, right] = [left, right].map(|side| translator.known[&side].clone());
            translator.require(&left, relation, &right)?;
        }
        translator.system.eliminate(meter)?;
        Ok(translator.system)
    }
}

/// A polynomial over a positive integer.
#[derive(Clone)]
struct Scaled {
    numerator: Polynomial,
    denominator: Polynomial,
}

impl From<&Rational> for Scaled {
    fn from(value: &Rational) -> Self {
        let (numerator, denominator) = value.parts().into_owned();
        Self { numerator: Integer(numerator), denominator: Integer(denominator) }
    }
}

impl Scaled {
    fn variable(unknown: usize) -> Self {
        Self { numerator: Polynomial::variable(unknown), denominator: Polynomial::one() }
    }

    fn negated(&self) -> Self {
        Self { numerator: self.numerator.clone().negated(), denominator: self.denominator.clone() }
    }

    fn plus(&self, other: &Self, meter: &Meter) -> Metered<Self> {
        let (Integer(own), Integer(others)) = (&self.denominator, &other.denominator) else { unreachable!() };
        meter.pay_for_divisor(own.bits().max(others.bits()))?;
        let ratio = Self::from(&(&Rational::from(own.clone()) / &Rational::from(others.clone())));
        let numerator =
            self.numerator.times(&ratio.denominator, meter)?.plus(other.numerator.times(&ratio.numerator, meter)?);
        Ok(Self { numerator, denominator: self.denominator.times(&ratio.denominator, meter)? })
    }

    fn times(&self, other: &Self, meter: &Meter) -> Metered<Self> {
        let numerator = self.numerator.times(&other.numerator, meter)?;
        Ok(Self { numerator, denominator: self.denominator.times(&other.denominator, meter)? })
    }

    fn power(&self, exponent: u32, meter: &Meter) -> Metered<Self> {
        let numerator = self.numerator.power(exponent as usize, meter)?;
        Ok(Self { numerator, denominator: self.denominator.power(exponent as usize, meter)? })
    }
}

struct Translator<'a> {
    system: PolynomialSystem,
    known: AHashMap<NodeId, Scaled>,
    /// The comparison that is being translated. If it holds, all of its parts have values.
    origin: usize,
    meter: &'a Meter,
}

impl Translator<'_> {
    fn unknown(&mut self, is_integer: bool) -> Metered<Scaled> {
        let count = self.system.is_integer.len();
        self.system.is_integer.push(is_integer);
        if count < MAX_UNKNOWNS { Ok(Scaled::variable(count)) } else { Err(GiveUp::TooLarge) }
    }

    fn require(&mut self, left: &Scaled, relation: Relation, right: &Scaled) -> Metered<()> {
        let polynomial = left.plus(&right.negated(), self.meter)?.numerator;
        self.system.conditions.push(Condition {
            polynomial,
            relation,
            origins: [Origin::Comparison(self.origin)].into(),
        });
        Ok(())
    }

    fn translate(&mut self, Problem { graph, .. }: &Problem, id: NodeId) -> Metered<Scaled> {
        let meter = self.meter;
        match graph.node(id) {
            Node::Var(at) => Ok(Scaled::variable(at)),
            Node::Const(constant) => match &graph.constant(constant).exact {
                Some(value) => Ok(value.into()),
                None => self.within(graph.constant(constant).enclosure),
            },
            Node::Unary(function, x) => self.unary(function, &self.known[&x].clone()),
            Node::Binary(function, x, y) => match (function, graph.as_rational(y)) {
                (Binary::Div, Some(y)) if !y.is_zero() => self.known[&x].times(&(&y.recip()).into(), meter),
                _ => self.binary(function, &self.known[&x].clone(), &self.known[&y].clone()),
            },
        }
    }

    fn unary(&mut self, function: Unary, x: &Scaled) -> Metered<Scaled> {
        let (meter, one) = (self.meter, Scaled::from(&Rational::ONE));
        match function {
            Unary::Neg => Ok(x.negated()),
            Unary::Powi(exponent @ 0..) => x.power(exponent.unsigned_abs(), meter),
            Unary::Powi(exponent) => self.binary(Binary::Div, &one, &x.power(exponent.unsigned_abs(), meter)?),
            Unary::Abs => self.binary(Binary::Max, x, &x.negated()),
            Unary::Ceiling => Ok(self.unary(Unary::Floor, &x.negated())?.negated()),
            Unary::Sqrt => {
                let root = self.unknown(false)?;
                self.require(&root, GreaterOrEqual, &(&Rational::ZERO).into())?;
                self.require(&root.power(2, meter)?, Equal, x).map(|()| root)
            }
            Unary::Floor => {
                let floor = self.unknown(true)?;
                self.require(&floor, LessOrEqual, x)?;
                self.require(&floor.plus(&one, meter)?, Greater, x).map(|()| floor)
            }
            _ => self.within(function.forward_hull(Interval::ENTIRE).interval),
        }
    }

    fn binary(&mut self, function: Binary, x: &Scaled, y: &Scaled) -> Metered<Scaled> {
        let (meter, zero) = (self.meter, Scaled::from(&Rational::ZERO));
        match function {
            Binary::Add => x.plus(y, meter),
            Binary::Sub => x.plus(&y.negated(), meter),
            Binary::Mul => x.times(y, meter),
            Binary::Div => {
                let quotient = self.unknown(false)?;
                self.require(y, NotEqual, &zero)?;
                self.require(&quotient.times(y, meter)?, Equal, x).map(|()| quotient)
            }
            Binary::Min => Ok(self.binary(Binary::Max, &x.negated(), &y.negated())?.negated()),
            Binary::Max => {
                let greater = self.unknown(false)?;
                let (over_x, over_y) = (greater.plus(&x.negated(), meter)?, greater.plus(&y.negated(), meter)?);
                self.require(&over_x, GreaterOrEqual, &zero)?;
                self.require(&over_y, GreaterOrEqual, &zero)?;
                self.require(&over_x.times(&over_y, meter)?, Equal, &zero).map(|()| greater)
            }
            _ => self.within(Interval::ENTIRE),
        }
    }

    /// An unknown that stands for some number in a range.
    fn within(&mut self, range: Interval) -> Metered<Scaled> {
        self.system.is_exact = false;
        let unknown = self.unknown(false)?;
        let ExactRange { lo, hi } = if range.is_empty() { ExactRange::default() } else { range.into() };
        for (end, open, closed) in [(lo, Greater, GreaterOrEqual), (hi, Less, LessOrEqual)] {
            if let Some(end) = end {
                self.require(&unknown, if end.open { open } else { closed }, &(&end.value).into())?;
            }
        }
        Ok(unknown)
    }
}
