//! The table of evaluable functions.

use std::f64::consts;

use num_integer::Integer;
use num_rational::BigRational;

use super::{ArithError, Outcome, float, general, integer};
use crate::prolog::term::Number;

/// An evaluable function whose value depends on its arguments alone.
#[derive(Clone, Copy, Debug)]
pub enum Function {
    Constant(fn() -> Number),
    Unary(fn(&Number) -> Outcome),
    Binary(fn(&Number, &Number) -> Outcome),
    Ternary(fn(&Number, &Number, &Number) -> Outcome),
}

use Function::{Binary, Constant, Ternary, Unary};

impl Function {
    pub fn arity(self) -> usize {
        match self {
            Constant(_) => 0,
            Unary(_) => 1,
            Binary(_) => 2,
            Ternary(_) => 3,
        }
    }

    /// Applies the function to exactly [`Function::arity`] arguments.
    pub fn apply(self, arguments: &[Number]) -> Outcome {
        match self {
            Constant(function) => Ok(function()),
            Unary(function) => function(&arguments[0]),
            Binary(function) => function(&arguments[0], &arguments[1]),
            Ternary(function) => function(&arguments[0], &arguments[1], &arguments[2]),
        }
    }
}

fn whole_part(x: &Number) -> Outcome {
    general::round_with(x, f64::trunc, BigRational::trunc)
}

/// Every pure function, by name.
pub static FUNCTIONS: &[(&str, Function)] = &[
    ("+", Binary(general::add)),
    ("-", Binary(general::subtract)),
    ("*", Binary(general::multiply)),
    ("/", Binary(general::divide)),
    ("**", Binary(general::power)),
    ("^", Binary(general::exact_power)),
    ("rdiv", Binary(general::rational_divide)),
    ("min", Binary(general::min)),
    ("max", Binary(general::max)),
    ("+", Unary(|x| Ok(x.clone()))),
    ("eval", Unary(|x| Ok(x.clone()))),
    ("-", Unary(general::negate)),
    ("abs", Unary(general::abs)),
    ("sign", Unary(general::sign)),
    // Integers
    ("//", Binary(integer::quotient)),
    ("div", Binary(integer::floored_quotient)),
    ("rem", Binary(integer::remainder)),
    ("mod", Binary(integer::modulo)),
    ("gcd", Binary(integer::gcd)),
    ("lcm", Binary(|x, y| integer::combine(x, y, |_, _| None, Integer::lcm))),
    ("/\\", Binary(|x, y| integer::combine(x, y, |a, b| Some(a & b), |a, b| a & b))),
    ("\\/", Binary(|x, y| integer::combine(x, y, |a, b| Some(a | b), |a, b| a | b))),
    ("xor", Binary(|x, y| integer::combine(x, y, |a, b| Some(a ^ b), |a, b| a ^ b))),
    ("\\", Unary(|x| Ok((!&*integer::big(x)?).into()))),
    ("<<", Binary(integer::shift_left)),
    (">>", Binary(|x, y| integer::big(y).and_then(|_| integer::shift_left(x, &general::negate(y)?)))),
    ("msb", Unary(|x| Ok(Number::Int(integer::positive(x)?.bits() as i64 - 1)))),
    ("lsb", Unary(|x| Ok(Number::Int(integer::positive(x)?.trailing_zeros().unwrap_or(0) as i64)))),
    ("popcount", Unary(|x| Ok(Number::Int(integer::big(x)?.magnitude().count_ones() as i64)))),
    ("getbit", Binary(integer::bit)),
    ("succ", Unary(|x| integer::big(x).and_then(|_| general::add(x, &Number::Int(1))))),
    ("plus", Binary(general::add)),
    ("powm", Ternary(integer::modular_power)),
    // Conversions
    ("floor", Unary(|x| general::round_with(x, f64::floor, BigRational::floor))),
    ("ceiling", Unary(|x| general::round_with(x, f64::ceil, BigRational::ceil))),
    ("round", Unary(|x| general::round_with(x, f64::round, BigRational::round))),
    ("integer", Unary(|x| general::round_with(x, f64::round, BigRational::round))),
    ("truncate", Unary(whole_part)),
    ("trunc", Unary(whole_part)),
    ("float", Unary(|x| float::unary(x, |a| a))),
    ("float_integer_part", Unary(|x| if x.is_float() { float::unary(x, f64::trunc) } else { whole_part(x) })),
    (
        "float_fractional_part",
        Unary(|x| if x.is_float() { float::unary(x, f64::fract) } else { general::subtract(x, &whole_part(x)?) }),
    ),
    ("rational", Unary(|x| x.to_rational().map(Number::from).ok_or(ArithError::Undefined))),
    ("rationalize", Unary(general::rationalize)),
    ("numerator", Unary(|x| Ok(general::exact(x)?.into_raw().0.into()))),
    ("denominator", Unary(|x| Ok(general::exact(x)?.into_raw().1.into()))),
    // Floats
    ("sqrt", Unary(|x| float::unary(x, f64::sqrt))),
    ("exp", Unary(|x| float::unary(x, f64::exp))),
    ("log", Unary(|x| float::logarithm(x, f64::ln))),
    ("log2", Unary(|x| float::logarithm(x, f64::log2))),
    ("log10", Unary(|x| float::logarithm(x, f64::log10))),
    ("log", Binary(|base, x| general::divide(&float::logarithm(x, f64::ln)?, &float::logarithm(base, f64::ln)?))),
    ("sin", Unary(|x| float::unary(x, f64::sin))),
    ("cos", Unary(|x| float::unary(x, f64::cos))),
    ("tan", Unary(|x| float::unary(x, f64::tan))),
    ("cot", Unary(|x| float::unary(x, |a| if a == 0.0 { f64::NAN } else { 1.0 / a.tan() }))),
    ("asin", Unary(|x| float::unary(x, f64::asin))),
    ("acos", Unary(|x| float::unary(x, f64::acos))),
    ("atan", Unary(|x| float::unary(x, f64::atan))),
    ("acot", Unary(|x| float::unary(x, |a| a.recip().atan()))),
    ("atan", Binary(float::atan2)),
    ("atan2", Binary(float::atan2)),
    ("sinh", Unary(|x| float::unary(x, f64::sinh))),
    ("cosh", Unary(|x| float::unary(x, f64::cosh))),
    ("tanh", Unary(|x| float::unary(x, f64::tanh))),
    ("asinh", Unary(|x| float::unary(x, f64::asinh))),
    ("acosh", Unary(|x| float::unary(x, f64::acosh))),
    ("atanh", Unary(|x| float::unary(x, |a| if a.abs() == 1.0 { f64::NAN } else { a.atanh() }))),
    ("copysign", Binary(|x, y| float::binary(x, y, f64::copysign))),
    ("nexttoward", Binary(|x, y| float::binary(x, y, float::next_toward))),
    // Constants
    ("pi", Constant(|| consts::PI.into())),
    ("e", Constant(|| consts::E.into())),
    ("inf", Constant(|| f64::INFINITY.into())),
    ("infinite", Constant(|| f64::INFINITY.into())),
    ("nan", Constant(|| f64::NAN.into())),
    ("epsilon", Constant(|| f64::EPSILON.into())),
    ("max_integer", Constant(|| i64::MAX.into())),
    ("min_integer", Constant(|| i64::MIN.into())),
    ("max_tagged_integer", Constant(|| ((1 << 60) - 1).into())),
    ("min_tagged_integer", Constant(|| (-(1 << 60)).into())),
];

/// What the flag `iso` changes: these give a float even when an integer would be exact.
pub static STRICT_FUNCTIONS: &[(&str, Function)] = &[("/", Binary(float::divide)), ("**", Binary(float::power))];
