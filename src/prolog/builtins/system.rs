//! The clock, the environment and other programs.

use std::process::Command;
use std::time::Duration;

use ahash::AHashMap;

use super::io::files::file_error;
use super::options::settings;
use crate::prolog::engine::arith::wall_seconds;
use crate::prolog::engine::{Builtin, Error, Machine, Outcome};
use crate::prolog::stream::StreamId;
use crate::prolog::term::Cell;
use crate::support::interrupt::Stop;
use crate::support::timer::Timer;

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::det("get_time", "-Time", "Time is the number of seconds since 1970.", |m, a| { let now = m.heap.float(wall_seconds()); Ok(m.unify(a[0], now)) }),
    Builtin::det("sleep", "+Seconds", "Waits.", sleep),
    Builtin::det("call_with_time_limit", "+Seconds, :Goal", "As once/1, but throws `time_limit_exceeded` when the time has passed.", call_with_time_limit),
    Builtin::det("getenv", "+Name, -Value", "Value is that of the environment variable.", getenv),
    Builtin::det("setenv", "+Name, +Value", "Sets an environment variable for getenv/2 and shell/1.", setenv),
    Builtin::det("shell", "+Command", "Runs a command of the system's shell, and succeeds if it does.", |m, a| shell(m, a[0], Cell::int(0))),
    Builtin::det("shell", "+Command, -Status", "Runs a command of the system's shell, and gives its exit status.", |m, a| shell(m, a[0], a[1])),
    Builtin::det("set_random", "+Option", "`seed(N)` makes the random numbers repeatable, and `seed(random)` does not.", set_random),
];

/// The variables that the program has set. The process's own are shared by its threads, so they stay as they are.
#[derive(Default)]
pub struct Environment(AHashMap<String, String>);

fn duration(machine: &Machine, seconds: Cell) -> Result<Duration, Error> {
    const CENTURY: f64 = 3e9;
    Ok(Duration::try_from_secs_f64(machine.evaluate(seconds)?.to_f64().min(CENTURY)).unwrap_or_default())
}

fn sleep(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let end = std::time::Instant::now() + duration(machine, args[0])?;
    machine.flush(StreamId::OUTPUT)?;
    while let Some(left) = end.checked_duration_since(std::time::Instant::now()) {
        machine.interrupt.check()?;
        std::thread::sleep(left.min(Duration::from_millis(20)));
    }
    Ok(true)
}

fn call_with_time_limit(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let mut timer = Timer::start(&machine.interrupt, duration(machine, args[0])?);
    let outcome = machine.solve_once(args[1], machine.context());
    if !timer.stop() {
        return outcome;
    }
    machine.interrupt.clear();
    match outcome {
        Err(error) if error.stop() == Some(Stop::Timeout) => Err(Error::ball(machine.heap.atom("time_limit_exceeded"))),
        outcome => outcome,
    }
}

fn getenv(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let name = machine.text(args[0])?;
    let value = machine.host().environment.0.get(&*name).cloned().or_else(|| std::env::var(&*name).ok());
    value.map_or(Ok(false), |value| machine.unify_string(args[1], &value))
}

fn setenv(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let (name, value) = (machine.text(args[0])?, machine.text(args[1])?);
    machine.host().environment.0.insert(name.to_string(), value.to_string());
    Ok(true)
}

fn shell(machine: &mut Machine, command: Cell, status: Cell) -> Outcome {
    let text = machine.text(command)?;
    machine.flush(StreamId::OUTPUT)?;
    let (program, flag) = if cfg!(windows) { ("cmd", "/C") } else { ("sh", "-c") };
    let ended = Command::new(program).args([flag, &text]).envs(&machine.host().environment.0).status();
    let ended = ended.map_err(|error| file_error("execute", "command", command, &error))?;
    Ok(machine.unify(status, Cell::int(ended.code().unwrap_or(-1).into())))
}

fn set_random(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let options = machine.heap.list([args[0]]);
    for setting in settings(machine, options, "random_option")? {
        machine.evaluator.ambient.seed(match machine.expect_int(setting.value) {
            _ if &*setting.name != "seed" => return Err(setting.invalid()),
            Ok(seed) => seed as u64,
            Err(_) => setting.word(machine, |word| (word == "random").then(|| fastrand::u64(..)))?,
        });
    }
    Ok(true)
}
