//! Completion, highlighting and multi-line input at the prompt.

use std::borrow::Cow;
use std::collections::BTreeSet;

use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::hint::Hinter;
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{Context, Helper};

use crate::bridge::predicates;
use crate::prolog::engine::Machine;
use crate::prolog::syntax::{Sketch, is_alphanumeric, sketch};

/// What comes before a file's name in a query.
const BEFORE_FILE: [&str; 5] = ["consult(", "use_module(", "ensure_loaded(", "open(", "see("];

pub struct Assistant {
    predicates: BTreeSet<String>,
    files: FilenameCompleter,
}

impl Assistant {
    /// Knows the predicates that exist now.
    pub fn new(machine: &mut Machine) -> Self {
        let mut predicates: BTreeSet<String> = predicates().iter().map(|entry| entry.name.to_owned()).collect();
        let checkpoint = machine.checkpoint();
        let [name, arity, names] = [(); 3].map(|()| machine.heap.var());
        let indicator = machine.heap.term("/", &[name, arity]);
        let goal = machine.heap.term("current_predicate", &[indicator]);
        let goal = machine.heap.term("findall", &[name, goal, names]);
        if let Ok(true) = machine.solve_once(goal, machine.user_context()) {
            predicates.extend(
                machine.heap.items(names).filter_map(|name| Some(machine.heap.name(name.as_atom()?).to_owned())),
            );
        }
        machine.rewind(checkpoint);
        Self { predicates, files: FilenameCompleter::new() }
    }

    /// The files that continue a path. Outside quotes, only programs are offered, as atoms.
    fn paths(&self, typed: &str, is_quoted: bool) -> rustyline::Result<Vec<Pair>> {
        let quoted = format!("'{typed}");
        let mut found = self.files.complete_path(&quoted, quoted.len())?.1;
        if !is_quoted {
            found.retain(|file| file.replacement.ends_with(".pl") || file.replacement.ends_with('/'));
            for file in &mut found {
                file.replacement.truncate(file.replacement.trim_end_matches(".pl").len());
            }
        }
        Ok(found)
    }
}

impl Completer for Assistant {
    type Candidate = Pair;

    fn complete(&self, line: &str, cursor: usize, _: &Context<'_>) -> rustyline::Result<(usize, Vec<Pair>)> {
        let typed = &line[..cursor];
        if let Some((_, quote)) =
            sketch(typed).find(|(kind, range)| *kind == Sketch::Other && &typed[range.clone()] == "'")
        {
            return Ok((quote.end, self.paths(&typed[quote.end..], true)?));
        }
        let before = typed.trim_end_matches(|character| is_alphanumeric(character) || character == '/');
        if before.trim() == "[" || BEFORE_FILE.iter().any(|opening| before.ends_with(opening)) {
            return Ok((before.len(), self.paths(&typed[before.len()..], false)?));
        }
        let start = typed.trim_end_matches(is_alphanumeric).len();
        let names = self.predicates.iter().filter(|name| start < cursor && name.starts_with(&typed[start..]));
        Ok((start, names.map(|name| Pair { display: name.clone(), replacement: name.clone() }).collect()))
    }
}

impl Highlighter for Assistant {
    fn highlight<'l>(&self, line: &'l str, _: usize) -> Cow<'l, str> {
        let paint = |(kind, range): (Sketch, std::ops::Range<usize>)| {
            let text = &line[range];
            let style = match kind {
                Sketch::Variable => "36",
                Sketch::Number => "35",
                Sketch::Quoted => "32",
                Sketch::Name if self.predicates.contains(text) => "1",
                Sketch::Layout | Sketch::Unfinished if !text.trim().is_empty() => "2",
                _ => return text.to_owned(),
            };
            format!("\x1b[{style}m{text}\x1b[0m")
        };
        sketch(line).map(paint).collect::<String>().into()
    }

    fn highlight_char(&self, _: &str, _: usize, kind: CmdKind) -> bool {
        kind != CmdKind::MoveCursor
    }
}

/// Enter runs a text that ends in a full stop, and otherwise starts a new line.
impl Validator for Assistant {
    fn validate(&self, context: &mut ValidationContext) -> rustyline::Result<ValidationResult> {
        Ok(match sketch(context.input()).filter(|(kind, _)| *kind != Sketch::Layout).last() {
            None | Some((Sketch::End, _)) => ValidationResult::Valid(None),
            Some(_) => ValidationResult::Incomplete,
        })
    }
}

impl Hinter for Assistant {
    type Hint = String;
}

impl Helper for Assistant {}
