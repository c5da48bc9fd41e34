//! `puggle solve`: the solutions or the minimum of a model, or the responses to a script.

mod print;
mod script;

use std::io;
use std::path::Path;
use std::time::Instant;

use super::arguments::SolveArguments;
use super::status::Status;
use crate::formats::smtlib::Script;
use crate::formats::{Contents, Format};
use crate::model::Problem;
use crate::prolog::engine::DEFAULT_MEMORY_LIMIT;
use crate::solver::{self, NoOptimum, Options};
use crate::support::interrupt::Interrupt;
use crate::support::text;
use crate::support::timer::Timer;
use print::{Ending, Printer};

/// Models from IBEX's collection expect this, since it is IBEX's default.
const RELAX: f64 = 1e-8;

pub(super) fn run(arguments: &SolveArguments, interrupt: &Interrupt) -> Status {
    let start = Instant::now();
    let _timer = arguments.timeout.map(|limit| Timer::start(interrupt, limit));
    let threads = arguments.threads.map_or(0, usize::from);
    let memory = arguments.memory_limit.unwrap_or(DEFAULT_MEMORY_LIMIT);
    let options =
        Options { threads, interrupt: interrupt.clone(), memory, tolerance: arguments.tolerance, ..Options::default() };
    let mut printer = Printer::new(arguments.json, options.monitor.progress());
    let ending = match read(arguments, interrupt) {
        Ok(Contents::Model(model)) => answer(*model, arguments, options.clone(), &mut printer),
        Ok(Contents::Script(source)) => {
            if arguments.relax.or(arguments.tolerance).is_some() || arguments.max_answers.is_some() {
                print::warn("warning: --relax, --tolerance and -n have no effect on a script");
            }
            let options = Options { tolerance: None, ..options.clone() };
            script::run(Script::new(&arguments.model, &source, interrupt), &options, &mut printer)
        }
        Err(message) => {
            Ok(interrupt.check().map_or_else(|stop| Ending::Halted(stop.into()), |()| Ending::Failed(message)))
        }
    };
    let status = Status::after_writing("the answers", ending.and_then(|ending| printer.close(&ending)));
    if arguments.stats {
        print::warn(format_args!(
            "{}\n{:<31} {:>10.4} s",
            options.monitor.stats(),
            "elapsed",
            start.elapsed().as_secs_f64()
        ));
    }
    status
}

fn read(arguments: &SolveArguments, interrupt: &Interrupt) -> Result<Contents, String> {
    let (file, path) = (&arguments.model, Path::new(&arguments.model));
    let bytes = if file == "-" { text::read_to_end(io::stdin(), 0) } else { text::read_bytes(path) };
    let bytes = bytes.map_err(|error| format!("error: cannot read {file}: {error}"))?;
    let format = arguments.format.unwrap_or_else(|| Format::of(path));
    (format.read)(file, bytes, interrupt).map_err(|error| error.to_string())
}

fn answer(
    model: Problem,
    arguments: &SolveArguments,
    mut options: Options,
    printer: &mut Printer,
) -> io::Result<Ending> {
    printer.declare(&model);
    if model.objective.is_none() {
        if arguments.relax.is_some() {
            print::warn("warning: --relax has no effect, because the model minimises nothing");
        }
        for (answer, count) in solver::solve(&model, &vec![true; model.variables.len()], options).zip(1..) {
            match answer {
                Ok(answer) => printer.answer(&answer, None)?,
                Err(halt) => return Ok(Ending::Halted(halt)),
            }
            if arguments.max_answers == Some(count) {
                return Ok(Ending::MaxAnswers);
            }
        }
        return Ok(Ending::Exhausted);
    }
    options.relax = arguments.relax.unwrap_or(RELAX);
    Ok(match solver::optimize(model, &options) {
        Ok(optimum) => {
            if optimum.falls_short(&options) {
                print::warn("warning: the minimum could not be narrowed to the tolerance");
            }
            printer.answer(&optimum.best, Some(&optimum))?;
            optimum.stopped.map_or(Ending::Exhausted, Ending::Halted)
        }
        Err(NoOptimum::Infeasible) => Ending::Exhausted,
        Err(reason) => Ending::Failed(format!("error: {reason}")),
    })
}
