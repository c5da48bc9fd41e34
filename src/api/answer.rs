//! Describing the bindings of a query that has just succeeded.

use std::rc::Rc;

use ahash::{AHashMap, AHashSet};

use super::value::{Answer, Value};
use crate::bridge::{Bridge, Reporter, describe, is_switched_off};
use crate::prolog::engine::{Context, Error, Machine};
use crate::prolog::syntax::{Variable, WriteOptions, cycle_heads, variable_name, write_term};
use crate::prolog::term::{Cell, Tag, atoms};

/// How many pending goals an answer shows, unless the flag `show_constraints` is set.
const RESIDUALS_SHOWN: usize = 8;
/// Lists nested deeper than this are given as text alone.
const MAX_ITEM_DEPTH: usize = 32;
/// A longer term is cut short.
const MAX_TERM_BYTES: usize = 1 << 26;

/// An answer whose terms are still on the heap.
pub struct Solution<'m> {
    machine: &'m mut Machine,
    /// The variables to show and their dereferenced values.
    shown: Vec<(String, Cell)>,
    /// Subterms that the cycles of those values pass through, and that no shown variable names.
    cycles: Vec<Cell>,
    /// Variables that the answer mentions and the query does not show.
    others: Vec<Cell>,
    pending: Vec<Cell>,
    pending_left_out: usize,
    names: AHashMap<Cell, String>,
}

impl<'m> Solution<'m> {
    pub fn new(machine: &'m mut Machine, variables: &[Variable]) -> Result<Self, Error> {
        let mut pending = pending_goals(machine, variables)?;
        let kept = if machine.flags.show_constraints { pending.len() } else { pending.len().min(RESIDUALS_SHOWN) };
        let pending_left_out = pending.drain(kept..).len();
        let heap = &mut machine.heap;
        let named = variables.iter().map(|variable| (heap.name(variable.name).to_owned(), heap.deref(variable.cell)));
        let (hidden, shown): (Vec<_>, Vec<_>) = named.partition(|(name, _)| name.starts_with('_'));
        let everything = heap.list(shown.iter().map(|&(_, value)| value).chain(pending.iter().copied()));
        let mut cycles = cycle_heads(heap, everything, |_| false);

        // Of several names for one variable the last wins, so that `X = Y` is shown as written.
        let is_nameable = |value: &Cell| value.is_var() || cycles.contains(value);
        let given = hidden.iter().chain(&shown).filter(|(_, value)| is_nameable(value));
        let mut names: AHashMap<Cell, String> = given.map(|(name, value)| (*value, name.clone())).collect();
        let shown_values: AHashSet<Cell> = shown.iter().map(|&(_, value)| value).collect();
        let mut others = heap.variables(everything);
        others.retain(|var| !shown_values.contains(var));
        cycles.retain(|head| !shown_values.contains(head));
        let mut fresh = (0..)
            .map(|number| format!("_{}", variable_name(number)))
            .filter(|name| hidden.iter().all(|taken| taken.0 != *name));
        for &cell in cycles.iter().chain(&others) {
            names.entry(cell).or_insert_with(|| fresh.next().unwrap_or_default());
        }
        // A part that a name has switched off stays unbound, so that withdrawing the name can bring it back.
        others.retain(|&var| !is_switched_off(machine, var));
        let absent = names.iter_mut().filter(|(var, _)| is_switched_off(machine, **var));
        absent.for_each(|(_, name)| *name = machine.heap.name(atoms::INACTIVE).to_owned());
        Ok(Self { machine, shown, cycles, others, pending, pending_left_out, names })
    }

    /// The term's text, and whether that is all of it.
    fn write(&self, term: Cell, options: WriteOptions) -> (String, bool) {
        let mut text = String::new();
        let options = WriteOptions { names: Some(&self.names), max_bytes: MAX_TERM_BYTES, quoted: true, ..options };
        let is_whole = write_term(&mut text, &self.machine.heap, self.machine.operators(), term, options);
        (text, is_whole)
    }

    fn equation(&self, name: &str, value: Cell) -> String {
        let options = WriteOptions { priority: 699, operand: true, spacing: true, ..WriteOptions::default() };
        format!("{name} = {}", self.write(value, options).0)
    }

    /// `Name in Domain`, if the variable's domain says anything.
    fn membership(&mut self, var: Cell) -> Option<String> {
        let described = describe(self.machine, var)?;
        let preferred =
            described.preferred.and_then(|set| Some(format!(" /* preferred {} */", set.text?))).unwrap_or_default();
        Some(format!("{} in {}{preferred}", self.names[&var], described.text?))
    }

    /// What the shown variables' own values leave unsaid.
    fn residual(&mut self) -> Vec<String> {
        let mut goals: Vec<String> = self.cycles.iter().map(|head| self.equation(&self.names[head], *head)).collect();
        goals.extend(self.others.clone().into_iter().filter_map(|var| self.membership(var)));
        goals.extend(self.pending.iter().map(|&goal| self.goal_text(goal)));
        goals
    }

    fn goal_text(&self, goal: Cell) -> String {
        self.write(
            goal,
            WriteOptions {
                priority: 999,
                spacing: true,
                spaced_relations: true,
                as_written: true,
                ..WriteOptions::default()
            },
        )
        .0
    }

    /// The answer as a query, without its full stop.
    pub fn text(&mut self) -> String {
        let mut goals = Vec::new();
        for (name, value) in self.shown.clone() {
            let is_itself = value.is_var() && self.names[&value] == name;
            goals.extend(if is_itself { self.membership(value) } else { Some(self.equation(&name, value)) });
        }
        goals.extend(self.residual());
        let mut text = if goals.is_empty() { "true".to_owned() } else { goals.join(", ") };
        if self.pending_left_out > 0 {
            text += &format!(" /* and {} more */", self.pending_left_out);
        }
        text
    }

    fn value(&mut self, term: Cell, depth_left: usize) -> Value {
        let term = if is_switched_off(self.machine, term) { atoms::INACTIVE.into() } else { term };
        let (text, is_whole) = self.write(term, WriteOptions::default());
        let items = self.machine.heap.list_to_vec(term).ok().filter(|_| is_whole && depth_left > 0);
        Value {
            text,
            number: self.machine.heap.as_number(term),
            atom: term.as_atom().map(|atom| self.machine.heap.name(atom).to_owned()),
            described: describe(self.machine, term),
            items: items.map(|items| items.into_iter().map(|item| self.value(item, depth_left - 1)).collect()),
        }
    }

    /// The value of each shown variable, and the goals that remain.
    pub fn values(&mut self) -> (Vec<(String, Value)>, Vec<String>) {
        let mut bindings = Vec::new();
        for (name, value) in self.shown.clone() {
            let depth = if self.machine.heap.is_acyclic(value) { MAX_ITEM_DEPTH } else { 0 };
            bindings.push((name, self.value(value, depth)));
        }
        (bindings, self.residual())
    }

    pub fn answer(&mut self) -> Answer {
        let (bindings, residual) = self.values();
        Answer { bindings, residual, text: self.text() }
    }
}

/// The goals that coroutines and constraints still hold over the query's variables.
fn pending_goals(machine: &mut Machine, variables: &[Variable]) -> Result<Vec<Cell>, Error> {
    let all = machine.heap.list(variables.iter().map(|variable| variable.cell));
    let unbound = machine.heap.variables(all);
    if unbound.iter().all(|var| var.tag() != Tag::AttributedVar) {
        return Ok(vec![]);
    }
    let (unbound, mut goals) = (machine.heap.list(unbound), Vec::new());
    for source in ["$attribute_goals", "$answer_residuals"] {
        let found = machine.heap.var();
        let goal = machine.heap.term(source, &[unbound, found]);
        if machine.solve_once(goal, Context::SYSTEM)? {
            goals.extend(machine.expect_list(found)?);
        }
    }
    Ok(goals)
}

/// Runs some of a query. If an optimisation in it is stopped, the error carries the query's variables at the best point,
/// as an [`Answer`].
pub fn reporting_best<T>(machine: &mut Machine, variables: &[Variable], run: impl FnOnce(&mut Machine) -> T) -> T {
    let variables = variables.to_vec();
    let reporter: Reporter = Rc::new(move |machine| Ok(Rc::new(Solution::new(machine, &variables)?.answer())));
    let outer = machine.with_solver(|bridge: &mut Bridge, _| bridge.reporter.replace(reporter));
    let outcome = run(machine);
    machine.with_solver(|bridge: &mut Bridge, _| bridge.reporter = outer);
    outcome
}
