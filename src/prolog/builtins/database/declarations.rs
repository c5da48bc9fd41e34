//! Declaring predicates.

use crate::prolog::engine::{Builtin, Context, Declaration, Error, Machine, MetaArgument, Module, Outcome};
use crate::prolog::term::{Cell, Functor, View, atoms};

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::det("dynamic", "+Indicators", "The clauses of these predicates may be asserted and retracted.", |m, a| declare(m, a[0], Declaration::Dynamic)),
    Builtin::det("discontiguous", "+Indicators", "The clauses of these predicates need not stand together.", |m, a| declare(m, a[0], Declaration::Discontiguous)),
    Builtin::det("multifile", "+Indicators", "Several files may add clauses to these predicates.", |m, a| declare(m, a[0], Declaration::Multifile)),
    Builtin::det("meta_predicate", "+Heads", "Arguments marked `0` to `9`, `:`, `^` or `//` arrive with the caller's module.", meta_predicate),
    Builtin::det("export", "+Indicators", "Adds predicates to the exports of the module.", export),
    Builtin::det("import", "+Indicators", "Makes each `Module:Name/Arity` visible here.", import),
];

/// The items of a declaration, which may be nested in lists, conjunctions and modules.
pub fn items(machine: &mut Machine, all: Cell) -> Result<Vec<(Cell, Context)>, Error> {
    if !machine.heap.is_acyclic(all) {
        return Err(Error::type_error("acyclic_term", all));
    }
    let (mut found, mut pending) = (Vec::new(), vec![(all, machine.context())]);
    while let Some((term, context)) = pending.pop() {
        let (term, context) = machine.strip_module(term, context);
        match machine.heap.view(term) {
            View::Compound(atoms::COMMA | atoms::DOT, &[first, rest]) => {
                pending.extend([(rest, context), (first, context)])
            }
            View::Atom(atoms::NIL) => {}
            _ => found.push((term, context)),
        }
    }
    Ok(found)
}

/// What `Name/Arity`, `Module:Name/Arity` or `(Module:Name)/Arity` names.
pub fn qualified_indicator(machine: &mut Machine, term: Cell, context: Context) -> Result<(Module, Functor), Error> {
    let (mut indicator, mut context) = machine.strip_module(term, context);
    if let View::Compound(slash @ (atoms::SLASH | atoms::DOUBLE_SLASH), &[mut name, arity]) =
        machine.heap.view(indicator)
    {
        (name, context) = machine.strip_module(name, context);
        indicator = machine.heap.compound(slash, &[name, arity]);
    }
    Ok((context.module(), machine.expect_indicator(indicator)?))
}

fn indicators(machine: &mut Machine, all: Cell) -> Result<Vec<(Module, Functor)>, Error> {
    items(machine, all)?.into_iter().map(|(term, context)| qualified_indicator(machine, term, context)).collect()
}

fn declare(machine: &mut Machine, all: Cell, declaration: Declaration) -> Outcome {
    for (module, functor) in indicators(machine, all)? {
        machine.declare(module, functor, declaration)?;
    }
    Ok(true)
}

fn meta_argument(machine: &Machine, mode: Cell) -> Result<MetaArgument, Error> {
    match machine.heap.view(mode) {
        View::Int(0) | View::Atom(atoms::CARET) => Ok(MetaArgument::Goal),
        View::Int(1..=9) | View::Atom(atoms::COLON | atoms::DOUBLE_SLASH) => Ok(MetaArgument::Closure),
        View::Atom(_) => Ok(MetaArgument::Plain),
        View::Var(_) => Err(Error::instantiation()),
        _ => Err(Error::domain("meta_argument_specifier", mode)),
    }
}

fn meta_predicate(machine: &mut Machine, args: &[Cell]) -> Outcome {
    for (head, context) in items(machine, args[0])? {
        let name = machine.expect_callable(head)?.name();
        let modes = machine.heap.args(head).iter().map(|&mode| meta_argument(machine, mode));
        machine.declare_meta(context, name, &modes.collect::<Result<Vec<_>, _>>()?)?;
    }
    Ok(true)
}

fn export(machine: &mut Machine, args: &[Cell]) -> Outcome {
    indicators(machine, args[0])?.into_iter().for_each(|(module, functor)| machine.export(module, functor));
    Ok(true)
}

fn import(machine: &mut Machine, args: &[Cell]) -> Outcome {
    for (module, functor) in indicators(machine, args[0])? {
        machine.import(machine.context().module(), module, functor)?;
    }
    Ok(true)
}
