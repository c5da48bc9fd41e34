//! Running a program on a block of boxes, eight to a vector. A mask has a bit for each box.
//!
//! The forward pass also tracks where each register has a value, since an inner box claims that. The backward pass follows
//! the common [rules](crate::model::rules). The commonest functions are inlined here, and any other comes from the table.

use std::convert::Infallible;
use std::mem::swap;

use super::{Comparison, Op, Program, Register, Test};
use crate::interval::{Binary, Doubles, Interval, LANES, Lanes, Mask, Regularity, Rounding, Unary};
use crate::model::Relation;
use crate::model::rules::{Ranges, backward};

/// The vectors in a block.
pub const VECTORS: usize = 8;
/// The boxes in a block.
pub const BLOCK: usize = VECTORS * LANES;
/// The most passes over the formulas in one narrowing.
const MAX_PASSES: usize = 3;
/// Another pass is made when a hidden variable keeps less than this share of its width.
const NOTABLE: f64 = 0.8;

/// One range for each box.
pub type Block = [Lanes; VECTORS];

/// The boxes where something may hold, and those where it holds throughout.
#[derive(Clone, Copy, Default)]
pub struct TruthMasks {
    pub possible: u64,
    pub certain: u64,
}

impl TruthMasks {
    const TRUE: Self = Self { possible: u64::MAX, certain: u64::MAX };

    #[inline(always)]
    fn and(self, other: Self) -> Self {
        Self { possible: self.possible & other.possible, certain: self.certain & other.certain }
    }
}

/// The registers of one program.
#[derive(Default)]
pub struct Registers {
    /// The variables come first.
    #[expect(clippy::vec_box, reason = "halves change places without being copied")]
    blocks: Vec<Box<Block>>,
    /// What each register holds in the other half of its axis, if it depends on just one.
    others: Vec<(Box<Block>, TruthMasks)>,
    /// Where each register has a value.
    defined: Vec<TruthMasks>,
    /// For each comparison, and for its other half.
    verdicts: Vec<[TruthMasks; 2]>,
    /// How many vectors are in use.
    vectors: usize,
}

/// The mask of an expression on the first vectors.
macro_rules! mask {
    ($count:expr, |$at:ident| $bits:expr) => {{
        let mut mask = 0;
        for $at in 0..$count.min(VECTORS) {
            mask |= u64::from($bits) << (LANES * $at);
        }
        mask
    }};
}

/// Sets the first vectors of a block. Cheap operations set all, since a fixed count saves more than it wastes.
macro_rules! fill {
    ($count:expr, $block:expr, |$at:ident| $lanes:expr) => {
        for $at in 0..$count.min(VECTORS) {
            $block[$at] = $lanes;
        }
    };
}

/// Narrows one register of a [`Narrowing`], and drops the boxes in which it empties.
macro_rules! narrow {
    ($narrowing:expr, $register:expr, |$blocks:ident, $at:ident| $lanes:expr) => {{
        let $blocks = &mut *$narrowing.blocks;
        fill!($narrowing.count, $blocks[$register], |$at| $lanes);
        $narrowing.alive &= !mask!($narrowing.count, |at| $blocks[$register][at].empty($narrowing.r));
    }};
}

impl Registers {
    /// Gets ready for this many boxes, whose variables the caller sets in whole vectors.
    #[inline]
    pub fn start(&mut self, program: &Program, boxes: usize) {
        self.vectors = boxes.div_ceil(LANES);
        if self.blocks.is_empty() {
            for op in &program.ops {
                let range = if let &Op::Constant(value) = op { value } else { Interval::ZERO };
                self.blocks.push(Box::new([Lanes::splat(range); VECTORS]));
                self.defined.push(if range.is_empty() { TruthMasks::default() } else { TruthMasks::TRUE });
            }
            self.others = self.blocks.iter().cloned().zip(self.defined.iter().copied()).collect();
            self.verdicts = vec![[TruthMasks::default(); 2]; program.comparisons.len()];
        }
    }

    /// The ranges of a variable.
    #[inline(always)]
    pub fn variable(&mut self, variable: usize) -> &mut Block {
        &mut self.blocks[variable]
    }

    /// The ranges of an axis in its lower and its upper half.
    #[inline(always)]
    pub fn halves(&mut self, axis: usize) -> [&mut Block; 2] {
        [&mut self.blocks[axis], &mut self.others[axis].0]
    }

    /// Judges one child of each box, whose axes have been given both halves. Children must come in order. What depends
    /// on no axis that changes is kept, and what depends on just one is computed once for each half.
    #[inline(always)]
    pub fn judge<R: Rounding>(&mut self, r: R, program: &Program, child: u32) -> TruthMasks {
        let changed = child ^ child.wrapping_sub(1);
        if child > 0 {
            self.flip(child.trailing_zeros() as usize + 1);
        }
        // Whether to go to the other half's result, and whether to compute.
        let plan = |inputs: u32| match inputs & inputs.wrapping_sub(1) {
            _ if child == 0 => (false, true),
            0 => (inputs & changed != 0, inputs == child),
            _ => (false, inputs & changed != 0),
        };
        for &step in &program.judging_steps {
            let (flips, computes) = plan(program.inputs[step]);
            if flips {
                swap(&mut self.blocks[step], &mut self.others[step].0);
                swap(&mut self.defined[step], &mut self.others[step].1);
            }
            if computes {
                self.forward(r, program.ops[step], step);
            }
        }
        let mut all = TruthMasks::TRUE;
        for (at, comparison) in program.comparisons.iter().enumerate() {
            let (flips, computes) = plan(program.inputs[comparison.sides[0]] | program.inputs[comparison.sides[1]]);
            if flips {
                self.verdicts[at].swap(0, 1);
            }
            if computes {
                self.verdicts[at][0] = self.compare(r, comparison);
            }
            all = all.and(self.verdicts[at][0]);
        }
        if program.has_disjunctions { self.all_of(&program.tests) } else { all }
    }

    /// Moves the first axes to their other halves.
    #[inline(always)]
    pub fn flip(&mut self, axes: usize) {
        (0..axes).for_each(|axis| swap(&mut self.blocks[axis], &mut self.others[axis].0));
    }

    fn all_of(&self, tests: &[Test]) -> TruthMasks {
        tests.iter().fold(TruthMasks::TRUE, |all, test| match test {
            &Test::Compare(at) => all.and(self.verdicts[at][0]),
            Test::All(tests) => all.and(self.all_of(tests)),
            Test::Any(tests) => all.and(self.any_of(tests)),
        })
    }

    fn any_of(&self, tests: &[Test]) -> TruthMasks {
        tests.chunks(1).map(|test| self.all_of(test)).fold(TruthMasks::default(), |any, one| TruthMasks {
            possible: any.possible | one.possible,
            certain: any.certain | one.certain,
        })
    }

    #[inline(always)]
    fn forward<R: Rounding>(&mut self, r: R, op: Op, step: Register) {
        let (count, zero) = (self.vectors, r.splat(0.0));
        let (operands, rest) = self.blocks.split_at_mut(step);
        let z = &mut *rest[0];
        let (inherited, regular) = match op {
            Op::Variable | Op::Constant(_) => return,
            Op::Centre(x) => {
                let (x, half) = (&*operands[x], r.splat(0.5));
                fill!(count, z, |at| {
                    let (lo, hi) = x[at].ends(r);
                    let centre = (lo.max(r.splat(f64::MIN)) * half + hi.min(r.splat(f64::MAX)) * half).max(lo).min(hi);
                    Lanes::from_ends(centre, centre)
                });
                return;
            }
            Op::Unary(function, x) => {
                let (inherited, x) = (self.defined[x], &*operands[x]);
                match function {
                    Unary::Neg => fill!(count, z, |at| x[at].neg(r)),
                    Unary::Powi(2) => fill!(VECTORS, z, |at| x[at].sqr(r)),
                    Unary::Sqrt => fill!(count, z, |at| x[at].sqrt(r)),
                    _ => fill!(count, z, |at| function.forward_lanes(r, x[at])),
                }
                let regular = match function {
                    _ if function.is_total() => None,
                    Unary::Sqrt => Some(mask!(count, |at| zero.le(r.load(&x[at].lo)).bits())),
                    Unary::Log => Some(mask!(count, |at| zero.lt(r.load(&x[at].lo)).bits())),
                    Unary::Powi(_) => Some(mask!(count, |at| clear_of_zero(r, x[at]))),
                    _ => Some(mask!(count, |at| function.regular_lanes(&x[at], Regularity::Defined))),
                };
                (inherited, regular)
            }
            Op::Binary(function, x, y) => {
                let (inherited, x, y) = (self.defined[x].and(self.defined[y]), &*operands[x], &*operands[y]);
                match function {
                    Binary::Add => fill!(VECTORS, z, |at| x[at].add(r, y[at])),
                    Binary::Sub => fill!(VECTORS, z, |at| x[at].sub(r, y[at])),
                    Binary::Mul => fill!(count, z, |at| x[at].mul(r, y[at])),
                    _ => fill!(count, z, |at| function.forward_lanes(r, x[at], y[at])),
                }
                let regular = match function {
                    _ if function.is_total() => None,
                    Binary::Div => Some(mask!(count, |at| clear_of_zero(r, y[at]))),
                    _ => Some(mask!(count, |at| match zero.lt(r.load(&x[at].lo)).bits() {
                        u8::MAX if function == Binary::Pow => u8::MAX,
                        _ => function.regular_lanes(&x[at], &y[at], Regularity::Defined),
                    })),
                };
                (inherited, regular)
            }
        };
        self.defined[step] = match regular {
            None => inherited,
            Some(certain) => inherited.and(TruthMasks { possible: !mask!(count, |at| z[at].empty(r)), certain }),
        };
    }

    #[inline(always)]
    fn compare<R: Rounding>(&self, r: R, comparison: &Comparison) -> TruthMasks {
        let ([left, right], relation) = (comparison.sides, comparison.relation);
        let defined = self.defined[left].and(self.defined[right]);
        if left == right {
            return if relation.admits(std::cmp::Ordering::Equal) { defined } else { TruthMasks::default() };
        }
        let mut verdict = order(r, relation, &self.blocks[left], &self.blocks[right]);
        if let Some((form, _)) = comparison.centred {
            let zeros = &[Lanes::splat(Interval::ZERO); VECTORS];
            let centred = order(r, relation, &self.blocks[form], zeros);
            let valid = defined.certain & self.defined[form].certain;
            verdict.possible &= centred.possible | !valid;
            verdict.certain |= centred.certain & valid;
        }
        verdict.and(defined)
    }

    /// Narrows the variables of the boxes in `alive` around their solutions, and returns those that may have one.
    #[inline(always)]
    pub fn narrow<R: Rounding>(&mut self, r: R, program: &Program, mut alive: u64, before: &mut Vec<Block>) -> u64 {
        let hidden = program.axes..program.variables();
        for _ in 0..MAX_PASSES {
            before.clear();
            before.extend(self.blocks[hidden.clone()].iter().map(|block| **block));
            alive = self.narrow_by_all(r, program, &program.tests, alive);
            let mut shrank = 0;
            for (new, old) in self.blocks[hidden.clone()].iter().zip(&*before) {
                shrank |= mask!(self.vectors, |at| new[at].shrank(r, old[at], NOTABLE));
            }
            if shrank & alive == 0 {
                break;
            }
        }
        alive
    }

    /// It calls itself, so it cannot be inlined into the task.
    fn narrow_by_all<R: Rounding>(&mut self, r: R, program: &Program, tests: &[Test], mut alive: u64) -> u64 {
        for test in tests {
            alive = match test {
                _ if alive == 0 => break,
                &Test::Compare(at) => r.outlined(
                    #[inline(always)]
                    || alive & self.revise(r, program, &program.comparisons[at]),
                ),
                Test::All(tests) => self.narrow_by_all(r, program, tests, alive),
                Test::Any(tests) => self.narrow_by_any(r, program, tests, alive),
            };
        }
        alive
    }

    fn narrow_by_any<R: Rounding>(&mut self, r: R, program: &Program, tests: &[Test], alive: u64) -> u64 {
        let start = self.blocks[..program.variables()].to_vec();
        let (mut hulls, mut any) = (start.clone(), 0);
        for test in tests.chunks(1) {
            self.blocks[..start.len()].clone_from_slice(&start);
            let here = self.narrow_by_all(r, program, test, alive);
            for (hull, block) in hulls.iter_mut().zip(&self.blocks) {
                for place in crate::space::ones(here) {
                    let (at, lane) = (place / LANES, place % LANES);
                    let earlier = if any >> place & 1 == 1 { hull[at].get(lane) } else { Interval::EMPTY };
                    hull[at].set(lane, earlier.hull(block[at].get(lane)));
                }
            }
            any |= here;
        }
        self.blocks[..start.len()].clone_from_slice(&hulls);
        any
    }

    /// Runs a comparison forward and backward, and returns the boxes that are left.
    #[inline(always)]
    fn revise<R: Rounding>(&mut self, r: R, program: &Program, comparison: &Comparison) -> u64 {
        let centred = comparison.centred.as_ref().map_or(&[][..], |(_, steps)| steps);
        for steps in [&comparison.steps[..], centred] {
            for &step in steps {
                self.forward(r, program.ops[step], step);
            }
        }
        let (verdict, count) = (self.compare(r, comparison), self.vectors);
        if verdict.possible & !verdict.certain == 0 {
            return verdict.possible;
        }
        let [left, right] = comparison.sides;
        let mut narrowing =
            Narrowing { r, ops: &program.ops, blocks: &mut self.blocks, count, alive: verdict.possible };
        let orders = match comparison.relation {
            Relation::NotEqual => &[][..],
            Relation::Equal => &[(left, right), (right, left)],
            Relation::Less | Relation::LessOrEqual => &[(left, right)],
            Relation::Greater | Relation::GreaterOrEqual => &[(right, left)],
        };
        let (below, above) = ([f64::NEG_INFINITY; LANES], [f64::INFINITY; LANES]);
        for &(low, high) in orders {
            if !narrowing.is_fixed(low) {
                narrow!(narrowing, low, |blocks, at| {
                    blocks[low][at].intersect(r, Lanes { lo: below, hi: blocks[high][at].hi })
                });
            }
            if !narrowing.is_fixed(high) {
                narrow!(narrowing, high, |blocks, at| {
                    blocks[high][at].intersect(r, Lanes { lo: blocks[low][at].lo, hi: above })
                });
            }
        }
        for &z in comparison.steps.iter().rev() {
            if let Some(step) = program.ops[z].step() {
                let Ok(()) = backward(&mut narrowing, z, step);
            }
        }
        narrowing.alive
    }
}

/// The registers during a backward pass. A box that empties leaves the mask, and the others go on.
struct Narrowing<'a, R> {
    r: R,
    ops: &'a [Op],
    blocks: &'a mut [Box<Block>],
    /// How many vectors are in use.
    count: usize,
    alive: u64,
}

impl<R: Rounding> Ranges for Narrowing<'_, R> {
    type Halt = Infallible;

    #[inline(always)]
    fn is_fixed(&self, register: usize) -> bool {
        matches!(self.ops[register], Op::Constant(_))
    }

    #[inline(always)]
    fn is_narrowed(&self, _: usize) -> bool {
        true
    }

    #[inline(always)]
    fn narrow_argument(&mut self, function: Unary, z: usize, x: usize) -> Result<(), Infallible> {
        narrow!(self, x, |blocks, at| function.backward_lanes(self.r, blocks[z][at], blocks[x][at]));
        Ok(())
    }

    #[inline(always)]
    fn narrow_left(&mut self, function: Binary, z: usize, x: usize, y: usize) -> Result<(), Infallible> {
        narrow!(self, x, |blocks, at| function.backward_left_lanes(
            self.r,
            blocks[z][at],
            blocks[x][at],
            blocks[y][at]
        ));
        Ok(())
    }

    #[inline(always)]
    fn narrow_right(&mut self, function: Binary, z: usize, x: usize, y: usize) -> Result<(), Infallible> {
        narrow!(self, y, |blocks, at| function.backward_right_lanes(
            self.r,
            blocks[z][at],
            blocks[x][at],
            blocks[y][at]
        ));
        Ok(())
    }
}

#[inline(always)]
fn clear_of_zero<R: Rounding>(r: R, x: Lanes) -> u8 {
    let ((lo, hi), zero) = (x.ends(r), r.splat(0.0));
    (zero.lt(lo) | hi.lt(zero)).bits()
}

/// Where a relation holds between two ranges that have members.
#[inline(always)]
fn order<R: Rounding>(r: R, relation: Relation, left: &Block, right: &Block) -> TruthMasks {
    let swaps = matches!(relation, Relation::Greater | Relation::GreaterOrEqual);
    let (x, y) = if swaps { (right, left) } else { (left, right) };
    macro_rules! ends {
        ($a:ident.$a_end:ident $test:ident $b:ident.$b_end:ident) => {{
            let mut masks = [r.splat(0.0).lt(r.splat(0.0)); VECTORS];
            fill!(VECTORS, masks, |at| r.load(&$a[at].$a_end).$test(r.load(&$b[at].$b_end)));
            r.block_bits(masks)
        }};
    }
    let (possible, certain) = match relation {
        Relation::Less | Relation::Greater => (ends!(x.lo lt y.hi), ends!(x.hi lt y.lo)),
        Relation::LessOrEqual | Relation::GreaterOrEqual => (ends!(x.lo le y.hi), ends!(x.hi le y.lo)),
        Relation::Equal | Relation::NotEqual => {
            let (meet, equal) = (ends!(x.lo le y.hi) & ends!(y.lo le x.hi), ends!(x.hi le y.lo) & ends!(y.hi le x.lo));
            if relation == Relation::Equal { (meet, equal) } else { (!equal, !meet) }
        }
    };
    TruthMasks { possible, certain }
}
