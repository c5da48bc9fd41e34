//! Stating a problem for the engine, if it is linear in whole numbers.
//!
//! A formula is stated under a *switch*, a literal that makes it apply. Each part of a disjunction gets a switch of its
//! own, and a clause says that one of those is on. `min`, `max` and `abs` get a variable each.
//!
//! Real variables are allowed where they only occur in differences, as the times of a schedule do. Once the integers and
//! the parts of the disjunctions are chosen, the rest is then a network with whole data on some grid. Such a polytope
//! has all its vertices on that grid, so a linear objective loses nothing when the reals are kept to it.

use ahash::AHashMap;
use num_integer::Integer;

use super::engine::{Activity, Edge, Engine, LARGEST, Literal, Row, View};
use super::machines::{Exclusion, machines};
use crate::domain::{Domain, Rational};
use crate::interval::{Binary, Interval, Unary};
use crate::model::{Formula, Global, Graph, LinearForm, Node, NodeId, Problem, Relation};

/// The most steps of the grid of the reals to one unit.
const FINEST_GRID: i64 = 10_000;
/// No sum in a row may pass this.
const LARGEST_SUM: i128 = 1 << 60;
/// General rows can push each other's bounds one step at a time, so their variables may have only this many values.
const WIDEST_IN_ROW: i32 = 1_000_000;
/// `min`, `max` and `abs` nest at most this deep.
const MAX_NESTING: usize = 200;

/// A problem as the engine has it.
pub struct Encoding {
    pub engine: Engine,
    /// Each variable of the problem is its view times a step.
    pub variables: Vec<(View, Rational)>,
    /// The cost is `offset + step * objective`, where the step is positive.
    pub objective: View,
    pub step: Rational,
    pub offset: Rational,
}

/// A constant plus multiples of the engine's variables.
#[derive(Clone, Default)]
struct Sum {
    terms: Vec<(View, Rational)>,
    constant: Rational,
}

impl Sum {
    fn plus(&self, factor: &Rational, other: &Self) -> Self {
        let scaled = other.terms.iter().map(|(view, weight)| (*view, weight * factor));
        Self {
            terms: self.terms.iter().cloned().chain(scaled).collect(),
            constant: &self.constant + &(&other.constant * factor),
        }
    }

    fn negated(&self) -> Self {
        Self::default().plus(&Rational::from(-1), self)
    }

    /// The same sum with each variable once, and no weight zero.
    fn collected(mut self) -> Self {
        self.terms.sort_by_key(|term| term.0);
        self.terms.dedup_by(|later, kept| {
            if later.0 == kept.0 {
                kept.1 = &kept.1 + &later.1;
            }
            later.0 == kept.0
        });
        self.terms.retain(|term| !term.1.is_zero());
        self
    }

    /// The terms with positive whole weights that share no factor, and what one unit of their sum is worth.
    fn whole_terms(&self) -> Option<(Vec<(View, i64)>, Rational)> {
        let common = self.terms.iter().try_fold(1, |common, term| lcm(common, &term.1))?;
        let whole: Vec<i64> =
            self.terms.iter().map(|term| (&term.1 * &common.into()).to_i64()).collect::<Option<_>>()?;
        let divisor = whole.iter().try_fold(0, |divisor, weight| Some(weight.checked_abs()?.gcd(&divisor)))?.max(1);
        let term = |(&(view, _), weight): (&(View, _), i64)| {
            (if weight < 0 { view.negated() } else { view }, weight.abs() / divisor)
        };
        Some((self.terms.iter().zip(whole).map(term).collect(), Rational::ratio(divisor, common)))
    }
}

/// The least multiple of `common` that is also one of a value's denominator.
fn lcm(common: i64, value: &Rational) -> Option<i64> {
    let denominator = if value.is_integer() { 1 } else { i64::try_from(&value.parts().1).ok()? };
    common.checked_mul(denominator / denominator.gcd(&common))
}

/// Why a problem was not stated.
enum Refusal {
    Unsuitable,
    /// A number lies off the grid of the reals, and would lie on one this many times finer.
    FinerGrid(i64),
}

type Stated<T = ()> = Result<T, Refusal>;

/// `relax` is how far an equation may miss.
pub fn encode(problem: &Problem, cost: NodeId, relax: f64) -> Option<Encoding> {
    let mut grid = 1;
    loop {
        let (engine, step) = (Engine::new(), Rational::ratio(1, grid));
        let (variables, is_real, extremes, exclusions) = Default::default();
        let encoder = Encoder { graph: &problem.graph, engine, step, relax, variables, is_real, extremes, exclusions };
        match encoder.run(problem, cost) {
            Ok(encoding) => return Some(encoding),
            Err(Refusal::Unsuitable) => return None,
            Err(Refusal::FinerGrid(factor)) => grid = grid.checked_mul(factor).filter(|&finer| finer <= FINEST_GRID)?,
        }
    }
}

struct Encoder<'a> {
    graph: &'a Graph,
    engine: Engine,
    /// The step of the grid of the reals.
    step: Rational,
    relax: f64,
    variables: Vec<(View, Rational)>,
    /// For each variable of the engine up to the last real one, whether it stands for a real.
    is_real: Vec<bool>,
    /// The variable for each `min`, `max` and `abs`.
    extremes: AHashMap<NodeId, (View, Rational)>,
    exclusions: Vec<Exclusion>,
}

/// `Σ terms <= limit`
struct Inequality {
    terms: Vec<(View, i64)>,
    limit: i64,
}

impl Encoder<'_> {
    fn run(mut self, problem: &Problem, cost: NodeId) -> Stated<Encoding> {
        for variable in &problem.variables {
            let step = if variable.integer { Rational::ONE } else { self.step.clone() };
            // The bounds that propagation found lie off the grid, and cut away no solution.
            variable
                .stated()
                .pieces()
                .iter()
                .filter(|_| !variable.integer)
                .try_for_each(|&piece| self.require_on_grid(piece))?;
            let view = self.add_domain(&variable.domain, &step, !variable.integer)?;
            self.variables.push((view, step));
        }
        problem.formulas.iter().try_for_each(|formula| self.state(formula, Literal::TRUE))?;
        problem.globals.iter().try_for_each(|global| self.state_resource(global))?;
        machines(&self.exclusions).iter().for_each(|tasks| self.engine.add_machine(tasks));
        let cost = self.sum(&LinearForm::of(self.graph, cost), 0)?;
        let (terms, step) = cost.whole_terms().ok_or(Refusal::Unsuitable)?;
        let objective = match terms[..] {
            [(view, 1)] => view,
            _ => {
                let [lo, hi] = self.range(&terms).map(bound);
                let total = self.engine.add_variable(lo?, hi?);
                self.add_row(terms.into_iter().chain([(total.negated(), 1)]).collect(), 0, Literal::TRUE, Some(total))?;
                total
            }
        };
        let Self { engine, variables, .. } = self;
        Ok(Encoding { engine, variables, objective, step, offset: cost.constant })
    }

    fn require_on_grid(&self, piece: Interval) -> Stated {
        for (end, is_open) in [(piece.lo(), piece.lo_open()), (piece.hi(), piece.hi_open())] {
            match Rational::from_double(end) {
                Some(_) if is_open => return Err(Refusal::Unsuitable),
                Some(end) => require_whole(&(&end / &self.step))?,
                None => {}
            }
        }
        Ok(())
    }

    /// A variable whose values, times a step, are those of a domain that lie on that grid.
    fn add_domain(&mut self, domain: &Domain, step: &Rational, is_real: bool) -> Stated<View> {
        let mut runs = Vec::new();
        for piece in domain.pieces() {
            let [lo, hi] = [piece.lo(), piece.hi()].map(|end| Rational::from_double(end).map(|end| &end / step));
            let (lo, hi) = lo.zip(hi).ok_or(Refusal::Unsuitable)?;
            let lo = if piece.lo_open() { &lo.floor() + &Rational::ONE } else { lo.ceil() };
            let hi = if piece.hi_open() { &hi.ceil() - &Rational::ONE } else { hi.floor() };
            let [lo, hi] = [lo, hi].map(|end| bound(end.to_i64().ok_or(Refusal::Unsuitable)?.into()));
            runs.extend(Some([lo?, hi?]).filter(|[lo, hi]| lo <= hi));
        }
        let [lo, hi] = runs.first().zip(runs.last()).map_or([1, 0], |(first, last)| [first[0], last[1]]);
        let view = self.add_variable(lo, hi, is_real);
        runs.windows(2)
            .for_each(|pair| self.engine.add_clause(vec![view.at_most(pair[0][1]), view.at_least(pair[1][0])]));
        Ok(view)
    }

    fn add_variable(&mut self, lo: i32, hi: i32, is_real: bool) -> View {
        let view = self.engine.add_variable(lo, hi);
        if is_real {
            self.is_real.resize(view.variable(), false);
            self.is_real.push(true);
        }
        view
    }

    fn has_reals(&self, sum: &Sum) -> bool {
        sum.terms.iter().any(|term| self.is_real(term.0))
    }

    fn is_real(&self, view: View) -> bool {
        self.is_real.get(view.variable()) == Some(&true)
    }

    fn sum(&mut self, form: &LinearForm, depth: usize) -> Stated<Sum> {
        let mut sum = Sum { terms: Vec::with_capacity(form.terms.len()), constant: form.constant.clone() };
        for (atom, weight) in &form.terms {
            let (view, step) = match self.graph.node(*atom) {
                Node::Var(index) => self.variables[index].clone(),
                _ => self.extreme(*atom, depth + 1)?,
            };
            sum.terms.push((view, weight * &step));
        }
        Ok(sum.collected())
    }

    /// The variable for a `min`, a `max` or an `abs`, and its step.
    fn extreme(&mut self, id: NodeId, depth: usize) -> Stated<(View, Rational)> {
        if let Some(known) = self.extremes.get(&id) {
            return Ok(known.clone());
        }
        let graph = self.graph;
        let mut read = |operand| {
            if depth > MAX_NESTING {
                Err(Refusal::Unsuitable)
            } else {
                self.sum(&LinearForm::of(graph, operand), depth)
            }
        };
        // A minimum is the negated maximum of the negations.
        let (sides, sign) = match graph.node(id) {
            Node::Unary(Unary::Abs, x) => read(x).map(|x| ([x.negated(), x], 1))?,
            Node::Binary(Binary::Max, x, y) => ([read(x)?, read(y)?], 1),
            Node::Binary(Binary::Min, x, y) => ([read(x)?.negated(), read(y)?.negated()], -1),
            _ => return Err(Refusal::Unsuitable),
        };
        let is_real = sides.iter().any(|side| self.has_reals(side));
        let step = if is_real { self.step.clone() } else { Rational::ONE };
        let mut range = [i128::MIN; 2];
        for side in &sides {
            let steps = Sum::default().plus(&step.recip(), side);
            if let Some(off) =
                steps.terms.iter().map(|term| &term.1).chain([&steps.constant]).find(|own| !own.is_integer())
            {
                return Err(require_whole(off).err().filter(|_| is_real).unwrap_or(Refusal::Unsuitable));
            }
            let (terms, unit) = steps.whole_terms().ok_or(Refusal::Unsuitable)?;
            let (unit, constant) = unit.to_i64().zip(steps.constant.to_i64()).ok_or(Refusal::Unsuitable)?;
            let own = self.range(&terms).map(|end| end.saturating_mul(unit.into()).saturating_add(constant.into()));
            range = [0, 1].map(|end| range[end].max(own[end]));
        }
        let view = self.add_variable(bound(range[0])?, bound(range[1])?, is_real);
        let (greatest, is_first) =
            (Sum { terms: vec![(view, step.clone())], constant: Rational::ZERO }, self.engine.add_switch());
        for (side, is_this) in sides.iter().zip([is_first, !is_first]) {
            let excess = side.plus(&Rational::from(-1), &greatest).collected();
            self.state_sum(&excess, Literal::TRUE)?;
            self.state_sum(&excess.negated(), is_this)?;
        }
        Ok(self.extremes.entry(id).or_insert((view, &step * &sign.into())).clone())
    }

    fn range(&self, terms: &[(View, i64)]) -> [i128; 2] {
        [0, 1].map(|end| {
            terms.iter().map(|&(view, weight)| i128::from(weight) * i128::from(self.engine.range(view)[end])).sum()
        })
    }

    fn state(&mut self, formula: &Formula, switch: Literal) -> Stated {
        match *formula {
            Formula::And(ref parts) => parts.iter().try_for_each(|part| self.state(part, switch)),
            Formula::Or(ref parts) => self.state_any(parts, switch),
            Formula::Compare(Relation::NotEqual, x, y) => self.state_any(
                &[Formula::Compare(Relation::Less, x, y), Formula::Compare(Relation::Greater, x, y)],
                switch,
            ),
            Formula::Compare(Relation::Equal, x, y) => {
                let difference = self.sum(&LinearForm::of_difference(self.graph, x, y), 0)?;
                // An equation that may miss by less than the step of its whole values is exact after all.
                let (_, unit) = difference.whole_terms().ok_or(Refusal::Unsuitable)?;
                let is_whole = !self.has_reals(&difference) && (&difference.constant / &unit).is_integer();
                if self.relax > 0.0 && !(is_whole && unit.cmp_double(2.0 * self.relax).is_gt()) {
                    return Err(Refusal::Unsuitable);
                }
                self.state_sum(&difference, switch)?;
                self.state_sum(&difference.negated(), switch)
            }
            Formula::Compare(..) => {
                let inequality = self.as_inequality(formula)?.ok_or(Refusal::Unsuitable)?;
                self.state_inequality(inequality, switch)
            }
        }
    }

    fn as_inequality(&mut self, formula: &Formula) -> Stated<Option<Inequality>> {
        let (lesser, greater, is_strict) = match *formula {
            Formula::Compare(relation @ (Relation::Less | Relation::LessOrEqual), x, y) => {
                (x, y, relation == Relation::Less)
            }
            Formula::Compare(relation @ (Relation::Greater | Relation::GreaterOrEqual), x, y) => {
                (y, x, relation == Relation::Greater)
            }
            _ => return Ok(None),
        };
        let difference = self.sum(&LinearForm::of_difference(self.graph, lesser, greater), 0)?;
        self.inequality(&difference, is_strict).map(Some)
    }

    fn state_any(&mut self, parts: &[Formula], switch: Literal) -> Stated {
        let inequalities = parts.iter().map(|part| self.as_inequality(part)).collect::<Stated<Vec<_>>>()?;
        let literal = |inequality: &Option<Inequality>| inequality.as_ref().and_then(Inequality::as_literal);
        // Of two parts that must hold anyway, one switch chooses.
        let is_either =
            switch == Literal::TRUE && parts.len() == 2 && inequalities.iter().all(|own| literal(own).is_none());
        let either = is_either.then(|| self.engine.add_switch());
        if let (Some(_), [Some(first), Some(second)]) = (either, &inequalities[..]) {
            self.exclusions
                .extend(first.as_edge().zip(second.as_edge()).and_then(|(first, second)| Exclusion::of(first, second)));
        }
        let mut clause = vec![!switch];
        for (place, (part, inequality)) in parts.iter().zip(inequalities).enumerate() {
            if let Some(literal) = literal(&inequality) {
                clause.push(literal);
                continue;
            }
            let own = either.map_or_else(|| self.engine.add_switch(), |first| if place == 0 { first } else { !first });
            clause.push(own);
            match inequality {
                Some(inequality) => self.state_inequality(inequality, own)?,
                None => self.state(part, own)?,
            }
        }
        if !is_either {
            self.engine.add_clause(clause);
        }
        Ok(())
    }

    /// States `sum <= 0`.
    fn state_sum(&mut self, sum: &Sum, switch: Literal) -> Stated {
        let inequality = self.inequality(sum, false)?;
        self.state_inequality(inequality, switch)
    }

    fn inequality(&self, sum: &Sum, is_strict: bool) -> Stated<Inequality> {
        let reals: Vec<&Rational> = sum.terms.iter().filter(|term| self.is_real(term.0)).map(|term| &term.1).collect();
        match reals[..] {
            [] => {}
            [weight] | [weight, _] if !is_strict && reals.get(1).is_none_or(|&other| *other == -weight) => {
                let mut numbers = sum.terms.iter().map(|term| &term.1).chain([&sum.constant]);
                numbers.try_for_each(|number| require_whole(&(number / weight)))?;
            }
            _ => return Err(Refusal::Unsuitable),
        }
        let (terms, unit) = sum.whole_terms().ok_or(Refusal::Unsuitable)?;
        let limit = -&(&sum.constant / &unit);
        let limit = if is_strict { &limit.ceil() - &Rational::ONE } else { limit.floor() };
        let [least, greatest] = self.range(&terms);
        if terms.iter().map(|term| i128::from(term.1)).sum::<i128>() * i128::from(LARGEST) > LARGEST_SUM {
            return Err(Refusal::Unsuitable);
        }
        // A limit beyond the range of the sum says no more than one just there.
        let limit = limit.clamp(Rational::from(least as i64 - 1), Rational::from(greatest as i64));
        Ok(Inequality { terms, limit: limit.to_i64().ok_or(Refusal::Unsuitable)? })
    }

    fn state_inequality(&mut self, inequality: Inequality, switch: Literal) -> Stated {
        if let Some(literal) = inequality.as_literal() {
            self.engine.add_clause(vec![!switch, literal]);
        } else if let Some(edge) = inequality.as_edge() {
            self.engine.add_edge(Edge { switch, ..edge });
        } else {
            self.add_row(inequality.terms, inequality.limit, switch, None)?;
        }
        Ok(())
    }

    /// `total` is a variable of this row alone, which may therefore be wide.
    fn add_row(&mut self, terms: Vec<(View, i64)>, limit: i64, switch: Literal, total: Option<View>) -> Stated {
        let is_wide = |&(view, weight): &(View, i64)| {
            let [lo, hi] = self.engine.range(view);
            hi - lo > WIDEST_IN_ROW && Some(view.negated()) != total || total.is_some() && weight > i64::from(LARGEST)
        };
        if terms.iter().any(is_wide) {
            return Err(Refusal::Unsuitable);
        }
        self.engine.add_row(Row { terms, limit, switch });
        Ok(())
    }

    /// The other global constraints have been turned into formulas.
    fn state_resource(&mut self, global: &Global) -> Stated {
        let Global::Cumulative { tasks, limit: limit @ 0..=0xffff_ffff } = global else {
            return Err(Refusal::Unsuitable);
        };
        let mut view = |id: NodeId| match (self.graph.node(id), self.graph.as_rational(id).and_then(Rational::to_i64)) {
            (Node::Var(index), _) if !self.is_real(self.variables[index].0) => Ok(self.variables[index].0),
            (_, Some(value)) => bound(value.into()).map(|value| self.engine.add_variable(value, value)),
            _ => Err(Refusal::Unsuitable),
        };
        let activity = |&[start, duration, usage]: &[NodeId; 3]| {
            Ok(Activity { start: view(start)?, duration: view(duration)?, usage: view(usage)? })
        };
        let activities = tasks.iter().map(activity).collect::<Stated<Vec<_>>>()?;
        if activities.iter().any(|own| self.engine.range(own.duration)[0] < 0 || self.engine.range(own.usage)[0] < 0) {
            return Err(Refusal::Unsuitable);
        }
        self.engine.add_resource(activities, *limit);
        Ok(())
    }
}

impl Inequality {
    fn as_literal(&self) -> Option<Literal> {
        match self.terms[..] {
            [] => Some(if self.limit >= 0 { Literal::TRUE } else { !Literal::TRUE }),
            [(view, 1)] => Some(view.at_most(self.limit as i32)),
            _ => None,
        }
    }

    /// It as an edge that always applies, if it is a difference.
    fn as_edge(&self) -> Option<Edge> {
        let [(first, 1), (second, 1)] = self.terms[..] else { return None };
        let (tail, head) = if first.is_negated() { (second, first.negated()) } else { (first, second.negated()) };
        Some(Edge { tail, head, weight: -self.limit as i32, switch: Literal::TRUE })
    }
}

fn require_whole(steps: &Rational) -> Stated {
    match lcm(1, steps) {
        Some(1) => Ok(()),
        factor => Err(factor.map_or(Refusal::Unsuitable, Refusal::FinerGrid)),
    }
}

fn bound(value: i128) -> Stated<i32> {
    i32::try_from(value).ok().filter(|value| value.unsigned_abs() <= LARGEST.unsigned_abs()).ok_or(Refusal::Unsuitable)
}
