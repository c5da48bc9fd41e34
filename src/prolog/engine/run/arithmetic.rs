//! Tests and arithmetic: the path for small integers, and the one for everything else.

use std::cmp::Ordering;

use crate::prolog::engine::arith::{self, ArithError};
use crate::prolog::engine::code::{Accept, Instr, IntOp, Jump, Pc, Slot, TagSet, routines};
use crate::prolog::engine::{Dialect, Error, Machine, Module};
use crate::prolog::term::{Atom, Cell, Functor, Number, Tag, atoms};

/// The precision of a number, which no variable's exceeds.
const FULL_PRECISION: i64 = 64;
/// How deep [`Machine::small_value`] may recurse.
const MAX_QUICK_DEPTH: usize = 2000;
/// Below this magnitude an integer is exactly a float.
const EXACT_IN_FLOAT: u64 = 1 << 53;

impl IntOp {
    /// The value on small integers, if that is an integer on which `is/2` and constraints agree.
    #[inline(always)]
    fn apply(self, left: i64, right: i64) -> Option<i64> {
        let rounds_up = |remainder: i64| remainder != 0 && (remainder < 0) != (right < 0);
        match self {
            Self::Add => Some(left + right),
            Self::Subtract => Some(left - right),
            Self::Multiply => left.checked_mul(right),
            Self::Divide => (left.checked_rem(right)? == 0).then(|| left / right),
            Self::Quotient => left.checked_div(right),
            Self::FlooredQuotient => Some(left.checked_div(right)? - i64::from(rounds_up(left % right))),
            Self::Remainder => left.checked_rem(right),
            Self::Modulo => left.checked_rem(right).map(|rest| if rounds_up(rest) { rest + right } else { rest }),
            Self::ShiftLeft => (0..63).contains(&right).then(|| left.checked_mul(1 << right))?,
            Self::ShiftRight => (right >= 0).then(|| left >> right.min(63)),
            Self::And => Some(left & right),
            Self::Or => Some(left | right),
            Self::Xor => Some(left ^ right),
            Self::Min => Some(left.min(right)),
            Self::Max => Some(left.max(right)),
            Self::Power => left.checked_pow(right.try_into().ok()?),
            Self::Negate => Some(-left),
            Self::Abs => Some(left.abs()),
        }
    }
}

impl Machine {
    #[inline(always)]
    pub(super) fn integer(&self, slot: Slot) -> Option<i64> {
        let cell = self.get(slot);
        cell.as_int().or_else(|| self.follow(cell).as_int())
    }

    #[inline(always)]
    pub(super) fn operate(&self, op: IntOp, left: Slot, right: Option<i64>) -> Option<Cell> {
        self.apply_small(op, self.integer(left)?, right?)
    }

    #[inline(always)]
    fn apply_small(&self, op: IntOp, left: i64, right: i64) -> Option<Cell> {
        Cell::try_int(op.apply(left, right).filter(|_| op != IntOp::Divide || !self.flags.iso)?)
    }

    /// Whether a dereferenced term passes a type test.
    #[inline(always)]
    pub(super) fn has_type(&self, term: Cell, tags: TagSet) -> bool {
        tags.contains(term.tag()) || term.tag() == Tag::Big && tags.contains(Tag::Header) && self.heap.is_integer(term)
    }

    /// Whether dereferenced terms pass a test of the standard order.
    #[inline(always)]
    pub(super) fn in_order(&self, accept: Accept, left: Cell, right: Cell) -> bool {
        let is_word = |term: Cell| !matches!(term.tag(), Tag::Compound | Tag::Float | Tag::Big);
        accept.passes(if left == right {
            Ordering::Equal
        } else if !accept.is_equality() {
            self.heap.compare(left, right)
        } else if is_word(left) || is_word(right) || !self.heap.identical(left, right) {
            Ordering::Less
        } else {
            Ordering::Equal
        })
    }

    /// The value of an expression, as `is/2` finds it.
    #[inline]
    pub fn evaluate(&self, term: Cell) -> Result<Number, Error> {
        match self.small_value(term, &mut { MAX_QUICK_DEPTH }) {
            Some(value) => Ok(Number::Int(value)),
            None => Ok(self.evaluator.eval(&self.heap, term, &|term| self.precision(term))?),
        }
    }

    /// The value of an expression of at most `budget` operations that never leaves the small integers.
    fn small_value(&self, term: Cell, budget: &mut usize) -> Option<i64> {
        let term = self.follow(term);
        if !term.is_compound() {
            return term.as_int();
        }
        *budget = budget.checked_sub(1)?;
        let (op, args) = (IntOp::of(self.heap.functor_at(term))?, self.heap.args_at(term));
        let mut value = |arg: Cell| arg.as_int().or_else(|| self.small_value(arg, budget));
        self.apply_small(op, value(args[0])?, args.get(1).map_or(Some(0), |&arg| value(arg))?)?.as_int()
    }

    /// The arithmetic function `precision/1`.
    fn precision(&self, term: Cell) -> Option<arith::Outcome> {
        let [subject] = self.heap.unpack(term, atoms::PRECISION)?;
        let depth = match self.solver_var(subject).zip(self.solver.as_ref()) {
            Some((var, solver)) => solver.precision(var).into(),
            None if subject.is_var() => 0,
            None => subject.is_atomic().then_some(FULL_PRECISION)?,
        };
        Some(Ok(Number::Int(depth)))
    }

    /// A dereferenced float, or an integer that is exactly one.
    #[inline]
    fn as_float(&self, term: Cell) -> Option<f64> {
        match term.tag() {
            Tag::Float => Some(self.heap.float_at(term)),
            _ => term.as_int().filter(|value| value.unsigned_abs() < EXACT_IN_FLOAT).map(|value| value as f64),
        }
    }

    /// The four operations on a float and a number, when nothing special happens.
    #[inline]
    fn float_operation(&self, op: IntOp, left: Cell, right: Cell) -> Option<f64> {
        let (x, y) = (self.as_float(left)?, self.as_float(right)?);
        let value = match op {
            _ if left.tag() != Tag::Float && right.tag() != Tag::Float => return None,
            IntOp::Add => x + y,
            IntOp::Subtract => x - y,
            IntOp::Multiply => x * y,
            IntOp::Divide => x / y,
            _ => return None,
        };
        value.is_finite().then_some(value)
    }

    #[inline(never)]
    pub(super) fn compute_slowly(&mut self, pc: Pc) -> Result<Pc, Error> {
        use Instr::*;
        // SAFETY: the machine is running this address.
        let (op, to, left, right, bail) = match *unsafe { pc.instruction() } {
            Add { to, left, right, bail } => (IntOp::Add, to, left, self.value(right), bail),
            Subtract { to, left, right, bail } => (IntOp::Subtract, to, left, self.value(right), bail),
            AddInt { to, left, right, bail } if right < 0 => {
                (IntOp::Subtract, to, left, Cell::int(-i64::from(right)), bail)
            }
            AddInt { to, left, right, bail } => (IntOp::Add, to, left, Cell::int(right.into()), bail),
            Operate { op, to, left, right, bail } => (op, to, left, self.value(right), bail),
            OperateInt { op, to, left, right, bail } => (op, to, left, Cell::int(right.into()), bail),
            Apply { to, left, right, functor } => {
                return self.compute(pc, to, Some(functor), [self.value(left), self.value(right)]);
            }
            Evaluate { to, from } => return self.compute(pc, to, None, [self.value(from); 2]),
            _ => unreachable!("only arithmetic comes here"),
        };
        if bail != Jump::NONE {
            return Ok(pc.jump(bail));
        }
        let left = self.value(left);
        let Some(value) = self.float_operation(op, left, right) else {
            return self.compute(pc, to, Some(op.functor()), [left, right]);
        };
        let float = self.heap.float(value);
        self.set(to, float);
        Ok(pc.next())
    }

    /// Applies a function of one or two operands, or with none evaluates the first.
    fn compute(&mut self, pc: Pc, to: Slot, functor: Option<Functor>, operands: [Cell; 2]) -> Result<Pc, Error> {
        if !self.pending.is_empty() {
            return self.wake(pc);
        }
        let value = self.evaluate(operands[0]).and_then(|left| {
            let Some(functor) = functor else { return Ok(left) };
            let function = self.evaluator.function(functor).ok_or(ArithError::NotEvaluable(functor))?;
            Ok(match functor.arity() {
                1 => function.apply(&[left])?,
                _ => function.apply(&[left, self.evaluate(operands[1])?])?,
            })
        });
        let value = value.map_err(|error| {
            let written =
                functor.map_or(operands[0], |functor| self.heap.compound(functor.name(), &operands[..functor.arity()]));
            self.blame_expression(pc, to, written, error)
        })?;
        let value = self.heap.number(&value);
        self.set(to, value);
        self.notice_growth();
        Ok(pc.next())
    }

    /// Names the goal as far as the code tells: the comparison that the value was for, or else `is/2`.
    #[cold]
    fn blame_expression(&mut self, pc: Pc, to: Slot, expression: Cell, error: Error) -> Error {
        self.site = pc;
        let Some(accept) = self.code.find(pc.address()).and_then(|code| code.comparison_at(pc)) else {
            let result = self.heap.var();
            return self.blame(Functor::new(atoms::IS, 2), &[result, expression], error);
        };
        // SAFETY: the running instruction is never the last of its block.
        match *unsafe { pc.next().instruction() } {
            Instr::CompareInt { accept, right, .. } => {
                self.blame(accept.functor(), &[expression, Cell::int(right.into())], error)
            }
            Instr::Compare { left, right, .. } => {
                let sides = [left, right].map(|side| if side == to { expression } else { self.get(side) });
                self.blame(accept.functor(), &sides, error)
            }
            _ => error.raised_by(accept.functor()),
        }
    }

    #[inline(never)]
    pub(super) fn compare_slowly(&mut self, pc: Pc) -> Result<Pc, Error> {
        // SAFETY: the machine is running this address.
        let (accept, left, right, otherwise, bail) = match *unsafe { pc.instruction() } {
            Instr::Compare { accept, left, right, otherwise, bail } => {
                (accept, self.value(left), self.value(right), otherwise, bail)
            }
            Instr::CompareInt { accept, left, right, otherwise, bail } => {
                (accept, self.value(left), Cell::int(right.into()), otherwise, bail)
            }
            _ => unreachable!("only comparisons come here"),
        };
        let passes = match self.plain_order(left, right) {
            Some(order) => accept.passes(order),
            None if bail != Jump::NONE => return Ok(pc.jump(bail)),
            None if !self.pending.is_empty() => return self.wake(pc),
            None => self.compare_values(accept, left, right).map_err(|error| {
                self.site = pc;
                self.blame(accept.functor(), &[left, right], error)
            })?,
        };
        Ok(match (passes, otherwise) {
            (true, _) => pc.next(),
            (false, Jump::NONE) => routines::fail(),
            (false, otherwise) => pc.jump(otherwise),
        })
    }

    /// The order of two finite floats or small integers, which is also that of the decimals that they stand for.
    fn plain_order(&self, left: Cell, right: Cell) -> Option<Ordering> {
        let finite = |term| self.as_float(term).filter(|value| value.is_finite());
        finite(left)?.partial_cmp(&finite(right)?)
    }

    fn compare_values(&self, accept: Accept, left: Cell, right: Cell) -> Result<bool, Error> {
        Ok(accept.passes_partial(self.evaluate(left)?.compare(&self.evaluate(right)?)))
    }

    /// Runs an arithmetic comparison that was not compiled, in the caller's dialect. Its sides are dereferenced.
    pub fn compare_arithmetic(&mut self, name: Atom, left: Cell, right: Cell) -> Result<bool, Error> {
        let accept = Accept::arithmetic(name).expect("the name of a comparison");
        if let Some(order) = self.plain_order(left, right) {
            return Ok(accept.passes(order));
        }
        let post = (self.context.dialect() == Dialect::Echidna)
            .then(|| self.find_predicate(Module::SYSTEM, Functor::new(atoms::CONSTRAIN, 1)));
        let Some(post) = post.flatten() else { return self.compare_values(accept, left, right) };
        // Only its register still tells a written `inactive` from a variable that has become so.
        let right = Some(self.stack[1]).filter(|&written| self.heap.deref(written) == right).unwrap_or(right);
        let goal = self.heap.compound(name, &[left, right]);
        self.run_deterministic(post, &[goal])
    }

    /// Leaves `arg/3` to the built-in, which may enumerate the index or raise an error.
    #[cold]
    pub(super) fn arg_slowly(&mut self, pc: Pc) -> Result<Pc, Error> {
        // SAFETY: the machine is running this address.
        let Instr::Arg { to, index, term } = *(unsafe { pc.instruction() }) else {
            unreachable!("only `arg/3` comes here")
        };
        if !self.pending.is_empty() {
            return self.wake(pc);
        }
        self.deepen();
        let args = [self.get(index), self.get(term), self.heap.var()];
        self.set(to, args[2]);
        let goal = self.heap.compound(atoms::ARG, &args);
        Ok(self.interpose(goal, pc.next()))
    }
}
