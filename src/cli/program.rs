//! One run of a Prolog program: its files, then queries and goals, then the REPL.

use std::io::{self, IsTerminal};
use std::time::Instant;

use clap::ArgMatches;

use super::arguments::Arguments;
use super::repl;
use super::session::{Request, Session};
use super::status::{Exit, Status};
use super::stopping::{stop_on_ctrl_c, watchdog};
use crate::support::timer::Timer;

pub fn run(arguments: &Arguments, matches: &ArgMatches) -> Status {
    let started = Instant::now();
    let mut session = Session::new(arguments);
    stop_on_ctrl_c(&session.machine.interrupt);
    let outcome = converse(&mut session, arguments, &requests(arguments, matches));
    let flushed = session.flush_all();
    if arguments.stats {
        session.show_statistics(started);
    }
    let status = flushed.and(outcome).map_or_else(|Exit(status)| status, |()| session.status);
    // The process is about to end, and freeing a large program clause by clause would only delay that.
    std::mem::forget(session);
    status
}

fn converse(session: &mut Session, arguments: &Arguments, requests: &[Request]) -> Result<(), Exit> {
    let limit = arguments.timeout.map(|limit| (Timer::start(&session.machine.interrupt, limit), watchdog(limit)));
    if session.serve_all(arguments, requests)? && !arguments.interactive {
        return Ok(());
    }
    if io::stdin().is_terminal() {
        drop(limit);
        session.status = Status::SUCCESS;
        return repl::on_terminal(session, arguments.timeout);
    }
    repl::on_pipe(session)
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
