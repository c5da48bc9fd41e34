//! The preconditioned Newton step for square systems, on their linearisation.
//!
//! Planes with a remainder are several times tighter than an interval Jacobian, and converge quadratically all the
//! same. The Jacobian is kept for proofs.

use super::{Contractor, Empty, Site};
use crate::solver::numeric::{Encloser, Strips};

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
            site.work += 10 * (row.tape.len() + row.variables.len()) as u64;
            let Some(range) = linear.strip(system, row).filter(|_| !site.limits.is_stopped()) else { return Ok(()) };
            self.strips.push(&linear.form, range);
        }
        let work = self.encloser.work();
        if let Some(offsets) = self.encloser.enclose(&self.strips, &linear.radii, &site.limits.interrupt) {
            site.hints.settled = true;
            for ((range, offset), centre) in site.region.iter_mut().zip(offsets).zip(&linear.centres) {
                site.hints.settled &= offset.width() <= 1.5 * range.width() || offset.is_narrow(1e-12);
                *range = range.intersect(offset - -centre).ok_or(Empty)?;
            }
        }
        site.work += (self.encloser.work() - work) / 3;
        Ok(())
    }
}
