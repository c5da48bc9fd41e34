//! Running a query and printing its answers.

use super::status::Status;
use super::{json, terminal};
use crate::api::Answer;
use crate::api::answer::{Solution, reporting_best};
use crate::prolog::engine::{Context, Error, Machine, Query, QueryKind};
use crate::prolog::stream::StreamId;
use crate::prolog::syntax::Clause;
use crate::support::interrupt::Stop;

/// How answers are printed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    Text,
    /// As text, waiting for a key after each.
    Asking,
    Json,
}

/// The state of the top level, kept in the machine so that a file's queries reach it.
pub struct Toplevel {
    pub style: Style,
    pub max_answers: u64,
    /// Whether a file has asked a query.
    pub file_asked: bool,
}

/// Why a query gave no more answers.
#[derive(Clone, Copy, PartialEq, Eq)]
enum End {
    Exhausted,
    Enough,
}

/// Echoes and answers a query of a file.
pub fn answer_file_query(machine: &mut Machine, clause: &Clause, text: &str, context: Context) -> Result<(), Error> {
    let toplevel = machine.extensions.get_mut::<Toplevel>();
    toplevel.file_asked = true;
    if toplevel.style != Style::Json {
        fresh_line(machine)?;
        machine.emit(StreamId::OUTPUT, &format!("{text}\n"))?;
    }
    answer(machine, clause, text, context).map(drop)
}

/// Prints the answers to a query, and tells whether there was one. The caller reports an error.
pub fn answer(machine: &mut Machine, clause: &Clause, text: &str, context: Context) -> Result<bool, Error> {
    let &Toplevel { style, max_answers, .. } = machine.extensions.get();
    let goal = machine.expand_query(clause)?;
    let mut query = machine.open_query(goal, context, QueryKind::TopLevel);
    let mut printer = Printer { machine, style, count: 0 };
    let end = printer.print_all(&mut query, clause, max_answers).map_err(|error| printer.machine.detach(error));
    printer.machine.close_query(query);
    let closed = printer.close(&end);
    let count = printer.count;
    end.and(closed)?;
    if count == 0 {
        machine.note_failure(text, context);
    }
    Ok(count > 0)
}

pub fn fresh_line(machine: &mut Machine) -> Result<(), Error> {
    let column = machine.streams().get(StreamId::OUTPUT).map_or(0, |stream| stream.position().column);
    machine.emit(StreamId::OUTPUT, if column > 0 { "\n" } else { "" })
}

struct Printer<'m> {
    machine: &'m mut Machine,
    style: Style,
    count: u64,
}

impl Printer<'_> {
    fn print_all(&mut self, query: &mut Query, clause: &Clause, max_answers: u64) -> Result<End, Error> {
        while reporting_best(self.machine, &clause.variables, |machine| machine.next_answer(query))? {
            self.print_answer(clause)?;
            if !self.machine.has_alternatives(query) {
                break;
            }
            if self.count == max_answers || !self.wants_more()? {
                return Ok(End::Enough);
            }
        }
        Ok(End::Exhausted)
    }

    fn print_answer(&mut self, clause: &Clause) -> Result<(), Error> {
        let mut solution = Solution::new(self.machine, &clause.variables)?;
        if self.style == Style::Json {
            let (bindings, residual) = solution.values();
            self.record(json::answer(&bindings, &residual))?;
        } else {
            let text = solution.text();
            self.machine.emit(StreamId::OUTPUT, "")?;
            fresh_line(self.machine)?;
            self.machine.emit(StreamId::OUTPUT, &text)?;
            self.machine.flush(StreamId::OUTPUT)?;
            // The line ends in a full stop if nothing else is ever printed for this query.
            self.set_preface(Some(" ;\n"));
        }
        self.count += 1;
        Ok(())
    }

    /// Sets what goes before the next output, and gives what would have.
    fn set_preface(&mut self, preface: Option<&'static str>) -> Option<&'static str> {
        std::mem::replace(&mut self.machine.streams().output(StreamId::OUTPUT)?.preface, preface)
    }

    fn wants_more(&mut self) -> Result<bool, Error> {
        if self.style != Style::Asking {
            return Ok(true);
        }
        match terminal::ask_for_more() {
            terminal::Reply::Stop => return Ok(false),
            terminal::Reply::All => self.style = Style::Text,
            terminal::Reply::Next => {}
        }
        self.machine.emit(StreamId::OUTPUT, "").map(|()| true)
    }

    fn record(&mut self, record: String) -> Result<(), Error> {
        self.machine.flush(StreamId::OUTPUT)?;
        json::print(record).map_err(|error| {
            // A record goes past the stream, to the same place.
            if let Some(output) = self.machine.streams().output(StreamId::OUTPUT) {
                output.has_failed = true;
            }
            self.machine.io_error("write", StreamId::OUTPUT, &error)
        })
    }

    fn close(&mut self, end: &Result<End, Error>) -> Result<(), Error> {
        let best = end.as_ref().err().and_then(Error::partial_result::<Answer>);
        if self.style == Style::Json {
            let (done, message) = match end {
                Ok(End::Exhausted) => ("exhausted", None),
                Ok(End::Enough) => ("max_answers", None),
                Err(error) if error.halt_status().is_some() => return Ok(()),
                Err(error) if error.stop() == Some(Stop::Timeout) => ("timeout", None),
                Err(error) => ("error", Some(self.machine.explain(error))),
            };
            return self.record(closing_record(done, self.count, message, best));
        }
        if end.is_err() {
            self.machine.emit(StreamId::OUTPUT, "")?;
            return best.map_or(Ok(()), |best| show_best(self.machine, best));
        }
        if self.set_preface(None).is_none() {
            fresh_line(self.machine)?;
            self.machine.emit(StreamId::OUTPUT, "false")?;
        }
        self.machine.emit(StreamId::OUTPUT, ".\n")?;
        self.machine.flush(StreamId::OUTPUT)
    }
}

/// Prints the best point of an optimisation that was stopped.
fn show_best(machine: &mut Machine, best: &Answer) -> Result<(), Error> {
    fresh_line(machine)?;
    machine.emit(StreamId::OUTPUT, &format!("% The best so far:\n{best}.\n"))?;
    machine.flush(StreamId::OUTPUT)
}

fn closing_record(done: &str, answers: u64, message: Option<String>, best: Option<&Answer>) -> String {
    let fields = [("done", json::string(done)), ("answers", answers.to_string())];
    let best = best.map(|best| ("best", json::bindings(&best.bindings)));
    json::object(fields.into_iter().chain(message.map(|message| ("error", json::string(&message)))).chain(best))
}

/// Under `--json`, closes a query that never ran.
pub fn close_unrun(machine: &mut Machine, status: Status, message: String) {
    if machine.extensions.get::<Toplevel>().style == Style::Json {
        let (done, message) = if status == Status::TIMEOUT { ("timeout", None) } else { ("error", Some(message)) };
        // The status already says that the run failed.
        let _ = Printer { machine, style: Style::Json, count: 0 }.record(closing_record(done, 0, message, None));
    }
}
