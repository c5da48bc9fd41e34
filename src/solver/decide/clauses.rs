//! Clauses over propositions, with unit propagation and learning from conflicts.
//!
//! This is the usual design, from Eén and Sörensson's MiniSat: two watched literals, clauses learnt at the first unique
//! implication point, and decisions by recent activity. The caller drives it, and may refute any assignment with a
//! clause of its own.

use std::collections::BinaryHeap;
use std::ops::Not;

/// Each conflict counts this much more than the one before, until the activities are scaled back.
const GROWTH: f64 = 1.05;
const MAX_ACTIVITY: f64 = 1e100;
/// The search restarts after this many conflicts, times the next term of Luby's sequence.
const RESTART_UNIT: u64 = 100;
/// The longer half of the learnt clauses is dropped when there are this many, and a tenth more each time.
const FIRST_CAPACITY: usize = 4000;

/// A proposition or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Literal(u32);

impl Literal {
    /// Holds in every assignment.
    pub const TRUE: Self = Self(0);

    /// The number of its proposition.
    pub fn proposition(self) -> usize {
        self.index() / 2
    }

    pub fn is_positive(self) -> bool {
        self.0.is_multiple_of(2)
    }

    fn index(self) -> usize {
        self.0 as usize
    }
}

impl Not for Literal {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

#[derive(Clone, Default)]
struct Proposition {
    value: Option<bool>,
    last_value: bool,
    level: usize,
    /// The clause that forced it, whose first literal it is.
    reason: Option<usize>,
    activity: f64,
    /// Whether the queue has it under its present activity.
    is_queued: bool,
    is_seen: bool,
}

struct Clause {
    /// The first two are watched.
    literals: Vec<Literal>,
    is_learnt: bool,
}

/// Clauses and a partial assignment.
#[derive(Default)]
pub struct Clauses {
    clauses: Vec<Clause>,
    /// For each literal, the clauses that watch it.
    watchers: Vec<Vec<usize>>,
    propositions: Vec<Proposition>,
    trail: Vec<Literal>,
    /// Where each decision is on the trail.
    decisions: Vec<usize>,
    propagated: usize,
    /// The start of the trail that [`Self::news`] has given out, and that still stands.
    reported: usize,
    /// Positive literals by the bits of their activities, which order as those do.
    queue: BinaryHeap<(u64, Literal)>,
    bump: f64,
    is_refuted: bool,
    conflicts: u64,
    /// Knuth's pair of numbers, whose second runs through Luby's sequence.
    luby: (u64, u64),
    learnt: usize,
    capacity: usize,
}

impl Clauses {
    pub fn new() -> Self {
        let mut clauses = Self { bump: 1.0, luby: (1, 1), capacity: FIRST_CAPACITY, ..Self::default() };
        let truth = clauses.proposition();
        clauses.assign(truth, None);
        clauses
    }

    /// A new proposition.
    pub fn proposition(&mut self) -> Literal {
        let literal = Literal(self.watchers.len() as u32);
        self.watchers.extend([Vec::new(), Vec::new()]);
        self.propositions.push(Proposition { is_queued: true, ..Proposition::default() });
        self.queue.push((0, literal));
        literal
    }

    pub fn value(&self, literal: Literal) -> Option<bool> {
        self.propositions[literal.proposition()].value.map(|value| value == literal.is_positive())
    }

    /// Whether a literal that has a value has it whatever is decided.
    pub fn is_settled(&self, literal: Literal) -> bool {
        self.propositions[literal.proposition()].level == 0
    }

    /// Whether the clauses have been shown to have no model.
    pub fn is_refuted(&self) -> bool {
        self.is_refuted
    }

    /// Adds a clause before any decision.
    pub fn require(&mut self, literals: impl IntoIterator<Item = Literal>) {
        self.add(Clause { literals: literals.into_iter().collect(), is_learnt: false });
    }

    fn add(&mut self, mut clause: Clause) {
        clause.literals.retain(|&literal| self.value(literal) != Some(false));
        clause.literals.sort_unstable();
        clause.literals.dedup();
        match clause.literals[..] {
            _ if clause.literals.iter().any(|&literal| self.value(literal) == Some(true)) => {}
            [] => self.is_refuted = true,
            [only] => self.assign(only, None),
            _ => _ = self.attach(clause),
        }
    }

    fn attach(&mut self, clause: Clause) -> usize {
        clause.literals[..2].iter().for_each(|literal| self.watchers[literal.index()].push(self.clauses.len()));
        self.learnt += usize::from(clause.is_learnt);
        self.clauses.push(clause);
        self.clauses.len() - 1
    }

    fn assign(&mut self, literal: Literal, reason: Option<usize>) {
        let own = &mut self.propositions[literal.proposition()];
        (own.value, own.level, own.reason) = (Some(literal.is_positive()), self.decisions.len(), reason);
        self.trail.push(literal);
    }

    /// The most active proposition that has no value, as the literal that last held. It must be decided next.
    pub fn undecided(&mut self) -> Option<Literal> {
        loop {
            let (_, literal) = self.queue.pop()?;
            let own = &mut self.propositions[literal.proposition()];
            own.is_queued = false;
            if own.value.is_none() {
                return Some(if own.last_value { literal } else { !literal });
            }
        }
    }

    pub fn decide(&mut self, literal: Literal) {
        self.decisions.push(self.trail.len());
        self.assign(literal, None);
    }

    /// How many of the literals that were given out before still hold, and those that have followed them.
    pub fn news(&mut self) -> (usize, &[Literal]) {
        let kept = std::mem::replace(&mut self.reported, self.trail.len());
        (kept, &self.trail[kept..])
    }

    /// Assigns what the clauses force, or gives one that is false.
    pub fn propagate(&mut self) -> Result<(), Vec<Literal>> {
        while let Some(&assigned) = self.trail.get(self.propagated) {
            self.propagated += 1;
            let (mut watchers, mut conflict) = (std::mem::take(&mut self.watchers[(!assigned).index()]), None);
            watchers.retain(|&at| {
                let literals = &mut self.clauses[at].literals;
                if literals[0] == !assigned {
                    literals.swap(0, 1);
                }
                let has = |literal: Literal, value| {
                    self.propositions[literal.proposition()].value == Some(literal.is_positive() == value)
                };
                let first = literals[0];
                if conflict.is_some() || has(first, true) {
                    return true;
                }
                if let Some(other) = (2..literals.len()).find(|&other| !has(literals[other], false)) {
                    literals.swap(1, other);
                    self.watchers[literals[1].index()].push(at);
                    return false;
                }
                if has(first, false) {
                    conflict = Some(at)
                } else {
                    self.assign(first, Some(at))
                }
                true
            });
            self.watchers[(!assigned).index()] = watchers;
            if let Some(at) = conflict {
                return Err(self.clauses[at].literals.clone());
            }
        }
        Ok(())
    }

    /// Learns from a clause that must hold and is false, and goes back to where the lesson forces a literal.
    pub fn refute(&mut self, clause: &[Literal]) {
        let level = |clauses: &Self, literal: Literal| clauses.propositions[literal.proposition()].level;
        let top = clause.iter().map(|&literal| level(self, literal)).max().unwrap_or(0);
        if top == 0 {
            self.is_refuted = true;
            return;
        }
        self.backtrack(top);
        let mut literals = self.analyse(clause);
        literals.sort_by_key(|&literal| std::cmp::Reverse(level(self, literal)));
        self.backtrack(literals.get(1).map_or(0, |&second| level(self, second)));
        let forced = literals[0];
        let reason = (literals.len() > 1).then(|| self.attach(Clause { literals, is_learnt: true }));
        self.assign(forced, reason);
        self.bump *= GROWTH;
        self.conflicts += 1;
        if self.conflicts >= RESTART_UNIT * self.luby.1 || self.bump > MAX_ACTIVITY {
            self.restart();
        }
    }

    /// Resolves a false clause with reasons until one literal of the last level is left.
    fn analyse(&mut self, clause: &[Literal]) -> Vec<Literal> {
        let (mut earlier, mut open, mut trail) = (Vec::new(), 0, self.trail.iter().rev());
        let mut resolved = clause;
        let last = loop {
            for &literal in resolved {
                let own = &mut self.propositions[literal.proposition()];
                if own.level > 0 && !std::mem::replace(&mut own.is_seen, true) {
                    (own.activity, own.is_queued) = (own.activity + self.bump, false);
                    if own.level == self.decisions.len() { open += 1 } else { earlier.push(literal) }
                }
            }
            let &next = trail.find(|own| self.propositions[own.proposition()].is_seen).expect("a literal is open");
            let own = &mut self.propositions[next.proposition()];
            (own.is_seen, open) = (false, open - 1);
            match own.reason.filter(|_| open > 0) {
                Some(reason) => resolved = &self.clauses[reason].literals[1..],
                None => break !next,
            }
        };
        // A literal that the others force adds nothing.
        let state = |literal: &Literal| &self.propositions[literal.proposition()];
        let is_forced =
            |reason: usize| self.clauses[reason].literals.iter().map(state).all(|own| own.is_seen || own.level == 0);
        let needed = earlier.iter().copied().filter(|literal| !state(literal).reason.is_some_and(is_forced));
        let learnt = needed.chain([last]).collect();
        earlier.iter().for_each(|literal| self.propositions[literal.proposition()].is_seen = false);
        learnt
    }

    fn backtrack(&mut self, level: usize) {
        let Some(&start) = self.decisions.get(level) else { return };
        for literal in self.trail.drain(start..) {
            let own = &mut self.propositions[literal.proposition()];
            (own.value, own.last_value) = (None, literal.is_positive());
            if !std::mem::replace(&mut own.is_queued, true) {
                self.queue.push((own.activity.to_bits(), Literal(literal.0 & !1)));
            }
        }
        self.decisions.truncate(level);
        (self.propagated, self.reported) = (self.propagated.min(start), self.reported.min(start));
    }

    fn restart(&mut self) {
        self.backtrack(0);
        let (count, term) = self.luby;
        (self.conflicts, self.luby) =
            (0, if 1 << count.trailing_zeros() == term { (count + 1, 1) } else { (count, 2 * term) });
        self.queue.clear();
        for (own, number) in self.propositions.iter_mut().zip(0..) {
            (own.activity, own.is_queued) = (own.activity / self.bump, true);
            self.queue.push((own.activity.to_bits(), Literal(2 * number)));
        }
        self.bump = 1.0;
        if self.learnt > self.capacity {
            // No reason is looked at before the first decision, so the clauses may be numbered anew.
            let mut clauses = std::mem::take(&mut self.clauses);
            clauses.sort_by_key(|clause| (clause.is_learnt, clause.literals.len()));
            clauses.truncate(clauses.len() - std::mem::take(&mut self.learnt) / 2);
            self.watchers.iter_mut().for_each(Vec::clear);
            clauses.into_iter().for_each(|clause| self.add(clause));
            self.capacity += self.capacity / 10;
        }
    }
}
