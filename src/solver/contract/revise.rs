//! Forward-backward revision (HC4) of one tree, on eight boxes at once.
//!
//! This is the one revision that does not go through the rules of [`crate::model::rules`], because speed earns it: it is
//! the innermost loop of every search. It works on flat sums, which it rounds once and projects on all terms in one
//! pass, and it wakes other trees as it narrows. Each function still comes from the table, so a new one needs nothing here.

use std::ops::Range;

use super::FARTHEST;
use crate::interval::{Binary, Doubles, LANES, Lanes, Mask, Rounding, Unary};
use crate::solver::numeric::Span;
use crate::solver::system::{Op, Slot, System, Term, entropy};
use crate::support::interrupt::Interrupt;

/// A port wakes its trees when its width falls below this share.
const NOTABLE: f64 = 0.85;
/// Beyond this size, a sum's terms are too far apart for one shared bound on rounding.
const LARGE: f64 = 1e18;
/// Narrowing far below this width wakes nothing.
const LEAST_WIDTH: f64 = 1e-14;
/// Exceeds what the products of any sum can lose to underflow.
const UNDERFLOW: f64 = 1e-290;
/// The slack of a sum is at least this, so that it does not underflow when divided by a coefficient.
const LEAST_SLACK: f64 = 1e-100;
/// Bounds the relative error of a term's `inverse`.
const INVERSE_ERROR: f64 = 1e-15;

#[inline(always)]
pub fn splat(span: Span) -> Lanes {
    Lanes { lo: [span.lo; LANES], hi: [span.hi; LANES] }
}

/// The range of every slot in each of eight boxes, and the trees that wait for revision.
#[derive(Default)]
pub struct Revision {
    pub lanes: Vec<Lanes>,
    /// A bit for each box that may still hold a solution.
    pub live: u8,
    /// A bit for each waiting tree.
    waiting: Vec<u64>,
    /// The words of `waiting` that may have a bit, so that a small change to a large system costs little.
    waiting_words: Range<usize>,
    /// A port that more trees read wakes none of them, and a tree that reads more ports is passed over.
    pub most_links: usize,
    /// The ports that changed, each once.
    pub touched: Vec<Slot>,
    pub is_touched: Vec<bool>,
    /// Whether a slot is narrower than its operands imply. Only then can going backward gain anything.
    narrowed: Vec<bool>,
    /// Each sum's range from the forward pass, by its place in the tree. It is empty when the terms were too large for
    /// the quick way.
    totals: Vec<Option<Lanes>>,
    prefixes: Vec<Lanes>,
    /// Operations revised so far.
    pub work: u64,
}

impl Revision {
    /// Makes room for a system.
    pub fn fit(&mut self, system: &System) {
        self.lanes.resize(system.ops.len(), splat(Span::ZERO));
        self.narrowed.resize(system.ops.len(), false);
        self.is_touched.resize(system.ops.len(), false);
        self.waiting.resize(system.trees.len().div_ceil(64), 0);
        self.waiting_words = self.waiting.len()..0;
    }

    #[inline(always)]
    pub fn touch(&mut self, port: Slot) {
        if !std::mem::replace(&mut self.is_touched[port], true) {
            self.touched.push(port);
        }
    }

    #[inline(always)]
    pub fn wake(&mut self, system: &System, port: Slot) {
        let trees = &system.watchers[port][..];
        if let (Some(first), Some(last)) = (trees.first(), trees.last())
            && trees.len() <= self.most_links
        {
            trees.iter().for_each(|&tree| self.waiting[tree / 64] |= 1 << (tree % 64));
            self.waiting_words = self.waiting_words.start.min(first / 64)..self.waiting_words.end.max(last / 64 + 1);
        }
    }

    pub fn wake_all(&mut self, system: &System) {
        (0..system.trees.len()).for_each(|tree| self.waiting[tree / 64] |= 1 << (tree % 64));
        self.waiting_words = 0..self.waiting.len();
    }

    /// Revises waiting trees in a cycle, until none waits, no box is left, or `budget` revisions are done. An
    /// interrupt is heeded only between laps, since a tree that has never run holds the ranges of some other box.
    #[inline(always)]
    pub fn run<R: Rounding>(&mut self, r: R, system: &System, budget: usize, interrupt: &Interrupt) {
        let mut next = 64 * self.waiting_words.start;
        for _ in 0..budget {
            let tree = match self.waiting_from(next) {
                Some(tree) => tree,
                None if interrupt.check().is_err() => break,
                None => {
                    let Some(tree) = self.waiting_from(64 * self.waiting_words.start) else { break };
                    tree
                }
            };
            self.waiting[tree / 64] &= !(1 << (tree % 64));
            if system.trees[tree].ports <= self.most_links {
                self.revise(r, system, tree);
            }
            if self.live == 0 {
                break;
            }
            if !system.trees[tree].repeats {
                self.waiting[tree / 64] &= !(1 << (tree % 64));
            }
            next = tree + 1;
        }
        let words = std::mem::replace(&mut self.waiting_words, self.waiting.len()..0);
        self.waiting.get_mut(words).unwrap_or_default().fill(0);
    }

    #[inline(always)]
    fn waiting_from(&self, first: usize) -> Option<usize> {
        let mut word = first / 64;
        let mut bits = self.waiting.get(word)? & u64::MAX << (first % 64);
        while bits == 0 {
            word += 1;
            bits = *self.waiting.get(word).filter(|_| word < self.waiting_words.end)?;
        }
        Some(word * 64 + bits.trailing_zeros() as usize)
    }

    #[inline(always)]
    fn revise<R: Rounding>(&mut self, r: R, system: &System, tree: usize) {
        let tree = &system.trees[tree];
        let root = tree.slots[tree.slots.len() - 1];
        let allowed = tree.range.map_or(self.lanes[root], splat);
        if self.totals.len() < tree.slots.len() {
            self.totals.resize(tree.slots.len(), None);
        }
        for (place, &slot) in tree.slots.iter().enumerate() {
            self.forward(r, system, slot, place);
        }
        let implied = self.lanes[root];
        self.narrowed[root] |= self.live & !implied.subset(r, allowed) != 0;
        self.lanes[root] = allowed;
        self.narrow(r, system, root, allowed.intersect(r, implied), false);
        for (place, &slot) in tree.slots.iter().enumerate().rev() {
            if self.narrowed[slot] && self.live != 0 {
                self.backward(r, system, slot, place);
            }
        }
    }

    #[inline(always)]
    fn forward<R: Rounding>(&mut self, r: R, system: &System, slot: Slot, place: usize) {
        self.work += 1;
        self.narrowed[slot] = false;
        let value = match system.ops[slot] {
            Op::Variable | Op::Constant(_) => return,
            Op::Sum(constant, ref terms) => self.sum(r, place, constant, &system.terms[terms.clone()]),
            Op::Binary(Binary::Mul, x, y) => self.lanes[x].mul(r, self.lanes[y]),
            Op::Unary(Unary::Powi(2), x) => self.lanes[x].sqr(r),
            Op::Entropy(x) => {
                self.work += 10;
                self.narrowed[slot] = true;
                r.outlined(
                    #[inline(always)]
                    || entropy::range_lanes(r, self.lanes[x]),
                )
            }
            Op::Unary(function, x) => {
                self.work += 4;
                self.narrowed[slot] = function.excludes_ranges();
                let value = function.forward_lanes(r, self.lanes[x]);
                self.live &= !value.empty(r);
                value
            }
            Op::Binary(function, x, y) => {
                self.work += 2;
                self.narrowed[slot] = function.excludes_ranges();
                let value = function.forward_lanes(r, self.lanes[x], self.lanes[y]);
                self.live &= !value.empty(r);
                value
            }
        };
        self.lanes[slot] = value;
    }

    #[inline(always)]
    fn backward<R: Rounding>(&mut self, r: R, system: &System, slot: Slot, place: usize) {
        self.work += 2;
        let z = self.lanes[slot];
        match system.ops[slot] {
            Op::Variable | Op::Constant(_) => {}
            Op::Sum(constant, ref terms) => {
                self.sum_backward(r, system, slot, place, constant, &system.terms[terms.clone()])
            }
            Op::Entropy(x) => self.narrow(r, system, x, entropy::argument_lanes(r, z, self.lanes[x]), true),
            Op::Unary(function, x) => {
                let old = self.lanes[x];
                let new =
                    if function == Unary::Powi(2) { old.sqr_rev(r, z) } else { function.backward_lanes(r, z, old) };
                self.narrow(r, system, x, new, true);
            }
            Op::Binary(function, x, y) => {
                for (operand, other, is_left) in [(x, y, true), (y, x, false)] {
                    let (old, other) = (self.lanes[operand], self.lanes[other]);
                    let new = match function {
                        Binary::Mul => old.mul_rev(r, z, other),
                        _ if is_left => function.backward_left_lanes(r, z, old, other),
                        _ => function.backward_right_lanes(r, z, other, old),
                    };
                    self.narrow(r, system, operand, new, true);
                }
            }
        }
    }

    /// Gives a slot a range within its present one.
    #[inline(always)]
    fn narrow<R: Rounding>(&mut self, r: R, system: &System, slot: Slot, new: Lanes, from_above: bool) {
        let old = self.lanes[slot];
        self.live &= !new.empty(r);
        if self.live & !old.subset(r, new) == 0 {
            return;
        }
        self.lanes[slot] = new;
        self.narrowed[slot] |= from_above;
        if !system.watchers[slot].is_empty() {
            self.touch(slot);
            // Losing one infinite end counts as halving, and the offset ends a geometric approach to zero.
            let ((lo, hi), (old_lo, old_hi)) = (new.ends(r), old.ends(r));
            let (least, greatest) = (r.splat(-FARTHEST), r.splat(FARTHEST));
            let width = hi.min(greatest) - lo.max(least) + r.splat(LEAST_WIDTH);
            let old_width = old_hi.min(greatest) - old_lo.max(least);
            if self.live & width.lt(old_width * r.splat(NOTABLE)).bits() != 0 {
                self.wake(system, slot);
            }
        }
    }

    /// Adds up the ends to nearest, and bounds all the rounding at once by the sizes of the terms.
    #[inline(always)]
    fn sum<R: Rounding>(&mut self, r: R, place: usize, constant: Span, terms: &[Term]) -> Lanes {
        self.work += terms.len() as u64 / 2;
        let (mut lo, mut hi) = (r.splat(constant.lo), r.splat(constant.hi));
        let (mut lo_size, mut hi_size) = (lo.abs(), hi.abs());
        let mut lo_operands = r.splat(0.0);
        let mut hi_operands = lo_operands;
        for term in terms {
            let x = &self.lanes[term.slot];
            let (a, b) = if term.inverse > 0.0 { (&x.lo, &x.hi) } else { (&x.hi, &x.lo) };
            let (a, b, factor) = (r.load(a), r.load(b), r.splat(term.factor.lo));
            (lo_operands, hi_operands) = (lo_operands + a.abs(), hi_operands + b.abs());
            let (a, b) = (a * factor, b * factor);
            (lo, hi, lo_size, hi_size) = (lo + a, hi + b, lo_size + a.abs(), hi_size + b.abs());
        }
        if self.live & !(lo_size + hi_size).lt(r.splat(LARGE)).bits() != 0 {
            self.totals[place] = None;
            return r.outlined(
                #[inline(always)]
                || self.careful_sum(r, constant, terms),
            );
        }
        // The margin leaves room for the roundings of the backward pass too. A product underflows by less than any
        // double, and only if its operand is not zero.
        let (margin, tiny) = (r.splat((terms.len() + 6) as f64 * f64::EPSILON), r.splat(UNDERFLOW));
        let total = Lanes::from_ends(
            lo - (lo_size * margin + lo_operands.min(tiny)),
            hi + (hi_size * margin + hi_operands.min(tiny)),
        );
        self.totals[place] = Some(total);
        total
    }

    /// No term can rise from its least value by more than the whole sum may, nor fall further than it may.
    #[inline(always)]
    fn sum_backward<R: Rounding>(
        &mut self,
        r: R,
        system: &System,
        slot: Slot,
        place: usize,
        constant: Span,
        terms: &[Term],
    ) {
        let Some(total) = self.totals[place] else {
            return r.outlined(
                #[inline(always)]
                || self.careful_sum_backward(r, system, slot, constant, terms),
            );
        };
        self.work += terms.len() as u64;
        let ((lo, hi), (least, greatest)) = (self.lanes[slot].ends(r), total.ends(r));
        let (stretch, tiny) = (r.splat(1.0 + 8.0 * f64::EPSILON), r.splat(LEAST_SLACK));
        let (rise, fall) = ((hi - least) * stretch + tiny, (greatest - lo) * stretch + tiny);
        for term in terms {
            // An operand that has narrowed since the forward pass only makes these limits looser.
            let (a, b) = self.lanes[term.slot].ends(r);
            let (up, down) = if term.inverse > 0.0 { (rise, fall) } else { (fall, rise) };
            let inverse = r.splat(term.inverse.abs());
            let (new_lo, new_hi) = (b - down * inverse, a + up * inverse);
            if self.live & (a.lt(new_lo) | new_hi.lt(b)).bits() != 0 {
                self.narrow(r, system, term.slot, Lanes::from_ends(new_lo.max(a), new_hi.min(b)), true);
            }
        }
    }

    /// Rounds each step by itself, and keeps the partial sums.
    #[inline(always)]
    fn careful_sum<R: Rounding>(&mut self, r: R, constant: Span, terms: &[Term]) -> Lanes {
        self.prefixes.clear();
        let mut sum = splat(constant);
        for term in terms {
            self.prefixes.push(sum);
            sum = sum.add(r, self.lanes[term.slot].scale(r, term.factor.lo, term.factor.hi));
        }
        sum
    }

    #[inline(always)]
    fn careful_sum_backward<R: Rounding>(&mut self, r: R, system: &System, slot: Slot, constant: Span, terms: &[Term]) {
        self.work += 3 * terms.len() as u64;
        self.careful_sum(r, constant, terms);
        let mut rest = self.lanes[slot];
        for (index, term) in terms.iter().enumerate().rev() {
            let (x, inverse) = (
                self.lanes[term.slot],
                Span::point(term.inverse) * Span::new(1.0 - INVERSE_ERROR, 1.0 + INVERSE_ERROR),
            );
            let allowed = rest.sub(r, self.prefixes[index]).scale(r, inverse.lo, inverse.hi);
            self.narrow(r, system, term.slot, x.intersect(r, allowed), true);
            rest = rest.sub(r, x.scale(r, term.factor.lo, term.factor.hi));
        }
    }
}
