//! What exact arithmetic can say of a shape, once some of its slots have exact values.

use super::{Circuit, Exactly, Graph, Literal, Node, NodeId, Relation, Step, Tape};
use crate::domain::{End, ExactRange, ExactSet, Rational};
use crate::interval::{Binary, Unary};

/// A linear comparison: the sum of the terms bears the relation to the bound.
#[derive(Clone, Debug, PartialEq)]
pub struct Row {
    /// Slots with their coefficients, none zero.
    pub terms: Vec<(usize, Rational)>,
    /// How the sum lies to the bound.
    pub relation: Relation,
    /// The right side.
    pub bound: Rational,
}

/// What is exactly known of a formula with at most one unknown slot.
#[derive(Clone, Debug, PartialEq)]
pub enum Finding {
    /// It is true, or false, whatever the unknown is.
    Decided(bool),
    /// It holds just when the unknown has this value.
    Value(Rational),
    /// It holds just when the unknown is in this set.
    Set(ExactSet),
}

impl Finding {
    /// The values that bear a relation to a bound.
    pub fn of_bound(relation: Relation, value: Rational) -> Self {
        let end = |value| Some(End { value, open: matches!(relation, Relation::Less | Relation::Greater) });
        Self::Set(match relation {
            Relation::Equal => return Self::Value(value),
            Relation::NotEqual => ExactSet::from(ExactRange::point(value)).complement(),
            Relation::Less | Relation::LessOrEqual => ExactRange { lo: None, hi: end(value) }.into(),
            Relation::Greater | Relation::GreaterOrEqual => ExactRange { lo: end(value), hi: None }.into(),
        })
    }

    /// The values of the unknown for which the formula holds.
    pub fn into_set(self) -> ExactSet {
        match self {
            Self::Decided(true) => ExactRange::default().into(),
            Self::Decided(false) => ExactSet::default(),
            Self::Value(value) => ExactRange::point(value).into(),
            Self::Set(set) => set,
        }
    }
}

/// A register, as a function of the unknown slots.
#[derive(Clone, Debug)]
enum Form {
    Known(Rational),
    Linear,
    Nonlinear,
    /// Irrational, or too long to compute.
    Opaque,
}

/// The registers that exact evaluation works in. Each method takes the values of the slots that have one.
#[derive(Default)]
pub struct Examiner {
    forms: Vec<Form>,
    weights: Vec<Rational>,
    degrees: Vec<u8>,
}

impl Examiner {
    /// Whether a tape looks linear in the slots that are not known, and if so whether it reads each of them once.
    /// This does no arithmetic, so [`Self::row`] may still find a coefficient that is not rational.
    pub fn linearity(&mut self, tape: &Tape, is_known: impl Fn(usize) -> bool) -> Option<bool> {
        const NONLINEAR: u8 = 2;
        let degrees = &mut self.degrees;
        degrees.clear();
        degrees.extend(tape.inputs.iter().map(|&slot| u8::from(!is_known(slot))));
        degrees
            .extend(tape.literals.iter().map(|literal| if let Literal::Rational(_) = literal { 0 } else { NONLINEAR }));
        let mut reads = 0;
        for &step in &tape.steps {
            let degree = |register: u32| degrees[register as usize];
            let (own, operands) = match step {
                Step::Unary(Unary::Neg, x) => (degree(x), degree(x)),
                Step::Unary(_, x) => (NONLINEAR * degree(x), 0),
                Step::Binary(Binary::Add | Binary::Sub, x, y) => (degree(x).max(degree(y)), degree(x) + degree(y)),
                Step::Binary(Binary::Mul, x, y) => (degree(x) + degree(y), degree(x) + degree(y)),
                Step::Binary(Binary::Div, x, y) => (degree(x) + NONLINEAR * degree(y), degree(x)),
                Step::Binary(_, x, y) => (NONLINEAR * (degree(x) + degree(y)), 0),
            };
            if own >= NONLINEAR {
                return None;
            }
            reads += usize::from(operands);
            degrees.push(own);
        }
        let sides = tape.sides.map(|side| degrees[side]);
        let unknowns = degrees.iter().filter(|&&degree| degree == 1).count();
        (!sides.contains(&NONLINEAR)).then(|| reads + usize::from(sides[0] + sides[1]) == unknowns)
    }

    /// The tape as a linear comparison of the unknown slots, if it is one.
    pub fn row(&mut self, tape: &Tape, value: &dyn Fn(usize) -> Option<Rational>) -> Option<Row> {
        self.evaluate(tape, value)?;
        let bound = self.weigh(tape)?;
        let terms = tape.inputs.iter().copied().zip(self.weights.drain(..)).filter(|(_, weight)| !weight.is_zero());
        Some(Row { terms: terms.collect(), relation: tape.relation, bound })
    }

    /// Solves a formula in which at most one slot is unknown. A nonlinear equation is only solved if `with_roots`.
    pub fn solve(
        &mut self,
        circuit: &Circuit,
        value: &dyn Fn(usize) -> Option<Rational>,
        with_roots: bool,
    ) -> Option<Finding> {
        let (parts, deciding) = match circuit {
            Circuit::Compare(tape) => return self.solve_tape(tape, value, with_roots),
            Circuit::All(parts) => (parts, false),
            Circuit::Any(disjunction) => (&disjunction.branches, true),
        };
        let (mut sets, mut is_complete) = (Vec::new(), true);
        for part in parts {
            match self.solve(part, value, with_roots) {
                Some(Finding::Decided(truth)) if truth == deciding => return Some(Finding::Decided(truth)),
                Some(Finding::Decided(_)) => {}
                Some(finding) => sets.push(finding.into_set()),
                None => is_complete = false,
            }
        }
        is_complete.then(|| match sets.pop() {
            None => Finding::Decided(!deciding),
            Some(last) if deciding => {
                Finding::Set(sets.iter().chain([&last]).flat_map(ExactSet::ranges).cloned().collect())
            }
            Some(last) => Finding::Set(sets.iter().fold(last, |common, set| common.intersection(set))),
        })
    }

    fn solve_tape(
        &mut self,
        tape: &Tape,
        value: &dyn Fn(usize) -> Option<Rational>,
        with_roots: bool,
    ) -> Option<Finding> {
        if self.evaluate(tape, value).is_none() {
            return Some(Finding::Decided(false));
        }
        if let [Form::Known(left), Form::Known(right)] = tape.sides.map(|side| &self.forms[side]) {
            return Some(Finding::Decided(tape.relation.admits(left.cmp(right))));
        }
        let Some(bound) = self.weigh(tape) else {
            return (with_roots && tape.relation == Relation::Equal).then(|| self.roots(tape))?;
        };
        let Some(slope) = self.weights[..tape.inputs.len()].iter().find(|weight| !weight.is_zero()) else {
            return Some(Finding::Decided(tape.relation.admits(Rational::ZERO.cmp(&bound))));
        };
        let Exactly::Value(bound) = Exactly::binary(Binary::Div, &bound, slope) else { return None };
        Some(Finding::of_bound(if slope.is_negative() { tape.relation.mirrored() } else { tape.relation }, bound))
    }

    /// Finds the form of every register. None when one is undefined.
    fn evaluate(&mut self, tape: &Tape, value: &dyn Fn(usize) -> Option<Rational>) -> Option<()> {
        use Form::{Known, Linear, Nonlinear, Opaque};
        let forms = &mut self.forms;
        forms.clear();
        forms.extend(tape.inputs.iter().map(|&slot| value(slot).map_or(Linear, Known)));
        forms.extend(tape.literals.iter().map(|literal| match literal {
            Literal::Rational(value) => Known(value.clone()),
            Literal::Pi | Literal::E => Opaque,
        }));
        let settled = |exactly| match exactly {
            Exactly::Value(value) => Some(Known(value)),
            Exactly::Unknown => Some(Opaque),
            Exactly::Undefined => None,
        };
        for &step in &tape.steps {
            forms.push(match step {
                Step::Unary(function, x) => match (function, &forms[x as usize]) {
                    (_, Known(x)) => settled(Exactly::unary(function, x))?,
                    (Unary::Neg, Linear) => Linear,
                    (_, Opaque) => Opaque,
                    _ => Nonlinear,
                },
                Step::Binary(function, x, y) => match (function, &forms[x as usize], &forms[y as usize]) {
                    (_, Known(x), Known(y)) => settled(Exactly::binary(function, x, y))?,
                    (Binary::Div | Binary::Mod | Binary::IntDiv, _, Known(y)) if y.is_zero() => return None,
                    (_, Opaque, _) | (_, _, Opaque) => Opaque,
                    (Binary::Add | Binary::Sub, Known(_) | Linear, Known(_) | Linear) => Linear,
                    (Binary::Mul, Known(_), Linear) | (Binary::Mul | Binary::Div, Linear, Known(_)) => Linear,
                    _ => Nonlinear,
                },
            });
        }
        Some(())
    }

    /// For a linear tape, finds each input's coefficient in `left - right`, and returns the constant on the other side.
    fn weigh(&mut self, tape: &Tape) -> Option<Rational> {
        let Self { forms, weights, .. } = self;
        if tape.sides.iter().any(|&side| matches!(forms[side], Form::Nonlinear | Form::Opaque)) {
            return None;
        }
        weights.clear();
        weights.resize(tape.len(), Rational::ZERO);
        let mut bound = Rational::ZERO;
        let mut add = |weights: &mut [Rational], register: usize, weight: Rational| match &forms[register] {
            Form::Known(value) => bound = &bound + &(&-&weight * value),
            _ => weights[register] = &weights[register] + &weight,
        };
        add(weights, tape.sides[0], Rational::ONE);
        add(weights, tape.sides[1], -&Rational::ONE);
        for (offset, &step) in tape.steps.iter().enumerate().rev() {
            let weight = std::mem::take(&mut weights[tape.first_step() + offset]);
            match step {
                _ if weight.is_zero() => {}
                Step::Unary(_, x) => add(weights, x as usize, -&weight),
                Step::Binary(function, x, y) => match (function, &forms[x as usize], &forms[y as usize]) {
                    (Binary::Mul, Form::Known(factor), _) => add(weights, y as usize, &weight * factor),
                    (Binary::Mul, _, Form::Known(factor)) => add(weights, x as usize, &weight * factor),
                    (Binary::Div, _, Form::Known(divisor)) => add(weights, x as usize, &weight / divisor),
                    _ => {
                        add(weights, y as usize, if function == Binary::Sub { -&weight } else { weight.clone() });
                        add(weights, x as usize, weight);
                    }
                },
            }
        }
        Some(bound)
    }

    /// Solves an equation that reads the unknown once.
    fn roots(&self, tape: &Tape) -> Option<Finding> {
        let known = |register: usize| if let Form::Known(value) = &self.forms[register] { Some(value) } else { None };
        let step = |register: usize| Some(tape.steps[register.checked_sub(tape.first_step())?]);
        match undo_steps(tape.sides, step, known)? {
            (_, roots) if roots.is_empty() => Some(Finding::Decided(false)),
            (register, _) if register >= tape.inputs.len() => None,
            (_, roots) => Some(Finding::Set(roots.into_iter().map(ExactRange::point).collect())),
        }
    }
}

/// For an equation that reads one variable once: that variable, and its roots if they are a few fractions.
pub fn rational_roots(graph: &Graph, left: NodeId, right: NodeId) -> Option<(NodeId, Vec<Rational>)> {
    let known = |register: usize| match graph.nodes()[register] {
        Node::Const(id) => graph.constant(id).exact.as_ref(),
        _ => None,
    };
    let (register, roots) =
        undo_steps([left.index(), right.index()], |register| Step::of(graph.nodes()[register]), known)?;
    let unknown = graph.ids().nth(register)?;
    (roots.is_empty() || matches!(graph.node(unknown), Node::Var(_))).then_some((unknown, roots))
}

/// Undoes one step after another on the side of an equation that is not known. Gives the register at which no step or
/// no value is left, and the values of it for which the equation holds.
fn undo_steps<'a>(
    [left, right]: [usize; 2],
    step: impl Fn(usize) -> Option<Step>,
    known: impl Fn(usize) -> Option<&'a Rational>,
) -> Option<(usize, Vec<Rational>)> {
    const MAX_ROOTS: usize = 16;
    let (mut register, target) = known(right).map(|value| (left, value)).or_else(|| Some((right, known(left)?)))?;
    let mut targets = vec![target.clone()];
    while let Some(step) = step(register).filter(|_| !targets.is_empty()) {
        let mut sources = Vec::new();
        for target in &targets {
            register = match step {
                Step::Unary(function, x) => {
                    sources.extend(invert_unary(function, target)?);
                    x as usize
                }
                Step::Binary(function, x, y) => {
                    let (x, y) = (x as usize, y as usize);
                    let (unknown, other) = if known(y).is_some() { (x, y) } else { (y, x) };
                    sources.extend(invert_binary(function, target, known(other)?, unknown == x)?);
                    unknown
                }
            };
        }
        targets = Some(sources).filter(|sources| sources.len() <= MAX_ROOTS)?;
    }
    Some((register, targets))
}

/// All the arguments that give `z`, if they are finitely many fractions.
fn invert_unary(function: Unary, z: &Rational) -> Option<Vec<Rational>> {
    let both_signs = |root: Rational| vec![-&root, root];
    Some(match function {
        Unary::Neg => vec![-z],
        Unary::Abs | Unary::Sqrt if z.is_negative() => Vec::new(),
        Unary::Abs => both_signs(z.clone()),
        Unary::Sqrt => match Exactly::binary(Binary::Mul, z, z) {
            Exactly::Value(square) => vec![square],
            _ => return None,
        },
        Unary::Powi(n @ -64..=-1) if !z.is_zero() => invert_unary(Unary::Powi(-n), &z.recip())?,
        Unary::Powi(n @ 1..=64) if n % 2 == 0 => both_signs(z.root(n as u32)?),
        Unary::Powi(n @ 1..=64) => vec![z.root(n as u32)?],
        _ => return None,
    })
}

/// The operand that gives `z` with `other`: none inside if there is none, and none outside if that is not known.
fn invert_binary(function: Binary, z: &Rational, other: &Rational, is_left: bool) -> Option<Option<Rational>> {
    let inverse = match (function, is_left) {
        (Binary::Mul | Binary::Div, _) if other.is_zero() => return None,
        (Binary::Add, _) => Exactly::binary(Binary::Sub, z, other),
        (Binary::Sub, true) => Exactly::binary(Binary::Add, z, other),
        (Binary::Sub, false) => Exactly::binary(Binary::Sub, other, z),
        (Binary::Mul, _) => Exactly::binary(Binary::Div, z, other),
        (Binary::Div, true) => Exactly::binary(Binary::Mul, z, other),
        (Binary::Div, false) => Exactly::binary(Binary::Div, other, z),
        _ => return None,
    };
    match inverse {
        Exactly::Value(value) => Some(Some(value)),
        Exactly::Undefined => Some(None),
        Exactly::Unknown => None,
    }
}
