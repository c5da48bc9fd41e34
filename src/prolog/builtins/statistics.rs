//! What the machine has used so far.

use std::time::Instant;

use crate::prolog::engine::arith::cpu_seconds;
use crate::prolog::engine::{Builtin, Collections, Error, Machine, Outcome};
use crate::prolog::term::Cell;

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::det("statistics", "+Key, -Value", "Key is `cputime` in seconds; `runtime` or `walltime` as `[Total, SinceLast]` in milliseconds; `inferences`, `memory`, `atoms`, `garbage_collection`, `revisions`, `splits` or `backtracks`.", statistics),
    Builtin::det("garbage_collect", "", "Collects terms, constraints, atoms and code at the next call.", |m, _| { m.request_collection(); Ok(true) }),
    Builtin::det("garbage_collect_atoms", "", "The same as garbage_collect/0.", |m, _| { m.request_collection(); Ok(true) }),
];

/// When the machine was made, and the latest reading of each clock that tells the time since.
pub struct Clocks {
    started: Instant,
    readings: [i64; 3],
}

impl Default for Clocks {
    fn default() -> Self {
        Self { started: Instant::now(), readings: [0; 3] }
    }
}

fn lap(machine: &mut Machine, clock: usize, now: f64) -> Cell {
    let now = now as i64;
    let before = std::mem::replace(&mut machine.host().clocks.readings[clock], now);
    machine.heap.list([now, now - before].map(Cell::int))
}

fn statistics(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let key = machine.heap.atoms.shared_name(machine.expect_atom(args[0])?);
    let (elapsed, used) = (machine.host().clocks.started.elapsed().as_secs_f64(), machine.memory_used());
    let value = match &*key {
        "cputime" | "process_cputime" => machine.heap.float(cpu_seconds()),
        "runtime" => lap(machine, 0, 1e3 * cpu_seconds()),
        "walltime" => lap(machine, 1, 1e3 * elapsed),
        "real_time" => lap(machine, 2, elapsed),
        "inferences" => machine.heap.integer(machine.inferences() as i64),
        "memory" | "core" | "program" | "global_stack" | "local_stack" => {
            machine.heap.list([used, machine.flags.memory_limit.saturating_sub(used)].map(Cell::count))
        }
        "stack" => Cell::count(used),
        "globalused" => Cell::count(size_of_val(&*machine.heap.cells)),
        "garbage_collection" => {
            let Collections { count, bytes_freed, time } = machine.collections();
            machine.heap.list([count, bytes_freed, time.as_millis() as usize].map(Cell::count))
        }
        "atoms" => Cell::count(machine.heap.atoms.count()),
        key => {
            let count = machine.solver_statistic(key).ok_or_else(|| Error::domain("statistics_key", args[0]))?;
            machine.heap.integer(count as i64)
        }
    };
    Ok(machine.unify(args[1], value))
}
