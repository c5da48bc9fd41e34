//! Expressions with their common parts shared.

use ahash::AHashMap;
use serde::{Deserialize, Serialize};

use super::Exactly;
use crate::domain::Rational;
use crate::interval::{Binary, Interval, Regularity, Unary};

/// An expression in a [`Graph`]. Its operands have smaller numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct NodeId(u32);

impl NodeId {
    /// Its place in [`Graph::nodes`].
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A constant in a [`Graph`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct ConstantId(u32);

/// One real number.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Constant {
    /// Holds the number. It is empty for an undefined expression such as `1/0`.
    pub enclosure: Interval,
    /// The number itself, when it is known to be rational.
    pub exact: Option<Rational>,
}

/// The top of an expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Node {
    /// The variable at this place in the model.
    Var(usize),
    /// A number.
    Const(ConstantId),
    /// A function of one expression.
    Unary(Unary, NodeId),
    /// A function of two.
    Binary(Binary, NodeId, NodeId),
}

impl Node {
    /// The expressions directly below it.
    pub fn operands(self) -> impl Iterator<Item = NodeId> {
        let operands = match self {
            Self::Var(_) | Self::Const(_) => [None, None],
            Self::Unary(_, x) => [Some(x), None],
            Self::Binary(_, x, y) => [Some(x), Some(y)],
        };
        operands.into_iter().flatten()
    }
}

/// What takes the place of a node when a graph is copied.
#[derive(Clone, Copy, Debug)]
pub enum Substitute {
    /// An expression of the new graph.
    New(NodeId),
    /// The copy of another expression of the old one.
    CopyOf(NodeId),
}

/// Expressions in an order in which operands come first. Building the same one twice gives the same node.
///
/// Constants fold, `x * x` becomes a square and a whole exponent becomes [`Unary::Powi`]. No rewriting changes where
/// an expression is defined, so `0 * x` stays.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(into = "Stored", try_from = "Stored")]
pub struct Graph {
    nodes: Vec<Node>,
    constants: Vec<Constant>,
    known: AHashMap<Node, NodeId>,
    rationals: AHashMap<Rational, NodeId>,
    named: [Option<NodeId>; 2],
}

impl Graph {
    /// Every node, also those that no formula uses.
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// The top of an expression.
    #[inline]
    pub fn node(&self, id: NodeId) -> Node {
        self.nodes[id.index()]
    }

    /// The value of a [`Node::Const`].
    pub fn constant(&self, id: ConstantId) -> &Constant {
        &self.constants[id.0 as usize]
    }

    /// The value of an expression that is a constant.
    pub fn as_constant(&self, id: NodeId) -> Option<&Constant> {
        if let Node::Const(constant) = self.node(id) { Some(self.constant(constant)) } else { None }
    }

    /// The value of an expression that is a rational constant.
    pub fn as_rational(&self, id: NodeId) -> Option<&Rational> {
        self.as_constant(id)?.exact.as_ref()
    }

    /// The variable at a place in the model.
    pub fn var(&mut self, index: usize) -> NodeId {
        self.intern(Node::Var(index))
    }

    /// An exact number.
    pub fn rational(&mut self, value: Rational) -> NodeId {
        if let Some(&id) = self.rationals.get(&value) {
            return id;
        }
        let id = self.push_constant(Constant { enclosure: value.enclosure(), exact: Some(value.clone()) });
        self.rationals.insert(value, id);
        id
    }

    /// Some number in an interval. Each call makes a new one, since two with the same enclosure need not be equal.
    pub fn enclosed(&mut self, enclosure: Interval) -> NodeId {
        match enclosure.as_point().and_then(Rational::from_double) {
            Some(value) => self.rational(value),
            None => self.push_constant(Constant { enclosure, exact: None }),
        }
    }

    /// π or e, as the same node each time.
    pub fn named_constant(&mut self, enclosure: Interval) -> NodeId {
        let index = usize::from(enclosure == Interval::E);
        let id = self.named[index].unwrap_or_else(|| self.enclosed(enclosure));
        *self.named[index].insert(id)
    }

    /// The enclosure of an expression that is π or e itself.
    pub fn as_named(&self, id: NodeId) -> Option<Interval> {
        self.as_constant(id).filter(|_| self.named.contains(&Some(id))).map(|constant| constant.enclosure)
    }

    /// Applies a function of one real.
    pub fn unary(&mut self, function: Unary, x: NodeId) -> NodeId {
        match (function, self.node(x)) {
            (Unary::Powi(1), _) => x,
            (Unary::Neg, Node::Unary(Unary::Neg, inner)) => inner,
            _ => self.intern(Node::Unary(function, x)),
        }
    }

    /// Applies a function of two reals.
    pub fn binary(&mut self, function: Binary, x: NodeId, y: NodeId) -> NodeId {
        let small = |id| self.as_rational(id).and_then(Rational::to_i64).and_then(|value| i32::try_from(value).ok());
        match (function, small(x), small(y)) {
            (Binary::Add | Binary::Sub, _, Some(0)) | (Binary::Mul | Binary::Div, _, Some(1)) => x,
            (Binary::Add, Some(0), _) | (Binary::Mul, Some(1), _) => y,
            (Binary::Pow, _, Some(exponent)) if exponent != i32::MIN => self.unary(Unary::Powi(exponent), x),
            (Binary::Mul, ..) if x == y => self.unary(Unary::Powi(2), x),
            (Binary::Add | Binary::Mul | Binary::Min | Binary::Max, ..) => {
                let commuted = self.known.get(&Node::Binary(function, y, x)).copied();
                commuted.unwrap_or_else(|| self.intern(Node::Binary(function, x, y)))
            }
            _ => self.intern(Node::Binary(function, x, y)),
        }
    }

    /// Every node, in order.
    pub fn ids(&self) -> impl Iterator<Item = NodeId> + use<> {
        (0..self.nodes.len() as u32).map(NodeId)
    }

    /// Copies every node of `other`, with `substitute` giving what stands for each of its variables. The result says
    /// where each node went.
    pub fn import(&mut self, other: &Self, mut substitute: impl FnMut(&mut Self, usize) -> NodeId) -> Vec<NodeId> {
        self.import_with(other, |graph, id| match other.node(id) {
            Node::Var(index) => Some(Substitute::New(substitute(graph, index))),
            _ => None,
        })
    }

    /// Like [`Self::import`], but `replace` may put an expression in the place of any node, as long as that makes no
    /// cycle. An enclosure that came from folding is folded again, since its operands may have been replaced.
    pub fn import_with(
        &mut self,
        other: &Self,
        mut replace: impl FnMut(&mut Self, NodeId) -> Option<Substitute>,
    ) -> Vec<NodeId> {
        let origins = other.origins();
        let (mut copies, mut pending) = (vec![None; other.nodes.len()], Vec::new());
        for start in other.ids() {
            pending.extend(copies[start.index()].is_none().then_some(start));
            while let Some(&id) = pending.last() {
                let copy = |operand: NodeId| copies[operand.index()].ok_or(operand);
                let made = match replace(self, id) {
                    Some(Substitute::New(new)) => Ok(new),
                    Some(Substitute::CopyOf(old)) => copy(old),
                    None => self.copy_node(other, origins.get(&id).copied().unwrap_or(other.node(id)), copy),
                };
                match made {
                    Ok(made) => copies[pending.pop().unwrap_or(id).index()] = Some(made),
                    Err(missing) => pending.push(missing),
                }
            }
        }
        copies.into_iter().flatten().collect()
    }

    /// Copies some expressions of `other`, with `variable` giving what stands for each variable. The result says where
    /// each of their nodes went.
    pub fn copy(
        &mut self,
        other: &Self,
        roots: impl IntoIterator<Item = NodeId>,
        variable: impl Fn(&mut Self, usize) -> NodeId,
    ) -> AHashMap<NodeId, NodeId> {
        let mut copies = AHashMap::new();
        for id in other.nodes_under(roots) {
            let Ok(copy) = match other.node(id) {
                Node::Var(index) => Ok(variable(self, index)),
                node => self.copy_node(other, node, |operand| Ok::<_, std::convert::Infallible>(copies[&operand])),
            };
            copies.insert(id, copy);
        }
        copies
    }

    fn copy_node<E>(
        &mut self,
        other: &Self,
        node: Node,
        copy: impl Fn(NodeId) -> Result<NodeId, E>,
    ) -> Result<NodeId, E> {
        Ok(match node {
            Node::Var(index) => self.var(index),
            Node::Const(id) => match other.constant(id) {
                Constant { exact: Some(value), .. } => self.rational(value.clone()),
                Constant { enclosure, .. } => self.enclosed(*enclosure),
            },
            Node::Unary(function, x) => self.unary(function, copy(x)?),
            Node::Binary(function, x, y) => self.binary(function, copy(x)?, copy(y)?),
        })
    }

    /// The function of constants that each enclosure was folded from.
    pub fn origins(&self) -> AHashMap<NodeId, Node> {
        if self.constants.iter().all(|constant| constant.exact.is_some()) {
            return AHashMap::new();
        }
        let is_enclosed = |id: NodeId| self.as_constant(id).is_some_and(|constant| constant.exact.is_none());
        let folded = self.known.iter().filter(|&(node, &id)| is_enclosed(id) && node.operands().all(|x| x < id));
        folded.map(|(&node, &id)| (id, node)).collect()
    }

    /// For each node, whether it is, or was computed from, one that `is_source` accepts.
    pub fn depending_on(&self, is_source: impl Fn(NodeId) -> bool) -> Vec<bool> {
        let (origins, mut depends) = (self.origins(), Vec::<bool>::with_capacity(self.nodes.len()));
        for (node, id) in self.nodes.iter().zip((0..).map(NodeId)) {
            depends.push(is_source(id) || origins.get(&id).unwrap_or(node).operands().any(|x| depends[x.index()]));
        }
        depends
    }

    /// The nodes of some expressions, each once, operands first.
    pub fn nodes_under(&self, roots: impl IntoIterator<Item = NodeId>) -> Vec<NodeId> {
        // Operands have smaller numbers, so the highest pending node is never reached again.
        let mut pending: std::collections::BinaryHeap<NodeId> = roots.into_iter().collect();
        let mut found = Vec::new();
        while let Some(id) = pending.pop() {
            if found.last() != Some(&id) {
                found.push(id);
                pending.extend(self.node(id).operands());
            }
        }
        found.reverse();
        found
    }

    fn intern(&mut self, node: Node) -> NodeId {
        if let Some(&id) = self.known.get(&node) {
            return id;
        }
        let id = self.fold(node).unwrap_or_else(|| self.push(node));
        self.known.insert(node, id);
        id
    }

    /// The constant that a function of constants is. One that may or may not be defined is left to the solver.
    fn fold(&mut self, node: Node) -> Option<NodeId> {
        let (exact, around, regularity) = match node {
            Node::Var(_) | Node::Const(_) => return None,
            Node::Unary(function, x) => {
                let x = self.as_constant(x)?;
                let exact = x.exact.as_ref().map(|x| Exactly::unary(function, x));
                (exact, function.forward_hull(x.enclosure), function.regularity(x.enclosure))
            }
            Node::Binary(function, x, y) => {
                let (x, y) = (self.as_constant(x)?, self.as_constant(y)?);
                let exact = x.exact.as_ref().zip(y.exact.as_ref()).map(|(x, y)| Exactly::binary(function, x, y));
                (exact, function.forward_hull(x.enclosure, y.enclosure), function.regularity(x.enclosure, y.enclosure))
            }
        };
        match exact {
            Some(Exactly::Value(value)) => Some(self.rational(value)),
            Some(Exactly::Undefined) => Some(self.enclosed(Interval::EMPTY)),
            _ if around.interval.is_empty() || regularity >= Regularity::Continuous => {
                Some(self.enclosed(around.interval))
            }
            _ => None,
        }
    }

    fn push_constant(&mut self, constant: Constant) -> NodeId {
        self.constants.push(constant);
        self.push(Node::Const(ConstantId(self.constants.len() as u32 - 1)))
    }

    fn push(&mut self, node: Node) -> NodeId {
        self.nodes.push(node);
        NodeId(self.nodes.len() as u32 - 1)
    }
}

/// A graph without its maps, as it is serialised.
#[derive(Serialize, Deserialize)]
struct Stored {
    nodes: Vec<Node>,
    constants: Vec<Constant>,
    /// The functions of constants that were folded, so that each is still the same node when it is built again.
    folded: Vec<(Node, NodeId)>,
    named: [Option<NodeId>; 2],
}

impl From<Graph> for Stored {
    fn from(Graph { nodes, constants, known, named, .. }: Graph) -> Self {
        let mut folded: Vec<_> = known.into_iter().filter(|&(node, id)| nodes[id.index()] != node).collect();
        folded.sort_unstable();
        Self { nodes, constants, folded, named }
    }
}

impl TryFrom<Stored> for Graph {
    type Error = &'static str;

    fn try_from(Stored { nodes, constants, folded, named }: Stored) -> Result<Self, Self::Error> {
        let mut graph = Self { constants, named, ..Self::default() };
        for node in nodes {
            if node.operands().any(|operand| operand.index() >= graph.nodes.len()) {
                return Err("an expression comes before its operand");
            }
            let id = graph.push(node);
            match node {
                Node::Const(constant) => match graph.constants.get(constant.0 as usize) {
                    None => return Err("an expression names a constant that the graph lacks"),
                    Some(Constant { exact: None, .. }) => {}
                    Some(Constant { exact: Some(value), enclosure }) if value.enclosure() == *enclosure => {
                        graph.rationals.insert(value.clone(), id);
                    }
                    Some(_) => return Err("a constant differs from its enclosure"),
                },
                Node::Unary(Unary::Powi(i32::MIN), _) => return Err("an exponent is out of range"),
                _ => _ = graph.known.insert(node, id),
            }
        }
        let mentioned = folded.iter().flat_map(|&(node, id)| node.operands().chain([id]));
        let is_constant = |id: NodeId| matches!(graph.nodes.get(id.index()), Some(Node::Const(_)));
        let is_well_founded = |&(node, id): &(Node, NodeId)| {
            node.operands().max().is_some_and(|last| last < id || graph.as_rational(id).is_some())
        };
        if !mentioned.chain(named.into_iter().flatten()).all(is_constant) || !folded.iter().all(is_well_founded) {
            return Err("a folded or named constant is not a constant of the graph");
        }
        graph.known.extend(folded);
        Ok(graph)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn constants_fold_exactly_and_parts_are_shared() {
        let mut graph = Graph::default();
        let [a, b] = [1, 2].map(|tenths| graph.rational(Rational::ratio(tenths, 10)));
        let (sum, x) = (graph.binary(Binary::Add, a, b), graph.var(0));
        assert_eq!(graph.as_rational(sum), Some(&Rational::ratio(3, 10)));
        let (left, right) = (graph.binary(Binary::Add, x, sum), graph.binary(Binary::Add, sum, x));
        let product = graph.binary(Binary::Mul, left, right);
        assert_eq!(graph.node(product), Node::Unary(Unary::Powi(2), left));
        assert_eq!(graph.nodes_under([product]), [sum, x, left, product]);
    }

    #[test]
    fn a_constant_that_may_be_undefined_does_not_fold() {
        let mut graph = Graph::default();
        let pi = graph.enclosed(Interval::PI);
        let near_zero = graph.binary(Binary::Sub, pi, pi);
        let root = graph.unary(Unary::Sqrt, near_zero);
        assert!(graph.as_constant(near_zero).is_some() && graph.as_constant(root).is_none());
    }
}
