//! Decoding text files as people save them.
//!
//! Every reader of source files gets its text here, so all of them accept the same encodings and line ends.

use std::borrow::Cow;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// A device such as `/dev/zero` has no end.
const MAX_FILE_BYTES: u64 = 1 << 30;

/// Reads and [`decode`]s a source file.
pub fn read(path: &Path) -> io::Result<String> {
    read_bytes(path).map(decode)
}

/// Reads a source file that need not be text.
pub fn read_bytes(path: &Path) -> io::Result<Vec<u8>> {
    let file = std::fs::File::open(path)?;
    let size = file.metadata()?.len();
    read_to_end(file, size)
}

/// Reads a source that is expected to have this many bytes, or more.
pub fn read_to_end(source: impl Read, size: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    if size <= MAX_FILE_BYTES {
        bytes.try_reserve_exact(size as usize + 1)?;
        source.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes)?;
    }
    if size.max(bytes.len() as u64) > MAX_FILE_BYTES {
        return Err(io::Error::new(io::ErrorKind::FileTooLarge, "a source file may hold at most a gigabyte"));
    }
    Ok(bytes)
}

/// Turns the bytes of a source file into text with `\n` line ends.
///
/// UTF-8 and UTF-16 are recognised with or without a byte-order mark, and anything else is Windows-1252. A `#!` line
/// is emptied, which keeps the line numbers. No-break spaces stay, since a quoted one is data: see `is_blank`.
pub fn decode(bytes: Vec<u8>) -> String {
    let mut text = match wide_encoding(&bytes) {
        Some(encoding) => encoding.decode(&bytes).0.into_owned(),
        None => String::from_utf8(bytes).unwrap_or_else(|error| {
            let mut text = String::new();
            MixedDecoder::default().decode(error.as_bytes(), true, &mut text);
            text
        }),
    };
    if let Cow::Owned(unified) = unify_line_ends(&text) {
        text = unified;
    }
    let marks = text.len() - text.trim_start_matches('\u{feff}').len();
    text.drain(..marks);
    if text.starts_with("#!") {
        text.drain(..text.find('\n').unwrap_or(text.len()));
    }
    // DOS editors end a file with Ctrl-Z.
    text.truncate(text.trim_end_matches('\u{1a}').len());
    text
}

/// Decodes text that may be UTF-8, Windows-1252 or some of each, a part at a time.
///
/// A byte that cannot be UTF-8 is Windows-1252, wherever it comes. So is everything else, while such bytes outnumber
/// the characters that only UTF-8 would explain: two accents in a row can look like one of those by chance.
#[derive(Default)]
pub struct MixedDecoder {
    /// The start of a character, which the next part may complete.
    held: Vec<u8>,
    /// The characters so far that only UTF-8 would explain.
    wide: usize,
    /// The bytes so far that cannot be UTF-8.
    stray: usize,
}

impl MixedDecoder {
    /// Adds the characters of the next part to `text`.
    pub fn decode(&mut self, part: &[u8], is_last: bool, text: &mut String) {
        let mut bytes = std::mem::take(&mut self.held);
        bytes.extend_from_slice(part);
        if !is_last {
            self.held = bytes.split_off(bytes.len() - unfinished(&bytes));
        }
        // Each wide character has one byte that starts with two ones.
        let wide = |text: &str| text.bytes().filter(|&byte| byte >= 0xc0).count();
        if self.stray == 0
            && let Ok(valid) = std::str::from_utf8(&bytes)
        {
            self.wide += wide(valid);
            return text.push_str(valid);
        }
        for chunk in bytes.utf8_chunks() {
            self.wide += wide(chunk.valid());
            self.stray += chunk.invalid().len();
        }
        let legacy = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
        if self.stray > self.wide {
            text.push_str(&legacy(&bytes));
        } else {
            text.extend(bytes.utf8_chunks().flat_map(|chunk| [chunk.valid().into(), legacy(chunk.invalid())]));
        }
    }
}

/// How many bytes at the end start a character of UTF-8 and do not finish it.
fn unfinished(bytes: &[u8]) -> usize {
    let is_start =
        |tail| std::str::from_utf8(tail).is_err_and(|error| error.valid_up_to() == 0 && error.error_len().is_none());
    (1..=bytes.len().min(3)).find(|count| is_start(&bytes[bytes.len() - count..])).unwrap_or(0)
}

/// Whether a character only separates tokens: white space, no-break spaces and the invisible ones that pasting leaves.
pub fn is_blank(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{feff}' | '\u{200b}' | '\u{2060}')
}

/// Source text is mostly ASCII, so UTF-16 without a mark shows as zeros in every other byte.
fn wide_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    let sample = &bytes[..bytes.len().min(1024)];
    let mostly_zero =
        |start| 4 * sample.iter().skip(start).step_by(2).filter(|&&byte| byte == 0).count() > sample.len();
    match bytes {
        [0xff, 0xfe, ..] => Some(UTF_16LE),
        [0xfe, 0xff, ..] => Some(UTF_16BE),
        _ if mostly_zero(1) => Some(UTF_16LE),
        _ if mostly_zero(0) => Some(UTF_16BE),
        _ => None,
    }
}

fn unify_line_ends(text: &str) -> Cow<'_, str> {
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n").into() } else { text.into() }
}

#[cfg(test)]
mod tests {
    use super::*;

    const CLEAN: &str = "size('café').\nend.\n";

    #[test]
    fn every_encoding_gives_the_same_text() {
        let marked = format!("\u{feff}{CLEAN}");
        for text in [CLEAN, &marked] {
            assert_eq!(decode(text.into()), CLEAN);
            assert_eq!(decode(text.encode_utf16().flat_map(u16::to_le_bytes).collect()), CLEAN);
            assert_eq!(decode(text.encode_utf16().flat_map(u16::to_be_bytes).collect()), CLEAN);
        }
        assert_eq!(decode(WINDOWS_1252.encode(CLEAN).0.into()), CLEAN);
    }

    #[test]
    fn a_stray_byte_leaves_the_rest_alone() {
        assert_eq!(decode([CLEAN.as_bytes(), b"% \xe9"].concat()), format!("{CLEAN}% é"));
    }

    #[test]
    fn line_ends_and_script_lines_keep_the_line_numbers() {
        assert_eq!(decode(CLEAN.replace('\n', "\r\n").into()), CLEAN);
        assert_eq!(decode(CLEAN.replace('\n', "\r").into()), CLEAN);
        assert_eq!(decode("#!/usr/bin/env puggle\na.".into()), "\na.");
    }
}
