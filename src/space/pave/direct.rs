//! Colouring cells by evaluation, when every variable is an axis.
//!
//! A block holds the same child of 64 cells. Those that stay on the boundary are packed for the next level in vector
//! instructions too, since a simple shape costs less to judge than to move about.

use std::ops::Range;

use crate::domain::Node;
use crate::interval::{Backend, Doubles, LANES, Lanes, Mask, Rounding, Task};
use crate::space::program::{BLOCK, Block, Program, Registers, VECTORS};
use crate::space::tree::{Cells, Level, Painter, family_bytes};
use crate::space::{MAX_AXES, ONES};

/// Cells, as a list of lower ends and a list of upper ends for each axis. Each list has at least a block of
/// entries after the last cell.
#[derive(Default)]
pub struct Corners {
    ends: Vec<Vec<f64>>,
    count: usize,
}

impl Corners {
    pub fn of(sides: &[Node]) -> Self {
        Self {
            ends: sides.iter().flat_map(|side| [vec![side.lo; 1 + BLOCK], vec![side.hi; 1 + BLOCK]]).collect(),
            count: 1,
        }
    }
}

impl Cells for Corners {
    fn len(&self) -> usize {
        self.count
    }

    fn select(&self, places: impl Iterator<Item = usize> + Clone) -> Self {
        let picked = |ends: &Vec<f64>| places.clone().map(|place| ends[place]).chain([1.0; BLOCK]).collect();
        let ends = self.ends.iter().map(picked).collect();
        Self { ends, count: places.count() }
    }

    fn discard(&mut self, count: usize) {
        self.ends.iter_mut().for_each(|ends| ends.copy_within(count..self.count, 0));
        self.count -= count;
    }
}

pub struct Direct<'a> {
    pub program: &'a Program,
    pub backend: Backend,
}

#[derive(Default)]
pub struct Scratch {
    registers: Registers,
    /// For each child, the cells where it is inner, and those where it is on the boundary.
    masks: [Vec<u64>; 2],
    /// For each boundary child of one vector of cells, its number times `LANES` plus its parent's lane.
    survivors: Vec<u16>,
}

impl Painter for Direct<'_> {
    type Cells = Corners;
    type Scratch = Scratch;
    const COST: f64 = 2.0;

    fn arity(&self) -> usize {
        self.program.axes
    }

    fn batch(&self) -> usize {
        BLOCK
    }

    fn divide(
        &self,
        scratch: &mut Scratch,
        _: usize,
        (parents, range): (&Corners, Range<usize>),
        marks: &mut Level,
        children: Option<&mut Corners>,
    ) {
        self.backend.run(Division { program: self.program, scratch, parents, range, marks, children });
    }
}

struct Division<'a> {
    program: &'a Program,
    scratch: &'a mut Scratch,
    parents: &'a Corners,
    range: Range<usize>,
    marks: &'a mut Level,
    children: Option<&'a mut Corners>,
}

impl Task for Division<'_> {
    type Output = ();

    #[inline(always)]
    fn run<R: Rounding>(self, r: R) {
        let Self { program, scratch, parents, range, marks, children } = self;
        let (arity, count, first_byte) = (program.axes, range.len(), marks.boundary.len());
        let Scratch { registers, masks, survivors } = scratch;
        registers.start(program, count);
        masks.iter_mut().for_each(|masks| masks.resize(1 << arity, 0));
        let mut divisible = [0; MAX_AXES];
        for (axis, ends) in parents.ends.chunks(2).enumerate() {
            divisible[axis] = halve(r, [&ends[0][range.start..], &ends[1][range.start..]], registers.halves(axis));
        }
        let (present, is_regular) =
            (u64::MAX >> (BLOCK - count), divisible[..arity].iter().all(|&mask| mask == u64::MAX));
        let [inner, boundary] = masks;
        for (child, (inner, boundary)) in inner.iter_mut().zip(boundary.iter_mut()).enumerate() {
            let lower_axes = (0..arity).filter(|axis| child >> axis & 1 == 0);
            let exists =
                if is_regular { present } else { lower_axes.fold(present, |mask, axis| mask & divisible[axis]) };
            let verdict = registers.judge(r, program, child as u32);
            *inner = exists & verdict.possible & verdict.certain;
            *boundary = exists & verdict.possible & !verdict.certain;
        }
        push_families(r, inner, count, &mut marks.inner);
        push_families(r, boundary, count, &mut marks.boundary);
        if let Some(children) = children {
            registers.flip(arity);
            children.ends.resize_with(2 * arity, Vec::new);
            // All lists are made before any is read, since reading what was just written in other pieces stalls.
            let (stride, mut counts) = ((LANES << arity.max(3)) + LANES, [0; VECTORS]);
            survivors.resize(VECTORS * stride, 0);
            let families = marks.boundary[first_byte..].chunks(LANES * family_bytes(arity));
            for ((families, list), count) in families.zip(survivors.chunks_mut(stride)).zip(&mut counts) {
                *count = list_children(families, arity, list);
            }
            children.extend(r, registers, survivors, counts);
        }
    }
}

/// Halves a block of sides exactly as `Side::halved` does, and says which have a lower half. What lies past the last
/// cell is computed too, and ignored.
#[inline(always)]
fn halve<R: Rounding>(r: R, [los, his]: [&[f64]; 2], [lower, upper]: [&mut Block; 2]) -> u64 {
    let (los, his) = (los[..BLOCK].as_chunks().0, his[..BLOCK].as_chunks().0);
    let mut divisible = [r.splat(0.0).lt(r.splat(0.0)); VECTORS];
    for at in 0..VECTORS {
        let (lo, hi, half) = (r.load(&los[at]), r.load(&his[at]), r.splat(0.5));
        let mean = lo * half + hi * half;
        let is_inside = lo.lt(mean) & mean.lt(hi);
        let cut = is_inside.select(mean, lo);
        (lower[at], upper[at]) = (Lanes::from_ends(lo, cut), Lanes::from_ends(cut, hi));
        divisible[at] = is_inside;
    }
    r.block_bits(divisible)
}

/// Lists the children that the families of one vector of cells mark, and counts them.
#[inline(always)]
fn list_children(families: &[u8], arity: usize, list: &mut [u16]) -> usize {
    let mut found = 0;
    // All eight slots are written, so that no branch depends on how many children there are.
    let mut add = |table: &[[u16; 8]; 256], byte: u8, first: usize| {
        let mut children = table[usize::from(byte)];
        children.iter_mut().for_each(|child| *child += first as u16);
        list[found..][..8].copy_from_slice(&children);
        found += usize::from(ONES[usize::from(byte)]);
    };
    match <&[u8; LANES]>::try_from(families) {
        Ok(bytes) if arity < 3 => {
            [0, 2, 4, 6].into_iter().for_each(|at| add(&TWO_FAMILIES, bytes[at] | bytes[at + 1] << 4, at))
        }
        Ok(bytes) if arity == 3 => (0..LANES).for_each(|at| add(&ONE_FAMILY, bytes[at], at)),
        _ => {
            let shift = arity.saturating_sub(3);
            for (at, &byte) in families.iter().enumerate() {
                add(&ONE_FAMILY, byte, (at & ((1 << shift) - 1)) * 8 * LANES + (at >> shift));
            }
        }
    }
    found
}

impl Corners {
    /// Adds the children in a list for each vector of cells.
    #[inline(always)]
    fn extend<R: Rounding>(&mut self, r: R, registers: &mut Registers, lists: &[u16], counts: [usize; VECTORS]) {
        let (first, stride, lane_bits) = (self.count, lists.len() / VECTORS, LANES as u16 - 1);
        self.count += counts.iter().sum::<usize>();
        if self.ends[0].len() < self.count + BLOCK {
            self.ends.iter_mut().for_each(|ends| ends.resize(self.count + BLOCK, 1.0));
        }
        for (axis, [los, his]) in self.ends.as_chunks_mut().0.iter_mut().enumerate() {
            let ([lower, upper], mut start) = (registers.halves(axis), first);
            for (vector, &count) in counts.iter().enumerate() {
                let (lower, upper) = (lower[vector], upper[vector]);
                // Two rounds are usual, and doing them always spares a branch that cannot be predicted.
                for offset in (0..count.max(2 * LANES)).step_by(LANES) {
                    let mut places = [0; LANES];
                    for (place, child) in places.iter_mut().zip(&lists[vector * stride + offset..][..LANES]) {
                        *place = child >> axis & !lane_bits | child & lane_bits;
                    }
                    los[start + offset..][..LANES].copy_from_slice(&r.pick([&lower.lo, &upper.lo], places));
                    his[start + offset..][..LANES].copy_from_slice(&r.pick([&lower.hi, &upper.hi], places));
                }
                start += count;
            }
        }
    }
}

const ONE_FAMILY: [[u16; 8]; 256] = children_of_bytes(8);
const TWO_FAMILIES: [[u16; 8]; 256] = children_of_bytes(4);

/// The list of children for each byte that holds families of some size.
const fn children_of_bytes(size: u32) -> [[u16; 8]; 256] {
    let (mut table, mut byte) = ([[0; 8]; 256], 1_usize);
    while byte < 256 {
        let top = byte.ilog2();
        table[byte] = table[byte - (1 << top)];
        table[byte][byte.count_ones() as usize - 1] = (top % size * LANES as u32 + top / size) as u16;
        byte += 1;
    }
    table
}

/// Turns a mask of parents for each child into a family for each parent.
#[inline(always)]
fn push_families<R: Rounding>(r: R, masks: &[u64], parents: usize, list: &mut Vec<u8>) {
    let (width, start) = (masks.len().div_ceil(8), list.len());
    for (byte, masks) in masks.chunks(8).enumerate() {
        let mut bytes = [0; BLOCK];
        for (child, &mask) in masks.iter().enumerate() {
            bytes = r.bit_to_bytes(bytes, mask, 1 << child);
        }
        if width == 1 {
            list.extend_from_slice(&bytes);
            list.truncate(start + parents);
        } else {
            list.resize(start + parents * width, 0);
            list[start + byte..].iter_mut().step_by(width).zip(bytes).for_each(|(slot, byte)| *slot = byte);
        }
    }
}
