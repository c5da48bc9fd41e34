//! The built-ins of the hierarchy: precision, splitting, and the marked tree.

use super::numbers::{bound_term, double, value_of};
use super::reflect::settle;
use super::search::{fault_of, room_for_search, search_step};
use super::state::{Bridge, tell};
use crate::domain::{Domain, Grid, MarkedTree, Node, Precision};
use crate::prolog::engine::{Builtin, Error, Machine, Next, Outcome, Start};
use crate::prolog::term::{Cell, Heap, Number};
use crate::solver::split::{Split, sides};
use crate::store::{Sort, VarId};

pub const BUILTINS: &[Builtin] = &[
    Builtin::det("precision", "?Vars, +Depth", "Limits the trees of Vars to Depth levels, from 0 to 64.", precision)
        .logic_only(),
    Builtin::det("setPrecision", "?X, +Depth", "Sets the precision of X to the value of an expression.", precision)
        .control_only(),
    Builtin::det("set_precision", "?X, +Depth", "The same as setPrecision/2.", precision).control_only(),
    Builtin::nondet("split", "?Vars", "Halves Vars in turn, lower half first, until each lies in one cell.", split),
    Builtin::nondet("case", "?X", "Chooses a half of the highest node that the domain of X straddles.", case)
        .control_only(),
    Builtin::det(
        "domain_tree",
        "?X, -Tree",
        "Tree is the marked tree of X, made of yes/2, no/2 and part/4.",
        domain_tree,
    ),
    Builtin::det("show_domain", "?X", "Draws the marked tree of X, a level to a line.", show_domain),
];

fn precision(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let depth = machine.evaluate(args[1])?;
    let depth = machine.heap.number(&depth);
    if !machine.heap.is_integer(depth) {
        return Err(Error::type_error("integer", depth));
    }
    let out_of_range = || Error::domain("precision", depth).because("a precision is a whole number from 0 to 64");
    let precision = depth.as_int().and_then(Precision::new).ok_or_else(out_of_range)?;
    tell(machine, |bridge, machine| {
        for var in bridge.variables(machine, args[0], Sort::Real)? {
            bridge.store.set_precision(var, precision)?;
        }
        Ok(())
    })
}

/// Settles the store, and gives the variables that a search is to work on. None if that fails.
pub(super) fn searched_variables(machine: &mut Machine, list: Cell) -> Result<Option<Vec<VarId>>, Error> {
    let mut vars = Vec::new();
    let holds = tell(machine, |bridge, machine| {
        vars = bridge.variables(machine, list, Sort::Real)?;
        for &var in &vars {
            match bridge.store.sort(var) {
                Sort::Open => bridge.store.require_sort(var, Sort::Real)?,
                Sort::Symbol if !bridge.store.hull(var).is_bounded() => {
                    return Err(Error::instantiation().because("a variable's symbols have not been listed").into());
                }
                _ => {}
            }
        }
        bridge.settle(machine)
    })?;
    Ok(holds.then_some(vars))
}

fn split(machine: &mut Machine, args: &[Cell]) -> Result<Start, Error> {
    let Some(vars) = searched_variables(machine, args[0])? else { return Ok(Start::Decided(false)) };
    let mut search = Split::new(vars);
    search.limit_memory(room_for_search(machine));
    Ok(Start::each(move |machine, _| {
        search_step(machine, |bridge| {
            search.next(&mut bridge.store).map_err(|halt| fault_of(halt, &bridge.store))?;
            Ok(if search.has_choices() { Next::More } else { Next::Last })
        })
    }))
}

fn case(machine: &mut Machine, args: &[Cell]) -> Result<Start, Error> {
    if args[0].is_compound() {
        return Err(Error::type_error("number", args[0]));
    }
    let Some(vars) = searched_variables(machine, args[0])? else { return Ok(Start::Decided(false)) };
    let Some(&var) = vars.first() else { return Ok(Start::Decided(true)) };
    let cut = machine.with_solver(|Bridge { store, .. }: &mut Bridge, _| {
        let hull = Some(store.hull(var)).filter(|_| !store.is_fixed(var))?;
        store.grid(var).straddled_cut(hull)
    });
    let Some(cut) = cut else { return Ok(Start::Decided(true)) };
    let mut halves = sides(cut).into_iter();
    Ok(Start::each(move |machine, _| {
        let Some(half) = halves.next() else { return Ok(Next::Done) };
        let holds = tell(machine, |bridge, _| Ok(bridge.store.narrow(var, half)?))?;
        Ok(Next::candidate(holds, halves.len() == 0))
    }))
}

/// The tree of a number or a numeric variable, and the domain that marks it. None if settling the store fails.
pub(super) fn tree_of(machine: &mut Machine, term: Cell) -> Result<Option<(Grid, Domain)>, Error> {
    if !settle(machine)? {
        return Ok(None);
    }
    let term = machine.heap.deref(term);
    if let Some(value) = value_of(&machine.heap, term) {
        let grid = Grid { root: Node::spanning(value.enclosure()), precision: Precision::MAX };
        return Ok(Some((grid, value.enclosure().into())));
    }
    machine.touch_solver();
    machine.with_solver(|bridge: &mut Bridge, machine| {
        if !term.is_var() || bridge.sort_of(machine, term) == Sort::Symbol {
            return Err(Error::type_error("number", term).because("only numbers have a tree of halves"));
        }
        let var = bridge.variable(machine, term, Sort::Real);
        Ok(Some((bridge.store.grid(var), bridge.store.domain(var))))
    })
}

fn domain_tree(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let Some((grid, domain)) = tree_of(machine, args[0])? else { return Ok(false) };
    let tree = tree_term(&mut machine.heap, &grid.marks(&domain));
    Ok(machine.unify(args[1], tree))
}

/// The tree is at most 64 levels deep.
fn tree_term(heap: &mut Heap, tree: &MarkedTree) -> Cell {
    let (name, node, halves) = match tree {
        MarkedTree::Yes(node) => ("yes", node, &[][..]),
        MarkedTree::No(node) => ("no", node, &[][..]),
        MarkedTree::Part(node, halves) => ("part", node, &halves[..]),
    };
    let mut args = [node.lo, node.hi].map(|end| bound_term(heap, &double(end))).to_vec();
    args.extend(halves.iter().map(|half| tree_term(heap, half)));
    heap.term(name, &args)
}

pub(super) fn show_domain(machine: &mut Machine, args: &[Cell]) -> Outcome {
    /// One column for each cell of the last level.
    const LEVELS: u8 = 6;
    let Some((grid, domain)) = tree_of(machine, args[0])? else { return Ok(false) };
    let tree = grid.marks(&domain);
    let (mut text, mut level) = (String::new(), vec![Some(&tree)]);
    for depth in 0..=LEVELS {
        if level.iter().all(Option::is_none) {
            break;
        }
        let glyph = |node: &Option<&MarkedTree>| match node {
            Some(MarkedTree::Yes(_)) => "█",
            Some(MarkedTree::Part(..)) => "▒",
            Some(MarkedTree::No(_)) => "·",
            None => " ",
        };
        let row: String = level.iter().map(|node| glyph(node).repeat(1 << (LEVELS - depth))).collect();
        text += &format!("{depth} {}\n", row.trim_end());
        let below = level.into_iter().flat_map(|node| match node {
            Some(MarkedTree::Part(_, halves)) => halves.each_ref().map(Some),
            _ => [None, None],
        });
        level = below.collect();
    }
    let [lo, hi] = [grid.root.lo, grid.root.hi].map(|end| match double(end) {
        Number::Float(end) if end.is_infinite() => end.to_string(),
        end => end.to_string(),
    });
    text += &format!("  {lo:<32}{hi:>32}\n  █ inside  ▒ partly  · outside\n");
    machine.put(None, &text)?;
    Ok(true)
}
