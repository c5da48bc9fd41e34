//! One step of a search on the store: a cut, the revision that it wakes, and the undo.
//!
//! Run it with `cargo bench --bench revision`. The report lists allocations, if there are any.

use divan::Bencher;
use puggle::internals::{Binary, Draft, Interval, Operand, Relation, Sort, Store, Unary};

#[global_allocator]
static ALLOCATOR: divan::AllocProfiler = divan::AllocProfiler::system();

/// Constraints on x, y and z, in postfix.
const CONSTRAINTS: [&str; 7] = [
    "x y + z =",
    "x y * z =",
    "x square y square + z square =",
    "x 3 x 2 * - * y - z 2 * - 9 + 0 =",
    "x exp y log + z =",
    "x sin y cos + z 4 / =",
    "x 1 + y =< y 1 + x =< or",
];

fn draft(postfix: &str) -> Draft {
    let mut draft = Draft::default();
    for word in postfix.split(' ') {
        match (word, Unary::from_name(word), Binary::from_name(word)) {
            ("x" | "y" | "z", ..) => draft.operand(Operand::Unknown("xyz".find(word).unwrap())),
            ("square", ..) => draft.unary(Unary::Powi(2)),
            ("=", ..) => draft.compare(Relation::Equal),
            ("=<", ..) => draft.compare(Relation::LessOrEqual),
            ("or", ..) => draft.or(2),
            (_, _, Some(function)) => draft.binary(function),
            (_, Some(function), _) => draft.unary(function),
            _ => draft.operand(Operand::Value(word.parse::<i64>().unwrap().into())),
        }
    }
    draft
}

#[divan::bench(args = CONSTRAINTS)]
fn revision(bencher: Bencher, postfix: &str) {
    let mut store = Store::default();
    let vars = [(); 3].map(|()| store.new_variable(Sort::Real));
    vars.iter().for_each(|&var| store.narrow(var, Interval::closed(0.5, 7.0)).unwrap());
    store.post(&mut draft(postfix), &vars).unwrap();
    store.propagate().unwrap();
    let (hull, mark) = (store.hull(vars[0]), store.mark());
    let cut = Interval::closed(hull.lo(), hull.lo() + hull.width() / 8.0);
    let mut step = || {
        let before = store.statistics.revisions;
        store.searching(|store| store.narrow(vars[0], cut).and_then(|()| store.propagate())).unwrap();
        assert!(store.statistics.revisions > before);
        store.undo(mark);
    };
    // The first step sizes the buffers.
    step();
    bencher.bench_local(step);
}

fn main() {
    divan::main();
}
