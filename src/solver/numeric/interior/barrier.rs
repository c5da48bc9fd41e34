//! One quantity that a logarithmic barrier keeps inside its range: a variable, or the slack of a row.

use crate::solver::numeric::Span;

/// How the distance to the lower end, and to the upper, changes with the value.
const SIGNS: [f64; 2] = [1.0, -1.0];

#[derive(Clone, Copy)]
pub struct Bounded {
    pub value: f64,
    range: Span,
    /// The distances to the ends, infinite where there is no barrier. They soon fall below the rounding error of the
    /// value, so they are kept apart from it.
    gaps: [f64; 2],
    duals: [f64; 2],
}

impl Bounded {
    /// Starts at least `push` inside the range, or in its middle. A range of one point has no barrier.
    pub fn new(value: f64, range: Span, push: f64) -> Self {
        let push = push.min(0.5 * range.width());
        let value = range.clamp(value.max(range.lo + push).min(range.hi - push));
        let gaps =
            [value - range.lo, range.hi - value].map(|gap| if push > 0.0 { gap.max(push) } else { f64::INFINITY });
        Self { value, range, gaps, duals: [0.0; 2] }
    }

    fn ends(&self) -> impl Iterator<Item = usize> + use<> {
        let gaps = self.gaps;
        (0..2).filter(move |&end| gaps[end].is_finite())
    }

    pub fn barriers(&self) -> usize {
        self.ends().count()
    }

    /// Puts the duals on the central path.
    pub fn centre(&mut self, weight: f64) {
        self.duals = self.gaps.map(|gap| weight / gap);
    }

    /// Moves the ends a little, and the value with them.
    pub fn retarget(&mut self, range: Span) {
        if range == self.range {
            return;
        }
        let stretch = range.width() / self.range.width();
        if stretch.is_normal() {
            self.gaps = self.gaps.map(|gap| gap * stretch);
        }
        self.range = range;
        self.value = match self.gaps {
            [below, above] if below < above => range.lo + below,
            [_, above] if above.is_finite() => range.hi - above,
            _ => range.clamp(self.value),
        };
    }

    /// The slope of the barrier.
    pub fn slope(&self, weight: f64) -> f64 {
        weight / self.gaps[1] - weight / self.gaps[0]
    }

    /// Its curvature, as the duals estimate it.
    pub fn curvature(&self) -> f64 {
        self.duals[0] / self.gaps[0] + self.duals[1] / self.gaps[1]
    }

    /// The sum of the logarithms of the gaps after a step.
    pub fn logarithms(&self, step: f64) -> f64 {
        self.ends().map(|end| pxfm::f_log(self.gaps[end] + SIGNS[end] * step)).sum()
    }

    /// The value after a step.
    pub fn moved(&self, step: f64) -> f64 {
        self.range.clamp(self.value + step)
    }

    fn dual_step(&self, end: usize, step: f64, weight: f64) -> f64 {
        (weight - self.duals[end] * SIGNS[end] * step) / self.gaps[end] - self.duals[end]
    }

    /// The greatest shares of a gap, and of a dual, that a step uses up.
    pub fn usage(&self, step: f64, weight: f64) -> [f64; 2] {
        self.ends().fold([0.0; 2], |[primal, dual], end| {
            let own = [-SIGNS[end] * step / self.gaps[end], -self.dual_step(end, step, weight) / self.duals[end]];
            [primal.max(own[0]), dual.max(own[1])]
        })
    }

    /// Takes these shares of a step, and of the step of the duals that goes with it.
    pub fn advance(&mut self, step: f64, weight: f64, [primal, dual]: [f64; 2]) {
        for end in self.ends() {
            self.duals[end] += dual * self.dual_step(end, step, weight);
            self.gaps[end] += SIGNS[end] * primal * step;
        }
        self.value = self.moved(primal * step);
    }
}
