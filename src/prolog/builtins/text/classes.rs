//! Classes of characters.

use super::single;
use crate::prolog::engine::{Builtin, Error, Machine, Next, Start};
use crate::prolog::syntax::{TextForm, is_alphanumeric, is_symbol};
use crate::prolog::term::Cell;

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::nondet("char_type", "?Char, ?Class", "Char is in a class such as `alpha`, `digit(Weight)`, `space` or `upper(Lower)`.", |m, a| classify(m, a, TextForm::Chars)),
    Builtin::nondet("code_type", "?Code, ?Class", "As char_type/2, for codes.", |m, a| classify(m, a, TextForm::Codes)),
];

#[derive(Clone, Copy)]
enum Class {
    Plain(fn(char) -> bool),
    /// Its argument is the character's value as a digit in this radix.
    Weight(u32),
    /// Its argument is another character.
    Partner(fn(char) -> Option<char>),
    /// Whichever of the character and the argument is unbound is the other one, converted.
    Case(fn(char) -> char),
}

use Class::{Case, Partner, Plain, Weight};

fn lower(character: char) -> char {
    single(&character.to_lowercase().to_string()).unwrap_or(character)
}

fn upper(character: char) -> char {
    single(&character.to_uppercase().to_string()).unwrap_or(character)
}

fn is_visible(character: char) -> bool {
    !character.is_whitespace() && !character.is_control()
}

const CLASSES: &[(&str, Class)] = &[
    ("alnum", Plain(char::is_alphanumeric)),
    ("alpha", Plain(is_alphanumeric)),
    ("csym", Plain(is_alphanumeric)),
    ("csymf", Plain(|c| c.is_alphabetic() || c == '_')),
    ("ascii", Plain(|c| c.is_ascii())),
    ("white", Plain(|c| c == ' ' || c == '\t')),
    ("space", Plain(char::is_whitespace)),
    ("cntrl", Plain(char::is_control)),
    ("digit", Plain(|c| c.is_ascii_digit())),
    ("digit", Weight(10)),
    ("xdigit", Weight(16)),
    ("graph", Plain(is_visible)),
    ("print", Plain(|c| !c.is_control())),
    ("punct", Plain(|c| is_visible(c) && !c.is_alphanumeric())),
    ("lower", Plain(char::is_lowercase)),
    ("upper", Plain(char::is_uppercase)),
    ("lower", Partner(|c| c.is_lowercase().then(|| upper(c)))),
    ("upper", Partner(|c| c.is_uppercase().then(|| lower(c)))),
    ("to_lower", Case(lower)),
    ("to_upper", Case(upper)),
    ("end_of_line", Plain(|c| c == '\n' || c == '\r')),
    ("newline", Plain(|c| c == '\n')),
    ("period", Plain(|c| ".?!".contains(c))),
    ("quote", Plain(|c| "'\"`".contains(c))),
    ("paren", Plain(|c| "()[]{}".contains(c))),
    ("prolog_var_start", Plain(|c| c.is_uppercase() || c == '_')),
    ("prolog_atom_start", Plain(|c| c.is_alphabetic() && !c.is_uppercase())),
    ("prolog_identifier_continue", Plain(is_alphanumeric)),
    ("prolog_symbol", Plain(is_symbol)),
];

fn classify(machine: &mut Machine, args: &[Cell], form: TextForm) -> Result<Start, Error> {
    let named = |&(name, class): &(&str, Class)| {
        let arity = usize::from(!matches!(class, Plain(_)));
        machine
            .heap
            .functor(args[1])
            .is_some_and(|given| given.arity() == arity && machine.heap.name(given.name()) == name)
    };
    let classes = match CLASSES.iter().position(named) {
        Some(index) => &CLASSES[index..=index],
        None if args[1].is_var() => CLASSES,
        None if args[1] == crate::prolog::term::atoms::END_OF_FILE.into() => {
            return Ok(Start::Decided(machine.unify(args[0], Cell::int(-1))));
        }
        None => return Err(Error::domain("char_type", args[1])),
    };
    let given = match args[0] {
        term if term.is_var() => None,
        term if term == Cell::int(-1) => return Ok(Start::Decided(false)),
        term => Some(
            machine
                .expect_any_char(term)
                .or_else(|error| machine.text(term).ok().and_then(|text| single(&text)).ok_or(error))?,
        ),
    };
    if let (Some(character), &[row]) = (given, classes) {
        return Ok(Start::Decided(is_in(machine, character, row, args[1], form)));
    }
    if let &[(_, Case(convert))] = classes
        && let Ok(other) = machine.expect_any_char(machine.heap.arg(args[1], 0))
    {
        return Ok(Start::Decided(unify_character(machine, args[0], convert(other), form)));
    }
    let characters = given.map_or('\0'..=char::MAX, |character| character..=character);
    let mut candidates = characters.flat_map(move |character| classes.iter().map(move |&row| (character, row)));
    Ok(Start::each(move |machine, args| {
        let Some((character, row)) = candidates.next() else { return Ok(Next::Done) };
        let matched =
            is_in(machine, character, row, args[1], form) && unify_character(machine, args[0], character, form);
        Ok(Next::candidate(matched, false))
    }))
}

fn is_in(machine: &mut Machine, character: char, (name, class): (&str, Class), term: Cell, form: TextForm) -> bool {
    let argument = machine.heap.var();
    if term.is_var() {
        let skeleton = machine.heap.term(name, &[argument][..usize::from(!matches!(class, Plain(_)))]);
        machine.unify(term, skeleton);
    }
    let argument = machine.heap.args(term).first().map_or(argument, |&given| machine.heap.deref(given));
    match class {
        Plain(test) => test(character),
        Weight(radix) => {
            character.to_digit(radix).is_some_and(|weight| machine.unify(argument, Cell::int(weight.into())))
        }
        Case(convert) => unify_character(machine, argument, convert(character), form),
        Partner(partner) => partner(character).is_some_and(|other| unify_character(machine, argument, other, form)),
    }
}

fn unify_character(machine: &mut Machine, term: Cell, character: char, form: TextForm) -> bool {
    if !term.is_var() {
        return machine.expect_any_char(term).map_or(term.is_compound(), |given| given == character);
    }
    let value = if form == TextForm::Codes { Cell::count(character as usize) } else { machine.char_atom(character) };
    machine.unify(term, value)
}
