//! One suite for the whole table of functions, scalar and on lanes, over every back end that this processor has.

mod examples;
mod ieee1788;
mod properties;

use super::{Backend, Binary, Interval, LANES, Lanes, Rounding, Sink, Task, Unary};

/// One projection of one function. Its operands are the result `z`, the left `x` and the right `y`.
#[derive(Clone, Copy, Debug)]
enum Projection {
    Image(Unary),
    Preimage(Unary),
    Forward(Binary),
    Left(Binary),
    Right(Binary),
}

type Operands = [Interval; 3];

impl Projection {
    fn pieces(self, [z, x, y]: Operands) -> Vec<Interval> {
        let mut pieces = Vec::new();
        let sink: &mut dyn Sink = &mut pieces;
        match self {
            Self::Image(f) => f.forward(x, sink),
            Self::Preimage(f) => f.backward(z, x, sink),
            Self::Forward(f) => f.forward(x, y, sink),
            Self::Left(f) => f.backward_left(z, x, y, sink),
            Self::Right(f) => f.backward_right(z, x, y, sink),
        }
        assert!(pieces.iter().all(|piece| !piece.is_empty()), "{self:?} of {z:?} {x:?} {y:?} emits an empty piece");
        pieces
    }

    /// The scalar hulls and the lanes of a batch, after checking that all back ends agree on their bits.
    fn batch(self, operands: &[Operands; LANES]) -> [(Interval, Interval); LANES] {
        let (hulls, lanes) = Backend::PORTABLE.run(Batch(self, operands));
        for backend in Backend::available() {
            let (other_hulls, other) = backend.run(Batch(self, operands));
            assert_eq!(hulls, other_hulls, "{backend:?} on {self:?} of {operands:?}");
            for lane in (0..LANES).filter(|&lane| !(lanes.get(lane).is_empty() && other.get(lane).is_empty())) {
                let bits = |lanes: &Lanes| (lanes.lo[lane].to_bits(), lanes.hi[lane].to_bits());
                assert_eq!(bits(&lanes), bits(&other), "{backend:?} on {self:?} of {:?}", operands[lane]);
            }
        }
        std::array::from_fn(|lane| (hulls[lane], lanes.get(lane)))
    }
}

struct Batch<'a>(Projection, &'a [Operands; LANES]);

impl Task for Batch<'_> {
    type Output = ([Interval; LANES], Lanes);

    #[inline(always)]
    fn run<R: Rounding>(self, r: R) -> Self::Output {
        let mut hulls = [Interval::EMPTY; LANES];
        let mut packed = [Lanes::splat(Interval::EMPTY); 3];
        for (lane, &[z, x, y]) in self.1.iter().enumerate() {
            for (lanes, operand) in packed.iter_mut().zip([z, x, y]) {
                lanes.set(lane, operand);
            }
            hulls[lane] = match self.0 {
                Projection::Image(f) => f.forward_hull(x),
                Projection::Preimage(f) => f.backward_hull(z, x),
                Projection::Forward(f) => f.forward_hull(x, y),
                Projection::Left(f) => f.backward_left_hull(z, x, y),
                Projection::Right(f) => f.backward_right_hull(z, x, y),
            }
            .interval;
        }
        let [z, x, y] = packed;
        let lanes = match self.0 {
            Projection::Image(f) => f.forward_lanes(r, x),
            Projection::Preimage(f) => f.backward_lanes(r, z, x),
            Projection::Forward(f) => f.forward_lanes(r, x, y),
            Projection::Left(f) => f.backward_left_lanes(r, z, x, y),
            Projection::Right(f) => f.backward_right_lanes(r, z, x, y),
        };
        (hulls, lanes)
    }
}

/// Reads `[0, 1)`, or a lone number as a point.
fn interval(text: &str) -> Interval {
    let number = |text: &str| text.trim().parse::<f64>().unwrap();
    match text.split_once(',') {
        Some((lo, hi)) => {
            Interval::new(number(&lo[1..]), lo.starts_with('('), number(&hi[..hi.len() - 1]), hi.ends_with(')'))
        }
        None => Interval::point(number(text)),
    }
}
