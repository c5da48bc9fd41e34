//! Splitting: halving domains in turn until each is as narrow as was asked.

use super::backtrack::{Backtracking, Brancher, Halt, holds};
use crate::domain::Node;
use crate::interval::Interval;
use crate::store::{Mark, Outcome, Store, VarId};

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

/// A half of the variable at a place.
struct Half {
    place: usize,
    side: Interval,
}

/// A cut, with its upper half until that has been tried.
struct Choice {
    mark: Mark,
    upper: Option<Half>,
}

/// Halves variables round robin, lower half first.
struct Halving {
    vars: Vec<VarId>,
    /// The place after that of the last variable to be halved.
    turn: usize,
}

impl Brancher for Halving {
    type Choice = Choice;
    type Branch = Half;

    fn choose(&mut self, store: &mut Store, choices: &mut Vec<Choice>) -> Result<Option<Half>, Halt> {
        let mut places = (self.turn..self.vars.len()).chain(0..self.turn);
        let Some((place, cut)) = places.find_map(|place| Some((place, next_cut(store, self.vars[place])?))) else {
            return Ok(None);
        };
        let [lower, upper] = sides(cut).map(|side| Half { place, side });
        choices.pop_if(|last| last.upper.is_none());
        choices.push(Choice { mark: store.mark(), upper: Some(upper) });
        Ok(Some(lower))
    }

    fn retry(&mut self, store: &mut Store, choice: &mut Choice) -> Option<Half> {
        choice.upper.take().inspect(|_| store.undo(choice.mark))
    }

    fn take(&mut self, store: &mut Store, half: &Half) -> Outcome<bool> {
        self.turn = half.place + 1;
        holds(store.narrow(self.vars[half.place], half.side).and_then(|()| store.propagate()))
    }

    fn has_branches(choice: &Choice) -> bool {
        choice.upper.is_some()
    }
}

/// A depth-first search through the halves of some variables.
pub struct Split(Backtracking<Halving>);

impl Split {
    /// A search that has not begun.
    pub fn new(vars: Vec<VarId>) -> Self {
        Self(Backtracking::new(Halving { vars, turn: 0 }))
    }

    /// Sets the bytes that the store and the search may take together.
    pub fn limit_memory(&mut self, bytes: usize) {
        self.0.memory_limit = bytes;
    }

    /// Whether another answer may follow.
    pub fn has_choices(&self) -> bool {
        self.0.has_choices()
    }

    /// Narrows the store to the next answer, or fails if there is none. Since the last answer, the store may have
    /// been narrowed but not undone.
    pub fn next(&mut self, store: &mut Store) -> Result<(), Halt> {
        self.0.next(store).map(|start| store.announce_since(start))
    }
}
