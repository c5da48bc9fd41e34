//! The logical structure of a problem as clauses, and the comparisons on which a model of them relies.
//!
//! Formulas have no negation, so a literal only has to imply its part (Plaisted and Greenbaum, 1986). A linear
//! comparison is a literal of [`Bounds`]. Any other has a proposition of its own, whose falsity says nothing, because
//! such a comparison also fails where it has no value.

use ahash::AHashMap;

use super::bounds::Bounds;
use super::clauses::{Clauses, Literal};
use crate::model::{Formula, LinearForm, Node, NodeId, Problem, Relation};
use crate::solver::parts::Classes;
use crate::support::interrupt::{Interrupt, Stop};

/// A comparison of the problem.
pub struct Atom {
    pub relation: Relation,
    pub sides: [NodeId; 2],
    pub literal: Literal,
    pub is_linear: bool,
    pub variables: Vec<usize>,
}

/// A formula, and the literal that implies it.
struct Gate {
    literal: Literal,
    inputs: Inputs,
    /// The fewest nonlinear comparisons that make it true.
    difficulty: usize,
}

enum Inputs {
    Atom(usize),
    All(Vec<Gate>),
    Any(Vec<Gate>),
}

/// Comparisons that are connected through their variables. Both lists ascend.
#[derive(Default)]
pub struct Component {
    pub atoms: Vec<usize>,
    pub variables: Vec<usize>,
}

/// The formulas of a problem.
pub struct Skeleton {
    pub atoms: Vec<Atom>,
    gates: Vec<Gate>,
    variables: usize,
}

struct Encoder<'a> {
    problem: &'a Problem,
    clauses: &'a mut Clauses,
    bounds: &'a mut Bounds,
    interrupt: &'a Interrupt,
    atoms: Vec<Atom>,
    known: AHashMap<(Relation, [NodeId; 2]), usize>,
}

impl Skeleton {
    /// Adds the clauses that require a problem's formulas.
    pub fn new(
        problem: &Problem,
        clauses: &mut Clauses,
        bounds: &mut Bounds,
        interrupt: &Interrupt,
    ) -> Result<Self, Stop> {
        let mut encoder = Encoder { problem, clauses, bounds, interrupt, atoms: Vec::new(), known: AHashMap::new() };
        let gates = encoder.gates(&problem.formulas)?;
        let atoms = encoder.atoms;
        gates.iter().for_each(|gate| clauses.require([gate.literal]));
        bounds.order_ceilings(clauses);
        Ok(Self { atoms, gates, variables: problem.variables.len() })
    }

    /// Comparisons that a model of the clauses makes true, and that together imply the formulas.
    pub fn components(&self, clauses: &Clauses) -> Vec<Component> {
        let (mut pending, mut chosen): (Vec<&Gate>, _) = (self.gates.iter().collect(), Vec::new());
        while let Some(gate) = pending.pop() {
            match &gate.inputs {
                Inputs::Atom(atom) => chosen.push(*atom),
                Inputs::All(inputs) => pending.extend(inputs),
                Inputs::Any(inputs) => {
                    let holding = inputs.iter().filter(|input| clauses.value(input.literal) == Some(true));
                    pending.extend(holding.min_by_key(|input| (!clauses.is_settled(input.literal), input.difficulty)));
                }
            }
        }
        chosen.sort_unstable();
        chosen.dedup();
        let mut classes = Classes::new(self.variables);
        for pair in chosen.iter().flat_map(|&atom| self.atoms[atom].variables.windows(2)) {
            classes.join(Some(pair[0]), Some(pair[1]));
        }
        let (mut components, mut places) = (Vec::<Component>::new(), AHashMap::new());
        for atom in chosen {
            let variables = &self.atoms[atom].variables;
            let place = *places.entry(variables.first().map(|&first| classes.find(first))).or_insert(components.len());
            components.resize_with(components.len().max(place + 1), Component::default);
            components[place].atoms.push(atom);
            components[place].variables.extend(variables);
        }
        for Component { variables, .. } in &mut components {
            variables.sort_unstable();
            variables.dedup();
        }
        components
    }
}

impl Encoder<'_> {
    fn gates(&mut self, formulas: &[Formula]) -> Result<Vec<Gate>, Stop> {
        formulas.iter().map(|formula| self.gate(formula)).collect()
    }

    fn gate(&mut self, formula: &Formula) -> Result<Gate, Stop> {
        self.interrupt.check()?;
        Ok(match formula {
            &Formula::Compare(relation, left, right) => {
                let at = self.atom(relation, [left, right]);
                let Atom { literal, is_linear, .. } = self.atoms[at];
                Gate { literal, inputs: Inputs::Atom(at), difficulty: usize::from(!is_linear) }
            }
            Formula::And(parts) => {
                let (inputs, literal) = (self.gates(parts)?, self.clauses.proposition());
                inputs.iter().for_each(|input| self.clauses.require([!literal, input.literal]));
                Gate {
                    literal,
                    difficulty: inputs.iter().map(|input| input.difficulty).sum(),
                    inputs: Inputs::All(inputs),
                }
            }
            Formula::Or(parts) => {
                let (inputs, literal) = (self.gates(parts)?, self.clauses.proposition());
                self.clauses.require(inputs.iter().map(|input| input.literal).chain([!literal]));
                let difficulty = inputs.iter().map(|input| input.difficulty).min().unwrap_or(0);
                Gate { literal, difficulty, inputs: Inputs::Any(inputs) }
            }
        })
    }

    fn atom(&mut self, relation: Relation, sides: [NodeId; 2]) -> usize {
        *self.known.entry((relation, sides)).or_insert_with(|| {
            let graph = &self.problem.graph;
            let form = LinearForm::of_difference(graph, sides[0], sides[1]);
            let mut literal = self.bounds.literal(self.problem, &form, relation, self.clauses);
            let is_linear = form.over_variables(graph).is_some();
            if !is_linear {
                let relaxed = std::mem::replace(&mut literal, self.clauses.proposition());
                self.clauses.require([!literal, relaxed]);
            }
            let variable = |id| if let Node::Var(at) = graph.node(id) { Some(at) } else { None };
            let variables = graph.nodes_under(sides).into_iter().filter_map(variable).collect();
            self.atoms.push(Atom { relation, sides, literal, is_linear, variables });
            self.atoms.len() - 1
        })
    }
}
