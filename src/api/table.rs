//! The constraints of a [`Model`] on many unknowns at once: tables and `all_different`.

use std::ops::RangeBounds;

use ahash::AHashMap;

use super::model::{NOT_FINITE, decimal_range};
use super::{Expr, Fraction, Model, Operand};
use crate::domain::{ExactRange, Rational};
use crate::model::{self, Column, Global, Node, NodeId};

/// What a row of [`Model::allowed`] admits in one column. A number converts to the entry that admits just itself.
#[derive(Clone, Debug)]
pub struct Entry(
    /// None for a NaN or a misplaced infinity, which is reported when the table is added.
    Option<ExactRange>,
);

impl Entry {
    /// Every value in a range, such as `0.5..=2.0`. With `..` it admits any.
    pub fn within(range: impl RangeBounds<f64>) -> Self {
        Self(decimal_range(range))
    }
}

impl From<f64> for Entry {
    fn from(value: f64) -> Self {
        Self(Rational::from_shortest_decimal(value).map(ExactRange::point))
    }
}

impl From<i32> for Entry {
    fn from(value: i32) -> Self {
        i64::from(value).into()
    }
}

impl From<i64> for Entry {
    fn from(value: i64) -> Self {
        Self(Some(ExactRange::point(value.into())))
    }
}

impl From<Fraction> for Entry {
    fn from(value: Fraction) -> Self {
        Self(super::value::rational_of(value).map(ExactRange::point))
    }
}

impl Model {
    /// Requires that no two expressions are equal.
    pub fn all_different<'m>(&'m self, values: impl IntoIterator<Item = Expr<'m>>) {
        self.require_global(Global::AllDifferent(self.nodes(values)));
    }

    /// Requires that some expressions match one row of a table.
    ///
    /// ```
    /// use puggle::{Entry, Model};
    ///
    /// let model = Model::new();
    /// let (size, load) = (model.integer(..), model.real(..));
    /// model.allowed([size, load], [[8.into(), Entry::within(0.0..=1.5)], [10.into(), Entry::within(0.0..=4.0)]]);
    /// model.require(load.at_least(2));
    /// assert_eq!(model.minimize(size)?.unwrap().0.hi, 10.0);
    /// # Ok::<(), puggle::Error>(())
    /// ```
    pub fn allowed<'m>(
        &'m self,
        values: impl IntoIterator<Item = Expr<'m>>,
        rows: impl IntoIterator<Item = impl IntoIterator<Item = impl Into<Entry>>>,
    ) {
        let empty = |value| Column { value, entries: Vec::new(), cells: Vec::new() };
        let mut columns: Vec<Column> = self.nodes(values).into_iter().map(empty).collect();
        let (mut places, mut count) = (vec![AHashMap::new(); columns.len()], 0);
        for row in rows {
            let Some(row) = row.into_iter().map(|entry| entry.into().0).collect::<Option<Vec<_>>>() else {
                return self.mistake(NOT_FINITE);
            };
            if row.len() != columns.len() {
                return self.mistake("a row of a table has the wrong number of entries");
            }
            for ((range, column), places) in row.into_iter().zip(&mut columns).zip(&mut places) {
                let ends = [&range.lo, &range.hi].map(|end| end.as_ref().map(|end| (end.value.clone(), end.open)));
                column.cells.push(*places.entry(ends).or_insert_with(|| {
                    let is_any = range == ExactRange::default();
                    column.entries.push(if is_any { model::Entry::Any } else { model::Entry::Among(range.into()) });
                    column.entries.len() as u32 - 1
                }));
            }
            count += 1;
        }
        // Without columns, all rows say the same.
        self.require_global(Global::Table { rows: if columns.is_empty() { count.min(1) } else { count }, columns });
    }

    fn nodes<'m>(&'m self, values: impl IntoIterator<Item = Expr<'m>>) -> Vec<NodeId> {
        values.into_iter().map(|value| value.into_expr(self).node).collect()
    }

    /// Propagators take unknowns and fractions alone, so a constraint on anything else is stated in comparisons.
    fn require_global(&self, global: Global) {
        let problem = &mut self.state().problem;
        let is_plain = |id| matches!(problem.graph.node(id), Node::Var(_)) || problem.graph.as_rational(id).is_some();
        if global.args().into_iter().all(is_plain) {
            problem.globals.push(global);
        } else {
            let formula = global.decomposed(&mut problem.graph);
            problem.require(formula);
        }
    }
}
