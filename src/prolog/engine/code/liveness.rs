//! Which registers and frame slots the rest of a clause will read.
//!
//! The collector and woken goals interrupt clauses, and the slots that are not live then may hold stale cells. Working
//! this out from the code on demand keeps maps out of the instruction stream and work out of the compiler.

use ahash::AHashMap;
use smallvec::SmallVec;

use super::{Bits, Instr, Pc, Slot};

/// Whose frame is current.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Frame {
    /// The code never returns, so it does not matter.
    #[default]
    Unused,
    /// The caller's, and the continuation register leads back to it.
    Callers,
    /// This clause's, which holds the continuation.
    Own,
}

/// What the code from some point on depends on.
#[derive(Clone, Copy, Debug, Default)]
pub struct Liveness {
    pub registers: Bits,
    pub slots: Bits,
    pub frame: Frame,
    /// Whether some path goes back to the caller.
    pub returns: bool,
}

impl Liveness {
    /// Solves the flow of data backwards. A clause has no loops, so each instruction is visited once.
    pub(super) fn at(start: Pc) -> Self {
        let mut solved: AHashMap<Pc, Self> = AHashMap::new();
        let mut pending = vec![start];
        while let Some(&pc) = pending.last() {
            // SAFETY: the walk starts where the machine will go on, and follows only what the instructions lead to.
            let mut instruction = *unsafe { pc.instruction() };
            let next = (!instruction.ends_block()).then(|| pc.next());
            let mut targets: SmallVec<[Pc; 2]> = SmallVec::new();
            instruction.each_jump(|jump| targets.push(pc.jump(*jump)));
            let waiting = pending.len();
            pending.extend(targets.iter().chain(&next).filter(|successor| !solved.contains_key(successor)));
            if pending.len() == waiting {
                let mut live = next.map_or_else(Self::default, |next| solved[&next]);
                live.step_back(&instruction);
                for other in targets.iter().map(|target| &solved[target]) {
                    live.registers |= other.registers;
                    live.slots |= other.slots;
                    live.frame = live.frame.max(other.frame);
                    live.returns |= other.returns;
                }
                solved.insert(pc, live);
                pending.pop();
            }
        }
        solved[&start]
    }

    /// Notes the writes of an instruction, and the reads that come before them.
    fn flow(&mut self, writes: &[Slot], reads: &[Slot]) {
        for slot in writes {
            match slot.as_register() {
                Some(register) => self.registers.remove(register),
                None => self.slots.remove(slot.frame_index()),
            }
        }
        for slot in reads {
            match slot.as_register() {
                Some(register) => self.registers.insert(register),
                None => {
                    self.slots.insert(slot.frame_index());
                    self.frame = Frame::Own;
                }
            }
        }
    }

    fn leave(&mut self, arity: usize, frame: Frame) {
        (self.registers, self.frame) = (Bits::below(arity), frame);
    }

    /// Turns what is live after the instruction into what is live before it.
    fn step_back(&mut self, instruction: &Instr) {
        use Instr::*;
        self.returns |= matches!(instruction, Execute { .. } | LastCall { .. } | Proceed | Return);
        match *instruction {
            Move { to, from } | Evaluate { to, from } => self.flow(&[to], &[from]),
            Move2 { to, from } => (0..2).rev().for_each(|index| self.flow(&[to[index]], &[from[index]])),
            Move3 { to, from } => (0..3).rev().for_each(|index| self.flow(&[to[index]], &[from[index]])),
            PutVar { to, also } => self.flow(&[to, also], &[]),
            UnifyVar2 { to } => self.flow(&to, &[]),
            SetVal2 { from } => self.flow(&[], &from),
            PutConst { to, .. } | PutFloat { to, .. } | PutImage { to, .. } | PutStruct { to, .. } => {
                self.flow(&[to], &[])
            }
            SetVar { to } | UnifyVar { to } | GetContext { to } | GetBarrier { to } | GetLevel { to } => {
                self.flow(&[to], &[])
            }
            SetVal { from } | UnifyVal { from } | GetConst { from, .. } | GetStruct { from, .. } => {
                self.flow(&[], &[from])
            }
            TestType { from, .. } | CompareInt { left: from, .. } => self.flow(&[], &[from]),
            Cut { level } | SoftCut { level } => self.flow(&[], &[level]),
            GetVal { left, right } | TestOrder { left, right, .. } | Compare { left, right, .. } => {
                self.flow(&[], &[left, right]);
            }
            Equate { target, value, .. } => self.flow(&[], &[target, value]),
            GetVarVar { from, first, second, .. } => self.flow(&[first, second], &[from]),
            GetValVar { from, first, second, .. } => self.flow(&[second], &[from, first]),
            GetVarVal { from, first, second, .. } => {
                self.flow(&[], &[second]);
                self.flow(&[first], &[from]);
            }
            GetValVal { from, first, second, .. } => self.flow(&[], &[from, first, second]),
            PutPair { to, first: left, second: right, .. }
            | Arg { to, index: left, term: right }
            | Add { to, left, right, .. }
            | Subtract { to, left, right, .. }
            | Operate { to, left, right, .. }
            | Apply { to, left, right, .. } => self.flow(&[to], &[left, right]),
            AddInt { to, left, .. } | OperateInt { to, left, .. } => self.flow(&[to], &[left]),
            Builtin { arity, args, .. } => self.flow(&[], &args[..arity.into()]),
            Allocate { count, from, .. } => {
                (self.slots, self.frame) = (Bits::EMPTY, Frame::Callers);
                self.registers |= from[..count.into()].iter().map(|&register| register.into()).collect();
            }
            Call { arity, .. } | LastCall { arity, .. } => self.leave(arity.into(), Frame::Own),
            Execute { arity, .. } | Unguard { arity } | Retry { arity, .. } | Trust { arity, .. } => {
                self.leave(arity.into(), Frame::Callers);
            }
            Member => self.leave(2, Frame::Callers),
            Proceed => self.leave(0, Frame::Callers),
            Return => self.leave(0, Frame::Own),
            RedoDynamic | RedoNative => self.leave(usize::MAX, Frame::Callers),
            Discard => {
                self.leave(usize::MAX, Frame::Own);
                // Keeping the goal would keep all that it has consumed.
                self.registers.remove(0);
            }
            _ => {}
        }
    }
}
