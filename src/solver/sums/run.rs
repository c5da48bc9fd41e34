//! Running a family's program on the lanes, one term to a lane.
//!
//! This loop is the only code of the module that is compiled for each back end. Whatever is to be computed for the terms
//! is written as a program for it.

use super::Sum;
use super::code::{CHUNK, Instruction, Op, Program};
use super::expand::Expansion;
use super::family::Family;
use super::totals::Totals;
use crate::interval::{Backend, Binary, Doubles, Interval, LANES, Lanes, Mask, Regularity, Rounding, Task, Unary};
use crate::solver::numeric::Span;
use crate::support::interrupt::Interrupt;

/// What one instruction costs on one block, in rough nanoseconds.
const INSTRUCTION_WORK: u64 = 4;

const ZERO: Lanes = Lanes::splat(Interval::ZERO);
const ENTIRE: Lanes = Lanes::splat(Interval::ENTIRE);

/// Why a run gave no totals.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unfinished {
    /// Some term has no value anywhere in the box.
    Undefined,
    Interrupted,
}

/// What to compute.
#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub expansion: Expansion,
    pub region: &'a [Span],
    /// A point of the region.
    pub centre: &'a [f64],
    /// About how large a residual is at the points that matter. Any positive value is sound.
    pub noise: f64,
    /// The share of the terms to take, of those that may be left out.
    pub share: f64,
}

/// Scratch space for runs.
#[derive(Default)]
pub struct Runner {
    inputs: Vec<Span>,
    registers: Vec<Lanes>,
    totals: Vec<Lanes>,
    /// In rough nanoseconds.
    pub work: u64,
}

impl Family {
    /// How many of its terms a run with this share takes.
    pub fn taken(&self, expansion: Expansion, share: f64) -> usize {
        let wanted = ((share * self.terms as f64) as usize).max(1).next_multiple_of(LANES);
        if self.is_nonnegative || expansion == Expansion::Smear { wanted.min(self.terms) } else { self.terms }
    }
}

impl Runner {
    /// Adds up an expansion over the terms.
    pub fn run(&mut self, sum: &Sum, request: Request<'_>, interrupt: &Interrupt) -> Result<Totals, Unfinished> {
        let Self { inputs, registers, totals, work } = self;
        super::expand::fill_inputs(inputs, request);
        totals.clear();
        totals.resize(Totals::count(sum.variables), ZERO);
        for family in &sum.families {
            let program = family.program(request.expansion, &sum.is_linear);
            let terms = family.taken(request.expansion, request.share);
            registers.resize(registers.len().max(program.registers), ZERO);
            *work += INSTRUCTION_WORK * (program.prelude.len() + program.body.len() * terms.div_ceil(LANES)) as u64;
            Backend::current().run(Run { program, data: &family.data, terms, inputs, registers, totals, interrupt })?;
        }
        let across = |lanes: &Lanes| (0..LANES).fold(Span::ZERO, |sum, lane| sum + Span::around(lanes.get(lane)));
        Ok(Totals::new(sum, totals.iter().map(across).collect()))
    }
}

struct Run<'a> {
    program: &'a Program,
    data: &'a [Vec<Lanes>],
    terms: usize,
    inputs: &'a [Span],
    registers: &'a mut [Lanes],
    totals: &'a mut [Lanes],
    interrupt: &'a Interrupt,
}

impl Task for Run<'_> {
    type Output = Result<(), Unfinished>;

    #[inline(always)]
    fn run<R: Rounding>(mut self, r: R) -> Self::Output {
        let (program, blocks) = (self.program, self.terms.div_ceil(LANES));
        let chunks = (0..blocks).step_by(CHUNK).map(|start| (&program.body, start, CHUNK.min(blocks - start)));
        for (instructions, start, count) in [(&program.prelude, 0, 1)].into_iter().chain(chunks) {
            self.interrupt.check().map_err(|_| Unfinished::Interrupted)?;
            for instruction in instructions {
                self.execute(r, instruction, start, count)?;
            }
        }
        Ok(())
    }
}

impl Run<'_> {
    /// Runs one instruction on `count` blocks, from block `start` on.
    #[inline(always)]
    fn execute<R: Rounding>(
        &mut self,
        r: R,
        instruction: &Instruction,
        start: usize,
        count: usize,
    ) -> Result<(), Unfinished> {
        let Instruction { op, result, ref operands } = *instruction;
        let registers = &mut *self.registers;
        macro_rules! each {
            ($block:ident; $($operand:ident),* => $value:expr) => {
                for $block in 0..count {
                    let [$($operand,)* ..] = operands;
                    $(let $operand = registers[$operand.first + ($block & $operand.mask)];)*
                    registers[result + $block] = $value;
                }
            };
            ($($operand:ident),* => $value:expr) => { each!(block; $($operand),* => $value) };
        }
        let (zero, one, greatest) = (r.splat(0.0), r.splat(1.0), r.splat(f64::MAX));
        match op {
            Op::Constant([lo, hi]) => registers[result] = splat(Span::new(f64::from_bits(lo), f64::from_bits(hi))),
            Op::Input(place) => registers[result] = splat(self.inputs[place]),
            Op::Load(column) => each!(block; => self.data[column][start + block]),
            Op::Unary(Unary::Neg) => each!(x => x.neg(r)),
            Op::Unary(Unary::Abs) => each!(x => x.abs(r)),
            Op::Unary(Unary::Powi(2)) => each!(x => x.sqr(r)),
            Op::Unary(function) => each!(x => function.forward_lanes(r, x)),
            Op::Binary(Binary::Add) => each!(x, y => x.add(r, y)),
            Op::Binary(Binary::Sub) => each!(x, y => x.sub(r, y)),
            Op::Binary(Binary::Mul) => each!(x, y => x.mul(r, y)),
            Op::Binary(function) => each!(x, y => function.forward_lanes(r, x, y)),
            Op::Intersection => each!(x, y => x.intersect(r, y)),
            Op::Hull => each!(x, y => x.hull(r, y)),
            Op::Upper => each!(x => Lanes::from_ends(r.load(&x.hi).min(greatest), r.load(&x.hi))),
            Op::Middle => each!(x => {
                let middle = (r.load(&x.lo) + r.load(&x.hi)) * r.splat(0.5);
                let middle = middle.abs().le(greatest).select(middle, zero);
                Lanes::from_ends(middle, middle)
            }),
            Op::Step => each!(x => {
                let (lo, hi) = x.ends(r);
                Lanes::from_ends(lo.lt(zero).select(zero, one), hi.lt(zero).select(zero, one))
            }),
            Op::RoughUnary(function) => each!(x => rough(&x, &x, &|x, _| function.regularity(x))),
            Op::RoughBinary(function) => each!(x, y => rough(&x, &y, &|x, y| function.regularity(x, y))),
            Op::IfBounded => each!(x, y, z => {
                let (lo, hi) = x.ends(r);
                y.where_else(r, lo.abs().le(greatest) & hi.abs().le(greatest), z)
            }),
            Op::OrAnything => each!(x => x.where_else(r, r.load(&x.lo).le(r.load(&x.hi)), ENTIRE)),
            Op::Require => each!(x => if x.empty(r) == 0 { x } else { return Err(Unfinished::Undefined) }),
            Op::Total(place) => {
                let (x, mut total) = (operands[0], self.totals[place]);
                for block in 0..count {
                    let (mut part, left) =
                        (registers[x.first + (block & x.mask)], self.terms - (start + block) * LANES);
                    if left < LANES {
                        let lanes = r.load(&std::array::from_fn(|lane| lane as f64));
                        part = part.where_else(r, lanes.lt(r.splat(left as f64)), ZERO);
                    }
                    total = total.add(r, part);
                }
                self.totals[place] = total;
            }
        }
        Ok(())
    }
}

#[inline(always)]
fn splat(range: Span) -> Lanes {
    Lanes { lo: [range.lo; LANES], hi: [range.hi; LANES] }
}

/// Zero in the lanes over which a function is smooth, and every real in the others. Mostly one test serves for all.
fn rough(x: &Lanes, y: &Lanes, regularity: &dyn Fn(Interval, Interval) -> Regularity) -> Lanes {
    let hull = |lanes: &Lanes| {
        Interval::closed(
            lanes.lo.into_iter().fold(lanes.lo[0], f64::min),
            lanes.hi.into_iter().fold(lanes.hi[0], f64::max),
        )
    };
    let mut result = ZERO;
    if regularity(hull(x), hull(y)) < Regularity::Differentiable {
        let is_rough = |&lane: &usize| regularity(x.get(lane), y.get(lane)) < Regularity::Differentiable;
        (0..LANES).filter(is_rough).for_each(|lane| result.set(lane, Interval::ENTIRE));
    }
    result
}
