//! A part of the store as a [`Problem`], for the searches that work apart from the store.
//!
//! The problem states every live constraint that is connected to the variables asked for, even through retired ones.
//! A retired constraint need not be stated itself. It held throughout the domains of its day, and retiring it cut the
//! stated domains down to those, so it holds wherever a proof can look. What lies beyond one is thus an independent
//! part of the problem, which must have a solution too.

use ahash::AHashMap;

use super::component::Component;
use super::link::is_close_call;
use super::variable::Exact;
use super::{ConstraintId, Kind, Presence, Store, VarId};
use crate::domain::{Domain, End, ExactRange, ExactSet, Rational};
use crate::interval::Interval;
use crate::model::{self, Doubt, Formula, Graph, NodeId, Problem, Relation};

/// A component as a problem of its own.
pub struct Exported {
    /// The problem. Fixed variables are constants in it, and variables that are said to be equal are one.
    pub problem: Problem,
    /// The store's variable for each of the model's. Those that were asked for come first.
    pub variables: Vec<VarId>,
    /// The expression for each variable of the component.
    pub nodes: AHashMap<VarId, NodeId>,
}

impl Exported {
    /// Says which of the problem's variables stand for some of the store's.
    ///
    /// Variables that are said to be equal share one. When two of those are listed, the problem gets a second and an
    /// equation, since only the diagonal of their box holds solutions.
    pub fn list(&mut self, vars: &[VarId]) -> Vec<bool> {
        let mut listed = vec![false; self.problem.variables.len()];
        for var in vars {
            let model::Node::Var(index) = self.problem.graph.node(self.nodes[var]) else { continue };
            listed[index] = true;
            if self.variables[index] != *var {
                let twin = self.problem.add_variable(self.problem.variables[index].clone());
                self.problem.require(Formula::Compare(Relation::Equal, self.nodes[var], twin));
                listed.push(true);
            }
        }
        listed
    }
}

impl Store {
    /// All that is connected to some variables, with the doubts that the store knows of. The variables of their
    /// component come before those that only retired constraints connect.
    pub fn export(&self, roots: &[VarId]) -> Exported {
        let (mut component, connected) = (self.component(roots), self.connected(roots));
        if connected.constraints.len() > component.constraints.len() {
            let constrained = connected.constraints.iter().flat_map(|&id| self.args(id));
            component.variables.extend(constrained);
            component = self.component(&component.variables);
        }
        let mut exported = self.export_component(component);
        if self.has_doubts() {
            exported.problem.doubt(Doubt::CloseComparison);
        }
        if connected.ties.iter().any(|&id| self.constraints[id].is_doubtful) {
            exported.problem.doubt(Doubt::Collected);
        }
        exported
    }

    /// Just the live constraints of a component. That is enough to rule values out, but not to prove a solution.
    pub fn export_component(&self, Component { variables: all, constraints, .. }: Component) -> Exported {
        let leaders = self.leaders(&all, &constraints);
        let (mut model, mut variables, mut nodes) = (Problem::default(), Vec::new(), AHashMap::<VarId, NodeId>::new());
        let is_supposed = |var: VarId| self.origin(var) != var && self.presence(var) != Presence::Present;
        for (&var, &leader) in all.iter().zip(&leaders).filter(|&(&var, _)| !is_supposed(var)) {
            if let Some(value) = self.value(var) {
                nodes.insert(var, model.graph.rational(value));
                continue;
            }
            let own = model::Variable::new(self.domain(var), self.sort(var).is_discrete());
            let node = nodes.get(&all[leader]).copied().unwrap_or_else(|| {
                variables.push(var);
                model.add_variable(own.clone())
            });
            if let model::Node::Var(index) = model.graph.node(node) {
                let shared = &mut model.variables[index];
                shared.domain = shared.domain.intersection(&own.domain);
                let stated = self.stated_domain(var);
                shared.stated =
                    Some(shared.stated.take().map_or(stated.clone(), |shared| shared.intersection(&stated)));
                shared.integer |= own.integer;
            }
            if let Exact::Set(set) = &self.variables[var].exact {
                let formula = membership(&mut model.graph, node, set, &own.domain);
                model.require(formula);
            }
            nodes.insert(var, node);
        }
        for &var in all.iter().filter(|&&var| is_supposed(var)) {
            nodes.insert(var, nodes[&self.origin(var)]);
        }
        for &var in all.iter().filter(|&&var| self.presence(var) == Presence::Open) {
            let formula = self.existence_formula(&mut model.graph, var, &nodes);
            model.require(formula);
        }
        for id in constraints.into_iter().filter(|&id| self.aliased_by(id).is_none()) {
            let args: Vec<NodeId> = self.args(id).iter().map(|var| nodes[var]).collect();
            let guard = self.constraints[id].guard.filter(|_| self.relevance(id) == Presence::Open);
            if let (Kind::Custom(propagator), None) = (self.kind(id), guard)
                && let Some(global) = propagator.as_global(&args)
            {
                model.globals.push(global);
                continue;
            }
            let formula = match self.kind(id) {
                Kind::Formula(shape) => Some(shape.export(&mut model.graph, &args)),
                Kind::Custom(propagator) => propagator.export(&mut model.graph, &args),
                Kind::Vacant => None,
            };
            let Some(formula) = formula else { continue };
            let excuse = guard.map(|guard| equals(&mut model.graph, nodes[&guard], Rational::ZERO));
            model.require(if let Some(excuse) = excuse { Formula::Or(vec![excuse, formula]) } else { formula });
        }
        Exported { problem: model, variables, nodes }
    }

    /// Under its guard, a shadow's variable lies in the shadow's domain. An optional variable that is absent is pinned
    /// to one value, so that it does not multiply the solutions.
    fn existence_formula(&self, graph: &mut Graph, var: VarId, nodes: &AHashMap<VarId, NodeId>) -> Formula {
        let (set, guard) = (self.exact_domain(var), self.guard(var).map_or(nodes[&var], |guard| nodes[&guard]));
        Formula::Or(match set.ranges().first().map(some_member) {
            _ if self.origin(var) != var => {
                vec![equals(graph, guard, Rational::ZERO), membership(graph, nodes[&var], &set, &Domain::entire())]
            }
            pin => [(guard, Rational::ONE)]
                .into_iter()
                .chain(pin.map(|pin| (nodes[&var], pin)))
                .map(|(node, value)| equals(graph, node, value))
                .collect(),
        })
    }

    /// The two unknowns of a constraint that only says that they are equal.
    pub fn aliased_by(&self, id: ConstraintId) -> Option<[VarId; 2]> {
        let (Kind::Formula(shape), Presence::Present) = (self.kind(id), self.relevance(id)) else { return None };
        Some(shape.as_alias()?.map(|slot| self.args(id)[slot]))
            .filter(|pair| !pair.iter().any(|&var| self.is_fixed(var)))
    }

    /// For each variable, the place of the first that it is said to equal.
    fn leaders(&self, variables: &[VarId], constraints: &[ConstraintId]) -> Vec<usize> {
        let places: AHashMap<VarId, usize> = variables.iter().copied().zip(0..).collect();
        let mut leaders: Vec<usize> = (0..variables.len()).collect();
        let find = |leaders: &mut [usize], mut place: usize| {
            while leaders[place] != place {
                leaders[place] = leaders[leaders[place]];
                place = leaders[place];
            }
            place
        };
        for pair in constraints.iter().filter_map(|&id| self.aliased_by(id)) {
            let [a, b] = pair.map(|var| find(&mut leaders, places[&var]));
            leaders[a.max(b)] = a.min(b);
        }
        (0..variables.len()).map(|place| find(&mut leaders, place)).collect()
    }
}

fn equals(graph: &mut Graph, node: NodeId, value: Rational) -> Formula {
    Formula::Compare(Relation::Equal, node, graph.rational(value))
}

fn some_member(range: &ExactRange) -> Rational {
    match (&range.lo, &range.hi) {
        (Some(End { value, open: false }), _) | (_, Some(End { value, open: false })) => value.clone(),
        (Some(lo), Some(hi)) => &(&lo.value + &hi.value) * &Rational::ratio(1, 2),
        (Some(lo), None) => &lo.value + &Rational::ONE,
        (None, Some(hi)) => &hi.value - &Rational::ONE,
        (None, None) => Rational::ZERO,
    }
}

/// Says that `node` lies in `set`, leaving out the ranges and the ends that lie well clear of its `domain`.
pub(super) fn membership(graph: &mut Graph, node: NodeId, set: &ExactSet, domain: &Domain) -> Formula {
    let (hull, ranges) = (domain.hull(), set.ranges().iter());
    let within = |range: &ExactRange| {
        if let Some(value) = range.as_point() {
            return Formula::Compare(Relation::Equal, node, graph.rational(value.clone()));
        }
        let ends = [
            (&range.lo, hull.lo(), [Relation::GreaterOrEqual, Relation::Greater]),
            (&range.hi, hull.hi(), [Relation::LessOrEqual, Relation::Less]),
        ];
        let bound = |(end, nearest, relations): (&Option<End>, f64, [Relation; 2])| {
            let End { value, open } = end.as_ref()?;
            let is_clear = relations[1].admits(value.cmp_double(nearest).reverse())
                && !is_close_call(value.enclosure().hull(Interval::point(nearest)));
            (!is_clear).then(|| Formula::Compare(relations[usize::from(*open)], node, graph.rational(value.clone())))
        };
        Formula::And(ends.into_iter().filter_map(bound).collect())
    };
    let alternatives: Vec<_> =
        ranges.filter(|range| !domain.meeting(range.enclosure()).is_empty()).map(within).collect();
    <[Formula; 1]>::try_from(alternatives).map_or_else(Formula::Or, |[only]| only)
}
