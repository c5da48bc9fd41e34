//! The constraints of a [`Model`], and their logic.

use std::marker::PhantomData;
use std::ops::Not;

use super::Model;
use crate::model::Formula;

/// A condition for [`Model::require`]. A comparison is false wherever one of its sides is undefined, so `!` of it is
/// true there.
///
/// ```
/// let model = puggle::Model::new();
/// let n = model.integer(1..=4);
/// model.require(n.above(2).implies(n.equals(4)).and(!n.equals(1)));
/// assert_eq!(model.search().label()?.count(), 2);
/// # Ok::<(), puggle::Error>(())
/// ```
#[must_use = "a constraint counts only once it is required"]
pub struct Constraint<'m> {
    model: Model,
    formula: Formula,
    /// How deeply its connectives nest.
    depth: usize,
    borrow: PhantomData<&'m Model>,
}

impl Clone for Constraint<'_> {
    fn clone(&self) -> Self {
        Self { model: self.model.share(), formula: self.formula.clone(), ..*self }
    }
}

fn depth_of(formula: &Formula) -> usize {
    match formula {
        Formula::Compare(..) => 0,
        Formula::And(parts) | Formula::Or(parts) => 1 + parts.iter().map(depth_of).max().unwrap_or(0),
    }
}

#[derive(Clone, Copy)]
enum Connective {
    And,
    Or,
}

impl Constraint<'_> {
    pub(super) fn new(model: &Model, formula: Formula) -> Self {
        let depth = depth_of(&formula);
        Self::checked(model.share(), formula, depth)
    }

    fn checked(model: Model, formula: Formula, depth: usize) -> Self {
        if depth > Formula::MAX_DEPTH {
            let parts = model.mistake("a constraint alternates between `and` and `or` too deeply");
            return Self::new(&model, Formula::And(parts));
        }
        Self { model, formula, depth, borrow: PhantomData }
    }

    pub(super) fn into_formula(self) -> Formula {
        self.formula
    }

    /// Its operands under a connective, and the depth of a formula that joins them.
    fn into_parts(self, connective: Connective) -> (Vec<Formula>, usize) {
        match (self.formula, connective) {
            (Formula::And(parts), Connective::And) | (Formula::Or(parts), Connective::Or) => (parts, self.depth),
            (whole, _) => (vec![whole], self.depth + 1),
        }
    }

    fn join(self, connective: Connective, other: Self) -> Self {
        if !self.model.accepts(&other.model) {
            return self;
        }
        let model = self.model.share();
        let ((mut parts, depth), (more, other_depth)) = (self.into_parts(connective), other.into_parts(connective));
        parts.extend(more);
        let formula = match connective {
            Connective::And => Formula::And(parts),
            Connective::Or => Formula::Or(parts),
        };
        Self::checked(model, formula, depth.max(other_depth))
    }

    /// Both hold.
    pub fn and(self, other: Self) -> Self {
        self.join(Connective::And, other)
    }

    /// At least one holds.
    pub fn or(self, other: Self) -> Self {
        self.join(Connective::Or, other)
    }

    /// Wherever this holds, so does the other.
    pub fn implies(self, consequence: Self) -> Self {
        (!self).or(consequence)
    }

    /// The model that it belongs to.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The same constraint, which no longer borrows its model but keeps it alive.
    pub fn into_owned(self) -> Constraint<'static> {
        Constraint { model: self.model, formula: self.formula, depth: self.depth, borrow: PhantomData }
    }
}

impl Not for Constraint<'_> {
    type Output = Self;

    fn not(self) -> Self {
        let negation = self.formula.negated(&mut self.model.state().problem.graph);
        Self::new(&self.model, negation)
    }
}
