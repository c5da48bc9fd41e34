//! The fast revision of a tape: forward, then backward, on one interval a register.

use super::Verdict;
use crate::interval::{Backend, Hull, Interval, Regularity, Rounding, Task};
use crate::model::{Relation, Step, Tape};

#[derive(Clone, Copy)]
struct Register {
    value: Interval,
    /// It encloses one real, so there is nothing to narrow.
    is_fixed: bool,
    /// It is now less than the forward pass gave, so its operands may narrow too.
    is_narrowed: bool,
}

impl Register {
    #[inline(always)]
    fn new(value: Interval, is_fixed: bool) -> Self {
        Self { value, is_fixed, is_narrowed: false }
    }

    #[inline(always)]
    fn narrow(&mut self, projection: Hull) -> Result<(), Exit> {
        let value = single(projection)?;
        self.is_narrowed |= value != self.value;
        self.value = value;
        Ok(())
    }
}

/// Why a pass ended early.
enum Exit {
    Empty,
    Gap,
}

#[inline(always)]
fn single(projection: Hull) -> Result<Interval, Exit> {
    match projection {
        Hull { gap: true, .. } => Err(Exit::Gap),
        Hull { interval, .. } if interval.is_empty() => Err(Exit::Empty),
        Hull { interval, .. } => Ok(interval),
    }
}

pub(super) struct Registers {
    registers: Vec<Register>,
    backend: Backend,
}

impl Default for Registers {
    fn default() -> Self {
        Self { registers: Vec::new(), backend: Backend::current() }
    }
}

impl Registers {
    #[inline]
    pub fn load(&mut self, tape: &Tape, input: impl Fn(usize) -> (Interval, bool)) {
        if self.registers.len() < tape.len() {
            self.registers.resize(tape.len(), Register::new(Interval::EMPTY, false));
        }
        let (inputs, rest) = self.registers.split_at_mut(tape.inputs.len());
        for (register, &slot) in inputs.iter_mut().zip(&tape.inputs) {
            let (value, is_fixed) = input(slot);
            *register = Register::new(value, is_fixed);
        }
        for (register, literal) in rest.iter_mut().zip(&tape.literals) {
            *register = Register::new(literal.enclosure(), true);
        }
    }

    /// None when a gap appeared.
    #[inline]
    pub fn revise(&mut self, tape: &Tape) -> Option<Verdict> {
        self.backend.run(Revision { tape, registers: &mut self.registers })
    }

    #[inline]
    pub fn narrowed(&self, input: usize) -> Option<Interval> {
        self.registers.get(input).filter(|register| register.is_narrowed).map(|register| register.value)
    }
}

struct Revision<'a> {
    tape: &'a Tape,
    registers: &'a mut [Register],
}

impl Task for Revision<'_> {
    type Output = Option<Verdict>;

    #[inline(always)]
    fn run<R: Rounding>(mut self, _: R) -> Option<Verdict> {
        match self.passes() {
            Ok(verdict) => Some(verdict),
            Err(Exit::Empty) => Some(Verdict::False),
            Err(Exit::Gap) => None,
        }
    }
}

impl Revision<'_> {
    #[inline(always)]
    fn passes(&mut self) -> Result<Verdict, Exit> {
        self.forward()?;
        let [left, right] = self.tape.sides.map(|side| self.registers[side].value);
        let relation = self.tape.relation;
        if relation.holds_throughout(left, right) && (self.tape.is_total || self.is_defined()) {
            return Ok(Verdict::True);
        }
        if relation == Relation::NotEqual
            && left.meets(right)
            && (left.as_point().is_some() || right.as_point().is_some())
        {
            return Err(if left == right { Exit::Empty } else { Exit::Gap });
        }
        for (side, allowed) in self.tape.sides.into_iter().zip([relation.reach(right), relation.mirrored().reach(left)])
        {
            let register = &mut self.registers[side];
            register.narrow(Hull::whole(register.value.intersect(allowed)))?;
        }
        self.backward()?;
        Ok(Verdict::Open)
    }

    #[inline(always)]
    fn forward(&mut self) -> Result<(), Exit> {
        let registers = &mut *self.registers;
        for (place, &step) in (self.tape.first_step()..).zip(&self.tape.steps) {
            let (image, is_fixed) = match step {
                Step::Unary(function, x) => {
                    let x = registers[x as usize];
                    (function.forward_hull(x.value), x.is_fixed)
                }
                Step::Binary(function, x, y) => {
                    let (x, y) = (registers[x as usize], registers[y as usize]);
                    (function.forward_hull(x.value, y.value), x.is_fixed & y.is_fixed)
                }
            };
            registers[place] = Register::new(single(image)?, is_fixed);
        }
        Ok(())
    }

    #[inline(always)]
    fn backward(&mut self) -> Result<(), Exit> {
        let registers = &mut *self.registers;
        for (offset, &step) in self.tape.steps.iter().enumerate().rev() {
            let result = registers[self.tape.first_step() + offset];
            if result.is_fixed || !result.is_narrowed && (self.tape.is_total || step.is_total()) {
                continue;
            }
            match step {
                Step::Unary(function, x) => {
                    let x = &mut registers[x as usize];
                    x.narrow(function.backward_hull(result.value, x.value))?;
                }
                Step::Binary(function, x, y) => {
                    let (x, y) = (x as usize, y as usize);
                    if !registers[x].is_fixed {
                        let projection =
                            function.backward_left_hull(result.value, registers[x].value, registers[y].value);
                        registers[x].narrow(projection)?;
                    }
                    if !registers[y].is_fixed {
                        let projection =
                            function.backward_right_hull(result.value, registers[x].value, registers[y].value);
                        registers[y].narrow(projection)?;
                    }
                }
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn is_defined(&self) -> bool {
        self.tape.is_defined_on(|register| self.registers[register].value)
    }
}

impl Tape {
    /// Whether every step has a value wherever its operands lie in their registers.
    pub(super) fn is_defined_on(&self, register: impl Fn(usize) -> Interval) -> bool {
        self.steps.iter().all(|&step| {
            let regularity = match step {
                Step::Unary(function, x) => function.regularity(register(x as usize)),
                Step::Binary(function, x, y) => function.regularity(register(x as usize), register(y as usize)),
            };
            regularity >= Regularity::Defined
        })
    }
}
