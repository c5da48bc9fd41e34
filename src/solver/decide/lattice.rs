//! Finding a form to branch on when the simplex method's point is not whole.
//!
//! Branching on single variables never ends on `x = 2y, x = 2z + 1`. So the forms that have least room are held at their
//! values, and brought to echelon form by a change of variables that keeps the lattice. If one of the new variables that
//! they determine is not whole, then no whole point lies on that face, and a branch on it cuts the face off. This is
//! Dillig, Dillig and Aiken's "Cuts from proofs" (2009). Any whole form is sound to branch on, so nothing rests on it.

use super::bounds::Bounds;
use super::simplex::Terms;
use crate::domain::Rational;

/// The elimination is dense and cubic, and a form with long coefficients slows every later pivot.
const MAX_VARIABLES: usize = 80;
const MAX_BITS: u64 = 40;

/// A sum of whole multiples of the integers among some variables, given ascending, whose value at the point is not whole.
pub fn fractional_form(bounds: &Bounds, variables: &[usize], point: &[Rational]) -> Option<Terms> {
    let integers: Vec<usize> = variables.iter().copied().filter(|&at| bounds.forms[at].is_whole).collect();
    let count = Some(integers.len()).filter(|_| variables.len() <= MAX_VARIABLES)?;
    let mut rows = without_reals(held_rows(bounds, variables), |place| bounds.forms[variables[place]].is_whole);
    // The new variables, in terms of the old.
    let mut basis: Vec<Vec<Rational>> =
        (0..count).map(|own| (0..count).map(|at| i64::from(at == own).into()).collect()).collect();
    let mut rank = 0;
    for at in 0..rows.len() {
        let rows = &mut rows[at..];
        // Euclid's algorithm on the columns leaves one of the undetermined variables in this row.
        for other in rank + 1..count {
            while !rows[0][other].is_zero() {
                let times = (&rows[0][rank] / &rows[0][other]).round();
                for row in rows.iter_mut() {
                    row[rank] = &row[rank] - &(&times * &row[other]);
                    row.swap(rank, other);
                }
                basis[other] = plus(&basis[other], &times, &basis[rank]);
                basis.swap(rank, other);
                if basis[rank].iter().any(|weight| weight.bits() > MAX_BITS) {
                    return None;
                }
            }
        }
        if rows[0].get(rank).is_some_and(|pivot| !pivot.is_zero()) {
            let terms: Terms =
                integers.iter().copied().zip(basis[rank].clone()).filter(|term| !term.1.is_zero()).collect();
            if !value_at(&terms, point).is_integer() {
                return Some(terms);
            }
            rank += 1;
        }
    }
    None
}

/// The coefficients of the forms that have two bounds, narrowest first, and then of those that lie on their only one.
/// A branch along the former can be repeated only so often.
fn held_rows(bounds: &Bounds, variables: &[usize]) -> Vec<Vec<Rational>> {
    let dense = |column: usize| {
        let mut row = vec![Rational::ZERO; variables.len()];
        for (variable, weight) in &bounds.forms[column].terms {
            row[variables.binary_search(variable).ok()?] = weight.clone();
        }
        Some(row)
    };
    let widths = (0..bounds.forms.len()).map(|column| (bounds.simplex.width(column), column));
    let mut held: Vec<_> =
        widths.filter(|(width, column)| width.is_some() || bounds.simplex.is_on_bound(*column)).collect();
    // Bounds on single variables mostly come from earlier branches, so they go last.
    held.sort_by_key(|(width, column)| (width.is_none(), width.clone(), bounds.forms[*column].terms.len() == 1));
    held.into_iter().filter_map(|own| dense(own.1)).take(2 * variables.len()).collect()
}

/// The combinations of some rows that hold only integers, with just the coefficients of those.
fn without_reals(mut rows: Vec<Vec<Rational>>, is_integer: impl Fn(usize) -> bool) -> Vec<Vec<Rational>> {
    let mut kept = Vec::new();
    rows.reverse();
    while let Some(row) = rows.pop() {
        match (0..row.len()).find(|&at| !is_integer(at) && !row[at].is_zero()) {
            Some(real) => {
                for later in rows.iter_mut().filter(|later| !later[real].is_zero()) {
                    *later = plus(later, &-&(&later[real] / &row[real]), &row);
                }
            }
            None => kept.push((0..row.len()).filter(|&at| is_integer(at)).map(|at| row[at].clone()).collect()),
        }
    }
    kept
}

fn plus(row: &[Rational], factor: &Rational, other: &[Rational]) -> Vec<Rational> {
    row.iter().zip(other).map(|(own, added)| own + &(factor * added)).collect()
}

pub fn value_at(terms: &Terms, point: &[Rational]) -> Rational {
    terms.iter().fold(Rational::ZERO, |sum, (column, weight)| &sum + &(weight * &point[*column]))
}
