//! The ways to narrow a domain. Each queues the variable's constraints, and none propagates.

use std::mem;
use std::rc::Rc;

use super::claims::Statement;
use super::propagate::{FEW_VALUES, Pace};
use super::trail::Entry;
use super::variable::Exact;
use super::{Extent, Failure, Outcome, Store, VarId};
use crate::domain::{Domain, EXACT_INTEGERS, ExactRange, ExactSet, Grid, Rational};
use crate::interval::Interval;
use crate::model::Finding;

/// Buffers that are kept so that narrowing need not allocate.
#[derive(Default)]
pub(super) struct Spare {
    old: Domain,
    new: Domain,
    pub args: Vec<VarId>,
}

/// Whether an interval is so narrow that an exact set might meet it in one point.
#[inline]
fn is_thin(hull: Interval) -> bool {
    hull.hi() - hull.lo() <= hull.magnitude() * (4.0 * f64::EPSILON) + f64::MIN_POSITIVE
}

impl Store {
    /// Keeps the values in an interval.
    #[inline]
    pub fn narrow(&mut self, var: VarId, range: Interval) -> Outcome {
        if self.journal.intercepts(&[var]) {
            return self.record_set(var, (&Domain::from(range)).into());
        }
        self.state(var, || range.into());
        self.clip(var, range)
    }

    #[inline]
    fn clip(&mut self, var: VarId, range: Interval) -> Outcome {
        let variable = &self.variables[var];
        if variable.extent.hull().is_subset(range) {
            return Ok(());
        }
        let is_discrete = variable.traits.sort.is_discrete();
        let range = if is_discrete { range.whole_numbers() } else { range };
        self.commit(var, variable.extent.clipped(range, is_discrete))
    }

    /// Keeps the values in a domain.
    pub fn narrow_to(&mut self, var: VarId, allowed: &Domain) -> Outcome {
        if self.journal.intercepts(&[var]) {
            return self.record_set(var, allowed.into());
        }
        self.state(var, || allowed.clone());
        self.intersect(var, allowed, usize::MAX)
    }

    /// Removes a whole number from a discrete variable.
    #[inline]
    pub fn remove(&mut self, var: VarId, value: f64) -> Outcome {
        if self.journal.intercepts(&[var]) {
            return self.narrow_to(var, &Domain::from(Interval::point(value)).complement());
        }
        let extent = self.extent(var);
        let lo = extent.hull().lo();
        match extent.mask() {
            _ if !extent.holds(Interval::point(value)) => Ok(()),
            Some(mask) => self.commit(var, Extent::of_mask(lo, mask & !(1 << (value - lo) as u32))),
            None => self.narrow_to(var, &Domain::from(Interval::point(value)).complement()),
        }
    }

    /// Gives a variable its value.
    pub fn fix(&mut self, var: VarId, value: &Rational) -> Outcome {
        if self.journal.intercepts(&[var]) {
            return self.record_set(var, ExactRange::point(value.clone()).into());
        }
        let variable = &self.variables[var];
        if let Some(known) = variable.value() {
            return if known == *value { Ok(()) } else { Err(Failure::Empty) };
        }
        let around = value.enclosure();
        if variable.traits.sort.is_discrete() && !value.is_integer()
            || !variable.extent.holds(around)
            || matches!(&variable.exact, Exact::Set(set) if !set.contains(value))
        {
            return Err(Failure::Empty);
        }
        if around.as_point().is_none() {
            self.set_exact(var, Exact::Value(value.clone()));
        }
        self.replace_extent(var, Extent::whole(around), true);
        Ok(())
    }

    /// Keeps the values in an exact set.
    pub fn restrict(&mut self, var: VarId, allowed: &ExactSet) -> Outcome {
        self.restrict_on(var, allowed, None)
    }

    /// Applies what exact arithmetic found of a variable. Like any revision, it respects the grid.
    pub(super) fn apply(&mut self, var: VarId, finding: Finding) -> Outcome {
        match finding {
            Finding::Decided(true) => Ok(()),
            Finding::Decided(false) => Err(Failure::Empty),
            Finding::Value(value) => self.fix(var, &value),
            Finding::Set(set) => {
                let grid = self.grid_for_revision(var);
                self.restrict_on(var, &set, grid)
            }
        }
    }

    pub(super) fn restrict_on(&mut self, var: VarId, allowed: &ExactSet, grid: Option<Grid>) -> Outcome {
        if self.journal.intercepts(&[var]) {
            return self.record(Statement::Within { var, set: allowed.clone(), is_revision: grid.is_some() });
        }
        self.intersect_exactly(var, allowed, grid)?;
        self.note_exact_bounds(var);
        Ok(())
    }

    fn intersect_exactly(&mut self, var: VarId, allowed: &ExactSet, grid: Option<Grid>) -> Outcome {
        let variable = &self.variables[var];
        if let Some(value) = variable.value() {
            return if allowed.contains(&value) { Ok(()) } else { Err(Failure::Empty) };
        }
        if grid.is_none() && matches!(variable.exact, Exact::Nothing) && allowed.is_doubles() {
            return self.narrow_to(var, &allowed.enclosure());
        }
        if variable.traits.sort.is_discrete() {
            return self.intersect_integers(var, allowed);
        }
        let set = if let Exact::Set(old) = &variable.exact { old.intersection(allowed) } else { allowed.clone() };
        let (around, left) = (set.enclosure(), self.exact_domain(var).intersection(&set));
        self.set_exact(var, if grid.is_none() && set.is_doubles() { Exact::Nothing } else { Exact::Set(Rc::new(set)) });
        match (left.as_point(), grid) {
            _ if left.is_empty() => Err(Failure::Empty),
            (Some(value), _) => self.fix(var, value),
            (None, Some(grid)) => self.narrow_to(var, &grid.widen_all(&around)),
            (None, None) => self.narrow_to(var, &around),
        }
    }

    fn intersect_integers(&mut self, var: VarId, allowed: &ExactSet) -> Outcome {
        let old = self.exact_domain(var);
        let left = old.intersection(allowed).integers();
        match left.as_point() {
            _ if left.is_empty() => return Err(Failure::Empty),
            Some(value) => return self.fix(var, value),
            None => {}
        }
        let is_plain = left.is_doubles();
        let is_recorded = if is_plain { self.variables[var].is_plain() } else { left == old };
        if is_recorded {
            return self.narrow_to(var, &left.enclosure());
        }
        let left = Rc::new(left);
        self.set_exact(var, if is_plain { Exact::Nothing } else { Exact::Set(left.clone()) });
        // The doubles may stay as they are, but searches read from the trail what has been narrowed.
        let variable = &mut self.variables[var];
        if mem::replace(&mut variable.saved, self.trail.epoch()) != variable.saved {
            self.trail.push(|| Entry::Narrowed { var, extent: variable.extent.clone(), was_fixed: false });
        }
        self.wake_exactly(var, &old, &left);
        self.narrow_to(var, &left.enclosure())
    }

    /// Narrows a variable to a projection that lies in its hull, moved outward to its grid.
    #[inline]
    pub fn project_hull(&mut self, var: VarId, range: Interval) -> Outcome {
        let range = self.grid_for_revision(var).map_or(range, |grid| grid.widen(range));
        self.before_projection(var);
        self.clip(var, range)
    }

    /// The same for a projection with gaps, of which the narrowest may be closed.
    pub fn project(&mut self, var: VarId, allowed: &Domain) -> Outcome {
        // Closing a gap between integers would bring back values that a retired constraint removed.
        let max_pieces = if self.sort(var).is_discrete() { usize::MAX } else { self.reviser.max_pieces };
        if let [only] = *allowed.pieces() {
            return if self.hull(var).is_subset(only) { Ok(()) } else { self.project_hull(var, only) };
        }
        self.before_projection(var);
        match self.grid_for_revision(var) {
            Some(grid) => self.intersect(var, &grid.widen_all(allowed), max_pieces),
            None => self.intersect(var, allowed, max_pieces),
        }
    }

    fn intersect(&mut self, var: VarId, allowed: &Domain, max_pieces: usize) -> Outcome {
        if let [only] = allowed.pieces() {
            return self.clip(var, *only);
        }
        let is_discrete = self.sort(var).is_discrete();
        let Spare { old, new, .. } = &mut self.spare;
        self.variables[var].extent.write(old);
        new.assign_intersection(old, allowed);
        if is_discrete {
            new.keep_integers();
        }
        let room = max_pieces.max(old.pieces().len());
        if new.pieces().len() > room {
            // Old gaps stay open, so if too many pieces are left, no new gap is taken.
            new.coarsen(max_pieces);
            let closed = new.intersection(old);
            *new = if closed.pieces().len() <= room { closed } else { old.intersection(&new.hull().into()) };
        }
        if new == old {
            return Ok(());
        }
        let extent = Extent::of(new, is_discrete);
        self.commit(var, extent)
    }

    /// Installs a domain that is less than the present one, or fails for lack of one.
    #[inline]
    pub fn commit(&mut self, var: VarId, extent: Option<Extent>) -> Outcome {
        let extent = extent.ok_or(Failure::Empty)?;
        if self.journal.intercepts(&[var]) {
            return self.record_set(
                var,
                (&self.domain(var).intersection(&extent.to_domain().complement()).complement()).into(),
            );
        }
        let (hull, variable) = (extent.hull(), &self.variables[var]);
        if let Exact::Set(_) = variable.exact {
            return self.commit_exactly(var, extent);
        }
        if hull.lo().abs() >= EXACT_INTEGERS && variable.traits.sort.is_discrete() {
            return self.commit_exactly(var, extent);
        }
        self.replace_extent(var, extent, hull.lo() == hull.hi());
        Ok(())
    }

    /// The exact set may have no value left in the new domain, or just one.
    #[inline(never)]
    fn commit_exactly(&mut self, var: VarId, extent: Extent) -> Outcome {
        let must_check = is_thin(extent.hull()) || self.variables[var].traits.precision.is_some();
        self.replace_extent(var, extent, false);
        if !must_check {
            return Ok(());
        }
        let set = self.exact_domain(var);
        match set.as_point() {
            Some(value) => self.fix(var, value),
            None if set.is_empty() => Err(Failure::Empty),
            None => Ok(()),
        }
    }

    /// The same as [`Self::commit`] for a discrete variable with small values, and quicker in a search.
    #[inline(always)]
    pub(super) fn commit_small(&mut self, var: VarId, extent: Option<Extent>) -> Outcome {
        let (variable, Some(extent)) = (&mut self.variables[var], extent) else { return Err(Failure::Empty) };
        let (old, new) = (variable.extent.hull(), extent.hull());
        let may_creep = old.hi() - old.lo() > FEW_VALUES && (new.lo() != new.hi() || !variable.is_plain());
        if self.agenda.pace == Pace::Thorough || self.journal.is_enabled || may_creep {
            return self.commit_slowly(var, extent);
        }
        if mem::replace(&mut variable.saved, self.trail.epoch()) != variable.saved {
            self.trail.push(|| Entry::Narrowed { var, extent: variable.extent.clone(), was_fixed: false });
        }
        (variable.extent, variable.is_fixed) = (extent, new.lo() == new.hi());
        if variable.is_fixed {
            self.news.push(var);
        }
        self.note_cause(var);
        self.wake_quickly(var, new.lo() == old.lo() && new.hi() == old.hi());
        Ok(())
    }

    #[inline(never)]
    fn commit_slowly(&mut self, var: VarId, extent: Extent) -> Outcome {
        self.commit(var, Some(extent))
    }

    /// Fixes a variable that does not exist, so that searches pass it by. Its value means nothing.
    pub(super) fn abandon(&mut self, var: VarId) {
        let lo = self.hull(var).lo();
        self.replace_extent(var, Extent::whole(Interval::point(if lo.is_finite() { lo } else { 0.0 })), true);
    }

    #[inline]
    fn replace_extent(&mut self, var: VarId, extent: Extent, is_fixed: bool) {
        let variable = &mut self.variables[var];
        let old = mem::replace(&mut variable.extent, extent);
        let (old_hull, was_fixed) = (old.hull(), mem::replace(&mut variable.is_fixed, is_fixed));
        if mem::replace(&mut variable.saved, self.trail.epoch()) != variable.saved {
            self.trail.push(|| Entry::Narrowed { var, extent: old, was_fixed });
        }
        self.note_cause(var);
        self.note_bounds(var);
        if is_fixed {
            self.news.push(var);
            self.wake_all(var);
        } else {
            self.wake_watchers(var, old_hull);
        }
    }
}
