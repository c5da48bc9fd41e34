//! The instruction set: a variant of Warren's abstract machine in which every variable lives on the heap.

use super::{Accept, IntOp, TagSet};
use crate::prolog::engine::database::Switch;
use crate::prolog::engine::{Context, PredicateId};
use crate::prolog::term::{Cell, Functor, Record};

/// A register, or a slot of the current frame. Both lie in the stack, so one sum finds either without a test.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Slot {
    in_frame: bool,
    offset: u8,
}

impl Slot {
    /// The cells that end a frame: the continuation, then the frame before. Its slots run down from there.
    pub const FRAME_HEADER: usize = 2;
    /// How far the offset 0 is below the origin of its area. The origin of a frame is its end.
    pub const REACH: usize = Self::FRAME_HEADER + 256;

    pub const fn register(index: usize) -> Self {
        Self { in_frame: false, offset: index as u8 }
    }

    pub const fn frame(index: usize) -> Self {
        Self { in_frame: true, offset: !(index as u8) }
    }

    pub const fn as_register(self) -> Option<usize> {
        if self.in_frame { None } else { Some(self.offset as usize) }
    }

    /// The inverse of [`Self::frame`].
    pub const fn frame_index(self) -> usize {
        !self.offset as usize
    }

    /// Where it is in the stack, given the origins of the registers and of the current frame.
    #[inline(always)]
    pub const fn index(self, origins: &[usize; 2]) -> usize {
        origins[self.in_frame as usize] + self.offset as usize - Self::REACH
    }

    /// Where a slot of any frame is in the stack.
    #[inline(always)]
    pub const fn index_in(frame: usize, slot: usize) -> usize {
        frame - Self::FRAME_HEADER - 1 - slot
    }
}

/// A distance in instructions. While a clause is compiled it names a label.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Jump(pub i32);

impl Jump {
    /// No jump: a test fails instead, and arithmetic goes on with general numbers.
    pub const NONE: Self = Self(0);
}

/// A pointer to something that the same block of code owns.
pub struct Ptr<T>(*const T);

impl<T> Clone for Ptr<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Ptr<T> {}

impl<T> Ptr<T> {
    pub fn new(target: &T) -> Self {
        Self(target)
    }

    /// The target.
    ///
    /// # Safety
    /// The block that owns the target must live for `'code`. One that is running does: the code space frees a block
    /// only in a collection that finds nothing pointing into it.
    #[inline(always)]
    pub unsafe fn get<'code>(self) -> &'code T {
        // SAFETY: the caller vouches that the target lives, and a block only shares what it owns.
        unsafe { &*self.0 }
    }
}

/// The address of an instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Pc(*const Instr);

impl Pc {
    /// No instruction. It is compared, never run.
    pub const NONE: Self = Self(std::ptr::null());

    pub const fn to(block: &[Instr]) -> Self {
        Self(block.as_ptr())
    }

    /// The instruction at this address.
    ///
    /// # Safety
    /// The address must lie in a routine, or in a block that lives for `'code`. That holds for what the machine runs,
    /// returns to or backtracks to, and for where those instructions lead: the code space keeps a block while anything
    /// points into it, and no block runs past its end.
    #[inline(always)]
    pub unsafe fn instruction<'code>(self) -> &'code Instr {
        // SAFETY: the caller vouches for the address.
        unsafe { &*self.0 }
    }

    #[inline(always)]
    pub const fn next(self) -> Self {
        Self(self.0.wrapping_add(1))
    }

    #[inline(always)]
    pub const fn jump(self, jump: Jump) -> Self {
        Self(self.0.wrapping_offset(jump.0 as isize))
    }

    pub fn address(self) -> usize {
        self.0.addr()
    }

    /// The address as a word of the stack. The collector knows where those are, and never follows them.
    #[inline(always)]
    pub fn to_cell(self) -> Cell {
        Cell::from_bits(self.0.expose_provenance() as u64)
    }

    #[inline(always)]
    pub fn from_cell(cell: Cell) -> Self {
        Self(std::ptr::with_exposed_provenance(cell.bits() as usize))
    }
}

/// One instruction, in 16 bytes.
///
/// A test that does not hold jumps by `otherwise`. Arithmetic that leaves the small integers jumps by `bail`, which is
/// how the `echidna` dialect reaches the solver.
#[derive(Clone, Copy)]
#[repr(u8)]
#[rustfmt::skip]
pub enum Instr {
    // Moving and building terms. The `Set` instructions fill in the arguments after a `PutStruct`.
    Move { to: Slot, from: Slot },
    /// Two moves, in order.
    Move2 { to: [Slot; 2], from: [Slot; 2] },
    Move3 { to: [Slot; 3], from: [Slot; 3] },
    PutVar { to: Slot, also: Slot },
    PutConst { to: Slot, value: Cell },
    PutFloat { to: Slot, value: f64 },
    PutImage { to: Slot, image: Ptr<Record> },
    PutPair { to: Slot, first: Slot, second: Slot, functor: Functor },
    PutStruct { to: Slot, functor: Functor },
    SetVar { to: Slot },
    SetVal { from: Slot },
    SetVal2 { from: [Slot; 2] },
    SetConst { value: Cell },

    // Unifying. The `Unify` instructions read or fill in the arguments after a `GetStruct`. In a pair, a `Var` is an
    // argument to load and a `Val` one to unify.
    GetVal { left: Slot, right: Slot },
    GetConst { from: Slot, value: Cell },
    GetVarVar { from: Slot, first: Slot, second: Slot, functor: Functor },
    GetValVar { from: Slot, first: Slot, second: Slot, functor: Functor },
    GetVarVal { from: Slot, first: Slot, second: Slot, functor: Functor },
    GetValVal { from: Slot, first: Slot, second: Slot, functor: Functor },
    GetStruct { from: Slot, functor: Functor },
    UnifyVar { to: Slot },
    UnifyVar2 { to: [Slot; 2] },
    UnifyVal { from: Slot },
    UnifyConst { value: Cell },
    UnifyVoid { count: u32 },

    // Tests and arithmetic.
    TestType { tags: TagSet, from: Slot, otherwise: Jump },
    TestOrder { accept: Accept, left: Slot, right: Slot, otherwise: Jump },
    Compare { accept: Accept, left: Slot, right: Slot, otherwise: Jump, bail: Jump },
    CompareInt { accept: Accept, left: Slot, right: i32, otherwise: Jump, bail: Jump },
    Add { to: Slot, left: Slot, right: Slot, bail: Jump },
    Subtract { to: Slot, left: Slot, right: Slot, bail: Jump },
    AddInt { to: Slot, left: Slot, right: i32, bail: Jump },
    Operate { op: IntOp, to: Slot, left: Slot, right: Slot, bail: Jump },
    OperateInt { op: IntOp, to: Slot, left: Slot, right: i32, bail: Jump },
    /// Any function of one or two numbers.
    Apply { to: Slot, left: Slot, right: Slot, functor: Functor },
    Evaluate { to: Slot, from: Slot },
    /// Unifies the small integer `value` with a plain variable or a small integer.
    Equate { target: Slot, value: Slot, bail: Jump },
    /// `arg/3` into a new variable.
    Arg { to: Slot, index: Slot, term: Slot },

    // Calls.
    /// Pushes a frame, and fills its first `count` slots from registers.
    Allocate { count: u8, size: u16, from: [u8; 12] },
    Call { arity: u16, context: Context, predicate: PredicateId },
    Execute { arity: u16, context: Context, predicate: PredicateId },
    /// Pops the frame, then executes.
    LastCall { arity: u16, context: Context, predicate: PredicateId },
    Proceed,
    /// Pops the frame, then proceeds.
    Return,
    /// A deterministic built-in, which leaves the registers as they are.
    Builtin { arity: u8, args: [Slot; 3], context: Context, predicate: PredicateId },
    GetContext { to: Slot },

    // Choices within a clause. Each `otherwise` leads to an `Else`.
    Goto { target: Jump },
    Fail,
    TryElse { saved: u16, otherwise: Jump },
    /// Like `TryElse`, but the choice point is only made if a `Deepen` or a woken goal needs it. Ends at a `NeckCut`.
    GuardElse { otherwise: Jump },
    Else { saved: u16 },
    Deepen,
    /// Loads the number of choice points at the call of this clause.
    GetBarrier { to: Slot },
    /// Loads the present number of choice points.
    GetLevel { to: Slot },
    NeckCut,
    Cut { level: Slot },
    /// Removes one choice point.
    SoftCut { level: Slot },

    // Choosing among clauses.
    Switch { register: u16, table: Ptr<Switch> },
    SwitchOrder { table: Ptr<Switch> },
    /// Fills in the case that the switch before it found empty.
    Branch { table: Ptr<Switch> },
    /// Runs a guarded clause without a choice point. An `Unguard` follows.
    Guard { clause: Pc },
    Unguard { arity: u16 },
    Try { arity: u16, clause: Pc },
    Retry { arity: u16, clause: Pc },
    Trust { arity: u16, clause: Pc },
    Only { clause: Pc },
    /// Runs a clause that is too large to compile, or is being traced.
    Interpret { context: Context, image: Ptr<Record> },

    // The entries of predicates.
    Link { predicate: PredicateId },
    Wrapped { predicate: PredicateId },
    Dynamic { predicate: PredicateId },
    Native { predicate: PredicateId },

    // Only in routines.
    CallClosure { extra: u16 },
    CallGoal,
    CallBody,
    CallUnwrapped,
    CallUntraced,
    RedoDynamic,
    RedoNative,
    /// The alternative of `catch/3` and its kin, which removes itself and fails.
    Discard,
    WatchCleanup,
    /// Removes the choice point of `catch/3` and its kin, if it is the newest.
    Leave,
    /// Unifies the first register with each item of the list in the second.
    Member,
    /// Goes on with the clause that a woken goal interrupted.
    Resume,
    Answer,
    NoAnswer,
}

const _: () = assert!(size_of::<Instr>() == 16);

impl Instr {
    /// The atom, integer or functor in the instruction.
    pub fn constant(&self) -> Option<Cell> {
        use Instr::*;
        match *self {
            PutConst { value, .. } | SetConst { value } | GetConst { value, .. } | UnifyConst { value } => Some(value),
            PutPair { functor, .. }
            | PutStruct { functor, .. }
            | GetVarVar { functor, .. }
            | GetValVar { functor, .. }
            | GetVarVal { functor, .. }
            | GetValVal { functor, .. }
            | GetStruct { functor, .. } => Some(functor.header()),
            _ => None,
        }
    }

    /// Visits the jumps that are not [`Jump::NONE`].
    pub fn each_jump(&mut self, visit: impl FnMut(&mut Jump)) {
        use Instr::*;
        let jumps = match self {
            Compare { otherwise, bail, .. } | CompareInt { otherwise, bail, .. } => [Some(otherwise), Some(bail)],
            TestType { otherwise: jump, .. }
            | TestOrder { otherwise: jump, .. }
            | TryElse { otherwise: jump, .. }
            | GuardElse { otherwise: jump }
            | Goto { target: jump }
            | Add { bail: jump, .. }
            | Subtract { bail: jump, .. }
            | AddInt { bail: jump, .. }
            | Operate { bail: jump, .. }
            | OperateInt { bail: jump, .. }
            | Equate { bail: jump, .. } => [Some(jump), None],
            _ => [None, None],
        };
        jumps.into_iter().flatten().filter(|jump| **jump != Jump::NONE).for_each(visit);
    }

    /// Whether the instruction after this one is never reached from it.
    pub fn ends_block(&self) -> bool {
        use Instr::*;
        matches!(self, Execute { .. } | LastCall { .. } | Proceed | Return | Goto { .. } | Fail)
            || matches!(self, Unguard { .. } | Retry { .. } | Trust { .. } | RedoDynamic | RedoNative | Member)
            || matches!(self, Discard | Resume | Answer | NoAnswer)
    }
}
