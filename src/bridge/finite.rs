//! What `library(clpfd)` asks of the store. The library has checked that these lists hold variables and integers.

use std::rc::Rc;

use smallvec::SmallVec;

use super::post::post;
use super::state::{Bridge, Told, tell};
use super::tables::columns_of;
use crate::prolog::engine::{Builtin, Error, Machine, Outcome};
use crate::prolog::term::{Cell, Heap, View, atoms};
use crate::store::{Cardinality, Cumulative, Effort, Element, Kind, Propagator, SMALL, Sort, Table, Tour, VarId};

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::det("$fd_compare", "+Relation, ?Left, ?Right, -Done", "Posts a comparison of integers, if its sides need no rewriting.", compare).logic_only(),
    Builtin::det("$fd_different", "?Vars, +IsFull", "Posts all_different/1, or all_distinct/1 if IsFull.", different).logic_only(),
    Builtin::det("$fd_tuples", "?Tuples, +Width, +Rows", "Each of Tuples is one of Rows.", tuples).logic_only(),
    Builtin::det("$fd_element", "?Vars", "Vars are a place, a value and the items.", |m, args| constrain(m, args[0], Element)).logic_only(),
    Builtin::det("$fd_tour", "?Vars", "The different successors Vars make one cycle.", |m, args| constrain(m, args[0], Tour)).logic_only(),
    Builtin::det("$fd_cardinality", "+Values, ?Vars", "Vars are the counts of Values, and then the items.", cardinality).logic_only(),
    Builtin::det("$fd_cumulative", "+Limit, ?Vars", "Vars are the start, duration and use of each task.", cumulative).logic_only(),
    Builtin::det("$fd_degree", "?Var, -Degree", "Degree is the number of constraints on Var.", degree),
];

/// A longer expression is left to the library, which checks it for cycles.
const MAX_PLAIN_SIZE: usize = 1 << 16;

type Unknowns = SmallVec<[Cell; 8]>;

/// The variables of an expression that means the same over the reals, given that they are whole.
fn plain_unknowns(heap: &Heap, expression: Cell) -> Option<Unknowns> {
    let (mut pending, mut unknowns): (Unknowns, _) = (smallvec::smallvec![expression], Unknowns::new());
    for _ in 0..MAX_PLAIN_SIZE {
        let Some(term) = pending.pop() else { return Some(unknowns) };
        match heap.view(term) {
            View::Var(var) => unknowns.push(var),
            View::Int(_) => {}
            View::Compound(atoms::PLUS | atoms::MINUS | atoms::STAR | atoms::DOUBLE_SLASH, &[x, y]) => {
                pending.extend([y, x])
            }
            View::Compound(atoms::CARET, &[x, power]) if heap.deref(power).as_int().is_some_and(|power| power >= 0) => {
                pending.push(x)
            }
            View::Compound(name, &[x, y]) if matches!(heap.name(name), "mod" | "rem" | "div" | "min" | "max") => {
                pending.extend([y, x])
            }
            View::Compound(name, &[x]) if matches!(heap.name(name), "-" | "abs") => pending.push(x),
            _ if heap.is_integer(heap.deref(term)) => {}
            _ => return None,
        }
    }
    None
}

fn compare(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let (relation, mut sides) = (machine.expect_atom(args[0])?, [args[1], args[2]]);
    let [Some(left), Some(right)] = sides.map(|side| plain_unknowns(&machine.heap, side)) else { return Ok(true) };
    machine.unify(args[3], atoms::TRUE.into());
    for (side, unknowns) in sides.iter_mut().zip([&left, &right]) {
        // What has no value, such as a division by zero, is left to fail as a constraint.
        if let Some(Ok(value)) = (unknowns.is_empty() && side.is_compound()).then(|| machine.evaluate(*side)) {
            *side = machine.heap.number(&value);
        }
    }
    let only_unifies = relation == atoms::ARITH_EQUAL && !sides.iter().any(|side| side.is_compound());
    if only_unifies && !sides.iter().all(|side| side.is_var()) {
        return Ok(machine.unify(sides[0], sides[1]));
    }
    if !(left.is_empty() && right.is_empty()
        || tell(machine, |bridge, machine| bridge.integers(machine, left.into_iter().chain(right)).map(drop))?)
    {
        return Ok(false);
    }
    if only_unifies {
        return Ok(machine.unify(sides[0], sides[1]));
    }
    let comparison = machine.heap.compound(relation, &sides);
    post(machine, comparison)
}

impl Bridge {
    /// The store's variables for some variables and integers. The variables become integers.
    fn integers(&mut self, machine: &mut Machine, items: impl IntoIterator<Item = Cell>) -> Told<Vec<VarId>> {
        items.into_iter().map(|item| self.subject(machine, item, Sort::Integer)).collect()
    }
}

fn constrain(machine: &mut Machine, list: Cell, propagator: impl Propagator) -> Outcome {
    let items = machine.expect_list(list)?;
    tell(machine, |bridge, machine| {
        let vars = bridge.integers(machine, items)?;
        bridge.store.attach(Kind::Custom(Rc::new(propagator)), &vars);
        Ok(())
    })
}

fn different(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let (items, is_full) = (machine.expect_list(args[0])?, machine.expect_bool(args[1])?);
    tell(machine, |bridge, machine| {
        let vars = bridge.integers(machine, items)?;
        bridge.store.all_different(&vars, if is_full { Effort::Full } else { Effort::Pairwise });
        Ok(())
    })
}

fn tuples(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let (tuples, width) = (machine.expect_list(args[0])?, machine.expect_count(args[1])?);
    let cells = columns_of(machine, args[2], width)?;
    tell(machine, |bridge, machine| {
        let rows = bridge.read_table(machine, &cells, &vec![false; width])?.rows;
        for tuple in tuples {
            let items = machine.expect_list(tuple)?;
            if items.len() != width {
                return Err(Error::domain("tuple", tuple).because("its length is not that of the rows").into());
            }
            let vars = bridge.integers(machine, items)?;
            bridge.store.attach(Kind::Custom(Rc::new(Table::new(rows.clone()))), &vars);
        }
        Ok(())
    })
}

fn small_integer(machine: &Machine, term: Cell) -> Result<i64, Error> {
    let too_large = || Error::representation("small_integer").because("this constraint takes integers below 2^50");
    Some(machine.expect_int(term)?).filter(|&value| (value as f64).abs() < SMALL).ok_or_else(too_large)
}

fn cardinality(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let values = machine
        .expect_list(args[0])?
        .into_iter()
        .map(|value| small_integer(machine, value))
        .collect::<Result<_, _>>()?;
    constrain(machine, args[1], Cardinality { values })
}

fn cumulative(machine: &mut Machine, args: &[Cell]) -> Outcome {
    constrain(machine, args[1], Cumulative { limit: small_integer(machine, args[0])? })
}

fn degree(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let known = Bridge::known(machine, args[0]).zip(machine.solver::<Bridge>());
    let degree = known.map_or(0, |(var, bridge)| bridge.store.constraints_on(var).count());
    Ok(machine.unify(args[1], Cell::int(degree as i64)))
}
