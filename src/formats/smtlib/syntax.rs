//! Tokens and nested lists. A command is stored flat, in the order of its text, so depth costs no stack.

use crate::formats::Fault;
use crate::support::text::is_blank;

/// What an expression is, with the text that matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind<'a> {
    List,
    /// Without the bars, if it was quoted. dReal's `[`, `,` and `]` are symbols too.
    Symbol(&'a str),
    /// With its colon.
    Keyword(&'a str),
    /// Anything that starts with a digit or `#`.
    Number(&'a str),
    String,
}

/// One token, or one list. The members of a list follow it.
pub struct Item<'a> {
    kind: Kind<'a>,
    at: usize,
    text: &'a str,
    /// How many items it spans, itself included.
    size: usize,
}

/// An item, with those inside it.
#[derive(Clone, Copy)]
pub struct Expression<'c, 'a>(&'c [Item<'a>]);

impl<'c, 'a> Expression<'c, 'a> {
    /// The expression of what [`command`] gave.
    pub fn new(items: &'c [Item<'a>]) -> Self {
        Self(items)
    }

    pub fn kind(self) -> Kind<'a> {
        self.0[0].kind
    }

    /// As it was written.
    pub fn text(self) -> &'a str {
        self.0[0].text
    }

    pub fn fault(self, message: impl Into<String>) -> Fault {
        Fault::new(self.0[0].at, message)
    }

    /// What a list holds. A token holds nothing.
    pub fn members(self) -> Vec<Self> {
        let mut rest = &self.0[1..];
        std::iter::from_fn(|| rest.split_off(..rest.first()?.size).map(Self)).collect()
    }

    /// The members of what must be a list of these things.
    pub fn list(self, of: &str) -> Result<Vec<Self>, Fault> {
        if self.kind() == Kind::List { Ok(self.members()) } else { Err(self.fault(format!("expected a list of {of}"))) }
    }

    pub fn symbol(self) -> Result<&'a str, Fault> {
        if let Kind::Symbol(name) = self.kind() { Ok(name) } else { Err(self.fault("expected a name")) }
    }

    /// The members of what must be a list of pairs that each start with a name of their own.
    pub fn pairs(self, second: &str) -> Result<Vec<(&'a str, Self)>, Fault> {
        let mut names = ahash::AHashSet::new();
        let pair = |pair: Self| match pair.members()[..] {
            [name, value] if names.insert(name.symbol()?) => Ok((name.symbol()?, value)),
            [name, _] => Err(name.fault(format!("`{}` is bound twice here", name.text()))),
            _ => Err(pair.fault(format!("expected `(name {second})`"))),
        };
        self.list(&format!("`(name {second})`"))?.into_iter().map(pair).collect()
    }
}

/// Reads the command that starts at or after `offset`, and moves that past it. At the end there are no items.
pub fn command<'a>(source: &'a str, offset: &mut usize) -> Result<Vec<Item<'a>>, Fault> {
    let (mut items, mut open) = (Vec::<Item<'a>>::new(), Vec::<usize>::new());
    loop {
        let rest = source[*offset..].trim_start_matches(is_blank);
        let at = source.len() - rest.len();
        let (kind, length) = match rest.chars().next() {
            None if open.is_empty() => return Ok(items),
            None => return Err(Fault::new(items[0].at, "this command has a `(` that is never closed")),
            Some(';') => {
                *offset = at + rest.find('\n').unwrap_or(rest.len());
                continue;
            }
            Some(')') => {
                let list = open.pop().ok_or_else(|| Fault::new(at, "this `)` closes nothing"))?;
                *offset = at + 1;
                (items[list].size, items[list].text) = (items.len() - list, &source[items[list].at..*offset]);
                if open.is_empty() {
                    return Ok(items);
                }
                continue;
            }
            Some('(') => {
                open.push(items.len());
                (Kind::List, 1)
            }
            Some(_) if open.is_empty() => return Err(Fault::new(at, "expected `(` to start a command")),
            Some(first) => token(rest, first).map_err(|message| Fault::new(at, message))?,
        };
        *offset = at + length;
        items.push(Item { kind, at, text: &rest[..length], size: 1 });
    }
}

/// Whether a character may stand in a symbol without bars.
fn is_plain(character: char) -> bool {
    character.is_alphanumeric() || "~!@$%^&*_-+=<>.?/'".contains(character)
}

/// The token at the start of a text, and its length.
fn token(text: &str, first: char) -> Result<(Kind<'_>, usize), String> {
    let rest = &text[first.len_utf8()..];
    let word = || &text[..text.len() - rest.trim_start_matches(is_plain).len()];
    Ok(match first {
        '|' => {
            let (name, _) = rest.split_once('|').ok_or("this `|` is never closed")?;
            (Kind::Symbol(name), name.len() + 2)
        }
        '"' => {
            // Two quotes in a row stand for one.
            let mut after = text;
            while let Some(inside) = after.strip_prefix('"') {
                after = inside.split_once('"').ok_or("this string is never closed")?.1;
            }
            (Kind::String, text.len() - after.len())
        }
        '[' | ',' | ']' => (Kind::Symbol(&text[..1]), 1),
        ':' => (Kind::Keyword(word()), word().len()),
        '0'..='9' | '#' => (Kind::Number(word()), word().len()),
        _ if is_plain(first) => (Kind::Symbol(word()), word().len()),
        _ => return Err(format!("the character `{}` may appear only between `|` bars", first.escape_debug())),
    })
}
