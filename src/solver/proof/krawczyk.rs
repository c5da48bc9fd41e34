//! Krawczyk's test, with inflation: that a square part of a system has exactly one root in a box.

use crate::interval::Regularity;
use crate::solver::numeric::{Encloser, Span, Strips, independent_part};
use crate::solver::system::{Row, Slopes, System, Values};
use crate::support::budget::{Limits, Skip};

/// Complete pivoting takes cubic time whatever the sparsity, so it is not tried on a larger matrix.
const MAX_PIVOTED_ORDER: usize = 1000;

/// Equations, and as many variables. The other variables are parameters, which must be points.
pub struct Square<'a> {
    pub system: &'a System,
    pub rows: Vec<&'a Row>,
    pub columns: Vec<usize>,
    pub limits: &'a Limits,
}

/// Exactly one root lies in `alone`, and it lies in `around`.
pub struct Root {
    pub around: Vec<Span>,
    pub alone: Vec<Span>,
}

#[derive(Default)]
pub struct Krawczyk {
    over_box: Values,
    at_centre: Values,
    slopes: Slopes,
    strips: Strips,
    encloser: Encloser,
    /// Why a test was not run, until that is collected.
    pub skipped: Option<Skip>,
}

impl Krawczyk {
    /// Picks equations and variables that are independent at a point. Variables of greater weight are preferred, and
    /// those of weight zero are left out.
    pub fn choose<'a>(&mut self, system: &'a System, point: &[f64], weights: &[f64], limits: &'a Limits) -> Square<'a> {
        let equations: Vec<&Row> = system.equations().collect();
        let mut pivots = Vec::new();
        let room = match equations.len().max(point.len()) {
            ..=MAX_PIVOTED_ORDER => limits.fit_doubles(equations.len() * point.len()),
            _ => Err(Skip::TooLarge),
        };
        if !equations.is_empty() && self.admits(room) {
            self.at_centre.at(system, point);
            self.slopes.prepare(system, &self.at_centre.ranges);
            let dense = equations.iter().map(|row| {
                let mut entries = vec![0.0; point.len()];
                self.slopes
                    .gradient(system, row)
                    .iter()
                    .for_each(|&(at, slope)| entries[at] = slope.mid() * weights[at]);
                entries
            });
            pivots = independent_part(dense.collect(), &limits.interrupt);
        }
        let (rows, columns) = pivots.into_iter().map(|(row, column)| (equations[row], column)).unzip();
        Square { system, rows, columns, limits }
    }

    /// Whether there is room for a step. If not, it notes why.
    fn admits(&mut self, room: Result<(), Skip>) -> bool {
        self.skipped = self.skipped.max(room.err());
        room.is_ok()
    }

    /// Proves that one root lies in a box that holds `region`, and narrows around that root as far as doubles allow.
    pub fn isolate(&mut self, square: &Square<'_>, region: &[Span]) -> Option<Root> {
        let size = |region: &[Span]| region.iter().map(|x| x.width() / x.magnitude().max(1.0)).fold(0.0, f64::max);
        let limit = 1e3 * size(region) + 1e-4;
        // A generous margin makes it easy to recognise the root when a neighbouring box finds it too. The second
        // try is for roots so small that this margin would reach another, or the edge of a function's domain.
        for unit in [1.0, 1e-100] {
            let mut image = region.to_vec();
            for growth in [0.1, 0.3, 1.0, 1.0, 2.0] {
                let mut alone = region.to_vec();
                for &at in &square.columns {
                    let hull = image[at].hull(region[at]);
                    alone[at] = hull + Span::within(growth * hull.width() + 1e-12 * hull.magnitude().max(unit));
                }
                let Some(next) = self.step(square, &alone).filter(|next| size(next) <= limit) else { break };
                if square.columns.iter().all(|&at| next[at].is_interior(alone[at])) {
                    return Some(Root { around: self.refine(square, next), alone });
                }
                image = next;
            }
            if square.columns.iter().all(|&at| region[at].mignitude() > 1e-3) {
                break;
            }
        }
        None
    }

    fn refine(&mut self, square: &Square<'_>, mut around: Vec<Span>) -> Vec<Span> {
        while !around.iter().all(|range| range.is_narrow(1e-14))
            && let Some(next) = self.step(square, &around)
        {
            let mut gained = false;
            for (range, next) in around.iter_mut().zip(next) {
                let narrower = range.intersect(next).unwrap_or(*range);
                gained |= narrower.width() < 0.7 * range.width() && !narrower.is_narrow(1e-12);
                *range = narrower;
            }
            if !gained {
                break;
            }
        }
        around
    }

    /// Whether the uncertainty of the equations at a single point explains most of a root's width, so that no
    /// narrower box could be proven. That is so with interval constants, and for ill-conditioned roots.
    pub fn is_sharpest(&mut self, square: &Square<'_>, root: &Root, tolerance: f64) -> bool {
        let centre: Vec<Span> = root.around.iter().map(|range| Span::point(range.mid())).collect();
        self.step(square, &centre).is_some_and(|least| {
            root.around
                .iter()
                .zip(least)
                .all(|(range, least)| range.is_narrow(tolerance) || range.width() < 2.0 * least.width())
        })
    }

    /// The image of a box under Krawczyk's operator, if the equations are smooth on it.
    fn step(&mut self, Square { system, rows, columns, limits }: &Square<'_>, region: &[Span]) -> Option<Vec<Span>> {
        if !self.admits(Encloser::fits(rows.len(), limits)) {
            return None;
        }
        self.over_box.over(system, region);
        if rows.iter().any(|row| self.over_box.grades[row.root()] < Regularity::Differentiable) {
            return None;
        }
        let centre: Vec<f64> = region.iter().map(|range| range.mid()).collect();
        let radii: Vec<f64> = columns.iter().map(|&at| region[at].ball().1).collect();
        let mut places = vec![None; system.variables];
        columns.iter().enumerate().for_each(|(column, &at)| places[at] = Some(column));
        self.at_centre.at(system, &centre);
        self.slopes.prepare(system, &self.over_box.ranges);
        self.strips.clear();
        let mut form = Vec::new();
        for row in rows {
            limits.interrupt.check().ok()?;
            let mut range = -self.at_centre.ranges[row.root()];
            form.clear();
            for &(variable, slope) in self.slopes.gradient(system, row) {
                if let Some(column) = places[variable] {
                    let (mid, radius) = slope.ball();
                    range += Span::within(radius) * Span::within(radii[column]);
                    form.push((column, mid));
                }
            }
            self.strips.push(&form, range);
        }
        let mut image = region.to_vec();
        for (&at, offset) in columns.iter().zip(self.encloser.enclose(&self.strips, &radii, &limits.interrupt)?) {
            image[at] = offset - -centre[at];
        }
        Some(image)
    }
}
