//! Finding a form to branch on when the simplex method's point is not whole.
//!
//! Branching on single variables never ends on `x = 2y, x = 2z + 1`. So the bounds that the point meets are taken as
//! equations and brought to echelon form by a change of variables that keeps the lattice. If one of the new variables
//! that they determine is not whole, then no whole point lies on that face, and a branch on it cuts the face off. This is
//! Dillig, Dillig and Aiken's "Cuts from proofs" (2009). Any whole form is sound to branch on, so nothing rests on it.

use std::cmp::Reverse;

use super::bounds::Bounds;
use super::simplex::Terms;
use crate::domain::Rational;

/// The elimination is dense and cubic, and a form with long coefficients slows every later pivot.
const MAX_VARIABLES: usize = 80;
const MAX_BITS: u64 = 40;

/// A sum of whole multiples of some integer variables, given ascending, whose value at the point is not whole.
pub fn fractional_form(bounds: &Bounds, variables: &[usize], point: &[Rational]) -> Option<Terms> {
    let count = Some(variables.len()).filter(|&count| count <= MAX_VARIABLES)?;
    let dense = |terms: &Terms| {
        let mut row = vec![Rational::ZERO; count];
        terms
            .iter()
            .try_for_each(|(column, weight)| variables.binary_search(column).ok().map(|at| row[at] = weight.clone()))?;
        Some(row)
    };
    // Equations go first, since a proof from them alone closes both branches.
    let mut tight: Vec<usize> =
        (0..bounds.forms.len()).filter(|&column| bounds.simplex.bounds_met(column) > 0).collect();
    tight.sort_by_key(|&column| Reverse(bounds.simplex.bounds_met(column)));
    let mut rows: Vec<_> =
        tight.iter().filter_map(|&column| dense(&bounds.forms[column].terms)).take(2 * count).collect();
    // The new variables, in terms of the old.
    let mut basis: Vec<_> = variables.iter().filter_map(|&column| dense(&bounds.forms[column].terms)).collect();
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
                basis[other] =
                    basis[other].iter().zip(&basis[rank]).map(|(own, added)| own + &(&times * added)).collect();
                basis.swap(rank, other);
                if basis[rank].iter().any(|weight| weight.bits() > MAX_BITS) {
                    return None;
                }
            }
        }
        if rows[0].get(rank).is_some_and(|pivot| !pivot.is_zero()) {
            let terms: Terms =
                variables.iter().copied().zip(basis[rank].clone()).filter(|term| !term.1.is_zero()).collect();
            if !value_at(&terms, point).is_integer() {
                return Some(terms);
            }
            rank += 1;
        }
    }
    None
}

pub fn value_at(terms: &Terms, point: &[Rational]) -> Rational {
    terms.iter().fold(Rational::ZERO, |sum, (column, weight)| &sum + &(weight * &point[*column]))
}
