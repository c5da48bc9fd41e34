//! Who is calling: a module and a dialect.

/// How a clause or a query reads `=` and the comparisons.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    /// As ISO does.
    Prolog,
    /// As constraints.
    Echidna,
}

/// A name space of predicates. Each logic module has a twin for its control program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Module(pub(super) u32);

impl Module {
    /// The built-ins and the library, which every module sees.
    pub const SYSTEM: Self = Self(0);
    /// The default module of programs, which every module outside the library sees.
    pub const USER: Self = Self(2);

    /// The name space of this module's control program.
    pub const fn control(self) -> Self {
        Self(self.0 | 1)
    }

    /// The logic module that this one is, or is the twin of.
    pub const fn logic(self) -> Self {
        Self(self.0 & !1)
    }

    /// Whether this is the name space of a control program.
    pub const fn is_control(self) -> bool {
        self.0 & 1 == 1
    }
}

/// A module and a dialect.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Context(u32);

impl Context {
    /// The context of the library.
    pub const SYSTEM: Self = Self::new(Module::SYSTEM, Dialect::Prolog);

    /// Control programs are always in the `prolog` dialect.
    pub const fn new(module: Module, dialect: Dialect) -> Self {
        Self(module.0 << 1 | (matches!(dialect, Dialect::Echidna) && !module.is_control()) as u32)
    }

    pub const fn module(self) -> Module {
        Module(self.0 >> 1)
    }

    pub const fn dialect(self) -> Dialect {
        if self.0 & 1 == 1 { Dialect::Echidna } else { Dialect::Prolog }
    }

    /// The context as an integer, for code that keeps one in a register.
    pub(super) const fn to_cell(self) -> crate::prolog::term::Cell {
        crate::prolog::term::Cell::int(self.0 as i64)
    }

    pub(super) const fn from_cell(cell: crate::prolog::term::Cell) -> Self {
        Self(cell.as_count() as u32)
    }
}
