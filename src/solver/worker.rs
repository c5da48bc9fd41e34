//! What one thread of a search holds, and the narrowing that every kind of search does on each box.

use super::contract::{Context, Contraction, Empty, Tuning, gain};
use super::cut::{Choice, Cut, Cutter};
use super::frontier::OpenBox;
use super::judge::{Judge, Truth, sides};
use super::numeric::Span;
use super::prepared::Prepared;
use super::proof::Prover;
use super::stats::{Phase, Stats};
use super::sums::Summer;
use crate::model::{Formula, Relation};

/// How often domains and disjunctions may send one box back to the contractors.
const MAX_PASSES: usize = 8;

/// Scratch space. Nothing in it outlasts a box but `stats`, so it does not matter which worker gets which box.
#[derive(Default)]
pub struct Worker {
    pub contraction: Contraction,
    pub prover: Prover,
    pub judge: Judge,
    pub summer: Summer,
    pub stats: Stats,
    cutter: Cutter,
}

/// What narrowing a box depends on, besides the box.
#[derive(Clone, Copy)]
pub struct Setting<'a> {
    pub problem: &'a Prepared,
    pub tolerance: f64,
}

impl Worker {
    /// Narrows a box by the contractors, the domains and the disjunctions.
    pub fn narrow(&mut self, setting: Setting<'_>, open: &mut OpenBox, tuning: &mut Tuning) -> Result<(), Empty> {
        self.stats.boxes += 1;
        let problem = setting.problem;
        let Some(sum) = &problem.sum else { return self.constrain(setting, open, tuning) };
        // The compiled systems have only an excerpt for their objective, so the range of the cost is kept from them.
        let cost = open.value();
        open.region[problem.variables.len()] = sum.excerpt_range(cost.hi);
        // The excerpt alone is worth only propagation, which is all that runs with an infinite tolerance.
        let tolerance = if problem.formulas.is_empty() { f64::INFINITY } else { setting.tolerance };
        let outcome = self.constrain(Setting { tolerance, ..setting }, open, tuning);
        open.region[problem.variables.len()] = cost;
        outcome?;
        let (constraints, interrupt) = (&open.branch.compiled.plain, &problem.limits.interrupt);
        let outcome =
            self.stats.time(Phase::Sums, || self.summer.narrow(sum, constraints, &mut open.region, interrupt));
        self.stats.work += self.summer.take_work();
        outcome?;
        problem.fit_to_domains(&mut open.region).map(|_| ())
    }

    /// Narrows a box by all that was compiled, and by what the compiled systems leave out of the constraints.
    fn constrain(&mut self, setting: Setting<'_>, open: &mut OpenBox, tuning: &mut Tuning) -> Result<(), Empty> {
        let Setting { problem, tolerance } = setting;
        problem.fit_to_domains(&mut open.region)?;
        for pass in 1.. {
            let context = Context { tolerance, tuning, stats: &mut self.stats, limits: &problem.limits };
            self.contraction.narrow(&open.branch.compiled, &mut open.region, context)?;
            let mut changed = false;
            if !open.branch.open.is_empty() && pass < MAX_PASSES {
                changed = self.stats.time(Phase::Disjunctions, || decide(&mut self.judge, setting, open))?;
            }
            changed |= problem.fit_to_domains(&mut open.region)?;
            changed |= exclude(&mut self.judge, problem, open)?;
            if !changed || pass == MAX_PASSES {
                break;
            }
        }
        Ok(())
    }

    /// The cut for the box that was last narrowed.
    pub fn cut(&mut self, Setting { problem, tolerance }: Setting<'_>, open: &OpenBox) -> Option<Cut> {
        let (ranges, region) = (self.contraction.ranges(), &open.region[..]);
        let cut = self.stats.time(Phase::Cutting, || {
            let scores =
                problem.sum.as_ref().map(|sum| self.summer.scores(sum, region, open.depth, &problem.limits.interrupt));
            let (branch, scores) = (&*open.branch, &scores.unwrap_or_default()[..]);
            self.cutter.choose(Choice { problem, branch, region, ranges, scores, depth: open.depth, tolerance })
        });
        self.stats.work += self.summer.take_work();
        cut
    }
}

/// Narrows by the disequations, which the contractors leave out. Says whether the box changed.
fn exclude(judge: &mut Judge, problem: &Prepared, open: &mut OpenBox) -> Result<bool, Empty> {
    let disequations = open.branch.comparisons.iter().filter(|comparison| comparison.0 == Relation::NotEqual);
    if disequations.clone().next().is_none() {
        return Ok(false);
    }
    let (mut sides, mut changed) = (open.region.iter().map(|range| range.interval()).collect::<Vec<_>>(), false);
    for _ in 0..MAX_PASSES {
        let mut moved = false;
        for &disequation in disequations.clone() {
            moved |= judge.exclude(problem, disequation, &mut sides)?;
        }
        if !moved {
            break;
        }
        changed = true;
    }
    open.region.iter_mut().zip(sides).for_each(|(range, side)| *range = Span::around(side));
    Ok(changed)
}

/// Narrows by each open disjunction, and drops its impossible parts. Says whether the contractors should run again.
fn decide(judge: &mut Judge, Setting { problem, tolerance }: Setting<'_>, open: &mut OpenBox) -> Result<bool, Empty> {
    let mut sides = sides(problem, &open.region);
    let (mut remaining, mut simpler) = (Vec::new(), false);
    for parts in &open.branch.open {
        let possible = judge.narrow_by_any(problem, parts, &mut sides)?;
        remaining.push((parts, possible));
    }
    // A disjunction can be dropped only if it holds on the closed box that the contractors will see.
    let before = open.region.clone();
    open.region.iter_mut().zip(sides).for_each(|(range, side)| *range = Span::around(side));
    let closed = super::judge::sides(problem, &open.region);
    remaining.retain(|(parts, possible)| {
        let holds = parts.iter().any(|part| judge.truth(problem, part, closed[..].into()) == Truth::True);
        simpler |= holds || possible.contains(&false);
        !holds
    });
    let comparisons = open.branch.comparisons.len();
    if simpler {
        let formulas = remaining.into_iter().map(|(parts, possible)| {
            Formula::Or(
                parts.iter().zip(possible).filter(|(_, possible)| *possible).map(|(part, _)| part.clone()).collect(),
            )
        });
        open.branch = problem.branch(Some(&open.branch), formulas.collect());
    }
    Ok(open.branch.comparisons.len() > comparisons || gain(&before, &open.region, tolerance) > 0.1)
}
