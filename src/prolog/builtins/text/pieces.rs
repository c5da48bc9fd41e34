//! Joining texts and taking them apart.

use std::ops::Range;
use std::rc::Rc;

use crate::prolog::engine::{Builtin, Error, Machine, Next, Outcome, Start};
use crate::prolog::syntax::TextForm;
use crate::prolog::term::Cell;

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::nondet("atom_concat", "?Front, ?Back, ?Whole", "Whole is Front followed by Back.", |m, a| concat(m, a, Kind::Atom)),
    Builtin::nondet("string_concat", "?Front, ?Back, ?Whole", "As atom_concat/3, for any text.", |m, a| concat(m, a, Kind::String)),
    Builtin::nondet("text_concat", "?Front, ?Back, ?Whole", "The same as string_concat/3.", |m, a| concat(m, a, Kind::String)),
    Builtin::nondet("sub_atom", "+Atom, ?Before, ?Length, ?After, ?Part", "Part is Length characters of Atom, with Before ahead and After behind.", |m, a| part(m, a, Kind::Atom)),
    Builtin::nondet("sub_string", "+Text, ?Before, ?Length, ?After, ?Part", "As sub_atom/5, for any text.", |m, a| part(m, a, Kind::String)),
    Builtin::det("atomic_list_concat", "+Parts, ?Atom", "Atom is the atoms and numbers in Parts, joined.", |m, a| join(m, a[0], "", a[1])),
    Builtin::det("atomic_list_concat", "?Parts, +Separator, ?Atom", "Joins Parts with Separator, or splits Atom at it.", join_or_split),
];

/// Whether a predicate is one on atoms or one on strings.
#[derive(Clone, Copy)]
enum Kind {
    Atom,
    String,
}

impl Kind {
    fn given(self, machine: &Machine, term: Cell) -> Result<Option<Rc<str>>, Error> {
        match self {
            _ if term.is_var() => Ok(None),
            Kind::Atom => machine.atomic_text(term).map(Some),
            Kind::String => machine.text(term).map(Some),
        }
    }
}

fn concat(machine: &mut Machine, args: &[Cell], kind: Kind) -> Result<Start, Error> {
    let [front, back, whole] = [0, 1, 2].map(|index| kind.given(machine, args[index]));
    let (place, text) = match (&front?, &back?, &whole?) {
        (Some(front), Some(back), _) => (args[2], Some(format!("{front}{back}"))),
        (Some(front), None, Some(whole)) => (args[1], whole.strip_prefix(&**front).map(str::to_owned)),
        (None, Some(back), Some(whole)) => (args[0], whole.strip_suffix(&**back).map(str::to_owned)),
        (None, None, Some(whole)) => return Ok(each_cut(whole.clone())),
        _ => return Err(Error::instantiation()),
    };
    Ok(Start::Decided(match (text, kind.given(machine, place)?) {
        (Some(text), None) => machine.unify_text(place, &text, TextForm::Atom)?,
        (text, given) => text.is_some() && text.as_deref() == given.as_deref(),
    }))
}

fn each_cut(whole: Rc<str>) -> Start {
    let mut cut = 0;
    Start::each(move |machine, args| {
        let (front, back) = whole.split_at(cut);
        cut += back.chars().next().map_or(0, char::len_utf8);
        let matched =
            machine.unify_text(args[0], front, TextForm::Atom)? && machine.unify_text(args[1], back, TextForm::Atom)?;
        Ok(Next::candidate(matched, back.is_empty()))
    })
}

/// A text that can be sliced by character positions.
struct Indexed {
    text: Rc<str>,
    /// Where each character starts, and the end. Empty when each is one byte.
    offsets: Vec<usize>,
}

impl Indexed {
    fn new(text: Rc<str>) -> Self {
        let offsets =
            if text.is_ascii() { vec![] } else { text.char_indices().map(|(at, _)| at).chain([text.len()]).collect() };
        Self { text, offsets }
    }

    fn length(&self) -> usize {
        self.offsets.len().checked_sub(1).unwrap_or(self.text.len())
    }

    fn slice(&self, range: Range<usize>) -> &str {
        let byte = |index| self.offsets.get(index).copied().unwrap_or(index);
        &self.text[byte(range.start)..byte(range.end)]
    }

    /// The first place from `start` on where `part` begins.
    fn find(&self, part: &str, start: usize) -> Option<usize> {
        let rest = self.slice(start..self.length());
        let byte = self.text.len() - rest.len() + rest.find(part)?;
        Some(self.offsets.binary_search(&byte).unwrap_or(byte))
    }
}

/// The parts of a text that fit what `sub_atom/5` was given, in order.
struct Parts {
    whole: Indexed,
    wanted: Option<Rc<str>>,
    length: Option<usize>,
    after: Option<usize>,
    /// The least part not yet tried.
    next: Range<usize>,
    last_start: usize,
}

impl Iterator for Parts {
    type Item = Range<usize>;

    fn next(&mut self) -> Option<Range<usize>> {
        let total = self.whole.length();
        let mut start = Some(self.next.start).filter(|&start| start <= self.last_start)?;
        if let Some(wanted) = &self.wanted
            && start < self.last_start
        {
            start = self.whole.find(wanted, start)?;
        }
        let fixed_end = self.length.map(|length| start + length).or(self.after.map(|after| total - after));
        let end = fixed_end.unwrap_or(self.next.end);
        self.next = if fixed_end.is_none() && end < total { start..end + 1 } else { start + 1..start + 1 };
        self.wanted.as_deref().is_none_or(|wanted| wanted == self.whole.slice(start..end)).then_some(start..end)
    }
}

fn part(machine: &mut Machine, args: &[Cell], kind: Kind) -> Result<Start, Error> {
    let whole = Indexed::new(kind.given(machine, args[0])?.ok_or_else(Error::instantiation)?);
    let wanted = kind.given(machine, args[4])?;
    let is_negative = |arg: &Cell| arg.as_int().is_some_and(|value| value < 0);
    if !machine.flags.iso && args[1..4].iter().any(is_negative) {
        return Ok(Start::Decided(false));
    }
    let [before, length, after] = [1, 2, 3].map(|index| machine.optional_count(args[index]));
    let (before, length, after) = (before?, wanted.as_ref().map(|text| text.chars().count()).or(length?), after?);
    let total = whole.length();
    let Some(slack) = [before, length, after].into_iter().flatten().try_fold(total, usize::checked_sub) else {
        return Ok(Start::Decided(false));
    };
    let first = before.unwrap_or(if length.is_some() && after.is_some() { slack } else { 0 });
    let mut parts = Parts { whole, wanted, length, after, next: first..first, last_start: before.unwrap_or(slack) };
    let mut upcoming = parts.next();
    Ok(Start::each(move |machine, args| {
        let Some(range) = std::mem::replace(&mut upcoming, parts.next()) else { return Ok(Next::Done) };
        let counts = [range.start, range.len(), total - range.end];
        let matched = counts.into_iter().zip(&args[1..]).all(|(count, &arg)| machine.unify(arg, Cell::count(count)))
            && (parts.wanted.is_some() || machine.unify_text(args[4], parts.whole.slice(range), TextForm::Atom)?);
        Ok(Next::candidate(matched, upcoming.is_none()))
    }))
}

fn join(machine: &mut Machine, parts: Cell, separator: &str, whole: Cell) -> Outcome {
    let text_of = |part: Cell| match part {
        Cell::NIL => machine.atomic_text(part),
        _ => machine.text(part).map_err(|_| Error::expected("atomic", part)),
    };
    let texts = machine.expect_list(parts)?.into_iter().map(text_of).collect::<Result<Vec<_>, _>>()?;
    machine.reserve(texts.iter().map(|text| text.len() + separator.len()).sum::<usize>() / 8)?;
    machine.unify_string(whole, &texts.join(separator))
}

fn join_or_split(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let separator = machine.text(args[1])?;
    if machine.heap.is_ground(args[0]) || args[2].is_var() {
        return join(machine, args[0], &separator, args[2]);
    }
    if separator.is_empty() {
        return Err(Error::domain("non_empty_atom", args[1]));
    }
    let whole = machine.text(args[2])?;
    machine.reserve(3 * whole.matches(&*separator).count())?;
    let parts: Vec<Cell> = whole.split(&*separator).map(|part| machine.heap.atom(part)).collect();
    let parts = machine.heap.list(parts);
    Ok(machine.unify(args[0], parts))
}
