//! Code that no clause could express.

use super::{Instr, Instr::*, Jump, Pc, Slot};
use crate::prolog::engine::{Context, PredicateId, Routine};

/// The size of the frame in which the rest of an interpreted body waits: the body, its context, the level of its cuts,
/// and that of the condition before it. No routine has a larger one.
pub const MAX_SLOTS: usize = 4;

const ALLOCATE: Instr = Allocate { count: 0, size: 0, from: [0; 12] };
const LOAD_BODY: Instr = Move3 {
    to: [Slot::register(0), Slot::register(1), Slot::register(2)],
    from: [Slot::frame(0), Slot::frame(1), Slot::frame(2)],
};
const LAST_BODY: Instr = LastCall { arity: 3, context: Context::SYSTEM, predicate: PredicateId::CALL_BODY };
const EXECUTE_BODY: Instr = Execute { arity: 3, context: Context::SYSTEM, predicate: PredicateId::CALL_BODY };
const CALL_GOAL: Instr = Call { arity: 2, context: Context::SYSTEM, predicate: PredicateId::CALL_GOAL };

/// Instructions that all machines share, on whatever thread they run.
struct Shared<const N: usize>([Instr; N]);

// SAFETY: only the statics of this file have this type. Their instructions hold no `Ptr`, which cannot be made in a
// constant, so they are plain data that nothing changes.
unsafe impl<const N: usize> Sync for Shared<N> {}

/// Defines a routine at one fixed address, by which the machine may recognise it.
macro_rules! routine {
    ($(#[$doc:meta])* $name:ident = $($instruction:expr),+) => {
        $(#[$doc])*
        #[inline(always)]
        pub fn $name() -> Pc {
            static CODE: Shared<{ [$(stringify!($instruction)),+].len() }> = Shared([$($instruction),+]);
            Pc::to(&CODE.0)
        }
    };
}

routine!(fail = Fail);
routine!(answer = Answer);
routine!(no_answer = NoAnswer);
routine!(resume = Resume);
routine!(redo_dynamic = RedoDynamic);
routine!(redo_native = RedoNative);
routine!(
    /// The alternative of a choice point that a soft cut removed.
    removed = Else { saved: 0 }, Fail
);
routine!(
    /// Calls the goal in register 0, in the context in register 1.
    execute_goal = Execute { arity: 2, context: Context::SYSTEM, predicate: PredicateId::CALL_GOAL }
);
routine!(
    /// Runs the body in register 0, in the context in register 1, cutting to the level in register 2.
    execute_body = EXECUTE_BODY
);
routine!(call_goal = CallGoal);
routine!(call_body = CallBody);
routine!(rest_of_body = LOAD_BODY, LAST_BODY);
routine!(then_branch = Cut { level: Slot::frame(3) }, LOAD_BODY, LAST_BODY);
routine!(soft_then_branch = SoftCut { level: Slot::frame(3) }, LOAD_BODY, LAST_BODY);
routine!(other_branch = Else { saved: 3 }, EXECUTE_BODY);
routine!(member = Member);
routine!(redo_member = Else { saved: 2 }, Member);
routine!(call_unwrapped = CallUnwrapped);
routine!(call_untraced = CallUntraced);
routine!(
    /// `catch/3`, whose choice point holds the goal, the catcher, the recovery and the context.
    catch = GetContext { to: Slot::register(3) },
    ALLOCATE,
    TryElse { saved: 4, otherwise: Jump(5) },
    Move { to: Slot::register(1), from: Slot::register(3) },
    CALL_GOAL,
    Leave,
    Return,
    Discard
);
routine!(
    /// `call_cleanup/2`, whose choice point holds the goal, the context and the cleanup, which runs when it goes.
    call_cleanup = Move { to: Slot::register(2), from: Slot::register(1) },
    GetContext { to: Slot::register(1) },
    ALLOCATE,
    TryElse { saved: 3, otherwise: Jump(5) },
    WatchCleanup,
    CALL_GOAL,
    Leave,
    Return,
    Discard
);

/// The alternative that marks a choice point as one of `catch/3`.
pub fn catcher() -> Pc {
    catch().jump(Jump(7))
}

/// The entry of a built-in with this arity.
pub fn entry(routine: Routine, arity: usize) -> Pc {
    static CALLS: Shared<12> = {
        let (mut calls, mut extra) = ([Fail; 12], 0);
        while extra < calls.len() {
            calls[extra] = CallClosure { extra: extra as u16 };
            extra += 1;
        }
        Shared(calls)
    };
    match routine {
        Routine::Call => Pc::to(&CALLS.0[arity - 1..arity]),
        Routine::Catch => catch(),
        Routine::CallCleanup => call_cleanup(),
        Routine::CallUnwrapped => call_unwrapped(),
        Routine::CallUntraced => call_untraced(),
    }
}
