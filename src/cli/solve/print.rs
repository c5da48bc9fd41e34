//! The answers of `puggle solve`, as text or JSON.

use std::fmt;
use std::io::{self, Write};

use crate::cli::json;
use crate::cli::status::Status;
use crate::domain::{MAX_DENOMINATOR_BITS, Rational};
use crate::interval::Interval;
use crate::model::{Problem, Sense};
use crate::solver::{Answer, Halt, Optimum};
use crate::support::interrupt::Stop;
use crate::support::progress::Progress;

/// An exact value with more decimal places than this is printed as a fraction.
const MAX_PLACES: usize = 30;

/// Writes a line on standard error. There is nowhere to report a failure of that.
pub fn warn(message: impl fmt::Display) {
    let _ = writeln!(io::stderr(), "{message}");
}

/// How a run ended.
pub enum Ending {
    Exhausted,
    MaxAnswers,
    EndOfScript,
    Halted(Halt),
    /// With the whole message.
    Failed(String),
}

struct Column {
    /// As it is printed. It is empty for a variable that the reader added.
    name: String,
    integer: bool,
}

pub struct Printer {
    json: bool,
    columns: Vec<Column>,
    answers: u64,
    /// The JSON of the best point of an optimisation that was stopped.
    best: Option<String>,
    progress: Progress,
}

/// A decimal at or beyond a bound, where `outward` steps beyond it.
fn decimal(bound: f64, outward: fn(f64) -> f64) -> Option<String> {
    // The shortest decimal of a double is within half a step of it, and that of a short binary fraction is exact.
    let is_short =
        (bound.fract() == 0.0 && bound.abs() < 9e15) || ((bound * 1024.0).fract() == 0.0 && bound.abs() < 1e5);
    let shown = if is_short { bound } else { outward(bound) };
    shown.is_finite().then(|| if is_short { format!("{shown}") } else { format!("{shown:?}") })
}

/// A side of a box as text.
struct Side {
    lo: Option<String>,
    hi: Option<String>,
    lo_open: bool,
    hi_open: bool,
    /// The one value that it stands for, if it is a point.
    value: Option<String>,
}

impl Side {
    fn new(side: Interval, known: Option<&Rational>) -> Self {
        let known = known.filter(|value| value.denominator_bits() <= MAX_DENOMINATOR_BITS);
        if let Some(digits) = known.and_then(|value| value.to_decimal(MAX_PLACES)) {
            let text = Some(digits);
            return Self { lo: text.clone(), hi: text.clone(), lo_open: false, hi_open: false, value: text };
        }
        let (lo, hi) = (decimal(side.lo(), f64::next_down), decimal(side.hi(), f64::next_up));
        let fraction = known.map(Rational::parts).map(|parts| format!("{}r{}", parts.0, parts.1));
        let value = fraction.or_else(|| lo.clone().filter(|_| lo == hi));
        Self { lo_open: side.lo_open() || lo.is_none(), hi_open: side.hi_open() || hi.is_none(), lo, hi, value }
    }

    fn json(&self, is_integer: bool) -> String {
        let bound = |text: &Option<String>| text.clone().unwrap_or_else(|| "null".to_owned());
        let piece = json::object([
            ("lo", bound(&self.lo)),
            ("hi", bound(&self.hi)),
            ("lo_open", self.lo_open.to_string()),
            ("hi_open", self.hi_open.to_string()),
        ]);
        let fields = [("term", json::string(&self.to_string())), ("intervals", json::array([piece]))];
        json::object(fields.into_iter().chain(is_integer.then(|| ("integer", true.to_string()))))
    }
}

impl fmt::Display for Side {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(value) = &self.value {
            return out.write_str(value);
        }
        let (lo, hi) = (self.lo.as_deref().unwrap_or("-inf"), self.hi.as_deref().unwrap_or("inf"));
        write!(out, "{}{lo}, {hi}{}", if self.lo_open { '(' } else { '[' }, if self.hi_open { ')' } else { ']' })
    }
}

impl Printer {
    pub fn new(json: bool, progress: Progress) -> Self {
        Self { json, columns: Vec::new(), answers: 0, best: None, progress }
    }

    /// Names the values of each answer. A variable that is called `Status`, or like the optimum, gets a prime.
    pub fn declare(&mut self, model: &Problem) {
        let optimum = model.objective.map(|objective| if objective.sense == Sense::Minimize { "Min" } else { "Max" });
        let column = |variable: &crate::model::Variable| {
            let name = &variable.name;
            let taken = name == "Status" || optimum == Some(name);
            Column { name: format!("{name}{}", if taken { "'" } else { "" }), integer: variable.integer }
        };
        self.columns = model.variables.iter().map(column).collect();
        self.columns.extend(optimum.map(|name| Column { name: name.to_owned(), integer: false }));
    }

    pub fn answer(&mut self, answer: &Answer, optimum: Option<&Optimum>) -> io::Result<()> {
        self.answers += 1;
        let sides = answer.sides.iter().zip(&answer.known).chain(optimum.map(|own| (&own.value, &own.exact)));
        let values = self.columns.iter().zip(sides.map(|(&side, known)| Side::new(side, known.as_ref())));
        let values = values.filter(|(column, _)| !column.name.is_empty());
        let text = if self.json {
            let status = ("Status", json::object([("term", json::string(answer.status().name()))]));
            let values = values.map(|(column, side)| (column.name.as_str(), side.json(column.integer)));
            let bindings = json::object(values.chain([status]));
            self.best = optimum.and_then(|optimum| optimum.stopped).map(|_| bindings.clone());
            json::object([("answer", bindings)]) + "\n"
        } else {
            let line = |(Column { name, .. }, side): (&Column, Side)| {
                format!("  {name} {} {side}\n", if side.value.is_some() { "=" } else { "in" })
            };
            format!("Answer {}: {}\n{}", self.answers, answer.status(), values.map(line).collect::<String>())
        };
        self.progress.aside(|| io::stdout().write_all(text.as_bytes()))
    }

    /// Prints a response of a script, which may have several lines.
    pub fn respond(&self, text: &str) -> io::Result<()> {
        let text = format!("{text}\n");
        let text = if self.json { json::object([("output", json::string(&text))]) + "\n" } else { text };
        self.progress.aside(|| io::stdout().write_all(text.as_bytes()))
    }

    /// Prints the response to a `check-sat`, which counts as an answer.
    pub fn verdict(&mut self, verdict: &str) -> io::Result<()> {
        self.answers += 1;
        if !self.json {
            return self.respond(verdict);
        }
        let status = json::object([("Status", json::object([("term", json::string(verdict))]))]);
        self.progress.aside(|| json::print(json::object([("answer", status)])))
    }

    /// Writes a line on standard error while a search may be showing its progress.
    pub fn warn(&self, message: impl fmt::Display) {
        self.progress.aside(|| warn(message));
    }

    /// Says how the run ended, and gives its exit status.
    pub fn close(&mut self, ending: &Ending) -> io::Result<Status> {
        self.progress.stop();
        let (done, status, message) = match ending {
            Ending::Exhausted if self.answers == 0 => ("exhausted", Status::NO_ANSWER, None),
            Ending::Exhausted | Ending::EndOfScript => ("exhausted", Status::SUCCESS, None),
            Ending::MaxAnswers => ("max_answers", Status::SUCCESS, None),
            Ending::Halted(Halt::Stopped(Stop::Timeout)) => ("timeout", Status::TIMEOUT, None),
            Ending::Halted(Halt::Stopped(stop)) => ("error", Status::INTERRUPTED, Some(stop.to_string())),
            Ending::Halted(halt @ Halt::OutOfMemory) => ("error", Status::ERROR, Some(halt.to_string())),
            Ending::Failed(message) => ("error", Status::ERROR, Some(message.clone())),
        };
        match ending {
            Ending::Halted(halt @ Halt::OutOfMemory) => warn(format_args!("error: {halt}, so it is incomplete")),
            Ending::Halted(stop) => warn(format_args!("warning: {stop}, so the search is incomplete")),
            Ending::Failed(message) => warn(message),
            Ending::Exhausted if !self.json && self.answers == 0 => writeln!(io::stdout(), "No solution.")?,
            Ending::Exhausted | Ending::MaxAnswers | Ending::EndOfScript => {}
        }
        if self.json {
            let fields = [("done", json::string(done)), ("answers", self.answers.to_string())];
            json::print(json::object(
                fields
                    .into_iter()
                    .chain(message.map(|message| ("error", json::string(&message))))
                    .chain(self.best.take().map(|best| ("best", best))),
            ))?;
        }
        io::stdout().flush().map(|()| status)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decimals_lie_outside_their_bounds() {
        for bound in [0.0, 0.1, -0.3, 1.5, 99_999.000_976_562_5, 1e23, 5e-324, 9_007_199_254_740_994.0, 1.0 / 3.0] {
            let read = |text: Option<String>| Rational::parse_decimal(&text.unwrap()).unwrap().cmp_double(bound);
            assert!(
                read(decimal(bound, f64::next_down)).is_le() && read(decimal(bound, f64::next_up)).is_ge(),
                "{bound}"
            );
        }
        assert_eq!(Side::new(Interval::closed(-1.5, f64::MAX), None).to_string(), "[-1.5, inf)");
    }
}
