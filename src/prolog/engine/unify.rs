//! Unification.

use smallvec::SmallVec;

use super::attributes::Wake;
use super::{Machine, UnifyNumbers};
use crate::prolog::term::{Cell, PairWatch, Tag};

/// How many pairs of compound terms are unified by recursion, before a walk that is safe for any term takes over.
const SMALL: usize = 64;

impl Machine {
    /// Unifies two terms. The goals that this wakes run when the built-in has returned. After a failure some
    /// variables may be bound, until the machine backtracks.
    #[inline]
    pub fn unify(&mut self, left: Cell, right: Cell) -> bool {
        self.unify_inline(left, right)
    }

    #[inline(always)]
    pub(super) fn unify_inline(&mut self, left: Cell, right: Cell) -> bool {
        self.unify_with(left, right, &mut { SMALL })
    }

    #[inline(always)]
    fn unify_with(&mut self, left: Cell, right: Cell, budget: &mut usize) -> bool {
        let (left, right) = (self.follow(left), self.follow(right));
        if left == right {
            true
        } else if left.is_var() != right.is_var() {
            let (var, value) = if left.is_var() { (left, right) } else { (right, left) };
            self.bind(var, value);
            true
        } else {
            let clash = left.is_atom() || right.is_atom() || !(left.is_pointer() || right.is_pointer());
            !clash && self.unify_small(left, right, budget)
        }
    }

    /// Unifies a term with an atom or a small integer.
    #[inline(always)]
    pub(super) fn unify_constant(&mut self, term: Cell, constant: Cell) -> bool {
        let term = self.follow(term);
        if term == constant {
            true
        } else if term.is_var() {
            self.bind(term, constant);
            true
        } else {
            term.tag() == Tag::Float && self.numbers_unify(term, constant)
        }
    }

    /// Binds an unbound variable.
    #[inline(always)]
    pub(super) fn bind(&mut self, var: Cell, value: Cell) {
        self.set_heap(var.address(), value);
        if var.address() < self.heap_mark {
            self.trail.push(var);
        }
        if var.tag() == Tag::AttributedVar {
            self.queue(Wake::Bound(var));
        }
    }

    /// Binds one of two distinct variables to the other: the one that carries less, or else the younger.
    #[inline]
    fn bind_variables(&mut self, left: Cell, right: Cell) {
        if left.tag() == Tag::Var && right.tag() == Tag::Var {
            return self.bind(left.max(right), left.min(right));
        }
        let weight = |var: Cell| (var.tag() == Tag::AttributedVar, self.solver_var(var).is_some(), !var.address());
        if weight(left) < weight(right) { self.bind(left, right) } else { self.bind(right, left) }
    }

    #[inline(never)]
    fn numbers_unify(&self, left: Cell, right: Cell) -> bool {
        self.heap.same_boxed_number(left, right)
            || self.flags.unify_numbers == UnifyNumbers::Value && self.heap.same_value(left, right)
    }

    /// Unifies two distinct variables, or two dereferenced terms that are not. It enters at most `budget` pairs itself.
    #[inline(never)]
    fn unify_small(&mut self, left: Cell, right: Cell, budget: &mut usize) -> bool {
        if !(left.is_compound() && right.is_compound() && *budget > 0) {
            if !left.is_var() {
                return self.unify_general(left, right);
            }
            self.bind_variables(left, right);
            return true;
        }
        *budget -= 1;
        let header = self.heap_at(left.address());
        if header != self.heap_at(right.address()) {
            return false;
        }
        for offset in 1..header.as_functor().arity() + 1 {
            let (left, right) = (self.heap_at(left.address() + offset), self.heap_at(right.address() + offset));
            if !self.unify_with(left, right, budget) {
                return false;
            }
        }
        true
    }

    /// Unifies dereferenced terms of any size, even cyclic ones.
    #[inline(never)]
    fn unify_general(&mut self, mut left: Cell, mut right: Cell) -> bool {
        let mut watch = PairWatch::default();
        let mut outer: SmallVec<[(usize, usize, usize); 16]> = SmallVec::new();
        let (mut left_at, mut right_at, mut remaining) = (0, 0, 0);
        loop {
            if left == right {
            } else if left.is_var() {
                if right.is_var() { self.bind_variables(left, right) } else { self.bind(left, right) }
            } else if right.is_var() {
                self.bind(right, left);
            } else if left.is_compound() && right.is_compound() {
                let header = self.heap_at(left.address());
                if header != self.heap_at(right.address()) {
                    return false;
                }
                if watch.enter(left, right) {
                    if remaining > 0 {
                        outer.push((left_at, right_at, remaining));
                    }
                    (left_at, right_at, remaining) = (left.address(), right.address(), header.as_functor().arity());
                }
            } else if !((left.is_pointer() || right.is_pointer()) && self.numbers_unify(left, right)) {
                return false;
            }
            if remaining == 0 {
                let Some(resumed) = outer.pop() else { return true };
                (left_at, right_at, remaining) = resumed;
            }
            (left_at, right_at, remaining) = (left_at + 1, right_at + 1, remaining - 1);
            (left, right) = (self.follow(self.heap_at(left_at)), self.follow(self.heap_at(right_at)));
        }
    }

    /// Unifies the terms, shows `inspect` the variables that were bound, and undoes the bindings. Attributes and
    /// constraints are not consulted.
    pub fn probe_unify<R>(&mut self, left: Cell, right: Cell, inspect: impl FnOnce(&Self, &[Cell]) -> R) -> Option<R> {
        let (trail, pending) = (self.trail.len(), self.pending.len());
        let heap_mark = std::mem::replace(&mut self.heap_mark, usize::MAX);
        let result = self.unify(left, right).then(|| inspect(self, &self.trail[trail..]));
        self.undo_trail(trail);
        self.pending.truncate(pending);
        self.heap_mark = heap_mark;
        result
    }

    /// Whether the terms unify, attributes and constraints aside. Nothing is bound.
    pub fn can_unify(&mut self, left: Cell, right: Cell) -> bool {
        self.probe_unify(left, right, |_, _| ()).is_some()
    }
}
