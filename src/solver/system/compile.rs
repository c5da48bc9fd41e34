//! From expressions in a graph to a [`System`].
//!
//! Each node becomes a [`Form`], a sum of products with exact coefficients, so like terms cancel with no rounding. A form
//! gets a slot only when a function needs it as an argument, or a row as its root. Cancelling can only enlarge the set of
//! points where a row has a value, so the system keeps every solution of its source.

use ahash::{AHashMap, AHashSet};
use smallvec::smallvec;

use super::form::{Form, Monomial, exponent_of, product};
use super::{Demand, Op, Slot, System, Term};
use crate::domain::Rational;
use crate::interval::{Binary, Continuity, Interval, Unary};
use crate::model::{Exactly, Graph, Node, NodeId, Relation};
use crate::solver::numeric::Span;
use crate::support::interrupt::{Interrupt, Stop};

/// A longer coefficient is enclosed, so that arithmetic on coefficients stays quick.
const MAX_BITS: u64 = 600;
/// Higher powers, and longer products and sums, become operations of their own and are not merged further.
const MAX_EXPONENT: i32 = 1000;
const MAX_PARTS: usize = 400;
/// A sum with more terms that is used twice is computed once.
const MAX_COPIED_TERMS: usize = 3;
/// Factors are taken out recursively, to at most this depth.
const MAX_FACTORING_DEPTH: usize = 30;
/// Polynomials in one slot are multiplied out below this degree.
const MAX_EXPANDED_DEGREE: i32 = 16;
/// A coefficient of another size becomes an operation of its own, so that sums need not fear overflow or underflow.
const PLAIN_FACTORS: std::ops::Range<f64> = 1e-200..1e200;

/// A relation between two expressions.
pub type Comparison = (Relation, NodeId, NodeId);

/// How sums of products are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// Term by term. Rows then share the most, and rounding errors are those of the source.
    Plain,
    /// With common factors taken out and squares completed. Variables occur less often, so ranges are tighter.
    Factored,
}

/// What to compile.
#[derive(Clone, Copy)]
pub struct Source<'a> {
    pub graph: &'a Graph,
    pub comparisons: &'a [Comparison],
    /// For each variable, the value that replaces it, if any.
    pub known: &'a [Option<Rational>],
    /// With an objective, the system has one more variable, for its value.
    pub objective: Option<NodeId>,
    /// How far an equation may miss.
    pub slack: f64,
}

impl Source<'_> {
    /// The system, and whether the style changed anything.
    pub fn compile(self, style: Style, interrupt: &Interrupt) -> Result<(System, bool), Stop> {
        let variables = self.known.len() + usize::from(self.objective.is_some());
        let system = System { variables, ops: vec![Op::Variable; variables], ..System::default() };
        let mut builder = Builder { system, factoring: style == Style::Factored, ..Builder::default() };
        let sides = self.comparisons.iter().flat_map(|&(_, left, right)| [left, right]);
        let roots: Vec<NodeId> = sides.chain(self.objective).collect();
        let nodes = self.graph.nodes_under(roots.iter().copied());
        for id in nodes.iter().flat_map(|&id| self.graph.node(id).operands()).chain(roots) {
            builder.forms.entry(id).or_default().0 += 1;
        }
        for id in nodes {
            interrupt.check()?;
            let form = builder.node(self, id);
            builder.keep(id, form);
        }
        if let Some(objective) = self.objective {
            let form = builder.take(objective).plus(Form::slot(variables - 1).negated());
            builder.row(form.collected(), Demand::Objective, Span::ZERO);
        }
        for &(relation, left, right) in self.comparisons {
            interrupt.check()?;
            let difference = builder.take(left).plus(builder.take(right).negated());
            builder.compare(relation, difference.collected(), self.slack);
        }
        Ok(builder.finish())
    }
}

#[derive(Default)]
struct Builder {
    system: System,
    factoring: bool,
    factored: bool,
    depth: usize,
    /// Each node's form, and how many uses of it remain.
    forms: AHashMap<NodeId, (usize, Form)>,
    sums: AHashMap<Form, Slot>,
    unaries: AHashMap<(Unary, Slot), Slot>,
    binaries: AHashMap<(Binary, Slot, Slot), Slot>,
    /// The argument of each logarithm, as one term.
    logarithms: AHashMap<Slot, (Monomial, Rational)>,
    entropies: AHashMap<Slot, Slot>,
    rows: AHashSet<(Form, bool)>,
    /// The applications of functions that are not defined everywhere.
    partial: Vec<Slot>,
    divisors: Vec<Slot>,
}

impl Builder {
    fn keep(&mut self, id: NodeId, mut form: Form) {
        let uses = self.forms[&id].0;
        if uses > 1 && form.terms.len() > MAX_COPIED_TERMS {
            form = Form::slot(self.slot(form));
        }
        self.forms.insert(id, (uses, form));
    }

    fn take(&mut self, id: NodeId) -> Form {
        let (uses, form) = self.forms.entry(id).or_default();
        *uses -= 1;
        if *uses == 0 { std::mem::take(form) } else { form.clone() }
    }

    fn node(&mut self, source: Source<'_>, id: NodeId) -> Form {
        match source.graph.node(id) {
            Node::Var(index) => source.known[index].clone().map_or(Form::slot(index), Form::from),
            Node::Const(id) => match source.graph.constant(id) {
                constant if constant.exact.is_none() => Form::slot(self.enclosed(constant.enclosure)),
                constant => self.number(constant.exact.clone().unwrap_or_default()),
            },
            Node::Unary(function, x) => {
                let x = self.take(x);
                self.apply_unary(function, x)
            }
            Node::Binary(function, x, y) => match (function, self.take(x), self.take(y)) {
                (Binary::Add, x, y) => x.plus(y),
                (Binary::Sub, x, y) => x.plus(self.scale(y, &Rational::from(-1))),
                (_, x, y) => self.apply_binary(function, x.collected(), y.collected()),
            },
        }
    }

    fn number(&mut self, value: Rational) -> Form {
        if value.bits() > MAX_BITS { Form::slot(self.enclosed(value.enclosure())) } else { value.into() }
    }

    fn scale(&mut self, form: Form, factor: &Rational) -> Form {
        let is_long = |value: &Rational| value.bits() > MAX_BITS;
        if form.terms.len() > MAX_PARTS || is_long(&form.constant) || form.terms.iter().any(|term| is_long(&term.1)) {
            return Form::slot(self.slot(form)).scaled(factor);
        }
        form.scaled(factor)
    }

    fn apply_unary(&mut self, function: Unary, x: Form) -> Form {
        let x = x.collected();
        if let Some(Exactly::Value(value)) = x.as_constant().map(|x| Exactly::unary(function, x)) {
            return self.number(value);
        }
        match function {
            Unary::Neg => self.scale(x, &Rational::from(-1)),
            Unary::Powi(0) => Rational::ONE.into(),
            Unary::Powi(exponent) if exponent.unsigned_abs() <= MAX_EXPONENT as u32 => {
                let (monomial, coefficient) = self.as_term(x);
                let power = Exactly::unary(function, &coefficient);
                self.divisors
                    .extend(monomial.iter().filter(|factor| factor.1 > 0 && exponent < 0).map(|factor| factor.0));
                let base = match monomial[..] {
                    [(slot, inner)] if (inner * exponent).abs() <= MAX_EXPONENT => smallvec![(slot, inner * exponent)],
                    _ if exponent == -1 => monomial.iter().map(|&(slot, inner)| (slot, -inner)).collect(),
                    _ => smallvec![(self.monomial(&monomial), exponent)],
                };
                match power {
                    Exactly::Value(value) if value.bits() <= MAX_BITS => Form::term(base, value),
                    _ => {
                        let constant = self.enclosed(function.forward_hull(coefficient.enclosure()).interval);
                        Form::term(product(&base, &smallvec![(constant, 1)]), Rational::ONE)
                    }
                }
            }
            _ => {
                let term = (function == Unary::Log).then(|| self.as_term(x.clone()));
                let x = self.slot(x);
                let slot = self.unary(function, x);
                self.logarithms.extend(term.map(|term| (slot, term)));
                self.partial.extend((!function.is_total()).then_some(slot));
                Form::slot(slot)
            }
        }
    }

    fn apply_binary(&mut self, function: Binary, x: Form, y: Form) -> Form {
        let exact = x.as_constant().zip(y.as_constant()).map(|(x, y)| Exactly::binary(function, x, y));
        let whole = y.as_constant().and_then(Rational::to_i64).and_then(|n| i16::try_from(n).ok());
        match (function, exact, whole) {
            (_, Some(Exactly::Value(value)), _) => self.number(value),
            (Binary::Mul, ..) => self.multiply(x, y),
            (Binary::Div, ..) => {
                let inverse = self.apply_unary(Unary::Powi(-1), y);
                self.multiply(x, inverse)
            }
            (Binary::Pow, _, Some(exponent)) => self.apply_unary(Unary::Powi(exponent.into()), x),
            _ => {
                let (x, y) = (self.slot(x), self.slot(y));
                let slot = self.binary(function, x, y);
                self.partial.extend(function.excludes_ranges().then_some(slot));
                Form::slot(slot)
            }
        }
    }

    fn multiply(&mut self, x: Form, y: Form) -> Form {
        let is_term = |form: &Form| form.terms.len() == 1 && form.constant.is_zero();
        let (x, y) = if x.terms.is_empty() || (is_term(&x) && !y.terms.is_empty()) { (y, x) } else { (x, y) };
        if let Some(factor) = y.as_constant() {
            return self.scale(x, factor);
        }
        if let Some(product) = self.entropy(&x, &y).or_else(|| self.entropy(&y, &x)) {
            return product;
        }
        // A polynomial in one slot is multiplied out, since its terms can then be recombined at their best.
        let low = |form: &Form| form.terms.iter().all(|term| term.0[0].1 < MAX_EXPANDED_DEGREE);
        if is_term(&y) && y.only_slot().is_some() && y.only_slot() == x.only_slot() && low(&x) && low(&y) {
            return self.scale(x.times(&y.terms[0].0), &y.terms[0].1);
        }
        let ((left, a), (right, b)) = (self.as_term(x), self.as_term(y));
        Form::term(product(&left, &right), &a * &b)
    }

    /// The product of two forms, if one has a term `log u` and the other shares a factor with `u`. That part becomes
    /// `u log u` times what is left.
    fn entropy(&mut self, sum: &Form, factor: &Form) -> Option<Form> {
        if self.logarithms.is_empty() || factor.terms.is_empty() || sum.terms.len() > MAX_COPIED_TERMS + 1 {
            return None;
        }
        let (at, logarithm) = sum.terms.iter().enumerate().find_map(|(at, (monomial, _))| match monomial[..] {
            [(slot, 1)] if self.logarithms.contains_key(&slot) => Some((at, slot)),
            _ => None,
        })?;
        let ((argument, scale), (monomial, coefficient)) =
            (self.logarithms[&logarithm].clone(), self.as_term(factor.clone()));
        let is_shared = |&(slot, exponent): &(Slot, i32)| exponent > 0 && exponent_of(&monomial, slot) >= exponent;
        let Op::Unary(_, u) = self.system.ops[logarithm] else { return None };
        if !argument.iter().any(is_shared) {
            return None;
        }
        let slot = self.entropies.get(&u).copied().unwrap_or_else(|| self.push(Op::Entropy(u)));
        self.entropies.insert(u, slot);
        self.partial.iter_mut().filter(|partial| **partial == logarithm).for_each(|partial| *partial = slot);
        let mut rest = sum.clone();
        let weight = &(&rest.terms.remove(at).1 * &coefficient) / &scale;
        let inverse = argument.iter().map(|&(slot, exponent)| (slot, -exponent)).collect();
        let part = Form::term(product(&product(&monomial, &inverse), &smallvec![(slot, 1)]), weight);
        Some(part.plus(rest.times(&monomial).scaled(&coefficient)))
    }

    /// A collected form as one term of moderate size. A sum is turned to start with a plus, so `a-b` shares with `b-a`.
    fn as_term(&mut self, mut form: Form) -> (Monomial, Rational) {
        if let [(monomial, coefficient)] = &form.terms[..]
            && form.constant.is_zero()
            && coefficient.bits() <= MAX_BITS
            && monomial.len() <= MAX_PARTS
            && monomial.iter().all(|(_, exponent)| exponent.abs() <= MAX_EXPONENT)
        {
            return form.terms.swap_remove(0);
        }
        let sign = Rational::from(if form.terms.first().is_some_and(|term| term.1.is_negative()) { -1 } else { 1 });
        (smallvec![(self.slot(form.scaled(&sign)), 1)], sign)
    }

    fn push(&mut self, op: Op) -> Slot {
        self.system.ops.push(op);
        self.system.ops.len() - 1
    }

    fn enclosed(&mut self, enclosure: Interval) -> Slot {
        self.system.impossible |= enclosure.is_empty();
        self.push(Op::Constant(Span::around(enclosure)))
    }

    fn unary(&mut self, function: Unary, x: Slot) -> Slot {
        let slot = self.unaries.get(&(function, x)).copied().unwrap_or_else(|| self.push(Op::Unary(function, x)));
        *self.unaries.entry((function, x)).or_insert(slot)
    }

    fn binary(&mut self, function: Binary, x: Slot, y: Slot) -> Slot {
        let key = (function, x, y);
        let slot = self.binaries.get(&key).copied().unwrap_or_else(|| self.push(Op::Binary(function, x, y)));
        *self.binaries.entry(key).or_insert(slot)
    }

    fn monomial(&mut self, monomial: &Monomial) -> Slot {
        if let [(slot, exponent @ ..0)] = monomial[..] {
            return self.unary(Unary::Powi(exponent), slot);
        }
        let [above, below] = [1, -1].map(|side| {
            monomial.iter().filter(|factor| factor.1 * side > 0).fold(None, |earlier, &(slot, exponent)| {
                let power = if exponent == side { slot } else { self.unary(Unary::Powi(exponent.abs()), slot) };
                Some(earlier.map_or(power, |earlier| self.binary(Binary::Mul, earlier, power)))
            })
        });
        match (above, below) {
            (Some(above), Some(below)) => self.binary(Binary::Div, above, below),
            (None, Some(below)) => self.unary(Unary::Powi(-1), below),
            (above, None) => above.unwrap_or_else(|| self.enclosed(Interval::ONE)),
        }
    }

    /// The slot that computes a form.
    fn slot(&mut self, form: Form) -> Slot {
        let form = form.collected();
        if let Some(&slot) = self.sums.get(&form) {
            return slot;
        }
        let slot = match &form.terms[..] {
            [] => self.enclosed(form.constant.enclosure()),
            [(monomial, one)] if *one == Rational::ONE && form.constant.is_zero() => return self.monomial(monomial),
            _ => self.sum(form.clone()),
        };
        self.sums.insert(form, slot);
        slot
    }

    /// A new sum for a collected form.
    fn sum(&mut self, mut form: Form) -> Slot {
        if self.factoring && self.depth < MAX_FACTORING_DEPTH && form.terms.len() <= MAX_PARTS {
            self.depth += 1;
            form = self.factor(form);
            self.depth -= 1;
        }
        let mut terms = Vec::with_capacity(form.terms.len());
        for (monomial, coefficient) in &form.terms {
            let (mut slot, mut factor) = (self.monomial(monomial), Span::around(coefficient.enclosure()));
            if !PLAIN_FACTORS.contains(&factor.magnitude()) {
                let constant = self.enclosed(coefficient.enclosure());
                (slot, factor) = (self.binary(Binary::Mul, constant, slot), Span::ONE);
            }
            terms.push(Term { slot, factor, inverse: 1.0 / factor.lo });
        }
        let start = self.system.terms.len();
        self.system.terms.append(&mut terms);
        self.push(Op::Sum(Span::around(form.constant.enclosure()), start..self.system.terms.len()))
    }

    /// Takes out common factors greedily, the most frequent first.
    fn factor(&mut self, mut form: Form) -> Form {
        let mut done = Form::default();
        loop {
            let factors = form.terms.iter().flat_map(|(monomial, _)| monomial.iter());
            let mut signed: Vec<(Slot, i32)> = factors.map(|&(slot, exponent)| (slot, exponent.signum())).collect();
            signed.sort_unstable();
            let commonest = signed.chunk_by(|a, b| a == b).filter(|run| run.len() > 1).max_by_key(|run| run.len());
            let Some(&[(slot, sign), ..]) = commonest else { return form.plus(done).collected() };
            let terms = form.terms.extract_if(.., |term| exponent_of(&term.0, slot).signum() == sign).collect();
            done = done.plus(self.factor_out(slot, sign, Form { terms, constant: Rational::ZERO }));
        }
    }

    /// Rewrites terms that all have a power of `slot` whose exponent has this sign.
    fn factor_out(&mut self, slot: Slot, sign: i32, group: Form) -> Form {
        if group.only_slot().is_some() {
            let kind = |(monomial, coefficient): &(Monomial, Rational)| (monomial[0].1 % 2, coefficient.sign());
            if group.terms.iter().all(|term| kind(term) == kind(&group.terms[0])) {
                // The terms rise and fall together, so their ranges already add up exactly.
                return group;
            }
            if let [(_, linear), (square, leading)] = &group.terms[..]
                && square[0].1 == 2
            {
                self.factored = true;
                let shift = &(linear / leading) / &Rational::from(2);
                let rest = -&(leading * &(&shift * &shift));
                let base = self.slot(Form::slot(slot).plus(shift.into()));
                return Form::term(smallvec![(base, 2)], leading.clone()).plus(rest.into());
            }
        }
        self.factored = true;
        let least = group.terms.iter().map(|term| exponent_of(&term.0, slot).abs()).min().unwrap_or(1) * sign;
        let (rest, coefficient) = self.as_term(group.times(&smallvec![(slot, -least)]));
        Form::term(product(&rest, &smallvec![(slot, least)]), coefficient)
    }

    fn compare(&mut self, relation: Relation, difference: Form, slack: f64) {
        let difference = match relation {
            Relation::Greater | Relation::GreaterOrEqual => difference.negated(),
            _ => difference,
        };
        let (relation, is_equation) = match relation {
            Relation::Greater | Relation::GreaterOrEqual => (relation.mirrored(), false),
            _ => (relation, relation == Relation::Equal),
        };
        match &difference.terms[..] {
            _ if is_equation && slack > 0.0 => self.row(difference, Demand::NearZero, Span::within(slack)),
            [] => self.system.impossible |= !relation.admits(difference.constant.sign()),
            // A power has the roots of its base, and there they are simple.
            [(monomial, _)] if is_equation && difference.constant.is_zero() && matches!(monomial[..], [(_, 2..)]) => {
                self.row(Form::slot(monomial[0].0), Demand::Zero, Span::ZERO);
            }
            _ if is_equation => self.row(difference, Demand::Zero, Span::ZERO),
            _ if relation == Relation::NotEqual => {}
            [(monomial, factor)] if matches!(monomial[..], [(slot, 1)] if slot < self.system.variables) => {
                let limit = (-&(&difference.constant / factor)).enclosure();
                let allowed = if factor.is_positive() { limit.and_below() } else { limit.and_above() };
                self.system.bounds.push((monomial[0].0, Span::around(allowed)));
            }
            _ => self.row(difference, Demand::AtMostZero, Span::new(f64::NEG_INFINITY, 0.0)),
        }
    }

    /// Adds a row, unless it repeats one. An equation that counted twice would spoil the count of a square system.
    fn row(&mut self, form: Form, demand: Demand, range: Span) {
        let key = match form.terms.first() {
            Some((_, leading)) if demand == Demand::Zero && form.terms.len() <= MAX_PARTS => {
                (form.clone().scaled(&leading.recip()), true)
            }
            _ => (form.clone(), demand != Demand::AtMostZero),
        };
        if demand == Demand::Defined || self.rows.insert(key) {
            let root = self.sum(form);
            self.system.add_row(root, demand, range);
        }
    }

    fn finish(mut self) -> (System, bool) {
        // A cancelled divisor matters only if it can be zero on more than a point, as steps and kinks let it be.
        let mut is_flat = Vec::with_capacity(self.system.ops.len());
        for (slot, op) in self.system.ops.iter().enumerate() {
            let flattens = match *op {
                Op::Unary(function, _) => function.facts().continuity != Continuity::Smooth,
                Op::Binary(function, ..) => function.facts().continuity != Continuity::Smooth,
                Op::Variable | Op::Constant(_) | Op::Sum(..) | Op::Entropy(_) => false,
            };
            is_flat.push(flattens || self.system.operands(slot).any(|operand| is_flat[operand]));
        }
        for divisor in std::mem::take(&mut self.divisors).into_iter().filter(|&slot| is_flat[slot]) {
            let reciprocal = self.unary(Unary::Powi(-1), divisor);
            self.partial.push(reciprocal);
        }
        let mut used = vec![false; self.system.ops.len()];
        self.system.rows.iter().flat_map(|row| &row.tape).for_each(|&slot| used[slot] = true);
        for slot in std::mem::take(&mut self.partial) {
            if !std::mem::replace(&mut used[slot], true) {
                self.row(Form::slot(slot), Demand::Defined, Span::ENTIRE);
            }
        }
        self.system.assemble();
        (self.system, self.factored)
    }
}
