//! The one way from the engine to a constraint solver.

use std::any::Any;
use std::rc::Rc;

use super::{Error, Machine, Outcome};
use crate::prolog::term::{Cell, Heap};

/// A solver's name for one of its variables. The engine stores it in an attributed variable and never renumbers it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SolverVar(pub u32);

/// A solver's name for one of its earlier states.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SolverMark(pub usize);

/// The constraints on some variables, in a form that outlives backtracking and holds no heap cells.
pub type Snapshot = Rc<dyn Any>;

/// A constraint solver whose state follows the machine's choice points.
///
/// While a method or [`Machine::with_solver`] holds the solver, the machine is without it: build terms, unify and
/// attach variables, but run no query and copy no term with its constraints.
pub trait Solver: Any {
    /// Names the present state.
    fn mark(&mut self) -> SolverMark;

    /// Returns to a marked state. Later marks may have been skipped, and are void.
    fn undo(&mut self, mark: SolverMark);

    /// The variable was unified with `value`, which is dereferenced: a term that is not a variable, or another of
    /// the solver's variables. The solver has been touched.
    fn bind(&mut self, machine: &mut Machine, var: SolverVar, value: Cell) -> Outcome;

    /// The constraints on these distinct variables, and the other variables that those connect to them.
    fn snapshot(&mut self, heap: &Heap, vars: &[SolverVar]) -> (Snapshot, Vec<Cell>);

    /// Puts a snapshot's constraints on as many fresh variables. The solver has been touched.
    fn restore(&mut self, machine: &mut Machine, snapshot: &Snapshot, vars: &[Cell]) -> Result<(), Error>;

    /// Starts a collection: passes to `keep` each cell that the solver needs whatever else is reachable. The
    /// collector neither moves nor looks at the heap below the address `floor`, so variables there count as reached.
    /// `marks` are the states that may still be returned to, oldest first.
    fn trace_roots(&mut self, floor: usize, marks: &[SolverMark], keep: &mut dyn FnMut(Cell));

    /// The collector reached these variables: passes to `keep` the cells that they need in turn.
    fn trace(&mut self, reached: &[SolverVar], keep: &mut dyn FnMut(Cell));

    /// All that is reachable has been traced: passes to `keep` the cells that the solver needs for its proofs alone, for
    /// which it may take about `room` bytes. This is called again if those reach further variables.
    fn trace_connected(&mut self, room: usize, has_attributes: &dyn Fn(Cell) -> bool, keep: &mut dyn FnMut(Cell));

    /// Ends a collection: frees what was not reached, and replaces each kept cell by `relocate(cell)`. The solver may
    /// rename the marks.
    fn sweep(&mut self, marks: &mut [SolverMark], relocate: &dyn Fn(Cell) -> Cell);

    /// The memory that the solver takes. It is asked often, so it must be quick.
    fn bytes(&self) -> usize;

    /// The value of the arithmetic function `precision/1`.
    fn precision(&self, var: SolverVar) -> u32;

    /// The value of a key of `statistics/2` that the engine does not know.
    fn statistic(&self, key: &str) -> Option<u64>;
}

impl Machine {
    /// The solver, if it is an `S`.
    pub fn solver<S: Solver>(&self) -> Option<&S> {
        (self.solver.as_deref()? as &dyn Any).downcast_ref()
    }

    /// The value of a key of `statistics/2` that the solver knows.
    pub fn solver_statistic(&self, key: &str) -> Option<u64> {
        self.solver.as_ref()?.statistic(key)
    }

    /// Gives the machine its solver.
    pub fn set_solver(&mut self, solver: impl Solver) {
        self.solver = Some(Box::new(solver));
    }

    /// Lends out the solver and the machine at once. Call [`Self::touch_solver`] first if `work` changes the solver.
    ///
    /// # Panics
    /// If the solver is not an `S`, or is already lent out.
    pub fn with_solver<S: Solver, R>(&mut self, work: impl FnOnce(&mut S, &mut Self) -> R) -> R {
        self.lend_solver(|solver, machine| {
            work((solver as &mut dyn Any).downcast_mut().expect("the machine's solver"), machine)
        })
    }

    pub(super) fn lend_solver<R>(&mut self, work: impl FnOnce(&mut dyn Solver, &mut Self) -> R) -> R {
        let mut solver = self.solver.take().expect("the machine has a solver, and it is not lent out");
        let result = work(&mut *solver, self);
        self.solver = Some(solver);
        result
    }
}
