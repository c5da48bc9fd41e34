//! A model compiled for colouring cells.
//!
//! A [`Program`] has a register for each variable, axes first, and one for each operation. Domains are formulas like
//! any other. Unlike the search's systems it keeps strictness, disjunctions and where each expression is defined, since
//! an inner box claims all of those. `block` runs it on 64 boxes at once, and `point` on one box with tight intervals.

mod block;
mod point;
pub mod rewrite;

use ahash::{AHashMap, AHashSet};

pub use block::{BLOCK, Block, Registers, VECTORS};
pub use point::Enclosures;
use rewrite::{has_no_jump, membership, replace, sides_of, solve_for, substitute, variables_among};

use super::Colour;
use crate::interval::{Binary, Interval, Unary};
use crate::model::{Formula, Graph, Node, NodeId, Problem, Relation, Step, derivative};
use crate::support::interrupt::{Interrupt, Stop};

/// A comparison with more variables, or more nodes, gets no centred form.
const MAX_CENTRED: (usize, usize) = (8, 400);

pub type Register = usize;

#[derive(Clone, Copy, Debug)]
enum Op {
    Variable,
    Constant(Interval),
    /// A point in the middle of a variable.
    Centre(Register),
    Unary(Unary, Register),
    Binary(Binary, Register, Register),
}

impl Op {
    /// The function that it applies, if any.
    #[inline(always)]
    fn step(self) -> Option<Step> {
        match self {
            Self::Variable | Self::Constant(_) | Self::Centre(_) => None,
            Self::Unary(function, x) => Some(Step::Unary(function, x as u32)),
            Self::Binary(function, x, y) => Some(Step::Binary(function, x as u32, y as u32)),
        }
    }
}

pub struct Comparison {
    relation: Relation,
    pub sides: [Register; 2],
    /// The operations under the sides, operands first.
    steps: Vec<Register>,
    /// The difference of the sides by the mean value theorem, and the further operations that it needs. It is tighter on
    /// a small box when a variable occurs twice.
    centred: Option<(Register, Vec<Register>)>,
    /// For an equation on a hidden real, the derivative of the difference in each variable.
    pub gradient: Vec<(usize, Register)>,
}

/// A formula over a program's comparisons.
pub enum Test {
    Compare(usize),
    All(Vec<Test>),
    Any(Vec<Test>),
}

#[derive(Default)]
pub struct Program {
    /// How many of the first variables are axes. The others are hidden: some value must exist for them.
    pub axes: usize,
    /// The range of each variable.
    pub ranges: Vec<Interval>,
    pub integers: Vec<bool>,
    pub comparisons: Vec<Comparison>,
    /// What must hold.
    pub tests: Vec<Test>,
    pub has_disjunctions: bool,
    ops: Vec<Op>,
    /// For each register, a bit for each axis that it depends on, and the top bit for the hidden variables.
    inputs: Vec<u32>,
    /// The operations under all sides, under those and the centred forms, and under the gradients.
    plain_steps: Vec<Register>,
    judging_steps: Vec<Register>,
    slope_steps: Vec<Register>,
}

impl Program {
    /// Compiles a model for cells within `roots`, which are ranges of the distinct variables `axes`.
    pub fn new(mut model: Problem, axes: &[usize], roots: &[Interval], interrupt: &Interrupt) -> Result<Self, Stop> {
        eliminate(&mut model, axes, interrupt)?;
        let in_use = |model: &Problem| -> (Vec<usize>, Vec<Interval>) {
            let used = variables_among(&model.graph, &model.graph.nodes_under(sides_of(&model.formulas)));
            let order = axes.iter().copied().chain(used.into_iter().filter(|at| !axes.contains(at)));
            order.map(|at| (at, model.variables[at].domain.hull())).unzip()
        };
        // The bounds that propagation gave to an eliminated variable are too tight for lanes to confirm.
        let (order, hulls) = in_use(&model);
        drop_implied(&mut model, &order, &hulls);
        let (order, mut ranges) = in_use(&model);
        for &at in &order {
            let node = model.graph.var(at);
            let formula = membership(&mut model.graph, node, &model.variables[at]);
            model.require(formula);
        }
        ranges[..axes.len()].copy_from_slice(roots);
        ranges.iter_mut().for_each(|range| *range = range.closure());
        drop_implied(&mut model, &order, &ranges);
        let integers = order.iter().map(|&at| model.variables[at].integer).collect();
        let program = Self { axes: axes.len(), ranges, integers, ..Self::default() };
        Ok(Builder::new(program, &mut model, &order, true).finish(&model.formulas))
    }

    pub fn variables(&self) -> usize {
        self.ranges.len()
    }

    /// Whether some hidden variable may have to be solved for.
    pub fn has_equations(&self) -> bool {
        self.comparisons.iter().any(|comparison| !comparison.gradient.is_empty())
    }
}

/// Replaces each hidden real that an equation defines by its definition.
fn eliminate(model: &mut Problem, axes: &[usize], interrupt: &Interrupt) -> Result<(), Stop> {
    // Definitions as written go first, since solving an equation for another variable repeats more of them.
    for most_steps in [0, usize::MAX] {
        for place in 0..model.formulas.len() {
            interrupt.check()?;
            let Formula::Compare(Relation::Equal, left, right) = model.formulas[place] else { continue };
            let graph = &mut model.graph;
            let mut unknowns = variables_among(graph, &graph.nodes_under([left, right]));
            unknowns.retain(|at| !axes.contains(at) && !model.variables[*at].integer);
            let solve = |at: usize| {
                let unknown = graph.var(at);
                solve_for(graph, unknown, left, right).map(|(value, steps)| (steps, at, unknown, value))
            };
            let best = unknowns.into_iter().filter_map(solve).min().filter(|&(steps, ..)| steps <= most_steps);
            let Some((_, at, unknown, value)) = best else { continue };
            // What is left of the equation is that the definition has a value.
            model.formulas[place] = Formula::Compare(Relation::Equal, value, value);
            replace(graph, &mut model.formulas, unknown, value);
            let formula = membership(graph, value, &model.variables[at]);
            model.require(formula);
        }
    }
    Ok(())
}

/// Drops the formulas that hold throughout some ranges of the variables in `order`.
fn drop_implied(model: &mut Problem, order: &[usize], ranges: &[Interval]) {
    let program = Program { axes: order.len(), ranges: ranges.to_vec(), ..Program::default() };
    let program = Builder::new(program, model, order, false).finish(&model.formulas);
    let mut values = Enclosures::default();
    values.evaluate(&program, ranges);
    let mut colours = program.tests.iter().map(|test| values.judge(&program, test, &[]));
    model.formulas.retain(|_| colours.next() != Some(Colour::Inner));
}

struct Builder {
    program: Program,
    graph: Graph,
    registers: AHashMap<NodeId, Register>,
    /// The variable that stands for the centre of each of the program's.
    centres: AHashMap<NodeId, NodeId>,
    wants_slopes: bool,
}

impl Builder {
    fn new(mut program: Program, model: &mut Problem, order: &[usize], wants_slopes: bool) -> Self {
        let nodes: Vec<NodeId> = order.iter().map(|&at| model.graph.var(at)).collect();
        let mut graph = model.graph.clone();
        program.ops = vec![Op::Variable; order.len()];
        program.inputs = (0..order.len()).map(|at| 1 << if at < program.axes { at.min(30) } else { 31 }).collect();
        let centres =
            nodes.iter().zip(model.variables.len()..).map(|(&node, fresh)| (node, graph.var(fresh))).collect();
        let registers = nodes.iter().copied().zip(0..).collect();
        let mut builder = Self { program, graph, registers, centres, wants_slopes };
        for (variable, node) in nodes.iter().enumerate() {
            builder.registers.insert(builder.centres[node], builder.program.ops.len());
            builder.program.ops.push(Op::Centre(variable));
            builder.program.inputs.push(builder.program.inputs[variable]);
        }
        builder
    }

    fn finish(mut self, formulas: &[Formula]) -> Program {
        self.program.tests = formulas.iter().map(|formula| self.test(formula)).collect();
        let mut program = self.program;
        for comparison in &program.comparisons {
            program.plain_steps.extend(&comparison.steps);
            program.judging_steps.extend(comparison.centred.iter().flat_map(|(_, steps)| steps));
        }
        program.judging_steps.extend(&program.plain_steps);
        for steps in [&mut program.plain_steps, &mut program.judging_steps, &mut program.slope_steps] {
            steps.sort_unstable();
            steps.dedup();
        }
        program.slope_steps.retain(|step| program.plain_steps.binary_search(step).is_err());
        program
    }

    fn test(&mut self, formula: &Formula) -> Test {
        match formula {
            Formula::And(parts) => Test::All(parts.iter().map(|part| self.test(part)).collect()),
            Formula::Or(parts) => {
                self.program.has_disjunctions = true;
                Test::Any(parts.iter().map(|part| self.test(part)).collect())
            }
            &Formula::Compare(relation, left, right) => {
                let steps = self.steps(&[left, right]);
                let sides = [left, right].map(|side| self.registers[&side]);
                let mut comparison = Comparison { relation, sides, steps, centred: None, gradient: Vec::new() };
                if self.wants_slopes && left != right {
                    self.add_slopes(&mut comparison, left, right);
                }
                self.program.comparisons.push(comparison);
                Test::Compare(self.program.comparisons.len() - 1)
            }
        }
    }

    /// Gives registers to the nodes under some roots, and lists those that must be computed.
    fn steps(&mut self, roots: &[NodeId]) -> Vec<Register> {
        let mut steps = Vec::new();
        for id in self.graph.nodes_under(roots.iter().copied()) {
            let (node, program) = (self.graph.node(id), &mut self.program);
            if !self.registers.contains_key(&id) {
                let register = |operand| self.registers[&operand];
                program.inputs.push(node.operands().fold(0, |bits, operand| bits | program.inputs[register(operand)]));
                program.ops.push(match node {
                    Node::Var(_) => Op::Variable,
                    Node::Const(constant) => Op::Constant(self.graph.constant(constant).enclosure),
                    Node::Unary(function, x) => Op::Unary(function, register(x)),
                    Node::Binary(function, x, y) => Op::Binary(function, register(x), register(y)),
                });
                self.registers.insert(id, program.ops.len() - 1);
            }
            let register = self.registers[&id];
            steps.extend((!matches!(program.ops[register], Op::Variable | Op::Constant(_))).then_some(register));
        }
        steps.sort_unstable();
        steps
    }

    fn add_slopes(&mut self, comparison: &mut Comparison, left: NodeId, right: NodeId) {
        let difference = self.graph.binary(Binary::Sub, left, right);
        let nodes = self.graph.nodes_under([difference]);
        let is_variable = |id: &NodeId| matches!(self.graph.node(*id), Node::Var(_));
        let variables: Vec<NodeId> = nodes.iter().copied().filter(is_variable).collect();
        let (mut reads, mut seen) = (nodes.iter().flat_map(|&id| self.graph.node(id).operands()), AHashSet::new());
        let wants_centred = reads.any(|id| self.graph.as_constant(id).is_none() && !seen.insert(id))
            && ((1..=MAX_CENTRED.0).contains(&variables.len()) && nodes.len() <= MAX_CENTRED.1)
            && nodes.iter().all(|&id| has_no_jump(self.graph.node(id)));
        let is_unknown =
            |id: &NodeId| self.registers[id] >= self.program.axes && !self.program.integers[self.registers[id]];
        let wants_gradient = comparison.relation == Relation::Equal && variables.iter().any(is_unknown);
        if !wants_centred && !wants_gradient {
            return;
        }
        let slope = |&variable: &NodeId| Some((variable, derivative(&mut self.graph, &nodes, variable)?));
        let gradient: Vec<(NodeId, NodeId)> = variables.iter().filter_map(slope).collect();
        if wants_gradient {
            let steps = self.steps(&gradient.iter().map(|&(_, slope)| slope).collect::<Vec<_>>());
            self.program.slope_steps.extend(steps);
            comparison.gradient =
                gradient.iter().map(|(at, slope)| (self.registers[at], self.registers[slope])).collect();
        }
        if wants_centred {
            let mut table = variables.iter().map(|variable| (*variable, self.centres[variable])).collect();
            substitute(&mut self.graph, &[difference], &mut table);
            let form = gradient.iter().fold(table[&difference], |sum, &(variable, slope)| {
                let offset = self.graph.binary(Binary::Sub, variable, table[&variable]);
                let term = self.graph.binary(Binary::Mul, slope, offset);
                self.graph.binary(Binary::Add, sum, term)
            });
            let mut steps = self.steps(&[form]);
            steps.retain(|step| comparison.steps.binary_search(step).is_err());
            comparison.centred = Some((self.registers[&form], steps));
        }
    }
}
