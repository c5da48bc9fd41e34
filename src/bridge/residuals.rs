//! The constraints that remain on some variables, as goals.

use ahash::{AHashMap, AHashSet};

use super::described::readable;
use super::domains::set_term;
use super::numbers::{spelling, value_term};
use super::reflect::settle;
use super::state::Bridge;
use crate::domain::{End, ExactRange};
use crate::interval::Unary;
use crate::model::{Circuit, Literal, Relation, Step, Tape, Verdict};
use crate::prolog::engine::{Builtin, Dialect, Machine, Outcome};
use crate::prolog::term::{Cell, Heap, atoms};
use crate::store::{ConstraintId, Kind, Presence, Sort, VarId};

pub const BUILTINS: &[Builtin] = &[
    Builtin::det("$residuals", "+Vars, -Goals", "Goals would post again all that the store holds on Vars.", residuals),
    Builtin::det(
        "$answer_residuals",
        "+Vars, -Goals",
        "Goals are the constraints that an answer on Vars shows.",
        shown,
    ),
];

fn residuals(machine: &mut Machine, args: &[Cell]) -> Outcome {
    list_goals(machine, args, |bridge, machine, roots| {
        let component = bridge.store.component(roots);
        let mut writer = Writer { is_exact: true, ..Writer::new(bridge, &mut machine.heap, Dialect::Prolog) };
        let mut goals: Vec<Cell> = component.constraints.iter().filter_map(|&id| writer.optional_goal(id)).collect();
        goals.extend(component.variables.iter().filter_map(|&var| writer.domain_goal(var)));
        goals.extend(component.variables.iter().filter_map(|&var| writer.precision_goal(var)));
        goals.extend(component.constraints.iter().filter_map(|&id| writer.constraint_goal(id)));
        goals
    })
}

/// The constraints on a variable whose domain says nothing, or all of them under the flag `show_constraints`.
fn shown(machine: &mut Machine, args: &[Cell]) -> Outcome {
    list_goals(machine, args, |bridge, machine, roots| {
        let says_nothing = |&var: &VarId| {
            !bridge.store.is_fixed(var)
                && bridge.describe(&mut machine.heap, var).is_none_or(|shown| shown.text.is_none())
        };
        let (vague, constraints) = if machine.flags.show_constraints {
            (roots.iter().copied().filter(says_nothing).collect(), bridge.store.component(roots).constraints)
        } else {
            let vague: Vec<VarId> = roots.iter().copied().filter(says_nothing).collect();
            let constraints = bridge.constraints_on_any(&vague);
            (vague, constraints)
        };
        let mut writer = Writer::new(bridge, &mut machine.heap, machine.flags.dialect);
        let mut goals: Vec<Cell> = constraints.iter().filter_map(|&id| writer.optional_goal(id)).collect();
        goals.extend(vague.iter().filter_map(|&var| writer.domain_goal(var)));
        goals.extend(constraints.iter().filter_map(|&id| writer.constraint_goal(id)));
        // The answer gives the domains of its own variables, and no others.
        let mut seen: AHashSet<Cell> = roots.iter().map(|&var| writer.term(var)).collect();
        for var in std::mem::take(&mut writer.mentioned) {
            if seen.insert(writer.term(var)) {
                goals.extend(writer.domain_goal(var));
            }
        }
        goals
    })
}

fn list_goals(
    machine: &mut Machine,
    args: &[Cell],
    goals: fn(&mut Bridge, &mut Machine, &[VarId]) -> Vec<Cell>,
) -> Outcome {
    if !settle(machine)? {
        return Ok(false);
    }
    let vars = machine.heap.variables(args[0]);
    let roots: Vec<VarId> = vars.into_iter().filter_map(|var| Bridge::known(machine, var)).collect();
    let goals = machine.with_solver(|bridge, machine| goals(bridge, machine, &roots));
    let goals = machine.heap.list(goals);
    Ok(machine.unify(args[1], goals))
}

impl Bridge {
    /// The constraints on some variables, and on those that were unified with them.
    fn constraints_on_any(&self, vars: &[VarId]) -> Vec<ConstraintId> {
        let (mut pending, mut seen, mut found) =
            (vars.iter().rev().copied().collect::<Vec<_>>(), AHashSet::new(), Vec::new());
        while let Some(var) = pending.pop() {
            for id in self.store.constraints_on(var).filter(|&id| seen.insert(id)) {
                found.push(id);
                pending.extend(self.store.aliased_by(id).into_iter().flatten());
                pending.extend(
                    self.store.args(id).iter().filter(|&&shadow| shadow != var && self.store.origin(shadow) == var),
                );
            }
        }
        found
    }
}

/// Turns parts of the store into terms.
pub(super) struct Writer<'a> {
    pub bridge: &'a mut Bridge,
    pub heap: &'a mut Heap,
    /// The dialect in which the goals are to be read.
    pub dialect: Dialect,
    /// Whether the goals must say exactly what the store does, however long their numbers are.
    is_exact: bool,
    /// The variables of the constraints written so far.
    mentioned: Vec<VarId>,
    /// The terms for variables that have no Prolog variable.
    stand_ins: AHashMap<VarId, Cell>,
}

impl<'a> Writer<'a> {
    pub fn new(bridge: &'a mut Bridge, heap: &'a mut Heap, dialect: Dialect) -> Self {
        Self { bridge, heap, dialect, is_exact: false, mentioned: Vec::new(), stand_ins: AHashMap::new() }
    }

    /// The Prolog variable or the value that stands for one of the store's variables.
    pub fn term(&mut self, var: VarId) -> Cell {
        let var = self.bridge.store.origin(var);
        let known = self.bridge.handle(self.heap, var).or_else(|| self.bridge.value_term(self.heap, var));
        known.unwrap_or_else(|| match self.bridge.store.value(var) {
            Some(value) => value_term(self.heap, &value),
            None => *self.stand_ins.entry(var).or_insert_with(|| self.heap.var()),
        })
    }

    /// The domain of a variable, unless it only serves optional parts.
    fn domain_goal(&mut self, var: VarId) -> Option<Cell> {
        let store = &self.bridge.store;
        let is_helper = store.origin(var) != var || store.is_activity(var) && !store.is_owned(var);
        if is_helper { None } else { self.membership_goal(var) }
    }

    pub fn membership_goal(&mut self, var: VarId) -> Option<Cell> {
        let subject = Some(self.term(var)).filter(|term| term.is_var())?;
        if self.bridge.store.presence(var) == Presence::Absent {
            return Some(self.heap.compound(atoms::EQUALS, &[subject, atoms::INACTIVE.into()]));
        }
        let (set, sort) = (self.bridge.store.exact_domain(var), self.bridge.store.sort(var));
        if !sort.is_discrete() && set.ranges() == [ExactRange::default()] {
            return None;
        }
        // Rounding an end outward is harmless only if a constraint implies it, as with those that propagation found.
        let stated = self.bridge.store.stated_domain(var);
        let is_stated = |end: &&End| {
            let as_double = end.value.enclosure().as_point();
            as_double.is_none_or(|bound| stated.pieces().iter().any(|piece| piece.lo() == bound || piece.hi() == bound))
        };
        let spell = |end: Option<&End>, side| match end.filter(|_| self.is_exact).filter(is_stated) {
            Some(end) => spelling(&end.value),
            None => readable(end, side),
        };
        if let Some(domain) = self.bridge.set_as_term(self.heap, &set, sort, spell) {
            return Some(self.heap.compound(atoms::IN, &[subject, domain]));
        }
        let others = set.complement().intersection(&ExactRange::from(crate::interval::Interval::NON_NEGATIVE).into());
        let excluded = self.bridge.symbol_terms(self.heap, &others.integers()).filter(|symbols| !symbols.is_empty())?;
        let excluded = set_term(self.heap, excluded);
        Some(self.heap.compound(atoms::NOT_IN, &[subject, excluded]))
    }

    fn precision_goal(&mut self, var: VarId) -> Option<Cell> {
        let depth = Cell::int(self.bridge.store.precision(var)?.depth().into());
        let subject = Some(self.term(var)).filter(|term| term.is_var())?;
        let subjects = self.heap.list([subject]);
        Some(self.heap.term("precision", &[subjects, depth]))
    }

    /// A constraint as a goal, unless it has nothing left to say.
    pub fn constraint_goal(&mut self, id: ConstraintId) -> Option<Cell> {
        let vars = self.bridge.store.args(id).to_vec();
        let args: Vec<Cell> = vars.iter().map(|&var| self.term(var)).collect();
        let kind = self.bridge.store.kind(id).clone();
        let Kind::Formula(shape) = &kind else {
            let goal = self.custom_goal(id, &kind, &args)?;
            self.mentioned.extend(vars.iter().map(|&var| self.bridge.store.origin(var)));
            return Some(goal);
        };
        let was_unified = shape.as_alias().is_some_and(|[a, b]| args[a] == args[b]);
        if was_unified || self.bridge.store.judge(&shape.circuit, &vars) == Verdict::True {
            return None;
        }
        let store = &self.bridge.store;
        self.mentioned.extend(vars.iter().map(|&var| store.origin(var)).filter(|&var| store.sort(var) != Sort::Open));
        let unstated = store.unstated_activities(id);
        let formula = self.formula(&shape.circuit, &args, unstated.is_empty());
        self.unless_off(&unstated, Some(formula))
    }

    pub fn formula(&mut self, circuit: &Circuit, args: &[Cell], is_whole: bool) -> Cell {
        let (name, parts, empty) = match circuit {
            Circuit::Compare(tape) => return self.comparison(tape, args, is_whole),
            Circuit::All(parts) => (atoms::AND, parts, atoms::TRUE),
            Circuit::Any(disjunction) => (atoms::OR, &disjunction.branches, atoms::FALSE),
        };
        let parts: Vec<Cell> = parts.iter().map(|part| self.formula(part, args, false)).collect();
        parts.into_iter().rev().reduce(|rest, part| self.heap.compound(name, &[part, rest])).unwrap_or(empty.into())
    }

    fn comparison(&mut self, tape: &Tape, args: &[Cell], is_whole: bool) -> Cell {
        let sides = tape.replay(
            self.heap,
            |heap, source| match source {
                Ok(slot) => args[slot],
                Err(Literal::Pi) => atoms::PI.into(),
                Err(Literal::E) => atoms::E.into(),
                Err(Literal::Rational(value)) => value_term(heap, value),
            },
            |heap, step, terms| match step {
                Step::Unary(Unary::Powi(n), x) => {
                    heap.compound(atoms::CARET, &[terms[x as usize], Cell::int(n.into())])
                }
                Step::Unary(function, x) => heap.term(function.name(), &[terms[x as usize]]),
                Step::Binary(function, x, y) => heap.term(function.name(), &[terms[x as usize], terms[y as usize]]),
            },
        );
        // As a goal of its own, = is an equation only beside a compound.
        let reads_as_equation =
            !is_whole || self.dialect == Dialect::Prolog || sides.iter().any(|side| side.is_compound());
        self.heap.term(
            if tape.relation == Relation::Equal && reads_as_equation { "=" } else { tape.relation.name() },
            &sides,
        )
    }
}
