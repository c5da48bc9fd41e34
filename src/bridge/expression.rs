//! Reading an arithmetic term into a draft.

use ahash::AHashMap;

use super::numbers::{spelling, value_of};
use super::symbols::SymbolId;
use crate::domain::Rational;
use crate::interval::{Binary, Unary};
use crate::model::{Draft, Operand};
use crate::prolog::engine::arith::ArithError;
use crate::prolog::engine::{Error, Machine};
use crate::prolog::term::{Cell, Functor, Heap, View, atoms};
use crate::store::VarId;

/// The most operators and operands that one constraint may have, written out as a tree.
const MAX_SIZE: usize = 1 << 22;
/// At this size a term is checked for cycles.
const SUSPICIOUS_SIZE: usize = 1 << 14;
/// Up to this many unknowns, repeats are found by scanning.
const FEW_UNKNOWNS: usize = 16;

/// What an unknown of the draft stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Leaf {
    /// An unbound variable.
    Var(Cell),
    Symbol(SymbolId),
    /// What is 1 when an optional variable exists.
    Guard(VarId),
}

/// Why a term is not an expression that can be posted now.
#[derive(Debug)]
pub(super) enum Refusal {
    /// This part of it is not arithmetic.
    NotArithmetic(Cell),
    /// Nothing can be done with it.
    Raised(Error),
}

impl Refusal {
    pub fn into_error(self, heap: &mut Heap) -> Error {
        match self {
            Self::Raised(error) => error,
            Self::NotArithmetic(term) => match heap.functor(term) {
                Some(functor) if functor.name() != atoms::INF => {
                    Error::type_error("evaluable", heap.indicator(functor))
                        .because("a constraint holds arithmetic only")
                }
                _ => Error::domain("finite_number", term)
                    .because("an infinity may only be a bound or a whole side of a comparison"),
            },
        }
    }
}

/// How a functor is read.
#[derive(Clone, Copy)]
enum Function {
    Unary(Unary),
    Binary(Binary),
    /// It is short for the term that this builds from its arguments.
    Defined(fn(&mut Heap, Cell, Cell) -> Cell),
}

fn quotient(heap: &mut Heap, x: Cell, y: Cell) -> Cell {
    heap.compound(atoms::SLASH, &[x, y])
}

fn logarithm(heap: &mut Heap, base: Cell, x: Cell) -> Cell {
    let [x, base] = [x, base].map(|term| heap.term("log", &[term]));
    quotient(heap, x, base)
}

/// `abs(x) * sign(2 * sign(y) + 1)`, so that zero counts as positive.
fn copy_sign(heap: &mut Heap, x: Cell, y: Cell) -> Cell {
    let [size, sign] = [("abs", x), ("sign", y)].map(|(name, term)| heap.term(name, &[term]));
    let twice = heap.compound(atoms::STAR, &[Cell::int(2), sign]);
    let odd = heap.compound(atoms::PLUS, &[twice, Cell::int(1)]);
    let sign = heap.term("sign", &[odd]);
    heap.compound(atoms::STAR, &[size, sign])
}

/// The functions of `is/2` that the reals' own functions define.
const DEFINED: &[(&str, usize, Function)] = &[
    ("+", 1, Function::Defined(|_, x, _| x)),
    ("eval", 1, Function::Defined(|_, x, _| x)),
    ("float", 1, Function::Defined(|_, x, _| x)),
    ("rational", 1, Function::Defined(|_, x, _| x)),
    ("rationalize", 1, Function::Defined(|_, x, _| x)),
    ("integer", 1, Function::Unary(Unary::Round)),
    ("trunc", 1, Function::Unary(Unary::Truncate)),
    ("float_integer_part", 1, Function::Unary(Unary::Truncate)),
    ("float_fractional_part", 1, Function::Defined(|heap, x, _| heap.term("rem", &[x, Cell::int(1)]))),
    ("copysign", 2, Function::Defined(copy_sign)),
    ("plus", 2, Function::Binary(Binary::Add)),
    ("rdiv", 2, Function::Binary(Binary::Div)),
    ("log", 2, Function::Defined(logarithm)),
    ("log2", 1, Function::Defined(|heap, x, _| logarithm(heap, Cell::int(2), x))),
    ("log10", 1, Function::Defined(|heap, x, _| logarithm(heap, Cell::int(10), x))),
    (
        "cot",
        1,
        Function::Defined(|heap, x, _| {
            let [cos, sin] = ["cos", "sin"].map(|name| heap.term(name, &[x]));
            quotient(heap, cos, sin)
        }),
    ),
    (
        "acot",
        1,
        Function::Defined(|heap, x, _| {
            let point = [copy_sign(heap, Cell::int(1), x), heap.term("abs", &[x])];
            heap.term("atan2", &point)
        }),
    ),
    (
        "div",
        2,
        Function::Defined(|heap, x, y| {
            let exact = quotient(heap, x, y);
            heap.term("floor", &[exact])
        }),
    ),
    (
        "rem",
        2,
        Function::Defined(|heap, x, y| {
            let times = heap.compound(atoms::DOUBLE_SLASH, &[x, y]);
            let whole = heap.compound(atoms::STAR, &[y, times]);
            heap.compound(atoms::MINUS, &[x, whole])
        }),
    ),
];

#[derive(Clone, Copy)]
enum Task {
    Read(Cell),
    Unary(Unary),
    Binary(Binary),
    /// Apply this term's function, which only `is/2` knows, to the values of its arguments.
    Evaluate(Cell),
}

/// The constraint that is being read. Reading changes neither the store nor any variable.
#[derive(Default)]
pub(super) struct Reading {
    pub draft: Draft,
    pub leaves: Vec<Leaf>,
    /// The parts that must be ground before it can be posted.
    pub awaited: Vec<Cell>,
    /// Whether it is a whole constraint, which does not apply if it holds `inactive`. Elsewhere that is no number.
    pub is_constraint: bool,
    pub holds_inactive: bool,
    places: AHashMap<Leaf, usize>,
    /// A buffer for the variables of the leaves.
    pub vars: Vec<VarId>,
    tasks: Vec<Task>,
    size: usize,
    /// Whether `"a"` stands for its code, as in `is/2`. Beside a bare `=` it must not, since `[X]-Y` is a common term.
    pub takes_characters: bool,
    functions: AHashMap<Functor, Function>,
}

impl Reading {
    /// Starts on a new constraint.
    pub fn clear(&mut self) {
        self.draft.clear();
        self.leaves.clear();
        self.awaited.clear();
        (self.size, self.takes_characters, self.is_constraint, self.holds_inactive) = (0, false, false, false);
        if !self.places.is_empty() {
            self.places = AHashMap::new();
        }
    }

    /// Starts on one that is to be posted.
    pub fn start_constraint(&mut self) {
        self.clear();
        self.is_constraint = true;
    }

    /// Pushes a stand-in for a variable that does not exist. The draft will not be posted.
    pub fn inactive(&mut self) {
        self.holds_inactive = true;
        self.draft.pi();
    }

    /// Pushes a variable or a symbol.
    pub fn leaf(&mut self, leaf: Leaf) {
        let next = self.leaves.len();
        let few = self.leaves.iter().take(FEW_UNKNOWNS).position(|&seen| seen == leaf);
        let place =
            few.unwrap_or_else(|| if next < FEW_UNKNOWNS { next } else { *self.places.entry(leaf).or_insert(next) });
        if place == next {
            self.leaves.push(leaf);
        }
        self.draft.operand(Operand::Unknown(place));
    }

    /// Pushes a number.
    pub fn value(&mut self, value: Rational) {
        self.draft.operand(Operand::Value(value));
    }

    /// Counts one more part of the constraint `whole`, and refuses one that has no end or too many.
    #[inline]
    pub fn grow(&mut self, heap: &Heap, whole: Cell) -> Result<(), Error> {
        self.size += 1;
        match self.size {
            SUSPICIOUS_SIZE if !heap.is_acyclic(whole) => Err(Error::type_error("acyclic_term", whole)),
            size if size > MAX_SIZE => {
                Err(Error::resource("constraint_size").because(format!("a constraint has more than {MAX_SIZE} parts")))
            }
            _ => Ok(()),
        }
    }

    /// Pushes an expression.
    pub fn expression(&mut self, machine: &mut Machine, whole: Cell) -> Result<(), Refusal> {
        self.tasks.clear();
        let mut next = Some(Task::Read(whole));
        while let Some(task) = next {
            match task {
                Task::Read(term) => {
                    self.grow(&machine.heap, whole).map_err(Refusal::Raised)?;
                    self.read(machine, term)?;
                }
                Task::Unary(function) => self.draft.unary(function),
                Task::Binary(function) => self.draft.binary(function),
                Task::Evaluate(term) => self.evaluate(machine, term)?,
            }
            next = self.tasks.pop();
        }
        Ok(())
    }

    #[inline]
    fn read(&mut self, machine: &mut Machine, term: Cell) -> Result<(), Refusal> {
        let term = machine.heap.deref(term);
        match machine.heap.view(term) {
            View::Var(var) => self.leaf(Leaf::Var(var)),
            View::Atom(atoms::PI) => self.draft.pi(),
            View::Atom(atoms::E) => self.draft.e(),
            View::Atom(atoms::INACTIVE) if self.is_constraint => self.inactive(),
            View::Compound(atoms::PLUS, &[x, y]) => self.plan_binary(Binary::Add, x, y),
            View::Compound(atoms::MINUS, &[x, y]) => self.plan_binary(Binary::Sub, x, y),
            View::Compound(atoms::STAR, &[x, y]) => self.plan_binary(Binary::Mul, x, y),
            View::Compound(atoms::DOT, &[x, rest])
                if self.takes_characters && machine.heap.deref(rest) == Cell::NIL =>
            {
                self.tasks.push(Task::Read(x));
            }
            View::Compound(_, &[x @ y] | &[x, y]) => match self.function(&mut machine.heap, term) {
                Some(Function::Unary(function)) => self.tasks.extend([Task::Unary(function), Task::Read(x)]),
                Some(Function::Binary(function)) => self.plan_binary(function, x, y),
                Some(Function::Defined(expand)) => self.tasks.push(Task::Read(expand(&mut machine.heap, x, y))),
                None => self.plan_evaluation(machine, term)?,
            },
            View::Atom(_) | View::Compound(..) => self.plan_evaluation(machine, term)?,
            View::Float(value) if value.is_nan() => return Err(Refusal::Raised(not_a_number())),
            _ => self.value(value_of(&machine.heap, term).ok_or(Refusal::NotArithmetic(term))?),
        }
        Ok(())
    }

    #[inline]
    fn plan_binary(&mut self, function: Binary, x: Cell, y: Cell) {
        self.tasks.extend([Task::Binary(function), Task::Read(y), Task::Read(x)]);
    }

    fn plan_evaluation(&mut self, machine: &Machine, term: Cell) -> Result<(), Refusal> {
        if !machine.heap.functor(term).is_some_and(|functor| machine.evaluator.is_evaluable(functor)) {
            return Err(Refusal::NotArithmetic(term));
        }
        self.tasks.push(Task::Evaluate(term));
        self.tasks.extend(machine.heap.args(term).iter().rev().map(|&arg| Task::Read(arg)));
        Ok(())
    }

    fn function(&mut self, heap: &mut Heap, compound: Cell) -> Option<Function> {
        if self.functions.is_empty() {
            let unary = Unary::NAMED.map(|(name, function)| (name, 1, Function::Unary(function)));
            let binary = Binary::NAMED.map(|(name, function)| (name, 2, Function::Binary(function)));
            let all = unary.iter().chain(&binary).chain(DEFINED);
            self.functions.extend(
                all.map(|&(name, arity, function)| (Functor::new(heap.atoms.intern_pinned(name), arity), function)),
            );
        }
        self.functions.get(&heap.functor_at(compound)).copied()
    }

    /// Applies a function that has no interval form. Its arguments have been pushed.
    fn evaluate(&mut self, machine: &mut Machine, term: Cell) -> Result<(), Refusal> {
        let functor = machine.heap.functor(term).ok_or(Refusal::NotArithmetic(term))?;
        if self.holds_inactive || !self.awaited.is_empty() || !machine.heap.is_ground(term) {
            // The draft will not be posted, so reading goes on only to find what else is wrong.
            self.awaited.push(term);
            self.draft.pi();
            return Ok(());
        }
        let mut args = vec![Cell::NIL; functor.arity()];
        for arg in args.iter_mut().rev() {
            let Some(Operand::Value(value)) = self.draft.pop_operand() else {
                return Err(Refusal::Raised(
                    Error::type_error("rational", term).because("its arguments must be exact"),
                ));
            };
            *arg = machine.heap.number(&spelling(&value));
        }
        let call = machine.heap.compound(functor.name(), &args);
        match machine.evaluator.eval(&machine.heap, call, &|_| None) {
            Ok(number) => match number.to_decimal_rational() {
                Some(value) => self.value(value.into()),
                None if number.to_f64().is_nan() => return Err(Refusal::Raised(not_a_number())),
                None => return Err(Refusal::NotArithmetic(term)),
            },
            Err(ArithError::Undefined | ArithError::ZeroDivisor) => {
                self.value(Rational::ZERO);
                self.draft.unary(Unary::Log);
            }
            Err(error) => return Err(Refusal::Raised(error.into())),
        }
        Ok(())
    }
}

fn not_a_number() -> Error {
    Error::evaluation("undefined").because("NaN is not a number, so it cannot be a bound or appear in a constraint")
}

/// Whether `is/2` knows the function of a term.
pub(super) fn is_evaluable(machine: &Machine, term: Cell) -> bool {
    machine.heap.functor(term).is_some_and(|functor| machine.evaluator.is_evaluable(functor))
}
