//! The answers of `puggle solve`, as text or JSON.

use std::fmt::{self, Write as _};
use std::io::{self, Write};

use crate::cli::json;
use crate::cli::status::Status;
use crate::interval::Interval;
use crate::model::Problem;
use crate::solver;
use crate::support::interrupt::Stop;
use crate::support::progress::Progress;

/// Writes a line on standard error. There is nowhere to report a failure of that.
pub fn warn(message: impl fmt::Display) {
    let _ = writeln!(io::stderr(), "{message}");
}

/// How a run ended.
pub enum Ending {
    Exhausted,
    MaxAnswers,
    Stopped(Stop),
    /// With the whole message.
    Failed(String),
}

struct Column {
    /// As it is printed.
    name: String,
    integer: bool,
}

pub struct Printer {
    json: bool,
    columns: Vec<Column>,
    answers: u64,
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
}

impl From<Interval> for Side {
    fn from(side: Interval) -> Self {
        let (lo, hi) = (decimal(side.lo(), f64::next_down), decimal(side.hi(), f64::next_up));
        Self { lo_open: side.lo_open() || lo.is_none(), hi_open: side.hi_open() || hi.is_none(), lo, hi }
    }
}

impl fmt::Display for Side {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.lo.as_deref().unwrap_or("-inf"), self.hi.as_deref().unwrap_or("inf")) {
            (lo, hi) if lo == hi => out.write_str(lo),
            (lo, hi) => write!(
                out,
                "{}{lo}, {hi}{}",
                if self.lo_open { '(' } else { '[' },
                if self.hi_open { ')' } else { ']' }
            ),
        }
    }
}

impl Printer {
    pub fn new(json: bool, progress: Progress) -> Self {
        Self { json, columns: Vec::new(), answers: 0, progress }
    }

    /// Names the values of each answer. A variable that is called `Status` or `Min` gets a prime.
    pub fn declare(&mut self, model: &Problem) {
        let column = |variable: &crate::model::Variable| {
            let (name, minimises) = (&variable.name, model.objective.is_some());
            let taken = name == "Status" || (minimises && name == "Min");
            Column { name: format!("{name}{}", if taken { "'" } else { "" }), integer: variable.integer }
        };
        self.columns = model.variables.iter().map(column).collect();
        self.columns.push(Column { name: "Min".to_owned(), integer: false });
    }

    pub fn answer(&mut self, sides: &[Interval], status: solver::Status, minimum: Option<Interval>) -> io::Result<()> {
        self.answers += 1;
        let mut text =
            if self.json { "{\"answer\": {".to_owned() } else { format!("Answer {}: {status}\n", self.answers) };
        for (Column { name, integer }, side) in self.columns.iter().zip(sides.iter().copied().chain(minimum)) {
            let side = Side::from(side);
            // Names and numbers hold nothing that JSON escapes, and writing to a string cannot fail.
            let _ = if self.json {
                let (lo, hi) = (side.lo.as_deref().unwrap_or("null"), side.hi.as_deref().unwrap_or("null"));
                let Side { lo_open, hi_open, .. } = side;
                let piece = format_args!(r#"{{"lo": {lo}, "hi": {hi}, "lo_open": {lo_open}, "hi_open": {hi_open}}}"#);
                let whole = if *integer { r#", "integer": true"# } else { "" };
                write!(text, r#""{name}": {{"term": "{side}", "intervals": [{piece}]{whole}}}, "#)
            } else {
                writeln!(text, "  {name} {} {side}", if side.lo.is_some() && side.lo == side.hi { "=" } else { "in" })
            };
        }
        if self.json {
            text += &format!("\"Status\": {{\"term\": \"{status}\"}}}}}}\n");
        }
        self.progress.aside(|| io::stdout().write_all(text.as_bytes()))
    }

    /// Says how the run ended, and gives its exit status.
    pub fn close(&mut self, ending: &Ending) -> io::Result<Status> {
        self.progress.stop();
        let (done, status, message) = match ending {
            Ending::Exhausted if self.answers == 0 => ("exhausted", Status::NO_ANSWER, None),
            Ending::Exhausted => ("exhausted", Status::SUCCESS, None),
            Ending::MaxAnswers => ("max_answers", Status::SUCCESS, None),
            Ending::Stopped(Stop::Timeout) => ("timeout", Status::TIMEOUT, None),
            Ending::Stopped(stop) => ("error", Status::INTERRUPTED, Some(stop.to_string())),
            Ending::Failed(message) => ("error", Status::ERROR, Some(message.clone())),
        };
        match ending {
            Ending::Stopped(stop) => warn(format_args!("warning: {stop}, so the search is incomplete")),
            Ending::Failed(message) => warn(message),
            Ending::Exhausted if !self.json && self.answers == 0 => writeln!(io::stdout(), "No solution.")?,
            Ending::Exhausted | Ending::MaxAnswers => {}
        }
        if self.json {
            let fields = [("done", json::string(done)), ("answers", self.answers.to_string())];
            json::print(json::object(
                fields.into_iter().chain(message.map(|message| ("error", json::string(&message)))),
            ))?;
        }
        io::stdout().flush().map(|()| status)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::domain::Rational;

    #[test]
    fn decimals_lie_outside_their_bounds() {
        for bound in [0.0, 0.1, -0.3, 1.5, 99_999.000_976_562_5, 1e23, 5e-324, 9_007_199_254_740_994.0, 1.0 / 3.0] {
            let read = |text: Option<String>| Rational::parse_decimal(&text.unwrap()).unwrap().cmp_double(bound);
            assert!(
                read(decimal(bound, f64::next_down)).is_le() && read(decimal(bound, f64::next_up)).is_ge(),
                "{bound}"
            );
        }
        assert_eq!(Side::from(Interval::closed(-1.5, f64::MAX)).to_string(), "[-1.5, inf)");
    }
}
