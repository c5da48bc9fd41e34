//! Running an SMT-LIB script: deciding each problem that it poses, and printing its responses.

use std::io;

use super::print::{Ending, Printer};
use crate::formats::smtlib::{Outcome, Reason, Script, Step};
use crate::solver::{Existence, Halt, Options, Persistence, decide};
use crate::support::interrupt::Stop;

/// When time runs out the script goes on, so that every check gets its `unknown`.
pub fn run(mut script: Script<'_>, options: &Options, printer: &mut Printer) -> io::Result<Ending> {
    let (mut ending, mut is_silent) = (Ending::EndOfScript, true);
    loop {
        let step = script.step();
        if options.interrupt.check() == Err(Stop::Interrupted) {
            return Ok(Ending::Halted(Stop::Interrupted.into()));
        }
        match step {
            Err(error) => return Ok(Ending::Failed(error.to_string())),
            Ok(None) => {
                if is_silent {
                    printer.warn("warning: the script asks nothing; end it with (check-sat)");
                }
                return Ok(ending);
            }
            Ok(Some(Step::Respond(text))) => printer.respond(&text)?,
            Ok(Some(Step::Warn(warning, response))) => {
                printer.warn(warning);
                response.map_or(Ok(()), |text| printer.respond(&text))?;
            }
            Ok(Some(Step::Decide(problem))) => {
                let outcome = match problem
                    .map_or(Err(Stop::Timeout.into()), |problem| decide(*problem, options, Persistence::Unlimited))
                {
                    Ok(Existence::Found(answer)) => Outcome::Sat(answer.sides.into_iter().zip(answer.known).collect()),
                    Ok(Existence::Refuted) => Outcome::Unsat,
                    Ok(Existence::Undecided) => Outcome::Unknown(Reason::Incomplete),
                    Err(halt @ Halt::OutOfMemory) => {
                        printer.warn(format_args!("warning: {halt}"));
                        Outcome::Unknown(Reason::Memory)
                    }
                    Err(halt @ Halt::Stopped(stop)) => {
                        ending = Ending::Halted(halt);
                        Outcome::Unknown(if stop == Stop::Timeout { Reason::Timeout } else { Reason::Incomplete })
                    }
                };
                printer.verdict(script.conclude(outcome))?;
            }
        }
        is_silent = false;
    }
}
