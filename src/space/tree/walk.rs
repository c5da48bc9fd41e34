//! Visiting a tree's nodes with their boxes.

use super::{Colour, Tree, family_bytes};
use crate::domain::Node;
use crate::space::Trouble;

/// The extent of a node along one axis.
pub trait Side: Copy {
    /// The lower and the upper half.
    fn halved(self) -> [Self; 2];
}

/// With no double inside, the upper half is the whole side, and the lower one is a point that no tree needs.
impl Side for Node {
    #[inline]
    fn halved(self) -> [Self; 2] {
        let cut = self.cut().unwrap_or(self.lo);
        [Self { hi: cut, ..self }, Self { lo: cut, ..self }]
    }
}

/// Consecutive cells of the last level along one axis, from `start` to before `end`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Run {
    pub start: u64,
    pub end: u64,
}

impl Run {
    pub fn len(self) -> u64 {
        self.end - self.start
    }

    fn meets(self, other: Self) -> bool {
        self.start.max(other.start) < self.end.min(other.end)
    }
}

impl Side for Run {
    #[inline]
    fn halved(self) -> [Self; 2] {
        let cut = self.start.midpoint(self.end);
        [Self { end: cut, ..self }, Self { start: cut, ..self }]
    }
}

/// A longest run of cells along one axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Row {
    /// Its place on two other axes.
    pub at: [u64; 2],
    pub run: Run,
}

/// A boundary node whose children are being visited.
struct Frame {
    /// The first byte of its family.
    first: usize,
    next_child: usize,
}

/// A depth-first visit of the nodes that are not outside. It borrows nothing, so a choice point can keep it.
pub struct Walk<S> {
    /// The box of each node from the root to the present one.
    sides: Vec<S>,
    frames: Vec<Frame>,
    /// The present node's place among the boundary nodes of its level, while its children are still to come.
    opening: Option<usize>,
    arity: usize,
    has_started: bool,
}

impl<S: Side> Walk<S> {
    pub fn new(root: &[S]) -> Self {
        Self { sides: root.to_vec(), frames: Vec::new(), opening: None, arity: root.len(), has_started: false }
    }

    /// Moves to the next node.
    #[inline]
    pub fn next_node(&mut self, tree: &Tree) -> Option<Colour> {
        if !std::mem::replace(&mut self.has_started, true) {
            self.sides = self.sides.repeat(tree.levels.len() + 1);
            self.opening = (tree.root == Colour::Boundary && tree.depth() > 0).then_some(0);
            return Some(tree.root).filter(|&colour| colour != Colour::Outside);
        }
        if let Some(place) = self.opening.take() {
            self.frames.push(Frame { first: place * family_bytes(self.arity), next_child: 0 });
        }
        loop {
            let depth = self.frames.len();
            let frame = self.frames.last_mut()?;
            if frame.next_child >> self.arity != 0 {
                self.frames.pop();
                continue;
            }
            let (level, byte) = (&tree.levels[depth - 1], frame.first + frame.next_child / 8);
            let (inner, boundary) = (level.inner[byte], level.boundary[byte]);
            let remaining = (inner | boundary) >> (frame.next_child % 8);
            if remaining == 0 {
                frame.next_child = (frame.next_child | 7) + 1;
                continue;
            }
            let child = frame.next_child + remaining.trailing_zeros() as usize;
            frame.next_child = child + 1;
            for axis in 0..self.arity {
                let place = depth * self.arity + axis;
                self.sides[place] = self.sides[place - self.arity].halved()[child >> axis & 1];
            }
            let bit = 1 << (child % 8);
            if inner & bit != 0 {
                return Some(Colour::Inner);
            }
            if depth < tree.levels.len() {
                self.opening = Some((level.rank(byte) + (boundary & (bit - 1)).count_ones()) as usize);
            }
            return Some(Colour::Boundary);
        }
    }

    /// Moves to the next node that has no children.
    #[inline]
    pub fn next_leaf(&mut self, tree: &Tree) -> Option<Colour> {
        loop {
            let colour = self.next_node(tree)?;
            if self.is_leaf() {
                return Some(colour);
            }
        }
    }

    /// The box of the present node.
    #[inline]
    pub fn sides(&self) -> &[S] {
        &self.sides[self.frames.len() * self.arity..][..self.arity]
    }

    pub fn is_leaf(&self) -> bool {
        self.opening.is_none()
    }

    /// Leaves out the children of the present node.
    pub fn prune(&mut self) {
        self.opening = None;
    }
}

impl Tree {
    /// All cells along one axis.
    pub fn span(&self) -> Run {
        Run { start: 0, end: 1 << self.depth() }
    }

    /// A walk that counts in cells.
    pub fn walk(&self) -> Walk<Run> {
        Walk::new(&vec![self.span(); self.arity])
    }

    /// Whether a box of cells holds one that is not outside.
    pub fn meets(&self, cells: &[Run]) -> bool {
        let mut walk = self.walk();
        while walk.next_node(self).is_some() {
            if !walk.sides().iter().zip(cells).all(|(side, &run)| side.meets(run)) {
                walk.prune();
            } else if walk.is_leaf() {
                return true;
            }
        }
        false
    }

    /// The rows along an axis of the cells with at least some colour, in order. `across` names the other axes, with
    /// none for each that a tree of less than three lacks.
    pub fn rows(
        &self,
        along: usize,
        across: [Option<usize>; 2],
        least: Colour,
        memory: usize,
    ) -> Result<Vec<Row>, Trouble> {
        let (mut rows, mut walk) = (Vec::new(), self.walk());
        while let Some(colour) = walk.next_leaf(self) {
            if colour >= least {
                let [slow, fast] = across.map(|axis| axis.map_or(Run { start: 0, end: 1 }, |axis| walk.sides()[axis]));
                let total = slow.len().saturating_mul(fast.len()).saturating_add(rows.len() as u64);
                if total > (memory / size_of::<Row>() / 2) as u64 {
                    return Err(Trouble::TooDeep(None));
                }
                let places =
                    (slow.start..slow.end).flat_map(|slow| (fast.start..fast.end).map(move |fast| [slow, fast]));
                rows.extend(places.map(|at| Row { at, run: walk.sides()[along] }));
            }
        }
        rows.sort_unstable();
        rows.dedup_by(|later, kept| {
            let joins = later.at == kept.at && later.run.start == kept.run.end;
            kept.run.end = if joins { later.run.end } else { kept.run.end };
            joins
        });
        Ok(rows)
    }
}
