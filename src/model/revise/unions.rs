//! The revision of a tape that keeps gaps: the same two passes, on a union of intervals a register.

use std::mem;

use super::Verdict;
use crate::domain::Domain;
use crate::interval::{Interval, Sink};
use crate::model::{Relation, Step, Tape};

/// A function of two unions is applied to about this many pairs of pieces at most.
const MAX_PAIRS: usize = 4096;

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
        if self.pieces.pieces().len() > self.limit.saturating_mul(4) {
            self.pieces.coarsen(self.limit.saturating_mul(2));
        }
    }

    /// Well past the limit, so that it is the narrowest gaps of a long family that close, not all of them.
    fn limit(&self) -> usize {
        self.limit.saturating_mul(4).max(1024) / self.pairs.max(1)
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
pub(super) struct Registers {
    values: Vec<Domain>,
    is_narrowed: Vec<bool>,
    gathered: Gathered,
    spare: Domain,
}

impl Registers {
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
        self.passes(tape).unwrap_or(Verdict::False)
    }

    /// None when a register empties.
    fn passes(&mut self, tape: &Tape) -> Option<Verdict> {
        self.forward(tape)?;
        let [left, right] = tape.sides;
        let holds = match tape.relation {
            Relation::NotEqual => {
                self.spare.assign_intersection(&self.values[left], &self.values[right]);
                self.spare.is_empty()
            }
            relation => relation.holds_throughout(self.values[left].hull(), self.values[right].hull()),
        };
        if holds && (tape.is_total || tape.is_defined_on(|register| self.values[register].hull())) {
            return Some(Verdict::True);
        }
        self.compare(left, tape.relation, right)?;
        self.compare(right, tape.relation.mirrored(), left)?;
        self.backward(tape)?;
        Some(Verdict::Open)
    }

    fn forward(&mut self, tape: &Tape) -> Option<()> {
        for (place, &step) in (tape.first_step()..).zip(&tape.steps) {
            let Self { values, gathered, .. } = self;
            match step {
                Step::Unary(function, x) => {
                    values[x as usize].pieces().iter().for_each(|&x| function.forward(x, gathered))
                }
                Step::Binary(function, x, y) => {
                    gathered.for_each_pair(&values[x as usize], &values[y as usize], |x, y, sink| {
                        function.forward(x, y, sink)
                    });
                }
            }
            gathered.move_to(&mut values[place]);
            if values[place].is_empty() {
                return None;
            }
        }
        Some(())
    }

    fn compare(&mut self, side: usize, relation: Relation, other: usize) -> Option<()> {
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

    fn backward(&mut self, tape: &Tape) -> Option<()> {
        for (offset, &step) in tape.steps.iter().enumerate().rev() {
            let place = tape.first_step() + offset;
            if !self.is_narrowed[place] && (tape.is_total || step.is_total()) {
                continue;
            }
            match step {
                Step::Unary(function, x) => {
                    let hull = self.values[x as usize].hull();
                    self.values[place].pieces().iter().for_each(|&z| function.backward(z, hull, &mut self.gathered));
                    self.narrow(x as usize)?;
                }
                Step::Binary(function, x, y) => {
                    let (x, y) = (x as usize, y as usize);
                    self.project(place, x, y, |z, x, y, sink| function.backward_left(z, x, y, sink))?;
                    self.project(place, y, x, |z, y, x, sink| function.backward_right(z, x, y, sink))?;
                }
            }
        }
        Some(())
    }

    /// Narrows one operand of a result, given the other.
    fn project(
        &mut self,
        result: usize,
        operand: usize,
        other: usize,
        inverse: impl Fn(Interval, Interval, Interval, &mut dyn Sink),
    ) -> Option<()> {
        let hull = self.values[operand].hull();
        if hull.as_point().is_some() && self.values[other].as_point().is_none() {
            return Some(());
        }
        self.gathered.for_each_pair(&self.values[result], &self.values[other], |z, y, sink| inverse(z, hull, y, sink));
        self.narrow(operand)
    }

    /// Keeps of a register what was gathered.
    fn narrow(&mut self, register: usize) -> Option<()> {
        let value = &mut self.values[register];
        self.spare.assign_intersection(value, &self.gathered.pieces);
        self.gathered.pieces.clear();
        if self.spare != *value {
            mem::swap(&mut self.spare, value);
            self.is_narrowed[register] = true;
        }
        (!value.is_empty()).then_some(())
    }
}
