//! Changing and listing operators and character conversions.

use crate::prolog::builtins::host::Host;
use crate::prolog::engine::{Builtin, Error, Machine, Outcome, Start};
use crate::prolog::syntax::{Fixity, Operator, Specifier};
use crate::prolog::term::{Atom, Cell, atoms};

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::det("op", "+Priority, +Specifier, +Names", "Makes each name an operator of this module. Priority 0 removes one.", op),
    Builtin::nondet("current_op", "?Priority, ?Specifier, ?Name", "Name is an operator.", current_op),
    Builtin::det("char_conversion", "+From, +To", "While the flag `char_conversion` is on, From reads as To outside quotes.", char_conversion),
    Builtin::nondet("current_char_conversion", "?From, ?To", "From reads as To.", current_char_conversion),
];

fn specifier(machine: &Machine, term: Cell) -> Option<Specifier> {
    Specifier::parse(machine.heap.name(term.as_atom()?))
}

fn priority(term: Cell) -> Option<u16> {
    term.as_int().filter(|value| (0..=1200).contains(value)).map(|value| value as u16)
}

/// The definitions that the dereferenced arguments of `op/3` ask for, apart from a module.
pub fn definitions(machine: &mut Machine, args: [Cell; 3]) -> Result<Vec<(Atom, Operator)>, Error> {
    if args.iter().any(|arg| arg.is_var()) {
        return Err(Error::instantiation());
    }
    let names = if args[2].is_atom() && args[2] != Cell::NIL { vec![args[2]] } else { machine.expect_list(args[2])? };
    let names = names.into_iter().map(|name| machine.expect_atom(name)).collect::<Result<Vec<_>, _>>()?;
    if !machine.heap.is_integer(args[0]) {
        return Err(Error::type_error("integer", args[0]));
    }
    machine.expect_atom(args[1])?;
    let operator = Operator {
        priority: priority(args[0]).ok_or_else(|| Error::domain("operator_priority", args[0]))?,
        specifier: specifier(machine, args[1]).ok_or_else(|| Error::domain("operator_specifier", args[1]))?,
    };
    let suits_bar = operator.specifier.fixity() == Fixity::Infix && !(1..=1000).contains(&operator.priority);
    for &name in &names {
        match name {
            atoms::COMMA => return Err(Error::permission("modify", "operator", name.into())),
            atoms::BAR if suits_bar => {}
            atoms::BAR | atoms::NIL | atoms::CURLY => return Err(Error::permission("create", "operator", name.into())),
            _ => machine.heap.atoms.pin(name),
        }
    }
    Ok(names.into_iter().map(|name| (name, operator)).collect())
}

fn op(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let (names, context) = machine.strip_module(args[2], machine.context());
    let definitions = definitions(machine, [args[0], args[1], machine.heap.deref(names)])?;
    let table = machine.host().notation.of_mut(context.module());
    for &(name, operator) in &definitions {
        let rival = match operator.specifier.fixity() {
            Fixity::Infix => table.get(name, Fixity::Postfix),
            Fixity::Postfix => table.get(name, Fixity::Infix),
            Fixity::Prefix => None,
        };
        if rival.is_some() && operator.priority > 0 {
            return Err(
                Error::permission("create", "operator", name.into()).because("no name may be both infix and postfix")
            );
        }
    }
    definitions.into_iter().for_each(|(name, operator)| table.define(name, operator));
    Ok(true)
}

fn current_op(machine: &mut Machine, args: &[Cell]) -> Result<Start, Error> {
    let (name, context) = machine.strip_module(args[2], machine.context());
    let name = machine.heap.deref(name);
    if !args[0].is_var() && priority(args[0]).is_none() {
        return Err(Error::domain("operator_priority", args[0]));
    }
    if !args[1].is_var() && specifier(machine, args[1]).is_none() {
        return Err(Error::domain("operator_specifier", args[1]));
    }
    let table = machine.extensions.get::<Host>().notation.of(context.module());
    let found = match (!name.is_var()).then(|| machine.expect_atom(name)).transpose()? {
        Some(name) => table.all(name).into_iter().flatten().map(|operator| (name, operator)).collect(),
        None => table.list(&machine.heap.atoms),
    };
    let heap = &mut machine.heap;
    let row = |(name, operator): (Atom, Operator)| {
        let parts = [Cell::int(operator.priority.into()), heap.atom(operator.specifier.name()), name.into()];
        heap.list(parts)
    };
    let rows: Vec<Cell> = found.into_iter().map(row).collect();
    Ok(Start::Member(heap.list([args[0], args[1], name]), heap.list(rows)))
}

fn char_conversion(machine: &mut Machine, args: &[Cell]) -> Outcome {
    if args.iter().any(|arg| arg.is_var()) {
        return Err(Error::instantiation());
    }
    let character = |term| machine.as_char(term).ok_or_else(|| Error::representation("character"));
    let (from, to) = (character(args[0])?, character(args[1])?);
    let conversions = &mut machine.host().notation.conversions;
    conversions.retain(|pair| pair.0 != from);
    conversions.extend((from != to).then_some((from, to)));
    Ok(true)
}

/// Enumerates the Latin-1 characters, and any other that was given or is converted.
fn current_char_conversion(machine: &mut Machine, args: &[Cell]) -> Result<Start, Error> {
    let given =
        args.iter().filter(|arg| !arg.is_var()).map(|&arg| machine.expect_char(arg)).collect::<Result<Vec<_>, _>>()?;
    let mut table: std::collections::BTreeMap<char, char> =
        ('\0'..='\u{ff}').chain(given).map(|same| (same, same)).collect();
    table.extend(machine.host().notation.conversions.iter().copied());
    let row = |(from, to)| {
        let pair = [machine.char_atom(from), machine.char_atom(to)];
        machine.heap.list(pair)
    };
    let rows: Vec<Cell> = table.into_iter().map(row).collect();
    Ok(Start::Member(machine.heap.list(args.iter().copied()), machine.heap.list(rows)))
}
