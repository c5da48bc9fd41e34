//! Taking the plateaus out of `floor`, `ceiling`, `round`, `truncate`, `sign`, `//` and `mod`.
//!
//! The contractors close strict comparisons and leave out disequations. For a continuous function that adds only a
//! boundary, but for a step function it adds a whole plateau, which no cutting removes. So a comparison of one step with
//! a number becomes a comparison of its argument, and any other strict comparison of whole values becomes a weak one.
//!
//! Where one point is wanted, each step that is left becomes an integer variable `n`, with `n =< u < n + 1` in the case
//! of `floor(u)`. Every branch on `n` is then continuous, and a problem that is linear but for its steps is solved exactly.

use super::rewrite::{live_nodes, redirect, rewritten};
use super::simplify::ranges;
use super::{Goal, Learnt};
use crate::domain::Rational;
use crate::interval::{Binary, Interval, Unary};
use crate::model::{Formula, Graph, LinearForm, Node, NodeId, Problem, Relation, Variable};
use crate::solver::contract::Empty;

/// With more steps than this, or more plateaus in one, they stay functions: a point is then easier to find, since
/// every value of the arguments fits.
const MAX_STEPS: usize = 12;
const MAX_PLATEAUS: f64 = 1e5;
/// A comparison whose weights need a longer common denominator is left alone.
const MAX_SCALE_BITS: u64 = 64;

pub(super) fn restate_comparisons(problem: &mut Problem, goal: &Goal<'_>) -> Result<Learnt, Empty> {
    let Some(kinds) = kinds(problem) else { return Ok(Learnt::default()) };
    let Problem { graph, formulas, .. } = problem;
    let (mut pending, mut has_restated): (Vec<&mut Formula>, _) = (formulas.iter_mut().collect(), false);
    while let Some(formula) = pending.pop() {
        match *formula {
            Formula::And(ref mut parts) | Formula::Or(ref mut parts) => pending.extend(parts),
            Formula::Compare(Relation::Equal, ..) if !goal.has_exact_equations() => {}
            Formula::Compare(_, left, right) if !kinds[left.index()].has_step && !kinds[right.index()].has_step => {}
            Formula::Compare(relation, left, right) => {
                let form = LinearForm::of_difference(graph, left, right);
                if let Some(new) =
                    on_argument(graph, relation, &form).or_else(|| weakened(graph, &kinds, relation, form))
                {
                    (*formula, has_restated) = (new, true);
                }
            }
        }
    }
    Ok(Learnt::restated(has_restated))
}

pub(super) fn name_steps(problem: &mut Problem, goal: &Goal<'_>) -> Result<Learnt, Empty> {
    let Some(kinds) = goal.listed.is_none().then(|| kinds(problem)).flatten() else { return Ok(Learnt::default()) };
    let sides = problem.formulas.iter().filter_map(|formula| match *formula {
        Formula::Compare(_, left, right) => Some([left, right]),
        _ => None,
    });
    let certain = problem.graph.nodes_under(sides.flatten().chain(problem.objective.map(|own| own.expression)));
    let (ranges, nodes) = (ranges(problem), live_nodes(problem));
    // Only the simplex method copes with endless plateaus. A search would go through them one by one.
    let is_linear = problem.formulas.iter().all(|formula| matches!(formula, Formula::Compare(..)))
        && nodes.iter().all(|&id| is_linear_or_step(&problem.graph, id));
    // Where `n/n` cancels, a search would go box by box through the plateau on which `n` is zero.
    let divisors = problem.graph.nodes_under(nodes.iter().filter_map(|&id| match problem.graph.node(id) {
        Node::Binary(Binary::Div, _, divisor) | Node::Unary(Unary::Powi(..0), divisor) => Some(divisor),
        _ => None,
    }));
    // A definition demands a value of the argument, which a disjunction might have done without.
    let is_named = |id: NodeId| {
        let (range, node) = (ranges[id.index()], problem.graph.node(id));
        let plateaus = match node {
            Node::Binary(Binary::Mod, x, y) => ranges[x.index()].values / ranges[y.index()].values,
            _ => range.values,
        };
        is_step(node)
            && kinds[id.index()].has_real
            && divisors.binary_search(&id).is_err()
            && (range.is_total || certain.binary_search(&id).is_ok())
            && is_linear_or_step(&problem.graph, id)
            && (plateaus.width() <= MAX_PLATEAUS || is_linear && !plateaus.is_bounded())
    };
    let named: Vec<NodeId> = nodes.iter().copied().filter(|&id| is_named(id)).collect();
    if named.is_empty() || named.len() > MAX_STEPS {
        return Ok(Learnt::default());
    }
    let mut definitions = Vec::new();
    let copies = rewritten(problem, &nodes, |problem, id, node| {
        let (step, argument) = named.contains(&id).then(|| as_step(&mut problem.graph, node)).flatten()?;
        let values =
            if let Node::Binary(Binary::Mod, ..) = node { Interval::ENTIRE } else { ranges[id.index()].values };
        let whole = problem.add_variable(Variable::new(values.into(), true));
        definitions.push(equals(&mut problem.graph, step, argument, whole));
        let Node::Binary(Binary::Mod, x, y) = node else { return Some(whole) };
        let taken = problem.graph.binary(Binary::Mul, y, whole);
        Some(problem.graph.binary(Binary::Sub, x, taken))
    });
    redirect(problem, &copies);
    definitions.into_iter().for_each(|definition| problem.require(definition));
    close_whole_comparisons(problem);
    Ok(Learnt::restated(true))
}

/// A strict comparison of integers alone still has plateaus. It becomes a weak one, or else gets a disequation beside it,
/// which the search does apply to integers.
fn close_whole_comparisons(problem: &mut Problem) {
    let Some(kinds) = kinds(problem) else { return };
    let (graph, mut pending) = (&mut problem.graph, problem.formulas.iter_mut().collect::<Vec<_>>());
    while let Some(formula) = pending.pop() {
        match *formula {
            Formula::And(ref mut parts) | Formula::Or(ref mut parts) => pending.extend(parts),
            Formula::Compare(relation @ (Relation::Less | Relation::Greater), left, right)
                if !kinds[left.index()].has_real && !kinds[right.index()].has_real =>
            {
                let both = [relation, Relation::NotEqual].map(|relation| Formula::Compare(relation, left, right));
                let form = LinearForm::of_difference(graph, left, right);
                *formula = weakened(graph, &kinds, relation, form).unwrap_or_else(|| Formula::And(both.into()));
            }
            Formula::Compare(..) => {}
        }
    }
}

#[derive(Clone, Copy)]
struct Kind {
    is_whole: bool,
    /// Whether it depends on a variable that is no integer, and whether on a step of such a one.
    has_real: bool,
    has_step: bool,
}

fn is_step(node: Node) -> bool {
    match node {
        Node::Unary(function, _) => function.facts().wholeness.given(false),
        Node::Binary(function, ..) => matches!(function, Binary::Mod | Binary::IntDiv),
        Node::Var(_) | Node::Const(_) => false,
    }
}

/// Whether a node is linear in its operands, or a step that a linear condition on them defines.
fn is_linear_or_step(graph: &Graph, id: NodeId) -> bool {
    let is_number = |id: NodeId| graph.as_constant(id).is_some();
    match graph.node(id) {
        Node::Var(_) | Node::Const(_) | Node::Unary(Unary::Neg, _) | Node::Binary(Binary::Add | Binary::Sub, ..) => {
            true
        }
        Node::Binary(Binary::Mul, x, y) => is_number(x) || is_number(y),
        Node::Binary(Binary::Div | Binary::IntDiv | Binary::Mod, _, y) => is_number(y),
        node => is_step(node),
    }
}

/// The kind of every node, if there is any step.
fn kinds(Problem { graph, variables, .. }: &Problem) -> Option<Vec<Kind>> {
    graph.nodes().iter().find(|&&node| is_step(node))?;
    let mut kinds: Vec<Kind> = Vec::with_capacity(graph.nodes().len());
    for (id, &node) in graph.ids().zip(graph.nodes()) {
        let operands = || node.operands().map(|operand| kinds[operand.index()]);
        let are_whole = operands().all(|kind| kind.is_whole);
        let is_whole = match node {
            Node::Var(index) => variables[index].integer,
            Node::Const(_) => graph.as_rational(id).is_some_and(Rational::is_integer),
            Node::Unary(function, _) => function.facts().wholeness.given(are_whole),
            Node::Binary(function, ..) => function.facts().wholeness.given(are_whole),
        };
        let has_real = matches!(node, Node::Var(_)) && !is_whole || operands().any(|kind| kind.has_real);
        let has_step = has_real && is_step(node) || operands().any(|kind| kind.has_step);
        kinds.push(Kind { is_whole, has_real, has_step });
    }
    Some(kinds)
}

/// The step function of one real that a node applies, and to what. For a remainder, that gives its quotient.
fn as_step(graph: &mut Graph, node: Node) -> Option<(Unary, NodeId)> {
    match node {
        Node::Unary(step, x) if is_step(node) => Some((step, x)),
        Node::Binary(Binary::IntDiv, x, y) => Some((Unary::Truncate, graph.binary(Binary::Div, x, y))),
        Node::Binary(Binary::Mod, x, y) => Some((Unary::Floor, graph.binary(Binary::Div, x, y))),
        _ => None,
    }
}

/// A step reaches the whole number `n` just when its argument bears this relation to `n` less this shift. That may
/// depend on whether `n` is positive. For `sign` it holds of 0 and 1, which are all that need telling apart.
fn threshold(step: Unary, is_positive: bool) -> (Relation, Rational) {
    use Relation::{Greater, GreaterOrEqual};
    match (step, is_positive) {
        (Unary::Round, _) => (if is_positive { GreaterOrEqual } else { Greater }, Rational::ratio(1, 2)),
        (Unary::Ceiling, _) | (Unary::Truncate, false) | (Unary::Sign, true) => (Greater, Rational::ONE),
        _ => (GreaterOrEqual, Rational::ZERO),
    }
}

/// Says that a step of `argument` is the integer variable `whole`.
fn equals(graph: &mut Graph, step: Unary, argument: NodeId, whole: NodeId) -> Formula {
    use Formula::{And, Compare, Or};
    use Relation::{Greater, GreaterOrEqual, Less, LessOrEqual};
    let [below, zero, above] = [-1, 0, 1].map(|value| graph.rational(value.into()));
    let mut plateau = |is_positive: bool, is_next_positive: bool| {
        let [(from, start), (to, end)] =
            [is_positive, is_next_positive].map(|is_positive| threshold(step, is_positive));
        let [start, end] = [start, &end - &Rational::ONE].map(|shift| {
            let shift = graph.rational(shift);
            graph.binary(Binary::Sub, whole, shift)
        });
        And(vec![Compare(from, argument, start), Compare(to.negated(), argument, end)])
    };
    let [negative, middle, positive] = match step {
        Unary::Floor | Unary::Ceiling => return plateau(true, true),
        Unary::Sign => [
            Compare(Less, argument, zero),
            And(vec![Compare(GreaterOrEqual, argument, zero), Compare(LessOrEqual, argument, zero)]),
            Compare(Greater, argument, zero),
        ],
        _ => [plateau(false, false), plateau(false, true), plateau(true, true)],
    };
    Or(vec![
        And(vec![Compare(LessOrEqual, whole, below), negative]),
        And(vec![Compare(GreaterOrEqual, whole, zero), Compare(LessOrEqual, whole, zero), middle]),
        And(vec![Compare(GreaterOrEqual, whole, above), positive]),
    ])
}

/// `form relation 0` as a condition on the argument, if the form has one step and nothing else.
fn on_argument(graph: &mut Graph, relation: Relation, form: &LinearForm) -> Option<Formula> {
    let [(atom, weight)] = &form.terms[..] else { return None };
    let node =
        Some(graph.node(*atom)).filter(|node| !weight.is_zero() && !matches!(node, Node::Binary(Binary::Mod, ..)))?;
    let (step, argument) = as_step(graph, node)?;
    let (bound, relation) =
        (-&(&form.constant / weight), if weight.is_negative() { relation.mirrored() } else { relation });
    if step == Unary::Sign && bound.is_zero() {
        return Some(Formula::Compare(relation, argument, graph.rational(Rational::ZERO)));
    }
    let mut reaches = |whole: Rational, holds: bool| {
        let (relation, shift) = threshold(step, whole.is_positive());
        let (relation, limit) = match step {
            Unary::Sign if whole.is_negative() => (Relation::GreaterOrEqual, argument),
            Unary::Sign if whole > Rational::ONE => (Relation::Greater, argument),
            _ => (relation, graph.rational(&whole - &shift)),
        };
        Formula::Compare(if holds { relation } else { relation.negated() }, argument, limit)
    };
    let (least, next) = (bound.ceil(), &bound.floor() + &Rational::ONE);
    Some(match relation {
        Relation::GreaterOrEqual => reaches(least, true),
        Relation::Less => reaches(least, false),
        Relation::Greater => reaches(next, true),
        Relation::LessOrEqual => reaches(next, false),
        Relation::Equal => Formula::And(vec![reaches(least, true), reaches(next, false)]),
        Relation::NotEqual => Formula::Or(vec![reaches(least, false), reaches(next, true)]),
    })
}

/// A strict `form relation 0` in weak comparisons, if all the atoms are whole.
fn weakened(graph: &mut Graph, kinds: &[Kind], relation: Relation, form: LinearForm) -> Option<Formula> {
    let is_strict = matches!(relation, Relation::Less | Relation::Greater | Relation::NotEqual);
    if !is_strict || !form.terms.iter().all(|term| kinds[term.0.index()].is_whole) {
        return None;
    }
    let scale = form.terms.iter().try_fold(Rational::ONE, |scale, (_, weight)| {
        let denominator = (weight * &scale).parts().1.clone();
        Some(&scale * &denominator.into()).filter(|scale| scale.bits() <= MAX_SCALE_BITS)
    })?;
    let LinearForm { terms, constant } = form.scaled(&scale);
    let (sum, bound) = (LinearForm { terms, constant: Rational::ZERO }.build(graph), -&constant);
    let below = Formula::Compare(Relation::LessOrEqual, sum, graph.rational(&bound.ceil() - &Rational::ONE));
    let above = Formula::Compare(Relation::GreaterOrEqual, sum, graph.rational(&bound.floor() + &Rational::ONE));
    Some(match relation {
        Relation::Less => below,
        Relation::Greater => above,
        _ => Formula::Or(vec![below, above]),
    })
}
