//! The Prolog library, embedded and loaded on demand.
//!
//! To add a file, put it in `lib/` and name it in [`FILES`]. It declares a module, and each export has a line
//! `%! name(+Mode, -Mode): What it does.` Those lines are the index that autoloading and `help/1` use, so nothing is
//! parsed until it is called.

use std::sync::LazyLock;

use ahash::AHashMap;

use super::file::{Author, load_text};
use super::modules::import;
use crate::prolog::builtins::host::Host;
use crate::prolog::engine::{Error, Machine, Module};
use crate::prolog::term::Functor;

pub struct LibraryFile {
    pub name: &'static str,
    pub text: &'static str,
}

macro_rules! embed {
    ($($name:literal,)*) => {
        &[$(LibraryFile { name: $name, text: include_str!(concat!("../../../../lib/", $name, ".pl")) }),*]
    };
}

pub static FILES: &[LibraryFile] = embed![
    "lists",
    "apply",
    "yall",
    "solutions",
    "aggregate",
    "solution_sequences",
    "pairs",
    "ordsets",
    "assoc",
    "rbtrees",
    "heaps",
    "ugraphs",
    "terms",
    "coroutines",
    "attributes",
    "error",
    "option",
    "random",
    "counters",
    "dcg/basics",
    "dcg/high_order",
    "expansion",
    "readutil",
    "edinburgh",
    "listing",
    "messages",
    "main",
    "statistics",
    "plunit",
    "backcomp",
    "tabling",
    "tracer",
    "claims",
    "design",
    "why",
    "strategies",
];

/// The libraries that are only there once they are asked for. See [`super::peers`].
pub static PEERS: &[LibraryFile] = embed!["clpfd", "clpr", "clpq", "clpqr", "clpqr/dump", "clpBNR", "clpBNR_toolkit",];

/// Libraries of other systems whose common predicates are always there.
const BUILT_IN: &str = "apply_macros between charsio codesio dcgs debug dif files filesex format freeze gensym iso_ext \
                        occurs pio pure_input sort strings system tabling thread time varnumbers when";

/// One `%!` line.
#[derive(Clone, Copy)]
pub struct Documented {
    pub name: &'static str,
    pub arity: usize,
    /// The head with its modes.
    pub head: &'static str,
    pub help: &'static str,
}

impl LibraryFile {
    pub fn documented(&self) -> impl Iterator<Item = Documented> {
        self.text.lines().filter_map(|line| {
            let (head, help) = line.strip_prefix("%! ")?.split_once(": ")?;
            let (plain, extra) = head.strip_suffix("//").map_or((head, 0), |plain| (plain, 2));
            let (name, modes) = plain.split_once('(').unwrap_or((plain, ""));
            Some(Documented {
                name: name.trim_matches('\''),
                arity: modes.split_terminator(',').count() + extra,
                head,
                help,
            })
        })
    }
}

static INDEX: LazyLock<AHashMap<(&str, usize), &LibraryFile>> = LazyLock::new(|| {
    FILES.iter().flat_map(|file| file.documented().map(move |entry| ((entry.name, entry.arity), file))).collect()
});

/// Every predicate that can be autoloaded.
pub fn names() -> Vec<(&'static str, usize)> {
    FILES.iter().flat_map(LibraryFile::documented).map(|entry| (entry.name, entry.arity)).collect()
}

/// Makes a library predicate visible to every module, if there is one with this functor.
pub fn autoload(machine: &mut Machine, _: Module, functor: Functor) -> Result<(), Error> {
    let Some(&file) = INDEX.get(&(machine.heap.name(functor.name()), functor.arity())) else { return Ok(()) };
    let index = load(machine, file)?;
    let module = machine.host().loader.files[index].module;
    module.map_or(Ok(()), |module| import(machine, Module::SYSTEM, module, functor))
}

/// `library(Name)`, if there is one: its index among the loaded files, unless it needs no file.
pub fn load_named(machine: &mut Machine, name: &str, into: Module) -> Option<Result<Option<usize>, Error>> {
    if name == "reals" {
        machine.extensions.get_mut::<Host>().notation.of_mut(into).add_reals(&mut machine.heap.atoms);
    }
    if PEERS.iter().any(|file| file.name == name) {
        super::peers::adopt_dialect(machine);
    }
    match FILES.iter().chain(PEERS).find(|file| file.name == name) {
        Some(file) => Some(load(machine, file).map(Some)),
        None => exists(name).then_some(Ok(None)),
    }
}

pub fn exists(name: &str) -> bool {
    FILES
        .iter()
        .chain(PEERS)
        .map(|file| file.name)
        .chain(BUILT_IN.split_whitespace())
        .chain(["reals"])
        .any(|known| known == name)
}

fn load(machine: &mut Machine, file: &'static LibraryFile) -> Result<usize, Error> {
    let name = machine.heap.atoms.intern_pinned(&format!("library({})", file.name));
    if let Some(index) =
        machine.host().loader.files.iter().position(|known| known.name == name && known.author == Author::Library)
    {
        return Ok(index);
    }
    // The file must load whole, so a request to stop waits for it.
    let held = std::mem::take(&mut machine.interrupt);
    let name = machine.heap.atoms.shared_name(name);
    let loaded = load_text(machine, &name, None, file.text.to_owned(), Module::SYSTEM, Author::Library);
    machine.interrupt = held;
    loaded
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bridge::{TOPICS, new_machine};
    use crate::prolog::builtins::all_topics;
    use crate::prolog::engine::Dialect;

    #[test]
    fn each_file_loads_and_documents_exactly_its_exports() {
        let mut machine = new_machine(Dialect::Echidna);
        for file in FILES.iter().chain(PEERS) {
            let index = load(&mut machine, file).unwrap();
            let module = machine.host().loader.files[index].module.unwrap();
            let mut exported: Vec<_> = machine
                .exports(module)
                .iter()
                .map(|functor| (machine.heap.name(functor.name()), functor.arity()))
                .collect();
            let mut documented: Vec<_> = file.documented().map(|entry| (entry.name, entry.arity)).collect();
            exported.sort();
            documented.sort();
            assert_eq!(exported, documented, "in {}", file.name);
        }
        assert_eq!(machine.host().loader.errors, 0);
    }

    #[test]
    fn no_predicate_is_defined_twice() {
        let mut all = names();
        let builtins = all_topics(TOPICS).flat_map(|topic| topic.1).copied().flatten();
        all.extend(builtins.map(|builtin| (builtin.name, builtin.arity())));
        all.sort();
        assert_eq!(all.windows(2).filter(|pair| pair[0] == pair[1]).map(|pair| pair[0]).collect::<Vec<_>>(), []);
    }
}
