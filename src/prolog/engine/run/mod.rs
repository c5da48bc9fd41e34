//! The emulator.
//!
//! The loop here holds the usual path of each instruction. Whatever is rare or long is a method that does the whole
//! instruction and returns where to go next, which is [`routines::fail`] if it failed.

mod arithmetic;
mod clauses;
mod goals;
mod native;
mod structures;

use structures::Opened;

use super::code::{Instr, IntOp, Jump, Pc, Slot, routines};
use super::stacks::{level_cell, level_in};
use super::{Machine, Outcome};
use crate::prolog::term::{Cell, Tag};

impl Machine {
    /// Runs from `pc` until the innermost query has an answer, has no more, or raises an error.
    pub(super) fn emulate(&mut self, mut pc: Pc) -> Outcome {
        use Instr::*;
        // The next argument of the term that is being read or written.
        let (mut argument, mut writing) = (0, false);
        'run: loop {
            macro_rules! goto {
                ($target:expr) => {{
                    pc = $target;
                    continue 'run;
                }};
            }
            macro_rules! serve_woken {
                () => {
                    if !self.pending.is_empty() {
                        goto!(self.wake(pc)?)
                    }
                };
            }
            macro_rules! call {
                ($context:expr, $predicate:expr $(, $prepare:expr)?) => {{
                    if self.fuel == 0 {
                        goto!(self.attend(pc)?)
                    }
                    self.fuel -= 1;
                    $($prepare;)?
                    (self.site, self.context, self.barrier) = (pc, $context, self.choices.len());
                    goto!(self.switched(self.database.entry($predicate)))
                }};
            }
            macro_rules! compute {
                ($to:expr, $value:expr) => {
                    match $value {
                        Some(value) => self.set($to, value),
                        None => goto!(self.compute_slowly(pc)?),
                    }
                };
            }
            'failure: {
                macro_rules! require {
                    ($condition:expr) => {
                        if !$condition {
                            break 'failure;
                        }
                    };
                }
                macro_rules! test {
                    ($condition:expr, $otherwise:expr) => {
                        if !$condition {
                            require!($otherwise != Jump::NONE);
                            goto!(pc.jump($otherwise))
                        }
                    };
                }
                // SAFETY: the machine is about to run this address.
                match *unsafe { pc.instruction() } {
                    Move { to, from } => self.set(to, self.get(from)),
                    Move2 { ref to, ref from } => (0..2).for_each(|index| self.set(to[index], self.get(from[index]))),
                    Move3 { ref to, ref from } => (0..3).for_each(|index| self.set(to[index], self.get(from[index]))),
                    PutVar { to, also } => {
                        let address = self.claim(1);
                        let var = self.new_var_at(address);
                        self.set(to, var);
                        self.set(also, var);
                    }
                    PutConst { to, value } => self.set(to, value),
                    PutFloat { to, value } => {
                        let float = self.heap.float(value);
                        self.set(to, float);
                    }
                    PutImage { to, image } => {
                        // SAFETY: the running block owns the image.
                        let term = self.instantiate(unsafe { image.get() });
                        self.set(to, term);
                    }
                    PutPair { to, first, second, functor } => {
                        let start = self.claim(3);
                        self.set_heap(start, functor.header());
                        self.set_heap(start + 1, self.get(first));
                        self.set_heap(start + 2, self.get(second));
                        self.set(to, Cell::pointer(Tag::Compound, start));
                    }
                    PutStruct { to, functor } => {
                        let start = self.claim(functor.arity() + 1);
                        self.set_heap(start, functor.header());
                        self.set(to, Cell::pointer(Tag::Compound, start));
                        argument = start + 1;
                    }
                    SetVar { to } => {
                        let var = self.new_var_at(argument);
                        self.set(to, var);
                        argument += 1;
                    }
                    SetVal { from } => {
                        self.set_heap(argument, self.get(from));
                        argument += 1;
                    }
                    SetVal2 { ref from } => {
                        self.set_heap(argument, self.get(from[0]));
                        self.set_heap(argument + 1, self.get(from[1]));
                        argument += 2;
                    }
                    SetConst { value } => {
                        self.set_heap(argument, value);
                        argument += 1;
                    }

                    GetVal { left, right } => require!(self.unify_inline(self.get(left), self.get(right))),
                    GetConst { from, value } => require!(self.unify_constant(self.get(from), value)),
                    GetVarVar { from, first, second, functor } => {
                        require!(self.get_var_var(from, first, second, functor))
                    }
                    GetValVar { from, first, second, functor } => {
                        require!(self.get_val_var(from, first, second, functor))
                    }
                    GetVarVal { from, first, second, functor } => {
                        require!(self.get_var_val(from, first, second, functor))
                    }
                    GetValVal { from, first, second, functor } => {
                        require!(self.get_val_val(from, first, second, functor))
                    }
                    GetStruct { from, functor } => {
                        (argument, writing) = match self.open(from, functor, functor.arity()) {
                            Opened::Read(at) => (at, false),
                            Opened::Write(at) => (at, true),
                            Opened::Clash => break 'failure,
                        }
                    }
                    UnifyVar { to } => {
                        let cell = if writing { self.new_var_at(argument) } else { self.heap_at(argument) };
                        self.set(to, cell);
                        argument += 1;
                    }
                    UnifyVar2 { ref to } => {
                        for &to in to {
                            let cell = if writing { self.new_var_at(argument) } else { self.heap_at(argument) };
                            self.set(to, cell);
                            argument += 1;
                        }
                    }
                    UnifyVal { from } => {
                        if writing {
                            self.set_heap(argument, self.get(from));
                        } else {
                            require!(self.unify_inline(self.get(from), self.heap_at(argument)));
                        }
                        argument += 1;
                    }
                    UnifyConst { value } => {
                        if writing {
                            self.set_heap(argument, value);
                        } else {
                            require!(self.unify_constant(self.heap_at(argument), value));
                        }
                        argument += 1;
                    }
                    UnifyVoid { count } => {
                        let start = argument;
                        argument += count as usize;
                        if writing {
                            for address in start..argument {
                                self.new_var_at(address);
                            }
                        }
                    }

                    TestType { tags, from, otherwise } => {
                        serve_woken!();
                        test!(self.has_type(self.value(from), tags), otherwise);
                    }
                    TestOrder { accept, left, right, otherwise } => {
                        serve_woken!();
                        test!(self.in_order(accept, self.value(left), self.value(right)), otherwise);
                    }
                    Compare { accept, left, right, otherwise, .. } => match (self.integer(left), self.integer(right)) {
                        (Some(left), Some(right)) => test!(accept.passes(left.cmp(&right)), otherwise),
                        _ => goto!(self.compare_slowly(pc)?),
                    },
                    CompareInt { accept, left, right, otherwise, .. } => match self.integer(left) {
                        Some(left) => test!(accept.passes(left.cmp(&right.into())), otherwise),
                        None => goto!(self.compare_slowly(pc)?),
                    },
                    Add { to, left, right, .. } => compute!(to, self.operate(IntOp::Add, left, self.integer(right))),
                    Subtract { to, left, right, .. } => {
                        compute!(to, self.operate(IntOp::Subtract, left, self.integer(right)));
                    }
                    AddInt { to, left, right, .. } => compute!(to, self.operate(IntOp::Add, left, Some(right.into()))),
                    Operate { op, to, left, right, .. } => compute!(to, self.operate(op, left, self.integer(right))),
                    OperateInt { op, to, left, right, .. } => compute!(to, self.operate(op, left, Some(right.into()))),
                    Apply { .. } => goto!(self.compute_slowly(pc)?),
                    Evaluate { to, from } => compute!(to, Some(self.value(from)).filter(|value| value.is_number())),
                    Equate { target, value, bail } => {
                        let (target, value) = (self.value(target), self.value(value));
                        match (target.tag(), value.tag()) {
                            (Tag::Var, Tag::Int) => self.bind(target, value),
                            (Tag::Int, Tag::Int) => require!(target == value),
                            _ => goto!(pc.jump(bail)),
                        }
                    }
                    Arg { to, index, term } => {
                        let (index, term) = (self.integer(index), self.value(term));
                        let Some(index) = index.filter(|&index| index > 0 && term.is_compound()) else {
                            goto!(self.arg_slowly(pc)?)
                        };
                        require!(index as usize <= self.heap_at(term.address()).as_functor().arity());
                        self.set(to, self.heap_at(term.address() + index as usize));
                    }

                    Allocate { count, size, ref from } => {
                        self.push_frame(size.into());
                        for (index, &register) in from.iter().take(count.into()).enumerate() {
                            self.set_stack(Slot::index_in(self.frame(), index), self.stack_at(register.into()));
                        }
                    }
                    Call { context, predicate, .. } => call!(context, predicate, self.continuation = pc.next()),
                    Execute { context, predicate, .. } => call!(context, predicate),
                    LastCall { context, predicate, .. } => call!(context, predicate, self.pop_frame()),
                    Proceed => goto!(self.continuation),
                    Return => {
                        self.pop_frame();
                        goto!(self.continuation)
                    }
                    Builtin { arity, ref args, context, predicate } => {
                        serve_woken!();
                        (self.site, self.context) = (pc, context);
                        let args = [
                            self.operand(args[0], arity > 0),
                            self.operand(args[1], arity > 1),
                            self.operand(args[2], arity > 2),
                        ];
                        require!(self.run_deterministic(predicate, &args[..usize::from(arity).min(3)])?);
                    }
                    GetContext { to } => self.set(to, self.context.to_cell()),

                    Goto { target } => goto!(pc.jump(target)),
                    Fail => break 'failure,
                    TryElse { saved, otherwise } => {
                        serve_woken!();
                        self.push_choice(pc.jump(otherwise), saved.into());
                    }
                    GuardElse { otherwise } => {
                        serve_woken!();
                        self.barrier = self.choices.len();
                        self.start_guard(pc.jump(otherwise));
                    }
                    Else { .. } => self.pop_choice(),
                    Deepen => self.deepen(),
                    GetBarrier { to } => self.set(to, level_cell(self.barrier)),
                    GetLevel { to } => {
                        serve_woken!();
                        self.set(to, level_cell(self.choices.len()));
                    }
                    NeckCut => {
                        serve_woken!();
                        self.guard = Pc::NONE;
                        self.cut_at(pc, self.barrier)?;
                    }
                    Cut { level } => {
                        serve_woken!();
                        self.cut_at(pc, level_in(self.get(level)))?;
                    }
                    SoftCut { level } => {
                        serve_woken!();
                        self.soft_cut(level_in(self.get(level)));
                    }

                    Switch { .. } => goto!(self.switched(pc)),
                    SwitchOrder { table } => {
                        // SAFETY: the running block owns the table.
                        let table = unsafe { table.get() };
                        goto!(table.target(self.answer(table)))
                    }
                    // SAFETY: the running block owns the table, and `grow_branch` holds that block while it works.
                    Branch { table } => goto!(self.grow_branch(pc, unsafe { table.get() })?),
                    Guard { clause } => {
                        self.start_guard(pc.next());
                        goto!(clause)
                    }
                    Unguard { .. } => {
                        self.pop_choice();
                        self.barrier = self.choices.len();
                    }
                    Try { arity, clause } => {
                        self.push_choice(pc.next(), arity.into());
                        goto!(clause)
                    }
                    Retry { clause, .. } => {
                        self.newest_choice().alternative = pc.next();
                        self.barrier = self.choices.len() - 1;
                        goto!(clause)
                    }
                    Trust { clause, .. } => {
                        self.pop_choice();
                        self.barrier = self.choices.len();
                        goto!(clause)
                    }
                    Only { clause } => goto!(clause),
                    // SAFETY: the running block owns the image, which is copied before any goal runs.
                    Interpret { context, image } => goto!(self.interpret(unsafe { image.get() }, context)),

                    Link { predicate } => goto!(self.link(predicate)?),
                    Wrapped { predicate } => goto!(self.enter_wrapped(predicate)?),
                    Dynamic { predicate } => goto!(self.enter_dynamic(predicate)?),
                    Native { predicate } => goto!(self.enter_native(predicate)?),

                    CallClosure { extra } => goto!(self.call_closure(extra.into())?),
                    CallGoal => goto!(self.call_goal()?),
                    CallBody => goto!(self.call_body()?),
                    CallUnwrapped => goto!(self.call_unwrapped()?),
                    CallUntraced => goto!(self.call_untraced()?),
                    RedoDynamic => goto!(self.redo_dynamic()?),
                    RedoNative => goto!(self.redo_native()?),
                    Member => {
                        serve_woken!();
                        goto!(self.next_member())
                    }
                    Discard => {
                        self.cut_at(pc, self.choices.len() - 1)?;
                        break 'failure;
                    }
                    WatchCleanup => self.watch_cleanup()?,
                    Leave => {
                        serve_woken!();
                        let newest = *self.newest_choice();
                        // SAFETY: a choice point keeps the block of its alternative.
                        if newest.frame == self.frame()
                            && matches!(unsafe { newest.alternative.instruction() }, Discard)
                        {
                            self.cut_at(pc, self.choices.len() - 1)?;
                        }
                    }
                    Resume => goto!(self.resume()),
                    Answer => {
                        serve_woken!();
                        return Ok(true);
                    }
                    NoAnswer => return Ok(false),
                }
                goto!(pc.next())
            }
            pc = self.backtrack();
        }
    }

    /// Runs the instruction at `pc` if it is a switch, as most entries are, and returns where to go.
    #[inline(always)]
    fn switched(&self, pc: Pc) -> Pc {
        // SAFETY: the machine is about to run this address.
        let &Instr::Switch { register, table } = (unsafe { pc.instruction() }) else { return pc };
        // SAFETY: the block of that instruction owns the table.
        self.choose(unsafe { table.get() }, self.stack_at(register.into()))
    }

    /// A built-in's argument. A slot that it does not use may hold anything.
    #[inline(always)]
    fn operand(&self, slot: Slot, used: bool) -> Cell {
        if used { self.value(slot) } else { Cell::NIL }
    }

    /// Where to go after a predicate's only attempt.
    #[inline]
    fn proceed_if(&self, succeeded: bool) -> Pc {
        if succeeded { self.continuation } else { routines::fail() }
    }
}
