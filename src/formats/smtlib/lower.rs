//! Stating assertions as a [`Problem`].
//!
//! A Boolean is a variable that is 0 or 1. Negations are pushed down to the comparisons. A condition that is too large
//! to repeat is named by one more such variable, as by Tseitin, so the problem grows only linearly with the script.
//!
//! In SMT-LIB every function is total: `x/0` has some value, the same for equal `x`. In a problem, an expression with no
//! value satisfies no comparison. So each application of a partial function becomes a variable, which equals the
//! expression unless that has no value. Ackermann's conditions then make the variables agree on equal arguments. Every
//! expression that a comparison of the script sees is thus total, and its negation is simply the opposite comparison.

use ahash::{AHashMap, AHashSet};

use super::symbols::Unknown;
use super::term::{Operator, Sort, Term, TermId, Terms};
use crate::domain::{Domain, Rational};
use crate::interval::{Binary, Interval, Unary};
use crate::model::Formula::{self, And, Compare, Or};
use crate::model::Relation::{Equal, GreaterOrEqual, Less, LessOrEqual, NotEqual};
use crate::model::{Node, NodeId, Problem, Variable, undefined_at};

/// A formula with more parts than this gets a name. That also bounds the depth of formulas.
const MAX_REPEATED: usize = 32;
/// Ackermann's conditions are about every pair of applications of one function.
const MAX_APPLICATIONS: usize = 500;

/// How far the variable that names a condition is tied to it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Naming {
    /// Only as far as the assertions need, which leaves less to prove.
    Loose,
    /// It is 1 exactly when the condition holds, so that it adds no solutions.
    Exact,
}

/// What ties a solution of the problem to the terms.
#[derive(Default)]
pub struct Meanings {
    /// The variable of each unknown, and of each number that has one.
    pub variables: AHashMap<TermId, usize>,
    /// The applications of functions that may be outside their domains.
    pub partial: Vec<TermId>,
}

/// An application of a function that may be outside its domain.
struct Application {
    arguments: Vec<NodeId>,
    value: NodeId,
    is_defined: Formula,
}

struct Lowering<'t> {
    terms: &'t Terms,
    problem: Problem,
    meanings: Meanings,
    numbers: AHashMap<TermId, NodeId>,
    /// The formula that says a condition has a truth value.
    conditions: AHashMap<(TermId, bool), Formula>,
    /// The quotient and the remainder of a dividend and a divisor.
    divisions: AHashMap<[NodeId; 2], [NodeId; 2]>,
    applications: AHashMap<&'t Operator, Vec<Application>>,
}

/// The problem whose first variables are the unknowns, or else the limit that it passes.
pub fn lower(
    terms: &Terms,
    unknowns: &[Unknown<'_>],
    assertions: &[TermId],
    naming: Naming,
) -> Result<(Problem, Meanings), String> {
    let (problem, meanings, numbers, conditions, divisions, applications) = Default::default();
    let mut lowering = Lowering { terms, problem, meanings, numbers, conditions, divisions, applications };
    for (place, unknown) in unknowns.iter().enumerate() {
        let node = lowering.variable(terms[unknown.term].sort);
        lowering.problem.variables[place].name = unknown.name.to_owned();
        lowering.note_variable(unknown.term, node);
    }
    let facts = facts(terms, assertions);
    let order = terms.under(facts.iter().map(|fact| fact.0), |_| true);
    let needed = needed(terms, &order, &facts);
    for id in order {
        if terms[id].sort == Sort::Bool {
            lowering.condition(
                id,
                &[true, false]
                    .into_iter()
                    .filter(|&truth| naming == Naming::Exact || needed.contains(&(id, truth)))
                    .collect::<Vec<_>>(),
            );
        } else if !lowering.numbers.contains_key(&id) {
            let node = lowering.number(id)?;
            lowering.numbers.insert(id, node);
        }
    }
    facts.iter().for_each(|fact| lowering.problem.require(lowering.conditions[fact].clone()));
    Ok((lowering.problem, lowering.meanings))
}

/// The conditions whose truth values the assertions state outright.
fn facts(terms: &Terms, assertions: &[TermId]) -> Vec<(TermId, bool)> {
    let mut pending: Vec<_> = assertions.iter().rev().map(|&term| (term, true)).collect();
    let (mut seen, mut facts) = (AHashSet::new(), Vec::new());
    while let Some((id, truth)) = pending.pop() {
        match (&terms[id].operator, truth) {
            _ if !seen.insert((id, truth)) => {}
            (Operator::Not, _) => pending.push((terms[id].operands[0], !truth)),
            (Operator::And, true) | (Operator::Or, false) => {
                pending.extend(terms[id].operands.iter().rev().map(|&own| (own, truth)))
            }
            _ => facts.push((id, truth)),
        }
    }
    facts
}

/// The truth values of conditions for which a formula is needed.
fn needed(terms: &Terms, order: &[TermId], facts: &[(TermId, bool)]) -> AHashSet<(TermId, bool)> {
    let mut needed: AHashSet<_> = facts.iter().copied().collect();
    for &id in order.iter().rev() {
        let Term { operator, operands, sort, .. } = &terms[id];
        if *operator == Operator::Ite {
            needed.extend([(operands[0], true), (operands[0], false)]);
        }
        for truth in [true, false] {
            if *sort == Sort::Bool && needed.contains(&(id, truth)) {
                let conditions = operands.iter().filter(|&&own| terms[own].sort == Sort::Bool);
                needed.extend(conditions.map(|&own| (own, truth != (*operator == Operator::Not))));
            }
        }
    }
    needed
}

/// The conjunction of some formulas if `is_all`, and else their disjunction.
fn join(is_all: bool, parts: impl IntoIterator<Item = Formula>) -> Formula {
    let mut flat = Vec::new();
    for part in parts {
        match (part, is_all) {
            (And(inner), true) | (Or(inner), false) => flat.extend(inner),
            (part, _) => flat.push(part),
        }
    }
    <[Formula; 1]>::try_from(flat).map_or_else(if is_all { And } else { Or }, |[only]| only)
}

fn size(formula: &Formula) -> usize {
    match formula {
        Compare(..) => 1,
        And(parts) | Or(parts) => 1 + parts.iter().map(size).sum::<usize>(),
    }
}

impl Lowering<'_> {
    fn variable(&mut self, sort: Sort) -> NodeId {
        let domain = if sort == Sort::Bool { Interval::closed(0.0, 1.0).into() } else { Domain::entire() };
        self.problem.add_variable(Variable::new(domain, sort != Sort::Real))
    }

    fn note_variable(&mut self, term: TermId, node: NodeId) -> NodeId {
        if let Node::Var(at) = self.problem.graph.node(node) {
            self.meanings.variables.insert(term, at);
        }
        self.numbers.insert(term, node);
        node
    }

    fn integer(&mut self, value: i64) -> NodeId {
        self.problem.graph.rational(value.into())
    }

    /// Says that a variable that is 0 or 1 has a truth value.
    fn has_truth(&mut self, variable: NodeId, truth: bool) -> Formula {
        Compare(if truth { GreaterOrEqual } else { LessOrEqual }, variable, self.integer(truth.into()))
    }

    /// Notes the formulas for these truth values of a condition.
    fn condition(&mut self, id: TermId, truths: &[bool]) {
        let formulas: Vec<Formula> = truths.iter().map(|&truth| self.formula(id, truth)).collect();
        let name = formulas.iter().any(|formula| size(formula) > MAX_REPEATED).then(|| self.variable(Sort::Bool));
        for (&truth, mut formula) in truths.iter().zip(formulas) {
            if let Some(name) = name {
                let definition = join(false, [self.has_truth(name, !truth), formula]);
                self.problem.require(definition);
                formula = self.has_truth(name, truth);
            }
            self.conditions.insert((id, truth), formula);
        }
    }

    fn formula(&mut self, id: TermId, truth: bool) -> Formula {
        let Term { operator, operands, .. } = &self.terms[id];
        let part = |place: usize, truth| self.conditions[&(operands[place], truth)].clone();
        match *operator {
            Operator::Not => part(0, !truth),
            Operator::And | Operator::Or => {
                join(truth == (*operator == Operator::And), (0..operands.len()).map(|at| part(at, truth)))
            }
            Operator::Ite => {
                And(vec![join(false, [part(0, false), part(1, truth)]), join(false, [part(0, true), part(2, truth)])])
            }
            Operator::Compare(relation) => Compare(
                if truth { relation } else { relation.negated() },
                self.numbers[&operands[0]],
                self.numbers[&operands[1]],
            ),
            _ => self.has_truth(self.numbers[&id], truth),
        }
    }

    /// The expression of a number, which has a value everywhere.
    fn number(&mut self, id: TermId) -> Result<NodeId, String> {
        let Term { operator, operands, sort, .. } = &self.terms[id];
        let (graph, operand) = (&mut self.problem.graph, |place: usize| self.numbers[&operands[place]]);
        let expression = match *operator {
            Operator::Number(ref value) => return Ok(graph.rational(value.clone())),
            Operator::Pi => return Ok(graph.named_constant(Interval::PI)),
            Operator::ToReal => return Ok(operand(0)),
            Operator::Ite => {
                let (branches, value) = ([(false, operand(1)), (true, operand(2))], self.variable(*sort));
                for (other, branch) in branches {
                    self.problem.require(join(
                        false,
                        [self.conditions[&(operands[0], other)].clone(), Compare(Equal, value, branch)],
                    ));
                }
                return Ok(self.note_variable(id, value));
            }
            Operator::Unary(Unary::Floor) => return Ok(self.floor(id, operand(0))),
            Operator::Quotient | Operator::Remainder => return self.division(id, [operand(0), operand(1)]),
            Operator::Unary(function) => graph.unary(function, operand(0)),
            Operator::Binary(Binary::Div)
                if graph.as_constant(operand(1)).is_some_and(|divisor| !divisor.enclosure.contains(0.0)) =>
            {
                return Ok(graph.binary(Binary::Div, operand(0), operand(1)));
            }
            Operator::Binary(function) => graph.binary(function, operand(0), operand(1)),
            _ => unreachable!("unknowns are noted first, and the rest are conditions or parameters"),
        };
        // The graph may have simplified the application to a part of an operand, which is total.
        let is_total =
            matches!(operator, Operator::Unary(Unary::Neg) | Operator::Binary(Binary::Add | Binary::Sub | Binary::Mul));
        let is_undefined = if is_total { None } else { undefined_at(graph, expression) };
        match is_undefined {
            Some(is_undefined) => {
                let value = self.variable(*sort);
                self.problem.require(join(false, [is_undefined.clone(), Compare(Equal, value, expression)]));
                self.apply(id, value, &is_undefined)
            }
            None if *operator == Operator::Unary(Unary::Sqrt) && graph.as_rational(expression).is_none() => {
                // An enclosure of the root of a constant would forget what its square is.
                let (radicand, root, zero) = (operand(0), self.variable(Sort::Real), self.integer(0));
                let square = self.problem.graph.unary(Unary::Powi(2), root);
                self.problem.require(And(vec![Compare(GreaterOrEqual, root, zero), Compare(Equal, square, radicand)]));
                Ok(self.note_variable(id, root))
            }
            None => Ok(expression),
        }
    }

    fn floor(&mut self, id: TermId, x: NodeId) -> NodeId {
        if let Some(floor) = self.problem.graph.as_rational(x).map(Rational::floor) {
            return self.problem.graph.rational(floor);
        }
        let (floor, one) = (self.variable(Sort::Int), self.integer(1));
        let next = self.problem.graph.binary(Binary::Add, floor, one);
        self.problem.require(And(vec![Compare(LessOrEqual, floor, x), Compare(Less, x, next)]));
        self.note_variable(id, floor)
    }

    /// The quotient or the remainder of a Euclidean division.
    fn division(&mut self, id: TermId, [x, y]: [NodeId; 2]) -> Result<NodeId, String> {
        let (place, zero) = (usize::from(self.terms[id].operator == Operator::Remainder), self.integer(0));
        let divisor = self.problem.graph.as_rational(y).filter(|divisor| !divisor.is_zero()).cloned();
        if let (Some(dividend), Some(divisor)) = (self.problem.graph.as_rational(x), &divisor) {
            let value = euclidean(dividend, divisor)[place].clone();
            return Ok(self.problem.graph.rational(value));
        }
        let is_undefined = if divisor.is_some() { Or(Vec::new()) } else { Compare(Equal, y, zero) };
        if !self.divisions.contains_key(&[x, y]) {
            let ([quotient, remainder], graph) = ([(); 2].map(|()| self.variable(Sort::Int)), &mut self.problem.graph);
            let product = graph.binary(Binary::Mul, y, quotient);
            let whole = Compare(Equal, x, graph.binary(Binary::Add, product, remainder));
            let is_small = match &divisor {
                Some(divisor) => Compare(Less, remainder, graph.rational(divisor.abs())),
                None => Or(vec![Compare(Less, remainder, y), Compare(Less, remainder, graph.unary(Unary::Neg, y))]),
            };
            let definition = And(vec![whole, Compare(GreaterOrEqual, remainder, zero), is_small]);
            self.problem.require(join(false, [is_undefined.clone(), definition]));
            self.divisions.insert([x, y], [quotient, remainder]);
        }
        let value = self.divisions[&[x, y]][place];
        if divisor.is_some() { Ok(self.note_variable(id, value)) } else { self.apply(id, value, &is_undefined) }
    }

    /// Makes the variable of an application agree with the others of its function, where that has no value of its own.
    fn apply(&mut self, id: TermId, value: NodeId, is_undefined: &Formula) -> Result<NodeId, String> {
        let Term { operator, operands, .. } = &self.terms[id];
        let arguments: Vec<NodeId> = operands.iter().map(|own| self.numbers[own]).collect();
        let is_defined = is_undefined.negated(&mut self.problem.graph);
        let earlier = self.applications.entry(operator).or_default();
        if earlier.len() == MAX_APPLICATIONS {
            return Err(format!(
                "one function, such as `/`, may be applied to at most {MAX_APPLICATIONS} arguments that could be outside its domain"
            ));
        }
        for other in earlier.iter() {
            let pairs = arguments.iter().zip(&other.arguments).filter(|(own, other)| own != other);
            let differ = pairs.map(|(&own, &other)| Compare(NotEqual, own, other));
            let excuses = [is_defined.clone(), other.is_defined.clone()].into_iter().chain(differ);
            self.problem.require(join(false, excuses.chain([Compare(Equal, value, other.value)])));
        }
        earlier.push(Application { arguments, value, is_defined });
        self.meanings.partial.push(id);
        Ok(self.note_variable(id, value))
    }
}

/// The quotient and the remainder, which is not negative, by a divisor that is not zero.
pub fn euclidean(dividend: &Rational, divisor: &Rational) -> [Rational; 2] {
    let quotient = if divisor.is_negative() { (dividend / divisor).ceil() } else { (dividend / divisor).floor() };
    let remainder = dividend - &(&quotient * divisor);
    [quotient, remainder]
}
