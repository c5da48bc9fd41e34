//! Shaving: propagating in slices of each variable, and keeping the hull of what survives.
//!
//! Every solution lies in some slice, and so in what propagation leaves of that slice. Narrow slices suffer less from a
//! variable that occurs twice, and the eight of them run at once, one to a lane.

use super::{Contractor, Empty, Site};
use crate::solver::cut::slices;

/// A variable this narrow is not worth slicing.
const NARROW: f64 = 1e-10;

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
            if !site.limits.is_stopped() && !site.region[variable].is_narrow(NARROW) {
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
