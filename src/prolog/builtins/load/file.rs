//! Finding a source file, reading it, and replacing what it defined before.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

use ahash::AHashSet;

use super::clauses::{handle_clause, run_directive};
use super::conditional::Conditions;
use super::modules::import_file;
use super::warnings::Checks;
use crate::prolog::builtins::io::files::{absolute, file_error};
use crate::prolog::builtins::io::read::Read;
use crate::prolog::engine::{Context, Dialect, Error, Machine, Module, PredicateId, Source, Stored};
use crate::prolog::stream::{Channel, Input, Stream, StreamId};
use crate::prolog::syntax::{Operator, TextForm};
use crate::prolog::term::{Atom, Cell, atoms};
use crate::support::text;

/// Whether to load a file that was loaded before.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reload {
    Always,
    Never,
}

/// Whose text is being loaded.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Author {
    Program,
    Library,
}

/// A text that was loaded, or is being loaded.
pub struct SourceFile {
    /// What messages call it.
    pub name: Atom,
    pub author: Author,
    pub path: Option<PathBuf>,
    /// The file and those it includes, and when each had last changed.
    stamps: Vec<(PathBuf, Option<SystemTime>)>,
    /// The module it was loaded into.
    into: Module,
    /// The module it declares.
    pub module: Option<Module>,
    pub exported_operators: Vec<(Atom, Operator)>,
    /// Each predicate that it gave clauses to, and the name of the file that held them.
    pub predicates: AHashSet<(PredicateId, Atom)>,
}

/// A text that is being read: the file itself, or one that it includes.
pub struct Reading {
    pub stream: StreamId,
    pub path: Option<PathBuf>,
    /// The clause in hand.
    pub source: Source,
}

/// The state of loading one file.
pub struct Load {
    /// Its index in [`Loader::files`](super::Loader).
    pub file: usize,
    pub author: Author,
    pub context: Context,
    pub reading: Vec<Reading>,
    pub conditions: Conditions,
    pub checks: Checks,
    deferred: Vec<(Stored, Source)>,
}

impl Load {
    pub fn source(&self) -> Source {
        self.reading.last().map_or(Source { file: atoms::USER, line: 0 }, |reading| reading.source)
    }

    /// Keeps a goal for the end of the file.
    pub fn defer(&mut self, goal: Stored) {
        self.deferred.push((goal, self.source()));
    }

    pub fn name_dialect(&mut self, dialect: Dialect) {
        self.context = Context::new(self.context.module(), dialect);
        self.checks.dialect_is_named = true;
    }
}

impl Machine {
    /// The innermost load, for code that only runs during one.
    pub(super) fn load(&mut self) -> &mut Load {
        self.host().loader.active.last_mut().expect("a file is being loaded")
    }

    pub(super) fn loaded_file(&mut self) -> &mut SourceFile {
        let index = self.load().file;
        &mut self.host().loader.files[index]
    }

    /// `file:line`.
    pub fn place(&self, source: Source) -> String {
        format!("{}:{}", self.heap.name(source.file), source.line)
    }

    /// Reports an error of loading, after which loading goes on.
    pub(super) fn load_error(&mut self, message: String) {
        let loader = &mut self.host().loader;
        loader.errors += 1;
        match &mut loader.collected {
            Some(messages) => messages.push(message),
            None => self.warn(&message),
        }
    }
}

/// The path that a term such as `'a/b.pl'` or `a/b` spells.
pub fn spelled_path(machine: &Machine, mut term: Cell) -> Result<String, Error> {
    let mut parts = Vec::new();
    while let Some([folder, name]) = machine.heap.unpack(term, atoms::SLASH).filter(|_| parts.len() < 100) {
        parts.insert(0, machine.text(name)?);
        term = folder;
    }
    parts.insert(
        0,
        machine
            .text(term)
            .map_err(|error| if term.is_compound() { Error::existence("source_sink", term) } else { error })?,
    );
    Ok(parts.join("/"))
}

/// Looks beside the file being loaded and then in the working folder, with `.pl` and without.
pub fn find(machine: &mut Machine, name: &str) -> PathBuf {
    let folders = machine.host().loader.folder().into_iter().chain([PathBuf::new()]);
    let mut candidates = folders.flat_map(|folder| [folder.join(format!("{name}.pl")), folder.join(name)]);
    candidates.find(|path| path.exists() && !path.is_dir()).unwrap_or_else(|| name.into())
}

fn changed_at(path: &Path) -> Option<SystemTime> {
    path.metadata().and_then(|metadata| metadata.modified()).ok()
}

/// The name that messages use: as short as the working folder allows.
fn shown(path: &Path) -> String {
    path.strip_prefix(absolute(Path::new(""))).unwrap_or(path).to_string_lossy().into_owned()
}

fn read(machine: &mut Machine, path: &Path) -> Result<String, Error> {
    text::read(path).map_err(|error| file_error("open", "source_sink", machine.heap.atom(&shown(path)), &error))
}

/// Loads a program's file into a module, and gives its index in [`Loader::files`](super::Loader).
pub fn load_file(machine: &mut Machine, name: &str, into: Module, reload: Reload) -> Result<usize, Error> {
    let found = find(machine, name);
    let path = absolute(&found);
    let loader = &machine.host().loader;
    if let Some(index) = loader.files.iter().position(|file| file.path.as_ref() == Some(&path))
        && (reload == Reload::Never || loader.active.iter().any(|load| load.file == index))
    {
        return Ok(index);
    }
    let text = read(machine, &found)?;
    load_text(machine, &shown(&found), Some(path), text, into, Author::Program)
}

/// Loads a program's file, and imports what it exports.
pub fn consult_file(machine: &mut Machine, name: &str, into: Module) -> Result<(), Error> {
    let index = load_file(machine, name, into, Reload::Always)?;
    import_file(machine, index, into, None)
}

/// Loads a program's text into `user`, in place of any earlier text of the same name.
pub fn consult_text(machine: &mut Machine, name: &str, text: &str) -> Result<(), Error> {
    let index = load_text(machine, name, None, text::decode(text.into()), Module::USER, Author::Program)?;
    import_file(machine, index, Module::USER, None)
}

/// `[user]`: loads standard input up to its end or to a line `end_of_file.`, and keeps what was typed earlier.
pub fn load_typed(machine: &mut Machine, into: Module) -> Result<usize, Error> {
    let mut text = String::new();
    machine.reading(StreamId::INPUT, |input| {
        input.reset();
        while let Some(character) = input.get()?.filter(|_| !text.ends_with("end_of_file.")) {
            text.push(character);
        }
        Ok(())
    })?;
    let name = format!("user{}", machine.host().loader.files.len() + 1);
    load_text(machine, &name, None, text, into, Author::Program)
}

pub fn reload_changed(machine: &mut Machine) -> Result<(), Error> {
    let has_changed = |file: &&SourceFile| file.stamps.iter().any(|(path, stamp)| changed_at(path) != *stamp);
    let files = machine.host().loader.files.iter().filter(has_changed);
    for (path, into) in files.filter_map(|file| Some((file.path.clone()?, file.into))).collect::<Vec<_>>() {
        consult_file(machine, &path.to_string_lossy(), into)?;
        machine.warn(&format!("% {} was loaded again", shown(&path)));
    }
    Ok(())
}

/// Makes a fresh record of the file, and removes the clauses of any earlier load.
fn register(machine: &mut Machine, name: &str, path: Option<PathBuf>, into: Module, author: Author) -> usize {
    let name = machine.heap.atoms.intern_pinned(name);
    let file = SourceFile {
        name,
        author,
        path,
        stamps: vec![],
        into,
        module: None,
        exported_operators: vec![],
        predicates: AHashSet::new(),
    };
    let files = &mut machine.host().loader.files;
    let Some(index) = files.iter().position(|old| old.path == file.path && (old.path.is_some() || old.name == name))
    else {
        files.push(file);
        return files.len() - 1;
    };
    for (predicate, name) in std::mem::replace(&mut files[index], file).predicates {
        machine.remove_clauses(predicate, Some(name));
    }
    index
}

pub fn load_text(
    machine: &mut Machine,
    name: &str,
    path: Option<PathBuf>,
    text: String,
    into: Module,
    author: Author,
) -> Result<usize, Error> {
    let file = register(machine, name, path.clone(), into, author);
    let flags = &mut machine.flags;
    let (double_quotes, back_quotes, iso, char_conversion) =
        (flags.double_quotes, flags.back_quotes, flags.iso, flags.char_conversion);
    if author == Author::Library {
        (flags.double_quotes, flags.back_quotes, flags.iso, flags.char_conversion) =
            (TextForm::Codes, TextForm::Codes, false, false);
    }
    let context = Context::new(into, if author == Author::Library { Dialect::Prolog } else { flags.dialect });
    let outer_module = std::mem::replace(&mut machine.host().notation.current, into);
    let (conditions, checks) = (Conditions::default(), Checks::default());
    machine.host().loader.active.push(Load {
        file,
        author,
        context,
        reading: vec![],
        conditions,
        checks,
        deferred: vec![],
    });

    let outcome = read_clauses(machine, name, path, text);
    if outcome.is_ok() {
        super::conditional::finish(machine);
        super::warnings::finish(machine);
    }

    let deferred = std::mem::take(&mut machine.load().deferred);
    // What a module sets is its own.
    if machine.loaded_file().module.is_some() {
        (machine.flags.double_quotes, machine.flags.back_quotes) = (double_quotes, back_quotes);
    }
    if author == Author::Library {
        (machine.flags.iso, machine.flags.char_conversion) = (iso, char_conversion);
    }
    machine.host().loader.active.pop();
    machine.host().notation.current = outer_module;
    outcome?;
    for (goal, source) in deferred {
        let goal = machine.restore(&goal)?;
        let outcome = run_directive(machine, goal, context, source);
        absorb(machine, outcome, source)?;
    }
    Ok(file)
}

/// Reads a file as if its text stood in place of the directive.
pub fn include(machine: &mut Machine, file: Cell) -> Result<(), Error> {
    let name = spelled_path(machine, file)?;
    let found = find(machine, &name);
    let path = Some(absolute(&found));
    if machine.load().reading.iter().any(|reading| reading.path == path) {
        return Err(Error::permission("include", "source_sink", file).because("the file includes itself"));
    }
    let text = read(machine, &found)?;
    read_clauses(machine, &shown(&found), path, text)
}

fn read_clauses(machine: &mut Machine, name: &str, path: Option<PathBuf>, text: String) -> Result<(), Error> {
    let stream = Stream { file_name: Some(name.to_owned()), ..Stream::new(Channel::Input(Input::from_text(text))) };
    let stream = machine.streams().add(stream);
    let source = Source { file: machine.heap.atoms.intern_pinned(name), line: 1 };
    machine.loaded_file().stamps.extend(path.iter().map(|path| (path.clone(), changed_at(path))));
    machine.load().reading.push(Reading { stream, path, source });
    let outcome = loop {
        let checkpoint = machine.checkpoint();
        let step = read_one(machine, stream, source.file);
        machine.rewind(checkpoint);
        if !matches!(step, Ok(true)) {
            break step.map(drop);
        }
    };
    machine.load().reading.pop();
    machine.streams().remove(stream);
    outcome
}

/// Reads and handles one clause, and tells whether there may be more.
fn read_one(machine: &mut Machine, stream: StreamId, file: Atom) -> Result<bool, Error> {
    machine.interrupt.check()?;
    machine.streams().input(stream).map(Input::release_consumed);
    match machine.read_clause(stream)? {
        Read::End => return Ok(false),
        Read::Clause(clause, _) if clause.term == atoms::END_OF_FILE.into() => return Ok(false),
        Read::Bad(_) if machine.load().conditions.is_skipping() => {}
        Read::Bad(misread) => machine.load_error(misread.report()),
        Read::Clause(clause, start) => {
            let source = Source { file, line: start.line as u32 + 1 };
            if let Some(reading) = machine.load().reading.last_mut() {
                reading.source = source;
            }
            match handle_clause(machine, &clause, stream) {
                Err(error) if is_fatal(&error) => return Err(error),
                Err(error) => {
                    let message = machine.explain(&error);
                    let (first, more) = message.split_at(message.find('\n').unwrap_or(message.len()));
                    let report = machine.streams().locate(stream, clause.offset).report(format_args!("error: {first}"));
                    machine.load_error(report + more);
                }
                Ok(()) => {}
            }
        }
    }
    Ok(true)
}

fn is_fatal(error: &Error) -> bool {
    error.halt_status().is_some() || error.stop().is_some()
}

/// Reports an exception and lets loading go on, unless it is a halt or an interrupt.
fn absorb(machine: &mut Machine, outcome: Result<(), Error>, source: Source) -> Result<(), Error> {
    match outcome {
        Err(error) if !is_fatal(&error) => {
            let message = format!("{}: error: {}", machine.place(source), machine.explain(&error));
            machine.load_error(message);
            Ok(())
        }
        outcome => outcome,
    }
}
