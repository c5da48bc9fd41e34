//! Proving that every point of a cell extends to a solution of some equations.
//!
//! Newton's method solves the equations at the cell's centre for as many hidden variables as there are equations, with
//! the others fixed. Krawczyk's test, with the axes as parameters, then shows that a small box around that solution
//! holds one for each point of the cell. Everything else must hold throughout that box.

use super::closed;
use crate::domain::Node;
use crate::interval::{Interval, Regularity};
use crate::solver::numeric::Span;
use crate::solver::numeric::krawczyk::{Equations, Operator, RowSink};
use crate::space::Colour;
use crate::space::program::{Comparison, Enclosures, Program, Test};
use crate::space::tree::Side;
use crate::support::interrupt::Interrupt;

/// Newton's method starts from a narrowed box, so it converges in a few steps or not at all.
const MAX_NEWTON_STEPS: usize = 8;
/// It stops once each residual is below this share of the equation's motion across the cell, plus this multiple of its
/// own rounding error.
const NEAR_SHARE: f64 = 0.01;
const NOISE_MULTIPLE: f64 = 16.0;
/// How many boxes Krawczyk's test is tried on, each this much wider than the image of the last.
const MAX_INFLATIONS: usize = 5;
const INFLATION: f64 = 1.2;
/// Each is also a few doubles wider, so that it has an interior.
const LEAST_RADIUS: f64 = 4.0 * f64::EPSILON;
/// A variable's room counts up to this multiple of its size, so that having no bounds does not outweigh every slope.
const MAX_ROOM: f64 = 1e3;

#[derive(Default)]
pub struct CellProver {
    values: Enclosures,
    /// The comparisons to solve.
    equations: Vec<usize>,
    /// The variable that each row of `inverse` solves for.
    unknowns: Vec<usize>,
    /// Roughly the inverse of the Jacobian in the unknowns, by rows.
    inverse: Vec<f64>,
    /// The Jacobian in all variables, by rows.
    jacobian: Vec<Interval>,
    residuals: Vec<Interval>,
    operator: Operator,
    gradient: Vec<(usize, Span)>,
}

impl CellProver {
    /// Both boxes start with the cell. `around` goes on with ranges to look in, and `guess` with a point in those.
    /// `choice` picks among the parts of disjunctions, and the cell may be halved so many times.
    pub fn prove(
        &mut self,
        program: &Program,
        around: &[Interval],
        guess: &[Interval],
        choice: usize,
        halvings: usize,
        interrupt: &Interrupt,
    ) -> bool {
        self.equations.clear();
        if program.has_disjunctions {
            self.values.evaluate(program, around);
        }
        program.tests.iter().for_each(|test| self.select(program, test, choice));
        self.values.evaluate(program, guess);
        self.equations.retain(|&at| self.values.judge(program, &Test::Compare(at), &[]) != Colour::Inner);
        if self.equations.is_empty() { self.holds(program) } else { self.solves(program, guess, halvings, interrupt) }
    }

    /// Proves a cell whole, or else part by part. Near a fold of the equations only small parts pass the test.
    fn solves(&mut self, program: &Program, guess: &[Interval], halvings: usize, interrupt: &Interrupt) -> bool {
        let Some(root) = self.newton(program, guess, interrupt) else { return false };
        if let Some(sides) = self.krawczyk(program, guess, &root, interrupt) {
            self.values.evaluate(program, &sides);
            let is_proven = self.holds(program);
            if is_proven || halvings == 0 {
                return is_proven;
            }
            // If the rest holds at the root, the box around it may only have been too wide, and those of parts are less so.
            self.values.evaluate(program, &root);
            if !self.holds(program) {
                return false;
            }
        }
        halvings > 0
            && (0..1 << program.axes).all(|child: usize| {
                let half = |at: usize| closed(Node::spanning(guess[at]).halved()[child >> at & 1]);
                let part: Vec<Interval> =
                    (0..program.axes).map(half).chain(root[program.axes..].iter().copied()).collect();
                self.solves(program, &part, halvings - 1, interrupt)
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
            let comparison = &program.comparisons[at];
            self.residuals.push(enclose_row(&self.values, comparison, |variable, slope| row[variable] = slope)?);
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
            (x - range.lo()).min(range.hi() - x).abs().clamp(f64::MIN_POSITIVE, MAX_ROOM * x.abs().max(1.0))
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
    fn newton(&mut self, program: &Program, guess: &[Interval], interrupt: &Interrupt) -> Option<Vec<Interval>> {
        let mut point: Vec<Interval> = guess.iter().map(|side| Interval::point(side.midpoint())).collect();
        for _ in 0..MAX_NEWTON_STEPS {
            interrupt.check().ok()?;
            self.linearise(program, &point)?;
            self.invert(program, &point)?;
            // The solution moves across the cell anyway, so a residual well within that motion is small enough.
            let rows = self.jacobian.chunks(point.len()).zip(&self.residuals);
            let is_near = |(row, residual): (&[Interval], &Interval)| {
                let motion: f64 = row.iter().zip(guess).map(|(slope, side)| slope.magnitude() * side.width()).sum();
                residual.magnitude() <= NEAR_SHARE * motion + NOISE_MULTIPLE * residual.width() + f64::MIN_POSITIVE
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

    /// A box over the cell that holds a solution for each of its points. The equations must be linearised at `root`.
    fn krawczyk(
        &mut self,
        program: &Program,
        cell: &[Interval],
        root: &[Interval],
        interrupt: &Interrupt,
    ) -> Option<Vec<Interval>> {
        let Self { values, equations, unknowns, residuals, operator, gradient, .. } = self;
        let start: Vec<Span> =
            cell[..program.axes].iter().chain(&root[program.axes..]).map(|&side| Span::around(side)).collect();
        let mut tries = 0..MAX_INFLATIONS;
        let inflate = |image: &[Span]| {
            let mut sides = image.to_vec();
            // The first box has only the root in it. Its image shows how far the solution moves across the cell.
            if tries.next()? > 0 {
                for &at in &*unknowns {
                    let centre = root[at].lo();
                    let radius = INFLATION * image[at].radius_about(centre) + LEAST_RADIUS * centre.abs();
                    sides[at] = Some(Span::new(centre - radius, centre + radius)).filter(|side| side.is_bounded())?;
                }
            }
            Some(sides)
        };
        let mut system = AroundRoot { program, equations, root, residuals, values, gradient };
        let proven = operator.prove(&mut system, unknowns, &start, interrupt, inflate)?;
        Some(proven.around.iter().map(|side| side.interval()).collect())
    }
}

/// Some equations of a program, expanded around a point that nearly solves them.
struct AroundRoot<'a> {
    program: &'a Program,
    equations: &'a [usize],
    root: &'a [Interval],
    /// The value of each equation at the root.
    residuals: &'a [Interval],
    values: &'a mut Enclosures,
    gradient: &'a mut Vec<(usize, Span)>,
}

impl Equations for AroundRoot<'_> {
    fn centre(&self, variable: usize, _: Span) -> f64 {
        self.root[variable].lo()
    }

    fn linearise(&mut self, region: &[Span], _: &[f64], row: &mut RowSink<'_>) -> Option<()> {
        let sides: Vec<Interval> = region.iter().map(|side| side.interval()).collect();
        self.values.differentiate(self.program, &sides);
        for (&at, &residual) in self.equations.iter().zip(self.residuals) {
            self.gradient.clear();
            let comparison = &self.program.comparisons[at];
            enclose_row(self.values, comparison, |variable, slope| {
                self.gradient.push((variable, Span::around(slope)))
            })?;
            row(Span::around(residual), self.gradient);
        }
        Some(())
    }
}

/// The difference of an equation's sides over the box that was differentiated last. Its slopes go to `slope`. It fails if
/// the equation may jump or be undefined there.
fn enclose_row(values: &Enclosures, equation: &Comparison, mut slope: impl FnMut(usize, Interval)) -> Option<Interval> {
    let [left, right] = equation.sides.map(|side| values.range(side, Regularity::Continuous));
    for &(variable, register) in &equation.gradient {
        slope(variable, values.range(register, Regularity::Defined).filter(|range| range.is_bounded())?);
    }
    Some(left? - right?)
}
