//! Minimal sets of names, by Junker's QuickXplain on the network without names.

use ahash::AHashSet;

use super::{ClaimId, Force, Network};
use crate::domain::{End, ExactRange, ExactSet, Rational};
use crate::store::{Failure, Outcome, Store, VarId};

/// Up to this size, an explanation is checked member by member in the order of posting.
const MAX_CHECKED: usize = 32;
/// A bound with more bits than this is taken for a rounded one, whose last digits depend on the order of revisions.
const EXACT_BITS: u64 = 48;

/// What is to be explained. A failure explains anything.
enum Fact {
    Failure,
    Domain { twin: VarId, outside: ExactSet, is_discrete: bool },
}

impl Store {
    /// A minimal set of names, oldest first, that gives a variable its domain. The store must be settled.
    pub fn why(&mut self, var: VarId) -> Outcome<Vec<ClaimId>> {
        let (twin, candidates) = (self.twin(var), self.names_reaching([var]));
        let domain_of = |store: &Self, var| {
            let outside = loosened(&store.exact_domain(var)).complement();
            Fact::Domain { twin, outside, is_discrete: store.sort(var).is_discrete() }
        };
        let fact = domain_of(self, var);
        if let Some(fewer) = self.by_intervals(|store| store.sift(&candidates, &fact))? {
            return self.explain(&fewer, &fact);
        }
        // The twins may not get quite as far as the variable did, so the aim is what all the names give them.
        let fact = self.suppose(|store| {
            let mut oldest_first = candidates.clone();
            oldest_first.sort_unstable();
            let fails = store.shows(&oldest_first, &Fact::Failure)?;
            Outcome::Ok(if fails { Fact::Failure } else { domain_of(store, twin) })
        })?;
        self.explain(&candidates, &fact)
    }

    /// A minimal set of names, suspended or not, that contradicts the unnamed constraints, if all of them do.
    pub fn conflict(&mut self) -> Outcome<Option<Vec<ClaimId>>> {
        let sifted = self.by_intervals(|store| match store.suspects()? {
            Some(suspects) => store.sift(&suspects, &Fact::Failure),
            None => Ok(None),
        })?;
        let suspects = if sifted.is_some() { sifted } else { self.suspects()? };
        suspects.map(|suspects| self.explain(&suspects, &Fact::Failure)).transpose()
    }

    /// The first name at which the names fail, and the older ones that it is connected to, nearest first.
    fn suspects(&mut self) -> Outcome<Option<Vec<ClaimId>>> {
        let is_name = |&id: &ClaimId| matches!(self.force(id), Some(Force::Named | Force::Suspended));
        let mut names: Vec<ClaimId> = (0..self.journal.claims.len() as u32).map(ClaimId).filter(is_name).collect();
        let mut culprit = None;
        let outcome = self.suppose(|store| {
            for &id in &names {
                store.enact_claim(id, Network::Twins).inspect_err(|_| culprit = Some(id))?;
            }
            store.settle()
        });
        if outcome != Err(Failure::Empty) {
            return outcome.map(|()| None);
        }
        if let Some(culprit) = culprit {
            names = self.names_reaching(self.journal.variables_of(culprit));
            names.retain(|&id| id < culprit);
            names.insert(0, culprit);
        }
        Ok(Some(names))
    }

    /// Runs suppositions without the linear solver. Intervals mostly suffice, and on a large system cost far less.
    fn by_intervals<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        self.pending.is_ignored = true;
        let result = work(self);
        self.pending.is_ignored = false;
        result
    }

    /// Some few of the candidates that show a fact, unless they do not.
    fn sift(&mut self, candidates: &[ClaimId], fact: &Fact) -> Outcome<Option<Vec<ClaimId>>> {
        let near = self.neighbourhood(candidates, fact)?;
        if !self.suffices(&near, fact)? {
            return Ok(None);
        }
        let needed = self.halve(&near, fact)?;
        Ok(self.suffices(&needed, fact)?.then_some(needed))
    }

    /// The nearest candidates that show a fact, or else all, oldest first. Most causes lie close to their effects.
    fn neighbourhood(&mut self, nearest_first: &[ClaimId], fact: &Fact) -> Outcome<Vec<ClaimId>> {
        let mut count = MAX_CHECKED;
        loop {
            let is_all = count >= nearest_first.len() / 2;
            let mut near = if is_all { nearest_first } else { &nearest_first[..count] }.to_vec();
            near.sort_unstable();
            if is_all || self.suffices(&near, fact)? {
                return Ok(near);
            }
            count *= 8;
        }
    }

    fn suffices(&mut self, names: &[ClaimId], fact: &Fact) -> Outcome<bool> {
        self.suppose(|store| store.shows(names, fact))
    }

    fn halve(&mut self, candidates: &[ClaimId], fact: &Fact) -> Outcome<Vec<ClaimId>> {
        let mut needed = Vec::new();
        if !candidates.is_empty() && !self.suffices(&[], fact)? {
            self.find_needed(candidates, fact, &mut needed)?;
        }
        needed.sort_unstable();
        Ok(needed)
    }

    /// The names that are connected to some variables, nearest first.
    fn names_reaching(&self, roots: impl IntoIterator<Item = VarId>) -> Vec<ClaimId> {
        let (places, mut seen) = (self.reach(roots).named, AHashSet::new());
        places.into_iter().map(|place| self.journal.statements[place].0).filter(|&id| seen.insert(id)).collect()
    }

    /// Adds some names to the twins, and tells whether the fact then holds.
    fn shows(&mut self, names: &[ClaimId], fact: &Fact) -> Outcome<bool> {
        self.interrupt.check()?;
        let outcome = names.iter().try_for_each(|&id| self.enact_claim(id, Network::Twins));
        match (outcome.and_then(|()| self.settle()), fact) {
            (Err(Failure::Empty), _) => Ok(true),
            (Err(failure), _) => Err(failure),
            (Ok(()), Fact::Failure) => Ok(false),
            (Ok(()), Fact::Domain { twin, outside, is_discrete }) => Ok(self.sort(*twin).is_discrete() == *is_discrete
                && self.exact_domain(*twin).intersection(outside).is_empty()),
        }
    }

    fn explain(&mut self, candidates: &[ClaimId], fact: &Fact) -> Outcome<Vec<ClaimId>> {
        let candidates = self.neighbourhood(candidates, fact)?;
        let mut needed = self.halve(&candidates, fact)?;
        // Propagation stops bounds that creep, so what it finds can depend on the order, which the halving changed.
        let is_sufficient = self.suffices(&needed, fact)?;
        if !is_sufficient {
            needed = candidates;
        }
        if !is_sufficient || needed.len() <= MAX_CHECKED {
            for place in (0..needed.len()).rev() {
                let left_out = needed.remove(place);
                if !self.suffices(&needed, fact)? {
                    needed.insert(place, left_out);
                }
            }
        }
        Ok(needed)
    }

    /// The fact does not hold yet, and would with all the candidates. Lists those that it takes, preferring the older.
    fn find_needed(&mut self, candidates: &[ClaimId], fact: &Fact, needed: &mut Vec<ClaimId>) -> Outcome {
        if candidates.len() == 1 {
            needed.extend(candidates);
            return Ok(());
        }
        let ((older, newer), start) = (candidates.split_at(candidates.len() / 2), needed.len());
        self.suppose(|store| if store.shows(older, fact)? { Ok(()) } else { store.find_needed(newer, fact, needed) })?;
        self.suppose(|store| {
            let is_enough = needed.len() > start && store.shows(&needed[start..], fact)?;
            if is_enough { Ok(()) } else { store.find_needed(older, fact, needed) }
        })
    }
}

/// A set with its rounded ends moved out a little.
fn loosened(set: &ExactSet) -> ExactSet {
    let moved = |end: &Option<End>, sign: i64| {
        let is_rounded = |end: &End| end.value.bits() > EXACT_BITS && !end.value.is_integer();
        let step = |end: &End| &end.value.abs() * &Rational::ratio(sign, 1 << 40);
        end.clone().map(|end| if is_rounded(&end) { End::closed(&end.value + &step(&end)) } else { end })
    };
    let range = |range: &ExactRange| match range.as_point() {
        Some(_) => range.clone(),
        None => ExactRange { lo: moved(&range.lo, -1), hi: moved(&range.hi, 1) },
    };
    set.ranges().iter().map(range).collect()
}
