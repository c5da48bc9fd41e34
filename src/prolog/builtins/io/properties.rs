//! The properties and positions of streams.

use super::{Content, optional_stream};
use crate::prolog::engine::{Builtin, Error, Machine, Outcome, Start};
use crate::prolog::stream::{Channel, Input, Position, StreamId};
use crate::prolog::term::{Cell, atoms};

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::nondet("stream_property", "?Stream, ?Property", "An open stream has a property such as `mode(M)`, `alias(A)` or `position(P)`.", stream_property),
    Builtin::det("set_stream_position", "+Stream, +Position", "Returns to a position that stream_property/2 gave.", set_position),
    Builtin::det("at_end_of_stream", "", "The current input has nothing left.", at_end),
    Builtin::det("at_end_of_stream", "+Stream", "Stream has nothing left.", at_end),
    Builtin::det("line_count", "+Stream, -Line", "Stream is in this line, counting from 1.", |m, a| count(m, a, |place| place.line + 1)),
    Builtin::det("line_position", "+Stream, -Column", "Stream is in this column, counting from 0.", |m, a| count(m, a, |place| place.column)),
    Builtin::det("character_count", "+Stream, -Count", "Count characters have passed through Stream.", |m, a| count(m, a, |place| place.characters)),
];

const PROPERTIES: [(&str, usize); 12] = [
    ("file_name", 1),
    ("mode", 1),
    ("input", 0),
    ("output", 0),
    ("alias", 1),
    ("position", 1),
    ("end_of_stream", 1),
    ("eof_action", 1),
    ("reposition", 1),
    ("type", 1),
    ("encoding", 1),
    ("tty", 1),
];

fn stream_property(machine: &mut Machine, args: &[Cell]) -> Result<Start, Error> {
    let ids = match args[0] {
        stream if stream.is_var() => machine.streams().ids(),
        stream => vec![machine.expect_stream(stream).map_err(|_| Error::domain("stream", stream))?.0],
    };
    let wanted = machine.heap.functor(args[1]).map(|functor| (machine.heap.name(functor.name()), functor.arity()));
    let names: Vec<_> = PROPERTIES.into_iter().filter(|&known| args[1].is_var() || wanted == Some(known)).collect();
    if names.is_empty() {
        return Err(Error::domain("stream_property", args[1]));
    }
    let mut pairs = Vec::new();
    for id in ids {
        let stream = if args[0].is_var() { machine.stream_term(id) } else { args[0] };
        for &(name, arity) in &names {
            for value in values(machine, id, name) {
                let property = machine.heap.term(name, &[value][..arity]);
                pairs.push(machine.heap.compound(atoms::MINUS, &[stream, property]));
            }
        }
    }
    Ok(Start::Member(machine.heap.compound(atoms::MINUS, args), machine.heap.list(pairs)))
}

fn end_state(input: &mut Input) -> &'static str {
    let is_past = input.past_end;
    match is_past {
        true => "past",
        false if !input.may_block() && matches!(input.peek(), Ok(None)) => "at",
        false => "not",
    }
}

/// The values that a stream has for a property. One with no argument has a dummy.
fn values(machine: &mut Machine, id: StreamId, name: &str) -> Vec<Cell> {
    let aliases = machine.streams().aliases_of(id);
    let Some(stream) = machine.streams().get(id) else { return vec![] };
    let words = match (name, &mut stream.channel) {
        ("alias", _) => aliases,
        ("file_name", _) => stream.file_name.iter().cloned().collect(),
        ("mode" | "input", Channel::Input(_)) => vec!["read".into()],
        ("mode" | "output", Channel::Output(_)) => vec![if stream.append { "append" } else { "write" }.into()],
        ("end_of_stream", Channel::Input(input)) => vec![end_state(input).into()],
        ("eof_action", Channel::Input(input)) => vec![input.eof_action.name().into()],
        ("eof_action", Channel::Output(_)) => vec!["reset".into()],
        ("reposition", _) => vec![stream.reposition.to_string()],
        ("type", _) => vec![if stream.binary { "binary" } else { "text" }.into()],
        ("encoding", Channel::Input(input)) => vec![input.encoding.name().into()],
        ("encoding", Channel::Output(output)) => vec![output.encoding.name().into()],
        ("tty", _) if stream.terminal => vec!["true".into()],
        ("position", channel) => {
            let bytes = if let Channel::Output(output) = channel { output.byte_offset().unwrap_or(0) } else { 0 };
            let position = stream.position();
            return vec![position_term(machine, position, bytes as usize)];
        }
        _ => vec![],
    };
    words.iter().map(|word| machine.heap.atom(word)).collect()
}

pub fn position_term(machine: &mut Machine, position: Position, bytes: usize) -> Cell {
    let fields = [position.characters, position.line + 1, position.column, bytes];
    machine.heap.term("$stream_position", &fields.map(Cell::count))
}

fn set_position(machine: &mut Machine, args: &[Cell]) -> Outcome {
    if args[1].is_var() {
        return Err(Error::instantiation());
    }
    let name = machine.heap.intern("$stream_position");
    let fields =
        machine.heap.unpack::<4>(args[1], name).map(|fields| fields.map(|field| machine.expect_count(field).ok()));
    let (id, stream) = machine.expect_stream(args[0])?;
    let Some([Some(characters), Some(line @ 1..), Some(column), Some(bytes)]) = fields else {
        return Err(Error::domain("stream_position", args[1]));
    };
    let outcome = match &mut stream.channel {
        _ if !stream.reposition => return Err(Error::permission("reposition", "stream", args[0])),
        Channel::Input(input) => input.seek(characters),
        Channel::Output(output) => output.seek(Position { characters, line: line - 1, column }, bytes as u64),
    };
    outcome.map(|()| true).map_err(|error| machine.io_error("reposition", id, &error))
}

fn at_end(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let (stream, []) = optional_stream(args);
    if stream.map(|stream| machine.expect_stream(stream).map(|(_, stream)| stream.is_input())).transpose()?
        == Some(false)
    {
        return Ok(false);
    }
    let id = machine.directed(stream, true, Content::Any)?;
    Ok(machine.reading(id, Input::peek)?.is_none())
}

fn count(machine: &mut Machine, args: &[Cell], field: fn(Position) -> usize) -> Outcome {
    let position = machine.expect_stream(args[0])?.1.position();
    Ok(machine.unify(args[1], Cell::count(field(position))))
}
