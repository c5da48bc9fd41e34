//! Carrying out the commands of a script, up to each point at which the caller must print or decide something.

use super::elaborate::Elaborator;
use super::lower::{Meanings, Naming, lower};
use super::operators::Builtin;
use super::options::{Settings, check_logic, keyword};
use super::symbols::Symbols;
use super::syntax::{self, Expression, Kind};
use super::term::{Sort, TermId, Terms};
use super::values::{Solution, Value};
use crate::domain::Rational;
use crate::formats::{Fault, ReadError};
use crate::interval::Interval;
use crate::model::{Problem, Relation};
use crate::support::interrupt::Interrupt;

/// The most levels that `push` may open.
const MAX_LEVELS: usize = 1_000_000;
/// Scripts often ask for a model whatever the answer was, so this is a response and the script goes on.
const NO_MODEL: &str =
    "(error \"there is no model: the last check-sat did not answer sat, or the assertions have changed\")";

/// How each command is written, for the error when it is not.
const USAGES: &[&str] = &[
    "assert term",
    "check-sat",
    "check-sat-assuming (term ...)",
    "declare-const name sort",
    "declare-fun name () sort",
    "define-const name sort term",
    "define-fun name ((name sort) ...) sort term",
    "define-sort name (name ...) sort",
    "echo \"text\"",
    "exit",
    "get-info :name",
    "get-model",
    "get-option :name",
    "get-value (term ...)",
    "pop count",
    "push count",
    "reset",
    "reset-assertions",
    "set-info :name value",
    "set-logic name",
    "set-option :name value",
];

/// Questions that have no answer here. They change nothing, so the script goes on.
const UNANSWERED: &[&str] =
    &["get-assertions", "get-assignment", "get-proof", "get-unsat-assumptions", "get-unsat-core"];

/// What a script needs from its caller.
pub enum Step {
    /// To print this line or these lines.
    Respond(String),
    /// To warn of something that was ignored. It may also have a response.
    Warn(String, Option<String>),
    /// To decide this problem, and tell [`Script::conclude`]. There is none once the interrupt has been raised.
    Decide(Option<Box<Problem>>),
}

/// What was found out about a problem.
pub enum Outcome {
    /// A box that holds a solution: each side, and the solution's value there if it is known.
    Sat(Vec<(Interval, Option<Rational>)>),
    Unsat,
    Unknown(Reason),
}

/// Why a problem was not decided.
#[derive(Clone, Copy)]
pub enum Reason {
    Incomplete,
    Timeout,
    Memory,
}

/// What `reset` forgets.
#[derive(Default)]
struct State<'a> {
    terms: Terms,
    symbols: Symbols<'a>,
    assertions: Vec<TermId>,
    /// For each open level, the numbers of assertions and symbols before it.
    levels: Vec<(usize, usize)>,
    settings: Settings,
    /// Of the problem that is being decided.
    meanings: Meanings,
    /// Of the last check, until the assertions change.
    solution: Option<Solution>,
    reason: Option<Reason>,
}

/// A script that is being run. It ends at its first error.
pub struct Script<'a> {
    file: &'a str,
    source: &'a str,
    offset: usize,
    interrupt: &'a Interrupt,
    naming: Naming,
    state: State<'a>,
}

impl<'a> Script<'a> {
    /// Starts on decoded text. `file` names it in errors. After an interrupt no more terms are read, but each check
    /// still gets its step.
    pub fn new(file: &'a str, source: &'a str, interrupt: &'a Interrupt) -> Self {
        Self { file, source, offset: 0, interrupt, naming: Naming::Loose, state: State::default() }
    }

    /// The problem of the first check, or else of all the assertions.
    pub fn into_problem(mut self) -> Result<Problem, ReadError> {
        self.naming = Naming::Exact;
        while let Some(step) = self.step()? {
            if let Step::Decide(Some(problem)) = step {
                return Ok(*problem);
            }
        }
        let problem = self.interrupt.check().map_err(|stop| stop.to_string()).and_then(|()| self.problem(&[]));
        problem.map_err(|message| Fault::new(self.offset, message).located(self.file, self.source))
    }

    /// Runs commands until one needs the caller, or there are no more.
    pub fn step(&mut self) -> Result<Option<Step>, ReadError> {
        loop {
            let items = syntax::command(self.source, &mut self.offset)
                .map_err(|fault| fault.located(self.file, self.source))?;
            if items.is_empty() {
                return Ok(None);
            }
            match self.execute(Expression::new(&items)) {
                Ok(Some(step)) => return Ok(Some(step)),
                Ok(None) if self.state.settings.prints_success => return Ok(Some(Step::Respond("success".to_owned()))),
                Err(fault) if self.interrupt.check().is_ok() => return Err(fault.located(self.file, self.source)),
                _ => {}
            }
        }
    }

    /// Takes the outcome of the last problem, and gives the response.
    pub fn conclude(&mut self, outcome: Outcome) -> &'static str {
        let state = &mut self.state;
        (state.solution, state.reason) = (None, None);
        match outcome {
            Outcome::Sat(sides) => {
                let values = sides.into_iter().map(|(side, known)| Value::new(side, known)).collect();
                state.solution = Some(Solution { meanings: std::mem::take(&mut state.meanings), values });
                "sat"
            }
            Outcome::Unsat => "unsat",
            Outcome::Unknown(reason) => {
                state.reason = Some(reason);
                "unknown"
            }
        }
    }

    fn execute(&mut self, command: Expression<'_, 'a>) -> Result<Option<Step>, Fault> {
        let members = command.members();
        let (head, arguments) = members.split_first().ok_or_else(|| command.fault("expected a command, not `()`"))?;
        let name = head.symbol()?;
        if let Some(step) = self.query(name, command, arguments)? {
            return Ok(Some(step));
        }
        if ["assert", "declare-", "push", "pop", "reset"].iter().any(|start| name.starts_with(start)) {
            self.state.solution = None;
        }
        match (name, arguments) {
            ("assert", &[term]) => {
                let term = self.elaborator().term_of(term, Sort::Bool)?;
                self.state.assertions.push(term);
            }
            ("declare-const", [name, sort, range @ ..]) => self.declare(*name, *sort, range)?,
            ("declare-fun", [name, parameters, sort, range @ ..]) => {
                if !parameters.list("sorts")?.is_empty() {
                    return Err(parameters.fault("uninterpreted functions are not supported, only constants"));
                }
                self.declare(*name, *sort, range)?;
            }
            ("define-const", &[name, sort, body]) => self.define(name, Vec::new(), sort, body)?,
            ("define-fun", &[name, parameters, sort, body]) => {
                self.define(name, parameters.pairs("sort")?, sort, body)?
            }
            ("define-sort", &[name, parameters, body]) => self.state.symbols.define_sort([name, parameters, body])?,
            ("push" | "pop", [] | [_]) => {
                self.state.change_level(name == "push", command, arguments.first().copied())?
            }
            ("reset", []) => {
                // It is answered by the setting under which it was given.
                let settings = std::mem::take(&mut self.state).settings;
                return Ok(settings.prints_success.then(|| Step::Respond("success".to_owned())));
            }
            ("reset-assertions", []) => {
                self.state.levels.clear();
                self.state.keep((0, 0));
            }
            ("set-logic", &[logic]) => check_logic(logic)?,
            ("set-info", &[name] | &[name, _]) => _ = keyword(name)?,
            ("set-option", &[name, value]) => {
                if !self.state.settings.set(keyword(name)?, value)? {
                    let warning = self.warning(name, "option");
                    return Ok(Some(Step::Warn(
                        warning,
                        self.state.settings.prints_success.then(|| "unsupported".to_owned()),
                    )));
                }
            }
            ("exit", []) => self.offset = self.source.len(),
            _ => {
                return Err(match USAGES.iter().find(|usage| usage.split(' ').next() == Some(name)) {
                    Some(usage) => command.fault(format!("expected `({usage})`")),
                    None => head.fault(format!("the command `{name}` is not supported")),
                });
            }
        }
        Ok(None)
    }

    /// The step of a command that asks something, if it is one.
    fn query(
        &mut self,
        name: &str,
        command: Expression<'_, 'a>,
        arguments: &[Expression<'_, 'a>],
    ) -> Result<Option<Step>, Fault> {
        let unsupported =
            |script: &Self, what, kind| Step::Warn(script.warning(what, kind), Some("unsupported".to_owned()));
        Ok(Some(match (name, arguments) {
            ("check-sat", []) | ("check-sat-assuming", [_]) => {
                let problem = self.check(command, arguments.first().copied());
                Step::Decide(if self.interrupt.check().is_ok() { Some(Box::new(problem?)) } else { None })
            }
            ("get-model", []) => Step::Respond(self.model()),
            ("get-value", [terms]) => Step::Respond(self.values(&terms.list("terms")?)?),
            ("echo", [text]) if text.kind() == Kind::String => Step::Respond(text.text().to_owned()),
            ("get-info", &[flag]) => match (keyword(flag)?, self.information(keyword(flag)?)) {
                (flag, Some(value)) => Step::Respond(format!("({flag} {value})")),
                _ => unsupported(self, flag, "flag"),
            },
            ("get-option", &[option]) => match self.state.settings.get(keyword(option)?) {
                Some(value) => Step::Respond(value.to_string()),
                None => unsupported(self, option, "option"),
            },
            (_, []) if UNANSWERED.contains(&name) => unsupported(self, command.members()[0], "command"),
            _ => return Ok(None),
        }))
    }

    fn warning(&self, what: Expression<'_, '_>, kind: &str) -> String {
        let fault = what.fault(format!("the {kind} `{}` is not supported, and is ignored", what.text()));
        fault.located(self.file, self.source).as_warning()
    }

    fn elaborator(&mut self) -> Elaborator<'_, 'a> {
        Elaborator::new(&mut self.state.terms, &mut self.state.symbols, self.interrupt)
    }

    /// Declares a constant, which dReal lets a range such as `[0, 1]` follow.
    fn declare(
        &mut self,
        name: Expression<'_, 'a>,
        sort: Expression<'_, 'a>,
        range: &[Expression<'_, 'a>],
    ) -> Result<(), Fault> {
        let sort = self.state.symbols.sort(sort)?;
        let unknown = self.state.symbols.declare(name, sort, &mut self.state.terms)?;
        match *range {
            [] => Ok(()),
            [open, lo, comma, hi, close]
                if sort != Sort::Bool && [open, comma, close].map(Expression::text) == ["[", ",", "]"] =>
            {
                let chain =
                    [self.elaborator().term_of(lo, Sort::Real)?, unknown, self.elaborator().term_of(hi, Sort::Real)?];
                self.state.assertions.push(Builtin::Chain(Relation::LessOrEqual).apply(&chain, &mut self.state.terms));
                Ok(())
            }
            _ => Err(range[0].fault("expected `)`, or the range of a number such as `[0, 1]`")),
        }
    }

    fn define(
        &mut self,
        name: Expression<'_, 'a>,
        parameters: Vec<(&'a str, Expression<'_, 'a>)>,
        sort: Expression<'_, 'a>,
        body: Expression<'_, 'a>,
    ) -> Result<(), Fault> {
        let symbols = &self.state.symbols;
        let parameters = parameters.into_iter().map(|(name, sort)| Ok((name, symbols.sort(sort)?)));
        let (parameters, sort) = (parameters.collect::<Result<Vec<_>, _>>()?, symbols.sort(sort)?);
        let function = self.elaborator().function(&parameters, sort, body)?;
        self.state.symbols.define(name, function)
    }

    fn check(
        &mut self,
        command: Expression<'_, 'a>,
        assumptions: Option<Expression<'_, 'a>>,
    ) -> Result<Problem, Fault> {
        self.interrupt.check().map_err(|stop| command.fault(stop.to_string()))?;
        let written = assumptions.map_or(Ok(Vec::new()), |list| list.list("terms"))?;
        let assumptions =
            written.into_iter().map(|own| self.elaborator().term_of(own, Sort::Bool)).collect::<Result<Vec<_>, _>>()?;
        self.problem(&assumptions).map_err(|message| command.fault(message))
    }

    fn problem(&mut self, assumptions: &[TermId]) -> Result<Problem, String> {
        let State { terms, symbols, assertions, .. } = &self.state;
        let (problem, meanings) = lower(terms, &symbols.unknowns, &[assertions, assumptions].concat(), self.naming)?;
        self.state.meanings = meanings;
        Ok(problem)
    }

    fn model(&self) -> String {
        let State { terms, symbols, solution: Some(solution), .. } = &self.state else { return NO_MODEL.to_owned() };
        let definitions = symbols.unknowns.iter().zip(&solution.values).map(|(unknown, value)| {
            let sort = terms[unknown.term].sort;
            format!("  (define-fun {} () {sort} {})\n", unknown.written, value.written(sort))
        });
        format!("(\n{})", definitions.collect::<String>())
    }

    fn values(&mut self, written: &[Expression<'_, 'a>]) -> Result<String, Fault> {
        let wanted = written.iter().map(|&own| self.elaborator().term(own)).collect::<Result<Vec<_>, _>>();
        let State { terms, solution: Some(solution), .. } = &self.state else { return Ok(NO_MODEL.to_owned()) };
        let wanted = wanted?;
        let values =
            wanted.iter().zip(solution.evaluate(terms, &wanted)).map(|(&term, value)| value.written(terms[term].sort));
        let pairs: Vec<String> =
            written.iter().zip(values).map(|(term, value)| format!("({} {value})", term.text())).collect();
        Ok(format!("({})", pairs.join("\n ")))
    }

    fn information(&self, flag: &str) -> Option<String> {
        Some(match (flag, self.state.reason) {
            (":name", _) => "\"Puggle\"".to_owned(),
            (":authors", _) => "\"The Puggle project\"".to_owned(),
            (":version", _) => format!("\"{}\"", env!("CARGO_PKG_VERSION")),
            (":error-behavior", _) => "immediate-exit".to_owned(),
            (":assertion-stack-levels", _) => self.state.levels.len().to_string(),
            (":reason-unknown", Some(Reason::Incomplete)) => "incomplete".to_owned(),
            (":reason-unknown", Some(Reason::Timeout)) => "timeout".to_owned(),
            (":reason-unknown", Some(Reason::Memory)) => "memout".to_owned(),
            (":reason-unknown", None) => "\"\"".to_owned(),
            _ => return None,
        })
    }
}

impl State<'_> {
    /// Carries out a `push` or a `pop`.
    fn change_level(
        &mut self,
        is_push: bool,
        command: Expression<'_, '_>,
        count: Option<Expression<'_, '_>>,
    ) -> Result<(), Fault> {
        let read = |count: Expression<'_, '_>| {
            count.text().parse::<usize>().map_err(|_| count.fault("expected a number of levels"))
        };
        let (count, open) = (count.map_or(Ok(1), read)?, self.levels.len());
        if is_push && count > MAX_LEVELS - open {
            return Err(command.fault(format!("at most {MAX_LEVELS} levels may be open")));
        } else if is_push {
            self.levels.resize(open + count, (self.assertions.len(), self.symbols.count()));
        } else if count > open {
            return Err(command.fault(format!("cannot pop {count} of {open} open levels")));
        } else if let Some(&level) = self.levels.split_off(open - count).first() {
            self.keep(level);
        }
        Ok(())
    }

    fn keep(&mut self, (assertions, symbols): (usize, usize)) {
        self.assertions.truncate(assertions);
        if !self.settings.has_global_declarations {
            self.symbols.keep(symbols);
        }
    }
}
