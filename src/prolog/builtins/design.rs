//! `design/0`, and what `lib/design.pl` and `lib/why.pl` need to see of goals and clauses.

use super::host::FailedQuery;
use crate::prolog::engine::{Builtin, Context, Declaration, Error, Machine, Outcome, QueryKind, Source, Start};
use crate::prolog::syntax::{Clause, Variable, WriteOptions, write_term};
use crate::prolog::term::{Cell, Heap, View, atoms};
use crate::support::text;

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::nondet("design", "", "Fires the clauses of design_rule/5, lowest level first, until none applies. Each answer is a context.", design).logic_only(),
    Builtin::nondet("design", "+Options", "The same, with the options max_rounds(N), max_firings(N) and backjump(Bool).", design).logic_only(),
    Builtin::det("$as_written", "+Qualified, -Goal", "Goal is a qualified goal as a clause body would read it, with its equations.", as_written),
    Builtin::det("$findall_shared", "?Template, :Goal, -Pairs", "Each solution gives Key-Copy. Both share the variables that were there before, and in Key the others are [].", findall_shared),
    Builtin::det("$written_clauses", "+Qualified, -Clauses", "The clauses of the program that a goal may run, unless all are facts.", written_clauses),
    Builtin::det("$goal_source", "+Site, -Text, -Goal, -Names, -Place", "A goal as it was written, and a list that holds its file and line if it has them.", goal_source),
];

fn design(machine: &mut Machine, args: &[Cell]) -> Result<Start, Error> {
    let parts = [(); 5].map(|()| machine.heap.var());
    let head = machine.heap.term("design_rule", &parts);
    Ok(Start::Goal(machine.heap.term("$design", &[head, args.first().copied().unwrap_or(Cell::NIL)])))
}

fn as_written(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let (goal, context) = machine.strip_module(args[0], machine.context());
    let goal = machine.expand_equations(goal, context)?;
    let goal = machine.qualify(goal, context);
    Ok(machine.unify(args[1], goal))
}

fn findall_shared(machine: &mut Machine, args: &[Cell]) -> Outcome {
    // Nothing below this moves while the query is open.
    let (floor, mut found) = (machine.heap.cells.len(), Vec::new());
    let mut query = machine.open_query(args[1], machine.context(), QueryKind::Built);
    let mut bytes = 0;
    let outcome = loop {
        match machine.next_answer(&mut query) {
            Ok(true) if bytes > machine.flags.memory_limit / 4 => break Err(Error::resource("memory")),
            Ok(true) => {}
            end => break end,
        }
        let variables = machine.heap.variables(args[0]);
        let older: Vec<Option<Cell>> = variables.iter().map(|&var| (var.address() < floor).then_some(var)).collect();
        let variables = machine.heap.list(variables);
        let pair = machine.heap.cons(variables, args[0]);
        let record = machine.heap.record(pair);
        bytes += record.bytes() + size_of_val(&older[..]);
        found.push((record, older));
    };
    machine.close_query(query);
    outcome?;
    let mut pairs = Vec::with_capacity(found.len());
    for (record, older) in found {
        let mut instance = |stand_in: Option<Cell>| {
            let pair = machine.heap.instantiate(&record);
            let variables: Vec<Cell> = machine.heap.items(machine.heap.arg(pair, 0)).collect();
            for (var, value) in variables.into_iter().zip(&older) {
                value.or(stand_in).map(|value| machine.unify(var, value));
            }
            machine.heap.arg(pair, 1)
        };
        let key = instance(Some(Cell::NIL));
        let copy = if older.contains(&None) { instance(None) } else { key };
        pairs.push(machine.heap.compound(atoms::MINUS, &[key, copy]));
    }
    let pairs = machine.heap.list(pairs);
    Ok(machine.unify(args[2], pairs))
}

/// Each is `clause(Head, Module:Body, clause(File, Line, Head :- Body))`, of which the last part is a separate copy.
fn written_clauses(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let (goal, context) = machine.strip_module(args[0], machine.context());
    let predicate = machine.heap.functor(goal).and_then(|functor| machine.find_predicate(context.module(), functor));
    let Some(predicate) = predicate.filter(|&predicate| {
        let module = machine.predicate_name(predicate).0;
        module != Context::SYSTEM.module()
            && !machine.is_library(module)
            && !machine.is_declared(predicate, Declaration::Tabled)
    }) else {
        return Ok(false);
    };
    let (mut clauses, mut has_rule) = (Vec::new(), false);
    for clause in machine.matching_clauses(predicate, goal).into_iter().flatten() {
        let [(head, mut body), (own_head, own_body)] = [(); 2].map(|()| clause.instantiate(&mut machine.heap));
        has_rule |= body != atoms::TRUE.into();
        if clause.source().is_some() {
            body = machine.expand_equations(body, clause.context)?;
        }
        let body = machine.qualify(body, clause.context);
        let Source { file, line } = clause.source().unwrap_or(Source { file: atoms::EMPTY, line: 0 });
        let whole = machine.heap.compound(atoms::NECK, &[own_head, own_body]);
        let origin = machine.heap.term("clause", &[file.into(), Cell::int(line.into()), whole]);
        clauses.push(machine.heap.term("clause", &[head, body, origin]));
    }
    let clauses = machine.heap.list(clauses);
    Ok(has_rule && machine.unify(args[1], clauses))
}

/// The goals of a body, left to right, as `lib/why.pl` counts them.
fn goals_of(heap: &Heap, body: Cell) -> Vec<Cell> {
    let (mut pending, mut goals) = (vec![body], Vec::new());
    while let Some(term) = pending.pop() {
        match heap.view(term) {
            View::Compound(atoms::COMMA | atoms::SEMICOLON | atoms::ARROW | atoms::SOFT_ARROW, &[a, b]) => {
                pending.extend([b, a]);
            }
            View::Compound(atoms::COLON, &[module, goal]) if heap.deref(module).is_atom() => pending.push(goal),
            _ => goals.push(term),
        }
    }
    goals
}

fn goal_text(machine: &Machine, goal: Cell, variables: &[Variable]) -> String {
    let name = |variable: &Variable| (machine.heap.deref(variable.cell), machine.heap.name(variable.name).to_owned());
    let mut names: ahash::AHashMap<Cell, String> = variables.iter().map(name).collect();
    for var in machine.heap.variables(goal) {
        names.entry(var).or_insert_with(|| "_".to_owned());
    }
    let (mut text, names) = (String::new(), Some(&names));
    let options =
        WriteOptions { names, quoted: true, spacing: true, spaced_relations: true, ..WriteOptions::default() };
    write_term(&mut text, &machine.heap, machine.operators(), goal, options);
    text
}

/// Where `goal` first stands in `source` from `start` on, with no regard for the characters that `is_filler`.
fn find(source: &str, start: usize, goal: &str, is_filler: fn(char) -> bool) -> Option<(usize, usize)> {
    let wanted = || goal.chars().filter(|&character| !is_filler(character));
    let from = |at: usize| source[at..].char_indices().map(move |(offset, character)| (at + offset, character));
    let is_word = |character: char| character.is_alphanumeric() || character == '_';
    from(start).filter(|&(_, character)| !is_filler(character)).find_map(|(first, _)| {
        let mut solid = from(first).filter(|&(_, character)| !is_filler(character));
        let end = wanted().try_fold(first, |_, expected| {
            solid.next().filter(|&(_, found)| found == expected).map(|(at, found)| at + found.len_utf8())
        })?;
        let is_commented = source[..first].rsplit('\n').next().is_some_and(|line| line.contains("% "));
        (!source[..first].ends_with(is_word) && !source[end..].starts_with(is_word) && !is_commented)
            .then_some((first, end))
    })
}

/// The clause of a file that starts on a line, with the text from that line on.
fn reread(machine: &mut Machine, file: &str, line: usize, stored: Cell) -> Option<(Clause, String)> {
    let whole = text::read(file.as_ref()).ok()?;
    let rest: String = whole.split_inclusive('\n').skip(line.checked_sub(1)?).collect();
    let (mut start, first_line) = (0, rest.find('\n').unwrap_or(rest.len()));
    for (dot, _) in rest
        .match_indices('.')
        .filter(|&(at, _)| !rest[at + 1..].starts_with(|next: char| !next.is_whitespace() && next != '%'))
        .take(64)
    {
        let Ok(Some(clause)) = machine.read_text(file, &rest[start..=dot]) else { continue };
        if machine.heap.is_variant(clause.term, stored) {
            return Some((Clause { offset: start, ..clause }, rest[..=dot].to_owned()));
        }
        start = Some(dot + 1).filter(|&next| next < first_line)?;
    }
    None
}

fn goal_source(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let &[origin, index] = machine.heap.args(args[0]) else { return Ok(false) };
    let index = machine.expect_count(index)?;
    let (clause, source, place) = match *machine.heap.args(origin) {
        [file, line, stored] => {
            let (file, line) = (machine.text(file)?, machine.expect_count(line)?);
            let unnamed = || (Clause { term: stored, variables: Vec::new(), offset: 0 }, String::new());
            let (clause, source) = reread(machine, &file, line, stored).unwrap_or_else(unnamed);
            let &[_, body] = machine.heap.args(clause.term) else { return Ok(false) };
            let offset = source[clause.offset..].find(":-").map_or(0, |neck| clause.offset + neck);
            (Clause { term: body, offset, ..clause }, source, (line > 0).then_some((file, line)))
        }
        _ => {
            let Some(FailedQuery { text, source, .. }) = machine.host().last_failed_query.clone() else {
                return Ok(false);
            };
            let place = source.map(|Source { file, line }| (machine.heap.atoms.shared_name(file), line as usize));
            (Clause { offset: 0, ..machine.read_query(&text)? }, text, place)
        }
    };
    let goals = goals_of(&machine.heap, clause.term);
    let (mut span, mut text) = ((clause.offset, clause.offset), String::new());
    for &goal in goals.iter().take(index + 1) {
        text = goal_text(machine, goal, &clause.variables);
        let exact = find(&source, span.1, &text, char::is_whitespace);
        let loose = || find(&source, span.1, &text, |character| character.is_whitespace() || "()'".contains(character));
        span = exact.or_else(loose).unwrap_or(span);
        if exact.is_some() {
            text = source[span.0..span.1].lines().map(str::trim).collect::<Vec<_>>().join(" ");
        }
    }
    let Some(&goal) = goals.get(index) else { return Ok(false) };
    let place = place.map(|(file, line)| format!("{file}:{}", line + source[..span.0].matches('\n').count()));
    let place = place.map(|place| machine.heap.atom(&place));
    let results = [machine.heap.atom(&text), goal, machine.variable_names(&clause.variables), machine.heap.list(place)];
    Ok(results.into_iter().zip(&args[1..]).all(|(result, &arg)| machine.unify(arg, result)))
}
