//! The built-ins of pavings, and what all work on solution spaces shares.

use std::rc::Rc;

use super::described::is_switched_off;
use super::export::export;
use super::numbers::{bound_term, double, value_of};
use super::state::Bridge;
use super::tree::searched_variables;
use crate::domain::{Direction, Node};
use crate::model::Problem;
use crate::prolog::engine::{Builtin, Error, Machine, Next, Outcome, Start};
use crate::prolog::term::{Cell, atoms};
use crate::space::{self, Axis, Colour, Effort, MAX_AXES, MAX_DEPTH, Paving, Trouble};
use crate::store::{Sort, Store, VarId};
use crate::support::progress::Progress;

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::det("pave", "?Vars, +Depth, -Paving", "Paving covers the solutions, projected on Vars, with boxes down to Depth levels.", pave).logic_only(),
    Builtin::nondet("paving_box", "+Paving, ?Kind, -Box", "Box, a list of [Lo, Hi], is an `inner` or a `boundary` box of Paving.", paving_box),
    Builtin::det("paving_volume", "+Paving, -Inner, -Outer", "The volume of the solutions lies between Inner and Outer.", paving_volume),
];

/// A depth from 0 to some limit.
pub(super) fn depth_of(machine: &mut Machine, term: Cell, limit: u8) -> Result<u8, Error> {
    let depth = machine.evaluate(term)?;
    let depth = machine.heap.number(&depth);
    if !machine.heap.is_integer(depth) {
        return Err(Error::type_error("integer", depth));
    }
    let within = depth.as_int().and_then(|depth| u8::try_from(depth).ok()).filter(|&depth| depth <= limit);
    within.ok_or_else(|| Error::domain("depth", depth).because(format!("a depth is a whole number from 0 to {limit}")))
}

/// The threads and the memory that the machine has to spare.
pub(super) fn effort(machine: &Machine) -> Effort {
    let mut effort =
        Effort::new(machine.flags.threads, machine.flags.memory_limit.saturating_sub(machine.memory_used()));
    effort.interrupt = machine.interrupt.clone();
    effort
}

/// Does some work on trees, and shows its progress on a terminal.
pub(super) fn with_progress<T>(effort: &Effort, work: impl FnOnce(&Effort) -> Result<T, Trouble>) -> Result<T, Error> {
    let watched = effort.clone();
    let _progress = Progress::start(move || format!("{} cells", watched.cells()));
    work(effort).map_err(|trouble| match trouble {
        Trouble::Stopped(stop) => stop.into(),
        Trouble::TooDeep(fits) => {
            let depth = fits.map_or("a smaller depth".to_owned(), |depth| format!("a depth of about {depth}"));
            Error::resource("memory").because(format!("the tree is too large; use {depth}, or raise --memory-limit"))
        }
        Trouble::TooWide { variables, limit } => Error::resource("network_size").because(format!(
            "the ternary network links {variables} variables, and this level takes at most {limit}; use a lower level"
        )),
    })
}

/// The items of a list of variables and numbers, or a lone one, once the store has settled. None if that fails.
pub(super) fn bounded_items(machine: &mut Machine, list: Cell) -> Result<Option<Vec<Cell>>, Error> {
    if searched_variables(machine, list)?.is_none() {
        return Ok(None);
    }
    let list = machine.heap.deref(list);
    let items = if list.is_compound() || list == Cell::NIL { machine.expect_list(list)? } else { vec![list] };
    for (place, &item) in items.iter().enumerate() {
        let known = Bridge::known(machine, item).zip(machine.solver::<Bridge>());
        let name = || machine.name_of(item).unwrap_or_else(|| format!("variable {} of the list", place + 1));
        if machine.heap.deref(item) == atoms::INACTIVE.into() || is_switched_off(machine, item) {
            let cause = format!("{} does not exist, since its part is switched off; leave it out", name());
            return Err(Error::type_error("number", atoms::INACTIVE.into()).because(cause));
        }
        let hull = match known {
            Some((var, bridge)) if bridge.store.sort(var) == Sort::Symbol => {
                return Err(Error::type_error("number", item).because(format!("{} is symbolic", name())));
            }
            Some((var, bridge)) => bridge.store.hull(var),
            None => value_of(&machine.heap, item).ok_or_else(|| Error::type_error("number", item))?.enclosure(),
        };
        if !hull.is_bounded() {
            return Err(Error::instantiation().because(format!("{} is unbounded; give it a range with in/2", name())));
        }
    }
    Ok(Some(items))
}

/// The root of a bounded variable's tree. One that was fixed while it was unbounded gives way to its hull.
pub(super) fn bounded_root(store: &mut Store, var: VarId) -> Node {
    let root = store.root(var);
    if root.lo.is_finite() && root.hi.is_finite() { root } else { Node::spanning(store.hull(var)) }
}

/// The constraints on some bounded variables and numbers, and an axis for each.
pub(super) fn model_of(machine: &mut Machine, items: &[Cell]) -> Result<(Problem, Vec<Axis>), Error> {
    let vars: Vec<VarId> = items.iter().filter_map(|&item| Bridge::known(machine, item)).collect();
    let exported = export(machine, &vars)?;
    machine.touch_solver();
    machine.with_solver(|Bridge { store, .. }: &mut Bridge, machine| {
        let mut model = exported.problem;
        let axis = |&item: &Cell| match Bridge::known(machine, item) {
            Some(var) => Axis { value: exported.nodes[&var], root: bounded_root(store, var) },
            None => {
                let value = value_of(&machine.heap, item).unwrap_or_default();
                Axis { root: Node::spanning(value.enclosure()), value: model.graph.rational(value) }
            }
        };
        let axes = items.iter().map(axis).collect();
        Ok((model, axes))
    })
}

/// Refuses a list of variables that is empty or too long for a tree.
pub(super) fn check_axes(list: Cell, count: usize) -> Result<(), Error> {
    let words = || format!("expected from 1 to {MAX_AXES} variables");
    if (1..=MAX_AXES).contains(&count) { Ok(()) } else { Err(Error::domain("axes", list).because(words())) }
}

fn pave(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let depth = depth_of(machine, args[1], MAX_DEPTH)?;
    if !args[2].is_var() {
        return Err(Error::uninstantiation(args[2]));
    }
    let Some(items) = bounded_items(machine, args[0])? else { return Ok(false) };
    check_axes(args[0], items.len())?;
    let (model, axes) = model_of(machine, &items)?;
    let paving = with_progress(&effort(machine), |effort| space::pave(model, &axes, depth, effort))?;
    let bytes = paving.bytes();
    let handle = machine.heap.atoms.handle("paving", Rc::new(paving), bytes);
    Ok(machine.unify(args[2], handle.into()))
}

fn paving_of(machine: &Machine, term: Cell) -> Result<Rc<Paving>, Error> {
    let paving = term.as_atom().and_then(|atom| machine.heap.atoms.object(atom)?.downcast().ok());
    paving.ok_or_else(|| Error::expected("paving", term).because("a paving comes from pave/3"))
}

fn paving_box(machine: &mut Machine, args: &[Cell]) -> Result<Start, Error> {
    let paving = paving_of(machine, args[0])?;
    let wanted = match args[1].as_atom().map(|kind| machine.heap.name(kind)) {
        Some("inner") => Some(Colour::Inner),
        Some("boundary") => Some(Colour::Boundary),
        _ if args[1].is_var() => None,
        _ => return Err(Error::domain("box_kind", args[1]).because("a box is inner or boundary")),
    };
    let mut boxes = paving.boxes();
    Ok(Start::each(move |machine, args| {
        while let Some((colour, sides)) = boxes.next(&paving) {
            machine.interrupt.check()?;
            if wanted.is_some_and(|wanted| wanted != colour) {
                continue;
            }
            // A boundary box also encloses its cell when its ends are read as decimals.
            let end =
                |end: f64, side: Direction| double(if colour == Colour::Inner { end } else { side.printable(end) });
            let heap = &mut machine.heap;
            let range = |side: &Node| {
                let ends = [end(side.lo, Direction::Down), end(side.hi, Direction::Up)].map(|end| heap.number(&end));
                heap.list(ends)
            };
            let ranges: Vec<Cell> = sides.iter().map(range).collect();
            let (ranges, kind) =
                (heap.list(ranges), heap.atom(if colour == Colour::Inner { "inner" } else { "boundary" }));
            return Ok(Next::candidate(machine.unify(args[1], kind) && machine.unify(args[2], ranges), false));
        }
        Ok(Next::Done)
    }))
}

fn paving_volume(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let paving = paving_of(machine, args[0])?;
    let (inner, outer) = with_progress(&effort(machine), |effort| paving.volume(effort))?;
    let volumes = [Direction::Down.printable(inner), Direction::Up.printable(outer)].map(double);
    Ok(volumes.iter().zip(&args[1..]).all(|(volume, &result)| {
        let volume = bound_term(&mut machine.heap, volume);
        machine.unify(result, volume)
    }))
}
