//! Running goals from Rust.
//!
//! Queries nest: a built-in may open one, and the innermost must be closed first. While a query is open, no cell that
//! was made before it moves. A cell read from an answer is valid until the next one is asked for.

use super::attributes::Wake;
use super::code::{Pc, routines};
use super::{Context, Error, Machine, Outcome};
use crate::prolog::term::Cell;

/// How many queries may run inside the outermost one. Each takes native stack.
const MAX_NESTING: usize = 200;
/// The further levels that the library gets, since it may have to load itself for the innermost query.
const LIBRARY_NESTING: usize = 8;

/// Where a goal comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum QueryKind {
    /// It was built at run time, so its `=` only unifies.
    Built,
    /// It was written by the user, so its `=` may be an equation.
    Directive,
    /// Like a directive, and control programs run before each answer.
    TopLevel,
}

/// An open query.
#[must_use]
pub struct Query {
    checkpoint: Checkpoint,
    /// The goal, until it is started.
    start: Option<(Cell, Context, QueryKind)>,
    /// A trace that a top-level query starts ends with it.
    ends_trace: bool,
}

/// A state of the heap, its bindings and the constraints.
#[must_use]
pub struct Checkpoint {
    /// The index of its choice point.
    level: usize,
}

/// What a query or a checkpoint interrupted. The rest is in its choice point.
pub(super) struct Suspended {
    pub level: usize,
    /// The collector leaves the heap below this address alone.
    pub floor: usize,
    pub site: Pc,
    barrier: usize,
    next_collection: usize,
    context: Context,
    pending: Vec<Wake>,
}

impl Machine {
    /// The address below which no cell may move.
    pub(super) fn heap_floor(&self) -> usize {
        self.suspended.last().map_or(0, |outer| outer.floor)
    }

    /// Remembers the present state. Checkpoints nest with queries.
    pub fn checkpoint(&mut self) -> Checkpoint {
        let level = self.choices.len();
        self.push_choice(routines::no_answer(), self.registers_used);
        let (top, pending) = (self.heap.cells.len(), std::mem::take(&mut self.pending));
        let leftovers = &self.schedule.leftovers;
        let floor = if self.suspended.is_empty() && leftovers.end == top { leftovers.start } else { top };
        self.suspended.push(Suspended {
            level,
            floor,
            site: self.site,
            barrier: self.barrier,
            next_collection: self.schedule.heap,
            context: self.context,
            pending,
        });
        self.plan_collection(0);
        Checkpoint { level }
    }

    /// Frees the terms made since the checkpoint, and undoes the bindings and constraints.
    pub fn rewind(&mut self, checkpoint: Checkpoint) {
        self.return_to(checkpoint.level);
        if self.suspended.len() == 1 {
            self.collect_leftovers();
        }
        self.release(checkpoint);
    }

    /// Removes a checkpoint that is the newest choice point, and goes back to what it interrupted.
    fn release(&mut self, checkpoint: Checkpoint) {
        let outer =
            self.suspended.pop().filter(|outer| outer.level == checkpoint.level).expect("queries close in order");
        let choice = self.choices[outer.level];
        self.stack.copy_within(choice.top - choice.saved..choice.top, 0);
        self.enter_frame((choice.frame, choice.continuation));
        (self.site, self.barrier, self.context) = (outer.site, outer.barrier, outer.context);
        self.schedule.heap = outer.next_collection;
        self.pop_choice();
        outer.pending.into_iter().for_each(|wake| self.queue(wake));
    }

    /// Prepares to run a goal.
    pub fn open_query(&mut self, goal: Cell, context: Context, kind: QueryKind) -> Query {
        Query {
            checkpoint: self.checkpoint(),
            start: Some((goal, context, kind)),
            ends_trace: kind == QueryKind::TopLevel && !self.tracing,
        }
    }

    /// Finds the query's next answer. After a failure or an error, its bindings are undone.
    pub fn next_answer(&mut self, query: &mut Query) -> Outcome {
        let caller = self.context;
        let start = match query.start.take() {
            Some((goal, context, kind)) => self.start_query(goal, context, kind),
            None => Ok(routines::fail()),
        };
        self.running_queries += 1;
        let mut outcome = start.and_then(|pc| self.emulate(pc));
        let outcome = loop {
            match outcome.map_err(|error| self.unwind(error, query.checkpoint.level)) {
                Ok(found) => break Ok(found),
                Err(Ok(recovery)) => outcome = self.emulate(recovery),
                Err(Err(uncaught)) => break Err(uncaught),
            }
        };
        self.running_queries -= 1;
        self.context = caller;
        outcome
    }

    fn start_query(&mut self, mut goal: Cell, context: Context, kind: QueryKind) -> Result<Pc, Error> {
        (self.continuation, self.site) = (routines::answer(), Pc::NONE);
        let spare = if self.is_library(context.module()) { LIBRARY_NESTING } else { 0 };
        if self.running_queries > MAX_NESTING + spare {
            return Err(
                Error::resource("nested_queries").because("too many built-ins are running goals inside each other")
            );
        }
        if kind != QueryKind::Built {
            goal = self.expand_equations(goal, context)?;
        }
        if kind == QueryKind::TopLevel {
            goal = self.controlled(goal);
        }
        self.set_arguments(&[goal, context.to_cell()]);
        Ok(routines::execute_goal())
    }

    /// Whether asking for another answer might find one.
    pub fn has_alternatives(&self, query: &Query) -> bool {
        query.start.is_some() || self.choices.len() > query.checkpoint.level + 1
    }

    /// Ends a query and undoes its bindings.
    pub fn close_query(&mut self, query: Query) {
        self.rewind(query.checkpoint);
        if query.ends_trace {
            self.set_tracing(false);
        }
    }

    /// Ends a query and keeps the bindings of its last answer.
    pub fn commit_query(&mut self, query: Query) {
        // The answer stands, whatever a cleanup goal raises.
        let _ = self.cut(query.checkpoint.level + 1);
        self.release(query.checkpoint);
    }

    /// Runs a goal that was built at run time to its first answer, and keeps the bindings.
    pub fn solve_once(&mut self, goal: Cell, context: Context) -> Outcome {
        let mut query = self.open_query(goal, context, QueryKind::Built);
        let outcome = self.next_answer(&mut query);
        self.commit_query(query);
        outcome
    }
}
