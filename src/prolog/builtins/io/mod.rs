//! Input and output.
//!
//! A stream is the term `'$stream'(N)` or an alias. Where a built-in's stream is optional, `None` stands for the
//! current one.

pub mod characters;
pub mod files;
pub mod format;
mod format_numbers;
pub mod operators;
pub mod portray;
pub mod properties;
pub mod read;
pub mod streams;
pub mod write;

use std::io;

use crate::prolog::engine::{Error, Machine, Outcome};
use crate::prolog::stream::{Channel, EofAction, Input, Output, Stream, StreamId};
use crate::prolog::term::{Cell, View};
use crate::support::interrupt::Stop;

/// What a built-in reads or writes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Content {
    Text,
    Bytes,
    Any,
}

/// The words of an operating system's error, without its number.
pub fn reason(error: &io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or_default().to_lowercase()
}

/// Splits the arguments of a built-in whose first, a stream, may be left out.
fn optional_stream<const N: usize>(args: &[Cell]) -> (Option<Cell>, [Cell; N]) {
    let skipped = args.len() - N;
    (args[..skipped].first().copied(), std::array::from_fn(|index| args[skipped + index]))
}

impl Machine {
    pub fn stream_term(&mut self, id: StreamId) -> Cell {
        self.heap.term("$stream", &[Cell::count(id.0)])
    }

    /// The stream that a term of the form `'$stream'(N)` names, open or not.
    fn as_stream(&self, term: Cell) -> Option<StreamId> {
        let View::Compound(name, &[number]) = self.heap.view(term) else { return None };
        let number = self.heap.deref(number).as_int().filter(|_| self.heap.name(name) == "$stream")?;
        number.try_into().ok().map(StreamId)
    }

    /// The open stream that a term or an alias names.
    pub fn expect_stream(&mut self, term: Cell) -> Result<(StreamId, &mut Stream), Error> {
        let id = match (term.as_atom(), self.as_stream(term)) {
            (Some(alias), _) => {
                let alias = self.heap.atoms.shared_name(alias);
                self.streams().by_alias(&alias)
            }
            (_, Some(id)) => Some(id),
            _ if term.is_var() => return Err(Error::instantiation()),
            _ => return Err(Error::domain("stream_or_alias", term)),
        };
        id.and_then(|id| Some((id, self.streams().get(id)?))).ok_or_else(|| Error::existence("stream", term))
    }

    /// Checks that a stream goes the right way and carries the right content.
    fn directed(&mut self, term: Option<Cell>, is_input: bool, content: Content) -> Result<StreamId, Error> {
        let id = match term {
            Some(term) => self.expect_stream(term)?.0,
            None if is_input => self.streams().current_input,
            None => self.streams().current_output,
        };
        let kind = match self.streams().get(id).map(|stream| (stream.is_input(), stream.binary)) {
            Some((way, true)) if way == is_input && content == Content::Text => "binary_stream",
            Some((way, false)) if way == is_input && content == Content::Bytes => "text_stream",
            Some((way, _)) if way == is_input => return Ok(id),
            _ => "stream",
        };
        let culprit = term.unwrap_or_else(|| self.stream_term(id));
        Err(Error::permission(if is_input { "input" } else { "output" }, kind, culprit))
    }

    pub fn output_stream(&mut self, term: Option<Cell>, content: Content) -> Result<StreamId, Error> {
        self.directed(term, false, content)
    }

    /// An input that is about to be read, so its `eof_action` applies.
    pub fn input_stream(&mut self, term: Option<Cell>, content: Content) -> Result<StreamId, Error> {
        let id = self.directed(term, true, content)?;
        match self.streams().input(id).filter(|input| input.past_end) {
            Some(input) if input.eof_action == EofAction::Reset => input.reset(),
            Some(input) if input.eof_action == EofAction::Error => {
                let culprit = term.unwrap_or_else(|| self.stream_term(id));
                return Err(Error::permission("input", "past_end_of_stream", culprit));
            }
            _ => {}
        }
        Ok(id)
    }

    /// Works on an input, and turns its faults into exceptions.
    pub fn reading<T>(&mut self, id: StreamId, work: impl FnOnce(&mut Input) -> io::Result<T>) -> Result<T, Error> {
        let outcome = self.streams().input(id).map_or(Err(io::Error::other("the stream was closed")), work);
        outcome.map_err(|error| self.io_error("read", id, &error))
    }

    pub fn io_error(&mut self, action: &str, id: StreamId, error: &io::Error) -> Error {
        if let Some(&stop) = error.get_ref().and_then(|inner| inner.downcast_ref::<Stop>()) {
            return stop.into();
        }
        match error.kind() {
            // Whoever read the output has seen enough.
            io::ErrorKind::BrokenPipe if id <= StreamId::ERROR => Error::halt(0),
            io::ErrorKind::OutOfMemory => Error::resource("memory"),
            _ => {
                let name = self.streams().name(id);
                let parts = [self.heap.atom(action), self.stream_term(id)];
                Error::formal(self.heap.term("io_error", &parts))
                    .because(format!("cannot {action} {name}: {}", reason(error)))
            }
        }
    }

    pub fn emit(&mut self, id: StreamId, text: &str) -> Result<(), Error> {
        self.streams().write(id, text).map_err(|error| self.io_error("write", id, &error))
    }

    pub fn flush(&mut self, id: StreamId) -> Result<(), Error> {
        self.streams().flush(id).map_err(|error| self.io_error("write", id, &error))
    }

    /// Writes to a text stream.
    pub fn put(&mut self, stream: Option<Cell>, text: &str) -> Outcome {
        let id = self.output_stream(stream, Content::Text)?;
        self.emit(id, text).map(|()| true)
    }

    /// Whether the term is meant for [`Machine::unify_sink`] and is no stream.
    pub fn is_sink(&self, term: Cell) -> bool {
        term.is_compound() && self.as_stream(term).is_none()
    }

    /// Runs a goal once, and gives what it wrote to the current output if it succeeded.
    pub fn capture(&mut self, goal: Cell, context: crate::prolog::engine::Context) -> Result<Option<String>, Error> {
        let id = self.streams().add(Stream::new(Channel::Output(Output::to_memory())));
        let outer = std::mem::replace(&mut self.streams().current_output, id);
        let outcome = self.solve_once(goal, context);
        let streams = self.streams();
        let text = streams.output(id).map(Output::take_text).unwrap_or_default();
        streams.remove(id);
        if streams.get(outer).is_some() {
            streams.current_output = outer;
        }
        Ok(outcome?.then_some(text))
    }
}
