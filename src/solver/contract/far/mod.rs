//! Refuting boxes that reach to infinity, where intervals see only `∞ - ∞`.
//!
//! Out there, what counts is which terms outweigh which. The logarithm of a product is linear in the logarithms of its
//! factors, so that is a question for the exact linear solver. For each row, each term in turn is supposed to be the
//! largest. The row divided by that term is a sum of ratios between 0 and 1, which intervals can narrow and cut.

mod expand;

use expand::{Expansion, Product, collected};

use crate::domain::Rational;
use crate::interval::Unary;
use crate::model::Relation;
use crate::solver::numeric::Span;
use crate::solver::system::{Demand, Row, System, Values, image};
use crate::store::linear::{LinearFailure, LinearSystem, LinearVar, Optimum};
use crate::support::interrupt::Interrupt;

/// A variable is huge from here on.
const HUGE: f64 = 1e8;
/// The search is exponential at worst, so it gives up past this many atoms, linear programmes, or nested suppositions.
const MAX_ATOMS: usize = 24;
const MAX_PROGRAMMES: usize = 6000;
const MAX_DEPTH: usize = 60;
/// Logarithms are rounded outward to multiples of the reciprocal of this, which keeps the fractions short.
const GRID: f64 = 4096.0;
/// The range of a ratio is not cut below this width.
const FINEST: f64 = 0.02;
/// A ratio's new range is worth a constraint when it keeps less than this share of the old width, or when it doubles
/// the lower end.
const NOTABLE: f64 = 0.8;
/// Widths and lower ends under this are not worth one.
const NEGLIGIBLE: f64 = 1e-3;
/// How often the rows narrow each other before the next supposition.
const MAX_PASSES: usize = 4;

/// A term of a row: `weight * exp(shift + powers · logarithms)`.
struct Summand {
    weight: Span,
    shift: Rational,
    powers: Vec<(LinearVar, Rational)>,
}

/// Terms whose sum is zero, or at most zero.
struct Balance {
    terms: Vec<Summand>,
    is_equation: bool,
}

struct Refutation<'a> {
    logarithms: LinearSystem,
    rows: &'a [Balance],
    /// For the first few rows, the term that is supposed to be the largest.
    leaders: Vec<usize>,
    programmes: usize,
    interrupt: &'a Interrupt,
}

fn on_grid(value: f64, round: fn(f64) -> f64) -> Option<Rational> {
    Rational::from_double(round(value * GRID) / GRID)
}

/// Whether a box has a huge variable, and is shown to hold no solution. With an objective, the last range bounds that.
pub fn is_refuted(system: &System, region: &[Span], interrupt: &Interrupt) -> bool {
    let unknowns = system.variables - usize::from(system.objective().is_some());
    if region[..unknowns].iter().all(|range| range.mignitude() < HUGE) {
        return false;
    }
    let mut values = Values::default();
    let ceiling =
        region[unknowns..].iter().map(|value| if value.hi.is_finite() { Span::point(value.hi) } else { Span::ENTIRE });
    values.over(system, &region[..unknowns].iter().copied().chain(ceiling).collect::<Vec<_>>());
    if system.rows.iter().all(|row| values.ranges[row.root()].is_bounded()) {
        return false;
    }
    let Expansion { atoms, sums } =
        Expansion::of(system, &values.ranges, |range| range.magnitude() >= HUGE && !range.is_point());
    if atoms.len() > MAX_ATOMS {
        return false;
    }
    let mut logarithms = LinearSystem::default();
    let columns: Vec<LinearVar> = atoms.iter().map(|_| logarithms.new_variable()).collect();
    let powers = |product: &Product, sign: f64| -> Vec<_> {
        product
            .powers
            .iter()
            .map(|&(atom, power)| (columns[atom], Rational::from_double(sign * power).unwrap_or_default()))
            .collect()
    };
    for (atom, &column) in atoms.iter().zip(&columns) {
        let own = (column, Rational::ONE);
        confine(&mut logarithms, std::slice::from_ref(&own), &Rational::ZERO, image(Unary::Log, atom.range));
        if let Some((product, is_lower)) = &atom.limit {
            let size = image(Unary::Log, product.coefficient);
            let allowed =
                if *is_lower { Span::new(size.lo, f64::INFINITY) } else { Span::new(f64::NEG_INFINITY, size.hi) };
            confine(&mut logarithms, &[powers(product, -1.0), vec![own]].concat(), &Rational::ZERO, allowed);
        }
    }
    let term = |product: &Product| {
        let shift = (pxfm::f_log(product.coefficient.magnitude().max(1e-300)) * GRID).round() / GRID;
        let weight = product.coefficient * image(Unary::Exp, Span::point(-shift));
        Summand { weight, shift: Rational::from_double(shift).unwrap_or_default(), powers: powers(product, 1.0) }
    };
    let balance = |row: &Row| {
        let slack = (row.demand == Demand::NearZero).then(|| Product::constant(row.range));
        let sum = collected(sums.get(&row.root())?.iter().cloned().chain(slack))?;
        let is_equation = matches!(row.demand, Demand::Zero | Demand::NearZero);
        (row.demand != Demand::Defined).then(|| Balance { terms: sum.iter().map(term).collect(), is_equation })
    };
    let mut rows: Vec<Balance> = system.rows.iter().filter_map(balance).filter(|row| row.terms.len() > 1).collect();
    rows.sort_by_key(|row| row.terms.len());
    Refutation { logarithms, rows: &rows, leaders: Vec::new(), programmes: 0, interrupt }.refutes(0)
}

/// Requires `shift + form` to lie in a range.
fn confine(system: &mut LinearSystem, form: &[(LinearVar, Rational)], shift: &Rational, range: Span) {
    let ends = [
        (on_grid(range.lo, f64::floor), Relation::GreaterOrEqual),
        (on_grid(range.hi, f64::ceil), Relation::LessOrEqual),
    ];
    for (end, relation) in ends {
        end.into_iter().for_each(|end| system.add(form, relation, &(&end - shift)));
    }
}

/// Why ratios could not be narrowed.
enum Halt {
    Refuted,
    GaveUp,
}

impl Refutation<'_> {
    /// The logarithm of a term over its row's leader, as a linear form and a constant.
    fn ratio(&self, row: usize, term: usize) -> (Vec<(LinearVar, Rational)>, Rational) {
        let (term, leader) = (&self.rows[row].terms[term], &self.rows[row].terms[self.leaders[row]]);
        let below = leader.powers.iter().map(|(column, power)| (*column, -power));
        (term.powers.iter().cloned().chain(below).collect(), &term.shift - &leader.shift)
    }

    fn require(&mut self, row: usize, term: usize, range: Span) {
        let (form, shift) = self.ratio(row, term);
        confine(&mut self.logarithms, &form, &shift, image(Unary::Log, range));
    }

    fn range(&mut self, row: usize, term: usize) -> Result<Span, Halt> {
        let (form, shift) = self.ratio(row, term);
        let mut least = |sign: Rational| {
            self.programmes += 1;
            let form: Vec<_> = form.iter().map(|(column, power)| (*column, power * &sign)).collect();
            match self.logarithms.minimize(&form, self.interrupt) {
                Ok(Optimum::Attained { value, .. }) => Ok((&value + &(&shift * &sign)).enclosure().lo()),
                Ok(_) => Ok(f64::NEG_INFINITY),
                Err(LinearFailure::Conflict) => Err(Halt::Refuted),
                Err(LinearFailure::Stopped(_)) => Err(Halt::GaveUp),
            }
        };
        Ok(image(Unary::Exp, Span::new(least(Rational::ONE)?, -least(Rational::from(-1))?)))
    }

    /// Narrows the ratios of a row by its sum. Gives the widest, and whether any narrowed much.
    fn narrow(&mut self, row: usize) -> Result<((usize, Span), bool), Halt> {
        let Balance { terms, is_equation } = &self.rows[row];
        let ratios = (0..terms.len()).map(|term| self.range(row, term)).collect::<Result<Vec<_>, _>>()?;
        let (mut widest, mut narrowed) = ((0, Span::ZERO), false);
        for (at, (term, &ratio)) in terms.iter().zip(&ratios).enumerate() {
            let others = terms.iter().zip(&ratios).enumerate().filter(|&(other, _)| other != at);
            let rest = others.fold(Span::ZERO, |sum, (_, (term, &ratio))| sum + term.weight * ratio);
            let allowed = Span::new(if *is_equation { -rest.hi } else { f64::NEG_INFINITY }, -rest.lo);
            let part = (term.weight * ratio).intersect(allowed).ok_or(Halt::Refuted)?;
            let inverse = if term.weight.contains(0.0) { None } else { Some(image(Unary::Powi(-1), term.weight)) };
            let left = inverse.map_or(Some(ratio), |inverse| ratio.intersect(part * inverse)).ok_or(Halt::Refuted)?;
            if left.width() < NOTABLE * ratio.width() && ratio.width() > NEGLIGIBLE
                || left.lo > NEGLIGIBLE && ratio.lo < 0.5 * left.lo
            {
                self.require(row, at, left);
                narrowed = true;
            }
            widest = if left.width() > widest.1.width() { (at, left) } else { widest };
        }
        Ok((widest, narrowed))
    }

    /// Whether what is supposed so far is impossible. It may leave facts in the system.
    fn refutes(&mut self, depth: usize) -> bool {
        let mut widest = (0, 0, Span::ZERO);
        for _ in 0..MAX_PASSES {
            let mut again = false;
            widest.2 = Span::ZERO;
            for row in (0..self.leaders.len()).rev() {
                match self.narrow(row) {
                    Ok(((term, range), narrowed)) => {
                        widest = if range.width() > widest.2.width() { (row, term, range) } else { widest };
                        again |= narrowed;
                    }
                    Err(halt) => return matches!(halt, Halt::Refuted),
                }
            }
            if !again {
                break;
            }
        }
        if self.programmes > MAX_PROGRAMMES || depth > MAX_DEPTH {
            return false;
        }
        let (mark, next) = (self.logarithms.mark(), self.leaders.len());
        if let Some(Balance { terms, .. }) = self.rows.get(next) {
            return (0..terms.len()).all(|leader| {
                self.logarithms.undo(mark);
                self.leaders.truncate(next);
                self.leaders.push(leader);
                (0..terms.len()).for_each(|term| self.require(next, term, Span::new(0.0, 1.0)));
                self.refutes(depth + 1)
            });
        }
        let (row, term, range) = widest;
        let halves = [Span::new(0.0, range.mid()), Span::new(range.mid(), 1.0)];
        range.width() > FINEST
            && halves.into_iter().all(|half| {
                self.logarithms.undo(mark);
                self.require(row, term, half);
                self.refutes(depth + 1)
            })
    }
}
