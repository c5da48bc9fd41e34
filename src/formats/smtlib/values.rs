//! The values of terms in a solution, and how they are written.
//!
//! A solution is known as a box, some sides of which are exact. So a number is exact or enclosed, and a condition is
//! true, false or too close to call. Where a function is outside its domain, it has the value that the solution gave it
//! for the same arguments, and zero if the solution gave none.

use ahash::AHashMap;

use super::lower::{Meanings, euclidean};
use super::term::{Operator, Sort, Term, TermId, Terms};
use crate::domain::{Direction, Rational};
use crate::interval::{Interval, Regularity};
use crate::model::{Exactly, Relation};

/// A fraction with more decimal places than this is written as a quotient.
const MAX_PLACES: usize = 20;
/// The shortest decimal of any double has fewer places.
const PLACES_OF_DOUBLES: usize = 400;

/// A number, or a truth value as 0 or 1.
#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Exact(Rational),
    Within(Interval),
}

impl Value {
    /// From a side of a box and its exact value, if that is known.
    pub fn new(side: Interval, known: Option<Rational>) -> Self {
        known.or_else(|| side.as_point().and_then(Rational::from_double)).map_or(Self::Within(side), Self::Exact)
    }

    fn of_truth(truth: Option<bool>) -> Self {
        truth.map_or(Self::Within(Interval::closed(0.0, 1.0)), |truth| Self::Exact(i64::from(truth).into()))
    }

    fn exact(&self) -> Option<&Rational> {
        if let Self::Exact(value) = self { Some(value) } else { None }
    }

    fn truth(&self) -> Option<bool> {
        self.exact().map(Rational::is_positive)
    }

    fn enclosure(&self) -> Interval {
        match self {
            Self::Exact(value) => value.enclosure(),
            Self::Within(range) => *range,
        }
    }

    fn compare(&self, relation: Relation, other: &Self) -> Option<bool> {
        if let (Self::Exact(own), Self::Exact(other)) = (self, other) {
            return Some(relation.admits(own.cmp(other)));
        }
        let (own, other) = (self.enclosure(), other.enclosure());
        (!own.meets(other))
            .then(|| relation.admits(own.lo().total_cmp(&other.lo()).then(own.hi().total_cmp(&other.hi()))))
    }

    /// As a term of a sort. What is only enclosed is `(interval lo hi)`, and what is not even that is `unknown`.
    pub fn written(&self, sort: Sort) -> String {
        let bound = |end: f64, outward: Direction| {
            Some(numeral(&Rational::from_shortest_decimal(outward.printable(end))?, sort, PLACES_OF_DOUBLES))
        };
        match (self, sort) {
            (Self::Exact(value), Sort::Bool) => value.is_positive().to_string(),
            (Self::Exact(value), _) => numeral(value, sort, MAX_PLACES),
            (Self::Within(range), _) => match (bound(range.lo(), Direction::Down), bound(range.hi(), Direction::Up)) {
                (Some(lo), Some(hi)) if sort != Sort::Bool => format!("(interval {lo} {hi})"),
                _ => "unknown".to_owned(),
            },
        }
    }
}

fn numeral(value: &Rational, sort: Sort, max_places: usize) -> String {
    if value.is_negative() {
        return format!("(- {})", numeral(&-value, sort, max_places));
    }
    match value.to_decimal(max_places) {
        Some(digits) if sort == Sort::Real && value.is_integer() => format!("{digits}.0"),
        Some(digits) => digits,
        None => format!("(/ {}.0 {}.0)", value.parts().0, value.parts().1),
    }
}

/// A solution of a problem, as one of the assertions that it came from.
pub struct Solution {
    pub meanings: Meanings,
    /// For each variable of the problem.
    pub values: Vec<Value>,
}

impl Solution {
    pub fn evaluate(&self, terms: &Terms, wanted: &[TermId]) -> Vec<Value> {
        // What the solution chose outside a domain is looked up by arguments, so those are evaluated first.
        let mut known = AHashMap::new();
        for roots in [&self.meanings.partial, wanted] {
            for id in terms.under(roots.iter().copied(), |_| true) {
                let value = match self.meanings.variables.get(&id) {
                    Some(&at) => self.values[at].clone(),
                    None => compute(&terms[id], &known).unwrap_or_else(|| self.chosen(terms, id, &known)),
                };
                known.insert(id, value);
            }
        }
        wanted.iter().map(|id| known[id].clone()).collect()
    }

    /// The value of an application that is outside its function's domain.
    fn chosen(&self, terms: &Terms, id: TermId, known: &AHashMap<TermId, Value>) -> Value {
        let mut value = Value::Exact(Rational::ZERO);
        for other in self.meanings.partial.iter().filter(|&&other| terms[other].operator == terms[id].operator) {
            let pairs = terms[id].operands.iter().zip(&terms[*other].operands);
            match all(pairs.map(|(own, other)| known[own].compare(Relation::Equal, known.get(other)?))) {
                Some(true) => return self.values[self.meanings.variables[other]].clone(),
                Some(false) => {}
                None => value = Value::Within(Interval::ENTIRE),
            }
        }
        value
    }
}

/// Whether all hold, where some may be undecided.
fn all(mut truths: impl Iterator<Item = Option<bool>>) -> Option<bool> {
    let mut is_decided = true;
    let has_false = truths.any(|truth| {
        is_decided &= truth.is_some();
        truth == Some(false)
    });
    (has_false || is_decided).then_some(!has_false)
}

/// The value of a term from those of its operands, unless they are certainly outside its function's domain.
fn compute(Term { operator, operands, .. }: &Term, known: &AHashMap<TermId, Value>) -> Option<Value> {
    let values: Vec<&Value> = operands.iter().map(|own| &known[own]).collect();
    let (exact, around, regularity) = match (operator, &values[..]) {
        (Operator::Number(value), _) => return Some(Value::Exact(value.clone())),
        (Operator::Pi, _) => return Some(Value::Within(Interval::PI)),
        (Operator::Not, [x]) => return Some(Value::of_truth(x.truth().map(|truth| !truth))),
        (Operator::And, _) => return Some(Value::of_truth(all(values.iter().map(|own| own.truth())))),
        (Operator::Or, _) => {
            return Some(Value::of_truth(all(values.iter().map(|own| Some(!own.truth()?))).map(|none| !none)));
        }
        (Operator::Ite, &[condition, first, second]) => {
            let either = || Value::new(first.enclosure().hull(second.enclosure()), None);
            return Some(condition.truth().map_or_else(either, |truth| if truth { first } else { second }.clone()));
        }
        (&Operator::Compare(relation), [x, y]) => return Some(Value::of_truth(x.compare(relation, y))),
        (Operator::ToReal, &[x]) => return Some(x.clone()),
        (Operator::Quotient | Operator::Remainder, [Value::Exact(x), Value::Exact(y)]) => {
            return (!y.is_zero())
                .then(|| Value::Exact(euclidean(x, y)[usize::from(*operator == Operator::Remainder)].clone()));
        }
        (&Operator::Unary(function), [x]) => {
            let exact = x.exact().map(|x| Exactly::unary(function, x));
            (exact, function.forward_hull(x.enclosure()), function.regularity(x.enclosure()))
        }
        (&Operator::Binary(function), [x, y]) => {
            let exact = x.exact().zip(y.exact()).map(|(x, y)| Exactly::binary(function, x, y));
            (
                exact,
                function.forward_hull(x.enclosure(), y.enclosure()),
                function.regularity(x.enclosure(), y.enclosure()),
            )
        }
        _ => return Some(Value::Within(Interval::ENTIRE)),
    };
    match exact {
        Some(Exactly::Value(value)) => Some(Value::Exact(value)),
        Some(Exactly::Undefined) => None,
        _ => Some(Value::new(if regularity >= Regularity::Defined { around.interval } else { Interval::ENTIRE }, None)),
    }
}
