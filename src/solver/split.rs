//! Splitting: halving domains in turn until each is as narrow as was asked.

use crate::domain::Node;
use crate::interval::Interval;
use crate::store::{Failure, Mark, Outcome, Store, VarId};

/// With no precision, a domain is split until it is narrower than this, relative to its values above 1.
const TOLERANCE: f64 = 1e-9;

/// The two sides of a cut, lower first. The cut point belongs to the upper one.
pub fn sides(cut: f64) -> [Interval; 2] {
    [Interval::open(f64::NEG_INFINITY, cut), Interval::closed(cut, f64::INFINITY)]
}

/// Where to halve a variable next, unless it is narrow enough.
pub fn next_cut(store: &mut Store, var: VarId) -> Option<f64> {
    let hull = store.hull(var);
    if store.is_fixed(var) {
        return None;
    }
    if store.precision(var).is_some() {
        return store.grid(var).straddled_cut(hull);
    }
    let scale = hull.lo().max(-hull.hi()).max(1.0);
    let is_narrow = hull.hi() - hull.lo() < TOLERANCE * scale && !store.sort(var).is_discrete();
    if is_narrow { None } else { Node::spanning(hull).cut() }
}

/// An upper half that is still to be tried.
struct Choice {
    mark: Mark,
    place: usize,
    upper: Interval,
}

/// A depth-first search through the halves of some variables, round robin and lower half first.
pub struct Split {
    vars: Vec<VarId>,
    choices: Vec<Choice>,
    start: Option<Mark>,
}

impl Split {
    /// A search that has not begun.
    pub fn new(vars: Vec<VarId>) -> Self {
        Self { vars, choices: Vec::new(), start: None }
    }

    /// Whether another answer may follow.
    pub fn has_choices(&self) -> bool {
        !self.choices.is_empty()
    }

    /// Narrows the store to the next answer, or fails if there is none. Since the last answer, the store may have
    /// been narrowed but not undone.
    pub fn next(&mut self, store: &mut Store) -> Outcome {
        let is_first = self.start.is_none();
        let start = *self.start.get_or_insert_with(|| store.mark());
        store.searching(|store| {
            let mut turn = if is_first { 0 } else { self.backtrack(store)? };
            while let Some((place, cut)) = self.choose(store, turn) {
                let [lower, upper] = sides(cut);
                self.choices.push(Choice { mark: store.mark(), place, upper });
                turn = if self.attempt(store, place, lower)? { place + 1 } else { self.backtrack(store)? };
            }
            Outcome::Ok(())
        })?;
        store.announce_since(start);
        Ok(())
    }

    /// The first variable from `turn` on, in a circle, that is still too wide.
    fn choose(&self, store: &mut Store, turn: usize) -> Option<(usize, f64)> {
        (turn..self.vars.len()).chain(0..turn).find_map(|place| Some((place, next_cut(store, self.vars[place])?)))
    }

    /// Takes the newest upper half that survives propagation, and returns whose turn is next.
    fn backtrack(&mut self, store: &mut Store) -> Outcome<usize> {
        loop {
            let Choice { mark, place, upper } = self.choices.pop().ok_or(Failure::Empty)?;
            store.undo(mark);
            if self.attempt(store, place, upper)? {
                return Ok(place + 1);
            }
        }
    }

    fn attempt(&self, store: &mut Store, place: usize, half: Interval) -> Outcome<bool> {
        store.interrupt.check()?;
        store.statistics.nodes += 1;
        match store.narrow(self.vars[place], half).and_then(|()| store.propagate()) {
            Err(Failure::Empty) => {
                store.statistics.backtracks += 1;
                Ok(false)
            }
            outcome => outcome.map(|()| true),
        }
    }
}
