//! Classes of characters, and the quoting that follows from them.

use std::fmt::Write;

use crate::support::text::is_blank;

/// Mathematical signs are tokens by themselves, so that `X≥-1` needs no space.
const SIGNS: &str = "∈∉∪≤≥≠∨∧·−∞";

/// Whether the character may continue a name or a variable.
#[inline]
pub fn is_alphanumeric(character: char) -> bool {
    // Combining accents belong to the letter before them.
    character.is_alphanumeric() || matches!(character, '_' | '\u{300}'..='\u{36f}')
}

/// Whether the character joins with its like into a name such as `=..`.
pub fn is_symbol(character: char) -> bool {
    match character {
        '+' | '-' | '*' | '/' | '\\' | '^' | '<' | '>' | '=' | '~' | ':' | '.' | '?' | '@' | '#' | '&' | '$' => true,
        // A typographic quote is a mistake to report.
        '\0'..='\u{9f}' | '\u{2018}'..='\u{201f}' => false,
        _ => !is_alphanumeric(character) && !is_blank(character) && !SIGNS.contains(character),
    }
}

/// Whether the character is a name by itself.
pub fn is_solo(character: char) -> bool {
    matches!(character, '!' | ';') || !character.is_ascii() && SIGNS.contains(character)
}

pub fn starts_variable(character: char) -> bool {
    character == '_' || character.is_uppercase()
}

/// The name that a mathematical sign stands for.
pub fn ascii_form(sign: &str) -> Option<&'static str> {
    match sign {
        "·" => Some("*"),
        "−" => Some("-"),
        "∞" => Some("inf"),
        _ => None,
    }
}

/// Whether the name would not read back without quotes.
pub fn needs_quotes(name: &str) -> bool {
    let mut rest = name.chars();
    match rest.next() {
        None => true,
        Some(first) if first.is_alphabetic() && !starts_variable(first) => !rest.all(is_alphanumeric),
        Some(first) if is_symbol(first) => name == "." || name.starts_with("/*") || !rest.all(is_symbol),
        Some(first) if is_solo(first) => rest.next().is_some() || ascii_form(name).is_some(),
        Some(_) => name != "[]" && name != "{}",
    }
}

/// Appends the text between two `quote`s, with escapes.
pub fn push_quoted(out: &mut String, text: &str, quote: char) {
    out.push(quote);
    for character in text.chars() {
        match character {
            '\u{7}'..='\r' => out.extend(['\\', b"abtnvfr"[character as usize - 7].into()]),
            _ if character == quote || character == '\\' => out.extend(['\\', character]),
            _ if character.is_control() => drop(write!(out, "\\x{:X}\\", character as u32)),
            _ => out.push(character),
        }
    }
    out.push(quote);
}
