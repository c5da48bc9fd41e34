//! Krawczyk's test, with parameters: that some equations have a root in a box.
//!
//! Take as many unknowns as equations, a centre `c` in the box `X`, a matrix `J` that holds every slope over the box, and
//! `C` near the inverse of its middle. The mean value theorem puts `x - C f(x)` in `K = c - C f(c) + (I - C J)(X - c)`. If
//! `K` lies in the interior of `X`, that map has a fixed point by Brouwer's theorem, `C` and all of `J` are regular, and so
//! `f` has exactly one root in `X`, which lies in `K` (Krawczyk; Neumaier, "Interval Methods for Systems of Equations").
//!
//! Every other variable is a parameter. Its range enters `K`, so the claim holds for each of its values. The solver proves
//! isolated roots with no parameters, and a paving proves a cell inner with its axes as the parameters.

use super::{Encloser, Span, Strips};
use crate::support::interrupt::Interrupt;

/// Takes one equation: its value at the centre, and its slope over the box in each variable that it has.
pub type RowSink<'a> = dyn FnMut(Span, &[(usize, Span)]) + 'a;

/// Equations that the test can be run on.
pub trait Equations {
    /// A point of a variable's range around which to expand.
    fn centre(&self, variable: usize, range: Span) -> f64;

    /// Gives each equation to `row`. It fails unless all are continuous on the box, with the slopes given.
    fn linearise(&mut self, region: &[Span], centre: &[f64], row: &mut RowSink<'_>) -> Option<()>;
}

/// For each value of the parameters, exactly one root lies in `alone`, and it lies in `around`.
pub struct Root {
    pub around: Vec<Span>,
    pub alone: Vec<Span>,
}

/// Scratch space for the test.
#[derive(Default)]
pub struct Operator {
    centre: Vec<f64>,
    /// The column of each variable: the unknowns, then the parameters that are not points.
    columns: Vec<Option<usize>>,
    radii: Vec<f64>,
    form: Vec<(usize, f64)>,
    strips: Strips,
    pub encloser: Encloser,
}

impl Operator {
    /// Tries boxes until one passes the test. `inflate` makes each from the image of the last, or at first from `start`,
    /// and may give up.
    pub fn prove(
        &mut self,
        equations: &mut impl Equations,
        unknowns: &[usize],
        start: &[Span],
        interrupt: &Interrupt,
        mut inflate: impl FnMut(&[Span]) -> Option<Vec<Span>>,
    ) -> Option<Root> {
        let mut alone = inflate(start)?;
        loop {
            let around = self.image(equations, unknowns, &alone, interrupt)?;
            if unknowns.iter().all(|&at| around[at].is_interior(alone[at])) {
                return Some(Root { around, alone });
            }
            alone = inflate(&around)?;
        }
    }

    /// The image `K` of a box, which holds all its roots. The parameters keep their ranges.
    pub fn image(
        &mut self,
        equations: &mut impl Equations,
        unknowns: &[usize],
        region: &[Span],
        interrupt: &Interrupt,
    ) -> Option<Vec<Span>> {
        let Self { centre, columns, radii, form, strips, encloser } = self;
        centre.clear();
        centre.extend(region.iter().enumerate().map(|(at, &range)| equations.centre(at, range)));
        columns.clear();
        columns.resize(region.len(), None);
        radii.clear();
        for at in unknowns.iter().copied().chain((0..region.len()).filter(|&at| !region[at].is_point())) {
            if columns[at].is_none() {
                columns[at] = Some(radii.len());
                radii.push(region[at].radius_about(centre[at]));
            }
        }
        strips.clear();
        equations.linearise(region, centre, &mut |residual, gradient| {
            let mut range = -residual;
            form.clear();
            for &(variable, slope) in gradient {
                if let Some(column) = columns[variable] {
                    let (mid, radius) = slope.ball();
                    range += Span::within(radius) * Span::within(radii[column]);
                    form.push((column, mid));
                }
            }
            strips.push(form, range);
        })?;
        debug_assert_eq!(strips.len(), unknowns.len(), "the system must be square");
        let mut image = region.to_vec();
        for (&at, offset) in unknowns.iter().zip(encloser.enclose(strips, radii, interrupt)?) {
            image[at] = offset - -centre[at];
        }
        Some(image)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::interrupt::Stop;

    /// `x² = p`, in the variables `[p, x]`.
    struct SquareRoot;

    impl Equations for SquareRoot {
        fn centre(&self, _: usize, range: Span) -> f64 {
            range.mid()
        }

        fn linearise(&mut self, region: &[Span], centre: &[f64], row: &mut RowSink<'_>) -> Option<()> {
            row(Span::point(centre[1]) * centre[1] - centre[0], &[(0, -Span::ONE), (1, region[1] * 2.0)]);
            Some(())
        }
    }

    fn prove(region: [Span; 2], interrupt: &Interrupt) -> Option<Root> {
        let mut only = Some(region.to_vec());
        Operator::default().prove(&mut SquareRoot, &[1], &region, interrupt, |_| only.take())
    }

    #[test]
    fn a_proof_covers_every_value_of_the_parameter() {
        let (x, interrupt) = (Span::new(1.8, 2.2), Interrupt::default());
        let root = prove([Span::new(3.61, 4.41), x], &interrupt).unwrap();
        assert!(Span::new(1.9, 2.1).is_subset(root.around[1]));
        // The roots for some of these values lie outside the box.
        assert!(prove([Span::new(3.0, 5.0), x], &interrupt).is_none());
        interrupt.raise(Stop::Interrupted);
        assert!(prove([Span::point(4.0), x], &interrupt).is_none());
    }
}
