//! Running goals that are terms: `call/N`, and the interpreter of control constructs.

use crate::prolog::engine::code::{Pc, routines};
use crate::prolog::engine::stacks::{Watched, level_cell, level_in};
use crate::prolog::engine::{Context, Error, Machine};
use crate::prolog::term::{Cell, Functor, atoms};

/// Whether a goal's arguments are goals through which a cut passes.
fn is_connective(functor: Functor) -> bool {
    matches!(functor.parts(), (atoms::COMMA | atoms::SEMICOLON | atoms::BAR | atoms::ARROW | atoms::SOFT_ARROW, 2))
}

impl Machine {
    /// The goals directly inside a connective or a `Module:Goal`.
    fn subgoals(&self, goal: Cell) -> &[Cell] {
        match self.heap.functor(goal) {
            Some(functor) if is_connective(functor) => self.heap.args(goal),
            Some(functor) if functor.parts() == (atoms::COLON, 2) => &self.heap.args(goal)[1..],
            _ => &[],
        }
    }

    /// Checks that a term can be a body. Returns whether one of its goals is a variable.
    pub(in crate::prolog::engine) fn check_body(&self, body: Cell) -> Result<bool, Error> {
        let (mut pending, mut has_variable) = (smallvec::SmallVec::<[Cell; 16]>::from_slice(&[body]), false);
        for _ in 0..=self.heap.cells.len() + 1 {
            let Some(goal) = pending.pop().map(|goal| self.heap.deref(goal)) else { return Ok(has_variable) };
            if goal.is_number() {
                return Err(Error::type_error("callable", body));
            }
            has_variable |= goal.is_var();
            pending.extend(self.subgoals(goal).iter().rev().copied());
        }
        Err(Error::representation("acyclic_term").because("a goal cannot hold itself"))
    }

    /// The body with each variable goal in a `call/1`, so that a cut which it is bound to later stays local.
    pub(in crate::prolog::engine) fn convert_body(&mut self, body: Cell) -> Result<Cell, Error> {
        let body = self.heap.deref(body);
        if body.is_atom() || !self.check_body(body)? {
            return Ok(body);
        }
        let root = self.heap.var();
        let mut pending = vec![(root.address(), body)];
        while let Some((hole, goal)) = pending.pop() {
            let (goal, count) = (self.heap.deref(goal), self.subgoals(goal).len());
            self.heap.cells[hole] = if goal.is_var() {
                self.heap.compound(atoms::CALL, &[goal])
            } else if count == 0 {
                goal
            } else {
                let args = [self.heap.arg(goal, 0), self.heap.arg(goal, 1)];
                let copy = self.heap.compound(self.heap.functor_at(goal).name(), &args);
                pending.extend((2 - count..2).map(|index| (copy.address() + 1 + index, args[index])));
                copy
            };
        }
        Ok(self.heap.deref(root))
    }

    /// The goal that the registers are the arguments of.
    pub(in crate::prolog::engine) fn called_goal(&mut self, functor: Functor) -> Cell {
        self.heap.compound(functor.name(), &self.stack[..functor.arity()])
    }

    /// Calls a predicate with a term's arguments, and then the `extra` that follow the first register.
    #[inline]
    fn dispatch(&mut self, goal: Cell, extra: usize, context: Context) -> Result<Pc, Error> {
        let (name, own) = self.expect_callable(goal)?.parts();
        let functor = Functor::new(name, (own + extra).min(Functor::MAX_ARITY));
        self.check_arity(functor)?;
        let predicate = self.predicate(context.module(), functor);
        if own != 1 && extra > 0 {
            self.stack.copy_within(1..=extra, own);
        }
        for index in 0..own {
            self.set_stack(index, self.heap_at(goal.address() + 1 + index));
        }
        (self.context, self.barrier) = (context, self.choices.len());
        Ok(self.database.entry(predicate))
    }

    fn is_traced(&self, context: Context) -> bool {
        self.tracing && !self.is_library(context.module())
    }

    /// Takes the modules off a goal, all of which must be known by now.
    #[inline]
    fn unqualified(&mut self, goal: Cell, context: Context) -> Result<(Cell, Context), Error> {
        let (goal, context) = self.strip_module(goal, context);
        match self.heap.unpack(goal, atoms::COLON) {
            Some([module, _]) => Err(Error::expected("module", module)),
            None => Ok((goal, context)),
        }
    }

    #[inline(never)]
    pub(super) fn call_closure(&mut self, extra: usize) -> Result<Pc, Error> {
        if extra == 0 {
            return self.call_opaque(self.stack[0], self.context);
        }
        let (closure, context) = self.unqualified(self.stack[0], self.context)?;
        if !self.is_traced(context) {
            return self.dispatch(closure, extra, context);
        }
        let name = self.expect_callable(closure)?.name();
        let goal = self.heap.compound(name, &[self.heap.args(closure), &self.stack[1..=extra]].concat());
        self.call_opaque(goal, context)
    }

    #[inline(never)]
    pub(super) fn call_goal(&mut self) -> Result<Pc, Error> {
        self.call_opaque(self.stack[0], Context::from_cell(self.stack[1]))
    }

    /// `call/1`.
    fn call_opaque(&mut self, goal: Cell, context: Context) -> Result<Pc, Error> {
        let (goal, context) = self.unqualified(goal, context)?;
        if !is_connective(self.expect_callable(goal)?) && !self.tracing {
            return self.dispatch(goal, 0, context);
        }
        let body = self.convert_body(goal)?;
        self.run_body(body, context, level_cell(self.choices.len()))
    }

    #[inline(never)]
    pub(super) fn call_body(&mut self) -> Result<Pc, Error> {
        self.run_body(self.stack[0], Context::from_cell(self.stack[1]), self.stack[2])
    }

    /// Starts a converted body. What is left of it waits in frames and choice points.
    fn run_body(&mut self, mut body: Cell, mut context: Context, mut level: Cell) -> Result<Pc, Error> {
        loop {
            (body, context) = self.unqualified(body, context)?;
            let functor = self.expect_callable(body)?;
            if !is_connective(functor) {
                return match functor.parts() {
                    (atoms::CUT, 0) => self.cut(level_in(level).min(self.choices.len())).map(|()| self.continuation),
                    (atoms::TRUE, 0) => Ok(self.continuation),
                    _ if self.is_traced(context) => self.dispatch_traced(body, context),
                    _ => self.dispatch(body, 0, context),
                };
            }
            let [mut first, mut second] = [0, 1].map(|index| self.heap.arg(body, index));
            let (mut name, mut otherwise) = (functor.name(), atoms::FAIL.into());
            if matches!(name, atoms::SEMICOLON | atoms::BAR) {
                otherwise = second;
                if let Some((arrow @ (atoms::ARROW | atoms::SOFT_ARROW), 2)) =
                    self.heap.functor(first).map(Functor::parts)
                {
                    (name, first, second) = (arrow, self.heap.arg(first, 0), self.heap.arg(first, 1));
                }
            }
            let before = level_cell(self.choices.len());
            if name != atoms::COMMA {
                self.set_arguments(&[otherwise, context.to_cell(), level]);
                self.push_choice(routines::other_branch(), 3);
            }
            if !matches!(name, atoms::SEMICOLON | atoms::BAR) {
                self.push_frame(routines::MAX_SLOTS);
                for (index, cell) in [second, context.to_cell(), level, before].into_iter().enumerate() {
                    self.fill_slot(index, cell);
                }
                (self.continuation, level) = match name {
                    atoms::COMMA => (routines::rest_of_body(), level),
                    atoms::ARROW => (routines::then_branch(), level_cell(self.choices.len())),
                    _ => (routines::soft_then_branch(), level_cell(self.choices.len())),
                };
            }
            body = first;
        }
    }

    #[cold]
    fn dispatch_traced(&mut self, goal: Cell, context: Context) -> Result<Pc, Error> {
        let qualified = self.qualify(goal, context);
        let traced = self.heap.term("$trace", &[qualified]);
        self.dispatch(traced, 0, Context::SYSTEM)
    }

    #[cold]
    pub(super) fn call_untraced(&mut self) -> Result<Pc, Error> {
        let (goal, context) = self.unqualified(self.stack[0], self.context)?;
        self.dispatch(goal, 0, context)
    }

    /// Runs the clauses of a tabled predicate.
    #[inline(never)]
    pub(super) fn call_unwrapped(&mut self) -> Result<Pc, Error> {
        let (goal, context) = self.unqualified(self.stack[0], self.context)?;
        let entry = self.dispatch(goal, 0, context)?;
        match self.find_predicate(context.module(), self.expect_callable(goal)?) {
            Some(predicate) if self.is_interpreted(predicate) => self.body(predicate),
            _ => Ok(entry),
        }
    }

    /// Makes the newest choice point run the cleanup goal in it when it goes.
    pub(super) fn watch_cleanup(&mut self) -> Result<(), Error> {
        let cleanup = self.strip_module(self.stack[2], self.context).0;
        self.expect_callable(cleanup)?;
        self.watch(Watched::Cleanup);
        Ok(())
    }
}
