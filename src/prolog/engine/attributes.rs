//! Attributed variables, and waking the goals and the solver that wait on them.
//!
//! An attributed variable is three cells: the variable, its attributes as a chain of `att(Module, Value, Rest)` that
//! ends in `[]`, and its [`SolverVar`] or `[]`. Binding one only queues it. The queue is served before the next call,
//! cut, choice point or test that could notice.

use smallvec::SmallVec;

use super::code::{Pc, routines};
use super::stacks::{level_cell, level_in};
use super::{Context, Error, Machine, Outcome, SolverVar};
use crate::prolog::term::{Atom, Cell, Tag, atoms};

pub(super) const ATTRIBUTES: usize = 1;
pub(super) const SOLVER_VAR: usize = 2;

/// An attributed variable that was bound.
#[derive(Clone, Copy)]
pub(super) enum Wake {
    Bound(Cell),
    /// The solver knows, or does not care. Only the attributes' hooks are left to run.
    Solved(Cell),
}

/// The slots of the frame that holds an interrupted clause. Its registers follow.
pub(super) mod interrupted {
    pub const PC: usize = 0;
    pub const BARRIER: usize = 1;
    pub const CONTEXT: usize = 2;
    pub const COUNT: usize = 3;
    pub const REGISTERS: usize = 4;
}

impl Machine {
    #[cold]
    pub(super) fn queue(&mut self, wake: Wake) {
        self.pending.push(wake);
        self.raise_alarm();
    }

    /// The attributed variable that an unbound variable is, or now becomes.
    fn attributed(&mut self, var: Cell) -> Cell {
        let var = self.heap.deref(var);
        if var.tag() == Tag::AttributedVar {
            return var;
        }
        assert!(var.is_var(), "only an unbound variable takes attributes");
        let attributed = Cell::pointer(Tag::AttributedVar, self.heap.cells.len());
        self.heap.cells.extend_from_slice(&[attributed, Cell::NIL, Cell::NIL]);
        self.bind(var, attributed);
        attributed
    }

    /// The chain of a term's attributes, which is `[]` unless it is a variable that has some.
    pub fn attributes(&self, term: Cell) -> Cell {
        let term = self.heap.deref(term);
        if term.tag() == Tag::AttributedVar { self.heap.cells[term.address() + ATTRIBUTES] } else { Cell::NIL }
    }

    /// The modules and values in a chain of attributes.
    pub fn attribute_chain(&self, chain: Cell) -> impl Iterator<Item = (Cell, Cell)> {
        let link = |chain| self.heap.unpack::<3>(chain, atoms::ATT);
        std::iter::successors(link(chain), move |&[_, _, rest]| link(rest)).map(|[module, value, _]| (module, value))
    }

    /// Replaces all attributes of an unbound variable.
    pub fn set_attributes(&mut self, var: Cell, chain: Cell) {
        let var = self.attributed(var);
        self.assign(var.address() + ATTRIBUTES, chain);
    }

    /// Sets or deletes one attribute of an unbound variable.
    pub fn set_attribute(&mut self, var: Cell, module: Atom, value: Option<Cell>) {
        let mut entries: SmallVec<[_; 4]> =
            self.attribute_chain(self.attributes(var)).map(|(key, old)| (key, Some(old))).collect();
        match entries.iter_mut().find(|entry| entry.0 == module.into()) {
            Some(entry) => entry.1 = value,
            None => entries.push((module.into(), value)),
        }
        let kept = entries.into_iter().filter_map(|(key, value)| Some((key, value?)));
        let chain = kept.rfold(Cell::NIL, |rest, (key, value)| self.heap.compound(atoms::ATT, &[key, value, rest]));
        self.set_attributes(var, chain);
    }

    /// Whether the term is a variable with attributes or constraints.
    pub fn is_attributed(&self, term: Cell) -> bool {
        self.attributes(term) != Cell::NIL || self.solver_var(term).is_some()
    }

    /// The variables with attributes or constraints in the term, and in their attributes in turn.
    pub fn attributed_variables(&self, term: Cell) -> Vec<Cell> {
        self.heap.linked_variables(term, |var| self.is_attributed(var).then(|| self.attributes(var)))
    }

    /// The solver's name for the term, if it is an unbound variable that has one.
    #[inline]
    pub fn solver_var(&self, term: Cell) -> Option<SolverVar> {
        let term = self.heap.deref(term);
        if term.tag() == Tag::AttributedVar { self.solver_var_at(term) } else { None }
    }

    /// The solver's name for an attributed variable, bound or not.
    #[inline]
    pub(super) fn solver_var_at(&self, attributed: Cell) -> Option<SolverVar> {
        self.heap.cells[attributed.address() + SOLVER_VAR].as_int().map(|id| SolverVar(id as u32))
    }

    /// Makes an unbound variable one of the solver's, and returns the cell that the solver should keep for it.
    pub fn attach_solver_var(&mut self, var: Cell, id: SolverVar) -> Cell {
        let var = self.attributed(var);
        self.assign(var.address() + SOLVER_VAR, Cell::int(id.0.into()));
        var
    }

    /// Binds one of the solver's variables to its value, without telling the solver. If it is bound, unifies.
    pub fn bind_solved(&mut self, var: Cell, value: Cell) -> bool {
        if var.tag() != Tag::AttributedVar || self.heap.cells[var.address()] != var {
            return self.unify(var, value);
        }
        self.heap.cells[var.address()] = value;
        if var.address() < self.heap_mark {
            self.trail.push(var);
        }
        if self.heap.cells[var.address() + ATTRIBUTES] != Cell::NIL {
            self.queue(Wake::Solved(var));
        }
        true
    }

    /// Tells the solver now of the variables that were bound. Other goals that they woke stay queued.
    pub fn wake_solver(&mut self) -> Outcome {
        let (mut next, mut kept) = (0, 0);
        while let Some(&wake @ (Wake::Bound(var) | Wake::Solved(var))) = self.pending.get(next) {
            next += 1;
            if self.heap.cells[var.address() + ATTRIBUTES] != Cell::NIL {
                self.pending[kept] = Wake::Solved(var);
                kept += 1;
            }
            if let (Wake::Bound(_), Some(id)) = (wake, self.solver_var_at(var)) {
                self.touch_solver();
                let value = self.heap.deref(var);
                if !self.lend_solver(|solver, machine| solver.bind(machine, id, value))? {
                    return Ok(false);
                }
            }
        }
        self.pending.truncate(kept);
        Ok(true)
    }

    /// Empties the queue, which the solver has seen, into one goal that calls the hooks.
    pub(super) fn take_woken_goal(&mut self) -> Option<Cell> {
        let mut hooks = SmallVec::<[_; 4]>::new();
        for &(Wake::Bound(var) | Wake::Solved(var)) in &self.pending {
            let chain = self.attribute_chain(self.heap.cells[var.address() + ATTRIBUTES]);
            hooks.extend(chain.map(|(module, value)| (module, value, self.heap.cells[var.address()])));
        }
        self.pending.clear();
        hooks.into_iter().rfold(None, |rest, (module, value, other)| {
            let hook = self.heap.compound(atoms::ATTR_UNIFY_HOOK, &[value, other]);
            let hook = self.heap.compound(atoms::COLON, &[module, hook]);
            Some(rest.map_or(hook, |rest| self.heap.compound(atoms::COMMA, &[hook, rest])))
        })
    }

    /// Serves the queue, and then goes on with the instruction at `pc`.
    #[cold]
    pub(super) fn wake(&mut self, pc: Pc) -> Result<Pc, Error> {
        self.deepen();
        self.site = pc;
        if !self.wake_solver()? {
            return Ok(routines::fail());
        }
        Ok(self.take_woken_goal().map_or(pc, |goal| self.interpose(goal, pc)))
    }

    /// Runs a goal in the middle of a clause, which then goes on at `pc` with its registers as they were.
    pub(super) fn interpose(&mut self, goal: Cell, pc: Pc) -> Pc {
        let live = self.code.liveness(pc).registers;
        let count = live.iter().last().map_or(0, |last| last + 1);
        self.push_frame(interrupted::REGISTERS + count);
        self.fill_slot(interrupted::PC, pc.to_cell());
        self.fill_slot(interrupted::BARRIER, level_cell(self.barrier));
        self.fill_slot(interrupted::CONTEXT, self.context.to_cell());
        self.fill_slot(interrupted::COUNT, Cell::count(count));
        for register in 0..count {
            let cell = if live.contains(register) { self.stack[register] } else { Cell::NIL };
            self.fill_slot(interrupted::REGISTERS + register, cell);
        }
        self.continuation = routines::resume();
        self.set_arguments(&[goal, Context::SYSTEM.to_cell()]);
        routines::execute_goal()
    }

    /// Returns to the clause that [`Self::interpose`] interrupted.
    pub(super) fn resume(&mut self) -> Pc {
        for register in 0..self.slot_of(self.frame(), interrupted::COUNT).as_count() {
            self.stack[register] = self.slot_of(self.frame(), interrupted::REGISTERS + register);
        }
        self.barrier = level_in(self.slot_of(self.frame(), interrupted::BARRIER));
        self.context = Context::from_cell(self.slot_of(self.frame(), interrupted::CONTEXT));
        let pc = Pc::from_cell(self.slot_of(self.frame(), interrupted::PC));
        self.pop_frame();
        pc
    }
}
