//! How formulas and problems are serialised, and checked when they are read.
//!
//! A formula is a flat list in postfix order, since formats limit how deeply data may nest. Every index is checked on
//! reading, so damaged data is an error and never a panic in a later search.

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Doubt, Formula, Global, Graph, Node, NodeId, Objective, Problem, Relation, Variable};

/// A step of a formula in postfix order. A connective says how many of the formulas before it are its parts.
#[derive(Serialize, Deserialize)]
enum Token {
    Compare(Relation, NodeId, NodeId),
    And(usize),
    Or(usize),
}

fn flatten(formula: &Formula, tokens: &mut Vec<Token>) {
    let (token, parts) = match formula {
        &Formula::Compare(relation, left, right) => (Token::Compare(relation, left, right), &[][..]),
        Formula::And(parts) => (Token::And(parts.len()), &parts[..]),
        Formula::Or(parts) => (Token::Or(parts.len()), &parts[..]),
    };
    parts.iter().for_each(|part| flatten(part, tokens));
    tokens.push(token);
}

fn assemble(tokens: Vec<Token>) -> Result<Formula, &'static str> {
    let (mut formulas, mut depths) = (Vec::new(), Vec::new());
    for token in tokens {
        let count = if let Token::And(count) | Token::Or(count) = token { count } else { 0 };
        let first = formulas.len().checked_sub(count).ok_or("a connective lacks some of its parts")?;
        let (parts, depth) = (formulas.split_off(first), depths.drain(first..).max().map_or(0, |depth| depth + 1));
        if depth > Formula::MAX_DEPTH {
            return Err("a formula nests too deeply");
        }
        depths.push(depth);
        formulas.push(match token {
            Token::Compare(relation, left, right) => Formula::Compare(relation, left, right),
            Token::And(_) => Formula::And(parts),
            Token::Or(_) => Formula::Or(parts),
        });
    }
    <[Formula; 1]>::try_from(formulas).map(|[only]| only).map_err(|_| "the steps do not make one formula")
}

impl Serialize for Formula {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut tokens = Vec::new();
        flatten(self, &mut tokens);
        tokens.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Formula {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        assemble(Vec::deserialize(deserializer)?).map_err(D::Error::custom)
    }
}

/// A problem as it was read, before its indexes are checked.
#[derive(Deserialize)]
pub(super) struct Unchecked {
    graph: Graph,
    variables: Vec<Variable>,
    formulas: Vec<Formula>,
    globals: Vec<Global>,
    objective: Option<Objective>,
    doubts: Vec<Doubt>,
}

impl TryFrom<Unchecked> for Problem {
    type Error = &'static str;

    fn try_from(read: Unchecked) -> Result<Self, Self::Error> {
        let Unchecked { graph, variables, formulas, globals, objective, doubts } = read;
        if graph.nodes().iter().any(|node| matches!(node, &Node::Var(index) if index >= variables.len())) {
            return Err("an expression names a variable that the problem lacks");
        }
        let mut used: Vec<NodeId> = globals.iter().flat_map(Global::args).collect();
        let arguments = used.len();
        used.extend(objective.map(|objective| objective.expression));
        formulas.iter().for_each(|formula| formula.for_each_comparison(&mut |_, a, b| used.extend([a, b])));
        if used.iter().any(|id| id.index() >= graph.nodes().len()) {
            return Err("a constraint or the objective names an expression that the problem lacks");
        }
        if !used[..arguments]
            .iter()
            .all(|&id| matches!(graph.node(id), Node::Var(_)) || graph.as_rational(id).is_some())
        {
            return Err("an argument of a global constraint is neither a variable nor a fraction");
        }
        for global in &globals {
            let Global::Table { columns, rows } = global else { continue };
            let is_whole = |column: &super::Column| {
                column.cells.len() == *rows && column.cells.iter().all(|&cell| (cell as usize) < column.entries.len())
            };
            if !columns.iter().all(is_whole) || columns.is_empty() && *rows > 1 {
                return Err("the cells of a table do not match its rows and entries");
            }
        }
        Ok(Self { graph, variables, formulas, globals, objective, doubts })
    }
}

#[cfg(test)]
mod tests {
    use serde_json::{from_str, to_string};

    use super::*;
    use crate::domain::{Domain, ExactRange, Rational};
    use crate::interval::{Binary, Interval, Unary};
    use crate::model::{Column, Entry, Sense};

    fn problem() -> Problem {
        let mut problem = Problem::default();
        let x = problem.add_variable(Variable::new(Interval::POSITIVE.into(), false));
        let n = problem.add_variable(Variable::new(Domain::entire(), true));
        let third = problem.graph.rational(Rational::ratio(1, 3));
        let root = problem.graph.unary(Unary::Sqrt, third);
        let sum = problem.graph.binary(Binary::Add, x, root);
        problem.require(Formula::Or(vec![Formula::Compare(Relation::Less, sum, n), Formula::And(Vec::new())]));
        let entries = vec![Entry::Any, Entry::Among(ExactRange::point(Rational::ONE).into())];
        problem.globals.push(Global::Table { columns: vec![Column { value: n, entries, cells: vec![1, 0] }], rows: 2 });
        problem.globals.push(Global::AllDifferent(vec![x, n, third]));
        problem.objective = Some(Objective { sense: Sense::Maximize, expression: sum });
        problem
    }

    #[test]
    fn a_problem_comes_back_with_its_parts_still_shared() {
        let mut problem = problem();
        let nested = (0..200).fold(Formula::And(Vec::new()), |inner, _| Formula::Or(vec![inner]));
        problem.require(nested);
        let text = to_string(&problem).unwrap();
        let mut read: Problem = std::thread::spawn(move || from_str(&text).unwrap()).join().unwrap();
        assert_eq!(to_string(&read).unwrap(), to_string(&problem).unwrap());
        let (x, third) = (read.graph.var(0), read.graph.rational(Rational::ratio(1, 3)));
        let root = read.graph.unary(Unary::Sqrt, third);
        assert_eq!(read.graph.binary(Binary::Add, root, x), problem.objective.unwrap().expression);
        assert_eq!(read.graph.nodes(), problem.graph.nodes());
    }

    #[test]
    fn a_damaged_index_is_an_error_or_harmless() {
        let (text, mut refused) = (to_string(&problem()).unwrap(), 0);
        for (place, _) in text.match_indices(|c: char| c.is_ascii_digit()) {
            for digits in ["0", "4", "77"] {
                let damaged = format!("{}{digits}{}", &text[..place], &text[place + 1..]);
                let Ok(mut read) = from_str::<Problem>(&damaged) else {
                    refused += 1;
                    continue;
                };
                read.decompose_globals();
                Graph::default().import(&read.graph, |graph, index| graph.var(index));
                read.formulas.iter().for_each(|formula| drop(formula.negated(&mut read.graph)));
            }
        }
        assert!(refused > 30, "{refused}");
    }
}
