//! `puggle solve`: the solutions or the minimum of a Minibex model.

mod print;

use std::io::{self, Read};
use std::path::Path;
use std::time::{Duration, Instant};

use clap::ValueHint;

use super::Status;
use super::arguments::seconds;
use crate::formats::minibex;
use crate::model::Problem;
use crate::solver::{self, MINIMIZE_TOLERANCE, NoOptimum, Options, SOLVE_TOLERANCE};
use crate::support::interrupt::{Interrupt, Stop};
use crate::support::text;
use crate::support::timer::Timer;
use print::Printer;

/// Models from IBEX's collection expect this, since it is IBEX's default.
const RELAX: f64 = 1e-8;

#[derive(clap::Args)]
#[command(
    after_help = "Exit status: 0 with an answer; 1 when there is no solution; 2 for an error; 3 on timeout; 130 on Ctrl-C."
)]
pub struct Arguments {
    /// The model, in the Minibex language of IBEX; `-` reads standard input
    #[arg(value_name = "MODEL.bch", value_hint = ValueHint::FilePath)]
    model: String,

    /// The width of each answer, relative above 1 [default: 1e-9, or 1e-6 for a minimum]
    #[arg(long, value_name = "W", value_parser = positive)]
    tolerance: Option<f64>,

    /// When minimising, accept equations that are met within EPS [default: 1e-8]
    #[arg(long, value_name = "EPS", value_parser = not_negative)]
    relax: Option<f64>,

    /// Stop after N answers
    #[arg(short = 'n', long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    max_answers: Option<u64>,

    /// Print one JSON object a line
    #[arg(long)]
    json: bool,

    /// Stop with status 3 after this long, and print the answers so far
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,

    /// Search on at most N threads [default: one for each processor]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,

    /// Show where the time went on standard error at the end
    #[arg(long)]
    stats: bool,
}

fn positive(text: &str) -> Result<f64, String> {
    not_negative(text)
        .ok()
        .filter(|&value| value > 0.0)
        .ok_or_else(|| "expected a positive number, such as 1e-6".to_owned())
}

fn not_negative(text: &str) -> Result<f64, String> {
    let value = text.parse::<f64>().ok().filter(|value| value.is_finite() && *value >= 0.0);
    value.ok_or_else(|| "expected zero or a positive number, such as 1e-8".to_owned())
}

/// How a run ended.
enum Ending {
    Exhausted,
    MaxAnswers,
    Stopped(Stop),
    /// With the whole message.
    Failed(String),
}

pub(super) fn run(arguments: &Arguments, interrupt: &Interrupt) -> Status {
    let start = Instant::now();
    let _timer = arguments.timeout.map(|limit| Timer::start(interrupt, limit));
    let threads = arguments.threads.map_or(0, usize::from);
    let options = Options { threads, interrupt: interrupt.clone(), ..Options::new(SOLVE_TOLERANCE) };
    let mut printer = Printer::new(arguments.json, options.monitor.progress());
    let ending = match read(&arguments.model, interrupt) {
        Ok(source) => answer(source, arguments, options.clone(), &mut printer),
        Err(message) => Ok(interrupt.check().map_or_else(Ending::Stopped, |()| Ending::Failed(message))),
    };
    let status = ending.and_then(|ending| printer.close(&ending)).unwrap_or_else(|error| {
        if error.kind() != io::ErrorKind::BrokenPipe {
            print::warn(format_args!("error: cannot write the answers: {error}"));
        }
        Status::ERROR
    });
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

fn read(file: &str, interrupt: &Interrupt) -> Result<Problem, String> {
    let source = if file == "-" {
        let mut bytes = Vec::new();
        io::stdin().read_to_end(&mut bytes).map(|_| text::decode(bytes))
    } else {
        text::read(Path::new(file))
    };
    let source = source.map_err(|error| format!("error: cannot read {file}: {error}"))?;
    minibex::read(file, &source, interrupt).map_err(|error| error.to_string())
}

fn answer(model: Problem, arguments: &Arguments, mut options: Options, printer: &mut Printer) -> io::Result<Ending> {
    printer.declare(&model);
    let Some(objective) = model.objective else {
        if arguments.relax.is_some() {
            print::warn("warning: --relax has no effect, because the model minimises nothing");
        }
        options.tolerance = arguments.tolerance.unwrap_or(SOLVE_TOLERANCE);
        for (answer, count) in solver::solve(&model, &vec![true; model.variables.len()], options).zip(1..) {
            match answer {
                Ok(answer) => printer.answer(&answer.sides, answer.status, None)?,
                Err(stop) => return Ok(Ending::Stopped(stop)),
            }
            if arguments.max_answers == Some(count) {
                return Ok(Ending::MaxAnswers);
            }
        }
        return Ok(Ending::Exhausted);
    };
    options.tolerance = arguments.tolerance.unwrap_or(MINIMIZE_TOLERANCE);
    options.relax = arguments.relax.unwrap_or(RELAX);
    Ok(match solver::minimize(model, objective.expression, &options) {
        Ok(optimum) => {
            if optimum.falls_short(options.tolerance) {
                print::warn("warning: the minimum could not be narrowed to the tolerance");
            }
            printer.answer(&optimum.best.sides, optimum.best.status, Some(optimum.value))?;
            optimum.stopped.map_or(Ending::Exhausted, Ending::Stopped)
        }
        Err(NoOptimum::Infeasible) => Ending::Exhausted,
        Err(reason) => Ending::Failed(format!("error: {reason}")),
    })
}
