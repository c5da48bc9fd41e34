//! Which variable a labelling takes next, and how it divides the values.

use super::Halt;
use crate::domain::{EXACT_INTEGERS, End, ExactRange, ExactSet, Rational};
use crate::model::{Finding, Relation};
use crate::store::{Outcome, Presence, SMALL, Sort, Store, VarId};

/// A domain of more runs than this costs more to narrow value by value than propagating that gains.
const MANY_RUNS: usize = 64;

/// The variable to take next. Of equals it is the first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Selection {
    /// One with the fewest values.
    #[default]
    FirstFail,
    /// Of those, one in the most constraints.
    MostConstrained,
    /// Any.
    InputOrder,
    /// One with the least lower bound.
    Lowest,
    /// One with the greatest upper bound.
    Highest,
}

/// How its values are divided.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Branching {
    /// The first, and then the rest, after which any variable may come next.
    #[default]
    Step,
    /// Each in turn.
    Enumerate,
    /// In halves.
    Bisect,
}

/// How a [`Labeling`](super::Labeling) goes about it.
#[derive(Clone, Copy, Debug)]
pub struct Strategy {
    /// The variable to take next.
    pub selection: Selection,
    /// How its values are divided.
    pub branching: Branching,
    /// Whether the greatest values come first.
    pub is_descending: bool,
    /// Whether variables with endless domains may stay unknown in an answer.
    pub leaves_infinite: bool,
    /// Whether to jump back to the cause of a failure, and to record nogoods.
    pub learns: bool,
}

impl Default for Strategy {
    fn default() -> Self {
        let (selection, branching) = Default::default();
        Self { selection, branching, is_descending: false, leaves_infinite: false, learns: true }
    }
}

/// The values that a variable is narrowed to.
#[derive(Debug)]
pub(super) enum Cut {
    Between(f64, f64),
    Value(Rational),
    Within(Box<ExactSet>),
}

impl Cut {
    #[inline]
    pub fn apply(&self, store: &mut Store, var: VarId) -> Outcome {
        match self {
            &Self::Between(lo, hi) => store.keep_between(var, lo, hi),
            Self::Value(value) => store.fix(var, value),
            Self::Within(set) => store.restrict(var, set),
        }
    }
}

/// The values of a choice that are still to be tried.
pub(super) enum Rest {
    Nothing,
    Together(Cut),
    OneByOne(Box<Values>),
}

impl Rest {
    #[inline]
    pub fn is_empty(&self) -> bool {
        match self {
            Self::Nothing => true,
            Self::Together(_) => false,
            Self::OneByOne(values) => values.runs.is_empty(),
        }
    }

    /// The memory that it owns.
    pub fn bytes(&self) -> usize {
        if let Self::OneByOne(values) = self { size_of_val(&values.runs[..]) } else { 0 }
    }

    #[inline]
    pub fn take(&mut self) -> Option<Cut> {
        if let Self::OneByOne(values) = self {
            return values.next().map(Cut::Value);
        }
        if let Self::Together(cut) = std::mem::replace(self, Self::Nothing) { Some(cut) } else { None }
    }
}

pub(super) struct Values {
    /// Each run's next and last value. The next run is at the end.
    runs: Vec<(Rational, Rational)>,
}

impl Values {
    fn of(set: &ExactSet, is_descending: bool) -> Self {
        let runs = set.ranges().iter().filter_map(ends).map(|(lo, hi)| (lo.clone(), hi.clone()));
        Self { runs: if is_descending { runs.map(|(lo, hi)| (hi, lo)).collect() } else { runs.rev().collect() } }
    }
}

impl Iterator for Values {
    type Item = Rational;

    fn next(&mut self) -> Option<Rational> {
        let (value, last) = self.runs.pop()?;
        if value != last {
            self.runs.push((&value + &Rational::from(if value < last { 1 } else { -1 }), last));
        }
        Some(value)
    }
}

fn ends(range: &ExactRange) -> Option<(&Rational, &Rational)> {
    Some((&range.lo.as_ref()?.value, &range.hi.as_ref()?.value))
}

/// The number of values of an unknown, roughly if they are very many, and none if they are endless.
#[inline]
pub(super) fn size(store: &Store, var: VarId) -> Option<f64> {
    if store.is_small(var) { Some(store.extent(var).count()) } else { exact_size(store, var) }
}

fn exact_size(store: &Store, var: VarId) -> Option<f64> {
    let (hull, sort) = (store.hull(var), store.sort(var));
    if sort == Sort::Open
        || sort == Sort::Real && store.extent(var).is_connected() && hull.width() > 1e-9 * hull.magnitude()
    {
        return None;
    }
    let count = |range: &ExactRange| match ends(range) {
        Some((lo, hi)) if sort.is_discrete() || lo == hi => Some((hi - lo).to_f64().min(f64::MAX / 2.0) + 1.0),
        _ => None,
    };
    store.exact_domain(var).ranges().iter().map(count).sum()
}

impl Strategy {
    /// The next variable to narrow, which is an activity if one of `vars` may not exist. It comes with its number
    /// of values, which no variable has fewer of than `floor`. None when all are decided.
    #[inline]
    pub fn select(&self, store: &Store, vars: &[VarId], floor: f64) -> Result<Option<(VarId, f64)>, Halt> {
        let (mut best, mut least, mut infinite) = (None, f64::INFINITY, None);
        for &listed in vars {
            let var = match store.presence(listed) {
                Presence::Open => store.deciding_activity(listed).unwrap_or(listed),
                _ => listed,
            };
            if store.is_fixed(var) {
                continue;
            }
            let Some(size) = size(store, var) else {
                infinite = infinite.or(Some(var));
                continue;
            };
            let rank = match self.selection {
                Selection::InputOrder => return Ok(Some((var, size))),
                Selection::FirstFail if size <= floor => return Ok(Some((var, size))),
                Selection::FirstFail => size,
                Selection::MostConstrained => size + 1.0 / (2 + store.constraints_on(var).count()) as f64,
                Selection::Lowest | Selection::Highest if least.abs() >= EXACT_INTEGERS && !store.is_small(var) => {
                    let rank = self.exact_rank(store, var);
                    if best.is_none_or(|(other, _)| rank < self.exact_rank(store, other)) {
                        (best, least) = (Some((var, size)), rank.map_or(least, |rank| rank.to_f64()));
                    }
                    continue;
                }
                Selection::Lowest => store.hull(var).lo(),
                Selection::Highest => -store.hull(var).hi(),
            };
            if rank < least || best.is_none() {
                (best, least) = (Some((var, size)), rank);
            }
        }
        match infinite {
            Some(var) if best.is_none() && !self.leaves_infinite => Err(Halt::Infinite(var)),
            _ => Ok(best),
        }
    }

    /// The lower bound, or the upper one negated, for variables whose doubles may be the same.
    fn exact_rank(&self, store: &Store, var: VarId) -> Option<Rational> {
        let ExactRange { lo, hi } = store.exact_domain(var).hull()?;
        Some(if self.selection == Selection::Lowest { lo?.value } else { -&hi?.value })
    }

    /// The values of a variable to try first, and the rest.
    #[inline]
    pub(super) fn branch(&self, store: &Store, var: VarId) -> (Cut, Rest) {
        let hull = store.hull(var);
        let is_plain = self.branching != Branching::Enumerate && store.extent(var).is_within_runs(MANY_RUNS);
        if !(is_plain && store.is_small(var)) {
            return self.branch_exactly(store, var, is_plain && store.sort(var).is_discrete());
        }
        let lower_top = match (self.branching, self.is_descending) {
            (Branching::Bisect, _) => (hull.lo() / 2.0 + hull.hi() / 2.0).trunc().min(hull.hi() - 1.0),
            (_, false) => hull.lo(),
            (_, true) => hull.hi() - 1.0,
        };
        if self.is_descending {
            (Cut::Between(lower_top + 1.0, SMALL), Rest::Together(Cut::Between(-SMALL, lower_top)))
        } else {
            (Cut::Between(-SMALL, lower_top), Rest::Together(Cut::Between(lower_top + 1.0, SMALL)))
        }
    }

    fn branch_exactly(&self, store: &Store, var: VarId, is_in_two: bool) -> (Cut, Rest) {
        let set = store.exact_domain(var);
        let Some(ExactRange { lo: Some(End { value: lo, .. }), hi: Some(End { value: hi, .. }) }) =
            set.hull().filter(|_| is_in_two)
        else {
            let mut values = Values::of(&set, self.is_descending);
            let first = values.next().map_or_else(|| Cut::Within(Box::default()), Cut::Value);
            return (first, Rest::OneByOne(Box::new(values)));
        };
        let (cut, relation) = match (self.branching, self.is_descending) {
            (Branching::Bisect, false) => (&(&lo + &hi) * &Rational::ratio(1, 2), Relation::LessOrEqual),
            (Branching::Bisect, true) => (&(&lo + &hi) * &Rational::ratio(1, 2), Relation::GreaterOrEqual),
            (_, false) => (lo, Relation::LessOrEqual),
            (_, true) => (hi, Relation::GreaterOrEqual),
        };
        let side = |relation| Cut::Within(Box::new(Finding::of_bound(relation, cut.clone()).into_set()));
        (side(relation), Rest::Together(side(relation.negated())))
    }
}
