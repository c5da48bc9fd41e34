//! The block-triangular form of a system's equations (Dulmage and Mendelsohn).
//!
//! A matching gives each equation a variable of its own, which then depends on the others in that equation. Variables
//! that depend on each other form a block, found by Tarjan's algorithm. A block is a square system once the blocks before
//! it are solved, as one step of an implicit integration is. Solving them in turn adds their costs, and does not multiply
//! them. The form only says where to work next, so a poor one cannot lose a solution.

use super::numeric::Span;
use super::parts::matching;
use super::system::{Op, System};

/// A variable this narrow counts as solved. Newton's method usually finishes it, and a multiple root gets little narrower.
pub const SOLVED: f64 = 1e-3;
/// A constant wider than this is an interval, and no rounded number.
const ROUNDING: f64 = 1e-9;

/// An equation, by its place among the rows, and the variable that it is matched with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pair {
    pub row: usize,
    pub variable: usize,
}

/// The square blocks of a system, each after those that it depends on. Variables that the equations leave free are in none.
#[derive(Default)]
pub struct Blocks {
    pairs: Vec<Pair>,
    /// Where each block ends in `pairs`.
    ends: Vec<usize>,
    /// The block of each variable.
    homes: Vec<Option<usize>>,
}

impl Blocks {
    /// A system with an interval constant has none, since that keeps a block wide however much work it gets.
    pub fn of(system: &System) -> Self {
        let is_thick = |&slot: &usize| matches!(system.ops[slot], Op::Constant(value) if !value.is_narrow(ROUNDING));
        if system.live.iter().any(is_thick) {
            return Self::default();
        }
        let pattern: Vec<_> = system.rows.iter().map(|row| row.is_equation().then_some(&row.variables[..])).collect();
        Self::of_pattern(system.variables, &pattern)
    }

    /// The blocks among `count` variables, given those of each row that is an equation. There are none if some equation
    /// is left over, since the others may then depend on each other.
    pub fn of_pattern(count: usize, pattern: &[Option<&[usize]>]) -> Self {
        let structure = matching(count, pattern.iter().flatten().copied(), 0..count);
        if structure.matched.contains(&None) {
            return Self::default();
        }
        let mut rows = vec![None; count];
        let equations = (0..pattern.len()).filter(|&row| pattern[row].is_some());
        for (row, &variable) in equations.zip(structure.matched.iter().flatten()) {
            rows[variable] = structure.is_determined[variable].then_some(row);
        }
        Self::components(pattern, &rows)
    }

    /// The strong components among the variables that have a row. The equations of those have no other variable.
    fn components(pattern: &[Option<&[usize]>], rows: &[Option<usize>]) -> Self {
        let mut blocks = Self { homes: vec![None; rows.len()], ..Self::default() };
        // The variables that have been reached and have no block yet, and the place of each among them.
        let (mut open, mut places) = (Vec::new(), vec![None; rows.len()]);
        // The path of the walk: a pair, how many of its variables were followed, and the least place that they reach.
        let mut path: Vec<(Pair, usize, usize)> = Vec::new();
        for start in 0..rows.len() {
            let mut next = Some(start);
            loop {
                if let Some(variable) = next.filter(|&variable| blocks.homes[variable].is_none()) {
                    match (places[variable], rows[variable], path.last_mut()) {
                        (Some(place), _, Some((.., least))) => *least = usize::min(*least, place),
                        (None, Some(row), _) => {
                            places[variable] = Some(open.len());
                            path.push((Pair { row, variable }, 0, open.len()));
                            open.push(Pair { row, variable });
                        }
                        _ => {}
                    }
                }
                let Some((pair, followed, least)) = path.last_mut() else { break };
                next = pattern[pair.row].and_then(|variables| variables.get(*followed).copied());
                *followed += 1;
                if next.is_none() {
                    let (variable, least) = (pair.variable, *least);
                    path.pop();
                    if places[variable] == Some(least) {
                        open[least..].iter().for_each(|pair| blocks.homes[pair.variable] = Some(blocks.ends.len()));
                        blocks.pairs.extend(open.drain(least..));
                        blocks.ends.push(blocks.pairs.len());
                    } else if let Some(parent) = path.last_mut() {
                        parent.2 = parent.2.min(least);
                    }
                }
            }
        }
        blocks
    }

    /// Whether some block is less than the whole system.
    pub fn are_proper(&self) -> bool {
        self.ends.first().is_some_and(|&end| end < self.homes.len())
    }

    pub fn iter(&self) -> impl Iterator<Item = &[Pair]> {
        [0].iter().chain(&self.ends).zip(&self.ends).map(|(&start, &end)| &self.pairs[start..end])
    }

    /// Whether all the variables that a block takes from others are solved.
    pub fn is_ready(&self, block: &[Pair], system: &System, region: &[Span]) -> bool {
        let mut variables = block.iter().flat_map(|pair| &system.rows[pair.row].variables);
        variables.all(|&at| self.homes[at] == self.homes[block[0].variable] || region[at].is_narrow(SOLVED))
    }

    /// The first block that is not solved.
    pub fn first_open(&self, region: &[Span]) -> Option<&[Pair]> {
        self.iter().find(|block| !is_narrow(block, region, SOLVED))
    }
}

/// Whether each variable of a block is this narrow.
pub fn is_narrow(block: &[Pair], region: &[Span], tolerance: f64) -> bool {
    block.iter().all(|pair| region[pair.variable].is_narrow(tolerance))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::random::Random;

    #[test]
    fn blocks_are_the_variables_that_depend_on_each_other_in_order() {
        for seed in 0..200 {
            let random = &mut Random::new(seed);
            let count = 1 + random.below(12);
            let mut depends: Vec<Vec<bool>> =
                (0..count).map(|row| (0..count).map(|at| at == row || random.below(7) == 0).collect()).collect();
            let rows: Vec<Vec<usize>> =
                depends.iter().rev().map(|row| (0..count).filter(|&at| row[at]).collect()).collect();
            let blocks = Blocks::of_pattern(count, &rows.iter().map(|row| Some(&row[..])).collect::<Vec<_>>());
            let all_pairs = || (0..count).flat_map(|from| (0..count).map(move |to| (from, to)));
            for via in 0..count {
                all_pairs().for_each(|(from, to)| depends[from][to] |= depends[from][via] && depends[via][to]);
            }
            assert_eq!(blocks.iter().map(<[Pair]>::len).sum::<usize>(), count, "seed {seed}");
            for (from, to) in all_pairs().filter(|&(from, to)| depends[from][to]) {
                assert!(blocks.homes[to] <= blocks.homes[from], "seed {seed}");
                assert_eq!(blocks.homes[to] == blocks.homes[from], depends[to][from], "seed {seed}");
            }
        }
    }
}
