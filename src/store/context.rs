//! What a propagator sees of the store while it is revised: it reads domains, and narrows them.
//!
//! It cannot propagate, mark, undo or collect, so a revision never disturbs the loop that runs it. Every narrowing
//! passes through here, where the store knows which constraint is running, and so can log it as the cause. The idea is
//! that of Pumpkin's `PropagationContext`.
//!
//! A [`Context`] is the store itself under another type, so it costs nothing. To let propagators do something new, add
//! a method here that keeps those two rules.

use super::variable::Exact;
use super::{Extent, Kind, Outcome, Pace, Presence, Sort, Store, VarId};
use crate::domain::{Domain, ExactSet, Rational};
use crate::interval::Interval;
use crate::model::{Circuit, Operand, Relation, Verdict};
use crate::support::interrupt::Interrupt;

/// The part of a [`Store`] that a [`Propagator`](super::Propagator) may use.
#[repr(transparent)]
pub struct Context(Store);

impl Store {
    /// The store as a propagator reads it.
    #[inline(always)]
    pub(super) fn as_context(&self) -> &Context {
        // SAFETY: `Context` is a transparent wrapper of `Store`, and the result borrows `self`.
        unsafe { &*std::ptr::from_ref(self).cast() }
    }

    /// The store as a propagator narrows it.
    #[inline(always)]
    pub(super) fn as_context_mut(&mut self) -> &mut Context {
        // SAFETY: `Context` is a transparent wrapper of `Store`, and the result borrows `self` uniquely.
        unsafe { &mut *std::ptr::from_mut(self).cast() }
    }
}

/// Reading.
impl Context {
    /// The domain, in the store's own form.
    #[inline(always)]
    pub fn extent(&self, var: VarId) -> &Extent {
        self.0.extent(var)
    }

    /// The least interval of doubles that holds the domain.
    #[inline(always)]
    pub fn hull(&self, var: VarId) -> Interval {
        self.0.hull(var)
    }

    /// The domain, in doubles.
    #[inline(always)]
    pub fn domain(&self, var: VarId) -> Domain {
        self.0.domain(var)
    }

    /// The domain, with its bounds as exact as they are known.
    #[inline(always)]
    pub fn exact_domain(&self, var: VarId) -> ExactSet {
        self.0.exact_domain(var)
    }

    /// Whether the exact set of an unknown, if it has one, meets another set.
    #[inline(always)]
    pub fn may_meet(&self, var: VarId, other: &ExactSet) -> bool {
        let Exact::Set(own) = &self.0.variables[var].exact else { return true };
        other.ranges().iter().any(|range| own.meets(range))
    }

    /// Whether it has one exactly known value.
    #[inline(always)]
    pub fn is_fixed(&self, var: VarId) -> bool {
        self.0.is_fixed(var)
    }

    /// Its value, if it is fixed.
    #[inline(always)]
    pub fn value(&self, var: VarId) -> Option<Rational> {
        self.0.value(var)
    }

    /// What kind of values it takes.
    #[inline(always)]
    pub fn sort(&self, var: VarId) -> Sort {
        self.0.sort(var)
    }

    /// Whether its values are all whole numbers.
    #[inline(always)]
    pub fn is_whole(&self, var: VarId) -> bool {
        self.0.is_whole(var)
    }

    /// Whether they are also small enough for doubles to compute with exactly.
    #[inline(always)]
    pub fn is_small(&self, var: VarId) -> bool {
        self.0.is_small(var)
    }

    /// The values of a small variable, ascending, as they are now.
    #[inline(always)]
    pub fn members(&self, var: VarId) -> impl Iterator<Item = f64> + use<> {
        self.0.members(var)
    }

    /// Whether a search is under way, so that a costly revision may be left for a later node.
    #[inline(always)]
    pub fn is_searching(&self) -> bool {
        self.0.agenda.pace == Pace::Searching
    }

    /// A count that grows whenever a variable becomes fixed.
    #[inline(always)]
    pub fn fixings(&self) -> usize {
        self.0.news.len()
    }

    /// What a long revision must poll.
    #[inline(always)]
    pub fn interrupt(&self) -> &Interrupt {
        &self.0.interrupt
    }
}

/// Narrowing. Each fails if it leaves no value.
impl Context {
    /// Gives a variable its value.
    #[inline(always)]
    pub fn fix(&mut self, var: VarId, value: &Rational) -> Outcome {
        self.0.fix(var, value)
    }

    /// Keeps the values in a domain.
    #[inline(always)]
    pub fn narrow_to(&mut self, var: VarId, allowed: &Domain) -> Outcome {
        self.0.narrow_to(var, allowed)
    }

    /// Keeps the values in an exact set.
    #[inline(always)]
    pub fn restrict(&mut self, var: VarId, allowed: &ExactSet) -> Outcome {
        self.0.restrict(var, allowed)
    }

    /// Narrows a variable to a projection, which is moved outward to its grid and may lose narrow gaps.
    #[inline(always)]
    pub fn project(&mut self, var: VarId, allowed: &Domain) -> Outcome {
        self.0.project(var, allowed)
    }

    /// The same for a projection with no gaps.
    #[inline(always)]
    pub fn project_hull(&mut self, var: VarId, range: Interval) -> Outcome {
        self.0.project_hull(var, range)
    }

    /// Requires a sort of a variable.
    #[inline(always)]
    pub fn require_sort(&mut self, var: VarId, sort: Sort) -> Outcome {
        self.0.require_sort(var, sort)
    }

    /// Keeps the values of a discrete variable from one small whole number to another.
    #[inline(always)]
    pub fn keep_between(&mut self, var: VarId, lo: f64, hi: f64) -> Outcome {
        self.0.keep_between(var, lo, hi)
    }

    /// Keeps the values `base + n` of a discrete variable, for each set bit `n`.
    #[inline(always)]
    pub fn keep_mask(&mut self, var: VarId, base: f64, allowed: u128) -> Outcome {
        self.0.keep_mask(var, base, allowed)
    }

    /// Keeps the values that at least one of some other variables allows. Reals are compared by their doubles.
    #[inline(always)]
    pub fn keep_within(&mut self, var: VarId, others: &[VarId]) -> Outcome {
        self.0.keep_within(var, others)
    }

    /// Narrows a variable to the domain of another, or to its exact value.
    #[inline(always)]
    pub fn keep_equal(&mut self, var: VarId, other: VarId) -> Outcome {
        self.0.keep_equal(var, other)
    }

    /// Removes a whole number from a discrete variable.
    #[inline(always)]
    pub fn remove(&mut self, var: VarId, value: f64) -> Outcome {
        self.0.remove(var, value)
    }

    /// Removes the values `base + n`, for each set bit `n`.
    #[inline(always)]
    pub fn remove_mask(&mut self, var: VarId, base: f64, removed: u128) -> Outcome {
        self.0.remove_mask(var, base, removed)
    }

    /// Removes some small whole numbers.
    #[inline(always)]
    pub fn remove_all(&mut self, var: VarId, values: impl Iterator<Item = f64>) -> Outcome {
        self.0.remove_all(var, values)
    }

    /// Adds a constraint that follows from this one, which may then retire. Backtracking removes it.
    #[inline(always)]
    pub fn attach(&mut self, kind: Kind, args: &[VarId]) {
        self.0.attach(kind, args);
    }
}

/// For the store's own constraints on optional parts.
impl Context {
    /// Whether a variable exists.
    #[inline(always)]
    pub(super) fn presence(&self, var: VarId) -> Presence {
        self.0.presence(var)
    }

    /// Whether what depends on a guard exists.
    #[inline(always)]
    pub(super) fn presence_under(&self, guard: Option<VarId>) -> Presence {
        self.0.presence_under(guard)
    }

    /// Gives a variable its value if it exists. One that cannot take the value does not exist.
    #[inline(always)]
    pub(super) fn fix_if_present(&mut self, var: VarId, value: &Rational) -> Outcome {
        self.0.if_present(var, |store| store.fix(var, value))
    }

    /// Fixes a variable that does not exist, so that searches pass it by.
    #[inline(always)]
    pub(super) fn abandon(&mut self, var: VarId) {
        self.0.abandon(var);
    }

    /// Tells the owner of a fixed variable of it again.
    #[inline(always)]
    pub(super) fn announce(&mut self, var: VarId) {
        self.0.announce(var);
    }

    /// Queues every constraint on a variable.
    #[inline(always)]
    pub(super) fn wake_all(&mut self, var: VarId) {
        self.0.wake_all(var);
    }

    /// What the domains say of a condition.
    #[inline(always)]
    pub(super) fn judge(&mut self, circuit: &Circuit, args: &[VarId]) -> Verdict {
        self.0.judge_exactly(circuit, args)
    }

    /// What these domains, one for each slot, would say of it.
    #[inline(always)]
    pub(super) fn judge_on(&mut self, circuit: &Circuit, slots: Vec<Domain>) -> Verdict {
        self.0.reviser.slots = slots;
        self.0.reviser.revise(circuit)
    }

    /// Narrows the variables of a condition that must hold.
    #[inline(always)]
    pub(super) fn revise_domains(&mut self, circuit: &Circuit, args: &[VarId]) -> Outcome<Verdict> {
        self.0.revise_domains(circuit, args)
    }

    /// Adds the formula that two variables are equal, whatever their guards are.
    #[inline(always)]
    pub(super) fn attach_equality(&mut self, pair: [VarId; 2]) {
        let draft = &mut self.0.directory.draft;
        draft.clear();
        [0, 1].into_iter().for_each(|place| draft.operand(Operand::Unknown(place)));
        draft.compare(Relation::Equal);
        let alias = Kind::Formula(draft.finish().0);
        self.0.attach_under(None, alias, &pair);
    }
}
