//! Opening, choosing and closing streams.

use std::fs::OpenOptions;
use std::io;

use super::files::file_error;
use super::{Content, optional_stream};
use crate::prolog::builtins::options::{Setting, settings};
use crate::prolog::engine::{Builtin, Error, Machine, Outcome};
use crate::prolog::stream::{Buffering, Channel, Encoding, EofAction, Input, Output, Source, Stream, StreamId};
use crate::prolog::term::Cell;

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::det("open", "+File, +Mode, -Stream", "Opens File to `read`, `write`, `append` or `update`.", open),
    Builtin::det("open", "+File, +Mode, -Stream, +Options", "The same, with `type`, `alias`, `eof_action`, `reposition`, `encoding`, `bom` and `buffer`.", open),
    Builtin::det("open_string", "+Text, -Stream", "Stream reads Text.", open_string),
    Builtin::det("open_null_stream", "-Stream", "Stream discards what is written to it.", open_null),
    Builtin::det("close", "+Stream", "Flushes and closes Stream.", close),
    Builtin::det("close", "+Stream, +Options", "The same; `force(true)` ignores errors.", close),
    Builtin::det("current_input", "?Stream", "Stream is the one that read/1 uses.", |m, a| { let id = m.streams().current_input; current(m, a[0], id) }),
    Builtin::det("current_output", "?Stream", "Stream is the one that write/1 uses.", |m, a| { let id = m.streams().current_output; current(m, a[0], id) }),
    Builtin::det("set_input", "+Stream", "Makes Stream the current input.", set_input),
    Builtin::det("set_output", "+Stream", "Makes Stream the current output.", set_output),
    Builtin::det("flush_output", "", "Passes on what was written to the current output.", flush_output),
    Builtin::det("flush_output", "+Stream", "Passes on what was written to Stream.", flush_output),
    Builtin::det("set_stream", "+Stream, +Option", "Changes an option of open/4 on an open stream.", set_stream),
    Builtin::det("is_stream", "@Term", "Term names an open stream.", |m, a| Ok(m.expect_stream(a[0]).is_ok())),
    Builtin::det("with_output_to", "+Sink, :Goal", "Runs Goal once and gives its output to `atom(A)`, `string(S)`, `codes(Cs)` or `chars(Cs)`.", with_output_to),
];

/// One option of `open/4`.
enum Change {
    Binary(bool),
    Alias(String),
    Eof(EofAction),
    Reposition(bool),
    Encoding(Encoding),
    Buffer(Buffering),
    Mark(bool),
    /// An option of other systems that means nothing here.
    Nothing,
}

impl Change {
    fn parse(machine: &Machine, setting: &Setting) -> Result<Change, Error> {
        Ok(match &*setting.name {
            "type" => Change::Binary(
                setting.word(machine, |word| matches!(word, "text" | "binary").then(|| word == "binary"))?,
            ),
            "alias" => Change::Alias(setting.word(machine, |word| Some(word.to_owned()))?),
            "eof_action" => Change::Eof(setting.word(machine, EofAction::parse)?),
            "reposition" => Change::Reposition(setting.boolean(machine)?),
            "encoding" => Change::Encoding(setting.word(machine, Encoding::parse)?),
            "buffer" => Change::Buffer(setting.word(machine, Buffering::parse)?),
            "bom" => Change::Mark(setting.boolean(machine)?),
            "newline" | "lock" | "create" | "close_on_abort" | "tty" if !machine.flags.iso => Change::Nothing,
            _ => return Err(setting.invalid()),
        })
    }

    fn apply(&self, machine: &mut Machine, id: StreamId) {
        let Some(stream) = machine.streams().get(id) else { return };
        match (self, &mut stream.channel) {
            (&Change::Binary(binary), _) => {
                stream.binary = binary;
                stream.set_encoding(if binary { Encoding::Octet } else { Encoding::Text });
            }
            (Change::Alias(alias), _) => machine.streams().set_alias(alias, id),
            (&Change::Reposition(reposition), _) => stream.reposition = reposition,
            (&Change::Encoding(encoding), _) if !stream.binary => stream.set_encoding(encoding),
            (&Change::Eof(action), Channel::Input(input)) => input.eof_action = action,
            (&Change::Buffer(buffering), Channel::Output(output)) => output.buffering = buffering,
            _ => {}
        }
    }
}

fn open(machine: &mut Machine, args: &[Cell]) -> Outcome {
    if args[0].is_var() {
        return Err(Error::instantiation());
    }
    let mode = machine.heap.atoms.shared_name(machine.expect_atom(args[1])?);
    let options = settings(machine, args.get(3).copied().unwrap_or(Cell::NIL), "stream_option")?;
    if !args[2].is_var() {
        return Err(Error::uninstantiation(args[2]));
    }
    let path = machine
        .text(args[0])
        .ok()
        .filter(|_| !args[0].is_number())
        .ok_or_else(|| Error::domain("source_sink", args[0]))?;
    let mut request = OpenOptions::new();
    match &*mode {
        "read" => request.read(true),
        "write" => request.write(true).create(true).truncate(true),
        "append" => request.append(true).create(true),
        "update" => request.write(true).create(true),
        _ => return Err(Error::domain("io_mode", args[1])),
    };
    let changes = options.iter().map(|setting| Change::parse(machine, setting)).collect::<Result<Vec<_>, _>>()?;
    for (change, setting) in changes.iter().zip(&options) {
        let refused = match change {
            Change::Alias(alias) => machine.streams().by_alias(alias).is_some(),
            Change::Reposition(true) => {
                &*mode == "append" || std::fs::metadata(&*path).is_ok_and(|file| !file.is_file())
            }
            _ => false,
        };
        if refused {
            return Err(Error::permission("open", "source_sink", machine.heap.term(&setting.name, &[setting.value])));
        }
    }
    let file = if std::path::Path::new(&*path).is_dir() {
        Err(io::ErrorKind::IsADirectory.into())
    } else {
        request.open(&*path)
    };
    let file = file.map_err(|error| file_error("open", "source_sink", args[0], &error))?;
    let reposition = &*mode != "append" && file.metadata().is_ok_and(|metadata| metadata.is_file());
    let channel = match &*mode {
        "read" => {
            let mut input = Input::new(Source::File(file), Encoding::Text);
            input.eof_action = EofAction::Error;
            Channel::Input(input)
        }
        _ => Channel::Output(Output::to_file(file)),
    };
    let stream =
        Stream { file_name: Some(path.to_string()), append: &*mode == "append", reposition, ..Stream::new(channel) };
    let id = machine.streams().add(stream);
    changes.iter().for_each(|change| change.apply(machine, id));
    if &*mode == "write" && changes.iter().any(|change| matches!(change, Change::Mark(true))) {
        machine.emit(id, "\u{feff}")?;
    }
    Ok(unify_stream(machine, args[2], id))
}

fn unify_stream(machine: &mut Machine, term: Cell, id: StreamId) -> bool {
    let stream = machine.stream_term(id);
    machine.unify(term, stream)
}

fn open_string(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let input = Input::from_text(machine.text(args[0])?.to_string());
    give_stream(machine, args[1], Stream { reposition: true, ..Stream::new(Channel::Input(input)) })
}

/// The system limits the open files, and this the streams that are no file.
fn give_stream(machine: &mut Machine, term: Cell, stream: Stream) -> Outcome {
    const MAX_OPEN: usize = 1 << 16;
    if machine.streams().count() >= MAX_OPEN {
        return Err(Error::resource("open_streams"));
    }
    let id = machine.streams().add(stream);
    Ok(unify_stream(machine, term, id))
}

fn open_null(machine: &mut Machine, args: &[Cell]) -> Outcome {
    give_stream(
        machine,
        args[0],
        Stream::new(Channel::Output(Output::to_writer(Box::new(io::sink()), Buffering::Full))),
    )
}

fn close(machine: &mut Machine, args: &[Cell]) -> Outcome {
    if args[0].is_var() {
        return Err(Error::instantiation());
    }
    let mut force = false;
    for setting in settings(machine, args.get(1).copied().unwrap_or(Cell::NIL), "close_option")? {
        force = if &*setting.name == "force" { setting.boolean(machine)? } else { return Err(setting.invalid()) };
    }
    let (id, _) = machine.expect_stream(args[0])?;
    let flushed = machine.flush(id);
    machine.streams().remove(id);
    if force { Ok(true) } else { flushed.map(|()| true) }
}

fn current(machine: &mut Machine, term: Cell, id: StreamId) -> Outcome {
    if term.is_var() {
        return Ok(unify_stream(machine, term, id));
    }
    machine.expect_stream(term).map(|(given, _)| given == id).map_err(|_| Error::domain("stream", term))
}

fn set_input(machine: &mut Machine, args: &[Cell]) -> Outcome {
    machine.streams().current_input = machine.directed(Some(args[0]), true, Content::Any)?;
    Ok(true)
}

fn set_output(machine: &mut Machine, args: &[Cell]) -> Outcome {
    machine.streams().current_output = machine.output_stream(Some(args[0]), Content::Any)?;
    Ok(true)
}

fn flush_output(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let (stream, []) = optional_stream(args);
    let id = machine.output_stream(stream, Content::Any)?;
    machine.flush(id).map(|()| true)
}

fn set_stream(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let (id, _) = machine.expect_stream(args[0])?;
    let options = machine.heap.list([args[1]]);
    machine.flush(id)?;
    for setting in settings(machine, options, "stream_property")? {
        Change::parse(machine, &setting)?.apply(machine, id);
    }
    Ok(true)
}

fn with_output_to(machine: &mut Machine, args: &[Cell]) -> Outcome {
    machine.capture(args[1], machine.context())?.map_or(Ok(false), |text| machine.unify_sink(args[0], &text))
}
