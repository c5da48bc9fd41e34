//! Control programs: recording the goals of a derivation, and finding what to run for each afterwards.
//!
//! The goals are a list, newest first, in a backtrackable global variable. It has a value only while a top-level query
//! runs, and only predicates that have a control procedure are wrapped to add to it.

use super::{Context, DefaultControl, Dialect, Machine, PredicateId};
use crate::prolog::term::{Cell, atoms};

impl Machine {
    /// A goal that runs a top-level query and then its control.
    pub(super) fn controlled(&mut self, goal: Cell) -> Cell {
        let derivation = self.global_address(atoms::DERIVATION);
        self.assign(derivation, Cell::NIL);
        let goal = self.heap.compound(atoms::CALL, &[goal]);
        self.heap.compound(atoms::COMMA, &[goal, atoms::RUN_CONTROL.into()])
    }

    /// Notes the call whose arguments are in the registers.
    pub(super) fn record_call(&mut self, predicate: PredicateId) {
        let Some(earlier) = self.global(atoms::DERIVATION) else { return };
        let (module, functor) = self.predicate_name(predicate);
        let goal = self.called_goal(functor);
        let goal = self.qualify(goal, Context::new(module.control(), Dialect::Prolog));
        let (address, all) = (self.global_address(atoms::DERIVATION), self.heap.cons(goal, earlier));
        self.assign(address, all);
    }

    /// The conjunction that controls the recorded goals, in the order of their calls.
    pub fn control_goal(&mut self) -> Cell {
        let recorded: Vec<Cell> = self.heap.items(self.global(atoms::DERIVATION).unwrap_or(Cell::NIL)).collect();
        recorded.into_iter().fold(atoms::TRUE.into(), |later, goal| match self.control_of(goal) {
            Some(control) => self.heap.compound(atoms::COMMA, &[control, later]),
            None => later,
        })
    }

    fn control_of(&mut self, qualified: Cell) -> Option<Cell> {
        let (goal, context) = self.strip_module(qualified, Context::SYSTEM);
        // A goal that no control clause is about has no procedure. Failing would lose its solutions.
        let procedure = self.control_procedure(context.module(), self.heap.functor(goal)?);
        let mut clauses = procedure.and_then(|procedure| self.matching_clauses(procedure, goal)).into_iter().flatten();
        if clauses.any(|clause| self.may_match(&clause, goal)) {
            return Some(qualified);
        }
        if self.flags.default_control != DefaultControl::Split {
            return None;
        }
        let mut variables = self.heap.variables(goal);
        variables.retain(|&var| self.solver_var(var).is_some());
        let variables = self.heap.list(variables);
        let split = (variables != Cell::NIL).then(|| self.heap.term("split", &[variables]))?;
        Some(self.qualify(split, Context::SYSTEM))
    }
}
