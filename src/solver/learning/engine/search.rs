//! Minimising a variable: each solution is followed by the demand for a better one, until that is refuted.

use super::analysis::{Analysis, Lesson};
use super::branching::{Branching, earliest_first};
use super::trail::{Reason, View};
use super::{Break, Engine};

/// The first descent uses the list heuristic, and gives that up after this many conflicts.
const GREEDY_CONFLICTS: u64 = 50;
/// The search restarts after this many conflicts, times the next term of Luby's sequence.
const RESTART_UNIT: u64 = 50;
/// Learnt clauses are thinned once there are this many. The allowance then grows by the second number.
const FIRST_CLAUSES: usize = 2000;
const MORE_CLAUSES: usize = 100;
/// What analysing a conflict costs, in rough nanoseconds.
const CONFLICT_WORK: u64 = 5000;

/// Why a run has ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// Its work is done. It can go on.
    Paused,
    /// No solution is better than the best so far, if there is one.
    Finished,
}

/// A search for the least value of a view.
pub struct Minimiser {
    engine: Engine,
    objective: View,
    branching: Branching,
    analysis: Analysis,
    /// The variables that had more than two values at the start.
    wide: Vec<View>,
    /// All before this place among `wide` are fixed.
    first_open: usize,
    conflicts: u64,
    restarts: u64,
    next_restart: u64,
    allowed_clauses: usize,
    /// How far below its bound the objective is tried first. It grows while solutions come easily, since each might
    /// otherwise gain only one.
    stride: i32,
    /// The count of conflicts at the last solution.
    improved_at: u64,
}

impl Minimiser {
    pub fn new(mut engine: Engine, objective: View) -> Self {
        engine.is_refuted |= engine.edges.propagate_all(&mut engine.trail).is_err();
        let views = (0..engine.trail.variables()).map(View::of_variable);
        let is_wide = |&view: &View| {
            engine.trail.upper(view) - engine.trail.lower(view) > 1 || engine.is_dependent[view.variable()]
        };
        // The objective comes last, and takes the least value that the others leave it.
        let wide =
            views.filter(is_wide).filter(|view| view.variable() != objective.variable()).chain([objective]).collect();
        engine.is_dependent[objective.variable()] = true;
        Self {
            branching: Branching::new(engine.is_dependent.clone()),
            engine,
            objective,
            analysis: Analysis::default(),
            wide,
            first_open: 0,
            conflicts: 0,
            restarts: 0,
            next_restart: RESTART_UNIT,
            allowed_clauses: FIRST_CLAUSES,
            stride: 0,
            improved_at: 0,
        }
    }

    /// A view's value in the best solution, if there is one.
    pub fn best(&self, view: View) -> Option<i32> {
        self.branching.targets.get(view.variable()).map(|&value| if view.is_negated() { -value } else { value })
    }

    /// No solution has a smaller objective than this.
    pub fn floor(&self) -> i32 {
        let of_better = if self.engine.is_refuted { i32::MAX } else { self.engine.trail.lower_at_root(self.objective) };
        self.best(self.objective).map_or(of_better, |best| best.min(of_better))
    }

    pub fn conflicts(&self) -> u64 {
        self.conflicts
    }

    pub fn bytes(&self) -> usize {
        self.engine.trail.bytes() + self.engine.clauses.bytes()
    }

    /// Works for about this many nanoseconds. Learnt clauses are dropped as needed to stay well within `memory`.
    pub fn run(&mut self, work: u64, memory: usize) -> Outcome {
        let end = self.engine.work.saturating_add(work);
        while !self.engine.is_refuted {
            match self.engine.propagate(end) {
                Err(Break::Pause) => return Outcome::Paused,
                Err(Break::Conflict(_)) if self.engine.trail.level() == 0 => self.engine.is_refuted = true,
                Err(Break::Conflict(conflict)) => {
                    self.conflicts += 1;
                    self.engine.work += CONFLICT_WORK;
                    match self.analysis.learn(&mut self.engine, conflict, &mut self.branching, self.conflicts) {
                        Some(lesson) => self.follow(lesson),
                        None => self.engine.is_refuted = true,
                    }
                }
                Ok(()) if self.conflicts >= self.next_restart => {
                    (self.restarts, self.stride) = (self.restarts + 1, self.stride / 2);
                    self.next_restart = self.conflicts + RESTART_UNIT * luby(self.restarts);
                    self.undo_to(0);
                }
                Ok(()) => {
                    if self.engine.trail.level() == 0 {
                        self.tidy(memory);
                    }
                    self.descend();
                }
            }
        }
        Outcome::Finished
    }

    fn descend(&mut self) {
        let trail = &self.engine.trail;
        if trail.level() == 0 {
            let (lo, hi) = (trail.lower(self.objective), trail.upper(self.objective));
            self.stride = self.stride.min((hi - lo) / 2);
            if self.stride > 0 {
                return self.engine.trail.decide(self.objective.at_most(hi - self.stride));
            }
        }
        let is_greedy = self.branching.targets.is_empty() && self.conflicts < GREEDY_CONFLICTS;
        self.engine.work += if is_greedy { self.wide.len() as u64 } else { 0 };
        let greedy = is_greedy.then(|| earliest_first(trail, &self.wide[..self.wide.len() - 1])).flatten();
        let decision = greedy.or_else(|| self.branching.choose(trail)).or_else(|| {
            self.first_open += self.wide[self.first_open..].iter().take_while(|&&view| trail.is_fixed(view)).count();
            self.wide.get(self.first_open).map(|&view| view.at_most(trail.lower(view)))
        });
        if let Some(decision) = decision {
            return self.engine.trail.decide(decision);
        }
        self.branching.targets =
            (0..trail.variables()).map(|variable| trail.lower(View::of_variable(variable))).collect();
        let better = self.objective.at_most(trail.lower(self.objective) - 1);
        let is_easy = self.conflicts - self.improved_at < RESTART_UNIT;
        (self.stride, self.improved_at) = (if is_easy { 2 * self.stride + 1 } else { self.stride / 2 }, self.conflicts);
        self.undo_to(0);
        self.engine.is_refuted |= self.engine.trail.require(better, Reason::Decision).is_err();
    }

    fn follow(&mut self, Lesson { literals, level, levels }: Lesson) {
        self.undo_to(level);
        let reason = if literals.len() > 1 {
            self.engine.clauses.add(&literals, levels, self.conflicts)
        } else {
            Reason::Decision
        };
        let outcome = self.engine.trail.require(literals[0], reason);
        debug_assert!(outcome.is_ok());
        self.branching.decay();
    }

    fn undo_to(&mut self, level: u32) {
        let Self { engine, branching, .. } = self;
        if level < engine.trail.level() {
            engine.trail.undo_to(level, |event| branching.restore(event.view.variable()));
            engine.propagated = engine.trail.events.len();
            engine.queue.drain(..).for_each(|number| engine.is_queued[number as usize] = false);
            self.first_open = 0;
        }
    }

    /// Frees what the search no longer needs, while no decision is in force.
    fn tidy(&mut self, memory: usize) {
        let engine = &mut self.engine;
        engine.trail.forget_root();
        engine.propagated = 0;
        let is_cramped = engine.clauses.bytes() > memory / 4;
        if engine.clauses.learnt() > self.allowed_clauses || is_cramped {
            engine.clauses.reduce(&engine.trail, !is_cramped);
            self.allowed_clauses =
                (self.allowed_clauses + MORE_CLAUSES).max(engine.clauses.learnt() + FIRST_CLAUSES / 2);
        }
    }
}

/// The sequence 1, 1, 2, 1, 1, 2, 4, ... of Luby, Sinclair and Zuckerman, from place 1.
fn luby(mut place: u64) -> u64 {
    while !(place + 1).is_power_of_two() {
        place -= (1 << place.ilog2()) - 1;
    }
    place.div_ceil(2)
}
