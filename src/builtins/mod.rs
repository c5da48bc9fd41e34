//! The built-in predicates, one file a topic.
//!
//! To add a built-in, write its function and add a row to the `BUILTINS` table of its file. A new file adds its table
//! to [`TABLES`].

use crate::engine::{Builtin, Dialect, Machine};

/// The table of each file.
const TABLES: &[&[Builtin]] = &[];

/// A machine with every built-in, whose files and queries are in `dialect` unless they name another.
pub fn new_machine(dialect: Dialect) -> Machine {
    let mut machine = Machine::new(dialect);
    for table in TABLES {
        machine.register(table);
    }
    machine
}
