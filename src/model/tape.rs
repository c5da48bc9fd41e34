//! One comparison, compiled to a flat list of steps.
//!
//! A tape names its operands by register and its variables by slot, so all constraints of one shape share it. Revision
//! runs it forward and backward on ranges, and [`Tape::replay`] runs it forward on anything else.

use ahash::AHashMap;
use smallvec::SmallVec;

use super::{Formula, Graph, Node, NodeId, Relation};
use crate::domain::Rational;
use crate::interval::{Binary, Interval, Regularity, Unary};

/// A number that is part of a tape and not one of its inputs.
#[derive(Clone, Debug, PartialEq)]
pub enum Literal {
    /// π
    Pi,
    /// Euler's number.
    E,
    /// A fraction.
    Rational(Rational),
}

impl Literal {
    /// The tightest interval around it.
    pub fn enclosure(&self) -> Interval {
        match self {
            Self::Pi => Interval::PI,
            Self::E => Interval::E,
            Self::Rational(value) => value.enclosure(),
        }
    }
}

/// What a variable of a shape's graph stands for. π and e pose as variables there, so that they keep their names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Leaf {
    Pi,
    E,
    Slot(usize),
}

impl Leaf {
    pub fn index(self) -> usize {
        match self {
            Self::Pi => 0,
            Self::E => 1,
            Self::Slot(slot) => slot + 2,
        }
    }

    fn at(index: usize) -> Self {
        [Self::Pi, Self::E].get(index).copied().unwrap_or_else(|| Self::Slot(index - 2))
    }
}

/// Computes one register from earlier ones.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Step {
    /// A function of one register.
    Unary(Unary, u32),
    /// A function of two.
    Binary(Binary, u32, u32),
}

impl Step {
    /// The step at a node of a graph, with each node as its own register.
    #[inline]
    pub fn of(node: Node) -> Option<Self> {
        match node {
            Node::Var(_) | Node::Const(_) => None,
            Node::Unary(function, x) => Some(Self::Unary(function, x.index() as u32)),
            Node::Binary(function, x, y) => Some(Self::Binary(function, x.index() as u32, y.index() as u32)),
        }
    }

    /// Whether the function has a value at every argument.
    #[inline]
    pub(super) fn is_total(self) -> bool {
        match self {
            Self::Unary(function, _) => function.is_total(),
            Self::Binary(function, ..) => function.is_total(),
        }
    }

    /// What is certain about it, given the range of each register.
    #[inline]
    pub fn regularity(self, range: impl Fn(usize) -> Interval) -> Regularity {
        match self {
            Self::Unary(function, x) => function.regularity(range(x as usize)),
            Self::Binary(function, x, y) => function.regularity(range(x as usize), range(y as usize)),
        }
    }
}

/// A comparison of two registers. The registers are the inputs, then the literals, then one for each step.
#[derive(Clone, Debug)]
pub struct Tape {
    /// The slot of the shape that each input reads.
    pub inputs: Box<[usize]>,
    /// The numbers in the registers after the inputs.
    pub literals: Box<[Literal]>,
    /// Operands come before their results, and a common subexpression is computed once.
    pub steps: Box<[Step]>,
    /// How the left register must lie to the right one.
    pub relation: Relation,
    /// The registers of the two sides.
    pub sides: [usize; 2],
    /// Whether every step is defined everywhere.
    pub(super) is_total: bool,
    /// Whether no register is read twice, so that a second revision would find nothing new.
    pub(super) is_tree: bool,
}

impl Tape {
    pub(super) fn compile(graph: &Graph, relation: Relation, left: NodeId, right: NodeId) -> Self {
        let mut nodes = graph.nodes_under([left, right]);
        nodes.sort_by_key(|&id| match graph.node(id) {
            Node::Var(index) if matches!(Leaf::at(index), Leaf::Slot(_)) => 0,
            Node::Var(_) | Node::Const(_) => 1,
            Node::Unary(..) | Node::Binary(..) => 2,
        });
        let registers: AHashMap<NodeId, u32> = nodes.iter().copied().zip(0..).collect();
        let (mut inputs, mut literals, mut steps) = (Vec::new(), Vec::new(), Vec::new());
        for &id in &nodes {
            match graph.node(id) {
                Node::Var(index) => match Leaf::at(index) {
                    Leaf::Pi => literals.push(Literal::Pi),
                    Leaf::E => literals.push(Literal::E),
                    Leaf::Slot(slot) => inputs.push(slot),
                },
                Node::Const(_) => literals.extend(graph.as_rational(id).cloned().map(Literal::Rational)),
                Node::Unary(function, x) => steps.push(Step::Unary(function, registers[&x])),
                Node::Binary(function, x, y) => steps.push(Step::Binary(function, registers[&x], registers[&y])),
            }
        }
        let reads = 2 + nodes.iter().map(|&id| graph.node(id).operands().count()).sum::<usize>();
        Self {
            inputs: inputs.into(),
            literals: literals.into(),
            is_total: steps.iter().all(|step| step.is_total()),
            is_tree: reads == nodes.len(),
            steps: steps.into(),
            relation,
            sides: [left, right].map(|side| registers[&side] as usize),
        }
    }

    /// The register of the first step.
    #[inline]
    pub fn first_step(&self) -> usize {
        self.inputs.len() + self.literals.len()
    }

    /// The number of registers.
    #[inline]
    pub fn len(&self) -> usize {
        self.first_step() + self.steps.len()
    }

    /// Whether its projections depend on the ends of the domains alone. That is so for an inequality whose sides are
    /// monotone in each slot while the others stand still, since the extremes then lie at corners.
    pub(super) fn ignores_gaps(&self) -> bool {
        let is_monotone = |step: &Step| {
            use Binary::{Add, Max, Min, Mul, Sub};
            matches!(step, Step::Unary(Unary::Neg, _) | Step::Binary(Add | Sub | Mul | Min | Max, ..))
        };
        !matches!(self.relation, Relation::Equal | Relation::NotEqual)
            && self.is_tree
            && self.steps.iter().all(is_monotone)
    }

    /// About the greatest magnitude of a finite bound of a register, given that of each slot. It takes the slots to be
    /// whole, and only decides whether exact arithmetic is worth its time.
    pub(super) fn largest_register(&self, size: &dyn Fn(usize) -> f64) -> f64 {
        let literals = self.literals.iter().map(|literal| literal.enclosure().magnitude());
        let mut sizes: SmallVec<[f64; 16]> = self.inputs.iter().map(|&slot| size(slot)).chain(literals).collect();
        for &step in &self.steps {
            let of = |register: u32| sizes[register as usize];
            sizes.push(match step {
                Step::Unary(Unary::Powi(exponent @ 1..), x) => of(x).powi(exponent),
                Step::Unary(_, x) => of(x),
                Step::Binary(Binary::Add | Binary::Sub, x, y) => of(x) + of(y),
                Step::Binary(Binary::Mul, x, y) => of(x) * of(y),
                Step::Binary(Binary::Pow, x, y) => of(x).powi(of(y) as i32),
                Step::Binary(Binary::Div | Binary::IntDiv, x, _) => of(x),
                Step::Binary(Binary::Mod, _, y) => of(y),
                Step::Binary(Binary::Min | Binary::Max | Binary::Atan2, x, y) => of(x).max(of(y)),
            });
        }
        sizes.into_iter().fold(0.0, f64::max)
    }

    /// The two slots that it compares, when each side is a bare slot.
    pub fn compared_slots(&self) -> Option<[usize; 2]> {
        (self.len() == self.inputs.len()).then(|| self.sides.map(|side| self.inputs[side]))
    }

    /// Computes both sides in any algebra: `leaf` gives the inputs' and literals' values, and `apply` each step's.
    pub fn replay<T: Copy, C>(
        &self,
        context: &mut C,
        leaf: impl Fn(&mut C, Result<usize, &Literal>) -> T,
        apply: impl Fn(&mut C, Step, &[T]) -> T,
    ) -> [T; 2] {
        let leaves = self.inputs.iter().map(|&slot| Ok(slot)).chain(self.literals.iter().map(Err));
        let mut registers: Vec<T> = leaves.map(|source| leaf(context, source)).collect();
        for &step in &self.steps {
            registers.push(apply(context, step, &registers));
        }
        self.sides.map(|side| registers[side])
    }

    /// The comparison as a formula over `graph`, in which `slots` stand for the shape's slots and `pi_and_e` for those.
    pub(super) fn export(&self, graph: &mut Graph, slots: &[NodeId], [pi, e]: [NodeId; 2]) -> Formula {
        let [left, right] = self.replay(
            graph,
            |graph, source| match source {
                Ok(slot) => slots[slot],
                Err(Literal::Pi) => pi,
                Err(Literal::E) => e,
                Err(Literal::Rational(value)) => graph.rational(value.clone()),
            },
            |graph, step, nodes| match step {
                Step::Unary(function, x) => graph.unary(function, nodes[x as usize]),
                Step::Binary(function, x, y) => graph.binary(function, nodes[x as usize], nodes[y as usize]),
            },
        );
        Formula::Compare(self.relation, left, right)
    }
}
