//! Reading terms.

use super::properties::position_term;
use super::{Content, optional_stream};
use crate::prolog::builtins::host::{Host, Notation};
use crate::prolog::builtins::options::{Setting, settings};
use crate::prolog::engine::{Builtin, Error, Flags, Machine, Outcome};
use crate::prolog::stream::{Input, Position, StreamId};
use crate::prolog::syntax::{Clause, Ending, Problem, Reading, Syntax, TextForm, Variable, WriteOptions};
use crate::prolog::term::{Cell, atoms};
use crate::support::location::Location;

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::det("read", "?Term", "Reads a term and its full stop, or `end_of_file`.", read),
    Builtin::det("read", "+Stream, ?Term", "The same from Stream.", read),
    Builtin::det("read_term", "?Term, +Options", "As read/1, with `variables`, `variable_names`, `singletons`, `term_position`, `double_quotes` and `syntax_errors`.", read_term),
    Builtin::det("read_term", "+Stream, ?Term, +Options", "The same from Stream.", read_term),
    Builtin::det("read_term_from_atom", "+Text, ?Term, +Options", "As read_term/2, from a text that needs no full stop.", |m, a| from_text(m, a[0], a[1], a[2])),
    Builtin::det("term_to_atom", "?Term, ?Text", "Reads Term from Text, or writes it with quotes if Text is unbound.", term_text),
    Builtin::det("term_string", "?Term, ?Text", "The same as term_to_atom/2.", term_text),
];

/// A text that is no term.
pub struct Misread {
    pub problem: Problem,
    pub location: Location,
}

impl Misread {
    /// The message, with the source line.
    pub fn report(&self) -> String {
        self.location.report(format_args!("syntax error: {}", self.problem))
    }
}

impl From<Misread> for Error {
    fn from(misread: Misread) -> Error {
        Error::syntax(misread.problem.name()).because(misread.report())
    }
}

/// What a stream held next.
pub enum Read {
    /// A clause and where it starts. Its offsets index [`Input::lines`] until the stream is read again.
    Clause(Clause, Position),
    Bad(Misread),
    End,
}

fn syntax<'a>(notation: &'a Notation, flags: &Flags) -> Syntax<'a> {
    Syntax {
        operators: notation.operators(),
        double_quotes: flags.double_quotes,
        back_quotes: flags.back_quotes,
        strict: flags.iso,
        conversions: if flags.char_conversion { &notation.conversions } else { &[] },
    }
}

impl Machine {
    /// Reads the next clause of an input, or skips a bad one.
    pub fn read_clause(&mut self, id: StreamId) -> Result<Read, Error> {
        self.host().reader.abandon();
        self.streams().input(id).map(Input::compact);
        loop {
            let Host { streams, notation, reader, .. } = self.extensions.get_mut();
            let Some(input) = streams.input(id) else { return Ok(Read::End) };
            let ending = if input.is_drained() { Ending::File } else { Ending::More };
            let (text, mut end) = input.lines();
            match reader.read(&mut self.heap, &syntax(notation, &self.flags), text, &mut end, ending) {
                Reading::NeedMore => {
                    self.interrupt.check()?;
                    self.reading(id, Input::fill)?;
                }
                Reading::EndOfText => {
                    input.consume_to(end);
                    input.past_end = true;
                    return Ok(Read::End);
                }
                Reading::Clause(clause) => {
                    input.consume_to(clause.offset);
                    let start = input.position();
                    input.consume_to(end);
                    return Ok(Read::Clause(clause, start));
                }
                Reading::Error(error) => {
                    input.consume_to(end);
                    return Ok(Read::Bad(Misread {
                        problem: error.problem,
                        location: streams.locate(id, error.offset),
                    }));
                }
            }
        }
    }

    /// Reads a text that holds one term, with or without a full stop. `origin` names the text in a message.
    pub fn read_text(&mut self, origin: &str, text: &str) -> Result<Option<Clause>, Misread> {
        let Host { notation, reader, .. } = self.extensions.get_mut();
        reader.abandon();
        let read = reader.read_whole(&mut self.heap, &syntax(notation, &self.flags), text);
        read.map_err(|error| Misread { problem: error.problem, location: Location::new(origin, text, error.offset) })
    }

    /// The list of `Name = Variable`.
    pub fn variable_names<'a>(&mut self, variables: impl IntoIterator<Item = &'a Variable>) -> Cell {
        let pair = |variable: &Variable| self.heap.compound(atoms::EQUALS, &[variable.name.into(), variable.cell]);
        let pairs: Vec<Cell> = variables.into_iter().map(pair).collect();
        self.heap.list(pairs)
    }
}

/// The options of `read_term/2`.
struct Request {
    double_quotes: TextForm,
    fails_quietly: bool,
    /// The options that are answered after reading.
    questions: Vec<Setting>,
}

impl Request {
    fn parse(machine: &Machine, options: Cell) -> Result<Self, Error> {
        let mut request = Self { double_quotes: machine.flags.double_quotes, fails_quietly: false, questions: vec![] };
        for setting in settings(machine, options, "read_option")? {
            match &*setting.name {
                "variables" | "variable_names" | "singletons" | "term_position" => request.questions.push(setting),
                "double_quotes" => request.double_quotes = setting.word(machine, TextForm::parse)?,
                "syntax_errors" => request.fails_quietly = setting.word(machine, |word| Some(word != "error"))?,
                "module" => {}
                _ => return Err(setting.invalid()),
            }
        }
        Ok(request)
    }

    fn run(self, machine: &mut Machine, term: Cell, read: impl FnOnce(&mut Machine) -> Result<Read, Error>) -> Outcome {
        let usual = std::mem::replace(&mut machine.flags.double_quotes, self.double_quotes);
        let read = read(machine);
        machine.flags.double_quotes = usual;
        let (clause, start) = match read? {
            Read::Clause(clause, start) => (clause, start),
            Read::End => {
                (Clause { term: atoms::END_OF_FILE.into(), variables: vec![], offset: 0 }, Position::default())
            }
            Read::Bad(_) if self.fails_quietly => return Ok(false),
            Read::Bad(misread) => return Err(misread.into()),
        };
        let answer = |machine: &mut Machine, question: &Setting| match &*question.name {
            "variables" => machine.heap.list(machine.heap.variables(clause.term)),
            "variable_names" => machine.variable_names(&clause.variables),
            "singletons" => {
                machine.variable_names(clause.variables.iter().filter(|variable| variable.occurrences == 1))
            }
            _ => position_term(machine, start, 0),
        };
        let answers: Vec<Cell> = self.questions.iter().map(|question| answer(machine, question)).collect();
        Ok(machine.unify(term, clause.term)
            && self.questions.iter().zip(answers).all(|(question, answer)| machine.unify(question.value, answer)))
    }
}

fn read(machine: &mut Machine, args: &[Cell]) -> Outcome {
    read_term(machine, &[args, &[Cell::NIL]].concat())
}

fn read_term(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let (stream, [term, options]) = optional_stream(args);
    let request = Request::parse(machine, options)?;
    let id = machine.input_stream(stream, Content::Text)?;
    request.run(machine, term, |machine| machine.read_clause(id))
}

fn from_text(machine: &mut Machine, text: Cell, term: Cell, options: Cell) -> Outcome {
    let text = if text == Cell::NIL { machine.atomic_text(text)? } else { machine.text(text)? };
    Request::parse(machine, options)?.run(machine, term, |machine| {
        Ok(match machine.read_text("text", &text) {
            Ok(clause) => clause.map_or(Read::End, |clause| Read::Clause(clause, Position::default())),
            Err(misread) => Read::Bad(misread),
        })
    })
}

fn term_text(machine: &mut Machine, args: &[Cell]) -> Outcome {
    if !args[1].is_var() {
        return from_text(machine, args[1], args[0], Cell::NIL);
    }
    let text = machine.term_text(args[0], WriteOptions::quoted())?;
    machine.unify_text(args[1], &text, TextForm::Atom)
}
