//! One solution by midpoint search, after Gelle and Faltings, with a proof that it is one.
//!
//! Each free variable in turn is given the midpoint of its domain, and the store propagates. After a failure come the
//! midpoints of the halves, and so on. The variables that equations determine are then enclosed by a proof.
//!
//! That search has a budget and may miss a thin set. A complete one then takes over, so a failure is still a proof.
//! The point that it finds is then moved to the shortest decimals or fractions nearby that can be proven too.

use std::collections::VecDeque;

use ahash::{AHashMap, AHashSet};

use super::backtrack::Halt;
use super::parts::determined;
use super::prepared::Prepared;
use super::{Answer, Existence, Options, Persistence, decide, find_solution};
use crate::domain::Rational;
use crate::interval::Interval;
use crate::model::Problem;
use crate::store::{Exported, Failure, Mark, Outcome, Store, VarId};

/// How many midpoints one variable tries before the one before it moves on.
const MAX_MIDPOINTS: usize = 15;
/// The midpoint search ends after this many failures. One that only a proof detects counts as several.
const MAX_FAILURES: usize = 600;
const FAILED_PROOF: usize = 20;
/// Shortening a point has the same budget, and a value that only a proof refuses counts as this many. Each variable
/// takes a proof of its own, so with more of them than the second they are rounded together.
const FAILED_SHORTENING: usize = 4;
const MAX_SHORTENED: usize = 30;
/// A value whose denominator has no more bits than this is short enough.
const SHORT_BITS: u64 = 7;
/// A range that is narrower than this share of its values takes any short decimal in its middle half.
const NARROW: f64 = 1e-2;
/// The denominators of the fractions that are tried stay below this.
const MAX_DENOMINATOR: f64 = 1e4;
/// The boxes that one proof may take.
const PROOF_BOXES: u64 = 300;
/// The boxes of the complete search, after which exact methods are tried.
const BOXES_BEFORE_ALGEBRA: u64 = 3000;
/// A domain this narrow, relative to its values, is left to the proof.
const THIN: f64 = 1e-12;

/// Binds the free ones among `listed` and narrows the rest, so that the store certainly has a solution. Gives false,
/// and changes nothing, when it can neither find one nor show that there is none.
///
/// The points that it tries lie at this `share` of their ranges, which is a half for midpoints.
pub fn sample(store: &mut Store, listed: &[VarId], share: f64, options: &Options) -> Result<bool, Halt> {
    let start = store.mark();
    let Exported { mut problem, variables, nodes } = store.export(listed);
    if !problem.doubts.is_empty() {
        return Ok(false);
    }
    problem.decompose_globals();
    // Variables that are said to be equal are one in the model, so they are found through their expressions.
    let place =
        |var: &VarId| if let crate::model::Node::Var(at) = problem.graph.node(nodes[var]) { Some(at) } else { None };
    let places: Vec<usize> = listed.iter().filter_map(place).collect();
    let (free, hidden) = free_variables(&problem, &places);
    let undetermined = free.iter().chain(&hidden).map(|&at| variables[at]).collect();
    let mut sampler = Sampler { store, options, all: &variables, undetermined, share, failures: 0 };
    let found = sampler.by_midpoints(&free.iter().map(|&at| variables[at]).collect::<Vec<_>>())? || {
        sampler.store.undo(start);
        match search_completely(problem, options)? {
            Existence::Found(witness) => sampler.near(&witness, &free, start)?,
            Existence::Refuted => return Err(Failure::Empty.into()),
            Existence::Undecided => false,
        }
    };
    if found {
        store.announce_since(start)
    } else {
        store.undo(start)
    }
    Ok(found)
}

/// Searches boxes to the end. If that takes long or decides nothing, as where sets touch, exact methods get a turn.
fn search_completely(problem: Problem, options: &Options) -> Result<Existence, super::Halt> {
    let mut existence = find_solution(problem.clone(), options, BOXES_BEFORE_ALGEBRA)?;
    if matches!(existence, Existence::Undecided) {
        existence = decide(problem.clone(), options, Persistence::Brief)?;
    }
    if matches!(existence, Existence::Undecided) { find_solution(problem, options, u64::MAX) } else { Ok(existence) }
}

/// Those of `listed` that the equations leave free, the earlier ones by preference, and the other free variables.
fn free_variables(problem: &Problem, listed: &[usize]) -> (Vec<usize>, Vec<usize>) {
    let mut rank = vec![usize::MAX; problem.variables.len()];
    listed.iter().enumerate().rev().for_each(|(place, &at)| rank[at] = place);
    let mut order: Vec<usize> = (0..rank.len()).filter(|&at| !problem.variables[at].integer).collect();
    order.sort_by_key(|&at| std::cmp::Reverse(rank[at]));
    let root = Prepared::new(problem.clone(), None, 0.0).root();
    let unmatched = determined(&root.compiled.plain, order).unmatched;
    unmatched.into_iter().rev().partition(|&at| rank[at] != usize::MAX)
}

struct Sampler<'a> {
    store: &'a mut Store,
    options: &'a Options,
    /// Every variable that the listed ones were connected to at the start.
    all: &'a [VarId],
    /// Those of them that no equation determines.
    undetermined: AHashSet<VarId>,
    share: f64,
    failures: usize,
}

/// A variable of the midpoint search, and the ranges whose midpoints it has yet to try.
struct Choice {
    place: usize,
    mark: Mark,
    ranges: VecDeque<Interval>,
    tried: usize,
}

impl Sampler<'_> {
    fn by_midpoints(&mut self, free: &[VarId]) -> Result<bool, Halt> {
        let (mut choices, mut next) = (Vec::new(), 0);
        loop {
            match (next..free.len()).find(|&place| self.is_open(free[place])) {
                Some(place) => {
                    let mut ranges = self.store.domain(free[place]).pieces().to_vec();
                    ranges.sort_by(|a, b| b.width().total_cmp(&a.width()));
                    choices.push(Choice { place, mark: self.store.mark(), ranges: ranges.into(), tried: 0 });
                }
                None if self.finish()? => return Ok(true),
                None => self.failures += FAILED_PROOF,
            }
            let Some(place) = self.advance(&mut choices, free)? else { return Ok(false) };
            next = place + 1;
        }
    }

    fn is_open(&self, var: VarId) -> bool {
        let hull = self.store.hull(var);
        !self.store.is_fixed(var) && (!hull.is_bounded() || hull.width() > THIN * hull.magnitude())
    }

    /// Gives the newest choice that has one its next consistent value, and says whose that was.
    fn advance(&mut self, choices: &mut Vec<Choice>, free: &[VarId]) -> Result<Option<usize>, Halt> {
        while let Some(choice) = choices.last_mut().filter(|_| self.failures < MAX_FAILURES) {
            let Some(range) = choice.ranges.pop_front().filter(|_| choice.tried < MAX_MIDPOINTS) else {
                choices.pop();
                continue;
            };
            choice.tried += 1;
            let Some(value) = short_point(range, self.share) else { continue };
            let halves =
                [Interval::open(f64::NEG_INFINITY, value.to_f64()), Interval::open(value.to_f64(), f64::INFINITY)];
            choice.ranges.extend(halves.into_iter().map(|half| half.intersect(range)).filter(|half| !half.is_empty()));
            self.store.undo(choice.mark);
            if self.attempt(|store| store.fix(free[choice.place], &value))? {
                return Ok(Some(choice.place));
            }
        }
        Ok(None)
    }

    /// Changes the store and propagates. Says whether the store certainly let that through.
    fn attempt(&mut self, change: impl FnOnce(&mut Store) -> Outcome) -> Result<bool, Halt> {
        self.store.interrupt.check().map_err(Failure::from)?;
        self.store.statistics.nodes += 1;
        match change(self.store).and_then(|()| self.store.propagate()) {
            Ok(()) if !self.store.has_doubts() => Ok(true),
            Ok(()) | Err(Failure::Empty) => {
                self.store.statistics.backtracks += 1;
                self.failures += 1;
                Ok(false)
            }
            Err(failure) => Err(failure.into()),
        }
    }

    /// Looks for a solution of what is left, and gives it with its variables.
    fn find(&mut self) -> Result<Option<(Vec<VarId>, Answer)>, Halt> {
        let Exported { problem, variables, .. } = self.store.export(self.all);
        let Existence::Found(witness) = find_solution(problem, self.options, PROOF_BOXES)? else {
            self.store.statistics.backtracks += 1;
            return Ok(None);
        };
        Ok(Some((variables, witness)))
    }

    /// Looks for a solution of what is left, and narrows the store around it.
    fn prove(&mut self) -> Result<bool, Halt> {
        let Some((variables, witness)) = self.find()? else { return Ok(false) };
        self.attempt(|store| loosened(&witness).impose(store, &variables))
    }

    /// Binds some variables in turn, each to the shortest value beside a known solution with which one can still be
    /// proven, and narrows the store around the last. Says whether that worked, and if not changes nothing.
    fn shorten(&mut self, variables: &[VarId], witness: &Answer, free: &[VarId]) -> Result<bool, Halt> {
        // These tries only polish a solution, so they do not count as backtracks.
        let (start, backtracks) = (self.store.mark(), self.store.statistics.backtracks);
        let failures = std::mem::take(&mut self.failures);
        let is_done = free.len() <= MAX_SHORTENED && self.bind_short(variables, witness, free)? && self.prove()?;
        (self.failures, self.store.statistics.backtracks) = (failures, backtracks);
        if !is_done {
            self.store.undo(start);
        }
        Ok(is_done)
    }

    fn bind_short(&mut self, variables: &[VarId], witness: &Answer, free: &[VarId]) -> Result<bool, Halt> {
        let mut centres: AHashMap<VarId, f64> = middles(variables, witness).collect();
        for &var in free {
            let (mark, mut values) = (self.store.mark(), short_values(centres[&var]).into_iter());
            while !self.store.is_fixed(var) {
                let Some(value) = values.next().filter(|_| self.failures < MAX_FAILURES) else { return Ok(false) };
                if !self.store.hull(var).meets(value.enclosure()) {
                    continue;
                }
                if self.attempt(|store| store.fix(var, &value))? {
                    if let Some((variables, witness)) = self.find()? {
                        centres.extend(middles(&variables, &witness));
                        break;
                    }
                    self.failures += FAILED_SHORTENING;
                }
                self.store.undo(mark);
            }
        }
        Ok(true)
    }

    /// Like [`Self::prove`], but the free variables that are left get short values if they can.
    fn finish(&mut self) -> Result<bool, Halt> {
        let Some((variables, witness)) = self.find()? else { return Ok(false) };
        let is_long = |at: usize| witness.known[at].as_ref().is_none_or(|value| value.denominator_bits() > SHORT_BITS);
        let long = (0..variables.len()).filter(|&at| is_long(at) && self.undetermined.contains(&variables[at]));
        let long: Vec<VarId> = long.map(|at| variables[at]).collect();
        Ok(!long.is_empty() && self.shorten(&variables, &witness, &long)?
            || self.attempt(|store| loosened(&witness).impose(store, &variables))?)
    }

    /// Settles on a solution with short values beside a known one, or else on that one.
    fn near(&mut self, witness: &Answer, free: &[usize], start: Mark) -> Result<bool, Halt> {
        let all = self.all;
        let is_hidden = |at: &usize| !free.contains(at) && self.undetermined.contains(&all[*at]);
        let hidden = (0..all.len()).filter(is_hidden).take(MAX_SHORTENED.saturating_sub(free.len()));
        let shortened: Vec<VarId> = free.iter().copied().chain(hidden).map(|at| all[at]).collect();
        if self.shorten(all, witness, &shortened)? {
            return Ok(true);
        }
        for radius in [1e-2, 1e-5, 1e-9, 1e-13] {
            let round = |store: &mut Store| {
                free.iter().try_for_each(|&at| {
                    let (centre, var) = (witness.sides[at].midpoint(), all[at]);
                    let reach = radius * centre.abs().max(1e-3);
                    let range = store.hull(var).intersect(Interval::closed(centre - reach, centre + reach));
                    match short_point(range, 0.5) {
                        Some(value) if !store.is_fixed(var) => store.fix(var, &value).and_then(|()| store.propagate()),
                        _ => Ok(()),
                    }
                })
            };
            if self.attempt(round)? && self.prove()? {
                return Ok(true);
            }
            self.store.undo(start);
        }
        witness.impose(self.store, all)?;
        Ok(self.store.propagate().map(|()| true)?)
    }
}

/// The box of a witness, in which a long fraction is only enclosed: nobody wants a variable bound to that.
fn loosened(witness: &Answer) -> Answer {
    let mut loose = witness.clone();
    for (side, known) in loose.sides.iter_mut().zip(&mut loose.known) {
        if known.as_ref().is_none_or(|value| value.denominator_bits() > 40) {
            (*side, *known) = (Interval::closed(side.lo().next_down(), side.hi().next_up()), None);
        }
    }
    loose
}

fn middles(variables: &[VarId], witness: &Answer) -> impl Iterator<Item = (VarId, f64)> {
    variables.iter().copied().zip(witness.sides.iter().map(|side| side.midpoint()))
}

/// The decimals of each length on both sides of a number, and the convergents of its continued fraction, shortest first.
/// A fraction is as long as both its parts and its sign of division.
fn short_values(centre: f64) -> Vec<Rational> {
    let Some(exact) = Rational::from_double(centre).filter(|exact| !exact.is_zero()) else {
        return vec![Rational::ZERO];
    };
    let (leading, mut values) = (pxfm::f_log10(centre.abs()).floor() as i32, vec![(0, Rational::ZERO)]);
    for digits in 1..=f64::DIGITS as i32 {
        let power = Rational::from(10).pow((leading + 1 - digits).unsigned_abs());
        let unit = if digits > leading + 1 { power.recip() } else { power };
        let units = &exact / &unit;
        values.extend([units.round(), units.floor(), units.ceil()].map(|count| (digits, &count * &unit)));
    }
    let (mut rest, mut last, mut before) = (centre, [1.0, 0.0], [0.0, 1.0]);
    loop {
        (before, last) = (last, [0, 1].map(|at| rest.floor() * last[at] + before[at]));
        rest = (rest - rest.floor()).recip();
        if !last.iter().all(|part| part.abs() < MAX_DENOMINATOR) {
            break;
        }
        let fraction = Rational::ratio(last[0] as i64, last[1] as i64);
        values.push((format!("{}/{}", last[0].abs(), last[1]).len() as i32, fraction));
    }
    values.sort_by_key(|&(length, _)| length);
    let mut seen = AHashSet::new();
    values.into_iter().map(|(_, value)| value).filter(|value| seen.insert(value.clone())).collect()
}

/// A short decimal near a share of a range. In a ray it lies a step from the end.
fn short_point(range: Interval, share: f64) -> Option<Rational> {
    let (lo, hi) = (range.lo(), range.hi());
    let (centre, scale) = match (lo.is_finite(), hi.is_finite()) {
        _ if range.is_empty() => return None,
        (true, true) => (range.midpoint(), range.width()),
        (true, false) => (lo + lo.abs().max(1.0), lo.abs().max(1.0)),
        (false, true) => (hi - hi.abs().max(1.0), hi.abs().max(1.0)),
        (false, false) => (0.0, 1.0),
    };
    let centre = (centre + (share - 0.5) * scale.min(f64::MAX)).clamp(f64::MIN, f64::MAX);
    let rounded = (0..17).filter_map(|digits| format!("{centre:.digits$e}").parse::<f64>().ok());
    let reach = scale / if share == 0.5 && scale < NARROW * centre.abs() { 4.0 } else { 200.0 };
    let near = [0.0].into_iter().chain(rounded).find(|value| (value - centre).abs() <= reach)?;
    if lo == hi { Rational::from_double(lo) } else { Rational::from_shortest_decimal(near) }
}
