//! Pavings: the tree of a model's solutions, projected on some of its variables.
//!
//! When equations define all other variables, `direct` colours each cell by evaluation. Otherwise `shadow` searches the
//! hidden variables above each cell, and `witness` proves cells inner.

mod direct;
mod hidden;
mod shadow;
mod witness;

use super::program::Program;
use super::tree::{Colour, Tree, Walk, grow};
use super::{Effort, Trouble};
use crate::domain::{Domain, Node};
use crate::interval::Interval;
use crate::model::{self, Formula, NodeId, Problem, Relation, Variable};

/// One direction of a paving.
#[derive(Clone, Copy, Debug)]
pub struct Axis {
    /// What is measured along it: usually a variable.
    pub value: NodeId,
    /// The bounded range that the tree halves.
    pub root: Node,
}

/// A tree over a box of reals. Its cells are closed.
#[derive(Clone, Debug, PartialEq)]
pub struct Paving {
    pub(super) roots: Vec<Node>,
    pub(super) tree: Tree,
}

/// Paves the solutions of a model. Every solution within the roots lies in an inner or a boundary box, and every point
/// of an inner box extends to a solution. So a model with doubts has no inner box.
pub fn pave(mut model: Problem, axes: &[Axis], depth: u8, effort: &Effort) -> Result<Paving, Trouble> {
    model.decompose_globals();
    hidden::prepare(&mut model, axes, effort)?;
    pave_formulas(model, axes, depth, effort)
}

/// Paves the formulas of a model as they stand, within its domains, and whatever its doubts.
pub(super) fn pave_formulas(mut model: Problem, axes: &[Axis], depth: u8, effort: &Effort) -> Result<Paving, Trouble> {
    model.decompose_globals();
    let mut variables = Vec::new();
    for axis in axes {
        variables.push(match model.graph.node(axis.value) {
            model::Node::Var(index) if !variables.contains(&index) => index,
            _ => {
                let own = model.add_variable(Variable::new(Domain::entire(), false));
                model.require(Formula::Compare(Relation::Equal, own, axis.value));
                model.variables.len() - 1
            }
        });
    }
    let roots: Vec<Node> = axes.iter().map(|axis| axis.root).collect();
    let ranges: Vec<Interval> = roots.iter().map(|&root| closed(root)).collect();
    let program = &Program::new(model, &variables, &ranges, &effort.interrupt)?;
    let tree = if program.variables() == axes.len() {
        grow(&direct::Direct { program, backend: effort.backend }, direct::Corners::of(&roots), depth, effort)
    } else {
        grow(&shadow::Shadow::new(program, effort), vec![shadow::Fibre::root(program)], depth, effort)
    }?;
    Ok(Paving { roots, tree })
}

fn closed(side: Node) -> Interval {
    Interval::closed(side.lo, side.hi)
}

impl Paving {
    /// A bound below the volume of the inner boxes, and one above that of all boxes.
    pub fn volume(&self, effort: &Effort) -> Result<(f64, f64), Trouble> {
        let (mut inner, mut boundary, mut walk) = (Interval::ZERO, Interval::ZERO, Walk::new(&self.roots));
        while let Some(colour) = walk.next_leaf(&self.tree) {
            effort.interrupt.check()?;
            let widths = walk.sides().iter().map(|side| Interval::point(side.hi) - Interval::point(side.lo));
            let total = if colour == Colour::Inner { &mut inner } else { &mut boundary };
            *total = *total + widths.reduce(|volume, width| volume * width).unwrap_or(Interval::ONE);
        }
        Ok((inner.lo(), (inner + boundary).hi()))
    }

    /// The memory that it takes.
    pub fn bytes(&self) -> usize {
        self.tree.bytes()
    }

    /// Starts listing its boxes.
    pub fn boxes(&self) -> Boxes {
        Boxes(Walk::new(&self.roots))
    }
}

/// A place in the list of a paving's inner and boundary boxes.
pub struct Boxes(Walk<Node>);

impl Boxes {
    /// The next box of the paving that this came from.
    pub fn next(&mut self, paving: &Paving) -> Option<(Colour, &[Node])> {
        self.0.next_leaf(&paving.tree).map(|colour| (colour, self.0.sides()))
    }
}
