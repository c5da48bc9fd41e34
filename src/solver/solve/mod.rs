//! Every solution of a problem, one answer at a time.
//!
//! The problem is presolved, and divided into independent parts. `roots` searches each one, and `merge` turns its
//! leaves into answers. The answers of the whole are all combinations of those, with the first part changing slowest.
//! A part with no listed variable is not enumerated: it only has to have a solution.

mod blur;
mod examine;
mod merge;
mod roots;
mod zoom;

use merge::Merger;
pub use roots::RootSearch;

use super::evidence::{Evidence, Status, Witness};
use super::frontier::OpenBox;
use super::judge::sides;
use super::optimise::{Existence, find_connected};
use super::parts::{Part, determined, divide};
use super::prepared::Prepared;
use super::presolve::{Aim, Presolve, presolve};
use super::proof::{Finding, Prover};
use super::search::{Budget, Search};
use super::worker::Worker;
use super::{Answer, Halt, Options, SOLVE_TOLERANCE};
use crate::model::{Formula, Problem, Relation};
use crate::support::pool::WorkerPool;

/// Threads work ahead of the answers for about this much.
const SHIFT: Budget = Budget(100_000_000);
/// The boxes that may be spent on showing that a part with no listed variable has a solution.
const BACKGROUND_BOXES: u64 = 2000;

/// The search of one part.
struct Stream {
    search: RootSearch,
    merger: Merger,
    places: Vec<usize>,
    /// The answers so far, which each combination with the earlier parts repeats. The first part keeps only its last.
    answers: Vec<Answer>,
    current: usize,
    /// Whether the equations should leave only separate points.
    is_determined: bool,
    ended: bool,
}

impl Stream {
    fn new(part: Part, listed: &[bool], options: &Options) -> Self {
        let tolerance = options.tolerance.unwrap_or(SOLVE_TOLERANCE);
        let mut problem = Prepared::new(part.problem, None, 0.0).within(options.limits());
        let root = OpenBox::root(&problem);
        let discrete: Vec<bool> = problem.variables.iter().map(|variable| variable.is_discrete()).collect();
        let determined =
            determined(&root.branch.compiled.plain, (0..discrete.len()).filter(|&at| !discrete[at])).is_determined;
        let mut optional_equation = false;
        for formula in root.branch.open.iter().flatten() {
            Formula::for_each_comparison(formula, &mut |relation, _, _| {
                optional_equation |= relation == Relation::Equal
            });
        }
        problem.wanted = part.places.iter().zip(&determined).map(|(&place, &fixed)| listed[place] || fixed).collect();
        let is_isolated =
            |at: usize| determined[at] || !problem.wanted[at] || discrete[at] && !problem.variables[at].integer;
        let clusters = optional_equation || (0..discrete.len()).all(is_isolated);
        Self {
            search: RootSearch::new(problem, root, tolerance, options),
            merger: Merger::new(tolerance, clusters, discrete),
            places: part.places,
            answers: Vec::new(),
            current: 0,
            is_determined: determined.iter().all(|&fixed| fixed),
            ended: false,
        }
    }

    /// Makes sure of the answer at `current`, and says whether there is one.
    fn fetch(&mut self, run: &mut Run) -> bool {
        while self.current == self.answers.len() {
            if let Some(finding) = self.merger.pop() {
                let problem = &self.search.problem;
                let Some(found) = answer(problem, &mut run.workers.leader().prover, finding) else { continue };
                let closer = self.is_determined.then(|| zoom::zoom(problem, &found, run.level, &run.options)).flatten();
                self.answers.extend(closer.unwrap_or_else(|| vec![found]));
            } else if self.ended {
                return false;
            } else if let Some(leaf) = self.search.take_leaf() {
                self.merger.push(leaf);
            } else if self.search.is_finished() {
                self.merger.finish();
                self.ended = true;
            } else if self.search.work() > run.budget {
                run.is_cut_short = true;
                return false;
            } else if let Err(reason) = self.search.run(&mut run.workers, SHIFT.min(run.budget)) {
                self.search.abandon();
                run.halt = Some(reason);
            }
        }
        true
    }

    /// About how much memory the answers take that it keeps.
    fn bytes(&self) -> usize {
        self.answers.len() * (size_of::<Answer>() + self.places.len() * ANSWER_BYTES)
    }
}

/// About what an answer takes for each variable, with its evidence.
const ANSWER_BYTES: usize = 80;

/// The part of a finding that lies in the domains, if any does.
fn answer(problem: &Prepared, prover: &mut Prover, Finding { region, evidence }: Finding) -> Option<Answer> {
    if evidence.status() == Status::Unique
        && let Some(point) = prover.exact_point(problem, &region)
    {
        let Witness { sides, known } = Witness::at(point);
        return Some(Answer { sides, known, evidence: Evidence::Point });
    }
    let sides = sides(problem, &region);
    sides.iter().all(|side| !side.is_empty()).then(|| Answer::new(sides, evidence))
}

/// The searches of a presolved problem.
struct Searches {
    presolve: Presolve,
    variables: usize,
    streams: Vec<Stream>,
    /// The places of each part with no listed variable, and its one answer.
    background: Vec<(Vec<usize>, Answer)>,
}

impl Searches {
    /// None if the problem plainly has no solution.
    fn new(problem: Problem, listed: &[bool], options: &Options) -> Result<Option<Self>, Halt> {
        match Self::aimed(problem.clone(), Aim::Roots(listed), options)? {
            // Counting equations was too hopeful, and the boxes of a curve must be narrow in every listed variable.
            Some(all)
                if all.presolve.has_listed_functions && all.streams.iter().any(|stream| !stream.is_determined) =>
            {
                Self::aimed(problem, Aim::Region(listed), options)
            }
            searches => Ok(searches),
        }
    }

    fn aimed(problem: Problem, aim: Aim<'_>, options: &Options) -> Result<Option<Self>, Halt> {
        let Ok((problem, presolve)) = presolve(problem, aim, options) else { return Ok(None) };
        let variables = problem.variables.len();
        let listed = &presolve.listed;
        let (mut streams, mut background) = (Vec::new(), Vec::new());
        for part in divide(&problem, &[]) {
            options.interrupt.check()?;
            if part.places.iter().any(|&place| listed[place]) {
                streams.push(Stream::new(part, listed, options));
                continue;
            }
            let sides = part.problem.variables.iter().map(|variable| variable.domain.hull()).collect();
            let evidence = match find_connected(part.problem, options, BACKGROUND_BOXES)? {
                Existence::Found(answer) => answer.evidence,
                Existence::Undecided => Evidence::Unrefuted,
                Existence::Refuted => return Ok(None),
            };
            background.push((part.places, Answer::new(sides, Evidence::Background(Box::new(evidence)))));
        }
        Ok(Some(Self { presolve, variables, streams, background }))
    }

    /// The combination of the streams' present answers.
    fn answer(&self) -> Answer {
        let own = self.streams.iter().map(|stream| (&stream.places[..], &stream.answers[stream.current]));
        let background = self.background.iter().map(|(places, answer)| (&places[..], answer));
        self.presolve.restore(Answer::product(self.variables, own.chain(background)))
    }
}

enum Stage {
    /// With the variables that are listed.
    Unstarted(Box<Problem>, Vec<bool>),
    Running(Box<Searches>),
    Ended,
}

/// What the searches of all the parts share.
struct Run {
    options: Options,
    workers: WorkerPool<Worker>,
    halt: Option<Halt>,
    /// How many times this search is a closer look at an answer of another.
    level: u8,
    /// The work after which the search of a part is given up, and whether one was.
    budget: Budget,
    is_cut_short: bool,
}

/// The answers of a problem. After a halt it gives those that it has, then the reason, and then ends.
pub struct Solutions {
    stage: Stage,
    run: Run,
}

/// Starts a search. `listed` says which variables must be narrowed to the tolerance; so are those that the equations
/// determine. An objective plays no part, and equations are never relaxed.
pub fn solve(problem: &Problem, listed: &[bool], options: Options) -> Solutions {
    Solutions::new(Problem { objective: None, ..problem.clone() }, listed.to_vec(), Options { relax: 0.0, ..options })
}

impl Solutions {
    fn new(problem: Problem, listed: Vec<bool>, options: Options) -> Self {
        let run = Run {
            options,
            workers: WorkerPool::new(),
            halt: None,
            level: 0,
            budget: Budget(u64::MAX),
            is_cut_short: false,
        };
        Self { stage: Stage::Unstarted(Box::new(problem), listed), run }
    }

    /// Whether it is already known that no answer follows the last one.
    pub fn is_finished(&self) -> bool {
        let is_spent = |stream: &Stream| {
            stream.current + 1 >= stream.answers.len() && stream.merger.is_empty() && stream.search.is_finished()
        };
        self.run.halt.is_none()
            && match &self.stage {
                Stage::Unstarted(..) => false,
                Stage::Running(searches) => searches.streams.iter().all(is_spent),
                Stage::Ended => true,
            }
    }

    /// Moves to the next combination, like an odometer.
    fn advance(&mut self) -> Result<Option<Searches>, Halt> {
        let Self { stage, run } = self;
        let mut searches = match std::mem::replace(stage, Stage::Ended) {
            Stage::Ended => return Ok(None),
            Stage::Running(searches) => *searches,
            Stage::Unstarted(problem, listed) => {
                let mut searches = Searches::new(*problem, &listed, &run.options)?;
                return Ok(searches.take_if(|all| all.streams.iter_mut().all(|stream| stream.fetch(run))));
            }
        };
        if searches.streams.len() > 1 {
            // Combinations of answers that are already known could go on for ever without a search to notice a stop.
            run.options.interrupt.check()?;
            run.options.spare_memory(searches.streams.iter().map(Stream::bytes).sum())?;
        }
        let has_moved = searches.streams.iter_mut().enumerate().rev().any(|(at, stream)| {
            if at == 0 {
                stream.answers.drain(..stream.current);
                stream.current = 0;
            }
            stream.current += 1;
            let found = stream.fetch(run);
            stream.current = if found { stream.current } else { 0 };
            found
        });
        Ok(has_moved.then_some(searches))
    }
}

impl Iterator for Solutions {
    type Item = Result<Answer, Halt>;

    fn next(&mut self) -> Option<Self::Item> {
        match self.advance() {
            Ok(Some(searches)) => {
                let answer = searches.answer();
                self.stage = Stage::Running(Box::new(searches));
                self.run.options.monitor.stats().answers += 1;
                Some(Ok(answer))
            }
            Ok(None) => self.run.halt.take().map(Err),
            Err(halt) => Some(Err(self.run.halt.take().unwrap_or(halt))),
        }
    }
}
