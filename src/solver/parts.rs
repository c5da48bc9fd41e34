//! Dividing a model into parts that share no variable, and finding which variables its equations determine.

use crate::model::{Formula, Node, NodeId, Problem};
use crate::solver::system::System;

/// A model over some of the variables of another.
pub struct Part {
    pub problem: Problem,
    /// Where each of its variables is in the whole.
    pub places: Vec<usize>,
    /// Its share of the expressions that were divided too: the place of each among those, and its copy.
    pub expressions: Vec<(usize, NodeId)>,
}

/// Sets that can be joined, each named by its least member.
pub struct Classes(Vec<usize>);

impl Classes {
    pub fn new(members: usize) -> Self {
        Self((0..members).collect())
    }

    pub fn find(&mut self, mut member: usize) -> usize {
        while self.0[member] != member {
            self.0[member] = self.0[self.0[member]];
            member = self.0[member];
        }
        member
    }

    pub fn join(&mut self, left: Option<usize>, right: Option<usize>) -> Option<usize> {
        let Some((left, right)) = left.zip(right) else { return left.or(right) };
        let (left, right) = (self.find(left), self.find(right));
        self.0[left.max(right)] = left.min(right);
        Some(left.min(right))
    }
}

fn sides_of<'a>(formulas: impl IntoIterator<Item = &'a Formula>) -> Vec<NodeId> {
    let mut sides = Vec::new();
    formulas
        .into_iter()
        .for_each(|formula| formula.for_each_comparison(&mut |_, left, right| sides.extend([left, right])));
    sides
}

/// Which variables belong together. Each class is named by its first variable.
struct Connections {
    classes: Classes,
    /// For each node, one of the variables under it.
    some_variable: Vec<Option<usize>>,
    /// The same for each formula.
    homes: Vec<Option<usize>>,
}

fn connections(model: &Problem, expressions: &[NodeId]) -> Connections {
    let mut classes = Classes::new(model.variables.len());
    let mut some_variable = vec![None; model.graph.nodes().len()];
    for id in model.graph.nodes_under(sides_of(&model.formulas).into_iter().chain(expressions.iter().copied())) {
        some_variable[id.index()] = match model.graph.node(id) {
            Node::Var(index) => Some(index),
            node => node.operands().fold(None, |class, operand| classes.join(class, some_variable[operand.index()])),
        };
    }
    let class_of = |formula| {
        sides_of([formula]).into_iter().fold(None, |class, side| classes.join(class, some_variable[side.index()]))
    };
    let homes = model.formulas.iter().map(class_of).collect();
    Connections { classes, some_variable, homes }
}

/// The first variable of the part that each variable is in, and that each formula is in if it has a variable.
pub fn connected_variables(model: &Problem) -> (Vec<usize>, Vec<Option<usize>>) {
    let Connections { mut classes, homes, .. } = connections(model, &[]);
    let firsts: Vec<usize> = (0..model.variables.len()).map(|index| classes.find(index)).collect();
    let homes = homes.into_iter().map(|home| Some(firsts[home?])).collect();
    (firsts, homes)
}

/// The parts, in the order of their first variables. Formulas and expressions with no variable join the first part.
pub fn divide(model: &Problem, expressions: &[NodeId]) -> Vec<Part> {
    let Connections { mut classes, some_variable, homes } = connections(model, expressions);
    let mut members = vec![(Vec::new(), Vec::new(), Vec::new()); model.variables.len().max(1)];
    (0..model.variables.len()).for_each(|index| members[classes.find(index)].0.push(index));
    for (formula, home) in model.formulas.iter().zip(homes) {
        members[home.map_or(0, |variable| classes.find(variable))].1.push(formula);
    }
    for (at, expression) in expressions.iter().enumerate() {
        members[some_variable[expression.index()].map_or(0, |variable| classes.find(variable))].2.push(at);
    }
    members.retain(|(places, formulas, own)| places.len() + formulas.len() + own.len() > 0);
    let parts = members.into_iter().map(|(places, formulas, own)| {
        let mut part = Problem::default();
        places.iter().for_each(|&index| _ = part.add_variable(model.variables[index].clone()));
        let mut roots = sides_of(formulas.iter().copied());
        roots.extend(own.iter().map(|&at| expressions[at]));
        let copies = part
            .graph
            .copy(&model.graph, roots, |graph, index| graph.var(places.partition_point(|&place| place < index)));
        formulas.into_iter().for_each(|formula| part.require(formula.map(&|id| copies[&id])));
        let expressions = own.into_iter().map(|at| (at, copies[&expressions[at]])).collect();
        Part { problem: part, places, expressions }
    });
    parts.collect()
}

/// What the pattern of a system's equations says of its variables.
pub struct Structure {
    /// For each variable, whether it is left only separate values. That is so unless a maximum matching of equations to
    /// variables can leave it out (Dulmage and Mendelsohn).
    pub is_determined: Vec<bool>,
    /// Variables that, once fixed, determine the others.
    pub unmatched: Vec<usize>,
    /// The variable that each equation is matched with.
    pub matched: Vec<Option<usize>>,
}

/// Matches equations to `unknowns`, the earlier ones by preference. The other variables count as given.
pub fn determined(system: &System, unknowns: impl IntoIterator<Item = usize>) -> Structure {
    matching(system.variables, system.equations().map(|row| &row.variables[..]), unknowns)
}

/// The same for equations that are given by their variables, of which there are `count` in all.
pub fn matching<'a>(
    count: usize,
    equations: impl Iterator<Item = &'a [usize]>,
    unknowns: impl IntoIterator<Item = usize>,
) -> Structure {
    let mut rows_of = vec![Vec::new(); count];
    let mut matched: Vec<Option<usize>> = Vec::new();
    for variables in equations {
        variables.iter().for_each(|&variable| rows_of[variable].push(matched.len()));
        matched.push(None);
    }
    let (mut determined, mut unmatched) = (vec![true; count], Vec::new());
    for start in unknowns {
        // Each entry is a variable, and the entry and row through which it was reached.
        let mut reached = vec![(start, None)];
        let mut seen = ahash::AHashSet::from([start]);
        let mut free_row = None;
        let mut next = 0;
        while free_row.is_none() && next < reached.len() {
            for &row in &rows_of[reached[next].0] {
                match matched[row] {
                    None => free_row = free_row.or(Some((next, row))),
                    Some(other) if determined[other] && seen.insert(other) => reached.push((other, Some((next, row)))),
                    Some(_) => {}
                }
            }
            next += 1;
        }
        if free_row.is_none() {
            unmatched.push(start);
            reached.iter().for_each(|&(variable, _)| determined[variable] = false);
        }
        while let Some((entry, row)) = free_row {
            matched[row] = Some(reached[entry].0);
            free_row = reached[entry].1;
        }
    }
    Structure { is_determined: determined, unmatched, matched }
}
