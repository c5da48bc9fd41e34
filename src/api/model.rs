//! Building and solving a model with no Prolog.

use std::cell::RefCell;
use std::ops::{Bound, RangeBounds};
use std::time::Duration;

use super::expression::{Constraint, Expr, Operand};
use super::{Bounds, Error};
use crate::domain::{Domain, Rational};
use crate::interval::Interval;
use crate::model::{self, Graph, Node, NodeId, Relation, Variable};
use crate::solver::{self, Halt, NoOptimum, Options, Status};
use crate::support::interrupt::Interrupt;
use crate::support::timer::Timer;

/// Unknowns and constraints on them, built from Rust.
///
/// A double stands for its shortest decimal, as in Prolog: `0.1` is exactly one tenth. A mistake in building, such as a
/// NaN, is reported when the model is solved.
///
/// ```
/// let model = puggle::Model::new();
/// let (x, y) = (model.real(-2.0..=2.0), model.real(..));
/// model.require((x.pow(2) + y.pow(2)).equals(1));
/// model.require(y.equals(x * x));
///
/// let points = model.solve()?.collect::<Result<Vec<_>, _>>()?;
/// assert_eq!(points.len(), 2);
/// assert_eq!(points[0].status(), puggle::Status::Unique);
/// let height = points[0].get(y).unwrap();
/// assert!(0.618 < height.lo && height.hi < 0.6181);
/// # Ok::<(), puggle::Error>(())
/// ```
#[derive(Default)]
pub struct Model {
    built: RefCell<model::Problem>,
    /// The first mistake in building.
    mistake: std::cell::OnceCell<&'static str>,
    tolerance: std::cell::Cell<Option<f64>>,
    time_limit: std::cell::Cell<Option<Duration>>,
    threads: std::cell::Cell<usize>,
    interrupt: Interrupt,
}

impl Model {
    /// A model with no unknowns.
    pub fn new() -> Self {
        Self::default()
    }

    /// A new real unknown within a range, such as `0.0..=1.0`, `0.0..` or `..`.
    pub fn real(&self, range: impl RangeBounds<f64>) -> Expr<'_> {
        self.unknown(false, [range.start_bound(), range.end_bound()].map(|end| end.cloned()))
    }

    /// A new integer unknown within a range, such as `1..=9`.
    pub fn integer(&self, range: impl RangeBounds<i32>) -> Expr<'_> {
        self.unknown(true, [range.start_bound(), range.end_bound()].map(|end| end.map(|&end| f64::from(end))))
    }

    fn unknown(&self, integer: bool, [lo, hi]: [Bound<f64>; 2]) -> Expr<'_> {
        let finite = |end, infinity, closed, open| match end {
            Bound::Included(value) if value != infinity => Some((value, closed)),
            Bound::Excluded(value) if value != infinity => Some((value, open)),
            _ => None,
        };
        let lo = finite(lo, f64::NEG_INFINITY, Relation::GreaterOrEqual, Relation::Greater);
        let hi = finite(hi, f64::INFINITY, Relation::LessOrEqual, Relation::Less);
        let enclosure =
            |end: Option<(f64, _)>| end.map_or(Interval::ENTIRE, |(value, _)| self.exact(value).enclosure());
        let hull = enclosure(lo).closure().and_above().intersect(enclosure(hi).closure().and_below());
        let mut domain = Domain::from(hull);
        if integer {
            domain.keep_integers();
        }
        let unknown = Expr { model: self, node: self.built.borrow_mut().add_variable(Variable::new(domain, integer)) };
        for (value, relation) in lo.into_iter().chain(hi) {
            let is_strict = matches!(relation, Relation::Greater | Relation::Less);
            if is_strict || self.exact(value).enclosure().as_point().is_none() {
                self.require(unknown.compare(relation, value));
            }
        }
        unknown
    }

    /// A number as an expression, for the left of an operator or the argument of a function.
    pub fn constant(&self, value: f64) -> Expr<'_> {
        let value = self.exact(value);
        self.build(|graph| graph.rational(value))
    }

    /// The number π itself, and not the double nearest to it.
    pub fn pi(&self) -> Expr<'_> {
        self.build(|graph| graph.enclosed(Interval::PI))
    }

    fn exact(&self, value: f64) -> Rational {
        Rational::from_shortest_decimal(value).unwrap_or_else(|| {
            self.mistake.get_or_init(|| "a constant or a bound is NaN or infinite");
            Rational::default()
        })
    }

    pub(super) fn build(&self, add: impl FnOnce(&mut Graph) -> NodeId) -> Expr<'_> {
        Expr { model: self, node: add(&mut self.built.borrow_mut().graph) }
    }

    /// Whether a part that is being added comes from this model. If not, that is a mistake.
    pub(super) fn accepts(&self, owner: &Model) -> bool {
        let is_own = std::ptr::eq(self, owner);
        if !is_own {
            self.mistake.get_or_init(|| "an expression belongs to another model");
        }
        is_own
    }

    /// Adds a constraint.
    pub fn require(&self, constraint: Constraint<'_>) {
        if self.accepts(constraint.model) {
            self.built.borrow_mut().require(constraint.formula);
        }
    }

    /// Sets the width of a solution's box, or of the enclosure of an optimum. It is relative above 1, and starts as
    /// `1e-9` for solutions and `1e-6` for optima.
    pub fn set_tolerance(&self, width: f64) {
        self.tolerance.set(Some(width));
    }

    /// Limits each search for a solution or an optimum.
    pub fn set_time_limit(&self, limit: Option<Duration>) {
        self.time_limit.set(limit);
    }

    /// Limits the threads of a search. Zero means one for each processor. The answers are the same for any number.
    pub fn set_threads(&self, threads: usize) {
        self.threads.set(threads);
    }

    /// A handle with which any thread can stop the running search, or else the next one.
    pub fn interrupt(&self) -> Interrupt {
        self.interrupt.clone()
    }

    fn options(&self) -> Result<Options, Error> {
        let tolerance = self.tolerance.get();
        let is_valid = tolerance.is_none_or(|width| width > 0.0 && width.is_finite());
        if let Some(mistake) = self.mistake.get().copied().or((!is_valid).then_some("the tolerance must be positive")) {
            return Err(Error::Model(mistake));
        }
        let threads = self.threads.get();
        Ok(Options { threads, interrupt: self.interrupt(), tolerance, ..Options::default() })
    }

    fn timed<T>(&self, work: impl FnOnce() -> T) -> T {
        let mut timer = self.time_limit.get().map(|limit| Timer::start(&self.interrupt, limit));
        let outcome = work();
        if timer.as_mut().is_some_and(Timer::stop) {
            self.interrupt.clear();
        }
        outcome
    }

    fn stopped(&self, halt: Halt) -> Error {
        let Halt::Stopped(stop) = halt else { return Error::Model("the search needs too much memory") };
        self.interrupt.clear();
        Error::Stopped(stop)
    }

    /// Boxes that together hold every solution, found one at a time as they are asked for. An error is the last item.
    pub fn solve(&self) -> Result<impl Iterator<Item = Result<Solution<'_>, Error>>, Error> {
        let (options, built) = (self.options()?, self.built.borrow());
        let mut answers = solver::solve(&built, &vec![true; built.variables.len()], options);
        Ok(std::iter::from_fn(move || {
            Some(match self.timed(|| answers.next())? {
                Ok(answer) => Ok(Solution { model: self, status: answer.status(), sides: answer.sides }),
                Err(stop) => Err(self.stopped(stop)),
            })
        }))
    }

    /// Encloses the least value of an expression, and gives a box around a best point. With no solution there is none.
    ///
    /// ```
    /// let model = puggle::Model::new();
    /// let x = model.real(-10.0..=10.0);
    /// let (least, _) = model.minimize(x.pow(4) - 8 * x.pow(2) + x)?.unwrap();
    /// assert!(-18.016 < least.lo && least.hi < -18.015);
    /// # Ok::<(), puggle::Error>(())
    /// ```
    pub fn minimize<'m>(&'m self, objective: Expr<'m>) -> Result<Option<(Bounds, Solution<'m>)>, Error> {
        let objective =
            Some(model::Objective { sense: model::Sense::Minimize, expression: objective.into_expr(self).node });
        let (options, built) = (self.options()?, self.built.borrow().clone());
        match self.timed(|| solver::optimize(model::Problem { objective, ..built }, &options)) {
            Ok(solver::Optimum { stopped: Some(stop), .. }) => Err(self.stopped(stop)),
            Ok(solver::Optimum { value, best, .. }) => {
                Ok(Some((bounds(value), Solution { model: self, status: best.status(), sides: best.sides })))
            }
            Err(NoOptimum::Infeasible) => Ok(None),
            Err(NoOptimum::Unbounded) => Err(Error::Model("the objective is unbounded")),
        }
    }

    /// As [`Model::minimize`], for the greatest value.
    pub fn maximize<'m>(&'m self, objective: Expr<'m>) -> Result<Option<(Bounds, Solution<'m>)>, Error> {
        let negated = |set: Bounds| Bounds { lo: -set.hi, hi: -set.lo, lo_open: set.hi_open, hi_open: set.lo_open };
        Ok(self.minimize(-objective)?.map(|(least, place)| (negated(least), place)))
    }
}

/// A box in the space of a [`Model`]'s unknowns.
pub struct Solution<'m> {
    model: &'m Model,
    sides: Vec<Interval>,
    status: Status,
}

impl Solution<'_> {
    /// The side of the box along one of the model's unknowns. Any other expression has none.
    pub fn get(&self, unknown: Expr<'_>) -> Option<Bounds> {
        match unknown.model.built.borrow().graph.node(unknown.node) {
            Node::Var(index) if std::ptr::eq(self.model, unknown.model) => self.sides.get(index).copied().map(bounds),
            _ => None,
        }
    }

    /// What is proven about the box.
    pub fn status(&self) -> Status {
        self.status
    }
}

fn bounds(side: Interval) -> Bounds {
    Bounds { lo: side.lo(), hi: side.hi(), lo_open: side.lo_open(), hi_open: side.hi_open() }
}
