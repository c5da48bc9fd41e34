//! Linear comparisons of whole numbers, revised on their bounds. All the doubles here are whole, and so exact.

use num_integer::Integer;
use smallvec::SmallVec;

use super::SMALL;
use crate::interval::Interval;
use crate::store::{Failure, Outcome, Progress, Store, Trigger, VarId};

/// How a sum lies to its bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Test {
    Equal,
    NotEqual,
    AtMost,
}

#[derive(Debug)]
pub(in crate::store) struct Sum {
    terms: SmallVec<[(f64, VarId); 4]>,
    test: Test,
    bound: f64,
}

/// What the bounds of its variables allow a sum.
#[derive(Clone, Copy)]
pub(super) struct Range {
    least: f64,
    most: f64,
    /// The most that one term can vary.
    widest: f64,
}

/// The whole part of a quotient of numbers that are not negative.
#[inline]
fn quotient(dividend: f64, divisor: f64) -> f64 {
    if divisor == 1.0 { dividend } else { (dividend / divisor) as i64 as f64 }
}

impl Sum {
    /// The sum of terms on distinct variables, with their common divisor taken out.
    pub(super) fn new(terms: &[(i64, VarId)], test: Test, bound: i64) -> Self {
        let divisor = terms.iter().fold(0, |divisor: i64, (factor, _)| divisor.gcd(factor)).max(1);
        if test != Test::AtMost && bound % divisor != 0 {
            return Self { terms: SmallVec::new(), test, bound: 1.0 };
        }
        let terms = terms.iter().map(|&(factor, var)| ((factor / divisor) as f64, var)).collect();
        Self { terms, test, bound: bound.div_euclid(divisor) as f64 }
    }

    pub(super) fn trigger(&self) -> Trigger {
        match self.test {
            Test::NotEqual => Trigger::Fix,
            Test::Equal if self.terms.len() == 2 => Trigger::Change,
            _ => Trigger::Bounds,
        }
    }

    /// Whether it is a short equation in which a gap of one variable may open a gap in another.
    pub(super) fn passes_on_gaps(&self, store: &Store) -> bool {
        let unknowns = || self.terms.iter().filter(|term| !store.is_fixed(term.1));
        self.test == Test::Equal
            && unknowns().any(|term| !store.extent(term.1).is_connected())
            && unknowns().count() <= 3
    }

    /// None if doubles cannot add it up exactly.
    #[inline]
    pub(super) fn range(&self, store: &Store) -> Option<Range> {
        let (mut range, mut size) = (Range { least: 0.0, most: 0.0, widest: 0.0 }, 0.0);
        for &(factor, var) in &self.terms {
            let hull = store.hull(var);
            let (a, b) = (factor * hull.lo(), factor * hull.hi());
            let (least, most) = (if a < b { a } else { b }, if a > b { a } else { b });
            range.least += least;
            range.most += most;
            range.widest = if most - least > range.widest { most - least } else { range.widest };
            size += if most > -least { most } else { -least };
        }
        (size < SMALL / 2.0).then_some(range)
    }

    /// Whether it holds throughout the domains or nowhere in them, if that is plain.
    #[inline]
    pub(super) fn truth(&self, store: &Store, range: Range) -> Option<bool> {
        let Range { least, most, .. } = range;
        if self.test == Test::AtMost {
            return (most <= self.bound || least > self.bound).then_some(most <= self.bound);
        }
        let is_out_of_reach = self.bound < least
            || self.bound > most
            || self.last_unknown(store, range).is_some_and(|(_, root)| root.is_none());
        (is_out_of_reach || least == most).then_some(is_out_of_reach == (self.test == Test::NotEqual))
    }

    /// If only one term varies: its variable, and the value in its domain at which the sum is the bound.
    #[inline]
    fn last_unknown(&self, store: &Store, range: Range) -> Option<(VarId, Option<f64>)> {
        if range.most - range.least != range.widest {
            return None;
        }
        let &(factor, var) = self.terms.iter().find(|term| !store.is_fixed(term.1))?;
        let (hull, steps) = (store.hull(var), ((self.bound - range.least) / factor) as i64 as f64);
        let root = steps + if factor > 0.0 { hull.lo() } else { hull.hi() };
        let is_root = steps * factor == self.bound - range.least && store.extent(var).holds(Interval::point(root));
        Some((var, is_root.then_some(root)))
    }

    /// None if it is too large for doubles.
    #[inline]
    pub(super) fn revise(&self, store: &mut Store) -> Outcome<Option<Progress>> {
        let Some(range) = self.range(store) else { return Ok(None) };
        Ok(Some(match self.test {
            Test::AtMost => self.keep_at_most(store, range)?,
            Test::Equal => self.keep_equal(store, range)?,
            Test::NotEqual => match (self.truth(store, range), self.last_unknown(store, range)) {
                (Some(false), _) => return Err(Failure::Empty),
                (Some(true), _) => Progress::Entailed,
                (None, Some((var, Some(root)))) => store.remove(var, root).map(|()| Progress::Entailed)?,
                (None, _) => Progress::Settled,
            },
        }))
    }

    #[inline]
    fn keep_at_most(&self, store: &mut Store, range: Range) -> Outcome<Progress> {
        let rise = self.bound - range.least;
        if rise < 0.0 {
            return Err(Failure::Empty);
        }
        let fall = if range.widest > rise { self.limit(store, rise, SMALL)?.1 } else { 0.0 };
        Ok(if range.most - fall <= self.bound { Progress::Entailed } else { Progress::Settled })
    }

    #[inline]
    fn keep_equal(&self, store: &mut Store, mut range: Range) -> Outcome<Progress> {
        // Gaps and rounding may leave more to do. Bounds that creep for longer are left to the propagation loop.
        for _ in 0..4 {
            let (rise, fall) = (self.bound - range.least, range.most - self.bound);
            if rise < 0.0 || fall < 0.0 {
                return Err(Failure::Empty);
            }
            if range.least == range.most {
                return Ok(Progress::Entailed);
            }
            if range.widest <= rise && range.widest <= fall {
                return self.mirror_gaps(store);
            }
            let (risen, fallen, widest) = self.limit(store, rise, fall)?;
            range = Range { least: range.least + risen, most: range.most - fallen, widest };
        }
        Ok(Progress::Unfinished)
    }

    /// Lets no term rise more than `rise` above its least value, or fall more than `fall` below its greatest.
    /// Returns how far the least sum rose and the greatest fell, and the most that a term can now vary.
    #[inline]
    fn limit(&self, store: &mut Store, rise: f64, fall: f64) -> Outcome<(f64, f64, f64)> {
        let (mut risen, mut fallen, mut widest) = (0.0, 0.0, 0.0);
        for &(factor, var) in &self.terms {
            let (old, size) = (store.hull(var), factor.abs());
            let mut width = size * (old.hi() - old.lo());
            if width > rise || width > fall {
                let (up, down) = if factor > 0.0 { (rise, fall) } else { (fall, rise) };
                store.keep_between(var, old.hi() - quotient(down, size), old.lo() + quotient(up, size))?;
                let new = store.hull(var);
                let (low, high) = (size * (new.lo() - old.lo()), size * (old.hi() - new.hi()));
                risen += if factor > 0.0 { low } else { high };
                fallen += if factor > 0.0 { high } else { low };
                width -= low + high;
            }
            widest = if width > widest { width } else { widest };
        }
        Ok((risen, fallen, widest))
    }

    /// Gives the two sides of `X = Y + C` or `X = C - Y` the same gaps. Their bounds already agree.
    #[inline]
    fn mirror_gaps(&self, store: &mut Store) -> Outcome<Progress> {
        let [(a, x), (b, y)] = self.terms[..] else { return Ok(Progress::Settled) };
        let masks = (a.abs() == b.abs()).then(|| store.extent(x).mask().zip(store.extent(y).mask()));
        let Some((of_x, of_y)) = masks.flatten() else { return Ok(Progress::Settled) };
        let facing = |mask: u128| if a == b { mask.reverse_bits() >> mask.leading_zeros() } else { mask };
        store.keep_mask(x, store.hull(x).lo(), facing(of_y))?;
        store.keep_mask(y, store.hull(y).lo(), facing(of_x))?;
        Ok(Progress::Settled)
    }
}
