//! From a conflict to a clause: resolution back to the first unique implication point, and minimisation.
//!
//! The set of bounds that cannot all hold starts as the reason of the conflict. Replacing one of them by its own reason
//! keeps that true. An event is asked only for the part of its bound that is needed, which makes the clause stronger.

use super::Engine;
use super::branching::Branching;
use super::trail::{Conflict, Literal, Reason};

/// How far minimisation follows reasons to show that a literal is implied by the others.
const MAX_DEPTH: usize = 12;

/// A clause whose first literal is the only one that is open after a jump back to `level`.
pub struct Lesson {
    pub literals: Vec<Literal>,
    pub level: u32,
    /// How many levels its literals span.
    pub levels: u32,
}

/// What minimisation knows of an event's bound.
#[derive(Clone, Copy, Default)]
enum Redundancy {
    #[default]
    Unknown,
    ImpliedUpTo(i32),
    Needed,
}

/// Scratch space. Between calls every entry is blank.
#[derive(Default)]
pub struct Analysis {
    /// For each event of the conflict's level, the bound that is needed of it.
    needed: Vec<Option<i32>>,
    /// For each view, the bound of an earlier level that is needed of it, and the place of its event.
    kept: Vec<Option<(i32, usize)>>,
    earlier: Vec<Literal>,
    reasons: Vec<Literal>,
    redundancy: Vec<Redundancy>,
    visited: Vec<usize>,
}

impl Analysis {
    /// None if the conflict rests on no decision.
    pub fn learn(
        &mut self,
        engine: &mut Engine,
        conflict: Conflict,
        branching: &mut Branching,
        now: u64,
    ) -> Option<Lesson> {
        let (Conflict(literal, reason), mut place) = (conflict, engine.trail.events.len());
        self.needed.resize(self.needed.len().max(place), None);
        self.redundancy.resize(self.needed.len(), Redundancy::Unknown);
        self.kept.resize(2 * engine.trail.variables(), None);
        let broken = literal.view.at_least(engine.trail.upper(literal.view) + 1);
        self.reasons.clear();
        self.reasons.push(!broken);
        engine.explain(broken, reason, place, &mut self.reasons);
        let level =
            self.reasons.iter().filter_map(|&own| Some(engine.trail.events[engine.trail.cause(own)?].level)).max()?;
        let mut open = 0;
        let point = loop {
            for literal in self.reasons.drain(..) {
                let Some(cause) = engine.trail.cause(literal) else { continue };
                let is_new = if engine.trail.events[cause].level == level {
                    let old = self.needed[cause];
                    self.needed[cause] = old.max(Some(literal.bound));
                    open += usize::from(old.is_none());
                    old.is_none()
                } else {
                    let old = self.kept[literal.view.index()];
                    self.kept[literal.view.index()] = old.max(Some((literal.bound, cause)));
                    self.earlier.extend(old.is_none().then_some(literal));
                    old.is_none()
                };
                if is_new {
                    branching.bump(literal);
                }
            }
            place = self.needed[..place].iter().rposition(Option::is_some)?;
            let event = engine.trail.events[place];
            let literal = event.view.at_least(self.needed[place].take()?);
            open -= 1;
            if open == 0 {
                break literal;
            }
            if let Reason::Clause(clause) = event.reason {
                engine.clauses.note_use(clause, now);
            }
            engine.explain(literal, event.reason, place, &mut self.reasons);
        };
        Some(self.conclude(engine, point))
    }

    fn conclude(&mut self, engine: &Engine, point: Literal) -> Lesson {
        let kept = |literal: &Literal| {
            self.kept[literal.view.index()].map(|(bound, place)| (place, literal.view.at_least(bound)))
        };
        let mut rest: Vec<(usize, Literal)> = self.earlier.iter().filter_map(kept).collect();
        // A literal may only rest on older ones, or two could each be dropped for the other.
        rest.sort_unstable();
        rest.retain(|&(place, literal)| literal.view != point.view && !self.follows(engine, literal, place, place, 0));
        self.earlier.drain(..).for_each(|literal| self.kept[literal.view.index()] = None);
        self.visited.drain(..).for_each(|place| self.redundancy[place] = Redundancy::Unknown);
        let level_of = |&(place, _): &(usize, Literal)| engine.trail.events[place].level;
        Lesson {
            literals: [!point].into_iter().chain(rest.iter().rev().map(|&(_, literal)| !literal)).collect(),
            level: rest.last().map_or(0, level_of),
            levels: 1 + rest.chunk_by(|a, b| level_of(a) == level_of(b)).count() as u32,
        }
    }

    /// Whether the reason of a literal, whose event is at `place`, is implied by the kept ones before `horizon`.
    fn follows(&mut self, engine: &Engine, literal: Literal, place: usize, horizon: usize, depth: usize) -> bool {
        let reason = engine.trail.events[place].reason;
        if reason == Reason::Decision || depth == MAX_DEPTH {
            return false;
        }
        let start = self.reasons.len();
        engine.explain(literal, reason, place, &mut self.reasons);
        let follows = (start..self.reasons.len()).all(|at| {
            let own = self.reasons[at];
            let is_kept =
                self.kept[own.view.index()].is_some_and(|(bound, place)| bound >= own.bound && place < horizon);
            let Some(cause) = (!is_kept).then(|| engine.trail.cause(own)).flatten() else { return true };
            match self.redundancy[cause] {
                Redundancy::ImpliedUpTo(bound) if bound >= own.bound => true,
                Redundancy::Needed => false,
                _ => {
                    let follows = self.follows(engine, own, cause, horizon, depth + 1);
                    self.redundancy[cause] =
                        if follows { Redundancy::ImpliedUpTo(own.bound) } else { Redundancy::Needed };
                    self.visited.push(cause);
                    follows
                }
            }
        });
        self.reasons.truncate(start);
        follows
    }
}
