//! The interval kernel: nanoseconds for one operation on one box, scalar and on the lanes of each back end.
//!
//! Run it with `cargo bench --bench kernel`. Every lane's result is checked against the scalar one.

use std::hint::black_box;
use std::time::{Duration, Instant};

use puggle::internals::{Backend, Binary, Interval, LANES, Lanes, Random, Rounding, Task, Unary};

const BOXES: usize = 512;

#[derive(Clone, Copy, Debug)]
enum Operation {
    Forward(Unary),
    Backward(Unary),
    Both(Binary),
    Left(Binary),
}

/// The result `z` and the operands `x` and `y` of each box.
type Operands<T> = [[T; 3]];

struct Scalar<'a>(Operation, &'a Operands<Interval>, &'a mut [Interval]);

impl Task for Scalar<'_> {
    type Output = ();

    #[inline(always)]
    fn run<R: Rounding>(self, _: R) {
        for (&[z, x, y], result) in self.1.iter().zip(self.2) {
            *result = match self.0 {
                Operation::Forward(f) => f.forward_hull(x),
                Operation::Backward(f) => f.backward_hull(z, x),
                Operation::Both(f) => f.forward_hull(x, y),
                Operation::Left(f) => f.backward_left_hull(z, x, y),
            }
            .interval;
        }
    }
}

struct Vector<'a>(Operation, &'a Operands<Lanes>, &'a mut [Lanes]);

impl Task for Vector<'_> {
    type Output = ();

    #[inline(always)]
    fn run<R: Rounding>(self, r: R) {
        for ([z, x, y], result) in self.1.iter().zip(self.2) {
            *result = match self.0 {
                Operation::Both(Binary::Add) => x.add(r, *y),
                Operation::Both(Binary::Mul) => x.mul(r, *y),
                Operation::Both(Binary::Div) => x.div(r, *y),
                Operation::Left(Binary::Mul) => x.mul_rev(r, *z, *y),
                Operation::Forward(Unary::Powi(2)) => x.sqr(r),
                Operation::Backward(Unary::Powi(2)) => x.sqr_rev(r, *z),
                Operation::Forward(f) => f.forward_lanes(r, *x),
                Operation::Backward(f) => f.backward_lanes(r, *z, *x),
                Operation::Both(f) => f.forward_lanes(r, *x, *y),
                Operation::Left(f) => f.backward_left_lanes(r, *z, *x, *y),
            };
        }
    }
}

/// The least time for one box over many passes, which is the figure that other load disturbs least.
fn nanoseconds(mut pass: impl FnMut()) -> f64 {
    let (start, mut best) = (Instant::now(), Duration::MAX);
    while start.elapsed() < Duration::from_millis(30) {
        let before = Instant::now();
        (0..4).for_each(|_| pass());
        best = best.min(before.elapsed());
    }
    best.as_secs_f64() * 1e9 / (4 * BOXES) as f64
}

fn random_operands(operation: Operation) -> Vec<[Interval; 3]> {
    let mut random = Random::new(1);
    let mut interval = move || {
        let lo = random.unit() * 8.0 - 2.0;
        Interval::closed(lo, lo + random.unit())
    };
    let with_result = |x: Interval, y| {
        let part = Interval::closed(x.midpoint(), x.hi());
        let z = match operation {
            Operation::Forward(f) | Operation::Backward(f) => f.forward_hull(part),
            Operation::Both(f) | Operation::Left(f) => f.forward_hull(part, y),
        };
        [z.interval, x, y]
    };
    std::iter::repeat_with(|| with_result(interval(), interval())).filter(|[z, ..]| !z.is_empty()).take(BOXES).collect()
}

fn pack(boxes: &Operands<Interval>) -> [Lanes; 3] {
    std::array::from_fn(|operand| {
        let mut lanes = Lanes::splat(Interval::EMPTY);
        boxes.iter().enumerate().for_each(|(lane, operands)| lanes.set(lane, operands[operand]));
        lanes
    })
}

fn main() {
    let unary = [Unary::Powi(2), Unary::Powi(3), Unary::Sqrt, Unary::Exp, Unary::Log, Unary::Sin, Unary::Sinh];
    let operations = [Binary::Add, Binary::Mul, Binary::Div]
        .map(Operation::Both)
        .into_iter()
        .chain([Operation::Left(Binary::Mul)])
        .chain(unary.into_iter().flat_map(|f| [Operation::Forward(f), Operation::Backward(f)]));
    let backends = Backend::available();
    print!("{:<20}{:>10}", "ns a box", "scalar");
    backends.iter().for_each(|backend| print!("{:>10}", backend.name()));
    println!("{:>16}", "scalar / last");
    for operation in operations {
        let boxes = random_operands(operation);
        let mut results = vec![Interval::EMPTY; BOXES];
        let scalar = nanoseconds(|| Backend::current().run(Scalar(black_box(operation), &boxes, &mut results)));
        print!("{:<20}{scalar:>10.2}", format!("{operation:?}"));
        let packed: Vec<_> = boxes.chunks(LANES).map(pack).collect();
        let mut last = scalar;
        for backend in &backends {
            let mut lanes = vec![Lanes::splat(Interval::EMPTY); packed.len()];
            last = nanoseconds(|| backend.run(Vector(black_box(operation), &packed, &mut lanes)));
            print!("{last:>10.2}");
            for (index, result) in results.iter().enumerate() {
                let lane = lanes[index / LANES].get(index % LANES);
                let (lo, hi) = (lane.lo() - result.lo(), lane.hi() - result.hi());
                let slack = 1e-6 * (1.0 + result.magnitude());
                assert!(!(lo.abs() > slack || hi.abs() > slack), "{operation:?}: {lane:?} against {result:?}");
            }
        }
        println!("{:>16.1}", scalar / last);
    }
}
