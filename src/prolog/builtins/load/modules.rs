//! Declaring modules, and importing from them.

use super::file::{Author, Reload, find, load_file, load_typed, spelled_path};
use super::library;
use crate::prolog::builtins::io::operators::definitions;
use crate::prolog::engine::{Context, Error, Machine, Module};
use crate::prolog::syntax::Operator;
use crate::prolog::term::{Atom, Cell, Functor, atoms};

/// The predicates and operators in a list of exports or imports.
#[derive(Default)]
struct Interface {
    predicates: Vec<Functor>,
    operators: Vec<(Atom, Operator)>,
}

impl Interface {
    fn parse(machine: &mut Machine, list: Cell) -> Result<Self, Error> {
        let (mut interface, op) = (Self::default(), machine.heap.intern("op"));
        for item in machine.expect_list(list)? {
            match machine.heap.unpack(item, op) {
                Some(args) => interface.operators.extend(definitions(machine, args)?),
                None => interface.predicates.push(machine.expect_indicator(item)?),
            }
        }
        Ok(interface)
    }
}

/// `:- module(Name, Exports)`.
pub fn declare(machine: &mut Machine, name: Cell, exports: Cell) -> Result<(), Error> {
    let (name, interface) = (machine.expect_atom(name)?, Interface::parse(machine, exports)?);
    let is_library = machine.load().author == Author::Library;
    let mut module = machine.module(name);
    // A program's module and a library's may have one name; the later one is then known by another.
    let loader = &machine.host().loader;
    if module == Module::SYSTEM
        || loader.files.iter().any(|file| file.module == Some(module) && (is_library || file.author == Author::Library))
    {
        let other = format!("${}", machine.heap.name(name));
        let other = machine.heap.atoms.intern_pinned(&other);
        module = machine.module(other);
    }
    if is_library {
        machine.mark_library(module);
    }
    let host = machine.host();
    if module != Module::USER {
        let inherited = || super::peers::inherited_operators(host, host.notation.of(Module::USER));
        host.notation.separate(module, if is_library { host.notation.pristine.clone() } else { inherited() });
    }
    host.notation.current = module;
    machine.load().context = Context::new(module, machine.load().context.dialect());
    machine.loaded_file().module = Some(module);
    define_operators(machine, module, &interface.operators);
    export(machine, module, interface);
    Ok(())
}

fn export(machine: &mut Machine, module: Module, interface: Interface) {
    interface.predicates.into_iter().for_each(|functor| machine.export(module, functor));
    machine.loaded_file().exported_operators.extend(interface.operators);
}

fn define_operators(machine: &mut Machine, module: Module, operators: &[(Atom, Operator)]) {
    let table = machine.host().notation.of_mut(module);
    operators.iter().for_each(|&(name, operator)| table.define(name, operator));
}

pub fn reexport(machine: &mut Machine, file: Cell, imports: Option<Cell>) -> Result<(), Error> {
    let module = machine.load().context.module();
    if let Some(index) = load_and_import(machine, machine.heap.deref(file), module, imports, Reload::Never)? {
        let interface = selection(machine, index, imports)?;
        export(machine, module, interface);
    }
    Ok(())
}

/// Loads a file or `library(Name)`, and gives its index among the loaded files unless it is built in.
pub fn load_and_import(
    machine: &mut Machine,
    file: Cell,
    into: Module,
    imports: Option<Cell>,
    reload: Reload,
) -> Result<Option<usize>, Error> {
    let library = machine.heap.intern("library");
    let index = match machine.heap.unpack(file, library) {
        Some([name]) => {
            let name = spelled_path(machine, name)?;
            library::load_named(machine, &name, into).ok_or_else(|| Error::existence("source_sink", file))??
        }
        None if file == atoms::USER.into() => Some(load_typed(machine, into)?),
        None => Some(load_file(machine, &spelled_path(machine, file)?, into, reload)?),
    };
    index.map(|index| import_file(machine, index, into, imports)).transpose()?;
    Ok(index)
}

/// Whether there is such a file or library.
pub fn exists(machine: &mut Machine, file: Cell) -> Result<bool, Error> {
    let library = machine.heap.intern("library");
    Ok(match machine.heap.unpack(file, library) {
        Some([name]) => library::exists(&spelled_path(machine, name)?),
        None => find(machine, &spelled_path(machine, file)?).is_file(),
    })
}

/// The exports of a loaded file that an import list asks for.
fn selection(machine: &mut Machine, index: usize, imports: Option<Cell>) -> Result<Interface, Error> {
    let file = &machine.host().loader.files[index];
    let (module, operators) = (file.module, file.exported_operators.clone());
    let mut all = Interface { predicates: module.map_or(vec![], |module| machine.exports(module).to_vec()), operators };
    let Some(imports) = imports else { return Ok(all) };
    let except = machine.heap.intern("except");
    let excepted = machine.heap.unpack(imports, except).map(|[list]| list);
    let listed = Interface::parse(machine, excepted.unwrap_or(imports))?;
    // Some of what other systems keep in a library is built in here, so only a program's module must have it all.
    if machine.host().loader.files[index].author == Author::Program
        && let Some(&missing) = listed.predicates.iter().find(|functor| !all.predicates.contains(functor))
    {
        return Err(Error::existence("export", machine.heap.indicator(missing)));
    }
    all.predicates.retain(|functor| listed.predicates.contains(functor) == excepted.is_none());
    all.operators.retain(|operator| listed.operators.contains(operator) == excepted.is_none());
    Ok(all)
}

/// Imports from a loaded file, if it is a module.
pub fn import_file(machine: &mut Machine, index: usize, into: Module, imports: Option<Cell>) -> Result<(), Error> {
    let Some(from) = machine.host().loader.files[index].module.filter(|&from| from != into) else { return Ok(()) };
    let interface = selection(machine, index, imports)?;
    define_operators(machine, into, &interface.operators);
    // One clash must not keep the other predicates out.
    interface.predicates.into_iter().map(|functor| import(machine, into, from, functor)).fold(Ok(()), Result::and)
}

/// Imports a predicate. One that has only control clauses goes from control program to control program.
pub fn import(machine: &mut Machine, into: Module, from: Module, functor: Functor) -> Result<(), Error> {
    if machine.has_clauses(from.control(), functor) && !machine.has_clauses(from, functor) {
        machine.import(into.control(), from.control(), functor)
    } else {
        machine.import(into.logic(), from, functor)
    }
}
