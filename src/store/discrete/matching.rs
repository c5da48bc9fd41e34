//! Régin's filter for all different, on bit masks: a value goes if no matching of variables to values uses it.
//!
//! Only variables with few values can crowd one another out. As many of those as share [`WIDTH`] values take part, and
//! the values that they use up are taken from all the others.

use std::cell::Cell;

use smallvec::SmallVec;

use super::{Effort, bits, rebased};
use crate::domain::Domain;
use crate::model::{Formula, Graph, NodeId};
use crate::store::{Context, Failure, Outcome, Progress, Propagator, Sort, VarId};

const WIDTH: usize = 128;
const UNMATCHED: u8 = u8::MAX;
/// The most revisions that a thrifty filter sits out.
const MAX_REST: u32 = 256;

/// It says nothing that the [`Different`](super::Different) beside it does not, so its rests need no undoing.
pub(super) struct Matching {
    effort: Effort,
    /// How many revisions it sat out after the last that it made, and how many of those are left.
    rest: Cell<(u32, u32)>,
}

impl Matching {
    pub fn new(effort: Effort) -> Self {
        Self { effort, rest: Cell::default() }
    }
}

impl Propagator for Matching {
    fn revise(&self, context: &mut Context, args: &[VarId]) -> Outcome<Progress> {
        let may_rest = self.effort == Effort::Thrifty && context.is_searching();
        let (rest, left) = self.rest.get();
        if may_rest && left > 0 {
            self.rest.set((rest, left - 1));
            return Ok(Progress::Settled);
        }
        let outcome = filter(context, args);
        if may_rest {
            // Only a failure is sure to have saved the search anything.
            let rest = if outcome.is_err() { rest / 4 } else { (rest + 1 + rest / 4).min(MAX_REST) };
            self.rest.set((rest, rest));
        }
        outcome
    }

    fn export(&self, _: &mut Graph, _: &[NodeId]) -> Option<Formula> {
        None
    }

    fn is_slow(&self) -> bool {
        true
    }
}

type Vars = SmallVec<[VarId; 32]>;
type Masks = SmallVec<[u128; 32]>;

fn filter(context: &mut Context, args: &[VarId]) -> Outcome<Progress> {
    let mut unknown: Vars = args.iter().copied().filter(|&var| !context.is_fixed(var)).collect();
    if unknown.len() < 2 {
        return Ok(Progress::Entailed);
    }
    let hulls = || unknown.iter().map(|&var| context.hull(var));
    let base = hulls().map(|hull| hull.lo()).fold(f64::INFINITY, f64::min);
    let mask = |&var: &VarId| Some(rebased(context.extent(var).mask()?, context.hull(var).lo(), base));
    if unknown.iter().all(|&var| context.is_small(var))
        && hulls().all(|hull| hull.hi() - base < WIDTH as f64)
        && let Some(mut masks) = unknown.iter().map(mask).collect::<Option<Masks>>()
    {
        prune(&mut masks)?;
        unknown.iter().zip(masks).try_for_each(|(&var, mask)| context.keep_mask(var, base, mask))?;
    } else {
        unknown.retain(|var| context.sort(*var) != Sort::Open);
        filter_scattered(context, &unknown)?;
    }
    Ok(Progress::Settled)
}

/// The number of values of a variable, if they are finitely many doubles.
fn size(context: &Context, var: VarId) -> Option<f64> {
    if context.is_small(var) {
        return Some(context.extent(var).count());
    }
    let (mut count, mut are_points) = (0.0, true);
    context
        .extent(var)
        .for_each_piece(|piece| (count, are_points) = (count + 1.0, are_points && piece.as_point().is_some()));
    are_points.then_some(count)
}

fn filter_scattered(context: &mut Context, unknown: &[VarId]) -> Outcome {
    let sizes = unknown.iter().filter_map(|&var| Some((size(context, var)?, var)));
    let mut few: Vec<(f64, VarId)> = sizes.filter(|&(size, _)| size < unknown.len() as f64).collect();
    few.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (mut values, mut members, mut masks) = (Vec::<f64>::new(), Vars::new(), Masks::new());
    // A run stands for its whole members only, so it must not swallow a point between them.
    let (mut wholes, mut fractions) = (Domain::empty(), Domain::empty());
    for (place, &(size, var)) in few.iter().enumerate() {
        context.interrupt().check()?;
        context.extent(var).for_each_piece(|piece| {
            if piece.lo().fract() == 0.0 { wholes.insert(piece) } else { fractions.insert(piece) }
        });
        let whole_count: f64 = wholes.pieces().iter().map(|run| run.hi() - run.lo() + 1.0).sum();
        if whole_count + fractions.pieces().len() as f64 <= place as f64 {
            return Err(Failure::Empty);
        }
        if size > (WIDTH / 2) as f64 || members.len() == WIDTH {
            continue;
        }
        let mut own = Vec::new();
        context
            .extent(var)
            .for_each_piece(|run| own.extend((0..=(run.hi() - run.lo()) as u8).map(|n| run.lo() + f64::from(n))));
        let new: Vec<f64> = own.iter().copied().filter(|value| !values.contains(value)).collect();
        if values.len() + new.len() <= WIDTH {
            values.extend(new);
            members.push(var);
            masks.push(
                values
                    .iter()
                    .enumerate()
                    .filter(|(_, value)| own.contains(value))
                    .fold(0, |mask, (n, _)| mask | 1 << n),
            );
        }
    }
    let old = masks.clone();
    let used_up = prune(&mut masks)?;
    for &var in unknown {
        let removed =
            members.iter().position(|&member| member == var).map_or(used_up, |place| old[place] & !masks[place]);
        context.remove_all(var, bits(removed).map(|n| values[n]))?;
    }
    Ok(())
}

/// Leaves in each mask the bits that some matching gives it, and returns those that every matching uses.
fn prune(masks: &mut [u128]) -> Outcome<u128> {
    let (mut owners, mut matched) = ([UNMATCHED; WIDTH], 0u128);
    for var in 0..masks.len() {
        if var == WIDTH || !augment(masks, var, &mut owners, &mut matched, &mut 0) {
            return Err(Failure::Empty);
        }
    }
    let options = |value: usize| masks[usize::from(owners[value])];
    // A value is not needed if its owner can move to one that is free, or not needed either.
    let (mut needed, mut before) = (matched, 0);
    while std::mem::replace(&mut before, needed) != needed {
        for value in bits(needed) {
            if options(value) & !needed != 0 {
                needed &= !(1 << value);
            }
        }
    }
    // The owners of the needed values can only trade them around cycles.
    let mut kept: SmallVec<[(u8, u128); 32]> = bits(matched & !needed).map(|value| (owners[value], !needed)).collect();
    let mut rest = needed;
    while let Some(start) = bits(rest).next() {
        let (mut ahead, mut frontier) = (1u128 << start, 1u128 << start);
        while frontier != 0 {
            frontier = bits(frontier).fold(0, |reached, value| reached | options(value)) & rest & !ahead;
            ahead |= frontier;
        }
        let (mut cycle, mut before) = (1u128 << start, 0);
        while std::mem::replace(&mut before, cycle) != cycle {
            for value in bits(ahead & !cycle) {
                cycle |= u128::from(options(value) & cycle != 0) << value;
            }
        }
        kept.extend(bits(cycle).map(|value| (owners[value], cycle)));
        rest &= !cycle;
    }
    kept.into_iter().for_each(|(var, allowed)| masks[usize::from(var)] &= allowed);
    Ok(needed)
}

/// Finds a variable a value, moving others as it must. Each call visits a new value, so the depth is limited.
fn augment(masks: &[u128], var: usize, owners: &mut [u8; WIDTH], matched: &mut u128, visited: &mut u128) -> bool {
    let mut found = bits(masks[var] & !*matched).next();
    while found.is_none() {
        let Some(value) = bits(masks[var] & !*visited).next() else { return false };
        *visited |= 1 << value;
        found = augment(masks, owners[value].into(), owners, matched, visited).then_some(value);
    }
    for value in found.into_iter() {
        (owners[value], *matched) = (var as u8, *matched | 1 << value);
    }
    true
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The bits that each mask has in some choice of distinct bits.
    fn supported(masks: &[u128], chosen: &mut Vec<usize>, found: &mut [u128]) {
        let Some(&mask) = masks.get(chosen.len()) else {
            return chosen.iter().zip(found).for_each(|(bit, mask)| *mask |= 1 << bit);
        };
        for bit in bits(mask) {
            if !chosen.contains(&bit) {
                chosen.push(bit);
                supported(masks, chosen, found);
                chosen.pop();
            }
        }
    }

    #[test]
    fn exactly_the_values_of_some_matching_are_left() {
        let mut random = fastrand::Rng::with_seed(5);
        for _ in 0..2000 {
            let count = random.usize(1..7);
            let mut masks: Vec<u128> = (0..count).map(|_| (random.u128(..128) & random.u128(..128)) << 60).collect();
            let mut expected = vec![0; count];
            supported(&masks, &mut Vec::new(), &mut expected);
            match prune(&mut masks) {
                Ok(_) => assert_eq!(masks, expected),
                Err(_) => assert_eq!(expected[0], 0),
            }
        }
    }
}
