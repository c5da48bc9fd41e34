//! Grouping the terms of a sum that differ only in their constants.
//!
//! Each term is walked in a fixed order, and every constant that it meets becomes the next datum. Terms with the same
//! walk form a family, whose data stand in columns. A term from which a 0 or a 1 has folded away has another walk, and
//! simply forms a small family of its own.

use std::sync::OnceLock;

use ahash::AHashMap;

use super::code::Program;
use super::expand::{Expansion, program};
use crate::interval::{Binary, Interval, LANES, Lanes, Unary};
use crate::model::{Graph, LinearForm, Node, NodeId};
use crate::solver::numeric::Span;
use crate::support::random::Random;

/// A term with more operations is no function of one data point. This also bounds the recursion.
const MAX_STEPS: usize = 300;
/// Each term repeats the parts that it shares with others. In all they may be this many times the graph.
const MAX_REPETITION: usize = 8;

/// One operation of a term. Operands are the places of earlier steps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Step {
    Variable(usize),
    /// The term's constant in this column.
    Datum(usize),
    Unary(Unary, usize),
    Binary(Binary, usize, usize),
}

/// Where the constants of one column are.
#[derive(Clone, Copy)]
pub enum Column {
    /// All terms have the same.
    Same(Span),
    /// At this place in [`Family::data`].
    Varying(usize),
}

/// Terms of one shape, each times a weight.
pub struct Family {
    /// The last step is the term.
    pub steps: Vec<Step>,
    /// The first column holds the weights.
    pub columns: Vec<Column>,
    /// The varying columns, in blocks of eight terms. The terms are shuffled, so the first few are a fair sample. The
    /// last block is filled up with copies.
    pub data: Vec<Vec<Lanes>>,
    pub terms: usize,
    /// Whether no weighted term is ever negative, so that leaving some out gives a lower bound.
    pub is_nonnegative: bool,
    programs: [OnceLock<Program>; Expansion::COUNT],
}

impl Family {
    /// `table` has a row of constants for each term.
    fn new(steps: Vec<Step>, table: &[Span]) -> Self {
        let width = 1 + steps.iter().filter(|step| matches!(step, Step::Datum(_))).count();
        let mut rows: Vec<&[Span]> = table.chunks_exact(width).collect();
        let mut random = Random::new(0);
        (1..rows.len()).for_each(|at| rows.swap(at, random.below(at + 1)));
        let (mut columns, mut data, mut hulls) = (Vec::new(), Vec::<Vec<Lanes>>::new(), Vec::new());
        for column in 0..width {
            let hull = rows.iter().fold(rows[0][column], |hull, row| hull.hull(row[column]));
            hulls.push(hull.interval());
            if rows.iter().all(|row| row[column] == hull) {
                columns.push(Column::Same(hull));
                continue;
            }
            let block = |rows: &[&[Span]]| {
                let entries: [Span; LANES] = std::array::from_fn(|lane| rows[lane % rows.len()][column]);
                Lanes { lo: entries.map(|entry| entry.lo), hi: entries.map(|entry| entry.hi) }
            };
            let blocks: Vec<Lanes> = rows.chunks(LANES).map(block).collect();
            let place = data.iter().position(|earlier| *earlier == blocks).unwrap_or(data.len());
            data.extend((place == data.len()).then_some(blocks));
            columns.push(Column::Varying(place));
        }
        let is_nonnegative = hulls[0].lo() >= 0.0 && widest_range(&steps, &hulls).lo() >= 0.0;
        Self { steps, columns, data, terms: rows.len(), is_nonnegative, programs: Default::default() }
    }

    /// The step that is squared, if the terms are squares with weights that are not negative.
    pub fn residual(&self) -> Option<usize> {
        match self.steps.last() {
            Some(&Step::Unary(Unary::Powi(2), residual)) if self.is_nonnegative => Some(residual),
            _ => None,
        }
    }

    /// The step that is squared and the step that multiplies the square, if the terms are such products and are never
    /// negative. That is so when a variance is among the unknowns.
    pub fn scaled_residual(&self) -> Option<(usize, usize)> {
        let Some(&Step::Binary(Binary::Mul, x, y)) = self.steps.last() else { return None };
        [(x, y), (y, x)].into_iter().find_map(|(square, scale)| match self.steps[square] {
            Step::Unary(Unary::Powi(2), residual) if self.is_nonnegative => Some((residual, scale)),
            _ => None,
        })
    }

    /// Whether the residual, or else the term, is affine in some variables while the others are held.
    pub fn is_affine_in(&self, variables: &[bool]) -> bool {
        const NONLINEAR: u8 = 2;
        let mut degrees: Vec<u8> = Vec::with_capacity(self.steps.len());
        for &step in &self.steps {
            degrees.push(NONLINEAR.min(match step {
                Step::Variable(variable) => variables[variable].into(),
                Step::Datum(_) => 0,
                Step::Unary(Unary::Neg, x) => degrees[x],
                Step::Unary(_, x) => NONLINEAR * degrees[x],
                Step::Binary(Binary::Add | Binary::Sub, x, y) => degrees[x].max(degrees[y]),
                Step::Binary(Binary::Mul, x, y) => degrees[x] + degrees[y],
                Step::Binary(_, x, y) => NONLINEAR * (degrees[x] + degrees[y]),
            }));
        }
        degrees[self.residual().unwrap_or(self.steps.len() - 1)] < NONLINEAR
    }

    /// The program of an expansion. It is written on first use.
    pub fn program(&self, expansion: Expansion, is_linear: &[bool]) -> &Program {
        self.programs[expansion as usize].get_or_init(|| program(self, expansion, is_linear))
    }
}

/// Holds every weighted term, whatever the variables are.
fn widest_range(steps: &[Step], columns: &[Interval]) -> Interval {
    let mut ranges: Vec<Interval> = Vec::with_capacity(steps.len());
    for &step in steps {
        ranges.push(match step {
            Step::Variable(_) => Interval::ENTIRE,
            Step::Datum(column) => columns[column],
            Step::Unary(function, x) => function.forward_hull(ranges[x]).interval,
            Step::Binary(function, x, y) => function.forward_hull(ranges[x], ranges[y]).interval,
        });
    }
    columns[0] * ranges[steps.len() - 1]
}

/// The constant part of a sum, and its other terms by family. None if the terms are too large, or one has no value.
pub fn group(graph: &Graph, form: &LinearForm) -> Option<(Span, Vec<Family>)> {
    let mut walk = Walk { graph, steps: Vec::new(), row: Vec::new(), places: AHashMap::new() };
    let (mut constant, mut budget) = (form.constant.enclosure(), MAX_REPETITION * graph.nodes().len());
    // Negative weights get families of their own, so that they do not hide the sign of the others.
    let mut places: [AHashMap<Vec<Step>, usize>; 2] = Default::default();
    let mut tables: Vec<(Vec<Step>, Vec<Span>)> = Vec::new();
    for (atom, weight) in &form.terms {
        let (atom, weight) = without_factor(graph, *atom, weight.enclosure());
        if let Some(value) = graph.as_constant(atom) {
            constant = constant + weight * value.enclosure;
            continue;
        }
        walk.start(weight)?;
        walk.visit(atom, 0)?;
        budget = budget.checked_sub(walk.steps.len())?;
        let places = &mut places[usize::from(weight.lo() < 0.0)];
        let place = places.get(&walk.steps).copied().unwrap_or_else(|| {
            places.insert(walk.steps.clone(), tables.len());
            tables.push((walk.steps.clone(), Vec::new()));
            tables.len() - 1
        });
        tables[place].1.extend_from_slice(&walk.row);
    }
    Some((finite(constant)?, tables.into_iter().map(|(steps, table)| Family::new(steps, &table)).collect()))
}

/// Moves an irrational factor of a term into its weight.
fn without_factor(graph: &Graph, atom: NodeId, weight: Interval) -> (NodeId, Interval) {
    let value = |id| graph.as_constant(id).map(|constant| constant.enclosure);
    let parts = match graph.node(atom) {
        Node::Binary(Binary::Mul, x, y) => {
            [(x, y), (y, x)].into_iter().find_map(|(x, y)| Some((x, weight * value(y)?)))
        }
        Node::Binary(Binary::Div, x, y) => value(y).map(|y| (x, weight / y)),
        _ => None,
    };
    parts.unwrap_or((atom, weight))
}

fn finite(value: Interval) -> Option<Span> {
    Some(Span::around(value)).filter(|value| value.is_bounded())
}

/// The steps and the constants of one term.
struct Walk<'a> {
    graph: &'a Graph,
    steps: Vec<Step>,
    row: Vec<Span>,
    places: AHashMap<NodeId, usize>,
}

impl Walk<'_> {
    fn start(&mut self, weight: Interval) -> Option<()> {
        self.steps.clear();
        self.places.clear();
        self.row.clear();
        self.row.push(finite(weight)?);
        Some(())
    }

    fn push(&mut self, step: Step) -> Option<usize> {
        self.steps.push(step);
        (self.steps.len() <= MAX_STEPS).then_some(self.steps.len() - 1)
    }

    fn visit(&mut self, id: NodeId, depth: usize) -> Option<usize> {
        if let Some(&place) = self.places.get(&id) {
            return Some(place);
        }
        let depth = Some(depth + 1).filter(|&depth| depth <= MAX_STEPS)?;
        let step = match self.graph.node(id) {
            Node::Var(index) => Step::Variable(index),
            // A constant is never shared, since it may equal another in this term only.
            Node::Const(constant) => {
                self.row.push(finite(self.graph.constant(constant).enclosure)?);
                return self.push(Step::Datum(self.row.len() - 1));
            }
            Node::Unary(function, x) => Step::Unary(function, self.visit(x, depth)?),
            Node::Binary(function @ (Binary::Add | Binary::Mul), x, y) if self.graph.as_constant(x).is_some() => {
                Step::Binary(function, self.visit(y, depth)?, self.visit(x, depth)?)
            }
            // A product with a reciprocal has simpler derivatives than a quotient.
            Node::Binary(Binary::Div, x, y) => {
                let (x, y) = (self.visit(x, depth)?, self.visit(y, depth)?);
                Step::Binary(Binary::Mul, x, self.push(Step::Unary(Unary::Powi(-1), y))?)
            }
            Node::Binary(function, x, y) => Step::Binary(function, self.visit(x, depth)?, self.visit(y, depth)?),
        };
        let place = self.push(step)?;
        self.places.insert(id, place);
        Some(place)
    }
}
