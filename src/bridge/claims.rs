//! What `lib/claims.pl` needs of the store: names, explanations and preferred sets.

use super::described::readable;
use super::post::post;
use super::reflect::settle;
use super::state::{Bridge, Fault, Told, tell};
use crate::prolog::engine::{Builtin, Error, Machine, Outcome};
use crate::prolog::term::Cell;
use crate::store::{ClaimId, Force, Sort, Store, VarId, Wish};

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::det("preferred", "?X, -Domain", "Domain is the preferred set of X, in the form that in/2 reads.", preferred),
    Builtin::det("$begin_claim", "+Kind, +Level, -Id", "Starts a claim that is named, suspended, a preference or a default.", begin),
    Builtin::det("$end_claim", "", "Ends the newest open claim.", |m, _| change(m, |store| store.end_claim())),
    Builtin::det("$contradict", "", "Adds a falsehood to the open claim.", |m, _| tell(m, |bridge, _| Ok(bridge.store.contradict()?))),
    Builtin::det("$is_claim", "+Id", "The claim has not been withdrawn.", is_claim),
    Builtin::det("$withdraw", "+Id", "Withdraws a claim.", |m, a| tell(m, |bridge, m| Ok(bridge.store.withdraw(claim(m, &bridge.store, a[0])?)?))),
    Builtin::det("$suspend", "+Ids", "Takes back what these names narrow.", suspend),
    Builtin::det("$why", "?X, -Ids", "A minimal set of the claims behind the domain of X, newest first.", why),
    Builtin::det("$conflict", "-Ids", "A minimal set of names that fail together, newest first.", conflict),
    Builtin::det("$preferred_part", "+Constraint, -Size", "Narrows to the part of the preferred sets that meets Constraint, and measures it. It must be undone.", preferred_part),
    Builtin::det("$commit_preferred", "?Term", "Makes the preferred sets of the variables of Term their domains.", commit),
    Builtin::det("$has_preference", "?Term", "Some variable of Term has a preferred set that is less than its domain.", has_preference),
];

fn change(machine: &mut Machine, work: impl FnOnce(&mut Store)) -> Outcome {
    machine.touch_solver();
    machine.with_solver(|bridge: &mut Bridge, _| work(&mut bridge.store));
    Ok(true)
}

/// Settles the store, and asks it something. None if settling fails.
fn ask<T>(
    machine: &mut Machine,
    question: impl FnOnce(&mut Bridge, &mut Machine) -> Told<T>,
) -> Result<Option<T>, Error> {
    if !settle(machine)? {
        return Ok(None);
    }
    match machine.with_solver(question) {
        Ok(answer) => Ok(Some(answer)),
        Err(fault) => Fault::outcome(Err(fault)).map(|_| None),
    }
}

fn claim(machine: &Machine, store: &Store, term: Cell) -> Result<ClaimId, Error> {
    let id = u32::try_from(machine.expect_int(term)?).ok().map(ClaimId);
    id.filter(|&id| store.force(id).is_some()).ok_or_else(|| Error::existence("claim", term))
}

fn constrained_variables(machine: &mut Machine, term: Cell) -> Vec<VarId> {
    machine.heap.variables(term).into_iter().filter_map(|var| Bridge::known(machine, var)).collect()
}

fn unify_claims(machine: &mut Machine, term: Cell, ids: Option<Vec<ClaimId>>) -> bool {
    ids.is_some_and(|ids| {
        let list = machine.heap.list(ids.into_iter().rev().map(|id| Cell::int(id.0.into())));
        machine.unify(term, list)
    })
}

fn begin(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let level = machine.expect_int(args[1])?;
    let force = match machine.heap.name(machine.expect_atom(args[0])?) {
        "named" => Force::Named,
        "suspended" => Force::Suspended,
        "prefer" => Force::Wished(level, Wish::Preference),
        "default" => Force::Wished(level, Wish::Default),
        _ => return Err(Error::domain("claim", args[0])),
    };
    machine.touch_solver();
    let id = machine.with_solver(|bridge: &mut Bridge, _| bridge.store.begin_claim(force));
    Ok(machine.unify(args[2], Cell::int(id.0.into())))
}

fn is_claim(machine: &mut Machine, args: &[Cell]) -> Outcome {
    machine.with_solver(|Bridge { store, .. }: &mut Bridge, machine| {
        Ok(store.force(claim(machine, store, args[0])?) != Some(Force::Withdrawn))
    })
}

fn suspend(machine: &mut Machine, args: &[Cell]) -> Outcome {
    tell(machine, |Bridge { store, .. }, machine| {
        let ids = machine.expect_list(args[0])?.into_iter().map(|id| claim(machine, store, id));
        let ids = ids.collect::<Result<Vec<_>, _>>()?;
        Ok(store.suspend(&ids)?)
    })
}

fn why(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let ids = ask(machine, |bridge, machine| match Bridge::known(machine, args[0]) {
        Some(var) => Ok(bridge.store.why(var)?),
        None => Ok(Vec::new()),
    })?;
    Ok(unify_claims(machine, args[1], ids))
}

fn conflict(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let ids = ask(machine, |bridge, _| Ok(bridge.store.conflict()?))?;
    Ok(unify_claims(machine, args[0], ids.flatten()))
}

fn preferred(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let domain = ask(machine, |bridge, machine| {
        let set = Bridge::known(machine, args[0]).map(|var| bridge.store.preferred(var)).transpose()?.flatten();
        match set.and_then(|(set, sort)| bridge.set_as_term(&mut machine.heap, &set, sort, readable)) {
            Some(domain) => Ok(domain),
            None => Ok(bridge.domain_of(machine, args[0])?),
        }
    })?;
    Ok(domain.is_some_and(|domain| machine.unify(args[1], domain)))
}

/// The size is the logarithm of a volume, in which a side of no length or of no end counts as beyond any double.
fn preferred_part(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let mut vars: Vec<VarId> = Vec::new();
    let assumed = tell(machine, |bridge, machine| {
        bridge.settle(machine)?;
        let unbound = machine.heap.variables(args[0]).into_iter();
        vars = unbound.map(|var| bridge.variable(machine, var, Sort::Open)).collect();
        Ok(bridge.store.assume_preferred(&vars)?)
    })?;
    if !assumed || !post(machine, args[0])? {
        return Ok(false);
    }
    let size = ask(machine, |Bridge { store, .. }, machine| {
        let length = |var| match store.sort(var).is_discrete() {
            true => store.extent(var).count(),
            false => store.domain(var).pieces().iter().map(|piece| piece.hi() - piece.lo()).sum(),
        };
        Ok(machine.heap.float(vars.iter().map(|&var| length(var).ln().clamp(-1e3, 1e3)).sum()))
    })?;
    Ok(size.is_some_and(|size| machine.unify(args[1], size)))
}

fn commit(machine: &mut Machine, args: &[Cell]) -> Outcome {
    tell(machine, |bridge, machine| {
        bridge.settle(machine)?;
        let mut sets = Vec::new();
        for var in constrained_variables(machine, args[0]) {
            sets.extend(bridge.store.preferred(var)?.map(|set| (var, set)));
        }
        for (var, (set, sort)) in sets {
            bridge.store.require_sort(var, sort)?;
            bridge.store.restrict(var, &set)?;
        }
        Ok(())
    })
}

fn has_preference(machine: &mut Machine, args: &[Cell]) -> Outcome {
    let found = ask(machine, |bridge, machine| {
        for var in constrained_variables(machine, args[0]) {
            if bridge.store.preferred(var)?.is_some() {
                return Ok(true);
            }
        }
        Ok(false)
    })?;
    Ok(found == Some(true))
}
