//! The built-ins of labelled networks: `consistency`, `convexity` and `convex_part`.

use std::any::Any;
use std::rc::Rc;

use super::paving::{bounded_items, bounded_root, depth_of, effort, with_progress};
use super::state::{Bridge, Fault, Told, tell};
use super::tree::searched_variables;
use crate::domain::Domain;
use crate::prolog::engine::{Builtin, Error, Machine, Next, Outcome, Start};
use crate::prolog::term::Cell;
use crate::space::{Consistency, Convexity, Effort, Labels, MAX_DEPTH, Network, Parts};
use crate::store::{Exported, Kind, Store, VarId};

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::det("consistency", "+Level, ?Vars, +Depth", "Keeps labels of Depth levels that are `arc`, `path` or `relational` consistent.", consistency).logic_only(),
    Builtin::det("convexity", "?Vars, -Class", "The labels on Vars are `convex`, `directional(Order)` or `none`.", convexity),
    Builtin::nondet("convex_part", "?Vars", "Narrows Vars to each part in which their labels are convex.", convex_part).logic_only(),
];

fn consistency(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let name = machine.heap.name(machine.expect_atom(args[0])?);
    let unknown = || Error::domain("consistency_level", args[0]).because("the levels are arc, path and relational");
    let (_, level) = Consistency::NAMED.into_iter().find(|&(known, _)| known == name).ok_or_else(unknown)?;
    let depth = depth_of(machine, args[2], MAX_DEPTH)?;
    let Some(items) = bounded_items(machine, args[1])? else { return Ok(false) };
    let vars: Vec<VarId> = items.iter().filter_map(|&item| Bridge::known(machine, item)).collect();
    let effort = effort(machine);
    tell(machine, |Bridge { store, .. }, _| {
        let Exported { problem: model, variables, .. } = store.export_component(store.component(&vars));
        let root = |&var: &VarId| store.hull(var).is_bounded().then(|| bounded_root(store, var));
        let roots: Vec<_> = variables.iter().map(root).collect();
        let network =
            with_progress(&effort, |effort| Network::new(model, &roots, level, depth, effort))?.ok_or(Fault::Failed)?;
        if !variables.is_empty() {
            // Labels may rest on names, so they stay out of the network that a withdrawal goes back to.
            store.without_journal(|store| store.attach(Kind::Custom(Rc::new(Labels(network))), &variables));
        }
        Ok(())
    })
}

/// The labels that the store holds on some variables.
struct Labelled {
    labels: Rc<Labels>,
    /// The variables of the network, and their domains now.
    variables: Vec<VarId>,
    domains: Vec<Domain>,
    /// The place among those of each variable that was asked for.
    places: Vec<usize>,
}

impl Labelled {
    /// The newest labels that cover all of some variables.
    fn find(store: &Store, vars: &[VarId]) -> Option<Self> {
        // Variables that were unified share a place, under the number of either.
        let place = |variables: &[VarId], var: VarId| {
            let (mut equals, mut next) = (vec![var], 0);
            while let Some(&var) = equals.get(next) {
                let others = store.constraints_on(var).filter_map(|id| store.aliased_by(id)).flatten();
                equals.extend(others.filter(|other| !equals.contains(other)).collect::<Vec<_>>());
                next += 1;
            }
            variables.iter().position(|var| equals.contains(var))
        };
        store.component(vars).constraints.into_iter().rev().find_map(|id| {
            let Kind::Custom(propagator) = store.kind(id) else { return None };
            let labels = (propagator.clone() as Rc<dyn Any>).downcast().ok()?;
            let variables = store.args(id).to_vec();
            let places = vars.iter().map(|&var| place(&variables, var)).collect::<Option<_>>()?;
            Some(Self { labels, domains: variables.iter().map(|&var| store.domain(var)).collect(), variables, places })
        })
    }

    fn expected(machine: &mut Machine, list: Cell, vars: &[VarId]) -> Result<Self, Error> {
        let found = machine.with_solver(|bridge: &mut Bridge, _| Self::find(&bridge.store, vars));
        found.ok_or_else(|| Error::existence("labels", list).because("call consistency/3 on these variables first"))
    }

    fn distinct_places(&self) -> Vec<usize> {
        let is_first = |&(at, place): &(usize, &usize)| !self.places[..at].contains(place);
        self.places.iter().enumerate().filter(is_first).map(|(_, &place)| place).collect()
    }

    /// The class of the labels within the present domains. It fails if they allow nothing there.
    fn convexity(&self, effort: &Effort) -> Told<Convexity> {
        let class = with_progress(effort, |effort| {
            let network = self.labels.0.within(&self.domains, effort)?;
            network.map(|network| network.convexity(&self.distinct_places(), effort)).transpose()
        })?;
        class.ok_or(Fault::Failed)
    }

    /// The variables that were asked for, in the order of some places.
    fn ordered(&self, vars: &[VarId], order: &[usize]) -> Vec<VarId> {
        let at = |place: &usize| self.places.iter().position(|own| own == place);
        order.iter().filter_map(at).map(|at| vars[at]).collect()
    }
}

/// The variables that are still unknown once the store has settled. None if that fails.
fn unknowns(machine: &mut Machine, list: Cell) -> Result<Option<Vec<VarId>>, Error> {
    let mut vars = searched_variables(machine, list)?;
    if let Some(vars) = &mut vars {
        machine.with_solver(|bridge: &mut Bridge, _| vars.retain(|&var| !bridge.store.is_fixed(var)));
    }
    Ok(vars)
}

/// Puts the variables of a search in an order in which their labels, if they have any, spare it from backtracking.
pub(super) fn order_by_labels(bridge: &Bridge, machine: &Machine, vars: &mut Vec<VarId>) -> Told {
    vars.retain(|&var| !bridge.store.is_fixed(var));
    if let Some(labelled) = Labelled::find(&bridge.store, vars)
        && let Convexity::Directional(order) = labelled.convexity(&effort(machine))?
    {
        *vars = labelled.ordered(vars, &order);
    }
    Ok(())
}

fn convexity(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let Some(vars) = unknowns(machine, args[0])? else { return Ok(false) };
    let mut class = machine.heap.atom("convex");
    if !vars.is_empty() {
        let labelled = Labelled::expected(machine, args[0], &vars)?;
        match labelled.convexity(&effort(machine)) {
            Err(fault) => return Fault::outcome(Err(fault)),
            Ok(Convexity::Convex) => {}
            Ok(Convexity::None) => class = machine.heap.atom("none"),
            Ok(Convexity::Directional(order)) => {
                let order = machine.with_solver(|bridge: &mut Bridge, machine| {
                    let handle = |var| bridge.handle(&machine.heap, var);
                    labelled.ordered(&vars, &order).into_iter().filter_map(handle).collect::<Vec<_>>()
                });
                let order = machine.heap.list(order);
                class = machine.heap.term("directional", &[order]);
            }
        }
    }
    Ok(machine.unify(args[1], class))
}

fn convex_part(machine: &mut Machine, args: &[Cell]) -> Result<Start, Error> {
    let Some(vars) = unknowns(machine, args[0])? else { return Ok(Start::Decided(false)) };
    if vars.is_empty() {
        return Ok(Start::Decided(true));
    }
    let labelled = Labelled::expected(machine, args[0], &vars)?;
    let mut parts = Parts::new(&labelled.labels.0, labelled.distinct_places(), labelled.domains.clone());
    Ok(Start::each(move |machine, _| {
        let Some(domains) = with_progress(&effort(machine), |effort| parts.next(effort))? else {
            return Ok(Next::Done);
        };
        let holds = tell(machine, |bridge, _| {
            let mut pairs = labelled.variables.iter().zip(&domains);
            Ok(pairs.try_for_each(|(&var, domain)| bridge.store.restrict(var, &domain.into()))?)
        })?;
        Ok(Next::candidate(holds, parts.is_finished()))
    }))
}
