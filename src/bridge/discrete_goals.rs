//! The goals for the constraints that are not formulas: tables, global constraints and optional parts.

use super::described::readable;
use super::residuals::Writer;
use crate::prolog::engine::Dialect;
use crate::prolog::term::{Cell, atoms};
use crate::store::{
    Cardinality, ConstraintId, Cumulative, Different, Element, Entry, Kind, Requirement, Sort, Table, Tie, Tour, VarId,
};

impl Writer<'_> {
    /// The goal that makes a variable optional. It must come before the variable's other goals.
    pub(super) fn optional_goal(&mut self, id: ConstraintId) -> Option<Cell> {
        let Some(Tie::Existence { activity, var }) = self.bridge.store.tie(id) else { return None };
        let (activity, var) = (self.term(activity), self.term(var));
        let vars = self.heap.list([var]);
        Some(self.heap.term("optional", &[activity, vars]))
    }

    /// A constraint that is not a formula, as a goal on `args`. Helpers that others imply have none.
    pub(super) fn custom_goal(&mut self, id: ConstraintId, kind: &Kind, args: &[Cell]) -> Option<Cell> {
        let all = self.heap.list(args.iter().copied());
        if kind.as_custom::<Different>().is_some() {
            return Some(self.heap.term("all_different", &[all]));
        }
        if let Some(table) = kind.as_custom::<Table>() {
            let rows = self.rows(table, id)?;
            return Some(self.heap.term("allowed", &[all, rows]));
        }
        if let Some(Requirement { condition }) = kind.as_custom() {
            let condition = self.formula(&condition.circuit, &args[1..], false);
            return Some(self.heap.term("requires", &[condition, args[0]]));
        }
        match self.bridge.store.tie(id) {
            Some(Tie::NotAll(activities)) => self.unless_off(&activities, None),
            Some(Tie::Narrower { shadow, activities }) => {
                let membership = self.membership_goal(shadow)?;
                self.unless_off(&activities, Some(membership))
            }
            _ => {
                let (goal, library) = (self.library_goal(kind, args, all)?, self.heap.atom("clpfd"));
                Some(self.heap.compound(atoms::COLON, &[library, goal]))
            }
        }
    }

    /// The goal that one of some activities is 0, or else a formula holds.
    pub(super) fn unless_off(&mut self, activities: &[VarId], formula: Option<Cell>) -> Option<Cell> {
        let mut branches = Vec::new();
        for &activity in activities {
            let activity = self.term(activity);
            branches.push(self.heap.compound(atoms::ARITH_EQUAL, &[activity, Cell::int(0)]));
        }
        let whole = branches
            .into_iter()
            .chain(formula)
            .rev()
            .reduce(|rest, part| self.heap.compound(atoms::OR, &[part, rest]))?;
        Some(if self.dialect == Dialect::Prolog { self.heap.compound(atoms::CURLY, &[whole]) } else { whole })
    }

    fn rows(&mut self, table: &Table, id: ConstraintId) -> Option<Cell> {
        let (store, mut rows) = (&self.bridge.store, Vec::new());
        for row in table.possible_rows(store, store.args(id)) {
            let term = |(entry, &var): (&Entry, &VarId)| {
                let (set, sort) = match entry {
                    Entry::Any => return Some(self.heap.var()),
                    Entry::Among(set) if store.sort(var) == Sort::Symbol => (set, Sort::Symbol),
                    Entry::Among(set) => (set, Sort::Real),
                    Entry::Integers(set) => (set, Sort::Integer),
                };
                let domain = self.bridge.set_as_term(self.heap, set, sort, readable)?;
                Some(
                    self.heap
                        .unpack(domain, atoms::CURLY)
                        .filter(|_| set.as_point().is_some())
                        .map_or(domain, |[only]| only),
                )
            };
            let entries: Vec<Cell> = table.rows().row(row).zip(store.args(id)).map(term).collect::<Option<_>>()?;
            rows.push(self.heap.list(entries));
        }
        Some(self.heap.list(rows))
    }

    /// A constraint that only `library(clpfd)` posts.
    fn library_goal(&mut self, kind: &Kind, args: &[Cell], all: Cell) -> Option<Cell> {
        let heap = &mut *self.heap;
        if kind.as_custom::<Element>().is_some() {
            let items = heap.list(args[2..].iter().copied());
            return Some(heap.term("element", &[args[0], items, args[1]]));
        }
        if let Some(Cardinality { values }) = kind.as_custom() {
            let pair = |(&value, &count): (&i64, &Cell)| heap.compound(atoms::MINUS, &[Cell::int(value), count]);
            let pairs: Vec<Cell> = values.iter().zip(args).map(pair).collect();
            let lists = [heap.list(args[values.len()..].iter().copied()), heap.list(pairs)];
            return Some(heap.term("global_cardinality", &lists));
        }
        if let Some(&Cumulative { limit }) = kind.as_custom() {
            let task = |task: &[Cell]| {
                let [end, name] = [heap.var(), heap.var()];
                heap.term("task", &[task[0], task[1], end, task[2], name])
            };
            let tasks: Vec<Cell> = args.chunks(3).map(task).collect();
            let limit = heap.term("limit", &[Cell::int(limit)]);
            let lists = [heap.list(tasks), heap.list([limit])];
            return Some(heap.term("cumulative", &lists));
        }
        kind.as_custom::<Tour>().map(|_| heap.term("circuit", &[all]))
    }
}
