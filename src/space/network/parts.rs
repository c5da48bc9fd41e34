//! Dividing a network into parts whose labels are convex.
//!
//! A part is the network within a box. A label that is not convex is cut through its widest gap or its deepest dent, and
//! each side is made consistent again. Boxes can be told to the store as plain bounds, so all that follows respects them.

use super::Network;
use super::convex::{Flaw, flaw};
use crate::domain::{Domain, Node};
use crate::interval::Interval;
use crate::space::tree::{Colour, Side};
use crate::space::{Effort, Trouble};

/// A search for convex parts, lower sides first. They do not overlap, and together they hold every solution.
pub struct Parts {
    variables: Vec<usize>,
    /// Networks, each with the domains that it is yet to be restricted to.
    pending: Vec<(Network, Vec<Domain>)>,
}

impl Parts {
    /// For the labels among some of the model's variables, within domains of all of them.
    pub fn new(network: &Network, variables: Vec<usize>, domains: Vec<Domain>) -> Self {
        Self { variables, pending: vec![(network.clone(), domains)] }
    }

    /// Whether no part is left.
    pub fn is_finished(&self) -> bool {
        self.pending.is_empty()
    }

    /// The domains of the model's variables in the next part.
    pub fn next(&mut self, effort: &Effort) -> Result<Option<Vec<Domain>>, Trouble> {
        while let Some((network, domains)) = self.pending.pop() {
            let Some(network) = network.within(&domains, effort)? else { continue };
            let domains = network.domains();
            let Some((variable, cut)) = self.cut(&network, effort)? else { return Ok(Some(domains)) };
            for side in [Interval::closed(cut, f64::INFINITY), Interval::open(f64::NEG_INFINITY, cut)] {
                let mut domains = domains.clone();
                domains[variable].clip(side);
                self.pending.push((network.clone(), domains));
            }
        }
        Ok(None)
    }

    /// A variable to cut, and where, unless the labels are convex or cannot be cut further.
    fn cut(&self, network: &Network, effort: &Effort) -> Result<Option<(usize, f64)>, Trouble> {
        let domains = network.domains();
        // Cells that are too narrow to halve may have nothing between them.
        let place = |variable: usize, cell: u64| {
            let cut = start_of(network.roots[variable]?, network.depth, cell);
            let hull = domains.get(variable)?.hull();
            (hull.lo() < cut && hull.contains(cut)).then_some((variable, cut))
        };
        for (scope, tree) in network.labels_among(&self.variables) {
            let sections = if scope.len() < 3 { &[None][..] } else { &[Some(0), Some(1), Some(2)] };
            let flaws = sections.iter().map(|&fixed| flaw(tree, fixed, effort)).collect::<Result<Vec<_>, _>>()?;
            let Some(Flaw { axis, cut, .. }) = flaws.into_iter().flatten().max_by_key(|flaw| flaw.cells) else {
                continue;
            };
            if let Some(found) = place(scope[axis], cut) {
                return Ok(Some(found));
            }
            // An added variable cannot be bounded in the store, so the widest of the others is halved.
            let mut spans = Vec::new();
            for &variable in self.variables.iter().filter(|&&at| network.roots[at].is_some()) {
                let rows = network.labels[&[variable][..]].rows(0, [None; 2], Colour::Inner, effort.memory)?;
                let (start, end) = (rows[0].run.start, rows[rows.len() - 1].run.end);
                spans.extend(place(variable, start.midpoint(end)).map(|found| (end - start, found)));
            }
            return Ok(spans.into_iter().max_by_key(|&(cells, _)| cells).map(|(_, found)| found));
        }
        Ok(None)
    }
}

/// The lower end of a cell of the last level.
fn start_of(root: Node, depth: u8, cell: u64) -> f64 {
    (0..depth).rev().fold(root, |node, level| node.halved()[(cell >> level & 1) as usize]).lo
}
