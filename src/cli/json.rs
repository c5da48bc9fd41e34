//! The records of `--json`.
//!
//! They are put together as text, because a bound must keep exactly its outward-rounded digits.

use std::io::{self, Write};

use crate::api::Value;
use crate::bridge::{Described, Piece};

pub fn string(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

pub fn array(items: impl IntoIterator<Item = String>) -> String {
    format!("[{}]", items.into_iter().collect::<Vec<_>>().join(", "))
}

pub fn object<'a>(fields: impl IntoIterator<Item = (&'a str, String)>) -> String {
    let fields: Vec<String> = fields.into_iter().map(|(key, value)| format!("{}: {value}", string(key))).collect();
    format!("{{{}}}", fields.join(", "))
}

fn strings(texts: &[String]) -> String {
    array(texts.iter().map(|text| string(text)))
}

fn piece(piece: &Piece) -> String {
    let bound = |text: &Option<String>| text.clone().unwrap_or_else(|| "null".to_owned());
    object([
        ("lo", bound(&piece.lo)),
        ("hi", bound(&piece.hi)),
        ("lo_open", piece.lo_open.to_string()),
        ("hi_open", piece.hi_open.to_string()),
    ])
}

fn set_fields(set: &Described) -> Vec<(&'static str, String)> {
    let fields = [
        (!set.pieces.is_empty()).then(|| ("intervals", array(set.pieces.iter().map(piece)))),
        set.is_integer.then(|| ("integer", true.to_string())),
        (!set.values.is_empty()).then(|| ("values", strings(&set.values))),
        set.preferred.as_ref().map(|preferred| ("preferred", object(set_fields(preferred)))),
    ];
    fields.into_iter().flatten().collect()
}

fn value(value: &Value) -> String {
    let items = value.items.as_ref().map(|items| ("items", array(items.iter().map(self::value))));
    object([("term", string(&value.text))].into_iter().chain(value.described.iter().flat_map(set_fields)).chain(items))
}

pub fn bindings(bindings: &[(String, Value)]) -> String {
    object(bindings.iter().map(|(name, bound)| (name.as_str(), value(bound))))
}

pub fn answer(bindings: &[(String, Value)], residual: &[String]) -> String {
    let bindings = self::bindings(bindings);
    object([("answer", bindings)].into_iter().chain((!residual.is_empty()).then(|| ("residual", strings(residual)))))
}

/// Prints a record on its own line.
pub fn print(record: String) -> io::Result<()> {
    io::stdout().write_all((record + "\n").as_bytes())
}

/// Prints what the program writes as `output` records.
pub struct ProgramOutput;

impl Write for ProgramOutput {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        print(object([("output", string(&String::from_utf8_lossy(bytes)))])).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
