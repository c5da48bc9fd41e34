//! The program as data: changing its clauses, declaring its predicates, and asking about both.

pub mod clauses;
pub mod declarations;
pub mod properties;
