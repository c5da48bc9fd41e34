//! Shaving: propagating in slices of each variable, and keeping the hull of what survives.

use super::{Contractor, Empty, Site};
use crate::search::cut::slices;

#[derive(Default)]
pub struct Shaving;

impl Contractor for Shaving {
    fn contract(&mut self, site: &mut Site<'_>) -> Result<(), Empty> {
        let (system, propagator) = match &site.compiled.factored {
            Some(system) => {
                site.derived.factored.narrow(system, site.region, &mut site.work)?;
                (system, &mut site.derived.factored)
            }
            None => {
                site.propagate()?;
                (&site.compiled.plain, &mut site.derived.plain)
            }
        };
        let (count, mut idle) = (system.variables, 0);
        for variable in (0..count).map(|turn| (site.turn * crate::search::knob(32, 0.0) as usize + turn) % count) {
            if site.interrupt.check().is_err() || idle >= crate::search::knob(31, 1000.0) as usize {
                break;
            }
            let range = site.region[variable];
            if !range.is_narrow(1e-10) {
                propagator.shave(system, site.region, variable, &slices(range), &mut site.work)?;
                idle = if site.region[variable].width() < 0.9 * range.width() { 0 } else { idle + 1 };
            }
        }
        Ok(())
    }
}
