//! Names, arguments and lengths.

use std::hash::{DefaultHasher, Hash, Hasher};

use crate::prolog::engine::{Builtin, Error, Machine, Next, Outcome, Start};
use crate::prolog::term::{Cell, Functor, ListEnd, View};

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::det("functor", "?Term, ?Name, ?Arity", "Term has this name and this many arguments.", functor),
    Builtin::nondet("arg", "?Index, +Term, ?Argument", "Argument is at Index in Term, counting from 1.", arg),
    Builtin::det("=..", "?Term, ?List", "List is Term's name followed by its arguments.", univ),
    Builtin::det("compound_name_arity", "?Term, ?Name, ?Arity", "As functor/3, for compound terms only.", |m, a| Ok(check_compound(a[0]).and(functor(m, a))? && m.heap.deref(a[0]).is_compound())),
    Builtin::det("compound_name_arguments", "?Term, ?Name, ?Arguments", "The compound Term has this name and these arguments.", name_arguments),
    Builtin::det("is_list", "@Term", "Term is a list that ends in `[]`.", |m, a| Ok(m.heap.skip_list(a[0]).1 == ListEnd::Nil)),
    Builtin::nondet("length", "?List, ?Length", "List has Length items.", length),
    Builtin::det("acyclic_term", "@Term", "Term is a finite tree.", |m, a| Ok(m.heap.is_acyclic(a[0]))),
    Builtin::det("cyclic_term", "@Term", "Term holds itself or a term that does.", |m, a| Ok(!m.heap.is_acyclic(a[0]))),
    Builtin::det("term_hash", "@Term, -Hash", "Hash is an integer that identical terms share. It stays unbound unless Term is ground.", term_hash),
];

fn functor(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let &[term, name, arity] = args else { return Ok(false) };
    if !term.is_var() {
        let parts = machine.heap.functor(term).map(|functor| (functor.name().into(), functor.arity()));
        let (found, count) = parts.unwrap_or((term, 0));
        return Ok(machine.unify(name, found) && machine.unify(arity, Cell::count(count)));
    }
    if name.is_var() || arity.is_var() {
        return Err(Error::instantiation());
    }
    if name.is_compound() {
        return Err(Error::type_error("atomic", name));
    }
    let built = match machine.expect_count(arity)? {
        0 => name,
        count if count > Functor::MAX_ARITY => return Err(Error::representation("max_arity")),
        count => {
            let name = machine.expect_atom(name)?;
            machine.reserve(count + 1)?;
            machine.heap.skeleton(Functor::new(name, count))
        }
    };
    Ok(machine.unify(term, built))
}

fn arg(machine: &mut Machine, args: &[Cell]) -> Result<Start, Error> {
    let is_enumerated = args[0].is_var() && !machine.flags.iso;
    if !is_enumerated && !machine.heap.is_integer(args[0]) {
        return Err(Error::expected("integer", args[0]));
    }
    if !args[1].is_compound() {
        return Err(Error::expected("compound", args[1]));
    }
    if !is_enumerated {
        let index = machine.expect_count(args[0])?.checked_sub(1);
        let found = index.and_then(|index| machine.heap.args_at(args[1]).get(index).copied());
        return Ok(Start::Decided(found.is_some_and(|found| machine.unify(args[2], found))));
    }
    let mut index = 0;
    Ok(Start::each(move |machine, args| {
        let all = machine.heap.args(args[1]);
        let (found, count) = (all[index], all.len());
        index += 1;
        Ok(Next::candidate(machine.unify(args[0], Cell::count(index)) && machine.unify(args[2], found), index == count))
    }))
}

fn univ(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let &[term, list] = args else { return Ok(false) };
    if !term.is_var() {
        machine.expect_partial_list(list)?;
        let name = machine.heap.functor(term).map_or(term, |functor| functor.name().into());
        let arguments = argument_list(machine, term)?;
        let parts = machine.heap.cons(name, arguments);
        return Ok(machine.unify(list, parts));
    }
    let built = match machine.expect_list(list)?[..] {
        [] => return Err(Error::domain("non_empty_list", list)),
        [name] if name.is_atomic() => name,
        [name] => return Err(Error::expected("atomic", name)),
        [name, ref arguments @ ..] => build(machine, name, arguments)?,
    };
    Ok(machine.unify(term, built))
}

fn argument_list(machine: &mut Machine, term: Cell) -> Result<Cell, Error> {
    let arguments = smallvec::SmallVec::<[Cell; 8]>::from_slice(machine.heap.args(term));
    machine.reserve(3 * arguments.len())?;
    Ok(machine.heap.list(arguments))
}

fn build(machine: &mut Machine, name: Cell, arguments: &[Cell]) -> Result<Cell, Error> {
    let name = machine.expect_atom(name)?;
    if arguments.len() > Functor::MAX_ARITY {
        return Err(Error::representation("max_arity"));
    }
    Ok(machine.heap.compound(name, arguments))
}

fn check_compound(term: Cell) -> Result<(), Error> {
    if term.is_atomic() { Err(Error::type_error("compound", term)) } else { Ok(()) }
}

fn name_arguments(machine: &mut Machine, args: &[Cell]) -> Outcome {
    check_compound(args[0])?;
    let Some(functor) = machine.heap.functor(args[0]) else {
        let built = build(machine, args[1], &machine.expect_list(args[2])?)?;
        return Ok(machine.unify(args[0], built));
    };
    let arguments = argument_list(machine, args[0])?;
    Ok(machine.unify(args[1], functor.name().into()) && machine.unify(args[2], arguments))
}

fn length(machine: &mut Machine, args: &[Cell]) -> Result<Start, Error> {
    let wanted = machine.optional_count(args[1])?;
    let (known, end) = machine.heap.skip_list(args[0]);
    Ok(Start::Decided(match (end, wanted) {
        (ListEnd::Nil, _) => machine.unify(args[1], Cell::count(known)),
        (ListEnd::Other(_), _) => return Err(Error::type_error("list", args[0])),
        (ListEnd::Var(tail), Some(wanted)) => wanted >= known && fill(machine, tail, wanted - known)?,
        (ListEnd::Var(tail), None) if tail == args[1] => return Err(Error::resource("finite_memory")),
        (ListEnd::Var(_), None) => {
            let mut added = 0;
            return Ok(Start::each(move |machine, args| {
                let (_, ListEnd::Var(tail)) = machine.heap.skip_list(args[0]) else { return Ok(Next::Done) };
                let matched = fill(machine, tail, added)? && machine.unify(args[1], Cell::count(known + added));
                added += 1;
                Ok(Next::candidate(matched, false))
            }));
        }
    }))
}

/// Binds the open end of a list to a list of new variables.
fn fill(machine: &mut Machine, tail: Cell, count: usize) -> Outcome {
    machine.reserve(count.saturating_mul(3))?;
    let heap = &mut machine.heap;
    let list = (0..count).fold(None, |ends: Option<(Cell, Cell)>, _| {
        let pair = heap.skeleton(Functor::LIST);
        let Some((first, last)) = ends else { return Some((pair, pair)) };
        heap.cells[last.address() + 2] = pair;
        Some((first, pair))
    });
    let list = list.map_or(Cell::NIL, |(first, last)| {
        heap.cells[last.address() + 2] = Cell::NIL;
        first
    });
    Ok(machine.unify(tail, list))
}

fn term_hash(machine: &mut Machine, args: &[Cell]) -> Outcome {
    /// A cyclic term has no end, so only this many subterms count.
    const HASHED: usize = 1 << 16;
    let heap = &machine.heap;
    if !heap.is_ground(args[0]) {
        return Ok(true);
    }
    let (mut hasher, mut pending, mut budget) = (DefaultHasher::new(), vec![args[0]], HASHED);
    while let Some(term) = pending.pop() {
        match heap.view(term) {
            View::Atom(atom) => heap.name(atom).hash(&mut hasher),
            View::Int(value) => value.hash(&mut hasher),
            View::Compound(name, arguments) => {
                (heap.name(name), arguments.len()).hash(&mut hasher);
                let taken = arguments.len().min(budget);
                budget -= taken;
                pending.extend(arguments[..taken].iter().rev());
            }
            _ => heap.as_number(term).map(|number| number.to_string()).hash(&mut hasher),
        }
    }
    Ok(machine.unify(args[1], Cell::int((hasher.finish() >> 33) as i64)))
}
