//! Bounds of integer variables, and the record of why each was tightened.
//!
//! Everything is a lower bound. An upper bound on `x` is a lower bound on `-x`, and a Boolean is a variable from 0 to 1.

use std::ops::Not;

/// A variable or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct View(u32);

impl View {
    pub fn of_variable(variable: usize) -> Self {
        Self(2 * variable as u32)
    }

    #[inline]
    pub fn negated(self) -> Self {
        Self(self.0 ^ 1)
    }

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    #[inline]
    pub fn variable(self) -> usize {
        self.index() / 2
    }

    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    #[inline]
    pub fn at_least(self, bound: i32) -> Literal {
        Literal { view: self, bound }
    }

    #[inline]
    pub fn at_most(self, bound: i32) -> Literal {
        self.negated().at_least(-bound)
    }
}

/// The statement `view >= bound`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Literal {
    pub view: View,
    pub bound: i32,
}

impl Literal {
    /// The first variable of every trail is the constant zero.
    pub const TRUE: Self = Self { view: View(0), bound: 0 };
}

impl Not for Literal {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        self.view.at_most(self.bound - 1)
    }
}

/// What tightened a bound. Most reasons are spelled out only if a conflict asks for them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    Decision,
    Clause(u32),
    /// An edge pushed its head, or was switched off because it cannot hold.
    Edge(u32),
    EdgeOff(u32),
    Row(u32),
    /// The literals in this range of [`Trail::stored`].
    Stored(u32, u32),
}

/// One tightening.
#[derive(Clone, Copy)]
pub struct Event {
    pub view: View,
    pub old: i32,
    pub new: i32,
    pub level: u32,
    /// The place of the view's event before this one.
    previous: Option<u32>,
    pub reason: Reason,
}

/// A literal had to hold for this reason, and is false.
#[derive(Clone, Copy)]
pub struct Conflict(pub Literal, pub Reason);

#[derive(Default)]
pub struct Trail {
    bounds: Vec<i32>,
    /// The place of each view's last event.
    latest: Vec<Option<u32>>,
    pub events: Vec<Event>,
    /// The literals of the reasons that were spelled out at once.
    pub stored: Vec<Literal>,
    /// For each decision, the lengths of `events` and `stored` before it.
    levels: Vec<(usize, usize)>,
}

impl Trail {
    pub fn add_variable(&mut self, lo: i32, hi: i32) -> View {
        self.bounds.extend([lo, -hi]);
        self.latest.extend([None; 2]);
        View::of_variable(self.variables() - 1)
    }

    pub fn variables(&self) -> usize {
        self.bounds.len() / 2
    }

    #[inline]
    pub fn lower(&self, view: View) -> i32 {
        self.bounds[view.index()]
    }

    #[inline]
    pub fn upper(&self, view: View) -> i32 {
        -self.lower(view.negated())
    }

    #[inline]
    pub fn is_fixed(&self, view: View) -> bool {
        self.lower(view) == self.upper(view)
    }

    #[inline]
    pub fn holds(&self, literal: Literal) -> bool {
        self.lower(literal.view) >= literal.bound
    }

    #[inline]
    pub fn fails(&self, literal: Literal) -> bool {
        self.upper(literal.view) < literal.bound
    }

    pub fn level(&self) -> u32 {
        self.levels.len() as u32
    }

    #[inline]
    pub fn require(&mut self, literal: Literal, reason: Reason) -> Result<(), Conflict> {
        if self.holds(literal) {
            return Ok(());
        }
        if self.fails(literal) {
            return Err(Conflict(literal, reason));
        }
        let Literal { view, bound: new } = literal;
        let old = std::mem::replace(&mut self.bounds[view.index()], new);
        let previous = self.latest[view.index()].replace(self.events.len() as u32);
        self.events.push(Event { view, old, new, level: self.level(), previous, reason });
        Ok(())
    }

    /// Keeps the literals of a reason until the search goes back past this point.
    pub fn store(&mut self, literals: impl IntoIterator<Item = Literal>) -> Reason {
        let start = self.stored.len() as u32;
        self.stored.extend(literals);
        Reason::Stored(start, self.stored.len() as u32)
    }

    /// Assumes a literal that neither holds nor fails, on a new level.
    pub fn decide(&mut self, literal: Literal) {
        self.levels.push((self.events.len(), self.stored.len()));
        let outcome = self.require(literal, Reason::Decision);
        debug_assert!(outcome.is_ok());
    }

    /// Undoes the levels above one. `undone` hears of each event, newest first.
    pub fn undo_to(&mut self, level: u32, mut undone: impl FnMut(&Event)) {
        let Some(&(events, stored)) = self.levels.get(level as usize) else { return };
        for event in self.events.drain(events..).rev() {
            (self.bounds[event.view.index()], self.latest[event.view.index()]) = (event.old, event.previous);
            undone(&event);
        }
        self.stored.truncate(stored);
        self.levels.truncate(level as usize);
    }

    /// Forgets the history of the bounds that hold before any decision, which no explanation needs.
    pub fn forget_root(&mut self) {
        debug_assert!(self.levels.is_empty());
        self.events.drain(..).for_each(|event| self.latest[event.view.index()] = None);
        self.stored.clear();
    }

    /// The place of the event that made a literal hold. None if it holds before any decision.
    #[inline]
    pub fn cause(&self, literal: Literal) -> Option<usize> {
        self.recorded_cause(literal).filter(|&place| self.events[place].level > 0)
    }

    /// The same, also before any decision, as long as that event has not been forgotten.
    #[inline]
    pub fn recorded_cause(&self, literal: Literal) -> Option<usize> {
        debug_assert!(self.holds(literal));
        let mut place = self.latest[literal.view.index()]? as usize;
        while self.events[place].old >= literal.bound {
            place = self.events[place].previous? as usize;
        }
        Some(place)
    }

    /// A view's bound just before the event at some place.
    #[inline]
    pub fn lower_before(&self, view: View, place: usize) -> i32 {
        let (mut bound, mut latest) = (self.lower(view), self.latest[view.index()]);
        while let Some(event) = latest.filter(|&at| at as usize >= place).map(|at| &self.events[at as usize]) {
            (bound, latest) = (event.old, event.previous);
        }
        bound
    }

    /// A view's bound before any decision.
    pub fn lower_at_root(&self, view: View) -> i32 {
        self.lower_before(view, self.levels.first().map_or(self.events.len(), |level| level.0))
    }

    pub fn bytes(&self) -> usize {
        self.events.capacity() * size_of::<Event>() + self.stored.capacity() * size_of::<Literal>()
    }
}
