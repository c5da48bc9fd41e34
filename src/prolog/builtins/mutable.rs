//! What changes in place: arguments, global variables and attributes.

use crate::prolog::engine::{Builtin, Error, Machine, Outcome, Start};
use crate::prolog::term::{Cell, Tag, atoms};

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::det("setarg", "+Index, +Term, ?Value", "Replaces an argument until backtracking.", setarg),
    Builtin::det("nb_setarg", "+Index, +Term, @Value", "Replaces an argument by a copy of Value, for good.", nb_setarg),
    Builtin::det("b_setval", "+Name, ?Value", "Sets a global variable until backtracking.", b_setval),
    Builtin::det("nb_setval", "+Name, @Value", "Sets a global variable to a copy of Value, for good.", nb_setval),
    Builtin::det("b_getval", "+Name, -Value", "Reads a global variable.", getval),
    Builtin::det("nb_getval", "+Name, -Value", "Reads a global variable.", getval),
    Builtin::det("nb_delete", "+Name", "Takes away a global variable's value.", |m, a| m.expect_atom(a[0]).map(|name| { m.delete_global(name); true })),
    Builtin::nondet("nb_current", "?Name, ?Value", "The global variable has this value.", nb_current),
    Builtin::det("attvar", "@Term", "Term is a variable with attributes or constraints.", |m, a| Ok(m.is_attributed(a[0]))),
    Builtin::det("put_attr", "-Var, +Module, ?Value", "Sets an attribute. Binding Var then calls `Module:attr_unify_hook(Value, Other)`.", put_attr),
    Builtin::det("get_attr", "@Var, +Module, -Value", "Reads an attribute.", get_attr),
    Builtin::det("del_attr", "@Var, +Module", "Removes an attribute, if it is there.", del_attr),
    Builtin::det("get_attrs", "@Var, -Attributes", "Gives all attributes, as `att(Module, Value, Rest)`.", |m, a| Ok(m.attributes(a[0]) != Cell::NIL && m.unify(a[1], m.attributes(a[0])))),
    Builtin::det("put_attrs", "-Var, +Attributes", "Replaces all attributes.", put_attrs),
    Builtin::det("del_attrs", "@Var", "Removes all attributes.", |m, a| if m.attributes(a[0]) == Cell::NIL { Ok(true) } else { put_attrs(m, &[a[0], Cell::NIL]) }),
    Builtin::det("term_attvars", "@Term, -Vars", "The variables with attributes or constraints in Term, and in their attributes.", term_attvars),
];

/// The address of an argument, if the term has it.
fn argument_address(machine: &Machine, index: Cell, term: Cell) -> Result<Option<usize>, Error> {
    let index = machine.expect_count(index)?;
    if !term.is_compound() {
        return Err(Error::expected("compound", term));
    }
    Ok((1..=machine.heap.args(term).len()).contains(&index).then(|| term.address() + index))
}

fn setarg(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let Some(address) = argument_address(machine, args[0], args[1])? else { return Ok(false) };
    machine.assign(address, args[2]);
    Ok(true)
}

fn nb_setarg(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let Some(address) = argument_address(machine, args[0], args[1])? else { return Ok(false) };
    let value = machine.lasting_copy(args[2])?;
    machine.assign_for_good(address, value);
    Ok(true)
}

fn b_setval(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let address = machine.global_address(machine.expect_atom(args[0])?);
    machine.assign(address, args[1]);
    Ok(true)
}

fn nb_setval(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let address = machine.global_address(machine.expect_atom(args[0])?);
    let value = machine.lasting_copy(args[1])?;
    machine.assign_for_good(address, value);
    Ok(true)
}

fn getval(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let value = machine.global(machine.expect_atom(args[0])?).ok_or_else(|| Error::existence("variable", args[0]))?;
    Ok(machine.unify(args[1], value))
}

fn nb_current(machine: &mut Machine, args: &[Cell]) -> Result<Start, Error> {
    if let Some(name) = args[0].as_atom() {
        return Ok(Start::Decided(machine.global(name).is_some_and(|value| machine.unify(args[1], value))));
    }
    let mut globals = machine.globals();
    globals.retain(|&(name, _)| !machine.heap.name(name).starts_with('$'));
    let rows: Vec<Cell> = globals.into_iter().map(|(name, value)| machine.heap.cons(name.into(), value)).collect();
    Ok(Start::Member(machine.heap.cons(args[0], args[1]), machine.heap.list(rows)))
}

fn expect_unbound(term: Cell) -> Result<Cell, Error> {
    if term.is_var() { Ok(term) } else { Err(Error::uninstantiation(term)) }
}

fn put_attr(machine: &mut Machine, args: &[Cell]) -> Outcome {
    machine.set_attribute(expect_unbound(args[0])?, machine.expect_atom(args[1])?, Some(args[2]));
    Ok(true)
}

fn get_attr(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let module = Cell::atom(machine.expect_atom(args[1])?);
    let found = machine.attribute_chain(machine.attributes(args[0])).find(|entry| entry.0 == module);
    Ok(found.is_some_and(|(_, value)| machine.unify(args[2], value)))
}

fn del_attr(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let module = machine.expect_atom(args[1])?;
    if args[0].tag() == Tag::AttributedVar {
        machine.set_attribute(args[0], module, None);
    }
    Ok(true)
}

fn put_attrs(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let (var, mut rest, mut entries) = (expect_unbound(args[0])?, args[1], Vec::new());
    while rest != Cell::NIL {
        let [module, value, next] =
            machine.heap.unpack(rest, atoms::ATT).ok_or_else(|| Error::expected("attributes", rest))?;
        if entries.iter().any(|&(earlier, _)| Cell::atom(earlier) == module) {
            return Err(Error::domain("attributes", args[1]).because("a module is named twice"));
        }
        entries.push((machine.expect_atom(module)?, value));
        rest = next;
    }
    machine.set_attributes(var, Cell::NIL);
    entries.into_iter().for_each(|(module, value)| machine.set_attribute(var, module, Some(value)));
    Ok(true)
}

fn term_attvars(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let variables = machine.heap.list(machine.attributed_variables(args[0]));
    Ok(machine.unify(args[1], variables))
}
