//! The table of operators.

use crate::prolog::term::{Atom, AtomTable};

/// Where an operator stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fixity {
    Prefix,
    Infix,
    Postfix,
}

/// An operator's place and associativity: `f` is the operator, and a `y` operand may have its priority.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Specifier {
    Fx,
    Fy,
    Xfx,
    Xfy,
    Yfx,
    Xf,
    Yf,
}

use Specifier::{Fx, Fy, Xf, Xfx, Xfy, Yf, Yfx};

impl Specifier {
    pub fn parse(name: &str) -> Option<Specifier> {
        [Fx, Fy, Xfx, Xfy, Yfx, Xf, Yf].into_iter().find(|specifier| specifier.name() == name)
    }

    pub fn name(self) -> &'static str {
        ["fx", "fy", "xfx", "xfy", "yfx", "xf", "yf"][self as usize]
    }

    pub fn fixity(self) -> Fixity {
        match self {
            Fx | Fy => Fixity::Prefix,
            Xfx | Xfy | Yfx => Fixity::Infix,
            Xf | Yf => Fixity::Postfix,
        }
    }
}

/// One definition of a name as an operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Operator {
    pub priority: u16,
    pub specifier: Specifier,
}

impl Operator {
    /// The greatest priority of the left operand.
    pub fn left(self) -> u16 {
        self.priority - u16::from(!matches!(self.specifier, Yfx | Yf))
    }

    /// The greatest priority of the right operand.
    pub fn right(self) -> u16 {
        self.priority - u16::from(!matches!(self.specifier, Xfy | Fy))
    }
}

type Rows = &'static [(u16, Specifier, &'static str)];

const STANDARD: Rows = &[
    (1200, Xfx, ":- --> =>"),
    (1200, Fx, ":- ?-"),
    (1150, Fx, "dynamic discontiguous initialization meta_predicate module_transparent multifile public table"),
    (1150, Fx, "thread_local volatile"),
    (1105, Xfy, "|"),
    (1100, Xfy, ";"),
    (1050, Xfy, "-> *->"),
    (1000, Xfy, ","),
    (900, Fy, "\\+"),
    (700, Xfx, "< = =.. =@= \\=@= =:= =< == =\\= > >= @< @=< @> @>= \\= \\== as is"),
    (600, Xfy, ":"),
    (500, Yfx, "+ - /\\ \\/ xor"),
    (400, Yfx, "* / // mod rdiv << >> rem div"),
    (200, Xfx, "**"),
    (200, Xfy, "^"),
    (200, Fy, "- + \\"),
];

const REALS: Rows = &[
    (1200, Xfx, "control"),
    (760, Xfy, "implies"),
    (740, Xfy, "or ∨"),
    (720, Xfy, "and ∧"),
    (700, Xfx, "in notin ∈ ∉ ≤ ≥ ≠"),
    (500, Yfx, "∪"),
    (450, Xfx, ".."),
];

/// The operators of one module. A clone is cheap and independent.
#[derive(Clone)]
pub struct Operators {
    table: im::GenericHashMap<Atom, [Option<Operator>; 3], ahash::RandomState, im::shared_ptr::DefaultSharedPtr>,
    reals: bool,
}

impl Operators {
    /// The operators of ISO Prolog and of the usual declarations.
    pub fn standard(atoms: &mut AtomTable) -> Self {
        let mut operators = Self { table: Default::default(), reals: false };
        operators.add_rows(atoms, STANDARD);
        operators
    }

    /// Adds the operators of the constraint language, half-open intervals, and the signs `·`, `−` and `∞`.
    pub fn add_reals(&mut self, atoms: &mut AtomTable) {
        self.reals = true;
        self.add_rows(atoms, REALS);
    }

    /// Whether [`Self::add_reals`] was called.
    pub fn has_reals(&self) -> bool {
        self.reals
    }

    fn add_rows(&mut self, atoms: &mut AtomTable, rows: Rows) {
        for &(priority, specifier, names) in rows {
            for name in names.split(' ') {
                self.define(atoms.intern_pinned(name), Operator { priority, specifier });
            }
        }
    }

    /// Defines an operator, whose name must be pinned. Priority 0 removes it.
    pub fn define(&mut self, name: Atom, operator: Operator) {
        let mut all = self.all(name);
        all[operator.specifier.fixity() as usize] = (operator.priority > 0).then_some(operator);
        self.table.insert(name, all);
    }

    /// The name's definitions, indexed by [`Fixity`].
    pub fn all(&self, name: Atom) -> [Option<Operator>; 3] {
        self.table.get(&name).copied().unwrap_or_default()
    }

    pub fn get(&self, name: Atom, fixity: Fixity) -> Option<Operator> {
        self.all(name)[fixity as usize]
    }

    pub fn is_operator(&self, name: Atom) -> bool {
        self.all(name).iter().any(Option::is_some)
    }

    /// Every definition, by falling priority and then by name.
    pub fn list(&self, atoms: &AtomTable) -> Vec<(Atom, Operator)> {
        let mut all: Vec<_> =
            self.table.iter().flat_map(|(&name, all)| all.iter().flatten().map(move |&one| (name, one))).collect();
        all.sort_by_key(|&(name, operator)| (u16::MAX - operator.priority, atoms.name(name)));
        all
    }
}
