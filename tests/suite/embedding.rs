//! The Rust API of the Prolog machine.

use std::cell::RefCell;
use std::io::{self, Write};
use std::rc::Rc;

use puggle::{Bounds, Error, Model, Prolog, Status, Stop};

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
