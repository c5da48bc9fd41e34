//! A Prolog machine on the command line: it loads files, serves queries and goals, and keeps the exit status.

use std::time::Instant;

use super::answers::{Style, Toplevel, answer, answer_file_query, close_unrun};
use super::arguments::Arguments;
use super::json;
use super::status::{Exit, Status};
use crate::bridge::Bridge;
use crate::bridge::new_machine;
use crate::prolog::builtins::load::consult_file;
use crate::prolog::engine::arith::cpu_seconds;
use crate::prolog::engine::{Error, Machine, Module, QueryKind};
use crate::prolog::stream::{Buffering, Output, StreamId};
use crate::prolog::term::Cell;
use crate::support::interrupt::Stop;

/// What `-q` or `-g` asked for.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Request<'a> {
    Query(&'a str),
    Goal(&'a str),
}

pub struct Session {
    pub machine: Machine,
    pub status: Status,
}

impl Session {
    pub fn new(arguments: &Arguments) -> Self {
        let mut machine = new_machine(arguments.dialect.into());
        let flags = &mut machine.flags;
        flags.memory_limit = arguments.memory_limit.unwrap_or(flags.memory_limit);
        flags.threads = arguments.threads.map_or(0, usize::from);
        let style = if arguments.json { Style::Json } else { Style::Text };
        machine.extensions.insert(Toplevel {
            style,
            max_answers: arguments.max_answers.unwrap_or(u64::MAX),
            file_asked: false,
        });
        machine.host().loader.on_query = Some(answer_file_query);
        if arguments.json {
            machine
                .streams()
                .redirect(StreamId::OUTPUT, Output::to_writer(Box::new(json::ProgramOutput), Buffering::Line));
        }
        Self { machine, status: Status::SUCCESS }
    }

    /// Loads the files and serves the requests. Tells whether anything asked for a query or a goal to run.
    pub fn serve_all(&mut self, arguments: &Arguments, requests: &[Request]) -> Result<bool, Exit> {
        if let Err(Exit(status)) = self.load_files(arguments) {
            if status == Status::TIMEOUT && requests.iter().any(|request| matches!(request, Request::Query(_))) {
                close_unrun(&mut self.machine, status, String::new());
            }
            return Err(Exit(status));
        }
        requests.iter().try_for_each(|&request| self.serve(request))?;
        let main = self.machine.host().loader.main.take().filter(|_| requests.is_empty());
        if let Some(main) = &main {
            let outcome = self.machine.restore(main).and_then(|goal| self.run_goal(goal));
            self.conclude(outcome, Some("main"))?;
        }
        if self.machine.host().loader.errors > 0 {
            self.status = Status::ERROR;
        }
        Ok(!requests.is_empty() || main.is_some() || self.machine.extensions.get::<Toplevel>().file_asked)
    }

    /// What follows a script, which is a file with a main goal, are its arguments.
    fn load_files(&mut self, arguments: &Arguments) -> Result<(), Exit> {
        for (index, file) in arguments.files.iter().enumerate() {
            self.machine.flags.argv = [&arguments.files[index + 1..], &arguments.argv].concat();
            let outcome = consult_file(&mut self.machine, file, Module::USER);
            self.conclude(outcome.map(|()| true), None)?;
            if self.machine.host().loader.main.is_some() {
                return Ok(());
            }
        }
        self.machine.flags.argv = arguments.argv.clone();
        Ok(())
    }

    fn serve(&mut self, request: Request) -> Result<(), Exit> {
        let checkpoint = self.machine.checkpoint();
        let (Request::Query(text) | Request::Goal(text)) = request;
        let context = self.machine.user_context();
        let concluded = match (self.machine.read_query(text), request) {
            (Ok(clause), Request::Query(_)) => {
                let outcome = answer(&mut self.machine, &clause, text, context);
                self.conclude(outcome, None)
            }
            (Ok(clause), Request::Goal(_)) => {
                let outcome = self.machine.expand_query(&clause).and_then(|goal| self.run_goal(goal));
                self.conclude(outcome, Some(text))
            }
            (Err(misread), _) => {
                self.machine.warn(&misread.report());
                if matches!(request, Request::Query(_)) {
                    close_unrun(&mut self.machine, Status::ERROR, misread.report());
                }
                self.status = Status::ERROR;
                Ok(())
            }
        };
        self.machine.rewind(checkpoint);
        concluded
    }

    fn run_goal(&mut self, goal: Cell) -> Result<bool, Error> {
        let mut query = self.machine.open_query(goal, self.machine.user_context(), QueryKind::TopLevel);
        let outcome = self.machine.next_answer(&mut query);
        self.machine.close_query(query);
        outcome
    }

    /// Reports an outcome and lets it count for the exit status. The failure of a goal that has a name is reported too.
    fn conclude(&mut self, outcome: Result<bool, Error>, goal: Option<&str>) -> Result<(), Exit> {
        if let (Ok(false), Some(goal)) = (&outcome, goal) {
            self.machine.warn(&format!("warning: this goal failed: {goal}"));
        }
        let status = match outcome {
            Ok(true) => Status::SUCCESS,
            Ok(false) => Status::NO_ANSWER,
            Err(error) => self.report(&error).map(|()| Status::ERROR)?,
        };
        self.status = self.status.max(status);
        Ok(())
    }

    /// Shows an exception. A halt or an interrupt ends the run.
    pub fn report(&mut self, error: &Error) -> Result<(), Exit> {
        if let Some(status) = error.halt_status() {
            return Err(Exit(Status(status as u8)));
        }
        let message = self.machine.explain(error);
        self.machine.warn(&format!("error: {message}"));
        match error.stop() {
            Some(Stop::Timeout) => Err(Exit(Status::TIMEOUT)),
            Some(Stop::Interrupted) => Err(Exit(Status::INTERRUPTED)),
            None => Ok(()),
        }
    }

    /// Passes on what the program left in any stream, so that a full disk is not missed.
    pub fn flush_all(&mut self) -> Result<(), Exit> {
        for id in self.machine.streams().ids() {
            if let Err(error) = self.machine.flush(id)
                && self.report(&error).is_ok()
            {
                return Err(Exit(Status::ERROR));
            }
        }
        Ok(())
    }

    pub fn show_statistics(&mut self, started: Instant) {
        let machine = &mut self.machine;
        let mut text = format!(
            "% {:.3} s, {:.3} s of CPU, {} inferences, {:.1} MB in use",
            started.elapsed().as_secs_f64(),
            cpu_seconds(),
            machine.inferences(),
            machine.memory_used() as f64 / f64::from(1 << 20)
        );
        machine.interrupt.clear();
        for key in ["revisions", "splits", "backtracks"] {
            let args = [machine.heap.atom(key), machine.heap.var()];
            let goal = machine.heap.term("statistics", &args);
            if let Ok(true) = machine.solve_once(goal, crate::prolog::engine::Context::SYSTEM) {
                text += &format!(", {} {key}", machine.brief(args[1]));
            }
        }
        let search = machine.with_solver(|bridge: &mut Bridge, _| bridge.monitor.stats().clone());
        if search.boxes > 0 {
            text.extend(search.to_string().lines().flat_map(|line| ["\n% ", line]));
        }
        machine.warn(&text);
    }
}
