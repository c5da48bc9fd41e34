//! Labelling and sampling, which search on a store.
//!
//! A store cannot move between threads, but a search must be able to. So the store lives on a thread of its own, which
//! works only while its owner waits for the next answer, and ends when the search is dropped.

use std::sync::mpsc;

use super::Error;
use super::solution::Found;
use crate::model::Problem;
use crate::solver::label::{Halt, Labeling, Strategy};
use crate::solver::{self, Options, Status};
use crate::store::{Failure, Store, VarId};

/// As much as a main thread has, since formulas are walked by recursion.
const STACK_BYTES: usize = 8 << 20;
/// Where in its range a sampled unknown is tried first: the midpoint.
const MIDDLE: f64 = 0.5;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Goal {
    Label,
    Sample,
}

/// The answers of a search over the unknowns at the `listed` places. It must not be asked again after an error.
pub(super) fn start(
    problem: Problem,
    listed: Vec<usize>,
    goal: Goal,
    options: Options,
) -> impl Iterator<Item = Result<Found, Error>> + Send {
    let ((ask, requests), (reply, answers)) = (mpsc::channel(), mpsc::channel());
    let serve = move || {
        let mut is_wanted = requests.recv().is_ok();
        if is_wanted {
            let outcome = search(&problem, &listed, goal, &options, |found| {
                is_wanted = reply.send(Ok(found)).is_ok() && requests.recv().is_ok();
                is_wanted
            });
            // If nobody listens any more, nobody needs the error.
            let _ = outcome.map_err(|error| reply.send(Err(error)));
        }
    };
    let mut worker = Some(std::thread::Builder::new().stack_size(STACK_BYTES).spawn(serve));
    std::iter::from_fn(move || {
        ask.send(()).ok().and_then(|()| answers.recv().ok()).or_else(|| {
            // Only a worker that returned has shown that no answer is left.
            let Ok(worker) = worker.take()? else { return Some(Err(Error::OutOfMemory)) };
            worker.join().map_or_else(|panic| std::panic::resume_unwind(panic), |()| None)
        })
    })
}

/// Gives each answer to `accept`, for as long as that asks for more.
fn search(
    problem: &Problem,
    listed: &[usize],
    goal: Goal,
    options: &Options,
    mut accept: impl FnMut(Found) -> bool,
) -> Result<(), Error> {
    let mut store = Store::default();
    store.interrupt = options.interrupt.clone();
    let Some(vars) = unless_empty(store.import(problem))? else { return Ok(()) };
    let listed: Vec<VarId> = listed.iter().map(|&place| vars[place]).collect();
    let strategy = Strategy { leaves_infinite: goal == Goal::Sample, ..Strategy::default() };
    let mut labeling = Labeling::new(listed.clone(), strategy);
    labeling.limit_memory(options.memory);
    loop {
        let labelled = labeling.next(&mut store);
        options.monitor.stats().boxes = store.statistics.nodes;
        if unless_empty(labelled)?.is_none() {
            return Ok(());
        }
        let status = match unless_empty(complete(&mut store, &listed, &vars, goal, options))? {
            None => continue,
            Some(Status::Unknown) if goal == Goal::Sample => return Err(Error::Undecided),
            Some(status) => status,
        };
        options.monitor.stats().answers += 1;
        let (sides, known) = vars.iter().map(|&var| (store.hull(var), store.value(var))).unzip();
        if !accept(Found { sides, known, status }) {
            return Ok(());
        }
    }
}

/// Finishes an answer whose discrete unknowns have been labelled, and says what is proven of it.
fn complete(store: &mut Store, listed: &[VarId], all: &[VarId], goal: Goal, options: &Options) -> Result<Status, Halt> {
    store.settle()?;
    // The proof must cover the whole model, so the other unknowns follow the listed ones.
    let open = listed.iter().chain(all).copied().filter(|&var| !store.is_fixed(var)).collect::<Vec<_>>();
    let is_sampled = goal == Goal::Sample && solver::sample(store, &open, MIDDLE, options)?;
    Ok(solver::evidence_in_store(store, all, is_sampled).status())
}

/// None if the store has no solution.
pub(super) fn unless_empty<T>(outcome: Result<T, impl Into<Halt>>) -> Result<Option<T>, Error> {
    match outcome.map_err(Into::into) {
        Ok(value) => Ok(Some(value)),
        Err(Halt::Store(Failure::Empty)) => Ok(None),
        Err(Halt::Store(Failure::Stopped(stop))) => Err(Error::Stopped(stop)),
        Err(Halt::OutOfMemory) => Err(Error::OutOfMemory),
        Err(Halt::Infinite(_)) => Err(Error::Model("an unknown has infinitely many values, so it cannot be labelled")),
        Err(Halt::Store(Failure::MixedSorts) | Halt::UnknownCost) => {
            unreachable!("a model has no symbols, and its labellings no cost")
        }
    }
}
