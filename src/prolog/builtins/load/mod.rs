//! Loading programs.
//!
//! A file is read clause by clause: `file.rs` finds it and tracks what it defined, `clauses.rs` expands and acts on
//! each term, and `warnings.rs` looks for likely mistakes. The library in `lib/` is embedded, and `library.rs` loads a
//! file of it when a program first calls one of its predicates.

mod clauses;
mod conditional;
mod file;
pub mod grammar;
pub mod library;
mod modules;
pub mod peers;
mod warnings;

use std::path::PathBuf;
use std::rc::Rc;

use file::{Load, Reload, SourceFile};
pub use file::{consult_file, consult_text};

use crate::prolog::engine::{Builtin, Context, Dialect, Error, Machine, Outcome, Start, Stored};
use crate::prolog::syntax::Clause;
use crate::prolog::term::{Atom, Cell, atoms};

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::det("consult", "+Files", "Loads a file or a list of files, replacing what they defined before. `.pl` may be left out, and `user` is standard input.", |m, a| load(m, a[0], None, Reload::Always)),
    Builtin::det(".", "+File, +Files", "`[File, ...]` as a goal consults the files.", |m, a| { let list = m.heap.cons(a[0], a[1]); load(m, list, None, Reload::Always) }),
    Builtin::det("ensure_loaded", "+Files", "Loads the files that are not loaded yet.", |m, a| load(m, a[0], None, Reload::Never)),
    Builtin::det("use_module", "+Files", "Loads each file or `library(Name)` once, and imports what it exports.", |m, a| load(m, a[0], None, Reload::Never)),
    Builtin::det("use_module", "+File, +Imports", "The same for a list of `Name/Arity` and `op/3` terms, or `except(List)`.", |m, a| load(m, a[0], Some(a[1]), Reload::Never)),
    Builtin::det("load_files", "+Files, +Options", "As consult/1. Options are ignored.", |m, a| load(m, a[0], None, Reload::Always)),
    Builtin::det("exists_source", "+File", "File or `library(Name)` can be loaded.", |m, a| modules::exists(m, a[0])),
    Builtin::det("make", "", "Loads again each file that has changed.", |m, _| file::reload_changed(m).map(|()| true)),
    Builtin::det("initialization", ":Goal", "Runs Goal when the file has been loaded.", initialization),
    Builtin::det("initialization", ":Goal, +When", "When is `now`, `after_load`, or `main` to run Goal as the program and then halt.", initialization),
    Builtin::det("expects_dialect", "+Dialect", "Reads the rest of the file as `prolog` or as `echidna`.", expects_dialect),
    Builtin::det("style_check", "+Change", "`-singleton` or `-discontiguous` turns a warning off for the rest of the file, and `+` turns it on.", style_check),
    Builtin::nondet("prolog_load_context", "?Key, ?Value", "Gives the `module`, `file`, `source`, `directory`, `stream` or `dialect` being loaded.", load_context),
    Builtin::nondet("source_file", "?File", "File has been loaded.", source_file),
];

/// Answers a `?-` query of a file, given as a goal and as text.
pub type QueryHandler = fn(&mut Machine, &Clause, &str, Context) -> Result<(), Error>;

/// What has been loaded, and what is being loaded.
#[derive(Default)]
pub struct Loader {
    files: Vec<SourceFile>,
    /// Innermost last.
    active: Vec<Load>,
    /// The goal of `initialization(Goal, main)`.
    pub main: Option<Stored>,
    /// How many errors loading has reported.
    pub errors: usize,
    /// When set, the messages of those errors collect here and are not shown.
    pub collected: Option<Vec<String>>,
    /// Without one, a query runs like a directive.
    pub on_query: Option<QueryHandler>,
}

impl Loader {
    /// The clause that is being loaded, if any.
    pub fn source(&self) -> Option<crate::prolog::engine::Source> {
        self.active.last().map(|load| load.source())
    }

    fn folder(&self) -> Option<PathBuf> {
        Some(self.active.last()?.reading.last()?.path.as_ref()?.parent()?.to_owned())
    }
}

/// Loads one file or a list of them, and imports from those that are modules.
fn load(machine: &mut Machine, files: Cell, imports: Option<Cell>, reload: Reload) -> Outcome {
    let (files, context) = machine.strip_module(files, machine.context());
    let is_list = files == Cell::NIL || machine.heap.items(files).next().is_some_and(|first| !first.is_number());
    for file in if is_list { machine.expect_list(files)? } else { vec![files] } {
        modules::load_and_import(machine, file, context.module(), imports, reload)?;
    }
    Ok(true)
}

fn initialization(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let context = machine.context();
    let when: Rc<str> = args.get(1).map_or(Ok("after_load".into()), |&when| machine.atomic_text(when))?;
    machine.expect_callable(args[0])?;
    let goal = machine.qualify(args[0], context);
    let stored = machine.store(goal);
    // Only the loader holds the goal, where the collector does not look.
    stored.record().each_atom(|atom| machine.heap.atoms.pin(atom));
    let loader = &mut machine.host().loader;
    match (&*when, loader.active.last_mut()) {
        ("main", _) => loader.main = Some(stored),
        ("after_load", Some(load)) => load.defer(stored),
        ("after_load" | "now", _) => return machine.solve_once(goal, context),
        _ => return Err(Error::domain("initialization_type", args[1])),
    }
    Ok(true)
}

fn expects_dialect(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let dialect = match machine.heap.name(machine.expect_atom(args[0])?) {
        "echidna" => Dialect::Echidna,
        "prolog" | "iso" | "swi" | "sicstus" | "sicstus4" | "yap" | "gnu" => Dialect::Prolog,
        _ => return Err(Error::domain("dialect", args[0]).because("the dialects are echidna and prolog")),
    };
    match machine.host().loader.active.last_mut() {
        Some(load) => load.name_dialect(dialect),
        None => machine.flags.dialect = dialect,
    }
    Ok(true)
}

fn style_check(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let signed = |sign: Atom| machine.heap.unpack(args[0], sign).map(|[name]| (name, sign == atoms::PLUS));
    let (name, on) =
        signed(atoms::PLUS).or(signed(atoms::MINUS)).ok_or_else(|| Error::expected("style_change", args[0]))?;
    let name = machine.atomic_text(name)?;
    match (&*name, machine.host().loader.active.last_mut()) {
        ("singleton", Some(load)) => load.checks.singletons = on,
        ("discontiguous", Some(load)) => load.checks.scattered = on,
        _ => {}
    }
    Ok(true)
}

fn load_context(machine: &mut Machine, args: &[Cell]) -> Result<Start, Error> {
    let loader = &machine.host().loader;
    let Some((load, [outer, ..], [.., inner])) =
        loader.active.last().map(|load| (load, &load.reading[..], &load.reading[..]))
    else {
        return Ok(Start::Decided(false));
    };
    let (context, stream) = (load.context, inner.stream);
    let paths = [("source", outer.path.clone()), ("file", inner.path.clone()), ("directory", loader.folder())];
    let dialect = if context.dialect() == Dialect::Prolog { "prolog" } else { "echidna" };
    let mut values = vec![
        ("module", machine.module_name(context.module()).into()),
        ("stream", machine.stream_term(stream)),
        ("dialect", machine.heap.atom(dialect)),
    ];
    values.extend(paths.into_iter().filter_map(|(key, path)| Some((key, machine.heap.atom(&path?.to_string_lossy())))));
    let heap = &mut machine.heap;
    let row = |(key, value)| {
        let key = heap.atom(key);
        heap.cons(key, value)
    };
    let rows: Vec<Cell> = values.into_iter().map(row).collect();
    Ok(Start::Member(heap.cons(args[0], args[1]), heap.list(rows)))
}

fn source_file(machine: &mut Machine, args: &[Cell]) -> Result<Start, Error> {
    let paths: Vec<PathBuf> = machine.host().loader.files.iter().filter_map(|file| file.path.clone()).collect();
    let names: Vec<Cell> = paths.iter().map(|path| machine.heap.atom(&path.to_string_lossy())).collect();
    Ok(Start::Member(args[0], machine.heap.list(names)))
}
