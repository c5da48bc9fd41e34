//! Contractors: steps that narrow a box and keep every solution in it.
//!
//! Each works on a [`Site`], which holds the box and keeps propagation and the linearisation up to date with it.
//! [`Contraction`] runs them from the cheapest to the dearest, and starts over whenever one gains much.
//!
//! A contractor may give up at any time, since leaving a box as it is loses nothing. This is the design of IBEX (Chabert
//! and Jaulin, "Contractor programming").
//!
//! To add a contractor, implement [`Contractor`] in a file of its own and give it a row in [`CONTRACTORS`]. The
//! statistics, the [`Tuning`] and the test against planted solutions all read that table.

mod blockwise;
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
use super::system::System;
use crate::support::budget::{Limits, Skip};
use linearise::Linearisation;
use propagate::Propagation;

/// How many times the contractors may start over on one box.
const MAX_ROUNDS: usize = 60;
/// They do so after one gains this much.
const GOOD_GAIN: f64 = 0.2;
/// When widths are compared, an infinite end counts as this, so that losing one is a gain.
const FARTHEST: f64 = 1e300;
/// What finding the plane of one operation costs, in rough nanoseconds.
const LINEARISING_WORK: u64 = 30;
/// The same for sweeping through one slot of a row.
const SWEEP_WORK: u64 = 10;

/// The box holds no solution.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Empty;

impl From<Infeasible> for Empty {
    fn from(_: Infeasible) -> Self {
        Self
    }
}

/// A step that narrows a box. What it keeps from one call to the next must be scratch space only.
pub trait Contractor: Send {
    /// Narrows the site's box. Adds what that cost to the site's `work`.
    fn contract(&mut self, site: &mut Site<'_>) -> Result<(), Empty>;

    /// Whether it has any use on this system. If not, it is neither run nor counted.
    fn applies(&self, _compiled: &Compiled) -> bool {
        true
    }

    /// Whether it costs so much on this system that it should wait for the others.
    fn is_dear(&self, _system: &System) -> bool {
        false
    }
}

/// A row of [`CONTRACTORS`].
pub struct ContractorKind {
    /// What the statistics call it.
    pub name: &'static str,
    new: fn() -> Box<dyn Contractor>,
}

/// Every contractor, from the cheapest to the dearest.
pub const CONTRACTORS: &[ContractorKind] = &[
    ContractorKind { name: "Newton", new: || Box::<newton::Newton>::default() },
    ContractorKind { name: "blocks", new: || Box::<blockwise::Blockwise>::default() },
    ContractorKind { name: "relaxation", new: || Box::<relax::Relaxation>::default() },
    ContractorKind { name: "shaving", new: || Box::new(shave::Shaving) },
];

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
            self.work += LINEARISING_WORK * self.compiled.plain.live.len() as u64;
            self.region.clone_into(linearised);
        }
        Ok(())
    }
}

/// All the contractors, and their scratch space.
pub struct Contraction {
    derived: Derived,
    contractors: [Box<dyn Contractor>; CONTRACTORS.len()],
    before: Vec<Span>,
    pub hints: Hints,
}

impl Default for Contraction {
    fn default() -> Self {
        let contractors = std::array::from_fn(|at| (CONTRACTORS[at].new)());
        Self { derived: Derived::default(), contractors, before: Vec::new(), hints: Hints::default() }
    }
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

impl Contraction {
    /// Narrows a box until the contractors gain little.
    pub fn narrow(&mut self, compiled: &Compiled, region: &mut [Span], context: Context<'_>) -> Result<(), Empty> {
        let Context { tolerance, tuning, stats, limits } = context;
        let Self { derived, contractors, before, hints } = self;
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
        let mut order: [usize; CONTRACTORS.len()] = std::array::from_fn(|at| at);
        order.sort_by_key(|&at| contractors[at].is_dear(&compiled.plain));
        let applies = contractors.each_ref().map(|contractor| contractor.applies(compiled));
        let outcome = (|| {
            stats.time(Phase::Propagation, || site.propagate())?;
            'rounds: for _ in 0..MAX_ROUNDS {
                for at in order.into_iter().filter(|&at| applies[at]) {
                    let (phase, contractor) = (Phase::Contractor(at), &mut contractors[at]);
                    if limits.is_stopped() || site.region.iter().all(|range| range.is_narrow(tolerance)) {
                        break 'rounds;
                    }
                    if !tuning.wants(at) {
                        continue;
                    }
                    site.region.clone_into(before);
                    let work = site.work;
                    let outcome = stats.time(phase, || contractor.contract(&mut site));
                    stats.skip(phase, site.skipped.take());
                    let gain = outcome.map(|()| gain(before, site.region, tolerance));
                    tuning.record(at, gain, site.work - work);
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
    let width = |range: &Span| range.hi.min(FARTHEST) - range.lo.max(-FARTHEST);
    let (mut lost, mut counted) = (0.0, 0.0);
    for (old, new) in before.iter().zip(after).filter(|(old, _)| !old.is_narrow(tolerance) && width(old) > 0.0) {
        lost += 1.0 - width(new).max(0.0) / width(old);
        counted += 1.0;
    }
    lost / f64::max(counted, 1.0)
}
