//! 2^k-trees: sets in k dimensions, as cells that halve along every axis at once.
//!
//! A tree has no pointers and no coordinates. Each level lists two bits for each child of the boundary nodes above it,
//! in order, so a node's children are found by counting the boundary bits before it. Bit `i` of a child's number says
//! which half of axis `i` it takes. Children that are all inner, or all outside, are always merged into their parent,
//! so equal sets give equal trees.

mod grow;
mod join;
mod walk;

pub use grow::{Cells, Painter, grow, share_out};
pub use join::Operand;
pub use walk::{Row, Run, Side, Walk};

/// How a cell lies to a set. An intersection takes the least, and a union the greatest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Colour {
    /// It holds no member.
    Outside,
    /// It may hold members and others. Above the last level, it has children.
    Boundary,
    /// All its points are members.
    Inner,
}

/// The children of one level's boundary nodes. Each family takes a whole number of bytes in both lists.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Level {
    pub inner: Vec<u8>,
    pub boundary: Vec<u8>,
    /// The boundary bits before every eighth byte. The last level needs none.
    ranks: Vec<u32>,
}

/// The bytes that a family takes in each list.
pub fn family_bytes(arity: usize) -> usize {
    1 << arity.saturating_sub(3)
}

/// A family's byte when every child is marked.
fn whole_byte(arity: usize) -> u8 {
    u8::MAX >> (8 - (1 << arity.min(3)))
}

fn word_of(bytes: &[u8]) -> u64 {
    match bytes.first_chunk() {
        Some(&word) => u64::from_le_bytes(word),
        None => bytes.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte)),
    }
}

impl Level {
    /// Adds a family.
    pub fn push(&mut self, colours: impl IntoIterator<Item = Colour>) {
        for (child, colour) in colours.into_iter().enumerate() {
            for (list, marked) in [(&mut self.inner, Colour::Inner), (&mut self.boundary, Colour::Boundary)] {
                let earlier = if child % 8 == 0 { 0 } else { list.pop().unwrap_or(0) };
                list.push(earlier | u8::from(colour == marked) << (child % 8));
            }
        }
    }

    fn bytes(&self) -> usize {
        2 * self.inner.len() + 4 * self.ranks.len()
    }

    /// The number of boundary bits in the bytes before this one.
    #[inline]
    fn rank(&self, byte: usize) -> u32 {
        let earlier = word_of(&self.boundary[byte & !7..]) & ((1 << (byte % 8 * 8)) - 1);
        self.ranks[byte / 8] + earlier.count_ones()
    }

    fn index(&mut self) {
        let count =
            |before: &mut u32, word: &[u8]| Some(std::mem::replace(before, *before + word_of(word).count_ones()));
        self.ranks = self.boundary.chunks(8).scan(0, count).collect();
    }

    /// The families that are all inner or all outside, and whether each is inner.
    fn plain_families(&self, arity: usize) -> Vec<(usize, bool)> {
        let (width, whole) = (family_bytes(arity), whole_byte(arity));
        let is_plain = |(&inner, &boundary): (&u8, &u8)| (boundary == 0) & ((inner == 0) | (inner == whole));
        let (mut found, stride) = (Vec::new(), width.max(32));
        for (chunk, (inner, boundary)) in self.inner.chunks(stride).zip(self.boundary.chunks(stride)).enumerate() {
            // They are rare, and this test runs in vector instructions.
            if inner.iter().zip(boundary).fold(false, |any, bytes| any | is_plain(bytes)) {
                for (family, (inner, boundary)) in inner.chunks(width).zip(boundary.chunks(width)).enumerate() {
                    if inner.iter().zip(boundary).all(|bytes| is_plain(bytes) && *bytes.0 == inner[0]) {
                        found.push((chunk * stride / width + family, inner[0] != 0));
                    }
                }
            }
        }
        found
    }

    /// Merges the plain families of the next level into their parents here.
    fn absorb(&mut self, next: &mut Self, arity: usize) {
        let (plain, width) = (next.plain_families(arity), family_bytes(arity));
        let (mut byte, mut before) = (0, 0);
        for (merged, &(family, is_inner)) in plain.iter().enumerate() {
            let place = family - merged;
            for step in [8, 1] {
                let count = |byte: usize| (word_of(&self.boundary[byte..]) << (64 - 8 * step)).count_ones() as usize;
                while before + count(byte) <= place {
                    (before, byte) = (before + count(byte), byte + step);
                }
            }
            let bit = super::ones(self.boundary[byte].into()).nth(place - before).map_or(0, |bit| 1 << bit);
            self.boundary[byte] &= !bit;
            self.inner[byte] |= if is_inner { bit } else { 0 };
        }
        for list in [&mut next.inner, &mut next.boundary] {
            for (merged, &(family, _)) in plain.iter().enumerate() {
                let end = plain.get(merged + 1).map_or(list.len(), |&(family, _)| family * width);
                list.copy_within((family + 1) * width..end, (family - merged) * width);
            }
            list.truncate(list.len() - plain.len() * width);
        }
    }
}

/// Merges plain families from the last of some levels up to the second.
fn merge_upward(levels: &mut [Level], arity: usize) {
    for level in (1..levels.len()).rev() {
        let (upper, lower) = levels.split_at_mut(level);
        upper[level - 1].absorb(&mut lower[0], arity);
    }
}

/// A set of cells in three colours.
#[derive(Clone, Debug, PartialEq)]
pub struct Tree {
    arity: usize,
    root: Colour,
    levels: Vec<Level>,
}

impl Tree {
    /// The tree that is all inner or all outside.
    pub fn plain(arity: usize, depth: u8, colour: Colour) -> Self {
        Self { arity, root: colour, levels: vec![Level::default(); depth.into()] }
    }

    /// From at least one level, whose plain families are merged but for the root's.
    fn from_levels(arity: usize, depth: u8, mut levels: Vec<Level>) -> Self {
        if let [(_, is_inner)] = levels[0].plain_families(arity)[..] {
            return Self::plain(arity, depth, if is_inner { Colour::Inner } else { Colour::Outside });
        }
        levels.truncate(depth.into());
        levels.iter_mut().rev().skip(1).for_each(Level::index);
        Self { arity, root: Colour::Boundary, levels }
    }

    pub fn arity(&self) -> usize {
        self.arity
    }

    pub fn depth(&self) -> u8 {
        self.levels.len() as u8
    }

    /// The colour of the whole box.
    pub fn root(&self) -> Colour {
        self.root
    }

    pub fn bytes(&self) -> usize {
        size_of::<Self>() + self.levels.iter().map(|level| size_of::<Level>() + level.bytes()).sum::<usize>()
    }

    /// The outer approximation as a set in its own right: the boundary cells of the last level become inner.
    pub fn filled(mut self) -> Self {
        let (arity, depth) = (self.arity, self.depth());
        match self.levels.last_mut() {
            _ if self.root != Colour::Boundary => self,
            None => Self::plain(arity, depth, Colour::Inner),
            Some(last) => {
                last.inner.iter_mut().zip(&mut last.boundary).for_each(|(inner, edge)| *inner |= std::mem::take(edge));
                merge_upward(&mut self.levels, arity);
                Self::from_levels(arity, depth, self.levels)
            }
        }
    }
}
