//! A reader for `.nl` files, text and binary, as AMPL, Pyomo and JuMP write them. Gay describes the format in "Writing
//! .nl Files" (2005).
//!
//! `scan` gives numbers in either encoding, `header` the sizes, and `segments` puts the model together. Expressions are
//! in prefix form: `expression` reads them, and `build` states their values.
//!
//! To add an operator, give it a row in `operators`.

mod build;
mod expression;
mod header;
mod operators;
mod scan;
mod segments;
#[cfg(test)]
mod tests;

use std::io::ErrorKind;
use std::path::Path;

use ahash::AHashSet;

use super::{Fault, ReadError};
use crate::model::Problem;
use crate::support::interrupt::Interrupt;
use crate::support::text;

type Outcome<T = ()> = Result<T, Fault>;

/// Reads a model. `file` names it in errors. The variables that stand for `if` and `count` come last, and have no name.
pub fn read(file: &str, bytes: Vec<u8>, interrupt: &Interrupt) -> Result<Problem, ReadError> {
    if bytes.starts_with(b"b") {
        return segments::model(&bytes, interrupt).map_err(|Fault { at, message }| {
            Fault::new(0, format!("at byte {at} of this binary file: {message}")).located(file, "b")
        });
    }
    let source = text::decode(bytes);
    segments::model(source.as_bytes(), interrupt).map_err(|fault| fault.located(file, &source))
}

/// [`read`], with the names in the `.col` file beside the model, if there is one.
pub(super) fn read_named(file: &str, bytes: Vec<u8>, interrupt: &Interrupt) -> Result<Problem, ReadError> {
    let (mut problem, path) = (read(file, bytes, interrupt)?, Path::new(file).with_extension("col"));
    let located = |fault: Fault, source: &str| fault.located(&path.to_string_lossy(), source);
    match text::read(&path) {
        Ok(names) => rename(&mut problem, &names).map_err(|fault| located(fault, &names))?,
        Err(error) if error.kind() == ErrorKind::NotFound => {}
        Err(error) => return Err(located(Fault::new(0, format!("cannot read the names: {error}")), "")),
    }
    Ok(problem)
}

/// Takes a name from each line. AMPL lists the variables that it has eliminated after the others.
fn rename(problem: &mut Problem, names: &str) -> Outcome {
    let (mut lines, mut seen, mut at) = (names.split_inclusive('\n'), AHashSet::new(), 0);
    for variable in problem.variables.iter_mut().take_while(|variable| !variable.name.is_empty()) {
        let line = lines.next().unwrap_or_default();
        match line.trim() {
            "" => return Err(Fault::new(at, format!("expected a name for the variable {}", variable.name))),
            name if !seen.insert(name) => return Err(Fault::new(at, "an earlier variable has this name")),
            name => name.clone_into(&mut variable.name),
        }
        at += line.len();
    }
    Ok(())
}
