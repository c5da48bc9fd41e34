//! Solving the [blocks](crate::solver::blocks) of a large system one after another, each by a small search of its own.
//!
//! A box of the whole system costs as much as all its blocks, so cutting it once for each would take quadratic time. Here
//! a block is copied out with its inputs as constants, and is contracted and bisected alone. Every solution lies in one
//! of the boxes that survive, so their hull is kept. With one root that is narrow, and the next block can start at once.

use super::{Context, Contraction, Contractor, Empty, Site, Tuning};
use crate::solver::blocks::{Pair, SOLVED, is_narrow};
use crate::solver::cut::halves;
use crate::solver::numeric::Span;
use crate::solver::prepared::Compiled;
use crate::solver::stats::Stats;

/// With no more variables than this, boxes of the whole system are cheap enough.
const FEW_VARIABLES: usize = 48;
/// A block is contracted to about this width, since its errors pass on to the next. One within the second is left alone.
const SHARP: f64 = 1e-14;
const NARROW: f64 = 1e-10;
/// The search of one block gives up after this many boxes.
const MAX_BOXES: usize = 400;
/// After this many blocks have stayed wide, the rest wait until the whole has been cut.
const MAX_FAILURES: usize = 3;
/// What copying one operation costs, in rough nanoseconds.
const COPYING_WORK: u64 = 200;

#[derive(Default)]
pub struct Blockwise {
    /// It holds a contractor like this one, so it is made on first use.
    contraction: Option<Box<Contraction>>,
}

impl Contractor for Blockwise {
    fn contract(&mut self, site: &mut Site<'_>) -> Result<(), Empty> {
        let (system, blocks) = (&site.compiled.plain, site.compiled.blocks());
        let mut failures = 0;
        site.work += system.variables as u64;
        // A block that is most of the system gains nothing from being alone.
        for block in blocks.iter().filter(|block| 2 * block.len() <= system.variables) {
            if failures == MAX_FAILURES || site.limits.is_stopped() {
                break;
            }
            if !is_narrow(block, site.region, NARROW) && blocks.is_ready(block, system, site.region) {
                self.solve(block, site)?;
                failures += usize::from(!is_narrow(block, site.region, SOLVED));
            }
        }
        Ok(())
    }

    fn applies(&self, compiled: &Compiled) -> bool {
        compiled.plain.variables > FEW_VARIABLES && compiled.blocks().are_proper()
    }
}

impl Blockwise {
    fn solve(&mut self, block: &[Pair], site: &mut Site<'_>) -> Result<(), Empty> {
        let (rows, variables): (Vec<_>, Vec<_>) = block.iter().map(|pair| (pair.row, pair.variable)).unzip();
        let part = Compiled::from(site.compiled.plain.restrict(&rows, &variables, site.region));
        let contraction = self.contraction.get_or_insert_default();
        let (mut tuning, mut stats) = (Tuning::default(), Stats::default());
        let mut open: Vec<Vec<Span>> = vec![variables.iter().map(|&at| site.region[at]).collect()];
        let mut found: Option<Vec<Span>> = None;
        let is_solved = |region: &[Span]| region.iter().all(|range| range.is_narrow(SOLVED));
        for _ in 0..MAX_BOXES {
            if site.limits.is_stopped() || found.as_deref().is_some_and(|hull| !is_solved(hull)) {
                break;
            }
            let Some(mut region) = open.pop() else { break };
            let context = Context { tolerance: SHARP, tuning: &mut tuning, stats: &mut stats, limits: site.limits };
            if contraction.narrow(&part, &mut region, context).is_err() {
                continue;
            }
            let relative = |&at: &usize| region[at].width() / region[at].mignitude().max(1.0);
            let widest = (0..region.len()).max_by(|a, b| relative(a).total_cmp(&relative(b))).unwrap_or(0);
            match halves(region[widest]).filter(|_| !is_solved(&region)) {
                Some(halves) => open.extend(halves.map(|half| {
                    region[widest] = half;
                    region.clone()
                })),
                None => found = found.into_iter().chain([region]).reduce(hull),
            }
        }
        site.work += stats.work + COPYING_WORK * part.plain.ops.len() as u64;
        let kept = found.into_iter().chain(open).reduce(hull).ok_or(Empty)?;
        variables.into_iter().zip(kept).for_each(|(at, range)| site.region[at] = range);
        Ok(())
    }
}

fn hull(left: Vec<Span>, right: Vec<Span>) -> Vec<Span> {
    left.into_iter().zip(right).map(|(left, right)| left.hull(right)).collect()
}
