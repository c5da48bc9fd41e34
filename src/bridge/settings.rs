//! The options of `solve`, `minimize` and `maximize`, and what else their searches share.

use std::time::Duration;

use super::search::room_for_search;
use super::state::Bridge;
use crate::prolog::builtins::options::settings;
use crate::prolog::engine::{Error, Machine};
use crate::prolog::term::Cell;
use crate::solver::{Halt, Monitor, Options, Status};

/// How this machine searches, before any option is read.
pub(super) fn defaults(machine: &mut Machine) -> Options {
    let (monitor, held) = machine.with_solver(|bridge: &mut Bridge, _| (bridge.monitor.clone(), bridge.store.bytes()));
    let (threads, interrupt) = (machine.flags.threads, machine.interrupt.clone());
    Options { threads, interrupt, monitor, memory: room_for_search(machine).saturating_sub(held), ..Options::default() }
}

/// Shows progress on a terminal while a search runs.
pub(super) fn watched<T>(monitor: &Monitor, search: impl FnOnce() -> T) -> T {
    let _progress = monitor.progress();
    search()
}

impl From<Halt> for Error {
    fn from(halt: Halt) -> Self {
        match halt {
            Halt::Stopped(stop) => stop.into(),
            Halt::OutOfMemory => Self::resource("memory").because("the search needs more than --memory-limit allows"),
        }
    }
}

/// Which built-in a list of options belongs to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    Solving,
    Optimising,
}

/// A list of options, read.
pub(super) struct Settings {
    pub options: Options,
    pub time_limit: Option<Duration>,
}

impl Settings {
    pub fn read(machine: &mut Machine, list: Option<&Cell>, purpose: Purpose) -> Result<Self, Error> {
        let (domain, known) = match purpose {
            Purpose::Solving => ("solve_option", "the options are tolerance(W) and status(S)"),
            Purpose::Optimising => (
                "optimize_option",
                "the options are tolerance(W), relax(Eps), time_limit(Seconds), gap(G) and status(S)",
            ),
        };
        let mut read = Self { options: defaults(machine), time_limit: None };
        for setting in settings(machine, list.copied().unwrap_or(Cell::NIL), domain)? {
            let number = |allows_zero: bool, wanted: &'static str| {
                let value = machine.evaluate(setting.value)?.to_f64();
                let is_valid = value.is_finite() && (value > 0.0 || allows_zero && value == 0.0);
                if is_valid { Ok(value) } else { Err(setting.invalid().because(wanted)) }
            };
            match (&*setting.name, purpose) {
                ("tolerance", _) => read.options.tolerance = Some(number(false, "a tolerance is a positive number")?),
                ("relax", Purpose::Optimising) => {
                    read.options.relax = number(true, "expected zero or a positive number")?
                }
                ("time_limit", Purpose::Optimising) => {
                    read.time_limit =
                        Duration::try_from_secs_f64(number(false, "expected a positive number of seconds")?).ok();
                }
                ("status", _) | ("gap", Purpose::Optimising) => {}
                _ => return Err(setting.invalid().because(known)),
            }
        }
        Ok(read)
    }
}

/// Unifies each option of this name with a result.
pub(super) fn report(machine: &mut Machine, list: Option<&Cell>, name: &str, result: Cell) -> Result<bool, Error> {
    let all = settings(machine, list.copied().unwrap_or(Cell::NIL), "solve_option")?;
    Ok(all.into_iter().filter(|setting| &*setting.name == name).all(|setting| machine.unify(setting.value, result)))
}

pub(super) fn report_status(machine: &mut Machine, list: Option<&Cell>, status: Status) -> Result<bool, Error> {
    let name = machine.heap.atom(status.name());
    report(machine, list, "status", name)
}
