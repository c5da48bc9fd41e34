//! Revision with exact ends, for integers that doubles cannot tell apart.
//!
//! Past 2^53 a double stands for many whole numbers, so `Y = X - 1` would move no bound. Here the same forward and
//! backward [`rules`](super::rules) run on unions of ranges with fractions for ends. A register that can only be whole is
//! rounded inward after each step, which is what makes `//`, `mod` and roots tight.
//!
//! It is sound for the same reason as any revision: each projection holds every value that a solution can give. Too many
//! ranges are joined, and ends that are too long move outward, so the work of one revision is bounded.
//!
//! A function with no rule here is enclosed in doubles. To give it one, add an arm to the matches of [`Registers`].

mod powers;
mod values;

use powers::{Exponents, fractional_power, whole_power, whole_power_base};
pub use values::Values;
use values::{MAX_RANGES, Rounding, reach};

use super::Verdict;
use super::rules::{Ranges, TapeRanges, revise};
use super::unions::Emptied;
use crate::domain::{ExactRange, ExactSet};
use crate::interval::{Binary, Hull, Interval, Unary};
use crate::model::shape::Disjunction;
use crate::model::{Circuit, Literal, Relation, Step, Tape};

/// The values of a formula's slots, as a revision narrows them.
pub struct ExactRevision {
    /// An entry for each slot.
    pub slots: Vec<Values>,
    /// The only branch that can still hold, after an open verdict on a disjunction.
    pub last_branch: Option<usize>,
}

impl ExactRevision {
    /// Starts from these values.
    pub fn new(slots: Vec<Values>) -> Self {
        Self { slots, last_branch: None }
    }

    /// Narrows the slots. They mean nothing after a false verdict.
    pub fn revise(&mut self, circuit: &Circuit) -> Verdict {
        match circuit {
            Circuit::Compare(tape) => self.revise_tape(tape),
            Circuit::All(parts) => {
                let verdicts = parts.iter().try_fold(Verdict::True, |whole, part| match self.revise(part) {
                    Verdict::False => None,
                    Verdict::Open => Some(Verdict::Open),
                    Verdict::True => Some(whole),
                });
                verdicts.unwrap_or(Verdict::False)
            }
            Circuit::Any(disjunction) => self.revise_branches(disjunction),
        }
    }

    fn revise_tape(&mut self, tape: &Tape) -> Verdict {
        let inputs = tape.inputs.iter().map(|&slot| bounded(self.slots[slot].set.clone(), self.slots[slot].is_whole));
        let literals = tape.literals.iter().map(|literal| match literal {
            Literal::Rational(value) => bounded(ExactRange::point(value.clone()).into(), value.is_integer()),
            Literal::Pi | Literal::E => Values::new(ExactRange::from(literal.enclosure()).into(), false),
        });
        let mut values = Vec::with_capacity(tape.len());
        values.extend(inputs.chain(literals));
        let mut registers = Registers { tape, values, is_narrowed: vec![false; tape.len()] };
        match revise(&mut registers, tape) {
            Ok(Verdict::Open) => {}
            verdict => return verdict.unwrap_or(Verdict::False),
        }
        for (input, &slot) in tape.inputs.iter().enumerate().filter(|&(input, _)| registers.is_narrowed[input]) {
            // The register may have started wider than its slot.
            let left = &mut self.slots[slot].set;
            *left = left.intersection(&registers.values[input].set);
            if left.is_empty() {
                return Verdict::False;
            }
        }
        Verdict::Open
    }

    /// Narrows each slot to the union of what the branches allow.
    fn revise_branches(&mut self, disjunction: &Disjunction) -> Verdict {
        let mut allowed = vec![(Vec::<ExactRange>::new(), 0); disjunction.slots.len()];
        let (mut open_count, mut last_open) = (0, 0);
        for (index, (branch, places)) in disjunction.branches.iter().zip(&disjunction.places).enumerate() {
            let saved: Vec<Values> = places.iter().map(|&place| self.slots[disjunction.slots[place]].clone()).collect();
            let verdict = self.revise(branch);
            for (&place, old) in places.iter().zip(saved) {
                let slot = &mut self.slots[disjunction.slots[place]];
                let new = std::mem::replace(slot, old);
                if verdict == Verdict::Open && new.set != slot.set {
                    allowed[place].0.extend_from_slice(new.set.ranges());
                    allowed[place].1 += 1;
                }
            }
            match verdict {
                Verdict::True => return Verdict::True,
                Verdict::Open => (open_count, last_open) = (open_count + 1, index),
                Verdict::False => {}
            }
        }
        if open_count == 0 {
            return Verdict::False;
        }
        for (&slot, (ranges, branches)) in disjunction.slots.iter().zip(allowed) {
            if branches == open_count {
                self.slots[slot] = Values::new(ranges.into_iter().collect(), self.slots[slot].is_whole);
            }
        }
        self.last_branch = (open_count == 1).then_some(last_open);
        Verdict::Open
    }
}

/// A superset that a register can hold.
fn bounded(set: ExactSet, is_whole: bool) -> Values {
    Values { set: Values::new(set, is_whole).set.coarsened(MAX_RANGES).shortened(), is_whole }
}

fn from_doubles(Hull { interval, .. }: Hull) -> ExactSet {
    if interval.is_empty() { ExactSet::default() } else { ExactRange::from(interval).into() }
}

fn rounding(function: Unary) -> Option<Rounding> {
    Some(match function {
        Unary::Floor => Rounding::FLOOR,
        Unary::Ceiling => Rounding::ceiling(),
        Unary::Round => Rounding::nearest(),
        Unary::Truncate => Rounding::TRUNCATE,
        _ => return None,
    })
}

/// The registers of one tape. None is ever empty.
struct Registers<'a> {
    tape: &'a Tape,
    values: Vec<Values>,
    is_narrowed: Vec<bool>,
}

impl Registers<'_> {
    fn narrow(&mut self, register: usize, allowed: ExactSet) -> Result<(), Emptied> {
        let old = &mut self.values[register];
        let new = bounded(old.set.intersection(&allowed), old.is_whole).set.intersection(&old.set);
        self.is_narrowed[register] |= new != old.set;
        old.set = new;
        if old.set.is_empty() { Err(Emptied) } else { Ok(()) }
    }

    /// The divisor `y`, if `x - multiple` is `x - y * (x // y)`. That is how `rem` is written, and step by step its two
    /// readings of `x` would lose nearly everything.
    fn divisor_of_remainder(&self, x: usize, multiple: usize) -> Option<&Values> {
        let step = |register: usize| Some(self.tape.steps[register.checked_sub(self.tape.first_step())?]);
        let Step::Binary(Binary::Mul, a, b) = step(multiple)? else { return None };
        let is_quotient =
            |&(y, times): &(u32, u32)| step(times as usize) == Some(Step::Binary(Binary::IntDiv, x as u32, y));
        [(a, b), (b, a)].into_iter().find(is_quotient).map(|(y, _)| &self.values[y as usize])
    }

    fn unary(&self, function: Unary, operand: usize) -> ExactSet {
        let x = &self.values[operand];
        match function {
            Unary::Neg => -&x.set,
            Unary::Abs => values::magnitude(x),
            Unary::Powi(exponent) => whole_power(x, exponent),
            Unary::Sqrt => fractional_power(x, 1, 2),
            _ => match rounding(function) {
                Some(rounding) => rounding.image(&x.set),
                None => from_doubles(function.forward_hull(self.hull(operand))),
            },
        }
    }

    fn binary(&self, function: Binary, left: usize, right: usize) -> ExactSet {
        let (x, y) = (&self.values[left], &self.values[right]);
        let by_doubles = || from_doubles(function.forward_hull(self.hull(left), self.hull(right)));
        match function {
            Binary::Add => values::sum(x, y),
            Binary::Sub => match self.divisor_of_remainder(left, right) {
                Some(divisor) => values::remainder(x, divisor),
                None => values::sum(x, &y.negated()),
            },
            Binary::Mul => values::product(x, y),
            Binary::Div => values::quotient(x, y),
            Binary::IntDiv => Rounding::TRUNCATE.image(&values::quotient(x, y)),
            Binary::Mod => values::modulo(x, y),
            Binary::Min => values::minimum(x, y),
            Binary::Max => -&values::minimum(&x.negated(), &y.negated()),
            Binary::Pow => Exponents::of(x, y).map_or_else(by_doubles, |exponents| exponents.powers(x)),
            Binary::Atan2 => by_doubles(),
        }
    }
}

impl Ranges for Registers<'_> {
    type Halt = Emptied;

    fn is_fixed(&self, _: usize) -> bool {
        false
    }

    fn is_narrowed(&self, register: usize) -> bool {
        self.is_narrowed[register]
    }

    fn narrow_argument(&mut self, function: Unary, result: usize, operand: usize) -> Result<(), Emptied> {
        let z = &self.values[result];
        let allowed = match function {
            Unary::Neg => -&z.set,
            Unary::Abs => values::with_both_signs(&z.set),
            Unary::Powi(exponent) => whole_power_base(z, exponent),
            Unary::Sqrt => whole_power(z, 2),
            _ => match rounding(function) {
                Some(rounding) => rounding.preimage(&z.set).set,
                None => from_doubles(function.backward_hull(self.hull(result), self.hull(operand))),
            },
        };
        self.narrow(operand, allowed)
    }

    fn narrow_left(&mut self, function: Binary, result: usize, left: usize, right: usize) -> Result<(), Emptied> {
        // Beside an unknown, one number is left to that one's projection.
        if self.values[left].set.as_point().is_some() && self.values[right].set.as_point().is_none() {
            return Ok(());
        }
        let [z, x, y] = [result, left, right].map(|register| &self.values[register]);
        let by_doubles =
            || from_doubles(function.backward_left_hull(self.hull(result), self.hull(left), self.hull(right)));
        let allowed = match function {
            Binary::Add => values::sum(z, &y.negated()),
            Binary::Sub => match self.divisor_of_remainder(left, right) {
                Some(divisor) => values::remainder_dividend(z, x, divisor),
                None => values::sum(z, y),
            },
            Binary::Mul => values::factor(z, y),
            Binary::Div => values::dividend(z, y),
            Binary::IntDiv => values::dividend(&Rounding::TRUNCATE.preimage(&z.set), y),
            Binary::Mod => values::modulo_dividend(z, x, y),
            Binary::Min => values::minimum_operand(z, y),
            Binary::Max => -&values::minimum_operand(&z.negated(), &y.negated()),
            Binary::Pow => Exponents::of(x, y).map_or_else(by_doubles, |exponents| exponents.bases(z)),
            Binary::Atan2 => by_doubles(),
        };
        self.narrow(left, allowed)
    }

    fn narrow_right(&mut self, function: Binary, result: usize, left: usize, right: usize) -> Result<(), Emptied> {
        // The left operand has had its turn, and would have emptied if this one could not be its partner.
        if self.values[right].set.as_point().is_some() {
            return Ok(());
        }
        let [z, x, y] = [result, left, right].map(|register| &self.values[register]);
        let by_doubles =
            || from_doubles(function.backward_right_hull(self.hull(result), self.hull(left), self.hull(right)));
        let allowed = match function {
            Binary::Add => values::sum(z, &x.negated()),
            Binary::Sub => values::sum(x, &z.negated()),
            Binary::Mul => values::factor(z, x),
            Binary::Div => values::divisor(z, x),
            Binary::IntDiv => values::divisor(&Rounding::TRUNCATE.preimage(&z.set), x),
            Binary::Mod => values::modulo_divisor(z, x, y),
            Binary::Min => values::minimum_operand(z, x),
            Binary::Max => -&values::minimum_operand(&z.negated(), &x.negated()),
            Binary::Pow => Exponents::of(x, y).map_or_else(by_doubles, |exponents| exponents.reaching(z, x)),
            Binary::Atan2 => by_doubles(),
        };
        self.narrow(right, allowed)
    }
}

impl TapeRanges for Registers<'_> {
    fn forward(&mut self, _: usize, step: Step) -> Result<(), Emptied> {
        let is_whole = |register: u32| self.values[register as usize].is_whole;
        let (set, is_whole) = match step {
            Step::Unary(function, x) => {
                (self.unary(function, x as usize), function.facts().wholeness.given(is_whole(x)))
            }
            Step::Binary(function, x, y) => {
                let is_natural = || self.values[y as usize].hull().lo.is_some_and(|lo| !lo.value.is_negative());
                let are_whole = is_whole(x) && is_whole(y);
                let is_whole =
                    function.facts().wholeness.given(are_whole) || function == Binary::Pow && are_whole && is_natural();
                (self.binary(function, x as usize, y as usize), is_whole)
            }
        };
        let values = bounded(set, is_whole);
        if values.set.is_empty() {
            return Err(Emptied);
        }
        self.values.push(values);
        Ok(())
    }

    fn hull(&self, register: usize) -> Interval {
        self.values[register].hull().enclosure()
    }

    fn holds_throughout(&mut self, relation: Relation, sides: [usize; 2]) -> bool {
        let [left, right] = sides.map(|side| &self.values[side]);
        let exceptions = left.set.intersection(&reach(relation.negated(), &right.set));
        Values::new(exceptions, left.is_whole || right.is_whole && relation == Relation::NotEqual).set.is_empty()
    }

    fn relate(&mut self, relation: Relation, [left, right]: [usize; 2]) -> Result<(), Emptied> {
        self.narrow(left, reach(relation, &self.values[right].set))?;
        self.narrow(right, reach(relation.mirrored(), &self.values[left].set))
    }
}
