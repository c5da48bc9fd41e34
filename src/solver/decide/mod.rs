//! Deciding whether a problem has a solution, by clause learning over its comparisons.
//!
//! This is DPLL(T), after Nieuwenhuis, Oliveras and Tinelli (2006). `skeleton` turns the formulas into `clauses`, and
//! `bounds` keeps the linear comparisons consistent through `simplex` while literals are assigned. A full assignment
//! picks comparisons that imply the formulas, and those fall into components. A linear one is solved already, unless an
//! integer is fractional, and then `lattice` helps to branch. Any other goes to `conjunction`, which has the exact
//! `algebra` and the search by boxes. A component with no solution teaches a clause.
//!
//! One hard component must not hide an easy solution elsewhere, so the search goes in rounds of growing budgets. What
//! stays undecided is put aside by a clause that holds only under the round's own *guard* literal. So a refutation, which
//! may not rest on a guard, uses proven clauses alone, and a solution is proven in each of its components.

mod algebra;
mod bounds;
mod clauses;
mod conjunction;
mod lattice;
mod simplex;
mod skeleton;
#[cfg(test)]
mod tests;

use ahash::AHashMap;

use super::evidence::Witness;
use super::{Answer, Existence, Halt, Options};
use crate::domain::{ExactRange, Rational};
use crate::model::{Formula, Problem, Relation};
use bounds::Bounds;
use clauses::{Clauses, Literal};
use conjunction::{Conjunction, Verdict};
use skeleton::{Component, Skeleton};

/// The first round ends when it has postponed this many components, and each later one after twice as many.
const FIRST_POSTPONEMENTS: u64 = 4;
/// Branching on integers may never end, so the other methods get a turn after this many branches, and after each
/// fourfold of that.
const FIRST_BRANCHES: u64 = 256;
/// A brief search ends after this many rounds, which give each component about half a second.
const BRIEF_ROUNDS: u32 = 5;
/// The verdicts that are remembered.
const MAX_VERDICTS: usize = 10_000;

/// How long to search.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Persistence {
    /// For a few rounds.
    Brief,
    /// Until there is a proof either way, or no method is left.
    Unlimited,
}

/// Looks for one solution, or a proof that there is none. An objective plays no part.
pub fn decide(mut problem: Problem, options: &Options, persistence: Persistence) -> Result<Existence, Halt> {
    problem.decompose_globals();
    state_domains(&mut problem);
    let (mut clauses, mut bounds) = (Clauses::new(), Bounds::new(&problem));
    let skeleton = Skeleton::new(&problem, &mut clauses, &mut bounds, &options.interrupt)?;
    let round = Round { number: 0, guard: clauses.proposition(), postponed: 0 };
    let verdicts = AHashMap::new();
    let mut search = Search { problem: &problem, skeleton, clauses, bounds, round, branches: 0, verdicts, options };
    Ok(match search.run(persistence)? {
        Existence::Found(_) if !problem.doubts.is_empty() => Existence::Undecided,
        existence => existence,
    })
}

/// Adds the formulas that keep each variable in its domain.
fn state_domains(problem: &mut Problem) {
    for at in 0..problem.variables.len() {
        let (graph, mut pieces) = (&mut problem.graph, Vec::new());
        for &piece in problem.variables[at].stated().pieces() {
            let (ExactRange { lo, hi }, variable) = (piece.into(), graph.var(at));
            let ends = [(lo, Relation::Greater, Relation::GreaterOrEqual), (hi, Relation::Less, Relation::LessOrEqual)];
            let comparisons = ends.into_iter().filter_map(|(end, open, closed)| {
                end.map(|end| {
                    Formula::Compare(if end.open { open } else { closed }, variable, graph.rational(end.value))
                })
            });
            pieces.push(Formula::And(comparisons.collect()));
        }
        problem.require(<[Formula; 1]>::try_from(pieces).map_or_else(Formula::Or, |[only]| only));
    }
}

struct Round {
    number: u32,
    /// It is the first decision. Once it is forced to be false, all that is left has been put aside.
    guard: Literal,
    postponed: u64,
}

struct Search<'a> {
    problem: &'a Problem,
    skeleton: Skeleton,
    clauses: Clauses,
    bounds: Bounds,
    round: Round,
    branches: u64,
    /// By the atoms of a component.
    verdicts: AHashMap<Vec<usize>, Verdict>,
    options: &'a Options,
}

impl Search<'_> {
    fn run(&mut self, persistence: Persistence) -> Result<Existence, Halt> {
        while !self.clauses.is_refuted() {
            self.options.interrupt.check()?;
            let is_long = self.round.number >= BRIEF_ROUNDS || self.branches > FIRST_BRANCHES << BRIEF_ROUNDS;
            if is_long && persistence == Persistence::Brief {
                return Ok(Existence::Undecided);
            }
            let consistency = match self.clauses.propagate() {
                Ok(()) => self.bounds.check(&mut self.clauses, self.options)?,
                conflict => conflict,
            };
            match (consistency, self.clauses.value(self.round.guard)) {
                (Err(conflict), _) => self.clauses.refute(&conflict),
                (Ok(()), None) => self.clauses.decide(self.round.guard),
                (Ok(()), Some(false)) if self.round.postponed == 0 => return Ok(Existence::Undecided),
                (Ok(()), Some(false)) => {
                    self.round =
                        Round { number: self.round.number + 1, guard: self.clauses.proposition(), postponed: 0 };
                }
                (Ok(()), Some(true)) => {
                    if let Some(literal) = self.clauses.undecided() {
                        self.clauses.decide(self.bounds.favoured(literal));
                    } else if let Some(witness) = self.examine()? {
                        return Ok(Existence::Found(Answer::of_witness(witness)));
                    }
                }
            }
        }
        Ok(Existence::Refuted)
    }

    /// Proves a solution within a full assignment, or else moves the search on.
    fn examine(&mut self) -> Result<Option<Witness>, Halt> {
        let (point, variables) = (self.bounds.simplex.point(), &self.problem.variables);
        let is_fractional = |at: usize| variables[at].integer && !point[at].is_integer();
        // A variable that no chosen comparison holds may have any value.
        let rounded =
            (0..variables.len()).map(|at| if is_fractional(at) { point[at].floor() } else { point[at].clone() });
        let (mut witness, mut undecided) = (Witness::at(rounded.collect()), None);
        for component in self.skeleton.components(&self.clauses) {
            let is_linear = component.atoms.iter().all(|&atom| self.skeleton.atoms[atom].is_linear);
            let verdict = if is_linear {
                let fractional: Vec<usize> =
                    component.variables.iter().copied().filter(|&at| is_fractional(at)).collect();
                if fractional.is_empty() {
                    continue;
                }
                let Some(verdict) = self.branch(&component, &fractional, &point)? else { return Ok(None) };
                verdict
            } else {
                self.verdict(&component, self.round.number)?
            };
            match verdict {
                Verdict::Solved(values) => {
                    component
                        .variables
                        .iter()
                        .zip(values)
                        .for_each(|(&at, value)| (witness.sides[at], witness.known[at]) = value);
                }
                Verdict::Conflict(atoms) => {
                    self.refute(&atoms, None);
                    return Ok(None);
                }
                Verdict::Postponed(_) | Verdict::Hopeless => {
                    self.round.postponed += u64::from(matches!(verdict, Verdict::Postponed(_)));
                    undecided = Some(component);
                }
            }
        }
        let Some(Component { atoms, .. }) = undecided else { return Ok(Some(witness)) };
        let is_round_over =
            self.round.postponed >= FIRST_POSTPONEMENTS.saturating_mul(2_u64.saturating_pow(self.round.number));
        self.refute(if is_round_over { &[] } else { &atoms }, Some(self.round.guard));
        Ok(None)
    }

    /// Learns that some atoms do not all hold, or not while a guard does.
    fn refute(&mut self, atoms: &[usize], guard: Option<Literal>) {
        let literals = atoms.iter().map(|&atom| self.skeleton.atoms[atom].literal).chain(guard);
        self.clauses.refute(&literals.map(|literal| !literal).collect::<Vec<_>>());
    }

    /// What is known of a component with the budget of a round.
    fn verdict(&mut self, component: &Component, round: u32) -> Result<Verdict, Halt> {
        match self.verdicts.get(&component.atoms) {
            Some(&Verdict::Postponed(tried)) if tried < round => {}
            Some(verdict) => return Ok(verdict.clone()),
            None if self.verdicts.len() >= MAX_VERDICTS => self.verdicts.clear(),
            None => {}
        }
        let conjunction =
            Conjunction { problem: self.problem, atoms: &self.skeleton.atoms, component, options: self.options };
        let verdict = conjunction.attempt(round, |atom| !self.clauses.is_settled(atom.literal))?;
        self.verdicts.insert(component.atoms.clone(), verdict.clone());
        Ok(verdict)
    }

    /// Cuts off a point at which some integers of a linear component are fractional, unless another method decides it.
    fn branch(
        &mut self,
        component: &Component,
        fractional: &[usize],
        point: &[Rational],
    ) -> Result<Option<Verdict>, Halt> {
        self.branches += 1;
        if let Some(round) = (self.branches / FIRST_BRANCHES).checked_ilog(4)
            && self.branches == FIRST_BRANCHES << (2 * round)
            && let verdict @ (Verdict::Solved(_) | Verdict::Conflict(_)) = self.verdict(component, round)?
        {
            return Ok(Some(verdict));
        }
        // Forms and single variables take turns, since either alone can wander off.
        let form = (self.branches % 2 == 1)
            .then(|| lattice::fractional_form(&self.bounds, &component.variables, point))
            .flatten();
        let terms =
            form.unwrap_or_else(|| vec![(fractional[self.branches as usize / 2 % fractional.len()], Rational::ONE)]);
        let value = lattice::value_at(&terms, point);
        let (column, factor) = self.bounds.column(terms);
        let value = &value / &factor;
        let is_positive = value.is_positive();
        // The point meets every assigned bound and neither branch, so this literal is new. Small values come first.
        let below = self.bounds.at_most(column, value.into(), &mut self.clauses);
        self.clauses.decide(if is_positive { below } else { !below });
        Ok(None)
    }
}
