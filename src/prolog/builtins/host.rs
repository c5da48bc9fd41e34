//! What a machine knows of the world outside it: streams, notation and loaded files.

use ahash::AHashMap;

use super::Topic;
use super::load::Loader;
use super::statistics::Clocks;
use super::system::Environment;
use crate::prolog::engine::{Context, Dialect, Machine, Module, Source};
use crate::prolog::stream::Streams;
use crate::prolog::syntax::{Operators, Reader};

pub struct Host {
    pub streams: Streams,
    pub notation: Notation,
    pub reader: Reader,
    pub loader: Loader,
    pub environment: Environment,
    pub clocks: Clocks,
    /// The built-ins that the machine was given beside those of Prolog itself.
    pub added_topics: &'static [Topic],
    /// The latest top-level query that had no answer.
    pub last_failed_query: Option<FailedQuery>,
}

/// What `why/0` needs to run a query again.
#[derive(Clone)]
pub struct FailedQuery {
    pub text: String,
    pub context: Context,
    /// Where it stands, if it is in a file.
    pub source: Option<Source>,
}

/// The operators of each module, and the table of `char_conversion/2`.
pub struct Notation {
    /// What a library file starts with, whatever the program has declared.
    pub pristine: Operators,
    user: Operators,
    /// A module that no file declared shares the operators of `user`.
    modules: AHashMap<Module, Operators>,
    /// The module whose operators reading and writing use: the one being loaded, or else `user`.
    pub current: Module,
    pub conversions: Vec<(char, char)>,
}

impl Notation {
    pub fn of(&self, module: Module) -> &Operators {
        self.modules.get(&module.logic()).unwrap_or(&self.user)
    }

    pub fn of_mut(&mut self, module: Module) -> &mut Operators {
        self.modules.get_mut(&module.logic()).unwrap_or(&mut self.user)
    }

    pub fn operators(&self) -> &Operators {
        self.of(self.current)
    }

    /// Gives the module a table of its own.
    pub fn separate(&mut self, module: Module, operators: Operators) {
        self.modules.insert(module, operators);
    }
}

impl Host {
    pub fn new(machine: &mut Machine, added_topics: &'static [Topic]) -> Self {
        let standard = Operators::standard(&mut machine.heap.atoms);
        let mut pristine = standard.clone();
        pristine.add_reals(&mut machine.heap.atoms);
        let user = if machine.flags.dialect == Dialect::Prolog { standard } else { pristine.clone() };
        let modules = [(Module::SYSTEM, pristine.clone())].into();
        Self {
            streams: Streams::new(machine.interrupt.clone()),
            notation: Notation { pristine, user, modules, current: Module::USER, conversions: vec![] },
            reader: Reader::default(),
            loader: Loader::default(),
            environment: Environment::default(),
            clocks: Clocks::default(),
            added_topics,
            last_failed_query: None,
        }
    }
}

impl Machine {
    pub fn host(&mut self) -> &mut Host {
        self.extensions.get_mut()
    }

    pub fn streams(&mut self) -> &mut Streams {
        &mut self.host().streams
    }

    /// The operators that reading and writing use now.
    pub fn operators(&self) -> &Operators {
        self.extensions.get::<Host>().notation.operators()
    }
}
