//! Bounds on linear forms, decided exactly by the general simplex method of Dutertre and de Moura (2006).
//!
//! Every form is a column of one tableau, so a literal only sets a bound, and backtracking only restores bounds. A row
//! that cannot be repaired names the few literals that contradict each other. The store's linear solver has another job:
//! it finds every determined variable, for which it rewrites rows as facts arrive, and it cannot say why it failed.

use std::collections::{BTreeMap, BTreeSet};

use super::clauses::Literal;
use crate::domain::Rational;
use crate::solver::{Halt, Options};

/// After this many pivots in one check, Bland's rule takes over from the one that keeps rows short. It cannot cycle.
const PIVOTS_BEFORE_BLAND: usize = 200;
/// About what an entry of the tableau takes.
const ENTRY_BYTES: usize = 96;

/// Multiples of columns, ascending, none zero.
pub type Terms = Vec<(usize, Rational)>;

/// A fraction plus a multiple of a positive infinitesimal, which makes strict bounds into weak ones.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Value {
    pub real: Rational,
    pub infinitesimal: Rational,
}

impl From<Rational> for Value {
    fn from(real: Rational) -> Self {
        Self { real, infinitesimal: Rational::ZERO }
    }
}

impl Value {
    fn plus(&self, factor: &Rational, other: &Self) -> Self {
        let infinitesimal = &self.infinitesimal + &(factor * &other.infinitesimal);
        Self { real: &self.real + &(factor * &other.real), infinitesimal }
    }

    fn minus(&self, other: &Self) -> Self {
        Self { real: &self.real - &other.real, infinitesimal: &self.infinitesimal - &other.infinitesimal }
    }
}

/// Which bound of a column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Lower,
    Upper,
}

impl Side {
    fn opposite(self) -> Self {
        if self == Self::Lower { Self::Upper } else { Self::Lower }
    }

    /// The side towards which a column moves when its multiple moves towards this one.
    fn times(self, factor: &Rational) -> Self {
        if factor.is_negative() { self.opposite() } else { self }
    }

    fn is_beyond(self, value: &Value, bound: &Value) -> bool {
        if self == Self::Lower { value < bound } else { value > bound }
    }
}

#[derive(Default)]
struct Column {
    value: Value,
    /// By side, each with the literal that set it.
    bounds: [Option<(Value, Literal)>; 2],
    /// Present if it is basic. Otherwise its value is within its bounds.
    row: Option<Terms>,
    /// The basic columns whose rows hold it.
    users: BTreeSet<usize>,
}

impl Column {
    fn bound(&self, side: Side) -> Option<&(Value, Literal)> {
        self.bounds[side as usize].as_ref()
    }

    /// The bound that its value breaks.
    fn violation(&self) -> Option<(Side, &(Value, Literal))> {
        let mut bounds = [Side::Lower, Side::Upper].into_iter().filter_map(|side| Some((side, self.bound(side)?)));
        bounds.find(|(side, bound)| side.is_beyond(&self.value, &bound.0))
    }
}

/// A bound that was replaced, and the place on the trail of literals at which that happened.
struct Change {
    place: usize,
    column: usize,
    side: Side,
    old: Option<(Value, Literal)>,
}

/// Columns, the rows that tie them, and their present bounds. A conflict is a clause that the assignment makes false.
#[derive(Default)]
pub struct Simplex {
    columns: Vec<Column>,
    /// Every basic column that breaks a bound, and some others.
    suspects: BTreeSet<usize>,
    changes: Vec<Change>,
    entries: usize,
}

impl Simplex {
    /// A new column, which is free.
    pub fn unknown(&mut self) -> usize {
        self.columns.push(Column::default());
        self.columns.len() - 1
    }

    /// A new column that equals a sum of others.
    pub fn define(&mut self, terms: &Terms) -> usize {
        let (mut row, mut value) = (BTreeMap::<usize, Rational>::new(), Value::default());
        for (column, factor) in terms {
            value = value.plus(factor, self.value(*column));
            for (inner, weight) in self.columns[*column].row.as_deref().unwrap_or(&[(*column, Rational::ONE)]) {
                let sum = row.entry(*inner).or_default();
                *sum = &*sum + &(factor * weight);
            }
        }
        let column = self.unknown();
        self.columns[column].value = value;
        self.set_row(column, row.into_iter().filter(|term| !term.1.is_zero()).collect());
        column
    }

    pub fn value(&self, column: usize) -> &Value {
        &self.columns[column].value
    }

    pub fn is_on_bound(&self, column: usize) -> bool {
        self.columns[column].bounds.iter().flatten().any(|bound| bound.0 == *self.value(column))
    }

    /// The distance between the bounds of a column that has both.
    pub fn width(&self, column: usize) -> Option<Rational> {
        let own = &self.columns[column];
        Some(&own.bound(Side::Upper)?.0.real - &own.bound(Side::Lower)?.0.real)
    }

    /// Sets a bound because of the literal at a place on the trail, unless the present one is as tight.
    pub fn restrict(
        &mut self,
        column: usize,
        side: Side,
        bound: Value,
        cause: (usize, Literal),
    ) -> Result<(), Vec<Literal>> {
        let ((place, literal), own) = (cause, &mut self.columns[column]);
        if own.bound(side).is_some_and(|old| !side.is_beyond(&old.0, &bound)) {
            return Ok(());
        }
        if let Some((_, other)) = own.bound(side.opposite()).filter(|other| side.is_beyond(&other.0, &bound)) {
            return Err(vec![!literal, !*other]);
        }
        let old = own.bounds[side as usize].replace((bound.clone(), literal));
        self.changes.push(Change { place, column, side, old });
        if own.row.is_some() {
            self.suspects.insert(column);
        } else if side.is_beyond(&own.value, &bound) {
            let step = bound.minus(&own.value);
            self.shift(column, &step);
        }
        Ok(())
    }

    /// Takes back the bounds of all but the first literals of the trail.
    pub fn keep(&mut self, literals: usize) {
        while let Some(Change { column, side, old, .. }) = self.changes.pop_if(|change| change.place >= literals) {
            self.columns[column].bounds[side as usize] = old;
        }
    }

    /// Brings every column within its bounds, or gives a conflict.
    pub fn check(&mut self, options: &Options) -> Result<Result<(), Vec<Literal>>, Halt> {
        let mut pivots = 0;
        while let Some(&basic) = self.suspects.first() {
            let own = &self.columns[basic];
            let (Some(row), Some((side, (bound, literal)))) = (&own.row, own.violation()) else {
                self.suspects.pop_first();
                continue;
            };
            options.interrupt.check()?;
            options.spare_memory(self.entries * ENTRY_BYTES)?;
            let obstacle = |(column, factor): &(usize, Rational)| {
                let own = &self.columns[*column];
                own.bound(side.opposite().times(factor)).filter(|bound| bound.0 == own.value)
            };
            let fill = |column: usize| if pivots < PIVOTS_BEFORE_BLAND { self.columns[column].users.len() } else { 0 };
            let Some((entering, factor)) =
                row.iter().filter(|term| obstacle(term).is_none()).min_by_key(|term| fill(term.0))
            else {
                return Ok(Err(row.iter().filter_map(obstacle).map(|bound| !bound.1).chain([!*literal]).collect()));
            };
            let (entering, inverse) = (*entering, factor.recip());
            let step = Value::default().plus(&inverse, &bound.minus(&own.value));
            self.shift(entering, &step);
            self.pivot(basic, entering, &inverse, options)?;
            pivots += 1;
        }
        Ok(Ok(()))
    }

    /// After a successful check, the values with a number for the infinitesimal that keeps them within their bounds.
    pub fn point(&self) -> Vec<Rational> {
        let mut small = Rational::ONE;
        for own in &self.columns {
            let above = own.bound(Side::Lower).map(|bound| own.value.minus(&bound.0));
            for room in above.into_iter().chain(own.bound(Side::Upper).map(|bound| bound.0.minus(&own.value))) {
                while (&room.real + &(&small * &room.infinitesimal)).is_negative() {
                    small = &small * &Rational::ratio(1, 2);
                }
            }
        }
        self.columns.iter().map(|own| &own.value.real + &(&small * &own.value.infinitesimal)).collect()
    }

    /// Moves a column that is not basic.
    fn shift(&mut self, column: usize, step: &Value) {
        let users = std::mem::take(&mut self.columns[column].users);
        for &user in &users {
            let own = &mut self.columns[user];
            own.value = own.value.plus(coefficient(own.row.as_deref().unwrap_or_default(), column), step);
            self.suspects.insert(user);
        }
        let own = &mut self.columns[column];
        (own.value, own.users) = (own.value.plus(&Rational::ONE, step), users);
    }

    /// Exchanges a basic column for one in its row, whose coefficient there has this inverse.
    fn pivot(&mut self, leaving: usize, entering: usize, inverse: &Rational, options: &Options) -> Result<(), Halt> {
        let row = self.columns[leaving].row.take().unwrap_or_default();
        self.entries -= row.len();
        row.iter().for_each(|term| _ = self.columns[term.0].users.remove(&leaving));
        // This sum is zero, and has -1 for the entering column. Adding a multiple of it takes that out of a row.
        let mut zero: Terms = row.iter().map(|(column, factor)| (*column, -&(factor * inverse))).collect();
        zero.insert(zero.partition_point(|term| term.0 < leaving), (leaving, inverse.clone()));
        for user in std::mem::take(&mut self.columns[entering].users) {
            options.interrupt.check()?;
            self.eliminate(user, entering, &zero);
        }
        zero.retain(|term| term.0 != entering);
        self.set_row(entering, zero);
        self.suspects.insert(entering);
        Ok(())
    }

    fn eliminate(&mut self, basic: usize, column: usize, zero: &Terms) {
        let old = self.columns[basic].row.take().unwrap_or_default();
        let (factor, mut row) = (coefficient(&old, column).clone(), Vec::with_capacity(old.len() + zero.len()));
        self.entries -= old.len();
        let mut old = old.into_iter().peekable();
        for (column, weight) in zero {
            row.extend(std::iter::from_fn(|| old.next_if(|term| term.0 < *column)));
            let (added, users) = (&factor * weight, &mut self.columns[*column].users);
            match old.next_if(|term| term.0 == *column).map(|term| &term.1 + &added) {
                Some(sum) if sum.is_zero() => _ = users.remove(&basic),
                Some(sum) => row.push((*column, sum)),
                None => {
                    users.insert(basic);
                    row.push((*column, added));
                }
            }
        }
        row.extend(old);
        self.entries += row.len();
        self.columns[basic].row = Some(row);
    }

    fn set_row(&mut self, basic: usize, row: Terms) {
        row.iter().for_each(|term| _ = self.columns[term.0].users.insert(basic));
        self.entries += row.len();
        self.columns[basic].row = Some(row);
    }
}

/// The coefficient of a column that is in a row.
fn coefficient(row: &[(usize, Rational)], column: usize) -> &Rational {
    &row[row.partition_point(|term| term.0 < column)].1
}
