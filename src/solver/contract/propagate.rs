//! Propagation over a whole system, and shaving with the slices of a variable in lanes.
//!
//! Each tree of the system is revised in turn, and one that narrows a port wakes the others that read it. Every
//! revision keeps all solutions, so propagation may stop anywhere: it does once the gains are small or the budget is spent.

use super::Empty;
use super::revise::{Revision, splat};
use crate::interval::{Backend, LANES, Lanes, Rounding, Task};
use crate::solver::numeric::Span;
use crate::solver::system::{Op, System};
use crate::support::interrupt::Interrupt;

/// Propagation stops after this many revisions of each tree, on average.
const REVISIONS: usize = 12;
/// Shaving propagates once for each variable, so each time gets less.
const SHAVING_REVISIONS: usize = 4;
/// Unless the variable is a hub, it gets no more than this in all, so that shaving a large system takes linear time.
const LOCAL_REVISIONS: usize = 512;
/// What one unit of a revision's work costs, and what a call costs besides, in rough nanoseconds.
const OPERATION_WORK: u64 = 6;
const CALL_WORK: u64 = 50;

/// Ranges for the slots of one system that hold every solution in a box.
#[derive(Default)]
pub struct Propagation {
    /// Between calls, each port has its range in all lanes.
    revision: Revision,
    /// The range of each slot. Shaving updates only those of the ports.
    pub ranges: Vec<Span>,
}

struct Sweeps<'a> {
    revision: &'a mut Revision,
    system: &'a System,
    budget: usize,
    interrupt: &'a Interrupt,
}

impl Task for Sweeps<'_> {
    type Output = ();

    #[inline(always)]
    fn run<R: Rounding>(self, r: R) {
        self.revision.run(r, self.system, self.budget, self.interrupt);
    }
}

impl Propagation {
    /// Forgets the last box.
    pub fn reset(&mut self, system: &System) {
        self.revision.fit(system);
        self.ranges.resize(system.ops.len(), Span::ENTIRE);
        for &port in &system.ports {
            self.set(port, if let Op::Constant(value) = system.ops[port] { value } else { Span::ENTIRE });
        }
    }

    fn set(&mut self, port: usize, range: Span) {
        self.ranges[port] = range;
        self.revision.lanes[port] = splat(range);
    }

    /// Narrows `region`, which lies within every box since the last reset, and updates the ranges of all slots.
    pub fn narrow(
        &mut self,
        system: &System,
        region: &mut [Span],
        work: &mut u64,
        interrupt: &Interrupt,
    ) -> Result<(), Empty> {
        for (variable, &range) in region.iter().enumerate() {
            self.set(variable, range);
        }
        self.revision.most_links = usize::MAX;
        self.revision.wake_all(system);
        self.propagate(system, region, REVISIONS * system.trees.len(), work, interrupt)?;
        for &slot in &system.live {
            self.ranges[slot] = Span::new(self.revision.lanes[slot].lo[0], self.revision.lanes[slot].hi[0]);
        }
        Ok(())
    }

    /// Propagates in each slice of a variable, and narrows `region` to the hull of what is left. This is constructive
    /// interval disjunction (Trombettoni and Chabert). `region` must be as the last call left it.
    ///
    /// The slices of a hub propagate everywhere. Those of any other variable stop at hubs and at wide trees.
    pub fn shave(
        &mut self,
        system: &System,
        region: &mut [Span],
        variable: usize,
        cuts: &[f64; LANES + 1],
        work: &mut u64,
        interrupt: &Interrupt,
    ) -> Result<(), Empty> {
        self.revision.lanes[variable] =
            Lanes { lo: std::array::from_fn(|lane| cuts[lane]), hi: std::array::from_fn(|lane| cuts[lane + 1]) };
        self.revision.touch(variable);
        let (is_hub, full) = (system.is_hub(variable), SHAVING_REVISIONS * system.trees.len());
        self.revision.most_links = if is_hub { usize::MAX } else { system.most_links };
        self.revision.wake(system, variable);
        self.propagate(system, region, if is_hub { full } else { full.min(LOCAL_REVISIONS) }, work, interrupt)
    }

    fn propagate(
        &mut self,
        system: &System,
        region: &mut [Span],
        budget: usize,
        work: &mut u64,
        interrupt: &Interrupt,
    ) -> Result<(), Empty> {
        self.revision.live = u8::MAX;
        Backend::current().run(Sweeps { revision: &mut self.revision, system, budget, interrupt });
        let live = self.revision.live;
        *work += OPERATION_WORK * std::mem::take(&mut self.revision.work) + CALL_WORK;
        while let Some(port) = self.revision.touched.pop() {
            self.revision.is_touched[port] = false;
            let (lanes, mut rest) = (&self.revision.lanes[port], live);
            let mut hull = Span::new(f64::INFINITY, f64::NEG_INFINITY);
            while rest != 0 {
                let lane = rest.trailing_zeros() as usize;
                hull = hull.hull(Span::new(lanes.lo[lane], lanes.hi[lane]));
                rest &= rest - 1;
            }
            if live != 0 {
                self.set(port, hull);
                if let Some(range) = region.get_mut(port) {
                    *range = hull;
                }
            }
        }
        if live == 0 { Err(Empty) } else { Ok(()) }
    }
}
