//! Choosing and running a search of a [`Model`].

use std::time::Duration;

use super::labelling::{self, Goal};
use super::model::FOREIGN;
use super::solution::Found;
use super::watch::Watch;
use super::{Bounds, Error, Expr, Model, Optimum, Paving, Progress, Solution};
use crate::model::{Objective, Problem, Sense};
use crate::solver::{self, Answer, Halt, Monitor, NoOptimum, Options, Status};
use crate::space::Effort;
use crate::support::interrupt::Interrupt;

/// A paving doubles with each level, so it always has a memory limit. This is that of a Prolog machine.
const PAVING_BYTES: usize = (2 << 30) - 1;

/// What a model passes on to each of its searches.
#[derive(Clone, Copy, Default)]
pub(super) struct Settings {
    pub tolerance: Option<f64>,
    pub time_limit: Option<Duration>,
    pub threads: usize,
    pub memory: Option<usize>,
}

/// The options of one search, from [`Model::search`]. Its last call says what to look for.
///
/// That call copies the model, so later changes do not reach the search. A search, its iterator and its results borrow
/// nothing, and can move to another thread.
///
/// ```
/// let model = puggle::Model::new();
/// let (x, y) = (model.real(0.0..), model.real(0.0..));
/// model.require((3 * x + 7 * y).at_most(1));
/// let optimum = model.search().time_limit(std::time::Duration::from_secs(10)).maximize(x + y)?.unwrap();
/// assert_eq!(optimum.exact.unwrap().to_string(), "1/3");
/// assert!(optimum.stopped.is_none());
/// # Ok::<(), puggle::Error>(())
/// ```
#[must_use = "a search does nothing until it is told what to look for"]
pub struct Search {
    model: Model,
    options: Options,
    watch: Watch,
    /// The places of the unknowns that were asked for, or what was wrong with them. None stands for all.
    listed: Option<Result<Vec<usize>, Error>>,
}

/// Options.
impl Search {
    pub(super) fn new(model: Model, settings: Settings, interrupt: Interrupt) -> Self {
        let Settings { tolerance, time_limit, threads, memory } = settings;
        let options = Options { tolerance, threads, interrupt: interrupt.clone(), ..Options::default() };
        let search = Self { model, options, watch: Watch { interrupt, time_limit, observer: None }, listed: None };
        if let Some(bytes) = memory { search.memory_limit(bytes) } else { search }
    }

    /// Lists the unknowns to solve for, label, sample or pave, in place of all. The others must still satisfy the
    /// constraints, but are not enumerated.
    pub fn over<'m>(mut self, unknowns: impl IntoIterator<Item = Expr<'m>>) -> Self {
        let place = |unknown: Expr<'_>| match self.model.is(unknown.model) {
            true => unknown.index().ok_or(Error::Model("only unknowns can be listed for a search")),
            false => Err(Error::Model(FOREIGN)),
        };
        self.listed = Some(unknowns.into_iter().map(place).collect());
        self
    }

    /// As [`Model::set_tolerance`].
    pub fn tolerance(mut self, width: f64) -> Self {
        self.options.tolerance = Some(width);
        self
    }

    /// In an optimisation, lets each equation miss by this much.
    pub fn relax(mut self, slack: f64) -> Self {
        self.options.relax = slack;
        self
    }

    /// Limits an optimisation, a paving, or the wait for each solution.
    pub fn time_limit(mut self, limit: Duration) -> Self {
        self.watch.time_limit = Some(limit);
        self
    }

    /// As [`Model::set_threads`].
    pub fn threads(mut self, threads: usize) -> Self {
        self.options.threads = threads;
        self
    }

    /// As [`Model::set_memory_limit`].
    pub fn memory_limit(mut self, bytes: usize) -> Self {
        self.options.memory = bytes;
        self
    }

    /// Calls `observer` about ten times a second from another thread while the search runs, and once more before each
    /// result. It may raise the [`Search::interrupt`].
    pub fn on_progress(mut self, observer: impl FnMut(Progress) + Send + 'static) -> Self {
        self.watch.observer = Some(Box::new(observer));
        self
    }

    /// A handle with which any thread can stop this search, and no other.
    pub fn interrupt(&self) -> Interrupt {
        self.watch.interrupt.clone()
    }

    /// A copy of the problem and the places of the listed unknowns, if the model and the options are sound.
    fn start(&self) -> Result<(Problem, Vec<usize>), Error> {
        let problem = self.model.state().problem.clone();
        self.model.check()?;
        if self.options.tolerance.is_some_and(|width| !(width > 0.0 && width.is_finite())) {
            return Err(Error::Model("the tolerance must be positive"));
        }
        if !(self.options.relax >= 0.0 && self.options.relax.is_finite()) {
            return Err(Error::Model("the slack of `relax` must be zero or positive"));
        }
        let listed = self.listed.clone().unwrap_or_else(|| Ok((0..problem.variables.len()).collect()))?;
        Ok((problem, listed))
    }

    /// The same for a search that takes equations exactly.
    fn start_exact(&self) -> Result<(Problem, Vec<usize>), Error> {
        if self.options.relax > 0.0 { Err(Error::Model("only an optimisation takes `relax`")) } else { self.start() }
    }
}

/// What to look for.
impl Search {
    /// Boxes that together hold every solution, as `solve/2` gives them.
    pub fn solve(self) -> Result<Solutions, Error> {
        let (problem, places) = self.start_exact()?;
        let mut listed = vec![false; problem.variables.len()];
        places.into_iter().for_each(|place| listed[place] = true);
        // Preparing may take long too, so it waits for the first step and its time limit.
        let options = self.options.clone();
        let answers = std::iter::once_with(move || solver::solve(&problem, &listed, options)).flatten();
        Ok(self.solutions(answers.map(|answer| answer.map(found).map_err(halted))))
    }

    /// Each assignment of unknowns with finitely many values, in the order of `label/1`.
    ///
    /// An assignment that fixes every unknown of the model is [`Status::Unique`]. If it leaves some open, propagation
    /// alone has judged those, and it is [`Status::Unknown`].
    ///
    /// ```
    /// let model = puggle::Model::new();
    /// let digits = [(); 3].map(|()| model.integer(1..=3));
    /// model.all_different(digits);
    /// assert_eq!(model.search().label()?.count(), 6);
    /// # Ok::<(), puggle::Error>(())
    /// ```
    pub fn label(self) -> Result<Solutions, Error> {
        self.on_store(Goal::Label)
    }

    /// One proven solution for each choice of the discrete unknowns, as `sample/1` gives them. Where it can neither
    /// prove one nor rule all out, it ends with [`Error::Undecided`].
    ///
    /// ```
    /// let model = puggle::Model::new();
    /// let (x, y) = (model.real(0.0..=4.0), model.real(0.0..));
    /// model.require((x * y).equals(1));
    /// let point = model.search().sample()?.next().unwrap()?;
    /// assert_eq!((point.get(x).unwrap().lo, point.get(y).unwrap().lo), (2.0, 0.5));
    /// # Ok::<(), puggle::Error>(())
    /// ```
    pub fn sample(self) -> Result<Solutions, Error> {
        self.on_store(Goal::Sample)
    }

    fn on_store(self, goal: Goal) -> Result<Solutions, Error> {
        let (problem, listed) = self.start_exact()?;
        let answers = labelling::start(problem, listed, goal, self.options.clone());
        Ok(self.solutions(answers))
    }

    fn solutions(self, source: impl Iterator<Item = Result<Found, Error>> + Send + 'static) -> Solutions {
        Solutions {
            model: self.model,
            source: Some(Box::new(source)),
            monitor: self.options.monitor,
            watch: self.watch,
        }
    }

    /// Encloses the least value of an expression. With no solution there is none.
    ///
    /// A search that is stopped after it has proven a point gives that point and the enclosure so far, with
    /// [`Optimum::stopped`] set. One that is stopped before is an error.
    pub fn minimize(self, objective: Expr<'_>) -> Result<Option<Optimum>, Error> {
        self.optimize_for(Sense::Minimize, objective)
    }

    /// As [`Search::minimize`], for the greatest value.
    pub fn maximize(self, objective: Expr<'_>) -> Result<Option<Optimum>, Error> {
        self.optimize_for(Sense::Maximize, objective)
    }

    /// As [`Search::minimize`], for the objective of the file that the model was read from.
    pub fn optimize(self) -> Result<Option<Optimum>, Error> {
        let objective = self.model.state().problem.objective;
        self.find_optimum(objective.ok_or(Error::Model("the model has no objective of its own"))?)
    }

    fn optimize_for(self, sense: Sense, objective: Expr<'_>) -> Result<Option<Optimum>, Error> {
        if !self.model.is(objective.model) {
            return Err(Error::Model(FOREIGN));
        }
        self.find_optimum(Objective { sense, expression: objective.node })
    }

    fn find_optimum(mut self, objective: Objective) -> Result<Option<Optimum>, Error> {
        let problem = Problem { objective: Some(objective), ..self.start()?.0 };
        let progress = || Progress::of(&self.options.monitor);
        let optimum = self.watch.step(progress, || match solver::optimize(problem, &self.options) {
            Ok(optimum) => Ok(Some(optimum)),
            Err(NoOptimum::Infeasible) => Ok(None),
            Err(NoOptimum::Unbounded) => Err(Error::Unbounded),
        })?;
        let Some(solver::Optimum { value, exact, best, stopped, .. }) = optimum else { return Ok(None) };
        let (best, stopped) = (Solution::new(&self.model, found(best)), stopped.map(halted));
        if let Some(Error::Stopped(_)) = stopped {
            self.watch.interrupt.clear();
        }
        match stopped {
            Some(error) if best.status() == Status::Unknown => Err(error),
            _ => {
                Ok(Some(Optimum { value: Bounds::of(value), exact: exact.map(|exact| exact.to_big()), best, stopped }))
            }
        }
    }

    /// Covers the solutions, projected on the listed unknowns, with boxes down to `depth` halvings of each, as `pave/3`
    /// does. Those unknowns must be bounded.
    ///
    /// ```
    /// let model = puggle::Model::new();
    /// let (x, y) = (model.real(..), model.real(..));
    /// model.require((x.pow(2) + y.pow(2)).at_most(1));
    /// let disc = model.search().pave(6)?;
    /// assert!(disc.volume().lo < 3.1415 && 3.1416 < disc.volume().hi);
    /// assert!(disc.boxes().any(|cell| cell.is_inner));
    /// # Ok::<(), puggle::Error>(())
    /// ```
    pub fn pave(mut self, depth: u8) -> Result<Paving, Error> {
        let (problem, listed) = self.start_exact()?;
        let memory = if self.options.memory == usize::MAX { PAVING_BYTES } else { self.options.memory };
        let mut effort = Effort::new(self.options.threads, memory);
        effort.interrupt = self.interrupt();
        let progress = || Progress { boxes: effort.cells(), ..Progress::default() };
        self.watch.step(progress, || Paving::new(&problem, &listed, depth, &effort))
    }
}

fn found(answer: Answer) -> Found {
    Found { status: answer.status(), sides: answer.sides, known: answer.known }
}

fn halted(halt: Halt) -> Error {
    match halt {
        Halt::Stopped(stop) => Error::Stopped(stop),
        Halt::OutOfMemory => Error::OutOfMemory,
    }
}

/// The solutions of a [`Search`], found one at a time as they are asked for. An error is the last item.
pub struct Solutions {
    model: Model,
    /// None once it has ended.
    source: Option<Box<dyn Iterator<Item = Result<Found, Error>> + Send>>,
    monitor: Monitor,
    watch: Watch,
}

impl Iterator for Solutions {
    type Item = Result<Solution<'static>, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let source = self.source.as_mut()?;
        let found = self.watch.step(|| Progress::of(&self.monitor), || source.next().transpose());
        if !matches!(found, Ok(Some(_))) {
            self.source = None;
        }
        found.transpose().map(|found| Ok(Solution::new(&self.model, found?)))
    }
}
