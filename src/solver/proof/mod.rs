//! Proving what a small box holds.
//!
//! A root is isolated by Krawczyk's test on the equations, and then judged against everything else. Where that cannot
//! decide, as for a root on a bound, a double root or a curve of solutions, some variables are given exact values and
//! the equations that remain are proven for the others.

mod krawczyk;

use krawczyk::{Krawczyk, Square};

use super::evidence::{Evidence, Witness};
use super::judge::{Judge, Place, Truth};
use super::numeric::Span;
use super::prepared::{Branch, Prepared};
use super::system::{Comparison, System, Values};
use crate::domain::Rational;
use crate::interval::Interval;
use crate::model::{Formula, NodeId, Relation, Variable};
use crate::support::budget::Skip;

/// Noise is looked for by moving the variables in at most this many groups, so that it takes linear time. Few rows of a
/// sparse system have two variables of one group.
const NOISE_GROUPS: usize = 31;

/// A box that holds every solution of the box it was found in.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Finding {
    pub region: Vec<Span>,
    pub evidence: Evidence,
}

/// What came of trying to isolate a root in a box.
pub enum Isolation {
    Found(Finding),
    Empty,
    Undecided,
}

#[derive(Default)]
pub struct Prover {
    krawczyk: Krawczyk,
    judge: Judge,
    values: Values,
}

impl Prover {
    /// Why a proof was not tried since the last call, if one was not.
    pub fn take_skipped(&mut self) -> Option<Skip> {
        self.krawczyk.take_skipped()
    }

    /// Tries to show that a box has at most one solution. With a tolerance, the finding must be that narrow, or as
    /// narrow as any could be.
    pub fn isolate(
        &mut self,
        problem: &Prepared,
        branch: &Branch,
        region: &[Span],
        tolerance: Option<f64>,
    ) -> Isolation {
        let discrete = || region.iter().zip(&problem.variables).filter(|(_, variable)| variable.is_discrete());
        if discrete().any(|(range, _)| !range.is_point()) {
            return Isolation::Undecided;
        }
        let known = pinned(problem, region, |_, _| false);
        let special = discrete().next().map(|_| problem.specialise(&branch.comparisons, &known));
        let Ok(special) = special.transpose() else { return Isolation::Undecided };
        let system = special.as_ref().unwrap_or(&branch.compiled.plain);
        if system.impossible {
            return Isolation::Empty;
        }
        let columns: Vec<usize> = (0..region.len()).filter(|&at| known[at].is_none()).collect();
        let (unknowns, equations) = (columns.len(), system.equations().count());
        let square = match equations.cmp(&unknowns) {
            std::cmp::Ordering::Less => return Isolation::Undecided,
            std::cmp::Ordering::Equal => {
                Square { system, rows: system.equations().collect(), columns, limits: &problem.limits }
            }
            std::cmp::Ordering::Greater => {
                self.krawczyk.choose(system, &middle(region), &vec![1.0; region.len()], &problem.limits)
            }
        };
        let root = (square.columns.len() == unknowns).then(|| self.krawczyk.isolate(&square, region)).flatten();
        let Some(root) = root else { return Isolation::Undecided };
        if root.around.iter().zip(region).any(|(around, range)| around.intersect(*range).is_none()) {
            return Isolation::Empty;
        }
        if tolerance.is_some_and(|tolerance| !self.krawczyk.is_sharpest(&square, &root, tolerance)) {
            return Isolation::Undecided;
        }
        let (mut truth, mut sides) = (Truth::Unknown, intervals(&root.around));
        if equations == unknowns {
            truth = self.verify(problem, &branch.comparisons, &known, &mut sides);
        } else if self.judge.all(problem, sides[..].into()) == Truth::False {
            truth = Truth::False;
        }
        if truth == Truth::False || truth == Truth::Unknown && self.is_exactly_refuted(problem, branch, &root.around) {
            return Isolation::Empty;
        }
        let has_choices = problem.formulas.iter().any(|formula| !matches!(formula, Formula::Compare(..)));
        if truth == Truth::Unknown
            && let Some(witness) = self.witness_within(problem, branch, &root.around)
            && witness.sides.iter().zip(&root.alone).all(|(side, alone)| side.is_subset(alone.interval()))
        {
            // The witness meets the same equations, so it is the root.
            (truth, sides) = (Truth::True, witness.sides);
        }
        // Outside `region`, a part of a disjunction that the branch has dropped may hold again.
        let only = !has_choices || {
            let forced = equations_among(&self.judge.forced(problem, intervals(&root.alone)[..].into()));
            equations_among(&branch.comparisons).iter().all(|sides| forced.binary_search(sides).is_ok())
        };
        let region: Vec<Span> = sides.into_iter().map(Span::around).collect();
        let evidence = match truth {
            _ if only => Evidence::Root { alone: root.alone, is_feasible: truth == Truth::True },
            Truth::True => Evidence::Witness(Witness::within(&region)),
            _ => Evidence::Unrefuted,
        };
        Isolation::Found(Finding { region, evidence })
    }

    /// Whether the one root of a branch's equations in a small box is a simple point that breaks another formula, as on
    /// a strict bound or at a pole.
    fn is_exactly_refuted(&mut self, problem: &Prepared, branch: &Branch, region: &[Span]) -> bool {
        let Some(point) = region.iter().map(|&range| likely_value(range)).collect::<Option<_>>() else { return false };
        let Witness { sides, known } = Witness::at(point);
        let place = Place { sides: &sides, known: &known, granted: &[] };
        let mut equations = branch.comparisons.iter().filter(|comparison| comparison.0 == Relation::Equal);
        sides.iter().zip(region).all(|(side, range)| side.is_subset(range.interval()))
            && equations.all(|&(relation, x, y)| {
                self.judge.truth(problem, &Formula::Compare(relation, x, y), place) == Truth::True
            })
            && self.judge.all(problem, place) == Truth::False
    }

    /// Judges a point in `sides` that is known to meet the equations among `granted`, and may narrow `sides` around it.
    fn verify(
        &mut self,
        problem: &Prepared,
        granted: &[Comparison],
        known: &[Option<Rational>],
        sides: &mut [Interval],
    ) -> Truth {
        let known = if known.iter().any(Option::is_some) { known } else { &[] };
        let (mut truth, equations) = (Truth::Unknown, equations_among(granted));
        // Domains may have come from propagating these very equations, and then only the same arithmetic fits inside.
        for _ in 0..4 {
            let place = Place { sides, known, granted: &equations };
            let membership =
                problem.variables.iter().map(Variable::stated).zip(place.sides).map(|(domain, &side)| match domain {
                    domain if domain.covers(side) => Truth::True,
                    domain if domain.meeting(side).is_empty() => Truth::False,
                    _ => Truth::Unknown,
                });
            truth = membership.fold(self.judge.all(problem, place), Truth::min);
            if truth != Truth::Unknown {
                break;
            }
            let before = sides.to_vec();
            for &equation in granted.iter().filter(|comparison| comparison.0 == Relation::Equal) {
                if self.judge.revise(problem, equation, sides).is_err() {
                    return Truth::False;
                }
            }
            if before == sides {
                break;
            }
        }
        truth
    }

    /// Whether rounding errors drown the equations throughout a small box, as they do around a multiple root. Cutting
    /// it would then decide nothing.
    pub fn is_noise(&mut self, problem: &Prepared, system: &System, region: &[Span]) -> bool {
        if !region.iter().all(|range| range.is_narrow(1e-4)) || system.equations().count() < system.variables {
            return false;
        }
        let mut point = middle(region);
        let places: [fn(Span) -> f64; 3] = [|range| range.lo, |range| range.hi, Span::mid];
        (0..region.len().min(NOISE_GROUPS)).all(|group| {
            places.into_iter().all(|place| {
                (group..region.len()).step_by(NOISE_GROUPS).for_each(|at| point[at] = place(region[at]));
                self.values.at(system, &point);
                let mut values = system.equations().map(|row| self.values.ranges[row.root()]);
                !problem.limits.is_stopped()
                    && values.all(|value| value.is_bounded() && value.mignitude() <= 8.0 * value.width())
            })
        })
    }

    /// The solution in a small box, if it has simple fractions that exact arithmetic confirms.
    pub fn exact_point(&mut self, problem: &Prepared, region: &[Span]) -> Option<Vec<Rational>> {
        let point: Vec<Rational> = region.iter().map(|&range| likely_value(range)).collect::<Option<_>>()?;
        let mut sides: Vec<Interval> = point.iter().map(Rational::enclosure).collect();
        let known: Vec<_> = point.iter().cloned().map(Some).collect();
        let is_inside = sides.iter().zip(region).all(|(side, range)| side.is_subset(range.interval()));
        (is_inside && self.verify(problem, &[], &known, &mut sides) == Truth::True).then_some(point)
    }

    /// Looks for a solution in or beside a small box, which meets the comparisons of the branch.
    pub fn witness_within(&mut self, problem: &Prepared, branch: &Branch, region: &[Span]) -> Option<Witness> {
        let region = &region[..problem.variables.len()];
        let choices = branch.open.iter().map(Vec::len).max().unwrap_or(1).min(4);
        (0..choices).find_map(|choice| {
            let mut comparisons = branch.comparisons.clone();
            branch.open.iter().for_each(|parts| select(&parts[choice % parts.len()], choice, &mut comparisons));
            let (limits, mut tried) = (limits(problem, &branch.compiled.plain), None);
            let on_edge = |at: usize, range: Span| !range.is_interior(limits[at]) || range.contains(0.0);
            let pins: [&dyn Fn(usize, Span) -> bool; 3] = [&|_, _| true, &on_edge, &|_, _| false];
            pins.into_iter().find_map(|pin| {
                let known = pinned(problem, region, pin);
                let repeated = tried.replace(known.clone()).is_some_and(|last| last == known);
                (!repeated).then(|| self.complete(problem, &comparisons, known, &middle(region), &limits)).flatten()
            })
        })
    }

    /// Looks for a solution of a branch with no open disjunction at a point, or a few roundings from it.
    pub fn witness_at(&mut self, problem: &Prepared, branch: &Branch, point: &[f64]) -> Option<Witness> {
        let mut sides: Vec<Interval> = point.iter().map(|&x| Interval::point(x)).collect();
        let known = vec![None; point.len()];
        if problem.variables.iter().zip(point).any(|(variable, x)| variable.integer && x.fract() != 0.0) {
            return None;
        }
        if self.verify(problem, &[], &known, &mut sides) == Truth::True {
            return Some(Witness { sides, known });
        }
        let region: Vec<Span> = point.iter().map(|&x| Span::within(1e-11 * x.abs().max(1.0)) - -x).collect();
        self.witness_within(problem, branch, &region)
    }

    /// Finds values for the variables that are not `known`, near `point`, and proves them.
    pub fn complete(
        &mut self,
        problem: &Prepared,
        comparisons: &[Comparison],
        mut known: Vec<Option<Rational>>,
        point: &[f64],
        limits: &[Span],
    ) -> Option<Witness> {
        let system = problem.specialise(comparisons, &known).ok()?;
        let room = |(&x, limit): (&f64, &Span)| (x - limit.lo).min(limit.hi - x).clamp(1e-9, 1.0);
        let weights: Vec<f64> = point.iter().zip(limits).map(room).collect();
        let square = self.krawczyk.choose(&system, point, &weights, &problem.limits);
        if system.impossible || square.rows.len() < system.equations().count() {
            return None;
        }
        let mut region: Vec<Span> = point.iter().map(|&x| Span::point(x)).collect();
        if !square.rows.is_empty() {
            region = self.krawczyk.isolate(&square, &region)?.around;
        }
        let mut sides = intervals(&region);
        for (at, (value, side)) in known.iter_mut().zip(&mut sides).enumerate() {
            match value {
                Some(value) => *side = value.enclosure(),
                None if problem.variables[at].integer => return None,
                None => *value = side.as_point().and_then(Rational::from_double),
            }
        }
        // A relaxed equation is a pair of inequalities, which nothing above has proven.
        let granted = if problem.slack == 0.0 { comparisons } else { &[] };
        (self.verify(problem, granted, &known, &mut sides) == Truth::True).then_some(Witness { sides, known })
    }
}

/// The hull of each stated domain, within the inequalities on that variable alone.
pub fn limits(problem: &Prepared, system: &System) -> Vec<Span> {
    let mut limits: Vec<Span> =
        problem.variables.iter().map(Variable::stated).map(|domain| Span::around(domain.hull())).collect();
    for &(variable, bound) in &system.bounds {
        limits[variable] = limits[variable].intersect(bound).unwrap_or(bound);
    }
    limits
}

/// Adds the comparisons of a formula, with one part of each disjunction.
pub fn select(formula: &Formula, choice: usize, comparisons: &mut Vec<Comparison>) {
    match formula {
        &Formula::Compare(relation, left, right) => comparisons.push((relation, left, right)),
        Formula::And(parts) => parts.iter().for_each(|part| select(part, choice, comparisons)),
        Formula::Or(parts) => {
            parts.iter().cycle().skip(choice).take(1).for_each(|part| select(part, choice, comparisons))
        }
    }
}

/// The sides of the equations among some comparisons, sorted.
fn equations_among(comparisons: &[Comparison]) -> Vec<(NodeId, NodeId)> {
    let equations = comparisons.iter().filter(|comparison| comparison.0 == Relation::Equal);
    let mut sides: Vec<_> = equations.map(|&(_, left, right)| (left, right)).collect();
    sides.sort_unstable();
    sides
}

fn middle(region: &[Span]) -> Vec<f64> {
    region.iter().map(|range| range.mid()).collect()
}

fn intervals(region: &[Span]) -> Vec<Interval> {
    region.iter().map(|range| range.interval()).collect()
}

/// Exact values for the discrete variables, and for those variables that `pin` accepts and that have a likely value.
fn pinned(problem: &Prepared, region: &[Span], pin: impl Fn(usize, Span) -> bool) -> Vec<Option<Rational>> {
    let value = |(at, &range): (usize, &Span)| match problem.variables[at].integer {
        true => Rational::from_double(range.mid().round()),
        false if range.is_point() && problem.variables[at].is_discrete() => Rational::from_double(range.lo),
        false => pin(at, range).then(|| likely_value(range)).flatten(),
    };
    region.iter().enumerate().map(value).collect()
}

/// A fraction in a range that is too simple to be there by chance.
pub fn likely_value(range: Span) -> Option<Rational> {
    let denominators = (1..=16).chain((2..15).map(|digits| 10_i64.pow(digits)));
    let mut plausible =
        denominators.take_while(|&q| q == 1 || range.width().max(range.magnitude() * 1e-16) * (q as f64) < 1e-2);
    let fraction = plausible.find_map(|q| {
        let p = (range.mid() * q as f64).round();
        (p.abs() < 9e15 && range.contains(p / q as f64)).then(|| Rational::ratio(p as i64, q))
    });
    fraction.or_else(|| range.is_point().then(|| Rational::from_double(range.lo)).flatten())
}
