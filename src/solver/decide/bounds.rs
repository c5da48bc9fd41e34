//! Linear comparisons as literals, and the simplex method behind them.
//!
//! A comparison is scaled to coprime whole coefficients, so that all comparisons of one form bound one column. If the
//! form takes only whole values, its bounds are rounded, which alone refutes `2x + 4y = 1`. Whatever is not linear is
//! a free column. That keeps every solution, so a conflict here is a conflict of the problem.

use std::collections::BTreeMap;

use ahash::AHashMap;
use num_bigint::BigInt;

use super::clauses::{Clauses, Literal};
use super::simplex::{Side, Simplex, Terms, Value};
use crate::domain::{Rational, greatest_common_divisor};
use crate::model::{LinearForm, Node, NodeId, Problem, Relation};
use crate::solver::{Halt, Options};

/// What a column of the tableau stands for.
pub struct Form {
    /// Its terms, over columns that are not sums themselves.
    pub terms: Terms,
    pub is_whole: bool,
    /// The literals that say it is at most some value.
    ceilings: BTreeMap<Value, Literal>,
}

/// The forms that a problem compares. The first columns are its variables.
#[derive(Default)]
pub struct Bounds {
    pub simplex: Simplex,
    pub forms: Vec<Form>,
    columns: AHashMap<Terms, usize>,
    nonlinear: AHashMap<NodeId, usize>,
    /// For each node, whether it takes only whole values.
    is_whole: Vec<bool>,
    /// For the propositions that are bounds, the column and its ceiling.
    meanings: AHashMap<usize, (usize, Value)>,
    equations: AHashMap<(usize, Rational), Literal>,
}

impl Bounds {
    pub fn new(problem: &Problem) -> Self {
        let mut bounds = Self { is_whole: problem.whole_nodes(), ..Self::default() };
        problem.variables.iter().for_each(|variable| _ = bounds.unknown(variable.integer));
        bounds
    }

    fn unknown(&mut self, is_whole: bool) -> usize {
        let column = self.simplex.unknown();
        self.forms.push(Form { terms: vec![(column, Rational::ONE)], is_whole, ceilings: BTreeMap::new() });
        column
    }

    /// The literal that compares a form with zero. Equations need clauses, so nothing may have been decided.
    pub fn literal(
        &mut self,
        problem: &Problem,
        form: &LinearForm,
        relation: Relation,
        clauses: &mut Clauses,
    ) -> Literal {
        let terms = form.terms.iter().filter(|term| !term.1.is_zero());
        let terms: Terms = terms.map(|(atom, weight)| (self.column_of(problem, *atom), weight.clone())).collect();
        if terms.is_empty() {
            return if relation.admits(form.constant.sign()) { Literal::TRUE } else { !Literal::TRUE };
        }
        let (column, factor) = self.column(terms);
        let bound = -&(&form.constant / &factor);
        let below = Value { real: bound.clone(), infinitesimal: Rational::from(-1) };
        match if factor.is_negative() { relation.mirrored() } else { relation } {
            Relation::LessOrEqual => self.at_most(column, bound.into(), clauses),
            Relation::Greater => !self.at_most(column, bound.into(), clauses),
            Relation::Less => self.at_most(column, below, clauses),
            Relation::GreaterOrEqual => !self.at_most(column, below, clauses),
            Relation::Equal => self.equation(column, below, clauses),
            Relation::NotEqual => !self.equation(column, below, clauses),
        }
    }

    fn column_of(&mut self, problem: &Problem, atom: NodeId) -> usize {
        match (problem.graph.node(atom), self.nonlinear.get(&atom)) {
            (Node::Var(column), _) | (_, Some(&column)) => column,
            _ => {
                let column = self.unknown(self.is_whole[atom.index()]);
                *self.nonlinear.entry(atom).or_insert(column)
            }
        }
    }

    /// The column of which a sum is a multiple, and the factor.
    pub fn column(&mut self, mut terms: Terms) -> (usize, Rational) {
        terms.sort_by_key(|term| term.0);
        let (mut numerator, mut denominator) = (BigInt::ZERO, BigInt::from(1));
        for parts in terms.iter().map(|term| term.1.parts()) {
            numerator = greatest_common_divisor(&numerator, &parts.0);
            denominator = &parts.1 / greatest_common_divisor(&denominator, &parts.1) * denominator;
        }
        let size = &Rational::from(numerator) / &Rational::from(denominator);
        let factor = if terms[0].1.is_negative() { -&size } else { size };
        if let [(column, _)] = terms[..] {
            return (column, factor);
        }
        terms.iter_mut().for_each(|term| term.1 = &term.1 / &factor);
        let column = self.columns.entry(terms).or_insert_with_key(|terms| {
            let is_whole = terms.iter().all(|term| self.forms[term.0].is_whole);
            self.forms.push(Form { terms: terms.clone(), is_whole, ceilings: BTreeMap::new() });
            self.simplex.define(terms)
        });
        (*column, factor)
    }

    /// The literal that says a column is at most a value.
    pub fn at_most(&mut self, column: usize, mut ceiling: Value, clauses: &mut Clauses) -> Literal {
        let form = &mut self.forms[column];
        if form.is_whole {
            let is_strict = ceiling.infinitesimal.is_negative();
            ceiling = if is_strict { &ceiling.real.ceil() - &Rational::ONE } else { ceiling.real.floor() }.into();
        }
        *form.ceilings.entry(ceiling).or_insert_with_key(|ceiling| {
            let literal = clauses.proposition();
            self.meanings.insert(literal.proposition(), (column, ceiling.clone()));
            literal
        })
    }

    /// The literal that says a column has the value that lies just above this one.
    fn equation(&mut self, column: usize, below: Value, clauses: &mut Clauses) -> Literal {
        let value = below.real.clone();
        let (not_above, not_below) =
            (self.at_most(column, value.clone().into(), clauses), !self.at_most(column, below, clauses));
        if not_above == !not_below {
            return !Literal::TRUE;
        }
        *self.equations.entry((column, value)).or_insert_with(|| {
            let equal = clauses.proposition();
            clauses.require([!equal, not_above]);
            clauses.require([!equal, not_below]);
            clauses.require([equal, !not_above, !not_below]);
            equal
        })
    }

    /// Adds the clauses by which each ceiling implies the next, so that propagation knows their order.
    pub fn order_ceilings(&self, clauses: &mut Clauses) {
        for Form { ceilings, .. } in &self.forms {
            ceilings
                .values()
                .zip(ceilings.values().skip(1))
                .for_each(|(&lower, &higher)| clauses.require([!lower, higher]));
        }
    }

    /// The literal or its negation, whichever the present values meet if it is a bound. Deciding that costs no pivot.
    pub fn favoured(&self, literal: Literal) -> Literal {
        let Some((column, ceiling)) = self.meanings.get(&literal.proposition()) else { return literal };
        if (self.simplex.value(*column) <= ceiling) == literal.is_positive() { literal } else { !literal }
    }

    /// Follows the assignment, and gives a clause that refutes it if its bounds contradict each other.
    pub fn check(&mut self, clauses: &mut Clauses, options: &Options) -> Result<Result<(), Vec<Literal>>, Halt> {
        let (kept, news) = clauses.news();
        self.simplex.keep(kept);
        for (&literal, place) in news.iter().zip(kept..) {
            let Some((column, Value { real, infinitesimal })) = self.meanings.get(&literal.proposition()).cloned()
            else {
                continue;
            };
            let (side, bound) = match (literal.is_positive(), self.forms[column].is_whole) {
                (true, _) => (Side::Upper, Value { real, infinitesimal }),
                (false, true) => (Side::Lower, (&real + &Rational::ONE).into()),
                (false, false) => (Side::Lower, Value { real, infinitesimal: &infinitesimal + &Rational::ONE }),
            };
            if let Err(conflict) = self.simplex.restrict(column, side, bound, (place, literal)) {
                // The rest of the news belongs to the level of this literal, which the conflict undoes.
                return Ok(Err(conflict));
            }
        }
        self.simplex.check(options)
    }
}
