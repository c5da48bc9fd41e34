//! Variables, and what can be asked of them.

use std::rc::Rc;

use smallvec::SmallVec;

use super::activity::Condition;
use super::constraint::Watch;
use super::discrete::Neighbours;
use super::link::Link;
use super::slab::Key;
use super::trail::{Entry, Epoch};
use super::{ConstraintId, Extent, Failure, Kind, Outcome, Store};
use crate::domain::{Domain, ExactRange, ExactSet, Node, Precision, Rational};
use crate::interval::Interval;

/// A variable of a [`Store`]. Undoing its creation, or collecting it, frees its number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct VarId(pub u32);

impl VarId {
    /// Its number, for tables kept beside the store.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Key for VarId {
    #[inline]
    fn at(index: usize) -> Self {
        Self(index as u32)
    }

    #[inline]
    fn index(self) -> usize {
        self.0 as usize
    }
}

/// What kind of values a variable takes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Sort {
    /// Not yet known: it has only been tested for identity with others like it.
    #[default]
    Open,
    /// Real numbers.
    Real,
    /// Whole numbers.
    Integer,
    /// Symbols, under the numbers from 0 that the store's owner gives them.
    Symbol,
}

impl Sort {
    /// Whether its domains hold whole numbers only.
    #[inline]
    pub fn is_discrete(self) -> bool {
        matches!(self, Self::Integer | Self::Symbol)
    }
}

/// What is known of a variable beyond its domain of doubles.
#[derive(Clone, Debug, Default)]
pub(super) enum Exact {
    #[default]
    Nothing,
    /// It also lies in this set.
    Set(Rc<ExactSet>),
    /// It is this value, which is not a double.
    Value(Rational),
}

/// The properties that change seldom, and are trailed together.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Traits {
    pub sort: Sort,
    pub precision: Option<Precision>,
    pub root: Option<Node>,
    pub link: Link,
}

#[derive(Debug)]
pub(super) struct Variable {
    pub extent: Extent,
    pub is_fixed: bool,
    /// It stands for a number in a constraint, and has no owner.
    pub is_constant: bool,
    /// Someone outside the store has a name for it.
    pub is_owned: bool,
    pub traits: Traits,
    pub condition: Condition,
    pub exact: Exact,
    /// A wider domain from which the live constraints give the present one. None stands for the domain itself.
    pub stated: Option<Extent>,
    pub born: Epoch,
    /// When its extent was last trailed.
    pub saved: Epoch,
    pub on_change: SmallVec<[Watch; 4]>,
    pub on_fix: SmallVec<[ConstraintId; 4]>,
    pub neighbours: Option<Rc<Neighbours>>,
}

impl Default for Variable {
    fn default() -> Self {
        Self {
            extent: Extent::whole(Interval::ENTIRE),
            is_fixed: false,
            is_constant: false,
            is_owned: false,
            traits: Traits::default(),
            condition: Condition::default(),
            exact: Exact::Nothing,
            stated: None,
            born: Epoch::default(),
            saved: Epoch::default(),
            on_change: SmallVec::new(),
            on_fix: SmallVec::new(),
            neighbours: None,
        }
    }
}

impl Variable {
    #[inline]
    pub fn value(&self) -> Option<Rational> {
        match &self.exact {
            _ if !self.is_fixed => None,
            Exact::Value(value) => Some(value.clone()),
            _ => Rational::from_double(self.extent.hull().lo()),
        }
    }

    /// Whether its doubles say all that is known of it.
    #[inline]
    pub fn is_plain(&self) -> bool {
        matches!(self.exact, Exact::Nothing)
    }

    /// Every constraint that was posted on it while it was unknown.
    pub fn constraints(&self) -> impl Iterator<Item = ConstraintId> {
        self.on_change.iter().map(|watch| watch.constraint()).chain(self.on_fix.iter().copied())
    }
}

/// Recently made constants. An entry is checked before it is used, so undoing need not touch it.
pub(super) struct ConstantCache([VarId; 256]);

impl Default for ConstantCache {
    fn default() -> Self {
        Self([VarId(0); 256])
    }
}

impl Store {
    /// A variable that may take any value of its sort.
    #[inline]
    pub fn new_variable(&mut self, sort: Sort) -> VarId {
        if sort == Sort::Integer && self.journal.intercepts(&[]) {
            return self.new_claimed_integer();
        }
        let extent = Extent::whole(if sort == Sort::Symbol { Interval::NON_NEGATIVE } else { Interval::ENTIRE });
        self.insert_variable(Variable { extent, traits: Traits { sort, ..Traits::default() }, ..Variable::default() })
    }

    /// A variable that is fixed from the start, to stand for a number or a symbol in constraints.
    pub fn constant(&mut self, value: &Rational, sort: Sort) -> VarId {
        let around = value.enclosure();
        let place = (around.lo().to_bits().wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 56) as usize;
        let cached = self.constants.0[place];
        if let Some(known) = self.variables.get(cached)
            && (known.is_constant && known.traits.sort == sort && known.extent.hull() == around)
            && !matches!(&known.exact, Exact::Value(other) if other != value)
        {
            return cached;
        }
        let exact = if around.as_point().is_some() { Exact::Nothing } else { Exact::Value(value.clone()) };
        let (extent, traits) = (Extent::whole(around), Traits { sort, ..Traits::default() });
        let constant = Variable { extent, exact, traits, is_fixed: true, is_constant: true, ..Variable::default() };
        self.constants.0[place] = self.insert_variable(constant);
        self.constants.0[place]
    }

    #[inline]
    pub(super) fn insert_variable(&mut self, variable: Variable) -> VarId {
        let now = self.trail.epoch();
        let var = self.variables.insert(Variable { born: now, saved: now, ..variable });
        self.trail.push(|| Entry::NewVariable(var));
        var
    }

    /// The domain, in the store's own form.
    #[inline]
    pub fn extent(&self, var: VarId) -> &Extent {
        &self.variables[var].extent
    }

    /// The least interval of doubles that holds the domain.
    #[inline]
    pub fn hull(&self, var: VarId) -> Interval {
        self.extent(var).hull()
    }

    /// The domain, in doubles.
    pub fn domain(&self, var: VarId) -> Domain {
        self.extent(var).to_domain()
    }

    /// The domain, with its bounds as exact as they are known. Under a precision it may be less than [`Self::domain`].
    pub fn exact_domain(&self, var: VarId) -> ExactSet {
        let set = match &self.variables[var].exact {
            Exact::Value(value) => return ExactRange::point(value.clone()).into(),
            Exact::Set(set) => set.intersection(&(&self.domain(var)).into()),
            Exact::Nothing => (&self.domain(var)).into(),
        };
        if self.sort(var).is_discrete() { set.integers() } else { set }
    }

    /// Whether it has one exactly known value.
    #[inline]
    pub fn is_fixed(&self, var: VarId) -> bool {
        self.variables[var].is_fixed
    }

    /// Whether it was made by [`Self::constant`].
    pub fn is_constant(&self, var: VarId) -> bool {
        self.variables[var].is_constant
    }

    /// Notes that a new variable has a name outside the store. The note goes when the variable does.
    pub fn set_owned(&mut self, var: VarId) {
        self.variables[var].is_owned = true;
    }

    /// Whether this number is that of a variable with a name outside the store.
    #[inline]
    pub fn is_owned(&self, var: VarId) -> bool {
        self.variables.get(var).is_some_and(|variable| variable.is_owned)
    }

    /// Its value, if it is fixed.
    #[inline]
    pub fn value(&self, var: VarId) -> Option<Rational> {
        self.variables[var].value()
    }

    /// What kind of values it takes.
    #[inline]
    pub fn sort(&self, var: VarId) -> Sort {
        self.variables[var].traits.sort
    }

    /// Requires a sort of a variable, and of those that are tested for identity with it.
    #[inline]
    pub fn require_sort(&mut self, var: VarId, sort: Sort) -> Outcome {
        if self.journal.intercepts(&[var]) {
            return self.record_sort(var, sort);
        }
        match (self.sort(var), sort) {
            (old, new) if old == new => Ok(()),
            (_, Sort::Open) | (Sort::Integer, Sort::Real) => Ok(()),
            (Sort::Open, _) => self.spread_sort(var, sort),
            (Sort::Real, Sort::Integer) => self.make_integer(var),
            _ => Err(Failure::MixedSorts),
        }
    }

    fn spread_sort(&mut self, first: VarId, sort: Sort) -> Outcome {
        let shared = if sort == Sort::Symbol { sort } else { Sort::Real };
        let mut pending: SmallVec<[VarId; 4]> = SmallVec::from_elem(first, 1);
        while let Some(var) = pending.pop() {
            if self.sort(var) != Sort::Open {
                continue;
            }
            self.traits_mut(var).sort = shared;
            if shared == Sort::Symbol {
                self.narrow(var, Interval::NON_NEGATIVE)?;
            }
            for constraint in self.variables[var].constraints().map(|id| &self.constraints[id]) {
                let Kind::Formula(shape) = &constraint.kind else { continue };
                let pairs = shape.identities.iter().map(|pair| pair.map(|slot| constraint.args[slot]));
                pending.extend(pairs.filter(|pair| pair.contains(&var)).flatten());
            }
        }
        self.require_sort(first, sort)
    }

    fn make_integer(&mut self, var: VarId) -> Outcome {
        let integers = self.exact_domain(var).integers();
        self.traits_mut(var).sort = Sort::Integer;
        self.note_cause(var);
        self.plan_constraints_on(var);
        self.set_stated(var, None);
        self.wake_all(var);
        self.restrict(var, &integers)?;
        if self.extent(var).is_connected() {
            return Ok(());
        }
        // Gaps that hold no whole number are still there, and readers of an integer expect runs with whole ends.
        let mut runs = self.domain(var);
        runs.keep_integers();
        let extent = Extent::of(&runs, true);
        if extent.as_ref() == Some(self.extent(var)) { Ok(()) } else { self.commit(var, extent) }
    }

    pub(super) fn traits_mut(&mut self, var: VarId) -> &mut Traits {
        let variable = &mut self.variables[var];
        if variable.born != self.trail.epoch() {
            self.trail.push(|| Entry::Traits(var, variable.traits));
        }
        &mut variable.traits
    }

    pub(super) fn set_exact(&mut self, var: VarId, exact: Exact) {
        self.note_cause(var);
        let variable = &mut self.variables[var];
        let old = std::mem::replace(&mut variable.exact, exact);
        if variable.born != self.trail.epoch() {
            self.trail.push(|| Entry::Exact(var, old));
        }
    }
}
