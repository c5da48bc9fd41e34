//! The one way for a built-in to get a [`Problem`](crate::model::Problem).
//!
//! The store states its constraints, and the doubts that it knows of. Goals that wait on variables are the engine's, so
//! the doubt that they raise is added here.

use std::rc::Rc;

use ahash::AHashSet;

use super::state::{Bridge, Told, tell};
use crate::domain::Rational;
use crate::model::{Doubt, Formula, NodeId, Objective, Relation, Sense, Shape};
use crate::prolog::engine::{Builtin, Context, Error, Machine, Outcome};
use crate::prolog::term::Cell;
use crate::store::{Exported, Sort, VarId};

pub const BUILTINS: &[Builtin] = &[
    Builtin::det(
        "$constrained_variables",
        "@Term, -Vars",
        "Vars are the variables of Term that the store knows.",
        constrained,
    ),
    Builtin::det(
        "$connected",
        "@Term, -Vars, -Posted",
        "Vars are connected to Term by `posted(Live, Ties, Doubts)`: two lists of serial numbers, and 0 or 1.",
        connected,
    ),
];

fn constrained(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let found = Bridge::constrained_in(machine, args[0]);
    let found = machine.heap.list(found);
    Ok(machine.unify(args[1], found))
}

fn connected(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let attributed = machine.attributed_variables(args[0]);
    let roots: Vec<VarId> = attributed.into_iter().filter_map(|var| Bridge::known(machine, var)).collect();
    let (handles, posted) = machine.with_solver(|bridge: &mut Bridge, machine| {
        let (store, heap) = (&bridge.store, &mut machine.heap);
        let all = store.connected(&roots);
        let handles: Vec<Cell> = all.variables.iter().filter_map(|&var| bridge.handle(heap, var)).collect();
        let [live, ties] = [all.constraints, all.ties]
            .map(|ids| heap.list(ids.into_iter().map(|id| Cell::count(store.serial(id))).collect::<Vec<_>>()));
        (heap.list(handles), heap.term("posted", &[live, ties, Cell::count(store.has_doubts().into())]))
    });
    Ok(machine.unify(args[1], handles) && machine.unify(args[2], posted))
}

/// All that is connected to some variables of a settled store, with a doubt for what cannot be stated.
///
/// The problem's last variables may be connected only by retired constraints. They are left out of
/// [`Exported::variables`], because no answer is to narrow them, and a collection may free them between two answers.
pub(super) fn export(machine: &mut Machine, roots: &[VarId]) -> Result<Exported, Error> {
    let is_awaited = is_awaited(machine, roots)?;
    Ok(export_judged(machine, roots, is_awaited))
}

fn export_judged(machine: &mut Machine, roots: &[VarId], is_awaited: bool) -> Exported {
    let (mut exported, component) =
        machine.with_solver(|bridge: &mut Bridge, _| (bridge.store.export(roots), bridge.store.component(roots)));
    let near: AHashSet<VarId> = component.variables.into_iter().collect();
    exported.variables.retain(|var| near.contains(var));
    if is_awaited {
        exported.problem.doubt(Doubt::WaitingGoal);
    }
    exported
}

/// The same for the variables of an expression, which is the problem's objective, and which needs them all to exist.
/// None if the store then has no solution.
pub(super) fn export_objective(
    machine: &mut Machine,
    expression: Cell,
    sense: Sense,
) -> Result<Option<Exported>, Error> {
    // Deciding an activity wakes its goals only after the built-in, so they count as waiting. Asking may also collect,
    // which would free the objective's constants, so it comes before they are made.
    let mut known = Vec::new();
    tell(machine, |bridge, machine| {
        let unbound = machine.heap.variables(expression);
        known.extend(unbound.into_iter().map(|var| bridge.variable(machine, var, Sort::Open)));
        Ok(())
    })?;
    let (is_awaited, mut read) = (is_awaited(machine, &known)?, None);
    let exists = tell(machine, |bridge, machine| {
        bridge.settle(machine)?;
        let (_, args) = read.insert(bridge.read_objective(machine, expression)?);
        args.iter().try_for_each(|&var| bridge.store.set_presence(var, true))?;
        bridge.settle(machine)
    })?;
    let Some((shape, args)) = read.filter(|_| exists) else { return Ok(None) };
    let mut exported = export_judged(machine, &args, is_awaited);
    let slots: Vec<NodeId> = args.iter().map(|var| exported.nodes[var]).collect();
    let Formula::Compare(_, expression, _) = shape.export(&mut exported.problem.graph, &slots) else { return Ok(None) };
    exported.problem.objective = Some(Objective { sense, expression });
    Ok(Some(exported))
}

/// The Prolog variables of the component of some of the store's, and the constrained ones that their goals involve.
pub(super) fn handles(machine: &mut Machine, vars: &[VarId]) -> Cell {
    let involved = involved_in_goals(machine, vars);
    let involved = Bridge::constrained_in(machine, involved);
    machine.with_solver(|bridge: &mut Bridge, machine| {
        let all = bridge.store.component(vars).variables;
        let found: Vec<Cell> = all.into_iter().filter_map(|var| bridge.handle(&machine.heap, var)).collect();
        machine.heap.list(found.into_iter().chain(involved))
    })
}

/// The variables of the goals that wait on what is connected to some variables, as a list.
pub(super) fn involved_in_goals(machine: &mut Machine, vars: &[VarId]) -> Cell {
    let awaited = attributed_handles(machine, vars);
    let awaited = machine.heap.list(awaited);
    let involved = machine.attributed_variables(awaited);
    machine.heap.list(involved)
}

fn attributed_handles(machine: &mut Machine, vars: &[VarId]) -> Vec<Cell> {
    machine.with_solver(|bridge: &mut Bridge, machine| {
        let all = bridge.store.connected(vars).variables.into_iter();
        all.filter_map(|var| bridge.handle(&machine.heap, var))
            .filter(|&handle| machine.attributes(handle) != Cell::NIL)
            .collect()
    })
}

/// Whether a goal such as `dif/2` waits on a connected variable, or mentions one. No search can see what it would say.
pub(super) fn is_awaited(machine: &mut Machine, vars: &[VarId]) -> Outcome {
    let handles = attributed_handles(machine, vars);
    if handles.is_empty() {
        return Ok(false);
    }
    let handles = machine.heap.list(handles);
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
        Ok((shape, args.to_vec()))
    }
}
