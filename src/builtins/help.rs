//! Help on predicates, from the tables of built-ins and the library's `%!` lines.

use super::load::library::FILES;
use crate::engine::{Builtin, Machine, Outcome};
use crate::term::{Cell, atoms};

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::det("help", "", "Tells how to get help.", |m, _| m.put(None, INTRODUCTION)),
    Builtin::det("help", "+Predicate", "Describes the predicates with this `Name` or `Name/Arity`.", help),
    Builtin::det("apropos", "+Word", "Lists the predicates whose name or description holds Word.", apropos),
];

const INTRODUCTION: &str = "\
Type a goal and end it with a full stop, such as  X in [0, 4], X*X = 2.
    help(Name).       describes a predicate
    apropos(Word).    searches the descriptions
    [file].           loads file.pl, and  make.  loads it again when it has changed
    halt.             leaves, as Ctrl-D does
After an answer, `;` asks for another. Tab completes names, and Ctrl-C stops a query.
";

/// What is known of one predicate.
pub struct Entry {
    pub name: &'static str,
    pub arity: usize,
    /// The head with its modes.
    pub head: String,
    pub help: &'static str,
}

fn builtin_entry(builtin: &Builtin) -> Entry {
    let head =
        if builtin.modes.is_empty() { builtin.name.to_owned() } else { format!("{}({})", builtin.name, builtin.modes) };
    Entry { name: builtin.name, arity: builtin.arity(), head, help: builtin.help }
}

/// Every predicate that programs may call, by name and arity.
pub fn entries(machine: &Machine) -> Vec<Entry> {
    let library = FILES.iter().flat_map(|file| file.documented());
    let library =
        library.map(|line| Entry { name: line.name, arity: line.arity, head: line.head.to_owned(), help: line.help });
    let mut all: Vec<Entry> = machine.builtins().into_iter().map(builtin_entry).chain(library).collect();
    all.retain(|entry| !entry.name.starts_with('$'));
    all.sort_by_key(|entry| (entry.name, entry.arity));
    all
}

/// The same, with no machine at hand.
pub fn predicates() -> Vec<Entry> {
    entries(&super::new_machine(crate::engine::Dialect::Echidna))
}

fn show(machine: &mut Machine, topic: Cell, is_wanted: impl Fn(&Entry) -> bool) -> Outcome {
    let found = entries(machine).into_iter().filter(is_wanted);
    let text: String = found.map(|entry| format!("{}\n    {}\n", entry.head, entry.help)).collect();
    if text.is_empty() {
        return machine.put(
            None,
            &format!("Nothing is known of {}. apropos(Word) searches the descriptions.\n", machine.brief(topic)),
        );
    }
    machine.put(None, &text)
}

fn help(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let is_indicator =
        [atoms::SLASH, atoms::DOUBLE_SLASH].iter().any(|&slash| machine.heap.unpack::<2>(args[0], slash).is_some());
    let functor = if is_indicator { machine.expect_indicator(args[0])? } else { machine.expect_callable(args[0])? };
    let name = machine.heap.atoms.shared_name(functor.name());
    // The forms with fewer arguments come too, since a description may build on theirs.
    let most = if args[0].is_atom() { usize::MAX } else { functor.arity() };
    show(machine, args[0], |entry| entry.name == &*name && entry.arity <= most)
}

fn apropos(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let word = machine.text(args[0])?.to_lowercase();
    show(machine, args[0], |entry| {
        entry.name.to_lowercase().contains(&word) || entry.help.to_lowercase().contains(&word)
    })
}
