//! A conjunction of comparisons, compiled for the contractors.
//!
//! A [`System`] is a list of operations, one to a slot, with the variables first. Sums are flat and carry their
//! coefficients, and products are sorted, so that parts written differently are still shared. It is a relaxation of its
//! source: strict comparisons are closed, disequations are left out, and `x/x` is 1. Proofs therefore also consult the
//! source graph.
//!
//! The same operations are listed in two ways. A [`Row`] has everything that one comparison depends on, for
//! derivatives. A [`Tree`] has what lies between shared slots, so that propagation visits a shared part once.

mod assemble;
mod calculus;
mod compile;
pub mod entropy;
mod evaluate;
mod form;
mod restrict;

use std::ops::Range;

pub use calculus::{derivative, image, partials};
pub use compile::{Comparison, Source, Style};
pub use evaluate::{Slopes, Values};

use super::numeric::Span;
use crate::interval::{Binary, Unary};

/// The place of an operation. Its operands have lower places.
pub type Slot = usize;

#[derive(Clone, Debug)]
pub enum Op {
    Variable,
    Constant(Span),
    /// A constant plus these of the system's terms.
    Sum(Span, Range<usize>),
    Unary(Unary, Slot),
    Binary(Binary, Slot, Slot),
    /// `x log x`
    Entropy(Slot),
}

/// A slot times a coefficient.
#[derive(Clone, Copy, Debug)]
pub struct Term {
    pub slot: Slot,
    /// Holds the coefficient. It is at most an ulp wide, and far from underflow and overflow.
    pub factor: Span,
    /// The reciprocal of `factor.lo`, to nearest.
    pub inverse: f64,
}

/// What a row asks of its root.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Demand {
    Zero,
    AtMostZero,
    /// An equation that need only hold within a tolerance.
    NearZero,
    /// The root is the objective less the last variable, which stands for its value.
    Objective,
    /// Only that it has a value. This keeps the domain of a function that has cancelled out.
    Defined,
}

#[derive(Clone, Debug)]
pub struct Row {
    pub demand: Demand,
    pub range: Span,
    /// The operations under the root, highest first. The root is a sum.
    pub tape: Vec<Slot>,
    /// The variables under it, ascending.
    pub variables: Vec<usize>,
}

impl Row {
    pub fn root(&self) -> Slot {
        self.tape[0]
    }

    /// Whether it is an exact equation.
    pub fn is_equation(&self) -> bool {
        self.demand == Demand::Zero
    }
}

/// Operations that only each other use, up to a root that is a row's or is shared.
#[derive(Clone, Debug)]
pub struct Tree {
    /// Lowest first, so the root is last.
    pub slots: Vec<Slot>,
    /// What a row allows its root. A shared root keeps its range from one revision to the next instead.
    pub range: Option<Span>,
    /// Whether an operand occurs twice, so that revising again may gain more.
    pub repeats: bool,
    /// How many ports it reads.
    pub ports: usize,
}

#[derive(Clone, Debug, Default)]
pub struct System {
    /// How many of the first slots are variables.
    pub variables: usize,
    pub ops: Vec<Op>,
    pub terms: Vec<Term>,
    pub rows: Vec<Row>,
    /// Inequalities on one variable, which are not rows: a range that holds all that each allows.
    pub bounds: Vec<(usize, Span)>,
    /// Whether a comparison of constants is false.
    pub impossible: bool,
    pub trees: Vec<Tree>,
    /// The slots whose ranges last between revisions: variables, constants and shared operations.
    pub ports: Vec<Slot>,
    /// For each slot, the trees that read or define it. Only ports have any.
    pub watchers: Vec<Vec<usize>>,
    /// A port that more trees read is a *hub*, and a tree that reads more ports is *wide*. Both tie a sparse system together.
    pub most_links: usize,
    /// The operations that some row needs, lowest first.
    pub live: Vec<Slot>,
    /// The nonlinear operations that several rows need.
    pub shared: Vec<Slot>,
}

impl System {
    /// The rows that are exact equations.
    pub fn equations(&self) -> impl Iterator<Item = &Row> {
        self.rows.iter().filter(|row| row.is_equation())
    }

    /// Whether far more trees read a port than is usual.
    pub fn is_hub(&self, port: Slot) -> bool {
        self.watchers[port].len() > self.most_links
    }

    pub fn objective(&self) -> Option<&Row> {
        self.rows.first().filter(|row| row.demand == Demand::Objective)
    }

    pub fn operands(&self, slot: Slot) -> impl Iterator<Item = Slot> {
        let (terms, others) = match self.ops[slot] {
            Op::Variable | Op::Constant(_) => (0..0, [None, None]),
            Op::Sum(_, ref terms) => (terms.clone(), [None, None]),
            Op::Unary(_, x) | Op::Entropy(x) => (0..0, [Some(x), None]),
            Op::Binary(_, x, y) => (0..0, [Some(x), Some(y)]),
        };
        self.terms[terms].iter().map(|term| term.slot).chain(others.into_iter().flatten())
    }
}
