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

use crate::domain::{ExactSet, Rational};
use crate::model::{Finding, Relation};
use crate::store::{Failure, Mark, Outcome, Presence, Store, VarId};

/// Among more variables than this, first fail looks at what has changed before it looks at them all.
const MANY_VARIABLES: usize = 200;

/// Why a labelling gave no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    /// There are no more answers, or the store could not go on.
    Store(Failure),
    /// Only variables with endless domains are left, of which this is the first.
    Infinite(VarId),
}

impl From<Failure> for Halt {
    fn from(failure: Failure) -> Self {
        Self::Store(failure)
    }
}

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
pub struct Labeling {
    vars: Vec<VarId>,
    strategy: Strategy,
    choices: Vec<Choice>,
    start: Option<Mark>,
    learning: Learning,
    minimal: Option<Minimal>,
    /// A variable, and what all further answers must keep it in.
    ceiling: Option<(VarId, ExactSet)>,
}

impl Labeling {
    /// A search that has not begun.
    pub fn new(vars: Vec<VarId>, strategy: Strategy) -> Self {
        let learning = Learning::new(strategy.learns);
        Self { vars, strategy, choices: Vec::new(), start: None, learning, minimal: None, ceiling: None }
    }

    /// Labels some activities too, and gives only the answers from which no set of them can be dropped.
    pub fn keep_minimal(&mut self, store: &Store, activities: &[VarId]) {
        self.vars.extend(activities);
        self.minimal = Some(Minimal::new(store, &self.vars, activities));
    }

    /// Gives only answers in which a variable is less than a bound, from now on. The bound may only fall.
    pub fn keep_below(&mut self, var: VarId, bound: Rational) {
        self.ceiling = Some((var, Finding::of_bound(Relation::Less, bound).into_set()));
    }

    /// Whether another answer may follow.
    pub fn has_choices(&self) -> bool {
        self.choices.iter().rev().any(|choice| !choice.rest.is_empty())
    }

    /// Narrows the store to the next answer, or fails if there is none. Since the last answer, the store may have
    /// been narrowed but not undone.
    pub fn next(&mut self, store: &mut Store) -> Result<(), Halt> {
        let mut is_fresh = self.start.is_none();
        let start = *self.start.get_or_insert_with(|| store.mark());
        loop {
            self.learning.resume(store);
            let found = store.searching(|store| self.descend(store, is_fresh));
            store.record_causes(false);
            found?;
            if self.accept(store, start)? {
                return Ok(());
            }
            is_fresh = false;
        }
    }

    /// Propagates an assignment as thoroughly as any answer, and tells whether it is one.
    fn accept(&self, store: &mut Store, start: Mark) -> Outcome<bool> {
        store.announce_since(start);
        store.revisit_since(start);
        if !holds(store.propagate())? {
            return Ok(false);
        }
        let Some(minimal) = &self.minimal else { return Ok(true) };
        let is_minimal = minimal.admits(store)?;
        minimal.announce(store);
        Ok(is_minimal)
    }

    fn descend(&mut self, store: &mut Store, is_fresh: bool) -> Result<(), Halt> {
        if !is_fresh {
            self.backtrack(store)?;
        }
        loop {
            let mut first = self.choices.last().map_or(0, |choice| choice.first);
            let is_decided = |&&var: &&VarId| store.is_fixed(var) && store.presence(var) != Presence::Open;
            first += self.vars[first..].iter().take_while(is_decided).count();
            let floor = if self.vars.len() - first > MANY_VARIABLES { self.least_size(store) } else { 2.0 };
            let Some((var, size)) = self.strategy.select(store, &self.vars[first..], floor)? else { return Ok(()) };
            let (cut, rest) = self.strategy.branch(store, var);
            match self.choices.last_mut() {
                // The new rest lies within the old, so the old mark serves, and a long run of values takes no memory.
                Some(last) if last.var == var && last.rest.is_empty() && last.blame.is_on_rest() => last.rest = rest,
                _ => self.choices.push(Choice {
                    mark: store.mark(),
                    var,
                    size,
                    rest,
                    first,
                    blame: self.learning.begin(store),
                }),
            }
            if let (Some(minimal), Some(choice)) = (&self.minimal, self.choices.last_mut())
                && !self.strategy.is_descending
                && minimal.can_do_without(store, var)
            {
                choice.rest = Rest::Nothing;
                choice.blame.give_up();
            }
            if !self.attempt(store, var, &cut)? {
                self.backtrack(store)?;
            }
        }
    }

    /// Under first fail, no unknown has fewer values than this: the last choice had fewest, but for what has changed.
    fn least_size(&self, store: &Store) -> f64 {
        let Some(last) = self.choices.last().filter(|_| self.strategy.selection == Selection::FirstFail) else {
            return 2.0;
        };
        let unknowns = store.narrowed_since(last.mark).filter(|&var| !store.is_fixed(var));
        unknowns.filter_map(|var| branching::size(store, var)).fold(last.size, f64::min).max(2.0)
    }

    /// Takes the next values of the newest choice that has any and may be to blame, until some survive propagation.
    fn backtrack(&mut self, store: &mut Store) -> Outcome {
        loop {
            let choice = self.choices.last_mut().ok_or(Failure::Empty)?;
            let is_to_blame = self.learning.trace(store, choice);
            store.undo(choice.mark);
            match choice.rest.take().filter(|_| is_to_blame) {
                Some(cut) => {
                    let var = choice.var;
                    self.learning.retry(store, &mut choice.blame, !matches!(cut, Cut::Value(_)));
                    if self.attempt(store, var, &cut)? {
                        return Ok(());
                    }
                }
                None => {
                    if is_to_blame {
                        self.learning.exhaust(store, &choice.blame);
                    }
                    self.choices.pop();
                }
            }
        }
    }

    #[inline]
    fn attempt(&mut self, store: &mut Store, var: VarId, cut: &Cut) -> Outcome<bool> {
        store.interrupt.check()?;
        store.statistics.nodes += 1;
        let mut outcome = cut.apply(store, var);
        if let (Ok(()), Some((objective, allowed))) = (outcome, &self.ceiling) {
            outcome = store.restrict(*objective, allowed);
        }
        if !holds(outcome.and_then(|()| store.propagate()))? {
            self.learning.note_failure(store);
        } else if !self.learning.refutes(store) {
            return Ok(true);
        }
        store.statistics.backtracks += 1;
        Ok(false)
    }
}

#[inline]
fn holds(outcome: Outcome) -> Outcome<bool> {
    match outcome {
        Err(Failure::Empty) => Ok(false),
        outcome => outcome.map(|()| true),
    }
}
