//! Cutting Minibex text into tokens.

use nom::branch::alt;
use nom::bytes::complete::{tag, take_till, take_until, take_while, take_while1};
use nom::character::complete::{char, digit0, digit1, hex_digit1, one_of, satisfy};
use nom::combinator::{opt, recognize};
use nom::multi::many0_count;
use nom::{IResult, Parser};

use super::Fault;
use crate::support::text::is_blank;

/// The class of a token.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Name,
    Number,
    /// The bits of a double, as `#` and hexadecimal digits.
    Bits,
    Symbol,
    End,
}

/// A token, and the byte offset where it starts.
#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub at: usize,
}

/// Characters that word processors and typeset papers put in place of ASCII.
const TYPESET: [(&str, &str); 8] =
    [("≤", "<="), ("≥", ">="), ("−", "-"), ("–", "-"), ("·", "*"), ("×", "*"), ("’", "'"), ("′", "'")];

/// All tokens of `source`. The last one is [`Kind::End`].
pub fn tokens(source: &str) -> Result<Vec<Token<'_>>, Fault> {
    let mut found = Vec::new();
    let mut rest = source;
    loop {
        rest = layout(rest).map_or(rest, |(after, _)| after);
        let at = source.len() - rest.len();
        let Some(first) = rest.chars().next() else {
            found.push(Token { kind: Kind::End, text: "", at: source.trim_end().len() });
            return Ok(found);
        };
        if rest.starts_with("/*") {
            return Err(Fault::new(at, "this comment is never closed with `*/`"));
        }
        let (after, (kind, text)) = match TYPESET.iter().find(|(typeset, _)| rest.starts_with(typeset)) {
            Some(&(typeset, plain)) => (&rest[typeset.len()..], (Kind::Symbol, plain)),
            None => token(rest).map_err(|_| Fault::new(at, format!("unexpected character {first:?}")))?,
        };
        found.push(Token { kind, text, at });
        rest = after;
    }
}

fn layout(input: &str) -> IResult<&str, usize> {
    let line_comment = recognize((tag("//"), take_till(|c| c == '\n')));
    let block_comment = recognize((tag("/*"), take_until("*/"), tag("*/")));
    many0_count(alt((take_while1(is_blank), line_comment, block_comment))).parse(input)
}

fn token(input: &str) -> IResult<&str, (Kind, &str)> {
    let name = (satisfy(|c| c.is_alphabetic() || c == '_'), take_while(|c: char| c.is_alphanumeric() || c == '_'));
    let mantissa = alt((recognize((digit1, opt((char('.'), digit0)))), recognize((char('.'), digit1))));
    let exponent = (one_of("eE"), opt(one_of("+-")), digit1);
    alt((
        recognize(name).map(|text| (Kind::Name, text)),
        recognize((mantissa, opt(exponent))).map(|text| (Kind::Number, text)),
        recognize((char('#'), hex_digit1)).map(|text| (Kind::Bits, text)),
        alt((tag("<="), tag(">="), recognize(one_of("+-*/^'()[],;:=<>")))).map(|text| (Kind::Symbol, text)),
    ))
    .parse(input)
}
