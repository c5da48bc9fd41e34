//! Networks of labels, and three levels of consistency.
//!
//! A label is a tree over one, two or three variables. It is an outer approximation, kept as a set of cells. A cell owns
//! its lower faces, so each solution lies in exactly one cell of each label, and no operation ever removes that cell.
//! A label starts as the paving of its total constraint: all formulas on its variables together.

mod convex;
mod labels;
mod parts;
mod relax;
mod ternary;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::sync::Arc;

use smallvec::{SmallVec, smallvec};

pub use convex::Convexity;
pub use labels::Labels;
pub use parts::Parts;

use super::pave::pave_formulas;
use super::program::rewrite::sides_of;
use super::tree::{Colour, Level, Operand, Painter, Side, Tree, Walk, grow};
use super::{Axis, Effort, Trouble};
use crate::domain::{Domain, Node};
use crate::interval::Interval;
use crate::model::{Formula, Problem};

/// The work grows with the third power of the linked variables for paths, and with the fifth for relations.
const MAX_PATH_VARIABLES: usize = 200;
const MAX_RELATIONAL_VARIABLES: usize = 24;

/// How much of a network each label answers to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Consistency {
    /// Each value has support in every total constraint.
    Arc,
    /// Also, each pair of values extends to any third variable.
    Path,
    /// Also, each triple extends to any two more variables.
    Relational,
}

impl Consistency {
    /// Each level with its name in Prolog.
    pub const NAMED: [(&str, Self); 3] = [("arc", Self::Arc), ("path", Self::Path), ("relational", Self::Relational)];

    /// Up to this size, every set of linked variables has a label.
    fn label_size(self) -> usize {
        self as usize + 1
    }

    /// The most linked variables.
    fn max_variables(self) -> usize {
        [usize::MAX, MAX_PATH_VARIABLES, MAX_RELATIONAL_VARIABLES][self as usize]
    }
}

/// The variables of a label, ascending.
type Scope = SmallVec<[usize; 3]>;

/// Labels over a model's variables, and over those that making it ternary added.
#[derive(Clone)]
pub struct Network {
    level: Consistency,
    depth: u8,
    /// The root of each variable's tree. An unbounded variable has none, and is in no label.
    roots: Vec<Option<Node>>,
    /// The variables that define each added one.
    definitions: Vec<Vec<usize>>,
    labels: BTreeMap<Scope, Arc<Tree>>,
}

impl Network {
    /// Makes a model consistent, with trees under these roots. None if that shows it to have no solution.
    pub fn new(
        mut model: Problem,
        roots: &[Option<Node>],
        level: Consistency,
        depth: u8,
        effort: &Effort,
    ) -> Result<Option<Self>, Trouble> {
        model.decompose_globals();
        let definitions = ternary::make_ternary(&mut model, &effort.interrupt)?;
        let root = |(at, variable): (usize, &crate::model::Variable)| {
            let hull = Some(variable.domain.hull()).filter(|hull| hull.is_bounded())?;
            roots.get(at).copied().flatten().or(Some(Node::spanning(hull)))
        };
        let roots = model.variables.iter().enumerate().map(root).collect();
        let mut network = Self { level, depth, roots, definitions, labels: BTreeMap::new() };
        let mut constraints: BTreeMap<Scope, Vec<Formula>> = BTreeMap::new();
        for formula in std::mem::take(&mut model.formulas) {
            constraints.entry(ternary::scope_of(&model, sides_of([&formula])).into()).or_default().push(formula);
        }
        let mut room = effort.clone();
        for scope in network.scopes(constraints.keys())? {
            let tree = match constraints.contains_key(&scope) {
                true => network.total_constraint(&model, &constraints, &scope, &room)?,
                false => Tree::plain(scope.len(), depth, Colour::Inner),
            };
            room.memory = room.memory.checked_sub(tree.bytes()).ok_or(Trouble::TooDeep(None))?;
            network.labels.insert(scope, Arc::new(tree));
        }
        let domains: Vec<Domain> = model.variables.into_iter().map(|variable| variable.domain).collect();
        network.restrict(&domains, effort)?;
        Ok(relax::relax(&mut network, None, effort)?.then_some(network))
    }

    /// The sets of variables that get a label.
    fn scopes<'a>(&self, constrained: impl Iterator<Item = &'a Scope>) -> Result<BTreeSet<Scope>, Trouble> {
        let mut scopes: BTreeSet<Scope> = constrained.filter(|scope| !scope.is_empty()).cloned().collect();
        let mut neighbours = vec![Vec::new(); self.roots.len()];
        scopes.iter().for_each(|scope| scope.iter().for_each(|&at| neighbours[at].extend(scope.iter().copied())));
        // Ternary constraints that share two variables make one total constraint on those.
        let (mut seen, triples) = (BTreeSet::new(), scopes.iter().filter(|scope| scope.len() == 3));
        let shared: Vec<Scope> =
            triples.flat_map(|scope| subsets(scope, 2)).filter(|pair| !seen.insert(pair.clone())).collect();
        scopes.extend(shared);
        let mut is_met = vec![false; self.roots.len()];
        for first in (0..self.roots.len()).filter(|&at| self.roots[at].is_some()) {
            let (mut linked, mut pending) = (Vec::new(), vec![first]);
            while let Some(at) = pending.pop() {
                if !std::mem::replace(&mut is_met[at], true) {
                    linked.push(at);
                    pending.extend(&neighbours[at]);
                }
            }
            if linked.len() > self.level.max_variables() {
                return Err(Trouble::TooWide { variables: linked.len(), limit: self.level.max_variables() });
            }
            linked.sort_unstable();
            scopes.extend((1..=self.level.label_size()).flat_map(|size| subsets(&linked, size)));
        }
        Ok(scopes)
    }

    fn total_constraint(
        &self,
        model: &Problem,
        constraints: &BTreeMap<Scope, Vec<Formula>>,
        scope: &Scope,
        effort: &Effort,
    ) -> Result<Tree, Trouble> {
        let (mut model, within) = (model.clone(), (0..=scope.len()).flat_map(|size| subsets(scope, size)));
        model.formulas = within.filter_map(|part| constraints.get(&part)).flatten().cloned().collect();
        let axis = |(&at, root)| Axis { value: model.graph.var(at), root };
        let axes: Vec<Axis> = scope.iter().zip(self.roots_of(scope)).map(axis).collect();
        Ok(pave_formulas(model, &axes, self.depth, effort)?.tree.filled())
    }

    fn roots_of(&self, scope: &[usize]) -> SmallVec<[Node; 3]> {
        scope.iter().filter_map(|&at| self.roots[at]).collect()
    }

    /// Each label, with its variables.
    pub(super) fn labels(&self) -> impl Iterator<Item = (&Scope, &Tree)> {
        self.labels.iter().map(|(scope, tree)| (scope, &**tree))
    }

    /// How many variables the model had.
    fn given(&self) -> usize {
        self.roots.len() - self.definitions.len()
    }

    /// Keeps the cells of the first variables that meet some domains, and lists the variables that lose any.
    fn restrict(&mut self, domains: &[Domain], effort: &Effort) -> Result<Vec<usize>, Trouble> {
        let mut changed = Vec::new();
        for (at, domain) in domains.iter().enumerate() {
            let (Some(root), Some(label)) = (self.roots[at], self.labels.get_mut(&[at][..])) else { continue };
            let cells = grow(&Meeting { domain, root }, vec![root], self.depth, effort)?.filled();
            let both = Tree::join(1, &[&cells, label].map(|tree| Operand { tree, axes: smallvec![0] }), effort)?;
            if both != **label {
                *label = Arc::new(both);
                changed.push(at);
            }
        }
        Ok(changed)
    }

    /// The network made consistent again within some domains of the model's variables, unless that empties it.
    pub fn within(&self, domains: &[Domain], effort: &Effort) -> Result<Option<Self>, Trouble> {
        let mut network = self.clone();
        let changed = network.restrict(domains, effort)?;
        Ok((changed.is_empty() || relax::relax(&mut network, Some(&changed), effort)?).then_some(network))
    }

    /// What its own label allows each of the model's variables.
    pub fn domains(&self) -> Vec<Domain> {
        let domain = |at: usize| {
            let Some(root) = self.roots[at] else { return Domain::entire() };
            let (mut domain, mut walk) = (Domain::empty(), Walk::new(&[root]));
            while walk.next_leaf(&self.labels[&[at][..]]).is_some() {
                domain.insert(owned(walk.sides()[0], root));
            }
            domain
        };
        (0..self.given()).map(domain).collect()
    }
}

/// The subsets of some size, each ascending if the set is.
fn subsets(set: &[usize], size: usize) -> Vec<Scope> {
    let Some(smaller) = size.checked_sub(1) else { return vec![Scope::new()] };
    let ending_at = |last: usize| {
        subsets(&set[..last], smaller).into_iter().map(move |mut subset| {
            subset.push(set[last]);
            subset
        })
    };
    (0..set.len()).flat_map(ending_at).collect()
}

/// The reals that belong to a side: not its upper end, unless that is the root's.
#[inline]
fn owned(side: Node, root: Node) -> Interval {
    Interval::new(side.lo, false, side.hi, side.hi < root.hi)
}

/// Colours the cells of one variable by a domain.
struct Meeting<'a> {
    domain: &'a Domain,
    root: Node,
}

impl Painter for Meeting<'_> {
    type Cells = Vec<Node>;
    type Scratch = ();
    const COST: f64 = 20.0;

    fn arity(&self) -> usize {
        1
    }

    fn batch(&self) -> usize {
        64
    }

    fn divide(
        &self,
        (): &mut (),
        _: usize,
        (cells, range): (&Vec<Node>, Range<usize>),
        marks: &mut Level,
        mut children: Option<&mut Vec<Node>>,
    ) {
        for cell in &cells[range] {
            marks.push(cell.halved().map(|half| match owned(half, self.root) {
                reals if self.domain.meeting(reals).is_empty() => Colour::Outside,
                reals if self.domain.covers(reals) => Colour::Inner,
                _ => {
                    children.iter_mut().for_each(|children| children.push(half));
                    Colour::Boundary
                }
            }));
        }
    }
}
