//! Contractors: steps that narrow a box and keep every solution in it.
//!
//! Each works on a [`Site`], which holds the box and keeps propagation and the linearisation up to date with it.
//! [`Contraction`] runs them from the cheapest to the dearest, and starts over whenever one gains much.
//!
//! To add a contractor, implement [`Contractor`], give it a [`Phase`], and list it in [`Contraction::narrow`], in
//! [`Tuning`] and in the test that runs each contractor against planted solutions.

mod far;
mod linearise;
mod newton;
mod plane;
mod propagate;
mod relax;
mod revise;
mod shave;
#[cfg(test)]
mod tests;
mod tuning;

pub use tuning::Tuning;

use super::numeric::{Infeasible, Span};
use super::prepared::Compiled;
use super::stats::{Phase, Stats};
use crate::support::budget::{Limits, Skip};
use linearise::Linearisation;
use propagate::Propagation;

/// The box holds no solution.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Empty;

impl From<Infeasible> for Empty {
    fn from(_: Infeasible) -> Self {
        Self
    }
}

pub trait Contractor {
    /// Narrows the site's box. Adds what that cost to the site's `work`.
    fn contract(&mut self, site: &mut Site<'_>) -> Result<(), Empty>;
}

/// What is derived from a box, kept from one box to the next only for its memory.
#[derive(Default)]
struct Derived {
    plain: Propagation,
    factored: Propagation,
    linear: Linearisation,
    /// The boxes that `plain` and `linear` were last computed for.
    propagated: Vec<Span>,
    linearised: Vec<Span>,
}

impl Derived {
    /// Forgets the last box.
    fn reset(&mut self, compiled: &Compiled) {
        self.plain.reset(&compiled.plain);
        compiled.factored.iter().for_each(|system| self.factored.reset(system));
        self.propagated.clear();
        self.linearised.clear();
    }
}

/// A box under contraction.
pub struct Site<'a> {
    compiled: &'a Compiled,
    region: &'a mut [Span],
    derived: &'a mut Derived,
    limits: &'a Limits,
    /// Why the last contractor did not run, if it did not.
    skipped: Option<Skip>,
    /// In rough nanoseconds, but counted and not timed, so that every run makes the same choices.
    work: u64,
    hints: &'a mut Hints,
}

/// What the contractors noticed on the way. None of it is proven.
#[derive(Default)]
pub struct Hints {
    /// The Newton step no longer spreads the box, so a proof of a root is likely to succeed.
    pub settled: bool,
    /// Where the relaxation of the objective is least, or empty.
    pub best_point: Vec<f64>,
    /// Given to the contractors: the best solution so far, or empty. The relaxation is made tight there.
    pub incumbent: Vec<f64>,
}

impl Site<'_> {
    fn propagate(&mut self) -> Result<(), Empty> {
        let Derived { plain, propagated, .. } = self.derived;
        if propagated != self.region {
            plain.narrow(&self.compiled.plain, self.region, &mut self.work, &self.limits.interrupt)?;
            self.region.clone_into(propagated);
        }
        Ok(())
    }

    fn linearise(&mut self) -> Result<(), Empty> {
        self.propagate()?;
        let Derived { plain, linear, linearised, .. } = self.derived;
        if linearised != self.region {
            linear.prepare(&self.compiled.plain, &plain.ranges);
            self.work += 30 * self.compiled.plain.live.len() as u64;
            self.region.clone_into(linearised);
        }
        Ok(())
    }
}

/// All the contractors, and their scratch space.
#[derive(Default)]
pub struct Contraction {
    derived: Derived,
    newton: newton::Newton,
    relaxation: relax::Relaxation,
    shaving: shave::Shaving,
    before: Vec<Span>,
    pub hints: Hints,
}

/// The surroundings of one contraction.
pub struct Context<'a> {
    /// Contraction stops once every variable is this narrow.
    pub tolerance: f64,
    pub tuning: &'a mut Tuning,
    pub stats: &'a mut Stats,
    /// After an interrupt, contraction returns early.
    pub limits: &'a Limits,
}

/// How many times the contractors may start over on one box.
const MAX_ROUNDS: usize = 60;
/// They do so after one gains this much.
const GOOD_GAIN: f64 = 0.2;
/// With more rows, the relaxation is dearer than shaving.
const MANY_ROWS: usize = 40;

impl Contraction {
    /// Narrows a box until the contractors gain little.
    pub fn narrow(&mut self, compiled: &Compiled, region: &mut [Span], context: Context<'_>) -> Result<(), Empty> {
        let Context { tolerance, tuning, stats, limits } = context;
        let Self { derived, newton, relaxation, shaving, before, hints } = self;
        if compiled.plain.impossible {
            return Err(Empty);
        }
        for &(variable, bound) in &compiled.plain.bounds {
            region[variable] = region[variable].intersect(bound).ok_or(Empty)?;
        }
        derived.reset(compiled);
        hints.settled = false;
        hints.best_point.clear();
        let mut site = Site { compiled, region, derived, limits, skipped: None, work: 0, hints };
        let mut contractors: [(Phase, &mut dyn Contractor); 3] =
            [(Phase::Newton, newton), (Phase::Relaxation, relaxation), (Phase::Shaving, shaving)];
        if compiled.plain.rows.len() > MANY_ROWS {
            contractors.swap(1, 2);
        }
        let outcome = (|| {
            stats.time(Phase::Propagation, || site.propagate())?;
            'rounds: for _ in 0..MAX_ROUNDS {
                for (phase, contractor) in &mut contractors {
                    if limits.is_stopped() || site.region.iter().all(|range| range.is_narrow(tolerance)) {
                        break 'rounds;
                    }
                    if !tuning.wants(*phase) {
                        continue;
                    }
                    site.region.clone_into(before);
                    let work = site.work;
                    let outcome = stats.time(*phase, || contractor.contract(&mut site));
                    stats.skip(*phase, site.skipped.take());
                    let gain = outcome.map(|()| gain(before, site.region, tolerance));
                    tuning.record(*phase, gain, site.work - work);
                    if gain? > GOOD_GAIN {
                        continue 'rounds;
                    }
                }
                break;
            }
            stats.time(Phase::Propagation, || site.propagate())?;
            if far::is_refuted(&compiled.plain, site.region, &limits.interrupt) { Err(Empty) } else { Ok(()) }
        })();
        stats.work += site.work;
        outcome
    }

    /// The range of each slot of the plain system, after [`Self::narrow`].
    pub fn ranges(&self) -> &[Span] {
        &self.derived.plain.ranges
    }
}

/// The mean share of its width that a variable lost, over those that were not yet narrow.
pub fn gain(before: &[Span], after: &[Span], tolerance: f64) -> f64 {
    let width = |range: &Span| range.hi.min(1e300) - range.lo.max(-1e300);
    let (mut lost, mut counted) = (0.0, 0.0);
    for (old, new) in before.iter().zip(after).filter(|(old, _)| !old.is_narrow(tolerance) && width(old) > 0.0) {
        lost += 1.0 - width(new).max(0.0) / width(old);
        counted += 1.0;
    }
    lost / f64::max(counted, 1.0)
}
