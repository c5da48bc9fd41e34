//! Turning an expression into a term: looking names up, checking sorts, and expanding `let`s and calls.

use std::ops::RangeInclusive;

use ahash::AHashMap;

use super::operators::Builtin;
use super::symbols::{Function, Symbols};
use super::syntax::{Expression, Kind};
use super::term::{MAX_TERMS, Operator, Sort, TermId, Terms};
use crate::domain::Rational;
use crate::formats::Fault;
use crate::model::Relation;
use crate::support::interrupt::Interrupt;

/// Reading a number takes time quadratic in its digits, and a written exponent counts as that many.
const MAX_DIGITS: usize = 20_000;

/// What is left to do. The terms of the operands are on a stack by the time that a task needs them.
enum Task<'c, 'a> {
    Visit(Expression<'c, 'a>),
    /// An operator and its operands.
    Apply(Vec<Expression<'c, 'a>>),
    Bind(Vec<&'a str>),
    Unbind(Vec<&'a str>),
    /// Defines a name for the last term.
    Name(Expression<'c, 'a>),
    /// Checks the sort of the last term, which was written thus.
    Expect(Expression<'c, 'a>, Sort),
}

/// Reads the terms of one command.
pub struct Elaborator<'s, 'a> {
    terms: &'s mut Terms,
    symbols: &'s mut Symbols<'a>,
    interrupt: &'s Interrupt,
    /// What each bound name stands for, innermost last.
    bound: AHashMap<&'a str, Vec<TermId>>,
    /// The work of expanding calls so far.
    steps: usize,
}

impl<'s, 'a> Elaborator<'s, 'a> {
    pub fn new(terms: &'s mut Terms, symbols: &'s mut Symbols<'a>, interrupt: &'s Interrupt) -> Self {
        Self { terms, symbols, interrupt, bound: AHashMap::new(), steps: 0 }
    }

    /// Reads the body of a function.
    pub fn function(
        mut self,
        parameters: &[(&'a str, Sort)],
        sort: Sort,
        body: Expression<'_, 'a>,
    ) -> Result<Function, Fault> {
        for (place, &(name, sort)) in parameters.iter().enumerate() {
            self.bound.insert(name, vec![self.terms.make(Operator::Parameter(place), &[], sort)]);
        }
        Ok(Function { parameters: parameters.iter().map(|own| own.1).collect(), body: self.term_of(body, sort)? })
    }

    /// Reads a term that must have a sort.
    pub fn term_of(&mut self, written: Expression<'_, 'a>, sort: Sort) -> Result<TermId, Fault> {
        let term = self.term(written)?;
        self.coerced(term, sort, written)
    }

    pub fn term(&mut self, whole: Expression<'_, 'a>) -> Result<TermId, Fault> {
        let (mut tasks, mut stack) = (vec![Task::Visit(whole)], Vec::<TermId>::new());
        while let Some(task) = tasks.pop() {
            self.interrupt.check().map_err(|stop| whole.fault(stop.to_string()))?;
            match task {
                Task::Visit(written) => match written.kind() {
                    Kind::List => self.plan(written, &mut tasks)?,
                    Kind::Symbol(_) => stack.push(self.apply(&[written], Vec::new())?),
                    Kind::Number(_) => stack.push(self.number(written)?),
                    Kind::String => return Err(written.fault("strings are not supported as terms")),
                    Kind::Keyword(_) => return Err(written.fault("expected a term, not a keyword")),
                },
                Task::Apply(written) => {
                    let operands = stack.split_off(stack.len() + 1 - written.len());
                    stack.push(self.apply(&written, operands)?);
                }
                Task::Bind(names) => {
                    let values = stack.split_off(stack.len() - names.len());
                    names
                        .into_iter()
                        .zip(values)
                        .for_each(|(name, value)| self.bound.entry(name).or_default().push(value));
                }
                Task::Unbind(names) => names.into_iter().for_each(|name| _ = self.bound.entry(name).or_default().pop()),
                Task::Name(name) => {
                    let body = stack[stack.len() - 1];
                    if self.terms[body].has_parameters {
                        return Err(name.fault("a named term may not use the parameters of a function"));
                    }
                    self.symbols.define(name, Function { parameters: Vec::new(), body })?;
                }
                Task::Expect(written, sort) => {
                    let last = stack.len() - 1;
                    stack[last] = self.coerced(stack[last], sort, written)?;
                }
            }
            if self.terms.count().max(self.steps) > MAX_TERMS {
                return Err(
                    whole.fault(format!("the script expands to more than {MAX_TERMS} terms, which is the limit"))
                );
            }
        }
        Ok(stack[0])
    }

    /// Adds the tasks of a list, the first last.
    fn plan<'c>(&self, list: Expression<'c, 'a>, tasks: &mut Vec<Task<'c, 'a>>) -> Result<(), Fault> {
        let members = list.members();
        let Some((head, operands)) = members.split_first() else { return Err(list.fault("expected a term, not `()`")) };
        match (head.text(), operands) {
            ("let", &[bindings, body]) => {
                let (names, values): (Vec<_>, Vec<_>) = bindings.pairs("term")?.into_iter().unzip();
                tasks.extend([Task::Unbind(names.clone()), Task::Visit(body), Task::Bind(names)]);
                tasks.extend(values.into_iter().rev().map(Task::Visit));
            }
            ("let", _) => return Err(list.fault("expected `(let ((name term) ...) term)`")),
            ("!", [term, attributes @ ..])
                if attributes.first().is_some_and(|own| matches!(own.kind(), Kind::Keyword(_))) =>
            {
                let names = attributes.windows(2).filter(|pair| pair[0].text() == ":named");
                tasks.extend(names.map(|pair| Task::Name(pair[1])).chain([Task::Visit(*term)]));
            }
            ("!", _) => return Err(list.fault("expected `(! term :attribute ...)`")),
            ("as", &[term, sort]) => tasks.extend([Task::Expect(term, self.symbols.sort(sort)?), Task::Visit(term)]),
            (name @ ("forall" | "exists"), _) => {
                return Err(head.fault(format!("the quantifier `{name}` is not supported")));
            }
            (name @ ("match" | "lambda"), _) => return Err(head.fault(format!("`{name}` is not supported"))),
            ("_", _) => return Err(unsupported_index(list)),
            _ => {
                let visits: Vec<_> = operands.iter().rev().copied().map(Task::Visit).collect();
                tasks.push(Task::Apply(members));
                tasks.extend(visits);
            }
        }
        Ok(())
    }

    /// The term of an operator, which is written first, on the terms of the rest.
    fn apply(&mut self, written: &[Expression<'_, 'a>], mut operands: Vec<TermId>) -> Result<TermId, Fault> {
        let head = written[0];
        let Kind::Symbol(name) = head.kind() else { return self.apply_indexed(written, &operands) };
        if let Some(&term) = self.bound.get(name).and_then(|terms| terms.last()).filter(|_| operands.is_empty()) {
            return Ok(term);
        }
        // A constant called `max` or `exp` does not hide the function.
        let hides =
            |own: &&Function| operands.is_empty() || !own.parameters.is_empty() || Builtin::named(name).is_none();
        if let Some(Function { parameters, body }) = self.symbols.function(name).filter(hides) {
            check_count(head, parameters.len()..=parameters.len(), operands.len())?;
            let (parameters, body) = (parameters.clone(), *body);
            for ((operand, sort), &written) in operands.iter_mut().zip(parameters).zip(&written[1..]) {
                *operand = self.coerced(*operand, sort, written)?;
            }
            return Ok(if operands.is_empty() { body } else { self.terms.call(body, operands, &mut self.steps) });
        }
        let Some(builtin) = Builtin::named(name) else {
            // By the standard `-1` is a name, but solvers read it as a number.
            return match name.trim_start_matches(['-', '+', '.']).starts_with(|first: char| first.is_ascii_digit()) {
                true if operands.is_empty() => self.number(head),
                _ if operands.is_empty() => Err(head.fault(format!("`{name}` is not declared"))),
                _ => Err(head.fault(format!("the function `{name}` is neither defined nor supported"))),
            };
        };
        check_count(head, builtin.arity(), operands.len())?;
        for (place, (&operand, &written)) in operands.iter().zip(&written[1..]).enumerate() {
            self.check_sort(operand, builtin.operand_sort(place, |at| self.terms[operands[at]].sort), written)?;
        }
        Ok(builtin.apply(&operands, self.terms))
    }

    /// The one indexed operator is `(_ divisible n)`.
    fn apply_indexed(&mut self, written: &[Expression<'_, 'a>], operands: &[TermId]) -> Result<TermId, Fault> {
        match written[0].members()[..] {
            [index, name, divisor] if index.text() == "_" && name.text() == "divisible" => {
                check_count(name, 1..=1, operands.len())?;
                let (divisor_term, zero) =
                    (self.number(divisor)?, self.terms.make(Operator::Number(Rational::ZERO), &[], Sort::Int));
                self.check_sort(divisor_term, Sort::Int, divisor)?;
                self.check_sort(operands[0], Sort::Int, written[1])?;
                let remainder = Builtin::Remainder.apply(&[operands[0], divisor_term], self.terms);
                Ok(Builtin::Chain(Relation::Equal).apply(&[remainder, zero], self.terms))
            }
            [index, ..] if index.text() == "_" => Err(unsupported_index(written[0])),
            _ => Err(written[0].fault("expected the name of a function")),
        }
    }

    fn number(&mut self, written: Expression<'_, 'a>) -> Result<TermId, Fault> {
        let text = written.text();
        let exponent = text.split_once(['e', 'E']).and_then(|parts| parts.1.parse::<i64>().ok()).unwrap_or(0);
        if text.starts_with('#') {
            return Err(written.fault("bit-vector constants are not supported"));
        } else if text.len() as u64 + exponent.unsigned_abs() > MAX_DIGITS as u64 {
            return Err(written.fault(format!("a number may have at most {MAX_DIGITS} digits")));
        }
        let value = Rational::parse_decimal(text).filter(|_| !text.contains('_'));
        let value = value.ok_or_else(|| written.fault(format!("`{text}` is not a number")))?;
        Ok(self.terms.make(
            Operator::Number(value),
            &[],
            if text.contains(['.', 'e', 'E']) { Sort::Real } else { Sort::Int },
        ))
    }

    fn check_sort(&self, term: TermId, sort: Sort, written: Expression<'_, 'a>) -> Result<(), Fault> {
        match (self.terms[term].sort, sort) {
            (Sort::Int, Sort::Real) => Ok(()),
            (own, _) if own == sort => Ok(()),
            (own, _) => Err(written.fault(format!("expected a term of sort {sort}, but this one has sort {own}"))),
        }
    }

    fn coerced(&mut self, term: TermId, sort: Sort, written: Expression<'_, 'a>) -> Result<TermId, Fault> {
        self.check_sort(term, sort, written)?;
        Ok(if sort == Sort::Real { Builtin::ToReal.apply(&[term], self.terms) } else { term })
    }
}

fn unsupported_index(list: Expression<'_, '_>) -> Fault {
    let name = list.members().get(1).map_or("", |name| name.text());
    list.fault(format!("the indexed symbol `{name}` is not supported"))
}

fn check_count(head: Expression<'_, '_>, arity: RangeInclusive<usize>, count: usize) -> Result<(), Fault> {
    let (limit, bound) = match (*arity.start(), *arity.end()) {
        _ if arity.contains(&count) => return Ok(()),
        (least, most) if least == most => ("", least),
        (least, _) if count < least => ("at least ", least),
        (_, most) => ("at most ", most),
    };
    Err(head.fault(format!(
        "`{}` takes {limit}{bound} argument{}, not {count}",
        head.text(),
        if bound == 1 { "" } else { "s" }
    )))
}
