//! The rules of forward-backward revision (HC4, after Benhamou, Goualard, Granvilliers and Puget), for any kind of range.
//!
//! The forward pass gives each register a range that holds its values. The comparison then narrows its two sides, and the
//! backward pass narrows each operand to the members that can still give a value in its result. A solution gives every
//! register a value, and no step removes that value, so no solution is lost.
//!
//! A kind of range implements [`Ranges`] with the projections of the table of functions. Single intervals and unions do so
//! for the store, intervals on a graph for the solver's judge, and blocks of lanes for pavings.

use super::Verdict;
use crate::interval::{Binary, Interval, Regularity, Unary};
use crate::model::{Relation, Step, Tape};

/// Registers that can be narrowed. `z` is the register of a result, and `x` and `y` are those of its operands.
pub trait Ranges {
    /// Why a revision ends early, as when a register empties.
    type Halt;

    /// Whether a register encloses one real, so that there is nothing to narrow. False is always sound.
    fn is_fixed(&self, register: usize) -> bool;
    /// Whether a register is now less than the forward pass gave. True is always sound.
    fn is_narrowed(&self, register: usize) -> bool;
    fn narrow_argument(&mut self, function: Unary, z: usize, x: usize) -> Result<(), Self::Halt>;
    fn narrow_left(&mut self, function: Binary, z: usize, x: usize, y: usize) -> Result<(), Self::Halt>;
    fn narrow_right(&mut self, function: Binary, z: usize, x: usize, y: usize) -> Result<(), Self::Halt>;
}

/// Narrows the operands of the step that computes `z`. Call it on results before their operands.
#[inline(always)]
pub fn backward<R: Ranges + ?Sized>(ranges: &mut R, z: usize, step: Step) -> Result<(), R::Halt> {
    // A function that is not total narrows its operands merely by having a value.
    if ranges.is_fixed(z) || !ranges.is_narrowed(z) && step.is_total() {
        return Ok(());
    }
    match step {
        Step::Unary(function, x) if !ranges.is_fixed(x as usize) => ranges.narrow_argument(function, z, x as usize)?,
        Step::Unary(..) => {}
        Step::Binary(function, x, y) => {
            let (x, y) = (x as usize, y as usize);
            if !ranges.is_fixed(x) {
                ranges.narrow_left(function, z, x, y)?;
            }
            if !ranges.is_fixed(y) {
                ranges.narrow_right(function, z, x, y)?;
            }
        }
    }
    Ok(())
}

/// Registers that can run a whole tape.
pub(super) trait TapeRanges: Ranges {
    /// Sets `z` to the values of a step.
    fn forward(&mut self, z: usize, step: Step) -> Result<(), Self::Halt>;
    fn hull(&self, register: usize) -> Interval;
    /// Whether the relation holds between all members of two registers.
    fn holds_throughout(&mut self, relation: Relation, sides: [usize; 2]) -> bool;
    /// Narrows each of two registers to the members that bear the relation to some member of the other.
    fn relate(&mut self, relation: Relation, sides: [usize; 2]) -> Result<(), Self::Halt>;
}

/// Revises a tape whose inputs and literals are loaded.
#[inline(always)]
pub(super) fn revise<R: TapeRanges + ?Sized>(ranges: &mut R, tape: &Tape) -> Result<Verdict, R::Halt> {
    let first = tape.first_step();
    for (z, &step) in (first..).zip(&tape.steps) {
        ranges.forward(z, step)?;
    }
    if ranges.holds_throughout(tape.relation, tape.sides) && (tape.is_total || is_defined(ranges, tape)) {
        return Ok(Verdict::True);
    }
    ranges.relate(tape.relation, tape.sides)?;
    for (offset, &step) in tape.steps.iter().enumerate().rev() {
        if ranges.is_narrowed(first + offset) || !tape.is_total {
            backward(ranges, first + offset, step)?;
        }
    }
    Ok(Verdict::Open)
}

/// Whether every step has a value wherever its operands lie in their registers.
#[inline(never)]
fn is_defined<R: TapeRanges + ?Sized>(ranges: &R, tape: &Tape) -> bool {
    tape.steps.iter().all(|step| step.regularity(|register| ranges.hull(register)) >= Regularity::Defined)
}
