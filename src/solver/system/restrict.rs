//! Taking some rows out of a system, to work on them at a cost that does not depend on the rest.

use ahash::AHashMap;

use super::{Op, Slot, System, Term};
use crate::solver::numeric::Span;

impl System {
    /// The system of some rows in some variables. Any other variable becomes a constant that holds its range in
    /// `region`, so each solution in that box gives one of the new system.
    pub fn restrict(&self, rows: &[usize], variables: &[usize], region: &[Span]) -> Self {
        let rows = rows.iter().map(|&row| &self.rows[row]);
        let mut part = Self { variables: variables.len(), ops: vec![Op::Variable; variables.len()], ..Self::default() };
        let mut copies: AHashMap<Slot, Slot> = variables.iter().copied().zip(0..).collect();
        let mut slots: Vec<Slot> =
            rows.clone().flat_map(|row| row.tape.iter().chain(&row.variables)).copied().collect();
        slots.sort_unstable();
        for slot in slots {
            if copies.contains_key(&slot) {
                continue;
            }
            part.ops.push(match self.ops[slot] {
                Op::Variable => Op::Constant(region[slot]),
                Op::Constant(value) => Op::Constant(value),
                Op::Sum(constant, ref terms) => {
                    let start = part.terms.len();
                    let terms = self.terms[terms.clone()].iter();
                    part.terms.extend(terms.map(|&term| Term { slot: copies[&term.slot], ..term }));
                    Op::Sum(constant, start..part.terms.len())
                }
                Op::Unary(function, x) => Op::Unary(function, copies[&x]),
                Op::Binary(function, x, y) => Op::Binary(function, copies[&x], copies[&y]),
                Op::Entropy(x) => Op::Entropy(copies[&x]),
            });
            copies.insert(slot, part.ops.len() - 1);
        }
        rows.for_each(|row| part.add_row(copies[&row.root()], row.demand, row.range));
        part.assemble();
        part
    }
}
