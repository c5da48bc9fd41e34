//! The string predicates of SWI-Prolog.

use super::conversions::bare_number;
use crate::prolog::engine::{Builtin, Machine, Outcome};
use crate::prolog::syntax::TextForm::{self, Atom, Chars, Codes};
use crate::prolog::term::Cell;

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::det("string", "@Term", "Fails: there is no string type, and the string predicates give atoms.", |_, _| Ok(false)),
    Builtin::det("string_length", "+Text, ?Length", "Text has Length characters.", length),
    Builtin::det("string_chars", "?Text, ?Chars", "Chars are the characters of Text.", |m, a| convert(m, a[0], a[1], Chars)),
    Builtin::det("string_codes", "?Text, ?Codes", "Codes are the character codes of Text.", |m, a| convert(m, a[0], a[1], Codes)),
    Builtin::det("string_to_atom", "?Text, ?Atom", "Atom has the characters of Text.", |m, a| convert(m, a[0], a[1], Atom)),
    Builtin::det("atom_string", "?Atom, ?Text", "Text has the characters of Atom.", |m, a| same_text(m, a, str::to_owned)),
    Builtin::det("text_to_string", "+Text, -String", "String has the characters of Text.", |m, a| same_text(m, a, str::to_owned)),
    Builtin::det("string_upper", "+Text, -Upper", "Upper is Text in upper case.", |m, a| same_text(m, a, str::to_uppercase)),
    Builtin::det("string_lower", "+Text, -Lower", "Lower is Text in lower case.", |m, a| same_text(m, a, str::to_lowercase)),
    Builtin::det("number_string", "?Number, ?Text", "Text spells Number, perhaps between blanks. Fails on any other text.", number_string),
    Builtin::det("string_code", "+Index, +Text, -Code", "Code is at Index in Text, counting from 1.", string_code),
    Builtin::det("split_string", "+Text, +Separators, +Padding, -Parts", "Cuts Text at each of Separators, and trims Padding from the parts.", split),
    Builtin::det("normalize_space", "-Sink, +Text", "Trims Text and makes each run of blanks one space. Sink is as in format/3.", normalize_space),
];

fn length(machine: &mut Machine, args: &[Cell]) -> Outcome {
    Ok(machine.unify(args[1], Cell::count(machine.text(args[0])?.chars().count())))
}

fn convert(machine: &mut Machine, string: Cell, other: Cell, form: TextForm) -> Outcome {
    if string.is_var() {
        machine.unify_string(string, &machine.text(other)?)
    } else {
        machine.unify_text(other, &machine.text(string)?, form)
    }
}

fn same_text(machine: &mut Machine, args: &[Cell], change: fn(&str) -> String) -> Outcome {
    let (from, to) = if args[0].is_var() { (args[1], args[0]) } else { (args[0], args[1]) };
    machine.unify_string(to, &change(&machine.text(from)?))
}

fn number_string(machine: &mut Machine, args: &[Cell]) -> Outcome {
    if args[1].is_var() {
        return machine.unify_string(args[1], &machine.expect_number(args[0])?.to_string());
    }
    Ok(bare_number(machine, machine.text(args[1])?.trim()).is_some_and(|number| machine.unify(args[0], number)))
}

fn string_code(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let (index, text) = (machine.expect_count(args[0])?, machine.text(args[1])?);
    let character = index.checked_sub(1).and_then(|index| text.chars().nth(index));
    Ok(character.is_some_and(|character| machine.unify(args[2], Cell::count(character as usize))))
}

fn split(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let (text, separators, padding) = (machine.text(args[0])?, machine.text(args[1])?, machine.text(args[2])?);
    let is_padding = |character| padding.contains(character);
    let (mut rest, mut list) = (Some(text.trim_matches(is_padding)), args[3]);
    // A separator that is also padding is skipped before a part, so a run of those counts as one.
    while let Some(text) = rest.map(|text| text.trim_start_matches(is_padding)) {
        let cut = text.split_once(|character| separators.contains(character));
        rest = cut.map(|(_, after)| after);
        let (head, tail) = (machine.heap.var(), machine.heap.var());
        let pair = machine.heap.cons(head, tail);
        let part = cut.map_or(text, |(part, _)| part).trim_end_matches(is_padding);
        if !machine.unify(list, pair) || !machine.unify_string(head, part)? {
            return Ok(false);
        }
        list = tail;
    }
    Ok(machine.unify(list, Cell::NIL))
}

fn normalize_space(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let text = machine.text(args[1])?.split_whitespace().collect::<Vec<_>>().join(" ");
    if machine.is_sink(args[0]) { machine.unify_sink(args[0], &text) } else { machine.put(Some(args[0]), &text) }
}
