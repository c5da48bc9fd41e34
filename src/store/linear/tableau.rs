//! The variables' rows, columns, bounds and values, and the trail that restores them.
//!
//! Values always satisfy the rows, and a variable that is not basic is always strictly within its bounds.

use std::cmp::{Ordering, Reverse};

use super::{LinearSystem, LinearVar, MAX_BITS, Rational, Row, Value};

/// The entries that the tableau may hold beyond [`FILL_PER_TERM`] for each term that it was given.
const FREE_ENTRIES: usize = 1 << 20;
const FILL_PER_TERM: usize = 4;
/// A row of up to this length is kept however full the tableau is.
const SHORT_ROW: usize = 16;

/// How the tableau stands against its allowance of entries.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Fill {
    #[default]
    Within,
    /// It was reached since the last check, which may still use long rows for bounds.
    Overflowing,
    /// No row may grow long again, or filling up over and over would slow every later fact.
    Restricted,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Side {
    Lower,
    Upper,
}

impl Side {
    pub fn opposite(self) -> Self {
        if self == Self::Lower { Self::Upper } else { Self::Lower }
    }

    /// The side that this one becomes under multiplication by `factor`.
    pub fn times(self, factor: &Rational) -> Self {
        if factor.is_negative() { self.opposite() } else { self }
    }

    /// Greater when `a` lies further to this side than `b`.
    pub fn outward<T: Ord>(self, a: &T, b: &T) -> Ordering {
        if self == Self::Lower { b.cmp(a) } else { a.cmp(b) }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Bound {
    pub value: Rational,
    pub strict: bool,
}

pub(super) struct Variable {
    pub value: Value,
    /// Present when it is basic.
    pub row: Option<Row>,
    bounds: [Option<Box<Bound>>; 2],
    /// Whether it is the slack of a disequation.
    pub not_zero: bool,
    /// The number of rows that hold it.
    pub uses: u32,
    /// The owners of those rows, among repeats and former ones.
    column: Vec<LinearVar>,
    is_slack: bool,
    pub is_suspect: bool,
    row_epoch: u64,
    value_epoch: u64,
}

impl Variable {
    pub fn bound(&self, side: Side) -> Option<&Bound> {
        self.bounds[side as usize].as_deref()
    }

    pub fn is_bounded(&self) -> bool {
        self.bounds.iter().any(Option::is_some)
    }

    /// The furthest value to one side that is strictly within the bound there.
    pub fn limit(&self, side: Side) -> Option<Value> {
        let inward = Rational::from(if side == Side::Lower { 1 } else { -1 });
        self.bound(side).map(|bound| Value { real: bound.value.clone(), delta: inward })
    }

    /// Greater when `value` is past the limit on one side, and equal when it is on it.
    pub fn against_limit(&self, side: Side, value: &Value) -> Ordering {
        self.limit(side).map_or(Ordering::Less, |limit| side.outward(value, &limit))
    }

    /// The side on which `value` is past the limit, if any.
    pub fn excess(&self, value: &Value) -> Option<Side> {
        [Side::Lower, Side::Upper].into_iter().find(|&side| self.against_limit(side, value).is_gt())
    }

    pub fn can_move(&self, side: Side) -> bool {
        self.against_limit(side, &self.value).is_lt()
    }

    /// Notes one more row that holds it, and tells whether the column needs tidying.
    fn add_user(&mut self, owner: LinearVar) -> bool {
        self.uses += 1;
        self.column.push(owner);
        self.column.len() > 2 * self.uses as usize + 8
    }

    pub fn is_constant(&self) -> bool {
        self.row.as_ref().is_some_and(|row| row.terms.is_empty())
    }
}

/// What a variable had before.
pub(super) enum Change {
    Row(LinearVar, Option<Row>),
    Entry(LinearVar, LinearVar, Rational),
    Constant(LinearVar, Rational),
    Value(LinearVar, Value),
    Bound(LinearVar, Side, Option<Box<Bound>>),
}

impl LinearSystem {
    pub(super) fn push_variable(&mut self, is_slack: bool) -> LinearVar {
        self.variables.push(Variable {
            value: Value::default(),
            row: None,
            bounds: [None, None],
            not_zero: false,
            uses: 0,
            column: Vec::new(),
            is_slack,
            is_suspect: false,
            row_epoch: self.epoch,
            value_epoch: self.epoch,
        });
        LinearVar(self.variables.len() as u32 - 1)
    }

    pub(super) fn row(&self, variable: LinearVar) -> Option<&Row> {
        self.variables.get(variable.index())?.row.as_ref()
    }

    /// The coefficient of `variable` in the row of `owner`.
    pub(super) fn coefficient(&self, owner: LinearVar, variable: LinearVar) -> Option<&Rational> {
        self.row(owner)?.coefficient(variable)
    }

    /// The basic variables whose rows hold `variable`, ascending.
    pub(super) fn users(&mut self, variable: LinearVar) -> Vec<LinearVar> {
        let mut column = std::mem::take(&mut self.variables[variable.index()].column);
        column.sort_unstable();
        column.dedup();
        column.retain(|&owner| self.coefficient(owner, variable).is_some());
        self.variables[variable.index()].column.clone_from(&column);
        column
    }

    /// Whether to keep a row.
    pub(super) fn can_afford(&mut self, row: &Row, is_bounded: bool) -> bool {
        row.terms.is_empty() || (row.bits() <= MAX_BITS && self.has_room(row.terms.len(), is_bounded))
    }

    /// Whether a row may grow to this length. One that a bound depends on is the last to go.
    fn has_room(&mut self, length: usize, is_bounded: bool) -> bool {
        if length <= SHORT_ROW {
            return true;
        }
        let allowance = (FREE_ENTRIES + FILL_PER_TERM * self.status.given_terms) << u32::from(is_bounded);
        if self.entries >= allowance {
            self.status.fill = self.status.fill.max(Fill::Overflowing);
        }
        self.entries < allowance && self.status.fill != Fill::Restricted
    }

    /// Swaps in a row and keeps the columns right.
    fn swap_row(&mut self, owner: LinearVar, row: Option<Row>) -> Option<Row> {
        let old = self.variables[owner.index()].row.take();
        let [old_terms, new_terms] = [&old, &row].map(|row| row.as_ref().map_or(&[][..], |row| &row.terms));
        self.entries = self.entries + new_terms.len() - old_terms.len();
        let (mut former, mut untidy) = (old_terms.iter().map(|term| term.0).peekable(), Vec::new());
        for &(variable, _) in new_terms {
            while let Some(gone) = former.next_if(|&gone| gone < variable) {
                self.variables[gone.index()].uses -= 1;
            }
            if former.next_if_eq(&variable).is_none() && self.variables[variable.index()].add_user(owner) {
                untidy.push(variable);
            }
        }
        former.for_each(|gone| self.variables[gone.index()].uses -= 1);
        self.variables[owner.index()].row = row;
        for variable in untidy {
            self.users(variable);
        }
        old
    }

    pub(super) fn set_row(&mut self, owner: LinearVar, row: Option<Row>) {
        let old = self.swap_row(owner, row);
        let state = &mut self.variables[owner.index()];
        if std::mem::replace(&mut state.row_epoch, self.epoch) != self.epoch {
            self.trail.push(Change::Row(owner, old));
        }
        if state.is_constant() {
            if !state.is_slack {
                self.determined.push(owner);
                self.status.determined += 1;
            }
            self.suspect(owner);
        }
    }

    fn set_value(&mut self, variable: LinearVar, value: Value) {
        let state = &mut self.variables[variable.index()];
        let old = std::mem::replace(&mut state.value, value);
        if std::mem::replace(&mut state.value_epoch, self.epoch) != self.epoch {
            self.trail.push(Change::Value(variable, old));
        }
    }

    pub(super) fn set_bound(&mut self, variable: LinearVar, side: Side, bound: Bound) {
        let old = self.variables[variable.index()].bounds[side as usize].replace(Box::new(bound));
        if self.epoch > 0 {
            self.trail.push(Change::Bound(variable, side, old));
        }
    }

    pub(super) fn suspect(&mut self, variable: LinearVar) {
        let state = &mut self.variables[variable.index()];
        if (state.is_bounded() || state.not_zero) && !std::mem::replace(&mut state.is_suspect, true) {
            self.suspects.push(Reverse(variable));
        }
    }

    /// Moves a variable into its bounds if it is not basic, and leaves that to the next check if it is.
    pub(super) fn settle(&mut self, variable: LinearVar) {
        let state = &self.variables[variable.index()];
        if state.row.is_some() {
            self.suspect(variable);
        } else if let Some(limit) = state.excess(&state.value).and_then(|side| state.limit(side)) {
            self.assign(variable, limit);
        }
    }

    /// Gives a value to a variable that is not basic. The basic ones follow.
    pub(super) fn assign(&mut self, variable: LinearVar, value: Value) {
        let step = value.minus(&self.variables[variable.index()].value);
        if step == Value::default() {
            return;
        }
        self.set_value(variable, value);
        for owner in self.users(variable) {
            if let Some(factor) = self.coefficient(owner, variable) {
                let moved = self.variables[owner.index()].value.plus(factor, &step);
                self.effort += cost(2, moved.bits());
                self.set_value(owner, moved);
                self.suspect(owner);
            }
        }
    }

    /// Gives `variable` the row `definition`, which its value satisfies, and takes it out of all other rows.
    pub(super) fn make_basic(&mut self, variable: LinearVar, definition: Row) {
        for owner in self.users(variable) {
            if !self.substitute(owner, variable, &definition) {
                self.forget(owner);
            }
        }
        if self.can_afford(&definition, self.variables[variable.index()].is_bounded()) {
            self.set_row(variable, Some(definition));
            self.suspect(variable);
        } else {
            self.forget(variable);
        }
    }

    /// Replaces `variable` in the row of `owner`, and tells whether the result is affordable.
    fn substitute(&mut self, owner: LinearVar, variable: LinearVar, definition: &Row) -> bool {
        let state = &self.variables[owner.index()];
        let Some(old) = &state.row else { return true };
        let (old_length, is_bounded) = (old.terms.len(), state.is_bounded());
        let (bits, length) = if old_length > 4 * (definition.terms.len() + 2) {
            self.substitute_in_place(owner, variable, definition)
        } else {
            let row = old.substituted(variable, definition);
            let size = (row.bits(), row.terms.len());
            self.set_row(owner, Some(row));
            size
        };
        self.effort += cost(definition.terms.len() + 2, bits);
        length == 0 || (bits <= MAX_BITS && (length <= old_length || self.has_room(length, is_bounded)))
    }

    /// Edits a long row without copying it, and gives the length of the longest new number and of the row.
    fn substitute_in_place(&mut self, owner: LinearVar, variable: LinearVar, definition: &Row) -> (u64, usize) {
        let is_saved = self.variables[owner.index()].row_epoch == self.epoch;
        let factor = self.swap_entry(owner, variable, Rational::ZERO);
        let (mut changes, mut bits) = (Vec::new(), 0);
        for (added, coefficient) in &definition.terms {
            let sum = &(coefficient * &factor) + self.coefficient(owner, *added).unwrap_or(&Rational::ZERO);
            bits = bits.max(sum.bits());
            let old = self.swap_entry(owner, *added, sum);
            changes.extend((!is_saved).then_some(Change::Entry(owner, *added, old)));
        }
        let Some(row) = &mut self.variables[owner.index()].row else { return (0, 0) };
        let constant = &row.constant + &(&definition.constant * &factor);
        let old = std::mem::replace(&mut row.constant, constant);
        if !is_saved {
            self.trail.append(&mut changes);
            self.trail.extend([Change::Entry(owner, variable, factor), Change::Constant(owner, old)]);
        }
        (bits.max(row.constant.bits()), row.terms.len())
    }

    /// Swaps in one coefficient of a row and keeps the columns right.
    fn swap_entry(&mut self, owner: LinearVar, variable: LinearVar, coefficient: Rational) -> Rational {
        let Some(row) = &mut self.variables[owner.index()].row else { return Rational::ZERO };
        match (row.terms.binary_search_by_key(&variable, |term| term.0), coefficient.is_zero()) {
            (Ok(place), false) => std::mem::replace(&mut row.terms[place].1, coefficient),
            (Ok(place), true) => {
                let (_, old) = row.terms.remove(place);
                self.variables[variable.index()].uses -= 1;
                self.entries -= 1;
                old
            }
            (Err(place), false) => {
                row.terms.insert(place, (variable, coefficient));
                self.entries += 1;
                if self.variables[variable.index()].add_user(owner) {
                    self.users(variable);
                }
                Rational::ZERO
            }
            (Err(_), true) => Rational::ZERO,
        }
    }

    /// Exchanges a basic variable for one in its row.
    pub(super) fn pivot(&mut self, leaving: LinearVar, entering: LinearVar) {
        let Some(row) = self.row(leaving) else { return };
        let definition = row.less(leaving).solved_for(entering);
        self.effort += cost(definition.terms.len(), definition.bits());
        self.set_row(leaving, None);
        self.make_basic(entering, definition);
    }

    /// Drops the row of a variable that no other row holds, which only admits more solutions.
    pub(super) fn forget(&mut self, owner: LinearVar) {
        self.status.forgot_a_row = true;
        self.set_row(owner, None);
        self.set_value(owner, Value::default());
        self.settle(owner);
    }

    /// Takes back the changes past `trail`, and the variables past `count`.
    pub(super) fn restore(&mut self, trail: usize, count: usize) {
        while self.trail.len() > trail
            && let Some(change) = self.trail.pop()
        {
            let variable = match change {
                Change::Row(variable, row) => {
                    self.swap_row(variable, row);
                    variable
                }
                Change::Entry(owner, variable, coefficient) => {
                    self.swap_entry(owner, variable, coefficient);
                    owner
                }
                Change::Constant(owner, constant) => {
                    if let Some(row) = &mut self.variables[owner.index()].row {
                        row.constant = constant;
                    }
                    owner
                }
                Change::Value(variable, value) => {
                    self.variables[variable.index()].value = value;
                    variable
                }
                Change::Bound(variable, side, bound) => {
                    self.variables[variable.index()].bounds[side as usize] = bound;
                    variable
                }
            };
            // The mark may have come before a check.
            self.suspect(variable);
        }
        for gone in count..self.variables.len() {
            self.swap_row(LinearVar(gone as u32), None);
        }
        self.variables.truncate(count);
        self.suspects.retain(|suspect| suspect.0.index() < count);
    }
}

/// The effort of a multiply-add on each of `count` numbers of this length.
fn cost(count: usize, bits: u64) -> u64 {
    count as u64 * if bits < 63 { 1 } else { 8 + bits / 16 }
}
