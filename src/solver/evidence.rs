//! What was shown about a box, and the status that follows from it.
//!
//! [`Evidence::status`] is the only place where a [`Status`] is made. A search never says what a box is: it records
//! what it showed, with the boxes and points that the argument used, so that a separate program could repeat the check.
//! Steps after the search, which join parts or undo a rewriting, wrap the evidence and can only weaken it.

use std::fmt;

use super::numeric::Span;
use crate::domain::Rational;
use crate::interval::Interval;
use crate::model::Doubt;

/// What is proven about a box.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// It holds exactly one solution.
    Unique,
    /// Every point of it is a solution.
    Inner,
    /// It holds at least one solution.
    Exists,
    /// It may hold none.
    Unknown,
}

impl Status {
    /// Its name in answers, such as `unique`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Unique => "unique",
            Self::Inner => "inner",
            Self::Exists => "exists",
            Self::Unknown => "unknown",
        }
    }
}

impl fmt::Display for Status {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.name())
    }
}

/// A box that holds a solution.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Witness {
    pub sides: Vec<Interval>,
    /// The solution's exact value in some of the variables. It is empty when none is known.
    pub known: Vec<Option<Rational>>,
}

impl Witness {
    /// A solution that is known exactly.
    pub fn at(point: Vec<Rational>) -> Self {
        Self { sides: point.iter().map(Rational::enclosure).collect(), known: point.into_iter().map(Some).collect() }
    }

    /// A box that has been shown to hold a solution.
    pub fn within(region: &[Span]) -> Self {
        Self { sides: region.iter().map(|range| range.interval()).collect(), known: Vec::new() }
    }
}

/// What was shown about a box.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub enum Evidence {
    /// Nothing: it only escaped refutation.
    Unrefuted,
    /// It is one point, at which every formula was confirmed.
    Point,
    /// Interval arithmetic shows that every formula holds throughout it.
    Throughout,
    /// Krawczyk's test shows that the equations have one root in the larger box `alone`, and that it lies in this one.
    Root {
        alone: Vec<Span>,
        /// Whether that root was shown to meet the other formulas and the domains too.
        is_feasible: bool,
    },
    /// It holds this smaller box, which holds a solution.
    Witness(Witness),
    /// The exact simplex method shows that solutions come arbitrarily near this point, around which the box lies.
    Limit(Vec<Rational>),
    /// It is the product of boxes of parts that share no variable.
    Product(Vec<Evidence>),
    /// It is about a part that is connected to the listed variables and shares none with them. Such a part must have a
    /// solution, and it does not matter how many.
    Background(Box<Evidence>),
    /// It is about some of the variables. The others follow from those, so their sides also hold points off the graph.
    Graph(Box<Evidence>),
    /// The problem that was searched is weaker than the one that its user wrote.
    Doubted(Doubt),
}

impl Evidence {
    /// What may be claimed.
    pub fn status(&self) -> Status {
        match self {
            Self::Unrefuted | Self::Root { is_feasible: false, .. } | Self::Doubted(_) => Status::Unknown,
            Self::Point | Self::Root { is_feasible: true, .. } => Status::Unique,
            Self::Throughout => Status::Inner,
            Self::Witness(_) | Self::Limit(_) => Status::Exists,
            Self::Graph(base) => match base.status() {
                Status::Inner => Status::Exists,
                status => status,
            },
            Self::Background(part) if part.status() == Status::Unknown => Status::Unknown,
            Self::Background(_) => Status::Unique,
            // A factor that is one point changes nothing.
            Self::Product(parts) => {
                let statuses = parts.iter().filter(|part| !part.is_point()).map(Self::status);
                let joined = statuses.reduce(|left, right| match (left, right) {
                    (Status::Unknown, _) | (_, Status::Unknown) => Status::Unknown,
                    _ if left == right => left,
                    _ => Status::Exists,
                });
                joined.unwrap_or(Status::Unique)
            }
        }
    }

    /// Whether the listed variables of the box are one point, and that is a solution.
    fn is_point(&self) -> bool {
        match self {
            Self::Point => true,
            Self::Background(part) => part.status() != Status::Unknown,
            Self::Product(parts) => parts.iter().all(Self::is_point),
            _ => false,
        }
    }

    /// A larger box in which the problem has no solution outside this one.
    pub fn alone(&self) -> Option<&[Span]> {
        if let Self::Root { alone, .. } = self { Some(alone) } else { None }
    }
}

#[cfg(test)]
mod tests {
    use super::Evidence::{Background, Graph, Point, Product, Throughout, Unrefuted};
    use super::*;

    #[test]
    fn joining_parts_claims_no_more_than_each_allows() {
        let root = || Evidence::Root { alone: Vec::new(), is_feasible: true };
        for (evidence, status) in [
            (Product(vec![]), Status::Unique),
            (Product(vec![root(), Point]), Status::Unique),
            (Product(vec![Point, Throughout]), Status::Inner),
            (Product(vec![root(), Throughout]), Status::Exists),
            (Product(vec![Throughout, Background(Box::new(root()))]), Status::Inner),
            (Product(vec![Point, Background(Box::new(Unrefuted))]), Status::Unknown),
            (Graph(Box::new(Throughout)), Status::Exists),
            (Graph(Box::new(root())), Status::Unique),
        ] {
            assert_eq!(evidence.status(), status, "{evidence:?}");
        }
    }
}
