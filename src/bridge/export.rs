//! The one way for a built-in to get a [`Problem`](crate::model::Problem).
//!
//! The store states its constraints, and the doubts that it knows of. Goals that wait on variables are the engine's, so
//! the doubt that they raise is added here.

use std::rc::Rc;

use super::{Bridge, Told, tell};
use crate::domain::Rational;
use crate::model::{Doubt, Formula, NodeId, Objective, Relation, Sense, Shape};
use crate::prolog::engine::{Context, Error, Machine, Outcome};
use crate::prolog::term::Cell;
use crate::store::{Exported, VarId};

/// All that is connected to some variables of a settled store, with a doubt for what cannot be stated.
pub(super) fn export(machine: &mut Machine, roots: &[VarId]) -> Result<Exported, Error> {
    let is_awaited = is_awaited(machine, roots)?;
    let mut exported = machine.with_solver(|bridge: &mut Bridge, _| bridge.store.export(roots));
    if is_awaited {
        exported.problem.doubt(Doubt::WaitingGoal);
    }
    Ok(exported)
}

/// The same for the variables of an expression, which is the problem's objective. None if the store has no solution.
pub(super) fn export_objective(
    machine: &mut Machine,
    expression: Cell,
    sense: Sense,
) -> Result<Option<Exported>, Error> {
    let mut read = None;
    tell(machine, |bridge, machine| {
        bridge.settle(machine)?;
        read = Some(bridge.read_objective(machine, expression)?);
        Ok(())
    })?;
    let Some((shape, args)) = read else { return Ok(None) };
    let mut exported = export(machine, &args)?;
    let slots: Vec<NodeId> = args.iter().map(|var| exported.nodes[var]).collect();
    let Formula::Compare(_, expression, _) = shape.export(&mut exported.problem.graph, &slots) else { return Ok(None) };
    exported.problem.objective = Some(Objective { sense, expression });
    Ok(Some(exported))
}

/// The Prolog variables of the component of some of the store's, as a list.
pub(super) fn handles(machine: &mut Machine, vars: &[VarId]) -> Cell {
    machine.with_solver(|bridge: &mut Bridge, machine| {
        let all = bridge.store.component(vars).variables;
        let found: Vec<Cell> = all.into_iter().filter_map(|var| bridge.handle(&machine.heap, var)).collect();
        machine.heap.list(found)
    })
}

/// Whether a goal such as `dif/2` waits on a variable of the component. No search can see what it would say.
pub(super) fn is_awaited(machine: &mut Machine, vars: &[VarId]) -> Outcome {
    let handles = handles(machine, vars);
    if machine.expect_list(handles)?.into_iter().all(|handle| machine.attributes(handle) == Cell::NIL) {
        return Ok(false);
    }
    let none = machine.heap.term("$attribute_goals", &[handles, Cell::NIL]);
    let some = machine.heap.term("\\+", &[none]);
    machine.solve_once(some, Context::SYSTEM)
}

impl Bridge {
    /// An objective as the left side of a comparison, since only a formula can be compiled, and the variables for that.
    fn read_objective(&mut self, machine: &mut Machine, expression: Cell) -> Told<(Rc<Shape>, Vec<VarId>)> {
        self.reading.clear();
        self.arithmetic(machine, expression)?;
        if !self.reading.awaited.is_empty() {
            let reason = "this function of the objective cannot be searched over, so its arguments must be numbers";
            return Err(Error::instantiation().because(reason).into());
        }
        self.reading.value(Rational::ZERO);
        self.reading.draft.compare(Relation::Less);
        let vars = self.resolve_leaves(machine);
        let (shape, args) = self.store.instantiate(&mut self.reading.draft, &vars)?;
        self.propagate(machine)?;
        Ok((shape, args.to_vec()))
    }
}
