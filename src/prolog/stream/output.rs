//! Output streams.

use std::fs::File;
use std::io::{self, Seek, Write};

use super::{Encoding, Position};

const BUFFER: usize = 1 << 14;
/// More text than this is not collected in memory.
const MAX_CAPTURE: usize = 1 << 28;

/// When written text is passed on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Buffering {
    Full,
    Line,
    None,
}

impl Buffering {
    pub fn parse(name: &str) -> Option<Self> {
        [("full", Self::Full), ("line", Self::Line), ("false", Self::None)]
            .into_iter()
            .find(|row| row.0 == name)
            .map(|row| row.1)
    }
}

enum Sink {
    /// The text stays in the buffer.
    Memory,
    File(File),
    Writer(Box<dyn Write>),
}

pub struct Output {
    sink: Sink,
    buffer: String,
    position: Position,
    /// Whether any text could not be passed on.
    pub has_failed: bool,
    pub buffering: Buffering,
    pub encoding: Encoding,
    /// Text to put before whatever is written next.
    pub preface: Option<&'static str>,
}

impl Output {
    fn new(sink: Sink, buffering: Buffering) -> Self {
        Self {
            sink,
            buffer: String::new(),
            position: Position::default(),
            has_failed: false,
            buffering,
            encoding: Encoding::Utf8,
            preface: None,
        }
    }

    pub fn to_memory() -> Self {
        Self::new(Sink::Memory, Buffering::Full)
    }

    pub fn to_file(file: File) -> Self {
        Self::new(Sink::File(file), Buffering::Full)
    }

    /// The writer is given whole characters.
    pub fn to_writer(writer: Box<dyn Write>, buffering: Buffering) -> Self {
        Self::new(Sink::Writer(writer), buffering)
    }

    pub fn position(&self) -> Position {
        self.position
    }

    /// The text that a stream in memory has collected.
    pub fn take_text(&mut self) -> String {
        std::mem::take(&mut self.buffer)
    }

    pub fn write(&mut self, text: &str) -> io::Result<()> {
        if self.buffer.len() > MAX_CAPTURE {
            return Err(io::ErrorKind::OutOfMemory.into());
        }
        if self.encoding == Encoding::Octet && text.chars().any(|character| character > '\u{ff}') {
            return Err(io::Error::other("the stream's encoding cannot represent the character"));
        }
        if let Some(preface) = self.preface.take() {
            self.write(preface)?;
        }
        self.buffer.push_str(text);
        self.position.advance(text);
        match self.buffering {
            Buffering::None => self.flush(),
            Buffering::Line if text.contains('\n') => self.flush(),
            _ if self.buffer.len() >= BUFFER => self.flush(),
            _ => Ok(()),
        }
    }

    /// Passes the text on. Text that could not be written is dropped, so one fault gives one error.
    pub fn flush(&mut self) -> io::Result<()> {
        let writer: &mut dyn Write = match &mut self.sink {
            Sink::File(file) if !self.buffer.is_empty() => file,
            Sink::Writer(writer) if !self.buffer.is_empty() => writer,
            _ => return Ok(()),
        };
        let text = &self.buffer;
        let outcome = match self.encoding {
            Encoding::Text | Encoding::Utf8 => writer.write_all(text.as_bytes()),
            Encoding::Octet => writer.write_all(&text.chars().map(|character| character as u8).collect::<Vec<_>>()),
            Encoding::Utf16Le => writer.write_all(&text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>()),
            Encoding::Utf16Be => writer.write_all(&text.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>()),
        };
        self.buffer.clear();
        outcome.and_then(|()| writer.flush()).inspect_err(|_| self.has_failed = true)
    }

    /// The place in the file, in bytes.
    pub fn byte_offset(&mut self) -> io::Result<u64> {
        self.flush()?;
        if let Sink::File(file) = &mut self.sink { file.stream_position() } else { Ok(0) }
    }

    /// Goes back to an earlier place in the file.
    pub fn seek(&mut self, position: Position, byte_offset: u64) -> io::Result<()> {
        self.flush()?;
        self.position = position;
        if let Sink::File(file) = &mut self.sink {
            file.seek(io::SeekFrom::Start(byte_offset)).map(drop)
        } else {
            Ok(())
        }
    }
}

impl Drop for Output {
    fn drop(&mut self) {
        // Whoever can still report a failure has flushed already.
        let _ = self.flush();
    }
}
