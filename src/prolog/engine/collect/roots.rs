//! Finding the cells of the stack that the computation, or a return to a choice point, will read.

use super::marks::BitSet;
use crate::prolog::engine::Machine;
use crate::prolog::engine::attributes::interrupted;
use crate::prolog::engine::code::{Bits, Frame, Liveness, Pc, Slot, routines};

struct Walk {
    live: BitSet,
    /// The frames whose callers have been visited.
    visited: BitSet,
    /// A deep recursion asks about the same instruction again and again.
    last: (Pc, Liveness),
}

impl Machine {
    /// The live indexes of the stack, for the choice points after `base` and the instruction that is running.
    pub(super) fn stack_roots(&mut self, base: usize, running: Option<Pc>) -> BitSet {
        let size = self.stack_top();
        let mut walk =
            Walk { live: BitSet::new(size), visited: BitSet::new(size), last: (Pc::NONE, Liveness::default()) };
        if let Some(pc) = running {
            let live = self.code.liveness(pc);
            for register in live.registers.iter() {
                walk.live.insert(register);
            }
            self.walk_frames(&mut walk, pc, self.frame(), self.continuation);
        }
        for index in base + 1..self.choices.len() {
            let choice = self.choices[index];
            let registers = self.live_at(&mut walk, choice.alternative).registers;
            for register in
                (0..choice.saved).filter(|&register| register >= Bits::CAPACITY || registers.contains(register))
            {
                walk.live.insert(choice.top - choice.saved + register);
            }
            self.walk_frames(&mut walk, choice.alternative, choice.frame, choice.continuation);
        }
        walk.live
    }

    #[inline]
    fn live_at(&mut self, walk: &mut Walk, pc: Pc) -> Liveness {
        if walk.last.0 != pc {
            walk.last = (pc, self.code.liveness(pc));
        }
        walk.last.1
    }

    /// Adds the slots that the code at `pc` and its callers will read.
    fn walk_frames(&mut self, walk: &mut Walk, mut pc: Pc, mut frame: usize, mut continuation: Pc) {
        loop {
            if pc == routines::resume() {
                for register in 0..self.slot_of(frame, interrupted::COUNT).as_count() {
                    walk.live.insert(Slot::index_in(frame, interrupted::REGISTERS + register));
                }
                pc = Pc::from_cell(self.slot_of(frame, interrupted::PC));
                if !walk.visited.insert(frame) {
                    return;
                }
                (frame, continuation) = self.caller_of(frame);
            }
            let live = self.live_at(walk, pc);
            for slot in live.slots.iter() {
                walk.live.insert(Slot::index_in(frame, slot));
            }
            match live.frame {
                Frame::Callers => {}
                Frame::Own if walk.visited.insert(frame) => (frame, continuation) = self.caller_of(frame),
                Frame::Own | Frame::Unused => return,
            }
            pc = continuation;
        }
    }
}
