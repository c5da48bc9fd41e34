//! All different: the value of a fixed variable is taken from the others.

use std::rc::Rc;

use super::matching::Matching;
use crate::domain::{ExactRange, ExactSet};
use crate::model::{Formula, Global, Graph, NodeId};
use crate::store::{Context, Failure, Kind, Outcome, Progress, Propagator, Sort, Store, Trigger, VarId};

/// A unification looks no further than this many equal variables. A repeat among more is found when they are fixed.
const MAX_EQUAL: usize = 16;

/// How hard [`Store::all_different`] works.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effort {
    /// As disequations between all pairs would.
    Pairwise,
    /// It also removes each value that no matching uses, but in a search only as long as that pays.
    Thrifty,
    /// It always removes them.
    Full,
}

/// No two of its variables are equal.
pub struct Different {
    /// Whether one of them is listed twice, so that it cannot hold.
    has_repeat: bool,
}

impl Store {
    /// Posts that no two variables are equal.
    pub fn all_different(&mut self, vars: &[VarId], effort: Effort) {
        let mut distinct = vars.to_vec();
        distinct.sort_unstable();
        distinct.dedup();
        self.attach(Kind::Custom(Rc::new(Different { has_repeat: distinct.len() < vars.len() })), vars);
        if effort != Effort::Pairwise && vars.len() > 2 {
            self.attach(Kind::Custom(Rc::new(Matching::new(effort))), vars);
        }
    }
}

impl Store {
    /// Refutes each [`Different`] that holds two of the variables that this one has been said to equal.
    pub fn notice_repeats(&mut self, var: VarId) {
        let (mut equal, mut seen, mut next) = (vec![var], Vec::new(), 0);
        while let Some(&var) = equal.get(next).filter(|_| next < MAX_EQUAL) {
            next += 1;
            for id in self.constraints_on(var) {
                let new = self.aliased_by(id).and_then(|pair| pair.into_iter().find(|other| !equal.contains(other)));
                equal.extend(new.filter(|_| equal.len() < MAX_EQUAL));
                seen.extend(self.kind(id).as_custom::<Different>().map(|_| id));
            }
        }
        seen.sort_unstable();
        for pair in seen.windows(2).filter(|pair| pair[0] == pair[1]) {
            let args = self.args(pair[0]).to_vec();
            self.attach(Kind::Custom(Rc::new(Different { has_repeat: true })), &args);
        }
    }
}

impl Different {
    /// Whether taking each value from the other variables, all of them whole, is all that there is to do.
    pub(super) fn is_plain(&self, store: &Store, args: &[VarId]) -> bool {
        let is_symbolic = |var: VarId| store.sort(var) == Sort::Symbol;
        !self.has_repeat && args.iter().all(|&var| is_symbolic(var) == is_symbolic(args[0]))
    }
}

impl Propagator for Different {
    fn revise(&self, context: &mut Context, args: &[VarId]) -> Outcome<Progress> {
        if self.has_repeat {
            return Err(Failure::Empty);
        }
        let (mut lowest, mut highest, mut is_discrete) = (f64::INFINITY, f64::NEG_INFINITY, true);
        let first_sort = args.first().map(|&var| context.sort(var) == Sort::Symbol);
        for &var in args {
            is_discrete &= context.is_whole(var) && Some(context.sort(var) == Sort::Symbol) == first_sort;
            let hull = context.hull(var);
            lowest = if hull.lo() < lowest { hull.lo() } else { lowest };
            highest = if hull.hi() > highest { hull.hi() } else { highest };
        }
        let fixings = context.fixings();
        let unknowns = match is_discrete && -super::SMALL < lowest && highest < super::SMALL {
            true if highest - lowest < 128.0 => take_masked(context, args, lowest)?,
            true => take_listed(context, args)?,
            false => take_exactly(context, args)?,
        };
        Ok(match unknowns {
            ..=1 => Progress::Entailed,
            _ if context.fixings() > fixings => Progress::Unfinished,
            _ => Progress::Settled,
        })
    }

    fn export(&self, graph: &mut Graph, args: &[NodeId]) -> Option<Formula> {
        self.as_global(args).map(|global| global.decomposed(graph))
    }

    fn as_global(&self, args: &[NodeId]) -> Option<Global> {
        Some(Global::AllDifferent(args.to_vec()))
    }

    fn trigger(&self) -> Trigger {
        Trigger::Fix
    }
}

// Each of these returns the number of variables that were not fixed.

fn take_masked(context: &mut Context, args: &[VarId], base: f64) -> Outcome<usize> {
    let (mut taken, mut unknowns) = (0u128, 0);
    for &var in args {
        if context.is_fixed(var) {
            taken |= 1 << (context.hull(var).lo() - base) as i64;
        } else {
            unknowns += 1;
        }
    }
    if taken.count_ones() as usize + unknowns < args.len() {
        return Err(Failure::Empty);
    }
    for &var in args {
        if !context.is_fixed(var) {
            context.remove_mask(var, base, taken)?;
        }
    }
    Ok(unknowns)
}

fn take_listed(context: &mut Context, args: &[VarId]) -> Outcome<usize> {
    let (fixed, unknown): (Vec<VarId>, Vec<VarId>) = args.iter().partition(|&&var| context.is_fixed(var));
    let mut taken: Vec<f64> = fixed.iter().map(|&var| context.hull(var).lo()).collect();
    taken.sort_unstable_by(f64::total_cmp);
    if taken.windows(2).any(|pair| pair[0] == pair[1]) {
        return Err(Failure::Empty);
    }
    for &var in &unknown {
        context.interrupt().check()?;
        let mut held = Vec::new();
        context.extent(var).for_each_piece(|run| {
            let from = &taken[taken.partition_point(|&value| value < run.lo())..];
            held.extend(from.iter().take_while(|&&value| value <= run.hi()));
        });
        context.remove_all(var, held.into_iter())?;
    }
    Ok(unknown.len())
}

/// For reals, huge integers, and variables whose sort is not yet known.
fn take_exactly(context: &mut Context, args: &[VarId]) -> Outcome<usize> {
    if let Some(sort) = args.iter().map(|&var| context.sort(var)).find(|&sort| sort != Sort::Open) {
        let shared = if sort == Sort::Symbol { sort } else { Sort::Real };
        args.iter().try_for_each(|&var| context.require_sort(var, shared))?;
    }
    let unknown: Vec<VarId> = args.iter().copied().filter(|&var| !context.is_fixed(var)).collect();
    let taken: ExactSet = args.iter().filter_map(|&var| context.value(var)).map(ExactRange::point).collect();
    if taken.ranges().len() + unknown.len() < args.len() {
        return Err(Failure::Empty);
    }
    let free = taken.complement();
    unknown.iter().filter(|_| !taken.is_empty()).try_for_each(|&var| context.restrict(var, &free))?;
    Ok(unknown.len())
}
