//! From the syntax of an expression to scalar nodes of the model's graph.

use std::ops::{Range, RangeInclusive};

use ahash::AHashMap;

use super::Fault;
use super::array::{Array, Cell, Shape, Stacking};
use super::functions::{Builtin, Point, choice};
use super::syntax::{Argument, Counter, Expr, Form, Function, Name, Operator};
use crate::domain::Rational;
use crate::interval::{Binary, Interval, Unary};
use crate::model::{NodeId, Problem};
use crate::support::interrupt::Interrupt;

/// How many scalar operations a model may expand to.
const MAX_STEPS: usize = 20_000_000;
/// How deep expressions may nest, counting through calls.
const MAX_DEPTH: usize = 700;

pub type Outcome<T> = Result<T, Fault>;

/// What a name declared at the top of the file stands for.
#[derive(Clone)]
pub enum Global<'a> {
    Constant(Array),
    Variable(Array),
    /// With the shapes of its parameters.
    Function(&'a Function<'a>, Vec<Shape>),
}

/// The model so far, and the names in scope.
pub struct Evaluator<'a> {
    pub model: Problem,
    pub globals: AHashMap<&'a str, Global<'a>>,
    /// Counters, parameters and assignments. A call starts with none.
    pub locals: AHashMap<&'a str, Array>,
    /// The functions being called, innermost last.
    calls: Vec<Name<'a>>,
    stacking: Stacking,
    /// Whether some `(A; B)` became an array, so that the other [`Stacking`] would read the model differently.
    pub made_layers: bool,
    pi: NodeId,
    steps: usize,
    depth: usize,
    interrupt: &'a Interrupt,
}

impl<'a> Evaluator<'a> {
    pub fn new(stacking: Stacking, interrupt: &'a Interrupt) -> Self {
        let mut model = Problem::default();
        let pi = model.graph.named_constant(Interval::PI);
        let (globals, locals) = Default::default();
        Self {
            model,
            globals,
            locals,
            calls: Vec::new(),
            stacking,
            made_layers: false,
            pi,
            steps: 0,
            depth: 0,
            interrupt,
        }
    }

    /// Accounts for work before it is done.
    pub fn charge(&mut self, steps: usize, at: usize) -> Outcome<()> {
        self.steps = self.steps.saturating_add(steps);
        if self.steps > MAX_STEPS {
            return Err(Fault::new(at, format!("the model expands to more than {MAX_STEPS} operations")));
        }
        self.interrupt.check().map_err(|stop| Fault::new(at, stop.to_string()))
    }

    pub fn value(&mut self, expr: &'a Expr<'a>) -> Outcome<Array> {
        self.charge(1, expr.at)?;
        if self.depth == MAX_DEPTH {
            return Err(Fault::new(expr.at, format!("expressions and calls nest more than {MAX_DEPTH} deep")));
        }
        self.depth += 1;
        let value = self.form(&expr.form, expr.at);
        self.depth -= 1;
        value
    }

    fn form(&mut self, form: &'a Form<'a>, at: usize) -> Outcome<Array> {
        match form {
            Form::Decimal(text) => self.number(Rational::parse_decimal(text), at),
            Form::Double(value) => self.number(Rational::from_double(*value), at),
            Form::Name(name) => self.named(name, at),
            Form::Negate(operand) => self.negated(operand),
            Form::Transpose(operand) => {
                let value = self.value(operand)?;
                self.charge(value.cells.len(), at).map(|()| value.transposed())
            }
            Form::Chain(first, rest) => rest.iter().try_fold(self.value(first)?, |left, (operator, right)| {
                let value = self.value(right)?;
                self.operate(*operator, &left, &value, right.at)
            }),
            Form::Interval(ends) => self.written_interval(ends, at),
            Form::Ball(parts) => self.ball(parts, at),
            Form::Row(items) => self.assembled(items, Array::joined, at),
            Form::Column(items) if self.stacking == Stacking::Rows => self.assembled(items, Array::stacked, at),
            Form::Column(items) => {
                self.assembled(items, Array::layered, at).inspect(|value| self.made_layers |= value.shape.0[0] > 1)
            }
            Form::Apply(head, arguments) => self.apply(head, arguments),
            Form::Offset(head, index) => self.indexed(head, std::slice::from_ref(index), 0),
            Form::Sum(counter, term) => self.sum(counter, term),
        }
    }

    fn number(&mut self, value: Option<Rational>, at: usize) -> Outcome<Array> {
        let value = value.ok_or_else(|| Fault::new(at, "the exponent of this number is too large"))?;
        self.charge(value.bits() as usize / 16, at)?;
        Ok(Cell::Real(self.model.graph.rational(value)).into())
    }

    /// Whether a name stands for anything here.
    pub fn knows(&self, name: &str) -> bool {
        self.locals.contains_key(name) || self.globals.contains_key(name) || matches!(name, "pi" | "oo")
    }

    fn named(&mut self, name: &str, at: usize) -> Outcome<Array> {
        let message = match (self.locals.get(name), self.globals.get(name)) {
            (None, Some(Global::Variable(_))) if !self.calls.is_empty() => {
                format!("a function cannot see the variable `{name}`: pass it as an argument")
            }
            (Some(value), _) | (_, Some(Global::Constant(value) | Global::Variable(value))) => return Ok(value.clone()),
            (_, None) if name == "pi" => return Ok(Cell::Real(self.pi).into()),
            (_, None) if name == "oo" => return Ok(Cell::Infinity { negative: false }.into()),
            (_, None) if Builtin::named(name).is_none() => format!("`{name}` is not declared"),
            _ => format!("the function `{name}` needs arguments"),
        };
        Err(Fault::new(at, message))
    }

    fn negated(&mut self, operand: &'a Expr<'a>) -> Outcome<Array> {
        let value = self.value(operand)?;
        self.charge(value.cells.len(), operand.at)?;
        let mut minus = |node| self.model.graph.unary(Unary::Neg, node);
        let cells = value.cells.iter().map(|&cell| match cell {
            Cell::Real(node) => Cell::Real(minus(node)),
            Cell::Infinity { negative } => Cell::Infinity { negative: !negative },
            Cell::Interval { lo, hi, member } => {
                Cell::Interval { lo: hi.map(&mut minus), hi: lo.map(&mut minus), member: minus(member) }
            }
        });
        Ok(Array { shape: value.shape, cells: cells.collect() })
    }

    /// The number that a cell stands for in arithmetic.
    pub fn real(cell: Cell, at: usize) -> Outcome<NodeId> {
        match cell {
            Cell::Real(node) | Cell::Interval { member: node, .. } => Ok(node),
            Cell::Infinity { .. } => Err(Fault::new(at, "`oo` can only be an end of an interval")),
        }
    }

    fn cell(&mut self, expr: &'a Expr<'a>) -> Outcome<Cell> {
        match self.value(expr)? {
            Array { shape: Shape::SCALAR, cells } => Ok(cells[0]),
            Array { shape, .. } => Err(Fault::new(expr.at, format!("expected a scalar, found {shape}"))),
        }
    }

    pub fn scalar(&mut self, expr: &'a Expr<'a>) -> Outcome<NodeId> {
        Self::real(self.cell(expr)?, expr.at)
    }

    pub fn whole(&mut self, expr: &'a Expr<'a>) -> Outcome<i64> {
        let node = self.scalar(expr)?;
        let value = self.model.graph.as_rational(node).and_then(Rational::to_i64);
        value.ok_or_else(|| Fault::new(expr.at, "expected a constant whole number of at most 18 digits"))
    }

    /// What a node is known to lie in, when it must be a constant.
    pub fn enclosure(&self, node: NodeId, at: usize) -> Outcome<Interval> {
        match self.model.graph.as_constant(node) {
            Some(constant) if !constant.enclosure.is_empty() => Ok(constant.enclosure),
            Some(_) => Err(Fault::new(at, "this constant is undefined")),
            None => Err(Fault::new(at, "expected a constant that is certainly defined")),
        }
    }

    /// The closed interval that holds everything between two constants. A missing end is infinite.
    pub fn between(&self, lo: Option<NodeId>, hi: Option<NodeId>, at: usize) -> Outcome<Interval> {
        let end = |node: Option<NodeId>| node.map_or(Ok(Interval::ENTIRE), |node| self.enclosure(node, at));
        Ok(Interval::closed(end(lo)?.lo(), end(hi)?.hi()))
    }

    pub fn interval(&mut self, lo: Option<NodeId>, hi: Option<NodeId>, at: usize) -> Outcome<Cell> {
        let hull = self.between(lo, hi, at)?;
        if hull.is_empty() {
            return Err(Fault::new(at, "this interval is empty: its lower end is above its upper end"));
        }
        Ok(match lo {
            Some(node) if lo == hi => Cell::Real(node),
            _ => Cell::Interval { lo, hi, member: self.model.graph.enclosed(hull) },
        })
    }

    fn written_interval(&mut self, [lo, hi]: &'a [Expr<'a>; 2], at: usize) -> Outcome<Array> {
        let mut end = |expr: &'a Expr<'a>, is_lower: bool| match self.cell(expr)? {
            Cell::Real(node) => Ok(Some(node)),
            Cell::Interval { lo, hi, .. } => Ok(if is_lower { lo } else { hi }),
            Cell::Infinity { negative } if negative == is_lower => Ok(None),
            Cell::Infinity { .. } => Err(Fault::new(expr.at, "this infinity is at the wrong end of the interval")),
        };
        let (lo, hi) = (end(lo, true)?, end(hi, false)?);
        self.interval(lo, hi, at).map(Array::from)
    }

    fn ball(&mut self, [centre, radius]: &'a [Expr<'a>; 2], at: usize) -> Outcome<Array> {
        let (centre, radius) = (self.value(centre)?, self.scalar(radius)?);
        self.charge(2 * centre.cells.len(), at)?;
        let cells = centre.cells.iter().map(|&cell| {
            let middle = Self::real(cell, at)?;
            let [lo, hi] = [Binary::Sub, Binary::Add].map(|side| Some(self.model.graph.binary(side, middle, radius)));
            self.interval(lo, hi, at)
        });
        Ok(Array { shape: centre.shape, cells: cells.collect::<Outcome<_>>()? })
    }

    fn assembled(&mut self, items: &'a [Expr<'a>], join: fn(&[Array]) -> Option<Array>, at: usize) -> Outcome<Array> {
        let parts = items.iter().map(|item| self.value(item)).collect::<Outcome<Vec<_>>>()?;
        self.charge(parts.iter().map(|part| part.cells.len()).sum(), at)?;
        join(&parts).ok_or_else(|| Fault::new(at, "the sizes of these parts do not fit together"))
    }

    fn operate(&mut self, operator: Operator, left: &Array, right: &Array, at: usize) -> Outcome<Array> {
        let (a, b) = (left.shape, right.shape);
        let (function, verb, shape) = match operator {
            Operator::Add => (Binary::Add, "add", (a == b).then_some(a)),
            Operator::Subtract => (Binary::Sub, "subtract", (a == b).then_some(a)),
            Operator::Divide => (Binary::Div, "divide", (b == Shape::SCALAR).then_some(a)),
            Operator::Power => (Binary::Pow, "make a power of", (a == b && a == Shape::SCALAR).then_some(a)),
            Operator::Multiply if a == Shape::SCALAR => (Binary::Mul, "multiply", Some(b)),
            Operator::Multiply if b == Shape::SCALAR => (Binary::Mul, "multiply", Some(a)),
            Operator::Multiply => match (a.0, b.0) {
                ([1, _, inner], [1, rows, _]) if inner == rows => return self.matrix_product(left, right, at),
                _ if a == b && a.is_vector() => {
                    let turned = |vector: &Array, turn: bool| if turn { vector.transposed() } else { vector.clone() };
                    return self.matrix_product(&turned(left, a.0[2] == 1), &turned(right, a.0[1] == 1), at);
                }
                _ => (Binary::Mul, "multiply", (a == b).then_some(a)),
            },
        };
        let shape = shape.ok_or_else(|| Fault::new(at, format!("cannot {verb} {a} and {b}")))?;
        self.charge(shape.len(), at)?;
        let entry = |value: &Array, index: usize| Self::real(value.cells[index % value.cells.len()], at);
        let cells = (0..shape.len())
            .map(|index| Ok(Cell::Real(self.model.graph.binary(function, entry(left, index)?, entry(right, index)?))));
        Ok(Array { shape, cells: cells.collect::<Outcome<_>>()? })
    }

    fn matrix_product(&mut self, left: &Array, right: &Array, at: usize) -> Outcome<Array> {
        let ([_, rows, inner], [_, _, columns]) = (left.shape.0, right.shape.0);
        self.charge(Shape([2 * inner, rows, columns]).len(), at)?;
        let graph = &mut self.model.graph;
        let shape = Shape::matrix(rows, columns);
        let cells = shape.places().map(|[_, row, column]| {
            let sum = (0..inner).try_fold(graph.rational(Rational::ZERO), |sum, k| {
                let (a, b) = (Self::real(left.at([0, row, k]), at)?, Self::real(right.at([0, k, column]), at)?);
                let product = graph.binary(Binary::Mul, a, b);
                Ok(graph.binary(Binary::Add, sum, product))
            });
            sum.map(Cell::Real)
        });
        Ok(Array { shape, cells: cells.collect::<Outcome<_>>()? })
    }

    /// Runs `body` with the counter at each of its values.
    pub fn count(&mut self, counter: &'a Counter<'a>, mut body: impl FnMut(&mut Self) -> Outcome<()>) -> Outcome<()> {
        let values: RangeInclusive<i64> = self.whole(&counter.first)?..=self.whole(&counter.last)?;
        self.charge(values.size_hint().0, counter.name.at)?;
        let hidden = self.locals.remove(counter.name.text);
        for value in values {
            self.locals.insert(counter.name.text, Cell::Real(self.model.graph.rational(value.into())).into());
            body(self)?;
        }
        self.locals.remove(counter.name.text);
        self.locals.extend(hidden.map(|value| (counter.name.text, value)));
        Ok(())
    }

    fn sum(&mut self, counter: &'a Counter<'a>, term: &'a Expr<'a>) -> Outcome<Array> {
        let mut total: Option<Array> = None;
        self.count(counter, |this| {
            let value = this.value(term)?;
            total = Some(match total.take() {
                Some(earlier) => this.operate(Operator::Add, &earlier, &value, term.at)?,
                None => value,
            });
            Ok(())
        })?;
        total.map_or_else(|| self.number(Some(Rational::ZERO), term.at), Ok)
    }

    fn apply(&mut self, head: &'a Expr<'a>, arguments: &'a [Argument<'a>]) -> Outcome<Array> {
        let name = match head.form {
            Form::Name(name) if !self.locals.contains_key(name) => name,
            _ => return self.indexed(head, arguments, 1),
        };
        let plain = |(least, most): (usize, usize)| {
            if !(least..=most).contains(&arguments.len()) {
                let more = if most > least { " or more" } else { "" };
                let message = format!("`{name}` takes {least}{more} argument(s), not {}", arguments.len());
                return Err(Fault::new(head.at, message));
            }
            let expressions = arguments.iter().map(|argument| match argument {
                Argument::One(expr) => Ok(expr),
                _ => Err(Fault::new(head.at, "a range with `:` can only be an index")),
            });
            expressions.collect::<Outcome<Vec<_>>>()
        };
        match (self.globals.get(name), Builtin::named(name)) {
            (Some(Global::Function(function, shapes)), _) => {
                let (function, shapes) = (*function, shapes.clone());
                self.call(function, &shapes, &plain((shapes.len(), shapes.len()))?, head.at)
            }
            (None, Some(builtin)) => self.builtin(builtin, &plain(builtin.arity())?, Name { text: name, at: head.at }),
            _ => self.indexed(head, arguments, 1),
        }
    }

    fn call(
        &mut self,
        function: &'a Function<'a>,
        shapes: &[Shape],
        given: &[&'a Expr<'a>],
        at: usize,
    ) -> Outcome<Array> {
        if self.calls.last().is_some_and(|caller| caller.at <= function.name.at) {
            return Err(Fault::new(at, "a function can only call those defined before it"));
        }
        let mut locals = AHashMap::new();
        for ((parameter, &shape), argument) in function.parameters.iter().zip(shapes).zip(given) {
            let value = self.value(argument)?;
            let mismatch = || format!("`{}` must be {shape}, not {}", parameter.name.text, value.shape);
            locals.insert(parameter.name.text, value.fitted(shape).ok_or_else(|| Fault::new(argument.at, mismatch()))?);
        }
        let outer = std::mem::replace(&mut self.locals, locals);
        self.calls.push(function.name);
        for (name, expr) in &function.assignments {
            let value = self.value(expr)?;
            self.locals.insert(name.text, value);
        }
        let result = self.value(&function.result);
        self.calls.pop();
        self.locals = outer;
        result
    }

    fn builtin(&mut self, builtin: Builtin, arguments: &[&'a Expr<'a>], name: Name<'a>) -> Outcome<Array> {
        let mut scalars = || arguments.iter().map(|argument| self.scalar(argument)).collect::<Outcome<Vec<_>>>();
        let node = match builtin {
            Builtin::Unary(function) => {
                let nodes = scalars()?;
                self.model.graph.unary(function, nodes[0])
            }
            Builtin::Binary(function) | Builtin::Fold(function) => {
                let nodes = scalars()?;
                nodes[1..].iter().fold(nodes[0], |left, &right| self.model.graph.binary(function, left, right))
            }
            Builtin::Choice => {
                let nodes = scalars()?;
                choice(&mut self.model.graph, [nodes[0], nodes[1], nodes[2]])
            }
            Builtin::Point(point) => self.point_of(point, arguments[0])?,
            Builtin::Unsupported => return Err(Fault::new(name.at, format!("`{}` is not supported", name.text))),
        };
        Ok(Cell::Real(node).into())
    }

    fn point_of(&mut self, point: Point, argument: &'a Expr<'a>) -> Outcome<NodeId> {
        let cell = self.cell(argument)?;
        let ends = self.ends(cell, argument.at)?;
        let graph = &mut self.model.graph;
        match (point, ends) {
            (Point::Lower, (Some(end), _)) | (Point::Upper, (_, Some(end))) => Ok(end),
            (Point::Middle, (Some(lo), Some(hi))) => {
                let (sum, two) = (graph.binary(Binary::Add, lo, hi), graph.rational(2.into()));
                Ok(graph.binary(Binary::Div, sum, two))
            }
            _ => Err(Fault::new(argument.at, "this interval is unbounded")),
        }
    }

    /// The ends of a constant taken as a set. One that was computed from intervals has the ends of its enclosure.
    pub fn ends(&mut self, cell: Cell, at: usize) -> Outcome<(Option<NodeId>, Option<NodeId>)> {
        if let Cell::Interval { lo, hi, .. } = cell {
            return Ok((lo, hi));
        }
        let node = Self::real(cell, at)?;
        let enclosure = self.enclosure(node, at)?;
        let graph = &mut self.model.graph;
        if graph.as_rational(node).is_some() {
            return Ok((Some(node), Some(node)));
        }
        Ok([enclosure.lo(), enclosure.hi()].map(|end| Rational::from_double(end).map(|end| graph.rational(end))).into())
    }

    /// A part of `head`, whose first index is `base`.
    fn indexed(&mut self, head: &'a Expr<'a>, indices: &'a [Argument<'a>], base: i64) -> Outcome<Array> {
        // Only an array takes three indices.
        let stacking = self.stacking;
        if indices.len() == 3 && matches!(head.form, Form::Column(_)) {
            self.stacking = Stacking::Layers;
        }
        let value = self.value(head)?;
        self.stacking = stacking;
        let too_many = || Fault::new(head.at, format!("{} cannot take {} indices", value.shape, indices.len()));
        let mut ranges: [Range<usize>; 3] = value.shape.0.map(|size| 0..size);
        for (axis, index) in value.shape.axes(indices.len()).ok_or_else(too_many)?.zip(indices) {
            let last = value.shape.0[axis] as i64 - 1 + base;
            let mut place = |expr: &'a Expr<'a>| match self.whole(expr)? {
                index if (base..=last).contains(&index) => Ok((index - base) as usize),
                index => Err(Fault::new(expr.at, format!("the index {index} is not between {base} and {last}"))),
            };
            ranges[axis] = match index {
                Argument::All => continue,
                Argument::One(expr) => place(expr).map(|at| at..at + 1)?,
                Argument::Range(first, end) => place(first)?..place(end)? + 1,
            };
            if ranges[axis].is_empty() {
                return Err(Fault::new(head.at, "this range of indices is empty"));
            }
        }
        self.charge(ranges.iter().map(Range::len).product(), head.at)?;
        Ok(value.part(&ranges))
    }
}
