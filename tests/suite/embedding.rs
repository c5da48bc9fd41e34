//! The Rust API: the Prolog machine, and models.

use std::cell::RefCell;
use std::io::{self, Write};
use std::rc::Rc;
use std::sync::mpsc;
use std::time::Duration;

use puggle::{
    Bounds, Constraint, Entry, Error, Expr, Fraction, Model, Optimum, OwnedExpr, Paving, Prolog, Search, Solution,
    Solutions, Status, Stop,
};

#[derive(Clone, Default)]
struct Shared(Rc<RefCell<Vec<u8>>>);

impl Write for Shared {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn answers_are_typed_and_lazy() {
    let mut prolog = Prolog::new();
    let answer = prolog.query("between(1, inf, N), L = [N, 0.5, 'a b']").unwrap().nth(2).unwrap().unwrap();
    let [n, half, atom] = answer.get("L").unwrap().items().unwrap() else { panic!("{answer}") };
    assert_eq!((n.as_i64(), half.as_f64(), atom.as_atom()), (Some(3), Some(0.5), Some("a b")));
    let third = prolog.first("3*X = 1").unwrap().unwrap().get("X").unwrap().intervals()[0];
    assert!(third.lo <= 1.0 / 3.0 && 1.0 / 3.0 < third.hi);
}

#[test]
fn errors_are_values_and_the_machine_goes_on() {
    let mut prolog = Prolog::new();
    assert!(
        matches!(prolog.consult_text("t", "p(1). p(2 3). grow :- grow, p(_)."), Err(Error::Load(messages)) if messages.len() == 1)
    );
    assert!(matches!(prolog.consult("no such file"), Err(Error::Exception { .. })));
    assert!(matches!(prolog.first("p("), Err(Error::Syntax(_))));
    assert!(matches!(prolog.first("throw(f('A'))"), Err(Error::Exception { term, .. }) if term == "f('A')"));
    assert_eq!(prolog.first("halt(3)").unwrap_err(), Error::Halted(3));
    prolog.set_memory_limit(8 << 20);
    assert!(matches!(prolog.first("grow"), Err(Error::Exception { term, .. }) if term.contains("resource_error")));
    assert_eq!(prolog.first("p(X)").unwrap().unwrap().to_string(), "X = 1");
}

#[test]
fn another_thread_can_interrupt() {
    let mut prolog = Prolog::new();
    let interrupt = prolog.interrupt();
    std::thread::spawn(move || interrupt.raise(Stop::Interrupted));
    assert_eq!(prolog.first("repeat, fail").unwrap_err(), Error::Stopped(Stop::Interrupted));
    assert!(prolog.first("true").unwrap().is_some());
}

#[test]
fn two_machines_share_nothing() {
    let (mut one, mut other, output) = (Prolog::new(), Prolog::new(), Shared::default());
    one.set_output(output.clone());
    let changes =
        "assertz(p), op(700, xfx, is_a), nb_setval(k, 1), gensym(g, _), setenv('PUGGLE_TEST', x), write(done)";
    assert!(one.first(changes).unwrap().is_some());
    let traces =
        "current_predicate(p/0) ; current_op(_, _, is_a) ; nb_current(k, _) ; gensym(g, g2) ; getenv('PUGGLE_TEST', _)";
    assert_eq!((one.query(traces).unwrap().count(), other.query(traces).unwrap().count()), (5, 0));
    assert_eq!(*output.0.borrow(), b"done");
}

#[test]
fn a_model_mixes_integers_reals_and_alternatives() {
    let model = Model::new();
    let (count, length) = (model.integer(1..4), model.real(0.1..));
    model.require((count * length).equals(0.3).or(length.equals(7).and(count.above(2))));
    let found: Vec<_> = model.solve().unwrap().map(Result::unwrap).collect();
    let holds = |side: Option<Bounds>, value: f64| side.is_some_and(|side| side.lo <= value && value <= side.hi);
    for (whole, real) in [(1.0, 0.3), (2.0, 0.15), (3.0, 0.1), (3.0, 7.0)] {
        assert!(
            found.iter().any(|point| holds(point.get(count), whole) && holds(point.get(length), real)),
            "{whole} {real}"
        );
    }
    assert_eq!((found.len(), found[0].get(count + 1)), (4, None));
    assert!(holds(model.maximize(length - count).unwrap().map(|best| best.0), 4.0));
    model.require(length.above(7));
    assert!(model.solve().unwrap().next().is_none() && model.minimize(length).unwrap().is_none());
}

#[test]
fn mistakes_in_a_model_are_values() {
    let [nan, mixed, free, empty] = [(); 4].map(|()| Model::new());
    nan.real(0.0..f64::NAN);
    mixed.require(mixed.real(..).equals(free.real(..)));
    assert!(matches!((nan.solve().err(), mixed.solve().err()), (Some(Error::Model(_)), Some(Error::Model(_)))));
    assert_eq!(free.minimize(free.real(..)).err(), Some(Error::Model("the objective is unbounded")));
    empty.real(f64::MAX..=0.0);
    assert_eq!(empty.solve().unwrap().count(), 0);
}

#[test]
fn a_search_can_be_stopped_and_started_again() {
    let model = Model::new();
    model.require(model.real(0.0..=10.0).sin().equals(0.5));
    model.interrupt().raise(Stop::Interrupted);
    assert_eq!(model.solve().unwrap().last().unwrap().err(), Some(Error::Stopped(Stop::Interrupted)));
    assert_eq!(model.solve().unwrap().filter(|root| root.as_ref().unwrap().status() == Status::Unique).count(), 4);
}

#[test]
fn what_a_binding_holds_is_owned_and_can_move() {
    fn moves<T: Send + 'static>() {}
    fn is_shared<T: Send + Sync + Unpin + std::panic::UnwindSafe + 'static>() {}
    moves::<(Search, Solutions)>();
    is_shared::<(Model, OwnedExpr, Constraint<'static>, Solution<'static>, Optimum, Paving, Error)>();

    let model = Model::new();
    let n = model.integer(1..=3).named("n");
    let (rule, n) = (n.differs_from(2).into_owned(), n.into_owned());
    drop(model);
    n.model().require(rule);
    let mut labels = n.model().search().label().unwrap();
    let first = labels.next().unwrap().unwrap();
    let rest = std::thread::spawn(move || labels.map(Result::unwrap).collect::<Vec<_>>()).join().unwrap();
    let value = |point: &Solution| point.get(n.model().unknown("n").unwrap()).unwrap().lo;
    assert_eq!((value(&first), value(&rest[0]), rest.len(), first.status()), (1.0, 3.0, 1, Status::Unique));
    assert_eq!(n.as_expr().name().as_deref(), Some("n"));
}

/// The exact values of the unknowns in each solution.
fn points(solutions: Solutions, unknowns: &[Expr]) -> Vec<Vec<Option<Fraction>>> {
    solutions.map(Result::unwrap).map(|point| unknowns.iter().map(|&x| point.exact(x)).collect()).collect()
}

/// The same for the list `L` in each answer to a query.
fn prolog_points(query: &str) -> Vec<Vec<Option<Fraction>>> {
    let values = |answer: puggle::Answer| {
        answer.get("L").unwrap().items().unwrap().iter().map(|item| item.as_fraction()).collect()
    };
    Prolog::new().query(query).unwrap().map(Result::unwrap).map(values).collect()
}

#[test]
fn labels_and_samples_are_those_of_prolog() {
    let model = Model::new();
    let [a, b, c] = [model.integer(1..=5), model.integer(1..=3), model.integer(1..=4)];
    model.all_different([a, b, c]);
    model.allowed([a, c], [[1.into(), Entry::within(..)], [4.into(), Entry::within(2.0..)], [5.into(), 1.into()]]);
    model.require((a * b).above(model.pi().sqrt() + 1));
    let stated = "A in 1..5, B in 1..3, C in 1..4, all_different([A,B,C]), \
                  allowed([A,C], [[1,_], [4,[2,inf]], [5,1]]), A*B > sqrt(pi) + 1";
    let labels = points(model.search().label().unwrap(), &[a, b, c]);
    assert_eq!((labels.len(), &labels), (8, &prolog_points(&format!("{stated}, L = [A,B,C], label(L)"))));
    assert_eq!(model.solve().unwrap().count(), 8);

    let (x, y) = (model.real(0.1..=7.0), model.real(..));
    model.require((x * y).equals(a));
    let expected = prolog_points(&format!("{stated}, X in [0.1, 7], X*Y = A, L = [A,B,C,X,Y], sample(L)"));
    assert_eq!(points(model.search().sample().unwrap(), &[a, b, c, x, y]), expected);
    let open = model.search().over([a]).label().unwrap().map(|point| point.unwrap().status());
    assert_eq!(open.collect::<Vec<_>>(), [Status::Unknown; 3]);
    assert!(matches!(model.search().label().unwrap().last(), Some(Err(Error::Model(_)))));
}

#[test]
fn a_sample_speaks_of_the_whole_model() {
    let model = Model::new();
    let (x, pigeons) = (model.real(0.0..=1.0), [(); 3].map(|()| model.integer(1..=2)));
    model.all_different(pigeons.map(|pigeon| pigeon + 1));
    assert_eq!(model.search().over([x]).sample().unwrap().count(), 0);
    assert_eq!(model.search().over([x]).pave(2).unwrap().volume().lo, 0.0);
}

#[test]
fn a_paving_is_that_of_prolog() {
    let model = Model::new();
    let [x, y, z] = [(); 3].map(|()| model.real(-2.0..=2.0));
    model.require((x.pow(2) + y.pow(2) + z.exp() + z).equals(1));
    let paving = model.search().over([x, y]).pave(3).unwrap();
    let query = "[X,Y,Z] in [-2,2], X^2 + Y^2 + exp(Z) + Z = 1, pave([X,Y], 3, _P), paving_box(_P, Kind, _)";
    let is_inner = |answer: Result<puggle::Answer, _>| answer.unwrap().get("Kind").unwrap().as_atom() == Some("inner");
    let kinds: Vec<bool> = Prolog::new().query(query).unwrap().map(is_inner).collect();
    assert_eq!(paving.boxes().map(|cell| cell.is_inner).collect::<Vec<_>>(), kinds);
    let area = std::f64::consts::PI * (3.0 - (-2.0f64).exp());
    assert!(0.0 < paving.volume().lo && paving.volume().lo < area && area < paving.volume().hi);
    assert_eq!(model.search().over([x, y]).memory_limit(100).pave(12).err(), Some(Error::OutOfMemory));
}

#[test]
fn functions_mean_what_they_do_in_prolog() {
    let (model, mut prolog) = (Model::new(), Prolog::new());
    let x = model.constant(-7.5);
    for (text, value) in [
        ("-7.5 mod 2", x.modulo(2)),
        ("-7.5 rem 2", x.remainder(2)),
        ("-7.5 // 2", x.div_trunc(2)),
        ("-7.5 div 2", x.div_floor(2)),
        ("copysign(-7.5, 0)", x.copysign(0)),
        ("log(2, 7.5)", x.abs().log(2)),
        ("cot(-7.5) + acot(-7.5)", x.cot() + x.acot()),
        ("float_fractional_part(-7.5) + truncate(-7.5) * round(-7.5)", x.fract() + x.trunc() * x.round()),
        (
            "sign(-7.5) * asinh(-7.5) + acosh(e) + atanh(1/3)",
            x.sign() * x.asinh() + model.e().acosh() + model.fraction(1, 3).atanh(),
        ),
    ] {
        let theirs = prolog.first(&format!("{{Y = {text}}}")).unwrap().unwrap().get("Y").unwrap().intervals()[0];
        let ours = model.minimize(value).unwrap().unwrap().0;
        assert!(ours.lo <= theirs.hi && theirs.lo <= ours.hi && ours.hi - ours.lo < 1e-5, "{text}");
    }
}

#[test]
fn ends_and_exact_values_are_those_of_prolog() {
    let answer = Prolog::new().first("X in [0.1, 2), Y = 0.1").unwrap().unwrap();
    let tenth = Bounds { lo: 0.1f64.next_down(), hi: 0.1, lo_open: true, hi_open: true };
    assert_eq!(answer.get("X").unwrap().intervals(), [Bounds { hi: 2.0, ..tenth }]);
    assert_eq!(answer.get("Y").unwrap().intervals(), [tenth]);

    let model = Model::new();
    let (x, big) = (model.real(0.1..2.0), model.integer_i64(i64::MAX - 1..));
    model.require(big.at_most(i64::MAX));
    let least = model.search().minimize(x).unwrap().unwrap();
    assert_eq!((least.value, least.exact), (tenth, answer.get("Y").unwrap().as_fraction()));
    let labels = points(model.search().over([big]).label().unwrap(), &[big]);
    assert_eq!(labels, [i64::MAX - 1, i64::MAX].map(|n| [Some(Fraction::from_integer(n.into()))]));
    model.require(x.at_least(2));
    assert_eq!(model.solve().unwrap().count(), 0);
}

#[test]
fn a_stopped_optimisation_gives_its_result_so_far() {
    // Interval methods cannot close the gap of this flat objective in any useful time.
    let model = Model::new();
    let [x, y, z] = [(); 3].map(|()| model.real(0.0..=50.0));
    let angle = x * y + z * x.sin();
    let flat = (angle.sin() + z.cos()).pow(2) + (1 + (2 * angle).cos()) / 2 - z.cos() * (z.cos() + 2 * angle.sin());
    let search = model.search().tolerance(1e-12).threads(1);
    let (interrupt, (report, reports)) = (search.interrupt(), mpsc::channel());
    let search = search.on_progress(move |progress| {
        if let Some(bounds) = progress.bounds.filter(|bounds| bounds.lo.is_finite()) {
            report.send(bounds).unwrap();
            interrupt.raise(Stop::Interrupted);
        }
    });
    let optimum = search.maximize(flat).unwrap().unwrap();
    assert_eq!(optimum.stopped, Some(Error::Stopped(Stop::Interrupted)));
    for bounds in [optimum.value, reports.recv().unwrap()] {
        assert!(0.99 < bounds.lo && bounds.lo <= 1.0 && 1.0 <= bounds.hi, "{bounds:?}");
    }
    assert!(optimum.best.status() != Status::Unknown && optimum.best.get(x).is_some());
    model.set_time_limit(Some(Duration::from_millis(20)));
    assert_eq!(model.maximize(flat).err(), Some(Error::Stopped(Stop::Timeout)));
}

#[test]
fn a_file_brings_its_names_and_objective() {
    let text = "Variables x in [0, 9]; Minimize x; Constraints x^2 = 2; end";
    let model = Model::from_minibex("root", text).unwrap();
    let [exact, relaxed] = [0.0, 1.0].map(|slack| model.search().relax(slack).optimize().unwrap().unwrap().value.hi);
    assert!((exact - 2f64.sqrt()).abs() < 1e-5 && (relaxed - 1.0).abs() < 1e-5, "{exact} {relaxed}");
    assert_eq!(model.unknowns()[0].name().as_deref(), Some("x"));
    assert!(matches!(Model::from_minibex("bad", "Variables x in"), Err(Error::Syntax(text)) if text.contains("bad:1")));
    assert!(matches!(Model::read("no such file"), Err(Error::Load(_))));
}

#[test]
fn a_wrong_search_leaves_the_model_usable() {
    let (model, other) = (Model::new(), Model::new());
    let (x, stranger) = (model.real(..), other.real(..));
    let search = || model.search();
    let errors = [
        search().over([stranger]).solve().err(),
        search().over([x + 1]).solve().err(),
        search().relax(0.1).solve().err(),
        search().relax(f64::NAN).minimize(x).err(),
        search().tolerance(0.0).minimize(x).err(),
        search().minimize(stranger).err(),
        search().optimize().err(),
        search().pave(3).err(),
        search().over([]).pave(3).err(),
    ];
    assert!(errors.iter().all(|error| matches!(error, Some(Error::Model(_)))), "{errors:?}");
    assert_eq!((model.check(), search().minimize(x).err()), (Ok(()), Some(Error::Unbounded)));

    let mistakes: [fn(&Model); 5] = [
        |model| _ = model.fraction(1, 0),
        |model| _ = model.pi().named("pi"),
        |model| model.allowed([model.real(..)], [[1, 2]]),
        |model| model.allowed([model.real(..)], [[f64::NAN]]),
        |model| {
            let fact = model.real(..).above(0);
            model.require((0..600).fold(fact.clone(), |inner, _| inner.or(fact.clone()).and(fact.clone())));
        },
    ];
    for mistake in mistakes {
        let model = Model::new();
        mistake(&model);
        assert!(matches!(model.check(), Err(Error::Model(_))));
    }
}

#[test]
fn a_comparison_too_close_to_call_proves_nothing() {
    let model = Model::new();
    let (n, x) = (model.integer(1..=1), model.real(0.0..=1.0));
    model.require(model.pi().sin().above(0));
    assert!(model.search().over([x]).pave(2).unwrap().boxes().all(|cell| !cell.is_inner));
    model.require(x.equals(n));
    assert!(model.search().label().unwrap().all(|point| point.unwrap().status() == Status::Unknown));
    assert!(model.search().sample().unwrap().all(|point| point.err() == Some(Error::Undecided)));
}
