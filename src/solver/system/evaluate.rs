//! Ranges and gradients of a system's rows over one box.

use super::{Op, Row, System, derivative, entropy, image, partials};
use crate::interval::{Binary, Regularity, Unary};
use crate::solver::numeric::Span;

/// The range of every slot over a box, whatever the rows ask.
#[derive(Default)]
pub struct Values {
    pub ranges: Vec<Span>,
    /// The least grade of any operation under each slot.
    pub grades: Vec<Regularity>,
}

impl Values {
    /// Evaluates at a point. The variables that it does not reach are zero.
    pub fn at(&mut self, system: &System, point: &[f64]) {
        self.evaluate(system, point.iter().map(|&x| Span::point(x)));
    }

    pub fn over(&mut self, system: &System, region: &[Span]) {
        self.evaluate(system, region.iter().copied());
    }

    fn evaluate(&mut self, system: &System, region: impl Iterator<Item = Span>) {
        let Self { ranges, grades } = self;
        ranges.clear();
        ranges.extend(region);
        ranges.resize(system.ops.len(), Span::ZERO);
        grades.clear();
        grades.resize(system.ops.len(), Regularity::Differentiable);
        for &slot in &system.live {
            (ranges[slot], grades[slot]) = match system.ops[slot] {
                Op::Variable => continue,
                Op::Constant(value) => (value, Regularity::Differentiable),
                Op::Sum(constant, ref terms) => {
                    system.terms[terms.clone()].iter().fold((constant, grades[slot]), |(sum, grade), term| {
                        let x = ranges[term.slot];
                        let part = match term.factor {
                            Span { lo: 1.0, hi: 1.0 } => x,
                            Span { lo: -1.0, hi: -1.0 } => -x,
                            factor => x * factor,
                        };
                        (sum + part, grade.min(grades[term.slot]))
                    })
                }
                Op::Unary(function, x) => {
                    (image(function, ranges[x]), function.regularity(ranges[x].interval()).min(grades[x]))
                }
                Op::Entropy(x) => {
                    (entropy::range(ranges[x]), Unary::Log.regularity(ranges[x].interval()).min(grades[x]))
                }
                Op::Binary(Binary::Mul, x, y) => (ranges[x] * ranges[y], grades[x].min(grades[y])),
                Op::Binary(function, x, y) => {
                    let (left, right) = (ranges[x].interval(), ranges[y].interval());
                    let grade = function.regularity(left, right).min(grades[x]).min(grades[y]);
                    (Span::around(function.forward_hull(left, right).interval), grade)
                }
            };
        }
    }
}

/// Gradients by reverse accumulation.
#[derive(Default)]
pub struct Slopes {
    partials: Vec<[Span; 2]>,
    adjoints: Vec<Span>,
    gradient: Vec<(usize, Span)>,
}

impl Slopes {
    /// Takes the slopes of each operation over these ranges of its operands.
    pub fn prepare(&mut self, system: &System, ranges: &[Span]) {
        self.partials.resize(system.ops.len(), [Span::ZERO; 2]);
        self.adjoints.resize(system.ops.len(), Span::ZERO);
        for &slot in &system.live {
            match system.ops[slot] {
                Op::Unary(function, x) => self.partials[slot][0] = derivative(function, ranges[x]),
                Op::Entropy(x) => self.partials[slot][0] = entropy::slope(ranges[x]),
                Op::Binary(function, x, y) => self.partials[slot] = partials(function, ranges[x], ranges[y]),
                Op::Variable | Op::Constant(_) | Op::Sum(..) => {}
            }
        }
    }

    /// The slope of a row in each of its variables.
    pub fn gradient(&mut self, system: &System, row: &Row) -> &[(usize, Span)] {
        // Each adjoint is taken as it is used, so all are zero between calls.
        let adjoints = &mut self.adjoints;
        adjoints[row.root()] = Span::ONE;
        for &slot in &row.tape {
            let adjoint = std::mem::take(&mut adjoints[slot]);
            match system.ops[slot] {
                Op::Variable | Op::Constant(_) => {}
                Op::Sum(_, ref terms) if adjoint == Span::ONE => {
                    system.terms[terms.clone()].iter().for_each(|term| adjoints[term.slot] += term.factor);
                }
                Op::Sum(_, ref terms) => {
                    system.terms[terms.clone()].iter().for_each(|term| adjoints[term.slot] += adjoint * term.factor);
                }
                Op::Unary(_, x) | Op::Entropy(x) => adjoints[x] += adjoint * self.partials[slot][0],
                Op::Binary(_, x, y) => {
                    adjoints[x] += adjoint * self.partials[slot][0];
                    adjoints[y] += adjoint * self.partials[slot][1];
                }
            }
        }
        self.gradient.clear();
        self.gradient.extend(row.variables.iter().map(|&variable| (variable, std::mem::take(&mut adjoints[variable]))));
        &self.gradient
    }
}
