//! A search that is paused, saved and shared with another finds what an undisturbed one does.

use super::read;
use crate::solver::frontier::OpenBox;
use crate::solver::numeric::Span;
use crate::solver::prepared::Prepared;
use crate::solver::{BranchAndBound, Budget, Halt, Options, Progress, RootSearch, Search, Snapshot, optimize};
use crate::support::pool::WorkerPool;

const WAVES: &str = "Variables x in [-30, 30]; y in [-30, 30];";

fn through_json(snapshot: &Snapshot) -> Snapshot {
    let copy: Snapshot = serde_json::from_str(&serde_json::to_string(snapshot).unwrap()).unwrap();
    assert_eq!(&copy, snapshot);
    copy
}

/// Runs a search in short turns. After each, a fresh search does a turn on half of the work, and hands the rest back.
fn run_shared<S: Search<Worker: Default + Send>>(
    search: &mut S,
    fresh: impl Fn() -> S,
    mut collect: impl FnMut(&mut S),
) {
    let (mut workers, mut turns) = (WorkerPool::new(), 0);
    while search.run(&mut workers, Budget(1)).unwrap() == Progress::Paused {
        let mut helper = fresh();
        helper.resume(through_json(&search.split_off()));
        helper.run(&mut workers, Budget(1)).unwrap();
        search.merge(through_json(&helper.save()));
        collect(search);
        turns += 1;
    }
    collect(search);
    assert!(turns > 1, "the model is too easy to test this");
}

#[test]
fn shared_work_finds_the_same_roots() {
    let problem = read(&format!("{WAVES} Constraints sin(x) = y/40; cos(y) = x/35; end"));
    let fresh = || {
        let prepared = Prepared::new(problem.clone(), None, 0.0);
        let root = OpenBox::root(&prepared);
        RootSearch::new(prepared, root, 1e-9, &Options::default())
    };
    let take = |search: &mut RootSearch, roots: &mut Vec<[i64; 2]>| {
        let rounded = |range: Span| (range.mid() * 1e6).round() as i64;
        roots.extend(
            std::iter::from_fn(|| search.take_leaf()).map(|leaf| [0, 1].map(|at| rounded(leaf.finding.region[at]))),
        );
    };
    let (mut alone, mut wanted, mut found) = (fresh(), Vec::new(), Vec::new());
    while !alone.is_finished() {
        alone.run(&mut WorkerPool::new(), Budget(u64::MAX)).unwrap();
        take(&mut alone, &mut wanted);
    }
    run_shared(&mut fresh(), fresh, |search| take(search, &mut found));
    [&mut wanted, &mut found].into_iter().for_each(|roots| roots.sort_unstable());
    assert!(wanted.len() > 300 && found == wanted);
}

#[test]
fn shared_work_and_a_bound_from_outside_keep_the_minimum() {
    let problem =
        read(&format!("{WAVES} Minimize sin(x - y)*sin(x) + cos(x + 2*y) + cos(y)*sin(x) + (x^2 + y^2)/9000;"));
    let wanted = optimize(problem.clone(), &Options::default()).unwrap().value;
    let cost = problem.objective.map(|objective| objective.expression);
    let fresh = || BranchAndBound::new(Prepared::new(problem.clone(), cost, 0.0), false, 1e-6, &Options::default());
    for bound in [f64::INFINITY, wanted.hi()] {
        let mut search = fresh();
        search.accept_bound(bound);
        run_shared(&mut search, fresh, |_| ());
        let found = search.conclude(&mut WorkerPool::new(), None).unwrap().value;
        assert!(found.meets(wanted) && found.width() < 4e-6, "{found:?} against {wanted:?}");
    }
}

#[test]
fn a_search_past_its_memory_keeps_an_enclosure() {
    let problem = read(&format!("{WAVES} Minimize sin(x*y)*cos(x*y) - sin(2*x*y)/2;"));
    let optimum = optimize(problem, &Options { memory: 30_000, ..Options::default() }).unwrap();
    assert!(optimum.stopped == Some(Halt::OutOfMemory) && optimum.value.contains(0.0), "{optimum:?}");
}
