//! The expressions and constraints of a [`Model`].

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::Model;
use crate::interval::{Binary, Unary};
use crate::model::{Formula, NodeId, Relation};

/// An unknown, a number, or a function of those. It takes `+`, `-`, `*` and `/`.
#[derive(Clone, Copy)]
pub struct Expr<'m> {
    pub(super) model: &'m Model,
    pub(super) node: NodeId,
}

/// What may stand beside an [`Expr`]: another one, an `f64` or an `i32`.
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
        model.constant(self.into())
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

    pub(super) fn compare(self, relation: Relation, right: impl Operand<'m>) -> Constraint<'m> {
        Constraint {
            model: self.model,
            formula: Formula::Compare(relation, self.node, right.into_expr(self.model).node),
        }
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

/// A condition for [`Model::require`]. A comparison is false wherever one of its sides is undefined.
#[derive(Clone)]
#[must_use = "a constraint counts only once it is required"]
pub struct Constraint<'m> {
    pub(super) model: &'m Model,
    pub(super) formula: Formula,
}

impl Constraint<'_> {
    /// Both hold.
    pub fn and(self, other: Self) -> Self {
        let mut parts = if let Formula::And(parts) = self.formula { parts } else { vec![self.formula] };
        parts.extend(self.model.accepts(other.model).then_some(other.formula));
        Self { model: self.model, formula: Formula::And(parts) }
    }

    /// At least one holds.
    pub fn or(self, other: Self) -> Self {
        let mut parts = if let Formula::Or(parts) = self.formula { parts } else { vec![self.formula] };
        parts.extend(self.model.accepts(other.model).then_some(other.formula));
        Self { model: self.model, formula: Formula::Or(parts) }
    }
}
