//! A network's labels as a constraint of the store.
//!
//! All labels make one constraint on the model's variables. The added variables stay inside it, so that answers and
//! searches never see them.

use smallvec::SmallVec;

use super::{Network, owned};
use crate::domain::Domain;
use crate::interval::Interval;
use crate::model::{Formula, Graph, NodeId};
use crate::space::tree::{Tree, Walk};
use crate::store::{Context, Failure, Outcome, Progress, Propagator, VarId};
use crate::support::interrupt::Interrupt;

/// Narrows its variables, which are those of the network's model, to the cells that every label supports.
pub struct Labels(pub Network);

impl Propagator for Labels {
    fn revise(&self, context: &mut Context, args: &[VarId]) -> Outcome<Progress> {
        let mut domains: Vec<Domain> = args.iter().map(|&var| context.domain(var)).collect();
        self.0.narrow(&mut domains, context.interrupt())?;
        for (&var, domain) in args.iter().zip(&domains) {
            context.project(var, domain)?;
        }
        Ok(if args.iter().all(|&var| context.is_fixed(var)) { Progress::Entailed } else { Progress::Settled })
    }

    fn export(&self, _: &mut Graph, _: &[NodeId]) -> Option<Formula> {
        None
    }

    fn is_slow(&self) -> bool {
        true
    }
}

impl Network {
    /// Narrows the domains of the model's variables until each label supports all that is left.
    pub fn narrow(&self, domains: &mut Vec<Domain>, interrupt: &Interrupt) -> Outcome {
        domains.resize_with(self.roots.len(), Domain::entire);
        // The step at which each variable last changed, and at which each label was last read.
        let (mut changed, mut read, mut step) = (vec![1; domains.len()], vec![0; self.labels.len()], 1_usize);
        let mut last_sweep = 0;
        while std::mem::replace(&mut last_sweep, step) < step {
            for ((scope, tree), read) in self.labels.iter().zip(&mut read) {
                if scope.iter().all(|&at| changed[at] <= *read) {
                    continue;
                }
                interrupt.check()?;
                for (&at, support) in scope.iter().zip(self.supports(scope, tree, domains)) {
                    if !domains[at].is_subset(&support) {
                        step += 1;
                        (domains[at], changed[at]) = (domains[at].intersection(&support), step);
                    }
                    if domains[at].is_empty() {
                        return Err(Failure::Empty);
                    }
                }
                *read = step;
            }
        }
        domains.truncate(self.given());
        Ok(())
    }

    /// The sides of a label's cells that meet the domains, for each of its variables.
    fn supports(&self, scope: &[usize], tree: &Tree, domains: &[Domain]) -> SmallVec<[Domain; 3]> {
        let roots = self.roots_of(scope);
        let (mut supports, mut walk) = (SmallVec::<[_; 3]>::from_elem(Domain::empty(), scope.len()), Walk::new(&roots));
        let hulls: SmallVec<[Interval; 3]> = scope.iter().map(|&at| domains[at].hull()).collect();
        while walk.next_node(tree).is_some() {
            let side = |axis: usize| owned(walk.sides()[axis], roots[axis]).intersect(hulls[axis]);
            let sides: SmallVec<[Interval; 3]> = (0..scope.len()).map(side).collect();
            let is_cut_off = sides.iter().zip(scope).any(|(&side, &at)| domains[at].meeting(side).is_empty());
            if is_cut_off || sides.iter().zip(&supports).all(|(&side, support)| support.covers(side)) {
                walk.prune();
            } else if walk.is_leaf() {
                supports.iter_mut().zip(sides).for_each(|(support, side)| support.insert(side));
            }
        }
        supports
    }
}
