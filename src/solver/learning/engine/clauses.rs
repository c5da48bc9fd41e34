//! Clauses over bounds, propagated with two watched literals.

use super::trail::{Conflict, Event, Literal, Reason, Trail};

/// A learnt clause that spans at most this many levels of decisions is kept while memory allows (Audemard and Simon).
const GLUE: u32 = 2;

struct Clause {
    start: u32,
    length: u32,
    /// How many levels its literals spanned when it was learnt. It is zero for a clause of the problem.
    levels: u32,
    /// The number of the last conflict that it took part in.
    last_used: u64,
}

/// A clause that must be looked at once a view reaches a threshold, unless its `blocker` holds.
#[derive(Clone, Copy)]
struct Watch {
    threshold: i32,
    clause: u32,
    blocker: Literal,
}

#[derive(Default)]
pub struct Clauses {
    clauses: Vec<Clause>,
    /// The first two literals of each clause are watched.
    literals: Vec<Literal>,
    watches: Vec<Vec<Watch>>,
    learnt: usize,
}

impl Clauses {
    pub fn make_room(&mut self, views: usize) {
        self.watches.resize_with(views, Vec::new);
    }

    /// Adds a clause of two or more literals, each on a view of its own.
    pub fn add(&mut self, literals: &[Literal], levels: u32, now: u64) -> Reason {
        let clause = self.clauses.len() as u32;
        self.clauses.push(Clause {
            start: self.literals.len() as u32,
            length: literals.len() as u32,
            levels,
            last_used: now,
        });
        self.literals.extend_from_slice(literals);
        self.watch(literals[0], clause, literals[1]);
        self.watch(literals[1], clause, literals[0]);
        self.learnt += usize::from(levels > 0);
        Reason::Clause(clause)
    }

    #[inline]
    fn watch(&mut self, literal: Literal, clause: u32, blocker: Literal) {
        let Literal { view, bound: threshold } = !literal;
        self.watches[view.index()].push(Watch { threshold, clause, blocker });
    }

    pub fn literals(&self, clause: u32) -> &[Literal] {
        let Clause { start, length, .. } = self.clauses[clause as usize];
        &self.literals[start as usize..][..length as usize]
    }

    pub fn note_use(&mut self, clause: u32, now: u64) {
        self.clauses[clause as usize].last_used = now;
    }

    pub fn learnt(&self) -> usize {
        self.learnt
    }

    /// Looks at the clauses in which an event has made a watched literal false.
    #[inline]
    pub fn propagate(&mut self, trail: &mut Trail, &Event { view, old, new, .. }: &Event) -> Result<(), Conflict> {
        let mut at = 0;
        while let Some(skipped) = self.watches[view.index()][at..]
            .iter()
            .position(|watch| old < watch.threshold && watch.threshold <= new && !trail.holds(watch.blocker))
        {
            at += skipped;
            let clause = self.watches[view.index()][at].clause;
            let Clause { start, length, .. } = self.clauses[clause as usize];
            let literals = &mut self.literals[start as usize..][..length as usize];
            if literals[0].view == view.negated() {
                literals.swap(0, 1);
            }
            let first = literals[0];
            if !trail.holds(first)
                && let Some(other) = (2..literals.len()).find(|&other| !trail.fails(literals[other]))
            {
                literals.swap(1, other);
                let watched = literals[1];
                self.watches[view.index()].swap_remove(at);
                self.watch(watched, clause, first);
                continue;
            }
            self.watches[view.index()][at].blocker = first;
            trail.require(first, Reason::Clause(clause))?;
            at += 1;
        }
        Ok(())
    }

    /// Drops the half of the learnt clauses that have been idle longest, and all that the bounds have decided. No
    /// decision may be in force, and propagation must have ended.
    pub fn reduce(&mut self, trail: &Trail, keeps_glue: bool) {
        let is_idle = |clause: &&Clause| clause.levels > if keeps_glue { GLUE } else { 0 };
        let mut ages: Vec<u64> = self.clauses.iter().filter(is_idle).map(|clause| clause.last_used).collect();
        ages.sort_unstable();
        let median = ages.get(ages.len() / 2).copied().unwrap_or(0);
        let (old, mut open) = (std::mem::take(self), Vec::new());
        self.make_room(old.watches.len());
        for (clause, number) in old.clauses.iter().zip(0..) {
            let literals = old.literals(number);
            if is_idle(&clause) && clause.last_used <= median || literals.iter().any(|&literal| trail.holds(literal)) {
                continue;
            }
            open.clear();
            open.extend(literals.iter().filter(|&&literal| !trail.fails(literal)));
            self.add(&open, clause.levels, clause.last_used);
        }
    }

    pub fn bytes(&self) -> usize {
        self.literals.capacity() * size_of::<Literal>()
            + self.clauses.len() * (size_of::<Clause>() + 4 * size_of::<Watch>())
    }
}
