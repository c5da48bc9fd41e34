//! Sidebottom's ReviseHACR on an explicit marked tree (figure 7 of the thesis), as the check on the fast revision.

use super::{Comparison, Expression, post_any};
use crate::domain::{Domain, Precision};
use crate::interval::{Binary, Interval};
use crate::model::Relation;
use crate::store::{Failure, Sort, Store};
use crate::support::random::Random;

const ROOT: Interval = Interval::closed(-8.0, 8.0);

/// The thesis's ×, ? and √, in its order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Mark {
    No,
    Part,
    Yes,
}

/// A complete binary tree over [`ROOT`]. Node 1 is the root, and node `n` has the children `2n` and `2n + 1`.
struct Tree {
    precision: u32,
    marks: Vec<Mark>,
    temporary: Vec<Mark>,
}

impl Tree {
    fn new(precision: u32) -> Self {
        Self { precision, marks: vec![Mark::Yes; 2 << precision], temporary: vec![Mark::No; 2 << precision] }
    }

    /// A node's own end points do not affect its mark, so they are left out.
    fn interval(node: usize) -> Interval {
        let level = 1 << node.ilog2();
        let end = |place: usize| ROOT.lo() + ROOT.width() * (place - level) as f64 / level as f64;
        Interval::open(end(node), end(node + 1))
    }

    /// ReviseHACR, given intervals whose union is the projection.
    fn revise(&mut self, projection: &[Interval]) {
        self.temporary.fill(Mark::No);
        projection.iter().for_each(|&interval| self.mark_temporary(1, interval));
        for node in 1..self.marks.len() {
            // The thesis stores nothing below a √ or a ×: those nodes have the mark of the one above.
            if node > 1 && self.temporary[node / 2] != Mark::Part {
                self.temporary[node] = self.temporary[node / 2];
            }
            self.marks[node] = self.marks[node].min(self.temporary[node]);
        }
    }

    /// MarkTemp.
    fn mark_temporary(&mut self, node: usize, interval: Interval) {
        let own = Self::interval(node);
        if self.marks[node] == Mark::No || self.temporary[node] == Mark::Yes || !own.meets(interval) {
            return;
        }
        if own.is_subset(interval) || node.ilog2() == self.precision {
            self.temporary[node] = Mark::Yes;
            return;
        }
        self.temporary[node] = Mark::Part;
        let children = [2 * node, 2 * node + 1];
        children.into_iter().for_each(|child| self.mark_temporary(child, interval));
        if children.into_iter().all(|child| self.temporary[child] == Mark::Yes) {
            self.temporary[node] = Mark::Yes;
        }
    }

    fn leaves(&self) -> std::ops::Range<usize> {
        self.marks.len() / 2..self.marks.len()
    }
}

/// A union of a few intervals. Their ends are often on the grid, and never the same.
fn random_domain(random: &mut Random) -> Domain {
    let piece = |_| {
        let denominator = [1.0, 4.0, 64.0][random.below(3)];
        let lo = ((random.unit() * 10.0 - 5.0) * denominator).round() / denominator;
        let hi = lo + (random.unit() * 1.5 * denominator + 1.0).floor() / denominator;
        Interval::new(lo, random.below(2) == 0, hi, random.below(2) == 0)
    };
    (0..3).map(piece).collect()
}

/// The projection on T of `T relation X function Y`, taken piece by piece as in the thesis's formula 24.
fn projection(relation: Relation, function: Binary, [x, y]: &[Domain; 2]) -> Vec<Interval> {
    let mut images = Vec::new();
    for &x in x.pieces() {
        y.pieces().iter().for_each(|&y| function.forward(x, y, &mut images));
    }
    images.into_iter().filter(|image| !image.is_empty()).map(|image| relation.reach(image)).collect()
}

#[test]
fn the_fast_revision_marks_the_same_cells() {
    const FUNCTIONS: [Binary; 6] = [Binary::Add, Binary::Sub, Binary::Mul, Binary::Div, Binary::Min, Binary::Max];
    const RELATIONS: [Relation; 5] =
        [Relation::Equal, Relation::Equal, Relation::Equal, Relation::Less, Relation::GreaterOrEqual];
    let (mut random, mut with_gaps) = (Random::new(1991), 0);
    for case in 0..1500 {
        let (mut store, mut tree) = (Store::default(), Tree::new(1 + random.below(7) as u32));
        let target = store.new_variable(Sort::Real);
        store.declare(target, Sort::Real, &(&Domain::from(ROOT)).into()).unwrap();
        store.set_precision(target, Precision::new(tree.precision.into()).unwrap()).unwrap();
        for _ in 0..3 {
            let (mut vars, mut branches, mut intervals) = (vec![target], Vec::new(), Vec::new());
            for _ in 0..1 + random.below(2) {
                let (function, relation) = (FUNCTIONS[random.below(6)], RELATIONS[random.below(5)]);
                let domains = [random_domain(&mut random), random_domain(&mut random)];
                let [x, y] = domains.each_ref().map(|domain| {
                    vars.push(store.new_variable(Sort::Real));
                    store.narrow_to(vars[vars.len() - 1], domain).unwrap();
                    Expression::Var(vars.len() - 1)
                });
                branches.push(Comparison(Expression::Var(0), relation, Expression::binary(function, x, y)));
                intervals.extend(projection(relation, function, &domains));
            }
            tree.revise(&intervals);
            // At this pace the linear solver, which sees inside cells, stays out.
            let outcome = store.searching(|store| post_any(store, &vars, &branches));
            let domain = if outcome == Err(Failure::Empty) { Domain::empty() } else { store.domain(target) };
            for leaf in tree.leaves() {
                let cell = Tree::interval(leaf);
                let is_kept = tree.marks[leaf] == Mark::Yes;
                assert_eq!(domain.covers(cell), is_kept, "case {case}: {cell:?} of {domain:?}");
                assert_eq!(domain.meeting(cell).is_empty(), !is_kept, "case {case}: {cell:?} of {domain:?}");
            }
            with_gaps += usize::from(domain.pieces().len() > 1);
            if outcome.is_err() {
                break;
            }
        }
    }
    assert!(with_gaps > 500, "only {with_gaps} revisions left a gap");
}
