//! Unwinding to a `catch/3`, and describing an exception that none catches.

use std::rc::Rc;

use super::attributes::interrupted;
use super::code::{Pc, routines};
use super::error::Kind;
use super::{Error, Machine, Module, Origin};
use crate::prolog::syntax::{Operators, WriteOptions, write_term};
use crate::prolog::term::{Cell, Functor, atoms};

/// How many of the program's clauses an [`Origin`] lists, and how many frames are searched for them.
const CLAUSES_SHOWN: usize = 3;
const FRAMES_SEARCHED: usize = 1000;

/// The call that raised the exception now on its way.
pub(super) enum Fault {
    Builtin(Cell),
    Unknown(Cell, Module),
}

impl Machine {
    /// Names the built-in that raised an error, unless the error only passes through it.
    #[cold]
    pub(super) fn blame(&mut self, mut functor: Functor, args: &[Cell], error: Error) -> Error {
        if matches!(error.0.kind, Kind::Ball(_) | Kind::Stored(_) | Kind::Halt(_) | Kind::Stop(_)) {
            return error;
        }
        let goal = match (functor.name(), args) {
            (atoms::CONSTRAIN, &[goal]) => goal,
            (atoms::EQUATE, [left, right, _]) => self.heap.compound(atoms::EQUALS, &[*left, *right]),
            (atoms::BAG_OPEN | atoms::BAG_ADD, _) => return error.raised_by(Functor::new(atoms::FINDALL, 3)),
            (name, _) if self.heap.name(name).starts_with('$') => return error,
            (name, args) => self.heap.compound(name, args),
        };
        functor = self.heap.functor(goal).unwrap_or(functor);
        self.fault = Some(Fault::Builtin(goal));
        error.raised_by(functor)
    }

    /// The indexes of the choice points above `base` whose `catch/3` is still running its goal, newest first.
    fn next_catch(&self, frame: &mut usize, below: usize, base: usize) -> Option<usize> {
        (base + 1..below).rev().find(|&index| {
            let choice = &self.choices[index];
            while *frame > choice.frame && choice.alternative == routines::catcher() {
                *frame = self.caller_of(*frame).0;
            }
            choice.alternative == routines::catcher() && *frame == choice.frame
        })
    }

    /// Finds where an exception is caught in the query whose choice point is at `base`, and returns the code that
    /// recovers. If it is not caught, the query is undone, and the error that comes back holds no cells.
    pub(super) fn unwind(&mut self, mut error: Error, base: usize) -> Result<Pc, Error> {
        self.deepen();
        let fault = self.fault.take();
        let Some(mut ball) = self.error_term(&error) else {
            self.return_to(base);
            return Err(error);
        };
        if error.0.origin.is_none() && !self.looks_caught(ball, base) {
            if let Some(Fault::Unknown(goal, module)) = fault
                && let Some(hint) = self.heap.functor(goal).and_then(|functor| self.suggest(module, functor))
            {
                error = error.because(hint);
                ball = self.error_term(&error).unwrap_or(ball);
            }
            error.0.origin = Some(self.origin(fault));
        }
        let stored = Rc::new(self.store(ball));
        // Cleanup goals run on the way, and must not collect the ball's atoms.
        self.schedule.balls.push(stored.clone());
        let mut frame = self.frame();
        let recovery = loop {
            let Some(index) = self.next_catch(&mut frame, self.choices.len(), base) else { break None };
            self.return_to(index);
            self.pop_choice();
            let ball = self.restore(&stored).unwrap_or_else(|_| stored.plain(&mut self.heap));
            if self.can_unify(self.stack[1], ball) && self.unify(self.stack[1], ball) {
                self.pop_frame();
                self.set_arguments(&[self.stack[2], self.stack[3]]);
                break Some(routines::execute_goal());
            }
        };
        if recovery.is_none() {
            self.return_to(base);
        }
        self.schedule.balls.pop();
        self.release_spare_memory();
        error.0.kind = Kind::Stored(stored);
        recovery.ok_or(error)
    }

    /// Whether some catcher unifies with the ball as the bindings now stand.
    fn looks_caught(&mut self, ball: Cell, base: usize) -> bool {
        let (mut frame, mut below) = (self.frame(), self.choices.len());
        while let Some(index) = self.next_catch(&mut frame, below, base) {
            if self.can_unify(self.stack[self.choices[index].top - 3], ball) {
                return true;
            }
            below = index;
        }
        false
    }

    fn origin(&mut self, fault: Option<Fault>) -> Origin {
        let goal = fault.map(|(Fault::Builtin(goal) | Fault::Unknown(goal, _))| self.describe(goal));
        let mut places = vec![self.site];
        let (mut frame, mut pc) = (self.frame(), self.continuation);
        while frame > super::stacks::REGISTERS && places.len() < FRAMES_SEARCHED {
            let waits = pc == routines::resume();
            places.push(if waits { Pc::from_cell(self.slot_of(frame, interrupted::PC)) } else { pc });
            (frame, pc) = self.caller_of(frame);
        }
        places.push(pc);
        let mut clauses: Vec<_> = places.iter().filter_map(|pc| self.code.find(pc.address())?.clause).collect();
        clauses.retain(|&(predicate, _)| !self.is_library(self.predicate_name(predicate).0));
        clauses.dedup();
        clauses.truncate(CLAUSES_SHOWN);
        let clauses = clauses
            .into_iter()
            .map(|(predicate, source)| (self.indicator_text(self.predicate_name(predicate).1), source));
        Origin { goal, clauses: clauses.collect() }
    }

    /// A term as short, quoted text.
    pub fn describe(&mut self, term: Cell) -> String {
        let mut operators = Operators::standard(&mut self.heap.atoms);
        operators.add_reals(&mut self.heap.atoms);
        let mut text = String::new();
        write_term(&mut text, &self.heap, &operators, term, WriteOptions::brief());
        text
    }

    fn indicator_text(&self, functor: Functor) -> String {
        format!("{}/{}", self.heap.name(functor.name()), functor.arity())
    }

    /// Words that name the predicates which an unknown one may be a slip for.
    fn suggest(&self, module: Module, unknown: Functor) -> Option<String> {
        let name = self.heap.name(unknown.name());
        if module.is_control() && self.has_clauses(module.logic(), unknown) {
            return Some("it belongs to the logic program, which a control program cannot call".to_owned());
        }
        if !module.is_control() && self.has_clauses(module.control(), unknown) {
            return Some("it belongs to the control program, which a logic program cannot call".to_owned());
        }
        let visible = self
            .visible_predicates(module)
            .into_iter()
            .map(|functor| (self.heap.name(functor.name()), functor.arity()));
        let allowed = (name.chars().count() / 4).clamp(usize::from(name.len() > 2), 2);
        let mut near: Vec<(usize, &str, usize)> = visible
            .chain((self.hooks.library_names)())
            .filter(|&(other, arity)| !other.starts_with('$') && (other == name) != (arity == unknown.arity()))
            .filter(|(other, _)| other.len().abs_diff(name.len()) <= 4 * allowed)
            .map(|(other, arity)| (strsim::osa_distance(name, other), other, arity))
            .filter(|&(distance, ..)| distance <= allowed)
            .collect();
        near.sort_unstable();
        near.dedup();
        let names: Vec<String> = near.iter().take(3).map(|(_, name, arity)| format!("{name}/{arity}")).collect();
        (!names.is_empty()).then(|| format!("did you mean {}?", names.join(" or ")))
    }
}
