//! What a run adds up over the terms, and where it keeps each total.

use super::Sum;
use crate::solver::numeric::Span;

/// The places of the first totals. The linear coefficients follow, and then the upper triangle of the matrix.
pub const RANGE: usize = 0;
pub const VALUE: usize = 1;
pub const BLUR: usize = 2;
pub const CONSTANT: usize = 3;
pub const LINEAR: usize = 4;

pub fn entry(variables: usize, row: usize, column: usize) -> usize {
    LINEAR + variables * (1 + row.min(column)) + row.max(column)
}

/// What a run adds up. For each point of the box, some choice within the coefficients gives a quadratic in the offsets
/// that is at most the sum there.
pub struct Totals {
    variables: usize,
    totals: Vec<Span>,
}

impl Totals {
    pub fn count(variables: usize) -> usize {
        LINEAR + variables * (1 + variables)
    }

    pub fn new(sum: &Sum, mut totals: Vec<Span>) -> Self {
        [RANGE, VALUE, CONSTANT].into_iter().for_each(|place| totals[place] += sum.constant);
        Self { variables: sum.variables, totals }
    }

    /// The sum is at least this throughout the box, by plain interval evaluation.
    pub fn floor(&self) -> f64 {
        self.totals[RANGE].lo
    }

    /// The terms that were taken, at the centre.
    pub fn value(&self) -> Span {
        self.totals[VALUE]
    }

    /// The sum of the squared errors of the linearised residuals.
    pub fn blur(&self) -> f64 {
        self.totals[BLUR].hi
    }

    pub fn constant(&self) -> Span {
        self.totals[CONSTANT]
    }

    pub fn linear(&self, variable: usize) -> Span {
        self.totals[LINEAR + variable]
    }

    /// An entry of the symmetric matrix `Q` in `d·Qd`.
    pub fn matrix(&self, row: usize, column: usize) -> Span {
        self.totals[entry(self.variables, row, column)]
    }

    /// About how much the quadratic rises along a step.
    pub fn rise(&self, step: &[f64]) -> f64 {
        let bend = |row: usize| (0..step.len()).map(|at| self.matrix(row, at).mid() * step[at]).sum::<f64>();
        (0..step.len()).map(|row| (self.linear(row).mid() + bend(row)) * step[row]).sum()
    }
}
