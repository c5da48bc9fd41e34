//! The link between the store and the exact linear solver.
//!
//! Intervals alone decide linear constraints that form a tree, so most never reach the solver. A union-find watches
//! them, and a connected group is handed over only when it closes a cycle, when its bounds come too close to call, or
//! when a precision keeps its revisions from being tight. From then on the group has a system of its own, which gets
//! the bounds that other constraints find, and gives back the values that it determines.

use std::mem;

use super::linear::{LinearFailure, LinearMark, LinearSystem, LinearVar};
use super::propagate::Pace;
use super::slab::Key;
use super::trail::{Entry, Epoch};
use super::{ConstraintId, Failure, Kind, Outcome, Store, VarId};
use crate::domain::{End, ExactRange, Rational};
use crate::interval::Interval;
use crate::model::{Relation, Tape};

/// An interval this narrow, relative to its values, may be one point that rounding has widened.
const CLOSE_CALL: f64 = 1e-11;
/// A bound that is longer than this would cost the solver more than it tells.
const MAX_BOUND_BITS: u64 = 300;

/// One of the store's linear systems.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct SystemId(u32);

impl Key for SystemId {
    fn at(index: usize) -> Self {
        Self(index as u32)
    }

    fn index(self) -> usize {
        self.0 as usize
    }
}

/// A variable's place among the linear constraints.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Link {
    /// The next variable toward the one that speaks for its group.
    pub parent: Option<VarId>,
    /// The height of its tree in the union-find; 0 while it is in no linear constraint.
    rank: u8,
    has_cycle: bool,
    /// Whether the group holds more than disequations, which alone determine nothing.
    is_firm: bool,
    column: Option<(SystemId, LinearVar)>,
}

/// A constraint's place among them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Standing {
    #[default]
    Apart,
    /// It is linear, and left to intervals.
    Grouped,
    /// It is a row of this system.
    In(SystemId),
}

#[derive(Default)]
pub(super) struct System {
    solver: LinearSystem,
    /// The store's variable at each of the solver's indices. Entries past an undo are stale, and are overwritten.
    pub columns: Vec<Option<VarId>>,
    marked: Epoch,
}

impl System {
    pub fn undo(&mut self, mark: LinearMark) {
        self.solver.undo(mark);
    }
}

/// What the next propagation is to hand over.
#[derive(Default)]
pub(super) struct Pending {
    constraints: Vec<ConstraintId>,
    variables: Vec<VarId>,
    /// Nothing is handed over, in a supposition that will be undone.
    pub is_ignored: bool,
}

impl Pending {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.constraints.is_empty() && self.variables.is_empty() || self.is_ignored
    }

    #[inline]
    pub fn clear(&mut self) {
        self.constraints.clear();
        self.variables.clear();
    }
}

#[inline]
pub(super) fn is_close_call(range: Interval) -> bool {
    range.hi() - range.lo() < CLOSE_CALL * range.magnitude().clamp(1e-3, f64::MAX)
}

impl Store {
    /// Whether an unknown among these has bounds too close to call.
    #[inline]
    pub(super) fn has_close_call(&self, vars: &[VarId]) -> bool {
        vars.iter().any(|&var| !self.is_fixed(var) && is_close_call(self.hull(var)))
    }

    /// Looks at a comparison with several unknowns after its revision, which may have brought a close call.
    pub(super) fn link(&mut self, id: ConstraintId, tape: &Tape, args: &[VarId], unknowns: u32, is_close_call: bool) {
        let state = self.constraints[id].state;
        let needs_solver = match state.standing {
            Standing::In(_) => return,
            _ if self.relevance(id) != super::Presence::Present => return,
            Standing::Grouped => false,
            Standing::Apart if state.examined_with == Some(unknowns) => return,
            Standing::Apart => {
                let linearity = self.examiner.linearity(tape, |slot| self.variables[args[slot]].is_fixed);
                let state = self.state_mut(id);
                state.examined_with = Some(unknowns);
                let Some(reads_each_once) = linearity else { return };
                state.standing = Standing::Grouped;
                self.group(args, tape.relation != Relation::NotEqual) || !reads_each_once
            }
        };
        if needs_solver || is_close_call {
            self.pending.constraints.push(id);
        }
    }

    /// Joins the groups of a constraint's unknowns, and tells whether intervals no longer suffice for them.
    fn group(&mut self, args: &[VarId], is_firm: bool) -> bool {
        let (mut leader, mut needs_solver): (Option<VarId>, _) = (None, false);
        for &var in args {
            let variable = &self.variables[var];
            if variable.is_fixed {
                continue;
            }
            needs_solver |= variable.traits.link.column.is_some() || variable.traits.precision.is_some();
            let mut root = var;
            while let Some(parent) = self.variables[root].traits.link.parent {
                root = parent;
            }
            leader = Some(leader.map_or(root, |leader| self.unite(leader, root)));
        }
        let Some(leader) = leader else { return false };
        if is_firm && !self.variables[leader].traits.link.is_firm {
            self.traits_mut(leader).link.is_firm = true;
        }
        let link = self.variables[leader].traits.link;
        needs_solver || link.has_cycle && link.is_firm
    }

    fn unite(&mut self, a: VarId, b: VarId) -> VarId {
        let link = |var| self.variables[var].traits.link;
        let (child, leader) = if link(a).rank < link(b).rank { (a, b) } else { (b, a) };
        let joined = link(child);
        if a != b {
            self.traits_mut(child).link.parent = Some(leader);
        } else if joined.has_cycle {
            return leader;
        }
        let link = &mut self.traits_mut(leader).link;
        link.rank = link.rank.max(joined.rank.saturating_add(u8::from(a != b)));
        link.has_cycle |= joined.has_cycle || a == b;
        link.is_firm |= joined.is_firm;
        leader
    }

    /// Notes that a variable's bounds have moved. What a row of its own system found is no news to that system.
    #[inline]
    pub(super) fn note_bounds(&mut self, var: VarId) {
        let variable = &self.variables[var];
        if variable.traits.link.column.is_some() && self.agenda.pace == Pace::Thorough {
            let by_row =
                self.agenda.running.is_some_and(|id| matches!(self.constraints[id].state.standing, Standing::In(_)));
            if !by_row || variable.is_fixed || variable.traits.sort.is_discrete() || !variable.extent.is_connected() {
                self.pending.variables.push(var);
            }
        }
    }

    /// Notes that a variable was given exact bounds or a precision, which intervals may not do justice to.
    pub(super) fn note_exact_bounds(&mut self, var: VarId) {
        let variable = &self.variables[var];
        let Link { parent, rank, column, .. } = variable.traits.link;
        if column.is_some() {
            self.note_bounds(var);
        } else if (parent.is_some() || rank > 0)
            && self.agenda.pace == Pace::Thorough
            && (variable.traits.precision.is_some() || self.has_close_call(&[var]))
        {
            let is_grouped = |&id: &ConstraintId| self.constraints[id].state.standing == Standing::Grouped;
            let first = self.constraints_on(var).find(is_grouped);
            self.pending.constraints.extend(first);
        }
    }

    /// Keeps from the solver the bounds of systems that have no unknown left, as after most labellings.
    pub(super) fn drop_decided_bounds(&mut self) {
        let (mut pending, mut last) = (mem::take(&mut self.pending.variables), None);
        let is_unknown = |var: &VarId| self.variables.get(*var).is_some_and(|variable| !variable.is_fixed);
        let has_unknown = |system: SystemId| self.systems[system].columns.iter().flatten().any(is_unknown);
        pending.retain(|&var| {
            let system = self.column(var).map(|(system, _)| system);
            last =
                last.filter(|&(known, _)| known == system).or_else(|| Some((system, system.is_some_and(has_unknown))));
            last.is_some_and(|(_, is_open)| is_open)
        });
        self.pending.variables = pending;
    }

    /// Hands over what is pending, and fixes the variables that the systems then determine.
    pub(super) fn consult_linear(&mut self) -> Outcome {
        let Pending { constraints, mut variables, .. } = mem::take(&mut self.pending);
        variables.sort_unstable();
        variables.dedup();
        let mut touched: Vec<SystemId> = variables.into_iter().filter_map(|var| self.pass_bounds(var)).collect();
        for id in constraints {
            touched.extend(self.absorb(id)?);
        }
        touched.sort_unstable();
        touched.dedup();
        for system in touched {
            match self.systems[system].solver.check(&self.interrupt) {
                Ok(()) => {}
                Err(LinearFailure::Conflict) => return Err(Failure::Empty),
                Err(LinearFailure::Stopped(stop)) => return Err(stop.into()),
            }
            while let Some((column, value)) = self.systems[system].solver.next_determined() {
                let var = self.systems[system].columns.get(column.index()).copied().flatten();
                if let Some(var) = var.filter(|&var| self.column(var) == Some((system, column))) {
                    self.fix(var, &value)?;
                }
            }
        }
        Ok(())
    }

    fn column(&self, var: VarId) -> Option<(SystemId, LinearVar)> {
        self.variables.get(var)?.traits.link.column
    }

    fn solver_mut(&mut self, id: SystemId) -> &mut LinearSystem {
        let system = &mut self.systems[id];
        if mem::replace(&mut system.marked, self.trail.epoch()) != system.marked {
            self.trail.push(|| Entry::System(id, Box::new(system.solver.mark())));
        }
        &mut system.solver
    }

    /// Tells a variable's system of its bounds, and returns that system.
    fn pass_bounds(&mut self, var: VarId) -> Option<SystemId> {
        let (system, column) = self.column(var)?;
        let value = self.value(var);
        if value.is_some() && self.systems[system].solver.value(column) == value.as_ref() {
            return None;
        }
        let set = self.exact_domain(var);
        let ExactRange { lo, hi } = set.hull()?;
        let (solver, term) = (self.solver_mut(system), [(column, Rational::ONE)]);
        if let Some(value) = value {
            solver.add(&term, Relation::Equal, &value);
            return Some(system);
        }
        for (end, relations) in
            [(lo, [Relation::GreaterOrEqual, Relation::Greater]), (hi, [Relation::LessOrEqual, Relation::Less])]
        {
            if let Some(End { value, open }) = end.filter(|end| end.value.bits() <= MAX_BOUND_BITS) {
                solver.add(&term, relations[usize::from(open)], &value);
            }
        }
        Some(system)
    }

    /// Moves a constraint, and every linear one that it is connected to, into one system.
    fn absorb(&mut self, first: ConstraintId) -> Outcome<Option<SystemId>> {
        if self.constraints[first].state.standing != Standing::Grouped {
            return Ok(None);
        }
        let unknowns = self.args(first).iter().filter(|&&var| !self.is_fixed(var));
        let largest =
            unknowns.filter_map(|&var| Some(self.column(var)?.0)).max_by_key(|&id| self.systems[id].columns.len());
        let system = largest.unwrap_or_else(|| {
            let id = self.systems.insert(System { marked: self.trail.epoch(), ..System::default() });
            self.trail.push(|| Entry::NewSystem(id));
            id
        });
        let (mut rows, mut joined, mut next) = (vec![first], Vec::new(), 0);
        self.state_mut(first).standing = Standing::In(system);
        while let Some(&id) = rows.get(next) {
            next += 1;
            for var in self.args(id).to_vec() {
                if self.is_fixed(var) || self.column(var).is_some_and(|(other, _)| other == system) {
                    continue;
                }
                self.add_column(system, var);
                joined.push(var);
                for id in self.constraints_on(var).collect::<Vec<_>>() {
                    if ![Standing::Apart, Standing::In(system)].contains(&self.constraints[id].state.standing) {
                        self.state_mut(id).standing = Standing::In(system);
                        rows.push(id);
                    }
                }
            }
        }
        // The order of posting tends to be the order in which elimination causes least fill.
        rows.sort_unstable_by_key(|&id| self.constraints[id].serial);
        for id in rows {
            self.interrupt.check()?;
            self.add_row(system, id);
        }
        joined.into_iter().for_each(|var| _ = self.pass_bounds(var));
        Ok(Some(system))
    }

    fn add_column(&mut self, system: SystemId, var: VarId) {
        let column = self.solver_mut(system).new_variable();
        let columns = &mut self.systems[system].columns;
        columns.resize(column.index(), None);
        columns.push(Some(var));
        self.traits_mut(var).link.column = Some((system, column));
    }

    fn add_row(&mut self, system: SystemId, id: ConstraintId) -> Option<()> {
        let constraint = &self.constraints[id];
        let Kind::Formula(shape) = &constraint.kind else { return None };
        let row = self.examiner.row(shape.as_tape()?, &|slot| self.variables[constraint.args[slot]].value())?;
        let term = |(slot, coefficient): (usize, Rational)| Some((self.column(self.args(id)[slot])?.1, coefficient));
        let terms: Vec<_> = row.terms.into_iter().map(term).collect::<Option<_>>()?;
        self.solver_mut(system).add(&terms, row.relation, &row.bound);
        Some(())
    }
}
