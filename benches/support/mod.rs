//! Timing Prolog goals in Puggle and in a peer, by the same loop.

use std::io::Write;
use std::process::{Command, Stdio};

/// Repeats a goal until it has taken 0.3 s of processor time, and prints the seconds for one run.
const TIMER: &str = "
bench_time(Goal, Runs) :-
    statistics(runtime, [Start | _]),
    ( between(1, Runs, _), \\+ Goal -> halt(1) ; true ),
    statistics(runtime, [End | _]),
    Millis is End - Start,
    (   Millis >= 300
    ->  Seconds is Millis / 1000.0 / Runs, nl, write(Seconds), nl
    ;   More is Runs * 4, bench_time(Goal, More)
    ).
";

/// A Prolog system, as a command that loads a file and runs a goal.
#[derive(Clone, Copy, Debug)]
#[allow(dead_code, reason = "each benchmark compiles this module, and has its own peers")]
pub enum System {
    Puggle,
    Swi,
    Gnu,
}

impl System {
    /// The seconds that `goal` takes in `program`. None if a peer is not installed.
    pub fn seconds(self, program: &str, goal: &str) -> Option<f64> {
        let mut file = tempfile::Builder::new().suffix(".pl").tempfile().unwrap();
        write!(file, "{program}{TIMER}").unwrap();
        let timed = format!("bench_time(({goal}), 1)");
        let then_halt = format!("{timed}, halt");
        let (binary, options) = match self {
            Self::Puggle => (env!("CARGO_BIN_EXE_puggle"), &["-g", &timed][..]),
            Self::Swi => ("swipl", &["-O", "-q", "-t", "halt", "-g", &timed][..]),
            Self::Gnu => ("gprolog", &["--entry-goal", &then_halt, "--consult-file"][..]),
        };
        let mut command = Command::new(binary);
        command.args(options).arg(file.path());
        let output = command.stdin(Stdio::null()).output().ok()?;
        let (printed, messages) = (String::from_utf8_lossy(&output.stdout), String::from_utf8_lossy(&output.stderr));
        let seconds = printed.lines().last().and_then(|line| line.parse().ok());
        Some(seconds.unwrap_or_else(|| panic!("{goal} did not succeed in {self:?}: {messages}")))
    }
}
