//! Decoding text files as people save them.
//!
//! Every reader of source files gets its text here, so all of them accept the same encodings and line ends.

use std::borrow::Cow;
use std::io;
use std::path::Path;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Reads and [`decode`]s a source file.
pub fn read(path: &Path) -> io::Result<String> {
    std::fs::read(path).map(decode)
}

/// Turns the bytes of a source file into text with `\n` line ends.
///
/// UTF-8 and UTF-16 are recognised with or without a byte-order mark, and anything else is Windows-1252. A `#!` line
/// is emptied, which keeps the line numbers. No-break spaces stay, since a quoted one is data: see [`is_blank`].
pub fn decode(bytes: Vec<u8>) -> String {
    let mut text = match wide_encoding(&bytes) {
        Some(encoding) => encoding.decode(&bytes).0.into_owned(),
        None => String::from_utf8(bytes).unwrap_or_else(|error| WINDOWS_1252.decode(error.as_bytes()).0.into_owned()),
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
    fn line_ends_and_script_lines_keep_the_line_numbers() {
        assert_eq!(decode(CLEAN.replace('\n', "\r\n").into()), CLEAN);
        assert_eq!(decode(CLEAN.replace('\n', "\r").into()), CLEAN);
        assert_eq!(decode("#!/usr/bin/env puggle\na.".into()), "\na.");
    }
}
