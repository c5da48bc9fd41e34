//! Reading a variable's domain from a program.

use super::domains::{Spelled, domain_term, set_term};
use super::numbers::{bound_term, double, outward, spelling, value_of};
use super::state::{Bridge, tell};
use crate::domain::{Direction, End, ExactRange, ExactSet, Node, Rational};
use crate::prolog::engine::{Builtin, Error, Machine, Outcome};
use crate::prolog::term::{Cell, Heap, Number};
use crate::store::Sort;

pub const BUILTINS: &[Builtin] = &[
    Builtin::det("domain", "?X, -Domain", "Domain encloses the values of X, in the form that in/2 reads.", domain),
    Builtin::det("bounds", "?X, -Lo, -Hi", "Lo and Hi enclose the values of X. They may be -inf and inf.", bounds),
    Builtin::det("midpoint", "?X, -Middle", "Middle is where the hull of X halves.", midpoint),
    Builtin::det("width", "?X, -Width", "Width is at least the distance between the bounds of X.", width),
];

/// Finishes any postponed propagation. It may bind the arguments.
pub(super) fn settle(machine: &mut Machine) -> Outcome {
    let is_settled = machine.solver::<Bridge>().is_none_or(|bridge| bridge.store.is_settled());
    Ok(is_settled || tell(machine, Bridge::settle)?)
}

impl Bridge {
    /// A set of values of some sort as a domain term, with `spell` for the ends of reals. A symbolic variable that may
    /// still be any other symbol has none.
    pub(super) fn set_as_term(
        &self,
        heap: &mut Heap,
        set: &ExactSet,
        sort: Sort,
        spell: impl Fn(Option<&End>, Direction) -> Number,
    ) -> Option<Cell> {
        if sort == Sort::Symbol {
            return self.symbol_terms(heap, set).map(|members| set_term(heap, members));
        }
        let is_integer = sort == Sort::Integer;
        let mut pieces = Vec::new();
        for group in set.ranges().chunk_by(|a, b| a.as_point().is_none() && b.as_point().is_none()) {
            let exact = is_integer || group[0].as_point().is_some_and(|value| value.bits() <= 64);
            let group = group.iter().cloned().collect();
            pieces.extend(Spelled::pieces(
                &group,
                |end, side| if exact { outward(end, side, true) } else { spell(end, side) },
            ));
        }
        Some(domain_term(heap, &pieces, is_integer))
    }

    /// The domain of a variable, a number or a symbol, as `domain/2` gives it.
    pub(super) fn domain_of(&self, machine: &mut Machine, term: Cell) -> Result<Cell, Error> {
        let term = machine.heap.deref(term);
        let term = if self.is_switched_off(machine, term) { crate::prolog::term::atoms::INACTIVE.into() } else { term };
        let (set, sort) = match Self::known(machine, term) {
            Some(var) => (self.shown_domain(var), self.store.sort(var)),
            None if term.is_var() => (ExactRange::default().into(), Sort::Real),
            None if term.is_atomic() => return Ok(set_term(&mut machine.heap, vec![term])),
            None => return Err(Error::type_error("number", term)),
        };
        let domain = self.set_as_term(&mut machine.heap, &set, sort, |end, side| outward(end, side, false));
        domain.ok_or_else(|| Error::instantiation().because("the variable's symbols have not been listed"))
    }
}

fn domain(machine: &mut Machine, args: &[Cell]) -> Outcome {
    if !settle(machine)? {
        return Ok(false);
    }
    let domain = machine.with_solver(|bridge: &mut Bridge, machine| bridge.domain_of(machine, args[0]))?;
    Ok(machine.unify(args[1], domain))
}

/// The hull of a number or a numeric variable.
struct Hull {
    range: ExactRange,
    /// Whether its ends are to be given as they are, not as doubles.
    is_exact: bool,
}

/// Unifies each of `results` with a number that `measure` takes from the hull of `term`.
fn measure<const N: usize>(
    machine: &mut Machine,
    term: Cell,
    results: &[Cell],
    measure: fn(Hull) -> [Number; N],
) -> Outcome {
    if !settle(machine)? {
        return Ok(false);
    }
    let term = machine.heap.deref(term);
    let hull = match Bridge::known(machine, term).zip(machine.solver::<Bridge>()) {
        Some((var, bridge)) if bridge.store.sort(var) != Sort::Symbol => Hull {
            range: bridge.shown_domain(var).hull().unwrap_or_default(),
            is_exact: bridge.store.sort(var) == Sort::Integer,
        },
        None if term.is_var() => Hull { range: ExactRange::default(), is_exact: false },
        _ => {
            let value = value_of(&machine.heap, term).ok_or_else(|| Error::type_error("number", term))?;
            Hull { range: ExactRange::point(value), is_exact: true }
        }
    };
    Ok(measure(hull).iter().zip(results).all(|(number, &result)| {
        let number = bound_term(&mut machine.heap, number);
        machine.unify(result, number)
    }))
}

fn bounds(machine: &mut Machine, args: &[Cell]) -> Outcome {
    measure(machine, args[0], &args[1..], |Hull { range, is_exact }| {
        [outward(range.lo.as_ref(), Direction::Down, is_exact), outward(range.hi.as_ref(), Direction::Up, is_exact)]
    })
}

fn midpoint(machine: &mut Machine, args: &[Cell]) -> Outcome {
    measure(machine, args[0], &args[1..], |Hull { range, is_exact }| match (&range.lo, &range.hi) {
        (Some(lo), Some(hi)) => {
            let middle = &(&lo.value + &hi.value) * &Rational::ratio(1, 2);
            [if is_exact { spelling(&middle) } else { double(middle.to_f64()) }]
        }
        _ => [double(Node::spanning(range.enclosure()).cut().unwrap_or(range.enclosure().midpoint()))],
    })
}

fn width(machine: &mut Machine, args: &[Cell]) -> Outcome {
    measure(machine, args[0], &args[1..], |Hull { range, is_exact }| {
        let distance = range.lo.zip(range.hi).map(|(lo, hi)| End::closed(&hi.value - &lo.value));
        [outward(distance.as_ref(), Direction::Up, is_exact)]
    })
}
