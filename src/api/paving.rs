//! Pavings of a [`Model`](super::Model).

use std::sync::Arc;

use super::labelling::unless_empty;
use super::{Bounds, Error};
use crate::interval::Interval;
use crate::model::Problem;
use crate::space::{self, Colour, Effort, MAX_AXES, MAX_DEPTH, Trouble};
use crate::store::{Store, VarId};

/// Boxes that cover the solutions of a model, from [`Search::pave`](super::Search::pave). Clones share them.
#[derive(Clone, Debug)]
pub struct Paving {
    /// None if propagation alone showed that there is no solution.
    tree: Option<Arc<space::Paving>>,
    volume: Bounds,
}

/// One box of a [`Paving`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PavingBox {
    /// Whether each of its points is proven to extend to a solution. If not, it is a boundary box.
    pub is_inner: bool,
    /// A closed side for each listed unknown.
    pub sides: Vec<Bounds>,
}

impl Paving {
    /// As in Prolog, the tree spans the declared ranges, or where those are unbounded what propagation leaves.
    pub(super) fn new(problem: &Problem, listed: &[usize], depth: u8, effort: &Effort) -> Result<Self, Error> {
        const { assert!(MAX_AXES == 10 && MAX_DEPTH == 60, "the messages below name these limits") };
        if !(1..=MAX_AXES).contains(&listed.len()) {
            return Err(Error::Model("a paving takes from 1 to 10 unknowns"));
        }
        if depth > MAX_DEPTH {
            return Err(Error::Model("the depth of a paving is at most 60"));
        }
        let mut store = Store::default();
        store.interrupt = effort.interrupt.clone();
        let Some(vars) = unless_empty(store.import(problem))? else {
            return Ok(Self { tree: None, volume: Bounds::of(Interval::ZERO) });
        };
        let listed: Vec<VarId> = listed.iter().map(|&place| vars[place]).collect();
        if !listed.iter().all(|&var| store.hull(var).is_bounded()) {
            return Err(Error::Model("an unknown of a paving is unbounded"));
        }
        let exported = store.export(&[&listed[..], &vars].concat());
        let axes: Vec<_> =
            listed.iter().map(|&var| space::Axis { value: exported.nodes[&var], root: store.root(var) }).collect();
        let tree = space::pave(exported.problem, &axes, depth, effort).map_err(troubled)?;
        let (inner, outer) = tree.volume(effort).map_err(troubled)?;
        Ok(Self { tree: Some(Arc::new(tree)), volume: Bounds::of(Interval::closed(inner, outer)) })
    }

    /// Encloses the volume of the solutions: it is at least that of the inner boxes, and at most that of all.
    pub fn volume(&self) -> Bounds {
        self.volume
    }

    /// The inner and the boundary boxes. The iterator borrows nothing.
    pub fn boxes(&self) -> impl Iterator<Item = PavingBox> + Send + use<> {
        let mut walk = self.tree.clone().map(|tree| (tree.boxes(), tree));
        std::iter::from_fn(move || {
            let (boxes, tree) = walk.as_mut()?;
            let (colour, sides) = boxes.next(tree)?;
            let sides = sides.iter().map(|side| Bounds::of(Interval::closed(side.lo, side.hi))).collect();
            Some(PavingBox { is_inner: colour == Colour::Inner, sides })
        })
    }
}

fn troubled(trouble: Trouble) -> Error {
    match trouble {
        Trouble::Stopped(stop) => Error::Stopped(stop),
        Trouble::TooDeep(_) | Trouble::TooWide { .. } => Error::OutOfMemory,
    }
}
