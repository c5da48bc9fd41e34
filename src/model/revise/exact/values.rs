//! The projections of the arithmetic functions, on sets with exact ends.
//!
//! Each gives a superset of what it is asked for. The caller intersects that with what it had, and rounds it if it must
//! be whole. So a quotient is an exact fraction here, and no rule needs a variant for integers.

use std::borrow::Cow;

use crate::domain::{End, ExactRange, ExactSet, Rational};
use crate::model::Relation;

/// A register holds at most this many ranges, and a function is applied to at most this many pairs of them.
pub(super) const MAX_RANGES: usize = 64;
/// Up to this many quotients or exponents are taken one by one.
const FEW_CASES: i64 = 16;

/// What a register may be.
#[derive(Clone, Debug, Default)]
pub struct Values {
    /// It is a member of this set.
    pub set: ExactSet,
    /// Whether it is also whole. The ranges of the set are then runs of whole numbers.
    pub is_whole: bool,
}

impl Values {
    /// The members of a set, or just the whole ones.
    pub fn new(set: ExactSet, is_whole: bool) -> Self {
        Self { set: if is_whole { set.integers() } else { set }, is_whole }
    }

    /// One number.
    pub fn point(value: Rational) -> Self {
        Self { is_whole: value.is_integer(), set: ExactRange::point(value).into() }
    }

    pub(super) fn has_zero(&self) -> bool {
        self.set.contains(&Rational::ZERO)
    }

    /// The members other than zero, as positive ranges, each with its sign.
    pub(super) fn signed_parts(&self) -> impl Iterator<Item = (Sign, ExactRange)> {
        let least = if self.is_whole { End::closed(Rational::ONE) } else { End::open(Rational::ZERO) };
        let positive = ExactRange { lo: Some(least), hi: None };
        let parts = self.set.ranges().iter().flat_map(|range| {
            let has_negatives = range.lo.as_ref().is_none_or(|lo| lo.value.is_negative());
            has_negatives.then(|| (Sign::Minus, -range)).into_iter().chain([(Sign::Plus, range.clone())])
        });
        parts.map(move |(sign, part)| (sign, part.intersect(&positive))).filter(|(_, part)| !part.is_empty())
    }

    pub(super) fn negated(&self) -> Self {
        Self { set: -&self.set, is_whole: self.is_whole }
    }

    pub(super) fn hull(&self) -> ExactRange {
        self.set.hull().unwrap_or_default()
    }

    /// A superset in so few ranges that each can be paired with each of another's.
    fn beside(&self, other: &Self) -> Cow<'_, Self> {
        let room = MAX_RANGES / other.set.ranges().len().clamp(1, MAX_RANGES.isqrt());
        if self.set.ranges().len() <= room {
            return Cow::Borrowed(self);
        }
        Cow::Owned(Self { set: self.set.clone().coarsened(room), is_whole: self.is_whole })
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sign {
    Plus,
    Minus,
}

impl Sign {
    pub fn times(self, range: ExactRange) -> ExactRange {
        if self == Self::Minus { -&range } else { range }
    }
}

pub(super) fn everything() -> ExactSet {
    ExactRange::default().into()
}

pub(super) fn zero_if(is_member: bool) -> Option<ExactRange> {
    is_member.then(|| ExactRange::point(Rational::ZERO))
}

/// The numbers that bear a relation to some member of a set.
pub(super) fn reach(relation: Relation, set: &ExactSet) -> ExactSet {
    let Some(ExactRange { lo, hi }) = set.hull() else { return ExactSet::default() };
    let strictly = |end: End| End::open(end.value);
    match relation {
        Relation::Equal => set.clone(),
        Relation::NotEqual if set.as_point().is_some() => set.complement(),
        Relation::NotEqual => everything(),
        Relation::Less => ExactRange { lo: None, hi: hi.map(strictly) }.into(),
        Relation::LessOrEqual => ExactRange { lo: None, hi }.into(),
        Relation::Greater => ExactRange { lo: lo.map(strictly), hi: None }.into(),
        Relation::GreaterOrEqual => ExactRange { lo, hi: None }.into(),
    }
}

/// The members of a run of whole numbers, if they are few.
pub(super) fn few_members(run: &ExactRange) -> Option<impl Iterator<Item = Rational> + use<>> {
    let (width, first) = (run.width()?.to_i64().filter(|&width| width < FEW_CASES)?, run.lo.clone()?.value);
    Some((0..=width).map(move |step| &first + &step.into()))
}

/// Divides a run of whole numbers into its members, or if they are many, into its two ends and the rest.
fn cases(run: &ExactRange) -> Vec<ExactRange> {
    if let Some(members) = few_members(run) {
        return members.map(ExactRange::point).collect();
    }
    let inside = |end: &Option<End>| end.clone().map(|end| End::open(end.value));
    let ends = [&run.lo, &run.hi].into_iter().flatten().map(|end| ExactRange::point(end.value.clone()));
    ends.chain([ExactRange { lo: inside(&run.lo), hi: inside(&run.hi) }.whole_numbers()]).collect()
}

pub(super) fn sum(x: &Values, y: &Values) -> ExactSet {
    let (x, y) = (x.beside(y), y.beside(x));
    x.set.ranges().iter().flat_map(|x| y.set.ranges().iter().map(move |y| x + y)).collect()
}

/// Applies a function to each range of `x` and each positive part of `y`, and gives the result the part's sign.
fn by_signs(x: &Values, y: &Values, function: impl Fn(&ExactRange, &ExactRange) -> ExactRange) -> ExactSet {
    let (x, y, function) = (x.beside(y), y.beside(x), &function);
    y.signed_parts().flat_map(|(sign, y)| x.set.ranges().iter().map(move |x| sign.times(function(x, &y)))).collect()
}

pub(super) fn product(x: &Values, y: &Values) -> ExactSet {
    let products = by_signs(x, y, ExactRange::scaled);
    if y.has_zero() { products.union(&ExactRange::point(Rational::ZERO).into()) } else { products }
}

pub(super) fn quotient(x: &Values, y: &Values) -> ExactSet {
    by_signs(x, y, |x, y| x.scaled(&y.reciprocals()))
}

/// The numbers whose product with one of `y` is in `z`.
pub(super) fn factor(z: &Values, y: &Values) -> ExactSet {
    if z.has_zero() && y.has_zero() { everything() } else { quotient(z, y) }
}

/// The numbers whose quotient by one of `y` is in `z`.
pub(super) fn dividend(z: &Values, y: &Values) -> ExactSet {
    by_signs(z, y, ExactRange::scaled)
}

/// The numbers that divide one of `x` with a quotient in `z`.
pub(super) fn divisor(z: &Values, x: &Values) -> ExactSet {
    factor(x, z).intersection(&ExactSet::from(ExactRange::point(Rational::ZERO)).complement())
}

pub(super) fn magnitude(x: &Values) -> ExactSet {
    x.signed_parts().map(|(_, part)| part).chain(zero_if(x.has_zero())).collect()
}

/// The numbers whose magnitude is in a set.
pub(super) fn with_both_signs(magnitudes: &ExactSet) -> ExactSet {
    let right = magnitudes.intersection(&ExactRange::NON_NEGATIVE.into());
    right.union(&-&right)
}

pub(super) fn minimum(x: &Values, y: &Values) -> ExactSet {
    let least = |x: &Values, y: &Values| x.set.intersection(&reach(Relation::LessOrEqual, &y.set));
    least(x, y).union(&least(y, x))
}

/// The numbers whose minimum with one of `y` is in `z`.
pub(super) fn minimum_operand(z: &Values, y: &Values) -> ExactSet {
    let itself = z.set.intersection(&reach(Relation::LessOrEqual, &y.set));
    itself.union(&reach(Relation::GreaterOrEqual, &z.set.intersection(&y.set)))
}

/// The image of a set under an odd function that keeps signs, and is `right_half` from zero up.
pub(super) fn mirrored(x: &ExactSet, right_half: impl Fn(ExactSet) -> ExactSet) -> ExactSet {
    let half = |x: &ExactSet| {
        let right = x.intersection(&ExactRange::NON_NEGATIVE.into());
        if right.is_empty() { right } else { right_half(right).intersection(&ExactRange::NON_NEGATIVE.into()) }
    };
    half(x).union(&-&half(&-x))
}

/// A way to round to a whole number.
pub(super) struct Rounding {
    /// How far a number may lie above what it rounds to.
    errors: ExactRange,
    /// Whether that holds from zero up, and the rest is its mirror image.
    is_odd: bool,
}

impl Rounding {
    const FRACTIONS: ExactRange = ExactRange {
        lo: Some(End { value: Rational::ZERO, open: false }),
        hi: Some(End { value: Rational::ONE, open: true }),
    };
    pub const FLOOR: Self = Self { errors: Self::FRACTIONS, is_odd: false };
    pub const TRUNCATE: Self = Self { errors: Self::FRACTIONS, is_odd: true };

    pub fn ceiling() -> Self {
        Self { errors: -&Self::FRACTIONS, is_odd: false }
    }

    pub fn nearest() -> Self {
        Self { errors: &Self::FRACTIONS + &ExactRange::point(Rational::ratio(-1, 2)), is_odd: true }
    }

    /// A set whose whole members are what those of `x` round to.
    pub fn image(&self, x: &ExactSet) -> ExactSet {
        self.spread(x, &-&self.errors)
    }

    /// The numbers that round to a member of a set of whole numbers.
    pub fn preimage(&self, z: &ExactSet) -> Values {
        Values::new(self.spread(z, &self.errors), false)
    }

    fn spread(&self, set: &ExactSet, by: &ExactRange) -> ExactSet {
        let spread = |set: &ExactSet| set.ranges().iter().map(|range| range + by).collect();
        if self.is_odd { mirrored(set, |right| spread(&right)) } else { spread(set) }
    }
}

/// One case of `x = quotient * y + z`, mirrored so that the divisor `y` is positive.
struct Division {
    sign: Sign,
    x: ExactRange,
    y: ExactRange,
    quotients: ExactRange,
}

impl Division {
    /// Cases that cover every member of `x` and every divisor in `y`.
    fn all(x: ExactRange, y: &Values) -> impl Iterator<Item = Self> {
        y.signed_parts().flat_map(move |(sign, y)| {
            let x = sign.times(x.clone());
            let quotients = (&x.scaled(&y.reciprocals()) + &-&Rounding::FRACTIONS).whole_numbers();
            cases(&quotients).into_iter().map(move |quotients| Self { sign, x: x.clone(), y: y.clone(), quotients })
        })
    }

    fn remainders(&self) -> ExactRange {
        Rounding::FRACTIONS.scaled(&self.y)
    }

    /// The ranges of a set of remainders that this case can leave, mirrored like it.
    fn remainders_in(&self, z: &Values) -> impl Iterator<Item = ExactRange> {
        let (possible, sign) = (self.remainders(), self.sign);
        z.set.ranges().iter().map(move |z| sign.times(z.clone()).intersect(&possible)).filter(|z| !z.is_empty())
    }
}

pub(super) fn modulo(x: &Values, y: &Values) -> ExactSet {
    let (x, y) = (x.beside(y), y.beside(x));
    let remainders =
        |case: Division| case.sign.times(case.remainders().intersect(&(&case.x + &-&case.quotients.scaled(&case.y))));
    x.set.ranges().iter().flat_map(|x| Division::all(x.clone(), &y)).map(remainders).collect()
}

/// The members of `x` that leave a remainder in `z` when divided by one of `y`.
pub(super) fn modulo_dividend(z: &Values, x: &Values, y: &Values) -> ExactSet {
    let (z, y, mut dividends) = (z.beside(y), y.beside(z), Vec::new());
    for case in Division::all(x.hull(), &y) {
        let multiples = case.quotients.scaled(&case.y);
        dividends.extend(case.remainders_in(&z).map(|z| case.sign.times(&multiples + &z)));
    }
    dividends.into_iter().collect()
}

/// The members of `y` that leave a remainder in `z` when they divide one of `x`.
pub(super) fn modulo_divisor(z: &Values, x: &Values, y: &Values) -> ExactSet {
    let (z, y, mut divisors) = (z.beside(y), y.beside(z), Vec::new());
    for case in Division::all(x.hull(), &y) {
        let quotients = Values::new(case.quotients.clone().into(), true);
        for z in case.remainders_in(&z) {
            let possible = factor(&Values::new((&case.x + &-&z).into(), false), &quotients);
            let above = case.y.intersect(&(&z + &ExactRange::POSITIVE));
            divisors.extend(possible.ranges().iter().map(|y| case.sign.times(y.intersect(&above))));
        }
    }
    divisors.into_iter().collect()
}

/// The values of `x rem y`, which have the sign of `x`.
pub(super) fn remainder(x: &Values, y: &Values) -> ExactSet {
    let y = Values::new(magnitude(y), y.is_whole);
    mirrored(&x.set, |right| modulo(&Values::new(right, x.is_whole), &y))
}

/// The members of `x` for which `x rem y` is in `z`.
pub(super) fn remainder_dividend(z: &Values, x: &Values, y: &Values) -> ExactSet {
    let y = Values::new(magnitude(y), y.is_whole);
    let half = |z: &Values, x: &Values| {
        let right = Values::new(x.set.intersection(&ExactRange::NON_NEGATIVE.into()), x.is_whole);
        if right.set.is_empty() { right.set } else { modulo_dividend(z, &right, &y).intersection(&right.set) }
    };
    half(z, x).union(&-&half(&z.negated(), &x.negated()))
}
