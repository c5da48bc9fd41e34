//! Labelling: a depth-first search through the values of discrete variables.
//!
//! Each [`Choice`] on the stack narrows one variable, and knows the rest of its values. After a failure the search goes
//! back to the newest choice that is to blame, as far as [`Learning`] has found that out, and else to the newest of all.

mod branching;
mod learning;
mod minimal;

pub use branching::{Branching, Selection, Strategy};
use branching::{Cut, Rest};
use learning::{Blame, Learning};
use minimal::Minimal;

pub use super::backtrack::Halt;
use super::backtrack::{Backtracking, Brancher, holds};
use crate::domain::{ExactSet, Rational};
use crate::model::{Finding, Relation};
use crate::store::{Failure, Mark, Outcome, Presence, Store, VarId};

/// Among more variables than this, first fail looks at what has changed before it looks at them all.
const MANY_VARIABLES: usize = 200;

struct Choice {
    mark: Mark,
    var: VarId,
    /// Its number of values at the mark.
    size: f64,
    rest: Rest,
    /// The variables before this place were all decided at the mark.
    first: usize,
    blame: Blame,
}

/// A search that gives one assignment after another.
pub struct Labeling(Backtracking<Valuing>);

/// Chooses variables and their values.
struct Valuing {
    vars: Vec<VarId>,
    strategy: Strategy,
    learning: Learning,
    minimal: Option<Minimal>,
    /// A variable, and what all further answers must keep it in.
    ceiling: Option<(VarId, ExactSet)>,
}

impl Labeling {
    /// A search that has not begun.
    pub fn new(vars: Vec<VarId>, strategy: Strategy) -> Self {
        let learning = Learning::new(strategy.learns);
        Self(Backtracking::new(Valuing { vars, strategy, learning, minimal: None, ceiling: None }))
    }

    /// Sets the bytes that the store and the search may take together.
    pub fn limit_memory(&mut self, bytes: usize) {
        self.0.memory_limit = bytes;
    }

    /// Labels some activities too, and gives only the answers from which no set of them can be dropped.
    pub fn keep_minimal(&mut self, store: &Store, activities: &[VarId]) {
        let Valuing { vars, minimal, .. } = &mut self.0.brancher;
        vars.extend(activities);
        *minimal = Some(Minimal::new(store, vars, activities));
    }

    /// Whether another answer may follow.
    pub fn has_choices(&self) -> bool {
        self.0.has_choices()
    }

    /// Narrows the store to the next answer, or fails if there is none. Since the last answer, the store may have
    /// been narrowed but not undone.
    pub fn next(&mut self, store: &mut Store) -> Result<(), Halt> {
        loop {
            self.0.brancher.learning.resume(store);
            let found = self.0.next(store);
            store.record_causes(false);
            if self.accept(store, found?)? {
                return Ok(());
            }
        }
    }

    /// The least cost of any answer, by branch and bound: each answer must cost less than the last. The store is left
    /// as it was.
    pub fn least(mut self, store: &mut Store, cost: VarId) -> Result<Rational, Halt> {
        let (start, mut least) = (store.mark(), None);
        let halt = loop {
            let found = store.without_journal(|store| self.next(store)).and_then(|()| {
                self.0.brancher.vars.iter().try_for_each(|&var| store.make_permanent(var))?;
                store.propagate()?;
                store.value(cost).ok_or(Halt::UnknownCost)
            });
            match found {
                Ok(value) => {
                    let below = Finding::of_bound(Relation::Less, value.clone()).into_set();
                    (least, self.0.brancher.ceiling) = (Some(value), Some((cost, below)));
                }
                Err(halt) => break halt,
            }
        };
        store.undo(start);
        least.filter(|_| halt == Halt::Store(Failure::Empty)).ok_or(halt)
    }

    /// Propagates an assignment as thoroughly as any answer, and tells whether it is one.
    fn accept(&self, store: &mut Store, start: Mark) -> Result<bool, Halt> {
        store.announce_since(start);
        store.revisit_since(start);
        if !holds(store.propagate())? {
            return Ok(false);
        }
        let Some(minimal) = &self.0.brancher.minimal else { return Ok(true) };
        let is_minimal = minimal.admits(store, self.0.memory_limit)?;
        minimal.announce(store);
        Ok(is_minimal)
    }
}

impl Valuing {
    /// Under first fail, no unknown has fewer values than this: the last choice had fewest, but for what has changed.
    fn least_size(&self, store: &Store, last: Option<&Choice>) -> f64 {
        let Some(last) = last.filter(|_| self.strategy.selection == Selection::FirstFail) else { return 2.0 };
        let unknowns = store.narrowed_since(last.mark).filter(|&var| !store.is_fixed(var));
        unknowns.filter_map(|var| branching::size(store, var)).fold(last.size, f64::min).max(2.0)
    }
}

impl Brancher for Valuing {
    type Choice = Choice;
    type Branch = (VarId, Cut);

    #[inline]
    fn choose(&mut self, store: &mut Store, choices: &mut Vec<Choice>) -> Result<Option<Self::Branch>, Halt> {
        let mut first = choices.last().map_or(0, |choice| choice.first);
        let is_decided = |&&var: &&VarId| store.is_fixed(var) && store.presence(var) != Presence::Open;
        first += self.vars[first..].iter().take_while(is_decided).count();
        let floor = if self.vars.len() - first > MANY_VARIABLES { self.least_size(store, choices.last()) } else { 2.0 };
        let Some((var, size)) = self.strategy.select(store, &self.vars[first..], floor)? else { return Ok(None) };
        let (cut, rest) = self.strategy.branch(store, var);
        match choices.last_mut() {
            // The new rest lies within the old, so the old mark serves, and a long run of values takes no memory.
            Some(last) if last.var == var && last.rest.is_empty() && last.blame.is_on_rest() => last.rest = rest,
            _ => choices.push(Choice { mark: store.mark(), var, size, rest, first, blame: self.learning.begin(store) }),
        }
        if let (Some(minimal), Some(choice)) = (&self.minimal, choices.last_mut())
            && !self.strategy.is_descending
            && minimal.can_do_without(store, var)
        {
            choice.rest = Rest::Nothing;
            choice.blame.give_up();
        }
        Ok(Some((var, cut)))
    }

    /// The other values of a choice that is not to blame for the failure would fail in the same way.
    #[inline]
    fn retry(&mut self, store: &mut Store, choice: &mut Choice) -> Option<Self::Branch> {
        let is_to_blame = self.learning.trace(store, choice);
        store.undo(choice.mark);
        if !is_to_blame {
            return None;
        }
        let Some(cut) = choice.rest.take() else {
            self.learning.exhaust(store, &choice.blame);
            return None;
        };
        self.learning.retry(store, &mut choice.blame, !matches!(cut, Cut::Value(_)));
        Some((choice.var, cut))
    }

    #[inline]
    fn take(&mut self, store: &mut Store, (var, cut): &Self::Branch) -> Outcome<bool> {
        let mut outcome = cut.apply(store, *var);
        if let (Ok(()), Some((objective, allowed))) = (outcome, &self.ceiling) {
            outcome = store.restrict(*objective, allowed);
        }
        if !holds(outcome.and_then(|()| store.propagate()))? {
            self.learning.note_failure(store);
            return Ok(false);
        }
        Ok(!self.learning.refutes(store))
    }

    fn has_branches(choice: &Choice) -> bool {
        !choice.rest.is_empty()
    }

    fn bytes(&self, choices: &[Choice]) -> usize {
        self.learning.bytes() + choices.iter().map(|choice| choice.rest.bytes() + choice.blame.bytes()).sum::<usize>()
    }
}
