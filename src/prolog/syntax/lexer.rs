//! Cutting text into tokens.

use nom::bytes::complete::take_while1;

use super::characters::{ascii_form, is_alphanumeric, is_solo, is_symbol, starts_variable};
use super::error::Problem;
use super::layout::follows_end;
use super::literal::{Fault, Lexed, fail, number, quoted};
use super::reader::Syntax;
use crate::prolog::term::{Atom, Cell, Heap};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Name(Atom),
    Variable(Atom),
    Number(Cell),
    /// Text in double quotes or back quotes, already a term.
    Text(Cell),
    Open(u8),
    Close(u8),
    Comma,
    Bar,
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: Kind,
    pub offset: usize,
    /// Whether layout comes before it.
    pub spaced: bool,
}

pub struct Lexer<'a> {
    pub heap: &'a mut Heap,
    pub syntax: &'a Syntax<'a>,
    /// Whether quoted text may hold a line break.
    pub multiline: bool,
}

/// A token, or a fault after which the text can still be followed.
pub type Scanned<'t> = Lexed<'t, Result<Kind, Fault<'t>>>;

impl Lexer<'_> {
    /// The token that starts a text with no leading layout.
    #[inline]
    pub fn token<'t>(&mut self, input: &'t str) -> Scanned<'t> {
        if self.syntax.conversions.is_empty() || input.starts_with(['\'', '"', '`']) || input.starts_with("0'") {
            self.plain_token(input)
        } else {
            self.converted_token(input)
        }
    }

    /// Reads a token through the table of `char_conversion/2`.
    #[cold]
    fn converted_token<'t>(&mut self, input: &'t str) -> Scanned<'t> {
        let convert = |from| self.syntax.conversions.iter().find(|pair| pair.0 == from).map_or(from, |pair| pair.1);
        let line: String = input.split_inclusive('\n').take(1).flat_map(str::chars).map(convert).collect();
        let blanks = line.len() - line.trim_start().len();
        let original = |rest: &str| {
            let taken = line[..line.len() - rest.len()].chars().count();
            &input[input.char_indices().nth(taken).map_or(input.len(), |(at, _)| at)..]
        };
        match self.plain_token(&line[blanks..]) {
            Ok((rest, kind)) => Ok((original(rest), kind.map_err(|fault| Fault(fault.0, input)))),
            Err(nom::Err::Error(fault) | nom::Err::Failure(fault)) => fail(fault.0, input),
            Err(nom::Err::Incomplete(_)) => fail(Problem::UnclosedQuote, input),
        }
    }

    fn plain_token<'t>(&mut self, input: &'t str) -> Scanned<'t> {
        let mut after = input.chars();
        let Some(first) = after.next() else { return fail(Problem::EndOfFile, input) };
        let after = after.as_str();
        let (rest, kind) = match first {
            '(' | '[' | '{' => (after, Kind::Open(first as u8)),
            ')' | ']' | '}' => (after, Kind::Close(first as u8)),
            ',' => (after, Kind::Comma),
            '|' => (after, Kind::Bar),
            '.' if follows_end(after) => (after, Kind::End),
            '0'..='9' => {
                let (rest, value) = number(input, self.syntax.strict)?;
                (rest, Kind::Number(self.heap.number(&value)))
            }
            '\'' | '"' | '`' => {
                let (rest, (text, fault)) = quoted(input, self.syntax.strict, self.multiline)?;
                let kind = match first {
                    '\'' => Kind::Name(self.heap.intern(&text)),
                    '"' => Kind::Text(self.syntax.double_quotes.build(self.heap, &text)),
                    _ => Kind::Text(self.syntax.back_quotes.build(self.heap, &text)),
                };
                return Ok((rest, fault.map_or(Ok(kind), Err)));
            }
            _ if first == '_' || first.is_alphabetic() => {
                let (rest, name) = take_while1(is_alphanumeric)(input)?;
                let name = self.heap.intern(name);
                (rest, if starts_variable(first) { Kind::Variable(name) } else { Kind::Name(name) })
            }
            _ if is_solo(first) => {
                let sign = &input[..first.len_utf8()];
                let name = ascii_form(sign).filter(|_| self.syntax.operators.has_reals()).unwrap_or(sign);
                (after, Kind::Name(self.heap.intern(name)))
            }
            _ if is_symbol(first) => {
                let (rest, name) = take_while1(is_symbol)(input)?;
                (rest, Kind::Name(self.heap.intern(name)))
            }
            _ => return fail(Problem::IllegalCharacter(first), input),
        };
        Ok((rest, Ok(kind)))
    }
}
