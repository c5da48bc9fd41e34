//! What a search is asked, and what it answers.

use std::fmt;

use crate::domain::Rational;
use crate::interval::Interval;
use crate::store::{Outcome, Store, VarId};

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

/// A box, and what is proven about it.
#[derive(Clone, Debug, PartialEq)]
pub struct Answer {
    /// A side for each variable of the model.
    pub sides: Vec<Interval>,
    /// For each variable, the one value that its side stands for, if that is known exactly.
    pub known: Vec<Option<Rational>>,
    pub status: Status,
}

impl Answer {
    /// A box with no exact values.
    pub(super) fn new(sides: Vec<Interval>, status: Status) -> Self {
        Self { known: vec![None; sides.len()], sides, status }
    }

    /// One point.
    pub(super) fn at(point: Vec<Rational>, status: Status) -> Self {
        Self {
            sides: point.iter().map(Rational::enclosure).collect(),
            known: point.into_iter().map(Some).collect(),
            status,
        }
    }

    /// Narrows to the box the variables that the model was exported from. It does not propagate.
    pub fn impose(&self, store: &mut Store, variables: &[VarId]) -> Outcome {
        variables.iter().zip(&self.sides).zip(&self.known).try_for_each(|((&var, &side), known)| match known {
            Some(value) => store.fix(var, value),
            None => store.narrow(var, side),
        })
    }
}
