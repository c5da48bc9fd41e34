//! The Rust API of the Prolog machine.

use std::cell::RefCell;
use std::io::{self, Write};
use std::rc::Rc;

use puggle::{Error, Prolog, Stop};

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
