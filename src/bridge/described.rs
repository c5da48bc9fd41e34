//! Numbers and constrained variables, as answers show them.

use super::domains::Spelled;
use super::numbers::{outward, spelling, value_of};
use super::state::Bridge;
use crate::domain::{Direction, End, ExactRange, ExactSet};
use crate::prolog::engine::Machine;
use crate::prolog::syntax::{needs_quotes, push_quoted};
use crate::prolog::term::{Cell, Heap, Number};
use crate::store::{Sort, VarId};

/// A fraction is shown as it is up to this length, and otherwise as a decimal beyond it.
const MAX_SHOWN_BITS: u64 = 32;

/// One interval of a [`Described`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Piece {
    /// A decimal at or below the lower end, which is also a JSON number; none if there is no lower end.
    pub lo: Option<String>,
    /// The same for the upper end.
    pub hi: Option<String>,
    /// Whether the lower end is left out.
    pub lo_open: bool,
    /// Whether the upper end is left out.
    pub hi_open: bool,
}

/// The values that a number or a constrained variable may have.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Described {
    /// The intervals of a number or a numeric variable, ascending.
    pub pieces: Vec<Piece>,
    /// The same numbers, exactly.
    pub numbers: ExactSet,
    /// Whether it is a variable over the integers, whose pieces are runs of them.
    pub is_integer: bool,
    /// The values of a symbolic variable, as `writeq/1` writes them.
    pub values: Vec<String>,
    /// What follows `in` in a text answer. A number has none, nor has a variable whose domain says nothing.
    pub text: Option<String>,
    /// The preferred set, where it is not the whole domain.
    pub preferred: Option<Box<Described>>,
}

/// Whether a term is a variable that an answer shows as `inactive`.
pub fn is_switched_off(machine: &Machine, term: Cell) -> bool {
    machine.solver::<Bridge>().is_some_and(|bridge| bridge.is_switched_off(machine, term))
}

/// Describes a finite number or a constrained variable.
pub fn describe(machine: &mut Machine, term: Cell) -> Option<Described> {
    if let Some(value) = value_of(&machine.heap, term) {
        let numbers = ExactRange::point(value).into();
        let pieces = Spelled::pieces(&numbers, decimal).iter().map(Piece::from).collect();
        return Some(Described { pieces, numbers, ..Described::default() });
    }
    let var = Bridge::known(machine, term).filter(|_| !is_switched_off(machine, term))?;
    machine.with_solver(|bridge: &mut Bridge, machine| {
        let mut described = bridge.describe(&mut machine.heap, var)?;
        if let Ok(Some((set, sort))) = bridge.store.preferred(var) {
            described.preferred = bridge.describe_set(&mut machine.heap, set, sort).map(Box::new);
            described.text.get_or_insert_with(|| "(-inf, inf)".to_owned());
        }
        Some(described)
    })
}

impl Bridge {
    /// The domain to show. Under a precision that is the one on the grid, with what is exactly known of its two ends.
    pub(super) fn shown_domain(&self, var: VarId) -> ExactSet {
        let exact = self.store.exact_domain(var);
        let Some(ExactRange { lo, hi }) = exact.hull().filter(|_| self.store.precision(var).is_some()) else {
            return exact;
        };
        if self.store.is_fixed(var) || self.store.sort(var).is_discrete() {
            return exact;
        }
        let hull = self.store.hull(var);
        let lo = lo.filter(|end| end.value.enclosure().as_point().is_none() && end.value.enclosure().lo() == hull.lo());
        let hi = hi.filter(|end| end.value.enclosure().as_point().is_none() && end.value.enclosure().hi() == hull.hi());
        ExactSet::from(&self.store.domain(var)).intersection(&ExactRange { lo, hi }.into())
    }

    pub(super) fn describe(&self, heap: &mut Heap, var: VarId) -> Option<Described> {
        self.describe_set(heap, self.shown_domain(var), self.store.sort(var))
    }

    fn describe_set(&self, heap: &mut Heap, set: ExactSet, sort: Sort) -> Option<Described> {
        let is_integer = match sort {
            Sort::Symbol => {
                let symbols = self.symbol_terms(heap, &set)?;
                let spell = |terms: &[Cell]| terms.iter().map(|&term| symbol_text(heap, term)).collect::<Vec<_>>();
                let values = spell(&symbols);
                let text = Some(format!("{{{}}}", spell(&self.taxonomy.summary(&symbols)).join(", ")));
                return Some(Described { values, text, ..Described::default() });
            }
            sort => sort == Sort::Integer,
        };
        let spell = |plain: fn(Option<&End>, Direction) -> Number| {
            Spelled::pieces(&set, |end, side| if is_integer { outward(end, side, true) } else { plain(end, side) })
        };
        let says_something = is_integer || set.ranges() != [ExactRange::default()];
        let text = says_something.then(|| union_text(&spell(readable), is_integer));
        Some(Described {
            pieces: spell(decimal).iter().map(Piece::from).collect(),
            numbers: set,
            is_integer,
            text,
            ..Described::default()
        })
    }
}

/// An end as a number that, read as a decimal, is at or beyond it.
fn decimal(end: Option<&End>, side: Direction) -> Number {
    match end.map(|end| spelling(&end.value)) {
        Some(Number::Big(_)) if end.is_some_and(|end| end.open) => outward(end, side, false),
        Some(Number::Rational(_)) | None => outward(end, side, false),
        Some(exact) => exact,
    }
}

/// An end as a number that a constraint reads as at or beyond it, which may be a short fraction.
pub(super) fn readable(end: Option<&End>, side: Direction) -> Number {
    match end {
        Some(End { value, .. }) if value.bits() <= MAX_SHOWN_BITS && value.enclosure().as_point().is_none() => {
            spelling(value)
        }
        Some(End { value, .. }) if value.bits() > 53 && value.as_shortest_decimal().is_some() => {
            Number::Float(value.to_f64())
        }
        Some(End { value, .. }) if value.bits() > 64 && value.enclosure().as_point().is_some() => {
            outward(end, side, false)
        }
        _ => decimal(end, side),
    }
}

impl From<&Spelled> for Piece {
    fn from(piece: &Spelled) -> Self {
        let text =
            |end: &Number| (!matches!(end, Number::Float(value) if value.is_infinite())).then(|| end.to_string());
        Self { lo: text(&piece.lo), hi: text(&piece.hi), lo_open: piece.lo_open, hi_open: piece.hi_open }
    }
}

fn symbol_text(heap: &Heap, symbol: Cell) -> String {
    let mut text = String::new();
    match symbol.as_atom().map(|atom| heap.name(atom)) {
        Some(name) if needs_quotes(name) => push_quoted(&mut text, name, '\''),
        Some(name) => text.push_str(name),
        None => text.extend(heap.as_number(symbol).map(|number| number.to_string())),
    }
    text
}

fn union_text(pieces: &[Spelled], is_integer: bool) -> String {
    let part = |group: &[Spelled]| {
        let Piece { lo, hi, lo_open, hi_open } = Piece::from(&group[0]);
        let (lo, hi) = (lo.unwrap_or("-inf".into()), hi.unwrap_or("inf".into()));
        if group[0].is_point() && (!is_integer || pieces.iter().any(|piece| !piece.is_point())) {
            format!("{{{}}}", group.iter().map(|point| point.lo.to_string()).collect::<Vec<_>>().join(", "))
        } else if is_integer {
            format!("{lo}..{}{hi}", if hi.starts_with('-') { " " } else { "" })
        } else {
            format!("{}{lo}, {hi}{}", if lo_open { '(' } else { '[' }, if hi_open { ')' } else { ']' })
        }
    };
    let are_listed = !is_integer || pieces.iter().any(|piece| !piece.is_point());
    pieces.chunk_by(|a, b| are_listed && a.is_point() && b.is_point()).map(part).collect::<Vec<_>>().join(" \\/ ")
}
