//! The standard order of terms, and sorting by it.

use std::cmp::Ordering;

use crate::prolog::engine::{Builtin, Error, Machine, Outcome};
use crate::prolog::term::{Cell, atoms};

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::det("compare", "?Order, @Left, @Right", "Order is `<`, `=` or `>`. Variables come first, then numbers, atoms and compound terms.", compare),
    Builtin::det("@<", "@Left, @Right", "Left comes before Right in the order of compare/3.", |m, a| Ok(m.heap.compare(a[0], a[1]).is_lt())),
    Builtin::det("@>", "@Left, @Right", "Left comes after Right.", |m, a| Ok(m.heap.compare(a[0], a[1]).is_gt())),
    Builtin::det("@=<", "@Left, @Right", "Left comes before Right, or is identical.", |m, a| Ok(m.heap.compare(a[0], a[1]).is_le())),
    Builtin::det("@>=", "@Left, @Right", "Left comes after Right, or is identical.", |m, a| Ok(m.heap.compare(a[0], a[1]).is_ge())),
    Builtin::det("same_term", "@Left, @Right", "The terms are identical, and setarg/3 on one would change the other.", |m, a| Ok(a[0] == a[1] || m.heap.same_boxed_number(a[0], a[1]))),
    Builtin::det("sort", "+List, -Sorted", "Sorted holds the items of List in the standard order, each once.", |m, a| sort(m, a, Key::Whole, Sorting::SET)),
    Builtin::det("msort", "+List, -Sorted", "As sort/2, and keeps repeated items.", |m, a| sort(m, a, Key::Whole, Sorting::BAG)),
    Builtin::det("keysort", "+Pairs, -Sorted", "Sorts `Key-Value` pairs by key. Pairs with one key keep their order.", keysort),
    Builtin::det("sort", "+Key, +Order, +List, -Sorted", "Sorts on argument Key of each item, or on the item for 0. Order is `@<` or `@>`, or `@=<` or `@>=` to keep repeats.", sort_on_key),
];

fn compare(machine: &mut Machine, args: &[Cell]) -> Outcome {
    if !args[0].is_var() && !matches!(machine.expect_atom(args[0])?, atoms::LESS | atoms::EQUALS | atoms::GREATER) {
        return Err(Error::domain("order", args[0]));
    }
    let order = match machine.heap.compare(args[1], args[2]) {
        Ordering::Less => atoms::LESS,
        Ordering::Equal => atoms::EQUALS,
        Ordering::Greater => atoms::GREATER,
    };
    Ok(machine.unify(args[0], order.into()))
}

/// The part of each item that is compared.
#[derive(Clone, Copy)]
enum Key {
    Whole,
    /// Counted from 0.
    Argument(usize),
    OfPair,
}

impl Key {
    fn of(self, machine: &Machine, item: Cell) -> Result<Cell, Error> {
        match self {
            Key::Whole => Ok(item),
            Key::OfPair => {
                Ok(machine.heap.unpack::<2>(item, atoms::MINUS).ok_or_else(|| Error::expected("pair", item))?[0])
            }
            Key::Argument(_) if !item.is_compound() => Err(Error::expected("compound", item)),
            Key::Argument(index) if index < machine.heap.args(item).len() => Ok(machine.heap.arg(item, index)),
            Key::Argument(_) => Err(Error::existence("argument", item)),
        }
    }
}

#[derive(Clone, Copy)]
struct Sorting {
    falls: bool,
    keeps_repeats: bool,
}

impl Sorting {
    const SET: Self = Self { falls: false, keeps_repeats: false };
    const BAG: Self = Self { falls: false, keeps_repeats: true };
}

fn sort(machine: &mut Machine, args: &[Cell], key: Key, sorting: Sorting) -> Outcome {
    let items = machine.expect_list(args[0])?;
    machine.expect_partial_list(args[1])?;
    let mut rows = Vec::with_capacity(items.len());
    for item in items {
        rows.push((key.of(machine, item)?, item));
    }
    let heap = &machine.heap;
    let order =
        |left: Cell, right: Cell| if sorting.falls { heap.compare(right, left) } else { heap.compare(left, right) };
    merge_sort(&mut rows, &mut Vec::new(), &|left, right| order(left.0, right.0).is_gt());
    if !sorting.keeps_repeats {
        rows.dedup_by(|later, earlier| heap.compare(later.0, earlier.0).is_eq());
    }
    machine.reserve(3 * rows.len())?;
    let sorted = machine.heap.list(rows.into_iter().map(|(_, item)| item));
    Ok(machine.unify(args[1], sorted))
}

/// A stable sort. That of `std` may panic when the order is not total, which it is not on cyclic terms.
fn merge_sort<T: Copy>(items: &mut [T], buffer: &mut Vec<T>, is_after: &impl Fn(T, T) -> bool) {
    let middle = items.len() / 2;
    if middle == 0 {
        return;
    }
    merge_sort(&mut items[..middle], buffer, is_after);
    merge_sort(&mut items[middle..], buffer, is_after);
    if !is_after(items[middle - 1], items[middle]) {
        return;
    }
    buffer.clear();
    buffer.extend_from_slice(&items[..middle]);
    let (mut placed, mut right) = (0, middle);
    for &left in buffer.iter() {
        while right < items.len() && is_after(left, items[right]) {
            items[placed] = items[right];
            (placed, right) = (placed + 1, right + 1);
        }
        items[placed] = left;
        placed += 1;
    }
}

fn keysort(machine: &mut Machine, args: &[Cell]) -> Outcome {
    for item in machine.heap.items(args[1]).filter(|item| !item.is_var()) {
        Key::OfPair.of(machine, item)?;
    }
    sort(machine, args, Key::OfPair, Sorting::BAG)
}

fn sort_on_key(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let key = machine.expect_count(args[0])?.checked_sub(1).map_or(Key::Whole, Key::Argument);
    let sorting = match machine.expect_atom(args[1])? {
        atoms::TERM_LESS | atoms::LESS => Sorting::SET,
        atoms::TERM_LESS_EQUAL | atoms::LESS_EQUAL => Sorting::BAG,
        atoms::TERM_GREATER | atoms::GREATER => Sorting { falls: true, ..Sorting::SET },
        atoms::TERM_GREATER_EQUAL | atoms::GREATER_EQUAL => Sorting { falls: true, ..Sorting::BAG },
        _ => return Err(Error::domain("order", args[1])),
    };
    sort(machine, &args[2..], key, sorting)
}
