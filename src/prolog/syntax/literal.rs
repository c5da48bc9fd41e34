//! Numbers and quoted text.

use std::borrow::Cow;

use nom::branch::alt;
use nom::bytes::complete::{tag, take_while_m_n, take_while1};
use nom::character::complete::{char, digit1, one_of};
use nom::combinator::{opt, recognize};
use nom::error::{ErrorKind, ParseError};
use nom::multi::many0_count;
use nom::sequence::preceded;
use nom::{IResult, Parser};
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::Pow;

use super::characters::is_alphanumeric;
use super::error::Problem;
use super::layout::skip_layout;
use crate::prolog::term::Number;

/// A longer integer is refused: it would pass the size that arithmetic allows.
const MAX_DIGITS: usize = 20_000_000;

/// A problem, and the text from its place on.
pub struct Fault<'a>(pub Problem, pub &'a str);

impl<'a> ParseError<&'a str> for Fault<'a> {
    fn from_error_kind(input: &'a str, _: ErrorKind) -> Self {
        Fault(Problem::BadNumber, input)
    }

    fn append(_: &'a str, _: ErrorKind, other: Self) -> Self {
        other
    }
}

pub type Lexed<'a, T> = IResult<&'a str, T, Fault<'a>>;

pub fn fail<T>(problem: Problem, at: &str) -> Lexed<'_, T> {
    Err(nom::Err::Failure(Fault(problem, at)))
}

/// The number that the whole text spells, after any layout, as `number_codes/2` reads it.
pub fn parse_number(text: &str) -> Option<Number> {
    let text = skip_layout(text).ok()?;
    let digits = match text.strip_prefix('-') {
        Some(signed) => skip_layout(signed).ok()?,
        None => text.strip_prefix('+').unwrap_or(text),
    };
    let (rest, value) = number(digits, false).ok()?;
    rest.is_empty().then(|| if text.starts_with('-') { negated(value) } else { value })
}

pub fn negated(number: Number) -> Number {
    match number {
        Number::Int(value) => Number::Int(-value),
        Number::Big(value) => (-*value).into(),
        Number::Rational(value) => (-*value).into(),
        Number::Float(value) => Number::Float(-value),
    }
}

/// An unsigned number.
pub fn number(input: &str, strict: bool) -> Lexed<'_, Number> {
    let (rest, whole) = digit1(input)?;
    let special = match (whole, rest.as_bytes().first()) {
        ("0", Some(b'\'')) => character_code(&rest[1..], strict),
        ("0", Some(b'x')) => in_radix(&rest[1..], 16),
        ("0", Some(b'o')) => in_radix(&rest[1..], 8),
        ("0", Some(b'b')) => in_radix(&rest[1..], 2),
        (_, Some(b'\'')) if !strict => match whole.parse() {
            Ok(radix @ 2..=36) => in_radix(&rest[1..], radix),
            _ => return in_radix(input, 10),
        },
        (_, Some(b'.' | b'e' | b'E')) => float(input, strict),
        (_, Some(b'r')) => rational(input),
        (_, Some(b'_')) if !strict => grouped(input),
        _ => return Ok((rest, integer(whole, 10)?.1)),
    };
    match special {
        Err(nom::Err::Error(_)) => in_radix(input, 10),
        outcome => outcome,
    }
}

fn in_radix(input: &str, radix: u32) -> Lexed<'_, Number> {
    let (rest, digits) = take_while1(|digit: char| digit.is_digit(radix))(input)?;
    Ok((rest, integer(digits, radix)?.1))
}

fn integer(digits: &str, radix: u32) -> Lexed<'_, Number> {
    match i64::from_str_radix(digits, radix) {
        Ok(value) => Ok(("", Number::Int(value))),
        Err(_) if digits.len() > MAX_DIGITS => fail(Problem::NumberTooLong, digits),
        Err(_) => Ok(("", long_integer(digits.as_bytes(), radix).into())),
    }
}

/// Halving keeps a million digits from taking quadratic time.
fn long_integer(digits: &[u8], radix: u32) -> BigInt {
    if digits.len() < 4000 {
        return BigInt::parse_bytes(digits, radix).unwrap_or_default();
    }
    let (high, low) = digits.split_at(digits.len() / 2);
    long_integer(high, radix) * BigInt::from(radix).pow(low.len()) + long_integer(low, radix)
}

/// `1_000_000`.
fn grouped(input: &str) -> Lexed<'_, Number> {
    let (rest, text) = recognize((digit1, many0_count((char('_'), digit1)))).parse(input)?;
    integer(&text.replace('_', ""), 10).map_or(fail(Problem::NumberTooLong, input), |(_, value)| Ok((rest, value)))
}

fn rational(input: &str) -> Lexed<'_, Number> {
    let decimal = |text| in_radix(text, 10);
    let (rest, (numerator, _, denominator)) = (decimal, char('r'), decimal).parse(input)?;
    match (numerator.to_bigint(), denominator.to_bigint()) {
        _ if rest.starts_with(is_alphanumeric) => Err(nom::Err::Error(Fault(Problem::BadNumber, input))),
        (Some(above), Some(below)) if !denominator.is_zero() => {
            Ok((rest, BigRational::new(above.into_owned(), below.into_owned()).into()))
        }
        _ => fail(Problem::BadNumber, input),
    }
}

fn float(input: &str, strict: bool) -> Lexed<'_, Number> {
    let exponent = || (one_of("eE"), opt(one_of("+-")), digit1);
    let mut usual = recognize((digit1, char('.'), digit1, opt(exponent())));
    let (rest, text) =
        if strict { usual.parse(input)? } else { alt((usual, recognize((digit1, exponent())))).parse(input)? };
    match (text, opt(alt((tag("Inf"), tag("NaN")))).parse(rest)?, text.parse::<f64>()) {
        ("1.0", (rest, Some("Inf")), _) => Ok((rest, Number::Float(f64::INFINITY))),
        ("1.5", (rest, Some("NaN")), _) => Ok((rest, Number::Float(f64::NAN))),
        (_, _, Ok(value)) if value.is_finite() => Ok((rest, Number::Float(value))),
        _ => fail(Problem::BadNumber, input),
    }
}

/// What follows `0'`.
fn character_code(input: &str, strict: bool) -> Lexed<'_, Number> {
    let mut rest = input.chars();
    let (rest, character) = match rest.next() {
        Some('\\') => escape(input, strict)?,
        Some('\'') if input.starts_with("''") => (&input[2..], Some('\'')),
        Some('\'') if strict => (input, None),
        character => (rest.as_str(), character.filter(|character| !character.is_control())),
    };
    match character {
        Some(character) => Ok((rest, Number::Int(u32::from(character).into()))),
        None => Err(nom::Err::Error(Fault(Problem::BadNumber, input))),
    }
}

/// An escape sequence, from its backslash. A continued line stands for no character.
fn escape(input: &str, strict: bool) -> Lexed<'_, Option<char>> {
    let mut rest = input[1..].chars();
    let character = match rest.next() {
        Some('\n') => None,
        Some(same @ ('\\' | '\'' | '"' | '`')) => Some(same),
        Some(letter @ ('a' | 'b' | 't' | 'n' | 'v' | 'f' | 'r')) => {
            "abtnvfr".find(letter).map(|index| char::from(7 + index as u8))
        }
        Some('e') if !strict => Some('\u{1b}'),
        Some('s') if !strict => Some(' '),
        Some('c') if !strict => return Ok((rest.as_str().trim_start(), None)),
        _ => return numeric_escape(&input[1..], strict).or(fail(Problem::BadEscape, input)),
    };
    Ok((rest.as_str(), character))
}

fn numeric_escape(input: &str, strict: bool) -> Lexed<'_, Option<char>> {
    let is_hex = |digit: char| digit.is_ascii_hexdigit();
    let hex = preceded(char('x'), take_while1(is_hex)).map(|digits| (digits, 16));
    let octal = take_while1(|digit: char| digit.is_digit(8)).map(|digits| (digits, 8));
    let fixed = |letter, width| preceded(char(letter), take_while_m_n(width, width, is_hex));
    let unicode = alt((fixed('u', 4), fixed('U', 8))).map(|digits| ((digits, 16), None));
    let (rest, ((digits, radix), closer)) = alt(((alt((hex, octal)), opt(char('\\'))), unicode)).parse(input)?;
    match u32::from_str_radix(digits, radix).ok().and_then(char::from_u32) {
        Some(character) if closer.is_some() || !strict => Ok((rest, Some(character))),
        _ => fail(Problem::BadEscape, input),
    }
}

/// Quoted text, from its opening quote. A bad escape is returned beside the text, so that the quote is still skipped.
pub fn quoted(input: &str, strict: bool, multiline: bool) -> Lexed<'_, (Cow<'_, str>, Option<Fault<'_>>)> {
    let quote = input.as_bytes()[0];
    let mut rest = &input[1..];
    let (mut text, mut fault) = (String::new(), None);
    loop {
        let stop = rest.bytes().position(|byte| byte == quote || byte == b'\\' || byte == b'\n' && !multiline);
        let Some(stop) = stop else { return Err(nom::Err::Incomplete(nom::Needed::Unknown)) };
        let (plain, tail) = rest.split_at(stop);
        let (after, character) = match tail.as_bytes() {
            [b'\n', ..] => return fail(Problem::UnclosedQuote, input),
            [b'\\', ..] => escape(tail, strict).unwrap_or_else(|_| {
                fault.get_or_insert(Fault(Problem::BadEscape, tail));
                (&tail[1..], None)
            }),
            [_, next, ..] if *next == quote => (&tail[2..], Some(quote.into())),
            _ if text.is_empty() => return Ok((&tail[1..], (plain.into(), fault))),
            _ => return Ok((&tail[1..], ((text + plain).into(), fault))),
        };
        text.push_str(plain);
        text.extend(character);
        rest = after;
    }
}
