//! Deciding whether a narrowed box is empty, is a leaf of the search for roots, or must be cut.

use super::blur::is_blurred;
use crate::solver::asymptotic;
use crate::solver::cut::Cut;
use crate::solver::evidence::{Evidence, Status};
use crate::solver::frontier::OpenBox;
use crate::solver::judge::{Truth, sides};
use crate::solver::numeric::Span;
use crate::solver::proof::{Finding, Isolation};
use crate::solver::stats::Phase;
use crate::solver::system::Row;
use crate::solver::worker::{Setting, Worker};

/// The work that an attempt at a proof is charged for each operation of the system.
const PROOF_WORK: u64 = 300;

/// What becomes of a box.
pub enum Verdict {
    Empty,
    Leaf(Finding),
    Cut([OpenBox; 2]),
}

/// Decides what to do with a box that has been narrowed.
pub fn examine(worker: &mut Worker, setting: Setting<'_>, open: OpenBox) -> Verdict {
    let is_refuted =
        |worker: &mut Worker| asymptotic::is_refuted(&mut worker.judge, setting.problem, &open, &mut worker.stats.work);
    match decide(worker, setting, &open) {
        Decision::Empty => Verdict::Empty,
        Decision::Leaf(finding) if finding.evidence.status() == Status::Unknown && is_refuted(worker) => Verdict::Empty,
        Decision::Leaf(finding) => Verdict::Leaf(finding),
        Decision::Cut(_)
            if asymptotic::is_promising(setting.problem, &open, worker.contraction.ranges()) && is_refuted(worker) =>
        {
            Verdict::Empty
        }
        Decision::Cut(cut) => Verdict::Cut(open.divide(cut)),
    }
}

/// A [`Verdict`] by intervals alone, whose cut is yet to be made.
enum Decision {
    Empty,
    Leaf(Finding),
    Cut(Cut),
}

fn decide(worker: &mut Worker, setting: Setting<'_>, open: &OpenBox) -> Decision {
    let (problem, region, branch) = (setting.problem, &open.region[..], &*open.branch);
    let system = &branch.compiled.plain;
    let cut = worker.cut(setting, open);
    let cut = cut.filter(|_| !worker.prover.is_noise(problem, system, region) && !is_blurred(problem, system, region));
    let Worker { stats, prover, judge, contraction, .. } = worker;
    let leaf = |evidence| Decision::Leaf(Finding { region: region.to_vec(), evidence });
    let is_fixed = |row: &Row| row.variables.iter().all(|&at| region[at].is_point());
    if cut.is_none() || system.equations().all(is_fixed) {
        let sides = sides(problem, region);
        let discrete = |at: usize| problem.variables[at].integer || !problem.variables[at].domain.covers(sides[at]);
        match stats.time(Phase::Proofs, || judge.all(problem, sides[..].into())) {
            Truth::False => return Decision::Empty,
            Truth::True if region.iter().all(|range| range.is_point()) => return leaf(Evidence::Point),
            Truth::True => {
                match (0..region.len()).find(|&at| problem.wanted[at] && discrete(at) && !region[at].is_point()) {
                    None => return leaf(Evidence::Throughout),
                    Some(at) => {
                        if let Some(cut) = Cut::of(problem, at, region[at], 0.0) {
                            return Decision::Cut(cut);
                        }
                    }
                }
            }
            Truth::Unknown => {}
        }
    }
    if cut.is_none() || contraction.hints.settled {
        let tolerance = cut.as_ref().map(|_| setting.tolerance);
        stats.work += PROOF_WORK * system.ops.len() as u64;
        match stats.time(Phase::Proofs, || prover.isolate(problem, branch, region, tolerance)) {
            Isolation::Found(finding) => return Decision::Leaf(finding),
            Isolation::Empty => return Decision::Empty,
            Isolation::Undecided => {}
        }
    }
    if let Some(cut) = cut {
        return Decision::Cut(cut);
    }
    let Some(witness) = stats.time(Phase::Proofs, || prover.witness_within(problem, branch, region)) else {
        return leaf(Evidence::Unrefuted);
    };
    let hull: Vec<Span> =
        witness.sides.iter().zip(region).map(|(&side, range)| range.hull(Span::around(side))).collect();
    let is_near = |(hull, range): (&Span, &Span)| hull.is_narrow(2.0 * setting.tolerance) || hull == range;
    if hull.iter().zip(region).all(is_near) {
        Decision::Leaf(Finding { region: hull, evidence: Evidence::Witness(witness) })
    } else {
        leaf(Evidence::Unrefuted)
    }
}
