//! From a clause's term to its tree. Every function here gives `None` when the clause is past a limit.

use std::rc::Rc;

use ahash::AHashMap;

use super::tree::{Call, Goal, Step, Term, Test, Tree, Var, vars_in};
use crate::prolog::engine::code::{Accept, Bits, IntOp, TagSet};
use crate::prolog::engine::{Context, Dialect, Machine, Module, Native, PredicateId};
use crate::prolog::term::{Atom, Cell, Functor, View, atoms};

const MAX_DEPTH: usize = 150;
/// The most goals and subterms in one clause.
const MAX_SIZE: usize = 4000;
const MAX_ARITY: usize = 100;
/// A ground term with more arguments in all than this is copied whole. A head often only reads it.
const MAX_BUILT_IN_BODY: usize = 6;
const MAX_BUILT_IN_HEAD: usize = 40;

struct Lowering<'m> {
    machine: &'m mut Machine,
    numbers: AHashMap<Cell, Var>,
    occurrences: Vec<usize>,
    depth: usize,
    size: usize,
    max_arity: usize,
    max_built: usize,
}

/// Where a goal stands.
#[derive(Clone, Copy)]
struct Scope {
    context: Context,
    /// The variable that holds the level to which a cut goes.
    cut: Var,
}

pub fn lower(machine: &mut Machine, head: Cell, body: Cell, context: Context) -> Option<Tree> {
    let args = machine.heap.args(head).to_vec();
    let (numbers, occurrences) = (AHashMap::new(), Vec::new());
    let mut lowering = Lowering {
        machine,
        numbers,
        occurrences,
        depth: 0,
        size: 0,
        max_arity: args.len(),
        max_built: MAX_BUILT_IN_HEAD,
    };
    let (mut arguments, mut steps) = (Vec::new(), Vec::new());
    for arg in args {
        match lowering.term(arg)? {
            Term::Var(var) if !arguments.contains(&var) => arguments.push(var),
            term => {
                let var = lowering.hidden_var()?;
                arguments.push(var);
                steps.push(Goal::Unify(Term::Var(var), term).into());
            }
        }
    }
    lowering.max_built = MAX_BUILT_IN_BODY;
    let cut = lowering.hidden_var()?;
    lowering.body(body, Scope { context, cut }, &mut steps)?;
    let guarded = place_cuts(&mut steps, cut, &arguments);
    let Lowering { occurrences, max_arity, .. } = lowering;
    (max_arity <= MAX_ARITY).then_some(Tree { arguments, steps, occurrences, max_arity, guarded })
}

/// Makes the cuts before the first call or branch use the barrier register, and saves that register for the others.
/// Returns whether the clause is guarded, in which case its arguments stay live until the cut.
fn place_cuts(steps: &mut Vec<Step>, cut: Var, arguments: &[Var]) -> bool {
    let neck = steps
        .iter()
        .position(|step| matches!(step.goal, Goal::Call(_) | Goal::Or(..) | Goal::If(..)))
        .unwrap_or(steps.len());
    for step in &mut steps[..neck] {
        if matches!(step.goal, Goal::Cut(level) if level == cut) {
            *step = Goal::NeckCut.into();
        }
    }
    if vars_in(steps).contains(cut) {
        steps.insert(neck, Goal::GetBarrier(cut).into());
    }
    let commit = steps.iter_mut().find(|step| !step.is_simple()).filter(|step| matches!(step.goal, Goal::NeckCut));
    commit.map(|step| step.vars = arguments.iter().copied().collect()).is_some()
}

impl Lowering<'_> {
    fn new_var(&mut self, occurrences: usize) -> Option<Var> {
        self.occurrences.push(occurrences);
        (self.occurrences.len() <= Bits::CAPACITY).then(|| self.occurrences.len() - 1)
    }

    fn hidden_var(&mut self) -> Option<Var> {
        self.new_var(2)
    }

    fn nested<T>(&mut self, work: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        (self.depth, self.size) = (self.depth + 1, self.size + 1);
        let result = if self.depth <= MAX_DEPTH && self.size <= MAX_SIZE { work(self) } else { None };
        self.depth -= 1;
        result
    }

    fn term(&mut self, term: Cell) -> Option<Term> {
        let heap = &mut self.machine.heap;
        let term = heap.deref(term);
        Some(match heap.view(term) {
            View::Var(_) => {
                let var = self.numbers.get(&term).copied().or_else(|| self.new_var(0))?;
                self.numbers.insert(term, var);
                self.occurrences[var] += 1;
                Term::Var(var)
            }
            View::Atom(_) | View::Int(_) => Term::Const(term),
            View::Float(value) => Term::Float(value),
            View::Compound(name, args) if heap.is_tree_within(term, self.max_built) || !heap.is_ground(term) => {
                let args = args.to_vec();
                Term::Struct(Functor::new(name, args.len()), self.nested(|this| this.terms(&args))?)
            }
            _ => Term::Image(Rc::new(heap.record(term))),
        })
    }

    fn terms(&mut self, terms: &[Cell]) -> Option<Vec<Term>> {
        self.size += terms.len();
        (self.size <= MAX_SIZE).then(|| terms.iter().map(|&term| self.term(term)).collect())?
    }

    fn branch(&mut self, body: Cell, scope: Scope) -> Option<Vec<Step>> {
        let mut steps = Vec::new();
        self.body(body, scope, &mut steps)?;
        Some(steps)
    }

    /// A body whose cuts are local to it.
    fn opaque(&mut self, body: Cell, context: Context) -> Option<Vec<Step>> {
        let cut = self.hidden_var()?;
        let mut steps = self.branch(body, Scope { context, cut })?;
        if vars_in(&steps).contains(cut) {
            steps.insert(0, Goal::GetLevel(cut).into());
        } else if cut + 1 == self.occurrences.len() {
            self.occurrences.pop();
        }
        Some(steps)
    }

    fn body(&mut self, mut body: Cell, scope: Scope, steps: &mut Vec<Step>) -> Option<()> {
        while let Some([first, rest]) = self.machine.heap.unpack(body, atoms::COMMA) {
            self.nested(|this| this.body(first, scope, steps))?;
            body = rest;
        }
        self.nested(|this| this.goal(body, scope, steps))
    }

    fn if_then_else(
        &mut self,
        condition: Vec<Step>,
        then: Vec<Step>,
        otherwise: Vec<Step>,
        steps: &mut Vec<Step>,
    ) -> Option<()> {
        if condition.iter().all(Step::is_simple) {
            steps.push(Goal::If(condition, then, otherwise).into());
            return Some(());
        }
        self.choice(condition, Goal::Cut, then, otherwise, steps)
    }

    fn choice(
        &mut self,
        mut first: Vec<Step>,
        commit: fn(Var) -> Goal,
        then: Vec<Step>,
        otherwise: Vec<Step>,
        steps: &mut Vec<Step>,
    ) -> Option<()> {
        let level = self.hidden_var()?;
        first.push(commit(level).into());
        first.extend(then);
        steps.extend([Goal::GetLevel(level).into(), Goal::Or(first, otherwise).into()]);
        Some(())
    }

    fn negation(&mut self, condition: Vec<Step>, steps: &mut Vec<Step>) -> Option<()> {
        self.if_then_else(condition, vec![Goal::Fail.into()], Vec::new(), steps)
    }

    fn disjunction(&mut self, left: Cell, right: Cell, scope: Scope, steps: &mut Vec<Step>) -> Option<()> {
        let heap = &self.machine.heap;
        let (hard, soft) = (heap.unpack(left, atoms::ARROW), heap.unpack(left, atoms::SOFT_ARROW));
        let Some([condition, then]) = hard.or(soft) else {
            steps.push(Goal::Or(self.branch(left, scope)?, self.branch(right, scope)?).into());
            return Some(());
        };
        let (condition, then) = (self.opaque(condition, scope.context)?, self.branch(then, scope)?);
        let otherwise = self.branch(right, scope)?;
        if hard.is_some() {
            self.if_then_else(condition, then, otherwise, steps)
        } else {
            self.choice(condition, Goal::SoftCut, then, otherwise, steps)
        }
    }

    fn goal(&mut self, goal: Cell, scope: Scope, steps: &mut Vec<Step>) -> Option<()> {
        let Some(functor) = self.machine.heap.functor(goal) else { return self.meta_call(goal, scope.context, steps) };
        let args: Vec<Cell> = (0..functor.arity()).map(|index| self.machine.heap.arg(goal, index)).collect();
        let fail = atoms::FAIL.into();
        match (functor.name(), &args[..]) {
            (atoms::TRUE, []) => {}
            (atoms::CUT, []) => steps.push(Goal::Cut(scope.cut).into()),
            (atoms::FAIL | atoms::FALSE, []) => steps.push(Goal::Fail.into()),
            // The rest of the clause is to be traced, which only the interpreter does.
            (atoms::TRACE, []) => return None,
            (atoms::SEMICOLON | atoms::BAR, &[left, right]) => self.disjunction(left, right, scope, steps)?,
            (atoms::ARROW | atoms::SOFT_ARROW, [_, _]) => self.disjunction(goal, fail, scope, steps)?,
            (atoms::COLON, &[module, _]) if module.is_atom() => {
                let (inner, context) = self.machine.strip_module(goal, scope.context);
                self.body(inner, Scope { context, ..scope }, steps)?;
            }
            (atoms::COLON, [_, _]) => self.meta_call(goal, scope.context, steps)?,
            _ if self.meta_goal(functor, &args, scope.context, steps)? => {}
            (name, args) => {
                let args = self.terms(args)?;
                steps.push(self.plain_goal(name, args, scope.context)?.into());
            }
        }
        Some(())
    }

    fn meta_call(&mut self, goal: Cell, context: Context, steps: &mut Vec<Step>) -> Option<()> {
        let args = vec![self.term(goal)?];
        steps.push(self.call(atoms::CALL, args, context)?.into());
        Some(())
    }

    /// The library's definition of a name, if that is the one in force and may be taken for granted.
    fn system_predicate(&mut self, functor: Functor, context: Context) -> Option<PredicateId> {
        let predicate = self.machine.find_predicate(context.module(), functor)?;
        (self.machine.database[predicate].module == Module::SYSTEM).then(|| {
            self.machine.database.inlined.insert(functor);
            predicate
        })
    }

    /// Opens up a meta-predicate whose goals are written out. Returns whether it was one.
    fn meta_goal(&mut self, functor: Functor, args: &[Cell], context: Context, steps: &mut Vec<Step>) -> Option<bool> {
        let goals = match (functor.name(), args) {
            (atoms::NOT_UNIFIABLE, [_, _]) => &[],
            (atoms::NOT_PROVABLE | atoms::NOT | atoms::ONCE | atoms::IGNORE, [_]) | (atoms::FORALL, [_, _]) => args,
            (atoms::FINDALL, [_, _, _] | [_, _, _, _]) => &args[1..2],
            _ => return Some(false),
        };
        if self.system_predicate(functor, context).is_none()
            || goals.iter().any(|&goal| self.machine.check_body(goal).is_err())
        {
            return Some(false);
        }
        let mut first = match goals.first() {
            Some(&goal) => self.opaque(goal, context)?,
            None => vec![Goal::Unify(self.term(args[0])?, self.term(args[1])?).into()],
        };
        match functor.name() {
            atoms::ONCE => self.if_then_else(first, Vec::new(), vec![Goal::Fail.into()], steps)?,
            atoms::IGNORE => self.if_then_else(first, Vec::new(), Vec::new(), steps)?,
            atoms::FORALL => {
                let action = self.opaque(goals[1], context)?;
                self.negation(action, &mut first)?;
                self.negation(first, steps)?;
            }
            atoms::FINDALL => {
                let tail = args.get(3).copied().unwrap_or(Cell::NIL);
                let mut bag = |name, args: &[Cell]| {
                    let args = self.terms(args)?;
                    Some(Step::from(self.call(name, args, Context::SYSTEM)?))
                };
                first.extend([bag(atoms::BAG_ADD, &args[..1])?, Goal::Fail.into()]);
                let open = bag(atoms::BAG_OPEN, &[if args.len() == 3 { args[2] } else { Cell::NIL }])?;
                steps.extend([open, Goal::Or(first, vec![bag(atoms::BAG_CLOSE, &[args[2], tail])?]).into()]);
            }
            _ => self.negation(first, steps)?,
        }
        Some(true)
    }

    /// A goal that holds no other goal.
    fn plain_goal(&mut self, name: Atom, args: Vec<Term>, context: Context) -> Option<Goal> {
        Some(match (name, &args[..]) {
            (atoms::EQUALS, [left, right]) => Goal::Unify(left.clone(), right.clone()),
            (atoms::IS, [left, right]) => Goal::Is(left.clone(), right.clone()),
            (atoms::ARG, [index, term, argument]) => Goal::Arg(index.clone(), term.clone(), argument.clone()),
            (atoms::EQUATE, [left, right, _]) => {
                let (left, right) = (left.clone(), right.clone());
                match (self.call(name, args, context)?, left, right) {
                    (Goal::Builtin(post), Term::Var(var), other) | (Goal::Builtin(post), other, Term::Var(var))
                        if is_exact(&other) =>
                    {
                        Goal::Equate(var, other, post)
                    }
                    (Goal::Builtin(post), left, right) => comparison(Accept::EQUAL, left, right, post),
                    (goal, ..) => goal,
                }
            }
            (_, [term]) if TagSet::of_test(name).is_some() => {
                Goal::Test(Test::Type(TagSet::of_test(name)?, term.clone()))
            }
            (_, [left, right]) if Accept::standard(name).is_some() => {
                Goal::Test(Test::Order(Accept::standard(name)?, left.clone(), right.clone()))
            }
            (_, [left, right]) if Accept::arithmetic(name).is_some() => {
                let (accept, left, right) = (Accept::arithmetic(name)?, left.clone(), right.clone());
                if context.dialect() == Dialect::Prolog {
                    return Some(Goal::Test(Test::Compare(accept, left, right, None)));
                }
                match self.call(atoms::CONSTRAIN, vec![Term::Struct(Functor::new(name, 2), args)], context)? {
                    Goal::Builtin(post) => comparison(accept, left, right, post),
                    _ => Goal::Test(Test::Compare(accept, left, right, None)),
                }
            }
            _ => self.call(name, args, context)?,
        })
    }

    fn call(&mut self, name: Atom, args: Vec<Term>, context: Context) -> Option<Goal> {
        let (module, functor) = (context.module(), Functor::new(name, args.len()));
        self.max_arity = self.max_arity.max(args.len());
        self.machine.check_arity(functor).ok()?;
        if let Some(predicate) = self.machine.find_predicate(module, functor)
            && self.machine.builtin(predicate).is_some_and(|builtin| matches!(builtin.native, Native::Deterministic(_)))
            && args.len() <= 3
            && self.machine.check_audience(module, predicate).is_ok()
        {
            self.machine.database.inlined.insert(functor);
            return Some(Goal::Builtin(Call { predicate, context, args }));
        }
        Some(Goal::Call(Call { predicate: self.machine.predicate(module, functor), context, args }))
    }
}

/// Whether the expression may have a small integer value that constraints and `is/2` agree on.
fn is_exact(expression: &Term) -> bool {
    match expression {
        Term::Var(_) => true,
        Term::Const(constant) => constant.as_int().is_some(),
        Term::Struct(functor, args) => IntOp::of(*functor).is_some() && args.iter().all(is_exact),
        Term::Float(_) | Term::Image(_) => false,
    }
}

fn comparison(accept: Accept, left: Term, right: Term, post: Call) -> Goal {
    if [&left, &right].into_iter().all(|side| is_exact(side) || matches!(side, Term::Float(_))) {
        Goal::Test(Test::Compare(accept, left, right, Some(post)))
    } else {
        Goal::Builtin(post)
    }
}
