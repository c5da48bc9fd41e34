//! Exact decisions about linear equations, inequalities and disequations over the rationals.
//!
//! One sparse tableau serves both Gaussian elimination and the simplex method. A *basic* variable has a row that gives
//! it in terms of the others. An equation makes one more variable basic for good. An inequality or disequation gets a
//! slack variable, so that only bounds remain to be met, as in Dutertre and de Moura's general simplex. A variable is
//! determined exactly when its row is a constant.
//!
//! That needs every implied equation to be found. So the solver keeps a point that is *strictly* inside all bounds, by
//! an infinitesimal. When there is none, the row that proves it shows either a contradiction or a set of bounds that
//! every solution meets exactly, and those become equations.
//!
//! Numbers, fill and effort are capped. Past a cap the solver forgets a row, which can only hide a contradiction or a
//! determined value, never invent one.

mod feasibility;
mod optimum;
mod row;
mod tableau;
#[cfg(test)]
mod tests;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

pub use optimum::Optimum;
use row::{Row, Value};
use tableau::{Bound, Change, Fill, Side, Variable};

use crate::domain::Rational;
use crate::model::Relation;
use crate::support::interrupt::Stop;

/// The longest numerator or denominator that a row may hold.
const MAX_BITS: u64 = 8192;

/// A variable of one [`LinearSystem`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LinearVar(u32);

impl LinearVar {
    /// Its place among the system's variables. Slack variables take places too, so users' indices have holes.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Why [`LinearSystem::check`] did not succeed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum LinearFailure {
    /// The facts contradict each other.
    Conflict,
    /// The check was interrupted, and can be run again.
    Stopped(Stop),
}

impl From<Stop> for LinearFailure {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

/// A state to come back to.
#[derive(Clone, Copy, Debug)]
pub struct LinearMark {
    trail: usize,
    variables: usize,
    status: Status,
}

/// The part of the state that a mark simply copies.
#[derive(Clone, Copy, Debug, Default)]
struct Status {
    has_conflict: bool,
    forgot_a_row: bool,
    fill: Fill,
    /// The terms of all facts so far, which earn the tableau its allowance of entries.
    given_terms: usize,
    /// The length of the log of determined variables, and how much of it was handed out.
    determined: usize,
    reported: usize,
}

/// A conjunction of linear facts. An empty one allocates nothing.
#[derive(Default)]
pub struct LinearSystem {
    variables: Vec<Variable>,
    /// Basic variables that may be out of bounds, lowest first.
    suspects: BinaryHeap<Reverse<LinearVar>>,
    determined: Vec<LinearVar>,
    trail: Vec<Change>,
    status: Status,
    /// Counts marks and undos. A row or value goes on the trail once in each epoch.
    epoch: u64,
    /// The terms of all rows.
    entries: usize,
    /// The arithmetic done so far, in units of about one operation on small fractions.
    effort: u64,
}

impl LinearSystem {
    /// A new variable with no constraint.
    pub fn new_variable(&mut self) -> LinearVar {
        self.push_variable(false)
    }

    /// Adds the fact `Σ coefficient·variable  relation  constant`. A variable may occur more than once, and a single
    /// term makes a bound. The consequences are known after the next [`Self::check`].
    pub fn add(&mut self, terms: &[(LinearVar, Rational)], relation: Relation, constant: &Rational) {
        if self.status.has_conflict {
            return;
        }
        if constant.bits() > MAX_BITS || terms.iter().any(|(_, coefficient)| coefficient.bits() > MAX_BITS) {
            self.status.forgot_a_row = true;
            return;
        }
        self.status.given_terms += terms.len();
        let side = match relation {
            Relation::Greater | Relation::GreaterOrEqual => Some(Side::Lower),
            Relation::Less | Relation::LessOrEqual => Some(Side::Upper),
            Relation::Equal | Relation::NotEqual => None,
        };
        let strict = matches!(relation, Relation::Less | Relation::Greater);
        if let (Some(side), [(variable, coefficient)]) = (side, terms)
            && !coefficient.is_zero()
        {
            let bound = Bound { value: constant / coefficient, strict };
            return self.restrict(*variable, side.times(coefficient), bound);
        }
        let row = self.reduce(terms, -constant);
        if row.terms.is_empty() {
            self.status.has_conflict = !relation.admits(row.constant.sign());
        } else if !self.can_afford(&row, true) {
            self.status.forgot_a_row = true;
        } else if relation == Relation::Equal {
            self.eliminate(row);
        } else {
            let slack = self.new_slack(row);
            match side {
                Some(side) => self.restrict(slack, side, Bound { value: Rational::ZERO, strict }),
                None => self.variables[slack.index()].not_zero = true,
            }
        }
    }

    /// The next variable that has become determined, with its value. Each is reported once, unless an undo takes the
    /// report back. Call it after a successful [`Self::check`].
    pub fn next_determined(&mut self) -> Option<(LinearVar, Rational)> {
        let variable = *self.determined.get(self.status.reported)?;
        self.status.reported += 1;
        Some((variable, self.value(variable)?.clone()))
    }

    /// The value of a variable that is determined.
    pub fn value(&self, variable: LinearVar) -> Option<&Rational> {
        self.row(variable).filter(|row| row.terms.is_empty()).map(|row| &row.constant)
    }

    /// Whether no fact was forgotten, so that a successful check proves that there is a solution.
    pub fn is_complete(&self) -> bool {
        !self.status.forgot_a_row
    }

    /// Notes the present state. Until the first mark, nothing is trailed.
    pub fn mark(&mut self) -> LinearMark {
        self.epoch += 1;
        LinearMark { trail: self.trail.len(), variables: self.variables.len(), status: self.status }
    }

    /// Returns to the state at `mark`, which stays valid. Later marks and variables are gone.
    pub fn undo(&mut self, mark: LinearMark) {
        self.epoch += 1;
        self.restore(mark.trail, mark.variables);
        self.determined.truncate(mark.status.determined);
        self.status = mark.status;
    }

    /// `constant + Σ terms`, in the variables that are not basic.
    fn reduce(&mut self, terms: &[(LinearVar, Rational)], mut constant: Rational) -> Row {
        let mut expanded = Vec::with_capacity(terms.len());
        for (variable, factor) in terms.iter().filter(|(_, factor)| !factor.is_zero()) {
            match &self.variables[variable.index()].row {
                None => expanded.push((*variable, factor.clone())),
                Some(row) => {
                    expanded.extend(row.terms.iter().map(|(variable, coefficient)| (*variable, coefficient * factor)));
                    constant = &constant + &(&row.constant * factor);
                }
            }
        }
        Row::collect(expanded, constant)
    }

    fn new_slack(&mut self, row: Row) -> LinearVar {
        let slack = self.push_variable(true);
        self.variables[slack.index()].value = self.evaluate(&row);
        self.set_row(slack, Some(row));
        slack
    }

    /// Solves `row = 0` for the variable that causes least fill, and takes that variable out of all other rows.
    fn eliminate(&mut self, row: Row) {
        let cost = |(variable, _): &&(LinearVar, Rational)| {
            let state = &self.variables[variable.index()];
            (state.uses, state.is_bounded(), Reverse(*variable))
        };
        match row.terms.iter().min_by_key(cost) {
            Some(&(variable, _)) => {
                let solved = row.solved_for(variable);
                self.assign(variable, self.evaluate(&solved));
                self.make_basic(variable, solved);
            }
            None => self.status.has_conflict |= !row.constant.is_zero(),
        }
    }

    fn fix(&mut self, variable: LinearVar, value: &Rational) {
        let row = self.reduce(&[(variable, Rational::ONE)], -value);
        self.eliminate(row);
    }

    /// Adds a bound, unless the present one is as tight.
    fn restrict(&mut self, variable: LinearVar, side: Side, bound: Bound) {
        let state = &self.variables[variable.index()];
        let implies = |old: &Bound| side.outward(&bound.value, &old.value).then(old.strict.cmp(&bound.strict)).is_ge();
        if state.bound(side).is_some_and(implies) {
            return;
        }
        if let Some(other) = state.bound(side.opposite())
            && let room = side.outward(&bound.value, &other.value)
            && room.is_le()
        {
            if room.is_lt() || bound.strict || other.strict {
                self.status.has_conflict = true;
            } else {
                self.fix(variable, &bound.value);
            }
            return;
        }
        self.set_bound(variable, side, bound);
        self.settle(variable);
    }

    fn evaluate(&self, row: &Row) -> Value {
        let start = Value { real: row.constant.clone(), delta: Rational::ZERO };
        row.terms
            .iter()
            .fold(start, |sum, (variable, factor)| sum.plus(factor, &self.variables[variable.index()].value))
    }
}
