//! The ranges for a revision that keeps gaps: a union of intervals a register.

use std::mem;

use super::Verdict;
use super::rules::{Ranges, TapeRanges, revise};
use crate::domain::Domain;
use crate::interval::{Binary, Interval, Sink, Unary};
use crate::model::{Relation, Step, Tape};

/// A function of two unions is applied to about this many pairs of pieces at most.
const MAX_PAIRS: usize = 4096;
/// A projection may gather this multiple of the limit on pieces, and is then coarsened to half of that. Coarsening
/// seldom keeps its cost small.
const HEADROOM: usize = 4;
/// A family of pieces is listed up to this length, however low the limit.
const LEAST_FAMILY: usize = 1024;

/// A register has no member left.
pub(super) struct Emptied;

/// Gathers the pieces of a projection.
#[derive(Default)]
struct Gathered {
    pieces: Domain,
    limit: usize,
    /// How many pairs of pieces are being projected. They share the room for long families.
    pairs: usize,
}

impl Sink for Gathered {
    fn push(&mut self, piece: Interval) {
        self.pieces.insert(piece);
        if self.pieces.pieces().len() > self.limit.saturating_mul(HEADROOM) {
            self.pieces.coarsen(self.limit.saturating_mul(HEADROOM / 2));
        }
    }

    /// Well past the limit, so that it is the narrowest gaps of a long family that close, not all of them.
    fn limit(&self) -> usize {
        self.limit.saturating_mul(HEADROOM).max(LEAST_FAMILY) / self.pairs.max(1)
    }
}

impl Gathered {
    fn for_each_pair(&mut self, a: &Domain, b: &Domain, project: impl Fn(Interval, Interval, &mut dyn Sink)) {
        let (a_count, b_count) = (a.pieces().len(), b.pieces().len());
        if a_count.min(b_count) > 1 && a_count * b_count > MAX_PAIRS {
            let (mut a, mut b) = (a.clone(), b.clone());
            a.coarsen(MAX_PAIRS / b_count.min(MAX_PAIRS.isqrt()));
            b.coarsen(MAX_PAIRS / a.pieces().len());
            return self.for_each_pair(&a, &b, project);
        }
        self.pairs = a_count * b_count;
        for &x in a.pieces() {
            b.pieces().iter().for_each(|&y| project(x, y, self));
        }
        self.pairs = 0;
    }

    /// Hands over what was gathered, and starts afresh.
    fn move_to(&mut self, register: &mut Domain) {
        self.pieces.coarsen(self.limit);
        mem::swap(&mut self.pieces, register);
        self.pieces.clear();
    }
}

#[derive(Default)]
pub(super) struct Unions {
    values: Vec<Domain>,
    is_narrowed: Vec<bool>,
    gathered: Gathered,
    spare: Domain,
}

impl Unions {
    /// What the last revision left of an input.
    pub fn result(&mut self, input: usize) -> &mut Domain {
        &mut self.values[input]
    }

    pub fn revise(&mut self, tape: &Tape, slots: &[Domain], max_pieces: usize) -> Verdict {
        if self.values.len() < tape.len() {
            self.values.resize_with(tape.len(), Domain::empty);
        }
        self.is_narrowed.clear();
        self.is_narrowed.resize(tape.len(), false);
        self.gathered.limit = max_pieces;
        for (value, &slot) in self.values.iter_mut().zip(&tape.inputs) {
            value.clone_from(&slots[slot]);
        }
        for (value, literal) in self.values[tape.inputs.len()..].iter_mut().zip(&tape.literals) {
            *value = literal.enclosure().into();
        }
        revise(self, tape).unwrap_or(Verdict::False)
    }

    /// Narrows one side of a comparison by the other.
    fn compare(&mut self, side: usize, relation: Relation, other: usize) -> Result<(), Emptied> {
        let (other, allowed) = (&self.values[other], &mut self.gathered.pieces);
        match (relation, other.as_point()) {
            (Relation::Equal, _) => allowed.clone_from(other),
            (Relation::NotEqual, Some(point)) => {
                allowed.extend([Interval::open(f64::NEG_INFINITY, point), Interval::open(point, f64::INFINITY)]);
            }
            _ => allowed.insert(relation.reach(other.hull())),
        }
        self.narrow(side)
    }

    /// Narrows one operand of a result, given the other.
    fn project(
        &mut self,
        result: usize,
        operand: usize,
        other: usize,
        inverse: impl Fn(Interval, Interval, Interval, &mut dyn Sink),
    ) -> Result<(), Emptied> {
        let hull = self.values[operand].hull();
        if hull.as_point().is_some() && self.values[other].as_point().is_none() {
            return Ok(());
        }
        self.gathered.for_each_pair(&self.values[result], &self.values[other], |z, y, sink| inverse(z, hull, y, sink));
        self.narrow(operand)
    }

    /// Keeps of a register what was gathered.
    fn narrow(&mut self, register: usize) -> Result<(), Emptied> {
        let value = &mut self.values[register];
        self.spare.assign_intersection(value, &self.gathered.pieces);
        self.gathered.pieces.clear();
        if self.spare != *value {
            mem::swap(&mut self.spare, value);
            self.is_narrowed[register] = true;
        }
        if value.is_empty() { Err(Emptied) } else { Ok(()) }
    }
}

impl Ranges for Unions {
    type Halt = Emptied;

    fn is_fixed(&self, _: usize) -> bool {
        false
    }

    fn is_narrowed(&self, register: usize) -> bool {
        self.is_narrowed[register]
    }

    fn narrow_argument(&mut self, function: Unary, z: usize, x: usize) -> Result<(), Emptied> {
        let hull = self.values[x].hull();
        self.values[z].pieces().iter().for_each(|&z| function.backward(z, hull, &mut self.gathered));
        self.narrow(x)
    }

    fn narrow_left(&mut self, function: Binary, z: usize, x: usize, y: usize) -> Result<(), Emptied> {
        self.project(z, x, y, |z, x, y, sink| function.backward_left(z, x, y, sink))
    }

    fn narrow_right(&mut self, function: Binary, z: usize, x: usize, y: usize) -> Result<(), Emptied> {
        self.project(z, y, x, |z, y, x, sink| function.backward_right(z, x, y, sink))
    }
}

impl TapeRanges for Unions {
    fn forward(&mut self, z: usize, step: Step) -> Result<(), Emptied> {
        let Self { values, gathered, .. } = self;
        match step {
            Step::Unary(function, x) => values[x as usize].pieces().iter().for_each(|&x| function.forward(x, gathered)),
            Step::Binary(function, x, y) => {
                let (x, y) = (&values[x as usize], &values[y as usize]);
                gathered.for_each_pair(x, y, |x, y, sink| function.forward(x, y, sink));
            }
        }
        gathered.move_to(&mut values[z]);
        if values[z].is_empty() { Err(Emptied) } else { Ok(()) }
    }

    fn hull(&self, register: usize) -> Interval {
        self.values[register].hull()
    }

    fn holds_throughout(&mut self, relation: Relation, [left, right]: [usize; 2]) -> bool {
        if relation != Relation::NotEqual {
            return relation.holds_throughout(self.hull(left), self.hull(right));
        }
        self.spare.assign_intersection(&self.values[left], &self.values[right]);
        self.spare.is_empty()
    }

    fn relate(&mut self, relation: Relation, [left, right]: [usize; 2]) -> Result<(), Emptied> {
        self.compare(left, relation, right)?;
        self.compare(right, relation.mirrored(), left)
    }
}
