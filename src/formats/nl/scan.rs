//! The letters and numbers of a file, in either encoding.

use std::str::FromStr;

use super::{Fault, Outcome};

/// How numbers are written. The header is text in every file.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Encoding {
    Text,
    LittleEndian,
    BigEndian,
}

pub struct Scanner<'a> {
    bytes: &'a [u8],
    next: usize,
    /// Where the last item began.
    pub start: usize,
    pub encoding: Encoding,
}

impl<'a> Scanner<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, next: 0, start: 0, encoding: Encoding::Text }
    }

    /// A fault at the last item.
    pub fn fault(&self, message: impl Into<String>) -> Fault {
        Fault::new(self.start, message)
    }

    pub fn truncated(&self, missing: &str) -> Fault {
        Fault::new(self.bytes.len(), format!("the file is truncated: it ends before {missing}"))
    }

    /// How many bytes are left, which bounds how many items can follow.
    pub fn remaining(&self) -> usize {
        self.bytes.len() - self.next
    }

    fn take_while(&mut self, is_wanted: impl Fn(u8) -> bool) -> &'a [u8] {
        let rest = &self.bytes[self.next..];
        let length = rest.iter().take_while(|&&byte| is_wanted(byte)).count();
        self.next += length;
        &rest[..length]
    }

    fn take(&mut self, length: usize, what: &str) -> Outcome<&'a [u8]> {
        let taken = self.bytes[self.next..].get(..length).ok_or_else(|| self.truncated(what))?;
        (self.start, self.next) = (self.next, self.next + length);
        Ok(taken)
    }

    /// The bytes of a binary number, the least significant first.
    fn binary<const N: usize>(&mut self, what: &str) -> Outcome<[u8; N]> {
        let mut bytes = [0; N];
        bytes.copy_from_slice(self.take(N, what)?);
        if self.encoding == Encoding::BigEndian {
            bytes.reverse();
        }
        Ok(bytes)
    }

    /// The next word of this line. It is empty at the end of the line, or at a comment.
    fn word(&mut self) -> &'a [u8] {
        self.take_while(|byte| byte == b' ' || byte == b'\t');
        self.start = self.next;
        self.take_while(|byte| !byte.is_ascii_whitespace() && byte != b'#')
    }

    /// A number in text, unless the line has no more.
    pub fn optional<T: FromStr>(&mut self, what: &str) -> Outcome<Option<T>> {
        let word = self.word();
        if self.remaining() == 0 {
            return Err(self.truncated(if word.is_empty() { what } else { "the end of its last line" }));
        }
        let value = str::from_utf8(word).ok().and_then(|word| word.parse().ok());
        if value.is_none() && !word.is_empty() { Err(self.fault(format!("expected {what}"))) } else { Ok(value) }
    }

    fn number<T: FromStr, const N: usize>(&mut self, what: &str, decode: fn([u8; N]) -> T) -> Outcome<T> {
        match self.encoding {
            Encoding::Text => self.optional(what)?.ok_or_else(|| self.fault(format!("expected {what}"))),
            _ => self.binary(what).map(decode),
        }
    }

    /// The letter or digit that starts a record, or None at the end of the file.
    pub fn key(&mut self) -> Option<u8> {
        if self.encoding == Encoding::Text {
            self.take_while(|byte| byte.is_ascii_whitespace());
        }
        self.take(1, "").ok().map(|taken| taken[0])
    }

    pub fn integer(&mut self, what: &str) -> Outcome<i32> {
        self.number(what, i32::from_le_bytes)
    }

    pub fn short(&mut self, what: &str) -> Outcome<i16> {
        self.number(what, i16::from_le_bytes)
    }

    /// A double, which may be infinite.
    pub fn double(&mut self, what: &str) -> Outcome<f64> {
        let value = self.number(what, f64::from_le_bytes)?;
        if value.is_nan() { Err(self.fault(format!("expected {what}, not NaN"))) } else { Ok(value) }
    }

    pub fn count(&mut self, what: &str) -> Outcome<usize> {
        usize::try_from(self.integer(what)?).map_err(|_| self.fault(format!("expected {what}, not a negative number")))
    }

    /// The number of one of the `count` things of a kind.
    pub fn index(&mut self, count: usize, kind: &str) -> Outcome<usize> {
        let index = self.count("an index")?;
        if index < count {
            Ok(index)
        } else {
            Err(self.fault(format!("there is no {kind} {index}: the header has {count}")))
        }
    }

    pub fn name(&mut self) -> Outcome<String> {
        let bytes = match self.encoding {
            Encoding::Text => self.word(),
            _ => self.count("the length of a name").and_then(|length| self.take(length, "the end of a name"))?,
        };
        Ok(String::from_utf8_lossy(bytes).chars().take(100).flat_map(char::escape_debug).collect())
    }

    /// Passes the end of a line of text. Only a comment may come before it, so that a decimal comma is not overlooked.
    pub fn end_line(&mut self) -> Outcome {
        if self.encoding == Encoding::Text {
            let start = self.start;
            if !self.word().is_empty() {
                return Err(self.fault("expected the end of the line"));
            }
            self.skip_line()?;
            self.start = start;
        }
        Ok(())
    }

    /// Whether the rest of this line has a comment.
    pub fn has_comment(&self) -> bool {
        self.bytes[self.next..].iter().take_while(|&&byte| byte != b'\n').any(|&byte| byte == b'#')
    }

    pub fn skip_line(&mut self) -> Outcome {
        self.take_while(|byte| byte != b'\n');
        self.take(1, "the end of its last line").map(drop)
    }
}
