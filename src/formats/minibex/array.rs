//! The values of Minibex: scalars, vectors, matrices and arrays of matrices.

use std::fmt;
use std::ops::Range;
use std::rc::Rc;

use crate::model::NodeId;

/// One entry of a value.
#[derive(Clone, Copy, Debug)]
pub enum Cell {
    Real(NodeId),
    /// A written interval. After `in` it is the set between its ends, and elsewhere `member`, some number in the set.
    Interval {
        lo: Option<NodeId>,
        hi: Option<NodeId>,
        member: NodeId,
    },
    /// `oo`, which can only be an end of an interval.
    Infinity {
        negative: bool,
    },
}

/// Layers, rows and columns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape(pub [usize; 3]);

impl Shape {
    pub const SCALAR: Self = Self([1, 1, 1]);

    pub fn matrix(rows: usize, columns: usize) -> Self {
        Self([1, rows, columns])
    }

    pub fn len(self) -> usize {
        self.0.iter().fold(1, |product, &size| size.saturating_mul(product))
    }

    pub fn is_vector(self) -> bool {
        matches!(self.0, [1, 1, _] | [1, _, 1])
    }

    /// The axes that `count` indices select along, if it has that many.
    pub fn axes(self, count: usize) -> Option<Range<usize>> {
        let first = match self.0 {
            [1, 1, _] if count == 1 => 2,
            [1, ..] if count < 3 => 1,
            _ => 0,
        };
        (first + count <= 3).then_some(first..first + count)
    }

    /// The coordinates of every entry, row by row.
    pub fn places(self) -> impl Iterator<Item = [usize; 3]> {
        let [_, rows, columns] = self.0;
        (0..self.len()).map(move |at| [at / (rows * columns), at / columns % rows, at % columns])
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            [1, 1, 1] => write!(out, "a scalar"),
            [1, rows, 1] => write!(out, "a column of {rows}"),
            [1, 1, columns] => write!(out, "a row of {columns}"),
            [1, rows, columns] => write!(out, "a {rows} by {columns} matrix"),
            [layers, rows, columns] => write!(out, "an array of {layers} matrices, each {rows} by {columns}"),
        }
    }
}

/// What `(A; B)` makes of matrices of one shape.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stacking {
    /// An array with a layer for each.
    Layers,
    /// One taller matrix, as in IBEX.
    Rows,
}

/// A value. Clones share the entries.
#[derive(Clone, Debug)]
pub struct Array {
    pub shape: Shape,
    pub cells: Rc<[Cell]>,
}

impl From<Cell> for Array {
    fn from(cell: Cell) -> Self {
        Self { shape: Shape::SCALAR, cells: Rc::new([cell]) }
    }
}

impl Array {
    pub fn at(&self, [layer, row, column]: [usize; 3]) -> Cell {
        let [_, rows, columns] = self.shape.0;
        self.cells[(layer * rows + row) * columns + column]
    }

    pub fn transposed(&self) -> Self {
        let [layers, rows, columns] = self.shape.0;
        let shape = Shape([layers, columns, rows]);
        Self { shape, cells: shape.places().map(|[layer, row, column]| self.at([layer, column, row])).collect() }
    }

    /// The part within a range of each axis.
    pub fn part(&self, ranges: &[Range<usize>; 3]) -> Self {
        let shape = Shape(ranges.each_ref().map(Range::len));
        let shifted = |place: [usize; 3]| std::array::from_fn(|axis| place[axis] + ranges[axis].start);
        Self { shape, cells: shape.places().map(|place| self.at(shifted(place))).collect() }
    }

    /// Puts values of equal width one above another.
    pub fn stacked(parts: &[Self]) -> Option<Self> {
        let columns = parts[0].shape.0[2];
        let shape = Shape::matrix(parts.iter().map(|part| part.shape.0[1]).sum(), columns);
        let fits = parts.iter().all(|part| matches!(part.shape.0, [1, _, width] if width == columns));
        fits.then(|| Self { shape, cells: parts.iter().flat_map(|part| part.cells.iter().copied()).collect() })
    }

    /// Makes an array of matrices of one shape, and stacks anything else.
    pub fn layered(parts: &[Self]) -> Option<Self> {
        let (stack, first) = (Self::stacked(parts)?, parts[0].shape);
        let are_layers = !first.is_vector() && parts.iter().all(|part| part.shape == first);
        Some(if are_layers { Self { shape: Shape([parts.len(), first.0[1], first.0[2]]), ..stack } } else { stack })
    }

    /// Puts values of equal height side by side.
    pub fn joined(parts: &[Self]) -> Option<Self> {
        Some(Self::stacked(&parts.iter().map(Self::transposed).collect::<Vec<_>>())?.transposed())
    }

    /// The same entries in another shape, if that only turns a vector or unrolls an array.
    pub fn fitted(&self, shape: Shape) -> Option<Self> {
        let alike = self.shape.0[2] == shape.0[2] || (self.shape.is_vector() && shape.is_vector());
        (alike && self.shape.len() == shape.len()).then(|| Self { shape, cells: self.cells.clone() })
    }
}
