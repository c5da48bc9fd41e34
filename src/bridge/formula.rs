//! Reading a constraint into a draft: comparisons, memberships and the connectives between them.

use super::domains::Set;
use super::expression::{Leaf, Refusal, is_evaluable};
use super::numbers::infinity;
use super::state::Bridge;
use crate::domain::Direction;
use crate::interval::Unary;
use crate::model::Relation;
use crate::prolog::engine::{Error, Machine};
use crate::prolog::term::{Cell, Heap, View, atoms};
use crate::store::Sort;

/// How deep `and`, `or` and `implies` may alternate. A chain of one of them counts once.
const MAX_DEPTH: usize = 100;

/// The top of a constraint.
#[derive(Clone, Copy, Debug)]
pub(super) enum Form {
    Truth(bool),
    Compare(Relation, Cell, Cell),
    /// The subject exists, or does not.
    Presence {
        subject: Cell,
        exists: bool,
    },
    /// The subject lies in the domain, or does not.
    Member {
        subject: Cell,
        domain: Cell,
        is_inside: bool,
    },
    And(Cell, Cell),
    Or(Cell, Cell),
    Implies(Cell, Cell),
    Not(Cell),
    Braced(Cell),
}

impl Form {
    pub fn of(heap: &Heap, term: Cell) -> Result<Self, Error> {
        Ok(match heap.view(term) {
            View::Atom(atoms::TRUE) => Self::Truth(true),
            View::Atom(atoms::FALSE | atoms::FAIL) => Self::Truth(false),
            View::Compound(atoms::CURLY, &[inner]) => Self::Braced(inner),
            View::Compound(atoms::NOT_PROVABLE, &[inner]) => Self::Not(inner),
            View::Compound(name, &[a, b]) => match name {
                // `b` is not dereferenced. A variable that has become inactive makes a comparison not apply instead.
                atoms::EQUALS | atoms::ARITH_NOT_EQUAL | atoms::NOT_EQUAL_SIGN
                    if b == atoms::INACTIVE.into() && !heap.deref(a).is_compound() =>
                {
                    Self::Presence { subject: heap.deref(a), exists: name != atoms::EQUALS }
                }
                atoms::EQUALS | atoms::ARITH_EQUAL => Self::Compare(Relation::Equal, a, b),
                atoms::ARITH_NOT_EQUAL | atoms::NOT_EQUAL_SIGN => Self::Compare(Relation::NotEqual, a, b),
                atoms::LESS => Self::Compare(Relation::Less, a, b),
                atoms::GREATER => Self::Compare(Relation::Greater, a, b),
                atoms::LESS_EQUAL | atoms::LESS_EQUAL_SIGN => Self::Compare(Relation::LessOrEqual, a, b),
                atoms::GREATER_EQUAL | atoms::GREATER_EQUAL_SIGN => Self::Compare(Relation::GreaterOrEqual, a, b),
                atoms::IN | atoms::IN_SIGN => Self::Member { subject: a, domain: b, is_inside: true },
                atoms::NOT_IN | atoms::NOT_IN_SIGN => Self::Member { subject: a, domain: b, is_inside: false },
                atoms::COMMA | atoms::AND | atoms::AND_SIGN => Self::And(a, b),
                atoms::SEMICOLON | atoms::OR | atoms::OR_SIGN => Self::Or(a, b),
                atoms::IMPLIES => Self::Implies(a, b),
                _ => return Err(not_a_constraint(heap, term)),
            },
            _ => return Err(not_a_constraint(heap, term)),
        })
    }
}

fn not_a_constraint(heap: &Heap, term: Cell) -> Error {
    Error::expected("constraint", heap.deref(term)).because("expected a comparison, in, notin, and, or or implies")
}

impl Bridge {
    /// Reads a whole constraint. It cannot be posted while [`Reading::awaited`](super::expression::Reading) lists parts.
    pub(super) fn read_formula(&mut self, machine: &mut Machine, term: Cell) -> Result<(), Error> {
        self.reading.start_constraint();
        self.reading.takes_characters = true;
        self.formula(machine, term, 0)
    }

    fn formula(&mut self, machine: &mut Machine, term: Cell, depth: usize) -> Result<(), Error> {
        if depth > MAX_DEPTH {
            let words = format!("and, or and implies alternate more than {MAX_DEPTH} deep");
            return Err(Error::resource("constraint_depth").because(words));
        }
        match Form::of(&machine.heap, term)? {
            Form::Truth(truth) => self.truth(truth),
            Form::Compare(relation, left, right) => self.comparison(machine, relation, left, right)?,
            Form::Presence { subject, exists } => self.presence(machine, subject, exists),
            Form::Member { subject, domain, is_inside } => {
                let set = self.read_set(machine, domain)?;
                self.membership(machine, subject, &set, is_inside)?;
            }
            Form::Braced(inner) => self.formula(machine, inner, depth + 1)?,
            Form::Not(inner) => {
                self.formula(machine, inner, depth + 1)?;
                self.reading.draft.not();
            }
            Form::Implies(condition, consequence) => {
                self.formula(machine, condition, depth + 1)?;
                self.reading.draft.not();
                self.formula(machine, consequence, depth + 1)?;
                self.reading.draft.or(2);
            }
            top @ (Form::And(..) | Form::Or(..)) => {
                let (mut pending, mut count) = (vec![term], 0);
                while let Some(part) = pending.pop() {
                    self.reading.grow(&machine.heap, term)?;
                    match (top, Form::of(&machine.heap, part)?) {
                        (Form::And(..), Form::And(a, b)) | (Form::Or(..), Form::Or(a, b)) => pending.extend([b, a]),
                        _ => {
                            self.formula(machine, part, depth + 1)?;
                            count += 1;
                        }
                    }
                }
                if let Form::And(..) = top { self.reading.draft.and(count) } else { self.reading.draft.or(count) }
            }
        }
        Ok(())
    }

    /// Pushes the formula that a term exists, or does not. It is about the guard alone, which always exists.
    fn presence(&mut self, machine: &Machine, subject: Cell, exists: bool) {
        let Some(guard) = Self::known(machine, subject).and_then(|var| self.store.guard(var)) else {
            return self.truth(exists == (subject != atoms::INACTIVE.into()));
        };
        self.reading.leaf(Leaf::Guard(guard));
        self.reading.value(i64::from(exists).into());
        self.reading.draft.compare(Relation::Equal);
    }

    fn truth(&mut self, truth: bool) {
        if truth { self.reading.draft.and(0) } else { self.reading.draft.or(0) }
    }

    /// Pushes an expression, or raises the error that says why it is none.
    pub(super) fn arithmetic(&mut self, machine: &mut Machine, term: Cell) -> Result<(), Error> {
        let first_leaf = self.reading.leaves.len();
        self.reading.expression(machine, term).map_err(|refusal: Refusal| refusal.into_error(&mut machine.heap))?;
        self.refuse_symbols(machine, first_leaf, term)
    }

    /// Checks that none of the unknowns from `first_leaf` on, which were met in `term`, is symbolic.
    pub(super) fn refuse_symbols(&self, machine: &Machine, first_leaf: usize, term: Cell) -> Result<(), Error> {
        let is_symbolic = |leaf: &Leaf| matches!(*leaf, Leaf::Var(var) if self.sort_of(machine, var) == Sort::Symbol);
        if self.reading.leaves[first_leaf..].iter().any(is_symbolic) {
            return Err(Error::type_error("number", term).because("a symbolic variable cannot be used in arithmetic"));
        }
        Ok(())
    }

    /// The sort of a constrained variable; open for any other term.
    #[inline]
    pub(super) fn sort_of(&self, machine: &Machine, term: Cell) -> Sort {
        Self::known(machine, term).map_or(Sort::Open, |var| self.store.sort(var))
    }

    pub(super) fn comparison(
        &mut self,
        machine: &mut Machine,
        relation: Relation,
        left: Cell,
        right: Cell,
    ) -> Result<(), Error> {
        let sides = [left, right].map(|side| machine.heap.deref(side));
        if matches!(relation, Relation::Equal | Relation::NotEqual) && self.compares_symbols(machine, sides) {
            return self.identity(machine, relation, sides);
        }
        match sides.map(|side| infinity(&machine.heap, side)) {
            [None, None] => {
                self.arithmetic(machine, left)?;
                self.arithmetic(machine, right)?;
                self.reading.draft.compare(relation);
            }
            infinities => {
                let rank = |side| match side {
                    Some(Direction::Down) => -1,
                    None => 0,
                    Some(Direction::Up) => 1,
                };
                // A finite side must still have a value. Its sign is below 2 exactly then.
                let finite = infinities.iter().position(Option::is_none);
                if let Some(place) = finite {
                    self.arithmetic(machine, sides[place])?;
                    self.reading.draft.unary(Unary::Sign);
                    self.reading.value(2.into());
                    self.reading.draft.compare(Relation::Less);
                }
                self.truth(relation.admits(rank(infinities[0]).cmp(&rank(infinities[1]))));
                self.reading.draft.and(1 + usize::from(finite.is_some()));
            }
        }
        Ok(())
    }

    /// Whether `=` between these dereferenced sides is about symbols. Beside a number, an atom is one only if it
    /// already is, so that a misspelt constant is still an error.
    fn compares_symbols(&self, machine: &Machine, [a, b]: [Cell; 2]) -> bool {
        let is_symbol = |side: Cell, other: Cell| match side.as_atom() {
            Some(_) if other.is_number() => {
                self.symbols.find(&machine.heap, side).is_some() && !is_evaluable(machine, side)
            }
            Some(_) => self.sort_of(machine, other) == Sort::Open && !is_evaluable(machine, side),
            None => self.sort_of(machine, side) == Sort::Symbol,
        };
        !a.is_compound() && !b.is_compound() && (is_symbol(a, b) || is_symbol(b, a))
    }

    fn identity(&mut self, machine: &mut Machine, relation: Relation, sides: [Cell; 2]) -> Result<(), Error> {
        for side in sides {
            if side == atoms::INACTIVE.into() {
                self.reading.inactive();
                continue;
            }
            let leaf = match self.sort_of(machine, side) {
                Sort::Open | Sort::Symbol if side.is_var() => Some(Leaf::Var(side)),
                _ => self.symbols.intern(&mut machine.heap, side).map(Leaf::Symbol),
            };
            let mixed =
                || Error::type_error("symbol", side).because("a number cannot be compared with a symbolic variable");
            self.reading.leaf(leaf.ok_or_else(mixed)?);
        }
        self.reading.draft.compare(relation);
        Ok(())
    }

    /// Pushes the formula that an expression, or each in a list, lies inside a set or outside it.
    pub(super) fn membership(
        &mut self,
        machine: &mut Machine,
        subject: Cell,
        set: &Set,
        is_inside: bool,
    ) -> Result<(), Error> {
        let subjects = self.subjects(machine, subject)?;
        for &subject in &subjects {
            let comparisons = set.comparisons(&mut machine.heap, subject);
            for conjunction in &comparisons {
                for &(relation, left, right) in conjunction {
                    let relation = if is_inside { relation } else { relation.negated() };
                    if set.has_symbols() && !subject.is_compound() {
                        self.identity(machine, relation, [left, right])?;
                    } else {
                        self.comparison(machine, relation, left, right)?;
                    }
                }
                if is_inside {
                    self.reading.draft.and(conjunction.len())
                } else {
                    self.reading.draft.or(conjunction.len())
                }
            }
            if is_inside { self.reading.draft.or(comparisons.len()) } else { self.reading.draft.and(comparisons.len()) }
        }
        self.reading.draft.and(subjects.len());
        Ok(())
    }

    /// The items of a list, and of the lists in it, or else the term itself. All are dereferenced.
    pub(super) fn subjects(&mut self, machine: &Machine, whole: Cell) -> Result<Vec<Cell>, Error> {
        let (mut pending, mut found) = (vec![machine.heap.deref(whole)], Vec::new());
        while let Some(term) = pending.pop() {
            if term == Cell::NIL || machine.heap.unpack::<2>(term, atoms::DOT).is_some() {
                self.reading.grow(&machine.heap, whole)?;
                pending.extend(machine.expect_list(term)?.into_iter().rev());
            } else {
                found.push(term);
            }
        }
        Ok(found)
    }
}
