//! Backjumping and nogoods.
//!
//! A failure leaves a set of suspects: variables whose domains have no solution together. Traced back over a choice,
//! the set either holds the chosen variable, or shows that no other value of it can help. When all the values of a choice
//! have failed, the domains of all their suspects are a nogood, and any later state that lies within them fails at once.
//!
//! Neither changes the answers or their order. Both cost time, and on most problems save none, so they run in spells
//! that take a small share of the failures. Each spell is twice the last, and what it saves prolongs it.

use super::Choice;
use crate::store::{Extent, Root, Sort, Store, Suspects, VarId};

const FIRST_SPELL: u64 = 8;
/// A pause is this many times as long as the spell before it.
const PAUSE_RATIO: u64 = 48;
/// What a spell gains for each failure that it saves, and the most that it can save up.
const REWARD: u64 = 2;
const MAX_SAVINGS: u64 = 1 << 14;

/// A longer log of causes is started afresh. The choices before that are then judged by the trail alone.
const MAX_CAUSES: usize = 1 << 18;

const MAX_NOGOODS: usize = 256;
const MAX_NOGOOD_SIZE: usize = 128;
/// A nogood that took fewer failures to find is not worth testing.
const MIN_NOGOOD_COST: u64 = 3;

/// What is known of why the values of a choice have failed.
pub(super) struct Blame {
    /// The suspects of all those values, unless some are unknown or there was an answer.
    suspects: Option<Vec<VarId>>,
    /// The log that covers its present values, and where in it they start.
    log: (u64, usize),
    /// The failures of the search before it.
    failures: u64,
    is_on_rest: bool,
}

impl Blame {
    /// Whether the choice is trying all its remaining values at once.
    pub fn is_on_rest(&self) -> bool {
        self.is_on_rest
    }

    /// The memory that it owns.
    pub fn bytes(&self) -> usize {
        self.suspects.as_deref().map_or(0, size_of_val)
    }

    /// Notes that some values were left out for a reason that no suspects give.
    pub fn give_up(&mut self) {
        self.suspects = None;
    }
}

/// Domains that have no solution together.
struct Nogood {
    domains: Vec<(VarId, Sort, Extent)>,
    /// The failures that it took to find.
    cost: u64,
    was_useful: bool,
}

pub(super) struct Learning {
    root: Option<Root>,
    is_on: bool,
    /// The length of the last spell, and the failures left in the present spell or pause.
    spell: u64,
    left: u64,
    failures: u64,
    /// Counts the times that the store's log was started afresh.
    log: u64,
    /// The suspects of the failure that is being dealt with, if `is_explained`.
    suspects: Suspects,
    is_explained: bool,
    nogoods: Vec<Nogood>,
    /// The next nogood to be considered for replacement.
    hand: usize,
}

impl Learning {
    pub fn new(is_on: bool) -> Self {
        let (spell, left) = (FIRST_SPELL, if is_on { FIRST_SPELL } else { u64::MAX });
        let (suspects, nogoods) = Default::default();
        Self { root: None, is_on, spell, left, failures: 0, log: 0, suspects, is_explained: false, nogoods, hand: 0 }
    }

    /// Starts the search, or takes it up again after an answer.
    pub fn resume(&mut self, store: &mut Store) {
        self.root.get_or_insert_with(|| store.search_root());
        self.is_explained = false;
        self.log += 1;
        store.record_causes(self.is_on);
    }

    /// The memory that the nogoods take.
    pub fn bytes(&self) -> usize {
        let domains = self.nogoods.iter().flat_map(|nogood| &nogood.domains);
        domains.map(|domain| size_of_val(domain) + domain.2.heap_bytes()).sum()
    }

    /// The record for a new choice.
    #[inline]
    pub fn begin(&mut self, store: &mut Store) -> Blame {
        if store.causes_recorded() > MAX_CAUSES {
            self.resume(store);
        }
        let log = (self.log, store.causes_recorded());
        Blame { suspects: self.is_on.then(Vec::new), log, failures: self.failures, is_on_rest: false }
    }

    /// Notes that a choice goes on to other values.
    #[inline]
    pub fn retry(&self, store: &Store, blame: &mut Blame, is_on_rest: bool) {
        (blame.log, blame.is_on_rest) = ((self.log, store.causes_recorded()), is_on_rest);
    }

    /// Takes the suspects from a propagation that failed.
    #[inline]
    pub fn note_failure(&mut self, store: &mut Store) {
        self.count_failure(store);
        self.suspects.clear();
        self.is_explained =
            self.root.filter(|_| self.is_on).is_some_and(|root| store.suspect_culprit(root, &mut self.suspects));
    }

    #[inline]
    fn count_failure(&mut self, store: &mut Store) {
        self.failures += 1;
        self.left -= 1;
        if self.left == 0 {
            self.left = if self.is_on { self.spell * PAUSE_RATIO } else { self.spell * 2 };
            self.spell = if self.is_on { self.spell } else { self.left };
            self.is_on = !self.is_on;
            self.resume(store);
        }
    }

    fn reward(&mut self, saved: u64) {
        self.left = self.left.max((self.left + REWARD * saved).min(MAX_SAVINGS));
    }

    /// Whether the store lies within a nogood. If so, its variables are the suspects.
    #[inline]
    pub fn refutes(&mut self, store: &mut Store) -> bool {
        self.is_on && self.find_nogood(store)
    }

    fn find_nogood(&mut self, store: &mut Store) -> bool {
        for nogood in &mut self.nogoods {
            let escapes = |(var, sort, extent): &(VarId, Sort, Extent)| {
                !store.extent(*var).is_subset(extent) || store.sort(*var) != *sort
            };
            match nogood.domains.iter().position(escapes) {
                // It is likely to escape again.
                Some(place) => nogood.domains.swap(0, place),
                None => {
                    self.suspects.clear();
                    nogood.domains.iter().for_each(|&(var, ..)| self.suspects.insert(var));
                    (nogood.was_useful, self.is_explained) = (true, true);
                    let saved = nogood.cost;
                    self.reward(saved);
                    self.count_failure(store);
                    return true;
                }
            }
        }
        false
    }

    /// Takes the suspects back to a choice's mark, and tells whether its other values must be tried.
    #[inline]
    pub fn trace(&mut self, store: &mut Store, choice: &mut Choice) -> bool {
        let (log, length) = choice.blame.log;
        match self.root.filter(|_| self.is_on && log == self.log) {
            Some(root) if self.is_explained => {
                if store.trace_back(length, root, &mut self.suspects) {
                    self.suspects.insert(choice.var);
                }
            }
            Some(_) => store.forget_causes(length),
            None => {
                self.is_explained = self.is_explained && !store.has_narrowed(&self.suspects, choice.mark);
                store.forget_causes(0);
            }
        }
        match &mut choice.blame.suspects {
            known if !self.is_explained => *known = None,
            _ if !self.suspects.contains(choice.var) => {
                if !choice.rest.is_empty() {
                    self.reward(self.failures - choice.blame.failures);
                }
                return false;
            }
            Some(known) => {
                known.iter().for_each(|&var| self.suspects.insert(var));
                known.clear();
                known.extend(self.suspects.members());
            }
            None => {}
        }
        true
    }

    /// Learns from a choice whose values have all failed. The store is at its mark.
    #[inline]
    pub fn exhaust(&mut self, store: &Store, blame: &Blame) {
        self.is_explained = blame.suspects.is_some();
        let cost = self.failures - blame.failures;
        if self.is_explained && cost >= MIN_NOGOOD_COST && self.suspects.members().len() <= MAX_NOGOOD_SIZE {
            self.record(store, cost);
        }
    }

    fn record(&mut self, store: &Store, cost: u64) {
        let domain = |&var: &VarId| Some((var, store.sort(var), store.plain_extent(var)?.clone()));
        let Some(domains) = self.suspects.members().iter().map(domain).collect() else { return };
        let nogood = Nogood { domains, cost, was_useful: false };
        if self.nogoods.len() < MAX_NOGOODS {
            return self.nogoods.push(nogood);
        }
        while std::mem::take(&mut self.nogoods[self.hand].was_useful) {
            self.hand = (self.hand + 1) % MAX_NOGOODS;
        }
        self.nogoods[self.hand] = nogood;
        self.hand = (self.hand + 1) % MAX_NOGOODS;
    }
}
