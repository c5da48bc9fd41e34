//! Code for tests and arithmetic.

use super::generator::Generator;
use super::tree::{Call, Term, Test, Var};
use crate::prolog::engine::code::{Bits, Instr, IntOp, Jump, Slot};

/// The integer that the term is, if it fits in an instruction.
fn immediate(term: &Term) -> Option<i32> {
    let Term::Const(constant) = term else { return None };
    i32::try_from(constant.as_int()?).ok().filter(|&value| value != i32::MIN)
}

impl Generator<'_> {
    /// Whether an instruction applies the term's function. Any other term is built, and evaluated if need be.
    fn is_operation(&self, term: &Term) -> bool {
        matches!(term, Term::Struct(functor, args) if args.len() <= 2 && self.evaluator.function(*functor).is_some())
    }

    /// A slot that holds the expression's value, or a term that has that value.
    fn value(&mut self, expression: &Term, bail: Jump) -> Slot {
        if !self.is_operation(expression) {
            return self.operand(expression);
        }
        self.operate(expression, bail, &mut Self::temporary)
    }

    /// Evaluates an expression into the slot that `target` chooses once the operands are ready.
    fn operate(&mut self, expression: &Term, bail: Jump, target: &mut dyn FnMut(&mut Self) -> Slot) -> Slot {
        let busy = self.busy;
        let mut finish = |this: &mut Self, instruction: &dyn Fn(Slot) -> Instr| {
            this.busy = busy;
            let to = target(this);
            this.emit(instruction(to));
            to
        };
        let (&Term::Struct(functor, ref args), true) = (expression, self.is_operation(expression)) else {
            let from = self.operand(expression);
            return finish(self, &|to| Instr::Evaluate { to, from });
        };
        let op = IntOp::of(functor);
        let (mut first, mut second) = (&args[0], args.get(1));
        if let (Some(IntOp::Add | IntOp::Multiply), Some(_), Some(other)) = (op, immediate(first), second) {
            (first, second) = (other, Some(first));
        }
        let left = self.value(first, bail);
        if let (Some(op), Some(right)) = (op, second.map_or(Some(0), immediate)) {
            return finish(self, &|to| match op {
                IntOp::Add => Instr::AddInt { to, left, right, bail },
                IntOp::Subtract if right != 0 => Instr::AddInt { to, left, right: -right, bail },
                _ => Instr::OperateInt { op, to, left, right, bail },
            });
        }
        let right = second.map_or(left, |second| self.value(second, bail));
        finish(self, &|to| match op {
            Some(IntOp::Add) => Instr::Add { to, left, right, bail },
            Some(IntOp::Subtract) => Instr::Subtract { to, left, right, bail },
            Some(op) => Instr::Operate { op, to, left, right, bail },
            None => Instr::Apply { to, left, right, functor },
        })
    }

    /// Evaluates an expression as the first value of a variable, which may take the register of a dead operand.
    fn operate_into(&mut self, var: Var, expression: &Term, bail: Jump, after: Bits) -> Slot {
        self.operate(expression, bail, &mut |this| {
            this.live = after;
            this.define(var)
        })
    }

    pub fn is(&mut self, result: &Term, expression: &Term, after: Bits) {
        if let Some(var) = self.fresh(result).filter(|&var| !expression.vars().contains(var)) {
            self.operate_into(var, expression, Jump::NONE, after);
        } else {
            let value = self.operate(expression, Jump::NONE, &mut Self::temporary);
            self.match_term(value, result);
        }
    }

    pub fn arg(&mut self, index: &Term, term: &Term, argument: &Term) {
        let (index, term) = (self.operand(index), self.operand(term));
        let fresh = self.fresh(argument);
        let to = match fresh {
            Some(var) => self.define(var),
            None => self.temporary(),
        };
        self.emit(Instr::Arg { to, index, term });
        if fresh.is_none() {
            self.match_term(to, argument);
        }
    }

    /// The fast path of a test.
    pub fn test(&mut self, test: &Test, otherwise: Jump, bail: Jump) {
        let (busy, start) = (self.busy, self.position());
        let instruction = match *test {
            Test::Type(tags, ref term) => Instr::TestType { tags, from: self.operand(term), otherwise },
            Test::Order(accept, ref left, ref right) => {
                Instr::TestOrder { accept, left: self.operand(left), right: self.operand(right), otherwise }
            }
            Test::Compare(accept, ref left, ref right, ref post) => {
                let bail = if post.is_some() { bail } else { Jump::NONE };
                match (immediate(left), immediate(right)) {
                    (_, Some(right)) => {
                        Instr::CompareInt { accept, left: self.value(left, bail), right, otherwise, bail }
                    }
                    (Some(left), _) => Instr::CompareInt {
                        accept: accept.reversed(),
                        left: self.value(right, bail),
                        right: left,
                        otherwise,
                        bail,
                    },
                    _ => Instr::Compare {
                        accept,
                        left: self.value(left, bail),
                        right: self.value(right, bail),
                        otherwise,
                        bail,
                    },
                }
            }
        };
        if let Test::Compare(accept, .., None) = *test
            && start < self.position()
        {
            self.comparisons.push((start..self.position(), accept));
        }
        self.emit(instruction);
        self.busy = busy;
    }

    /// Posts a constraint, which needs a real choice point to undo it.
    pub fn post(&mut self, constraint: &Call) {
        self.emit(Instr::Deepen);
        self.builtin(constraint);
    }

    /// A constraint with a fast path, which gives the variable that it defines, if any, and its place.
    fn constraint(&mut self, post: &Call, inputs: Bits, fast: impl FnOnce(&mut Self, Jump) -> Option<(Var, Slot)>) {
        if inputs.iter().any(|var| self.location(var).is_none()) {
            return self.post(post);
        }
        let (before, live, busy) = (self.state.clone(), self.live, self.busy);
        let (bail, done) = (self.label(), self.label());
        let defined = fast(self, bail);
        self.place_label(done);
        (self.live, self.busy) = (live, busy);
        self.rarely(bail, before, |this| {
            this.post(post);
            if let Some((var, to)) = defined {
                let from = this.read(var);
                this.emit(Instr::Move { to, from });
            }
            this.emit(Instr::Goto { target: done });
        });
    }

    /// A test that fails if it does not hold.
    pub fn require(&mut self, test: &Test) {
        let Test::Compare(_, left, right, Some(post)) = test else { return self.test(test, Jump::NONE, Jump::NONE) };
        self.constraint(post, left.vars() | right.vars(), |this, bail| {
            this.test(test, Jump::NONE, bail);
            None
        });
    }

    pub fn equate(&mut self, var: Var, expression: &Term, post: &Call, after: Bits) {
        self.constraint(post, expression.vars(), |this, bail| {
            let Some(target) = this.location(var) else {
                return Some((var, this.operate_into(var, expression, bail, after)));
            };
            let value = this.value(expression, bail);
            this.emit(Instr::Equate { target, value, bail });
            None
        });
    }
}
