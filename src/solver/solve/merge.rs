//! From the leaves of a search to its answers: a root found twice is reported once, and touching boxes are merged
//! as long as they could be the blur of one root. A curve of solutions comes as a chain of small boxes.
//!
//! An answer is held back only while a box that is still to be searched lies near it.

use std::collections::VecDeque;
use std::sync::Arc;

use super::roots::{Later, Leaf};
use crate::solver::evidence::{Evidence, Status, Witness};
use crate::solver::numeric::Span;
use crate::solver::proof::Finding;

/// With more answers than this held back, the first goes out as it is.
const MAX_HELD: usize = 256;
/// So does one that has grown from this many leaves. It is a curve of solutions, not a cluster.
const MAX_LEAVES: usize = 20_000;
/// With two or more reals, a merged box is no wider than this, relative above 1, or than this many tolerances. That
/// holds the blur of a root of multiplicity eight. A longer chain of boxes is a curve, whose hull would say little.
const WIDEST_CLUSTER: f64 = 0.05;
const CLUSTER_TOLERANCES: f64 = 10.0;
/// How many reported roots are remembered, at most.
const MAX_REMEMBERED: usize = 4096;

struct Held {
    finding: Finding,
    leaves: usize,
}

pub struct Merger {
    tolerance: f64,
    /// Whether the equations should leave only separate points. Otherwise undecided boxes line a boundary.
    clusters: bool,
    /// For each variable, whether it is discrete. Boxes that differ in one are never merged.
    discrete: Vec<bool>,
    held: VecDeque<Held>,
    /// Boxes whose one solution has been reported.
    reported: VecDeque<Vec<Span>>,
    later: Option<Arc<Later>>,
}

fn within(inner: &[Span], outer: &[Span]) -> bool {
    inner.iter().zip(outer).all(|(inner, outer)| inner.is_subset(*outer))
}

fn meet(left: &[Span], right: &[Span]) -> bool {
    left.iter().zip(right).all(|(left, right)| left.intersect(*right).is_some())
}

/// What a finding that holds a solution shows of a larger box.
fn witness_of(Finding { region, evidence }: &Finding) -> Evidence {
    if let Evidence::Witness(_) = evidence { evidence.clone() } else { Evidence::Witness(Witness::within(region)) }
}

impl Merger {
    pub fn new(tolerance: f64, clusters: bool, discrete: Vec<bool>) -> Self {
        Self { tolerance, clusters, discrete, held: VecDeque::new(), reported: VecDeque::new(), later: None }
    }

    /// The box within which another finding may merge with this one.
    fn reach(&self, finding: &Finding) -> Vec<Span> {
        if !self.clusters
            || finding.evidence.alone().is_some()
            || matches!(finding.evidence.status(), Status::Unique | Status::Inner)
        {
            return finding.region.clone();
        }
        // Rounding errors leave holes in a cluster, the larger the larger the cluster is.
        let scale = |range: &Span| range.mignitude().max(1.0);
        let size = finding.region.iter().map(|range| range.width() / scale(range)).fold(0.0, f64::max);
        let margin = (4.0 * size + 1000.0 * self.tolerance).min(1e-3) + 4.0 * self.tolerance;
        let widened = |(range, &is_discrete): (&Span, &bool)| {
            *range + Span::within(if is_discrete { 0.0 } else { margin * scale(range) })
        };
        finding.region.iter().zip(&self.discrete).map(widened).collect()
    }

    fn is_awaited(&self, region: &[Span]) -> bool {
        std::iter::successors(self.later.as_deref(), |later| later.next.as_deref())
            .any(|later| meet(&later.region, region))
    }

    pub fn push(&mut self, Leaf { mut finding, later }: Leaf) {
        self.later = later;
        let repeats = |other: &Finding| {
            other.evidence.alone().is_some_and(|alone| within(&finding.region, alone))
                || finding
                    .evidence
                    .alone()
                    .is_some_and(|alone| within(&other.region, alone) && other.evidence.status() == Status::Unique)
        };
        if self.reported.iter().any(|alone| within(&finding.region, alone))
            || self.held.iter().any(|held| repeats(&held.finding))
        {
            return;
        }
        let (mut leaves, mut place) = (1, self.held.len());
        while let Some((at, merged)) = self.find_partner(&finding) {
            leaves += self.held.remove(at).map_or(0, |held| held.leaves);
            (finding, place) = (merged, at.min(place));
        }
        self.held.insert(place.min(self.held.len()), Held { finding, leaves });
    }

    /// A held answer that merges with a finding, and what they become.
    fn find_partner(&self, new: &Finding) -> Option<(usize, Finding)> {
        let reach = self.reach(new);
        self.held.iter().enumerate().rev().find_map(|(at, Held { finding: old, .. })| {
            let differing = || old.region.iter().zip(&new.region).filter(|(old, new)| old != new).count();
            let evidence = match (old.evidence.status(), new.evidence.status()) {
                _ if new.evidence.alone().is_some_and(|alone| within(&old.region, alone)) => {
                    return Some((at, new.clone()));
                }
                (Status::Inner, Status::Inner) if meet(&old.region, &new.region) && differing() <= 1 => {
                    Evidence::Throughout
                }
                (Status::Inner, _) | (_, Status::Inner) => return None,
                _ if !self.clusters
                    && (old.evidence.status(), new.evidence.status()) != (Status::Unique, Status::Unique) =>
                {
                    return None;
                }
                (Status::Unique, _) | (_, Status::Unique) if !meet(&old.region, &new.region) => return None,
                _ if !meet(&old.region, &reach) && !meet(&self.reach(old), &new.region) => return None,
                (Status::Unknown, Status::Unknown) => Evidence::Unrefuted,
                (Status::Unique, Status::Unique) if differing() == 0 => new.evidence.clone(),
                (Status::Unknown, _) => witness_of(new),
                _ => witness_of(old),
            };
            let region: Vec<Span> = old.region.iter().zip(&new.region).map(|(old, new)| old.hull(*new)).collect();
            let is_no_larger = region == old.region || region == new.region;
            (is_no_larger || evidence == Evidence::Throughout || self.may_be_cluster(&region, [old, new]))
                .then_some((at, Finding { region, evidence }))
        })
    }

    /// Whether the hull of two findings is small enough to be the blur of one root. A variable that is not cut may be
    /// wide in both, and then does not count.
    fn may_be_cluster(&self, hull: &[Span], [old, new]: [&Finding; 2]) -> bool {
        let widest = WIDEST_CLUSTER.max(CLUSTER_TOLERANCES * self.tolerance);
        let is_small =
            |at: usize| hull[at].is_narrow(widest) || [old, new].iter().all(|own| !own.region[at].is_narrow(widest));
        self.discrete.iter().filter(|&&is_discrete| !is_discrete).count() < 2 || (0..hull.len()).all(is_small)
    }

    pub fn is_empty(&self) -> bool {
        self.held.is_empty()
    }

    /// No more leaves will come.
    pub fn finish(&mut self) {
        self.later = None;
    }

    /// The next answer, if it can no longer change.
    pub fn pop(&mut self) -> Option<Finding> {
        let Held { finding, leaves } = self.held.front()?;
        let may_grow = self.clusters || matches!(finding.evidence.status(), Status::Inner | Status::Unique);
        let has_room = self.held.len() <= MAX_HELD && *leaves <= MAX_LEAVES;
        if may_grow && has_room && finding.evidence.alone().is_none() && self.is_awaited(&self.reach(finding)) {
            return None;
        }
        let finding = self.held.pop_front()?.finding;
        if let Some(alone) = finding.evidence.alone().filter(|alone| self.is_awaited(alone)) {
            self.reported.truncate(MAX_REMEMBERED - 1);
            self.reported.push_front(alone.to_vec());
        }
        Some(finding)
    }
}
