//! Lazy clause generation on bounds, after Ohrimenko, Stuckey and Codish.
//!
//! Each propagator can say which bounds made it tighten another. After a conflict, `analysis` follows those reasons back
//! to a clause that every solution satisfies, and the search jumps to where that clause first says something. Bounds
//! are literals as they stand, with no Boolean made for them, as in Bit-Monnot's Aries. All arithmetic is on integers
//! that cannot overflow, so nothing is rounded.
//!
//! To add a kind of constraint, give it a file with a `propagate` whose every tightening has a [`Reason`], and a variant
//! of [`Slow`].

mod analysis;
mod branching;
mod clauses;
mod edges;
mod machine;
mod resource;
mod row;
mod search;
mod trail;

use std::collections::VecDeque;

use clauses::Clauses;
pub use edges::Edge;
use edges::Edges;
use machine::Machine;
pub use resource::Activity;
use resource::Resource;
pub use row::Row;
pub use search::{Minimiser, Outcome};
use trail::{Conflict, Reason, Trail};
pub use trail::{Literal, View};

/// No bound, weight of an edge or sum of durations may pass this, so that a few of them add up without overflow.
pub const LARGEST: i32 = 1 << 28;

/// A constraint that waits until clauses and edges have nothing more to say.
enum Slow {
    Row(Row),
    Machine(Machine),
    Resource(Resource),
}

/// Why propagation ended before it had settled.
enum Break {
    Conflict(Conflict),
    /// Its share of work is done, and it can go on later.
    Pause,
}

impl From<Conflict> for Break {
    fn from(conflict: Conflict) -> Self {
        Self::Conflict(conflict)
    }
}

/// Integer variables and the constraints on them.
#[derive(Default)]
pub struct Engine {
    trail: Trail,
    /// How many events have been propagated.
    propagated: usize,
    clauses: Clauses,
    edges: Edges,
    slow: Vec<Slow>,
    /// For each view, the slow constraints that read its lower bound.
    readers: Vec<Vec<u32>>,
    queue: VecDeque<u32>,
    is_queued: Vec<bool>,
    /// For each variable, whether the edges alone give it a value once the others have theirs.
    is_dependent: Vec<bool>,
    is_refuted: bool,
    /// In rough nanoseconds.
    work: u64,
}

/// What an event, and a term or a pair of tasks of a slow constraint, cost in rough nanoseconds.
const EVENT_WORK: u64 = 100;
const TERM_WORK: u64 = 4;

impl Engine {
    pub fn new() -> Self {
        let mut engine = Self::default();
        engine.add_variable(0, 0);
        engine
    }

    pub fn add_variable(&mut self, lo: i32, hi: i32) -> View {
        self.is_refuted |= lo > hi;
        let view = self.trail.add_variable(lo, hi.max(lo));
        let views = 2 * self.trail.variables();
        self.clauses.make_room(views);
        self.edges.make_room(views);
        self.readers.resize_with(views, Vec::new);
        self.is_dependent.push(hi - lo > 1);
        view
    }

    pub fn add_switch(&mut self) -> Literal {
        self.add_variable(0, 1).at_least(1)
    }

    /// The least and the greatest value of a view.
    pub fn range(&self, view: View) -> [i32; 2] {
        [self.trail.lower(view), self.trail.upper(view)]
    }

    pub fn add_clause(&mut self, mut literals: Vec<Literal>) {
        if literals.iter().any(|&literal| self.trail.holds(literal)) {
            return;
        }
        literals.retain(|&literal| !self.trail.fails(literal));
        // Of two literals on one view, the weaker says all.
        literals.sort_unstable();
        literals.dedup_by_key(|literal| literal.view);
        match literals[..] {
            [] => self.is_refuted = true,
            [only] => self.is_refuted |= self.trail.require(only, Reason::Decision).is_err(),
            _ => {
                literals.iter().for_each(|literal| self.is_dependent[literal.view.variable()] = false);
                self.clauses.add(&literals, 0, 0);
            }
        }
    }

    /// The switch of an edge or a row is true, or a variable that is none of its own.
    pub fn add_edge(&mut self, edge: Edge) {
        self.edges.add(edge);
    }

    pub fn add_row(&mut self, row: Row) {
        let views: Vec<View> = row.terms.iter().map(|term| term.0).chain([row.switch.view]).collect();
        views.iter().for_each(|view| self.is_dependent[view.variable()] = false);
        self.add_slow(Slow::Row(row), views);
    }

    /// Says of tasks, each a start and a positive duration, what their pairwise disjunctions already do.
    pub fn add_machine(&mut self, tasks: &[(View, i32)]) {
        let views = tasks.iter().flat_map(|task| [task.0, task.0.negated()]).collect();
        self.add_slow(Slow::Machine(Machine::new(tasks)), views);
    }

    pub fn add_resource(&mut self, activities: Vec<Activity>, limit: i64) {
        let views: Vec<View> =
            activities.iter().flat_map(|own| [own.start, own.start.negated(), own.duration, own.usage]).collect();
        views.iter().for_each(|view| self.is_dependent[view.variable()] = false);
        self.add_slow(Slow::Resource(Resource::new(activities, limit)), views);
    }

    fn add_slow(&mut self, constraint: Slow, views: Vec<View>) {
        let number = self.slow.len() as u32;
        views.into_iter().for_each(|view| self.readers[view.index()].push(number));
        self.slow.push(constraint);
        self.is_queued.push(true);
        self.queue.push_back(number);
    }

    /// Propagates until nothing changes, or the work reaches `end`.
    fn propagate(&mut self, end: u64) -> Result<(), Break> {
        self.edges.round += 1;
        loop {
            while let Some(&event) = self.trail.events.get(self.propagated) {
                if self.work >= end {
                    return Err(Break::Pause);
                }
                self.propagated += 1;
                self.work += EVENT_WORK;
                self.edges.propagate(&mut self.trail, &event)?;
                self.clauses.propagate(&mut self.trail, &event)?;
                for &reader in &self.readers[event.view.index()] {
                    if !std::mem::replace(&mut self.is_queued[reader as usize], true) {
                        self.queue.push_back(reader);
                    }
                }
            }
            let Some(number) = self.queue.pop_front() else { return Ok(()) };
            self.is_queued[number as usize] = false;
            let (outcome, terms) = match &mut self.slow[number as usize] {
                Slow::Row(row) => (row.propagate(&mut self.trail, Reason::Row(number)), row.terms.len()),
                Slow::Machine(machine) => (machine.propagate(&mut self.trail), machine.size().pow(2)),
                Slow::Resource(resource) => (resource.propagate(&mut self.trail), 8 * resource.size()),
            };
            self.work += TERM_WORK * terms as u64;
            outcome?;
        }
    }

    /// Adds literals that held before some place of the trail, and imply one for this reason.
    fn explain(&self, implied: Literal, reason: Reason, place: usize, reasons: &mut Vec<Literal>) {
        match reason {
            Reason::Decision => unreachable!("a decision is the last event of its level to be explained"),
            Reason::Clause(clause) => {
                reasons.extend(
                    self.clauses.literals(clause).iter().filter(|own| own.view != implied.view).map(|&own| !own),
                );
            }
            Reason::Edge(edge) => self.edges.explain_push(edge, implied, reasons),
            Reason::EdgeOff(edge) => self.edges.explain_off(&self.trail, edge, place, reasons),
            Reason::Row(number) => match &self.slow[number as usize] {
                Slow::Row(row) => row.explain(&self.trail, implied, place, reasons),
                Slow::Machine(_) | Slow::Resource(_) => unreachable!("these store their reasons"),
            },
            Reason::Stored(start, end) => reasons.extend(&self.trail.stored[start as usize..end as usize]),
        }
    }
}
