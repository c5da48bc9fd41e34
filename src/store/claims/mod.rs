//! Claims: constraints that are held apart from the rest, so that they can be blamed, withdrawn or merely preferred.
//!
//! Between [`Store::begin_claim`] and [`Store::end_claim`], whatever the store is told is written down as the claim's
//! statements, whichever kind of constraint it is. A name's statements also take effect. A preference's do not.
//!
//! A variable that a name can reach gets a *twin*, and the twins are told every statement that has no name. So they
//! form the network that would be there without names, which serves three ends. A value rests on a name exactly when
//! the twin lacks it. A set of names is tested by replaying it on the twins. And withdrawing a name copies the twins
//! back and replays the other names. Until the first claim, all this costs one test of a flag.

mod explain;
mod prefer;
mod twins;
mod weaken;

use std::mem;
use std::rc::Rc;

use smallvec::SmallVec;

use super::trail::Entry;
use super::{ConstraintId, Failure, Kind, Outcome, Sort, Store, VarId};
use crate::domain::{ExactSet, Node};
use crate::model::Shape;

/// A claim of a [`Store`]. Older claims have lower numbers, and undoing one frees its number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ClaimId(pub u32);

/// What gives way first at one level.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Wish {
    /// It is dropped in a conflict.
    Default,
    /// It is weakened in a conflict.
    Preference,
}

/// What a claim counts for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Force {
    /// It is named, and holds.
    Named,
    /// It is named and can be blamed, but narrows nothing.
    Suspended,
    /// It narrows preferred sets, at a level.
    Wished(i64, Wish),
    /// Nothing.
    Withdrawn,
}

/// One thing that the store was told.
#[derive(Clone)]
pub(super) enum Statement {
    /// The variable lies in the set. If `is_revision`, it is narrowed as far as its grid allows.
    Within {
        var: VarId,
        set: ExactSet,
        is_revision: bool,
    },
    Relation(Kind, SmallVec<[VarId; 4]>),
    Sort(VarId, Sort),
    Root(VarId, Node),
    /// A statement on one optional variable, which holds if that exists.
    IfPresent(Box<Statement>),
    /// A condition supports the first variable, and the others fill its slots.
    Requirement(Rc<Shape>, Vec<VarId>),
    Contradiction,
}

impl Statement {
    fn variables(&self) -> &[VarId] {
        match self {
            Self::Within { var, .. } | Self::Sort(var, _) | Self::Root(var, _) => std::slice::from_ref(var),
            Self::Relation(_, args) => args,
            Self::IfPresent(inner) => inner.variables(),
            Self::Requirement(_, args) => args,
            Self::Contradiction => &[],
        }
    }
}

struct Claim {
    force: Force,
    /// The claim that was open when this one began.
    outer: Option<ClaimId>,
    /// Places in [`Journal::statements`].
    statements: SmallVec<[usize; 2]>,
}

/// A variable's part in the network without names.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Role {
    /// No name can reach it, so it serves both networks.
    #[default]
    Plain,
    HasTwin(VarId),
    TwinOf(VarId),
}

#[derive(Default)]
struct Note {
    role: Role,
    /// The places of the claims' statements on the variable.
    mentions: Vec<usize>,
}

/// A change to the journal, as the trail holds it.
pub(super) enum Change {
    Begun,
    Ended(ClaimId),
    Written,
    Twinned(VarId),
    Force(ClaimId, Force),
}

#[derive(Default)]
pub(super) struct Journal {
    /// Whether there has been a claim, and the store is being told something rather than finding it out.
    pub is_enabled: bool,
    /// Whether what is being told holds only if its variable exists.
    is_conditional: bool,
    open: Option<ClaimId>,
    claims: Vec<Claim>,
    statements: Vec<(ClaimId, Statement)>,
    notes: Vec<Note>,
    /// The number of claims that began as wishes.
    wishes: usize,
    preferred: prefer::Cache,
}

impl Journal {
    fn claim(&self, id: ClaimId) -> &Claim {
        &self.claims[id.0 as usize]
    }

    fn role(&self, var: VarId) -> Role {
        self.notes.get(var.index()).map_or(Role::Plain, |note| note.role)
    }

    fn mentions(&self, var: VarId) -> &[usize] {
        self.notes.get(var.index()).map_or(&[], |note| &note.mentions)
    }

    fn note_mut(&mut self, var: VarId) -> &mut Note {
        if self.notes.len() <= var.index() {
            self.notes.resize_with(var.index() + 1, Note::default);
        }
        &mut self.notes[var.index()]
    }

    fn variables_of(&self, id: ClaimId) -> impl Iterator<Item = VarId> {
        self.claim(id).statements.iter().flat_map(|&place| self.statements[place].1.variables()).copied()
    }

    #[inline]
    pub fn open_claim(&self) -> Option<ClaimId> {
        self.open
    }

    #[inline]
    pub fn has_claims(&self) -> bool {
        !self.claims.is_empty()
    }

    /// Whether a statement on these variables must go through [`Store::record`].
    #[inline]
    pub fn intercepts(&self, vars: &[VarId]) -> bool {
        self.is_enabled && (self.open.is_some() || vars.iter().any(|&var| self.role(var) != Role::Plain))
    }

    pub fn undo(&mut self, change: Change) {
        match change {
            Change::Begun => {
                let Some(claim) = self.claims.pop() else { return };
                self.wishes -= usize::from(matches!(claim.force, Force::Wished(..)));
                self.open = claim.outer;
            }
            Change::Ended(id) => self.open = Some(id),
            Change::Written => {
                let Some((id, statement)) = self.statements.pop() else { return };
                self.claims[id.0 as usize].statements.pop();
                statement.variables().iter().for_each(|var| _ = self.notes[var.index()].mentions.pop());
            }
            Change::Twinned(var) => {
                if let Role::HasTwin(twin) = mem::take(&mut self.notes[var.index()].role) {
                    self.notes[twin.index()].role = Role::Plain;
                }
            }
            Change::Force(id, force) => self.claims[id.0 as usize].force = force,
        }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.claims[..]) + size_of_val(&self.statements[..]) + size_of_val(&self.notes[..])
    }
}

impl Store {
    /// Makes what the store is told from now on part of a new claim.
    pub fn begin_claim(&mut self, force: Force) -> ClaimId {
        let journal = &mut self.journal;
        let id = ClaimId(journal.claims.len() as u32);
        journal.claims.push(Claim { force, outer: journal.open.replace(id), statements: SmallVec::new() });
        journal.wishes += usize::from(matches!(force, Force::Wished(..)));
        journal.is_enabled = true;
        self.trail.push(|| Entry::Journal(Change::Begun));
        id
    }

    /// Ends the newest open claim.
    pub fn end_claim(&mut self) {
        if let Some(id) = self.journal.open {
            self.journal.open = self.journal.claim(id).outer;
            self.trail.push(|| Entry::Journal(Change::Ended(id)));
        }
    }

    /// Whether a claim is open.
    #[inline]
    pub fn is_claiming(&self) -> bool {
        self.journal.open.is_some()
    }

    /// Replaces the open claim, and returns the old one, which must be put back before the next mark or undo. With
    /// none, statements hold for good: that is for bindings, and for helpers that several constraints share.
    #[inline]
    pub fn swap_claim(&mut self, claim: Option<ClaimId>) -> Option<ClaimId> {
        mem::replace(&mut self.journal.open, claim)
    }

    /// What a claim counts for, if there is one with this number.
    pub fn force(&self, id: ClaimId) -> Option<Force> {
        self.journal.claims.get(id.0 as usize).map(|claim| claim.force)
    }

    /// Tells the store a falsehood, which only a claim that takes no effect survives.
    pub fn contradict(&mut self) -> Outcome {
        self.record(Statement::Contradiction)
    }

    /// The variables that claims refer to, which a collection must keep.
    pub fn claimed_variables(&mut self) -> Vec<VarId> {
        self.journal.preferred = prefer::Cache::default();
        let notes = self.journal.notes.iter().zip((0..).map(VarId));
        notes.filter(|(note, _)| note.role != Role::Plain || !note.mentions.is_empty()).map(|(_, var)| var).collect()
    }

    /// Runs `work` with no statement written down or passed to the twins.
    #[inline]
    pub fn without_journal<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let was_listening = mem::replace(&mut self.journal.is_enabled, false);
        let result = work(self);
        self.journal.is_enabled = was_listening;
        result
    }

    /// Gives a statement to the open claim, or else to both networks.
    #[inline(never)]
    pub(super) fn record(&mut self, statement: Statement) -> Outcome {
        let statement = if self.journal.is_conditional { Statement::IfPresent(Box::new(statement)) } else { statement };
        self.without_journal(|store| match store.journal.open {
            Some(id) => store.write_down(id, statement),
            None => store.tell_both(&statement),
        })
    }

    /// Records what `narrow` says of an optional variable. Each network judges for itself whether that exists.
    pub(super) fn record_if_present(&mut self, narrow: impl FnOnce(&mut Self) -> Outcome) -> Outcome {
        let was_conditional = mem::replace(&mut self.journal.is_conditional, true);
        let outcome = narrow(self);
        self.journal.is_conditional = was_conditional;
        outcome
    }

    #[inline(never)]
    pub(super) fn record_set(&mut self, var: VarId, set: ExactSet) -> Outcome {
        self.record(Statement::Within { var, set, is_revision: false })
    }

    /// Being a number or a symbol is a matter of type, which no claim takes back. Being whole is a constraint.
    #[inline(never)]
    pub(super) fn record_sort(&mut self, var: VarId, sort: Sort) -> Outcome {
        let plain = if sort == Sort::Integer { Sort::Real } else { sort };
        self.without_journal(|store| store.tell_both(&Statement::Sort(var, plain)))?;
        if sort == plain { Ok(()) } else { self.record(Statement::Sort(var, sort)) }
    }

    /// A variable that is whole only as long as the open claim holds.
    #[inline(never)]
    pub(super) fn new_claimed_integer(&mut self) -> VarId {
        let var = self.new_variable(Sort::Real);
        self.record_sort(var, Sort::Integer).expect("a new variable can be whole");
        var
    }

    /// Returns the constraint that was added, or an idle one if the open claim takes no effect.
    #[inline(never)]
    pub(super) fn record_relation(&mut self, kind: Kind, args: &[VarId]) -> ConstraintId {
        let (open, statement) = (self.journal.open, Statement::Relation(kind.clone(), args.into()));
        self.without_journal(|store| match open {
            Some(id) if store.write(id, statement) => store.attach(kind, args),
            Some(_) => store.attach(Kind::Vacant, &[]),
            None => {
                args.iter().for_each(|&var| store.give_twin(var));
                let twins: Vec<VarId> = args.iter().map(|&var| store.twin(var)).collect();
                store.attach(kind.clone(), &twins);
                store.attach(kind, args)
            }
        })
    }

    fn write_down(&mut self, id: ClaimId, statement: Statement) -> Outcome {
        if self.write(id, statement.clone()) { self.enact(&statement, Network::Feasible) } else { Ok(()) }
    }

    /// Adds a statement to a claim, and tells whether it is to take effect.
    fn write(&mut self, id: ClaimId, statement: Statement) -> bool {
        let (force, place) = (self.journal.claim(id).force, self.journal.statements.len());
        for &var in statement.variables() {
            if matches!(force, Force::Named | Force::Suspended) {
                self.give_twin(var);
            }
            self.journal.note_mut(var).mentions.push(place);
        }
        self.journal.claims[id.0 as usize].statements.push(place);
        self.journal.statements.push((id, statement));
        self.trail.push(|| Entry::Journal(Change::Written));
        force == Force::Named
    }

    fn tell_both(&mut self, statement: &Statement) -> Outcome {
        let has_twin = statement.variables().iter().any(|&var| self.twin(var) != var);
        if has_twin {
            statement.variables().iter().for_each(|&var| self.give_twin(var));
        }
        self.enact(statement, Network::Feasible)?;
        if has_twin { self.enact(statement, Network::Twins) } else { Ok(()) }
    }

    fn enact(&mut self, statement: &Statement, network: Network) -> Outcome {
        let pick = |store: &Self, var| if network == Network::Twins { store.twin(var) } else { var };
        match statement {
            Statement::Within { var, set, is_revision } => {
                let var = pick(self, *var);
                let grid = if *is_revision { self.grid_for_revision(var) } else { None };
                match set.as_point() {
                    Some(value) if grid.is_none() => self.fix(var, value),
                    _ => self.restrict_on(var, set, grid),
                }
            }
            Statement::Relation(kind, args) => {
                let args: SmallVec<[VarId; 8]> = args.iter().map(|&var| pick(self, var)).collect();
                self.attach(kind.clone(), &args);
                Ok(())
            }
            &Statement::Sort(var, sort) => self.require_sort(pick(self, var), sort),
            &Statement::Root(var, root) => {
                self.traits_mut(pick(self, var)).root.get_or_insert(root);
                Ok(())
            }
            Statement::IfPresent(inner) => {
                self.if_present(pick(self, inner.variables()[0]), |store| store.enact(inner, network))
            }
            Statement::Requirement(condition, args) => {
                let args: Vec<VarId> = args.iter().map(|&var| pick(self, var)).collect();
                self.add_requirement(condition.clone(), &args[1..], args[0])
            }
            Statement::Contradiction => Err(Failure::Empty),
        }
    }

    /// Enacts the statements of a claim, and propagates.
    fn enact_claim(&mut self, id: ClaimId, network: Network) -> Outcome {
        for place in self.journal.claim(id).statements.clone() {
            self.enact(&self.journal.statements[place].1.clone(), network)?;
        }
        self.propagate()
    }

    /// Keeps what `work` does if that is consistent, and otherwise undoes it. Tells which.
    fn attempt(&mut self, work: impl FnOnce(&mut Self) -> Outcome) -> Outcome<bool> {
        let mark = self.mark();
        match work(self).and_then(|()| self.settle()) {
            Err(Failure::Empty) => {
                self.undo(mark);
                Ok(false)
            }
            outcome => outcome.map(|()| true),
        }
    }

    /// Runs `work` and undoes it.
    fn suppose<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let mark = self.mark();
        let result = self.without_journal(work);
        self.undo(mark);
        result
    }
}

/// Where a statement is enacted.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Network {
    Feasible,
    Twins,
}
