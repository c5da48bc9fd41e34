//! The steps of the Prolog library that need Rust to be fast.

use crate::prolog::engine::{Builtin, Error, Machine, Outcome};
use crate::prolog::term::{Cell, Functor, Heap, ListEnd, Sharing, Tag, atoms};

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::det("$skip_clashes", "@Item, @List, -Rest", "Rest is List from the first item that might unify with Item.", skip_clashes),
    Builtin::det("$skip_list", "-Count, @List, -End", "List has Count cells before End.", skip_list),
    Builtin::det("$drop", "+Count, ?List, -Rest", "Rest follows the first Count cells of List.", drop_cells),
    Builtin::det("$copy_sharing", "@Free, @Term, -Copy", "Copies Term, except for attributed variables and those of Free.", copy_sharing),
];

/// Whether two dereferenced terms plainly differ. Numbers of different kinds may still unify by value.
fn clash(heap: &Heap, left: Cell, right: Cell) -> bool {
    match (left.tag(), right.tag()) {
        (Tag::Int, Tag::Int) => left != right,
        _ if left.is_var() || right.is_var() => false,
        _ => heap.functor(left) != heap.functor(right),
    }
}

fn skip_clashes(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let heap = &machine.heap;
    let (wanted, key) = (args[0], heap.args(args[0]).first().map(|&key| heap.deref(key)));
    let (mut items, mut rest) = (heap.items(args[1]), args[1]);
    for item in items.by_ref() {
        if !clash(heap, wanted, item)
            && !key.is_some_and(|key| item.is_compound() && clash(heap, key, heap.arg(item, 0)))
        {
            return Ok(machine.unify(args[2], rest));
        }
        rest = heap.arg(rest, 1);
    }
    match items.end() {
        ListEnd::Other(_) => Err(Error::type_error("list", args[1])),
        _ => Ok(machine.unify(args[2], rest)),
    }
}

fn skip_list(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let (count, end) = match machine.heap.skip_list(args[1]) {
        (count, ListEnd::Nil) => (count, Cell::NIL),
        (count, ListEnd::Var(end) | ListEnd::Other(end)) => (count, end),
    };
    Ok(machine.unify(args[0], Cell::count(count)) && machine.unify(args[2], end))
}

fn drop_cells(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let mut rest = args[1];
    for step in 0..machine.expect_count(args[0])? {
        if rest.is_var() {
            machine.reserve(3)?;
            let pair = machine.heap.skeleton(Functor::LIST);
            if !machine.unify(rest, pair) {
                return Ok(false);
            }
        }
        let Some([_, tail]) = machine.heap.unpack(rest, atoms::DOT) else { return Ok(false) };
        rest = tail;
        if step % 4096 == 4095 {
            machine.interrupt.check()?;
        }
    }
    Ok(machine.unify(args[2], rest))
}

fn copy_sharing(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let free = machine.heap.variables(args[0]);
    let (mut image, mut shared) = (Vec::with_capacity(32), Vec::new());
    machine.heap.copy_out(args[1], &mut image, Sharing::Keep, |var, at| {
        if var.tag() == Tag::AttributedVar || free.contains(&var) {
            shared.push((var, at));
        }
    });
    machine.reserve(image.len())?;
    let start = machine.heap.copy_in(&image);
    for (var, at) in shared {
        machine.heap.cells[start + at] = var;
    }
    Ok(machine.unify(args[2], machine.heap.cells[start]))
}
