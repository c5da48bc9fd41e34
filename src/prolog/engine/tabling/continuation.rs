//! Copies of the frames that wait for an answer.
//!
//! A generator ends its clauses with `fail`, so the frames to copy are those up to the first that never returns.

use std::rc::Rc;

use crate::prolog::engine::attributes::interrupted;
use crate::prolog::engine::code::{Code, Frame, Pc, routines};
use crate::prolog::engine::stacks::{level_cell, level_in};
use crate::prolog::engine::{Error, Machine, Stored};
use crate::prolog::term::{Atom, Cell, Tag, atoms};

/// What a slot held.
enum Content {
    /// The next of the stored terms.
    Term,
    /// A level to cut to. The choice points of that time are gone, and stand-ins take their place.
    Level(usize),
    Word(Cell),
}

struct SavedFrame {
    /// The code that runs in the frame.
    pc: Pc,
    size: usize,
    slots: Vec<(usize, Content)>,
}

pub struct Continuation {
    /// Outermost first.
    frames: Vec<SavedFrame>,
    /// The levels in the frames, ascending.
    levels: Vec<usize>,
    /// The answer that is waited for, and then the terms in the slots, last first.
    terms: Stored,
    /// Keeps the code from being collected.
    _blocks: Vec<Rc<Code>>,
}

impl Continuation {
    pub fn bytes(&self) -> usize {
        self.terms.record().bytes() + 128 * self.frames.len()
    }

    pub fn each_atom(&self, visit: &mut dyn FnMut(Atom)) {
        self.terms.each_atom(visit);
    }
}

impl Machine {
    /// Copies what is to happen when the running built-in succeeds. There is no copy if that ends a query or a
    /// negation, since those have gone on by the time that an answer comes.
    pub(super) fn save_continuation(&mut self, answer: Cell) -> Option<Continuation> {
        let (mut frames, mut levels, mut terms, mut blocks) = (Vec::new(), Vec::new(), vec![answer], Vec::new());
        // `pc` runs in `frame`, and the frame before returns to `entry`. They differ where a woken goal interrupted.
        let (mut frame, mut entry) = (self.frame(), self.continuation);
        let mut pc = entry;
        loop {
            let (live, block) = (self.code.liveness(pc), self.code.find(pc.address()).cloned());
            let is_interrupted = pc == routines::resume();
            let (size, used): (usize, Vec<usize>) = if is_interrupted {
                let size = interrupted::REGISTERS + self.slot_of(frame, interrupted::COUNT).as_count();
                (size, (0..size).collect())
            } else {
                (block.as_ref().map_or(routines::MAX_SLOTS, |block| block.slots), live.slots.iter().collect())
            };
            blocks.extend(block);
            if live.frame == Frame::Callers {
                pc = entry;
                continue;
            }
            if pc == routines::then_branch()
                && matches!(self.slot_of(frame, 0).as_atom(), Some(atoms::FAIL | atoms::FALSE))
            {
                return None;
            }
            let known_levels = levels.len();
            let slots = used.into_iter().map(|slot| match self.slot_of(frame, slot) {
                word if is_interrupted && slot == interrupted::PC => (slot, Content::Word(word)),
                level if level.tag() == Tag::Header => {
                    levels.push(level_in(level));
                    (slot, Content::Level(level_in(level)))
                }
                term => {
                    terms.push(term);
                    (slot, Content::Term)
                }
            });
            frames.push(SavedFrame { pc: entry, size, slots: slots.collect() });
            if !is_interrupted && !live.returns {
                if pc == routines::answer() || levels.len() > known_levels {
                    return None;
                }
                break;
            }
            let waiting = is_interrupted.then(|| Pc::from_cell(self.slot_of(frame, interrupted::PC)));
            (frame, entry) = self.caller_of(frame);
            pc = waiting.unwrap_or(entry);
        }
        frames.reverse();
        levels.sort_unstable();
        levels.dedup();
        let terms = self.heap.compound(atoms::CALL, &terms);
        Some(Continuation { frames, levels, terms: self.store(terms), _blocks: blocks })
    }

    /// Makes the running built-in return into a saved continuation, and gives the answer that it waits for.
    pub(super) fn restore_continuation(&mut self, saved: &Continuation) -> Result<Cell, Error> {
        let terms = self.restore(&saved.terms)?;
        let (base, mut unread) = (self.choices.len(), self.heap.args(terms).len());
        saved.levels.iter().for_each(|_| self.push_choice(routines::removed(), 0));
        for frame in &saved.frames {
            self.push_frame(frame.size);
            for (slot, content) in frame.slots.iter().rev() {
                let cell = match *content {
                    Content::Term => {
                        unread -= 1;
                        self.heap.args(terms)[unread]
                    }
                    Content::Level(level) => level_cell(base + saved.levels.partition_point(|&lower| lower < level)),
                    Content::Word(word) => word,
                };
                self.fill_slot(*slot, cell);
            }
            self.continuation = frame.pc;
        }
        Ok(self.heap.arg(terms, 0))
    }
}
