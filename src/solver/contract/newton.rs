//! The preconditioned Newton step for square systems, on their linearisation.
//!
//! Planes with a remainder are several times tighter than an interval Jacobian, and converge quadratically all the
//! same. The Jacobian is kept for proofs.

use super::{Contractor, Empty, SWEEP_WORK, Site};
use crate::solver::numeric::{Encloser, Strips};

/// A step that gives at most this multiple of each width is close enough to contracting for a proof to be worth a try.
const SETTLED_SPREAD: f64 = 1.5;
/// So is one that gives this width, which is mostly rounding error.
const NARROW: f64 = 1e-12;
/// The enclosure does this many multiplications in a rough nanosecond.
const MULTIPLICATIONS_PER_WORK: u64 = 3;

#[derive(Default)]
pub struct Newton {
    strips: Strips,
    encloser: Encloser,
}

impl Contractor for Newton {
    fn contract(&mut self, site: &mut Site<'_>) -> Result<(), Empty> {
        let system = &site.compiled.plain;
        site.hints.settled = false;
        if system.equations().count() != system.variables {
            return Ok(());
        }
        site.skipped = Encloser::fits(system.variables, site.limits).err();
        if site.skipped.is_some() {
            return Ok(());
        }
        site.linearise()?;
        let linear = &mut site.derived.linear;
        self.strips.clear();
        for row in system.equations() {
            site.work += SWEEP_WORK * (row.tape.len() + row.variables.len()) as u64;
            let Some(range) = linear.strip(system, row).filter(|_| !site.limits.is_stopped()) else { return Ok(()) };
            self.strips.push(&linear.form, range);
        }
        let work = self.encloser.work();
        if let Some(offsets) = self.encloser.enclose(&self.strips, &linear.radii, &site.limits.interrupt) {
            site.hints.settled = true;
            for ((range, offset), centre) in site.region.iter_mut().zip(offsets).zip(&linear.centres) {
                site.hints.settled &= offset.width() <= SETTLED_SPREAD * range.width() || offset.is_narrow(NARROW);
                *range = range.intersect(offset - -centre).ok_or(Empty)?;
            }
        }
        site.work += (self.encloser.work() - work) / MULTIPLICATIONS_PER_WORK;
        Ok(())
    }
}
