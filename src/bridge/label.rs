//! The built-ins that enumerate discrete values.

use super::numbers::value_term;
use super::search::{fault_of, room_for_search, search_step};
use super::state::{Bridge, Told, tell};
use crate::prolog::engine::{Builtin, Error, Machine, Next, Outcome, Start};
use crate::prolog::term::{Cell, View, atoms};
use crate::solver::label::{Branching, Labeling, Selection, Strategy};
use crate::store::{Sort, VarId};

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::nondet("label", "?Vars", "Enumerates the values of discrete variables, those with fewest first. It skips inactive ones.", label).logic_only(),
    Builtin::nondet("label", "?Vars, +Options", "The same, with options such as input_order and minimal(Activities).", label).logic_only(),
    Builtin::nondet("configuration", "?Activities", "Enumerates the problem spaces, in which each required part has support.", configuration).logic_only(),
    Builtin::nondet("$label_finite", "?Vars", "Labels those of Vars that have finite domains.", label_finite).logic_only(),
    Builtin::det("$label_least", "?Vars, +Options, ?Cost, -Least", "Least is the least Cost of any labelling. It binds nothing else.", label_least).logic_only(),
];

/// The strategy that a list of options asks for, and the activities that are to be minimal.
fn read_options(machine: &Machine, list: Cell) -> Result<(Strategy, Option<Cell>), Error> {
    let (heap, mut strategy, mut minimal) = (&machine.heap, Strategy::default(), None);
    for option in machine.expect_list(list)? {
        match heap.view(option) {
            View::Compound(name, &[activities]) if heap.name(name) == "minimal" => minimal = Some(activities),
            view => match if let View::Atom(name) = view { heap.name(name) } else { "" } {
                "first_fail" => strategy.selection = Selection::FirstFail,
                "input_order" => strategy.selection = Selection::InputOrder,
                "most_constrained" => strategy.selection = Selection::MostConstrained,
                "lowest" => strategy.selection = Selection::Lowest,
                "highest" => strategy.selection = Selection::Highest,
                "ascending" => strategy.is_descending = false,
                "descending" => strategy.is_descending = true,
                "step" => strategy.branching = Branching::Step,
                "enumerate" => strategy.branching = Branching::Enumerate,
                "bisect" => strategy.branching = Branching::Bisect,
                "chronological" => strategy.learns = false,
                _ if option.is_var() => return Err(Error::instantiation()),
                _ => {
                    let known = "the options are first_fail, input_order, most_constrained, lowest, highest, ascending, \
                                 descending, step, enumerate, bisect, chronological and minimal(Activities)";
                    return Err(Error::domain("label_option", option).because(known));
                }
            },
        }
    }
    Ok((strategy, minimal))
}

/// A search, and the variables that it was asked for.
struct Search {
    labeling: Labeling,
    vars: Vec<VarId>,
}

impl Search {
    fn new(vars: Vec<VarId>, strategy: Strategy) -> Self {
        Self { labeling: Labeling::new(vars.clone(), strategy), vars }
    }

    fn next(&mut self, bridge: &mut Bridge) -> Told {
        let store = &mut bridge.store;
        store.without_journal(|store| self.labeling.next(store)).map_err(|halt| fault_of(halt, store))?;
        Ok(self.vars.iter().try_for_each(|&var| store.make_permanent(var))?)
    }
}

/// Prepares a search on a settled store, and enumerates its answers.
fn enumerate(
    machine: &mut Machine,
    prepare: impl FnOnce(&mut Bridge, &mut Machine) -> Told<Search>,
) -> Result<Start, Error> {
    let mut prepared = None;
    let holds = tell(machine, |bridge, machine| prepare(bridge, machine).map(|search| prepared = Some(search)))?;
    let Some(mut search) = prepared.filter(|_| holds) else { return Ok(Start::Decided(false)) };
    search.labeling.limit_memory(room_for_search(machine));
    Ok(Start::each(move |machine, _| {
        search_step(machine, |bridge| {
            search.next(bridge)?;
            Ok(if search.labeling.has_choices() { Next::More } else { Next::Last })
        })
    }))
}

fn label(machine: &mut Machine, args: &[Cell]) -> Result<Start, Error> {
    let (strategy, minimal) = read_options(machine, args.get(1).copied().unwrap_or(Cell::NIL))?;
    if minimal.is_none()
        && let Some(first) = first_of_several_with_coroutines(machine, args[0], strategy)
    {
        let first = machine.heap.list([first]);
        let steps = [[&[first], &args[1..]].concat(), args.to_vec()].map(|args| machine.heap.term("label", &args));
        let (steps, system) = (machine.heap.compound(atoms::COMMA, &steps), machine.heap.atom("system"));
        return Ok(Start::Goal(machine.heap.compound(atoms::COLON, &[system, steps])));
    }
    enumerate(machine, |bridge, machine| {
        let activities = minimal.map(|list| bridge.activities(machine, list)).transpose()?;
        let mut search = Search::new(bridge.variables(machine, args[0], Sort::Open)?, strategy);
        bridge.settle(machine)?;
        if let Some((activities, _)) = activities {
            search.labeling.keep_minimal(&bridge.store, &activities);
        }
        Ok(search)
    })
}

/// Goals such as `dif/2` only wake at an answer. So that they prune, their variables are labelled one at a time.
fn first_of_several_with_coroutines(machine: &Machine, list: Cell, strategy: Strategy) -> Option<Cell> {
    let (bridge, items) = (machine.solver::<Bridge>()?, || machine.heap.items(list));
    items().find(|&item| machine.attributes(item) != Cell::NIL)?;
    let vars: Vec<VarId> = items().filter_map(|item| Bridge::known(machine, item)).collect();
    let first = strategy.select(&bridge.store, &vars, 2.0).ok().flatten().filter(|_| vars.len() > 1)?;
    bridge.handle(&machine.heap, first.0).filter(|handle| handle.is_var())
}

fn label_finite(machine: &mut Machine, args: &[Cell]) -> Result<Start, Error> {
    enumerate(machine, |bridge, machine| {
        let vars = bridge.variables(machine, args[0], Sort::Real)?;
        bridge.settle(machine)?;
        Ok(Search::new(vars, Strategy { leaves_infinite: true, ..Strategy::default() }))
    })
}

fn configuration(machine: &mut Machine, args: &[Cell]) -> Result<Start, Error> {
    enumerate(machine, |bridge, machine| {
        let (activities, has_ones) = bridge.activities(machine, args[0])?;
        bridge.store.demand_support(&activities, has_ones)?;
        bridge.settle(machine)?;
        Ok(Search::new(activities, Strategy { selection: Selection::InputOrder, ..Strategy::default() }))
    })
}

fn label_least(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let (strategy, mut least) = (read_options(machine, args[1])?.0, None);
    let room = room_for_search(machine);
    let holds = tell(machine, |bridge, machine| {
        let mut labeling = Labeling::new(bridge.variables(machine, args[0], Sort::Open)?, strategy);
        let cost = bridge.operand(machine, args[2])?;
        bridge.settle(machine)?;
        labeling.limit_memory(room);
        least = Some(labeling.least(&mut bridge.store, cost).map_err(|halt| fault_of(halt, &bridge.store))?);
        Ok(())
    })?;
    let least = least.filter(|_| holds).map(|least| value_term(&mut machine.heap, &least));
    Ok(least.is_some_and(|least| machine.unify(args[3], least)))
}
