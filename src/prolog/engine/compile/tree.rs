//! A clause between its term and its code.

use std::rc::Rc;

use crate::prolog::engine::code::{Accept, Bits, TagSet};
use crate::prolog::engine::{Context, PredicateId};
use crate::prolog::term::{Cell, Functor, Record};

/// A variable of the clause, numbered from 0.
pub type Var = usize;

#[derive(Clone)]
pub enum Term {
    Var(Var),
    /// An atom or a small integer.
    Const(Cell),
    Float(f64),
    /// A ground term that is copied whole.
    Image(Rc<Record>),
    Struct(Functor, Vec<Term>),
}

impl Term {
    pub fn vars(&self) -> Bits {
        match self {
            Self::Var(var) => [*var].into_iter().collect(),
            Self::Struct(_, args) => vars_of(args),
            _ => Bits::EMPTY,
        }
    }
}

pub fn vars_of<'a>(terms: impl IntoIterator<Item = &'a Term>) -> Bits {
    terms.into_iter().fold(Bits::EMPTY, |vars, term| vars | term.vars())
}

#[derive(Clone)]
pub struct Call {
    pub predicate: PredicateId,
    pub context: Context,
    pub args: Vec<Term>,
}

/// A goal that binds nothing.
#[derive(Clone)]
pub enum Test {
    Type(TagSet, Term),
    Order(Accept, Term, Term),
    /// In the `echidna` dialect it comes with the built-in that posts it as a constraint.
    Compare(Accept, Term, Term, Option<Call>),
}

#[derive(Clone)]
pub enum Goal {
    Unify(Term, Term),
    Test(Test),
    Is(Term, Term),
    /// A variable and the expression that it equals, with the built-in that posts the equation.
    Equate(Var, Term, Call),
    Arg(Term, Term, Term),
    Builtin(Call),
    Call(Call),
    GetBarrier(Var),
    GetLevel(Var),
    NeckCut,
    Cut(Var),
    SoftCut(Var),
    Fail,
    /// A choice point between two branches.
    Or(Vec<Step>, Vec<Step>),
    /// An if-then-else whose condition is simple.
    If(Vec<Step>, Vec<Step>, Vec<Step>),
}

/// A goal and its variables.
#[derive(Clone)]
pub struct Step {
    pub goal: Goal,
    pub vars: Bits,
    /// Whether it holds a call, which takes away the registers.
    pub calls: bool,
}

pub fn vars_in(steps: &[Step]) -> Bits {
    steps.iter().fold(Bits::EMPTY, |vars, step| vars | step.vars)
}

impl From<Goal> for Step {
    fn from(goal: Goal) -> Self {
        let calls_in = |steps: &[Step]| steps.iter().any(|step| step.calls);
        let vars = match &goal {
            Goal::Unify(left, right) | Goal::Is(left, right) => vars_of([left, right]),
            Goal::Test(Test::Order(_, left, right) | Test::Compare(_, left, right, _)) => vars_of([left, right]),
            Goal::Test(Test::Type(_, term)) => term.vars(),
            Goal::Arg(index, term, argument) => vars_of([index, term, argument]),
            Goal::Equate(_, _, call) | Goal::Builtin(call) | Goal::Call(call) => vars_of(&call.args),
            Goal::GetBarrier(var) | Goal::GetLevel(var) | Goal::Cut(var) | Goal::SoftCut(var) => Term::Var(*var).vars(),
            Goal::NeckCut | Goal::Fail => Bits::EMPTY,
            Goal::Or(first, second) => vars_in(first) | vars_in(second),
            Goal::If(condition, then, otherwise) => vars_in(condition) | vars_in(then) | vars_in(otherwise),
        };
        let calls = match &goal {
            Goal::Call(_) => true,
            Goal::Or(first, second) | Goal::If(_, first, second) => calls_in(first) || calls_in(second),
            _ => false,
        };
        Self { goal, vars, calls }
    }
}

impl Step {
    /// Whether the goal can run in a guard: without a frame, and without a choice point on its fast path.
    pub fn is_simple(&self) -> bool {
        matches!(self.goal, Goal::Unify(..) | Goal::Test(_) | Goal::Is(..) | Goal::Equate(..) | Goal::Arg(..))
    }
}

/// A whole clause. Its head is the first steps, which unify the variables in the argument registers.
pub struct Tree {
    pub arguments: Vec<Var>,
    pub steps: Vec<Step>,
    /// How often each variable occurs.
    pub occurrences: Vec<usize>,
    /// The greatest arity of the head and the calls.
    pub max_arity: usize,
    pub guarded: bool,
}
