//! The built-in predicates, one file a topic.
//!
//! To add a built-in, write its function and add a row to the `BUILTINS` table of its file. A new file adds its table
//! to [`TABLES`].

pub mod constraints;
mod control;
mod database;
mod flags;
pub mod help;
mod host;
mod integers;
pub mod io;
mod library_support;
pub mod load;
mod messages;
mod mutable;
mod options;
mod statistics;
mod system;
mod terms;
mod text;
mod toplevel;
mod types;

use crate::engine::{Builtin, Dialect, Hooks, Machine};

/// The table of each file.
const TABLES: &[&[Builtin]] = &[
    control::BUILTINS,
    types::BUILTINS,
    database::clauses::BUILTINS,
    database::declarations::BUILTINS,
    database::properties::BUILTINS,
    mutable::BUILTINS,
    terms::structure::BUILTINS,
    terms::variables::BUILTINS,
    terms::order::BUILTINS,
    terms::unification::BUILTINS,
    integers::BUILTINS,
    text::conversions::BUILTINS,
    text::pieces::BUILTINS,
    text::strings::BUILTINS,
    text::classes::BUILTINS,
    io::read::BUILTINS,
    io::write::BUILTINS,
    io::portray::BUILTINS,
    io::format::BUILTINS,
    io::operators::BUILTINS,
    io::characters::BUILTINS,
    io::streams::BUILTINS,
    io::properties::BUILTINS,
    io::files::BUILTINS,
    load::BUILTINS,
    load::grammar::BUILTINS,
    flags::BUILTINS,
    statistics::BUILTINS,
    system::BUILTINS,
    messages::BUILTINS,
    help::BUILTINS,
    toplevel::BUILTINS,
    library_support::BUILTINS,
];

/// A machine with every built-in, whose files and queries are in `dialect` unless they name another.
pub fn new_machine(dialect: Dialect) -> Machine {
    let mut machine = Machine::new(dialect);
    let host = host::Host::new(&mut machine);
    machine.extensions.insert(host);
    machine.hooks =
        Hooks { autoload: load::library::autoload, library_names: load::library::names, warn: Machine::warn };
    constraints::Bridge::install(&mut machine);
    for table in TABLES.iter().chain(constraints::TABLES) {
        machine.register(table);
    }
    machine
}
