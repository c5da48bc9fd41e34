//! Reading and writing characters, bytes and lines.

use super::{Content, optional_stream};
use crate::prolog::engine::{Builtin, Error, Machine, Outcome};
use crate::prolog::stream::Input;
use crate::prolog::term::{Cell, atoms};
use Unit::{Byte, Char, Code};

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::det("get_char", "?Char", "Reads a character, or `end_of_file`.", |m, a| take(m, a, Char, Input::get)),
    Builtin::det("get_char", "+Stream, ?Char", "The same from Stream.", |m, a| take(m, a, Char, Input::get)),
    Builtin::det("get_code", "?Code", "Reads a character's code, or -1 at the end.", |m, a| take(m, a, Code, Input::get)),
    Builtin::det("get_code", "+Stream, ?Code", "The same from Stream.", |m, a| take(m, a, Code, Input::get)),
    Builtin::det("get_byte", "?Byte", "Reads a byte of a binary stream, or -1 at the end.", |m, a| take(m, a, Byte, Input::get)),
    Builtin::det("get_byte", "+Stream, ?Byte", "The same from Stream.", |m, a| take(m, a, Byte, Input::get)),
    Builtin::det("peek_char", "?Char", "As get_char/1, but leaves the character unread.", |m, a| take(m, a, Char, Input::peek)),
    Builtin::det("peek_char", "+Stream, ?Char", "The same from Stream.", |m, a| take(m, a, Char, Input::peek)),
    Builtin::det("peek_code", "?Code", "As get_code/1, but leaves the character unread.", |m, a| take(m, a, Code, Input::peek)),
    Builtin::det("peek_code", "+Stream, ?Code", "The same from Stream.", |m, a| take(m, a, Code, Input::peek)),
    Builtin::det("peek_byte", "?Byte", "As get_byte/1, but leaves the byte unread.", |m, a| take(m, a, Byte, Input::peek)),
    Builtin::det("peek_byte", "+Stream, ?Byte", "The same from Stream.", |m, a| take(m, a, Byte, Input::peek)),
    Builtin::det("put_char", "+Char", "Writes a character.", |m, a| put(m, a, Char)),
    Builtin::det("put_char", "+Stream, +Char", "The same to Stream.", |m, a| put(m, a, Char)),
    Builtin::det("put_code", "+Code", "Writes the character with this code.", |m, a| put(m, a, Code)),
    Builtin::det("put_code", "+Stream, +Code", "The same to Stream.", |m, a| put(m, a, Code)),
    Builtin::det("put_byte", "+Byte", "Writes a byte to a binary stream.", |m, a| put(m, a, Byte)),
    Builtin::det("put_byte", "+Stream, +Byte", "The same to Stream.", |m, a| put(m, a, Byte)),
    Builtin::det("nl", "", "Ends the line.", |m, _| m.put(None, "\n")),
    Builtin::det("nl", "+Stream", "The same on Stream.", |m, a| m.put(Some(a[0]), "\n")),
    Builtin::det("tab", "+Count", "Writes Count spaces. Count is evaluated.", tab),
    Builtin::det("tab", "+Stream, +Count", "The same to Stream.", tab),
    Builtin::det("read_string", "+Stream, ?Length, -Text", "Reads Length characters, or all that are left.", read_counted),
    Builtin::det("read_string", "+Stream, +Stops, +Padding, -Stop, -Text", "Reads up to one of Stops, whose code or -1 is Stop, and trims Padding.", read_until),
];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Unit {
    Char,
    Code,
    Byte,
}

impl Unit {
    fn content(self) -> Content {
        if self == Byte { Content::Bytes } else { Content::Text }
    }
}

fn code_or_end(character: Option<char>) -> Cell {
    character.map_or(Cell::int(-1), |character| Cell::count(character as usize))
}

fn take(
    machine: &mut Machine,
    args: &[Cell],
    unit: Unit,
    next: fn(&mut Input) -> std::io::Result<Option<char>>,
) -> Outcome {
    let (stream, [item]) = optional_stream(args);
    let end = if unit == Char { atoms::END_OF_FILE.into() } else { Cell::int(-1) };
    match unit {
        _ if item.is_var() || item == end || stream.is_some_and(Cell::is_var) => {}
        Char if machine.as_char(item).is_none() => return Err(Error::type_error("in_character", item)),
        Code if !machine.heap.is_integer(item) => return Err(Error::type_error("integer", item)),
        Code if machine.expect_code(item).is_err() => return Err(Error::representation("in_character_code")),
        Byte if !matches!(item.as_int(), Some(0..=255)) => return Err(Error::type_error("in_byte", item)),
        _ => {}
    }
    let id = machine.input_stream(stream, unit.content())?;
    let found = match machine.reading(id, next)? {
        Some(character) if unit == Char => machine.char_atom(character),
        Some(character) => Cell::count(character as usize),
        None => end,
    };
    Ok(machine.unify(item, found))
}

fn put(machine: &mut Machine, args: &[Cell], unit: Unit) -> Outcome {
    let (stream, [item]) = optional_stream(args);
    let character = match unit {
        _ if stream.is_some_and(Cell::is_var) => return Err(Error::instantiation()),
        Char => machine.expect_char(item)?,
        Code => machine.expect_code(item)?,
        Byte => {
            item.as_int().and_then(|byte| u8::try_from(byte).ok()).ok_or_else(|| Error::expected("byte", item))?.into()
        }
    };
    let id = machine.output_stream(stream, unit.content())?;
    machine.emit(id, character.encode_utf8(&mut [0; 4])).map(|()| true)
}

fn tab(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let (stream, [count]) = optional_stream(args);
    let count = machine.heap.number(&machine.evaluate(count)?);
    for _ in 0..machine.expect_int(count)? {
        machine.interrupt.check()?;
        machine.put(stream, " ")?;
    }
    Ok(true)
}

/// Reads up to `limit` characters, or up to and without one of `stops`, which it also gives.
fn read_text(machine: &mut Machine, stream: Cell, limit: usize, stops: &str) -> Result<(String, Option<char>), Error> {
    const BATCH: usize = 1 << 20;
    let id = machine.directed(Some(stream), true, Content::Any)?;
    let (mut text, mut left) = (String::new(), limit);
    while left > 0 {
        let batch = left.min(BATCH);
        let stop = machine.reading(id, |input| {
            for _ in 0..batch {
                match input.get()? {
                    Some(character) if !stops.contains(character) => text.push(character),
                    stop => return Ok(Some(stop)),
                }
            }
            Ok(None)
        })?;
        if let Some(stop) = stop {
            return Ok((text, stop));
        }
        left -= batch;
        machine.interrupt.check()?;
        machine.reserve(text.len() / 4)?;
    }
    Ok((text, None))
}

fn read_counted(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let limit = machine.optional_count(args[1])?;
    let (text, _) = read_text(machine, args[0], limit.unwrap_or(usize::MAX), "")?;
    Ok((limit.is_some() || machine.unify(args[1], Cell::count(text.chars().count())))
        && machine.unify_string(args[2], &text)?)
}

fn read_until(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let (stops, padding) = (machine.text(args[1])?, machine.text(args[2])?);
    let (text, stop) = read_text(machine, args[0], usize::MAX, &stops)?;
    let text = text.trim_matches(|character| padding.contains(character));
    Ok(machine.unify(args[3], code_or_end(stop)) && machine.unify_string(args[4], text)?)
}
