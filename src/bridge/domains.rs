//! Domains as terms: `[0, 1)`, `1..9`, `{a, b}` and their unions, read and written.

use std::mem;

use super::expression::is_evaluable;
use super::numbers::{bound_term, infinity, value_of};
use super::state::{Bridge, Fault, Told};
use super::symbols::SymbolId;
use crate::domain::{Direction, End, ExactRange, ExactSet, Rational};
use crate::model::{Formula, Graph, Operand, Relation};
use crate::prolog::engine::{Error, Machine};
use crate::prolog::term::{Cell, Heap, Number, View, atoms};
use crate::store::Sort;

/// One part of a domain as it was written.
#[derive(Clone, Copy, Debug)]
enum Part {
    Point(Cell),
    /// The ends, each with whether it is open.
    Range([(Cell, bool); 2]),
    Integers([Cell; 2]),
}

/// A domain that has been read.
#[derive(Debug)]
pub(super) struct Set {
    parts: Vec<Part>,
    /// The sort that membership gives a variable.
    pub sort: Sort,
    /// Holds the members.
    pub values: ExactSet,
    /// Whether `values` and `sort` say all. They do not if a bound is irrational, or integers share the set with reals.
    pub is_exact: bool,
}

/// Comparisons that all hold.
type Conjunction = Vec<(Relation, Cell, Cell)>;

impl Set {
    pub fn has_symbols(&self) -> bool {
        self.sort == Sort::Symbol
    }

    pub fn mixes_integers_and_reals(&self) -> bool {
        self.sort == Sort::Real && self.parts.iter().any(|part| matches!(part, Part::Integers(_)))
    }

    /// Alternatives, one of which holds exactly when `subject` is a member.
    pub fn comparisons(&self, heap: &mut Heap, subject: Cell) -> Vec<Conjunction> {
        let between = |[(lo, lo_open), (hi, hi_open)]: [(Cell, bool); 2]| {
            let above = if lo_open { Relation::Greater } else { Relation::GreaterOrEqual };
            vec![(above, subject, lo), (if hi_open { Relation::Less } else { Relation::LessOrEqual }, subject, hi)]
        };
        let conjunction = |part: &Part| match *part {
            Part::Point(value) => vec![(Relation::Equal, subject, value)],
            Part::Range(ends) => between(ends),
            Part::Integers(ends) => {
                let whole = (Relation::Equal, subject, heap.term("floor", &[subject]));
                [between(ends.map(|end| (end, false))), vec![whole]].concat()
            }
        };
        self.parts.iter().map(conjunction).collect()
    }
}

fn malformed(term: Cell) -> Error {
    let forms = "a domain is [Lo, Hi], [Lo, Hi), (Lo, Hi], (Lo, Hi), Lo..Hi, {Value, ...} or a union D1 \\/ D2";
    if term.is_var() { Error::instantiation() } else { Error::domain("domain", term) }.because(forms)
}

impl Bridge {
    /// Reads a domain. The constraint that is being read is left alone.
    pub(super) fn read_set(&mut self, machine: &mut Machine, domain: Cell) -> Result<Set, Error> {
        self.read_set_of(machine, domain, Sort::Open)
    }

    /// The same for a subject of a known sort: for a symbolic one, `e` and numbers are symbols too.
    pub(super) fn read_set_of(&mut self, machine: &mut Machine, domain: Cell, sort: Sort) -> Result<Set, Error> {
        let parts = self.parts(machine, domain)?;
        let is_symbol =
            |part: &Part| matches!(*part, Part::Point(value) if value.is_atom() && !is_evaluable(machine, value));
        if parts.iter().any(is_symbol)
            || sort == Sort::Symbol && parts.iter().all(|part| matches!(part, Part::Point(_)))
        {
            return self.symbol_set(machine, parts, domain);
        }
        let (mut ranges, mut is_exact) = (Vec::with_capacity(parts.len()), true);
        let (mut has_integers, mut has_reals) = (false, false);
        for &part in &parts {
            let [(lo, lo_open), (hi, hi_open)] = match part {
                Part::Point(value) => [(value, false); 2],
                Part::Range(ends) => ends,
                Part::Integers(ends) => ends.map(|end| (end, false)),
            };
            let is_beyond = |end, side| infinity(&machine.heap, end) == Some(side);
            let is_empty = is_beyond(lo, Direction::Up) || is_beyond(hi, Direction::Down);
            let lo = self.end(machine, lo, lo_open, Direction::Down, &mut is_exact)?;
            let range = ExactRange { lo, hi: self.end(machine, hi, hi_open, Direction::Up, &mut is_exact)? };
            match part {
                Part::Integers(_) => has_integers = true,
                _ => has_reals |= !range.as_point().is_some_and(Rational::is_integer),
            }
            ranges.extend((!is_empty).then_some(range));
        }
        let sort = if has_integers && !has_reals { Sort::Integer } else { Sort::Real };
        Ok(Set {
            parts,
            sort,
            values: ranges.into_iter().collect(),
            is_exact: is_exact && !(has_integers && has_reals),
        })
    }

    fn parts(&mut self, machine: &Machine, domain: Cell) -> Result<Vec<Part>, Error> {
        let heap = &machine.heap;
        let (mut pending, mut parts) = (vec![(domain, false)], Vec::new());
        while let Some((term, is_listed)) = pending.pop() {
            self.reading.grow(heap, domain)?;
            let term = heap.deref(term);
            let range = |lo, lo_open, hi, hi_open| Part::Range([(lo, lo_open), (hi, hi_open)]);
            match heap.view(term) {
                View::Compound(atoms::COMMA, &[a, b]) if is_listed => pending.extend([(b, true), (a, true)]),
                View::Compound(atoms::DOT_DOT, &[lo, hi]) => parts.push(Part::Integers([lo, hi])),
                _ if is_listed || term.is_number() => parts.push(Part::Point(term)),
                View::Compound(atoms::BIT_OR | atoms::UNION_SIGN, &[a, b]) => pending.extend([(b, false), (a, false)]),
                View::Compound(atoms::CURLY, &[members]) => pending.push((members, true)),
                View::Atom(atoms::CURLY) => {}
                View::Compound(atoms::COMMA, &[lo, hi]) if heap.unpack::<2>(hi, atoms::COMMA).is_none() => {
                    parts.push(range(lo, true, hi, true));
                }
                View::Compound(atoms::CLOSED_OPEN, &[lo, hi]) => parts.push(range(lo, false, hi, true)),
                View::Compound(atoms::OPEN_CLOSED, &[lo, hi]) => parts.push(range(lo, true, hi, false)),
                View::Compound(atoms::DOT, &[lo, rest]) => match heap.unpack(rest, atoms::DOT) {
                    Some([hi, Cell::NIL]) => parts.push(range(lo, false, hi, false)),
                    _ => return Err(malformed(term)),
                },
                _ => return Err(malformed(term)),
            }
        }
        Ok(parts)
    }

    fn symbol_set(&mut self, machine: &mut Machine, parts: Vec<Part>, domain: Cell) -> Result<Set, Error> {
        let mut ids = Vec::with_capacity(parts.len());
        for part in &parts {
            let mixed = || Error::domain("domain", domain).because("a set of symbols holds only atoms and numbers");
            let Part::Point(member) = *part else { return Err(mixed()) };
            if member == atoms::INACTIVE.into() {
                return Err(super::symbols::reserved());
            }
            let leaves =
                member.as_atom().and_then(|class| self.taxonomy.leaves(&mut self.symbols, &mut machine.heap, class));
            if let Some(leaves) = leaves {
                ids.extend_from_slice(&leaves);
                continue;
            }
            let id = self.symbols.intern(&mut machine.heap, member);
            ids.push(id.ok_or_else(|| if member.is_var() { Error::instantiation() } else { mixed() })?);
        }
        ids.sort_unstable();
        ids.dedup();
        let parts = ids.iter().filter_map(|&id| self.symbols.term(&mut machine.heap, id)).map(Part::Point).collect();
        let runs = ids.chunk_by(|a, b| a.is_just_before(*b));
        let values = runs.map(|run| ExactRange::closed(run[0].value(), run[run.len() - 1].value())).collect();
        Ok(Set { parts, sort: Sort::Symbol, values, is_exact: true })
    }

    /// One end of a range. An irrational one is moved outward, which clears `is_exact`.
    fn end(
        &mut self,
        machine: &mut Machine,
        term: Cell,
        open: bool,
        side: Direction,
        is_exact: &mut bool,
    ) -> Result<Option<End>, Error> {
        if let Some(value) = value_of(&machine.heap, term) {
            return Ok(Some(End { value, open }));
        }
        if infinity(&machine.heap, term).is_some() {
            return Ok(None);
        }
        if !machine.heap.is_ground(term) {
            return Err(Error::instantiation().because("the bounds of a domain must be ground; use a comparison"));
        }
        let outer = mem::take(&mut self.reading);
        let read = self.arithmetic(machine, term);
        let mut draft = mem::replace(&mut self.reading, outer).draft;
        read?;
        if let Some(Operand::Value(value)) = draft.pop_operand() {
            return Ok(Some(End { value, open }));
        }
        draft.pi();
        draft.compare(Relation::Equal);
        let (shape, operands) = draft.finish();
        let mut graph = Graph::default();
        let value =
            |operand: &Operand| if let Operand::Value(value) = operand { value.clone() } else { Rational::ZERO };
        let slots: Vec<_> = operands.iter().map(|operand| graph.rational(value(operand))).collect();
        let around = match shape.export(&mut graph, &slots) {
            Formula::Compare(_, bound, _) => graph.as_constant(bound).map(|constant| constant.enclosure),
            _ => None,
        };
        let undefined = || Error::evaluation("undefined").because("a bound of the domain has no value");
        let around = ExactRange::from(around.filter(|around| !around.is_empty()).ok_or_else(undefined)?);
        *is_exact = false;
        Ok(if side == Direction::Down { around.lo } else { around.hi })
    }

    /// Posts that a term, or each in a list, lies inside a domain or outside it.
    pub(super) fn post_membership(
        &mut self,
        machine: &mut Machine,
        subject: Cell,
        domain: Cell,
        is_inside: bool,
    ) -> Told {
        self.reading.clear();
        let subjects = self.subjects(machine, subject)?;
        let common = self.read_set(machine, domain)?;
        for subject in subjects.into_iter().filter(|&subject| subject != atoms::INACTIVE.into()) {
            let sort = self.sort_of(machine, subject);
            let is_symbolic =
                sort == Sort::Symbol || subject.is_atom() && self.symbols.find(&machine.heap, subject).is_some();
            let own = (is_symbolic && !common.has_symbols())
                .then(|| self.read_set_of(machine, domain, Sort::Symbol))
                .transpose()?;
            let set = own.as_ref().unwrap_or(&common);
            let is_plain = subject.is_var() && (sort == Sort::Open || (sort == Sort::Symbol) == set.has_symbols());
            let is_whole =
                Self::known(machine, subject).is_some_and(|var| self.store.lasting_sort(var) == Sort::Integer);
            if is_plain && is_inside {
                let var = self.variable(machine, subject, set.sort);
                self.store.declare(var, set.sort, &set.values)?;
            }
            if is_plain && set.is_exact && !is_inside && (set.sort != Sort::Integer || is_whole) {
                let var = self.variable(machine, subject, set.sort);
                self.store.require_sort(var, set.sort)?;
                self.store.if_present(var, |store| store.restrict(var, &set.values.complement()))?;
            } else if let Some(value) = value_of(&machine.heap, subject).filter(|_| set.is_exact && !set.has_symbols())
            {
                Fault::unless(
                    is_inside == (set.values.contains(&value) && (set.sort == Sort::Real || value.is_integer())),
                )?;
            } else if !(is_plain && is_inside && set.is_exact) {
                self.reading.start_constraint();
                self.membership(machine, subject, set, is_inside)?;
                if let Some(&term) = self.reading.awaited.first() {
                    return Err(Error::uninstantiation(term)
                        .because("give this expression a name before its domain")
                        .into());
                }
                self.post_reading(machine)?;
            }
        }
        Ok(())
    }

    /// The symbols of a set of symbol numbers, unless it has no end.
    pub(super) fn symbol_terms(&self, heap: &mut Heap, set: &ExactSet) -> Option<Vec<Cell>> {
        let mut terms = Vec::new();
        for ExactRange { lo, hi } in set.ranges() {
            let first = lo.as_ref()?.value.to_i64()?.max(0);
            for id in first..=hi.as_ref()?.value.to_i64()? {
                terms.push(self.symbols.term(heap, SymbolId::at(id as f64))?);
            }
        }
        Some(terms)
    }
}

/// A piece of a domain with its ends spelled.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Spelled {
    pub lo: Number,
    pub hi: Number,
    pub lo_open: bool,
    pub hi_open: bool,
}

impl Spelled {
    /// Spells the pieces of a set. Pieces that meet once their ends have moved outward are joined.
    pub fn pieces(set: &ExactSet, spell: impl Fn(Option<&End>, Direction) -> Number) -> Vec<Self> {
        let mut pieces: Vec<Self> = Vec::new();
        for ExactRange { lo, hi } in set.ranges() {
            let [(lo, lo_open), (hi, hi_open)] = [(lo, Direction::Down), (hi, Direction::Up)].map(|(end, side)| {
                let number = spell(end.as_ref(), side);
                let is_infinite = matches!(number, Number::Float(value) if value.is_infinite());
                (number, is_infinite || end.as_ref().is_some_and(|end| end.open))
            });
            let meets = |last: &Self| match last.hi.to_decimal_rational().zip(lo.to_decimal_rational()) {
                Some((end, start)) => end > start || end == start && !(last.hi_open && lo_open),
                None => true,
            };
            match pieces.last_mut() {
                Some(last) if meets(last) => (last.hi, last.hi_open) = (hi, hi_open),
                _ => pieces.push(Self { lo, hi, lo_open, hi_open }),
            }
        }
        pieces
    }

    pub fn is_point(&self) -> bool {
        self.lo == self.hi && !self.lo_open
    }
}

/// The term `{A, B, ...}`.
pub(super) fn set_term(heap: &mut Heap, members: Vec<Cell>) -> Cell {
    let listed = members.into_iter().rev().reduce(|rest, member| heap.compound(atoms::COMMA, &[member, rest]));
    heap.compound(atoms::CURLY, listed.as_slice())
}

/// The union of some pieces, as a domain that `in/2` reads.
pub(super) fn domain_term(heap: &mut Heap, pieces: &[Spelled], is_integer: bool) -> Cell {
    let mut parts = Vec::new();
    for group in pieces.chunk_by(|a, b| !is_integer && a.is_point() && b.is_point()) {
        let Spelled { lo, hi, lo_open, hi_open } = &group[0];
        let ends = [lo, hi].map(|end| bound_term(heap, end));
        parts.push(match (lo_open, hi_open) {
            _ if is_integer => heap.compound(atoms::DOT_DOT, &ends),
            _ if group[0].is_point() => {
                let members = group.iter().map(|point| heap.number(&point.lo)).collect();
                set_term(heap, members)
            }
            (false, false) => heap.list(ends),
            (false, true) => heap.compound(atoms::CLOSED_OPEN, &ends),
            (true, false) => heap.compound(atoms::OPEN_CLOSED, &ends),
            (true, true) => heap.compound(atoms::COMMA, &ends),
        });
    }
    parts.into_iter().reduce(|union, part| heap.compound(atoms::BIT_OR, &[union, part])).unwrap_or(atoms::CURLY.into())
}
