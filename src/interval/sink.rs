//! Where projections put their pieces.

use super::Interval;

/// Receives a union of intervals, piece by piece.
pub trait Sink {
    /// Takes one piece. Pieces are never empty, come in any order and may overlap.
    fn push(&mut self, piece: Interval);

    /// The most pieces worth listing from a long family, such as the periods of a sine. A longer family arrives as
    /// its hull.
    fn limit(&self) -> usize {
        256
    }

    /// Hears that a family past the limit was merged.
    fn note_closed_gap(&mut self) {}
}

impl Sink for Vec<Interval> {
    fn push(&mut self, piece: Interval) {
        Vec::push(self, piece);
    }
}

/// The hull of a projection.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Hull {
    /// The least interval around all pieces.
    pub interval: Interval,
    /// Whether it may cover a gap between pieces. When false, listing the pieces would tell nothing more.
    pub gap: bool,
}

impl Hull {
    /// A projection that came in one piece, or none.
    #[inline(always)]
    pub const fn whole(interval: Interval) -> Self {
        Self { interval, gap: false }
    }

    #[inline(always)]
    pub(super) fn of_pair(first: Interval, second: Interval) -> Self {
        match (first.is_empty(), second.is_empty()) {
            (true, _) => Self::whole(second),
            (_, true) => Self::whole(first),
            _ => Self { interval: first.hull(second), gap: first.is_apart_from(second) },
        }
    }

    #[inline]
    pub(super) fn of(project: impl FnOnce(&mut dyn Sink)) -> Self {
        let mut hull = Self::whole(Interval::EMPTY);
        project(&mut hull);
        hull
    }
}

impl Sink for Hull {
    #[inline]
    fn push(&mut self, piece: Interval) {
        self.gap |= !self.interval.is_empty() && self.interval.is_apart_from(piece);
        self.interval = self.interval.hull(piece);
    }

    fn limit(&self) -> usize {
        1
    }

    fn note_closed_gap(&mut self) {
        self.gap = true;
    }
}

/// Passes on a piece unless it is empty.
#[inline]
pub(super) fn emit(sink: &mut dyn Sink, piece: Interval) {
    if !piece.is_empty() {
        sink.push(piece);
    }
}

/// Passes on the values of `x` whose absolute value is in `magnitudes`.
pub(super) fn emit_both_signs(sink: &mut dyn Sink, magnitudes: Interval, x: Interval) {
    emit(sink, x.intersect(-magnitudes));
    emit(sink, x.intersect(magnitudes));
}

/// Hands each piece to a closure.
pub(super) struct Each<F>(pub F);

impl<F: FnMut(Interval)> Sink for Each<F> {
    fn push(&mut self, piece: Interval) {
        self.0(piece);
    }
}

/// Passes pieces on to a sink, but lists no family longer than this.
pub(super) struct Capped<'a>(pub &'a mut dyn Sink, pub usize);

impl Sink for Capped<'_> {
    fn push(&mut self, piece: Interval) {
        self.0.push(piece);
    }

    fn limit(&self) -> usize {
        self.0.limit().min(self.1)
    }

    fn note_closed_gap(&mut self) {
        self.0.note_closed_gap();
    }
}

/// Counting by ones is exact below this.
const COUNTABLE: f64 = 9e15;

/// Passes on one piece for each whole number in `indices`. `piece` gets a single index, or else a range of them for
/// which it must cover all the pieces.
pub(super) fn emit_family(sink: &mut dyn Sink, indices: Interval, piece: &dyn Fn(Interval) -> Interval) {
    let indices = indices.whole_numbers();
    if indices.is_empty() {
        return;
    }
    let (mut first, mut last) = (indices.lo(), indices.hi());
    if indices.magnitude() < COUNTABLE && last - first < sink.limit().max(2) as f64 {
        for offset in 0..=(last - first) as usize {
            emit(sink, piece(Interval::point(first + offset as f64)));
        }
        return;
    }
    // The outermost pieces are the ones that can move a bound, so they are taken singly.
    let (mut hull, mut parts) = (Interval::EMPTY, 0);
    for step in [1.0, -1.0] {
        for _ in 0..3 {
            let index = if step > 0.0 { first } else { last };
            if first > last || index.abs() >= COUNTABLE {
                break;
            }
            *(if step > 0.0 { &mut first } else { &mut last }) += step;
            let outermost = piece(Interval::point(index));
            if !outermost.is_empty() {
                (hull, parts) = (hull.hull(outermost), parts + 1);
                break;
            }
        }
    }
    let rest = Interval::closed(first, last);
    if !rest.is_empty() {
        (hull, parts) = (hull.hull(piece(rest)), parts + 2);
    }
    if parts > 1 && indices.is_bounded() && !hull.is_empty() {
        sink.note_closed_gap();
    }
    emit(sink, hull);
}
