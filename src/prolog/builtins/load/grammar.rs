//! Definite clause grammars.

use crate::prolog::engine::{Builtin, Error, Machine, Start};
use crate::prolog::term::{Cell, Heap, View, atoms};

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::nondet("phrase", "+Body, ?List", "The grammar body matches all of List.", |m, a| phrase(m, a[0], a[1], Cell::NIL)),
    Builtin::nondet("phrase", "+Body, ?List, ?Rest", "The grammar body matches List up to Rest.", |m, a| phrase(m, a[0], a[1], a[2])),
    Builtin::det("dcg_translate_rule", "+Rule, -Clause", "Clause is what the `-->` Rule stands for.", |m, a| {
        let Some([head, body]) = m.heap.unpack(a[0], atoms::DCG_ARROW) else { return Ok(false) };
        translate_rule(m, head, body).map(|clause| m.unify(a[1], clause))
    }),
];

fn phrase(machine: &mut Machine, body: Cell, list: Cell, rest: Cell) -> Result<Start, Error> {
    machine.expect_callable(machine.heap.unpack(body, atoms::COLON).map_or(body, |[_, plain]| plain))?;
    // Only the first cell is checked, so that parsing a long list piece by piece stays linear.
    for text in [list, rest] {
        if !text.is_var() && text != Cell::NIL && machine.heap.unpack::<2>(text, atoms::DOT).is_none() {
            return Err(Error::type_error("list", text));
        }
    }
    translate_body(machine, body, list, rest).map(Start::Goal)
}

/// The clause for `Head --> Body`.
pub fn translate_rule(machine: &mut Machine, head: Cell, body: Cell) -> Result<Cell, Error> {
    let [start, middle, end] = [(); 3].map(|()| machine.heap.var());
    let (head, body) = match machine.heap.unpack(head, atoms::COMMA) {
        Some([head, pushed_back]) => {
            let parts = [translate_body(machine, body, start, middle)?, terminals(machine, pushed_back, end, middle)?];
            (head, machine.heap.compound(atoms::COMMA, &parts))
        }
        None => (head, translate_body(machine, body, start, end)?),
    };
    let head = match machine.heap.unpack(head, atoms::COLON) {
        Some([module, plain]) => {
            extended(machine, plain, start, end).map(|plain| machine.heap.compound(atoms::COLON, &[module, plain]))?
        }
        None => extended(machine, head, start, end)?,
    };
    Ok(machine.heap.compound(atoms::NECK, &[head, body]))
}

fn extended(machine: &mut Machine, nonterminal: Cell, start: Cell, end: Cell) -> Result<Cell, Error> {
    let name = machine.expect_callable(nonterminal)?.name();
    let args = [machine.heap.args(nonterminal), &[start, end]].concat();
    Ok(machine.heap.compound(name, &args))
}

fn terminals(machine: &mut Machine, list: Cell, start: Cell, end: Cell) -> Result<Cell, Error> {
    let items = machine.heap.list_to_vec(list).map_err(|_| Error::type_error("list", list))?;
    let open = machine.heap.list_with_tail(items, end);
    Ok(machine.heap.compound(atoms::EQUALS, &[start, open]))
}

/// A goal that takes nothing from the list.
fn in_place(heap: &mut Heap, goal: Cell, start: Cell, end: Cell) -> Cell {
    let same = heap.compound(atoms::EQUALS, &[start, end]);
    heap.compound(atoms::COMMA, &[goal, same])
}

/// Translates from the outside in. Each part leaves a new variable, which is overwritten with the part's goal.
fn translate_body(machine: &mut Machine, body: Cell, start: Cell, end: Cell) -> Result<Cell, Error> {
    const SUSPICIOUS_SIZE: usize = 10_000;
    let whole = machine.heap.var();
    let (mut pending, mut size) = (vec![(body, start, end, whole)], 0);
    while let Some((part, start, end, hole)) = pending.pop() {
        size += 1;
        if size == SUSPICIOUS_SIZE && !machine.heap.is_acyclic(body) {
            return Err(Error::type_error("acyclic_term", body));
        }
        machine.reserve(16)?;
        let heap = &mut machine.heap;
        let mut later = |heap: &mut Heap, part, start, end| {
            let hole = heap.var();
            pending.push((part, start, end, hole));
            hole
        };
        let goal = match heap.view(part) {
            View::Var(var) => heap.term("phrase", &[var, start, end]),
            View::Compound(name @ (atoms::COMMA | atoms::ARROW | atoms::SOFT_ARROW), &[first, second]) => {
                let middle = heap.var();
                let parts = [later(heap, first, start, middle), later(heap, second, middle, end)];
                heap.compound(name, &parts)
            }
            View::Compound(atoms::SEMICOLON | atoms::BAR, &[first, second]) => {
                let parts = [later(heap, first, start, end), later(heap, second, start, end)];
                heap.compound(atoms::SEMICOLON, &parts)
            }
            View::Compound(atoms::NOT_PROVABLE, &[inner]) => {
                let anywhere = heap.var();
                let inner = later(heap, inner, start, anywhere);
                let negation = heap.compound(atoms::NOT_PROVABLE, &[inner]);
                in_place(heap, negation, start, end)
            }
            View::Compound(atoms::COLON, &[module, inner]) => {
                let inner = later(heap, inner, start, end);
                heap.compound(atoms::COLON, &[module, inner])
            }
            View::Compound(atoms::CURLY, &[goal]) => in_place(heap, goal, start, end),
            View::Atom(atoms::CUT) => in_place(heap, part, start, end),
            View::Atom(atoms::CURLY) => heap.compound(atoms::EQUALS, &[start, end]),
            View::Atom(atoms::NIL) | View::Compound(atoms::DOT, &[_, _]) => terminals(machine, part, start, end)?,
            _ => extended(machine, part, start, end)?,
        };
        machine.heap.cells[hole.address()] = goal;
    }
    Ok(machine.heap.deref(whole))
}
