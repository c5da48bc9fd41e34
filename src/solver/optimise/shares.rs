//! Minimising a sum whose terms share no variable, part by part. Searched together, their boxes would multiply.
//!
//! The parts take turns, each with a budget of work. So when the search is stopped, every part has had its chance to
//! find a point, and the whole has one too.

use super::minimiser::Minimiser;
use super::{NoOptimum, Optimum, Start, start};
use crate::domain::{EXACT_INTEGERS, Rational};
use crate::interval::Interval;
use crate::model::{LinearForm, NodeId, Problem};
use crate::solver::numeric::Span;
use crate::solver::parts::{Part, divide};
use crate::solver::search::{Budget, Progress};
use crate::solver::{Answer, Halt, Options};
use crate::support::pool::WorkerPool;

/// The work of one part's turn. The bounds that a progress line shows are renewed after each round of turns.
const TURN: Budget = Budget(20_000_000);

/// An independent part, and its share of the cost.
struct Share {
    problem: Problem,
    places: Vec<usize>,
    cost: NodeId,
}

/// A cost as a sum over independent parts.
pub struct Shares {
    shares: Vec<Share>,
    constant: Rational,
    variables: usize,
    /// What one unit of cost is in the objective that the user sees.
    worth: Interval,
}

impl Shares {
    pub fn new(problem: Problem, cost: NodeId, worth: Interval) -> Self {
        let LinearForm { terms, constant } = LinearForm::of(&problem.graph, cost);
        let (parts, variables) =
            (divide(&problem, &terms.iter().map(|term| term.0).collect::<Vec<_>>()), problem.variables.len());
        // Beside a huge constant, doubles could not tell whole values apart.
        let has_offset =
            constant.enclosure().magnitude() >= EXACT_INTEGERS / 4.0 && problem.whole_nodes()[cost.index()];
        // Dividing knows only formulas.
        if (parts.len() == 1 && !has_offset) || !problem.globals.is_empty() {
            let shares = vec![Share { problem, places: (0..variables).collect(), cost }];
            return Self { shares, constant: Rational::ZERO, variables, worth };
        }
        let share = |Part { mut problem, places, expressions }: Part| {
            let terms = expressions.into_iter().map(|(at, atom)| (atom, terms[at].1.clone())).collect();
            let cost = LinearForm { terms, constant: Rational::ZERO }.build(&mut problem.graph);
            Share { problem, places, cost }
        };
        Self { shares: parts.into_iter().map(share).collect(), constant, variables, worth }
    }

    /// The sum of the least values of the shares.
    pub fn minimize(&self, tolerance: f64, options: &Options) -> Result<Optimum, NoOptimum> {
        let count = self.shares.len().max(1) as f64;
        let (optimum, sizes) = self.add_up(tolerance / count, options)?;
        // A tolerance is relative, so parts that cancel need a finer one.
        let size = size(optimum.value);
        if optimum.value.width() <= tolerance * size || optimum.stopped.is_some() || sizes <= size * count {
            return Ok(optimum);
        }
        let (finer, _) = self.add_up(tolerance * size / sizes, options)?;
        Ok(if finer.value.width() < optimum.value.width() {
            finer
        } else {
            Optimum { stopped: finer.stopped, ..optimum }
        })
    }

    /// Also gives the sum of the sizes that the tolerance was relative to.
    fn add_up(&self, tolerance: f64, options: &Options) -> Result<(Optimum, f64), NoOptimum> {
        let optima = self.search(tolerance, options)?;
        let (mut value, mut exact) = (self.constant.enclosure(), Some(self.constant.clone()));
        for own in &optima {
            value = value + own.value;
            let known = own.exact.clone().or_else(|| own.value.as_point().and_then(Rational::from_double));
            exact = exact.zip(known).map(|(sum, own)| &sum + &own);
        }
        let boxes = self.shares.iter().zip(&optima).map(|(share, own)| (&share.places[..], &own.best));
        let whole = Optimum {
            value: exact.as_ref().map_or(value, Rational::enclosure),
            exact,
            best: Answer::product(self.variables, boxes),
            stopped: optima.iter().find_map(|own| own.stopped),
        };
        Ok((whole, optima.iter().map(|own| size(own.value)).sum()))
    }

    /// The optimum of each share.
    fn search(&self, tolerance: f64, options: &Options) -> Result<Vec<Optimum>, NoOptimum> {
        let (mut workers, mut ends) = (WorkerPool::new(), Vec::with_capacity(self.shares.len()));
        let mut settled = Span::around(self.constant.enclosure());
        let mut end = |at: usize, outcome: Result<Optimum, NoOptimum>| {
            // A part that is unbounded says nothing until the others are known to have solutions.
            let value = match &outcome {
                Ok(optimum) => Span::around(optimum.value),
                Err(NoOptimum::Unbounded) => Span::ENTIRE,
                Err(NoOptimum::Infeasible) => return Err(NoOptimum::Infeasible),
            };
            ends.push((at, outcome));
            Ok(value)
        };
        // Each search starts only at its first turn, so that the many which end in it do not take memory together.
        let mut unstarted = self.shares.iter().enumerate();
        let (mut paused, mut halt): (Vec<(usize, Minimiser)>, Option<Halt>) = (Vec::new(), None);
        loop {
            let mut waiting = std::mem::take(&mut paused).into_iter();
            let mut held: usize = waiting.as_slice().iter().map(|(_, search)| search.bytes()).sum();
            while let Some((at, started)) =
                waiting.next().map(|(at, search)| (at, Start::Search(search))).or_else(|| {
                    let (at, share) = unstarted.next()?;
                    let started = start(share.problem.clone(), share.cost, tolerance, options);
                    held += if let Start::Search(search) = &started { search.bytes() } else { 0 };
                    Some((at, started))
                })
            {
                let outcome = match started {
                    Start::Decided(outcome) => outcome,
                    Start::Search(mut search) => {
                        held -= search.bytes();
                        search.limit_memory(options.memory.saturating_sub(held));
                        match halt.map_or_else(|| search.run(&mut workers, TURN), Err) {
                            Ok(Progress::Paused) => {
                                held += search.bytes();
                                paused.push((at, search));
                                continue;
                            }
                            Ok(Progress::Finished) => search.conclude(&mut workers, None),
                            Err(reason) => search.conclude(&mut workers, Some(*halt.insert(reason))),
                        }
                    }
                };
                settled += end(at, outcome)?;
            }
            if paused.is_empty() {
                break;
            }
            let bounds = paused.iter().fold(settled, |sum, (_, search)| sum + search.bounds());
            let bounds = bounds * Span::around(self.worth);
            options.monitor.stats().gap = Some((bounds.lo, bounds.hi));
        }
        ends.sort_by_key(|&(at, _)| at);
        ends.into_iter().map(|(_, outcome)| outcome).collect()
    }
}

/// What a tolerance on a value is relative to.
fn size(value: Interval) -> f64 {
    value.lo().max(-value.hi()).max(1.0)
}
