//! Building a model with no Prolog.

use std::ops::{Bound, RangeBounds};
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use num_bigint::BigInt;
use num_traits::Zero;

use super::search::Settings;
use super::{Bounds, Constraint, Error, Expr, Fraction, Optimum, Search, Solution};
use crate::domain::{End, ExactRange, ExactSet, Rational};
use crate::formats::smtlib::Script;
use crate::formats::{Contents, Format, minibex};
use crate::interval::Interval;
use crate::model::{Formula, Graph, NodeId, Problem, Relation, Variable};
use crate::support::interrupt::Interrupt;
use crate::support::text;

pub(super) const NOT_FINITE: &str = "a constant or a bound is NaN or infinite";
pub(super) const FOREIGN: &str = "an expression belongs to another model";

/// Unknowns and constraints on them, built from Rust.
///
/// A double stands for its shortest decimal, as in Prolog: `0.1` is exactly one tenth. A mistake in building, such as a
/// NaN, is reported when the model is solved, or by [`Model::check`].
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
///
/// [`Model::search`] leads to the other searches and their options.
#[derive(Default)]
pub struct Model(Arc<Shared>);

#[derive(Default)]
struct Shared {
    state: Mutex<State>,
    interrupt: Interrupt,
    /// Held while a search uses `interrupt`, so that no other clears it in mid-step.
    turn: Mutex<()>,
}

#[derive(Default)]
pub(super) struct State {
    pub problem: Problem,
    /// The first mistake in building.
    mistake: Option<&'static str>,
    settings: Settings,
}

/// Unknowns, constants and constraints.
impl Model {
    /// A model with no unknowns.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads a model file, in the format that its extension names, or else as Minibex. Its unknowns keep their names,
    /// and [`Search::optimize`] uses its objective. An SMT-LIB script gives the assertions of its first `check-sat`.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        let (path, model) = (path.as_ref(), Self::new());
        let (name, interrupt) = (path.to_string_lossy(), &model.0.interrupt);
        let bytes =
            text::read_bytes(path).map_err(|error| Error::Load(vec![format!("cannot read {name}: {error}")]))?;
        let problem = (Format::of(path).read)(&name, bytes, interrupt).and_then(|contents| match contents {
            Contents::Model(problem) => Ok(*problem),
            Contents::Script(source) => Script::new(&name, &source, interrupt).into_problem(),
        });
        model.state().problem = problem.map_err(|error| Error::Syntax(error.to_string()))?;
        Ok(model)
    }

    /// Reads a Minibex text as if it were a file with this name.
    ///
    /// ```
    /// let model = puggle::Model::from_minibex("root", "Variables x in [0, 9]; Constraints x^2 = 4; end")?;
    /// let root = model.solve()?.next().unwrap()?.get(model.unknown("x").unwrap()).unwrap();
    /// assert!(root.lo <= 2.0 && 2.0 <= root.hi);
    /// # Ok::<(), puggle::Error>(())
    /// ```
    pub fn from_minibex(name: &str, text: &str) -> Result<Self, Error> {
        let model = Self::new();
        let problem =
            minibex::read(name, text, &model.0.interrupt).map_err(|error| Error::Syntax(error.to_string()))?;
        model.state().problem = problem;
        Ok(model)
    }

    /// A new real unknown within a range, such as `0.0..=1.0`, `0.0..` or `..`.
    pub fn real(&self, range: impl RangeBounds<f64>) -> Expr<'_> {
        let range = decimal_range(range).unwrap_or_else(|| self.mistake(NOT_FINITE));
        self.add_unknown(range, false)
    }

    /// A new integer unknown within a range, such as `1..=9`.
    pub fn integer(&self, range: impl RangeBounds<i32>) -> Expr<'_> {
        let [lo, hi] = [range.start_bound(), range.end_bound()].map(|end| end.map(|&end| i64::from(end)));
        self.integer_i64((lo, hi))
    }

    /// As [`Model::integer`], with wider bounds. They are exact also where no double is.
    pub fn integer_i64(&self, range: impl RangeBounds<i64>) -> Expr<'_> {
        let [lo, hi] = [range.start_bound(), range.end_bound()].map(|end| exact_end(end.map(|&end| end.into())));
        self.add_unknown(ExactRange { lo, hi }, true)
    }

    /// The domain is in doubles, so an end that is none is also stated as a constraint.
    fn add_unknown(&self, range: ExactRange, integer: bool) -> Expr<'_> {
        let set = if integer { ExactSet::from(range).integers() } else { range.into() };
        let problem = &mut self.state().problem;
        let mut domain = set.enclosure();
        if integer {
            domain.keep_integers();
        }
        let node = problem.add_variable(Variable::new(domain, integer));
        if let Some(value) = set.as_point().filter(|value| value.enclosure().as_point().is_none()) {
            let value = problem.graph.rational(value.clone());
            problem.require(Formula::Compare(Relation::Equal, node, value));
            return Expr { model: self, node };
        }
        let ExactRange { lo, hi } = set.hull().unwrap_or_default();
        for (end, strict) in [(lo, Relation::Greater), (hi, Relation::Less)] {
            if let Some(End { value, open }) = end.filter(|end| end.value.enclosure().as_point().is_none()) {
                let (relation, bound) =
                    (if open { strict } else { strict.mirrored().negated() }, problem.graph.rational(value));
                problem.require(Formula::Compare(relation, node, bound));
            }
        }
        Expr { model: self, node }
    }

    /// Every unknown, oldest first.
    pub fn unknowns(&self) -> Vec<Expr<'_>> {
        let problem = &mut self.state().problem;
        (0..problem.variables.len()).map(|index| Expr { model: self, node: problem.graph.var(index) }).collect()
    }

    /// The first unknown with this name, from [`Expr::named`] or from a file.
    pub fn unknown(&self, name: &str) -> Option<Expr<'_>> {
        let problem = &mut self.state().problem;
        let index = problem.variables.iter().position(|variable| variable.name == name && !name.is_empty())?;
        Some(Expr { model: self, node: problem.graph.var(index) })
    }

    /// A number as an expression, for the left of an operator or the argument of a function.
    pub fn constant(&self, value: f64) -> Expr<'_> {
        self.rational(Rational::from_shortest_decimal(value).unwrap_or_else(|| self.mistake(NOT_FINITE)))
    }

    /// The exact quotient of two integers of any size.
    pub fn fraction(&self, numerator: impl Into<BigInt>, denominator: impl Into<BigInt>) -> Expr<'_> {
        self.rational(match denominator.into() {
            zero if zero.is_zero() => self.mistake("a fraction has the denominator zero"),
            denominator => Fraction::new(numerator.into(), denominator).into(),
        })
    }

    /// The number π itself, and not the double nearest to it.
    pub fn pi(&self) -> Expr<'_> {
        self.build(|graph| graph.named_constant(Interval::PI))
    }

    /// Euler's number itself.
    pub fn e(&self) -> Expr<'_> {
        self.build(|graph| graph.named_constant(Interval::E))
    }

    /// Adds a constraint.
    pub fn require(&self, constraint: Constraint<'_>) {
        if self.accepts(constraint.model()) {
            self.state().problem.require(constraint.into_formula());
        }
    }

    /// Whether two handles are of one model. Mixing the parts of two models is a mistake.
    pub fn is(&self, other: &Model) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    /// Fails with the first mistake that was made in building. Every search then fails in the same way.
    pub fn check(&self) -> Result<(), Error> {
        self.state().mistake.map_or(Ok(()), |mistake| Err(Error::Model(mistake)))
    }

    /// Another handle to the same model.
    pub(super) fn share(&self) -> Self {
        Self(self.0.clone())
    }

    /// No caller's code runs under this lock.
    pub(super) fn state(&self) -> MutexGuard<'_, State> {
        self.0.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Records a mistake, and gives something to go on with.
    pub(super) fn mistake<T: Default>(&self, mistake: &'static str) -> T {
        self.state().mistake.get_or_insert(mistake);
        T::default()
    }

    /// Whether a part that is being added comes from this model. If not, that is a mistake.
    pub(super) fn accepts(&self, owner: &Model) -> bool {
        self.is(owner) || self.mistake(FOREIGN)
    }

    pub(super) fn rational(&self, value: Rational) -> Expr<'_> {
        self.build(|graph| graph.rational(value))
    }

    pub(super) fn build(&self, add: impl FnOnce(&mut Graph) -> NodeId) -> Expr<'_> {
        Expr { model: self, node: add(&mut self.state().problem.graph) }
    }
}

/// Searching.
impl Model {
    /// Sets the width of a solution's box, or of the enclosure of an optimum. It is relative above 1, and is at most
    /// `1e-9` for solutions and `1e-6` for optima until it is set.
    pub fn set_tolerance(&self, width: f64) {
        self.state().settings.tolerance = Some(width);
    }

    /// Limits each search for a solution or an optimum.
    pub fn set_time_limit(&self, limit: Option<Duration>) {
        self.state().settings.time_limit = limit;
    }

    /// Limits the threads of a search. Zero means one for each processor. The answers are the same for any number.
    pub fn set_threads(&self, threads: usize) {
        self.state().settings.threads = threads;
    }

    /// Limits the memory of a search. Past the limit comes [`Error::OutOfMemory`].
    pub fn set_memory_limit(&self, bytes: usize) {
        self.state().settings.memory = Some(bytes);
    }

    /// A handle with which any thread can stop the running [`Model::solve`], [`Model::minimize`] or
    /// [`Model::maximize`], or else the next one. A [`Search`] has its own.
    pub fn interrupt(&self) -> Interrupt {
        self.0.interrupt.clone()
    }

    /// A search that starts with this model's tolerance and limits. It borrows nothing.
    pub fn search(&self) -> Search {
        self.search_with(Interrupt::default())
    }

    fn search_with(&self, interrupt: Interrupt) -> Search {
        let settings = self.state().settings;
        Search::new(self.share(), settings, interrupt)
    }

    fn in_turn<T>(&self, step: impl FnOnce() -> T) -> T {
        let _turn = self.0.turn.lock().unwrap_or_else(PoisonError::into_inner);
        step()
    }

    /// Boxes that together hold every solution, found one at a time as they are asked for. An error is the last item.
    pub fn solve(&self) -> Result<impl Iterator<Item = Result<Solution<'_>, Error>>, Error> {
        let mut solutions = self.search_with(self.interrupt()).solve()?;
        Ok(std::iter::from_fn(move || self.in_turn(|| solutions.next())))
    }

    /// Encloses the least value of an expression, and gives a box around a best point. With no solution there is none.
    /// A search that is stopped is an error here; [`Search::minimize`] gives its result so far.
    ///
    /// ```
    /// let model = puggle::Model::new();
    /// let x = model.real(-10.0..=10.0);
    /// let (least, _) = model.minimize(x.pow(4) - 8 * x.pow(2) + x)?.unwrap();
    /// assert!(-18.016 < least.lo && least.hi < -18.015);
    /// # Ok::<(), puggle::Error>(())
    /// ```
    pub fn minimize<'m>(&'m self, objective: Expr<'m>) -> Result<Option<(Bounds, Solution<'m>)>, Error> {
        self.finished(objective, |search| search.minimize(objective))
    }

    /// As [`Model::minimize`], for the greatest value.
    pub fn maximize<'m>(&'m self, objective: Expr<'m>) -> Result<Option<(Bounds, Solution<'m>)>, Error> {
        self.finished(objective, |search| search.maximize(objective))
    }

    fn finished(
        &self,
        objective: Expr<'_>,
        optimize: impl FnOnce(Search) -> Result<Option<Optimum>, Error>,
    ) -> Result<Option<(Bounds, Solution<'_>)>, Error> {
        self.accepts(objective.model);
        match self.in_turn(|| optimize(self.search_with(self.interrupt()))) {
            Ok(Some(Optimum { stopped: Some(error), .. })) => Err(error),
            Err(Error::Unbounded) => Err(Error::Model("the objective is unbounded")),
            found => Ok(found?.map(|optimum| (optimum.value, optimum.best))),
        }
    }
}

fn exact_end(end: Bound<Rational>) -> Option<End> {
    match end {
        Bound::Included(value) => Some(End { value, open: false }),
        Bound::Excluded(value) => Some(End { value, open: true }),
        Bound::Unbounded => None,
    }
}

/// A range whose ends are read as decimals. None if one is NaN, or an infinity on the wrong side.
pub(super) fn decimal_range(range: impl RangeBounds<f64>) -> Option<ExactRange> {
    let read = |end: Bound<&f64>, infinity: f64| match end {
        Bound::Included(&value) | Bound::Excluded(&value) if value != infinity => {
            Rational::from_shortest_decimal(value).map(|value| exact_end(end.map(|_| value)))
        }
        _ => Some(None),
    };
    Some(ExactRange { lo: read(range.start_bound(), f64::NEG_INFINITY)?, hi: read(range.end_bound(), f64::INFINITY)? })
}
