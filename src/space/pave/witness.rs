//! Proving that every point of a cell extends to a solution of some equations.
//!
//! Newton's method solves the equations at the cell's centre for as many hidden variables as there are equations, with
//! the others fixed. Krawczyk's test, with the axes as parameters, then shows that a small box around that solution
//! holds one for each point of the cell. Everything else must hold throughout that box.

use super::closed;
use crate::domain::Node;
use crate::interval::{Interval, Regularity};
use crate::space::Colour;
use crate::space::program::{Program, Test, Values};
use crate::space::tree::Side;

const MAX_NEWTON_STEPS: usize = 8;
const MAX_INFLATIONS: usize = 5;
const INFLATION: f64 = 1.2;

#[derive(Default)]
pub struct Prover {
    values: Values,
    /// The comparisons to solve.
    equations: Vec<usize>,
    /// The variable that each row of `inverse` solves for.
    unknowns: Vec<usize>,
    /// Roughly the inverse of the Jacobian in the unknowns, by rows.
    inverse: Vec<f64>,
    /// The Jacobian in all variables, by rows.
    jacobian: Vec<Interval>,
    residuals: Vec<Interval>,
}

impl Prover {
    /// Both boxes start with the cell. `around` goes on with ranges to look in, and `guess` with a point in those.
    /// `choice` picks among the parts of disjunctions, and the cell may be halved so many times.
    pub fn prove(
        &mut self,
        program: &Program,
        around: &[Interval],
        guess: &[Interval],
        choice: usize,
        halvings: usize,
    ) -> bool {
        self.equations.clear();
        if program.has_disjunctions {
            self.values.evaluate(program, around);
        }
        program.tests.iter().for_each(|test| self.select(program, test, choice));
        self.values.evaluate(program, guess);
        self.equations.retain(|&at| self.values.judge(program, &Test::Compare(at), &[]) != Colour::Inner);
        if self.equations.is_empty() { self.holds(program) } else { self.solves(program, guess, halvings) }
    }

    /// Proves a cell whole, or else part by part. Near a fold of the equations only small parts pass the test.
    fn solves(&mut self, program: &Program, guess: &[Interval], halvings: usize) -> bool {
        let Some(root) = self.newton(program, guess) else { return false };
        if let Some(sides) = self.krawczyk(program, guess, &root) {
            self.values.evaluate(program, &sides);
            return self.holds(program);
        }
        halvings > 0
            && (0..1 << program.axes).all(|child: usize| {
                let half = |at: usize| closed(Node::spanning(guess[at]).halved()[child >> at & 1]);
                let part: Vec<Interval> =
                    (0..program.axes).map(half).chain(root[program.axes..].iter().copied()).collect();
                self.solves(program, &part, halvings - 1)
            })
    }

    /// Whether all but the equations hold throughout the box that was evaluated last.
    fn holds(&self, program: &Program) -> bool {
        // The program leaves out the bounds that its ranges already keep.
        let is_within =
            |at| self.values.range(at, Regularity::Defined).is_some_and(|x| x.is_subset(program.ranges[at]));
        (0..program.variables()).all(is_within)
            && program.tests.iter().all(|test| self.values.judge(program, test, &self.equations) == Colour::Inner)
    }

    /// Lists the equations of a formula, with one of the most promising parts of each disjunction.
    fn select(&mut self, program: &Program, test: &Test, choice: usize) {
        match test {
            &Test::Compare(at) => self.equations.extend((!program.comparisons[at].gradient.is_empty()).then_some(at)),
            Test::All(tests) => tests.iter().for_each(|test| self.select(program, test, choice)),
            Test::Any(tests) => {
                let best = self.values.judge(program, test, &[]);
                let parts: Vec<&Test> =
                    tests.iter().filter(|part| self.values.judge(program, part, &[]) == best).collect();
                if best == Colour::Boundary {
                    self.select(program, parts[choice % parts.len()], choice / parts.len());
                }
            }
        }
    }

    /// Encloses the equations' residuals and Jacobian over a box, unless they may jump or be undefined there.
    fn linearise(&mut self, program: &Program, sides: &[Interval]) -> Option<()> {
        self.values.differentiate(program, sides);
        self.residuals.clear();
        self.jacobian.clear();
        self.jacobian.resize(self.equations.len() * sides.len(), Interval::ZERO);
        for (row, &at) in self.jacobian.chunks_mut(sides.len()).zip(&self.equations) {
            let [left, right] =
                program.comparisons[at].sides.map(|side| self.values.range(side, Regularity::Continuous));
            self.residuals.push(left? - right?);
            for &(variable, slope) in &program.comparisons[at].gradient {
                row[variable] = self.values.range(slope, Regularity::Defined).filter(|slope| slope.is_bounded())?;
            }
        }
        Some(())
    }

    /// Chooses the unknowns and inverts their Jacobian, by elimination with full pivoting. A variable is the more
    /// likely to be chosen the more room it has.
    fn invert(&mut self, program: &Program, point: &[Interval]) -> Option<()> {
        let (count, width) = (self.equations.len(), point.len());
        let unit = |row: usize| (0..count).map(move |column| f64::from(row == column));
        let rows = self.jacobian.chunks(width).enumerate();
        let mut rows: Vec<Vec<f64>> =
            rows.map(|(at, row)| row.iter().map(|x| x.midpoint()).chain(unit(at)).collect()).collect();
        let room = |at: usize| {
            let (x, range) = (point[at].lo(), program.ranges[at]);
            (x - range.lo()).min(range.hi() - x).abs().clamp(f64::MIN_POSITIVE, 1e3 * x.abs().max(1.0))
        };
        self.unknowns.clear();
        for done in 0..count {
            let free = (program.axes..width).filter(|at| !program.integers[*at] && !self.unknowns.contains(at));
            let entries = free.flat_map(|column| (done..count).map(move |row| (row, column)));
            let weight = |&(row, column): &(usize, usize)| rows[row][column].abs() * room(column);
            let (row, column) = entries.max_by(|a, b| weight(a).total_cmp(&weight(b)))?;
            let scale = Some(rows[row][column].recip()).filter(|scale| scale.is_finite())?;
            rows.swap(done, row);
            let pivot: Vec<f64> = rows[done].iter().map(|entry| entry * scale).collect();
            for row in &mut rows {
                let factor = row[column];
                row.iter_mut().zip(&pivot).for_each(|(entry, pivot)| *entry -= factor * pivot);
            }
            rows[done] = pivot;
            self.unknowns.push(column);
        }
        self.inverse = rows.iter().flat_map(|row| &row[width..]).copied().collect();
        self.inverse.iter().all(|entry| entry.is_finite()).then_some(())
    }

    /// One row of the inverse times a column.
    fn precondition(&self, row: usize, column: impl Iterator<Item = Interval>) -> Interval {
        let factors = &self.inverse[row * self.equations.len()..][..self.equations.len()];
        factors.iter().zip(column).fold(Interval::ZERO, |sum, (&factor, entry)| sum + Interval::point(factor) * entry)
    }

    /// A point at the cell's centre that nearly solves the equations. They are left linearised there.
    fn newton(&mut self, program: &Program, guess: &[Interval]) -> Option<Vec<Interval>> {
        let mut point: Vec<Interval> = guess.iter().map(|side| Interval::point(side.midpoint())).collect();
        for _ in 0..MAX_NEWTON_STEPS {
            self.linearise(program, &point)?;
            self.invert(program, &point)?;
            // The solution moves across the cell anyway, so a residual well within that motion is small enough.
            let rows = self.jacobian.chunks(point.len()).zip(&self.residuals);
            let is_near = |(row, residual): (&[Interval], &Interval)| {
                let motion: f64 = row.iter().zip(guess).map(|(slope, side)| slope.magnitude() * side.width()).sum();
                residual.magnitude() <= 0.01 * motion + 16.0 * residual.width() + f64::MIN_POSITIVE
            };
            if rows.clone().all(is_near) {
                return Some(point);
            }
            for (row, &at) in self.unknowns.iter().enumerate() {
                let step =
                    Some(self.precondition(row, self.residuals.iter().copied())).filter(|step| step.is_bounded())?;
                let range = program.ranges[at];
                let value = (point[at].lo() - step.midpoint()).clamp(range.lo(), range.hi());
                point[at] = Some(Interval::point(value)).filter(|point| !point.is_empty())?;
            }
        }
        None
    }

    /// A box over the cell that holds a solution for each of its points.
    fn krawczyk(&mut self, program: &Program, cell: &[Interval], root: &[Interval]) -> Option<Vec<Interval>> {
        let rows = 0..self.equations.len();
        let drifts: Vec<Interval> = rows.map(|row| self.precondition(row, self.residuals.iter().copied())).collect();
        let mut sides = [&cell[..program.axes], &root[program.axes..]].concat();
        for _ in 0..MAX_INFLATIONS {
            self.linearise(program, &sides)?;
            let image = |(row, &unknown): (usize, &usize)| {
                (0..sides.len()).fold(root[unknown] - drifts[row], |sum, at| {
                    let slope = self.precondition(row, self.jacobian[at..].iter().step_by(sides.len()).copied());
                    sum + (Interval::point(f64::from(at == unknown)) - slope) * (sides[at] - root[at])
                })
            };
            let images: Vec<Interval> = self.unknowns.iter().enumerate().map(image).collect();
            let is_inside =
                |(image, &at): (&Interval, &usize)| sides[at].lo() < image.lo() && image.hi() < sides[at].hi();
            let is_proven = images.iter().zip(&self.unknowns).all(is_inside);
            for (&image, &at) in images.iter().zip(&self.unknowns) {
                let centre = root[at].lo();
                let radius = INFLATION * (image - root[at]).magnitude() + 4.0 * f64::EPSILON * centre.abs() + 1e-300;
                sides[at] = if is_proven { image } else { Interval::closed(centre - radius, centre + radius) };
                if sides[at].is_empty() || !sides[at].is_bounded() {
                    return None;
                }
            }
            if is_proven {
                return Some(sides);
            }
        }
        None
    }
}
