//! The built-in predicates, one file a topic.
//!
//! To add a built-in, write its function and add a row to the `BUILTINS` table of its file. A new file adds its table
//! to [`TOPICS`]. Then `UPDATE_DOCS=1 cargo test --lib reference` rewrites `docs/predicates.md`.

mod control;
mod database;
mod design;
mod flags;
pub mod help;
mod host;
mod integers;
pub mod io;
mod library_support;
pub mod load;
mod messages;
mod mutable;
mod names;
pub mod options;
mod statistics;
mod system;
mod tables;
mod terms;
mod text;
mod toplevel;
mod types;

use crate::prolog::engine::{Builtin, Dialect, Hooks, Machine};

/// A heading of `docs/predicates.md`, and the tables of the files that belong under it.
pub type Topic = (&'static str, &'static [&'static [Builtin]]);

const TOPICS: &[Topic] = &[
    ("Design rules", &[design::BUILTINS]),
    ("Control", &[control::BUILTINS, tables::BUILTINS]),
    ("Types, unification and arithmetic", &[types::BUILTINS, terms::unification::BUILTINS, integers::BUILTINS]),
    (
        "Terms",
        &[terms::structure::BUILTINS, terms::variables::BUILTINS, terms::order::BUILTINS, library_support::BUILTINS],
    ),
    ("The database", &[database::clauses::BUILTINS, database::declarations::BUILTINS, database::properties::BUILTINS]),
    ("Global variables and attributes", &[mutable::BUILTINS]),
    ("Text", &[text::conversions::BUILTINS, text::pieces::BUILTINS, text::strings::BUILTINS, text::classes::BUILTINS]),
    (
        "Reading and writing terms",
        &[
            io::read::BUILTINS,
            io::write::BUILTINS,
            io::portray::BUILTINS,
            io::format::BUILTINS,
            io::operators::BUILTINS,
        ],
    ),
    ("Streams", &[io::streams::BUILTINS, io::properties::BUILTINS, io::characters::BUILTINS]),
    ("Files", &[io::files::BUILTINS]),
    ("Loading and grammars", &[load::BUILTINS, load::grammar::BUILTINS]),
    (
        "The system",
        &[
            flags::BUILTINS,
            statistics::BUILTINS,
            system::BUILTINS,
            messages::BUILTINS,
            help::BUILTINS,
            names::BUILTINS,
            toplevel::BUILTINS,
        ],
    ),
];

/// Every topic: first those that come from outside this module.
fn all_topics(added: &'static [Topic]) -> impl Iterator<Item = &'static Topic> {
    added.iter().chain(TOPICS)
}

/// A machine with these built-ins and the `added` ones. Its files and queries are in `dialect` unless they name another.
pub fn machine_with(dialect: Dialect, added: &'static [Topic]) -> Machine {
    let mut machine = Machine::new(dialect);
    let host = host::Host::new(&mut machine, added);
    machine.extensions.insert(host);
    machine.hooks =
        Hooks { autoload: load::library::autoload, library_names: load::library::names, warn: Machine::warn };
    for table in all_topics(added).flat_map(|topic| topic.1) {
        machine.register(table);
    }
    machine
}
