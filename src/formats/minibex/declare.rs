//! Running the blocks of a file: its declarations, its objective and its constraints.

use super::Fault;
use super::array::{Array, Cell, Shape, Stacking};
use super::evaluate::{Evaluator, Global, Outcome};
use super::syntax::{Comparison, Declaration, Expr, File, Form, Name, Statement};
use crate::interval::{Interval, Unary};
use crate::model::{Formula, Node, NodeId, Objective, Problem, Relation, Sense, Variable};
use crate::support::interrupt::Interrupt;

/// How many entries one declaration may have.
const MAX_ENTRIES: usize = 1_000_000;

/// Builds the model that a file describes.
///
/// `(A; B)` is an array of matrices if the whole file makes sense that way, and else a taller matrix. One choice for
/// the file keeps the same text from meaning two things in it. If both fail, the reading that got further is to blame.
pub fn model<'a>(file: &'a File<'a>, interrupt: &'a Interrupt) -> Outcome<Problem> {
    let mut evaluator = Evaluator::new(Stacking::Layers, interrupt);
    let fault = match evaluator.file(file) {
        Err(fault) if evaluator.made_layers => fault,
        outcome => return outcome,
    };
    evaluator = Evaluator::new(Stacking::Rows, interrupt);
    evaluator.file(file).map_err(|other| if other.at > fault.at { other } else { fault })
}

impl<'a> Evaluator<'a> {
    fn file(&mut self, file: &'a File<'a>) -> Outcome<Problem> {
        for constant in &file.constants {
            self.constant(constant)?;
        }
        for function in &file.functions {
            let shapes = function.parameters.iter().map(|parameter| self.shape(parameter)).collect::<Outcome<_>>()?;
            self.define(function.name, Global::Function(function, shapes))?;
        }
        for variable in &file.variables {
            self.variable(variable)?;
        }
        let objective = file.objective.as_ref().map(|objective| self.scalar(objective)).transpose()?;
        self.statements(&file.constraints)?;
        let objective = objective.map(|expression| Objective { sense: Sense::Minimize, expression });
        Ok(Problem { objective, ..std::mem::take(&mut self.model) })
    }

    fn define(&mut self, name: Name<'a>, meaning: Global<'a>) -> Outcome<()> {
        match self.globals.insert(name.text, meaning) {
            Some(_) => Err(Fault::new(name.at, format!("`{}` is declared twice", name.text))),
            None => Ok(()),
        }
    }

    fn shape(&mut self, Declaration { name, sizes, .. }: &'a Declaration<'a>) -> Outcome<Shape> {
        let size = |expr: &'a Expr<'a>| match usize::try_from(self.whole(expr)?) {
            Ok(size @ 1..) => Ok(size),
            _ => Err(Fault::new(expr.at, "a size must be at least 1")),
        };
        let shape = match sizes.iter().map(size).collect::<Outcome<Vec<_>>>()?[..] {
            [] => Shape::SCALAR,
            [rows] => Shape::matrix(rows, 1),
            [rows, columns] => Shape::matrix(rows, columns),
            [layers, rows, columns] => Shape([layers, rows, columns]),
            _ => return Err(Fault::new(sizes[3].at, "there can be at most three dimensions")),
        };
        if shape.len() > MAX_ENTRIES {
            return Err(Fault::new(name.at, format!("`{}` has more than {MAX_ENTRIES} entries", name.text)));
        }
        self.charge(4 * shape.len(), name.at).map(|()| shape)
    }

    /// The value of `expr` in a given shape, over which a scalar is repeated.
    fn spread(&mut self, expr: &'a Expr<'a>, shape: Shape) -> Outcome<Array> {
        let value = self.value(expr)?;
        self.charge(shape.len(), expr.at)?;
        if value.shape != Shape::SCALAR || shape == Shape::SCALAR {
            let mismatch = || Fault::new(expr.at, format!("expected {shape}, found {}", value.shape));
            return value.fitted(shape).ok_or_else(mismatch);
        }
        let cells = shape.places().map(|_| match value.cells[0] {
            // Each entry is a number of its own.
            Cell::Interval { lo, hi, .. } => self.interval(lo, hi, expr.at),
            cell => Ok(cell),
        });
        Ok(Array { shape, cells: cells.collect::<Outcome<_>>()? })
    }

    fn constant(&mut self, declaration: &'a Declaration<'a>) -> Outcome<()> {
        let Some(expr) = &declaration.value else { return Ok(()) };
        let shape = self.shape(declaration)?;
        let value = self.spread(expr, shape)?;
        for cell in value.cells.iter() {
            if let &Cell::Real(node) = cell {
                self.enclosure(node, expr.at)?;
            }
        }
        self.define(declaration.name, Global::Constant(value))
    }

    fn variable(&mut self, declaration: &'a Declaration<'a>) -> Outcome<()> {
        let Name { text: name, at } = declaration.name;
        let shape = self.shape(declaration)?;
        let domains = declaration.value.as_ref().map(|expr| self.spread(expr, shape)).transpose()?;
        let mut cells = Vec::with_capacity(shape.len());
        for place in shape.places() {
            let (lo, hi) = domains.as_ref().map_or(Ok((None, None)), |domains| self.ends(domains.at(place), at))?;
            let domain = self.between(lo, hi, at)?.into();
            let axes = if declaration.sizes.len() == 1 { 1..2 } else { 3 - declaration.sizes.len()..3 };
            let indices: Vec<String> = place[axes].iter().map(|index| (index + 1).to_string()).collect();
            let name = if indices.is_empty() { name.to_owned() } else { format!("{name}({})", indices.join(",")) };
            let node = self.model.add_variable(Variable { name, ..Variable::new(domain, false) });
            let is_double = |end| self.enclosure(end, at).ok().and_then(Interval::as_point).is_some();
            let inexact = |end: Option<NodeId>| end.filter(|&end| !is_double(end));
            self.confine(node, inexact(lo), inexact(hi));
            cells.push(Cell::Real(node));
        }
        self.define(declaration.name, Global::Variable(Array { shape, cells: cells.into() }))
    }

    /// Requires a node to lie between two ends, where they are given.
    fn confine(&mut self, node: NodeId, lo: Option<NodeId>, hi: Option<NodeId>) {
        let limits = match lo == hi {
            true => [(Relation::Equal, lo), (Relation::Equal, None)],
            false => [(Relation::GreaterOrEqual, lo), (Relation::LessOrEqual, hi)],
        };
        let formulas = limits.into_iter().filter_map(|(relation, end)| Some(Formula::Compare(relation, node, end?)));
        self.model.formulas.extend(formulas);
    }

    fn statements(&mut self, statements: &'a [Statement<'a>]) -> Outcome<()> {
        let mut defined = Vec::new();
        for statement in statements {
            match statement {
                Statement::Compare(Expr { form: Form::Name(name), .. }, Comparison::Equal, expr)
                    if !self.knows(name) =>
                {
                    let value = self.value(expr)?;
                    self.locals.insert(name, value);
                    defined.push(name);
                }
                Statement::Compare(left, comparison, right) => self.compare(left, *comparison, right)?,
                Statement::Integer(expr) => self.integer(expr)?,
                Statement::Loop(counter, body) => self.count(counter, |this| this.statements(body))?,
            }
        }
        for name in defined {
            self.locals.remove(name);
        }
        Ok(())
    }

    fn compare(&mut self, left: &'a Expr<'a>, comparison: Comparison, right: &'a Expr<'a>) -> Outcome<()> {
        let lefts = self.value(left)?;
        let rights = self.spread(right, lefts.shape)?;
        for (&cell, &other) in lefts.cells.iter().zip(rights.cells.iter()) {
            let node = Self::real(cell, left.at)?;
            let relation = match comparison {
                Comparison::Equal if !matches!(right.form, Form::Interval(_) | Form::Ball(_)) => Relation::Equal,
                Comparison::Equal | Comparison::In => {
                    let (lo, hi) = self.ends(other, right.at)?;
                    self.confine(node, lo, hi);
                    continue;
                }
                Comparison::Less => Relation::Less,
                Comparison::AtMost => Relation::LessOrEqual,
                Comparison::AtLeast => Relation::GreaterOrEqual,
                Comparison::Greater => Relation::Greater,
            };
            self.model.require(Formula::Compare(relation, node, Self::real(other, right.at)?));
        }
        Ok(())
    }

    fn integer(&mut self, expr: &'a Expr<'a>) -> Outcome<()> {
        for &cell in self.value(expr)?.cells.iter() {
            self.charge(1, expr.at)?;
            let node = Self::real(cell, expr.at)?;
            if let Node::Var(index) = self.model.graph.node(node) {
                self.model.variables[index].integer = true;
                self.model.variables[index].domain.keep_integers();
            } else {
                let whole = self.model.graph.unary(Unary::Floor, node);
                self.model.require(Formula::Compare(Relation::Equal, node, whole));
            }
        }
        Ok(())
    }
}
