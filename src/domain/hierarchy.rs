//! The binary tree over a variable's range, after Sidebottom's hierarchical domains.

use super::Domain;
use crate::interval::Interval;

/// A depth of the tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Precision(u8);

impl Precision {
    /// The greatest precision.
    pub const MAX: Self = Self(64);

    /// The precision of that depth, unless it is negative or past [`Self::MAX`].
    pub fn new(depth: i64) -> Option<Self> {
        u8::try_from(depth).ok().map(Self).filter(|&precision| precision <= Self::MAX)
    }

    /// The number of levels below the root.
    pub fn depth(self) -> u8 {
        self.0
    }
}

/// A node of the tree. Its lower end belongs to it, and its upper end to the next node, if there is one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Node {
    /// The lower end.
    pub lo: f64,
    /// The upper end.
    pub hi: f64,
}

impl Node {
    /// The node with the ends of an interval.
    pub fn spanning(range: Interval) -> Self {
        Self { lo: range.lo(), hi: range.hi() }
    }

    /// Where the node halves: at its mean, or by count of doubles if it is unbounded. None if no double lies inside.
    #[inline]
    pub fn cut(self) -> Option<f64> {
        let mean = 0.5 * self.lo + 0.5 * self.hi;
        let cut = if mean.is_finite() { mean } else { self.median_double() };
        (self.lo < cut && cut < self.hi).then_some(cut)
    }

    fn median_double(self) -> f64 {
        let rank = |x: f64| (x.abs().to_bits() as i64) * if x < 0.0 { -1 } else { 1 };
        let middle = rank(self.lo).midpoint(rank(self.hi));
        f64::from_bits(middle.unsigned_abs()).copysign(middle as f64)
    }

    /// The two children.
    pub fn halves(self) -> Option<[Self; 2]> {
        self.cut().map(|cut| [Self { hi: cut, ..self }, Self { lo: cut, ..self }])
    }
}

/// The ends of the nodes at one level of a tree.
#[derive(Clone, Copy, Debug)]
pub struct Grid {
    /// The root of the tree.
    pub root: Node,
    /// The level.
    pub precision: Precision,
}

impl Grid {
    /// The cell that holds `x`.
    fn cell(self, x: f64) -> Node {
        let mut node = self.root;
        for _ in 0..self.precision.0 {
            let Some(cut) = node.cut() else { break };
            if x >= cut { node.lo = cut } else { node.hi = cut }
        }
        node
    }

    /// Moves each end of a range outward to the grid. An end on the grid or outside the root stays as it is.
    pub fn widen(self, range: Interval) -> Interval {
        let (first, last) = (self.cell(range.lo()), self.cell(range.hi()));
        let on_grid = |x: f64, cell: Node| x <= cell.lo || x >= cell.hi;
        let (lo, lo_open) = if on_grid(range.lo(), first) { (range.lo(), range.lo_open()) } else { (first.lo, false) };
        let (hi, hi_open) = if on_grid(range.hi(), last) { (range.hi(), range.hi_open()) } else { (last.hi, true) };
        Interval::new(lo, lo_open, hi, hi_open)
    }

    /// Widens each piece of a domain.
    pub fn widen_all(self, domain: &Domain) -> Domain {
        domain.pieces().iter().map(|&piece| self.widen(piece)).collect()
    }

    /// The cut of the highest node that `range` straddles, unless it lies in one cell.
    pub fn straddled_cut(self, range: Interval) -> Option<f64> {
        let mut node = self.root;
        for _ in 0..self.precision.0 {
            let cut = node.cut()?;
            if range.lo() >= cut {
                node.lo = cut;
            } else if range.contains(cut) {
                return Some(cut);
            } else {
                node.hi = cut;
            }
        }
        None
    }

    /// The marks that a domain puts on the tree, down to this level.
    pub fn marks(self, domain: &Domain) -> MarkedTree {
        MarkedTree::new(self.root, self.precision.0, domain)
    }
}

/// A tree whose nodes say how they lie to a domain. A node's own end points do not affect its mark.
#[derive(Clone, Debug, PartialEq)]
pub enum MarkedTree {
    /// The node is in the domain, or meets it and cannot be halved.
    Yes(Node),
    /// The node is outside the domain.
    No(Node),
    /// The node's halves differ.
    Part(Node, Box<[MarkedTree; 2]>),
}

impl MarkedTree {
    fn new(node: Node, levels: u8, domain: &Domain) -> Self {
        let inside = Interval::new(node.lo, true, node.hi, true);
        if domain.covers(inside) {
            return Self::Yes(node);
        }
        if domain.meeting(inside).is_empty() {
            return Self::No(node);
        }
        match node.halves().filter(|_| levels > 0).map(|halves| halves.map(|half| Self::new(half, levels - 1, domain)))
        {
            Some(halves) => Self::Part(node, Box::new(halves)),
            None => Self::Yes(node),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const GRID: Grid = Grid { root: Node { lo: 0.0, hi: 8.0 }, precision: Precision(3) };

    #[test]
    fn only_ends_off_the_grid_move() {
        assert_eq!(GRID.widen(Interval::new(2.5, true, 5.5, false)), Interval::new(2.0, false, 6.0, true));
        assert_eq!(GRID.widen(Interval::new(2.0, true, 8.0, false)), Interval::new(2.0, true, 8.0, false));
    }

    #[test]
    fn the_cut_point_belongs_to_the_upper_half() {
        assert_eq!(GRID.straddled_cut(Interval::closed(3.5, 4.0)), Some(4.0));
        assert_eq!(GRID.straddled_cut(Interval::new(2.5, false, 4.0, true)), Some(3.0));
        assert_eq!(GRID.straddled_cut(Interval::closed(7.0, 8.0)), None);
    }

    #[test]
    fn an_unbounded_node_halves_by_count() {
        assert_eq!(Node::spanning(Interval::ENTIRE).cut(), Some(0.0));
        assert_eq!(Node { lo: f64::NEG_INFINITY, hi: 0.0 }.cut(), Some(-1.5));
        assert_eq!(Node { lo: f64::MAX, hi: f64::INFINITY }.cut(), None);
    }
}
