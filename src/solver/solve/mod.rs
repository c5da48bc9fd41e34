//! Every solution of a model, one answer at a time.
//!
//! `parts` divides the model into independent parts. `walk` searches each one, and `merge` turns its leaves into
//! answers. The answers of the whole are all combinations of those, with the first part changing slowest.

mod merge;
mod walk;

use merge::Merger;
use walk::Walk;

use super::judge::sides;
use super::parts::{self, determined};
use super::prepared::Prepared;
use super::proof::{Finding, Prover};
use super::worker::{Cell, Worker};
use super::{Answer, Options, Status};
use crate::interval::Interval;
use crate::model::{Formula, Problem, Relation};
use crate::support::interrupt::Stop;
use crate::support::pool::WorkerPool;

/// The search of one part.
struct Stream {
    walk: Walk,
    merger: Merger,
    places: Vec<usize>,
    /// The answers so far, which each combination with the earlier parts repeats. The first part keeps only its last.
    answers: Vec<Answer>,
    current: usize,
    ended: bool,
}

impl Stream {
    fn new(part: parts::Part, listed: &[bool], options: &Options) -> Self {
        let mut problem = Prepared::new(part.problem, None, 0.0).within(options.limits());
        let root = Cell::root(&problem);
        let integers: Vec<bool> = problem.variables.iter().map(|variable| variable.integer).collect();
        let determined =
            determined(&root.branch.compiled.plain, (0..integers.len()).filter(|&at| !integers[at])).is_determined;
        let mut optional_equation = false;
        for formula in root.branch.open.iter().flatten() {
            Formula::for_each_comparison(formula, &mut |relation, _, _| {
                optional_equation |= relation == Relation::Equal
            });
        }
        problem.wanted = part.places.iter().zip(&determined).map(|(&place, &fixed)| listed[place] || fixed).collect();
        let clusters =
            optional_equation || problem.wanted.iter().zip(&determined).all(|(&wanted, &fixed)| fixed || !wanted);
        let merger = Merger::new(options.tolerance, clusters, integers);
        Self {
            walk: Walk::new(problem, root),
            merger,
            places: part.places,
            answers: Vec::new(),
            current: 0,
            ended: false,
        }
    }

    /// Makes sure of the answer at `current`, and says whether there is one.
    fn fetch(&mut self, pool: &mut WorkerPool<Worker>, options: &Options, stop: &mut Option<Stop>) -> bool {
        while self.current == self.answers.len() {
            if let Some(finding) = self.merger.pop() {
                self.answers.extend(answer(&self.walk.problem, &mut pool.leader().prover, finding));
            } else if self.ended {
                return false;
            } else {
                match self.walk.next(pool, options) {
                    Ok(Some(leaf)) => self.merger.push(leaf),
                    Ok(None) => {
                        self.merger.finish();
                        self.ended = true;
                    }
                    Err(reason) => {
                        self.walk.abandon();
                        *stop = Some(reason);
                    }
                }
            }
        }
        true
    }
}

/// The part of a finding that lies in the domains, if any does.
fn answer(problem: &Prepared, prover: &mut Prover, Finding { region, status, .. }: Finding) -> Option<Answer> {
    if status == Status::Unique
        && let Some(point) = prover.exact_point(problem, &region)
    {
        return Some(Answer::at(point, status));
    }
    let sides = sides(problem, &region);
    sides.iter().all(|side| !side.is_empty()).then(|| Answer::new(sides, status))
}

/// The answers of a model. After an interrupt it gives those that it has, then the reason, and then ends.
pub struct Solutions {
    streams: Vec<Stream>,
    variables: usize,
    options: Options,
    pool: WorkerPool<Worker>,
    started: bool,
    ended: bool,
    stop: Option<Stop>,
}

/// Starts a search. `listed` says which variables must be narrowed to the tolerance; so are those that the equations
/// determine.
pub fn solve(problem: &Problem, listed: &[bool], options: Options) -> Solutions {
    let problem = &mut problem.clone();
    problem.decompose_globals();
    let streams = parts::divide(problem, &[]).into_iter().map(|part| Stream::new(part, listed, &options)).collect();
    let variables = problem.variables.len();
    Solutions { streams, variables, options, pool: WorkerPool::new(), started: false, ended: false, stop: None }
}

impl Solutions {
    /// Whether it is already known that no answer follows the last one.
    pub fn is_finished(&self) -> bool {
        let is_spent = |stream: &Stream| {
            stream.current + 1 >= stream.answers.len() && stream.merger.is_empty() && stream.walk.is_empty()
        };
        self.stop.is_none() && self.streams.iter().all(is_spent)
    }

    /// Moves to the next combination, like an odometer.
    fn advance(&mut self) -> bool {
        let Self { streams, pool, options, stop, .. } = self;
        if !std::mem::replace(&mut self.started, true) {
            return streams.iter_mut().all(|stream| stream.fetch(pool, options, stop));
        }
        // Combinations of answers that are already known could go on for ever without a search to notice the stop.
        if let (true, Err(reason)) = (streams.len() > 1, options.interrupt.check()) {
            *stop = Some(reason);
            return false;
        }
        streams.iter_mut().enumerate().rev().any(|(at, stream)| {
            if at == 0 {
                stream.answers.drain(..stream.current);
                stream.current = 0;
            }
            stream.current += 1;
            let found = stream.fetch(pool, options, stop);
            stream.current = if found { stream.current } else { 0 };
            found
        })
    }
}

impl Iterator for Solutions {
    type Item = Result<Answer, Stop>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.ended || !self.advance() {
            self.ended = true;
            return self.stop.take().map(Err);
        }
        let mut whole = Answer::new(vec![Interval::EMPTY; self.variables], Status::Unique);
        let mut is_point = true;
        for stream in &self.streams {
            let Answer { sides, known, status } = &stream.answers[stream.current];
            for ((&place, &side), value) in stream.places.iter().zip(sides).zip(known) {
                (whole.sides[place], whole.known[place]) = (side, value.clone());
            }
            let own_point = sides.iter().all(|side| side.as_point().is_some());
            whole.status = match (whole.status, *status) {
                (Status::Unknown, _) | (_, Status::Unknown) => Status::Unknown,
                (so_far, own) if so_far == own => own,
                (Status::Unique, Status::Inner) if is_point => Status::Inner,
                (Status::Inner, Status::Unique) if own_point => Status::Inner,
                _ => Status::Exists,
            };
            is_point &= own_point;
        }
        self.options.monitor.stats().answers += 1;
        Some(Ok(whole))
    }
}
