//! Running a program on one box, with the tightest intervals.

use std::cmp::Ordering::{Equal, Greater, Less};

use super::{Op, Program, Register, Test};
use crate::interval::{Interval, Regularity};
use crate::space::Colour;

/// The range of each register over a box, and what is certain about all that lies under it.
#[derive(Default)]
pub struct Enclosures {
    ranges: Vec<Interval>,
    grades: Vec<Regularity>,
}

impl Enclosures {
    /// Computes the sides of every comparison.
    pub fn evaluate(&mut self, program: &Program, sides: &[Interval]) {
        if self.ranges.len() != program.ops.len() {
            let start = |op: &Op| if let &Op::Constant(value) = op { value } else { Interval::ENTIRE };
            self.ranges = program.ops.iter().map(start).collect();
            self.grades = self.ranges.iter().map(|range| grade_of(*range, Regularity::Differentiable)).collect();
        }
        self.ranges[..sides.len()].copy_from_slice(sides);
        self.run(program, &program.plain_steps);
    }

    /// Computes the gradients too.
    pub fn differentiate(&mut self, program: &Program, sides: &[Interval]) {
        self.evaluate(program, sides);
        self.run(program, &program.slope_steps);
    }

    fn run(&mut self, program: &Program, steps: &[Register]) {
        for &step in steps {
            let (ranges, grades) = (&self.ranges, &self.grades);
            let (range, grade) = match program.ops[step] {
                Op::Unary(f, x) => (f.forward_hull(ranges[x]), f.regularity(ranges[x]).min(grades[x])),
                Op::Binary(f, x, y) => {
                    let grade = f.regularity(ranges[x], ranges[y]).min(grades[x]).min(grades[y]);
                    (f.forward_hull(ranges[x], ranges[y]), grade)
                }
                Op::Variable | Op::Constant(_) | Op::Centre(_) => continue,
            };
            (self.ranges[step], self.grades[step]) = (range.interval, grade_of(range.interval, grade));
        }
    }

    /// The range of a register, if it has at least some grade.
    pub fn range(&self, register: Register, least: Regularity) -> Option<Interval> {
        (self.grades[register] >= least).then_some(self.ranges[register])
    }

    /// How the box lies to a formula. The comparisons in `granted` are taken to hold.
    pub fn judge(&self, program: &Program, test: &Test, granted: &[usize]) -> Colour {
        let judge = |test| self.judge(program, test, granted);
        let comparison = match test {
            Test::All(tests) => return tests.iter().map(judge).min().unwrap_or(Colour::Inner),
            Test::Any(tests) => return tests.iter().map(judge).max().unwrap_or(Colour::Outside),
            Test::Compare(at) if granted.contains(at) => return Colour::Inner,
            &Test::Compare(at) => &program.comparisons[at],
        };
        let [left, right] = comparison.sides;
        let difference = self.ranges[left] - self.ranges[right];
        let difference = if left == right { difference.intersect(Interval::ZERO) } else { difference };
        let signs = [(Interval::NEGATIVE, Less), (Interval::ZERO, Equal), (Interval::POSITIVE, Greater)].into_iter();
        let mut outcomes = signs.filter(|sign| difference.meets(sign.0)).map(|sign| comparison.relation.admits(sign.1));
        let is_defined = self.grades[left].min(self.grades[right]) >= Regularity::Defined;
        match (outcomes.clone().any(|holds| holds), outcomes.all(|holds| holds)) {
            (false, _) => Colour::Outside,
            (true, true) if is_defined => Colour::Inner,
            _ => Colour::Boundary,
        }
    }
}

fn grade_of(range: Interval, grade: Regularity) -> Regularity {
    if range.is_empty() { Regularity::Partial } else { grade }
}
