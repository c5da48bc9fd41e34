//! Revision: narrowing the domains of a shape's slots to what the formula allows.
//!
//! [`rules`] has the method. A tape first runs on single intervals. Only when an input or a projection has a gap does it run again on
//! unions. All registers are kept from one revision to the next, so revising allocates nothing.

mod exact;
mod hulls;
pub mod rules;
mod unions;

pub use exact::{ExactRevision, Values};

use super::shape::Disjunction;
use super::{Circuit, Relation, Tape};
use crate::domain::Domain;
use crate::interval::{Hull, Interval, Sink};

/// Enough pieces for a hundred periods of a sine, and few enough to pair with as many quickly.
const DEFAULT_MAX_PIECES: usize = 256;

/// What a revision learnt of its formula.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// It holds nowhere in the domains.
    False,
    /// It may hold somewhere.
    Open,
    /// It holds everywhere in the domains, which were not narrowed.
    True,
}

impl Relation {
    /// Whether it holds between every member of one interval and every member of another.
    #[inline(always)]
    fn holds_throughout(self, left: Interval, right: Interval) -> bool {
        let below = |a: Interval, b: Interval| a.hi() < b.lo() || a.hi() == b.lo() && (a.hi_open() || b.lo_open());
        match self {
            Self::Equal => left.lo() == right.hi() && left.hi() == right.lo(),
            Self::NotEqual => below(left, right) || below(right, left),
            Self::Less => below(left, right),
            Self::LessOrEqual => left.hi() <= right.lo(),
            Self::Greater => below(right, left),
            Self::GreaterOrEqual => right.hi() <= left.lo(),
        }
    }

    /// The hull of the reals that bear the relation to some member of `other`.
    #[inline(always)]
    pub fn reach(self, other: Interval) -> Interval {
        match self {
            Self::Equal => other,
            Self::NotEqual => Interval::ENTIRE,
            Self::Less => Interval::open(f64::NEG_INFINITY, other.hi()),
            Self::LessOrEqual => other.and_below(),
            Self::Greater => Interval::open(other.lo(), f64::INFINITY),
            Self::GreaterOrEqual => other.and_above(),
        }
    }
}

/// The registers that revisions work in.
pub struct Reviser {
    /// Past this many pieces, the narrowest gaps of a projection are closed.
    pub max_pieces: usize,
    /// The domains of the slots: filled by the caller, and narrowed by [`Self::revise`].
    pub slots: Vec<Domain>,
    hulls: hulls::Hulls,
    narrowed: Vec<(usize, Interval)>,
    /// For each slot of a disjunction, what the branches that narrowed it allow, and how many those are.
    branch_hulls: Vec<(Hull, usize)>,
    unions: unions::Unions,
    /// A stack of what disjunctions save and gather, each with a count of the branches that added to it.
    held: Vec<(Domain, usize)>,
    held_len: usize,
    last_branch: Option<usize>,
}

impl Default for Reviser {
    fn default() -> Self {
        let (slots, hulls, narrowed, branch_hulls, unions, held) = Default::default();
        Self {
            max_pieces: DEFAULT_MAX_PIECES,
            slots,
            hulls,
            narrowed,
            branch_hulls,
            unions,
            held,
            held_len: 0,
            last_branch: None,
        }
    }
}

impl Reviser {
    /// Revises a circuit on single intervals; `input` gives each slot's, and whether it is one real. None means that
    /// this does not suffice, and [`Self::revise`] must be asked.
    #[inline]
    pub fn revise_hulls(&mut self, circuit: &Circuit, input: impl Fn(usize) -> (Interval, bool)) -> Option<Verdict> {
        self.narrowed.clear();
        match circuit {
            Circuit::Compare(tape) => {
                self.hulls.load(tape, input);
                let verdict = self.hulls.revise(tape)?;
                let narrowed = |(input, &slot)| Some((slot, self.hulls.narrowed(input)?));
                self.narrowed.extend(tape.inputs.iter().enumerate().filter_map(narrowed));
                Some(verdict)
            }
            Circuit::Any(disjunction) => self.revise_branch_hulls(disjunction, &input),
            Circuit::All(_) => None,
        }
    }

    /// The slots that [`Self::revise_hulls`] narrowed, if its verdict was open, with what is left of each.
    #[inline]
    pub fn narrowed_hulls(&self) -> &[(usize, Interval)] {
        &self.narrowed
    }

    fn revise_branch_hulls(
        &mut self,
        disjunction: &Disjunction,
        input: &impl Fn(usize) -> (Interval, bool),
    ) -> Option<Verdict> {
        self.branch_hulls.clear();
        self.branch_hulls.resize(disjunction.slots.len(), (Hull::whole(Interval::EMPTY), 0));
        let (mut open_count, mut last_open) = (0, 0);
        for (index, (branch, places)) in disjunction.branches.iter().zip(&disjunction.places).enumerate() {
            let Circuit::Compare(tape) = branch else { return None };
            self.hulls.load(tape, input);
            match self.hulls.revise(tape)? {
                Verdict::True => return Some(Verdict::True),
                Verdict::False => continue,
                Verdict::Open => (open_count, last_open) = (open_count + 1, index),
            }
            for (input, &place) in places.iter().enumerate() {
                if let Some(allowed) = self.hulls.narrowed(input) {
                    let (union, branches) = &mut self.branch_hulls[place];
                    union.push(allowed);
                    *branches += 1;
                }
            }
        }
        if open_count == 0 {
            return Some(Verdict::False);
        }
        for (&slot, &(union, branches)) in disjunction.slots.iter().zip(&self.branch_hulls) {
            if branches == open_count && union.gap {
                return None;
            }
            if branches == open_count && union.interval != input(slot).0 {
                self.narrowed.push((slot, union.interval));
            }
        }
        self.last_branch = (open_count == 1).then_some(last_open);
        Some(Verdict::Open)
    }

    /// Narrows [`Self::slots`].
    pub fn revise(&mut self, circuit: &Circuit) -> Verdict {
        match circuit {
            Circuit::Compare(tape) => {
                let (verdict, has_gaps) = self.run(tape);
                for (input, &slot) in tape.inputs.iter().enumerate().filter(|_| verdict == Verdict::Open) {
                    if has_gaps {
                        std::mem::swap(&mut self.slots[slot], self.unions.result(input));
                    } else if let Some(hull) = self.hulls.narrowed(input) {
                        self.slots[slot].clip(hull);
                    }
                }
                verdict
            }
            Circuit::All(parts) => {
                let mut whole = Verdict::True;
                for part in parts {
                    match self.revise(part) {
                        Verdict::False => return Verdict::False,
                        Verdict::Open => whole = Verdict::Open,
                        Verdict::True => {}
                    }
                }
                whole
            }
            Circuit::Any(disjunction) => {
                let gathered = self.hold(disjunction.slots.len());
                let verdict = self.revise_branches(disjunction, gathered);
                self.held_len = gathered;
                verdict
            }
        }
    }

    /// The only branch that can still hold, after an open verdict on a disjunction.
    pub fn last_branch(&self) -> Option<usize> {
        self.last_branch
    }

    /// Runs a tape on the slots. Also tells whether the results are in the union registers.
    #[inline]
    fn run(&mut self, tape: &Tape) -> (Verdict, bool) {
        let slots = &self.slots;
        if tape.inputs.iter().all(|&slot| slots[slot].pieces().len() == 1) {
            self.hulls.load(tape, |slot| (slots[slot].pieces()[0], slots[slot].as_point().is_some()));
            if let Some(verdict) = self.hulls.revise(tape) {
                return (verdict, false);
            }
        }
        (self.unions.revise(tape, slots, self.max_pieces), true)
    }

    /// Takes `count` empty domains from the stack, and returns the place of the first.
    fn hold(&mut self, count: usize) -> usize {
        let start = self.held_len;
        self.held_len += count;
        if self.held.len() < self.held_len {
            self.held.resize_with(self.held_len, Default::default);
        }
        for (domain, branches) in &mut self.held[start..self.held_len] {
            domain.clear();
            *branches = 0;
        }
        start
    }

    /// Narrows each slot to the union of what the branches allow.
    fn revise_branches(&mut self, disjunction: &Disjunction, gathered: usize) -> Verdict {
        let (mut open_count, mut last_open) = (0, 0);
        for (index, (branch, places)) in disjunction.branches.iter().zip(&disjunction.places).enumerate() {
            let verdict = match branch {
                Circuit::Compare(tape) => self.gather_tape(tape, places, gathered),
                _ => self.gather_circuit(branch, places, &disjunction.slots, gathered),
            };
            match verdict {
                Verdict::True => return Verdict::True,
                Verdict::Open => (open_count, last_open) = (open_count + 1, index),
                Verdict::False => {}
            }
        }
        if open_count == 0 {
            return Verdict::False;
        }
        for (&slot, (union, branches)) in disjunction.slots.iter().zip(&mut self.held[gathered..]) {
            if *branches == open_count {
                std::mem::swap(&mut self.slots[slot], union);
            }
        }
        self.last_branch = (open_count == 1).then_some(last_open);
        Verdict::Open
    }

    fn gather_tape(&mut self, tape: &Tape, places: &[usize], gathered: usize) -> Verdict {
        let (verdict, has_gaps) = self.run(tape);
        for (input, place) in places.iter().enumerate().filter(|_| verdict == Verdict::Open) {
            let (union, branches) = &mut self.held[gathered + place];
            match self.hulls.narrowed(input) {
                _ if has_gaps => union.unite(self.unions.result(input)),
                Some(hull) => union.insert(hull),
                None => continue,
            }
            *branches += 1;
        }
        verdict
    }

    fn gather_circuit(&mut self, branch: &Circuit, places: &[usize], slots: &[usize], gathered: usize) -> Verdict {
        let saved = self.hold(places.len());
        for (offset, &place) in places.iter().enumerate() {
            self.held[saved + offset].0.clone_from(&self.slots[slots[place]]);
        }
        let verdict = self.revise(branch);
        for (offset, &place) in places.iter().enumerate() {
            let domain = &mut self.slots[slots[place]];
            if verdict == Verdict::Open {
                let (union, branches) = &mut self.held[gathered + place];
                union.unite(domain);
                *branches += 1;
            }
            std::mem::swap(domain, &mut self.held[saved + offset].0);
        }
        self.held_len = saved;
        verdict
    }
}
