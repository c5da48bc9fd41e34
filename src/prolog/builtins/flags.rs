//! Prolog's flags.

use super::options::settings;
use crate::prolog::engine::{Builtin, DefaultControl, Dialect, Error, Machine, Outcome, Start, UnifyNumbers, Unknown};
use crate::prolog::syntax::TextForm;
use crate::prolog::term::{Atom, Cell, Functor, atoms};

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::nondet("current_prolog_flag", "?Flag, ?Value", "The flag has this value. `help(flags)` lists them.", current),
    Builtin::det("set_prolog_flag", "+Flag, +Value", "Changes a flag.", set),
    Builtin::det("create_prolog_flag", "+Flag, +Value, +Options", "Makes a flag of the program's own. With `keep(true)`, one that exists keeps its value.", create),
];

/// Gives nothing if the value is not one of the flag's.
type Setter = fn(&mut Machine, Cell) -> Option<()>;

/// One built-in flag.
pub struct Flag {
    pub name: &'static str,
    pub help: &'static str,
    pub get: fn(&mut Machine) -> Cell,
    set: Option<Setter>,
}

const fn fixed(name: &'static str, help: &'static str, get: fn(&mut Machine) -> Cell) -> Flag {
    Flag { name, help, get, set: None }
}

/// A flag that is a field of [`Flags`](crate::prolog::engine::Flags), with a word for each value. The first word counts.
macro_rules! choice {
    ($name:literal, $field:ident, $words:expr, $help:literal) => {
        Flag {
            name: $name,
            help: $help,
            get: |m| m.heap.atom($words.iter().find(|word| word.1 == m.flags.$field).map_or("", |word| word.0)),
            set: Some(|m, value| chosen(m, value, $words).map(|value| m.flags.$field = value)),
        }
    };
}

/// A flag that is a count within a range.
macro_rules! count {
    ($name:literal, $field:ident, $range:expr, $help:literal) => {
        Flag {
            name: $name,
            help: $help,
            get: |m| m.heap.integer(m.flags.$field.try_into().unwrap_or(i64::MAX)),
            set: Some(|m, value| {
                m.expect_count(value).ok().filter(|count| $range.contains(count)).map(|count| m.flags.$field = count)
            }),
        }
    };
}

const BOOLEAN: &[(&str, bool)] = &[("true", true), ("false", false), ("on", true), ("off", false)];
const SWITCH: &[(&str, bool)] = &[("on", true), ("off", false), ("true", true), ("false", false)];
const TEXT: &[(&str, TextForm)] =
    &[("codes", TextForm::Codes), ("chars", TextForm::Chars), ("atom", TextForm::Atom), ("string", TextForm::Atom)];
const UNKNOWN: &[(&str, Unknown)] =
    &[("error", Unknown::Error), ("warning", Unknown::Warning), ("fail", Unknown::Fail)];
const NUMBERS: &[(&str, UnifyNumbers)] = &[("value", UnifyNumbers::Value), ("iso", UnifyNumbers::Iso)];
const DIALECTS: &[(&str, Dialect)] = &[("echidna", Dialect::Echidna), ("prolog", Dialect::Prolog)];
const CONTROLS: &[(&str, DefaultControl)] = &[("none", DefaultControl::None), ("split", DefaultControl::Split)];

#[rustfmt::skip]
pub const FLAGS: &[Flag] = &[
    choice!("default_dialect", dialect, DIALECTS, "`echidna` or `prolog`, for queries and for files that name neither."),
    choice!("unify_numbers", unify_numbers, NUMBERS, "`value` makes `2 = 2.0` hold, and `iso` does not."),
    Flag { set: Some(|m, value| chosen(m, value, CONTROLS).map(|control| m.set_default_control(control))), ..choice!("default_control", default_control, CONTROLS, "`none`, or `split` to split the variables of goals that have no control procedure.") },
    choice!("show_constraints", show_constraints, BOOLEAN, "Whether answers show every pending constraint."),
    count!("max_pieces", max_pieces, 1..=1 << 20, "Past this many pieces in a domain, the narrowest gaps are closed."),
    count!("threads", threads, 0..=1024, "The most threads that a search uses, or 0 for one on each processor."),
    count!("memory_limit", memory_limit, 1 << 20..=1 << 58, "The bytes that terms, stacks, clauses and constraints may take together."),
    choice!("unknown", unknown, UNKNOWN, "What calling an unknown procedure gives: `error`, `warning` or `fail`."),
    choice!("double_quotes", double_quotes, TEXT, "How `\"text\"` reads: as `codes`, `chars` or an `atom`. `string` means `atom`."),
    choice!("back_quotes", back_quotes, TEXT, "The same for text in back quotes."),
    Flag { set: Some(|m, value| chosen(m, value, BOOLEAN).map(|iso| m.set_iso(iso))), ..choice!("iso", iso, BOOLEAN, "Whether to raise ISO's errors where SWI-Prolog is lenient, as in `atom_length(1, N)`.") },
    choice!("char_conversion", char_conversion, SWITCH, "Whether reading applies char_conversion/2."),
    choice!("debug", debug, SWITCH, "Has no effect."),
    choice!("gc_stress", gc_stress, BOOLEAN, "Collects garbage at every call, to test the collector."),
    Flag { name: "occurs_check", help: "Always `false`; see unify_with_occurs_check/2.", get: |_| Cell::boolean(false), set: Some(|m, value| (!chosen(m, value, BOOLEAN)?).then_some(())) },
    fixed("argv", "The arguments of a script.", |m| { let words: Vec<Cell> = m.flags.argv.iter().map(|word| m.heap.atom(word)).collect(); m.heap.list(words) }),
    fixed("bounded", "Integers have no bound.", |_| Cell::boolean(false)),
    fixed("max_integer", "The greatest integer of 64 bits.", |m| m.heap.integer(i64::MAX)),
    fixed("min_integer", "The least integer of 64 bits.", |m| m.heap.integer(i64::MIN)),
    fixed("max_tagged_integer", "The greatest integer that takes no memory of its own.", |_| Cell::int(Cell::MAX_INT)),
    fixed("min_tagged_integer", "The least such integer.", |_| Cell::int(Cell::MIN_INT)),
    fixed("max_arity", "The most arguments of a compound term.", |_| Cell::count(Functor::MAX_ARITY)),
    fixed("integer_rounding_function", "How `//` rounds.", |m| m.heap.atom("toward_zero")),
    fixed("dialect", "The name of this system, for conditional compilation.", |m| m.heap.atom("puggle")),
    fixed("version", "10000 times the major version, plus 100 times the minor one, plus the patch.", version),
];

/// Flags that programs for SWI-Prolog set or test, and that mean nothing here. Setting one makes it the program's own.
const FOREIGN: &str = "agc_margin answer_write_options autoload character_escapes color_term debug_on_error \
    debugger_write_options emulated_dialect encoding float_format float_overflow float_undefined float_zero_div gc \
    generate_debug_info last_call_optimisation optimise optimise_unify prefer_rationals print_write_options \
    stack_limit table_space toplevel_print_anon toplevel_print_options unix verbose verbose_load version_data windows xref";

fn chosen<T: Copy>(machine: &Machine, value: Cell, words: &[(&str, T)]) -> Option<T> {
    let name = machine.heap.name(value.as_atom()?);
    words.iter().find(|word| word.0 == name).map(|word| word.1)
}

fn version(_: &mut Machine) -> Cell {
    let parts = [env!("CARGO_PKG_VERSION_MAJOR"), env!("CARGO_PKG_VERSION_MINOR"), env!("CARGO_PKG_VERSION_PATCH")];
    Cell::int(parts.iter().fold(0, |number, part| 100 * number + part.parse::<i64>().unwrap_or(0)))
}

enum Named {
    BuiltIn(&'static Flag),
    /// Its place among the program's flags.
    Custom(usize),
    Unset,
}

fn find(machine: &Machine, name: Atom) -> Named {
    let built_in = FLAGS.iter().find(|flag| flag.name == machine.heap.name(name)).map(Named::BuiltIn);
    built_in
        .or_else(|| machine.flags.custom.iter().position(|flag| flag.0 == name).map(Named::Custom))
        .unwrap_or(Named::Unset)
}

fn expect_flag(machine: &Machine, name: Cell) -> Result<Named, Error> {
    let atom = machine.expect_atom(name)?;
    match find(machine, atom) {
        Named::Unset if FOREIGN.split_whitespace().all(|known| known != machine.heap.name(atom)) => {
            Err(Error::domain("prolog_flag", name))
        }
        named => Ok(named),
    }
}

fn value(machine: &mut Machine, named: Named) -> Option<Cell> {
    match named {
        Named::BuiltIn(flag) => Some((flag.get)(machine)),
        Named::Custom(index) => Some(machine.heap.instantiate(&machine.flags.custom[index].1)),
        Named::Unset => None,
    }
}

fn current(machine: &mut Machine, args: &[Cell]) -> Result<Start, Error> {
    if !args[0].is_var() {
        let found = value(machine, expect_flag(machine, args[0])?);
        return Ok(Start::Decided(found.is_some_and(|found| machine.unify(args[1], found))));
    }
    let mut names: Vec<Atom> = FLAGS.iter().map(|flag| machine.heap.intern(flag.name)).collect();
    names.extend(machine.flags.custom.iter().map(|flag| flag.0));
    let row = |name| value(machine, find(machine, name)).map(|found| machine.heap.cons(name.into(), found));
    let rows: Vec<Cell> = names.into_iter().filter_map(row).collect();
    Ok(Start::Member(machine.heap.cons(args[0], args[1]), machine.heap.list(rows)))
}

fn set(machine: &mut Machine, args: &[Cell]) -> Outcome {
    if args[1].is_var() {
        return Err(Error::instantiation());
    }
    assign(machine, expect_flag(machine, args[0])?, args)
}

fn create(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let mut keeps = false;
    for setting in settings(machine, args[2], "prolog_flag_option")?.iter().filter(|setting| &*setting.name == "keep") {
        keeps = setting.boolean(machine)?;
    }
    match find(machine, machine.expect_atom(args[0])?) {
        Named::BuiltIn(_) | Named::Custom(_) if keeps => Ok(true),
        named => assign(machine, named, args),
    }
}

fn assign(machine: &mut Machine, named: Named, args: &[Cell]) -> Outcome {
    if let Named::BuiltIn(flag) = named {
        let set = flag.set.ok_or_else(|| Error::permission("modify", "flag", args[0]))?;
        let invalid =
            |machine: &mut Machine| Error::domain("flag_value", machine.heap.compound(atoms::PLUS, &args[..2]));
        return set(machine, args[1]).map(|()| true).ok_or_else(|| invalid(machine));
    }
    let (name, record) = (machine.expect_atom(args[0])?, machine.heap.record(args[1]));
    machine.heap.atoms.pin(name);
    record.each_atom(|atom| machine.heap.atoms.pin(atom));
    match named {
        Named::Custom(index) => machine.flags.custom[index].1 = record,
        _ => machine.flags.custom.push((name, record)),
    }
    Ok(true)
}
