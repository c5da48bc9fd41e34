//! Choosing which variable to cut, and where.
//!
//! The two parts of a cut cover all values of the range, so no choice here can lose a solution. It only decides how many
//! boxes a search takes.

use super::blocks::SOLVED;
use super::numeric::Span;
use super::prepared::{Branch, Prepared};
use super::system::{Demand, Slopes};
use crate::interval::{Interval, LANES};

/// Cuts fall a little off the middle, where roots often are.
const SHARE: f64 = 0.4871;
/// A range that is wider than this many times its least magnitude is divided by ratio.
const MAX_EVEN_RATIO: f64 = 100.0;
/// The bend that even a linear row is given.
const LEAST_BEND: f64 = 1e-4;
/// What the widest variable gets for that alone, as a share of the best score.
const WIDTH_BONUS: f64 = 0.05;
/// A range that lies wholly beyond this is not cut: products overflow there, so nothing could be decided.
const HORIZON: f64 = 1e150;
/// Slopes and widths count up to this size, so that their products are finite.
const MAX_FACTOR: f64 = 1e150;
/// A width by itself counts up to this.
const MAX_WIDTH: f64 = 1e300;
/// On the logarithmic scale, an infinite end is taken to lie this far beyond twice the finite one.
const FAR_MAGNITUDES: f64 = 20.0;
/// An integer with no more values than this is always cut before any real. A wider one takes turns with them.
const FEW_VALUES: f64 = 64.0;
/// Outweighs the score of any real.
const DISCRETE_BONUS: f64 = 1e9;
/// What a wide variable of the first unsolved block gets, as a multiple of the best score. It outweighs any other real.
const BLOCK_BONUS: f64 = 2.0;
/// Lets width decide when no row gives any score.
const LEAST_SCORE: f64 = 1e-100;

/// A scale on which equal steps are equal ratios far from zero. Its inverse is [`stretch`].
fn squeeze(x: f64) -> f64 {
    pxfm::f_log(1.0 + x.abs()).copysign(x)
}

fn stretch(x: f64) -> f64 {
    (pxfm::f_exp(x.abs()) - 1.0).copysign(x)
}

/// The points at these shares of a range. One that spans many magnitudes is divided by ratio.
fn points<const N: usize>(range: Span, shares: [f64; N]) -> [f64; N] {
    if range.width() <= MAX_EVEN_RATIO * range.mignitude().max(1.0) && range.is_bounded() {
        return shares.map(|share| range.clamp(range.lo + share * range.width()));
    }
    let (lo, hi) = (squeeze(range.lo), squeeze(range.hi));
    let far = FAR_MAGNITUDES
        + 2.0 * [lo, hi].into_iter().filter(|end| end.is_finite()).fold(0.0, |far, end| end.abs().max(far));
    let (lo, hi) = (if lo.is_finite() { lo } else { -far }, if hi.is_finite() { hi } else { far });
    shares.map(|share| range.clamp(stretch(lo + share * (hi - lo)).clamp(f64::MIN, f64::MAX)))
}

/// The ends of eight slices that cover a range.
pub fn slices(range: Span) -> [f64; LANES + 1] {
    let mut ends = points(range, std::array::from_fn(|end| end as f64 / LANES as f64));
    (ends[0], ends[LANES]) = (range.lo, range.hi);
    for end in 1..LANES {
        ends[end] = ends[end].max(ends[end - 1]);
    }
    ends
}

/// The two parts of a range of reals, unless it cannot be divided.
pub fn halves(range: Span) -> Option<[Span; 2]> {
    let point = point_at(range, SHARE);
    let is_inside = range.lo < point && point < range.hi && range.mignitude() <= HORIZON;
    is_inside.then(|| [Span::new(range.lo, point), Span::new(point, range.hi)])
}

/// A variable, and its two parts, lower first.
pub struct Cut {
    pub variable: usize,
    pub parts: [Span; 2],
}

impl Cut {
    /// Cuts a variable, unless it is narrow or cannot be divided.
    pub fn of(problem: &Prepared, variable: usize, range: Span, tolerance: f64) -> Option<Self> {
        parts(problem, variable, range, tolerance).map(|parts| Self { variable, parts })
    }
}

/// The two parts of a variable's range, unless it is narrow or cannot be divided. A gap is cut first.
fn parts(problem: &Prepared, variable: usize, range: Span, tolerance: f64) -> Option<[Span; 2]> {
    let declared = &problem.variables[variable];
    if let pieces @ [_, _, ..] = declared.domain.meeting(range.interval()) {
        let (below, above) = (pieces[pieces.len() / 2 - 1], pieces[pieces.len() / 2]);
        return Some([Span::new(range.lo, below.hi()), Span::new(above.lo(), range.hi)]);
    }
    if range.mignitude() > HORIZON || (!declared.integer && range.is_narrow(tolerance)) {
        return None;
    }
    let [point] = points(range, [SHARE]);
    let (last, first) = match declared.integer {
        true => (point.floor(), Span::around(Interval::point(point.floor()) + Interval::ONE).lo),
        false => (point, point),
    };
    (last < range.hi && range.lo < first).then(|| [Span::new(range.lo, last), Span::new(first, range.hi)])
}

/// Scratch space for [`Cutter::choose`].
#[derive(Default)]
pub struct Cutter {
    slopes: Slopes,
    scores: Vec<f64>,
}

/// What [`Cutter::choose`] looks at.
pub struct Choice<'a> {
    pub problem: &'a Prepared,
    pub branch: &'a Branch,
    pub region: &'a [Span],
    /// The ranges of the slots of the branch's plain system over the box.
    pub ranges: &'a [Span],
    /// What a sum over data gives each variable, as one more row would; or empty.
    pub scores: &'a [f64],
    pub depth: u32,
    pub tolerance: f64,
}

impl Cutter {
    /// The best cut of a variable that the problem wants narrowed, if one can still be cut.
    ///
    /// Discrete choices come first, and then the first block that is not solved. Otherwise a variable scores its share
    /// of each undecided row's smear, which is slope times width, summed over the rows (Trombettoni, Araya, Neveu and
    /// Chabert). A row counts by how much its slopes vary: the contractors already get all there is from a
    /// straight one.
    pub fn choose(&mut self, choice: Choice<'_>) -> Option<Cut> {
        let Choice { problem, branch, region, ranges, scores, depth, tolerance } = choice;
        let system = &branch.compiled.plain;
        self.scores.clear();
        self.scores.extend_from_slice(scores);
        self.scores.resize(system.variables, 0.0);
        // Disjunctions are not rows, so their variables get their turn by width alone.
        if branch.open.is_empty() || depth.is_multiple_of(2) {
            self.slopes.prepare(system, ranges);
            // A sum's own scores stand for the objective, which is the first row.
            let rows = system.rows.iter().skip(usize::from(problem.sum.is_some()));
            for row in rows.filter(|row| row.demand != Demand::AtMostZero || ranges[row.root()].hi >= 0.0) {
                if problem.limits.is_stopped() {
                    break;
                }
                let gradient = self.slopes.gradient(system, row);
                let gradient = gradient.iter().filter(|(variable, _)| *variable < problem.variables.len());
                let smear = |&(variable, slope): &(usize, Span)| {
                    slope.magnitude().min(MAX_FACTOR) * region[variable].width().min(MAX_FACTOR)
                };
                let total = gradient.clone().map(smear).sum::<f64>().max(f64::MIN_POSITIVE);
                let spread = |&(variable, slope): &(usize, Span)| {
                    slope.width().min(MAX_FACTOR) * region[variable].width().min(MAX_FACTOR)
                };
                let bend = gradient.clone().map(spread).sum::<f64>().min(total) / total;
                let weight = bend.max(LEAST_BEND).sqrt();
                for entry in gradient {
                    // Hundreds of nearly straight rows must not keep a hub ahead of a variable with a real choice.
                    let weight = if system.is_hub(entry.0) { bend } else { weight };
                    self.scores[entry.0] += weight * (smear(entry) / total);
                }
            }
        }
        let relative = |range: &Span| range.width().min(MAX_WIDTH) / range.mignitude().max(1.0);
        let widest = region[..problem.variables.len()].iter().map(relative).fold(f64::MIN_POSITIVE, f64::max);
        self.scores.truncate(problem.variables.len());
        let top = self.scores.iter().copied().fold(LEAST_SCORE, f64::max);
        for ((score, declared), range) in self.scores.iter_mut().zip(&problem.variables).zip(region) {
            let few_values = declared.integer && (range.width() <= FEW_VALUES || depth.is_multiple_of(2));
            let discrete = few_values || declared.domain.meeting(range.interval()).len() > 1;
            *score += WIDTH_BONUS * top * (relative(range) / widest) + if discrete { DISCRETE_BONUS } else { 0.0 };
        }
        let blocks = branch.compiled.blocks();
        if blocks.are_proper() {
            let first = blocks.first_open(region).into_iter().flatten().map(|pair| pair.variable);
            first.filter(|&at| !region[at].is_narrow(SOLVED)).for_each(|at| self.scores[at] += BLOCK_BONUS * top);
        }
        let candidates = (0..self.scores.len()).filter(|&at| problem.wanted[at] && self.scores[at] >= 0.0);
        let by_score = |&a: &usize, &b: &usize| self.scores[b].total_cmp(&self.scores[a]);
        let cut = |variable: usize| Cut::of(problem, variable, region[variable], tolerance);
        cut(candidates.clone().min_by(by_score)?).or_else(|| {
            let mut others: Vec<usize> = candidates.collect();
            others.sort_by(by_score);
            others.into_iter().find_map(cut)
        })
    }
}

/// The point at a share of a range, by ratio if the range spans many magnitudes.
pub fn point_at(range: Span, share: f64) -> f64 {
    points(range, [share])[0]
}
