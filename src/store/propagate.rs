//! The propagation loop, and the rules that make it end soon.
//!
//! A narrowing is always kept, but it does not always wake the variable's constraints. A large one does, up to
//! [`MAX_TURNS`] revisions of each in one propagation. A small one wakes only those that have had few turns, which
//! stops bounds that creep. Small ones also draw on a credit that each propagation tops up; without that, each link
//! added to a long chain would send a wave down all of it. What finds no credit is postponed until [`Store::settle`].

use std::collections::VecDeque;
use std::mem;

use super::constraint::Constraint;
use super::trail::Entry;
use super::{ConstraintId, Failure, Kind, Outcome, Presence, Progress, Store, VarId};
use crate::domain::Rational;
use crate::interval::Interval;

/// A narrowing is large if it leaves less than this share of the width.
const LARGE_RATIO: f64 = 0.9;
/// Among this few whole numbers, bounds cannot creep for long, so every narrowing wakes every constraint.
pub(super) const FEW_VALUES: f64 = 4096.0;
/// The interrupt is polled after this many quick revisions, and before each slow one.
const REVISIONS_PER_POLL: u64 = 64;
const MAX_TURNS: u16 = 512;
const CREDIT_PER_PROPAGATION: u32 = 16;
const MAX_CREDIT: u32 = 1 << 16;

/// How hard propagation works.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Pace {
    /// The result may be shown to the user.
    #[default]
    Thorough,
    /// A search will cut again, which gains more than small narrowings do. Linear constraints are left to intervals.
    Searching,
}

impl Pace {
    /// The turns after which a constraint no longer wakes for small narrowings.
    #[inline]
    fn patience(self) -> u16 {
        match self {
            Self::Thorough => 24,
            Self::Searching => 1,
        }
    }

    /// Below this width, no narrowing is large.
    #[inline]
    fn floor(self) -> f64 {
        match self {
            Self::Thorough => 0.0,
            Self::Searching => 1e-11,
        }
    }
}

/// What a narrowing counts for.
#[derive(Clone, Copy)]
pub(super) enum Gain {
    /// It is of a variable with few whole values.
    AmongFew,
    Large,
    Small,
}

impl Gain {
    /// For an integer whose exact width went from `old` to `new`.
    pub fn between_widths(old: &Rational, new: &Rational) -> Self {
        // Widths may lie beyond all doubles, so the ratio is taken in whole percent.
        let percent = |width: &Rational, percent: f64| width * &Rational::from(percent as i64);
        if old.cmp_double(FEW_VALUES).is_le() {
            Self::AmongFew
        } else if percent(new, 100.0) < percent(old, 100.0 * LARGE_RATIO) {
            Self::Large
        } else {
            Self::Small
        }
    }
}

/// A constraint's place in the present propagation.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Turn {
    is_queued: bool,
    is_postponed: bool,
    is_slow: bool,
    /// Its revisions in the propagation numbered `round`.
    count: u16,
    round: u32,
}

impl Turn {
    pub fn new(is_slow: bool) -> Self {
        Self { is_slow, ..Self::default() }
    }

    #[inline]
    fn count_in(self, round: u32) -> u16 {
        if self.round == round { self.count } else { 0 }
    }
}

#[derive(Default)]
pub(super) struct Agenda {
    quick: VecDeque<ConstraintId>,
    slow: VecDeque<ConstraintId>,
    /// In a search: fixed variables whose constraints with [`Trigger::Fix`](super::Trigger) have yet to hear of it.
    fixed: Vec<VarId>,
    postponed: Vec<ConstraintId>,
    pub running: Option<ConstraintId>,
    pub pace: Pace,
    /// The most turns that the running constraint's own narrowings would wake it after.
    own_limit: u16,
    round: u32,
    /// How much of the credit is used up.
    debt: u32,
}

impl Agenda {
    #[inline]
    pub fn enqueue(&mut self, id: ConstraintId, constraint: &mut Constraint) {
        if constraint.state.is_live && !constraint.turn.is_queued {
            constraint.turn.is_queued = true;
            if constraint.turn.is_slow { self.slow.push_back(id) } else { self.quick.push_back(id) }
        }
    }
}

impl Store {
    /// Revises the queued constraints, and those that they wake, until none is left.
    pub fn propagate(&mut self) -> Outcome {
        if self.journal.is_enabled {
            return self.without_journal(Self::propagate);
        }
        let mut outcome = self.run_agenda();
        for _ in 0..MAX_TURNS {
            if outcome.is_err() || self.pending.is_empty() || self.agenda.pace == Pace::Searching {
                break;
            }
            outcome = self.consult_linear().and_then(|()| self.run_agenda());
        }
        if self.causes.is_recording {
            self.causes.culprit = self.agenda.running;
        }
        self.abandon_agenda();
        self.agenda.debt = self.agenda.debt.saturating_sub(CREDIT_PER_PROPAGATION);
        outcome
    }

    /// Propagates, and finishes what was postponed. Call it before reading domains for the user.
    pub fn settle(&mut self) -> Outcome {
        // The newest goes first, since its wave makes the older ones redundant. Each was paid for once.
        let mut allowance = self.agenda.postponed.len() + self.constraints.span();
        self.propagate()?;
        while allowance > 0
            && let Some(id) = self.take_postponed()
        {
            self.trail.push(|| Entry::Resumed(id));
            if self.constraints.get(id).is_some() {
                self.wake(id);
            }
            let before = self.statistics.revisions;
            self.agenda.debt = 0;
            self.propagate()?;
            allowance = allowance.saturating_sub(1 + (self.statistics.revisions - before) as usize / 16);
        }
        Ok(())
    }

    /// Takes the newest of the postponed constraints, which may have been collected since.
    pub(super) fn take_postponed(&mut self) -> Option<ConstraintId> {
        let id = self.agenda.postponed.pop()?;
        self.note_postponed(id, false);
        Some(id)
    }

    /// Undoes [`Self::take_postponed`].
    pub(super) fn postpone_again(&mut self, id: ConstraintId) {
        self.agenda.postponed.push(id);
        self.note_postponed(id, true);
    }

    fn note_postponed(&mut self, id: ConstraintId, is_postponed: bool) {
        if self.constraints.get(id).is_some() {
            self.constraints[id].turn.is_postponed = is_postponed;
        }
    }

    /// Whether [`Self::settle`] has nothing to do.
    pub fn is_settled(&self) -> bool {
        self.agenda.postponed.is_empty()
    }

    /// Runs `work` at the pace of a search.
    pub fn searching<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let pace = mem::replace(&mut self.agenda.pace, Pace::Searching);
        let result = work(self);
        self.agenda.pace = pace;
        result
    }

    fn run_agenda(&mut self) -> Outcome {
        loop {
            while let Some(var) = self.agenda.fixed.pop() {
                self.spread_value(var)?;
            }
            let quick = self.agenda.quick.pop_front();
            let Some(id) = quick.or_else(|| self.agenda.slow.pop_front()) else { break };
            (self.agenda.running, self.agenda.own_limit) = (Some(id), 0);
            self.statistics.revisions += 1;
            if quick.is_none() || self.statistics.revisions.is_multiple_of(REVISIONS_PER_POLL) {
                self.interrupt.check()?;
            }
            let constraint = &mut self.constraints[id];
            let count = constraint.turn.count_in(self.agenda.round).saturating_add(1);
            (constraint.turn.count, constraint.turn.round) = (count, self.agenda.round);
            // It stays marked as queued while it runs, so that its own narrowings do not wake it.
            let progress = match constraint.guard {
                None => self.revise(id)?,
                Some(guard) => self.revise_under(guard, id)?,
            };
            self.constraints[id].turn.is_queued = false;
            match progress {
                Progress::Entailed => self.state_mut(id).is_live = false,
                Progress::Unfinished if count < self.agenda.own_limit => self.wake(id),
                _ => {}
            }
        }
        self.agenda.running = None;
        Ok(())
    }

    #[inline(always)]
    fn revise(&mut self, id: ConstraintId) -> Outcome<Progress> {
        if self.constraints[id].state.is_planned
            && let Some(progress) = self.follow_plan(id)?
        {
            return Ok(progress);
        }
        let mut args = mem::take(&mut self.spare.args);
        args.clear();
        args.extend_from_slice(&self.constraints[id].args);
        let progress = match self.constraints[id].kind.clone() {
            Kind::Formula(shape) => self.revise_formula(id, &shape, &args),
            Kind::Custom(propagator) => match propagator.revise(self.as_context_mut(), &args) {
                Ok(Progress::Entailed) if !self.release(&args) => Ok(Progress::Settled),
                progress => progress,
            },
            Kind::Vacant => Ok(Progress::Settled),
        };
        self.spare.args = args;
        progress
    }

    /// A constraint that cannot hold does not apply.
    #[inline(never)]
    fn revise_under(&mut self, guard: VarId, id: ConstraintId) -> Outcome<Progress> {
        if self.presence_under(Some(guard)) == Presence::Absent {
            return Ok(Progress::Entailed);
        }
        match self.revise(id) {
            Err(Failure::Empty) => self.fix(guard, &Rational::ZERO).map(|()| Progress::Entailed),
            progress => progress,
        }
    }

    /// Empties the queues, and starts a new round.
    #[inline]
    pub(super) fn abandon_agenda(&mut self) {
        let agenda = &mut self.agenda;
        while let Some(id) =
            agenda.running.take().or_else(|| agenda.quick.pop_back()).or_else(|| agenda.slow.pop_back())
        {
            self.constraints[id].turn.is_queued = false;
        }
        agenda.fixed.clear();
        agenda.round = agenda.round.wrapping_add(1);
    }

    /// Queues a constraint.
    #[inline]
    pub fn wake(&mut self, id: ConstraintId) {
        self.agenda.enqueue(id, &mut self.constraints[id]);
    }

    /// Queues every constraint on a variable.
    #[inline]
    pub(super) fn wake_all(&mut self, var: VarId) {
        self.agenda.own_limit = u16::MAX;
        let variable = &self.variables[var];
        for &id in &variable.on_fix {
            self.agenda.enqueue(id, &mut self.constraints[id]);
        }
        for id in variable.on_change.iter().map(|watch| watch.constraint()) {
            self.agenda.enqueue(id, &mut self.constraints[id]);
        }
    }

    /// Queues the constraints of a variable that a search has narrowed, but for those that it has done with.
    pub(super) fn wake_for_answer(&mut self, var: VarId) {
        let variable = &self.variables[var];
        let waiting = variable.neighbours.as_ref().map_or(&variable.on_fix[..], |neighbours| &neighbours.rest);
        for id in variable.on_change.iter().map(|watch| watch.constraint()).chain(waiting.iter().copied()) {
            if !self.constraints[id].is_plainly_different() {
                self.agenda.enqueue(id, &mut self.constraints[id]);
            }
        }
    }

    /// Queues the constraints of a variable with few whole values, in a search.
    #[inline(always)]
    pub(super) fn wake_quickly(&mut self, var: VarId, is_inside: bool) {
        let (variable, agenda) = (&self.variables[var], &mut self.agenda);
        agenda.own_limit = u16::MAX;
        if variable.is_fixed {
            agenda.fixed.push(var);
        }
        for watch in variable.on_change.iter().filter(|watch| !(is_inside && watch.is_for_bounds())) {
            agenda.enqueue(watch.constraint(), &mut self.constraints[watch.constraint()]);
        }
    }

    /// Queues the constraints for which a narrowing from the hull `old` is worth a revision.
    #[inline]
    pub(super) fn wake_watchers(&mut self, var: VarId, old: Interval) {
        let (variable, agenda) = (&self.variables[var], &self.agenda);
        let new = variable.extent.hull();
        let (old_width, new_width) = (old.hi() - old.lo(), new.hi() - new.lo());
        let infinite_ends = |hull: Interval| (hull.lo().is_infinite(), hull.hi().is_infinite());
        let gain = if old_width <= FEW_VALUES && variable.traits.sort.is_discrete() {
            Gain::AmongFew
        } else if new_width < LARGE_RATIO * old_width && old_width > agenda.pace.floor()
            || infinite_ends(old) != infinite_ends(new)
        {
            Gain::Large
        } else {
            Gain::Small
        };
        self.wake_for(var, gain, new == old);
    }

    /// The same for a narrowing that has been measured. If `is_inside`, it left the bounds as they were.
    #[inline(always)]
    pub(super) fn wake_for(&mut self, var: VarId, gain: Gain, is_inside: bool) {
        let (variable, agenda) = (&self.variables[var], &mut self.agenda);
        let limit = match gain {
            Gain::AmongFew => u16::MAX,
            Gain::Large => MAX_TURNS,
            Gain::Small => agenda.pace.patience(),
        };
        agenda.own_limit = agenda.own_limit.max(limit);
        let is_thorough = agenda.pace == Pace::Thorough;
        let needs_credit = limit < MAX_TURNS && is_thorough;
        for &watch in &variable.on_change {
            let (id, constraint) = (watch.constraint(), &mut self.constraints[watch.constraint()]);
            if constraint.turn.is_queued
                || !constraint.state.is_live
                || is_inside && watch.is_for_bounds() && !(is_thorough && constraint.state.is_planned)
                || constraint.turn.count_in(agenda.round) >= limit
            {
                continue;
            }
            if !needs_credit || agenda.debt < MAX_CREDIT {
                agenda.debt += u32::from(needs_credit);
                agenda.enqueue(id, constraint);
            } else if !mem::replace(&mut constraint.turn.is_postponed, true) {
                agenda.postponed.push(id);
                self.trail.push(|| Entry::Postponed);
            }
        }
    }
}
