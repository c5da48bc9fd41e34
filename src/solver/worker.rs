//! What one thread of a search holds, and the narrowing that every kind of search does on each box.

use std::sync::Arc;

use super::contract::{Context, Contraction, Empty, Tuning, gain};
use super::cut::{Choice, Cut, Cutter};
use super::judge::{Judge, Truth, sides};
use super::numeric::Span;
use super::prepared::{Branch, Prepared};
use super::proof::Prover;
use super::stats::{Phase, Stats};
use crate::model::{Formula, Relation};
use crate::support::interrupt::Interrupt;

/// How often domains and disjunctions may send one box back to the contractors.
const MAX_PASSES: usize = 8;

/// A box that is still to be searched.
#[derive(Clone)]
pub struct Cell {
    pub region: Vec<Span>,
    pub branch: Arc<Branch>,
    pub depth: u32,
}

impl Cell {
    pub fn root(problem: &Prepared) -> Self {
        Self { region: problem.whole_region(), branch: problem.root(), depth: 0 }
    }

    /// The two sides of a cut, lower first.
    pub fn divide(self, Cut { variable, parts }: Cut) -> [Self; 2] {
        let mut halves = [self.clone(), self];
        for (half, part) in halves.iter_mut().zip(parts) {
            half.region[variable] = part;
            half.depth += 1;
        }
        halves
    }
}

/// Scratch space. Nothing in it outlasts a box but `stats`, so it does not matter which worker gets which box.
#[derive(Default)]
pub struct Worker {
    pub contraction: Contraction,
    pub prover: Prover,
    pub judge: Judge,
    pub stats: Stats,
    cutter: Cutter,
}

/// What narrowing a box depends on, besides the box.
#[derive(Clone, Copy)]
pub struct Setting<'a> {
    pub problem: &'a Prepared,
    pub tolerance: f64,
    pub interrupt: &'a Interrupt,
}

impl Worker {
    /// Narrows a box by the contractors, the domains and the disjunctions.
    pub fn narrow(&mut self, setting: Setting<'_>, cell: &mut Cell, tuning: &mut Tuning) -> Result<(), Empty> {
        let Setting { problem, tolerance, .. } = setting;
        self.stats.boxes += 1;
        problem.fit_to_domains(&mut cell.region)?;
        for pass in 1.. {
            let context = Context { tolerance, tuning, stats: &mut self.stats, limits: &problem.limits };
            self.contraction.narrow(&cell.branch.compiled, &mut cell.region, context)?;
            let mut changed = false;
            if !cell.branch.open.is_empty() && pass < MAX_PASSES {
                changed = self.stats.time(Phase::Disjunctions, || decide(&mut self.judge, setting, cell))?;
            }
            changed |= problem.fit_to_domains(&mut cell.region)?;
            changed |= exclude(&mut self.judge, problem, cell)?;
            if !changed || pass == MAX_PASSES {
                break;
            }
        }
        Ok(())
    }

    /// The cut for the box that was last narrowed.
    pub fn cut(&mut self, Setting { problem, tolerance, .. }: Setting<'_>, cell: &Cell) -> Option<Cut> {
        let (ranges, region) = (self.contraction.ranges(), &cell.region[..]);
        let choice = Choice { problem, branch: &cell.branch, region, ranges, depth: cell.depth, tolerance };
        self.stats.time(Phase::Cutting, || self.cutter.choose(choice))
    }
}

/// Narrows by the disequations, which the contractors leave out. Says whether the box changed.
fn exclude(judge: &mut Judge, problem: &Prepared, cell: &mut Cell) -> Result<bool, Empty> {
    let disequations = cell.branch.comparisons.iter().filter(|comparison| comparison.0 == Relation::NotEqual);
    if disequations.clone().next().is_none() {
        return Ok(false);
    }
    let (mut sides, mut changed) = (cell.region.iter().map(|range| range.interval()).collect::<Vec<_>>(), false);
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
    cell.region.iter_mut().zip(sides).for_each(|(range, side)| *range = Span::around(side));
    Ok(changed)
}

/// Narrows by each open disjunction, and drops its impossible parts. Says whether the contractors should run again.
fn decide(judge: &mut Judge, Setting { problem, tolerance, .. }: Setting<'_>, cell: &mut Cell) -> Result<bool, Empty> {
    let mut sides = sides(problem, &cell.region);
    let (mut remaining, mut simpler) = (Vec::new(), false);
    for parts in &cell.branch.open {
        let possible = judge.narrow_by_any(problem, parts, &mut sides)?;
        remaining.push((parts, possible));
    }
    // A disjunction can be dropped only if it holds on the closed box that the contractors will see.
    let before = cell.region.clone();
    cell.region.iter_mut().zip(sides).for_each(|(range, side)| *range = Span::around(side));
    let closed = super::judge::sides(problem, &cell.region);
    remaining.retain(|(parts, possible)| {
        let holds = parts.iter().any(|part| judge.truth(problem, part, closed[..].into()) == Truth::True);
        simpler |= holds || possible.contains(&false);
        !holds
    });
    let comparisons = cell.branch.comparisons.len();
    if simpler {
        let formulas = remaining.into_iter().map(|(parts, possible)| {
            Formula::Or(
                parts.iter().zip(possible).filter(|(_, possible)| *possible).map(|(part, _)| part.clone()).collect(),
            )
        });
        cell.branch = problem.branch(Some(&cell.branch), formulas.collect());
    }
    Ok(cell.branch.comparisons.len() > comparisons || gain(&before, &cell.region, tolerance) > 0.1)
}
