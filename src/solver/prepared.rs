//! A model prepared for search, and the branches into which its disjunctions divide it.

use std::sync::{Arc, OnceLock};

use ahash::AHashMap;

use super::blocks::Blocks;
use super::contract::Empty;
use super::numeric::Span;
use super::sums::Sum;
use super::system::{Comparison, Source, Style, System};
use crate::domain::Rational;
use crate::model::{Formula, Graph, NodeId, Problem, Variable};
use crate::support::budget::Limits;
use crate::support::interrupt::{Interrupt, Stop};

/// About what one operation takes in a compiled system, and in the scratch space of a thread.
const COMPILED_BYTES: usize = 160;
const SCRATCH_BYTES: usize = 400;

/// What stays the same throughout one search.
pub struct Prepared {
    pub graph: Graph,
    pub variables: Vec<Variable>,
    pub formulas: Vec<Formula>,
    pub objective: Option<NodeId>,
    /// The objective as a sum over data, if it is one. The compiled systems then have only its excerpt for their objective.
    pub sum: Option<Sum>,
    /// The objective of the compiled systems.
    compiled_objective: Option<NodeId>,
    /// How far an equation may miss.
    pub slack: f64,
    /// Which variables the search cuts.
    pub wanted: Vec<bool>,
    pub limits: Limits,
    /// The nodes under each pair of compared expressions, operands first. They are listed on first use.
    tapes: AHashMap<(NodeId, NodeId), OnceLock<Vec<NodeId>>>,
}

/// The comparisons of a branch as the contractors need them.
pub struct Compiled {
    pub plain: System,
    /// Absent when it would be the same.
    pub factored: Option<System>,
    blocks: OnceLock<Blocks>,
}

impl From<System> for Compiled {
    fn from(plain: System) -> Self {
        Self { plain, factored: None, blocks: OnceLock::new() }
    }
}

/// What is left of the formulas within some box.
pub struct Branch {
    /// These must all hold.
    pub comparisons: Vec<Comparison>,
    /// Of each of these lists, at least one must hold.
    pub open: Vec<Vec<Formula>>,
    pub compiled: Arc<Compiled>,
}

impl Branch {
    /// About how much memory it takes, with its share of what was compiled.
    pub fn bytes(&self) -> usize {
        let parts = self.comparisons.len() + self.open.iter().map(Vec::len).sum::<usize>();
        parts * size_of::<Formula>() + self.compiled.size() * COMPILED_BYTES / Arc::strong_count(&self.compiled)
    }

    /// About how much scratch space one thread needs to narrow a box of this branch.
    pub fn scratch_bytes(&self) -> usize {
        self.compiled.size() * SCRATCH_BYTES
    }
}

impl Compiled {
    /// The blocks of the plain system. They are found on first use.
    pub fn blocks(&self) -> &Blocks {
        self.blocks.get_or_init(|| Blocks::of(&self.plain))
    }

    fn size(&self) -> usize {
        self.factored.iter().chain([&self.plain]).map(|system| system.ops.len()).sum()
    }
}

impl Prepared {
    pub fn new(problem: Problem, objective: Option<NodeId>, slack: f64) -> Self {
        let Problem { mut graph, variables, formulas, .. } = problem;
        let sum = objective.and_then(|cost| Sum::recognise(&mut graph, cost, variables.len()));
        let compiled_objective = sum.as_ref().map(|sum| sum.excerpt).or(objective);
        let mut tapes = AHashMap::new();
        let mut note = |left, right| _ = tapes.entry((left, right)).or_default();
        formulas.iter().for_each(|formula| formula.for_each_comparison(&mut |_, left, right| note(left, right)));
        objective.into_iter().for_each(|objective| note(objective, objective));
        let (wanted, limits) = (vec![true; variables.len()], Limits::default());
        Self { wanted, graph, variables, formulas, objective, sum, compiled_objective, slack, limits, tapes }
    }

    /// The same problem, with all work on it kept to some limits.
    pub fn within(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// The nodes under the sides of one of its comparisons, or under its objective given twice.
    pub fn tape(&self, left: NodeId, right: NodeId) -> &[NodeId] {
        self.tapes[&(left, right)].get_or_init(|| self.graph.nodes_under([left, right]))
    }

    /// The box of the domains, with a last range for the value of the objective if there is one.
    pub fn whole_region(&self) -> Vec<Span> {
        let domains = self.variables.iter().map(|variable| Span::around(variable.domain.hull()));
        domains.chain(self.objective.map(|_| Span::ENTIRE)).collect()
    }

    /// Moves the ends of each range inward to values of its domain. Says whether any moved.
    pub fn fit_to_domains(&self, region: &mut [Span]) -> Result<bool, Empty> {
        let mut moved = false;
        for (range, variable) in region.iter_mut().zip(&self.variables) {
            let whole = |range: crate::interval::Interval| if variable.integer { range.whole_numbers() } else { range };
            let within = whole(range.interval());
            let pieces = variable.domain.meeting(within);
            let (first, last) = pieces.first().zip(pieces.last()).ok_or(Empty)?;
            let fitted = whole(first.hull(*last).intersect(within));
            if fitted.is_empty() {
                return Err(Empty);
            }
            moved |= std::mem::replace(range, Span::around(fitted)) != *range;
        }
        Ok(moved)
    }

    /// Compiles comparisons with some variables replaced by values, and without the objective.
    pub fn specialise(&self, comparisons: &[Comparison], known: &[Option<Rational>]) -> Result<System, Stop> {
        let source = Source { graph: &self.graph, comparisons, known, objective: None, slack: self.slack };
        Ok(source.compile(Style::Plain, &self.limits.interrupt)?.0)
    }

    /// The branch for the whole problem.
    pub fn root(&self) -> Arc<Branch> {
        self.branch(None, self.formulas.clone())
    }

    /// The branch with the comparisons of `parent`, and these formulas in place of its disjunctions.
    ///
    /// If compiling is interrupted, the new comparisons stay open, as disjunctions of one part. That means the same.
    pub fn branch(&self, parent: Option<&Branch>, mut formulas: Vec<Formula>) -> Arc<Branch> {
        let mut comparisons = parent.map_or(Vec::new(), |parent| parent.comparisons.clone());
        let mut open = Vec::new();
        formulas.reverse();
        while let Some(formula) = formulas.pop() {
            match formula {
                Formula::Compare(relation, left, right) => comparisons.push((relation, left, right)),
                Formula::Or(parts) if parts.len() != 1 => open.push(parts),
                Formula::And(parts) | Formula::Or(parts) => formulas.extend(parts.into_iter().rev()),
            }
        }
        let compiled = match parent {
            Some(parent) if parent.comparisons.len() == comparisons.len() => parent.compiled.clone(),
            _ => self.compile(&comparisons, &self.limits.interrupt).unwrap_or_else(|_| {
                let new = comparisons.drain(parent.map_or(0, |parent| parent.comparisons.len())..);
                open.extend(new.map(|(relation, left, right)| vec![Formula::Compare(relation, left, right)]));
                parent.map_or_else(
                    || self.compile(&[], &Interrupt::default()).expect("nothing can raise this interrupt"),
                    |parent| parent.compiled.clone(),
                )
            }),
        };
        Arc::new(Branch { comparisons, open, compiled })
    }

    fn compile(&self, comparisons: &[Comparison], interrupt: &Interrupt) -> Result<Arc<Compiled>, Stop> {
        let known = &vec![None; self.variables.len()];
        let source =
            Source { graph: &self.graph, comparisons, known, objective: self.compiled_objective, slack: self.slack };
        let (factored, differs) = source.compile(Style::Factored, interrupt)?;
        Ok(Arc::new(match differs {
            true => Compiled { factored: Some(factored), ..source.compile(Style::Plain, interrupt)?.0.into() },
            false => factored.into(),
        }))
    }
}
