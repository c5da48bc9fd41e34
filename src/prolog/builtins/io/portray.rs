//! Laying out a clause as source text.

use ahash::AHashMap;

use super::optional_stream;
use super::write::push_full_stop;
use crate::prolog::engine::{Builtin, Error, Machine, Outcome};
use crate::prolog::syntax::{WriteOptions, variable_name};
use crate::prolog::term::{Cell, View, atoms};

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::det("portray_clause", "@Clause", "Writes Clause as source text, one goal a line.", portray_clause),
    Builtin::det("portray_clause", "+Stream, @Clause", "The same to Stream.", portray_clause),
];

/// Control constructs nested deeper than this stay on one line.
const MAX_INDENT: usize = 80;

enum Task {
    /// Goals, each on a line with this indentation.
    Body(Cell, usize),
    /// The alternatives inside one pair of parentheses.
    Branches(Cell, usize),
    Line(usize, &'static str),
    Text(&'static str),
}

/// Letters for the variables in order, and `_` for those that occur once.
fn letter_names(machine: &Machine, clause: Cell) -> AHashMap<Cell, String> {
    let mut occurrences: AHashMap<Cell, usize> = AHashMap::new();
    // The walk visits a shared subterm of a large term only once, so there it cannot tell a singleton.
    let countable = machine.heap.is_tree_within(clause, 1000);
    let _ = machine.heap.try_each_var::<()>(clause, |var| {
        *occurrences.entry(var).or_default() += 1;
        std::ops::ControlFlow::Continue(())
    });
    let mut letters = (0..).map(variable_name);
    let mut name = |var| if countable && occurrences[&var] == 1 { None } else { letters.next() };
    machine.heap.variables(clause).into_iter().map(|var| (var, name(var).unwrap_or_else(|| "_".into()))).collect()
}

fn portray_clause(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let (stream, [clause]) = optional_stream(args);
    let mut text = clause_text(machine, clause)?;
    push_full_stop(&mut text);
    machine.put(stream, &(text + "\n"))
}

fn clause_text(machine: &Machine, clause: Cell) -> Result<String, Error> {
    let (heap, names) = (&machine.heap, letter_names(machine, clause));
    let options = WriteOptions { spacing: true, names: Some(&names), ..WriteOptions::quoted() };
    let part = |term, priority| machine.term_text(term, WriteOptions { priority, operand: true, ..options });
    let whole = machine.term_text(clause, options)?;
    let (mut text, mut tasks) = match heap.view(clause) {
        _ if !heap.is_acyclic(clause) => return Ok(whole),
        View::Compound(atoms::NECK, &[head, body]) if heap.deref(body) == Cell::boolean(true) => {
            return part(head, 1199);
        }
        View::Compound(neck @ (atoms::NECK | atoms::DCG_ARROW), &[head, body]) => {
            (format!("{} {}", part(head, 1199)?, heap.name(neck)), vec![Task::Body(body, 4), Task::Line(4, "")])
        }
        View::Compound(atoms::NECK, &[body]) => (":- ".to_owned(), vec![Task::Body(body, 3)]),
        _ => return Ok(whole),
    };
    while let Some(task) = tasks.pop() {
        let steps = match task {
            Task::Text(words) => {
                text.push_str(words);
                continue;
            }
            Task::Line(indent, words) => {
                text.push_str(&format!("\n{:indent$}{words}", ""));
                continue;
            }
            Task::Body(goal, indent) => match heap.view(goal) {
                View::Compound(atoms::COMMA, &[first, rest]) => {
                    vec![Task::Body(first, indent), Task::Text(","), Task::Line(indent, ""), Task::Body(rest, indent)]
                }
                View::Compound(atoms::SEMICOLON | atoms::ARROW | atoms::SOFT_ARROW, &[_, _]) if indent < MAX_INDENT => {
                    vec![Task::Text("(   "), Task::Branches(goal, indent), Task::Line(indent, ")")]
                }
                View::Compound(atoms::NOT_PROVABLE, &[inner]) => {
                    text.push_str(&format!("\\+ {}", part(inner, 900)?));
                    continue;
                }
                _ => {
                    text.push_str(&part(goal, 999)?);
                    continue;
                }
            },
            Task::Branches(goal, indent) => match heap.view(goal) {
                View::Compound(atoms::SEMICOLON, &[first, rest]) => {
                    let is_nested = heap.unpack::<2>(first, atoms::SEMICOLON).is_some();
                    let first = if is_nested { Task::Body(first, indent + 4) } else { Task::Branches(first, indent) };
                    vec![first, Task::Line(indent, ";   "), Task::Branches(rest, indent)]
                }
                View::Compound(arrow @ (atoms::ARROW | atoms::SOFT_ARROW), &[condition, then]) => {
                    let arrow = if arrow == atoms::ARROW { "->  " } else { "*-> " };
                    vec![Task::Body(condition, indent + 4), Task::Line(indent, arrow), Task::Body(then, indent + 4)]
                }
                _ => vec![Task::Body(goal, indent + 4)],
            },
        };
        tasks.extend(steps.into_iter().rev());
    }
    Ok(text)
}
