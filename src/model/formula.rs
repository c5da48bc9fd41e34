//! Comparisons of expressions, and their logical combinations.

use std::cmp::Ordering;

use super::{Graph, Node, NodeId};
use crate::domain::Rational;
use crate::interval::{BinaryDomain, Interval, Unary, UnaryDomain};

/// How the left side of a comparison lies to the right.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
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
    /// Formulas are walked by recursion, so those that come from outside may nest no deeper than this.
    pub const MAX_DEPTH: usize = 1000;

    /// The same formula over other expressions.
    pub fn map(&self, replace: &impl Fn(NodeId) -> NodeId) -> Self {
        let all = |parts: &[Self]| parts.iter().map(|part| part.map(replace)).collect();
        match self {
            &Self::Compare(relation, left, right) => Self::Compare(relation, replace(left), replace(right)),
            Self::And(parts) => Self::And(all(parts)),
            Self::Or(parts) => Self::Or(all(parts)),
        }
    }

    /// The formula that holds exactly where this one does not, which includes where it is undefined.
    pub fn negated(&self, graph: &mut Graph) -> Self {
        let mut each = |parts: &[Self]| parts.iter().map(|part| part.negated(graph)).collect();
        match self {
            Self::And(parts) => Self::Or(each(parts)),
            Self::Or(parts) => Self::And(each(parts)),
            &Self::Compare(relation, left, right) => {
                let faults = graph.nodes_under([left, right]).into_iter().filter_map(|id| undefined_at(graph, id));
                Self::Or([Self::Compare(relation.negated(), left, right)].into_iter().chain(faults).collect())
            }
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

/// Where the operands of a node have values and the node has none.
pub fn undefined_at(graph: &mut Graph, id: NodeId) -> Option<Formula> {
    use Formula::{And, Compare, Or};
    use Relation::{Equal, Less, NotEqual};
    let zero = graph.rational(Rational::ZERO);
    Some(match graph.node(id) {
        Node::Const(constant) if graph.constant(constant).enclosure.is_empty() => And(Vec::new()),
        Node::Var(_) | Node::Const(_) => return None,
        Node::Unary(function, x) => match function.facts().domain {
            UnaryDomain::Everywhere => return None,
            UnaryDomain::Within(domain) => outside(graph, x, domain),
            UnaryDomain::ExceptZero => Compare(Equal, x, zero),
            UnaryDomain::ExceptZerosOf(divisor) => Compare(Equal, graph.unary(divisor, x), zero),
        },
        Node::Binary(function, x, y) => match function.facts().domain {
            BinaryDomain::Everywhere => return None,
            BinaryDomain::NonzeroDivisor => Compare(Equal, y, zero),
            BinaryDomain::ExceptOrigin => And(vec![Compare(Equal, x, zero), Compare(Equal, y, zero)]),
            BinaryDomain::Power => Or(vec![
                And(vec![Compare(Less, x, zero), Compare(NotEqual, y, graph.unary(Unary::Floor, y))]),
                And(vec![Compare(Equal, x, zero), Compare(Less, y, zero)]),
            ]),
        },
    })
}

/// Says that an expression lies outside an interval, in one comparison where that can be done.
fn outside(graph: &mut Graph, x: NodeId, range: Interval) -> Formula {
    let below = (range.lo(), if range.lo_open() { Relation::LessOrEqual } else { Relation::Less });
    let above = (range.hi(), if range.hi_open() { Relation::GreaterOrEqual } else { Relation::Greater });
    let (x, ends) = if range == -range { (graph.unary(Unary::Abs, x), &[above][..]) } else { (x, &[below, above][..]) };
    let beyond = |&(end, relation)| Some(Formula::Compare(relation, x, graph.rational(Rational::from_double(end)?)));
    let parts: Vec<Formula> = ends.iter().filter_map(beyond).collect();
    <[Formula; 1]>::try_from(parts).map_or_else(Formula::Or, |[only]| only)
}
