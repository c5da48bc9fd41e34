//! Code for sequences of goals, calls and branches.

use super::generator::Generator;
use super::tree::{Call, Goal, Step, Term, Test, Var, vars_in};
use crate::prolog::engine::code::{Bits, Instr, Jump, Slot};

/// The first call on some path through the steps, and the variables that outlive it.
fn next_call(steps: &[Step], after: Bits) -> Option<(&Call, Bits)> {
    let index = steps.iter().position(|step| step.calls)?;
    let after = after | vars_in(&steps[index + 1..]);
    match &steps[index].goal {
        Goal::Call(call) => Some((call, after)),
        Goal::Or(first, second) | Goal::If(_, first, second) => {
            next_call(first, after).or_else(|| next_call(second, after))
        }
        _ => None,
    }
}

impl Generator<'_> {
    /// Aims the variables that are about to be defined at the next call.
    fn plan(&mut self, steps: &[Step], after: Bits) {
        let Some((call, crossing)) = next_call(steps, after) else { return };
        self.crossing = crossing;
        self.hints.fill(None);
        for (register, arg) in call.args.iter().enumerate().rev() {
            if let Term::Var(var) = *arg {
                self.hints[var] = Some(register);
            }
        }
    }

    /// Code for a conjunction, after which the variables in `after` are needed. With `tail`, it ends the clause.
    /// Returns whether control may reach its end.
    pub fn steps(&mut self, steps: &[Step], after: Bits, tail: bool) -> bool {
        let mut needed_after = vec![after; steps.len()];
        for index in (1..steps.len()).rev() {
            needed_after[index - 1] = needed_after[index] | steps[index].vars;
        }
        self.plan(steps, after);
        for (index, step) in steps.iter().enumerate() {
            let busy = self.busy;
            self.live = needed_after[index] | step.vars;
            let goes_on = self.step(step, needed_after[index], tail && index + 1 == steps.len());
            self.busy = busy;
            if !goes_on {
                return false;
            }
            if step.calls {
                self.crossing = Bits::EMPTY;
                self.plan(&steps[index + 1..], after);
            }
        }
        if tail {
            self.emit(if self.state.has_frame { Instr::Return } else { Instr::Proceed });
        }
        !tail
    }

    fn step(&mut self, step: &Step, after: Bits, tail: bool) -> bool {
        match &step.goal {
            Goal::Unify(left, right) => self.unify(left, right, after),
            Goal::Test(test) => self.require(test),
            Goal::Is(result, expression) => self.is(result, expression, after),
            Goal::Equate(var, expression, post) => self.equate(*var, expression, post, after),
            Goal::Arg(index, term, argument) => self.arg(index, term, argument),
            Goal::Builtin(call) => self.builtin(call),
            Goal::GetBarrier(var) => self.load(*var, |to| Instr::GetBarrier { to }),
            Goal::GetLevel(var) => self.load(*var, |to| Instr::GetLevel { to }),
            Goal::NeckCut => self.emit(Instr::NeckCut),
            Goal::Cut(var) | Goal::SoftCut(var) => {
                let level = self.read(*var);
                self.emit(if matches!(step.goal, Goal::Cut(_)) {
                    Instr::Cut { level }
                } else {
                    Instr::SoftCut { level }
                });
            }
            Goal::Fail => {
                self.emit(Instr::Fail);
                return false;
            }
            Goal::Call(call) => {
                self.call(call, after, tail);
                return !tail;
            }
            Goal::Or(first, second) => return self.branches(step, None, [first, second], after, tail),
            Goal::If(condition, first, second) => {
                return self.branches(step, Some(condition), [first, second], after, tail);
            }
        }
        true
    }

    fn load(&mut self, var: Var, instruction: fn(Slot) -> Instr) {
        let to = self.define(var);
        self.emit(instruction(to));
    }

    pub fn builtin(&mut self, call: &Call) {
        let (busy, mut args) = (self.busy, [Slot::register(0); 3]);
        for (slot, arg) in args.iter_mut().zip(&call.args) {
            *slot = self.operand(arg);
        }
        self.emit(Instr::Builtin {
            arity: call.args.len() as u8,
            args,
            context: call.context,
            predicate: call.predicate,
        });
        self.busy = busy;
    }

    fn call(&mut self, call: &Call, after: Bits, tail: bool) {
        let (arity, context, predicate) = (call.args.len() as u16, call.context, call.predicate);
        self.crossing = after;
        if !tail {
            self.save(after);
        }
        self.load_arguments(&call.args);
        self.emit(match (tail, self.state.has_frame) {
            (false, _) => Instr::Call { arity, context, predicate },
            (true, true) => Instr::LastCall { arity, context, predicate },
            (true, false) => Instr::Execute { arity, context, predicate },
        });
        self.forget_registers();
    }

    /// Code for a disjunction, or an if-then-else with a simple condition.
    fn branches(
        &mut self,
        step: &Step,
        condition: Option<&[Step]>,
        [first, second]: [&[Step]; 2],
        after: Bits,
        tail: bool,
    ) -> bool {
        if step.calls && !tail {
            self.save(after);
        }
        let created: Vec<Var> =
            after.iter().filter(|&var| step.vars.contains(var) && self.location(var).is_none()).collect();
        let outer_homes = self.homes.clone();
        for &var in &created {
            let home =
                self.homes[var].unwrap_or_else(|| if step.calls { self.new_slot() } else { self.choose_place(var) });
            self.hold(home);
            self.homes[var] = Some(home);
        }
        let before = self.state.clone();
        let (needed_by_second, otherwise, join) = (after | vars_in(second), self.label(), self.label());
        let saved = self.registers_of(needed_by_second).iter().last().map_or(0, |last| last as u16 + 1);
        let mut undo = Some(Instr::Else { saved });
        match condition {
            None => self.emit(Instr::TryElse { saved, otherwise }),
            Some(tests) if tests.iter().all(|step| matches!(step.goal, Goal::Test(_))) => {
                self.tests(tests, otherwise, undo.take());
            }
            Some(guard) => {
                self.emit(Instr::GuardElse { otherwise });
                self.steps(guard, needed_by_second | vars_in(first), false);
                self.emit(Instr::NeckCut);
            }
        }
        let first_goes_on = self.branch(first, &created, after, tail);
        if first_goes_on {
            self.emit(Instr::Goto { target: join });
        }
        let slots_of_first = std::mem::replace(&mut self.state, before.clone()).next_slot;
        self.place_label(otherwise);
        undo.into_iter().for_each(|instruction| self.emit(instruction));
        let goes_on = self.branch(second, &created, after, tail) || first_goes_on;
        self.place_label(join);
        let slots_of_second = std::mem::replace(&mut self.state, before).next_slot;
        self.state.next_slot = slots_of_first.max(slots_of_second);
        if step.calls {
            self.forget_registers();
        }
        for var in created {
            self.homes[var].into_iter().for_each(|home| self.record(var, home));
        }
        self.homes = outer_homes;
        goes_on
    }

    /// One branch, which leaves each variable that the branches create in its home.
    fn branch(&mut self, steps: &[Step], created: &[Var], after: Bits, tail: bool) -> bool {
        let goes_on = self.steps(steps, after, tail);
        for &var in created.iter().filter(|_| goes_on) {
            self.read(var);
        }
        goes_on
    }

    /// A condition that only tests. If one leaves its fast path, all of them run again under a choice point.
    fn tests(&mut self, steps: &[Step], otherwise: Jump, undo: Option<Instr>) {
        let tests =
            || steps.iter().filter_map(|step| if let Goal::Test(test) = &step.goal { Some(test) } else { None });
        for var in vars_in(steps).iter() {
            self.read(var);
        }
        let (bail, passed, failed) = (self.label(), self.label(), self.label());
        tests().for_each(|test| self.test(test, otherwise, bail));
        if tests().any(|test| matches!(test, Test::Compare(.., Some(_)))) {
            self.place_label(passed);
            self.rarely(bail, self.state.clone(), |this| {
                this.emit(Instr::GuardElse { otherwise: failed });
                for test in tests() {
                    if let Test::Compare(.., Some(post)) = test {
                        this.post(post)
                    } else {
                        this.test(test, Jump::NONE, Jump::NONE)
                    }
                }
                this.emit(Instr::NeckCut);
                this.emit(Instr::Goto { target: passed });
                this.place_label(failed);
                undo.into_iter().for_each(|instruction| this.emit(instruction));
                this.emit(Instr::Goto { target: otherwise });
            });
        }
    }
}
