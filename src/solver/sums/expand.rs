//! A quadratic below a term, written as a program.
//!
//! Let `d` be the offset from the centre of a box. Each step of the term gets a slope in each operand, and changes by
//! those slopes times the changes of its operands, plus an *excess*. By Taylor's theorem the excess is a quadratic form in
//! those changes, whose coefficients lie in the ranges of the second derivatives. Two facts follow by induction:
//!
//! - a step changes by `gradient · d` plus a *remainder*, which gathers the excesses below it;
//! - the term changes by `gradient · d` plus the excess of each step times that step's adjoint, exactly.
//!
//! Putting the first into the second gives a quadratic in `d` that errs only to third order. Each square in it is kept
//! as a square, so the Gauss-Newton part of a least-squares fit stays positive semidefinite however wide the box is.
//!
//! Both facts hold for any choice of slopes and of values at the centre, as long as the excess makes up the difference.
//! So a step that is not smooth over the box gets the slope zero, and its whole change counts as excess. A kink gets the
//! slope of the side on which the centre lies. A step that has no value at the centre may be given any.

use super::code::{Code, Op, Program, Value};
use super::family::{Column, Family, Step};
use super::run::Request;
use super::totals::{BLUR, CONSTANT, LINEAR, RANGE, VALUE, entry};
use crate::interval::{Binary, Continuity, Unary};
use crate::model::{Graph, Node, NodeId, derivative};
use crate::solver::numeric::Span;

/// Keeps quotients of sizes defined, and is far from underflow when squared.
const TINY: f64 = 1e-100;
/// A square is bounded most tightly where its base has changed by this share of the most that it can.
const TYPICAL_CHANGE: f64 = 0.25;
/// A square's blur counts up to this many times the squared noise, so that a few wild terms do not hide the others.
const MAX_BLUR: f64 = 4.0;

/// What a program computes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Expansion {
    /// A quadratic below the terms, with an error of third order.
    Taylor,
    /// The same, but a term that is a square is bounded by the square of its linearised residual. That errs to second
    /// order, but by less on a wide box. A factor of the square is taken at its least.
    Residual,
    /// The same in the linear variables alone, with the others as intervals in the coefficients. It has no remainder, so
    /// it also serves where the linear variables have no bounds.
    Linear,
    /// The value, gradient and Hessian at a point. For a square it is the Gauss-Newton Hessian, and a kink is rounded.
    Point,
    /// How much each slope varies over a box, in the linear totals, and how large it is, on the diagonal.
    Smear,
}

impl Expansion {
    pub const COUNT: usize = 5;
}

/// The place of the noise among the inputs. The range, the centre and the offsets of each variable follow.
const NOISE: usize = 0;

fn inputs_of(variable: usize) -> [usize; 3] {
    [1, 2, 3].map(|at| 3 * variable + at)
}

pub fn fill_inputs(inputs: &mut Vec<Span>, request: Request<'_>) {
    inputs.clear();
    inputs.push(Span::point(request.noise.clamp(TINY, 1.0 / TINY)));
    for (&range, &centre) in request.region.iter().zip(request.centre) {
        inputs.extend([range, Span::point(centre), range - centre]);
    }
}

/// The program that adds up an expansion over a family.
pub fn program(family: &Family, expansion: Expansion, is_linear: &[bool]) -> Program {
    let variables = is_linear.len();
    let code = Code::new();
    let noise = code.write(Op::Input(NOISE), &[]);
    let mut writer = Writer { code: &code, family, expansion, variables, is_linear, noise, steps: Vec::new() };
    for &step in &family.steps {
        let expanded = writer.step(step);
        writer.steps.push(expanded);
    }
    writer.totals();
    code.finish()
}

/// What is known of one step.
#[derive(Clone)]
struct Expanded<'a> {
    centre: Value<'a>,
    range: Value<'a>,
    /// Holds its value less that at the centre.
    change: Value<'a>,
    gradient: Vec<Value<'a>>,
    /// Holds the change less `gradient · d`.
    remainder: Value<'a>,
    /// Whether it may have no value at the centre.
    is_partial: bool,
    /// The operands that depend on a variable, each with the slope in it.
    slopes: Vec<(usize, Value<'a>)>,
    excess: Excess<'a>,
}

/// The change of a step that its slopes do not account for.
#[derive(Clone)]
struct Excess<'a> {
    /// Two operands, and the coefficient of the product of their changes.
    products: Vec<(usize, usize, Value<'a>)>,
    /// What is left besides.
    rest: Value<'a>,
}

/// A function of the table.
#[derive(Clone, Copy)]
enum Function {
    Unary(Unary),
    Binary(Binary),
}

impl Function {
    fn of<'a>(self, operands: &[Value<'a>]) -> Value<'a> {
        match self {
            Self::Unary(function) => operands[0].unary(function),
            Self::Binary(function) => operands[0].binary(function, operands[1]),
        }
    }

    /// Like [`Self::of`], but where it has no value it claims nothing.
    fn or_anything<'a>(self, operands: &[Value<'a>]) -> Value<'a> {
        let value = self.of(operands);
        if self.is_total() || value.as_constant().is_some() { value } else { value.apply(Op::OrAnything) }
    }

    fn is_total(self) -> bool {
        match self {
            Self::Unary(function) => function.is_total(),
            Self::Binary(function) => function.is_total(),
        }
    }

    fn is_smooth_everywhere(self) -> bool {
        let continuity = match self {
            Self::Unary(function) => function.facts().continuity,
            Self::Binary(function) => function.facts().continuity,
        };
        self.is_total() && continuity == Continuity::Smooth
    }
}

struct Writer<'a> {
    code: &'a Code,
    family: &'a Family,
    expansion: Expansion,
    variables: usize,
    is_linear: &'a [bool],
    noise: Value<'a>,
    steps: Vec<Expanded<'a>>,
}

impl<'a> Writer<'a> {
    /// Whether it bounds the term over a box, and does not only suggest something.
    fn is_bound(&self) -> bool {
        matches!(self.expansion, Expansion::Taylor | Expansion::Residual | Expansion::Linear)
    }

    fn column(&self, column: usize) -> Value<'a> {
        match self.family.columns[column] {
            Column::Same(value) => self.code.constant(value),
            Column::Varying(place) => self.code.write(Op::Load(place), &[]),
        }
    }

    /// Whether a variable is treated as a datum that is only known to lie in its range.
    fn is_held(&self, variable: usize) -> bool {
        self.expansion == Expansion::Linear && !self.is_linear[variable]
    }

    /// The range, the centre and the offsets of a variable.
    fn variable(&self, variable: usize) -> [Value<'a>; 3] {
        let [range, centre, offsets] = inputs_of(variable).map(|place| self.code.write(Op::Input(place), &[]));
        match self.expansion {
            _ if self.is_held(variable) => [range, range, self.code.number(0.0)],
            Expansion::Taylor | Expansion::Residual | Expansion::Linear => [range, centre, offsets],
            Expansion::Point => [centre, centre, self.code.number(0.0)],
            Expansion::Smear => [range, range, self.code.number(0.0)],
        }
    }

    /// A step that does not change.
    fn fixed(&self, centre: Value<'a>, range: Value<'a>) -> Expanded<'a> {
        let zero = self.code.number(0.0);
        let (gradient, excess) = (vec![zero; self.variables], Excess { products: Vec::new(), rest: zero });
        Expanded { centre, range, change: zero, gradient, remainder: zero, is_partial: false, slopes: vec![], excess }
    }

    fn step(&self, step: Step) -> Expanded<'a> {
        match step {
            Step::Datum(column) => self.fixed(self.column(column), self.column(column)),
            Step::Variable(variable) => {
                let [range, centre, change] = self.variable(variable);
                let mut expanded = Expanded { change, ..self.fixed(centre, range) };
                expanded.gradient[variable] = self.code.number(if self.is_held(variable) { 0.0 } else { 1.0 });
                expanded
            }
            Step::Unary(function, x) => self.apply(Function::Unary(function), &[x]),
            Step::Binary(function, x, y) => self.apply(Function::Binary(function), &[x, y]),
        }
    }

    fn apply(&self, function: Function, operands: &[usize]) -> Expanded<'a> {
        let each = |part: fn(&Expanded<'a>) -> Value<'a>| -> Vec<_> {
            operands.iter().map(|&operand| part(&self.steps[operand])).collect()
        };
        let range = function.of(&each(|step| step.range));
        let range = if function.is_total() { range } else { range.apply(Op::Require) };
        let centre = if self.is_bound() { function.or_anything(&each(|step| step.centre)) } else { range };
        let mut step = self.fixed(centre, range);
        step.is_partial = !function.is_total() || operands.iter().any(|&operand| self.steps[operand].is_partial);
        if !operands.iter().any(|&operand| self.varies(operand)) {
            return step;
        }
        step.change = if self.is_bound() { range - centre } else { step.change };
        let excess = match function {
            Function::Unary(Unary::Abs) | Function::Binary(Binary::Min | Binary::Max) => {
                self.kink(function, operands, &mut step)
            }
            _ => self.smooth(function, operands, &mut step),
        };
        step.remainder = excess;
        let mut repeats = false;
        for &(operand, slope) in &step.slopes {
            let operand = &self.steps[operand];
            step.remainder = step.remainder + slope * operand.remainder;
            for (own, &inner) in step.gradient.iter_mut().zip(&operand.gradient) {
                repeats |= !own.is_zero() && !inner.is_zero();
                *own = *own + slope * inner;
            }
        }
        // Plain evaluation overestimates only where a variable occurs twice.
        if repeats && self.is_bound() {
            let parts = step.gradient.iter().enumerate().map(|(variable, &slope)| slope * self.variable(variable)[2]);
            step.change = step.change.intersect(parts.fold(step.remainder, |sum, part| sum + part));
            step.range = range.intersect(centre + step.change);
        }
        step
    }

    fn varies(&self, step: usize) -> bool {
        matches!(self.family.steps[step], Step::Variable(variable) if !self.is_held(variable))
            || !self.steps[step].slopes.is_empty()
    }

    /// Fills in the slopes and the excess from the table's derivatives, and gives the range of the excess.
    fn smooth(&self, function: Function, operands: &[usize], step: &mut Expanded<'a>) -> Value<'a> {
        let zero = self.code.number(0.0);
        let centres: Vec<_> = operands.iter().map(|&operand| self.steps[operand].centre).collect();
        // Taylor's theorem needs all that lies between the centre and the point.
        let between = |&operand: &usize| {
            let Expanded { centre, range, is_partial, .. } = self.steps[operand];
            if is_partial && self.is_bound() { range.hull(centre) } else { range }
        };
        let ranges: Vec<_> = operands.iter().map(between).collect();
        let mut formulas = Formulas::new(function, self.code);
        let varying: Vec<usize> = (0..operands.len()).filter(|&at| self.varies(operands[at])).collect();
        for (rank, &first) in varying.iter().enumerate() {
            step.slopes.push((operands[first], formulas.derivative(&[first], &centres)));
            for &second in &varying[rank..] {
                let bend = formulas.derivative(&[first, second], &ranges) * if first == second { 0.5 } else { 1.0 };
                step.excess.products.extend((!bend.is_zero()).then_some((operands[first], operands[second], bend)));
            }
        }
        // This is unbounded for the terms at which the step is not smooth.
        let roughness = if function.is_smooth_everywhere() || self.expansion == Expansion::Smear {
            zero
        } else {
            let op = match function {
                Function::Unary(function) => Op::RoughUnary(function),
                Function::Binary(function) => Op::RoughBinary(function),
            };
            step.excess.products.iter().fold(self.code.write(op, &ranges), |sum, product| sum + product.2)
        };
        step.slopes.iter_mut().for_each(|(_, slope)| *slope = roughness.if_bounded(*slope, zero));
        step.excess.products.iter_mut().for_each(|(_, _, bend)| *bend = roughness.if_bounded(*bend, zero));
        step.excess.rest = roughness.if_bounded(zero, step.change);
        let product = |&(x, y, bend): &(usize, usize, Value<'a>)| {
            let (left, right) = (self.steps[x].change, self.steps[y].change);
            bend * if x == y { left.squared() } else { left * right }
        };
        let excess = step.excess.products.iter().map(product).fold(step.excess.rest, |sum, part| sum + part);
        if !self.is_bound() || step.excess.products.iter().all(|product| product.2.as_constant().is_some()) {
            return excess;
        }
        // Over a wide range the second derivative says less than the definition of the excess does.
        excess.intersect(step.slopes.iter().fold(step.change, |rest, &(x, slope)| rest - slope * self.steps[x].change))
    }

    /// The same for `abs`, `min` and `max`. Each is linear but for a multiple of `max(gap, 0)`.
    fn kink(&self, function: Function, operands: &[usize], step: &mut Expanded<'a>) -> Value<'a> {
        let gap = |part: fn(&Expanded<'a>) -> Value<'a>| {
            operands[1..].iter().fold(part(&self.steps[operands[0]]), |x, &y| x - part(&self.steps[y]))
        };
        let (centre, range) = (gap(|step| step.centre), gap(|step| step.range));
        let above = if self.expansion == Expansion::Smear { range } else { centre.apply(Op::Middle) }.apply(Op::Step);
        let below = self.code.number(1.0) - above;
        let (slopes, multiple) = match function {
            Function::Unary(_) => (vec![above - below], 2.0),
            Function::Binary(Binary::Max) => (vec![above, below], 1.0),
            Function::Binary(_) => (vec![below, above], -1.0),
        };
        step.slopes = operands.iter().copied().zip(slopes).filter(|&(operand, _)| self.varies(operand)).collect();
        if self.is_bound() {
            let over_tangent = |gap: Value<'a>| (below * gap).max(-(above * gap));
            step.excess.rest = (over_tangent(range) - over_tangent(centre)) * multiple;
        } else {
            // The parabola that touches the kink's sides, as in iteratively reweighted least squares.
            let bend = self.code.number(multiple / 4.0) / (centre.unary(Unary::Abs) + self.noise);
            step.excess.products.extend(operands.iter().map(|&operand| (operand, operand, bend)));
            step.excess.products.extend(operands.get(1).map(|&y| (operands[0], y, bend * -2.0)));
        }
        step.excess.rest
    }

    fn totals(&self) {
        let (weight, term) = (self.column(0), &self.steps[self.steps.len() - 1]);
        let residual = self.family.residual().map(|residual| &self.steps[residual]);
        self.code.total(RANGE, weight * term.range);
        self.code.total(VALUE, weight * term.centre);
        if let (Expansion::Residual, Some((residual, scale))) = (self.expansion, self.family.scaled_residual()) {
            let least = self.steps[scale].range.lower().max(self.code.number(0.0));
            return self.residual(weight * least, &self.steps[residual]);
        }
        match (self.expansion, residual) {
            (Expansion::Smear, None) => self.smear(weight, term),
            (Expansion::Smear, Some(residual)) => self.smear(weight * residual.range * 2.0, residual),
            (Expansion::Residual | Expansion::Linear | Expansion::Point, Some(residual)) => {
                self.residual(weight, residual)
            }
            _ => self.taylor(weight, term),
        }
    }

    fn smear(&self, weight: Value<'a>, step: &Expanded<'a>) {
        for (variable, &slope) in step.gradient.iter().enumerate() {
            self.code.total(LINEAR + variable, weight.magnitude() * slope.ball().1);
            self.code.total(entry(self.variables, variable, variable), weight.magnitude() * slope.magnitude());
        }
    }

    /// Bounds a square by its linearised residual `z`. For an error `|e| ≤ ρ` and any `τ ≥ 0`,
    /// `(z + e)² ≥ z² τ/(τ + ρ) - τρ`, with equality at `|z + e| = τ`.
    fn residual(&self, weight: Value<'a>, residual: &Expanded<'a>) {
        let (shift, error) = residual.remainder.ball();
        let mut kept = weight;
        if !error.is_zero() {
            let (error, noise) = (error + TINY, self.noise / (weight + TINY).unary(Unary::Sqrt));
            // A residual that is all error gets τ = 0, and drops out.
            let size = (residual.range.magnitude() - error).lower().max(self.code.number(0.0)).min(noise);
            kept = weight * (size / (size + error));
            self.code.total(CONSTANT, -(weight * size * error));
            self.code.total(BLUR, (weight * error.squared()).min(self.noise.squared() * MAX_BLUR));
        }
        self.add_square(kept, residual.centre + shift, &residual.gradient);
    }

    /// Adds the term's tangent, and a bound on the excess of each step times its adjoint.
    fn taylor(&self, weight: Value<'a>, term: &Expanded<'a>) {
        self.code.total(CONSTANT, weight * term.centre);
        for (variable, &slope) in term.gradient.iter().enumerate() {
            self.code.total(LINEAR + variable, weight * slope);
        }
        let mut adjoints = vec![self.code.number(0.0); self.steps.len() - 1];
        adjoints.push(weight);
        for (at, step) in self.steps.iter().enumerate().rev() {
            let adjoint = adjoints[at];
            step.slopes.iter().for_each(|&(operand, slope)| adjoints[operand] = adjoints[operand] + adjoint * slope);
            self.code.total(CONSTANT, adjoint * step.excess.rest);
            for &(x, y, bend) in &step.excess.products {
                if x == y {
                    self.add_squared_change((adjoint * bend).lower(), &self.steps[x]);
                } else {
                    self.add_product(adjoint * bend, &self.steps[x], &self.steps[y]);
                }
            }
        }
    }

    /// Bounds a multiple of the squared change of a step from below. A positive one goes as in [`Self::residual`], and
    /// a negative one by `(z + e)² ≤ (z² + τρ) (τ + ρ)/τ`.
    fn add_squared_change(&self, factor: Value<'a>, step: &Expanded<'a>) {
        let (shift, error) = step.remainder.ball();
        let mut kept = factor;
        if !error.is_zero() {
            let (zero, size) = (self.code.number(0.0), step.change.magnitude() * TYPICAL_CHANGE + TINY);
            let growth = error / size + 1.0;
            let (convex, concave) = (factor.max(zero), factor.min(zero) * growth);
            kept = convex / growth + concave;
            self.code.total(CONSTANT, (concave - convex) * (size * error));
        }
        self.add_square(kept, shift, &step.gradient);
    }

    /// Adds `factor * (start + gradient · d)²`.
    fn add_square(&self, factor: Value<'a>, start: Value<'a>, gradient: &[Value<'a>]) {
        self.code.total(CONSTANT, factor * start.squared());
        for (row, &slope) in gradient.iter().enumerate() {
            self.code.total(LINEAR + row, factor * slope * (start * 2.0));
            for (column, &other) in gradient.iter().enumerate().skip(row) {
                self.code.total(entry(self.variables, row, column), factor * slope * other);
            }
        }
    }

    /// Adds a multiple of the product of the changes of two steps.
    fn add_product(&self, factor: Value<'a>, x: &Expanded<'a>, y: &Expanded<'a>) {
        self.code.total(CONSTANT, factor * ((x.change - x.remainder) * y.remainder + x.remainder * y.change));
        for (row, &left) in x.gradient.iter().enumerate() {
            for (column, &right) in y.gradient.iter().enumerate() {
                let factor = if row == column { factor } else { factor * 0.5 };
                self.code.total(entry(self.variables, row, column), factor * left * right);
            }
        }
    }
}

/// The derivatives of one function, as expressions in its operands.
struct Formulas<'a> {
    code: &'a Code,
    graph: Graph,
    function: NodeId,
}

impl<'a> Formulas<'a> {
    fn new(function: Function, code: &'a Code) -> Self {
        let mut graph = Graph::default();
        let [x, y] = [0, 1].map(|operand| graph.var(operand));
        let function = match function {
            Function::Unary(function) => graph.unary(function, x),
            Function::Binary(function) => graph.binary(function, x, y),
        };
        Self { code, graph, function }
    }

    /// Differentiates in each of some operands in turn, and evaluates the result.
    fn derivative(&mut self, by: &[usize], operands: &[Value<'a>]) -> Value<'a> {
        let formula = by.iter().try_fold(self.function, |formula, &operand| {
            let (nodes, variable) = (self.graph.nodes_under([formula]), self.graph.var(operand));
            derivative(&mut self.graph, &nodes, variable)
        });
        formula.map_or(self.code.number(0.0), |formula| self.evaluate(formula, operands))
    }

    fn evaluate(&self, id: NodeId, operands: &[Value<'a>]) -> Value<'a> {
        let of = |id| self.evaluate(id, operands);
        match self.graph.node(id) {
            Node::Var(operand) => operands[operand],
            Node::Const(constant) => self.code.constant(Span::around(self.graph.constant(constant).enclosure)),
            Node::Unary(function, x) => Function::Unary(function).or_anything(&[of(x)]),
            Node::Binary(function, x, y) => Function::Binary(function).or_anything(&[of(x), of(y)]),
        }
    }
}
