//! Meeting a preference as nearly as the other constraints allow.

use super::{Network, Statement};
use crate::domain::{ExactRange, ExactSet, Rational};
use crate::interval::{Binary, Interval};
use crate::model::{Circuit, Draft, Finding, Literal, Operand, Relation, Step, Tape};
use crate::store::{Kind, Outcome, Sort, Store, VarId};

/// A nearest value that has no short exact form is enclosed this tightly, relative to values above 1.
const TOLERANCE: f64 = 1e-10;
/// The most slices that are tried in one direction. Galloping over all doubles takes about half as many.
const MAX_PROBES: usize = 2500;

impl Store {
    /// Enacts a statement, or the nearest thing to it. One with no measure of nearness is dropped.
    pub(super) fn weaken(&mut self, statement: &Statement) -> Outcome {
        if self.attempt(|store| store.enact(statement, Network::Feasible))? {
            return Ok(());
        }
        match statement {
            Statement::IfPresent(inner) => self.weaken(inner),
            Statement::Within { var, set, .. } if self.sort(*var) != Sort::Symbol => self.approach(*var, set).map(drop),
            Statement::Relation(Kind::Formula(shape), args) => self.approach_formula(&shape.circuit, args).map(drop),
            _ => Ok(()),
        }
    }

    /// Makes a formula miss by as little as it can, and tells by how much.
    fn approach_formula(&mut self, circuit: &Circuit, args: &[VarId]) -> Outcome<f64> {
        match circuit {
            Circuit::Compare(tape) => self.approach_comparison(tape, args),
            Circuit::All(parts) => parts.iter().map(|part| self.approach_formula(part, args)).sum(),
            Circuit::Any(disjunction) => {
                let mut best = (f64::INFINITY, None);
                for branch in &disjunction.branches {
                    let miss = self.suppose(|store| store.approach_formula(branch, args))?;
                    if miss < best.0 {
                        best = (miss, Some(branch));
                    }
                }
                best.1.map_or(Ok(f64::INFINITY), |branch| self.approach_formula(branch, args))
            }
        }
    }

    fn approach_comparison(&mut self, tape: &Tape, args: &[VarId]) -> Outcome<f64> {
        let mut draft = Draft::default();
        push_sides(&mut draft, tape);
        draft.compare(tape.relation);
        if self.attempt(|store| store.post(&mut draft, args))? {
            return Ok(0.0);
        }
        if tape.inputs.iter().any(|&slot| matches!(self.sort(args[slot]), Sort::Symbol | Sort::Open)) {
            return Ok(f64::INFINITY);
        }
        let difference = self.new_variable(Sort::Real);
        draft.clear();
        push_sides(&mut draft, tape);
        draft.binary(Binary::Sub);
        draft.operand(Operand::Unknown(args.len()));
        draft.compare(Relation::Equal);
        if !self.attempt(|store| store.post(&mut draft, &[args, &[difference]].concat()))? {
            return Ok(f64::INFINITY);
        }
        self.approach(difference, &Finding::of_bound(tape.relation, Rational::ZERO).into_set())
    }

    /// Narrows a variable that cannot lie in a set to the value nearest to it, and tells how far away that is.
    fn approach(&mut self, var: VarId, wanted: &ExactSet) -> Outcome<f64> {
        let mut best: Option<(f64, f64, Interval)> = None;
        for gap in wanted.complement().ranges() {
            for (end, sign) in [(&gap.lo, 1.0), (&gap.hi, -1.0)] {
                let Some(end) = end else { continue };
                if let Some((nearest, slice)) = self.suppose(|store| store.first_slice(var, gap, sign))? {
                    let distance = (nearest - end.value.to_f64()).abs();
                    if best.is_none_or(|(least, ..)| distance < least) {
                        best = Some((distance, nearest, slice));
                    }
                }
            }
        }
        let Some((distance, nearest, slice)) = best else { return Ok(f64::INFINITY) };
        if self.attempt(|store| store.narrow(var, slice))? {
            let range = self.exact_domain(var).hull().unwrap_or_default();
            let exact = [range.lo, range.hi].into_iter().flatten().map(|end| end.value);
            let exact =
                exact.filter(|value| value.enclosure().as_point().is_none() && value.enclosure().contains(nearest));
            // The exact solver tells only whether a slice holds a solution, so the nearest may lie anywhere in it.
            let errors = [(1e-14 * nearest.abs().max(1.0), 1e7), (slice.hi() - slice.lo(), 1e4)];
            for value in
                exact.chain(errors.into_iter().filter_map(|(error, most)| simple_fraction(nearest, error, most)))
            {
                self.attempt(|store| store.fix(var, &value))?;
            }
        }
        Ok(distance)
    }

    /// The first thin slice of a range that propagation cannot refute, and its near end. The search goes up if `sign`
    /// is 1 and down if it is -1, with steps that grow over what is refuted.
    fn first_slice(&mut self, var: VarId, range: &ExactRange, sign: f64) -> Outcome<Option<(f64, Interval)>> {
        if !self.attempt(|store| store.restrict(var, &range.clone().into()))? {
            return Ok(None);
        }
        let ends = |hull: Interval| if sign > 0.0 { (hull.lo(), hull.hi()) } else { (-hull.hi(), -hull.lo()) };
        let least = if self.sort(var).is_discrete() { 0.5 } else { TOLERANCE };
        let thin = |at: f64| least.max(TOLERANCE * at.abs());
        let ((mut from, last), mut found) = (ends(self.hull(var)), None);
        let mut step = thin(from);
        for _ in 0..MAX_PROBES {
            if from > last || !from.is_finite() {
                return Ok(None);
            }
            let to = from + step;
            let slice = if sign > 0.0 { Interval::closed(from, to) } else { Interval::closed(-to, -from) };
            let left = self.suppose(|store| {
                store.attempt(|store| store.narrow(var, slice)).map(|holds| holds.then(|| store.hull(var)))
            })?;
            let Some(left) = left else {
                (from, step) = (to, step * 2.0);
                continue;
            };
            from = ends(left).0;
            found = Some((sign * from, left));
            if step <= 2.0 * thin(from) {
                break;
            }
            step = (step / 4.0).max(thin(from));
        }
        Ok(found)
    }
}

/// Pushes the two sides of a comparison, with its slots as the unknowns.
fn push_sides(draft: &mut Draft, tape: &Tape) {
    let mut pending = vec![(tape.sides[1], false), (tape.sides[0], false)];
    while let Some((register, has_operands)) = pending.pop() {
        let Some(step) = register.checked_sub(tape.first_step()).map(|index| tape.steps[index]) else {
            match register.checked_sub(tape.inputs.len()).map(|index| &tape.literals[index]) {
                None => draft.operand(Operand::Unknown(tape.inputs[register])),
                Some(Literal::Pi) => draft.pi(),
                Some(Literal::E) => draft.e(),
                Some(Literal::Rational(value)) => draft.operand(Operand::Value(value.clone())),
            }
            continue;
        };
        match (step, has_operands) {
            (Step::Unary(function, _), true) => draft.unary(function),
            (Step::Binary(function, ..), true) => draft.binary(function),
            (Step::Unary(_, x), false) => pending.extend([(register, true), (x as usize, false)]),
            (Step::Binary(_, x, y), false) => {
                pending.extend([(register, true), (y as usize, false), (x as usize, false)]);
            }
        }
    }
}

/// The first convergent of a continued fraction that is within `error` of its value, if that is short.
fn simple_fraction(value: f64, error: f64, max_denominator: f64) -> Option<Rational> {
    let (mut rest, mut last, mut before) = (value, (1.0, 0.0), (0.0, 1.0));
    loop {
        let whole = rest.floor();
        let (numerator, denominator) = (whole * last.0 + before.0, whole * last.1 + before.1);
        if !(denominator <= max_denominator && numerator.abs() < 1e15) {
            return None;
        }
        if (numerator / denominator - value).abs() <= error {
            return Some(Rational::ratio(numerator as i64, denominator as i64));
        }
        (rest, last, before) = (1.0 / (rest - whole), (numerator, denominator), last);
    }
}
