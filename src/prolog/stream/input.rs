//! Input streams.

use std::fs::File;
use std::io::{self, Read, Seek};

use super::decoder::Decoder;
use super::{Encoding, EofAction, Position};

const CHUNK: usize = 1 << 16;
/// A line or a clause longer than this is refused, so that an endless input cannot fill the memory.
const MAX_BUFFER: usize = 1 << 30;

pub enum Source {
    /// All the text is in the buffer already.
    Memory,
    File(File),
    Pipe(Box<dyn Read>),
}

pub struct Input {
    source: Source,
    pub encoding: Encoding,
    decoder: Decoder,
    /// Decoded text, from the start of a line.
    text: String,
    /// How many bytes of `text` were consumed.
    offset: usize,
    position: Position,
    drained: bool,
    /// Whether the end was given to the program.
    pub past_end: bool,
    pub eof_action: EofAction,
}

impl Input {
    pub fn new(source: Source, encoding: Encoding) -> Self {
        let drained = matches!(source, Source::Memory);
        let (text, position, eof_action) = (String::new(), Position::default(), EofAction::EofCode);
        Self {
            source,
            encoding,
            decoder: Decoder::default(),
            text,
            offset: 0,
            position,
            drained,
            past_end: false,
            eof_action,
        }
    }

    pub fn from_text(text: String) -> Self {
        Self { text, ..Self::new(Source::Memory, Encoding::Utf8) }
    }

    pub fn position(&self) -> Position {
        self.position
    }

    /// Whether nothing follows what is in the buffer.
    pub fn is_drained(&self) -> bool {
        self.drained
    }

    /// Whether looking ahead could wait for someone.
    pub fn may_block(&self) -> bool {
        matches!(self.source, Source::Pipe(_)) && !self.drained && self.offset == self.text.len()
    }

    /// The whole lines in the buffer, and the offset in them of what comes next.
    pub fn lines(&self) -> (&str, usize) {
        let unread = &self.text[self.offset..];
        let end = if self.drained { unread.len() } else { unread.rfind('\n').map_or(0, |at| at + 1) };
        (&self.text[..self.offset + end], self.offset)
    }

    /// Consumes the buffer up to an offset in [`Self::lines`].
    pub fn consume_to(&mut self, offset: usize) {
        self.position.advance(&self.text[self.offset..offset]);
        self.offset = offset;
    }

    /// Gives the text consumed since an offset, and consumes the rest of the line if it is blank.
    pub fn finish_line_from(&mut self, start: usize) -> String {
        let text = self.text[start..self.offset].to_owned();
        if let Some((blank, _)) = self.text[self.offset..].split_once('\n').filter(|(rest, _)| rest.trim().is_empty()) {
            self.consume_to(self.offset + blank.len() + 1);
        }
        text
    }

    /// Drops consumed lines, which changes the offsets.
    pub fn compact(&mut self) {
        if self.offset >= CHUNK && !self.drained {
            self.drop_consumed();
        }
    }

    /// Gives back the memory of a long text's consumed lines, once they are a good part of it. No seek may follow.
    pub fn release_consumed(&mut self) {
        if self.offset >= CHUNK.max(self.text.len() / 4) {
            self.drop_consumed();
            self.text.shrink_to_fit();
        }
    }

    fn drop_consumed(&mut self) {
        let line_start = self.text[..self.offset].rfind('\n').map_or(0, |at| at + 1);
        let dropped = if self.offset - line_start < CHUNK / 2 { line_start } else { self.offset };
        self.text.drain(..dropped);
        self.offset -= dropped;
    }

    /// Adds to the buffer, or finds that the source is drained.
    pub fn fill(&mut self) -> io::Result<()> {
        if self.text.len() > MAX_BUFFER {
            self.give_up();
            return Err(io::Error::other("a line or a clause is longer than a gigabyte"));
        }
        let mut chunk = vec![0; CHUNK];
        let count = match &mut self.source {
            Source::Memory => Ok(0),
            Source::File(file) => file.read(&mut chunk),
            Source::Pipe(pipe) => pipe.read(&mut chunk),
        };
        match count {
            Ok(count) => {
                self.drained = count == 0;
                self.decoder.decode(self.encoding, &chunk[..count], &mut self.text);
            }
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            // An error that wraps another is an interrupt, after which reading can go on.
            Err(error) if error.get_ref().is_some() => return Err(error),
            Err(error) => {
                self.give_up();
                return Err(error);
            }
        }
        Ok(())
    }

    /// Ends the stream, so that a loop which reports errors and reads on comes to an end too.
    fn give_up(&mut self) {
        self.text.truncate(self.offset);
        self.drained = true;
    }

    pub fn peek(&mut self) -> io::Result<Option<char>> {
        while self.offset == self.text.len() && !self.drained {
            self.compact();
            self.fill()?;
        }
        Ok(self.text[self.offset..].chars().next())
    }

    pub fn get(&mut self) -> io::Result<Option<char>> {
        let next = self.peek()?;
        self.consume_to(self.offset + next.map_or(0, char::len_utf8));
        self.past_end = next.is_none();
        Ok(next)
    }

    /// Lets a terminal be read again after an end of input.
    pub fn reset(&mut self) {
        (self.past_end, self.drained) = (false, false);
    }

    /// Goes to the character with this index.
    pub fn seek(&mut self, characters: usize) -> io::Result<()> {
        if characters < self.position.characters {
            if let Source::File(file) = &mut self.source {
                file.rewind()?;
                self.text.clear();
                (self.decoder, self.drained) = (Decoder::default(), false);
            }
            (self.offset, self.position) = (0, Position::default());
        }
        while self.position.characters < characters && self.get()?.is_some() {}
        self.past_end = false;
        Ok(())
    }
}
