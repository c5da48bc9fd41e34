//! Gaussian elimination on sparse matrices, with the order of the pivots chosen on the way.
//!
//! Each step takes a shortest row, and in it the entry with the shortest column among those that are large enough. This
//! is Markowitz's rule with threshold pivoting, searched by rows as Zlatev does. It follows the diagonal of a band or a
//! grid, and finds a triangular order if there is one. A few dense rows wait until the others are done, so an arrow
//! costs no more than a band.
//!
//! A crate such as `faer` would add minutes to every build. It also orders for fill alone, while the bounds of
//! [`super::sparse`] need the factors themselves, their rounding errors, and at times a shallow elimination.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Strips;
use crate::support::budget::Skip;
use crate::support::interrupt::Interrupt;

/// A row or a column is dense if it is this many times as long as the mean row, and longer than the root of the order.
const DENSE_RATIO: usize = 10;
/// An entry in a dense column counts as this share of its size, since a pivot there changes most rows.
const DENSE_DISCOUNT: f64 = 0.01;
/// When the rank is wanted, a row that has shrunk to this share of what went into it waits for all the others.
const WEAK_ROW: f64 = 1e-4;
/// At this share, what is left of it is taken for rounding error.
const VANISHED_ROW: f64 = 1e-12;
/// The round of a weak row.
const LAST_ROUND: u32 = u32::MAX;
/// About what an entry takes in its row, in its column and in the factors, and what a row takes besides.
const ENTRY_BYTES: usize = 48;
const ROW_BYTES: usize = 200;
/// What choosing a pivot costs, in visits to an entry.
const PIVOT_WORK: u64 = 60;

/// What the order of the pivots is chosen for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pivoting {
    /// Little fill.
    Sparse,
    /// Short chains of pivots that depend on each other. Rows are taken in rounds, and a row or column that a
    /// pivot touches waits for the next. On a band this is cyclic reduction, and the chains have logarithmic length.
    Shallow,
    /// A well-conditioned square part of any matrix, with the columns scaled as they are given.
    Rank,
}

impl Pivoting {
    /// The share of its row's largest entry that a pivot must have.
    fn threshold(self) -> f64 {
        match self {
            Self::Sparse => 0.02,
            Self::Shallow => 0.6,
            // Along a chain of equations, any smaller share would compound.
            Self::Rank => 0.999,
        }
    }
}

/// One step of an elimination.
#[derive(Clone, Copy, Debug)]
pub struct Pivot {
    pub row: usize,
    pub column: usize,
    pub value: f64,
    /// Where its rows of the two factors end.
    lower_end: usize,
    upper_end: usize,
}

/// `L` and `U`, whose product is the matrix with its rows and columns in the order of the pivots.
///
/// If row `i` of `L` has `m` entries off the diagonal, then row `i` of that product is off by at most `(m + 2) ε |L| |U|`,
/// apart from underflow (Higham, "Accuracy and Stability of Numerical Algorithms", theorem 9.3).
#[derive(Default)]
pub struct Factors {
    pub pivots: Vec<Pivot>,
    lower: Vec<(usize, f64)>,
    upper: Vec<(usize, f64)>,
    /// The most by which the entries of a row grew. If that is large, the factors are inaccurate.
    pub growth: f64,
}

impl Factors {
    /// The entries of a row of `L` off its diagonal of ones, each with the step of its column.
    #[inline(always)]
    pub fn lower(&self, step: usize) -> &[(usize, f64)] {
        &self.lower[step.checked_sub(1).map_or(0, |last| self.pivots[last].lower_end)..self.pivots[step].lower_end]
    }

    /// The entries of a row of `U` beside its pivot, each with its column in the matrix.
    #[inline(always)]
    pub fn upper(&self, step: usize) -> &[(usize, f64)] {
        &self.upper[step.checked_sub(1).map_or(0, |last| self.pivots[last].upper_end)..self.pivots[step].upper_end]
    }

    /// The number of entries.
    pub fn size(&self) -> usize {
        self.pivots.len() + self.lower.len() + self.upper.len()
    }
}

#[derive(Default)]
struct Row {
    /// What is left of it.
    entries: Vec<(usize, f64)>,
    /// The steps whose rows were taken from it, and how many times each.
    multipliers: Vec<(usize, f64)>,
    /// Its largest weighted entry at first, and the largest that has been in it or taken from it.
    first_size: f64,
    peak: f64,
    round: u32,
    is_active: bool,
}

#[derive(Default)]
struct Column {
    /// The rows that have or had an entry in it, and how many of them are active.
    rows: Vec<usize>,
    count: usize,
    /// The scale on which its entries are compared with others in their rows.
    weight: f64,
    /// The first round in which it may have a pivot.
    round: u32,
    /// Its place in the row of the pivot.
    place: Option<u32>,
}

/// Scratch space for [`Elimination::factor`], and its result.
#[derive(Default)]
pub struct Elimination {
    pub factors: Factors,
    rows: Vec<Row>,
    columns: Vec<Column>,
    /// The round, length and number of each active row. An entry that no longer fits its row is passed over.
    queue: BinaryHeap<Reverse<(u32, u32, u32)>>,
    /// For each entry in the row of the pivot, the last row that was found to have its column.
    met: Vec<usize>,
    /// A longer row or column is dense.
    dense_length: usize,
    /// The entries that have been stored.
    stored: usize,
    /// Visits to an entry so far, roughly.
    pub work: u64,
}

impl Elimination {
    /// Factors the first `width` columns of some forms, in at most `memory` bytes. There are fewer pivots than rows if
    /// the rows depend on each other, and after an interrupt.
    pub fn factor(
        &mut self,
        forms: &Strips,
        width: usize,
        pivoting: Pivoting,
        memory: usize,
        interrupt: &Interrupt,
    ) -> Result<(), Skip> {
        self.stored = forms.size();
        self.fit(forms.len().max(width), memory)?;
        self.load(forms, width, pivoting);
        let (dense, sparse): (Vec<usize>, Vec<usize>) =
            (0..forms.len()).partition(|&row| self.rows[row].entries.len() > self.dense_length);
        for group in [sparse, dense] {
            for row in group.into_iter().take_while(|_| interrupt.check().is_ok()) {
                self.catch_up(row);
                self.activate(row);
                self.fit(forms.len().max(width), memory)?;
            }
            while let Some(Reverse(key @ (.., row))) = self.queue.pop().filter(|_| interrupt.check().is_ok()) {
                if self.rows[row as usize].is_active && key == self.key(row as usize) {
                    self.take(row as usize, pivoting);
                    self.fit(forms.len().max(width), memory)?;
                }
            }
        }
        Ok(())
    }

    fn fit(&self, order: usize, memory: usize) -> Result<(), Skip> {
        let bytes = self.stored * ENTRY_BYTES + order * ROW_BYTES;
        if bytes <= memory { Ok(()) } else { Err(Skip::Memory(bytes)) }
    }

    fn load(&mut self, forms: &Strips, width: usize, pivoting: Pivoting) {
        let Self { factors, rows, columns, .. } = self;
        factors.pivots.clear();
        factors.lower.clear();
        factors.upper.clear();
        factors.growth = 1.0;
        rows.resize_with(forms.len(), Row::default);
        columns.resize_with(width, Column::default);
        for column in columns.iter_mut() {
            column.rows.clear();
            (column.count, column.round, column.weight) = (0, 0, f64::MIN_POSITIVE);
        }
        for (row, (form, _)) in rows.iter_mut().zip(forms.iter()) {
            row.entries.clear();
            row.entries.extend(form.iter().filter(|&&(column, a)| column < width && a != 0.0));
            row.multipliers.clear();
            (row.round, row.is_active) = (0, false);
            let largest = row.entries.iter().fold(0.0, |largest, (_, a)| a.abs().max(largest));
            for &(column, a) in &row.entries {
                columns[column].weight = columns[column].weight.max(a.abs() / largest);
            }
        }
        // Each column is scaled to reach the top of some row, so that the units of its variable matter less.
        for column in columns.iter_mut() {
            column.weight = if pivoting == Pivoting::Rank { 1.0 } else { column.weight.recip() };
        }
        for row in rows.iter_mut() {
            row.first_size = largest(&row.entries, columns);
            row.peak = row.first_size;
        }
        self.queue.clear();
        self.dense_length = (DENSE_RATIO * forms.size() / forms.len().max(1)).max(width.isqrt());
        self.work += 3 * forms.size() as u64;
    }

    fn key(&self, row: usize) -> (u32, u32, u32) {
        (self.rows[row].round, self.rows[row].entries.len() as u32, row as u32)
    }

    /// Applies all the steps so far to a row that has waited.
    fn catch_up(&mut self, row: usize) {
        let Self { factors, rows, columns, .. } = self;
        if factors.pivots.is_empty() {
            return;
        }
        let (row, mut values) = (&mut rows[row], vec![0.0; columns.len()]);
        row.entries.drain(..).for_each(|(column, a)| values[column] = a);
        for (step, pivot) in factors.pivots.iter().enumerate() {
            let entry = std::mem::take(&mut values[pivot.column]);
            if entry != 0.0 {
                let multiplier = entry / pivot.value;
                row.multipliers.push((step, multiplier));
                row.peak = row.peak.max(entry.abs() * columns[pivot.column].weight);
                factors.upper(step).iter().for_each(|&(column, u)| values[column] -= multiplier * u);
            }
        }
        row.entries.extend(values.into_iter().enumerate().filter(|&(_, a)| a != 0.0));
        self.stored += row.multipliers.len() + row.entries.len();
        self.work += (columns.len() + factors.size()) as u64;
    }

    fn activate(&mut self, row: usize) {
        self.rows[row].is_active = true;
        for &(column, _) in &self.rows[row].entries {
            self.columns[column].rows.push(row);
            self.columns[column].count += 1;
        }
        self.queue.push(Reverse(self.key(row)));
    }

    /// Makes a row the next pivot's, unless it is to wait or has nothing left.
    fn take(&mut self, at: usize, pivoting: Pivoting) {
        let (row, columns) = (&mut self.rows[at], &mut self.columns);
        let size = largest(&row.entries, columns);
        self.work += PIVOT_WORK + 4 * row.entries.len() as u64;
        if pivoting == Pivoting::Rank && size < WEAK_ROW * row.peak && row.round != LAST_ROUND {
            row.round = LAST_ROUND;
            self.queue.push(Reverse(self.key(at)));
            return;
        }
        let merit = |&(column, a): &(usize, f64)| {
            a.abs()
                * columns[column].weight
                * if columns[column].count > self.dense_length { DENSE_DISCOUNT } else { 1.0 }
        };
        let least = pivoting.threshold() * row.entries.iter().map(merit).fold(0.0, f64::max);
        let candidates = row.entries.iter().enumerate().filter(|(_, entry)| merit(entry) >= least && entry.1 != 0.0);
        let best = candidates
            .min_by(|(_, a), (_, b)| columns[a.0].count.cmp(&columns[b.0].count).then(merit(b).total_cmp(&merit(a))));
        let has_vanished = pivoting == Pivoting::Rank && size <= VANISHED_ROW * row.peak;
        let best = best.filter(|_| size.is_finite() && !has_vanished).map(|(place, entry)| (place, entry.0));
        if let Some((_, column)) = best.filter(|&(_, column)| columns[column].round > row.round) {
            row.round = columns[column].round;
            self.queue.push(Reverse(self.key(at)));
            return;
        }
        let next_round = if pivoting == Pivoting::Shallow { row.round + 1 } else { 0 };
        row.is_active = false;
        for &(column, _) in &row.entries {
            columns[column].count -= 1;
            columns[column].round = columns[column].round.max(next_round);
        }
        let Some((place, _)) = best else { return };

        let (column, value) = row.entries.swap_remove(place);
        let factors = &mut self.factors;
        factors.growth = factors.growth.max(row.peak.max(size) / row.first_size);
        factors.lower.extend_from_slice(&row.multipliers);
        factors.upper.extend_from_slice(&row.entries);
        let (lower_end, upper_end) = (factors.lower.len(), factors.upper.len());
        factors.pivots.push(Pivot { row: at, column, value, lower_end, upper_end });
        self.eliminate(size, next_round);
    }

    /// Clears the column of the last pivot in all the active rows. `size` is the largest entry of its own row.
    fn eliminate(&mut self, size: f64, next_round: u32) {
        let Self { factors, rows, columns, queue, met, stored, work, .. } = self;
        let step = factors.pivots.len() - 1;
        let (pivot, upper) = (factors.pivots[step], factors.upper(step));
        met.clear();
        met.resize(upper.len(), usize::MAX);
        upper.iter().zip(0..).for_each(|(&(column, _), place)| columns[column].place = Some(place));
        let targets = std::mem::take(&mut columns[pivot.column].rows);
        for &at in &targets {
            let row = &mut rows[at];
            if !row.is_active {
                continue;
            }
            let before = (row.round, row.entries.len());
            let place = row.entries.iter().position(|entry| entry.0 == pivot.column).expect("a column lists its rows");
            let multiplier = row.entries.swap_remove(place).1 / pivot.value;
            row.multipliers.push((step, multiplier));
            (row.peak, row.round) = (row.peak.max(multiplier.abs() * size), row.round.max(next_round));
            for (column, a) in &mut row.entries {
                if let Some(place) = columns[*column].place {
                    *a -= multiplier * upper[place as usize].1;
                    met[place as usize] = at;
                }
            }
            for (&(column, u), _) in upper.iter().zip(&*met).filter(|(_, last)| **last != at) {
                row.entries.push((column, -multiplier * u));
                columns[column].rows.push(at);
                columns[column].count += 1;
                *stored += 1;
            }
            *work += (8 + before.1 + upper.len()) as u64;
            if (row.round, row.entries.len()) != before {
                queue.push(Reverse((row.round, row.entries.len() as u32, at as u32)));
            }
        }
        columns[pivot.column].rows = targets;
        upper.iter().for_each(|&(column, _)| columns[column].place = None);
    }
}

/// The largest weighted entry.
fn largest(entries: &[(usize, f64)], columns: &[Column]) -> f64 {
    entries.iter().fold(0.0, |largest, &(column, a)| (a.abs() * columns[column].weight).max(largest))
}
