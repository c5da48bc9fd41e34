//! Calling predicates that are written in Rust.

use crate::prolog::engine::code::{Pc, routines};
use crate::prolog::engine::stacks::{Watched, Watcher};
use crate::prolog::engine::{Context, Error, Machine, Native, Next, Outcome, PredicateId, Solutions, Start};
use crate::prolog::term::{Cell, atoms};

/// The most arguments of a built-in that is written in Rust.
const MAX_NATIVE_ARITY: usize = 8;

impl Machine {
    #[inline(always)]
    fn arguments<'a>(&self, arity: usize, buffer: &'a mut [Cell; MAX_NATIVE_ARITY]) -> &'a [Cell] {
        for (index, arg) in buffer[..arity].iter_mut().enumerate() {
            *arg = self.follow(self.stack_at(index));
        }
        &buffer[..arity]
    }

    /// Passes on what a built-in gave, naming the built-in in an error.
    #[inline(always)]
    fn returned<T>(&mut self, predicate: PredicateId, args: &[Cell], result: Result<T, Error>) -> Result<T, Error> {
        self.notice_growth();
        result.map_err(|error| self.blame(self.database[predicate].functor, args, error))
    }

    #[inline(never)]
    pub(super) fn run_deterministic(&mut self, predicate: PredicateId, args: &[Cell]) -> Outcome {
        let Some(Native::Deterministic(run)) = self.builtin(predicate).map(|builtin| builtin.native) else {
            unreachable!("a built-in is never redefined")
        };
        let outcome = run(self, args);
        self.returned(predicate, args, outcome)
    }

    #[inline(never)]
    pub(super) fn enter_native(&mut self, predicate: PredicateId) -> Result<Pc, Error> {
        let buffer = &mut [Cell::NIL; MAX_NATIVE_ARITY];
        let (args, context) = (self.arguments(self.database[predicate].functor.arity(), buffer), self.context);
        let Some(Native::Nondeterministic(start)) = self.builtin(predicate).map(|builtin| builtin.native) else {
            return self.run_deterministic(predicate, args).map(|succeeded| self.proceed_if(succeeded));
        };
        let started = start(self, args);
        match self.returned(predicate, args, started)? {
            Start::Decided(succeeded) => Ok(self.proceed_if(succeeded)),
            Start::Goal(goal) => Ok(self.continue_as(goal, context)),
            Start::Member(item, list) => {
                self.set_arguments(&[item, list]);
                Ok(routines::member())
            }
            Start::Solutions(state) => {
                // Backtracking empties the queue, so the goals that are awake already wait in the choice point.
                if !self.wake_solver()? {
                    return Ok(routines::fail());
                }
                self.stack[args.len()] = self.take_woken_goal().unwrap_or(Cell::NIL);
                self.push_choice(routines::redo_native(), args.len() + 1);
                self.watch(Watched::Native(None, predicate, context));
                self.next_solution(state, predicate, context)
            }
        }
    }

    fn continue_as(&mut self, goal: Cell, context: Context) -> Pc {
        self.set_arguments(&[goal, context.to_cell()]);
        routines::execute_goal()
    }

    #[inline(never)]
    pub(super) fn redo_native(&mut self) -> Result<Pc, Error> {
        self.count_redo()?;
        let Some(Watcher { state: Watched::Native(state, predicate, context), .. }) = self.watchers.last_mut() else {
            unreachable!("the choice point has its state")
        };
        let (state, predicate, context) = (state.take().expect("the state is not running"), *predicate, *context);
        self.next_solution(state, predicate, context)
    }

    #[inline(always)]
    fn next_solution(
        &mut self,
        mut state: Box<dyn Solutions>,
        predicate: PredicateId,
        context: Context,
    ) -> Result<Pc, Error> {
        let arity = self.newest_choice().saved - 1;
        let buffer = &mut [Cell::NIL; MAX_NATIVE_ARITY];
        let (args, woken) = (self.arguments(arity, buffer), self.stack_at(arity));
        self.context = context;
        let next = state.next(self, args);
        let next = self.returned(predicate, args, next)?;
        match (next, self.watchers.last_mut()) {
            (Next::More | Next::Retry, Some(Watcher { state: Watched::Native(place, ..), .. })) => *place = Some(state),
            _ => drop(self.pop_watched()),
        }
        Ok(match next {
            Next::Retry | Next::Done => routines::fail(),
            _ if woken == Cell::NIL => self.continuation,
            _ => self.continue_as(woken, Context::SYSTEM),
        })
    }

    /// Unifies the first register with the first item of the list in the second, and leaves a choice for the rest.
    #[inline(never)]
    pub(super) fn next_member(&mut self) -> Pc {
        let Some([item, rest]) = self.heap.unpack(self.stack[1], atoms::DOT) else { return routines::fail() };
        if rest != Cell::NIL {
            self.stack[1] = rest;
            self.push_choice(routines::redo_member(), 2);
        }
        let matched = self.unify(self.stack[0], item);
        self.proceed_if(matched)
    }
}
