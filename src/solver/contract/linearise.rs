//! Enclosing each row of a system between two parallel planes.
//!
//! Every operation gets a [`Plane`] over the ranges of its operands. One backward sweep then substitutes them into a
//! row. The result is affine arithmetic at the cost of a gradient. The remainder of an operation that several rows
//! share becomes a column of its own, so that it cancels when rows are combined.
//!
//! Columns are distances from the centre of the box: first the variables, then the shared remainders.

use super::plane::{Aim, Plane};
use crate::solver::numeric::Span;
use crate::solver::system::{Op, Row, Slot, System};

/// A larger range counts as unbounded, which keeps underflow in the sweep below [`UNDERFLOW`].
const LARGEST: f64 = 1e100;
const UNDERFLOW: f64 = 1e-200;

/// An operation as a linear function of its operands, all measured from their centres.
#[derive(Clone, Copy, Default)]
struct Piece {
    slopes: [f64; 2],
    shift: f64,
    /// The most by which the result differs from the linear function.
    remainder: f64,
    /// The size of what a sweep through this operation can round, for each unit of its adjoint.
    rounding: f64,
    column: Option<usize>,
}

#[derive(Default)]
pub struct Linearisation {
    /// By slot.
    pub centres: Vec<f64>,
    reaches: Vec<f64>,
    /// By column.
    pub radii: Vec<f64>,
    pieces: Vec<Piece>,
    adjoints: Vec<f64>,
    /// The form of the last row that was asked for.
    pub form: Vec<(usize, f64)>,
}

impl Linearisation {
    /// Linearises every operation over ranges that hold its values at all solutions.
    pub fn prepare(&mut self, system: &System, ranges: &[Span]) {
        let slots = system.ops.len();
        self.centres.resize(slots, 0.0);
        self.reaches.resize(slots, 0.0);
        self.adjoints.resize(slots, 0.0);
        self.pieces.resize(slots, Piece::default());
        for slot in (0..system.variables).chain(system.live.iter().copied()) {
            let (centre, reach) = ranges[slot].ball();
            (self.centres[slot], self.reaches[slot]) = (centre, if reach < LARGEST { reach } else { f64::INFINITY });
        }
        for &slot in &system.live {
            self.pieces[slot] = self.piece(system, ranges, slot, Aim::Everywhere);
        }
        self.radii.clear();
        self.radii.extend_from_slice(&self.reaches[..system.variables]);
        for &slot in &system.shared {
            let piece = &mut self.pieces[slot];
            if piece.remainder < LARGEST {
                piece.column = Some(self.radii.len());
                self.radii.push(piece.remainder);
            }
        }
    }

    fn piece(&self, system: &System, ranges: &[Span], slot: Slot, aim: Aim) -> Piece {
        let reach = |slope: f64, operand: Slot| if slope == 0.0 { 0.0 } else { slope.abs() * self.reaches[operand] };
        let (Plane { slopes, offset }, spread) = match system.ops[slot] {
            Op::Variable | Op::Constant(_) => (Plane::flat(ranges[slot]), 0.0),
            Op::Sum(constant, ref terms) => {
                let (mut value, mut size, mut spread) = (0.0, 0.0, 0.0);
                for term in &system.terms[terms.clone()] {
                    let part = term.factor.lo * self.centres[term.slot];
                    (value, size, spread) =
                        (value + part, size + part.abs(), spread + reach(term.factor.lo, term.slot));
                }
                let error = size * (terms.len() + 4) as f64 * f64::EPSILON + UNDERFLOW;
                let offset = if error.is_finite() { Span::within(error) - -value + constant } else { Span::ENTIRE };
                (Plane::flat(offset), spread)
            }
            Op::Unary(function, x) => {
                let plane = Plane::unary(function, ranges[x], ranges[slot], aim);
                (plane, reach(plane.slopes[0], x))
            }
            Op::Entropy(x) => {
                let plane = Plane::entropy(ranges[x], ranges[slot], aim);
                (plane, reach(plane.slopes[0], x))
            }
            Op::Binary(function, x, y) => {
                let plane = Plane::binary(function, ranges[x], ranges[y], ranges[slot], aim);
                (plane, reach(plane.slopes[0], x) + reach(plane.slopes[1], y))
            }
        };
        let (shift, remainder) = (offset - self.centres[slot]).ball();
        Piece { slopes, shift, remainder, rounding: spread + shift.abs() + remainder, column: None }
    }

    /// Puts a row's linear part in `form`, and gives the range that it has at every solution.
    pub fn strip(&mut self, system: &System, row: &Row) -> Option<Span> {
        self.sweep(system, row, |this, slot, _| this.pieces[slot])
    }

    /// Like [`Self::strip`], but tight on one side only, near the point where the slots have these `values`.
    pub fn cut(&mut self, system: &System, row: &Row, ranges: &[Span], values: &[Span], below: bool) -> Option<Span> {
        self.sweep(system, row, |this, slot, adjoint| {
            let (x, y) = match system.ops[slot] {
                Op::Unary(_, x) | Op::Entropy(x) => (x, x),
                Op::Binary(_, x, y) => (x, y),
                Op::Variable | Op::Constant(_) | Op::Sum(..) => return this.pieces[slot],
            };
            let point = [x, y].map(|operand| ranges[operand].clamp(values[operand].mid()));
            this.piece(system, ranges, slot, Aim::At { point, below: below == (adjoint > 0.0) })
        })
    }

    #[inline(always)]
    fn sweep(&mut self, system: &System, row: &Row, piece: impl Fn(&Self, Slot, f64) -> Piece) -> Option<Span> {
        self.form.clear();
        self.adjoints[row.root()] = 1.0;
        let (mut shift, mut error) = (0.0, UNDERFLOW);
        // No number passes through more roundings than this row has operations and terms.
        let (mut rounded, mut roundings) = (0.0, 2 * row.tape.len() + 8);
        for &slot in &row.tape {
            let adjoint = std::mem::take(&mut self.adjoints[slot]);
            if adjoint == 0.0 {
                continue;
            }
            let piece = piece(self, slot, adjoint);
            shift += adjoint * piece.shift;
            rounded += adjoint.abs() * piece.rounding;
            match piece.column {
                Some(column) => self.form.push((column, adjoint)),
                None => error += adjoint.abs() * piece.remainder,
            }
            match system.ops[slot] {
                Op::Variable | Op::Constant(_) => {}
                Op::Sum(_, ref terms) => {
                    roundings += terms.len();
                    system.terms[terms.clone()]
                        .iter()
                        .for_each(|term| self.adjoints[term.slot] += adjoint * term.factor.lo);
                }
                Op::Unary(_, x) | Op::Entropy(x) => self.adjoints[x] += adjoint * piece.slopes[0],
                Op::Binary(_, x, y) => {
                    self.adjoints[x] += adjoint * piece.slopes[0];
                    self.adjoints[y] += adjoint * piece.slopes[1];
                }
            }
        }
        error += rounded * (roundings as f64 * f64::EPSILON);
        let mut size = shift.abs() + error;
        for &variable in &row.variables {
            let slope = std::mem::take(&mut self.adjoints[variable]);
            size += slope.abs();
            if slope != 0.0 {
                self.form.push((variable, slope));
            }
        }
        size.is_finite().then(|| row.range - self.centres[row.root()] - shift + Span::within(error))
    }
}
