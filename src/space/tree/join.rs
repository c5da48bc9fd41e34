//! Intersection, projection and composition, as one operation.
//!
//! A join lays up to four trees over a space of up to five axes, intersects them, and projects the result on the first
//! few axes. The large tree is never built. Each cell of the result keeps the combinations of nodes above it that may
//! still support it, and all 32 children of a combination are coloured by a few operations on words.

use std::ops::Range;

use smallvec::SmallVec;

use super::{Cells, Colour, Level, Painter, Tree, grow, whole_byte};
use crate::space::{Effort, ONES, Trouble, ones};

const MAX_OPERANDS: usize = 4;
const MAX_JOINT_AXES: usize = 5;
/// Stands for a node that is inner or lies in one.
const INNER: u32 = u32::MAX;

/// A tree of at most three axes, and the axis of the joint space that each lies along.
pub struct Operand<'a> {
    pub tree: &'a Tree,
    pub axes: SmallVec<[usize; 3]>,
}

/// For each operand, a node's place among the boundary nodes of its level.
type Support = [u32; MAX_OPERANDS];

struct Laid<'a> {
    tree: &'a Tree,
    /// The joint children that lie over a set of its own.
    spread: [u32; 256],
    /// Its child under each joint child.
    child: [u8; 1 << MAX_JOINT_AXES],
    /// Whether all its axes are kept, so that it is the same in every support of a cell.
    is_kept: bool,
}

struct Join<'a> {
    operands: Vec<Laid<'a>>,
    arity: usize,
    /// All joint children.
    all: u32,
    /// The joint children over the first child of the result.
    column: u32,
}

/// The joint children of a support.
#[derive(Clone, Copy)]
struct Family {
    possible: u32,
    /// Those that are inner in every operand with an axis that is projected away.
    settled: u32,
    /// Each operand's boundary children.
    boundary: [u8; MAX_OPERANDS],
}

impl Tree {
    /// The cells on the first `arity` axes that extend, along the others, to a cell of every operand.
    pub fn join(arity: usize, operands: &[Operand<'_>], effort: &Effort) -> Result<Self, Trouble> {
        let depth = operands[0].tree.depth();
        let least = operands.iter().map(|operand| operand.tree.root).min().unwrap_or(Colour::Inner);
        if least != Colour::Boundary || depth == 0 {
            return Ok(Self::plain(arity, depth, least));
        }
        let axes = operands.iter().flat_map(|operand| &operand.axes).fold(arity, |count, &axis| count.max(axis + 1));
        let column = (0..1 << (axes - arity)).fold(0, |column, hidden| column | 1 << (hidden << arity));
        let mut root = [INNER; MAX_OPERANDS];
        for (node, operand) in root.iter_mut().zip(operands) {
            *node = if operand.tree.root == Colour::Inner { INNER } else { 0 };
        }
        let operands = operands.iter().map(|operand| Laid::new(operand, arity, axes)).collect();
        grow(
            &Join { operands, arity, all: u32::MAX >> (32 - (1 << axes)), column },
            Supported { supports: vec![root], ends: vec![1] },
            depth,
            effort,
        )
    }
}

impl<'a> Laid<'a> {
    fn new(operand: &Operand<'a>, arity: usize, axes: usize) -> Self {
        let (mut spread, mut child) = ([0; 256], [0; 1 << MAX_JOINT_AXES]);
        for (joint, own) in child.iter_mut().enumerate().take(1 << axes) {
            *own = operand.axes.iter().rev().fold(0, |own, &axis| own << 1 | (joint >> axis & 1) as u8);
            spread[1 << *own] |= 1 << joint;
        }
        for set in 1..=usize::from(whole_byte(operand.tree.arity)) {
            spread[set] = spread[set & (set - 1)] | spread[1 << set.trailing_zeros()];
        }
        Self { tree: operand.tree, spread, child, is_kept: operand.axes.iter().all(|&axis| axis < arity) }
    }
}

impl Join<'_> {
    /// The children of the result under some joint children.
    #[inline]
    fn project(&self, mut joint: u32) -> u8 {
        for shift in [16, 8, 4, 2].into_iter().filter(|&shift| shift >= 1 << self.arity) {
            joint |= joint >> shift;
        }
        joint as u8 & whole_byte(self.arity)
    }

    /// The possible and the inner joint children by the operands that are kept, or by the others.
    #[inline]
    fn colour(&self, level: usize, support: &Support, is_kept: bool, boundary: &mut [u8; MAX_OPERANDS]) -> [u32; 2] {
        let (mut possible, mut certain) = (self.all, self.all);
        for ((operand, &node), boundary) in self.operands.iter().zip(support).zip(boundary) {
            if operand.is_kept == is_kept && node != INNER {
                let marks = &operand.tree.levels[level];
                let inner = marks.inner[node as usize];
                *boundary = marks.boundary[node as usize];
                possible &= operand.spread[usize::from(inner | *boundary)];
                certain &= operand.spread[usize::from(inner)];
            }
        }
        [possible, certain]
    }

    /// Lists the supports of the children in `open`.
    fn descend(&self, level: usize, supports: &[Support], families: &[Family], open: u8, lists: &mut [Vec<Support>]) {
        // One support that is inner along the projected axes makes all others needless.
        let settled = families.iter().fold(0, |settled, family| settled | family.settled & family.possible);
        let over = |children: u8| self.column * u32::from(children);
        let (mut wants_one, wants_all) = (over(open & self.project(settled)), over(open & !self.project(settled)));
        for (support, family) in supports.iter().zip(families) {
            let wanted = family.possible & (wants_all | family.settled & wants_one);
            if wanted == 0 {
                continue;
            }
            let first: Support = std::array::from_fn(|at| match family.boundary[at] {
                0 => INNER,
                _ => self.operands[at].tree.levels[level].rank(support[at] as usize),
            });
            for joint in ones(wanted.into()) {
                if (wants_all | wants_one) >> joint & 1 == 0 {
                    continue;
                }
                let child = joint & ((1 << self.arity) - 1);
                wants_one &= !(self.column << child);
                let mut below = [INNER; MAX_OPERANDS];
                for (at, operand) in self.operands.iter().enumerate() {
                    let (bit, boundary) = (1 << operand.child[joint], family.boundary[at]);
                    let node = first[at].wrapping_add(ONES[usize::from(boundary & (bit - 1))].into());
                    below[at] = if boundary & bit == 0 { INNER } else { node };
                }
                lists[child].push(below);
            }
        }
    }
}

/// Cells, each with its supports.
#[derive(Default)]
struct Supported {
    supports: Vec<Support>,
    /// Where each cell's end.
    ends: Vec<usize>,
}

impl Supported {
    fn start(&self, place: usize) -> usize {
        place.checked_sub(1).map_or(0, |before| self.ends[before])
    }

    fn get(&self, place: usize) -> &[Support] {
        &self.supports[self.start(place)..self.ends[place]]
    }

    fn push(&mut self, supports: &[Support]) {
        self.supports.extend_from_slice(supports);
        self.ends.push(self.supports.len());
    }
}

impl Cells for Supported {
    fn len(&self) -> usize {
        self.ends.len()
    }

    fn select(&self, places: impl Iterator<Item = usize> + Clone) -> Self {
        let mut selected = Self::default();
        places.for_each(|place| selected.push(self.get(place)));
        selected
    }

    fn bytes(&self) -> usize {
        size_of_val(&self.supports[..])
    }

    fn discard(&mut self, count: usize) {
        let dropped = self.start(count);
        self.supports.drain(..dropped);
        self.ends.drain(..count);
        self.ends.iter_mut().for_each(|end| *end -= dropped);
    }
}

impl Painter for Join<'_> {
    type Cells = Supported;
    type Scratch = (Vec<Family>, [Vec<Support>; 8]);
    const COST: f64 = 20.0;

    fn arity(&self) -> usize {
        self.arity
    }

    fn batch(&self) -> usize {
        8
    }

    fn divide(
        &self,
        (families, lists): &mut Self::Scratch,
        level: usize,
        (cells, range): (&Self::Cells, Range<usize>),
        marks: &mut Level,
        mut children: Option<&mut Self::Cells>,
    ) {
        for supports in range.map(|place| cells.get(place)) {
            let mut boundary = [0; MAX_OPERANDS];
            let [allowed, sure] = self.colour(level, &supports[0], true, &mut boundary);
            let (mut possible, mut inner, most) = (0, 0, self.project(allowed));
            families.clear();
            for support in supports {
                let mut boundary = boundary;
                let [here, settled] = self.colour(level, support, false, &mut boundary);
                possible |= here & allowed;
                inner |= settled & allowed;
                families.push(Family { possible: here & allowed, settled, boundary });
                if self.project(inner) == most {
                    break;
                }
            }
            let inner = self.project(inner & sure);
            let open = self.project(possible) & !inner;
            marks.inner.push(inner);
            marks.boundary.push(open);
            if let Some(children) = children.as_mut().filter(|_| open != 0) {
                lists.iter_mut().for_each(Vec::clear);
                self.descend(level, supports, families, open, lists);
                ones(open.into()).for_each(|child| children.push(&lists[child]));
            }
        }
    }
}
