//! The exact optimum of a linear problem, by the rational simplex method.
//!
//! Integers, gaps and disjunctions are branched on, up to a limit. Past it the interval search takes over.
//!
//! Under strict inequalities an infimum may only be approached, and the points near it need not be whole, nor meet the
//! same parts of the disjunctions. So it counts only in a branch in which all of those have been decided.

use crate::domain::{Domain, Rational};
use crate::interval::Interval;
use crate::model::{Formula, Graph, LinearForm, NodeId, Problem, Relation};
use crate::store::linear::{LinearFailure, LinearSystem, LinearVar, Optimum};
use crate::support::interrupt::Interrupt;

const MAX_BRANCHES: usize = 3000;
const MAX_DEPTH: usize = 200;

/// What exact arithmetic found.
pub enum Exact {
    Infeasible,
    Unbounded,
    /// The infimum, and a point that has it. Unless it is attained, solutions only come arbitrarily near that point.
    Least {
        value: Rational,
        point: Vec<Rational>,
        is_attained: bool,
    },
    /// The branching gave up or was stopped, and this is the best solution that it had found.
    Feasible(Vec<Rational>),
}

/// A constant plus multiples of variables.
struct Linear {
    terms: Vec<(usize, Rational)>,
    constant: Rational,
}

impl Linear {
    /// `left - right`, if that is linear with rational coefficients.
    fn of(graph: &Graph, left: NodeId, right: Option<NodeId>) -> Option<Self> {
        let form =
            right.map_or_else(|| LinearForm::of(graph, left), |right| LinearForm::of_difference(graph, left, right));
        Some(Self { terms: form.over_variables(graph)?, constant: form.constant })
    }

    fn at(&self, point: &[Rational]) -> Rational {
        self.terms.iter().fold(self.constant.clone(), |sum, (variable, factor)| &sum + &(factor * &point[*variable]))
    }
}

/// A formula over linear forms.
enum Condition {
    /// The form bears the relation to zero.
    Compare(Relation, Linear),
    All(Vec<Condition>),
    Any(Vec<Condition>),
}

impl Condition {
    fn of(graph: &Graph, formula: &Formula, slack: &Rational) -> Option<Self> {
        let each =
            |parts: &[Formula]| parts.iter().map(|part| Self::of(graph, part, slack)).collect::<Option<Vec<_>>>();
        Some(match *formula {
            Formula::Compare(Relation::Equal, left, right) if !slack.is_zero() => {
                let shifted = |relation, shift: &Rational| {
                    let form = Linear::of(graph, left, Some(right))?;
                    Some(Self::Compare(relation, Linear { constant: &form.constant + shift, ..form }))
                };
                Self::All(vec![shifted(Relation::GreaterOrEqual, slack)?, shifted(Relation::LessOrEqual, &-slack)?])
            }
            Formula::Compare(relation, left, right) => Self::Compare(relation, Linear::of(graph, left, Some(right))?),
            Formula::And(ref parts) => Self::All(each(parts)?),
            Formula::Or(ref parts) => Self::Any(each(parts)?),
        })
    }

    fn bound(variable: usize, relation: Relation, value: &Rational) -> Self {
        Self::Compare(relation, Linear { terms: vec![(variable, Rational::ONE)], constant: -value })
    }

    fn between(variable: usize, range: Interval) -> Self {
        let ends = [
            (range.lo(), if range.lo_open() { Relation::Greater } else { Relation::GreaterOrEqual }),
            (range.hi(), if range.hi_open() { Relation::Less } else { Relation::LessOrEqual }),
        ];
        let bound = |(end, relation)| Some(Self::bound(variable, relation, &Rational::from_double(end)?));
        Self::All(ends.into_iter().filter_map(bound).collect())
    }

    /// That a variable lies in those of its stated pieces that propagation has not ruled out.
    fn within(variable: usize, stated: &Domain, domain: &Domain) -> Self {
        let (mut pieces, mut holes) = (Vec::<Interval>::new(), Vec::new());
        for &piece in stated.pieces().iter().filter(|&&piece| !domain.meeting(piece).is_empty()) {
            // A gap of one point is a disequation, which the solver takes without branching.
            match pieces.last_mut().filter(|last| last.hi() == piece.lo()).zip(Rational::from_double(piece.lo())) {
                Some((last, hole)) => {
                    *last = last.hull(piece);
                    holes.push(Self::bound(variable, Relation::NotEqual, &hole));
                }
                None => pieces.push(piece),
            }
        }
        let choice = Self::Any(pieces.iter().map(|&piece| Self::between(variable, piece)).collect());
        let hull = pieces.into_iter().reduce(Interval::hull).map(|hull| Self::between(variable, hull));
        Self::All(hull.into_iter().chain(holes).chain([choice]).collect())
    }

    fn holds(&self, point: &[Rational]) -> bool {
        match self {
            Self::Compare(relation, form) => relation.admits(form.at(point).sign()),
            Self::All(parts) => parts.iter().all(|part| part.holds(point)),
            Self::Any(parts) => parts.iter().any(|part| part.holds(point)),
        }
    }
}

struct Programme<'a> {
    system: LinearSystem,
    columns: Vec<LinearVar>,
    integers: Vec<usize>,
    objective: Vec<(LinearVar, Rational)>,
    interrupt: &'a Interrupt,
    /// Its value leaves out the objective's constant.
    best: Exact,
    branches: usize,
    /// The integers before this place in `integers` are fixed in the present branch.
    fixed: usize,
}

/// Nothing when the problem is not linear, or when the search ends early with no solution.
pub fn minimize(model: &Problem, objective: NodeId, slack: f64, interrupt: &Interrupt) -> Option<Exact> {
    let (goal, slack) = (Linear::of(&model.graph, objective, None)?, Rational::from_shortest_decimal(slack)?);
    let formulas = model.formulas.iter().map(|formula| Condition::of(&model.graph, formula, &slack));
    let domains = model.variables.iter().enumerate();
    let domains = domains.map(|(at, variable)| Some(Condition::within(at, variable.stated(), &variable.domain)));
    let all = Condition::All(formulas.chain(domains).collect::<Option<_>>()?);
    let mut system = LinearSystem::default();
    let columns: Vec<LinearVar> = model.variables.iter().map(|_| system.new_variable()).collect();
    let integers = (0..columns.len()).filter(|&at| model.variables[at].integer).collect();
    let objective = goal.terms.iter().map(|(variable, factor)| (columns[*variable], factor.clone())).collect();
    let mut programme =
        Programme { system, columns, integers, objective, interrupt, best: Exact::Infeasible, branches: 0, fixed: 0 };
    let mut open = Vec::new();
    programme.require(&all, &mut open);
    if programme.explore(&open, 0).is_none() {
        let Exact::Least { point, is_attained: true, .. } = programme.best else { return None };
        return Some(Exact::Feasible(point));
    }
    if let Exact::Least { value, .. } = &mut programme.best {
        *value = &*value + &goal.constant;
    }
    Some(programme.best)
}

impl Programme<'_> {
    /// Adds the comparisons of a condition to the system, and its disjunctions to `open`.
    fn require<'c>(&mut self, condition: &'c Condition, open: &mut Vec<&'c [Condition]>) {
        match condition {
            Condition::Compare(relation, Linear { terms, constant }) => {
                let terms: Vec<_> =
                    terms.iter().map(|(variable, factor)| (self.columns[*variable], factor.clone())).collect();
                self.system.add(&terms, *relation, &-constant);
            }
            Condition::Any(parts) if parts.len() != 1 => open.push(parts),
            Condition::All(parts) | Condition::Any(parts) => parts.iter().for_each(|part| self.require(part, open)),
        }
    }

    /// Searches the solutions of the system that meet the `open` disjunctions. Gives nothing when it gives up.
    fn explore(&mut self, open: &[&[Condition]], depth: usize) -> Option<()> {
        self.branches += 1;
        if self.branches > MAX_BRANCHES || depth > MAX_DEPTH {
            return None;
        }
        if matches!(self.best, Exact::Unbounded) {
            return Some(());
        }
        let (value, point, is_attained) = match self.system.minimize(&self.objective, self.interrupt) {
            Ok(Optimum::Attained { value, point }) => (value, point, true),
            Ok(Optimum::Approached { value, point }) => (value, point, false),
            Ok(Optimum::Unbounded) => return self.explore_unbounded(open, depth),
            Err(LinearFailure::Conflict) => return Some(()),
            Ok(Optimum::Unknown) | Err(LinearFailure::Stopped(_)) => return None,
        };
        if let Exact::Least { value: best, is_attained: is_best_attained, .. } = &self.best
            && (best, !is_best_attained) <= (&value, !is_attained)
        {
            return Some(());
        }
        let point: Vec<Rational> = self.columns.iter().map(|column| point[column.index()].clone()).collect();
        if let Some(at) = open.iter().position(|parts| !parts.iter().any(|part| part.holds(&point))) {
            return self.branch(open[at], &[&open[..at], &open[at + 1..]].concat(), depth);
        }
        if let Some(&at) = self.integers.iter().find(|&&at| !point[at].is_integer()) {
            let below = Condition::bound(at, Relation::LessOrEqual, &point[at].floor());
            let above = Condition::bound(at, Relation::GreaterOrEqual, &point[at].ceil());
            let nearer_first = if point[at].round() < point[at] { [below, above] } else { [above, below] };
            return self.branch(&nearer_first, open, depth);
        }
        match (open.split_first(), self.integers.get(self.fixed)) {
            (Some((parts, others)), _) if !is_attained => self.branch(parts, others, depth),
            (None, Some(&at)) if !is_attained => {
                let beside = |relation, step: i64| Condition::bound(at, relation, &(&point[at] + &step.into()));
                self.fixed += 1;
                self.branch(&[beside(Relation::Equal, 0)], open, depth)?;
                self.fixed -= 1;
                self.branch(&[beside(Relation::LessOrEqual, -1), beside(Relation::GreaterOrEqual, 1)], open, depth)
            }
            _ => {
                self.best = Exact::Least { value, point, is_attained };
                Some(())
            }
        }
    }

    /// The same where the relaxation has no bound. With rational data, some multiple of its ray is whole, so one
    /// solution shows that the problem has no bound either (Meyer's theorem).
    fn explore_unbounded(&mut self, open: &[&[Condition]], depth: usize) -> Option<()> {
        if let Some((parts, others)) = open.split_first() {
            return self.branch(parts, others, depth);
        }
        let (objective, best) =
            (std::mem::take(&mut self.objective), std::mem::replace(&mut self.best, Exact::Infeasible));
        let outcome = self.explore(&[], depth + 1);
        self.best = if matches!(self.best, Exact::Infeasible) { best } else { Exact::Unbounded };
        self.objective = objective;
        outcome
    }

    fn branch(&mut self, parts: &[Condition], others: &[&[Condition]], depth: usize) -> Option<()> {
        let mark = self.system.mark();
        parts.iter().try_for_each(|part| {
            let mut open = others.to_vec();
            self.require(part, &mut open);
            self.explore(&open, depth + 1)?;
            self.system.undo(mark);
            Some(())
        })
    }
}
