//! Posting and revising formulas.

use std::mem;
use std::rc::Rc;

use smallvec::SmallVec;

use super::trail::Entry;
use super::{ConstraintId, Failure, Kind, Outcome, Pace, Progress, Sort, Store, VarId};
use crate::domain::{Domain, EXACT_INTEGERS};
use crate::model::{Circuit, Draft, Finding, Operand, Shape, Verdict};

type Args = SmallVec<[VarId; 8]>;

impl Store {
    /// Posts the formula in a draft, whose unknowns are numbered by their places in `vars`.
    pub fn post(&mut self, draft: &mut Draft, vars: &[VarId]) -> Outcome {
        let bound = match draft.as_bare_comparison() {
            Some((&Operand::Unknown(index), relation, Operand::Value(value))) => Some((index, relation, value)),
            Some((Operand::Value(value), relation, &Operand::Unknown(index))) => {
                Some((index, relation.mirrored(), value))
            }
            _ => None,
        };
        if let Some((index, relation, value)) = bound {
            self.require_sort(vars[index], Sort::Real)?;
            return self
                .if_present(vars[index], |store| store.apply(vars[index], Finding::of_bound(relation, value.clone())));
        }
        let (shape, args) = self.instantiate(draft, vars)?;
        self.attach(Kind::Formula(shape), &args);
        Ok(())
    }

    /// The shape of a draft and the variables for its slots, with their sorts settled, ready for [`Self::attach`].
    pub fn instantiate(&mut self, draft: &mut Draft, vars: &[VarId]) -> Outcome<(Rc<Shape>, Args)> {
        let (shape, operands) = draft.finish();
        let mut args = Args::new();
        for (operand, &is_numeric) in operands.iter().zip(&shape.is_numeric) {
            args.push(match operand {
                Operand::Value(value) => self.constant(value, Sort::Real),
                &Operand::Unknown(index) => {
                    self.require_sort(vars[index], if is_numeric { Sort::Real } else { Sort::Open })?;
                    vars[index]
                }
            });
        }
        // A sort may pass from pair to pair in any order, and the constraint is not yet there to carry it.
        let open_count = |store: &Self| args.iter().filter(|&&var| store.sort(var) == Sort::Open).count();
        let mut before = usize::MAX;
        while !shape.identities.is_empty() && mem::replace(&mut before, open_count(self)) != before {
            for [a, b] in shape.identities.iter().flat_map(|&[a, b]| [[a, b], [b, a]]) {
                let sort = self.sort(args[a]);
                self.require_sort(args[b], if sort == Sort::Integer { Sort::Real } else { sort })?;
            }
        }
        Ok((shape, args))
    }

    pub(super) fn revise_formula(&mut self, id: ConstraintId, shape: &Shape, args: &[VarId]) -> Outcome<Progress> {
        let (mut unknowns, mut is_connected, mut has_discrete, mut last) = (0, true, false, None);
        for &var in args {
            let variable = &self.variables[var];
            if !variable.is_fixed {
                (unknowns, last) = (unknowns + 1, Some(var));
                is_connected &= variable.extent.is_connected();
                has_discrete |= variable.traits.sort.is_discrete();
            }
        }
        // Rounding makes intervals exact on small integers, and they are quicker.
        let is_small = |var| self.sort(var).is_discrete() && self.hull(var).magnitude() < EXACT_INTEGERS;
        if unknowns == 1 && !last.is_some_and(is_small) && self.examine(id, shape, args, last)? {
            return Ok(Progress::Entailed);
        }
        let fixed_before = self.news.len();
        let linked = shape.as_tape().filter(|_| unknowns > 1 && self.agenda.pace == Pace::Thorough);
        let was_close_call = linked.is_some() && self.has_close_call(args);
        let quick =
            (is_connected || shape.ignores_gaps).then(|| self.revise_hulls(&shape.circuit, args).transpose()).flatten();
        let mut verdict = quick.unwrap_or_else(|| self.revise_domains(&shape.circuit, args))?;
        let mut exact_branch = None;
        if has_discrete && verdict == Verdict::Open && self.outgrows_doubles(shape, args) {
            (verdict, exact_branch) = self.revise_exactly(&shape.circuit, args)?;
        }
        if verdict == Verdict::True {
            return Ok(if self.release(args) { Progress::Entailed } else { Progress::Settled });
        }
        if unknowns == 0 && self.examine(id, shape, args, None)? {
            return Ok(Progress::Entailed);
        }
        if unknowns == 0 {
            match self.judge_exactly(&shape.circuit, args) {
                Verdict::False => return Err(Failure::Empty),
                Verdict::Open => self.note_close_comparison(),
                Verdict::True => {}
            }
            return Ok(Progress::Entailed);
        }
        if let Some(tape) = linked {
            self.link(id, tape, args, unknowns, !was_close_call && self.has_close_call(args));
        }
        let branch = match shape.circuit {
            Circuit::Compare(_) => None,
            Circuit::All(_) => Some(0),
            Circuit::Any(_) => self.reviser.last_branch().or(exact_branch),
        };
        if let Some(branch) = branch {
            for part in shape.parts_of_branch(branch) {
                let args: Args = part.slots.iter().map(|&slot| args[slot]).collect();
                self.attach(Kind::Formula(part.shape.clone()), &args);
            }
            return Ok(Progress::Entailed);
        }
        let is_finished = shape.is_idempotent && !has_discrete && self.news.len() == fixed_before;
        Ok(if is_finished { Progress::Settled } else { Progress::Unfinished })
    }

    /// None when a gap appeared.
    #[inline]
    fn revise_hulls(&mut self, circuit: &Circuit, args: &[VarId]) -> Outcome<Option<Verdict>> {
        let variables = &self.variables;
        let input = |slot: usize| (variables[args[slot]].extent.hull(), variables[args[slot]].is_fixed);
        let verdict = self.reviser.revise_hulls(circuit, input);
        match verdict {
            Some(Verdict::False) => return Err(Failure::Empty),
            Some(Verdict::Open) => {
                for place in 0..self.reviser.narrowed_hulls().len() {
                    let (slot, hull) = self.reviser.narrowed_hulls()[place];
                    self.project_hull(args[slot], hull)?;
                }
            }
            _ => {}
        }
        Ok(verdict)
    }

    pub(super) fn revise_domains(&mut self, circuit: &Circuit, args: &[VarId]) -> Outcome<Verdict> {
        let verdict = self.judge(circuit, args);
        if verdict != Verdict::Open {
            return if verdict == Verdict::True { Ok(verdict) } else { Err(Failure::Empty) };
        }
        let slots = mem::take(&mut self.reviser.slots);
        let outcome = args.iter().zip(&slots).try_for_each(|(&var, domain)| self.project(var, domain));
        self.reviser.slots = slots;
        outcome.map(|()| verdict)
    }

    /// What intervals can tell of a formula over the present domains, which it leaves as they are.
    pub fn judge(&mut self, circuit: &Circuit, args: &[VarId]) -> Verdict {
        let slots = &mut self.reviser.slots;
        if slots.len() < args.len() {
            slots.resize_with(args.len(), Domain::empty);
        }
        for (slot, &var) in slots.iter_mut().zip(args) {
            self.variables[var].extent.write(slot);
        }
        self.reviser.revise(circuit)
    }

    /// Solves a formula with at most one unknown exactly, if it can. Each is tried once for each count of unknowns.
    fn examine(&mut self, id: ConstraintId, shape: &Shape, args: &[VarId], unknown: Option<VarId>) -> Outcome<bool> {
        let unknowns = Some(u32::from(unknown.is_some()));
        if self.constraints[id].state.examined_with == unknowns {
            return Ok(false);
        }
        // Under a precision, a root between grid points leaves its whole cell.
        let with_roots = self.reviser.max_pieces > 1 && unknown.is_some_and(|var| self.precision(var).is_none());
        let finding = self.examiner.solve(&shape.circuit, &|slot| self.variables[args[slot]].value(), with_roots);
        match (finding, unknown) {
            (Some(finding), Some(var)) => self.apply(var, finding).map(|()| true),
            (Some(Finding::Decided(false)), None) => Err(Failure::Empty),
            (Some(_), None) => Ok(true),
            (None, _) => {
                self.state_mut(id).examined_with = unknowns;
                Ok(false)
            }
        }
    }

    /// Notes that the store rests on a comparison of numbers that is too close to decide.
    pub(super) fn note_close_comparison(&mut self) {
        if !mem::replace(&mut self.has_doubts, true) {
            self.trail.push(|| Entry::Doubted);
        }
    }
}
