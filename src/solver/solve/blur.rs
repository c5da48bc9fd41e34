//! Recognising a box that lies in the blur of a multiple root.
//!
//! Around such a root the Jacobian loses rank. The equations that stay regular leave a curve, and along that curve the
//! others are no larger than their rounding errors, so no cut can refute anything. To see that, the regular equations are
//! eliminated, as in a Lyapunov-Schmidt reduction, and the rest are evaluated at a few points of the curve.
//!
//! This only decides when to stop cutting, so it needs no rigour: the box is reported either way.

use crate::solver::numeric::Span;
use crate::solver::prepared::Prepared;
use crate::solver::system::{Slopes, System, Values};

/// A box is cut at least down to this width, relative above 1.
const WIDEST: f64 = 1e-4;
/// The elimination is dense, so larger systems are left to the test on each equation by itself.
const MAX_EQUATIONS: usize = 40;
/// A pivot must be this many times as large as it is uncertain over the box.
const PIVOT_MARGIN: f64 = 4.0;
/// A residual is lost in rounding when it is no more than this many times its error. Contractors round more often than
/// one evaluation does.
const NOISE_MARGIN: f64 = 8.0;
/// The steps of the chord method that bring a point onto the curve.
const CORRECTIONS: usize = 3;

/// One step of Gaussian elimination.
struct Pivot {
    row: usize,
    column: usize,
    /// The multiple of its row that was taken off each later one.
    multipliers: Vec<(usize, f64)>,
}

/// The Jacobian over a box, eliminated for as long as it is surely regular.
struct Reduction {
    matrix: Vec<Vec<Span>>,
    pivots: Vec<Pivot>,
    singular_rows: Vec<usize>,
    free_columns: Vec<usize>,
}

/// Whether cutting a box would decide nothing, because some combination of the equations is drowned in rounding errors.
pub fn is_blurred(problem: &Prepared, system: &System, region: &[Span]) -> bool {
    let is_small = |(range, variable): (&Span, &crate::model::Variable)| {
        if variable.integer { range.is_point() } else { range.is_narrow(WIDEST) }
    };
    let reals = || (0..region.len()).filter(|&at| !problem.variables[at].integer);
    if !region.iter().zip(&problem.variables).all(is_small)
        || !(reals().count().max(1)..=MAX_EQUATIONS).contains(&system.equations().count())
    {
        return false;
    }
    let mut values = Values::default();
    values.over(system, region);
    let reduction = Reduction::new(system, &values.ranges, reals().collect());
    let is_drowned = |column: usize, x: f64| {
        let mut point: Vec<f64> = region.iter().map(|range| range.mid()).collect();
        point[column] = x;
        reduction.is_drowned_near(system, point, &mut Values::default())
    };
    let mut open = reduction.free_columns.iter().filter(|&&at| !region[at].is_point()).peekable();
    open.peek().is_some()
        && open.all(|&at| [region[at].lo, region[at].hi, region[at].mid()].into_iter().all(|x| is_drowned(at, x)))
}

impl Reduction {
    fn new(system: &System, ranges: &[Span], mut columns: Vec<usize>) -> Self {
        let (mut slopes, mut matrix) = (Slopes::default(), Vec::new());
        slopes.prepare(system, ranges);
        for row in system.equations() {
            let mut dense = vec![Span::ZERO; system.variables];
            slopes.gradient(system, row).iter().for_each(|&(at, slope)| dense[at] = slope);
            matrix.push(dense);
        }
        let (mut rows, mut pivots): (Vec<usize>, _) = ((0..matrix.len()).collect(), Vec::new());
        loop {
            let places = rows.iter().flat_map(|&row| columns.iter().map(move |&column| (row, column)));
            let size = |(row, column): (usize, usize)| matrix[row][column].mignitude();
            let sure = places.filter(|&place| size(place) > PIVOT_MARGIN * matrix[place.0][place.1].width());
            let Some((row, column)) = sure.max_by(|&a, &b| size(a).total_cmp(&size(b))) else {
                return Self { matrix, pivots, singular_rows: rows, free_columns: columns };
            };
            rows.retain(|&other| other != row);
            columns.retain(|&other| other != column);
            let (own, mut multipliers) = (matrix[row].clone(), Vec::new());
            for &other in &rows {
                let multiplier = Span::around(matrix[other][column].interval() / own[column].interval());
                columns.iter().for_each(|&at| matrix[other][at] += -(own[at] * multiplier));
                matrix[other][column] = Span::ZERO;
                multipliers.push((other, multiplier.mid()));
            }
            pivots.push(Pivot { row, column, multipliers });
        }
    }

    /// Moves a point onto the curve of the regular equations, and says whether the others are drowned there.
    fn is_drowned_near(&self, system: &System, mut point: Vec<f64>, values: &mut Values) -> bool {
        let mut residuals = self.residuals(system, &point, values);
        for _ in 0..CORRECTIONS {
            let mut step = vec![0.0; point.len()];
            for &Pivot { row, column, .. } in self.pivots.iter().rev() {
                let moved: f64 = self.matrix[row].iter().zip(&step).map(|(slope, step)| slope.mid() * step).sum();
                step[column] = -(residuals[row].mid() + moved) / self.matrix[row][column].mid();
            }
            point.iter_mut().zip(step).for_each(|(x, step)| *x += step);
            if point.iter().any(|x| !x.is_finite()) {
                return false;
            }
            residuals = self.residuals(system, &point, values);
        }
        let is_drowned = |value: Span| value.is_bounded() && value.mignitude() <= NOISE_MARGIN * value.width();
        self.singular_rows.iter().all(|&row| is_drowned(residuals[row]))
    }

    /// The values of the equations at a point, after the same elimination.
    fn residuals(&self, system: &System, point: &[f64], values: &mut Values) -> Vec<Span> {
        values.at(system, point);
        let mut residuals: Vec<Span> = system.equations().map(|row| values.ranges[row.root()]).collect();
        for Pivot { row, multipliers, .. } in &self.pivots {
            let own = residuals[*row];
            multipliers.iter().for_each(|&(other, multiplier)| residuals[other] += own * -multiplier);
        }
        residuals
    }
}
