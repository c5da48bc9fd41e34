//! Compiled code: instructions, the blocks that own them, and what they keep alive.
//!
//! Code is reached through raw pointers, so a block is never freed while it may run. [`CodeSpace`] holds every block
//! until the collector has seen that no stack points into it.
//!
//! To add an instruction, declare it in `instruction.rs`, give its reads and writes in `liveness.rs`, emit it in
//! `compile/`, and run it in `run/mod.rs`.

mod bits;
mod instruction;
mod liveness;
mod operations;
pub mod routines;

use std::any::Any;
use std::collections::BTreeMap;
use std::ops::Range;
use std::rc::Rc;

use ahash::AHashMap;
pub use bits::Bits;
pub use instruction::{Instr, Jump, Pc, Ptr, Slot};
pub use liveness::{Frame, Liveness};
pub use operations::{Accept, IntOp, TagSet};

use super::{PredicateId, Source};
use crate::prolog::term::{Atom, Record};

/// A block of instructions, and all that they point to.
#[derive(Default)]
pub struct Code {
    pub instructions: Box<[Instr]>,
    pub images: Vec<Rc<Record>>,
    /// The switch that the instructions point to, or the blocks that they jump to.
    pub owned: Vec<Rc<dyn Any>>,
    /// The size of its frame.
    pub slots: usize,
    /// Whether this is a clause that only unifies and tests before its first cut, and keeps its arguments till then.
    pub guarded: bool,
    /// The instructions that evaluate the sides of each arithmetic comparison, for error messages.
    pub comparisons: Box<[(Range<usize>, Accept)]>,
    /// The clause that this is the code of.
    pub clause: Option<(PredicateId, Option<Source>)>,
}

impl Code {
    pub fn entry(&self) -> Pc {
        Pc::to(&self.instructions)
    }

    /// The comparison that an instruction evaluates a side of.
    pub fn comparison_at(&self, pc: Pc) -> Option<Accept> {
        let position = (pc.address() - self.entry().address()) / size_of::<Instr>();
        self.comparisons.iter().find(|(range, _)| range.contains(&position)).map(|&(_, accept)| accept)
    }

    fn contains(&self, address: usize) -> bool {
        address.wrapping_sub(self.entry().address()) < size_of_val(&*self.instructions)
    }

    fn bytes(&self) -> usize {
        2 * size_of::<Self>()
            + size_of_val(&*self.owned)
            + size_of_val(&*self.instructions)
            + self.images.iter().map(|image| image.bytes()).sum::<usize>()
    }
}

/// Every block of one machine, by address.
#[derive(Default)]
pub struct CodeSpace {
    blocks: BTreeMap<usize, Rc<Code>>,
    liveness: AHashMap<Pc, Liveness>,
    bytes: usize,
}

impl CodeSpace {
    pub fn add(&mut self, code: Code) -> Rc<Code> {
        let code = Rc::new(code);
        self.bytes += code.bytes();
        self.blocks.insert(code.entry().address(), code.clone());
        code
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// The block that holds an address.
    pub fn find(&self, address: usize) -> Option<&Rc<Code>> {
        self.blocks.range(..=address).next_back().map(|(_, code)| code).filter(|code| code.contains(address))
    }

    /// What the code from `pc` on will read.
    pub fn liveness(&mut self, pc: Pc) -> Liveness {
        *self.liveness.entry(pc).or_insert_with(|| Liveness::at(pc))
    }

    /// Frees the blocks that nothing owns and that none of the addresses points into.
    pub fn sweep(&mut self, addresses: impl Iterator<Item = usize>) {
        let (mut running, mut last) = (AHashMap::new(), 0);
        for address in addresses {
            if std::mem::replace(&mut last, address) != address
                && let Some(code) = self.find(address)
            {
                running.entry(code.entry()).or_insert_with(|| code.clone());
            }
        }
        self.blocks.retain(|_, code| Rc::strong_count(code) > 1);
        self.bytes = self.blocks.values().map(|code| code.bytes()).sum();
        self.liveness.clear();
    }

    pub fn each_atom(&self, visit: &mut dyn FnMut(Atom)) {
        for code in self.blocks.values() {
            code.instructions
                .iter()
                .filter_map(|instruction| instruction.constant()?.mentioned_atom())
                .for_each(&mut *visit);
            code.images.iter().for_each(|image| image.each_atom(&mut *visit));
        }
    }
}
