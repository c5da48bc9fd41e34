//! Unions of intervals.

use smallvec::SmallVec;

use crate::interval::Interval;

/// A set of reals: intervals in ascending order, none empty, with a gap between each two.
#[derive(Debug, Default, PartialEq)]
pub struct Domain {
    pieces: SmallVec<[Interval; 2]>,
}

impl Domain {
    /// The set with no member.
    pub fn empty() -> Self {
        Self::default()
    }

    /// All reals.
    pub fn entire() -> Self {
        Interval::ENTIRE.into()
    }

    /// The pieces, ascending.
    #[inline]
    pub fn pieces(&self) -> &[Interval] {
        &self.pieces
    }

    /// Whether the set has no member.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.pieces.is_empty()
    }

    /// The least interval that holds the set.
    #[inline]
    pub fn hull(&self) -> Interval {
        match self.pieces() {
            [] => Interval::EMPTY,
            [only] => *only,
            [first, .., last] => span(*first, *last),
        }
    }

    /// The member of a set that has exactly one.
    pub fn as_point(&self) -> Option<f64> {
        self.hull().as_point()
    }

    /// Whether `value` is a member.
    pub fn contains(&self, value: f64) -> bool {
        let next = self.pieces.partition_point(|piece| piece.hi() < value);
        self.pieces.get(next).is_some_and(|piece| piece.contains(value))
    }

    /// The pieces that share a point with `range`.
    pub fn meeting(&self, range: Interval) -> &[Interval] {
        let below = |a: Interval, b: Interval| a.hi() < b.lo() || a.hi() == b.lo() && (a.hi_open() || b.lo_open());
        if range.is_empty() {
            return &[];
        }
        let rest = &self.pieces[self.pieces.partition_point(|&piece| below(piece, range))..];
        &rest[..rest.partition_point(|&piece| !below(range, piece))]
    }

    /// Whether every point of `range` is a member.
    pub fn covers(&self, range: Interval) -> bool {
        range.is_empty() || self.meeting(range).first().is_some_and(|&piece| range.is_subset(piece))
    }

    /// Whether every member is in `other`.
    pub fn is_subset(&self, other: &Self) -> bool {
        self.pieces.iter().all(|&piece| other.covers(piece))
    }

    /// Empties the set and keeps its memory.
    #[inline]
    pub fn clear(&mut self) {
        self.pieces.clear();
    }

    /// Adds the points of an interval. Adding in ascending order is fastest.
    #[inline]
    pub fn insert(&mut self, piece: Interval) {
        if piece.is_empty() {
            return;
        }
        match self.pieces.last() {
            Some(&last) if !leaves_gap(last, piece) => self.merge(piece),
            _ => self.pieces.push(piece),
        }
    }

    fn merge(&mut self, piece: Interval) {
        let start = self.pieces.partition_point(|&old| leaves_gap(old, piece));
        let end = start + self.pieces[start..].partition_point(|&old| !leaves_gap(piece, old));
        if start == end {
            return self.pieces.insert(start, piece);
        }
        self.pieces[start] = piece.hull(self.pieces[start]).hull(self.pieces[end - 1]);
        if end > start + 1 {
            self.pieces.drain(start + 1..end);
        }
    }

    /// Adds the members of `other`.
    pub fn unite(&mut self, other: &Self) {
        self.extend(other.pieces.iter().copied());
    }

    /// Keeps what lies in `range`.
    pub fn clip(&mut self, range: Interval) {
        self.pieces.retain_mut(|piece| {
            *piece = piece.intersect(range);
            !piece.is_empty()
        });
    }

    /// Makes this set the common part of two others.
    pub fn assign_intersection(&mut self, a: &Self, b: &Self) {
        self.clear();
        let (mut a, mut b) = (a.pieces(), b.pieces());
        while let ([x, a_rest @ ..], [y, b_rest @ ..]) = (a, b) {
            let common = x.intersect(*y);
            if !common.is_empty() {
                self.pieces.push(common);
            }
            if x.hi() < y.hi() || x.hi() == y.hi() && x.hi_open() { a = a_rest } else { b = b_rest }
        }
    }

    /// The common part.
    pub fn intersection(&self, other: &Self) -> Self {
        let mut common = Self::empty();
        common.assign_intersection(self, other);
        common
    }

    /// The reals that are not members.
    pub fn complement(&self) -> Self {
        let (mut gaps, mut from) = (Self::empty(), (f64::NEG_INFINITY, true));
        for piece in self.pieces() {
            gaps.insert(Interval::new(from.0, from.1, piece.lo(), !piece.lo_open()));
            from = (piece.hi(), !piece.hi_open());
        }
        gaps.insert(Interval::new(from.0, from.1, f64::INFINITY, true));
        gaps
    }

    /// Keeps the whole numbers, as their longest runs.
    pub fn keep_integers(&mut self) {
        let mut kept: usize = 0;
        for index in 0..self.pieces.len() {
            let run = self.pieces[index].whole_numbers();
            match kept.checked_sub(1).map(|last| &mut self.pieces[last]) {
                _ if run.is_empty() => {}
                Some(last) if run.lo() - last.hi() == 1.0 && !run.lo_open() && !last.hi_open() => {
                    *last = span(*last, run)
                }
                _ => {
                    self.pieces[kept] = run;
                    kept += 1;
                }
            }
        }
        self.pieces.truncate(kept);
    }

    /// Closes the narrowest gaps until at most `max_pieces` pieces are left.
    #[inline]
    pub fn coarsen(&mut self, max_pieces: usize) {
        if self.pieces.len() > max_pieces.max(1) {
            self.close_gaps(self.pieces.len() - max_pieces.max(1));
        }
    }

    fn close_gaps(&mut self, count: usize) {
        let width = |gap: usize| self.pieces[gap].lo() - self.pieces[gap - 1].hi();
        let mut gaps: Vec<usize> = (1..self.pieces.len()).collect();
        // Among equals the highest close first, since search starts from below.
        gaps.select_nth_unstable_by(count - 1, |&a, &b| width(a).total_cmp(&width(b)).then(b.cmp(&a)));
        let starts = &mut gaps[count..];
        starts.sort_unstable();
        let mut first = 0;
        for (kept, &next) in starts.iter().chain([&self.pieces.len()]).enumerate() {
            self.pieces[kept] = span(self.pieces[first], self.pieces[next - 1]);
            first = next;
        }
        self.pieces.truncate(starts.len() + 1);
    }
}

/// From the start of `first` to the end of `last`.
#[inline]
fn span(first: Interval, last: Interval) -> Interval {
    Interval::new(first.lo(), first.lo_open(), last.hi(), last.hi_open())
}

/// Whether some real lies above all of `a` and below all of `b`.
#[inline]
fn leaves_gap(a: Interval, b: Interval) -> bool {
    a.hi() < b.lo() || a.hi() == b.lo() && a.hi_open() && b.lo_open()
}

impl Clone for Domain {
    #[inline]
    fn clone(&self) -> Self {
        Self { pieces: SmallVec::from_slice(&self.pieces) }
    }

    #[inline]
    fn clone_from(&mut self, source: &Self) {
        self.pieces.clear();
        match source.pieces() {
            [only] => self.pieces.push(*only),
            pieces => self.pieces.extend_from_slice(pieces),
        }
    }
}

impl From<Interval> for Domain {
    #[inline]
    fn from(piece: Interval) -> Self {
        let mut domain = Self::empty();
        domain.insert(piece);
        domain
    }
}

impl Extend<Interval> for Domain {
    fn extend<I: IntoIterator<Item = Interval>>(&mut self, pieces: I) {
        pieces.into_iter().for_each(|piece| self.insert(piece));
    }
}

/// The union of intervals in any order.
impl FromIterator<Interval> for Domain {
    fn from_iter<I: IntoIterator<Item = Interval>>(pieces: I) -> Self {
        let mut pieces: SmallVec<[Interval; 4]> = pieces.into_iter().collect();
        pieces.sort_unstable_by(|a, b| a.lo().total_cmp(&b.lo()));
        let mut domain = Self::empty();
        domain.extend(pieces);
        domain
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn random_pieces(random: &mut fastrand::Rng) -> Vec<Interval> {
        let piece = |_| {
            let lo = f64::from(random.i8(-8..8));
            Interval::new(lo, random.bool(), lo + f64::from(random.i8(0..4)), random.bool())
        };
        (0..5).map(piece).collect()
    }

    #[test]
    fn set_operations_agree_with_membership() {
        let mut random = fastrand::Rng::with_seed(2);
        for _ in 0..500 {
            let (raw, b) = (random_pieces(&mut random), Domain::from_iter(random_pieces(&mut random)));
            let mut a = Domain::empty();
            a.extend(raw.iter().copied());
            let (mut either, mut whole, mut coarse) = (a.clone(), a.clone(), a.clone());
            either.unite(&b);
            whole.keep_integers();
            coarse.coarsen(2);
            assert!(either.pieces().windows(2).all(|pair| leaves_gap(pair[0], pair[1])));
            assert!(a.is_subset(&coarse) && coarse.pieces().len() == a.pieces().len().min(2));
            for x in (-20..26).map(|half| f64::from(half) / 2.0) {
                assert_eq!(a.contains(x), raw.iter().any(|piece| piece.contains(x)));
                assert_eq!(either.contains(x), a.contains(x) || b.contains(x));
                assert_eq!(a.intersection(&b).contains(x), a.contains(x) && b.contains(x));
                assert_eq!(a.complement().contains(x), !a.contains(x));
                assert!(x.fract() != 0.0 || whole.contains(x) == a.contains(x));
            }
        }
    }

    #[test]
    fn the_narrowest_gap_closes_first() {
        let mut domain = Domain::from_iter([0.0, 5.0, 6.0, 9.0].map(Interval::point));
        domain.coarsen(3);
        assert_eq!(domain.pieces(), [Interval::point(0.0), Interval::closed(5.0, 6.0), Interval::point(9.0)]);
    }
}
