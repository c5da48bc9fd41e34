//! Evaluating arithmetic, as `is/2` does.
//!
//! An [`Evaluator`] walks a term with its own stack and applies the [`Function`] that each functor names. To add a
//! function, add a line to the table in `functions.rs`.

mod ambient;
mod float;
mod functions;
mod general;
mod integer;

use ahash::AHashMap;
use smallvec::{SmallVec, smallvec};

use crate::prolog::term::{AtomTable, Cell, Functor, Heap, Number, atoms};
use ambient::{AMBIENT_FUNCTIONS, AmbientFunction};
pub use ambient::{Ambient, cpu_seconds, wall_seconds};
pub use functions::Function;
use functions::{FUNCTIONS, STRICT_FUNCTIONS};
pub use general::{add, subtract};

/// The size past which an integer is refused: about twenty million digits.
pub const MAX_BITS: u64 = 1 << 26;

/// Why an expression has no value.
#[derive(Clone, Debug, PartialEq)]
pub enum ArithError {
    Instantiation,
    NotEvaluable(Functor),
    /// The number is not of the named type.
    Type(&'static str, Number),
    ZeroDivisor,
    Undefined,
    FloatOverflow,
    /// The result would pass [`MAX_BITS`].
    TooLarge,
    Cyclic(Cell),
}

/// The value of an expression.
pub type Outcome = Result<Number, ArithError>;

impl ArithError {
    /// The first argument of the `error/2` term to throw.
    pub fn formal(&self, heap: &mut Heap) -> Cell {
        let (name, kind, culprit) = match self {
            Self::Instantiation => return heap.atom("instantiation_error"),
            Self::NotEvaluable(functor) => ("type_error", "evaluable", Some(heap.indicator(*functor))),
            Self::Type(kind, number) => ("type_error", *kind, Some(heap.number(number))),
            Self::Cyclic(term) => ("type_error", "acyclic_term", Some(*term)),
            Self::ZeroDivisor => ("evaluation_error", "zero_divisor", None),
            Self::Undefined => ("evaluation_error", "undefined", None),
            Self::FloatOverflow => ("evaluation_error", "float_overflow", None),
            Self::TooLarge => ("resource_error", "number_size", None),
        };
        let args: Vec<Cell> = [heap.atom(kind)].into_iter().chain(culprit).collect();
        heap.term(name, &args)
    }
}

fn check_size(bits: u64) -> Result<(), ArithError> {
    if bits > MAX_BITS { Err(ArithError::TooLarge) } else { Ok(()) }
}

#[derive(Clone, Copy)]
enum Evaluable {
    Pure(Function),
    Ambient(usize, AmbientFunction),
}

enum Step {
    Visit(Cell),
    Apply(Evaluable),
}

/// An expression that needs this many pending steps is checked, once, for a cycle.
const SUSPICIOUS_DEPTH: usize = 10_000;

/// One machine's evaluable functions.
pub struct Evaluator {
    table: AHashMap<Functor, Evaluable>,
    /// The state behind `random/1` and its kin.
    pub ambient: Ambient,
}

impl Evaluator {
    pub fn new(atoms: &mut AtomTable) -> Self {
        let mut evaluator = Self { table: AHashMap::with_capacity(128), ambient: Ambient::default() };
        for &(name, arity, function) in AMBIENT_FUNCTIONS {
            evaluator.table.insert(Functor::new(atoms.intern_pinned(name), arity), Evaluable::Ambient(arity, function));
        }
        evaluator.set_iso(atoms, false);
        evaluator
    }

    /// Under the flag `iso`, `/` and `**` give floats even for whole results.
    pub fn set_iso(&mut self, atoms: &mut AtomTable, iso: bool) {
        for &(name, function) in FUNCTIONS.iter().chain(STRICT_FUNCTIONS.iter().filter(|_| iso)) {
            self.table.insert(Functor::new(atoms.intern_pinned(name), function.arity()), Evaluable::Pure(function));
        }
    }

    /// The function with this functor, unless it reads a clock or draws random numbers.
    pub fn function(&self, functor: Functor) -> Option<Function> {
        match self.table.get(&functor)? {
            Evaluable::Pure(function) => Some(*function),
            Evaluable::Ambient(..) => None,
        }
    }

    /// Every functor that `is/2` knows, in no order.
    pub fn functors(&self) -> impl Iterator<Item = Functor> {
        self.table.keys().copied()
    }

    /// Whether `is/2` knows the functor.
    pub fn is_evaluable(&self, functor: Functor) -> bool {
        self.table.contains_key(&functor)
    }

    /// The value of an expression. `foreign` may give one to a subterm whose functor is not evaluable.
    pub fn eval(&self, heap: &Heap, term: Cell, foreign: &dyn Fn(Cell) -> Option<Outcome>) -> Outcome {
        if let Some(number) = heap.as_number(term) {
            return Ok(number);
        }
        let mut steps: SmallVec<[Step; 16]> = smallvec![Step::Visit(term)];
        let mut values: SmallVec<[Number; 8]> = SmallVec::new();
        let mut known_acyclic = false;
        while let Some(step) = steps.pop() {
            let value = match step {
                Step::Apply(evaluable) => self.apply(evaluable, &mut values)?,
                Step::Visit(cell) => match heap.as_number(cell) {
                    Some(number) => number,
                    None => match self.expand(heap, cell, &mut steps) {
                        Err(error @ ArithError::NotEvaluable(_)) => foreign(heap.deref(cell)).unwrap_or(Err(error))?,
                        Err(error) => return Err(error),
                        Ok(()) if known_acyclic || steps.len() < SUSPICIOUS_DEPTH => continue,
                        Ok(()) if heap.is_acyclic(term) => {
                            known_acyclic = true;
                            continue;
                        }
                        Ok(()) => return Err(ArithError::Cyclic(term)),
                    },
                },
            };
            values.push(value);
        }
        Ok(values.swap_remove(0))
    }

    /// Schedules the evaluation of a term that is not a number.
    fn expand(&self, heap: &Heap, term: Cell, steps: &mut SmallVec<[Step; 16]>) -> Result<(), ArithError> {
        let functor = heap.functor(term).ok_or(ArithError::Instantiation)?;
        match (self.table.get(&functor), heap.unpack(term, atoms::DOT)) {
            (Some(&evaluable), _) => {
                steps.push(Step::Apply(evaluable));
                steps.extend(heap.args(term).iter().rev().map(|&arg| Step::Visit(arg)));
            }
            // A one-character string, as in `"a" + 1`, stands for its code.
            (None, Some([code, Cell::NIL])) if !code.is_compound() => steps.push(Step::Visit(code)),
            (None, _) => return Err(ArithError::NotEvaluable(functor)),
        }
        Ok(())
    }

    fn apply(&self, evaluable: Evaluable, values: &mut SmallVec<[Number; 8]>) -> Outcome {
        let (start, outcome);
        match evaluable {
            Evaluable::Pure(function) => {
                start = values.len() - function.arity();
                outcome = function.apply(&values[start..]);
            }
            Evaluable::Ambient(arity, function) => {
                start = values.len() - arity;
                outcome = function(&self.ambient, &values[start..]);
            }
        }
        values.truncate(start);
        outcome
    }
}
