//! Rewriting a model so that no formula has more than three variables.
//!
//! A new variable stands for a part with two variables. The part that removes the most variables from its formula goes
//! first, and a part that already has a variable gets no other. Where a formula only gains from a part being small, or
//! large, the new variable bounds the part and need not equal it: that keeps convex constraints convex.

use ahash::AHashMap;
use smallvec::SmallVec;

use crate::domain::Rational;
use crate::interval::{Binary, Interval, Regularity, Unary};
use crate::model::{Formula, Graph, Node, NodeId, Problem, Relation, Variable};
use crate::space::program::rewrite::{replace, sides_of, variables_among};
use crate::support::interrupt::{Interrupt, Stop};

/// The most parts that are tried for one new variable.
const MAX_CANDIDATES: usize = 32;

/// The bounded variables of some formulas or expressions. The others get no label.
pub fn scope_of(model: &Problem, roots: Vec<NodeId>) -> Vec<usize> {
    let mut scope = variables_among(&model.graph, &model.graph.nodes_under(roots));
    scope.retain(|&at| model.variables[at].domain.hull().is_bounded());
    scope
}

/// Rewrites the model, and gives the variables that each new one is defined by. Every solution extends to one of the
/// result. A formula that resists is weakened or left out.
pub fn make_ternary(model: &mut Problem, interrupt: &Interrupt) -> Result<Vec<Vec<usize>>, Stop> {
    let (mut known, mut definitions) = (AHashMap::new(), Vec::new());
    for formula in &model.formulas {
        if let &Formula::Compare(Relation::Equal, left, right) = formula {
            let is_label =
                |side| matches!(model.graph.node(side), Node::Var(_)) && scope_of(model, vec![side]).len() == 1;
            let pairs = [(left, right), (right, left)].into_iter().filter(|&(name, _)| is_label(name));
            known.extend(
                pairs.map(|(name, part)| ((part, Relation::Equal), name)).filter(|((part, _), name)| part != name),
            );
        }
    }
    // A definition that is itself too wide must not be rewritten to say that its variable equals itself.
    known.retain(|&(part, _), &mut name| scope_of(model, vec![part, name]).len() <= 3);
    for mut formula in std::mem::take(&mut model.formulas) {
        let is_wide = |model: &Problem, formula: &Formula| scope_of(model, sides_of([formula])).len() > 3;
        if is_wide(model, &formula) && !matches!(formula, Formula::Compare(..)) {
            let zero = model.graph.rational(Rational::ZERO);
            let Some(margin) = margin(model, &formula) else { continue };
            formula = Formula::Compare(Relation::GreaterOrEqual, margin, zero);
        }
        while is_wide(model, &formula) {
            interrupt.check()?;
            let Some((part, bound, range)) = best_part(model, &formula, &known) else { break };
            let shared = known.get(&(part, Relation::Equal)).or(known.get(&(part, bound))).copied();
            let name = shared.unwrap_or_else(|| {
                definitions.push(scope_of(model, vec![part]));
                let name = model.add_variable(Variable::new(range.closure().into(), false));
                model.formulas.push(Formula::Compare(bound, name, part));
                *known.entry((part, bound)).or_insert(name)
            });
            replace(&mut model.graph, std::slice::from_mut(&mut formula), part, name);
        }
        model.formulas.extend((!is_wide(model, &formula)).then_some(formula));
    }
    Ok(definitions)
}

/// The range of each of some nodes over the domains, and whether it is defined throughout.
fn ranges(model: &Problem, nodes: &[NodeId]) -> AHashMap<NodeId, (Interval, bool)> {
    let mut found: AHashMap<NodeId, (Interval, bool)> = AHashMap::new();
    for &id in nodes {
        let (node, of) = (model.graph.node(id), |operand| found[&operand].0);
        let (range, grade) = match node {
            Node::Var(at) => (model.variables[at].domain.hull(), Regularity::Defined),
            Node::Const(constant) => (model.graph.constant(constant).enclosure, Regularity::Defined),
            Node::Unary(f, x) => (f.forward_hull(of(x)).interval, f.regularity(of(x))),
            Node::Binary(f, x, y) => (f.forward_hull(of(x), of(y)).interval, f.regularity(of(x), of(y))),
        };
        let is_total = grade >= Regularity::Defined && !range.is_empty() && node.operands().all(|x| found[&x].1);
        found.insert(id, (range, is_total));
    }
    found
}

/// An expression that is at least zero wherever a formula holds, if there is one that is always defined.
fn margin(model: &mut Problem, formula: &Formula) -> Option<NodeId> {
    let (function, parts) = match formula {
        Formula::And(parts) => (Binary::Min, parts.iter().filter_map(|part| margin(model, part)).collect()),
        Formula::Or(parts) => (Binary::Max, parts.iter().map(|part| margin(model, part)).collect::<Option<Vec<_>>>()?),
        &Formula::Compare(relation, left, right) => {
            let found = ranges(model, &model.graph.nodes_under([left, right]));
            let graph = &mut model.graph;
            return match relation {
                _ if !(found[&left].1 && found[&right].1) => None,
                Relation::NotEqual => None,
                Relation::Less | Relation::LessOrEqual => Some(graph.binary(Binary::Sub, right, left)),
                Relation::Greater | Relation::GreaterOrEqual => Some(graph.binary(Binary::Sub, left, right)),
                Relation::Equal => {
                    let difference = graph.binary(Binary::Sub, left, right);
                    let distance = graph.unary(Unary::Abs, difference);
                    Some(graph.unary(Unary::Neg, distance))
                }
            };
        }
    };
    parts.into_iter().reduce(|a, b| model.graph.binary(function, a, b))
}

/// How a variable that replaces each node of a comparison must lie to it, for the comparison to imply the old one.
fn bounds(graph: &Graph, nodes: &[NodeId], formula: &Formula) -> AHashMap<NodeId, Relation> {
    let mut bounds = AHashMap::new();
    let note = |bounds: &mut AHashMap<NodeId, Relation>, id, bound| {
        bounds.entry(id).and_modify(|old| *old = if *old == bound { bound } else { Relation::Equal }).or_insert(bound);
    };
    formula.for_each_comparison(&mut |relation, left, right| {
        let bound = match relation {
            Relation::Less | Relation::LessOrEqual => Relation::GreaterOrEqual,
            Relation::Greater | Relation::GreaterOrEqual => Relation::LessOrEqual,
            Relation::Equal | Relation::NotEqual => Relation::Equal,
        };
        note(&mut bounds, left, bound);
        note(&mut bounds, right, bound.mirrored());
    });
    for &id in nodes.iter().rev() {
        let (node, bound) = (graph.node(id), bounds[&id]);
        let times = |factor| match graph.as_rational(factor) {
            Some(factor) if factor.is_negative() => bound.mirrored(),
            Some(_) => bound,
            None => Relation::Equal,
        };
        let below = match node {
            Node::Binary(Binary::Add | Binary::Min | Binary::Max, ..) | Node::Unary(Unary::Exp, _) => [bound; 2],
            Node::Binary(Binary::Sub, ..) => [bound, bound.mirrored()],
            Node::Binary(Binary::Mul, x, y) => [times(y), times(x)],
            Node::Binary(Binary::Div, _, y) => [times(y), Relation::Equal],
            Node::Unary(Unary::Neg, _) => [bound.mirrored(); 2],
            _ => [Relation::Equal; 2],
        };
        node.operands().zip(below).for_each(|(operand, bound)| note(&mut bounds, operand, bound));
    }
    bounds
}

/// The part of a comparison to replace next, how its variable lies to it, and its range.
fn best_part(
    model: &Problem,
    formula: &Formula,
    known: &AHashMap<(NodeId, Relation), NodeId>,
) -> Option<(NodeId, Relation, Interval)> {
    let (graph, sides) = (&model.graph, sides_of([formula]));
    let nodes = graph.nodes_under(sides.iter().copied());
    let (ranges, bounds) = (ranges(model, &nodes), bounds(graph, &nodes, formula));
    // Up to three of each node's variables. An unbounded one counts as three.
    let mut scopes: AHashMap<NodeId, SmallVec<[usize; 6]>> = AHashMap::new();
    for &id in &nodes {
        let mut scope: SmallVec<[usize; 6]> = match graph.node(id) {
            Node::Var(at) if ranges[&id].0.is_bounded() => smallvec::smallvec![at],
            Node::Var(_) => (0..3).collect(),
            node => node.operands().flat_map(|operand| scopes[&operand].clone()).collect(),
        };
        scope.sort_unstable();
        scope.dedup();
        scope.truncate(3);
        scopes.insert(id, scope);
    }
    let is_named = |id: NodeId| [Relation::Equal, bounds[&id]].iter().any(|&bound| known.contains_key(&(id, bound)));
    let is_small = |id: &NodeId| scopes[id].len() == 2 && ranges[id].0.is_bounded() && !ranges[id].0.is_empty();
    let variables_left = |part: NodeId| {
        let (mut needed, mut count) = (ahash::AHashSet::from_iter(sides.iter().copied()), 0);
        for &id in nodes.iter().rev().filter(|&&id| id != part) {
            if needed.contains(&id) {
                count += usize::from(matches!(graph.node(id), Node::Var(_)));
                needed.extend(graph.node(id).operands());
            }
        }
        count
    };
    // Of equals, one with a variable is best, and then the largest.
    let candidates = nodes.iter().rev().copied().filter(is_small).take(MAX_CANDIDATES);
    let part = candidates.min_by_key(|&part| (variables_left(part), !is_named(part)))?;
    Some((part, bounds[&part], ranges[&part].0))
}
