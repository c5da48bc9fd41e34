//! What loading does with each term of a file.

use super::file::{Author, include};
use super::grammar::translate_rule;
use super::{conditional, modules, warnings};
use crate::prolog::engine::{Context, Declaration, Error, Machine, Module, PredicateId, QueryKind, Source};
use crate::prolog::stream::StreamId;
use crate::prolog::syntax::Clause;
use crate::prolog::term::{Cell, Functor, View, atoms};

pub fn handle_clause(machine: &mut Machine, clause: &Clause, stream: StreamId) -> Result<(), Error> {
    if let Some([directive]) = machine.heap.unpack(clause.term, atoms::NECK)
        && conditional::handle(machine, directive)?
    {
        return Ok(());
    }
    let load = machine.load();
    let (author, context) = (load.author, load.context);
    if load.conditions.is_skipping() {
        return Ok(());
    }
    if author == Author::Library {
        return handle_term(machine, clause.term, clause, stream);
    }
    warnings::check_clause(machine, clause, stream);
    let Some(expanded) = expand(machine, clause.term, context)? else {
        return handle_term(machine, clause.term, clause, stream);
    };
    let terms = machine.heap.list_to_vec(expanded).unwrap_or_else(|_| vec![expanded]);
    terms.into_iter().try_for_each(|term| handle_term(machine, term, clause, stream))
}

/// What the program's `term_expansion/2` and `goal_expansion/2` make of a term, if it has either.
fn expand(machine: &mut Machine, term: Cell, context: Context) -> Result<Option<Cell>, Error> {
    let is_defined = |hook| {
        [context.module(), Module::USER].iter().any(|&module| machine.has_clauses(module, Functor::new(hook, 2)))
    };
    if !is_defined(atoms::TERM_EXPANSION) && !is_defined(atoms::GOAL_EXPANSION) {
        return Ok(None);
    }
    let args = [machine.module_name(context.module()).into(), term, machine.heap.var()];
    let goal = machine.heap.term("$expand", &args);
    Ok(machine.solve_once(goal, Context::SYSTEM)?.then(|| machine.heap.deref(args[2])))
}

fn handle_term(machine: &mut Machine, term: Cell, clause: &Clause, stream: StreamId) -> Result<(), Error> {
    let load = machine.load();
    let (context, source) = (load.context, load.source());
    let term = match machine.heap.view(term) {
        View::Compound(atoms::NECK, &[goal]) => return directive(machine, goal, clause, context, source),
        View::Compound(atoms::QUERY, &[goal]) => {
            let Some(answer) = machine.host().loader.on_query else {
                return directive(machine, goal, clause, context, source);
            };
            let text =
                machine.reading(stream, |input| Ok(input.lines().0[clause.offset..input.lines().1].to_owned()))?;
            return answer(
                machine,
                &Clause { term: goal, variables: clause.variables.clone(), offset: 0 },
                &text,
                context,
            );
        }
        View::Compound(atoms::DCG_ARROW, &[head, body]) => translate_rule(machine, head, body)?,
        View::Compound(atoms::MATCH_ARROW, &[head, body]) => matching_rule(machine, head, body)?,
        _ => term,
    };
    let predicate = machine.clause_target(term, context)?;
    if !machine.load().checks.continues(predicate) {
        start_run(machine, predicate, source, |machine| machine.streams().locate(stream, clause.offset));
    }
    // A dynamic clause is data too, so it stays as it was written.
    let term = match machine.heap.unpack(term, atoms::NECK) {
        Some([head, body]) if !machine.is_declared(predicate, Declaration::Dynamic) => {
            let body = machine.with_names(body, &clause.variables);
            machine.heap.compound(atoms::NECK, &[head, body])
        }
        _ => term,
    };
    machine.add_clause(term, context, source).map(drop)
}

/// The clause is for another predicate than the one before. Another file's definition gives way to it.
fn start_run(
    machine: &mut Machine,
    predicate: PredicateId,
    source: Source,
    locate: impl Fn(&mut Machine) -> crate::support::location::Location,
) {
    let is_first = warnings::check_run(machine, predicate, &locate);
    machine.loaded_file().predicates.insert((predicate, source.file));
    let is_shared =
        [Declaration::Dynamic, Declaration::Multifile].iter().any(|&kind| machine.is_declared(predicate, kind));
    if let Some(old) =
        machine.first_source(predicate).filter(|_| is_first && !is_shared && !is_hook(machine, predicate))
    {
        let message =
            format!("warning: this replaces {} from {}", warnings::name_of(machine, predicate), machine.place(old));
        let report = locate(machine).report(message);
        machine.warn(&report);
        machine.remove_clauses(predicate, None);
    }
}

/// Any file may add to these, anywhere, without declaring so.
pub fn is_hook(machine: &Machine, predicate: PredicateId) -> bool {
    let (name, arity) = machine.predicate_name(predicate).1.parts();
    matches!(
        (machine.heap.name(name), arity),
        ("term_expansion" | "goal_expansion", 2) | ("portray", 1) | ("message" | "message_hook", 3)
    )
}

fn directive(
    machine: &mut Machine,
    goal: Cell,
    clause: &Clause,
    context: Context,
    source: Source,
) -> Result<(), Error> {
    let name = machine.heap.name(machine.expect_callable(goal)?.name());
    match (name, machine.heap.args(goal)) {
        ("module", &[name, exports]) => modules::declare(machine, name, exports),
        ("include", &[file]) => include(machine, machine.heap.deref(file)),
        ("reexport", &[file, ref imports @ ..]) if imports.len() < 2 => {
            modules::reexport(machine, file, imports.first().copied())
        }
        // The encoding was found when the file was read, and the others only advise other systems' compilers.
        ("encoding" | "mode" | "public", [_]) => Ok(()),
        _ => {
            let goal = machine.with_names(goal, &clause.variables);
            run_directive(machine, goal, context, source)
        }
    }
}

pub fn run_directive(machine: &mut Machine, goal: Cell, context: Context, source: Source) -> Result<(), Error> {
    let mut query = machine.open_query(goal, context, QueryKind::Directive);
    let outcome = machine.next_answer(&mut query);
    machine.close_query(query);
    if !outcome? {
        let (goal, _) = machine.strip_module(goal, context);
        machine.warn(&format!("{}: warning: this goal failed: {}", machine.place(source), machine.brief(goal)));
    }
    Ok(())
}

/// `Head, Guard => Body` commits when the call is an instance of Head and Guard succeeds.
fn matching_rule(machine: &mut Machine, left: Cell, body: Cell) -> Result<Cell, Error> {
    let [head, guard] = machine.heap.unpack(left, atoms::COMMA).unwrap_or([left, Cell::boolean(true)]);
    let call = machine.heap.skeleton(machine.expect_callable(head)?);
    let heap = &mut machine.heap;
    let tests =
        [heap.term("subsumes_term", &[head, call]), heap.term("unify", &[head, call]), guard, atoms::CUT.into()];
    let body = tests.into_iter().rfold(body, |rest, test| heap.compound(atoms::COMMA, &[test, rest]));
    Ok(heap.compound(atoms::NECK, &[call, body]))
}
