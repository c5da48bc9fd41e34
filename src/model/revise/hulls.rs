//! The fast ranges for revision: one interval a register. A projection with a gap halts it, and unions take over.

use super::Verdict;
use super::rules::{Ranges, TapeRanges, revise};
use crate::interval::{Backend, Binary, Hull, Interval, Rounding, Task, Unary};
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

pub(super) struct Hulls {
    registers: Vec<Register>,
    backend: Backend,
}

impl Default for Hulls {
    fn default() -> Self {
        Self { registers: Vec::new(), backend: Backend::current() }
    }
}

impl Hulls {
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
        self.backend.run(HullTask { tape, registers: &mut self.registers })
    }

    #[inline]
    pub fn narrowed(&self, input: usize) -> Option<Interval> {
        self.registers.get(input).filter(|register| register.is_narrowed).map(|register| register.value)
    }
}

struct HullTask<'a> {
    tape: &'a Tape,
    registers: &'a mut [Register],
}

impl Task for HullTask<'_> {
    type Output = Option<Verdict>;

    #[inline(always)]
    fn run<R: Rounding>(self, _: R) -> Option<Verdict> {
        match revise(self.registers, self.tape) {
            Ok(verdict) => Some(verdict),
            Err(Exit::Empty) => Some(Verdict::False),
            Err(Exit::Gap) => None,
        }
    }
}

impl Ranges for [Register] {
    type Halt = Exit;

    #[inline(always)]
    fn is_fixed(&self, register: usize) -> bool {
        self[register].is_fixed
    }

    #[inline(always)]
    fn is_narrowed(&self, register: usize) -> bool {
        self[register].is_narrowed
    }

    #[inline(always)]
    fn narrow_argument(&mut self, function: Unary, z: usize, x: usize) -> Result<(), Exit> {
        let projection = function.backward_hull(self[z].value, self[x].value);
        self[x].narrow(projection)
    }

    #[inline(always)]
    fn narrow_left(&mut self, function: Binary, z: usize, x: usize, y: usize) -> Result<(), Exit> {
        let projection = function.backward_left_hull(self[z].value, self[x].value, self[y].value);
        self[x].narrow(projection)
    }

    #[inline(always)]
    fn narrow_right(&mut self, function: Binary, z: usize, x: usize, y: usize) -> Result<(), Exit> {
        let projection = function.backward_right_hull(self[z].value, self[x].value, self[y].value);
        self[y].narrow(projection)
    }
}

impl TapeRanges for [Register] {
    #[inline(always)]
    fn forward(&mut self, z: usize, step: Step) -> Result<(), Exit> {
        let (image, is_fixed) = match step {
            Step::Unary(function, x) => {
                let x = self[x as usize];
                (function.forward_hull(x.value), x.is_fixed)
            }
            Step::Binary(function, x, y) => {
                let (x, y) = (self[x as usize], self[y as usize]);
                (function.forward_hull(x.value, y.value), x.is_fixed & y.is_fixed)
            }
        };
        self[z] = Register::new(single(image)?, is_fixed);
        Ok(())
    }

    fn hull(&self, register: usize) -> Interval {
        self[register].value
    }

    #[inline(always)]
    fn holds_throughout(&mut self, relation: Relation, [left, right]: [usize; 2]) -> bool {
        relation.holds_throughout(self[left].value, self[right].value)
    }

    #[inline(always)]
    fn relate(&mut self, relation: Relation, sides: [usize; 2]) -> Result<(), Exit> {
        let (left, right) = (self[sides[0]].value, self[sides[1]].value);
        if relation == Relation::NotEqual
            && left.meets(right)
            && (left.as_point().is_some() || right.as_point().is_some())
        {
            return Err(if left == right { Exit::Empty } else { Exit::Gap });
        }
        for (side, allowed) in sides.into_iter().zip([relation.reach(right), relation.mirrored().reach(left)]) {
            let register = &mut self[side];
            register.narrow(Hull::whole(register.value.intersect(allowed)))?;
        }
        Ok(())
    }
}
