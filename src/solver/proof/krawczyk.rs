//! Isolating one root of a square part of a system, by [Krawczyk's test](crate::solver::numeric::krawczyk).
//!
//! The test needs room around the root, and contraction leaves none. So the box is inflated until its image fits inside
//! (Rump's ε-inflation), and then narrowed around the root again.

use crate::interval::Regularity;
use crate::solver::numeric::krawczyk::{Equations, Operator, Root, RowSink};
use crate::solver::numeric::{Span, Strips, independent_part};
use crate::solver::system::{Row, Slopes, System, Values};
use crate::support::budget::{Limits, Skip};

/// The share of its width that each try adds to both ends of a range.
const GROWTHS: [f64; 5] = [0.1, 0.3, 1.0, 1.0, 2.0];
/// Each try also adds this share of the range's size, or of a unit if that is more. A generous margin makes it easy to
/// recognise the root when a neighbouring box finds it too.
const MARGIN: f64 = 1e-12;
/// The second unit is for roots so small that the first one's margin would reach another, or the edge of a domain.
const UNITS: [f64; 2] = [1.0, 1e-100];
/// It is tried only if some unknown comes this near zero.
const NEAR_ZERO: f64 = 1e-3;
/// An image is diverging once its relative width is this multiple of the box's, plus this much.
const MAX_SPREAD: f64 = 1e3;
const LEAST_SPREAD: f64 = 1e-4;
/// A root is refined until it is this narrow, which is a few dozen doubles.
const SHARP: f64 = 1e-14;
/// Refining goes on while some range keeps less than this share of its width, and is not yet narrow enough for any answer.
const REFINING_GAIN: f64 = 0.7;
const NARROW: f64 = 1e-12;

/// Equations, and as many variables. The other variables are parameters.
pub struct Square<'a> {
    pub system: &'a System,
    pub rows: Vec<&'a Row>,
    pub columns: Vec<usize>,
    pub limits: &'a Limits,
}

/// Scratch space for evaluating a system.
#[derive(Default)]
struct Evaluation {
    over_box: Values,
    at_centre: Values,
    slopes: Slopes,
}

impl Equations for (&Square<'_>, &mut Evaluation) {
    fn centre(&self, _: usize, range: Span) -> f64 {
        range.mid()
    }

    fn linearise(&mut self, region: &[Span], centre: &[f64], sink: &mut RowSink<'_>) -> Option<()> {
        let (Square { system, rows, limits, .. }, Evaluation { over_box, at_centre, slopes }) = self;
        over_box.over(system, region);
        if rows.iter().any(|row| over_box.grades[row.root()] < Regularity::Differentiable) {
            return None;
        }
        at_centre.at(system, centre);
        slopes.prepare(system, &over_box.ranges);
        for row in rows {
            limits.interrupt.check().ok()?;
            sink(at_centre.ranges[row.root()], slopes.gradient(system, row));
        }
        Some(())
    }
}

#[derive(Default)]
pub struct Krawczyk {
    evaluation: Evaluation,
    operator: Operator,
    skipped: Option<Skip>,
}

impl Krawczyk {
    /// Picks equations and variables that are independent at a point. Variables of greater weight are preferred, and
    /// those of weight zero are left out.
    pub fn choose<'a>(&mut self, system: &'a System, point: &[f64], weights: &[f64], limits: &'a Limits) -> Square<'a> {
        let equations: Vec<&Row> = system.equations().collect();
        let (mut forms, mut form) = (Strips::default(), Vec::new());
        if !equations.is_empty() {
            let Evaluation { at_centre, slopes, .. } = &mut self.evaluation;
            at_centre.at(system, point);
            slopes.prepare(system, &at_centre.ranges);
            for row in equations.iter().take_while(|_| !limits.is_stopped()) {
                form.clear();
                form.extend(slopes.gradient(system, row).iter().map(|&(at, slope)| (at, slope.mid() * weights[at])));
                forms.push(&form, Span::ZERO);
            }
        }
        let pivots = independent_part(&forms, point.len(), limits).unwrap_or_else(|reason| {
            self.skipped = self.skipped.max(Some(reason));
            Vec::new()
        });
        let (rows, columns) = pivots.into_iter().map(|(row, column)| (equations[row], column)).unzip();
        Square { system, rows, columns, limits }
    }

    /// Why a step was not taken since the last call, if one was not.
    pub fn take_skipped(&mut self) -> Option<Skip> {
        self.skipped.take().max(self.operator.encloser.skipped.take())
    }

    /// Proves that one root lies in a box that holds `region`, and narrows around that root as far as doubles allow.
    pub fn isolate(&mut self, square: &Square<'_>, region: &[Span]) -> Option<Root> {
        let size = |region: &[Span]| region.iter().map(|x| x.width() / x.magnitude().max(1.0)).fold(0.0, f64::max);
        let limit = MAX_SPREAD * size(region) + LEAST_SPREAD;
        let Square { columns, limits, .. } = square;
        self.operator.encloser.memory = Some(limits.memory);
        for unit in UNITS {
            let mut growths = GROWTHS.into_iter();
            let inflate = |image: &[Span]| {
                let (growth, mut alone) = (growths.next().filter(|_| size(image) <= limit)?, region.to_vec());
                for &at in columns {
                    let hull = image[at].hull(region[at]);
                    alone[at] = hull + Span::within(growth * hull.width() + MARGIN * hull.magnitude().max(unit));
                }
                Some(alone)
            };
            let equations = &mut (square, &mut self.evaluation);
            let root = self.operator.prove(equations, columns, region, &limits.interrupt, inflate);
            if let Some(Root { around, alone }) = root.filter(|root| size(&root.around) <= limit) {
                return Some(Root { around: self.refine(square, around), alone });
            }
            if columns.iter().all(|&at| region[at].mignitude() > NEAR_ZERO) {
                break;
            }
        }
        None
    }

    fn refine(&mut self, square: &Square<'_>, mut around: Vec<Span>) -> Vec<Span> {
        while !around.iter().all(|range| range.is_narrow(SHARP))
            && let Some(next) = self.step(square, &around)
        {
            let mut gained = false;
            for (range, next) in around.iter_mut().zip(next) {
                let narrower = range.intersect(next).unwrap_or(*range);
                gained |= narrower.width() < REFINING_GAIN * range.width() && !narrower.is_narrow(NARROW);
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
    fn step(&mut self, square: &Square<'_>, region: &[Span]) -> Option<Vec<Span>> {
        self.operator.image(&mut (square, &mut self.evaluation), &square.columns, region, &square.limits.interrupt)
    }
}
