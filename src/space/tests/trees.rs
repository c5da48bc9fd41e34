//! Trees against plain lists of cells.

use std::ops::Range;

use super::*;
use crate::space::tree::{Colour, Level, Operand, Painter, Tree, grow};

/// The colour of every cell of a grid. The first axis takes the lowest bits of a cell's place.
#[derive(Debug, PartialEq)]
pub struct Dense {
    arity: usize,
    depth: u8,
    cells: Vec<Colour>,
}

impl Dense {
    pub fn new(arity: usize, depth: u8, mut colour: impl FnMut(&[usize]) -> Colour) -> Self {
        let coordinates =
            |place: usize| (0..arity).map(move |axis| place >> (axis * usize::from(depth)) & ((1 << depth) - 1));
        let cells = (0..1 << (arity * usize::from(depth))).map(|place| colour(&coordinates(place).collect::<Vec<_>>()));
        Self { arity, depth, cells: cells.collect() }
    }

    pub fn at(&self, coordinates: impl DoubleEndedIterator<Item = usize>) -> Colour {
        self.cells[coordinates.rev().fold(0, |place, at| place << self.depth | at)]
    }

    pub fn of(tree: &Tree) -> Self {
        Self::new(tree.arity(), tree.depth(), |cell| {
            let mut walk = tree.walk();
            while let Some(colour) = walk.next_node(tree) {
                if !walk.sides().iter().zip(cell).all(|(side, &at)| (side.start..side.end).contains(&(at as u64))) {
                    walk.prune();
                } else if walk.is_leaf() {
                    return colour;
                }
            }
            Colour::Outside
        })
    }

    pub fn tree(&self) -> Tree {
        grow(self, vec![vec![0; self.arity]], self.depth, &effort()).unwrap()
    }

    /// A few boxes in random colours, one over another.
    fn random(random: &mut Random, arity: usize, depth: u8) -> Self {
        let mut patch = |_| {
            let side = |_| [random.below(1 << depth), random.below(1 << depth)];
            let sides: Vec<[usize; 2]> = (0..arity).map(side).collect();
            (sides, pick(random, &[Colour::Inner, Colour::Inner, Colour::Boundary, Colour::Outside]))
        };
        let patches: Vec<_> = (0..3 * arity).map(&mut patch).collect();
        Self::new(arity, depth, |cell| {
            let holds =
                |sides: &[[usize; 2]]| sides.iter().zip(cell).all(|(&[a, b], at)| (a.min(b)..=a.max(b)).contains(at));
            patches.iter().find(|(sides, _)| holds(sides)).map_or(Colour::Outside, |&(_, colour)| colour)
        })
    }
}

/// It divides every cell to the last level, so all merging is left to the tree.
impl Painter for Dense {
    type Cells = Vec<Vec<usize>>;
    type Scratch = ();
    const COST: f64 = 1e3;

    fn arity(&self) -> usize {
        self.arity
    }

    fn batch(&self) -> usize {
        5
    }

    fn divide(
        &self,
        (): &mut (),
        _: usize,
        parents: (&Self::Cells, Range<usize>),
        marks: &mut Level,
        mut next: Option<&mut Self::Cells>,
    ) {
        for parent in &parents.0[parents.1] {
            marks.push((0..1 << self.arity).map(|child: usize| {
                let cell = parent.iter().enumerate().map(|(axis, at)| 2 * at + (child >> axis & 1));
                let Some(next) = &mut next else { return self.at(cell) };
                next.push(cell.collect());
                Colour::Boundary
            }));
        }
    }
}

#[test]
fn a_tree_keeps_its_cells_and_merges_what_it_can() {
    let mut random = Random::new(3);
    for (arity, depth) in [(1, 1), (1, 12), (2, 3), (2, 6), (3, 4), (4, 3), (7, 2)] {
        let dense = Dense::random(&mut random, arity, depth);
        assert!(Dense::of(&dense.tree()) == dense, "{arity} axes, {depth} levels");
        let fill = |cell: &[usize]| {
            if dense.at(cell.iter().copied()) > Colour::Outside { Colour::Inner } else { Colour::Outside }
        };
        assert!(dense.tree().filled() == Dense::new(arity, depth, fill).tree());
        assert_eq!(Dense::new(arity, depth, |_| Colour::Inner).tree(), Tree::plain(arity, depth, Colour::Inner));
    }
}

#[test]
fn a_join_is_the_projection_of_the_intersection() {
    let layouts: [(usize, usize, &[&[usize]]); 7] = [
        (2, 2, &[&[0, 1], &[1, 0]]),
        (1, 3, &[&[2, 0, 1]]),
        (2, 3, &[&[0, 2], &[2, 1]]),
        (3, 3, &[&[0], &[1, 2]]),
        (2, 3, &[&[0, 1], &[0, 1, 2], &[2]]),
        (3, 4, &[&[0, 1, 2], &[0, 1, 3], &[0, 3, 2], &[3, 1, 2]]),
        (3, 5, &[&[0, 1, 2], &[0, 3, 4], &[3, 1, 4], &[3, 4, 2]]),
    ];
    let mut random = Random::new(4);
    for (arity, axes, layout) in layouts.into_iter().cycle().take(rounds(42) as usize) {
        let depth = 1 + random.below(if axes > 3 { 3 } else { 4 }) as u8;
        let denses: Vec<Dense> = layout.iter().map(|axes| Dense::random(&mut random, axes.len(), depth)).collect();
        let joint = Dense::new(axes, depth, |cell| {
            denses.iter().zip(layout).map(|(dense, axes)| dense.at(axes.iter().map(|&axis| cell[axis]))).min().unwrap()
        });
        let expected = Dense::new(arity, depth, |cell| {
            let first = cell.iter().rev().fold(0, |place, at| place << depth | at);
            *joint.cells[first..].iter().step_by(1 << (arity * usize::from(depth))).max().unwrap()
        });
        let trees: Vec<Tree> = denses.iter().map(Dense::tree).collect();
        let operands: Vec<_> =
            trees.iter().zip(layout).map(|(tree, &axes)| Operand { tree, axes: axes.into() }).collect();
        assert!(Tree::join(arity, &operands, &effort()).unwrap() == expected.tree(), "{layout:?}");
    }
}
