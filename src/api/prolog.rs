//! A Prolog machine for a Rust program.

use std::io::Write;
use std::path::Path;
use std::time::Duration;

use super::answer::{Solution, reporting_best};
use super::value::Answer;
use crate::bridge::new_machine;
use crate::prolog::builtins::load::{consult_file, consult_text};
use crate::prolog::engine::{self, Checkpoint, Dialect, Machine, Module, Query, QueryKind};
use crate::prolog::stream::{Buffering, Output, StreamId};
use crate::prolog::syntax::{Variable, WriteOptions};
use crate::support::interrupt::{Interrupt, Stop};
use crate::support::timer::Timer;

/// Why loading, a query or a search did not finish. The machine is still usable.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The query or the model file cannot be read. The message shows where.
    #[error("{0}")]
    Syntax(String),
    /// These clauses or directives were wrong. The rest was loaded. For a model, its file could not be opened.
    #[error("{}", .0.join("\n"))]
    Load(Vec<String>),
    /// Nothing caught an exception.
    #[error("{message}")]
    Exception {
        /// The thrown term, as `writeq/1` writes it.
        term: String,
        /// What it means, in words.
        message: String,
    },
    /// The time limit passed, or the [`Interrupt`] was raised.
    #[error(transparent)]
    Stopped(Stop),
    /// The program called `halt/1`, which ends only the query.
    #[error("the program halted with status {0}")]
    Halted(i32),
    /// A [`Model`](crate::Model) was built or searched wrongly, or the objective of its own `minimize` is unbounded.
    #[error("{0}")]
    Model(&'static str),
    /// The objective of a [`Search`](crate::Search) is proven to have no bound.
    #[error("the objective is unbounded")]
    Unbounded,
    /// The search of a model would pass its memory limit.
    #[error("the search would pass its memory limit")]
    OutOfMemory,
    /// Sampling could neither prove a solution nor rule all out.
    #[error("no solution could be proven, and none ruled out")]
    Undecided,
}

/// A Prolog machine with its own program, operators, flags and streams.
///
/// ```
/// let mut prolog = puggle::Prolog::new();
/// prolog.consult_text("shapes", "side(3). side(4). area(A) :- side(S), A = S*S.")?;
/// let mut areas = Vec::new();
/// for answer in prolog.query("area(A)")? {
///     areas.extend(answer?.get("A").and_then(|area| area.as_i64()));
/// }
/// assert_eq!(areas, [9, 16]);
/// # Ok::<(), puggle::Error>(())
/// ```
pub struct Prolog {
    machine: Box<Machine>,
    time_limit: Option<Duration>,
    best: Option<Answer>,
}

impl Default for Prolog {
    fn default() -> Self {
        Self::new()
    }
}

impl Prolog {
    /// A machine whose arithmetic comparisons and equations are constraints.
    pub fn new() -> Self {
        Self::with_dialect(Dialect::Echidna)
    }

    /// A machine whose files and queries are in this dialect, unless they name another.
    pub fn with_dialect(dialect: Dialect) -> Self {
        Self { machine: Box::new(new_machine(dialect)), time_limit: None, best: None }
    }

    /// Limits each later load, and each search for an answer.
    ///
    /// ```
    /// let mut prolog = puggle::Prolog::new();
    /// prolog.set_time_limit(Some(std::time::Duration::from_millis(20)));
    /// let error = prolog.first("repeat, fail").unwrap_err();
    /// assert_eq!(error, puggle::Error::Stopped(puggle::Stop::Timeout));
    /// ```
    pub fn set_time_limit(&mut self, limit: Option<Duration>) {
        self.time_limit = limit;
    }

    /// Limits terms, stacks, clauses and constraints together. Past the limit comes a `resource_error` exception.
    pub fn set_memory_limit(&mut self, bytes: usize) {
        self.machine.flags.memory_limit = bytes;
    }

    /// Limits the threads of a search. Zero means one for each processor.
    pub fn set_threads(&mut self, threads: usize) {
        self.machine.flags.threads = threads;
    }

    /// Sends what the program writes to `output` in place of the process's standard output.
    pub fn set_output(&mut self, output: impl Write + 'static) {
        self.redirect(StreamId::OUTPUT, Box::new(output));
    }

    /// Sends warnings to `output` in place of the process's standard error.
    pub fn set_error_output(&mut self, output: impl Write + 'static) {
        self.redirect(StreamId::ERROR, Box::new(output));
    }

    fn redirect(&mut self, id: StreamId, writer: Box<dyn Write>) {
        self.machine.streams().redirect(id, Output::to_writer(writer, Buffering::Line));
    }

    /// A handle with which any thread can stop the running query, or else the next one.
    pub fn interrupt(&self) -> Interrupt {
        self.machine.interrupt.clone()
    }

    /// Loads a file, in place of what it defined before. Its `?-` queries run like directives.
    pub fn consult(&mut self, path: impl AsRef<Path>) -> Result<(), Error> {
        let name = path.as_ref().to_string_lossy();
        self.load(|machine| consult_file(machine, &name, Module::USER))
    }

    /// Loads a text as if it were a file with this name.
    pub fn consult_text(&mut self, name: &str, text: &str) -> Result<(), Error> {
        self.load(|machine| consult_text(machine, name, text))
    }

    fn load(&mut self, work: impl FnOnce(&mut Machine) -> Result<(), engine::Error>) -> Result<(), Error> {
        self.machine.host().loader.collected = Some(vec![]);
        let checkpoint = self.machine.checkpoint();
        let outcome = self.run(work);
        self.machine.rewind(checkpoint);
        let messages = self.machine.host().loader.collected.take().unwrap_or_default();
        outcome.and(if messages.is_empty() { Ok(()) } else { Err(Error::Load(messages)) })
    }

    /// Reads a query, which needs no full stop. Its answers are found one at a time, as they are asked for.
    pub fn query(&mut self, text: &str) -> Result<Answers<'_>, Error> {
        let checkpoint = self.machine.checkpoint();
        match self.machine.read_query(text) {
            Ok(clause) => {
                let goal = match self.run(|machine| machine.expand_query(&clause)) {
                    Ok(goal) => goal,
                    Err(error) => {
                        self.machine.rewind(checkpoint);
                        return Err(error);
                    }
                };
                let query = self.machine.open_query(goal, self.machine.user_context(), QueryKind::TopLevel);
                Ok(Answers { prolog: self, variables: clause.variables, open: Some((query, checkpoint)) })
            }
            Err(misread) => {
                self.machine.rewind(checkpoint);
                Err(Error::Syntax(misread.report()))
            }
        }
    }

    /// The first answer to a query, if it has one.
    ///
    /// ```
    /// let answer = puggle::Prolog::new().first("X in [0, 4], X*X >= 4")?.unwrap();
    /// assert_eq!(answer.to_string(), "X in [2, 4]");
    /// assert_eq!(answer.get("X").unwrap().intervals()[0].lo, 2.0);
    /// # Ok::<(), puggle::Error>(())
    /// ```
    pub fn first(&mut self, text: &str) -> Result<Option<Answer>, Error> {
        self.query(text)?.next().transpose()
    }

    /// If the last query was stopped inside `minimize` or `maximize`: its variables at the best point so far, with the
    /// enclosure of the optimum.
    pub fn best_so_far(&self) -> Option<&Answer> {
        self.best.as_ref()
    }

    /// Does some work under the time limit, and turns what stops it into a value.
    fn run<T>(&mut self, work: impl FnOnce(&mut Machine) -> Result<T, engine::Error>) -> Result<T, Error> {
        let machine = &mut *self.machine;
        let mut timer = self.time_limit.map(|limit| Timer::start(&machine.interrupt, limit));
        let outcome = work(machine).and_then(|value| machine.flush(StreamId::OUTPUT).map(|()| value));
        if timer.as_mut().is_some_and(Timer::stop) || outcome.as_ref().is_err_and(|error| error.stop().is_some()) {
            machine.interrupt.clear();
        }
        self.best = outcome.as_ref().err().and_then(|error| error.partial_result().cloned());
        outcome.map_err(|error| match (error.stop(), machine.error_term(&error)) {
            (Some(stop), _) => Error::Stopped(stop),
            (_, Some(ball)) => {
                let term = machine.term_text(ball, WriteOptions::quoted()).unwrap_or_else(|_| machine.brief(ball));
                Error::Exception { term, message: machine.explain(&error) }
            }
            _ => Error::Halted(error.halt_status().unwrap_or_default()),
        })
    }
}

/// The answers to a query. An error is the last item. Dropping the iterator ends the query.
pub struct Answers<'p> {
    prolog: &'p mut Prolog,
    variables: Vec<Variable>,
    open: Option<(Query, Checkpoint)>,
}

impl Answers<'_> {
    fn close(&mut self) {
        if let Some((query, checkpoint)) = self.open.take() {
            self.prolog.machine.close_query(query);
            self.prolog.machine.rewind(checkpoint);
        }
    }
}

impl Iterator for Answers<'_> {
    type Item = Result<Answer, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let (query, _) = self.open.as_mut()?;
        let found = self.prolog.run(|machine| {
            match reporting_best(machine, &self.variables, |machine| machine.next_answer(query))? {
                true => Ok(Some(Solution::new(machine, &self.variables)?.answer())),
                false => Ok(None),
            }
        });
        if !matches!(found, Ok(Some(_))) {
            self.close();
        }
        found.transpose()
    }
}

impl Drop for Answers<'_> {
    fn drop(&mut self) {
        self.close();
    }
}
