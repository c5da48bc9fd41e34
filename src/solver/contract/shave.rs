//! Shaving: propagating in slices of each variable, and keeping the hull of what survives.

use super::{Contractor, Empty, Site};
use crate::solver::cut::slices;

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
        for variable in 0..system.variables {
            if site.interrupt.check().is_ok() && !site.region[variable].is_narrow(1e-10) {
                propagator.shave(system, site.region, variable, &slices(site.region[variable]), &mut site.work)?;
            }
        }
        Ok(())
    }
}
