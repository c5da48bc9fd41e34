//! The Newton system of the interior-point method: `[H Jᵀ; J 0]` plus a diagonal, with the columns first.
//!
//! The factorisation does not pivot, so it is given a copy whose diagonal is kept from zero. That copy then serves as
//! the preconditioner of a few Krylov steps. Plain iterative refinement would stall on a long chain of equations, whose
//! least eigenvalues lie below any shift that is safe.

use super::Model;
use crate::solver::numeric::{Entry, Ldl, add_scaled, dot};
use crate::support::budget::{Limits, Skip};
use crate::support::interrupt::Interrupt;

/// The least diagonal entry of the factored copy, in units. It is about the root of the precision, which balances the
/// error of the shift against that of dividing by it.
const FACTORED_FLOOR: f64 = 1e-8;
/// The same for the system that is solved. It only keeps steps finite along flat directions and dependent rows.
const SOLVED_FLOOR: f64 = 1e-13;
/// Where the Hessian is not convex along the rows, this many units are added to its diagonal, and then ever more. The
/// next system starts from a share of what this one needed.
const FIRST_DAMPING: f64 = 1e-4;
const DAMPING_GROWTH: f64 = 8.0;
const DAMPING_DECAY: f64 = 0.25;
const MAX_DAMPING: f64 = 1e20;
/// Krylov steps end after this many, or once the residual has fallen to this share.
const MAX_KRYLOV_STEPS: usize = 8;
const RESIDUAL_SHARE: f64 = 1e-10;

pub struct Kkt {
    pub ldl: Ldl,
    /// The last damping that was needed.
    damping: f64,
}

fn entries(model: &Model) -> impl Iterator<Item = Entry> {
    let columns = model.gradient.len() as u32;
    let rows = model.jacobian.iter().map(move |&(row, column, slope)| (columns + row, column, slope));
    model.hessian.iter().copied().chain(rows)
}

impl Kkt {
    /// Plans for models with the pattern of this one. None after an interrupt.
    pub fn new(model: &Model, rows: usize, limits: &Limits) -> Result<Option<Self>, Skip> {
        let ldl = Ldl::new(model.gradient.len() + rows, &entries(model).collect::<Vec<_>>(), limits)?;
        Ok(ldl.map(|ldl| Self { ldl, damping: FIRST_DAMPING }))
    }

    /// Solves the system with this diagonal added. `units` has a natural size for each entry of the diagonal.
    pub fn solve(
        &mut self,
        model: &Model,
        diagonal: &[f64],
        units: &[f64],
        right: &[f64],
        interrupt: &Interrupt,
    ) -> Option<Vec<f64>> {
        let columns = model.gradient.len();
        self.ldl.load(entries(model).map(|entry| entry.2));
        let mut sizes = diagonal.to_vec();
        model.hessian.iter().filter(|entry| entry.0 == entry.1).for_each(|entry| sizes[entry.0 as usize] += entry.2);
        let shifts = |floor: f64, damping: f64| -> Vec<f64> {
            let shift = |at: usize| {
                let lift = (floor * units[at] - sizes[at].abs()).max(SOLVED_FLOOR * sizes[at].abs());
                diagonal[at] + if at < columns { lift + damping * units[at] } else { -lift }
            };
            (0..diagonal.len()).map(shift).collect()
        };
        // The step leads to a minimum only if each column has a positive pivot to match.
        let mut damping = 0.0;
        while self.ldl.factor(&shifts(FACTORED_FLOOR, damping), interrupt) != Some(columns) {
            interrupt.check().ok().filter(|()| damping < MAX_DAMPING)?;
            damping = (DAMPING_GROWTH * damping).max(DAMPING_DECAY * self.damping).max(SOLVED_FLOOR);
        }
        if damping > 0.0 {
            self.damping = damping;
        }
        let weights: Vec<f64> = sizes.iter().zip(units).map(|(size, unit)| 1.0 / (size.abs() + unit).sqrt()).collect();
        Some(self.refine(&shifts(SOLVED_FLOOR, damping), &weights, right))
    }

    /// The generalised conjugate residual method, on a residual with these weights.
    fn refine(&mut self, shifts: &[f64], weights: &[f64], right: &[f64]) -> Vec<f64> {
        let weighted = |vector: &[f64]| -> Vec<f64> { vector.iter().zip(weights).map(|(x, w)| x * w).collect() };
        let mut solution = self.ldl.solve(right);
        let mut residual = weighted(right);
        let goal = RESIDUAL_SHARE * RESIDUAL_SHARE * dot(&residual, &residual);
        add_scaled(&mut residual, -1.0, &weighted(&self.ldl.multiply(shifts, &solution)));
        let mut earlier: Vec<(Vec<f64>, Vec<f64>, f64)> = Vec::new();
        while earlier.len() < MAX_KRYLOV_STEPS && dot(&residual, &residual) > goal {
            let mut direction = self.ldl.solve(&residual.iter().zip(weights).map(|(r, w)| r / w).collect::<Vec<_>>());
            let mut image = weighted(&self.ldl.multiply(shifts, &direction));
            for (old_direction, old_image, square) in &earlier {
                let share = dot(&image, old_image) / square;
                add_scaled(&mut direction, -share, old_direction);
                add_scaled(&mut image, -share, old_image);
            }
            let square = dot(&image, &image);
            let length = dot(&residual, &image) / square;
            if !length.is_finite() {
                break;
            }
            add_scaled(&mut solution, length, &direction);
            add_scaled(&mut residual, -length, &image);
            earlier.push((direction, image, square));
        }
        solution
    }
}
