//! Writing terms.

use ahash::AHashMap;

use super::{Content, optional_stream};
use crate::prolog::builtins::options::{Setting, settings};
use crate::prolog::engine::{Builtin, Error, Machine, Module, Outcome};
use crate::prolog::syntax::{WriteOptions, is_symbol, write_term};
use crate::prolog::term::{Cell, Functor, atoms};

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::det("write", "@Term", "Writes Term with operators and without quotes.", |m, a| write(m, a, WriteOptions::default(), "")),
    Builtin::det("write", "+Stream, @Term", "The same to Stream.", |m, a| write(m, a, WriteOptions::default(), "")),
    Builtin::det("writeln", "@Term", "As write/1, and ends the line.", |m, a| write(m, a, WriteOptions::default(), "\n")),
    Builtin::det("writeln", "+Stream, @Term", "The same to Stream.", |m, a| write(m, a, WriteOptions::default(), "\n")),
    Builtin::det("writeq", "@Term", "Writes Term so that it reads back.", |m, a| write(m, a, WriteOptions::quoted(), "")),
    Builtin::det("writeq", "+Stream, @Term", "The same to Stream.", |m, a| write(m, a, WriteOptions::quoted(), "")),
    Builtin::det("print", "@Term", "As writeq/1, but the program's portray/1 may write any subterm.", print),
    Builtin::det("print", "+Stream, @Term", "The same to Stream.", print),
    Builtin::det("write_canonical", "@Term", "Writes Term with quotes and without operators.", write_canonical),
    Builtin::det("write_canonical", "+Stream, @Term", "The same to Stream.", write_canonical),
    Builtin::det("write_term", "@Term, +Options", "Writes Term, with `quoted`, `ignore_ops`, `numbervars`, `variable_names`, `max_depth`, `priority`, `spacing`, `portray`, `fullstop` and `nl`.", write_with_options),
    Builtin::det("write_term", "+Stream, @Term, +Options", "The same to Stream.", write_with_options),
];

impl Machine {
    /// The text of a term.
    pub fn term_text(&self, term: Cell, options: WriteOptions) -> Result<String, Error> {
        let mut text = String::new();
        let options = WriteOptions { max_bytes: options.max_bytes.min(self.flags.memory_limit / 4), ..options };
        if write_term(&mut text, &self.heap, self.operators(), term, options) {
            Ok(text)
        } else {
            Err(Error::resource("memory").because("the text of the term is too long"))
        }
    }

    /// A term as a message shows it: quoted, and cut short if it is large.
    pub fn brief(&self, term: Cell) -> String {
        let mut text = String::new();
        write_term(&mut text, &self.heap, self.operators(), term, WriteOptions::brief());
        text
    }

    /// The text of a term, in which `user:portray/1` has written the outermost subterms that it accepts.
    pub fn portrayed(&mut self, term: Cell, options: WriteOptions) -> Result<String, Error> {
        let portray = self.heap.intern("portray");
        if !self.has_clauses(Module::USER, Functor::new(portray, 1)) || !self.heap.is_acyclic(term) {
            return self.term_text(term, options);
        }
        let mut names = options.names.cloned().unwrap_or_default();
        let mut pending = vec![self.heap.deref(term)];
        while let Some(part) = pending.pop() {
            let goal = self.heap.compound(portray, &[part]);
            match if part.is_var() { None } else { self.capture(goal, self.user_context())? } {
                Some(text) if part == self.heap.deref(term) => return Ok(text),
                Some(text) => drop(names.insert(part, text)),
                None => pending.extend(self.heap.args(part).iter().rev().map(|&arg| self.heap.deref(arg))),
            }
        }
        self.term_text(term, WriteOptions { names: Some(&names), ..options })
    }
}

/// Ends a clause, with a space if the stop would join the last token.
pub fn push_full_stop(text: &mut String) {
    text.push_str(if text.ends_with(is_symbol) { " ." } else { "." });
}

fn write(machine: &mut Machine, args: &[Cell], options: WriteOptions, end: &str) -> Outcome {
    let (stream, [term]) = optional_stream(args);
    machine.put(stream, &(machine.term_text(term, options)? + end))
}

fn print(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let (stream, [term]) = optional_stream(args);
    let text = machine.portrayed(term, WriteOptions::quoted())?;
    machine.put(stream, &text)
}

fn write_canonical(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let options =
        WriteOptions { ignore_ops: true, numbervars: false, dotted_lists: machine.flags.iso, ..WriteOptions::quoted() };
    write(machine, args, options, "")
}

/// The names that a list of `Name = Variable` gives. The leftmost name of a variable counts.
pub fn given_names(machine: &Machine, setting: &Setting) -> Result<AHashMap<Cell, String>, Error> {
    let mut names = AHashMap::new();
    machine.expect_partial_list(setting.value).map_err(|_| setting.invalid())?;
    for pair in machine.expect_list(setting.value)? {
        match machine.heap.unpack(pair, atoms::EQUALS) {
            Some([name, var]) if name.is_atom() && var.is_var() => {
                names.entry(var).or_insert(machine.atomic_text(name)?.to_string());
            }
            Some([name, _]) if name.is_atom() => {}
            Some([name, _]) if name.is_var() => return Err(Error::instantiation()),
            _ => return Err(if pair.is_var() { Error::instantiation() } else { setting.invalid() }),
        }
    }
    Ok(names)
}

/// The text that `write_term/2` writes.
pub fn text_with_options(machine: &mut Machine, term: Cell, list: Cell) -> Result<String, Error> {
    let mut options = WriteOptions { numbervars: false, ..WriteOptions::default() };
    let (mut names, mut portray, mut full_stop, mut new_line) = (AHashMap::new(), false, false, false);
    for setting in settings(machine, list, "write_option")? {
        let count = |most: usize| {
            machine.expect_count(setting.value).ok().filter(|&count| count <= most).ok_or_else(|| setting.invalid())
        };
        match &*setting.name {
            "quoted" => options.quoted = setting.boolean(machine)?,
            "ignore_ops" => {
                options.ignore_ops = setting.boolean(machine)?;
                options.dotted_lists = options.ignore_ops && machine.flags.iso;
            }
            "dotlists" => options.dotted_lists = setting.boolean(machine)?,
            "numbervars" => options.numbervars = setting.boolean(machine)?,
            "variable_names" => names = given_names(machine, &setting)?,
            "max_depth" => options.max_depth = count(u32::MAX as usize)? as u32,
            "priority" => options.priority = count(1200)? as u16,
            "spacing" => options.spacing = setting.word(machine, |word| Some(word == "next_argument"))?,
            "portray" | "portrayed" => portray = setting.boolean(machine)?,
            "fullstop" => full_stop = setting.boolean(machine)?,
            "nl" => new_line = setting.boolean(machine)?,
            "cycles" | "module" | "attributes" | "character_escapes" | "partial" | "blobs" => {}
            _ => return Err(setting.invalid()),
        }
    }
    options.names = Some(&names);
    let mut text = if portray { machine.portrayed(term, options)? } else { machine.term_text(term, options)? };
    if full_stop {
        push_full_stop(&mut text);
    }
    text.extend(if new_line { Some('\n') } else { full_stop.then_some(' ') });
    Ok(text)
}

fn write_with_options(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let (stream, [term, options]) = optional_stream(args);
    let id = machine.output_stream(stream, Content::Text)?;
    let text = text_with_options(machine, term, options)?;
    machine.emit(id, &text).map(|()| true)
}
