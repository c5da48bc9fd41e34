//! Looking after memory and interrupts between calls.

use std::rc::Rc;

use super::code::Pc;
use super::{Error, Machine, Stored};

/// How many calls pass between two looks at interrupts and memory.
const FUEL: u32 = 512;

#[derive(Default)]
pub(super) struct Schedule {
    /// The exceptions on their way.
    pub balls: Vec<Rc<Stored>>,
}

impl Machine {
    /// The bytes that terms, stacks, clauses, atoms and constraints take.
    pub fn memory_used(&self) -> usize {
        8 * (self.heap.cells.len() + self.stack_top() + self.trail.len() + 7 * self.choices.len()) + self.database.bytes
    }

    /// Checks that the heap may grow by so many cells.
    pub fn reserve(&mut self, cells: usize) -> Result<(), Error> {
        if cells.saturating_mul(8).saturating_add(self.memory_used()) > self.flags.memory_limit {
            Err(self.out_of_memory())
        } else {
            Ok(())
        }
    }

    pub(super) fn out_of_memory(&self) -> Error {
        Error::resource("memory")
    }

    pub(super) fn release_spare_memory(&mut self) {}

    pub(super) fn notice_growth(&mut self) {}

    pub(super) fn count_redo(&mut self) -> Result<(), Error> {
        Ok(self.interrupt.check()?)
    }

    #[cold]
    pub(super) fn attend(&mut self, pc: Pc) -> Result<Pc, Error> {
        if !self.pending.is_empty() {
            return self.wake(pc);
        }
        self.interrupt.check()?;
        self.reserve(0)?;
        self.fuel = FUEL;
        self.fuel_granted += u64::from(FUEL);
        Ok(pc)
    }
}
