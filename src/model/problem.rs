//! The one statement of a problem, which every front end builds and every search reads.
//!
//! Prolog exports a [`Problem`] from its store, a model file is read into one, and the Rust API builds one directly.
//! Since nothing else reaches a search, a model means the same wherever it was written. A problem owns all its data,
//! so it can be sent to another thread, or serialised.
//!
//! A front end cannot always say exactly what it was told. It then states something weaker, which keeps every
//! solution, and records a [`Doubt`]. No search claims that a solution exists while a doubt stands.

use serde::{Deserialize, Serialize};

use super::{Formula, Global, Graph, Node, NodeId};
use crate::domain::{Domain, Rational};
use crate::interval::Unary;

/// An unknown of a [`Problem`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Variable {
    /// What answers call it. It is empty when the front end keeps the names itself.
    pub name: String,
    /// Holds the values that it may take. Bounds that are not doubles are also among the problem's formulas.
    pub domain: Domain,
    /// A superset of `domain` in which the formulas have no further solution, if propagation has narrowed that.
    /// Proofs are about this one, because a narrowed domain leaves no room around a root.
    pub stated: Option<Domain>,
    /// Whether only whole values count. Symbols are numbered, and so are integers too.
    pub integer: bool,
}

impl Variable {
    /// An unknown with no name, whose domain is as it was stated.
    pub fn new(domain: Domain, integer: bool) -> Self {
        Self { name: String::new(), domain, stated: None, integer }
    }

    /// The domain that proofs are about.
    pub fn stated(&self) -> &Domain {
        self.stated.as_ref().unwrap_or(&self.domain)
    }

    /// Whether it takes only separate values: it is an integer, or its stated domain is a set of points.
    pub(crate) fn is_discrete(&self) -> bool {
        self.integer || self.stated().pieces().iter().all(|piece| piece.as_point().is_some())
    }
}

/// Whether an optimum is a minimum or a maximum.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Sense {
    /// The least value is best.
    Minimize,
    /// The greatest value is best.
    Maximize,
}

/// What an optimisation is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Objective {
    /// Which way is better.
    pub sense: Sense,
    /// The expression as it was written. A point where it has no value is no solution.
    pub expression: NodeId,
}

impl Objective {
    /// The expression whose least value is best.
    pub fn cost(self, graph: &mut Graph) -> NodeId {
        match self.sense {
            Sense::Minimize => self.expression,
            Sense::Maximize => graph.unary(Unary::Neg, self.expression),
        }
    }
}

/// A reason why a solution of a [`Problem`] need not be a solution of what its user wrote.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Doubt {
    /// A goal such as `dif/2`, or a function such as `gcd`, waits on a variable, and may yet refuse its value.
    WaitingGoal,
    /// A comparison of numbers was too close to decide, and was let pass.
    CloseComparison,
    /// Constraints that only retired ones connected to the rest were too many to keep, and were collected.
    Collected,
}

/// Variables, and formulas that must all hold of them.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(try_from = "super::serial::Unchecked")]
pub struct Problem {
    /// The expressions. Its `Node::Var` indexes `variables`.
    pub graph: Graph,
    /// The unknowns.
    pub variables: Vec<Variable>,
    /// What must hold.
    pub formulas: Vec<Formula>,
    /// What must also hold. A search that reads only `formulas` calls [`Self::decompose_globals`] first.
    pub globals: Vec<Global>,
    /// What to optimise, if anything.
    pub objective: Option<Objective>,
    /// What could not be stated exactly, each kind once.
    pub doubts: Vec<Doubt>,
}

impl Problem {
    /// Adds an unknown, and returns it as an expression.
    pub fn add_variable(&mut self, variable: Variable) -> NodeId {
        self.variables.push(variable);
        self.graph.var(self.variables.len() - 1)
    }

    /// Requires a formula. The parts of a conjunction are listed one by one.
    pub fn require(&mut self, formula: Formula) {
        match formula {
            Formula::And(parts) => parts.into_iter().for_each(|part| self.require(part)),
            _ => self.formulas.push(formula),
        }
    }

    /// Replaces the global constraints by formulas with the same solutions.
    pub fn decompose_globals(&mut self) {
        for global in std::mem::take(&mut self.globals) {
            let formula = global.decomposed(&mut self.graph);
            self.require(formula);
        }
    }

    /// For each node, whether it takes whole values only.
    pub fn whole_nodes(&self) -> Vec<bool> {
        let mut whole: Vec<bool> = Vec::with_capacity(self.graph.nodes().len());
        for id in self.graph.ids() {
            whole.push(match self.graph.node(id) {
                Node::Var(at) => self.variables.get(at).is_some_and(|variable| variable.integer),
                Node::Const(_) => self.graph.as_rational(id).is_some_and(Rational::is_integer),
                Node::Unary(function, x) => function.facts().wholeness.given(whole[x.index()]),
                Node::Binary(function, x, y) => function.facts().wholeness.given(whole[x.index()] && whole[y.index()]),
            });
        }
        whole
    }

    /// Records that something could not be stated exactly.
    pub fn doubt(&mut self, doubt: Doubt) {
        if !self.doubts.contains(&doubt) {
            self.doubts.push(doubt);
        }
    }
}
