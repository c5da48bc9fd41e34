//! The code generator's state: the instructions so far, and where each variable is.

use std::ops::Range;
use std::rc::Rc;

use super::tree::{Tree, Var};
use crate::prolog::engine::arith::Evaluator;
use crate::prolog::engine::code::{Accept, Bits, Code, Instr, Jump, Slot};
use crate::prolog::term::Record;

/// Where a variable is. It is nowhere until its first occurrence.
#[derive(Clone, Copy, Default)]
pub struct Place {
    pub register: Option<usize>,
    pub slot: Option<usize>,
}

/// What differs from one branch to another.
#[derive(Clone)]
pub struct State {
    pub places: Vec<Place>,
    pub has_frame: bool,
    pub next_slot: usize,
}

pub struct Generator<'a> {
    pub tree: &'a Tree,
    pub evaluator: &'a Evaluator,
    pub state: State,
    /// The variables that must keep their registers.
    pub live: Bits,
    /// The other registers in use.
    pub busy: Bits,
    /// The register in which the next call wants each variable.
    pub hints: Vec<Option<usize>>,
    /// The variables that outlive the next call.
    pub crossing: Bits,
    /// Where the branches of a disjunction agree to leave each variable that they create.
    pub homes: Vec<Option<Slot>>,
    pub images: Vec<Rc<Record>>,
    pub comparisons: Vec<(Range<usize>, Accept)>,
    /// The usual path, and the rare one, which is placed after it.
    streams: [Vec<Instr>; 2],
    stream: usize,
    /// The stream and the position of each label.
    labels: Vec<(usize, usize)>,
    /// Whether the next instruction may be merged into the last.
    mergeable: bool,
    registers: usize,
    slots: usize,
}

/// The clause's code and a bound on its registers, unless it needs too many.
pub fn generate(tree: &Tree, evaluator: &Evaluator) -> Option<(Code, usize)> {
    let count = tree.occurrences.len();
    let mut generator = Generator {
        tree,
        evaluator,
        state: State { places: vec![Place::default(); count], has_frame: false, next_slot: 0 },
        live: Bits::EMPTY,
        busy: Bits::EMPTY,
        hints: vec![None; count],
        crossing: Bits::EMPTY,
        homes: vec![None; count],
        images: Vec::new(),
        comparisons: Vec::new(),
        streams: [Vec::new(), Vec::new()],
        stream: 0,
        labels: vec![(0, 0)],
        mergeable: false,
        registers: tree.max_arity,
        slots: 0,
    };
    for (register, &var) in tree.arguments.iter().enumerate() {
        generator.state.places[var].register = Some(register);
    }
    generator.steps(&tree.steps, Bits::EMPTY, true);
    generator.finish()
}

impl Generator<'_> {
    fn finish(self) -> Option<(Code, usize)> {
        if self.registers.max(self.slots) >= Bits::CAPACITY {
            return None;
        }
        let starts = [0, self.streams[0].len()];
        let mut instructions = self.streams.concat();
        for (position, instruction) in instructions.iter_mut().enumerate() {
            instruction.each_jump(|jump| {
                let (stream, target) = self.labels[jump.0 as usize];
                *jump = Jump((starts[stream] + target) as i32 - position as i32);
            });
            if let Instr::Allocate { size, .. } = instruction {
                *size = self.slots as u16;
            }
        }
        let code = Code {
            instructions: instructions.into(),
            images: self.images,
            comparisons: self.comparisons.into(),
            guarded: self.tree.guarded,
            slots: self.slots,
            ..Code::default()
        };
        Some((code, self.registers))
    }

    pub fn emit(&mut self, instruction: Instr) {
        use Instr::*;
        let stream = &mut self.streams[self.stream];
        let merged = match (stream.last().filter(|_| self.mergeable), instruction) {
            (_, Move { to, from }) if to == from => return,
            (Some(&Move { to: a, from: b }), Move { to, from }) => Some(Move2 { to: [a, to], from: [b, from] }),
            (Some(&Move2 { to: [a, b], from: [c, d] }), Move { to, from }) => {
                Some(Move3 { to: [a, b, to], from: [c, d, from] })
            }
            (Some(&SetVal { from: first }), SetVal { from }) => Some(SetVal2 { from: [first, from] }),
            (Some(&UnifyVar { to: first }), UnifyVar { to }) => Some(UnifyVar2 { to: [first, to] }),
            (Some(&UnifyVoid { count }), UnifyVoid { count: more }) => Some(UnifyVoid { count: count + more }),
            _ => None,
        };
        if merged.is_some() {
            stream.pop();
        }
        stream.push(merged.unwrap_or(instruction));
        self.mergeable = true;
    }

    /// How many instructions the usual path has so far.
    pub fn position(&self) -> usize {
        self.streams[0].len()
    }

    pub fn label(&mut self) -> Jump {
        self.labels.push((0, 0));
        Jump(self.labels.len() as i32 - 1)
    }

    pub fn place_label(&mut self, label: Jump) {
        self.labels[label.0 as usize] = (self.stream, self.streams[self.stream].len());
        self.mergeable = false;
    }

    /// Generates code out of the usual path, starting at a label and in a state of its own.
    pub fn rarely(&mut self, label: Jump, state: State, work: impl FnOnce(&mut Self)) {
        let (outer, mergeable) = (std::mem::replace(&mut self.state, state), self.mergeable);
        self.stream = 1;
        self.place_label(label);
        work(self);
        (self.stream, self.state, self.mergeable) = (0, outer, mergeable);
    }

    /// The registers that hold these variables.
    pub fn registers_of(&self, vars: Bits) -> Bits {
        vars.iter().filter_map(|var| self.state.places[var].register).collect()
    }

    /// A free register that no call needs for an argument.
    pub fn spare_register(&mut self) -> Slot {
        let taken = self.busy | self.registers_of(self.live);
        let register = (self.tree.max_arity..Bits::CAPACITY)
            .find(|&register| !taken.contains(register))
            .unwrap_or(Bits::CAPACITY - 1);
        self.registers = self.registers.max(register + 1);
        Slot::register(register)
    }

    /// A spare register, which stays busy until the caller restores [`Self::busy`].
    pub fn temporary(&mut self) -> Slot {
        let register = self.spare_register();
        self.hold(register);
        register
    }

    pub fn hold(&mut self, slot: Slot) {
        if let Some(register) = slot.as_register() {
            self.busy.insert(register);
        }
    }

    pub fn new_slot(&mut self) -> Slot {
        self.state.next_slot += 1;
        self.slots = self.slots.max(self.state.next_slot);
        Slot::frame(self.state.next_slot - 1)
    }

    /// Where the variable is, if it has occurred.
    pub fn location(&self, var: Var) -> Option<Slot> {
        let place = self.state.places[var];
        place.register.map(Slot::register).or(place.slot.map(Slot::frame))
    }

    pub fn record(&mut self, var: Var, slot: Slot) {
        match slot.as_register() {
            Some(register) => self.state.places[var].register = Some(register),
            None => self.state.places[var].slot = Some(slot.frame_index()),
        }
    }

    /// The best place for a variable's first occurrence.
    pub fn choose_place(&mut self, var: Var) -> Slot {
        let is_free = |&register: &usize| !(self.busy | self.registers_of(self.live)).contains(register);
        match (self.homes[var], self.hints[var].filter(is_free)) {
            (Some(home), _) => home,
            _ if self.state.has_frame && self.crossing.contains(var) => self.new_slot(),
            (_, Some(register)) => Slot::register(register),
            _ => self.spare_register(),
        }
    }

    /// Places a variable at its first occurrence. The caller emits the instruction that writes it.
    pub fn define(&mut self, var: Var) -> Slot {
        let slot = self.choose_place(var);
        self.record(var, slot);
        slot
    }

    /// Where the variable is, after creating it if this is its first occurrence.
    pub fn read(&mut self, var: Var) -> Slot {
        self.location(var).unwrap_or_else(|| {
            let to = self.define(var);
            self.emit(Instr::PutVar { to, also: to });
            to
        })
    }

    /// Makes sure that there is a frame, and that those of the variables that have occurred are in it.
    pub fn save(&mut self, vars: Bits) {
        let places = &self.state.places;
        let unsaved: Vec<(Var, usize)> = vars
            .iter()
            .filter(|&var| places[var].slot.is_none())
            .filter_map(|var| Some((var, places[var].register?)))
            .collect();
        let mut from = [0; 12];
        let count = if self.state.has_frame { 0 } else { unsaved.len().min(from.len()) };
        if !std::mem::replace(&mut self.state.has_frame, true) {
            from.iter_mut().zip(&unsaved).for_each(|(byte, &(_, register))| *byte = register as u8);
            self.emit(Instr::Allocate { count: count as u8, size: 0, from });
        }
        for (index, (var, register)) in unsaved.into_iter().enumerate() {
            let to = self.new_slot();
            self.record(var, to);
            if index >= count {
                self.emit(Instr::Move { to, from: Slot::register(register) });
            }
        }
    }

    /// Notes that a call has overwritten the registers.
    pub fn forget_registers(&mut self) {
        self.state.places.iter_mut().for_each(|place| place.register = None);
    }
}
