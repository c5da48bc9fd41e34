//! Listing a system's operations by row and by tree.

use super::{Demand, Op, Row, Slot, System, Tree};
use crate::solver::numeric::Span;

/// A hub is read by this many times as many trees as the mean port, and by more than a few.
const HUB_RATIO: usize = 8;
const FEW_LINKS: usize = 48;

impl System {
    /// Adds a row over an operation that nothing else uses.
    pub(super) fn add_row(&mut self, root: Slot, demand: Demand, range: Span) {
        let mut pending = std::collections::BinaryHeap::from([root]);
        let mut tape = Vec::new();
        while let Some(slot) = pending.pop() {
            if tape.last() != Some(&slot) {
                tape.push(slot);
                pending.extend(self.operands(slot));
            }
        }
        let mut variables = tape.split_off(tape.partition_point(|&slot| slot >= self.variables));
        variables.reverse();
        self.rows.push(Row { demand, range, tape, variables });
    }

    /// Fills in everything that follows from the rows.
    pub(super) fn assemble(&mut self) {
        let mut rows_using = vec![0; self.ops.len()];
        let mut ranges = vec![None; self.ops.len()];
        for row in &self.rows {
            ranges[row.root()] = Some(row.range);
            row.tape.iter().for_each(|&slot| rows_using[slot] += 1);
        }
        self.live = (self.variables..self.ops.len()).filter(|&slot| rows_using[slot] > 0).collect();
        let is_shared = |&slot: &Slot| {
            rows_using[slot] > 1 && matches!(self.ops[slot], Op::Unary(..) | Op::Binary(..) | Op::Entropy(_))
        };
        self.shared = self.live.iter().copied().filter(is_shared).collect();

        let mut uses = vec![0; self.ops.len()];
        self.live.iter().flat_map(|&slot| self.operands(slot)).for_each(|operand| uses[operand] += 1);
        let is_leaf = |slot: Slot| matches!(self.ops[slot], Op::Variable | Op::Constant(_));
        let is_port = |slot: Slot| is_leaf(slot) || uses[slot] > 1;
        let mut watchers = vec![Vec::new(); self.ops.len()];
        let mut trees = Vec::new();
        for &root in self.live.iter().filter(|&&slot| !is_leaf(slot) && uses[slot] != 1) {
            let mut tree = Tree { slots: vec![root], range: ranges[root], repeats: false, ports: 0 };
            if is_port(root) {
                watchers[root].push(trees.len());
            }
            let mut next = 0;
            while let Some(&slot) = tree.slots.get(next) {
                next += 1;
                for operand in self.operands(slot) {
                    if !is_port(operand) {
                        tree.slots.push(operand);
                    } else if watchers[operand].last() == Some(&trees.len()) {
                        tree.repeats = true;
                    } else {
                        watchers[operand].push(trees.len());
                        tree.ports += 1;
                    }
                }
            }
            tree.slots.sort_unstable();
            trees.push(tree);
        }
        self.ports = (0..self.variables).chain(self.live.iter().copied().filter(|&slot| is_port(slot))).collect();
        let links: usize = trees.iter().map(|tree| tree.ports).sum();
        self.most_links = (HUB_RATIO * links / self.ports.len().max(1)).max(FEW_LINKS);
        (self.trees, self.watchers) = (trees, watchers);
    }
}
