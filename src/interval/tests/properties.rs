//! Seeded properties: no projection loses a planted point, and the basic operations are as tight as doubles allow.

use num_rational::BigRational;
use num_traits::{Signed, Zero};

use super::{Operands, Projection};
use crate::interval::{Backend, Binary, Interval, LANES, Lanes, Regularity, Rounding, Task, Unary};
use crate::support::random::Random;

/// A double from a mix of ordinary sizes, whole numbers, multiples of π/2 and the ends of the exponent range.
fn double(random: &mut Random) -> f64 {
    let size = match random.below(10) {
        0 => [0.0, 1.0, 0.5, f64::MAX, f64::MIN_POSITIVE, 5e-324, 9007199254740992.0][random.below(7)],
        1 => f64::from_bits(random.bits() % f64::INFINITY.to_bits()),
        2 | 3 => random.below(17) as f64 / 2.0,
        4 => random.below(4).pow(random.below(14) as u32) as f64 * std::f64::consts::FRAC_PI_2,
        5 => random.unit() * 2f64.powi(random.below(80) as i32 - 40),
        6 => random.unit(),
        _ => random.unit() * 10.0,
    };
    if random.below(2) == 0 { size } else { -size }
}

/// An interval around `core`, with any kind of ends.
fn around(random: &mut Random, core: Interval) -> Interval {
    let mut result = core;
    for _ in 0..random.below(3) {
        let far = match random.below(8) {
            0 => f64::INFINITY.copysign(double(random)),
            1..4 => core.midpoint() + (random.unit() - 0.5) * 10f64.powi(1 - random.below(6) as i32),
            _ => double(random),
        };
        let open = random.below(2) == 0;
        result = result.hull(Interval::new(far, open, core.hi(), true)).hull(Interval::new(core.lo(), true, far, open));
    }
    result
}

fn exact(value: f64) -> BigRational {
    BigRational::from_float(value).unwrap()
}

/// The value of a function at a point: exactly, or as the double that the platform's own library gives.
enum Value {
    Exact(BigRational),
    Near(f64),
}

impl Value {
    fn near(value: f64, defined: bool) -> Option<Self> {
        defined.then_some(Self::Near(value))
    }

    fn is_in(&self, set: Interval) -> bool {
        match self {
            Self::Exact(value) => {
                let inside = |end: f64, open: bool, side| {
                    end.is_infinite() || exact(end).cmp(value) == side || (!open && exact(end) == *value)
                };
                !set.is_empty()
                    && inside(set.lo(), set.lo_open(), std::cmp::Ordering::Less)
                    && inside(set.hi(), set.hi_open(), std::cmp::Ordering::Greater)
            }
            Self::Near(value) => {
                let value = value.clamp(f64::MIN, f64::MAX);
                let error = value.abs() * 4.0 * f64::EPSILON + 1e-323;
                set.meets(Interval::closed(value - error, value + error))
            }
        }
    }
}

fn unary_value(function: Unary, x: f64) -> Option<Value> {
    let whole = |value| Some(Value::Exact(exact(value)));
    match function {
        Unary::Neg => whole(-x),
        Unary::Abs => whole(x.abs()),
        Unary::Sqrt => Value::near(x.sqrt(), x >= 0.0),
        Unary::Exp => Value::near(x.exp(), true),
        Unary::Log => Value::near(x.ln(), x > 0.0),
        Unary::Sin => Value::near(x.sin(), true),
        Unary::Cos => Value::near(x.cos(), true),
        Unary::Tan => Value::near(x.tan(), true),
        Unary::Asin => Value::near(x.asin(), x.abs() <= 1.0),
        Unary::Acos => Value::near(x.acos(), x.abs() <= 1.0),
        Unary::Atan => Value::near(x.atan(), true),
        Unary::Sinh => Value::near(x.sinh(), true),
        Unary::Cosh => Value::near(x.cosh(), true),
        Unary::Tanh => Value::near(x.tanh(), true),
        // The standard library's own formulas for these three are not accurate enough.
        Unary::Asinh => Value::near(pxfm::f_asinh(x), true),
        Unary::Acosh => Value::near(pxfm::f_acosh(x), x >= 1.0),
        Unary::Atanh => Value::near(pxfm::f_atanh(x), x.abs() < 1.0),
        Unary::Sign => whole(if x == 0.0 { 0.0 } else { x.signum() }),
        Unary::Floor => whole(x.floor()),
        Unary::Ceiling => whole(x.ceil()),
        Unary::Round => whole(x.round()),
        Unary::Truncate => whole(x.trunc()),
        Unary::Powi(n) if n.unsigned_abs() > 8 => Value::near(x.powf(n.into()), x != 0.0 || n >= 0),
        Unary::Powi(n) => (x != 0.0 || n >= 0).then(|| Value::Exact(exact(x).pow(n))),
    }
}

fn binary_value(function: Binary, x: f64, y: f64) -> Option<Value> {
    let (a, b) = (exact(x), exact(y));
    Some(Value::Exact(match function {
        Binary::Div | Binary::Mod | Binary::IntDiv if b.is_zero() => return None,
        Binary::Add => a + b,
        Binary::Sub => a - b,
        Binary::Mul => a * b,
        Binary::Div => a / b,
        Binary::Min => a.min(b),
        Binary::Max => a.max(b),
        Binary::Mod => &a - (&a / &b).floor() * b,
        Binary::IntDiv => (a / b).trunc(),
        Binary::Pow => {
            return Value::near(x.powf(y), x > 0.0 || (x == 0.0 && y >= 0.0) || (x < 0.0 && y.fract() == 0.0));
        }
        Binary::Atan2 => return Value::near((x + 0.0).atan2(y + 0.0), x != 0.0 || y != 0.0),
    }))
}

fn rounds() -> usize {
    std::env::var("PUGGLE_TEST_ROUNDS").map_or(60, |rounds| rounds.parse().unwrap())
}

/// Plants points in boxes. Each projection must keep the value, or the operand that it narrows.
fn check_planted(projections: &[Projection], value_at: impl Fn(f64, f64) -> Option<Value>) {
    let mut random = Random::new(1788);
    for _ in 0..rounds() {
        let planted: [(f64, f64, Value, Operands); LANES] = std::array::from_fn(|_| {
            loop {
                let (x, y) = (double(&mut random), double(&mut random));
                let points = [Interval::ENTIRE, Interval::point(x), Interval::point(y)];
                let image = projections[0].pieces(points).into_iter().fold(Interval::EMPTY, Interval::hull);
                let Some(value) = value_at(x, y) else {
                    assert!(image.is_empty(), "{:?} is undefined at {x:e} {y:e}", projections[0]);
                    continue;
                };
                assert!(value.is_in(image), "{:?} at {x:e} {y:e} is not in {image:?}", projections[0]);
                break (x, y, value, [image, points[1], points[2]].map(|core| around(&mut random, core)));
            }
        });
        for &projection in projections {
            let results = projection.batch(&std::array::from_fn(|lane| planted[lane].3));
            for ((x, y, value, operands), (hull, lane)) in planted.iter().zip(results) {
                let keeps = |set: Interval| match projection {
                    Projection::Image(_) | Projection::Forward(_) => value.is_in(set),
                    Projection::Preimage(_) | Projection::Left(_) => set.contains(*x),
                    Projection::Right(_) => set.contains(*y),
                };
                let context = || format!("{projection:?} of {operands:?} loses {x:e} {y:e}");
                assert!(projection.pieces(*operands).into_iter().any(keeps), "{}", context());
                assert!(keeps(hull), "{} from the hull {hull:?}", context());
                assert!(keeps(lane), "{} from the lane {lane:?}", context());
            }
        }
    }
}

fn unary_functions() -> impl Iterator<Item = Unary> {
    let powers = [-3, -2, -1, 0, 1, 2, 3, 4, 5, 6, 7, 24, 361, i32::MAX, i32::MIN].map(Unary::Powi);
    Unary::NAMED.into_iter().map(|(_, function)| function).chain(powers)
}

#[test]
fn unary_projections_lose_no_planted_point() {
    for f in unary_functions() {
        check_planted(&[Projection::Image(f), Projection::Preimage(f)], |x, _| unary_value(f, x));
    }
}

#[test]
fn binary_projections_lose_no_planted_point() {
    for (_, f) in Binary::NAMED {
        check_planted(&[Projection::Forward(f), Projection::Left(f), Projection::Right(f)], |x, y| {
            binary_value(f, x, y)
        });
    }
}

#[test]
fn a_function_is_defined_wherever_its_regularity_says() {
    let mut random = Random::new(7);
    for _ in 0..rounds() * 20 {
        let (x, y) = (double(&mut random), double(&mut random));
        let (xs, ys) = (around(&mut random, Interval::point(x)), around(&mut random, Interval::point(y)));
        for f in unary_functions().filter(|f| !matches!(f, Unary::Powi(0..)) && unary_value(*f, x).is_none()) {
            assert_eq!(f.regularity(xs), Regularity::Partial, "{f:?} on {xs:?}");
        }
        for f in [Binary::Div, Binary::Pow, Binary::Atan2].into_iter().filter(|f| binary_value(*f, x, y).is_none()) {
            assert_eq!(f.regularity(xs, ys), Regularity::Partial, "{f:?} on {xs:?} {ys:?}");
        }
    }
}

#[test]
fn basic_operations_round_only_when_inexact() {
    let mut random = Random::new(754);
    let is_tightest = |set: Interval| set.as_point().is_some() || set == Interval::open(set.lo(), set.lo().next_up());
    for _ in 0..rounds() * 50 {
        let (x, y) = (double(&mut random), double(&mut random));
        for f in [Binary::Add, Binary::Sub, Binary::Mul, Binary::Div] {
            let result = f.forward_hull(Interval::point(x), Interval::point(y)).interval;
            if let Some(value) = binary_value(f, x, y) {
                assert!(value.is_in(result) && is_tightest(result), "{x:e} {f:?} {y:e} gives {result:?}");
            }
        }
        let root = Interval::point(x.abs()).sqrt();
        let (below, above) = (exact(root.lo()).pow(2) - exact(x.abs()), exact(root.hi()).pow(2) - exact(x.abs()));
        let brackets = if root.lo_open() { below.is_negative() && above.is_positive() } else { below.is_zero() };
        assert!(brackets && is_tightest(root), "the root of {x:e} gives {root:?}");
    }
}

#[test]
fn lanes_are_nearly_as_tight_as_scalars() {
    let mut random = Random::new(8);
    let unary = unary_functions().filter(|f| !matches!(f, Unary::Powi(24.. | i32::MIN)));
    let binary = [Binary::Add, Binary::Sub, Binary::Mul, Binary::Div, Binary::Min, Binary::Max, Binary::Pow];
    let projections = unary
        .flat_map(|f| [Projection::Image(f), Projection::Preimage(f)])
        .chain(binary.into_iter().flat_map(|f| [Projection::Forward(f), Projection::Left(f), Projection::Right(f)]));
    for projection in projections {
        for _ in 0..rounds() / 4 {
            let mut ordinary = || {
                let lo = random.unit() * 8.0 - 3.0;
                Interval::closed(lo, lo + random.unit().powi(2) * 6.0)
            };
            let mut operands: [Operands; LANES] = std::array::from_fn(|_| [ordinary(), ordinary(), ordinary()]);
            for operands in &mut operands {
                // Backward lanes count on a result that the forward pass has narrowed already.
                let forward = match projection {
                    Projection::Image(f) | Projection::Preimage(f) => Projection::Image(f),
                    Projection::Forward(f) | Projection::Left(f) | Projection::Right(f) => Projection::Forward(f),
                };
                let image = forward.pieces(*operands).into_iter().fold(Interval::EMPTY, Interval::hull);
                operands[0] = operands[0].intersect(image);
            }
            for ((hull, lane), operands) in projection.batch(&operands).into_iter().zip(operands) {
                let slack = 1e-12 * (1.0 + hull.lo().abs().min(1e300).max(hull.hi().abs().min(1e300)));
                let loose = hull + Interval::closed(-slack, slack);
                let divides_by_zero = matches!(projection, Projection::Left(Binary::Div)) && operands[2].contains(0.0);
                if !operands[0].is_empty() && !divides_by_zero {
                    assert!(lane.is_subset(loose), "{projection:?} of {operands:?} gives {lane:?}, not {hull:?}");
                }
            }
        }
    }
}

#[test]
fn scaling_lanes_encloses_the_product() {
    struct Scale(Interval, Interval);
    impl Task for Scale {
        type Output = Interval;

        #[inline(always)]
        fn run<R: Rounding>(self, r: R) -> Interval {
            Lanes::splat(self.0).scale(r, self.1.lo(), self.1.hi()).get(0)
        }
    }
    let mut random = Random::new(3);
    for _ in 0..rounds() * 50 {
        let [x, factor] = [(); 2].map(|()| Interval::point(double(&mut random))).map(|core| around(&mut random, core));
        for backend in Backend::available().into_iter().filter(|_| factor.lo() >= 0.0 || factor.hi() <= 0.0) {
            assert!((x * factor).is_subset(backend.run(Scale(x, factor))), "{x:?} times {factor:?} on {backend:?}");
        }
    }
}

#[test]
fn the_facts_agree_with_the_kernel() {
    use crate::interval::{Continuity, Curvature, Regularity, UnaryDomain};
    let points = || (-12..=12).map(|quarters| f64::from(quarters) / 4.0);
    for function in Unary::NAMED.map(|(_, function)| function).into_iter().chain((-3..5).map(Unary::Powi)) {
        let (facts, at) = (function.facts(), |x: f64| function.forward_hull(Interval::point(x)).interval);
        let grade = function.regularity(Interval::ENTIRE);
        assert_eq!(function.is_total(), grade >= Regularity::Defined, "{function:?}");
        assert_eq!(facts.continuity == Continuity::Jumps, grade == Regularity::Defined, "{function:?}");
        assert!(facts.exact_point.is_none_or(|(x, value)| at(x.into()) == Interval::point(value.into())));
        for x in points() {
            let is_defined = match facts.domain {
                UnaryDomain::Everywhere => true,
                UnaryDomain::Within(domain) => domain.contains(x),
                UnaryDomain::ExceptZero => x != 0.0,
                UnaryDomain::ExceptZerosOf(divisor) => !divisor.forward_hull(Interval::point(x)).interval.contains(0.0),
            };
            assert_eq!(is_defined, !at(x).is_empty(), "{function:?} at {x}");
            assert!(
                !facts.wholeness.given(x.fract() == 0.0) || !at(x).whole_numbers().is_empty(),
                "{function:?} at {x}"
            );
            let second_difference = at(x - 0.125) + at(x + 0.125) - at(x) - at(x);
            if let Some(bends) = facts.curvature.filter(|_| x != 0.0 && !second_difference.is_empty()) {
                let is_convex = bends[usize::from(x > 0.0)] == Curvature::Convex;
                let signs = if is_convex { Interval::NON_NEGATIVE } else { Interval::NON_POSITIVE };
                assert!(second_difference.meets(signs), "{function:?} at {x}");
            }
        }
    }
    for (_, function) in Binary::NAMED {
        let grade = function.regularity(Interval::ENTIRE, Interval::ENTIRE);
        assert_eq!(function.is_total(), grade >= Regularity::Defined, "{function:?}");
    }
}
