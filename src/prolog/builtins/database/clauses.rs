//! Adding, finding and removing clauses.

use crate::prolog::engine::{
    Builtin, Cursor, Declaration, End, Error, Machine, Module, Next, Outcome, PredicateId, Solutions, Start,
};
use crate::prolog::term::{Atom, Cell, Functor, atoms};

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::det("assertz", "+Clause", "Adds a clause after the others of a dynamic predicate.", |m, a| assert(m, a[0], End::Last)),
    Builtin::det("assert", "+Clause", "The same as assertz/1.", |m, a| assert(m, a[0], End::Last)),
    Builtin::det("asserta", "+Clause", "Adds a clause before the others.", |m, a| assert(m, a[0], End::First)),
    Builtin::nondet("retract", "+Clause", "Removes a clause that unifies with Clause, and the next one on backtracking.", retract),
    Builtin::det("retractall", "+Head", "Removes each clause whose head unifies with Head. The predicate is then dynamic.", retractall),
    Builtin::det("abolish", "+Indicator", "Removes a dynamic predicate altogether.", |m, a| abolish(m, a[0])),
    Builtin::det("abolish", "+Name, +Arity", "The same for Name/Arity.", |m, a| { let indicator = m.heap.compound(atoms::SLASH, a); abolish(m, indicator) }),
    Builtin::nondet("clause", "+Head, ?Body", "`Head :- Body` is a clause. Under the flag `iso` it must be of a dynamic predicate.", clause),
];

fn assert(machine: &mut Machine, clause: Cell, end: End) -> Outcome {
    machine.assert(clause, machine.context(), end).map(|()| true)
}

/// The clauses that are still to be tried.
struct Search {
    predicate: PredicateId,
    cursor: Cursor,
    /// Whether this is `retract/1`, rather than `clause/2`.
    removes: bool,
}

/// The module, the head and the body that the arguments of `clause/2` or `retract/1` ask for.
fn pattern(machine: &mut Machine, args: &[Cell]) -> (Module, Cell, Cell) {
    let (term, context) = machine.strip_module(args[0], machine.context());
    let [head, body] = match *args {
        [_, body] => [term, body],
        _ => machine.heap.unpack(term, atoms::NECK).unwrap_or([term, atoms::TRUE.into()]),
    };
    let (head, context) = machine.strip_module(head, context);
    (context.module(), head, body)
}

impl Search {
    fn start(
        machine: &mut Machine,
        predicate: PredicateId,
        head: Cell,
        body: Cell,
        removes: bool,
    ) -> Result<Start, Error> {
        let Some(cursor) = machine.matching_clauses(predicate, head) else { return Ok(Start::Decided(false)) };
        let mut search = Self { predicate, cursor, removes };
        if search.cursor.has_several() {
            return Ok(Start::Solutions(Box::new(search)));
        }
        search.try_next(machine, head, body).map(Start::Decided)
    }

    fn try_next(&mut self, machine: &mut Machine, head: Cell, body: Cell) -> Outcome {
        let Some(clause) = self.cursor.next() else { return Ok(false) };
        // The constraints on the pattern have their say before a clause goes.
        let matched = machine.unify_clause(self.predicate, &clause, head, body) && machine.wake_solver()?;
        if matched && self.removes {
            machine.erase(self.predicate, &clause);
        }
        Ok(matched)
    }
}

impl Solutions for Search {
    fn next(&mut self, machine: &mut Machine, args: &[Cell]) -> Result<Next, Error> {
        let (_, head, body) = pattern(machine, args);
        let matched = self.try_next(machine, head, body)?;
        Ok(Next::candidate(matched, self.cursor.is_done()))
    }

    fn each_atom(&self, visit: &mut dyn FnMut(Atom)) {
        self.cursor.each_atom(visit);
    }
}

fn clause(machine: &mut Machine, args: &[Cell]) -> Result<Start, Error> {
    let (module, head, body) = pattern(machine, args);
    let functor = machine.expect_callable(head)?;
    if body.is_number() {
        return Err(Error::type_error("callable", body));
    }
    let Some(predicate) = machine.resolve_predicate(module, functor)? else { return Ok(Start::Decided(false)) };
    let is_private =
        (machine.flags.iso || machine.is_protected(functor)) && !machine.is_declared(predicate, Declaration::Dynamic);
    if is_private || !machine.is_interpreted(predicate) {
        return Err(Error::permission("access", "private_procedure", machine.heap.indicator(functor)));
    }
    Search::start(machine, predicate, head, body, false)
}

/// The predicate that a change is about, if it exists. It must be dynamic.
fn changeable(machine: &mut Machine, module: Module, functor: Functor) -> Result<Option<PredicateId>, Error> {
    match machine.find_predicate(module, functor) {
        Some(predicate) if machine.is_declared(predicate, Declaration::Dynamic) => Ok(Some(predicate)),
        _ if machine.is_protected(functor) => Err(machine.static_procedure(functor)),
        Some(predicate) if machine.clause_count(predicate) > 0 || !machine.is_interpreted(predicate) => {
            Err(machine.static_procedure(functor))
        }
        _ => Ok(None),
    }
}

fn retract(machine: &mut Machine, args: &[Cell]) -> Result<Start, Error> {
    let (module, head, body) = pattern(machine, args);
    let predicate = changeable(machine, module, machine.expect_callable(head)?)?;
    predicate.map_or(Ok(Start::Decided(false)), |predicate| Search::start(machine, predicate, head, body, true))
}

fn retractall(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let (head, context) = machine.strip_module(args[0], machine.context());
    let predicate = machine.dynamic_predicate(context.module(), machine.expect_callable(head)?)?;
    for clause in machine.matching_clauses(predicate, head).into_iter().flatten() {
        if machine.may_match(&clause, head) {
            machine.erase(predicate, &clause);
        }
    }
    Ok(true)
}

fn abolish(machine: &mut Machine, indicator: Cell) -> Outcome {
    let (module, functor) = super::declarations::qualified_indicator(machine, indicator, machine.context())?;
    if let Some(predicate) = changeable(machine, module, functor)? {
        machine.remove_clauses(predicate, None);
        machine.abolish(predicate);
    }
    Ok(true)
}
