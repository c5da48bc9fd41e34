//! Reading one clause from a text that may still be arriving.

use super::error::{Problem, SyntaxError};
use super::layout::skip_layout;
use super::lexer::{Kind, Lexer, Token};
use super::literal::Fault;
use super::operators::Operators;
use super::parser::Parser;
use crate::prolog::term::{Atom, Cell, Heap};

/// How text is held as a term.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TextForm {
    Codes,
    Chars,
    Atom,
}

impl TextForm {
    /// The form that a value of the flag `double_quotes` names. Strings are atoms here.
    pub fn parse(name: &str) -> Option<Self> {
        match name {
            "codes" => Some(Self::Codes),
            "chars" => Some(Self::Chars),
            "atom" | "string" => Some(Self::Atom),
            _ => None,
        }
    }

    pub fn build(self, heap: &mut Heap, text: &str) -> Cell {
        match self {
            Self::Codes => heap.list(text.chars().map(|character| Cell::count(character as usize))),
            Self::Chars => {
                let chars: Vec<Cell> = text.chars().map(|one| heap.atom(one.encode_utf8(&mut [0; 4]))).collect();
                heap.list(chars)
            }
            Self::Atom => heap.atom(text),
        }
    }
}

/// All that decides how a text reads.
#[derive(Clone, Copy)]
pub struct Syntax<'a> {
    pub operators: &'a Operators,
    pub double_quotes: TextForm,
    pub back_quotes: TextForm,
    /// Whether to refuse what ISO refuses.
    pub strict: bool,
    /// Characters to replace outside quotes.
    pub conversions: &'a [(char, char)],
}

/// What the end of the given text means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// The text is whole lines, and more may come.
    More,
    /// The input ends there.
    File,
    /// The input ends there, and its last term needs no full stop.
    Term,
}

/// A named variable of a clause.
#[derive(Clone, Copy, Debug)]
pub struct Variable {
    pub name: Atom,
    pub cell: Cell,
    pub occurrences: usize,
    /// Where it first appears.
    pub offset: usize,
}

/// A term that was read.
#[derive(Debug)]
pub struct Clause {
    pub term: Cell,
    /// In order of appearance.
    pub variables: Vec<Variable>,
    /// Where its first token starts.
    pub offset: usize,
}

/// The result of [`Reader::read`].
#[derive(Debug)]
pub enum Reading {
    Clause(Clause),
    Error(SyntaxError),
    /// Only layout was left.
    EndOfText,
    /// Call again with the same text and more lines, before anything else happens to the heap.
    NeedMore,
}

/// The buffers of the lexer and the parser, which are reused from clause to clause.
#[derive(Default)]
pub struct Reader {
    tokens: Vec<Token>,
    parser: Parser,
    error: Option<SyntaxError>,
    /// Where to go on after [`Reading::NeedMore`].
    resume: Option<usize>,
}

impl Reader {
    /// Reads the clause at `position`, and moves that past its full stop, also when the clause is bad.
    pub fn read(
        &mut self,
        heap: &mut Heap,
        syntax: &Syntax,
        text: &str,
        position: &mut usize,
        ending: Ending,
    ) -> Reading {
        let start = *position;
        let multiline = ending != Ending::More && !syntax.strict;
        let reading = self.attempt(Lexer { heap, syntax, multiline }, text, position, ending);
        if !multiline || !matches!(reading, Reading::Error(_)) {
            return reading;
        }
        // A missing quote must not swallow the clauses after it.
        *position = start;
        self.attempt(Lexer { heap, syntax, multiline: false }, text, position, ending)
    }

    /// Reads a text that holds one term, with or without a full stop. A blank text holds none.
    pub fn read_whole(&mut self, heap: &mut Heap, syntax: &Syntax, text: &str) -> Result<Option<Clause>, SyntaxError> {
        let mut position = 0;
        match self.read(heap, syntax, text, &mut position, Ending::Term) {
            Reading::Clause(clause) => match skip_layout(&text[position..]) {
                Ok("") => Ok(Some(clause)),
                Ok(rest) | Err(rest) => Err(Problem::TrailingText.at(text.len() - rest.len())),
            },
            Reading::Error(error) => Err(error),
            Reading::EndOfText | Reading::NeedMore => Ok(None),
        }
    }

    /// Forgets a clause whose rest never came.
    pub fn abandon(&mut self) {
        self.resume = None;
    }

    fn attempt(&mut self, mut lexer: Lexer, text: &str, position: &mut usize, ending: Ending) -> Reading {
        if self.resume.is_none() {
            self.tokens.clear();
            self.error = None;
        }
        let from = self.resume.take().unwrap_or(*position);
        match self.scan(&mut lexer, text, from, ending) {
            Ok(end) => *position = end,
            Err(reached) => {
                self.resume = Some(reached);
                return Reading::NeedMore;
            }
        }
        match self.error {
            Some(error) => Reading::Error(error),
            None if self.tokens.is_empty() => Reading::EndOfText,
            None => {
                self.parser.parse(lexer.heap, lexer.syntax, &self.tokens).map_or_else(Reading::Error, Reading::Clause)
            }
        }
    }

    /// Collects tokens and gives the offset past the full stop. The error is how far an unfinished text could be read.
    fn scan(&mut self, lexer: &mut Lexer, text: &str, mut at: usize, ending: Ending) -> Result<usize, usize> {
        let offset_of = |rest: &str| text.len() - rest.len();
        loop {
            let input = match skip_layout(&text[at..]) {
                Ok("") | Err(_) if ending == Ending::More => return Err(at),
                Ok("") if self.tokens.is_empty() => return Ok(text.len()),
                Ok("") if ending == Ending::Term => {
                    self.tokens.push(Token { kind: Kind::End, offset: at, spaced: true });
                    return Ok(text.len());
                }
                Ok("") => return Ok(self.note(Problem::EndOfFile.at(at), text.len())),
                Err(comment) => return Ok(self.note(Problem::UnclosedComment.at(offset_of(comment)), text.len())),
                Ok(input) => input,
            };
            let offset = offset_of(input);
            let second = offset + input.chars().next().map_or(1, char::len_utf8);
            at = match lexer.token(input) {
                Ok((rest, Ok(kind))) => {
                    self.tokens.push(Token { kind, offset, spaced: offset > at });
                    if kind == Kind::End {
                        return Ok(offset_of(rest));
                    }
                    offset_of(rest)
                }
                Ok((rest, Err(Fault(problem, place)))) => self.note(problem.at(offset_of(place)), offset_of(rest)),
                Err(nom::Err::Incomplete(_)) if ending == Ending::More => return Err(at),
                Err(nom::Err::Incomplete(_)) => self.note(Problem::UnclosedQuote.at(offset), second),
                Err(nom::Err::Error(Fault(problem, _)) | nom::Err::Failure(Fault(problem, _))) => {
                    let digits = input.len() - input.trim_start_matches(|digit: char| digit.is_ascii_digit()).len();
                    self.note(problem.at(offset), second.max(offset + digits))
                }
            };
        }
    }

    /// Keeps the first error of a clause, and passes on the offset to go on from.
    fn note(&mut self, error: SyntaxError, next: usize) -> usize {
        self.error.get_or_insert(error);
        next
    }
}
