//! The preconditioned Newton step for square systems, on their linearisation.
//!
//! Planes with a remainder are several times tighter than an interval Jacobian, and converge quadratically all the
//! same. The Jacobian is kept for proofs.
//!
//! When the step fails on the whole system, or that is not square, it is taken on the [blocks](crate::solver::blocks)
//! whose inputs are solved. Every other column is then a parameter, so later blocks may be as wide as they like.

use super::{Contractor, Empty, SWEEP_WORK, Site};
use crate::solver::blocks::{Pair, is_narrow};
use crate::solver::numeric::{Encloser, Purpose, Strips};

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
        let (system, work) = (&site.compiled.plain, self.encloser.work());
        (self.encloser.purpose, self.encloser.memory) = (Purpose::Narrowing, Some(site.limits.memory));
        site.hints.settled = false;
        if system.equations().count() == system.variables {
            self.step_on_whole(site)?;
        }
        if !site.hints.settled && site.compiled.blocks().are_proper() {
            self.step_on_blocks(site)?;
        }
        site.skipped = self.encloser.skipped.take();
        site.work += (self.encloser.work() - work) / MULTIPLICATIONS_PER_WORK;
        Ok(())
    }
}

impl Newton {
    fn step_on_whole(&mut self, site: &mut Site<'_>) -> Result<(), Empty> {
        site.linearise()?;
        let (system, linear) = (&site.compiled.plain, &mut site.derived.linear);
        self.strips.clear();
        for row in system.equations() {
            site.work += SWEEP_WORK * (row.tape.len() + row.variables.len()) as u64;
            let Some(range) = linear.strip(system, row).filter(|_| !site.limits.is_stopped()) else { return Ok(()) };
            self.strips.push(&linear.form, range);
        }
        if let Some(offsets) = self.encloser.enclose(&self.strips, &linear.radii, &site.limits.interrupt) {
            site.hints.settled = true;
            for ((range, offset), centre) in site.region.iter_mut().zip(offsets).zip(&linear.centres) {
                site.hints.settled &= offset.width() <= SETTLED_SPREAD * range.width() || offset.is_narrow(NARROW);
                *range = range.intersect(offset - -centre).ok_or(Empty)?;
            }
        }
        Ok(())
    }

    fn step_on_blocks(&mut self, site: &mut Site<'_>) -> Result<(), Empty> {
        let (system, blocks) = (&site.compiled.plain, site.compiled.blocks());
        let is_bounded = |block: &[Pair]| block.iter().all(|pair| site.region[pair.variable].is_bounded());
        let ready = blocks.iter().filter(|block| is_bounded(block) && blocks.is_ready(block, system, site.region));
        let pairs: Vec<Pair> = ready.flatten().copied().collect();
        if pairs.len() == system.variables || is_narrow(&pairs, site.region, NARROW) {
            return Ok(());
        }
        site.linearise()?;
        let linear = &mut site.derived.linear;
        // The unknowns take the first columns, and the parameters follow as they are met.
        let mut columns = vec![None; linear.radii.len()];
        pairs.iter().enumerate().for_each(|(column, pair)| columns[pair.variable] = Some(column));
        let mut radii: Vec<f64> = pairs.iter().map(|pair| linear.radii[pair.variable]).collect();
        self.strips.clear();
        for row in pairs.iter().map(|pair| &system.rows[pair.row]) {
            site.work += SWEEP_WORK * (row.tape.len() + row.variables.len()) as u64;
            let Some(range) = linear.strip(system, row).filter(|_| !site.limits.is_stopped()) else { return Ok(()) };
            for (column, _) in &mut linear.form {
                *column = *columns[*column].get_or_insert_with(|| {
                    radii.push(linear.radii[*column]);
                    radii.len() - 1
                });
            }
            self.strips.push(&linear.form, range);
        }
        let offsets = self.encloser.enclose(&self.strips, &radii, &site.limits.interrupt);
        for (&Pair { variable, .. }, offset) in pairs.iter().zip(offsets.into_iter().flatten()) {
            site.region[variable] = site.region[variable].intersect(offset - -linear.centres[variable]).ok_or(Empty)?;
        }
        Ok(())
    }
}
