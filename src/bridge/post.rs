//! The built-ins that post constraints.

use std::cmp::Ordering;

use super::expression::{Leaf, Refusal};
use super::formula::Form;
use super::numbers::Numerals;
use super::state::{Bridge, Fault, Told, tell};
use crate::model::{Operand, Relation};
use crate::prolog::engine::{Builtin, Error, Machine, Outcome};
use crate::prolog::term::{Atom, Cell, View, atoms};
use crate::store::{Presence, Sort, VarId};

pub const BUILTINS: &[Builtin] = &[
    Builtin::det(
        "{}",
        "+Constraints",
        "Posts constraints, in either dialect. In them, = is always an equation.",
        braces,
    )
    .logic_only(),
    Builtin::det("in", "?Vars, +Domain", "A variable, or each in a list, lies in Domain.", |m, args| {
        infix(m, atoms::IN, args)
    })
    .logic_only(),
    Builtin::det("∈", "?Vars, +Domain", "The same as in/2.", |m, args| infix(m, atoms::IN, args)).logic_only(),
    Builtin::det("notin", "?Vars, +Domain", "A variable, or each in a list, lies outside Domain.", |m, args| {
        infix(m, atoms::NOT_IN, args)
    })
    .logic_only(),
    Builtin::det("∉", "?Vars, +Domain", "The same as notin/2.", |m, args| infix(m, atoms::NOT_IN, args)).logic_only(),
    Builtin::det(
        "or",
        "+Left, +Right",
        "At least one of two constraints holds. It leaves no choice point.",
        |m, args| infix(m, atoms::OR, args),
    )
    .logic_only(),
    Builtin::det("∨", "+Left, +Right", "The same as or/2.", |m, args| infix(m, atoms::OR, args)).logic_only(),
    Builtin::det("and", "+Left, +Right", "Both of two constraints hold.", |m, args| infix(m, atoms::AND, args))
        .logic_only(),
    Builtin::det("∧", "+Left, +Right", "The same as and/2.", |m, args| infix(m, atoms::AND, args)).logic_only(),
    Builtin::det(
        "implies",
        "+Condition, +Consequence",
        "Wherever one constraint holds, so does another.",
        |m, args| infix(m, atoms::IMPLIES, args),
    )
    .logic_only(),
    Builtin::det("≤", "?Left, ?Right", "The constraint Left =< Right.", |m, args| infix(m, atoms::LESS_EQUAL, args))
        .logic_only(),
    Builtin::det("≥", "?Left, ?Right", "The constraint Left >= Right.", |m, args| {
        infix(m, atoms::GREATER_EQUAL, args)
    })
    .logic_only(),
    Builtin::det("≠", "?Left, ?Right", "The constraint Left =\\= Right.", differs).logic_only(),
    Builtin::det(
        "$post_with",
        "+Numerals, +Constraints",
        "Posts constraints whose new variables will be bound to `floats` or to `fractions`.",
        post_with,
    )
    .logic_only(),
    Builtin::det("$constrain", "+Comparison", "Posts a comparison of the echidna dialect.", braces).logic_only(),
    Builtin::det("$equate", "?Left, ?Right, +Written", "Runs a = that was written with arithmetic on a side.", equate)
        .logic_only(),
];

fn infix(machine: &mut Machine, name: Atom, args: &[Cell]) -> Outcome {
    let constraint = machine.heap.compound(name, args);
    post(machine, constraint)
}

/// A built-in's arguments are dereferenced, so an `inactive` here is taken for a variable that has become so.
fn differs(machine: &mut Machine, args: &[Cell]) -> Outcome {
    if args[1] != atoms::INACTIVE.into() {
        return infix(machine, atoms::ARITH_NOT_EQUAL, args);
    }
    let absent = machine.heap.var();
    Ok(machine.unify(absent, args[1]) && infix(machine, atoms::ARITH_NOT_EQUAL, &[args[0], absent])?)
}

fn braces(machine: &mut Machine, args: &[Cell]) -> Outcome {
    post(machine, args[0])
}

fn post_with(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let wants_floats = machine.heap.name(machine.expect_atom(args[0])?) == "floats";
    let set =
        |machine: &mut Machine, numerals| machine.with_solver(|bridge: &mut Bridge, _| bridge.numerals = numerals);
    set(machine, if wants_floats { Numerals::Floats } else { Numerals::Fractions });
    let outcome = post(machine, args[1]);
    set(machine, Numerals::Plainest);
    outcome
}

/// Posts each conjunct of a constraint in turn.
pub(super) fn post(machine: &mut Machine, whole: Cell) -> Outcome {
    let (mut next, mut pending, mut count) = (Some((whole, false)), Vec::new(), 0u32);
    while let Some((term, is_in_and)) = next {
        count += 1;
        if count == 1 << 14 && !machine.heap.is_acyclic(whole) {
            return Err(Error::type_error("acyclic_term", whole));
        }
        let holds = match Form::of(&machine.heap, term)? {
            Form::And(first, second) => {
                let is_and = machine.heap.unpack::<2>(term, atoms::COMMA).is_none();
                if is_and && !is_in_and && is_conditional(machine, term) {
                    post_formula(machine, term)?
                } else {
                    pending.extend([second, first].map(|part| (part, is_and || is_in_and)));
                    true
                }
            }
            Form::Braced(inner) => {
                pending.push((inner, is_in_and));
                true
            }
            Form::Member { subject, domain, is_inside } => {
                tell(machine, |bridge, machine| bridge.post_membership(machine, subject, domain, is_inside))?
            }
            Form::Compare(relation, left, right) => match plain_order(machine, left, right) {
                Some(order) => relation.admits(order),
                None => post_formula(machine, term)?,
            },
            _ => post_formula(machine, term)?,
        };
        if !holds {
            return Ok(false);
        }
        next = pending.pop();
    }
    Ok(true)
}

/// Whether a constraint holds a variable that may not exist. An `and` then applies as a whole or not at all.
fn is_conditional(machine: &mut Machine, constraint: Cell) -> bool {
    machine.with_solver(|bridge: &mut Bridge, machine| {
        if bridge.read_formula(machine, constraint).is_err() {
            return false;
        }
        let may_be_absent = |leaf: &Leaf| {
            let Leaf::Var(var) = *leaf else { return false };
            Bridge::known(machine, var).is_some_and(|var| bridge.store.presence(var) != Presence::Present)
        };
        bridge.reading.holds_inactive || bridge.reading.leaves.iter().any(may_be_absent)
    })
}

/// Orders two plain numbers. Doubles are in the order of their shortest decimals, so no digits are needed.
fn plain_order(machine: &Machine, left: Cell, right: Cell) -> Option<Ordering> {
    let double = |term| match machine.heap.view(term) {
        View::Int(value) if value.abs() < 1 << 53 => Some(value as f64),
        View::Float(value) => Some(value),
        _ => None,
    };
    double(left)?.partial_cmp(&double(right)?)
}

fn post_formula(machine: &mut Machine, constraint: Cell) -> Outcome {
    let next = machine.with_solver(|bridge: &mut Bridge, machine| {
        bridge.read_formula(machine, constraint).map(|()| bridge.next_step(machine))
    })?;
    next.take(machine, constraint)
}

/// `Left = Right`, where `Written` says which sides the program wrote as arithmetic.
fn equate(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let (left, right) = (args[0], args[1]);
    let (written, lone) = match args[2].as_atom().map(|side| machine.heap.name(side)) {
        Some("left") => (left, Some(right)),
        Some("right") => (right, Some(left)),
        _ => (right, None),
    };
    let next = machine.with_solver(|bridge: &mut Bridge, machine| {
        let is_numeric =
            |term: Cell| term.is_number() || matches!(bridge.sort_of(machine, term), Sort::Real | Sort::Integer);
        let only_unifies = match lone {
            Some(lone) if written.is_atom() => !is_numeric(lone),
            Some(lone) => lone.is_compound() && machine.heap.functor(lone) == machine.heap.functor(written),
            None => left.is_atom() && right.is_atom(),
        };
        if only_unifies {
            return Ok(Step::Unify(left, right));
        }
        bridge.reading.start_constraint();
        match bridge.reading.expression(machine, left).and_then(|()| bridge.reading.expression(machine, right)) {
            Err(Refusal::NotArithmetic(_)) => Ok(Step::Unify(left, right)),
            Err(Refusal::Raised(error)) => Err(error),
            Ok(()) => {
                bridge.refuse_symbols(machine, 0, written)?;
                bridge.reading.draft.compare(Relation::Equal);
                Ok(bridge.next_step(machine))
            }
        }
    })?;
    let constraint =
        if let Step::Await(_) = next { machine.heap.compound(atoms::EQUALS, &[left, right]) } else { Cell::NIL };
    next.take(machine, constraint)
}

/// What is to be done with a constraint that has been read. Most need not touch the store.
enum Step {
    Decided(bool),
    Unify(Cell, Cell),
    /// Try again once this term is ground.
    Await(Cell),
    Post,
}

impl Step {
    fn take(self, machine: &mut Machine, constraint: Cell) -> Outcome {
        match self {
            Self::Decided(truth) => Ok(truth),
            Self::Unify(left, right) => Ok(machine.unify(left, right)),
            Self::Post => tell(machine, Bridge::post_reading),
            Self::Await(_) if machine.solver::<Bridge>().is_some_and(|bridge| bridge.store.is_claiming()) => {
                Err(Error::instantiation()
                    .because("a constraint that must wait for values cannot be named or preferred"))
            }
            Self::Await(parts) => {
                let goal = machine.heap.compound(atoms::CURLY, &[constraint]);
                let waiting = machine.heap.term("$await_values", &[parts, goal]);
                machine.solve_once(waiting, machine.context())
            }
        }
    }
}

impl Bridge {
    fn next_step(&self, machine: &mut Machine) -> Step {
        if self.reading.holds_inactive {
            return Step::Decided(true);
        }
        if !self.reading.awaited.is_empty() {
            let vars = self.reading.awaited.iter().flat_map(|&part| machine.heap.variables(part)).collect::<Vec<_>>();
            return Step::Await(machine.heap.list(vars));
        }
        match self.reading.draft.as_bare_comparison() {
            Some((Operand::Value(left), relation, Operand::Value(right))) => {
                Step::Decided(relation.admits(left.cmp(right)))
            }
            Some((&Operand::Unknown(place), Relation::Equal, Operand::Value(value)))
            | Some((Operand::Value(value), Relation::Equal, &Operand::Unknown(place))) => {
                match self.reading.leaves[place] {
                    Leaf::Var(var) if Self::known(machine, var).is_none() && !self.store.is_claiming() => {
                        self.numerals.term(&mut machine.heap, value).map_or(Step::Post, |term| Step::Unify(var, term))
                    }
                    _ => Step::Post,
                }
            }
            _ => Step::Post,
        }
    }

    /// Finishes postponed propagation, so that domains can be shown.
    pub(super) fn settle(&mut self, machine: &mut Machine) -> Told {
        self.store.settle().map_err(Fault::from).and_then(|()| self.propagate(machine))
    }
}

impl Bridge {
    /// The store's variables for the unknowns of the draft, made where there are none yet.
    pub(super) fn resolve_leaves(&mut self, machine: &mut Machine) -> Vec<VarId> {
        let mut vars = std::mem::take(&mut self.reading.vars);
        vars.clear();
        for place in 0..self.reading.leaves.len() {
            vars.push(match self.reading.leaves[place] {
                Leaf::Var(var) => self.variable(machine, var, Sort::Open),
                Leaf::Symbol(symbol) => self.store.constant(&symbol.value(), Sort::Symbol),
                Leaf::Guard(guard) => guard,
            });
        }
        vars
    }

    /// Posts the formula that has been read.
    pub(super) fn post_reading(&mut self, machine: &mut Machine) -> Told {
        if self.reading.holds_inactive {
            return Ok(());
        }
        let vars = self.resolve_leaves(machine);
        let posted = self.store.post(&mut self.reading.draft, &vars);
        self.reading.vars = vars;
        Ok(posted?)
    }
}
