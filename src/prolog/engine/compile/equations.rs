//! Finding the `=` goals that are equations in the `echidna` dialect, by how they were written.

use crate::prolog::engine::{Context, Dialect, Error, Machine, MetaArgument};
use crate::prolog::term::{Cell, Functor, Heap, View, atoms};

/// What a subterm of a body is.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    Goal,
    /// An argument, which only matters if it is a lambda.
    Argument,
}

/// Whether `test` holds for some subterm of an acyclic term, or the term is too large to tell.
fn any_subterm(heap: &Heap, term: Cell, test: impl Fn(Cell) -> bool) -> bool {
    let mut pending = vec![term];
    for _ in 0..=heap.cells.len() {
        let Some(term) = pending.pop() else { return false };
        if test(heap.deref(term)) {
            return true;
        }
        pending.extend(heap.args(term).iter().rev());
    }
    true
}

impl Machine {
    /// Whether a side of `=` is written as arithmetic and nothing else.
    fn is_written_arithmetic(&self, side: Cell) -> bool {
        let is_function = |functor: Functor| {
            self.evaluator.is_evaluable(functor)
                || matches!(functor.parts(), (atoms::MIDDLE_DOT, 2) | (atoms::MINUS_SIGN, 1 | 2))
        };
        let is_foreign = |term| self.heap.functor(term).is_some_and(|functor| !is_function(functor));
        matches!(self.heap.view(side), View::Compound(..) | View::Atom(atoms::PI | atoms::E))
            && !any_subterm(&self.heap, side, is_foreign)
    }

    fn is_equation(&self, goal: Cell) -> bool {
        self.heap
            .unpack::<2>(goal, atoms::EQUALS)
            .is_some_and(|sides| sides.iter().any(|&side| self.is_written_arithmetic(side)))
    }

    /// A copy of a written body in which each equation is `'$equate'(Left, Right, WrittenSides)`.
    pub fn expand_equations(&mut self, body: Cell, context: Context) -> Result<Cell, Error> {
        let has_equation = |machine: &Self, term| any_subterm(&machine.heap, term, |goal| machine.is_equation(goal));
        let applies = context.dialect() == Dialect::Echidna
            && self.find_predicate(context.module(), Functor::new(atoms::EQUATE, 3)).is_some()
            && has_equation(self, body)
            && self.heap.is_acyclic(body);
        if !applies {
            return Ok(body);
        }
        let root = self.heap.var();
        let mut pending = vec![(root.address(), body, Role::Goal, context)];
        while let Some((hole, term, role, mut context)) = pending.pop() {
            self.heap.cells[hole] = term;
            let Some(functor) = self.heap.functor(term) else { continue };
            let args = self.heap.args(term).to_vec();
            let mut roles = vec![Role::Argument; args.len()];
            match (functor.parts(), role) {
                ((atoms::SHIFT_RIGHT, 2..), _) if self.is_lambda_parameters(args[0]) => roles[1] = Role::Goal,
                ((atoms::BACKSLASH, 1..), _) if self.heap.unpack::<2>(args[0], atoms::CARET).is_some() => {
                    roles[0] = Role::Goal
                }
                ((atoms::COLON, 2), _) => (roles[1], context) = (role, self.strip_module(term, context).1),
                (_, Role::Argument) => continue,
                ((atoms::COMMA | atoms::SEMICOLON | atoms::BAR | atoms::ARROW | atoms::SOFT_ARROW, 2), _) => {
                    roles.fill(Role::Goal)
                }
                ((atoms::CARET, 2), _) => roles[1] = Role::Goal,
                _ if self.is_equation(term) => {
                    let written = [0, 1].map(|side| self.is_written_arithmetic(args[side]));
                    let sides = self.heap.atom(if written[0] == written[1] {
                        "both"
                    } else if written[0] {
                        "left"
                    } else {
                        "right"
                    });
                    self.heap.cells[hole] = self.heap.compound(atoms::EQUATE, &[args[0], args[1], sides]);
                    continue;
                }
                // Asking about a predicate may load a library, so ask only when the answer matters.
                _ if !has_equation(self, term) => continue,
                _ => {
                    let meta =
                        self.resolve_predicate(context.module(), functor)?.and_then(|found| self.meta_arguments(found));
                    for (role, &argument) in roles.iter_mut().zip(meta.as_deref().unwrap_or_default()) {
                        *role = if argument == MetaArgument::Goal { Role::Goal } else { Role::Argument };
                    }
                }
            }
            let copy = self.heap.compound(functor.name(), &args);
            self.heap.cells[hole] = copy;
            pending
                .extend((0..args.len()).map(|index| (copy.address() + 1 + index, args[index], roles[index], context)));
        }
        Ok(self.heap.deref(root))
    }

    /// Whether the term is `[X, ...]` or `Free/[X, ...]`.
    fn is_lambda_parameters(&self, term: Cell) -> bool {
        let list = self.heap.unpack(term, atoms::SLASH).map_or(term, |[_, list]| list);
        self.heap.functor(list).is_some_and(|functor| matches!(functor.parts(), (atoms::DOT, 2) | (atoms::NIL, 0)))
    }
}
