//! The expressions of a [`Model`].

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::model::NOT_FINITE;
use super::value::rational_of;
use super::{Constraint, Fraction, Model};
use crate::interval::{Binary, Unary};
use crate::model::{Formula, Node, NodeId, Relation};

/// An unknown, a number, or a function of those. It takes `+`, `-`, `*` and `/`.
#[derive(Clone, Copy)]
pub struct Expr<'m> {
    pub(super) model: &'m Model,
    pub(super) node: NodeId,
}

/// An [`Expr`] that keeps its model alive in place of borrowing it, so that it can be stored or sent anywhere.
///
/// ```
/// let x = puggle::Model::new().real(1.0..=2.0).into_owned();
/// let square = (x.as_expr() * &x).into_owned();
/// let optimum = std::thread::spawn(move || x.model().search().maximize(square.as_expr())).join().unwrap()?;
/// assert!(optimum.unwrap().value.hi >= 4.0);
/// # Ok::<(), puggle::Error>(())
/// ```
pub struct OwnedExpr {
    model: Model,
    node: NodeId,
}

impl OwnedExpr {
    /// The expression, with all its operators and functions.
    pub fn as_expr(&self) -> Expr<'_> {
        Expr { model: &self.model, node: self.node }
    }

    /// The model that it belongs to.
    pub fn model(&self) -> &Model {
        &self.model
    }
}

impl Clone for OwnedExpr {
    fn clone(&self) -> Self {
        self.as_expr().into_owned()
    }
}

/// What may stand on the right of an [`Expr`]: another one, an [`OwnedExpr`], an `f64`, an `i32`, an `i64` or a
/// [`Fraction`]. On the left, a number is an `f64` or an `i32`, so that the type of `2 * x` is never in doubt.
pub trait Operand<'m> {
    /// The operand as an expression of this model.
    fn into_expr(self, model: &'m Model) -> Expr<'m>;
}

impl<'m> Operand<'m> for Expr<'m> {
    fn into_expr(self, model: &'m Model) -> Expr<'m> {
        if model.accepts(self.model) { self } else { model.constant(0.0) }
    }
}

macro_rules! operators {
    ($($name:ident $method:ident),*) => {$(
        impl<'m, Right: Operand<'m>> $name<Right> for Expr<'m> {
            type Output = Self;

            fn $method(self, right: Right) -> Self {
                self.binary(Binary::$name, right)
            }
        }

        operators!(f64: $name $method);
        operators!(i32: $name $method);
    )*};
    ($number:ty: $name:ident $method:ident) => {
        impl<'m> $name<Expr<'m>> for $number {
            type Output = Expr<'m>;

            fn $method(self, right: Expr<'m>) -> Expr<'m> {
                self.into_expr(right.model).binary(Binary::$name, right)
            }
        }
    };
}

operators!(Add add, Sub sub, Mul mul, Div div);

impl<'m> Operand<'m> for f64 {
    fn into_expr(self, model: &'m Model) -> Expr<'m> {
        model.constant(self)
    }
}

impl<'m> Operand<'m> for i32 {
    fn into_expr(self, model: &'m Model) -> Expr<'m> {
        i64::from(self).into_expr(model)
    }
}

impl<'m> Operand<'m> for i64 {
    fn into_expr(self, model: &'m Model) -> Expr<'m> {
        model.rational(self.into())
    }
}

impl<'m> Operand<'m> for Fraction {
    fn into_expr(self, model: &'m Model) -> Expr<'m> {
        model.rational(rational_of(self).unwrap_or_else(|| model.mistake(NOT_FINITE)))
    }
}

impl<'m> Operand<'m> for &OwnedExpr {
    fn into_expr(self, model: &'m Model) -> Expr<'m> {
        if model.accepts(&self.model) { Expr { model, node: self.node } } else { model.constant(0.0) }
    }
}

impl Neg for Expr<'_> {
    type Output = Self;

    fn neg(self) -> Self {
        self.unary(Unary::Neg)
    }
}

macro_rules! functions {
    ($($method:ident $function:ident $doc:literal,)*) => {$(
        #[doc = $doc]
        pub fn $method(self) -> Self {
            self.unary(Unary::$function)
        }
    )*};
}

macro_rules! comparisons {
    ($($method:ident $relation:ident $sign:literal,)*) => {$(
        #[doc = concat!("The constraint `self ", $sign, " right`.")]
        pub fn $method(self, right: impl Operand<'m>) -> Constraint<'m> {
            self.compare(Relation::$relation, right)
        }
    )*};
}

impl<'m> Expr<'m> {
    fn unary(self, function: Unary) -> Self {
        self.model.build(|graph| graph.unary(function, self.node))
    }

    fn binary(self, function: Binary, right: impl Operand<'m>) -> Self {
        let right = right.into_expr(self.model);
        self.model.build(|graph| graph.binary(function, self.node, right.node))
    }

    fn compare(self, relation: Relation, right: impl Operand<'m>) -> Constraint<'m> {
        Constraint::new(self.model, Formula::Compare(relation, self.node, right.into_expr(self.model).node))
    }

    /// The place of an unknown among its model's.
    pub(super) fn index(self) -> Option<usize> {
        if let Node::Var(index) = self.model.state().problem.graph.node(self.node) { Some(index) } else { None }
    }

    /// The same expression, which keeps its model alive in place of borrowing it.
    pub fn into_owned(self) -> OwnedExpr {
        OwnedExpr { model: self.model.share(), node: self.node }
    }

    /// Names an unknown, for [`Model::unknown`] and [`Expr::name`]. Naming any other expression is a mistake.
    pub fn named(self, name: &str) -> Self {
        match self.index() {
            Some(index) => self.model.state().problem.variables[index].name = name.to_owned(),
            None => self.model.mistake("only an unknown can be named"),
        }
        self
    }

    /// The name of an unknown that has one.
    pub fn name(self) -> Option<String> {
        let index = self.index()?;
        Some(self.model.state().problem.variables[index].name.clone()).filter(|name| !name.is_empty())
    }

    /// A power. A negative base needs a whole exponent.
    pub fn pow(self, exponent: impl Operand<'m>) -> Self {
        self.binary(Binary::Pow, exponent)
    }

    /// The lesser of two.
    pub fn min(self, other: impl Operand<'m>) -> Self {
        self.binary(Binary::Min, other)
    }

    /// The greater of two.
    pub fn max(self, other: impl Operand<'m>) -> Self {
        self.binary(Binary::Max, other)
    }

    /// The angle of the point whose ordinate is `self`.
    pub fn atan2(self, abscissa: impl Operand<'m>) -> Self {
        self.binary(Binary::Atan2, abscissa)
    }

    /// What is left after a division that rounds down, as `mod` in Prolog. It has the sign of the divisor.
    pub fn modulo(self, divisor: impl Operand<'m>) -> Self {
        self.binary(Binary::Mod, divisor)
    }

    /// What is left after a division that rounds towards zero, as `rem` in Prolog. It has the sign of `self`.
    pub fn remainder(self, divisor: impl Operand<'m>) -> Self {
        let divisor = divisor.into_expr(self.model);
        self - divisor * self.div_trunc(divisor)
    }

    /// The quotient rounded towards zero, as `//` in Prolog.
    pub fn div_trunc(self, divisor: impl Operand<'m>) -> Self {
        self.binary(Binary::IntDiv, divisor)
    }

    /// The quotient rounded down, as `div` in Prolog.
    pub fn div_floor(self, divisor: impl Operand<'m>) -> Self {
        (self / divisor).floor()
    }

    /// The magnitude of `self` with the sign of another. Zero counts as positive.
    pub fn copysign(self, sign: impl Operand<'m>) -> Self {
        self.abs() * (2 * sign.into_expr(self.model).sign() + 1).sign()
    }

    /// The logarithm to a base.
    pub fn log(self, base: impl Operand<'m>) -> Self {
        self.ln() / base.into_expr(self.model).ln()
    }

    /// The cotangent.
    pub fn cot(self) -> Self {
        self.cos() / self.sin()
    }

    /// The arccotangent, which is negative for a negative number.
    pub fn acot(self) -> Self {
        self.model.constant(1.0).copysign(self).atan2(self.abs())
    }

    /// What lies after the point, with the sign of `self`.
    pub fn fract(self) -> Self {
        self.remainder(1)
    }

    functions! {
        abs Abs "The absolute value.",
        sqrt Sqrt "The square root.",
        exp Exp "The exponential.",
        ln Log "The natural logarithm.",
        sin Sin "The sine.",
        cos Cos "The cosine.",
        tan Tan "The tangent.",
        asin Asin "The arcsine.",
        acos Acos "The arccosine.",
        atan Atan "The arctangent.",
        sinh Sinh "The hyperbolic sine.",
        cosh Cosh "The hyperbolic cosine.",
        tanh Tanh "The hyperbolic tangent.",
        asinh Asinh "The inverse hyperbolic sine.",
        acosh Acosh "The inverse hyperbolic cosine.",
        atanh Atanh "The inverse hyperbolic tangent.",
        sign Sign "The sign: -1, 0 or 1.",
        round Round "The nearest integer. A half goes away from zero.",
        trunc Truncate "The integer part.",
        floor Floor "The greatest integer that is not above.",
        ceil Ceiling "The least integer that is not below.",
    }

    comparisons! {
        equals Equal "=",
        differs_from NotEqual "≠",
        below Less "<",
        at_most LessOrEqual "≤",
        above Greater ">",
        at_least GreaterOrEqual "≥",
    }
}
