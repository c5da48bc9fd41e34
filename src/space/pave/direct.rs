//! Colouring cells by evaluation, when every variable is an axis.
//!
//! A block holds the same child of 64 cells. Going from one child to the next changes few axes, so what depends on the
//! others is kept.

use std::ops::Range;

use crate::domain::Node;
use crate::interval::{Backend, Doubles, LANES, Lanes, Mask, Rounding, Task};
use crate::space::ones;
use crate::space::program::{BLOCK, Program, Registers, VECTORS};
use crate::space::tree::{Cells, Level, Painter, family_bytes};

/// Cells, as a list of lower ends and a list of upper ends for each axis. The lists may be longer than `count`.
#[derive(Default)]
pub struct Corners {
    ends: Vec<Vec<f64>>,
    count: usize,
}

impl Corners {
    pub fn of(sides: &[Node]) -> Self {
        Self { ends: sides.iter().flat_map(|side| [vec![side.lo], vec![side.hi]]).collect(), count: 1 }
    }
}

impl Cells for Corners {
    fn len(&self) -> usize {
        self.count
    }

    fn select(&self, places: impl Iterator<Item = usize> + Clone) -> Self {
        let ends = self.ends.iter().map(|ends| places.clone().map(|place| ends[place]).collect()).collect();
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

/// The lower ends, the cuts and the upper ends of a block along one axis.
#[derive(Clone)]
#[repr(align(64))]
struct Cuts([[[f64; LANES]; VECTORS]; 3]);

#[derive(Default)]
pub struct Scratch {
    registers: Registers,
    cuts: Vec<Cuts>,
    /// For each axis, the cells that it can halve.
    divisible: Vec<u64>,
    /// For each child, the cells where it is inner, and those where it is on the boundary.
    masks: [Vec<u64>; 2],
    /// For each boundary child, its number times `BLOCK` plus its parent's place.
    survivors: Vec<u32>,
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
        scratch.registers.start(program, count);
        scratch.cut(r, parents, range);
        scratch.masks.iter_mut().for_each(Vec::clear);
        for child in 0..1_usize << arity {
            let changed = if child == 0 { u32::MAX } else { (child ^ (child - 1)) as u32 };
            let mut exists = u64::MAX >> (BLOCK - count);
            for (axis, Cuts(cuts)) in scratch.cuts.iter().enumerate() {
                let half = child >> axis & 1;
                exists &= if half == 0 { scratch.divisible[axis] } else { u64::MAX };
                if changed >> axis & 1 == 1 {
                    for (at, lanes) in scratch.registers.blocks[axis].iter_mut().enumerate() {
                        *lanes = Lanes { lo: cuts[half][at], hi: cuts[half + 1][at] };
                    }
                }
            }
            let verdict = scratch.registers.judge(r, program, changed);
            scratch.masks[0].push(exists & verdict.possible & verdict.certain);
            scratch.masks[1].push(exists & verdict.possible & !verdict.certain);
        }
        for (masks, list) in scratch.masks.iter().zip([&mut marks.inner, &mut marks.boundary]) {
            push_families(masks, count, list);
        }
        if let Some(children) = children {
            scratch.collect(&marks.boundary[first_byte..], children);
        }
    }
}

impl Scratch {
    /// Finds where each cell halves, exactly as `Side::halved` does.
    #[inline(always)]
    fn cut<R: Rounding>(&mut self, r: R, parents: &Corners, range: Range<usize>) {
        let arity = parents.ends.len() / 2;
        self.cuts.resize(arity, Cuts([[[0.0; LANES]; VECTORS]; 3]));
        self.divisible.clear();
        for (Cuts([los, cuts, his]), ends) in self.cuts.iter_mut().zip(parents.ends.chunks(2)) {
            for (block, ends) in [(los.as_flattened_mut(), &ends[0]), (his.as_flattened_mut(), &ends[1])] {
                if range.len() == BLOCK {
                    block.copy_from_slice(&ends[range.start..][..BLOCK]);
                } else {
                    block.fill(ends[range.start]);
                    block[..range.len()].copy_from_slice(&ends[range.clone()]);
                }
            }
            let mut divisible = [0; VECTORS];
            for at in 0..VECTORS {
                let (lo, hi, half) = (r.load(&los[at]), r.load(&his[at]), r.splat(0.5));
                let mean = lo * half + hi * half;
                let is_inside = lo.lt(mean) & mean.lt(hi);
                (cuts[at], divisible[at]) = (is_inside.select(mean, lo).to_array(), is_inside.bits());
            }
            self.divisible.push(u64::from_le_bytes(divisible));
        }
    }

    /// Adds the children that these families mark.
    #[inline(always)]
    fn collect(&mut self, families: &[u8], children: &mut Corners) {
        let arity = self.cuts.len();
        let shift = arity.max(3);
        self.survivors.clear();
        for (word, bytes) in families.chunks(8).enumerate() {
            let mut padded = [0; 8];
            padded.iter_mut().zip(bytes).for_each(|(slot, &byte)| *slot = byte);
            for bit in ones(u64::from_le_bytes(padded)) {
                let place = word * 64 + bit;
                self.survivors.push(((place & ((1 << shift) - 1)) * BLOCK + (place >> shift)) as u32);
            }
        }
        let (start, end) = (children.count, children.count + self.survivors.len());
        children.ends.resize_with(2 * arity, Vec::new);
        children.count = end;
        for (axis, (Cuts(cuts), ends)) in self.cuts.iter().zip(children.ends.chunks_mut(2)).enumerate() {
            let [los, his] = ends else { continue };
            if los.len() < end {
                los.resize(end, 0.0);
                his.resize(end, 0.0);
            }
            let cuts = cuts.as_flattened().as_flattened();
            for ((lo, hi), &survivor) in los[start..end].iter_mut().zip(&mut his[start..end]).zip(&self.survivors) {
                let place = ((survivor as usize >> axis) & BLOCK) | (survivor as usize % BLOCK);
                (*lo, *hi) = (cuts[place], cuts[place + BLOCK]);
            }
        }
    }
}

/// Turns a mask of parents for each child into a family for each parent.
#[inline(always)]
fn push_families(masks: &[u64], parents: usize, list: &mut Vec<u8>) {
    let (width, start) = (family_bytes(masks.len().ilog2() as usize), list.len());
    for (byte, masks) in masks.chunks(8).enumerate() {
        let mut bytes = [0_u8; BLOCK];
        for (child, &mask) in masks.iter().enumerate() {
            // The compiler makes this one masked instruction, or a few.
            for (parent, byte) in bytes.iter_mut().enumerate() {
                *byte |= if mask >> parent & 1 == 1 { 1 << child } else { 0 };
            }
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
