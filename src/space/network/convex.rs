//! Convexity, as far as cells can show it.
//!
//! A label is judged by the cells that it lacks between its own. A staircase cannot be strictly convex, so a missing cell
//! is forgiven when it touches the label and is open to the outside along some axis. A hole or a crack of one cell counts.

use super::{Network, Scope};
use crate::space::tree::{Colour, Row, Run, Tree};
use crate::space::{Effort, Trouble};

/// What the labels on some variables promise to a search.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Convexity {
    /// Every label is convex, so any order of choices will do.
    Convex,
    /// Fixing the variables in this order leaves each label convex in its others.
    Directional(Vec<usize>),
    /// Neither.
    None,
}

/// Cells that convexity asks of a label and that it lacks, and a cut that helps.
#[derive(Clone, Copy, Debug)]
pub struct Flaw {
    pub cells: u64,
    pub axis: usize,
    /// The first cell of the upper side. The label has cells on both sides.
    pub cut: u64,
}

/// The parallel lines or planes through a label.
#[derive(Clone, Copy)]
struct Sections<'a> {
    tree: &'a Tree,
    rows: &'a [Row],
    along: usize,
    /// The axis that is fixed, and the other one that lies in a plane.
    fixed: Option<usize>,
    across: Option<usize>,
}

impl Network {
    /// Classifies the labels among some of the model's variables.
    pub fn convexity(&self, variables: &[usize], effort: &Effort) -> Result<Convexity, Trouble> {
        let (mut is_convex, mut poor_starts) = (true, Vec::new());
        for (scope, tree) in self.labels_among(variables) {
            let is_whole_convex = scope.len() < 3 && flaw(tree, None, effort)?.is_none();
            if scope.len() == 1 && !is_whole_convex {
                return Ok(Convexity::None);
            }
            for axis in (0..scope.len()).filter(|_| !is_whole_convex) {
                let is_poor = flaw(tree, Some(axis), effort)?.is_some();
                poor_starts.extend(is_poor.then_some((scope[axis], scope)));
                is_convex &= !is_poor && scope.len() == 3;
            }
        }
        if is_convex {
            return Ok(Convexity::Convex);
        }
        // A variable may go next unless it would be the first of a label that it cuts into sections that are not convex.
        let (mut left, mut order) = (self.with_added(variables), Vec::new());
        while !left.is_empty() {
            let may_start = |at: &usize| !poor_starts.iter().any(|(poor, _)| poor == at);
            let Some(place) = left.iter().position(may_start) else { return Ok(Convexity::None) };
            let next = left.remove(place);
            poor_starts.retain(|(_, scope)| !scope.contains(&next));
            order.extend((next < self.given()).then_some(next));
        }
        Ok(Convexity::Directional(order))
    }

    /// Some variables, and then the added ones that they define.
    fn with_added(&self, variables: &[usize]) -> Vec<usize> {
        let mut all = variables.to_vec();
        for (definition, added) in self.definitions.iter().zip(self.given()..) {
            all.extend(definition.iter().all(|at| all.contains(at)).then_some(added));
        }
        all
    }

    /// The labels on some variables and those that they define, smallest first.
    pub(super) fn labels_among(&self, variables: &[usize]) -> Vec<(&Scope, &Tree)> {
        let all = self.with_added(variables);
        let mut labels: Vec<_> = self.labels().collect();
        labels.retain(|(scope, _)| scope.iter().all(|at| all.contains(at)));
        labels.sort_by_key(|(scope, _)| scope.len());
        labels
    }
}

/// The worst flaw of a label of up to two axes, or of the sections where one axis of any label is fixed.
pub fn flaw(tree: &Tree, fixed: Option<usize>, effort: &Effort) -> Result<Option<Flaw>, Trouble> {
    if tree.root() != Colour::Boundary {
        return Ok(None);
    }
    let mut free = (0..tree.arity()).filter(|&axis| Some(axis) != fixed);
    let (along, across) = (free.next().unwrap_or(0), free.next());
    let rows = tree.rows(along, [fixed, across], Colour::Inner, effort.memory)?;
    let sections = Sections { tree, rows: &rows, along, fixed, across };
    let mut worst: Option<Flaw> = None;
    for section in rows.chunk_by(|a, b| a.at[0] == b.at[0]) {
        let lines: Vec<&[Row]> = section.chunk_by(|a, b| a.at == b.at).collect();
        let mut gaps = sections.gaps(&lines);
        gaps.sort_by_key(|(_, flaw)| std::cmp::Reverse(flaw.cells));
        for (gap, flaw) in gaps {
            effort.interrupt.check()?;
            if worst.is_some_and(|worst| worst.cells >= flaw.cells) {
                break;
            }
            if !(gap.run.start..gap.run.end).all(|cell| sections.forgives(gap.at, cell, flaw.axis == along)) {
                worst = Some(flaw);
            }
        }
    }
    Ok(worst)
}

impl Sections<'_> {
    /// The runs of cells that a section's convex hull has and the section lacks. A missing line counts by one cell.
    fn gaps(self, lines: &[&[Row]]) -> Vec<(Row, Flaw)> {
        let ends = |line: &[Row]| (line[0].run.start, line[line.len() - 1].run.end);
        let starts = lower_hull(lines.iter().map(|line| (line[0].at[1], i128::from(ends(line).0))).collect());
        let stops = lower_hull(lines.iter().map(|line| (line[0].at[1], -i128::from(ends(line).1))).collect());
        let (mut gaps, across) = (Vec::new(), self.across.unwrap_or(self.along));
        for (place, line) in lines.iter().enumerate() {
            let (at, (first, last)) = (line[0].at, ends(line));
            let mut note = |at, start: u64, end: u64, axis, cut| {
                gaps.extend(
                    (start < end)
                        .then(|| (Row { at, run: Run { start, end } }, Flaw { cells: end - start, axis, cut })),
                );
            };
            for pair in line.windows(2) {
                note(at, pair[0].run.end, pair[1].run.start, self.along, pair[0].run.end.midpoint(pair[1].run.start));
            }
            // A dent in the side is deepest at a corner, and the cut goes through that.
            let (start, stop) = (starts[place] as u64, -stops[place] as u64);
            let before = ends(lines[place.saturating_sub(1)]);
            note(at, start, first, across, at[1] + u64::from(before.0 > start.midpoint(first)));
            note(at, last, stop, across, at[1] + u64::from(before.1 <= last.midpoint(stop)));
            if let Some(next) = lines.get(place + 1).filter(|next| next[0].at[1] > at[1] + 1) {
                let (middle, cell) = (at[1].midpoint(next[0].at[1]), first.midpoint(ends(next).0));
                note([at[0], middle], cell, cell + 1, across, middle);
            }
        }
        gaps
    }

    /// A cell that is not between two of its own row is open to the outside along that.
    fn forgives(self, at: [u64; 2], along: u64, is_between: bool) -> bool {
        let near = |at: u64| at.saturating_sub(1)..=at + 1;
        let touches = |at: [u64; 2]| {
            let next = self.rows.partition_point(|row| (row.at, row.run.end) < (at, along));
            self.rows.get(next).is_some_and(|row| row.at == at && row.run.start <= along + 1)
        };
        if !(touches(at) || near(at[0]).any(|fixed| near(at[1]).any(|across| touches([fixed, across])))) {
            return false;
        }
        if !is_between {
            return true;
        }
        let mut cell = vec![along; self.tree.arity()];
        for (axis, place) in [self.fixed, self.across].into_iter().zip(at) {
            axis.into_iter().for_each(|axis| cell[axis] = place);
        }
        let is_hemmed = |axis: usize| {
            [Run { start: 0, end: cell[axis] }, Run { start: cell[axis], end: u64::MAX }].into_iter().all(|ray| {
                let side =
                    |(other, &at): (usize, &u64)| if other == axis { ray } else { Run { start: at, end: at + 1 } };
                self.tree.meets(&cell.iter().enumerate().map(side).collect::<Vec<_>>())
            })
        };
        !(0..cell.len()).all(is_hemmed)
    }
}

/// The height of the lower convex hull of some points, rounded up, under each of them. They ascend in their first part.
fn lower_hull(points: Vec<(u64, i128)>) -> Vec<i128> {
    let mut corners: Vec<(u64, i128)> = Vec::new();
    for &(x, y) in &points {
        while let [.., a, b] = corners[..]
            && (b.1 - a.1) * i128::from(x - a.0) >= (y - a.1) * i128::from(b.0 - a.0)
        {
            corners.pop();
        }
        corners.push((x, y));
    }
    let height = |&(x, y): &(u64, i128)| match corners.binary_search_by_key(&x, |corner| corner.0) {
        Ok(_) => y,
        Err(next) => {
            let (a, b) = (corners[next - 1], corners[next]);
            a.1 - ((a.1 - b.1) * i128::from(x - a.0)).div_euclid((b.0 - a.0).into())
        }
    };
    points.iter().map(height).collect()
}
