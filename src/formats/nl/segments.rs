//! The segments that follow the header, in any order, and the model that they make.

use super::build::{Builder, Number, Value};
use super::expression::{self, decimal, reference};
use super::header::Header;
use super::scan::Scanner;
use super::{Fault, Outcome};
use crate::domain::{Domain, Rational};
use crate::interval::{Binary, Interval};
use crate::model::Formula::{self, And, Compare, Or};
use crate::model::Relation::{Equal, GreaterOrEqual, LessOrEqual};
use crate::model::{NodeId, Objective, Problem, Sense, Variable};
use crate::support::interrupt::Interrupt;

/// A constraint's body, or an objective. Its two parts come in different segments.
#[derive(Clone, Copy, Default)]
struct Row {
    nonlinear: Option<Number>,
    linear: Option<Number>,
}

#[derive(Clone, Copy)]
enum Range {
    /// The ends may be infinite.
    Between(f64, f64),
    /// The body is zero, unless this variable is at a bound and the body pushes it there.
    Complements(usize),
}

struct Reader<'a> {
    scanner: Scanner<'a>,
    header: Header,
    interrupt: &'a Interrupt,
    builder: Builder,
    references: Vec<Option<Number>>,
    constraints: Vec<Row>,
    objectives: Vec<Row>,
    logical_constraints: Vec<Option<Formula>>,
    sense: Sense,
    ranges: Option<Vec<Range>>,
    bounds: Option<Vec<Range>>,
    linear_terms: usize,
}

pub fn model(bytes: &[u8], interrupt: &Interrupt) -> Outcome<Problem> {
    let (mut scanner, mut builder) = (Scanner::new(bytes), Builder::default());
    let header = Header::read(&mut scanner)?;
    let variable = |index: usize| {
        let integer = header.integers.iter().any(|kind| kind.contains(&index));
        let variable = Variable { name: format!("x({})", index + 1), ..Variable::new(Domain::entire(), integer) };
        Some(Number::total(builder.problem.add_variable(variable)))
    };
    let mut references: Vec<_> = (0..header.variables).map(variable).collect();
    references.resize(header.variables + header.defined_variables, None);
    let mut reader = Reader {
        constraints: vec![Row::default(); header.constraints],
        objectives: vec![Row::default(); header.objectives],
        logical_constraints: vec![None; header.logical_constraints],
        sense: Sense::Minimize,
        ranges: None,
        bounds: None,
        linear_terms: 0,
        scanner,
        header,
        interrupt,
        builder,
        references,
    };
    while let Some(key) = reader.scanner.key() {
        interrupt.check().map_err(|stop| reader.scanner.fault(stop.to_string()))?;
        let at = reader.scanner.start;
        if reader.segment(key)? == Segment::Repeated {
            return Err(Fault::new(at, "the file has this segment twice"));
        }
    }
    reader.finish()
}

#[derive(PartialEq, Eq)]
enum Segment {
    New,
    Repeated,
}

fn fill<T>(slot: &mut Option<T>, value: T) -> Segment {
    slot.replace(value).map_or(Segment::New, |_| Segment::Repeated)
}

impl Reader<'_> {
    fn segment(&mut self, key: u8) -> Outcome<Segment> {
        let (scanner, header) = (&mut self.scanner, &self.header);
        Ok(match key {
            b'C' => {
                let (index, body) = (scanner.index(header.constraints, "constraint")?, self.number()?);
                fill(&mut self.constraints[index].nonlinear, body)
            }
            b'L' => {
                let index = scanner.index(header.logical_constraints, "logical constraint")?;
                let condition = self.expression(Builder::condition)?;
                fill(&mut self.logical_constraints[index], condition.holds)
            }
            b'O' => {
                let index = scanner.index(header.objectives, "objective")?;
                if scanner.integer("the objective's sense")? != 0 && index == 0 {
                    self.sense = Sense::Maximize;
                }
                let body = self.number()?;
                fill(&mut self.objectives[index].nonlinear, body)
            }
            b'V' => {
                let (index, terms) =
                    (scanner.index(self.references.len(), "variable")?, scanner.count("a number of terms")?);
                scanner.integer("where the variable is used")?;
                scanner.end_line()?;
                let (linear, nonlinear) = (self.linear(terms)?, self.body(Builder::number)?);
                fill(&mut self.references[index], self.builder.binary(Binary::Add, nonlinear, linear))
            }
            b'J' => {
                let (index, linear) = (scanner.index(header.constraints, "constraint")?, self.linear_part()?);
                fill(&mut self.constraints[index].linear, linear)
            }
            b'G' => {
                let (index, linear) = (scanner.index(header.objectives, "objective")?, self.linear_part()?);
                fill(&mut self.objectives[index].linear, linear)
            }
            b'r' => fill(&mut self.ranges, ranges(scanner, header.constraints, header.variables)?),
            b'b' => fill(&mut self.bounds, ranges(scanner, header.variables, 0)?),
            _ => skip_advice(scanner, key).map(|()| Segment::New)?,
        })
    }

    fn body<T>(&mut self, convert: fn(&mut Builder, Value) -> Result<T, String>) -> Outcome<T> {
        let value = expression::read(&mut self.scanner, &mut self.builder, &self.references, self.interrupt)?;
        convert(&mut self.builder, value).map_err(|message| self.scanner.fault(message))
    }

    /// The expression that starts on the next line.
    fn expression<T>(&mut self, convert: fn(&mut Builder, Value) -> Result<T, String>) -> Outcome<T> {
        self.scanner.end_line().and_then(|()| self.body(convert))
    }

    fn number(&mut self) -> Outcome<Number> {
        self.expression(Builder::number)
    }

    fn linear_part(&mut self) -> Outcome<Number> {
        let terms = self.scanner.count("a number of terms")?;
        self.linear_terms += terms;
        self.scanner.end_line().and_then(|()| self.linear(terms))
    }

    fn linear(&mut self, count: usize) -> Outcome<Number> {
        let mut terms = Vec::new();
        for _ in 0..count {
            let (variable, weight) = (reference(&mut self.scanner, &self.references)?, decimal(&mut self.scanner)?);
            self.scanner.end_line()?;
            // A weight of zero only says that the variable occurs in the nonlinear part.
            if !weight.is_zero() {
                let weight = self.builder.constant(weight);
                terms.push(self.builder.binary(Binary::Mul, weight, variable));
            }
        }
        Ok(self.builder.sum(terms))
    }

    fn finish(self) -> Outcome<Problem> {
        let Self { scanner, header, mut builder, .. } = self;
        let mut whole = |(index, row): (usize, &Row), kind: &str| {
            let nonlinear = row.nonlinear.ok_or_else(|| scanner.truncated(&format!("{kind} {index}")))?;
            Ok(builder.sum([nonlinear].into_iter().chain(row.linear)).node)
        };
        let mut all =
            |rows: &[Row], kind| rows.iter().enumerate().map(|row| whole(row, kind)).collect::<Outcome<Vec<_>>>();
        let (bodies, objectives) = (all(&self.constraints, "constraint")?, all(&self.objectives, "objective")?);
        let given = |ranges: Option<Vec<Range>>, count: usize, what| {
            ranges.or((count == 0).then(Vec::new)).ok_or_else(|| scanner.truncated(what))
        };
        let ranges = given(self.ranges, header.constraints, "the ranges of the constraints")?;
        let bounds = given(self.bounds, header.variables, "the bounds of the variables")?;
        if self.linear_terms < header.linear_terms {
            return Err(scanner.truncated("the last of the linear terms that its header counts"));
        }
        let mut problem = builder.problem;
        for (index, formula) in self.logical_constraints.into_iter().enumerate() {
            problem.require(formula.ok_or_else(|| scanner.truncated(&format!("logical constraint {index}")))?);
        }
        for (index, &bound) in bounds.iter().enumerate() {
            if let Range::Between(lo, hi) = bound {
                bound_variable(&mut problem, index, lo, hi);
            }
        }
        for (body, range) in bodies.into_iter().zip(ranges) {
            let formula = match range {
                Range::Between(lo, hi) => between(&mut problem, body, lo, hi),
                Range::Complements(index) => complementarity(&mut problem, body, index, bounds[index]),
            };
            problem.require(formula);
        }
        problem.objective = objectives.first().map(|&expression| Objective { sense: self.sense, expression });
        Ok(problem)
    }
}

/// `partners` is how many variables a row may complement.
fn ranges(scanner: &mut Scanner, count: usize, partners: usize) -> Outcome<Vec<Range>> {
    scanner.end_line()?;
    let range = |_| {
        let range = match scanner.key().ok_or_else(|| scanner.truncated("the last bound"))? {
            b'0' => Range::Between(scanner.double("a bound")?, scanner.double("a bound")?),
            b'1' => Range::Between(f64::NEG_INFINITY, scanner.double("a bound")?),
            b'2' => Range::Between(scanner.double("a bound")?, f64::INFINITY),
            b'3' => Range::Between(f64::NEG_INFINITY, f64::INFINITY),
            b'4' => scanner.double("a value").map(|value| Range::Between(value, value))?,
            b'5' if partners > 0 => {
                scanner.integer("which bounds are finite")?;
                let index = scanner.count("a variable")?.checked_sub(1).filter(|&index| index < partners);
                Range::Complements(index.ok_or_else(|| scanner.fault("expected a variable, counted from 1"))?)
            }
            _ => return Err(scanner.fault("expected a kind of bound, from 0 to 4")),
        };
        scanner.end_line().map(|()| range)
    };
    (0..count).map(range).collect()
}

/// Passes a segment that does not change the solutions: a starting point, the sizes of columns, or a suffix.
fn skip_advice(scanner: &mut Scanner, key: u8) -> Outcome {
    let (count, record): (usize, fn(&mut Scanner) -> Outcome) = match key {
        b'x' | b'd' => (scanner.count("a number of values")?, skip_real),
        b'k' | b'K' => (scanner.count("a number of columns")?, |scanner| scanner.integer("a size").map(drop)),
        b'S' => {
            let (kind, count, name) =
                (scanner.count("a kind of suffix")?, scanner.count("a number of values")?, scanner.name()?);
            if name == "sos" || name == "sosno" {
                return Err(
                    scanner.fault(format!("special ordered sets, which the suffix `{name}` states, are not supported"))
                );
            }
            (count, if kind & 4 == 0 { skip_whole } else { skip_real })
        }
        b'F' => {
            (0..3).try_for_each(|_| scanner.integer("a number").map(drop))?;
            let name = scanner.name()?;
            return Err(scanner.fault(format!("the imported function `{name}` is not supported")));
        }
        _ => return Err(scanner.fault("expected a segment, which starts with one of the letters CLOVJGrbxdkS")),
    };
    scanner.end_line()?;
    (0..count).try_for_each(|_| record(scanner).and_then(|()| scanner.end_line()))
}

fn skip_real(scanner: &mut Scanner) -> Outcome {
    scanner.count("an index").and_then(|_| scanner.double("a value")).map(drop)
}

fn skip_whole(scanner: &mut Scanner) -> Outcome {
    scanner.count("an index").and_then(|_| scanner.integer("a value")).map(drop)
}

fn between(problem: &mut Problem, body: NodeId, lo: f64, hi: f64) -> Formula {
    if lo > hi || lo == f64::INFINITY || hi == f64::NEG_INFINITY {
        return Or(Vec::new());
    }
    let ends = if lo == hi { &[(Equal, lo)][..] } else { &[(GreaterOrEqual, lo), (LessOrEqual, hi)] };
    let comparison =
        |&(relation, end)| Some(Compare(relation, body, problem.graph.rational(Rational::from_shortest_decimal(end)?)));
    And(ends.iter().filter_map(comparison).collect())
}

fn bound_variable(problem: &mut Problem, index: usize, lo: f64, hi: f64) {
    let enclosure = |end| Rational::from_shortest_decimal(end).map(|end| end.enclosure());
    let (below, above) = (enclosure(lo).map_or(lo, |end| end.lo()), enclosure(hi).map_or(hi, |end| end.hi()));
    let is_empty = lo > hi || (lo == hi && lo.is_infinite());
    if !is_empty {
        let variable = &mut problem.variables[index];
        variable.domain = Interval::closed(below, above).into();
        if variable.integer {
            variable.domain.keep_integers();
        }
    }
    // A domain ends at doubles, so a formula states a decimal end.
    let inexact = |end, otherwise| match enclosure(end).is_some_and(|end| end.as_point().is_none()) || is_empty {
        true => end,
        false => otherwise,
    };
    let node = problem.graph.var(index);
    let formula = between(problem, node, inexact(lo, f64::NEG_INFINITY), inexact(hi, f64::INFINITY));
    problem.require(formula);
}

fn complementarity(problem: &mut Problem, body: NodeId, index: usize, bounds: Range) -> Formula {
    let (variable, zero) = (problem.graph.var(index), problem.graph.rational(Rational::ZERO));
    let mut cases = vec![Compare(Equal, body, zero)];
    if let Range::Between(lo, hi) = bounds {
        for (end, relation) in [(lo, GreaterOrEqual), (hi, LessOrEqual)].into_iter().filter(|end| end.0.is_finite()) {
            cases.push(And(vec![between(problem, variable, end, end), Compare(relation, body, zero)]));
        }
    }
    Or(cases)
}
