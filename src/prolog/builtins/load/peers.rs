//! The libraries that stand in for other systems' constraint libraries.
//!
//! They reuse names that Puggle has itself, so none is autoloaded, and nothing of theirs passes from `user` to other
//! modules. A line `%? name/arity ...` in one lists predicates of the original that it lacks.

use super::file::Author;
use super::library::{LibraryFile, PEERS};
use crate::prolog::builtins::host::Host;
use crate::prolog::engine::{Dialect, Machine};
use crate::prolog::syntax::{Operator, Operators};
use crate::prolog::term::Functor;

/// The file that asks for one of these libraries was written for another system.
pub fn adopt_dialect(machine: &mut Machine) {
    if let Some(load) = machine.host().loader.active.last_mut().filter(|load| !load.checks.dialect_is_named) {
        load.name_dialect(Dialect::Prolog);
    }
}

/// The operators of `user` as a new module starts with them: without those that libraries gave it.
pub fn inherited_operators(host: &Host, user: &Operators) -> Operators {
    let mut table = user.clone();
    let libraries = host.loader.files.iter().filter(|file| file.author == Author::Library);
    for &(name, operator) in libraries.flat_map(|file| &file.exported_operators) {
        let fixity = operator.specifier.fixity();
        if user.get(name, fixity) == Some(operator) {
            let own = host.notation.pristine.get(name, fixity).filter(|_| user.has_reals());
            table.define(name, own.unwrap_or(Operator { priority: 0, ..operator }));
        }
    }
    table
}

/// What to say of an unknown procedure that one of these libraries has, or lacks.
pub fn advice(machine: &Machine, unknown: Functor) -> Option<String> {
    let (name, arity) = (machine.heap.name(unknown.name()), unknown.arity());
    let (indicator, loader) = (format!("{name}/{arity}"), &machine.extensions.get::<Host>().loader);
    let lacks = |file: &&LibraryFile| {
        let library = format!("library({})", file.name);
        let mut missing = file.text.lines().filter_map(|line| line.strip_prefix("%? ")).flat_map(str::split_whitespace);
        loader.files.iter().any(|known| machine.heap.name(known.name) == library) && missing.any(|one| one == indicator)
    };
    if let Some(file) = PEERS.iter().find(lacks) {
        return Some(format!("Puggle's library({}) lacks it; docs/migrating.md lists what differs", file.name));
    }
    let file = PEERS.iter().find(|file| file.documented().any(|entry| (entry.name, entry.arity) == (name, arity)))?;
    Some(format!("it comes with  :- use_module(library({})).", file.name))
}
