//! The first and second derivatives of a system, as sparse matrices.
//!
//! The Hessian of a weighted sum of rows is a sum over its operations: the adjoint of each, times its own second
//! derivatives, times the gradients of its operands. The square of a long sum would make that dense. So a slot that
//! depends on many columns becomes a column itself, with a *link* that says how it changes with the others.
//!
//! Everything is an interval. At a point, the middles serve Newton's method. Over a box, the gradients hold every
//! slope and the second derivatives bound Taylor's remainder, which makes them fit for proofs.

use std::ops::Range;

use smallvec::{SmallVec, smallvec};

use super::curvature::{bends, slopes};
use crate::interval::Binary;
use crate::solver::numeric::{Entry, Span};
use crate::solver::system::{Op, Slot, System};

/// A slot that depends on more columns becomes one. Its square would then have more entries than a link costs.
const MAX_SUPPORT: usize = 12;

/// A part of a Hessian: the second derivative of an operation in two of its operands, which may be the same.
pub struct Bend {
    pub adjoint: Span,
    pub second: Span,
    pub operands: [Slot; 2],
    /// Whether the operation has no other part.
    pub is_alone: bool,
}

pub struct Expansion<'a> {
    system: &'a System,
    /// How many of the first columns are variables.
    variables: usize,
    /// The slots that are the further columns.
    pub lifted: Vec<Slot>,
    /// Gradients, as pairs of a column and a slope.
    entries: Vec<(u32, Span)>,
    /// By slot, where its gradient is. That of a column is itself.
    gradients: Vec<Range<usize>>,
    /// By slot, where its gradient in earlier columns is.
    definitions: Vec<Range<usize>>,
    /// By slot, how a weighted sum of rows changes with it.
    pub adjoints: Vec<Span>,
}

/// Calls `visit` with each operand of a slot, and the slopes in it.
fn for_each_partial(system: &System, ranges: &[Span], slot: Slot, mut visit: impl FnMut(Slot, Span)) {
    match system.ops[slot] {
        Op::Sum(_, ref terms) => system.terms[terms.clone()].iter().for_each(|term| visit(term.slot, term.factor)),
        ref op => system.operands(slot).zip(slopes(op, ranges)).for_each(|(operand, slope)| visit(operand, slope)),
    }
}

impl<'a> Expansion<'a> {
    /// Finds the pattern. Variables that are not free count as constants, as does the value of the objective.
    pub fn new(system: &'a System, is_free: &[bool]) -> Self {
        let (variables, slots) = (is_free.len(), system.ops.len());
        let (mut entries, mut lifted, mut is_root) = (Vec::new(), Vec::new(), vec![false; slots]);
        let (mut gradients, mut definitions) = (vec![0..0; slots], vec![0..0; slots]);
        system.rows.iter().for_each(|row| is_root[row.root()] = true);
        for variable in (0..variables).filter(|&variable| is_free[variable]) {
            gradients[variable] = entries.len()..entries.len() + 1;
            entries.push((variable as u32, Span::ONE));
        }
        let mut support: Vec<u32> = Vec::new();
        for &slot in &system.live {
            support.extend(system.operands(slot).flat_map(|x| &entries[gradients[x].clone()]).map(|entry| entry.0));
            support.sort_unstable();
            support.dedup();
            definitions[slot] = entries.len()..entries.len() + support.len();
            entries.extend(support.drain(..).map(|column| (column, Span::ZERO)));
            gradients[slot] = definitions[slot].clone();
            if definitions[slot].len() > MAX_SUPPORT && !is_root[slot] {
                gradients[slot] = entries.len()..entries.len() + 1;
                entries.push(((variables + lifted.len()) as u32, Span::ONE));
                lifted.push(slot);
            }
        }
        Self { system, variables, lifted, entries, gradients, definitions, adjoints: vec![Span::ZERO; slots] }
    }

    pub fn columns(&self) -> usize {
        self.variables + self.lifted.len()
    }

    /// What one pass over it costs, in rough nanoseconds.
    pub fn work(&self) -> u64 {
        (30 * self.system.live.len() + 10 * self.entries.len()) as u64
    }

    pub fn gradient(&self, slot: Slot) -> &[(u32, Span)] {
        &self.entries[self.gradients[slot].clone()]
    }

    /// The form that is zero when a further column changes as its slot does.
    pub fn link(&self, slot: Slot) -> impl Iterator<Item = (u32, Span)> + Clone {
        let own = self.gradient(slot).iter().map(|&(column, one)| (column, -one));
        self.entries[self.definitions[slot].clone()].iter().copied().chain(own)
    }

    /// Computes the gradients over these ranges of the slots.
    pub fn differentiate(&mut self, ranges: &[Span]) {
        let mut sums = vec![Span::ZERO; self.columns()];
        for &slot in &self.system.live {
            for_each_partial(self.system, ranges, slot, |operand, partial| {
                self.gradient(operand).iter().for_each(|&(column, slope)| sums[column as usize] += partial * slope);
            });
            for (column, slope) in &mut self.entries[self.definitions[slot].clone()] {
                *slope = std::mem::take(&mut sums[*column as usize]);
            }
        }
    }

    /// Computes the adjoints of the sum of the rows with these weights, where the slots have these values.
    pub fn weigh(&mut self, values: &[Span], weights: impl Iterator<Item = f64>) {
        let Self { system, adjoints, .. } = self;
        adjoints.fill(Span::ZERO);
        system.rows.iter().zip(weights).for_each(|(row, weight)| adjoints[row.root()] = Span::point(weight));
        for &slot in system.live.iter().rev() {
            let adjoint = adjoints[slot];
            if adjoint != Span::ZERO {
                for_each_partial(system, values, slot, |operand, partial| adjoints[operand] += adjoint * partial);
            }
        }
    }

    /// The parts of the Hessian over these ranges of the slots. Which parts there are depends only on the pattern.
    pub fn bends(&self, ranges: &[Span]) -> impl Iterator<Item = Bend> {
        let varies = |slot: Slot| !self.gradients[slot].is_empty();
        self.system.live.iter().filter(move |&&slot| varies(slot)).flat_map(move |&slot| {
            let op = &self.system.ops[slot];
            let parts: SmallVec<[_; 3]> = match *op {
                Op::Variable | Op::Constant(_) | Op::Sum(..) => smallvec![],
                Op::Unary(_, x) | Op::Entropy(x) => smallvec![(bends(op, ranges, false)[0], [x, x])],
                Op::Binary(Binary::Mul, x, y) if x != y => smallvec![(Span::ONE, [x, y])],
                Op::Binary(_, x, y) => {
                    let [left, mixed, right] = bends(op, ranges, !varies(y));
                    smallvec![(left, [x, x]), (if x == y { mixed + mixed } else { mixed }, [x, y]), (right, [y, y])]
                }
            };
            let parts = parts.into_iter().filter(move |&(_, [x, y])| varies(x) && varies(y));
            let is_alone = !matches!(*op, Op::Binary(_, x, y) if varies(x) && varies(y));
            parts.map(move |(second, operands)| Bend { adjoint: self.adjoints[slot], second, operands, is_alone })
        })
    }

    /// Lists what a second derivative of this size in two operands adds to the Hessian in the columns.
    pub fn spread(&self, size: Span, [x, y]: [Slot; 2], mut add: impl FnMut(Entry<Span>)) {
        for (at, &(row, slope)) in self.gradient(x).iter().enumerate() {
            let scaled = size * slope;
            for &(column, other) in &self.gradient(y)[if x == y { at } else { 0 }..] {
                let part = scaled * other;
                add((row, column, if x != y && row == column { part + part } else { part }));
            }
        }
    }
}
