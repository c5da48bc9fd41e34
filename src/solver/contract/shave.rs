//! Shaving: propagating in slices of each variable, and keeping the hull of what survives.

use super::{Contractor, Empty, Site};
use crate::solver::cut::slices;

#[derive(Default)]
pub struct Shaving;

impl Contractor for Shaving {
    fn contract(&mut self, site: &mut Site<'_>) -> Result<(), Empty> {
        let (system, propagation) = match &site.compiled.factored {
            Some(system) => {
                site.derived.factored.narrow(system, site.region, &mut site.work, &site.limits.interrupt)?;
                (system, &mut site.derived.factored)
            }
            None => {
                site.propagate()?;
                (&site.compiled.plain, &mut site.derived.plain)
            }
        };
        for variable in 0..system.variables {
            if !site.limits.is_stopped() && !site.region[variable].is_narrow(1e-10) {
                propagation.shave(
                    system,
                    site.region,
                    variable,
                    &slices(site.region[variable]),
                    &mut site.work,
                    &site.limits.interrupt,
                )?;
            }
        }
        Ok(())
    }
}
