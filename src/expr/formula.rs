//! Comparisons of expressions, and their logical combinations.

use std::cmp::Ordering;

use super::NodeId;

/// How the left side of a comparison lies to the right.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    /// `=:=`
    Equal,
    /// `=\=`
    NotEqual,
    /// `<`
    Less,
    /// `=<`
    LessOrEqual,
    /// `>`
    Greater,
    /// `>=`
    GreaterOrEqual,
}

impl Relation {
    /// Whether it holds of two values in this order.
    #[inline]
    pub fn admits(self, order: Ordering) -> bool {
        match self {
            Self::Equal => order.is_eq(),
            Self::NotEqual => order.is_ne(),
            Self::Less => order.is_lt(),
            Self::LessOrEqual => order.is_le(),
            Self::Greater => order.is_gt(),
            Self::GreaterOrEqual => order.is_ge(),
        }
    }

    /// The relation that holds of two values exactly when this one does not.
    pub fn negated(self) -> Self {
        match self {
            Self::Equal => Self::NotEqual,
            Self::NotEqual => Self::Equal,
            Self::Less => Self::GreaterOrEqual,
            Self::LessOrEqual => Self::Greater,
            Self::Greater => Self::LessOrEqual,
            Self::GreaterOrEqual => Self::Less,
        }
    }

    /// The same relation with its sides exchanged.
    pub fn mirrored(self) -> Self {
        match self {
            Self::Equal | Self::NotEqual => self,
            Self::Less => Self::Greater,
            Self::LessOrEqual => Self::GreaterOrEqual,
            Self::Greater => Self::Less,
            Self::GreaterOrEqual => Self::LessOrEqual,
        }
    }

    /// Its name in Prolog.
    pub fn name(self) -> &'static str {
        match self {
            Self::Equal => "=:=",
            Self::NotEqual => "=\\=",
            Self::Less => "<",
            Self::LessOrEqual => "=<",
            Self::Greater => ">",
            Self::GreaterOrEqual => ">=",
        }
    }
}

/// A condition on the variables of a graph. A comparison is false wherever one of its sides is undefined.
#[derive(Clone, Debug, PartialEq)]
pub enum Formula {
    /// The left expression bears the relation to the right one.
    Compare(Relation, NodeId, NodeId),
    /// All hold. With none, it is true.
    And(Vec<Formula>),
    /// At least one holds. With none, it is false.
    Or(Vec<Formula>),
}

impl Formula {
    /// The same formula over other expressions.
    pub fn map(&self, replace: &impl Fn(NodeId) -> NodeId) -> Self {
        let all = |parts: &[Self]| parts.iter().map(|part| part.map(replace)).collect();
        match self {
            &Self::Compare(relation, left, right) => Self::Compare(relation, replace(left), replace(right)),
            Self::And(parts) => Self::And(all(parts)),
            Self::Or(parts) => Self::Or(all(parts)),
        }
    }

    /// Visits each comparison, left to right.
    pub fn for_each_comparison(&self, visit: &mut impl FnMut(Relation, NodeId, NodeId)) {
        match self {
            &Self::Compare(relation, left, right) => visit(relation, left, right),
            Self::And(parts) | Self::Or(parts) => parts.iter().for_each(|part| part.for_each_comparison(visit)),
        }
    }
}
