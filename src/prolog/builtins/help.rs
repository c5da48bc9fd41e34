//! Help on predicates, from the tables of built-ins and the library's `%!` lines.

use super::flags::{FLAGS, Flag};
use super::load::library::{Documented, FILES, LibraryFile, PEERS};
use super::{Topic, all_topics};
use crate::prolog::engine::{Builtin, Machine, Outcome};
use crate::prolog::term::{Cell, Functor, atoms};

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::det("help", "", "Tells how to get help.", |m, _| m.put(None, INTRODUCTION)),
    Builtin::det("help", "+Predicate", "Describes the predicates with this `Name` or `Name/Arity`.", help),
    Builtin::det("apropos", "+Word", "Lists the predicates whose name or description holds Word.", apropos),
];

const INTRODUCTION: &str = "\
Type a goal and end it with a full stop, such as  X in [0, 4], X*X = 2.
    help(Name).       describes a predicate
    help(flags).      shows the flags, and  help(functions).  those of arithmetic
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
    /// The library to ask for, if the predicate is not there by itself.
    pub needs: Option<&'static str>,
}

fn builtin_entry(builtin: &Builtin) -> Entry {
    let head =
        if builtin.modes.is_empty() { builtin.name.to_owned() } else { format!("{}({})", builtin.name, builtin.modes) };
    Entry { name: builtin.name, arity: builtin.arity(), head, help: builtin.help, needs: None }
}

fn is_public(entry: &Entry) -> bool {
    !entry.name.starts_with('$')
}

fn builtin_entries(tables: &'static [&'static [Builtin]]) -> impl Iterator<Item = Entry> {
    tables.iter().copied().flatten().map(builtin_entry).filter(is_public)
}

fn library_entries(file: &'static LibraryFile) -> impl Iterator<Item = Entry> {
    let needs = PEERS.iter().any(|peer| peer.name == file.name).then_some(file.name);
    let entry = move |Documented { name, arity, head, help }| Entry { name, arity, head: head.to_owned(), help, needs };
    file.documented().map(entry).filter(is_public)
}

/// Every predicate that programs may call, by name and arity.
pub fn predicates(added: &'static [Topic]) -> Vec<Entry> {
    let library = FILES.iter().chain(PEERS).flat_map(library_entries);
    let mut all: Vec<Entry> = all_topics(added).flat_map(|topic| builtin_entries(topic.1)).chain(library).collect();
    all.sort_by_key(|entry| (entry.name, entry.needs, entry.arity));
    all
}

/// Each function of `is/2` as `Name/Arity`, sorted.
fn functions(machine: &Machine) -> Vec<String> {
    let indicator = |functor: Functor| format!("{}/{}", machine.heap.name(functor.name()), functor.arity());
    let mut all: Vec<String> = machine.evaluator.functors().map(indicator).collect();
    all.sort();
    all
}

fn show(machine: &mut Machine, topic: Cell, is_wanted: impl Fn(&Entry) -> bool) -> Outcome {
    let describe = |entry: Entry| {
        let library = entry.needs.map(|name| format!("  in library({name})")).unwrap_or_default();
        format!("{}{library}\n    {}\n", entry.head, entry.help)
    };
    let text: String = predicates(machine.host().added_topics).into_iter().filter(is_wanted).map(describe).collect();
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
    if let ("flags", 0) = (&*name, functor.arity()) {
        let describe = |flag: &Flag| {
            let value = (flag.get)(machine);
            format!("{} = {}\n    {}\n", flag.name, machine.brief(value), flag.help)
        };
        let text: String = FLAGS.iter().map(describe).collect();
        return machine.put(None, &text);
    }
    if let ("functions", 0) = (&*name, functor.arity()) {
        let lines: String = functions(machine).chunks(8).map(|line| line.join("  ") + "\n").collect();
        return machine.put(None, &lines);
    }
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bridge::{TOPICS, new_machine};
    use crate::prolog::engine::Dialect;

    const PREFACE: &str = "\
# Predicates

This page is generated from the tables that `help/1` and `apropos/1` read. After changing one, rewrite the page with
`UPDATE_DOCS=1 cargo test --lib reference`.

A mode says how an argument is used: `+` must be bound, `-` is a result, `?` is either, `@` is left as it is, and `:` is
called. A head that ends in `//` is a grammar rule. A library loads by itself when one of its predicates is called,
unless its section says otherwise.
";

    fn table<const N: usize>(columns: [&str; N], rows: impl Iterator<Item = [String; N]>) -> String {
        let line = |cells: [String; N]| format!("| {} |\n", cells.map(|cell| cell.replace('|', "\\|")).join(" | "));
        [columns, ["---"; N]].map(|cells| cells.map(str::to_owned)).into_iter().chain(rows).map(line).collect()
    }

    fn rows(entries: impl Iterator<Item = Entry>) -> String {
        table(["predicate", "meaning"], entries.map(|entry| [format!("`{}`", entry.head), entry.help.to_owned()]))
    }

    fn reference() -> String {
        let mut sections: Vec<_> =
            all_topics(TOPICS).map(|&(title, tables)| (title.to_owned(), rows(builtin_entries(tables)))).collect();
        let mut machine = new_machine(Dialect::Echidna);
        let flag = |flag: &Flag| {
            let value = (flag.get)(&mut machine);
            [format!("`{}`", flag.name), format!("`{}`", machine.brief(value)), flag.help.to_owned()]
        };
        sections.push(("Flags".to_owned(), table(["flag", "starts as", "meaning"], FLAGS.iter().map(flag))));
        let lines: String = functions(&machine).chunks(8).map(|line| format!("`{}`\n", line.join("` `"))).collect();
        sections.push((
            "Functions".to_owned(),
            format!("`is/2` evaluates these, as ISO and SWI-Prolog define them.\n\n{lines}"),
        ));
        for file in FILES.iter().chain(PEERS) {
            let Some(first) = library_entries(file).next() else { continue };
            let about: Vec<&str> = file.text.lines().map_while(|line| Some(line.strip_prefix("% ")?.trim())).collect();
            let asked = first.needs.map(|name| format!(" It needs `use_module(library({name}))`.")).unwrap_or_default();
            let body = format!("{}{asked}\n\n{}", about.join("\n"), rows(library_entries(file)));
            sections.push((format!("library({})", file.name), body));
        }
        let link = |(title, _): &(String, _)| {
            let anchor = title.to_lowercase().replace(' ', "-").replace(['(', ')', '/', ','], "");
            format!("[{title}](#{anchor})")
        };
        let contents: Vec<String> = sections.iter().map(link).collect();
        let body: String = sections.iter().map(|(title, body)| format!("\n## {title}\n\n{body}")).collect();
        format!("{PREFACE}\n{}\n{body}", contents.join(" ·\n"))
    }

    #[test]
    fn the_reference_page_follows_the_tables() {
        let path = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/predicates.md");
        if std::env::var_os("UPDATE_DOCS").is_some() {
            std::fs::write(path, reference()).unwrap();
        }
        let is_current = std::fs::read_to_string(path).unwrap() == reference();
        assert!(is_current, "docs/predicates.md is out of date: run `UPDATE_DOCS=1 cargo test --lib reference`");
    }
}
