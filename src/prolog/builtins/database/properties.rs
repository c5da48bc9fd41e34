//! Asking which predicates and modules exist, and what they are like.

use crate::prolog::engine::{Builtin, Declaration, Error, Machine, MetaArgument, Module, Outcome, PredicateId, Start};
use crate::prolog::term::{Cell, Functor, atoms};

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::nondet("current_predicate", "?Indicator", "The program defines `Name/Arity`.", current_predicate),
    Builtin::nondet("current_predicate", "?Name, ?Head", "The program defines Head, whose name is Name.", current_head),
    Builtin::nondet("predicate_property", "?Head, ?Property", "Property is `defined`, `built_in`, `dynamic`, `static`, `multifile`, `discontiguous`, `tabled`, `exported`, `imported_from(M)`, `number_of_clauses(N)`, `meta_predicate(H)`, `file(F)` or `line_count(L)`.", predicate_property),
    Builtin::nondet("current_module", "?Module", "Module exists.", current_module),
    Builtin::det("context_module", "-Module", "Module is that of the calling clause.", |m, a| Ok(m.unify(a[0], m.module_name(m.context().module()).into()))),
    Builtin::det("strip_module", "@Qualified, -Module, -Plain", "Qualified means the same as `Module:Plain`.", strip_module),
];

/// The modules that a question is about, the term that each one's name must unify with, and the rest of the question.
fn scope(machine: &mut Machine, term: Cell) -> (Vec<Module>, Cell, Cell) {
    let (term, context) = machine.strip_module(term, machine.context());
    match machine.heap.unpack(term, atoms::COLON) {
        Some([module, rest]) if module.is_var() => (machine.modules().collect(), module, rest),
        _ => (vec![context.module()], machine.heap.var(), term),
    }
}

/// The names that a module sees and that are not the library's, unless the module is itself.
fn program_predicates(machine: &Machine, module: Module, only: Option<Functor>) -> Vec<Functor> {
    let mut names = only.map_or_else(|| machine.own_predicates(module), |functor| vec![functor]);
    names.retain(|&functor| {
        machine.find_predicate(module, functor).is_some_and(|predicate| {
            let home = machine.predicate_name(predicate).0;
            machine.is_interpreted(predicate) && (home == module || !machine.is_library(home))
        })
    });
    names
}

/// Unifies `Module-Name-Shape` with each predicate of the program, whose last part `shape` builds.
fn each_predicate(
    machine: &mut Machine,
    modules: &[Module],
    only: Option<Functor>,
    wanted: [Cell; 3],
    shape: fn(&mut Machine, Functor) -> Cell,
) -> Start {
    let mut rows = Vec::new();
    for &module in modules {
        for functor in program_predicates(machine, module, only) {
            if wanted[1].is_var() || wanted[1] == functor.name().into() {
                let row = [machine.module_name(module).into(), functor.name().into(), shape(machine, functor)];
                rows.push(machine.heap.compound(atoms::MINUS, &row));
            }
        }
    }
    Start::Member(machine.heap.compound(atoms::MINUS, &wanted), machine.heap.list(rows))
}

fn current_predicate(machine: &mut Machine, args: &[Cell]) -> Result<Start, Error> {
    let (mut modules, mut module, indicator) = scope(machine, args[0]);
    if indicator.is_var() {
        let open = machine.heap.skeleton(Functor::new(atoms::SLASH, 2));
        machine.unify(indicator, open);
    }
    let malformed = || Error::type_error("predicate_indicator", indicator);
    let [mut name, arity] = machine.heap.unpack(indicator, atoms::SLASH).ok_or_else(malformed)?;
    if machine.heap.unpack::<2>(name, atoms::COLON).is_some() {
        (modules, module, name) = scope(machine, name);
    }
    if !(name.is_var() || name.is_atom()) || !(arity.is_var() || machine.expect_count(arity).is_ok()) {
        return Err(malformed());
    }
    let count = machine.expect_count(arity).ok().map(|count| count.min(Functor::MAX_ARITY));
    let only = name.as_atom().zip(count).map(|(name, count)| Functor::new(name, count));
    Ok(each_predicate(machine, &modules, only, [module, name, arity], |_, functor| Cell::count(functor.arity())))
}

fn current_head(machine: &mut Machine, args: &[Cell]) -> Result<Start, Error> {
    let (modules, module, head) = scope(machine, args[1]);
    let only = machine.heap.functor(head);
    Ok(each_predicate(machine, &modules, only, [module, args[0], head], |machine, functor| {
        machine.heap.skeleton(functor)
    }))
}

fn properties(machine: &mut Machine, module: Module, predicate: PredicateId) -> Vec<Cell> {
    let (home, functor) = machine.predicate_name(predicate);
    let is = |declaration| machine.is_declared(predicate, declaration);
    let is_system = home == Module::SYSTEM || machine.is_protected(functor);
    let flags = [
        ("defined", true),
        ("visible", true),
        ("built_in", is_system),
        ("system", is_system),
        ("foreign", !machine.is_interpreted(predicate)),
        ("interpreted", machine.is_interpreted(predicate)),
        ("dynamic", is(Declaration::Dynamic)),
        ("static", !is(Declaration::Dynamic)),
        ("multifile", is(Declaration::Multifile)),
        ("discontiguous", is(Declaration::Discontiguous)),
        ("tabled", is(Declaration::Tabled)),
        ("exported", machine.exports(home).contains(&functor)),
    ];
    let source = machine.first_source(predicate);
    let modes = machine.meta_arguments(predicate).map(|arguments| {
        let mode = |argument: &MetaArgument| match argument {
            MetaArgument::Plain => atoms::QUESTION.into(),
            MetaArgument::Goal => Cell::int(0),
            MetaArgument::Closure => atoms::COLON.into(),
        };
        machine.heap.compound(functor.name(), &arguments.iter().map(mode).collect::<Vec<_>>())
    });
    let values = [
        ("imported_from", (home != module && !is_system).then(|| machine.module_name(home).into())),
        ("number_of_clauses", machine.is_interpreted(predicate).then(|| Cell::count(machine.clause_count(predicate)))),
        ("meta_predicate", modes),
        ("file", source.map(|source| source.file.into())),
        ("line_count", source.map(|source| Cell::int(source.line.into()))),
    ];
    let mut all: Vec<Cell> = flags.iter().filter(|flag| flag.1).map(|flag| machine.heap.atom(flag.0)).collect();
    all.extend(values.into_iter().filter_map(|(name, value)| Some(machine.heap.term(name, &[value?]))));
    all
}

fn predicate_property(machine: &mut Machine, args: &[Cell]) -> Result<Start, Error> {
    let (modules, wanted_module, head) = scope(machine, args[0]);
    let only = if head.is_var() { None } else { Some(machine.expect_callable(head)?) };
    let mut rows = Vec::new();
    for module in modules {
        for functor in only.map_or_else(|| machine.own_predicates(module), |functor| vec![functor]) {
            let Some(predicate) = machine.resolve_predicate(module, functor)? else { continue };
            let (name, found) =
                (machine.module_name(module), if head.is_var() { machine.heap.skeleton(functor) } else { head });
            for property in properties(machine, module, predicate) {
                if machine.can_unify(property, args[1]) {
                    rows.push(machine.heap.compound(atoms::MINUS, &[name.into(), found, property]));
                }
            }
        }
    }
    Ok(Start::Member(machine.heap.compound(atoms::MINUS, &[wanted_module, head, args[1]]), machine.heap.list(rows)))
}

fn current_module(machine: &mut Machine, args: &[Cell]) -> Result<Start, Error> {
    let mut names: Vec<Cell> = machine.modules().map(|module| machine.module_name(module).into()).collect();
    names.retain(|&name| args[0].is_var() || name == args[0]);
    Ok(Start::Member(args[0], machine.heap.list(names)))
}

fn strip_module(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let (plain, context) = machine.strip_module(args[0], machine.context());
    let module = machine.context_name(context, machine.context().dialect());
    Ok(machine.unify(args[1], module.into()) && machine.unify(args[2], plain))
}
