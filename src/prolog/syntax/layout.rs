//! The text between tokens, and the rough shape of a text for an editor.

use std::ops::Range;

use super::characters::{is_alphanumeric, is_symbol, starts_variable};
use super::literal::{number, quoted};
use crate::support::text::is_blank;

/// The text after any blanks and comments. The error is the text from a comment that is never closed.
#[inline]
pub fn skip_layout(mut text: &str) -> Result<&str, &str> {
    loop {
        text = match text.as_bytes() {
            [b' ' | b'\n' | b'\t', ..] => &text[1..],
            // A stream keeps its line ends as they are, so one may be a lone carriage return.
            [b'%', ..] => &text[text.bytes().position(|byte| matches!(byte, b'\n' | b'\r')).unwrap_or(text.len())..],
            [b'/', b'*', ..] => text[2..].split_once("*/").ok_or(text)?.1,
            [b'!'..=b'~', ..] => return Ok(text),
            _ => match text.strip_prefix(is_blank) {
                Some(rest) => rest,
                None => return Ok(text),
            },
        };
    }
}

/// Whether a full stop before this text ends a clause.
pub fn follows_end(rest: &str) -> bool {
    rest.chars().next().is_none_or(|next| next == '%' || is_blank(next))
}

/// What a stretch of text looks like.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sketch {
    Layout,
    Name,
    Variable,
    Number,
    Quoted,
    /// A comment or a quote that goes on past the end of the text.
    Unfinished,
    End,
    Other,
}

/// Cuts any text into stretches, with no need for a machine or for the text to be right.
pub fn sketch(text: &str) -> impl Iterator<Item = (Sketch, Range<usize>)> {
    let mut start = 0;
    std::iter::from_fn(move || {
        let here = &text[start..];
        let first = here.chars().next()?;
        let after_first = &here[first.len_utf8()..];
        let (kind, rest) = match (skip_layout(here), first) {
            (Err(rest), _) if rest.len() == here.len() => (Sketch::Unfinished, ""),
            (Ok(rest) | Err(rest), _) if rest.len() < here.len() => (Sketch::Layout, rest),
            (_, '0'..='9') => (Sketch::Number, number(here, false).map_or(after_first, |(rest, _)| rest)),
            (_, '\'' | '"' | '`') => match quoted(here, false, false) {
                Ok((rest, _)) => (Sketch::Quoted, rest),
                Err(nom::Err::Incomplete(_)) if text.trim_end_matches('\n').ends_with('\\') => (Sketch::Unfinished, ""),
                Err(_) => (Sketch::Other, after_first),
            },
            (_, '.') if follows_end(after_first) => (Sketch::End, after_first),
            _ if starts_variable(first) => (Sketch::Variable, here.trim_start_matches(is_alphanumeric)),
            _ if is_alphanumeric(first) => (Sketch::Name, here.trim_start_matches(is_alphanumeric)),
            _ if is_symbol(first) => (Sketch::Other, here.trim_start_matches(is_symbol)),
            _ => (Sketch::Other, after_first),
        };
        let end = text.len() - rest.len();
        Some((kind, std::mem::replace(&mut start, end)..end))
    })
}
