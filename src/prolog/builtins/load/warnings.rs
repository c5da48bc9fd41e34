//! Likely mistakes in a file.

use ahash::{AHashMap, AHashSet};

use super::clauses::is_hook;
use super::file::Author;
use crate::prolog::engine::{Declaration, Dialect, Machine, PredicateId};
use crate::prolog::stream::StreamId;
use crate::prolog::syntax::Clause;
use crate::prolog::term::{Cell, Functor, View, atoms};
use crate::support::location::Location;

/// Goals that show a file was written for the constraint language, unless it defines them itself.
const CONSTRAINT_GOALS: &[&str] = &[
    "{}",
    "in",
    "notin",
    "∈",
    "∉",
    "≤",
    "≥",
    "≠",
    "or",
    "and",
    "implies",
    "∨",
    "∧",
    "unify",
    "precision",
    "split",
    "solve",
    "minimize",
    "maximize",
    "domain",
    "bounds",
    "midpoint",
    "width",
    "all_different",
    "allowed",
    "optional",
    "label",
    "sample",
    "pave",
    "plot",
    "prefer",
    "default",
    "named",
    "param",
];

/// What the warnings remember of one file.
pub struct Checks {
    pub singletons: bool,
    pub scattered: bool,
    pub dialect_is_named: bool,
    /// The predicates of the latest logic clause and of the latest control clause.
    latest: [Option<PredicateId>; 2],
    /// The predicates that the file has clauses for, and whether they were called scattered.
    defined: AHashMap<PredicateId, bool>,
    /// The first goal that looks like taking a pair apart.
    suspect: Option<(Location, String)>,
    constraint_goals: AHashSet<Functor>,
}

impl Default for Checks {
    fn default() -> Self {
        let (defined, constraint_goals) = Default::default();
        Self {
            singletons: true,
            scattered: true,
            dialect_is_named: false,
            latest: [None; 2],
            defined,
            suspect: None,
            constraint_goals,
        }
    }
}

impl Checks {
    /// Whether the clause before was for the same predicate.
    pub fn continues(&self, predicate: PredicateId) -> bool {
        self.latest.contains(&Some(predicate))
    }
}

pub fn name_of(machine: &mut Machine, predicate: PredicateId) -> String {
    let indicator = machine.heap.indicator(machine.predicate_name(predicate).1);
    machine.brief(indicator)
}

/// Checks the start of a run of clauses for one predicate, and tells whether it is the file's first for it.
pub fn check_run(machine: &mut Machine, predicate: PredicateId, locate: &impl Fn(&mut Machine) -> Location) -> bool {
    let (module, functor) = machine.predicate_name(predicate);
    let may_scatter = is_hook(machine, predicate)
        || [Declaration::Discontiguous, Declaration::Dynamic, Declaration::Multifile]
            .iter()
            .any(|&kind| machine.is_declared(predicate, kind));
    let hides_in = functor.arity() == 2 && machine.heap.name(functor.name()) == "in" && machine.operators().has_reals();
    let load = machine.load();
    let checks = &mut load.checks;
    checks.latest[usize::from(module.is_control())] = Some(predicate);
    checks.dialect_is_named |= module.is_control();
    let reported = checks.defined.get(&predicate).copied();
    checks.defined.insert(predicate, reported.is_some());
    let message = match reported {
        _ if load.author == Author::Library => None,
        None if hides_in && !module.is_control() => {
            Some("this definition hides the constraint in/2; write ∈ for that".to_owned())
        }
        Some(false) if checks.scattered && !may_scatter => {
            let name = name_of(machine, predicate);
            Some(format!(
                "the clauses of {name} are not together; if that is meant, declare `:- discontiguous {name}.`"
            ))
        }
        _ => None,
    };
    if let Some(message) = message {
        let report = locate(machine).report(format_args!("warning: {message}"));
        machine.warn(&report);
    }
    reported.is_none()
}

pub fn check_clause(machine: &mut Machine, clause: &Clause, stream: StreamId) {
    let load = machine.load();
    let (singletons, is_unnamed) =
        (load.checks.singletons, load.context.dialect() == Dialect::Echidna && !load.checks.dialect_is_named);
    let (head, body) = match machine.heap.view(clause.term) {
        View::Compound(atoms::NECK | atoms::QUERY, &[goal]) => (None, Some(goal)),
        View::Compound(atoms::NECK, &[head, body]) => (Some(head), Some(body)),
        _ => (Some(clause.term), None),
    };
    if singletons && head.is_some() {
        check_singletons(machine, clause, stream);
    }
    if let Some(body) = body.filter(|_| is_unnamed) {
        check_dialect(machine, clause, head, body, stream);
    }
}

fn check_singletons(machine: &mut Machine, clause: &Clause, stream: StreamId) {
    let once = clause.variables.iter().filter(|variable| variable.occurrences == 1);
    let (names, offsets): (Vec<&str>, Vec<usize>) = once
        .map(|variable| (machine.heap.name(variable.name), variable.offset))
        .filter(|(name, _)| !name.starts_with('_'))
        .take(20)
        .unzip();
    let message = match names[..] {
        [] => return,
        [name] => format!("warning: singleton variable {name}; write _{name} if it is meant to appear once"),
        _ => format!("warning: singleton variables {}", names.join(", ")),
    };
    let report = machine.streams().locate(stream, offsets[0]).report(message);
    machine.warn(&report);
}

/// Notes the body's constraint goals, and any goal like `P = K-V` whose right side has only new variables.
fn check_dialect(machine: &mut Machine, clause: &Clause, head: Option<Cell>, body: Cell, stream: StreamId) {
    let mut seen: AHashSet<Cell> = head.map(|head| machine.heap.variables(head)).into_iter().flatten().collect();
    let mut pending = vec![body];
    while let Some(goal) = pending.pop() {
        let heap = &machine.heap;
        let Some(functor) = heap.functor(goal) else { continue };
        let name = heap.name(functor.name());
        if matches!(name, "," | ";" | "->" | "*->" | "\\+" | "forall" | "findall" | "once" | "catch") {
            let first = heap.args(goal).first().filter(|_| name == "findall");
            pending.extend(heap.args(goal)[first.iter().len()..].iter().rev());
            continue;
        }
        let is_suspect = heap
            .unpack(goal, atoms::EQUALS)
            .is_some_and(|[left, right]| left.is_var() && is_pattern(machine, right, &seen));
        seen.extend(heap.variables(goal));
        if CONSTRAINT_GOALS.contains(&name) {
            machine.load().checks.constraint_goals.insert(functor);
        } else if is_suspect && machine.load().checks.suspect.is_none() {
            let left = clause.variables.iter().find(|variable| variable.cell == machine.heap.arg(goal, 0));
            let name = left.map_or("_", |variable| machine.heap.name(variable.name)).to_owned();
            let right = machine.heap.variables(machine.heap.arg(goal, 1));
            let offset = clause
                .variables
                .iter()
                .find(|variable| right.contains(&variable.cell))
                .map_or(clause.offset, |variable| variable.offset);
            machine.load().checks.suspect = Some((machine.streams().locate(stream, offset), name));
        }
    }
}

/// Whether the term is an arithmetic expression of new variables, each used once.
fn is_pattern(machine: &Machine, term: Cell, seen: &AHashSet<Cell>) -> bool {
    let (mut pending, mut fresh) = (vec![term], AHashSet::new());
    while let Some(part) = pending.pop() {
        match machine.heap.view(part) {
            View::Var(var) if !seen.contains(&var) && fresh.insert(var) => {}
            View::Compound(name, args) if machine.evaluator.is_evaluable(Functor::new(name, args.len())) => {
                pending.extend(args)
            }
            _ => return false,
        }
    }
    term.is_compound()
}

/// Gives the warning that needs the whole file.
pub fn finish(machine: &mut Machine) {
    let load = machine.load();
    let (module, checks) = (load.context.module(), std::mem::take(&mut load.checks));
    if let Some((location, name)) = checks.suspect
        && !checks.dialect_is_named
        && checks.constraint_goals.iter().all(|&functor| machine.has_clauses(module, functor))
    {
        machine.warn(&location.report(format_args!(
            "warning: `{name} = ...` is an equation unless {name} already holds such a term. To only unify, write \
             unify/2, or start the file with `:- expects_dialect(prolog).`"
        )));
    }
}
