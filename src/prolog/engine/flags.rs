//! The values of Prolog's flags. Their names are in the table of `builtins/flags.rs`.

use super::Dialect;
use crate::prolog::syntax::TextForm;
use crate::prolog::term::{Atom, Record};

/// The memory that a program may take, unless it is told otherwise.
pub const DEFAULT_MEMORY_LIMIT: usize = (2 << 30) - 1;

/// What a call of an unknown procedure does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unknown {
    Error,
    Warning,
    Fail,
}

/// When two numbers unify.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnifyNumbers {
    /// When they are equal, however they are spelled: `2 = 2.0`.
    Value,
    /// When they are identical.
    Iso,
}

/// The control procedure of goals that have none.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DefaultControl {
    None,
    Split,
}

/// One machine's flags.
pub struct Flags {
    /// The dialect of files and queries that name none.
    pub dialect: Dialect,
    pub unify_numbers: UnifyNumbers,
    pub unknown: Unknown,
    pub double_quotes: TextForm,
    pub back_quotes: TextForm,
    pub iso: bool,
    pub char_conversion: bool,
    pub debug: bool,
    /// Change it with [`Machine::set_default_control`](super::Machine::set_default_control).
    pub default_control: DefaultControl,
    pub show_constraints: bool,
    pub max_pieces: usize,
    /// The most threads that a search may use; 0 for one on each processor.
    pub threads: usize,
    /// The bytes that terms, stacks, clauses, atoms and constraints may take together.
    pub memory_limit: usize,
    /// Collects garbage at every call, to test the collector.
    pub gc_stress: bool,
    pub argv: Vec<String>,
    /// The flags that the program created. Their atoms are pinned.
    pub custom: Vec<(Atom, Record)>,
}

impl Flags {
    pub(super) fn new(dialect: Dialect) -> Self {
        Self {
            dialect,
            unify_numbers: if dialect == Dialect::Prolog { UnifyNumbers::Iso } else { UnifyNumbers::Value },
            unknown: Unknown::Error,
            double_quotes: TextForm::Codes,
            back_quotes: TextForm::Codes,
            iso: false,
            char_conversion: false,
            debug: false,
            default_control: DefaultControl::None,
            show_constraints: false,
            max_pieces: 256,
            threads: 0,
            memory_limit: DEFAULT_MEMORY_LIMIT,
            gc_stress: false,
            argv: Vec::new(),
            custom: Vec::new(),
        }
    }
}
