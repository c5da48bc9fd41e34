//! Constraints that a problem keeps whole: tables, all-different and cumulative.
//!
//! A store has a propagator for each, which prunes far more than the same thing said in comparisons. A search that
//! knows only formulas calls [`Problem::decompose_globals`](super::Problem::decompose_globals) first. Each
//! decomposition has exactly the solutions of its constraint, so proofs about the one hold of the other.
//!
//! To add a kind, give it a decomposition here, and a propagator in the store's import.

use serde::{Deserialize, Serialize};

use super::{Formula, Graph, NodeId, Relation};
use crate::domain::{End, ExactRange, ExactSet};
use crate::interval::{Binary, Unary};

/// A constraint on any number of expressions, each of which is a variable or a rational constant.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Global {
    /// No two are equal.
    AllDifferent(Vec<NodeId>),
    /// The columns' values lie in the entries of some row.
    Table {
        /// Each has a cell for every row.
        columns: Vec<Column>,
        /// How many rows there are.
        rows: usize,
    },
    /// At no time do the running tasks use more than the limit.
    Cumulative {
        /// The start, the duration and the use of each: small whole numbers, the last two not negative.
        tasks: Vec<[NodeId; 3]>,
        /// What the resource can bear.
        limit: i64,
    },
}

/// One column of a table.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Column {
    /// What it constrains.
    pub value: NodeId,
    /// Its distinct entries.
    pub entries: Vec<Entry>,
    /// For each row, the place of its entry.
    pub cells: Vec<u32>,
}

/// What a row allows in one column.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Entry {
    /// Any value.
    Any,
    /// The members of a set.
    Among(ExactSet),
    /// Its whole members.
    Integers(ExactSet),
}

impl Global {
    /// The expressions that it constrains, in the order in which its propagator takes them.
    pub fn args(&self) -> Vec<NodeId> {
        match self {
            Self::AllDifferent(args) => args.clone(),
            Self::Table { columns, .. } => columns.iter().map(|column| column.value).collect(),
            Self::Cumulative { tasks, .. } => tasks.concat(),
        }
    }

    /// A formula with the same solutions.
    pub fn decomposed(&self, graph: &mut Graph) -> Formula {
        match self {
            Self::AllDifferent(args) => {
                let pairs = args.iter().enumerate().flat_map(|(place, &b)| args[..place].iter().map(move |&a| (a, b)));
                Formula::And(pairs.map(|(a, b)| Formula::Compare(Relation::NotEqual, a, b)).collect())
            }
            Self::Table { columns, rows } => {
                let row = |row: usize| {
                    let cell =
                        |column: &Column| column.entries[column.cells[row] as usize].formula(graph, column.value);
                    Formula::And(columns.iter().filter_map(cell).collect())
                };
                Formula::Or((0..*rows).map(row).collect())
            }
            // The load is greatest at the start of some task.
            Self::Cumulative { tasks, limit } => {
                let limit = graph.rational((*limit).into());
                let bearable = |&[start, ..]: &[NodeId; 3]| {
                    Formula::Compare(Relation::LessOrEqual, load_at(graph, tasks, start), limit)
                };
                Formula::And(tasks.iter().map(bearable).collect())
            }
        }
    }
}

/// What the tasks use together at a whole time.
fn load_at(graph: &mut Graph, tasks: &[[NodeId; 3]], time: NodeId) -> NodeId {
    let [zero, one] = [0, 1].map(|value| graph.rational(value.into()));
    tasks.iter().fold(zero, |load, &[start, duration, usage]| {
        let elapsed = graph.binary(Binary::Sub, time, start);
        let (begun, left) = (graph.binary(Binary::Add, elapsed, one), graph.binary(Binary::Sub, duration, elapsed));
        let margin = [left, one].into_iter().fold(begun, |least, next| graph.binary(Binary::Min, least, next));
        let is_running = graph.binary(Binary::Max, margin, zero);
        let usage = graph.binary(Binary::Mul, is_running, usage);
        graph.binary(Binary::Add, load, usage)
    })
}

impl Entry {
    /// Says that it allows the value of an expression. None if it allows every value.
    pub fn formula(&self, graph: &mut Graph, node: NodeId) -> Option<Formula> {
        let (Self::Among(set) | Self::Integers(set)) = self else { return None };
        let alternatives: Vec<_> = set.ranges().iter().map(|range| within(graph, node, range)).collect();
        let member = <[Formula; 1]>::try_from(alternatives).map_or_else(Formula::Or, |[only]| only);
        Some(match self {
            Self::Integers(_) => {
                Formula::And(vec![member, Formula::Compare(Relation::Equal, node, graph.unary(Unary::Floor, node))])
            }
            _ => member,
        })
    }
}

fn within(graph: &mut Graph, node: NodeId, range: &ExactRange) -> Formula {
    if let Some(value) = range.as_point() {
        return Formula::Compare(Relation::Equal, node, graph.rational(value.clone()));
    }
    let ends = [
        (&range.lo, [Relation::GreaterOrEqual, Relation::Greater]),
        (&range.hi, [Relation::LessOrEqual, Relation::Less]),
    ];
    let bound = |(end, relations): (&Option<End>, [Relation; 2])| {
        let End { value, open } = end.as_ref()?;
        Some(Formula::Compare(relations[usize::from(*open)], node, graph.rational(value.clone())))
    };
    Formula::And(ends.into_iter().filter_map(bound).collect())
}
