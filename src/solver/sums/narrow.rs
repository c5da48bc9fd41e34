//! Narrowing a box by a sum: how many terms to take, with which expansion, and where to cut afterwards.
//!
//! Terms that are never negative may be left out. Far from the optimum a few already exceed the cutoff, and while the
//! linearised residuals err by much more than the noise, further terms add little. So each box starts with a small
//! sample, which tells how many it deserves.

use super::Sum;
use super::expand::Expansion;
use super::quadratic::{Quadratic, Slab};
use super::run::{Request, Runner, Unfinished};
use super::totals::Totals;
use crate::interval::Regularity;
use crate::solver::contract::{Empty, gain};
use crate::solver::numeric::Span;
use crate::solver::system::{Demand, Row, Slopes, System, Values};
use crate::support::interrupt::Interrupt;

/// The terms of a box's first run. A sum with less than a few times as many is always taken whole.
const SAMPLE: f64 = 32.0;
const LEAST_SAMPLED: f64 = 4.0 * SAMPLE;
/// A run takes enough terms that their blur, or their bound, would be this many times the cutoff.
const BLUR_WANTED: f64 = 4.0;
const BOUND_WANTED: f64 = 2.0;
/// A run with more terms follows only if it has this many times as many.
const LEAST_GROWTH: f64 = 2.0;
/// Taylor's expansion takes over when the blur is below this share of the cutoff.
const SHARP: f64 = 0.01;
/// Another round follows one that gains this much, which is about what a cut gains for two.
const GOOD_GAIN: f64 = 0.15;
const MAX_ROUNDS: usize = 40;
/// Each constraint adds a variable to the quadratic, so only this many join it.
const MAX_SLABS: usize = 16;
/// In choosing a cut, the size of a slope counts for this share of how much it varies.
const SLOPE_SHARE: f64 = 0.05;
/// Where slopes have no bounds, the linear variables are considered for one cut in this many.
const LINEAR_CUT_PERIOD: u32 = 3;
/// Widths count up to this size, so that their sum is finite.
const MAX_WIDTH: f64 = 1e150;
/// A linear variable that is wider than this is worth a run of its own.
const VERY_WIDE: f64 = 1e4;

/// Scratch space for the work on a sum, and what the last narrowing noticed.
#[derive(Default)]
pub struct Summer {
    pub(super) runner: Runner,
    values: Values,
    slopes: Slopes,
    /// Where the last quadratic was least, or empty.
    pub least: Vec<f64>,
    /// About the least cost at the centre of a box that was taken whole.
    pub seen: Option<f64>,
}

impl Summer {
    /// The work since this was last asked, in rough nanoseconds.
    pub fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.runner.work)
    }

    /// Narrows a box, whose last range is that of the cost, to where the sum and some constraints allow that cost.
    pub fn narrow(
        &mut self,
        sum: &Sum,
        constraints: &System,
        region: &mut [Span],
        interrupt: &Interrupt,
    ) -> Result<(), Empty> {
        let (region, [cost]) = region.split_at_mut(sum.variables) else { unreachable!("the cost has one range") };
        let (ceiling, terms) = (sum.ceiling(cost.hi), sum.terms() as f64);
        if ceiling == f64::NEG_INFINITY {
            return Err(Empty);
        }
        let allowance = (ceiling - sum.constant.mid()).abs();
        let has_scales = sum.families.iter().any(|family| family.scaled_residual().is_some());
        let has_squares = has_scales || sum.families.iter().any(|family| family.residual().is_some());
        let mut expansion = if has_squares { Expansion::Residual } else { Expansion::Taylor };
        let mut share = if terms < LEAST_SAMPLED { 1.0 } else { SAMPLE / terms };
        self.least.clear();
        self.seen = None;
        self.confine(sum, region, ceiling, interrupt)?;
        for _ in 0..MAX_ROUNDS {
            let taken = sum.families.iter().map(|family| family.taken(expansion, share)).sum::<usize>() as f64;
            let (before, centre) = (region.to_vec(), region.iter().map(|range| range.mid()).collect::<Vec<_>>());
            let request = Request { expansion, region, centre: &centre, noise: (allowance / taken).sqrt(), share };
            let totals = match self.runner.run(sum, request, interrupt) {
                Ok(totals) => totals,
                Err(Unfinished::Undefined) => return Err(Empty),
                Err(Unfinished::Interrupted) => break,
            };
            if totals.floor() > ceiling {
                return Err(Empty);
            }
            let floor = self.bound(&totals, constraints, &centre, region, ceiling)?.max(totals.floor());
            *cost = cost.intersect(Span::new(sum.least_cost(floor), f64::INFINITY)).ok_or(Empty)?;
            let blur = totals.blur() / allowance;
            if taken < terms {
                let reached = (floor - sum.constant.mid()) / allowance;
                let growth = (BLUR_WANTED / blur).min(BOUND_WANTED / reached.max(0.0));
                if growth >= LEAST_GROWTH || growth.is_nan() {
                    share = if growth * share < 1.0 / LEAST_GROWTH { growth * share } else { 1.0 };
                    if blur * terms / taken < SHARP && !has_scales {
                        expansion = Expansion::Taylor;
                    }
                    continue;
                }
            } else {
                let seen = sum.least_cost(totals.value().hi);
                self.seen = Some(self.seen.map_or(seen, |least| least.min(seen)));
                // With linear residuals and fixed weights the two expansions are the same.
                if expansion == Expansion::Residual && blur < SHARP && (blur > 0.0 || has_scales) {
                    expansion = Expansion::Taylor;
                    continue;
                }
            }
            if gain(&before, region, 0.0) < GOOD_GAIN {
                break;
            }
        }
        Ok(())
    }

    /// Bounds the linear variables, if some are very wide while others are not linear. A remainder would be as wide.
    fn confine(&mut self, sum: &Sum, region: &mut [Span], ceiling: f64, interrupt: &Interrupt) -> Result<(), Empty> {
        let is_wide = |(range, &is_linear): (&Span, &bool)| is_linear && range.width() > VERY_WIDE;
        if !ceiling.is_finite() || !sum.is_linear.contains(&false) || !region.iter().zip(&sum.is_linear).any(is_wide) {
            return Ok(());
        }
        let centre: Vec<f64> = region.iter().map(|range| range.clamp(0.0)).collect();
        let request = Request { expansion: Expansion::Linear, region, centre: &centre, noise: 1.0, share: 1.0 };
        let Ok(totals) = self.runner.run(sum, request, interrupt) else { return Ok(()) };
        let offsets = |at: usize| if sum.is_linear[at] { region[at] - centre[at] } else { Span::ZERO };
        let mut quadratic = Quadratic::new(&totals, &(0..region.len()).map(offsets).collect::<Vec<_>>(), &[])?;
        quadratic.confine(ceiling);
        for at in (0..region.len()).filter(|&at| sum.is_linear[at]) {
            region[at] = region[at].intersect(quadratic.ranges[at] + Span::point(centre[at])).ok_or(Empty)?;
        }
        Ok(())
    }

    /// Narrows a box to where the quadratic of a run is at most `ceiling`, and gives a lower bound on it there.
    fn bound(
        &mut self,
        totals: &Totals,
        constraints: &System,
        centre: &[f64],
        region: &mut [Span],
        ceiling: f64,
    ) -> Result<f64, Empty> {
        let offsets: Vec<Span> = region.iter().zip(centre).map(|(&range, &centre)| range - centre).collect();
        let (mut floor, mut narrowed) = (f64::NEG_INFINITY, offsets.clone());
        if !offsets.iter().all(|offset| offset.is_bounded()) {
            let mut quadratic = Quadratic::new(totals, &offsets, &[])?;
            quadratic.confine(ceiling);
            narrowed = quadratic.ranges;
        } else if let Some(mut convex) =
            Quadratic::new(totals, &offsets, &self.slabs(constraints, region, centre, &offsets))?.convex()
        {
            let least = convex.least();
            let outcome = convex.cut(&least, ceiling).and_then(|floor| {
                let mut moving = (0..region.len()).filter(|&at| ceiling.is_finite() && !region[at].is_point());
                moving.try_for_each(|variable| convex.trim(variable, &least, ceiling)).map(|()| floor)
            });
            self.runner.work += convex.work;
            (floor, narrowed) = (outcome?, convex.ranges);
            self.least = centre.iter().zip(least).map(|(centre, offset)| centre + offset).collect();
        }
        for ((range, offsets), &centre) in region.iter_mut().zip(narrowed).zip(centre) {
            *range = range.intersect(offsets + Span::point(centre)).ok_or(Empty)?;
        }
        Ok(floor)
    }

    /// The constraints that may bind within some offsets from a centre, by their mean value forms over a box. They hold
    /// for the offsets that lie in that box.
    pub(super) fn slabs(&mut self, system: &System, region: &[Span], centre: &[f64], offsets: &[Span]) -> Vec<Slab> {
        let is_constraint = |row: &Row| !matches!(row.demand, Demand::Objective | Demand::Defined);
        if !system.rows.iter().any(is_constraint) {
            return Vec::new();
        }
        self.runner.work += 100 * system.live.len() as u64;
        self.values.at(system, centre);
        let at_centre: Vec<Span> = system.rows.iter().map(|row| self.values.ranges[row.root()]).collect();
        self.values.over(system, region);
        self.slopes.prepare(system, &self.values.ranges);
        let rows = system.rows.iter().zip(at_centre).filter(|(row, _)| is_constraint(row));
        let rows = rows.filter(|(row, _)| self.values.grades[row.root()] >= Regularity::Continuous);
        let slabs = rows.filter_map(|(row, value)| {
            let (mut slab, mut reach) =
                (Slab { slopes: vec![0.0; centre.len()], allowed: row.range - value }, Span::ZERO);
            for &(variable, slope) in self.slopes.gradient(system, row) {
                slab.slopes[variable] = slope.mid();
                slab.allowed = slab.allowed - (slope - slope.mid()) * offsets[variable];
                reach += offsets[variable] * slope.mid();
            }
            (!reach.is_subset(slab.allowed)).then_some(slab)
        });
        slabs.take(MAX_SLABS).collect()
    }

    /// How much cutting each variable would sharpen the quadratic, as shares of one.
    ///
    /// What counts is how much a slope varies. A variable in which the residuals are linear then seldom needs a cut,
    /// because the quadratic narrows it as soon as the others are narrow.
    pub fn scores(&mut self, sum: &Sum, region: &[Span], depth: u32, interrupt: &Interrupt) -> Vec<f64> {
        let region = &region[..sum.variables];
        let (centre, share) = (vec![0.0; region.len()], SAMPLE / sum.terms() as f64);
        let request = Request { expansion: Expansion::Smear, region, centre: &centre, noise: 1.0, share };
        let Ok(totals) = self.runner.run(sum, request, interrupt) else { return Vec::new() };
        let score = |(at, range): (usize, &Span)| {
            let smear = totals.linear(at).hi + SLOPE_SHARE * totals.matrix(at, at).hi;
            if range.is_point() { 0.0 } else { smear * range.width() }
        };
        let mut scores: Vec<f64> = region.iter().enumerate().map(score).collect();
        // A slope with no bound does not say which variable is to blame, so then the widths decide.
        if !scores.iter().sum::<f64>().is_finite() {
            let width = |(range, &is_linear): (&Span, &bool)| match is_linear
                && !(depth + 1).is_multiple_of(LINEAR_CUT_PERIOD)
            {
                true => 0.0,
                false => range.width().min(MAX_WIDTH) / range.mignitude().max(1.0),
            };
            scores = region.iter().zip(&sum.is_linear).map(width).collect();
        }
        let total = scores.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        scores.into_iter().map(|score| score / total).collect()
    }
}
