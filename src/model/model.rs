//! A whole problem, apart from any store.

use super::{Formula, Graph, NodeId};
use crate::domain::Domain;

/// An unknown of a [`Model`].
#[derive(Clone, Debug, PartialEq)]
pub struct Variable {
    /// Holds the values that it may take. Bounds that are not doubles are also among the model's formulas.
    pub domain: Domain,
    /// Whether only whole values count. Symbols are numbered, and so are integers too.
    pub integer: bool,
}

/// Variables, and formulas that must all hold of them.
#[derive(Clone, Debug, Default)]
pub struct Model {
    /// The expressions. Its `Node::Var` indexes `variables`.
    pub graph: Graph,
    /// The unknowns.
    pub variables: Vec<Variable>,
    /// What must hold.
    pub formulas: Vec<Formula>,
}

impl Model {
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
}
