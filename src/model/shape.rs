//! A formula compiled once, for every constraint that differs from it only in its variables and numbers.

use std::cell::OnceCell;
use std::rc::Rc;

use super::{Formula, Graph, NodeId, Relation, Tape};
use crate::domain::EXACT_INTEGERS;
use crate::interval::Interval;

/// Tapes, joined by `and` and `or`.
#[derive(Clone, Debug)]
pub enum Circuit {
    /// One comparison.
    Compare(Tape),
    /// All parts hold.
    All(Vec<Circuit>),
    /// At least one branch holds.
    Any(Disjunction),
}

/// The branches of an `or`.
#[derive(Clone, Debug)]
pub struct Disjunction {
    /// The alternatives.
    pub branches: Vec<Circuit>,
    /// The slots that some branch reads, ascending.
    pub(super) slots: Vec<usize>,
    /// For each branch, the places in `slots` of those that it reads. A bare tape's are in the order of its inputs.
    pub(super) places: Vec<Vec<usize>>,
}

impl Circuit {
    fn compile(graph: &Graph, formula: &Formula) -> Self {
        let each = |parts: &[Formula]| parts.iter().map(|part| Self::compile(graph, part)).collect();
        match formula {
            &Formula::Compare(relation, left, right) => Self::Compare(Tape::compile(graph, relation, left, right)),
            Formula::And(parts) => Self::all(each(parts)),
            Formula::Or(parts) => Self::any(each(parts)),
        }
    }

    fn all(parts: Vec<Self>) -> Self {
        let flat = parts.into_iter().flat_map(|part| if let Self::All(inner) = part { inner } else { vec![part] });
        <[Self; 1]>::try_from(flat.collect::<Vec<_>>()).map_or_else(Self::All, |[only]| only)
    }

    fn any(parts: Vec<Self>) -> Self {
        let flat =
            parts.into_iter().flat_map(|part| if let Self::Any(inner) = part { inner.branches } else { vec![part] });
        let branches = match <[Self; 1]>::try_from(flat.collect::<Vec<_>>()) {
            Ok([only]) => return only,
            Err(branches) => branches,
        };
        let read: Vec<Vec<usize>> = branches.iter().map(Self::slots).collect();
        let slots = sorted_set(read.concat());
        let place = |slot: &usize| slots.partition_point(|other| other < slot);
        let places = read.iter().map(|own| own.iter().map(place).collect()).collect();
        Self::Any(Disjunction { branches, slots, places })
    }

    fn slots(&self) -> Vec<usize> {
        match self {
            Self::Compare(tape) => tape.inputs.to_vec(),
            Self::All(parts) => sorted_set(parts.iter().flat_map(Self::slots).collect()),
            Self::Any(disjunction) => disjunction.slots.clone(),
        }
    }

    /// The same circuit, with each slot replaced by its place in `slots`, which ascend.
    fn renumbered(&self, slots: &[usize]) -> Self {
        let each = |parts: &[Self]| parts.iter().map(|part| part.renumbered(slots)).collect();
        match self {
            Self::Compare(tape) => {
                let mut tape = tape.clone();
                tape.inputs.iter_mut().for_each(|slot| *slot = slots.partition_point(|other| other < slot));
                Self::Compare(tape)
            }
            Self::All(parts) => Self::All(each(parts)),
            Self::Any(disjunction) => Self::any(each(&disjunction.branches)),
        }
    }

    fn for_each_tape(&self, visit: &mut impl FnMut(&Tape)) {
        match self {
            Self::Compare(tape) => visit(tape),
            Self::All(parts) | Self::Any(Disjunction { branches: parts, .. }) => {
                parts.iter().for_each(|part| part.for_each_tape(visit));
            }
        }
    }

    /// About the greatest magnitude of a finite bound of any register, given that of each slot.
    pub fn largest_register(&self, size: &dyn Fn(usize) -> f64) -> f64 {
        let mut largest = 0.0;
        self.for_each_tape(&mut |tape| largest = tape.largest_register(size).max(largest));
        largest
    }

    fn is_idempotent(&self) -> bool {
        match self {
            Self::Compare(tape) => tape.is_tree,
            Self::All(_) => false,
            Self::Any(disjunction) => disjunction.branches.iter().all(Self::is_idempotent),
        }
    }

    fn ignores_gaps(&self) -> bool {
        match self {
            Self::Compare(tape) => tape.ignores_gaps(),
            Self::All(_) => false,
            Self::Any(disjunction) => disjunction.branches.iter().all(Self::ignores_gaps),
        }
    }

    fn export(&self, graph: &mut Graph, slots: &[NodeId], pi_and_e: [NodeId; 2]) -> Formula {
        let mut each = |parts: &[Self]| parts.iter().map(|part| part.export(graph, slots, pi_and_e)).collect();
        match self {
            Self::Compare(tape) => tape.export(graph, slots, pi_and_e),
            Self::All(parts) => Formula::And(each(parts)),
            Self::Any(disjunction) => Formula::Or(each(&disjunction.branches)),
        }
    }
}

fn sorted_set(mut slots: Vec<usize>) -> Vec<usize> {
    slots.sort_unstable();
    slots.dedup();
    slots
}

/// A shape that is a part of another.
#[derive(Debug)]
pub struct Part {
    /// The part itself.
    pub shape: Rc<Shape>,
    /// The slot of the whole that fills each of its slots.
    pub slots: Vec<usize>,
}

/// A compiled formula over numbered slots.
#[derive(Debug)]
pub struct Shape {
    /// What it says.
    pub circuit: Circuit,
    /// Whether a revision leaves nothing for a second one to find.
    pub is_idempotent: bool,
    /// Whether its projections depend on the ends of the domains alone.
    pub ignores_gaps: bool,
    /// The pairs of slots that are only tested for identity, and so may be symbols.
    pub identities: Vec<[usize; 2]>,
    /// For each slot, whether it is computed with or ordered, and so must be a number.
    pub is_numeric: Vec<bool>,
    branch_parts: OnceCell<Vec<Vec<Part>>>,
    safe_size: OnceCell<f64>,
}

impl Shape {
    pub(super) fn compile(graph: &Graph, formula: &Formula, slot_count: usize) -> Self {
        Self::new(Circuit::compile(graph, formula), slot_count)
    }

    fn new(circuit: Circuit, slot_count: usize) -> Self {
        let (mut identities, mut is_numeric) = (Vec::new(), vec![false; slot_count]);
        circuit.for_each_tape(&mut |tape| match tape.compared_slots() {
            Some(pair) if matches!(tape.relation, Relation::Equal | Relation::NotEqual) => identities.push(pair),
            _ => tape.inputs.iter().for_each(|&slot| is_numeric[slot] = true),
        });
        let (is_idempotent, ignores_gaps) = (circuit.is_idempotent(), circuit.ignores_gaps());
        let (branch_parts, safe_size) = Default::default();
        Self { is_idempotent, ignores_gaps, circuit, identities, is_numeric, branch_parts, safe_size }
    }

    /// While no slot is larger than this, no register passes 2^53.
    #[inline]
    pub fn safe_size(&self) -> f64 {
        *self.safe_size.get_or_init(|| {
            let sizes: [f64; f64::MANTISSA_DIGITS as usize] = std::array::from_fn(|bits| (1u64 << bits) as f64);
            let safe = sizes.partition_point(|&size| self.circuit.largest_register(&|_| size) < EXACT_INTEGERS);
            sizes[..safe].last().copied().unwrap_or(0.0)
        })
    }

    /// The tape of a shape that is one comparison.
    #[inline]
    pub fn as_tape(&self) -> Option<&Tape> {
        if let Circuit::Compare(tape) = &self.circuit { Some(tape) } else { None }
    }

    /// The two slots of a shape that only says that they are equal.
    pub fn as_alias(&self) -> Option<[usize; 2]> {
        self.as_tape().filter(|tape| tape.relation == Relation::Equal)?.compared_slots()
    }

    /// The conjuncts of one branch of a disjunction. Any other shape is its own branch 0.
    pub fn parts_of_branch(&self, branch: usize) -> &[Part] {
        let part = |circuit: &Circuit| {
            let slots = sorted_set(circuit.slots());
            Part { shape: Rc::new(Self::new(circuit.renumbered(&slots), slots.len())), slots }
        };
        let conjuncts = |circuit: &Circuit| match circuit {
            Circuit::All(parts) => parts.iter().map(part).collect(),
            _ => vec![part(circuit)],
        };
        &self.branch_parts.get_or_init(|| match &self.circuit {
            Circuit::Any(disjunction) => disjunction.branches.iter().map(conjuncts).collect(),
            whole => vec![conjuncts(whole)],
        })[branch]
    }

    /// The shape as a formula over `graph`, in which `slots` stand for its slots.
    pub fn export(&self, graph: &mut Graph, slots: &[NodeId]) -> Formula {
        let pi_and_e = [Interval::PI, Interval::E].map(|enclosure| graph.named_constant(enclosure));
        self.circuit.export(graph, slots, pi_and_e)
    }
}
