//! The `puggle` command: arguments, the REPL, and answers as text or JSON.

mod answers;
mod arguments;
mod editor;
mod json;
mod repl;
mod session;
mod solve;
mod terminal;

use std::io::{self, Write};
use std::process::ExitCode;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

use clap::{ArgMatches, CommandFactory, FromArgMatches};

use crate::support::interrupt::{Interrupt, Stop};
use arguments::{Arguments, Command};
use session::Request;

/// How long a step that cannot be interrupted, such as one huge multiplication, may overrun before the process ends.
const GRACE: Duration = Duration::from_secs(2);

/// An exit status. Of those that a run can outlive, the greatest counts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Status(u8);

impl Status {
    const SUCCESS: Self = Self(0);
    const NO_ANSWER: Self = Self(1);
    const ERROR: Self = Self(2);
    const TIMEOUT: Self = Self(3);
    const INTERRUPTED: Self = Self(130);
}

/// Runs the command with the process's arguments.
pub fn main() -> ExitCode {
    let matches = Arguments::command().get_matches();
    let arguments = Arguments::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    let status = match arguments {
        Arguments { command: Some(Command::Solve(arguments)), .. } => {
            let (interrupt, _watchdog) = (Interrupt::default(), arguments.timeout.map(watchdog));
            stop_on_ctrl_c(&interrupt);
            solve::run(&arguments, &interrupt)
        }
        Arguments { completions: Some(_), .. } | Arguments { man_page: true, .. } => {
            describe_command(arguments.completions)
        }
        _ => session::run(&arguments, &requests(&arguments, &matches)),
    };
    ExitCode::from(status.0)
}

/// Prints the completions for a shell, or else the manual page.
fn describe_command(shell: Option<clap_complete::Shell>) -> Status {
    let (mut command, mut text) = (Arguments::command(), Vec::new());
    let rendered = match shell {
        Some(shell) => {
            clap_complete::generate(shell, &mut command, "puggle", &mut text);
            Ok(())
        }
        None => render_manual(command, &mut text),
    };
    match rendered.and_then(|()| io::stdout().write_all(&text)) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => abandon(error, Status::ERROR),
        _ => Status::SUCCESS,
    }
}

/// One page for the command and `solve`.
fn render_manual(mut command: clap::Command, text: &mut Vec<u8>) -> io::Result<()> {
    command.build();
    let page = clap_mangen::Man::new(command.clone());
    page.render_title(text)?;
    page.render_name_section(text)?;
    page.render_synopsis_section(text)?;
    page.render_description_section(text)?;
    page.render_options_section(text)?;
    for subcommand in command.get_subcommands() {
        let (page, mut part) = (clap_mangen::Man::new(subcommand.clone()), Vec::new());
        page.render_synopsis_section(&mut part)?;
        page.render_description_section(&mut part)?;
        page.render_options_section(&mut part)?;
        let nested = String::from_utf8_lossy(&part).replace(".SH ", ".SS ");
        write!(text, ".SH \"PUGGLE {}\"\n{nested}", subcommand.get_name().to_uppercase())?;
    }
    writeln!(
        text,
        ".SH \"EXIT STATUS\"\n{}",
        command.get_after_help().unwrap_or_default().to_string().replace('-', "\\-")
    )
}

/// The queries and goals in the order given.
fn requests<'a>(arguments: &'a Arguments, matches: &ArgMatches) -> Vec<Request<'a>> {
    let places = |option| matches.indices_of(option).into_iter().flatten();
    let queries = places("query").zip(arguments.query.iter().map(|text| Request::Query(text)));
    let mut all: Vec<_> =
        queries.chain(places("goal").zip(arguments.goal.iter().map(|text| Request::Goal(text)))).collect();
    all.sort();
    all.into_iter().map(|(_, request)| request).collect()
}

fn abandon(cause: impl std::fmt::Display, status: Status) -> ! {
    let _ = writeln!(io::stderr(), "error: {cause}");
    std::process::exit(status.0.into())
}

/// Makes Ctrl-C raise the interrupt. If that has gone unheeded for a while, another ends the process.
fn stop_on_ctrl_c(interrupt: &Interrupt) {
    let (interrupt, mut raised_at) = (interrupt.clone(), Instant::now());
    // Without a handler, Ctrl-C still ends the process.
    let _ = ctrlc::set_handler(move || match interrupt.check() {
        Err(_) if raised_at.elapsed() > GRACE => abandon(Stop::Interrupted, Status::INTERRUPTED),
        Err(_) => {}
        Ok(()) => {
            raised_at = Instant::now();
            interrupt.raise(Stop::Interrupted);
        }
    });
}

/// Ends the process if it is still running well past its time limit, unless the result was dropped.
fn watchdog(limit: Duration) -> Sender<()> {
    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || {
        if receiver.recv_timeout(limit + GRACE) == Err(RecvTimeoutError::Timeout) {
            abandon(Stop::Timeout, Status::TIMEOUT);
        }
    });
    sender
}
