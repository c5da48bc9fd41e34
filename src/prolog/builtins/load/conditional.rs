//! Conditional compilation: `:- if(Goal)`, `elif`, `else` and `endif`.

use crate::prolog::engine::{Error, Machine, Source};
use crate::prolog::term::Cell;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Branch {
    Taken,
    /// No branch has been taken yet.
    Sought,
    /// One was taken before, or the whole conditional is being skipped.
    Passed,
}

/// The open conditionals, innermost last.
#[derive(Default)]
pub struct Conditions(Vec<(Branch, Source)>);

impl Conditions {
    pub fn is_skipping(&self) -> bool {
        self.0.last().is_some_and(|&(branch, _)| branch != Branch::Taken)
    }
}

/// Acts on a directive if it is one of the four, and tells whether it was.
pub fn handle(machine: &mut Machine, directive: Cell) -> Result<bool, Error> {
    let Some(functor) = machine.heap.functor(directive) else { return Ok(false) };
    let name = machine.heap.atoms.shared_name(functor.name());
    let load = machine.load();
    let (context, source) = (load.context, load.source());
    let is_wanted = match (&*name, functor.arity()) {
        ("if", 1) => !load.conditions.is_skipping(),
        ("elif", 1) | ("else" | "endif", 0) => {
            let unopened = || Error::existence("directive", directive).because("no `:- if` is open");
            load.conditions.0.pop().ok_or_else(unopened)?.0 == Branch::Sought
        }
        _ => return Ok(false),
    };
    let holds = match functor.arity() {
        _ if &*name == "endif" => return Ok(true),
        1 if is_wanted => machine.solve_once(machine.heap.arg(directive, 0), context),
        _ => Ok(true),
    };
    let branch = match holds {
        _ if !is_wanted => Branch::Passed,
        Ok(true) => Branch::Taken,
        _ => Branch::Sought,
    };
    machine.load().conditions.0.push((branch, source));
    holds.map(|_| true)
}

pub fn finish(machine: &mut Machine) {
    if let Some((_, source)) = machine.load().conditions.0.pop() {
        machine.load_error(format!("{}: error: this conditional has no `:- endif`", machine.place(source)));
    }
}
