//! Streams: a machine's table of open inputs and outputs.
//!
//! Every stream carries characters. A binary stream is one whose [`Encoding`] maps each byte to the character with
//! that code. An input keeps its decoded text in a buffer of whole lines, which the reader works on in place.

mod decoder;
mod input;
mod output;
mod standard;

use std::collections::BTreeMap;
use std::io;

pub use input::{Input, Source};
pub use output::{Buffering, Output};

use crate::support::interrupt::Interrupt;
use crate::support::location::Location;

/// Names an open stream. Numbers are never reused, so a closed stream stays closed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct StreamId(pub usize);

impl StreamId {
    pub const INPUT: Self = Self(0);
    pub const OUTPUT: Self = Self(1);
    pub const ERROR: Self = Self(2);
}

/// How characters are stored as bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    /// UTF-8, or on input whatever the first bytes suggest.
    Text,
    Utf8,
    Utf16Le,
    Utf16Be,
    Octet,
}

impl Encoding {
    pub fn parse(name: &str) -> Option<Self> {
        Some(match name {
            "text" | "default" => Self::Text,
            "utf8" | "UTF-8" => Self::Utf8,
            "utf16le" | "unicode_le" => Self::Utf16Le,
            "utf16be" | "unicode_be" => Self::Utf16Be,
            "octet" | "iso_latin_1" | "ascii" => Self::Octet,
            _ => return None,
        })
    }

    pub fn name(self) -> &'static str {
        ["utf8", "utf8", "utf16le", "utf16be", "octet"][self as usize]
    }
}

/// How far a stream has come. All three count from 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Position {
    pub characters: usize,
    pub line: usize,
    pub column: usize,
}

impl Position {
    pub fn advance(&mut self, text: &str) {
        for byte in text.bytes().filter(|byte| byte & 0xc0 != 0x80) {
            self.characters += 1;
            match byte {
                b'\n' => (self.line, self.column) = (self.line + 1, 0),
                b'\t' => self.column = (self.column | 7) + 1,
                _ => self.column += 1,
            }
        }
    }
}

/// What reading does once it has given the end of the stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EofAction {
    Error,
    EofCode,
    Reset,
}

impl EofAction {
    pub fn parse(name: &str) -> Option<Self> {
        [Self::Error, Self::EofCode, Self::Reset].into_iter().find(|action| action.name() == name)
    }

    pub fn name(self) -> &'static str {
        ["error", "eof_code", "reset"][self as usize]
    }
}

pub enum Channel {
    Input(Input),
    Output(Output),
}

pub struct Stream {
    pub channel: Channel,
    pub file_name: Option<String>,
    pub binary: bool,
    pub append: bool,
    pub reposition: bool,
    pub terminal: bool,
}

impl Stream {
    pub fn new(channel: Channel) -> Self {
        Self { channel, file_name: None, binary: false, append: false, reposition: false, terminal: false }
    }

    pub fn is_input(&self) -> bool {
        matches!(self.channel, Channel::Input(_))
    }

    pub fn set_encoding(&mut self, encoding: Encoding) {
        match &mut self.channel {
            Channel::Input(input) => input.encoding = encoding,
            Channel::Output(output) => output.encoding = encoding,
        }
    }

    pub fn position(&self) -> Position {
        match &self.channel {
            Channel::Input(input) => input.position(),
            Channel::Output(output) => output.position(),
        }
    }
}

const STANDARD_ALIASES: [&str; 3] = ["user_input", "user_output", "user_error"];

/// The open streams of one machine.
pub struct Streams {
    open: BTreeMap<StreamId, Stream>,
    aliases: BTreeMap<String, StreamId>,
    opened: usize,
    pub current_input: StreamId,
    pub current_output: StreamId,
}

impl Streams {
    /// The three standard streams. A wait for input ends when `interrupt` is raised.
    pub fn new(interrupt: Interrupt) -> Self {
        let (current_input, current_output) = (StreamId::INPUT, StreamId::OUTPUT);
        let mut streams =
            Self { open: BTreeMap::new(), aliases: BTreeMap::new(), opened: 0, current_input, current_output };
        for (alias, stream) in STANDARD_ALIASES.into_iter().zip(standard::streams(interrupt)) {
            let id = streams.add(stream);
            streams.set_alias(alias, id);
        }
        streams
    }

    pub fn add(&mut self, stream: Stream) -> StreamId {
        let id = StreamId(self.opened);
        self.opened += 1;
        self.open.insert(id, stream);
        id
    }

    pub fn get(&mut self, id: StreamId) -> Option<&mut Stream> {
        self.open.get_mut(&id)
    }

    pub fn input(&mut self, id: StreamId) -> Option<&mut Input> {
        if id == StreamId::INPUT {
            // A prompt must show before the wait. A failure is reported by the next write.
            let _ = self.flush(StreamId::OUTPUT);
        }
        if let Channel::Input(input) = &mut self.get(id)?.channel { Some(input) } else { None }
    }

    pub fn output(&mut self, id: StreamId) -> Option<&mut Output> {
        if let Channel::Output(output) = &mut self.get(id)?.channel { Some(output) } else { None }
    }

    /// Makes an open stream write elsewhere.
    pub fn redirect(&mut self, id: StreamId, output: Output) {
        self.open.insert(id, Stream { append: true, ..Stream::new(Channel::Output(output)) });
    }

    pub fn count(&self) -> usize {
        self.open.len()
    }

    pub fn ids(&self) -> Vec<StreamId> {
        self.open.keys().copied().collect()
    }

    pub fn by_alias(&self, alias: &str) -> Option<StreamId> {
        self.aliases.get(alias).copied()
    }

    pub fn aliases_of(&self, id: StreamId) -> Vec<String> {
        self.aliases.iter().filter(|&(_, &other)| other == id).map(|(alias, _)| alias.clone()).collect()
    }

    /// What a message calls the stream.
    pub fn name(&self, id: StreamId) -> String {
        let file_name = self.open.get(&id).and_then(|stream| stream.file_name.clone());
        file_name.or_else(|| self.aliases_of(id).pop()).unwrap_or_else(|| "text".to_owned())
    }

    /// The place of an offset in [`Input::lines`] that was already consumed.
    pub fn locate(&mut self, id: StreamId, offset: usize) -> Location {
        let name = self.name(id);
        let Some(input) = self.input(id) else { return Location::new(&name, "", 0) };
        let (text, consumed) = input.lines();
        let lines_since = text.get(offset..consumed).map_or(0, |since| since.matches('\n').count());
        Location::on_line(&name, text, offset, 1 + input.position().line - lines_since)
    }

    pub fn set_alias(&mut self, alias: &str, id: StreamId) {
        self.aliases.insert(alias.to_owned(), id);
    }

    /// Writes to an output, and keeps messages in order with what the program printed.
    pub fn write(&mut self, id: StreamId, text: &str) -> io::Result<()> {
        if id == StreamId::ERROR {
            let _ = self.flush(StreamId::OUTPUT);
        }
        self.output(id).map_or(Ok(()), |output| output.write(text))
    }

    pub fn flush(&mut self, id: StreamId) -> io::Result<()> {
        self.output(id).map_or(Ok(()), Output::flush)
    }

    /// Takes a stream out of the table, unless it is a standard one. The caller flushes it first.
    pub fn remove(&mut self, id: StreamId) -> Option<Stream> {
        if id <= StreamId::ERROR {
            return None;
        }
        self.aliases.retain(|_, other| *other != id);
        for (index, alias) in STANDARD_ALIASES.into_iter().enumerate() {
            self.aliases.entry(alias.to_owned()).or_insert(StreamId(index));
        }
        if self.current_input == id {
            self.current_input = StreamId::INPUT;
        }
        if self.current_output == id {
            self.current_output = StreamId::OUTPUT;
        }
        self.open.remove(&id)
    }
}
