//! The `puggle` command: arguments, the REPL, and answers as text or JSON.
//!
//! `arguments` reads the command line. Then `solve` runs a model file, or `program` runs Prolog in a `session`
//! and then the `repl`. Nothing here uses `println!`, which panics on a full disk: a failed write is an error like any
//! other.

mod answers;
mod arguments;
mod editor;
mod json;
mod manual;
mod program;
mod repl;
mod session;
mod solve;
mod status;
mod stopping;
mod terminal;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::{ArgMatches, FromArgMatches};

use crate::support::interrupt::Interrupt;
use arguments::{Arguments, Command};
use status::Status;
use stopping::{stop_on_ctrl_c, watchdog};

/// Runs the command with the process's arguments.
pub fn main() -> ExitCode {
    let status = arguments::matches(std::env::args_os().collect())
        .and_then(|matches| Ok(run(&Arguments::from_arg_matches(&matches)?, &matches)))
        .unwrap_or_else(|usage| show_usage(&usage));
    ExitCode::from(status.0)
}

fn run(arguments: &Arguments, matches: &ArgMatches) -> Status {
    match arguments {
        Arguments { command: Some(Command::Solve(arguments)), .. } => {
            let (interrupt, _watchdog) = (Interrupt::default(), arguments.timeout.map(watchdog));
            stop_on_ctrl_c(&interrupt);
            solve::run(arguments, &interrupt)
        }
        Arguments { completions: Some(_), .. } | Arguments { man_page: true, .. } => {
            manual::describe_command(arguments.completions)
        }
        _ => program::run(arguments, matches),
    }
}

/// Prints the help, the version, or what is wrong with the arguments.
fn show_usage(usage: &clap::Error) -> Status {
    let printed = usage.print().and_then(|()| io::stdout().flush());
    if usage.use_stderr() {
        Status::ERROR
    } else {
        Status::after_writing("standard output", printed.map(|()| Status::SUCCESS))
    }
}
