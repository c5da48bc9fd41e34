//! Between atoms, numbers, characters and codes.

use crate::prolog::engine::{Builtin, Error, Machine, Outcome};
use crate::prolog::syntax::{TextForm, parse_number};
use crate::prolog::term::Cell;
use TextForm::{Atom, Chars, Codes};

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::det("atom_length", "+Atom, ?Length", "Atom has Length characters.", atom_length),
    Builtin::det("atom_chars", "?Atom, ?Chars", "Chars are the characters of Atom.", |m, a| atom_list(m, a, Chars)),
    Builtin::det("atom_codes", "?Atom, ?Codes", "Codes are the character codes of Atom.", |m, a| atom_list(m, a, Codes)),
    Builtin::det("char_code", "?Char, ?Code", "Code is the Unicode number of Char.", char_code),
    Builtin::det("number_chars", "?Number, ?Chars", "Chars spell Number.", |m, a| number_list(m, a, Chars)),
    Builtin::det("number_codes", "?Number, ?Codes", "Codes spell Number.", |m, a| number_list(m, a, Codes)),
    Builtin::det("atom_number", "?Atom, ?Number", "Atom spells Number. Fails on any other atom.", atom_number),
    Builtin::det("name", "?Atomic, ?Codes", "Codes spell Atomic, which is a number if it can be.", name),
    Builtin::det("upcase_atom", "+Text, -Upper", "Upper is Text in upper case.", |m, a| map_atom(m, a, str::to_uppercase)),
    Builtin::det("downcase_atom", "+Text, -Lower", "Lower is Text in lower case.", |m, a| map_atom(m, a, str::to_lowercase)),
];

fn atom_length(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let length = machine.atomic_text(args[0])?.chars().count();
    machine.optional_count(args[1])?;
    Ok(machine.unify(args[1], Cell::count(length)))
}

fn atom_list(machine: &mut Machine, args: &[Cell], form: TextForm) -> Outcome {
    if args[0].is_var() {
        // SWI-Prolog takes any text here, and "..." reads as codes.
        let text = match machine.list_text(args[1], form) {
            Ok(text) => text.into(),
            Err(error) if machine.flags.iso || !args[1].is_compound() => return Err(error),
            Err(error) => machine.text(args[1]).map_err(|_| error)?,
        };
        return machine.unify_text(args[0], &text, Atom);
    }
    let text = machine.atomic_text(args[0])?;
    machine.expect_partial_list(args[1])?;
    machine.unify_text(args[1], &text, form)
}

fn char_code(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let from_char = (!args[0].is_var()).then(|| machine.expect_char(args[0])).transpose()?;
    let from_code = (!args[1].is_var()).then(|| machine.expect_code(args[1])).transpose()?;
    let character = from_char.or(from_code).ok_or_else(Error::instantiation)?;
    let atom = machine.char_atom(character);
    Ok(machine.unify(args[0], atom) && machine.unify(args[1], Cell::count(character as usize)))
}

fn number_list(machine: &mut Machine, args: &[Cell], form: TextForm) -> Outcome {
    let given = (!args[0].is_var()).then(|| machine.expect_number(args[0])).transpose()?;
    match given {
        Some(number) if !machine.heap.is_ground(args[1]) => {
            machine.expect_partial_list(args[1])?;
            machine.unify_text(args[1], &number.to_string(), form)
        }
        _ => {
            let text = machine.list_text(args[1], form)?;
            let number = parse_number(&text).ok_or_else(|| Error::syntax("illegal_number"))?;
            let number = machine.heap.number(&number);
            Ok(machine.unify(args[0], number))
        }
    }
}

/// The number that a text spells with nothing around it.
pub fn bare_number(machine: &mut Machine, text: &str) -> Option<Cell> {
    let starts_well = text.strip_prefix(['-', '+']).unwrap_or(text).starts_with(|first: char| first.is_ascii_digit());
    parse_number(text).filter(|_| starts_well).map(|number| machine.heap.number(&number))
}

fn atom_number(machine: &mut Machine, args: &[Cell]) -> Outcome {
    if args[0].is_var() {
        return machine.unify_text(args[0], &machine.expect_number(args[1])?.to_string(), Atom);
    }
    if args[0].is_number() {
        return Err(Error::type_error("atom", args[0]));
    }
    Ok(bare_number(machine, &machine.text(args[0])?).is_some_and(|number| machine.unify(args[1], number)))
}

fn name(machine: &mut Machine, args: &[Cell]) -> Outcome {
    if !args[0].is_var() {
        return machine.unify_text(args[1], &machine.atomic_text(args[0])?, Codes);
    }
    let text = machine.list_text(args[1], Codes)?;
    let atomic = bare_number(machine, &text).unwrap_or_else(|| machine.heap.atom(&text));
    Ok(machine.unify(args[0], atomic))
}

fn map_atom(machine: &mut Machine, args: &[Cell], convert: fn(&str) -> String) -> Outcome {
    machine.unify_text(args[1], &convert(&machine.text(args[0])?), Atom)
}
