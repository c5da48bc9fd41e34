//! What the searches of a [`Model`] find.

use std::fmt;
use std::marker::PhantomData;

use super::{Bounds, Error, Expr, Fraction, Model};
use crate::domain::Rational;
use crate::interval::Interval;
use crate::solver::Status;

/// A box in the space of a [`Model`]'s unknowns. One from a [`Search`](super::Search) borrows nothing.
pub struct Solution<'m> {
    model: Model,
    found: Found,
    borrow: PhantomData<&'m Model>,
}

/// A box, apart from its model.
#[derive(Clone, Debug)]
pub(super) struct Found {
    pub sides: Vec<Interval>,
    /// The one value that each side stands for, where that is known.
    pub known: Vec<Option<Rational>>,
    pub status: Status,
}

impl Solution<'_> {
    pub(super) fn new(model: &Model, found: Found) -> Self {
        Self { model: model.share(), found, borrow: PhantomData }
    }

    fn place(&self, unknown: Expr<'_>) -> Option<usize> {
        unknown.index().filter(|&index| self.model.is(unknown.model) && index < self.found.sides.len())
    }

    /// The side of the box along one of the model's unknowns. Any other expression has none.
    pub fn get(&self, unknown: Expr<'_>) -> Option<Bounds> {
        self.place(unknown).map(|place| Bounds::of(self.found.sides[place]))
    }

    /// The one value that the box leaves to an unknown, if that is known exactly.
    ///
    /// ```
    /// let model = puggle::Model::new();
    /// let x = model.real(..);
    /// model.require((3 * x).equals(1));
    /// assert_eq!(model.solve()?.next().unwrap()?.exact(x).unwrap().to_string(), "1/3");
    /// # Ok::<(), puggle::Error>(())
    /// ```
    pub fn exact(&self, unknown: Expr<'_>) -> Option<Fraction> {
        let place = self.place(unknown)?;
        let point = || self.found.sides[place].as_point().and_then(Rational::from_double);
        self.found.known[place].clone().or_else(point).map(|value| value.to_big())
    }

    /// The side along each unknown, in the order of [`Model::unknowns`].
    pub fn sides(&self) -> impl ExactSizeIterator<Item = Bounds> {
        self.found.sides.iter().copied().map(Bounds::of)
    }

    /// What is proven about the box.
    pub fn status(&self) -> Status {
        self.found.status
    }
}

impl Clone for Solution<'_> {
    fn clone(&self) -> Self {
        Self::new(&self.model, self.found.clone())
    }
}

impl fmt::Debug for Solution<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Solution").field("sides", &self.found.sides).field("status", &self.found.status).finish()
    }
}

/// The result of an optimisation.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Optimum {
    /// Encloses the optimum, also when the search was stopped.
    pub value: Bounds,
    /// The optimum itself, if it is known exactly.
    pub exact: Option<Fraction>,
    /// A box around the best point. Its status tells whether that point is proven to exist.
    pub best: Solution<'static>,
    /// What ended the search early: [`Error::Stopped`] or [`Error::OutOfMemory`].
    pub stopped: Option<Error>,
}
