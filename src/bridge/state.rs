//! The store as the engine's solver: which Prolog variable stands for which of the store's, and keeping both in step.

use std::rc::Rc;

use super::expression::Reading;
use super::numbers::{Numerals, value_of};
use super::symbols::{SymbolId, Symbols};
use super::taxonomy::Taxonomy;
use crate::model::{Operand, Relation};
use crate::prolog::engine::{Error, Machine, Outcome, Snapshot, Solver, SolverMark, SolverVar};
use crate::prolog::term::{Cell, Heap, atoms};
use crate::solver::Monitor;
use crate::store::{self, Collection, Failure, Mark, Presence, Sort, Store, VarId};

/// Why a change to the store did not go through.
#[derive(Debug)]
pub enum Fault {
    /// There is no solution, so the goal fails.
    Failed,
    /// The goal raises this.
    Raised(Error),
}

/// The result of telling the store something.
pub type Told<T = ()> = Result<T, Fault>;

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        Self::Raised(error)
    }
}

impl From<Failure> for Fault {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::Empty => Self::Failed,
            Failure::Stopped(stop) => Self::Raised(stop.into()),
            Failure::MixedSorts => {
                Self::Raised(Error::evaluation("undefined").because("a symbolic variable is used as a number"))
            }
        }
    }
}

impl Fault {
    /// The outcome of a goal that told the store something.
    pub fn outcome(told: Told) -> Outcome {
        match told {
            Ok(()) => Ok(true),
            Err(Self::Failed) => Ok(false),
            Err(Self::Raised(error)) => Err(error),
        }
    }

    /// Fails unless a condition holds.
    pub fn unless(holds: bool) -> Told {
        if holds { Ok(()) } else { Err(Self::Failed) }
    }
}

/// Changes the store, propagates, and binds the variables that have become fixed.
#[inline]
pub fn tell(machine: &mut Machine, change: impl FnOnce(&mut Bridge, &mut Machine) -> Told) -> Outcome {
    machine.touch_solver();
    machine.with_solver(|bridge: &mut Bridge, machine| {
        bridge.store.set_max_pieces(machine.flags.max_pieces);
        Fault::outcome(change(bridge, machine).and_then(|()| bridge.propagate(machine)))
    })
}

/// Describes the variables of a query as they stand, in a form that outlives the query.
pub type Reporter = Rc<dyn Fn(&mut Machine) -> Result<Rc<dyn std::any::Any>, Error>>;

/// The store, and what ties it to terms.
pub struct Bridge {
    pub store: Store,
    /// Counts what `solve` and `minimize` do.
    pub monitor: Monitor,
    /// Describes the running query, when an optimisation in it is stopped.
    pub reporter: Option<Reporter>,
    pub(super) symbols: Symbols,
    pub(super) taxonomy: Taxonomy,
    pub(super) reading: Reading,
    /// The Prolog variable of each of the store's that has an owner. The other entries are stale.
    handles: Vec<Cell>,
    /// How each of those is bound, and how the next new one will be.
    spellings: Vec<Numerals>,
    pub(super) numerals: Numerals,
    collection: Collection,
}

impl Bridge {
    /// Gives a machine an empty store.
    pub fn install(machine: &mut Machine) {
        let mut store = Store::default();
        store.interrupt = machine.interrupt.clone();
        let (monitor, symbols, taxonomy, reading, handles, spellings, numerals, collection) = Default::default();
        machine.set_solver(Self {
            store,
            monitor,
            reporter: None,
            symbols,
            taxonomy,
            reading,
            handles,
            spellings,
            numerals,
            collection,
        });
    }

    /// The store's variable for a term, if that is a constrained variable.
    #[inline]
    pub fn known(machine: &Machine, term: Cell) -> Option<VarId> {
        machine.solver_var(term).map(|SolverVar(id)| VarId(id))
    }

    /// The constrained variables of a term. A program that has never had one does not pay for the walk.
    pub(super) fn constrained_in(machine: &mut Machine, term: Cell) -> Vec<Cell> {
        if machine.solver::<Self>().is_some_and(|bridge| bridge.handles.is_empty()) {
            return Vec::new();
        }
        machine.heap.variables(term).into_iter().filter(|&var| Self::known(machine, var).is_some()).collect()
    }

    /// The store's variable for an unbound variable. If it has none yet, it gets one of this sort.
    #[inline]
    pub fn variable(&mut self, machine: &mut Machine, unbound: Cell, sort: Sort) -> VarId {
        Self::known(machine, unbound).unwrap_or_else(|| {
            let var = self.store.new_variable(sort);
            self.adopt(machine, var, unbound);
            var
        })
    }

    /// The store's variable for a variable, a number or a symbol.
    pub fn operand(&mut self, machine: &mut Machine, term: Cell) -> Told<VarId> {
        let term = machine.heap.deref(term);
        if term.is_var() {
            return Ok(self.variable(machine, term, Sort::Open));
        }
        if let Some(value) = value_of(&machine.heap, term) {
            return Ok(self.store.constant(&value, Sort::Real));
        }
        let symbol = self.symbols.intern(&mut machine.heap, term).ok_or_else(|| Error::type_error("number", term))?;
        Ok(self.store.constant(&symbol.value(), Sort::Symbol))
    }

    /// The store's variables for the variables of a list, or for a lone one. Numbers and symbols are left out.
    pub fn variables(&mut self, machine: &mut Machine, list: Cell, sort: Sort) -> Told<Vec<VarId>> {
        let list = machine.heap.deref(list);
        let items = if list.is_compound() || list == Cell::NIL { machine.expect_list(list)? } else { vec![list] };
        let mut vars = Vec::with_capacity(items.len());
        for item in items {
            match machine.heap.deref(item) {
                item if item.is_var() => vars.push(self.variable(machine, item, sort)),
                item if item.is_atomic() => {}
                item => {
                    return Err(Error::type_error("number", item).because("expected a variable or its value").into());
                }
            }
        }
        Ok(vars)
    }

    /// Makes an unbound variable the owner of one of the store's.
    pub(super) fn adopt(&mut self, machine: &mut Machine, var: VarId, unbound: Cell) {
        if self.handles.len() <= var.index() {
            self.handles.resize(var.index() + 1, Cell::NIL);
            self.spellings.resize(var.index() + 1, Numerals::Plainest);
        }
        self.spellings[var.index()] = self.numerals;
        self.handles[var.index()] = machine.attach_solver_var(machine.heap.deref(unbound), SolverVar(var.0));
        self.store.set_owned(var);
    }

    /// The Prolog variable that stands for one of the store's, dereferenced.
    pub fn handle(&self, heap: &Heap, var: VarId) -> Option<Cell> {
        self.store.is_owned(var).then(|| heap.deref(self.handles[var.index()]))
    }

    /// The term that a variable is bound to once it is fixed.
    pub fn value_term(&self, heap: &mut Heap, var: VarId) -> Option<Cell> {
        let value = match self.store.presence(var) {
            Presence::Present => self.store.value(var)?,
            Presence::Absent => return Some(atoms::INACTIVE.into()),
            Presence::Open => return None,
        };
        match self.store.sort(var) {
            Sort::Symbol => self.symbols.term(heap, SymbolId::at(value.to_f64())),
            _ if self.store.is_owned(var) => self.spellings[var.index()].term(heap, &value),
            _ => Numerals::Plainest.term(heap, &value),
        }
    }

    /// Propagates, and binds the variables that have become fixed.
    pub fn propagate(&mut self, machine: &mut Machine) -> Told {
        self.store.propagate()?;
        while let Some(var) = self.store.take_news() {
            // One that has been unified since gets its value, or is checked against it, when the engine reports that.
            if let Some(handle) = self.handle(&machine.heap, var)
                && Self::known(machine, handle) == Some(var)
                && let Some(value) = self.value_term(&mut machine.heap, var)
            {
                Fault::unless(machine.bind_solved(handle, value))?;
            }
        }
        Ok(())
    }

    /// Gives a variable the value of a term, or says that it equals another variable.
    fn equate(&mut self, machine: &mut Machine, var: VarId, term: Cell) -> Told {
        if !self.equate_presence(machine, var, term)? {
            return Ok(());
        }
        let sort = self.store.sort(var);
        if let Some(other) = Self::known(machine, term) {
            let sorts = [sort, self.store.sort(other)];
            Fault::unless(sorts[0] == sorts[1] || sorts.contains(&Sort::Open) || !sorts.contains(&Sort::Symbol))?;
            return self.alias(var, other);
        }
        let (value, sort) = match value_of(&machine.heap, term) {
            Some(value) if sort != Sort::Symbol => (value, Sort::Real),
            _ if matches!(sort, Sort::Real | Sort::Integer) => return Err(Fault::Failed),
            _ => (self.symbols.intern(&mut machine.heap, term).ok_or(Fault::Failed)?.value(), Sort::Symbol),
        };
        self.store.require_sort(var, sort)?;
        Ok(self.store.fix(var, &value)?)
    }

    /// Joins two variables that have been unified. The second is the one that terms now show.
    pub(super) fn alias(&mut self, hidden: VarId, shown: VarId) -> Told {
        if hidden == shown {
            return Ok(());
        }
        let draft = &mut self.reading.draft;
        draft.clear();
        draft.operand(Operand::Unknown(0));
        draft.operand(Operand::Unknown(1));
        draft.compare(Relation::Equal);
        self.store.post_on_companions(draft, [hidden, shown])?;
        self.store.notice_repeats(hidden);
        Ok(self.store.if_present(shown, |store| store.inherit(hidden, shown))?)
    }

    fn keep(&mut self, var: VarId, keep: &mut dyn FnMut(Cell)) {
        let Self { store, handles, collection, .. } = self;
        store.keep(collection, var, &mut |var| {
            if store.is_owned(var) {
                keep(handles[var.index()]);
            }
        });
    }
}

impl Solver for Bridge {
    fn mark(&mut self) -> SolverMark {
        SolverMark(self.store.mark().0)
    }

    fn undo(&mut self, mark: SolverMark) {
        self.store.undo(Mark(mark.0));
    }

    fn bind(&mut self, machine: &mut Machine, var: SolverVar, value: Cell) -> Outcome {
        self.store.set_max_pieces(machine.flags.max_pieces);
        // No name can take a binding back.
        let claim = self.store.swap_claim(None);
        let told = self.equate(machine, VarId(var.0), value);
        self.store.swap_claim(claim);
        Fault::outcome(told.and_then(|()| self.propagate(machine)))
    }

    fn snapshot(&mut self, heap: &Heap, vars: &[SolverVar]) -> (Snapshot, Vec<Cell>) {
        let vars: Vec<VarId> = vars.iter().map(|var| VarId(var.0)).collect();
        let spellings: Vec<Numerals> = vars.iter().map(|var| self.spellings[var.index()]).collect();
        let connected = self.store.connected(&vars);
        let others = connected.variables[vars.len()..].iter().filter_map(|&var| self.handle(heap, var)).collect();
        (Rc::new((self.store.snapshot(&connected), spellings)), others)
    }

    fn restore(&mut self, machine: &mut Machine, snapshot: &Snapshot, vars: &[Cell]) -> Result<(), Error> {
        let Some((snapshot, spellings)) = snapshot.downcast_ref::<(store::Snapshot, Vec<Numerals>)>() else {
            return Ok(());
        };
        for ((var, &unbound), &numerals) in self.store.restore(snapshot).into_iter().zip(vars).zip(spellings) {
            self.adopt(machine, var, unbound);
            self.spellings[var.index()] = numerals;
            // The original was held, not bound, because its value rests on a name. The copy has no names.
            if let Some(value) = self.value_term(&mut machine.heap, var) {
                machine.bind_solved(self.handles[var.index()], value);
            }
        }
        Ok(())
    }

    fn trace_roots(&mut self, floor: usize, marks: &[SolverMark], keep: &mut dyn FnMut(Cell)) {
        self.collection = self.store.start_collection(marks.iter().map(|mark| Mark(mark.0)).collect());
        for requirement in self.store.requirements() {
            self.keep(self.store.args(requirement)[0], keep);
        }
        self.store.claimed_variables().into_iter().for_each(|var| self.keep(var, keep));
        for var in (0..self.handles.len() as u32).map(VarId) {
            if self.store.is_owned(var) && self.handles[var.index()].address() < floor {
                self.keep(var, keep);
            }
        }
    }

    fn trace(&mut self, reached: &[SolverVar], keep: &mut dyn FnMut(Cell)) {
        reached.iter().for_each(|var| self.keep(VarId(var.0), keep));
    }

    fn trace_connected(&mut self, room: usize, has_attributes: &dyn Fn(Cell) -> bool, keep: &mut dyn FnMut(Cell)) {
        let Self { store, handles, collection, .. } = self;
        let handle = |var: VarId| store.is_owned(var).then(|| handles[var.index()]);
        let is_awaited = |var| handle(var).is_some_and(has_attributes);
        store.keep_connected(collection, room, &is_awaited, &mut |var| handle(var).into_iter().for_each(&mut *keep));
    }

    fn sweep(&mut self, _: &mut [SolverMark], relocate: &dyn Fn(Cell) -> Cell) {
        self.store.finish_collection(std::mem::take(&mut self.collection));
        for (handle, var) in self.handles.iter_mut().zip((0..).map(VarId)) {
            *handle = if self.store.is_owned(var) { relocate(*handle) } else { Cell::NIL };
        }
    }

    fn bytes(&self) -> usize {
        self.store.bytes()
    }

    fn precision(&self, var: SolverVar) -> u32 {
        self.store.precision(VarId(var.0)).map_or(0, |precision| precision.depth().into())
    }

    fn statistic(&self, key: &str) -> Option<u64> {
        let store::Statistics { constraints, revisions, nodes, backtracks, .. } = self.store.statistics;
        let nodes = nodes + self.monitor.stats().boxes;
        let counts =
            [("constraints", constraints), ("revisions", revisions), ("nodes", nodes), ("backtracks", backtracks)];
        counts.into_iter().find_map(|(name, count)| (name == key).then_some(count))
    }
}
