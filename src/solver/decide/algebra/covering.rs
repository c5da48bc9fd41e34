//! The search for a point, by the cylindrical algebraic coverings of Ábrahám, Davenport, England and Kremer (2021).
//!
//! Each coordinate in turn gets the simplest value that has not been ruled out. When a value fails, so does the whole
//! *cell* around it in which the polynomials that explain the failure keep their signs. When such cells cover the line,
//! the previous coordinate has failed, and their projection explains why.
//!
//! What strict comparisons allow is an open set, so a cell that they alone rule out takes its ends with it (Bär,
//! Nalbach, Ábrahám and Brown, 2023). That spares most irrational coordinates. For an integer variable, the gap between
//! two whole numbers is one more kind of cell.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use ahash::AHashMap;

use super::congruence::insoluble_equation;
use super::isolate::roots;
use super::meter::{GiveUp, Meter, Metered};
use super::polynomial::Polynomial;
use super::projection::{Invariants, PolynomialId, Projector};
use super::real::{Point, Real};
use super::system::{Origin, PolynomialSystem};
use crate::domain::Rational;
use crate::interval::Interval;
use crate::model::Relation;

/// What a finished search has shown.
pub enum Conclusion {
    /// A solution: for each unknown an enclosure, and its value if that is a fraction.
    Solution(Vec<(Interval, Option<Rational>)>),
    /// The comparisons at these places have no common solution.
    Conflict(Vec<usize>),
}

/// A conflict with a limit of the search says only that the limit was too tight.
fn conflict(origins: &BTreeSet<Origin>) -> Metered<Conclusion> {
    let place = |origin: &Origin| if let Origin::Comparison(at) = *origin { Ok(at) } else { Err(GiveUp::Spent) };
    origins.iter().map(place).collect::<Metered<_>>().map(Conclusion::Conflict)
}

/// Decides a system, giving values to its unknowns in this order.
pub fn cover(system: &PolynomialSystem, order: &[usize], meter: &Meter) -> Result<Conclusion, GiveUp> {
    if let Some(equation) = insoluble_equation(system, meter)? {
        return conflict(&equation.origins);
    }
    let mut levels = vec![0; order.len()];
    order.iter().enumerate().for_each(|(level, &unknown)| levels[unknown] = level);
    let (mut projector, mut conditions) = (Projector::default(), vec![Vec::new(); order.len()]);
    for condition in &system.conditions {
        let polynomial = condition.polynomial.reordered(&levels, meter)?;
        match polynomial.level() {
            Some(level) => {
                conditions[level].push((projector.intern(polynomial), condition.relation, &condition.origins))
            }
            None if condition.relation.admits(Point { coordinates: &[], meter }.sign(&polynomial)?) => {}
            None => return conflict(&condition.origins),
        }
    }
    // The simplest comparison that fails gives the cheapest projection.
    conditions.iter_mut().for_each(|own| own.sort_by_cached_key(|own| projector.get(own.0).total_degree()));
    let is_integer = order.iter().map(|&unknown| system.is_integer[unknown]).collect();
    let mut search = Search { projector, conditions, is_integer, fixed_roots: AHashMap::new(), meter };
    let mut coordinates = Vec::new();
    if let Some(failure) = search.extend(&mut coordinates)? {
        return conflict(&failure.origins);
    }
    let value = |&level: &usize| {
        let side = Point { coordinates: &coordinates[..level], meter }.enclosure(&coordinates[level])?;
        Ok((side, coordinates[level].exact()))
    };
    levels.iter().map(value).collect::<Metered<_>>().map(Conclusion::Solution)
}

/// Why a point extends to no solution. Nor does any connected set around it on which `invariants` keep their signs.
#[derive(Default)]
struct Failure {
    invariants: Invariants,
    origins: BTreeSet<Origin>,
    /// Whether it rests on more than strict comparisons.
    is_weak: bool,
}

/// An end of a cell: just below or just above a root.
#[derive(Clone)]
struct Cut {
    root: Real,
    polynomial: PolynomialId,
    is_above: bool,
}

/// Values of one coordinate that fail for one reason. A missing end is infinite.
struct Cell {
    lower: Option<Cut>,
    upper: Option<Cut>,
    /// Pairs of polynomials whose roots must not cross, or the cell would lose its meaning.
    ordered: Vec<[PolynomialId; 2]>,
    failure: Failure,
}

type Roots = AHashMap<PolynomialId, Vec<Real>>;

struct Search<'a> {
    projector: Projector,
    /// For each level, the comparisons with zero whose last variable that is, and their origins.
    conditions: Vec<Vec<(PolynomialId, Relation, &'a BTreeSet<Origin>)>>,
    is_integer: Vec<bool>,
    /// The roots of polynomials in one variable, which are the same above every point.
    fixed_roots: Roots,
    meter: &'a Meter,
}

impl Search<'_> {
    /// Extends a point to a solution, or leaves it as it is and says why there is none.
    fn extend(&mut self, coordinates: &mut Vec<Real>) -> Metered<Option<Failure>> {
        let (level, meter) = (coordinates.len(), self.meter);
        if level == self.conditions.len() {
            return Ok(None);
        }
        let (mut line, mut known_roots) = (Line::new(), Roots::new());
        while let Some((gap, sample)) = line.simplest_sample(meter)? {
            coordinates.push(sample.clone());
            let Some(failure) = self.try_last(coordinates)? else { return Ok(None) };
            coordinates.pop();
            let point = Point { coordinates, meter };
            line.insert(gap, self.cell_around(&sample, failure, point, &mut known_roots)?, point)?;
        }
        self.project(line.cells, Point { coordinates, meter }).map(Some)
    }

    /// Like [`Self::extend`], for a point whose last coordinate has not been checked.
    fn try_last(&mut self, coordinates: &mut Vec<Real>) -> Metered<Option<Failure>> {
        let (level, meter) = (coordinates.len() - 1, self.meter);
        let (below, sample) = (Point { coordinates: &coordinates[..level], meter }, &coordinates[level]);
        below.look_for_fraction(sample)?;
        for &(id, relation, origins) in &self.conditions[level] {
            if !relation.admits(Point { coordinates, meter }.sign(self.projector.get(id))?) {
                let is_weak = relation.admits(Ordering::Equal);
                let mut failure = Failure { invariants: Invariants::new(), origins: origins.clone(), is_weak };
                self.projector.keep_sign(id, &mut failure.invariants, meter)?;
                return Ok(Some(failure));
            }
        }
        if self.is_integer[level] {
            let floor = below.floor(sample)?;
            if sample.exact().as_ref() != Some(&floor) {
                let ends = [&floor + &Rational::ONE, floor].map(|end| Polynomial::with_root(level, &end));
                let invariants = ends.map(|end| self.projector.intern(end)).into();
                return Ok(Some(Failure { invariants, origins: BTreeSet::new(), is_weak: true }));
            }
        }
        self.extend(coordinates)
    }

    /// The values of the next coordinate that the failure of one of them rules out.
    fn cell_around(&mut self, sample: &Real, failure: Failure, point: Point<'_>, known: &mut Roots) -> Metered<Cell> {
        // For each side, the nearest root and the polynomials that have any there. One at the sample is on both.
        let mut sides = [Ordering::Less, Ordering::Greater].map(|side| (side, None::<Cut>, Vec::new()));
        let degree = |id| self.projector.get(id).total_degree();
        for &id in &failure.invariants {
            let p = self.projector.get(id);
            if p.level() != Some(point.level()) {
                continue;
            }
            let known = if p.is_univariate() { &mut self.fixed_roots } else { &mut *known };
            if !known.contains_key(&id) {
                known.insert(id, roots(p, point)?);
            }
            for root in &known[&id] {
                let place = point.compare(root, sample)?;
                for (side, nearest, members) in sides.iter_mut().filter(|side| side.0 != place.reverse()) {
                    members.extend((members.last() != Some(&id)).then_some(id));
                    if let Some(cut) = nearest {
                        let order = point.compare(root, &cut.root)?;
                        if order == *side || order.is_eq() && degree(id) >= degree(cut.polynomial) {
                            continue;
                        }
                    }
                    let is_included = place.is_eq() || !failure.is_weak;
                    *nearest = Some(Cut { root: root.clone(), polynomial: id, is_above: is_included == side.is_gt() });
                }
            }
        }
        let mut ordered = Vec::new();
        for (_, nearest, members) in &sides {
            ordered.extend(nearest.iter().flat_map(|cut| members.iter().map(|&member| [member, cut.polynomial])));
        }
        let [lower, upper] = sides.map(|side| side.1);
        ordered.extend(pair(lower.as_ref(), upper.as_ref()));
        Ok(Cell { lower, upper, ordered, failure })
    }

    /// The failure of a point above which these cells cover the line. They go on covering it while each keeps its
    /// meaning and reaches the next.
    fn project(&mut self, cells: Vec<Cell>, point: Point<'_>) -> Metered<Failure> {
        let mut whole = Failure::default();
        let neighbours = cells.windows(2).filter_map(|two| pair(two[0].upper.as_ref(), two[1].lower.as_ref()));
        for pair in neighbours.chain(cells.iter().flat_map(|cell| cell.ordered.iter().copied())) {
            self.projector.keep_order(pair, point, &mut whole.invariants)?;
        }
        for Cell { failure, .. } in cells {
            for id in failure.invariants {
                if self.projector.get(id).level() == Some(point.level()) {
                    self.projector.keep_roots(id, point, &mut whole.invariants)?;
                } else {
                    whole.invariants.insert(id);
                }
            }
            whole.origins.extend(failure.origins);
            whole.is_weak |= failure.is_weak;
        }
        Ok(whole)
    }
}

fn pair(a: Option<&Cut>, b: Option<&Cut>) -> Option<[PolynomialId; 2]> {
    Some([a?.polynomial, b?.polynomial])
}

/// What is ruled out of one coordinate.
struct Line {
    /// Ascending, and none is covered by the others.
    cells: Vec<Cell>,
    /// A value in the gap before each cell, and in that after the last, where there is a gap.
    samples: Vec<Option<Real>>,
}

impl Line {
    fn new() -> Self {
        Self { cells: Vec::new(), samples: vec![Some(Rational::ZERO.into())] }
    }

    /// The value to try next, with the place of its gap: whole numbers first, then fractions, then other roots.
    fn simplest_sample(&self, meter: &Meter) -> Metered<Option<(usize, Real)>> {
        meter.pay(256 * self.samples.len() as u64, 0)?;
        let size =
            |sample: &Real| sample.exact().map_or((u64::MAX, 0), |value| (value.denominator_bits(), value.bits()));
        let samples = self.samples.iter().enumerate().filter_map(|(gap, sample)| Some((gap, sample.as_ref()?)));
        Ok(samples.min_by_key(|(_, sample)| size(sample)).map(|(gap, sample)| (gap, sample.clone())))
    }

    /// Adds a cell that holds the sample of a gap, and drops the cells that it makes needless.
    fn insert(&mut self, gap: usize, cell: Cell, point: Point<'_>) -> Metered<()> {
        let is_in_order = |a: &Option<Cut>, b: &Option<Cut>| match (a, b) {
            (Some(a), Some(b)) => Ok(point.compare(&a.root, &b.root)?.then(a.is_above.cmp(&b.is_above)).is_le()),
            _ => Ok(false),
        };
        let (cells, mut from, mut to) = (&self.cells, gap, gap);
        while from > 0
            && (cell.lower.is_none()
                || is_in_order(&cell.lower, &cells[from - 1].lower)?
                || from > 1 && is_in_order(&cell.lower, &cells[from - 2].upper)?)
        {
            from -= 1;
        }
        while to < cells.len()
            && (cell.upper.is_none()
                || is_in_order(&cells[to].upper, &cell.upper)?
                || to + 1 < cells.len() && is_in_order(&cells[to + 1].lower, &cell.upper)?)
        {
            to += 1;
        }
        let (before, after) = (cells[..from].last(), cells.get(to));
        let (before, after) = (before.and_then(|own| own.upper.as_ref()), after.and_then(|own| own.lower.as_ref()));
        let samples = [
            cell.lower.as_ref().map_or(Ok(None), |cut| sample_between(before, Some(cut), point))?,
            cell.upper.as_ref().map_or(Ok(None), |cut| sample_between(Some(cut), after, point))?,
        ];
        self.samples.splice(from..=to, samples);
        self.cells.splice(from..to, [cell]);
        Ok(())
    }
}

/// A simple value above one cut and below another, if there is any. A missing cut is infinite.
fn sample_between(lower: Option<&Cut>, upper: Option<&Cut>, point: Point<'_>) -> Metered<Option<Real>> {
    if let (Some(lower), Some(upper)) = (lower, upper) {
        match point.compare(&lower.root, &upper.root)? {
            Ordering::Less => {}
            Ordering::Equal if !lower.is_above && upper.is_above => {
                return Ok(Some(if upper.root.exact().is_some() { &upper.root } else { &lower.root }.clone()));
            }
            _ => return Ok(None),
        }
    }
    Ok(Some(point.between(lower.map(|cut| &cut.root), upper.map(|cut| &cut.root))?.into()))
}
