//! Recognising the formulas over whole numbers that have a quicker revision than their tapes.
//!
//! A plan depends only on the shape, its constants and the sorts of its variables. The formula stays what the
//! constraint says, and revises it whenever the plan declines: on huge values, or where a user would see the loss.

use std::rc::Rc;

use smallvec::{SmallVec, smallvec};

use super::Different;
use super::sum::{Sum, Test};
use crate::interval::{Binary, Unary};
use crate::model::{Circuit, Literal, Relation, Shape, Step, Tape};
use crate::store::link::Standing;
use crate::store::{ConstraintId, Kind, Outcome, Pace, Progress, Store, Trigger, VarId};

/// Greater constants are left to the formula.
const MAX_CONSTANT: i64 = 1 << 48;

#[derive(Clone, Default)]
pub(in crate::store) enum Plan {
    #[default]
    None,
    /// The first variable less the second is neither of two numbers.
    Apart([VarId; 2], [i32; 2]),
    /// It is a [`Different`](super::Different) on small variables of one sort.
    Different,
    Sum(Rc<Sum>),
    /// All the sums of some branch hold.
    Choice(Rc<[Vec<Sum>]>),
}

impl Plan {
    pub fn trigger(&self) -> Trigger {
        match self {
            Self::Apart(..) | Self::Different => Trigger::Fix,
            Self::Sum(sum) => sum.trigger(),
            Self::None | Self::Choice(_) => Trigger::Change,
        }
    }
}

/// A linear expression: terms, and a constant.
type Linear = (SmallVec<[(i64, VarId); 4]>, i64);

impl Store {
    /// The plan for a constraint on these variables.
    #[inline]
    pub(in crate::store) fn plan(&self, kind: &Kind, args: &[VarId]) -> Plan {
        match kind {
            _ if !args.iter().all(|&var| self.is_whole(var)) => Plan::None,
            Kind::Formula(shape) => self.plan_formula(shape, args),
            _ if kind.as_custom::<Different>().is_some_and(|different| different.is_plain(self, args)) => {
                Plan::Different
            }
            _ => Plan::None,
        }
    }

    fn plan_formula(&self, shape: &Shape, args: &[VarId]) -> Plan {
        let plan = match &shape.circuit {
            Circuit::Compare(tape) => {
                self.plan_apart(tape, args).or_else(|| Some(Plan::Sum(self.sum(tape, args)?.into())))
            }
            Circuit::Any(disjunction) => self.plan_choice(&disjunction.branches, args),
            Circuit::All(_) => None,
        };
        plan.unwrap_or_default()
    }

    /// Plans the constraints of a variable that has just become an integer.
    pub(in crate::store) fn plan_constraints_on(&mut self, var: VarId) {
        for id in self.constraints_on(var).collect::<SmallVec<[_; 8]>>() {
            let constraint = &self.constraints[id];
            let plan =
                if constraint.state.is_planned { Plan::None } else { self.plan(&constraint.kind, &constraint.args) };
            if !matches!(plan, Plan::None) {
                self.constraints[id].plan = plan;
                self.state_mut(id).is_planned = true;
            }
        }
    }

    /// `X =\= Y + C`, or `abs(X - Y + C) =\= D`.
    fn plan_apart(&self, tape: &Tape, args: &[VarId]) -> Option<Plan> {
        if tape.relation != Relation::NotEqual {
            return None;
        }
        let distance = |[side, other]: [usize; 2]| match tape.steps[side.checked_sub(tape.first_step())?] {
            Step::Unary(Unary::Abs, inner) if side + 1 == tape.len() => {
                Some((inner as usize, self.constant_in(tape, args, other)?))
            }
            _ => None,
        };
        let [left, right] = tape.sides;
        let ((terms, constant), distance) = match distance([left, right]).or_else(|| distance([right, left])) {
            Some((inner, distance @ 0..)) => (self.linear(tape, args, inner + 1, &[(inner, 1)])?, distance),
            _ => (self.linear(tape, args, tape.len(), &[(left, 1), (right, -1)])?, 0),
        };
        let ([(1, x), (-1, y)] | [(-1, y), (1, x)]) = terms[..] else { return None };
        let [low, high] = [-distance, distance].map(|gap| i32::try_from(gap - constant).ok());
        Some(Plan::Apart([x, y], [low?, high?]))
    }

    /// A clause, or a choice of two. A longer choice of conjunctions is worth the union that its formula takes.
    fn plan_choice(&self, branches: &[Circuit], args: &[VarId]) -> Option<Plan> {
        let sum = |part: &Circuit| if let Circuit::Compare(tape) = part { self.sum(tape, args) } else { None };
        let sums = |branch: &Circuit| match branch {
            Circuit::All(parts) if branches.len() == 2 => parts.iter().map(sum).collect(),
            _ => Some(vec![sum(branch)?]),
        };
        branches.iter().map(sums).collect::<Option<_>>().map(Plan::Choice)
    }

    fn sum(&self, tape: &Tape, args: &[VarId]) -> Option<Sum> {
        let (sign, test, margin) = match tape.relation {
            Relation::Equal => (1, Test::Equal, 0),
            Relation::NotEqual => (1, Test::NotEqual, 0),
            Relation::LessOrEqual => (1, Test::AtMost, 0),
            Relation::Less => (1, Test::AtMost, 1),
            Relation::GreaterOrEqual => (-1, Test::AtMost, 0),
            Relation::Greater => (-1, Test::AtMost, 1),
        };
        let (terms, constant) =
            self.linear(tape, args, tape.len(), &[(tape.sides[0], sign), (tape.sides[1], -sign)])?;
        Some(Sum::new(&terms, test, -constant - margin))
    }

    fn constant_in(&self, tape: &Tape, args: &[VarId], register: usize) -> Option<i64> {
        let value = match tape.inputs.get(register) {
            Some(&slot) => self.is_constant(args[slot]).then(|| self.hull(args[slot]).lo() as i64),
            None => match tape.literals.get(register - tape.inputs.len())? {
                Literal::Rational(value) => value.to_i64(),
                Literal::Pi | Literal::E => None,
            },
        };
        value.filter(|value| value.unsigned_abs() < MAX_CONSTANT as u64)
    }

    /// The weighted sum of some of the first `count` registers, if it is linear with small whole coefficients.
    fn linear(&self, tape: &Tape, args: &[VarId], count: usize, weighted: &[(usize, i64)]) -> Option<Linear> {
        let mut weights: SmallVec<[i64; 16]> = smallvec![0; count];
        let add = |total: &mut i64, weight: i64, factor: i64| {
            *total = total.checked_add(weight.checked_mul(factor)?)?;
            (total.unsigned_abs() < MAX_CONSTANT as u64).then_some(())
        };
        weighted.iter().try_for_each(|&(register, weight)| add(&mut weights[register], weight, 1))?;
        for register in (tape.first_step()..count).rev() {
            let constant = |operand: u32| self.constant_in(tape, args, operand as usize);
            let operands = match tape.steps[register - tape.first_step()] {
                Step::Unary(Unary::Neg, x) => [(x, -1), (x, 0)],
                Step::Binary(Binary::Add, x, y) => [(x, 1), (y, 1)],
                Step::Binary(Binary::Sub, x, y) => [(x, 1), (y, -1)],
                Step::Binary(Binary::Mul, x, y) => {
                    [(x, constant(y).unwrap_or(0)), (y, constant(y).map_or(constant(x), |_| Some(0))?)]
                }
                _ => return None,
            };
            let weight = weights[register];
            operands
                .into_iter()
                .try_for_each(|(operand, factor)| add(&mut weights[operand as usize], weight, factor))?;
        }
        let (mut terms, mut constant) = Linear::default();
        for (register, &weight) in weights.iter().enumerate().take(tape.first_step()) {
            match tape.inputs.get(register).map(|&slot| args[slot]).filter(|&var| !self.is_constant(var)) {
                _ if weight == 0 => {}
                Some(var) => terms.push((weight, var)),
                None => add(&mut constant, weight, self.constant_in(tape, args, register)?)?,
            }
        }
        Some((terms, constant))
    }

    /// Revises a constraint by its plan. None if its formula must do it.
    #[inline]
    pub(in crate::store) fn follow_plan(&mut self, id: ConstraintId) -> Outcome<Option<Progress>> {
        let is_thorough = self.agenda.pace == Pace::Thorough;
        let progress = match &self.constraints[id].plan {
            &Plan::Apart(vars, gaps) => self.keep_apart(vars, gaps)?,
            Plan::Sum(sum) if !(is_thorough && sum.passes_on_gaps(self)) => sum.clone().revise(self)?,
            Plan::Choice(branches) if !is_thorough => self.choose_branch(&branches.clone())?,
            _ => None,
        };
        if is_thorough && progress.is_some_and(|progress| progress != Progress::Entailed) {
            self.link_planned(id);
        }
        Ok(progress)
    }

    #[inline]
    fn keep_apart(&mut self, [x, y]: [VarId; 2], gaps: [i32; 2]) -> Outcome<Option<Progress>> {
        let (known, other, sign) = match (self.is_fixed(x), self.is_fixed(y)) {
            (true, _) => (x, y, -1.0),
            (_, true) => (y, x, 1.0),
            _ => return Ok(Some(Progress::Settled)),
        };
        let value = self.hull(known).lo();
        if value.abs() >= super::SMALL {
            return Ok(None);
        }
        self.remove(other, value + sign * f64::from(gaps[0]))?;
        if gaps[0] != gaps[1] {
            self.remove(other, value + sign * f64::from(gaps[1]))?;
        }
        Ok(Some(Progress::Entailed))
    }

    fn choose_branch(&mut self, branches: &[Vec<Sum>]) -> Outcome<Option<Progress>> {
        let (mut open_count, mut last_open) = (0, &branches[..0]);
        'branches: for branch in branches.chunks(1) {
            let mut holds = true;
            for sum in &branch[0] {
                let Some(range) = sum.range(self) else { return Ok(None) };
                match sum.truth(self, range) {
                    Some(false) => continue 'branches,
                    truth => holds &= truth.is_some(),
                }
            }
            if holds {
                return Ok(Some(Progress::Entailed));
            }
            (open_count, last_open) = (open_count + 1, branch);
        }
        match open_count {
            0 => Err(crate::store::Failure::Empty),
            1 => {
                let mut is_entailed = true;
                for sum in &last_open[0] {
                    is_entailed &= sum.revise(self)? == Some(Progress::Entailed);
                }
                Ok(Some(if is_entailed { Progress::Entailed } else { Progress::Unfinished }))
            }
            _ => Ok(Some(Progress::Settled)),
        }
    }

    /// Whole or not, linear constraints are also decided together.
    fn link_planned(&mut self, id: ConstraintId) {
        let constraint = &self.constraints[id];
        let (Kind::Formula(shape), Standing::Apart) = (&constraint.kind, constraint.state.standing) else { return };
        let (shape, args) = (shape.clone(), SmallVec::<[VarId; 8]>::from_slice(&constraint.args));
        let unknowns = args.iter().filter(|&&var| !self.is_fixed(var)).count() as u32;
        if let (Some(tape), 2..) = (shape.as_tape(), unknowns) {
            self.link(id, tape, &args, unknowns, false);
        }
    }
}
