//! The sparse bounds hold planted solutions, are nearly as tight as the true ones, and take linear work.

use super::*;
use crate::solver::numeric::{Span, independent_part};
use crate::support::random::Random;

type Matrix = Vec<Vec<(usize, f64)>>;

/// Each row has the stencil around its diagonal, which is the entry at `centre`.
fn band(order: usize, stencil: &[f64], centre: usize) -> Matrix {
    let entries = |row: usize| {
        let placed = stencil.iter().enumerate().filter_map(|(at, &a)| Some(((row + at).checked_sub(centre)?, a)));
        placed.filter(|&(column, _)| column < order).collect()
    };
    (0..order).map(entries).collect()
}

/// A diagonal of mixed signs, with a dense first row and column.
fn arrow(order: usize) -> Matrix {
    let rest = (1..order).map(|row| vec![(0, 1.0), (row, [2.0, -5.0, 0.25][row % 3])]);
    [(0..order).map(|column| (column, -1.0)).collect()].into_iter().chain(rest).collect()
}

/// The five-point stencil on a square.
fn grid(side: usize, diagonal: f64) -> Matrix {
    let entries = |at: usize| {
        let neighbours = [at.wrapping_sub(side), at.wrapping_sub(1), at + 1, at + side].into_iter();
        let near = neighbours.filter(|&to| to < side * side && (to / side == at / side || to % side == at % side));
        near.map(|to| (to, -1.0)).chain([(at, diagonal)]).collect()
    };
    (0..side * side).map(entries).collect()
}

/// Strips that hold a point, which lies on an edge of each but for rounding.
fn strips_through(matrix: &Matrix, point: &[f64], mut width: impl FnMut() -> f64) -> Strips {
    let mut strips = Strips::default();
    for form in matrix {
        let value = form.iter().fold(Span::ZERO, |sum, &(column, a)| sum + Span::point(a) * point[column]);
        strips.push(form, value.hull(value - width()));
    }
    strips
}

fn enclose(strips: &Strips, radii: &[f64]) -> Sparse {
    let mut sparse = Sparse::default();
    sparse.enclose(strips, radii, Purpose::Proof, usize::MAX, &Interrupt::default()).unwrap();
    sparse
}

fn holds(sparse: &Sparse, point: &[f64]) -> bool {
    sparse.balls.iter().zip(point).all(|(&(mid, radius), x)| (x - mid).abs() <= radius)
}

#[test]
fn each_bound_holds_a_planted_solution() {
    let mut bounded = 0;
    for seed in 0..300 {
        let random = &mut Random::new(seed);
        let (order, parameters) = (2 + random.below(60), random.below(3));
        let signed = |random: &mut Random| (random.below(2001) as f64 - 1000.0) / 997.0;
        let units: Vec<f64> = (0..order + parameters).map(|_| 10_f64.powi(random.below(9) as i32 - 4)).collect();
        let mut matrix = Matrix::new();
        for row in 0..order {
            let count = if random.below(20) == 0 { 3 * order } else { random.below(4) };
            let mut columns: Vec<usize> = (0..count).map(|_| random.below(units.len())).chain([row]).collect();
            columns.sort_unstable();
            columns.dedup();
            matrix.push(columns.into_iter().map(|column| (column, signed(random) / units[column])).collect());
        }
        let point: Vec<f64> = units.iter().map(|unit| unit * signed(random)).collect();
        let radii: Vec<f64> = point.iter().map(|x| x.abs()).collect();
        let width = [0.0, 1e-9, 0.1][random.below(3)];
        let strips = strips_through(&matrix, &point, || width * signed(random));
        let mut sparse = enclose(&strips, &radii);
        assert!(holds(&sparse, &point), "seed {seed}");
        bounded += usize::from(sparse.balls.iter().all(|ball| ball.1.is_finite()));
        for pivoting in [Pivoting::Sparse, Pivoting::Shallow] {
            sparse.elimination.factor(&strips, order, pivoting, usize::MAX, &Interrupt::default()).unwrap();
            if sparse.elimination.factors.pivots.len() == order {
                sparse.balls.fill((0.0, f64::INFINITY));
                sparse.compare(&strips, &radii);
                assert!(holds(&sparse, &point), "seed {seed}, {pivoting:?}");
            }
        }
    }
    assert!(bounded > 250, "{bounded}");
}

#[test]
fn common_shapes_get_narrow_bounds_for_linear_work() {
    const ORDER: usize = 4000;
    let square = (ORDER * ORDER) as f64;
    // The last number is about the greatest sum of a row of the inverse, times the excess that is allowed.
    for (name, matrix, gain) in [
        ("dominant", band(ORDER, &[-1.0, 5.8, -2.0], 1), 1.0),
        ("boundary value", band(ORDER, &[1.0, -2.0, 1.0], 1), square / 6.0),
        ("indefinite", band(ORDER, &[1.0, 20.0 / square - 2.0, 1.0], 1), square),
        ("oscillating", band(ORDER, &[1.0, -1.7, 1.0], 1), 10.0 * square),
        ("beam on a bed", band(ORDER, &[1.0, -4.0, 7.0, -4.0, 1.0], 2), 20.0),
        ("damped recurrence", band(ORDER, &[0.9, -1.5, 1.0], 2), 1000.0),
        ("arrow", arrow(ORDER), 40.0),
    ] {
        let point: Vec<f64> = (0..ORDER).map(|at| (at % 7) as f64 * 1e-6).collect();
        let sparse = enclose(&strips_through(&matrix, &point, || 2e-15), &[1e-5; ORDER]);
        let widest = sparse.balls.iter().map(|ball| ball.1).fold(0.0, f64::max);
        assert!(holds(&sparse, &point) && widest < 1e-15 * gain, "{name}: {}", widest / 1e-15 / gain);
        assert!(sparse.work() < 3000 * ORDER as u64, "{name}: {}", sparse.work() / ORDER as u64);
    }
}

#[test]
fn a_grid_is_bounded_whether_or_not_it_is_definite() {
    for diagonal in [4.0, 2.9] {
        let point = [1e-6; 400];
        let sparse = enclose(&strips_through(&grid(20, diagonal), &point, || 2e-15), &point);
        assert!(holds(&sparse, &point) && sparse.balls.iter().all(|ball| ball.1 < 1e-11), "{diagonal}");
    }
}

#[test]
fn fill_keeps_to_the_memory_limit() {
    let strips = strips_through(&grid(20, 4.0), &[0.0; 400], || 0.0);
    let run = |memory| Sparse::default().enclose(&strips, &[1.0; 400], Purpose::Proof, memory, &Interrupt::default());
    assert!(matches!(run(200_000), Err(Skip::Memory(_))) && run(1_000_000).is_ok());
}

#[test]
fn the_independent_part_of_a_long_chain_runs_the_stable_way() {
    // Each unknown is half the last, and every equation comes twice. Only the first unknown may be left free.
    let mut strips = Strips::default();
    for row in 0..600 {
        let scale = 1.0 + (row % 2) as f64 / 3.0;
        strips.push(&[(row / 2, -0.5 * scale), (row / 2 + 1, scale)], Span::ZERO);
    }
    let pivots = independent_part(&strips, 301, &Default::default()).unwrap();
    assert!(pivots.len() == 300 && pivots.iter().all(|&(row, column)| column == row / 2 + 1));
}
