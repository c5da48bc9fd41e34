//! What stops a goal other than failure: exceptions, `halt/1` and interrupts.

use std::any::Any;
use std::borrow::Cow;
use std::rc::Rc;

use super::arith::ArithError;
use super::{Machine, Source, Stored};
use crate::prolog::term::{Cell, Functor, atoms};
use crate::support::interrupt::Stop;

/// An exception on its way up. The cells in a new one are valid until the built-in that made it returns; one that
/// comes out of a query holds no cells.
#[derive(Clone, Debug)]
pub struct Error(pub(super) Box<Details>);

#[derive(Clone, Debug)]
pub(super) struct Details {
    pub kind: Kind,
    message: Option<Cow<'static, str>>,
    /// The built-in to name in the `context/2` term.
    pub predicate: Option<Functor>,
    pub origin: Option<Origin>,
    /// What the work that was stopped had reached, in whatever form its host asked for.
    partial_result: Option<Rc<dyn Any>>,
}

#[derive(Clone, Debug)]
pub(super) enum Kind {
    /// `error(Name(Words..., Culprit), context(Predicate, Message))`
    Formal {
        name: &'static str,
        words: Vec<&'static str>,
        culprit: Option<Cell>,
    },
    /// `error(Formal, context(Predicate, Message))`
    Custom(Cell),
    Arithmetic(ArithError),
    Ball(Cell),
    Stored(Rc<Stored>),
    Halt(i32),
    Stop(Stop),
}

/// Where an uncaught exception was raised.
#[derive(Clone, Debug, Default)]
pub struct Origin {
    /// The goal that raised it, shortened, when that was a built-in or an unknown procedure.
    pub goal: Option<String>,
    /// The program's clauses that were running, innermost first, each as `name/arity` and its place.
    pub clauses: Vec<(String, Option<Source>)>,
}

impl Error {
    pub(super) fn new(kind: Kind) -> Self {
        Self(Box::new(Details { kind, message: None, predicate: None, origin: None, partial_result: None }))
    }

    #[cold]
    fn iso(name: &'static str, words: &[&'static str], culprit: Option<Cell>) -> Self {
        Self::new(Kind::Formal { name, words: words.to_vec(), culprit })
    }

    pub fn instantiation() -> Self {
        Self::iso("instantiation_error", &[], None)
    }

    pub fn uninstantiation(culprit: Cell) -> Self {
        Self::iso("uninstantiation_error", &[], Some(culprit))
    }

    pub fn type_error(expected: &'static str, culprit: Cell) -> Self {
        Self::iso("type_error", &[expected], Some(culprit))
    }

    /// A type error, or an instantiation error when the dereferenced culprit is a variable.
    pub fn expected(expected: &'static str, culprit: Cell) -> Self {
        if culprit.is_var() { Self::instantiation() } else { Self::type_error(expected, culprit) }
    }

    pub fn domain(domain: &'static str, culprit: Cell) -> Self {
        Self::iso("domain_error", &[domain], Some(culprit))
    }

    pub fn existence(kind: &'static str, culprit: Cell) -> Self {
        Self::iso("existence_error", &[kind], Some(culprit))
    }

    pub fn permission(action: &'static str, kind: &'static str, culprit: Cell) -> Self {
        Self::iso("permission_error", &[action, kind], Some(culprit))
    }

    pub fn representation(limit: &'static str) -> Self {
        Self::iso("representation_error", &[limit], None)
    }

    pub fn evaluation(problem: &'static str) -> Self {
        Self::iso("evaluation_error", &[problem], None)
    }

    pub fn resource(resource: &'static str) -> Self {
        Self::iso("resource_error", &[resource], None)
    }

    pub fn syntax(problem: &'static str) -> Self {
        Self::iso("syntax_error", &[problem], None)
    }

    /// `error(Formal, context(Predicate, Message))`, for any other formal term.
    pub fn formal(formal: Cell) -> Self {
        Self::new(Kind::Custom(formal))
    }

    /// Any term, as `throw/1` throws it.
    pub fn ball(ball: Cell) -> Self {
        Self::new(Kind::Ball(ball))
    }

    /// Ends every query, with this exit status. No `catch/3` sees it.
    pub fn halt(status: i32) -> Self {
        Self::new(Kind::Halt(status))
    }

    /// Adds words for the user, which become the message in `context(_, Message)`.
    pub fn because(mut self, message: impl Into<Cow<'static, str>>) -> Self {
        self.0.message = Some(message.into());
        self
    }

    /// Names the predicate in `context(Predicate, _)`, unless one is named. The engine names the running built-in.
    pub fn raised_by(mut self, predicate: Functor) -> Self {
        self.0.predicate.get_or_insert(predicate);
        self
    }

    /// Adds what the work had reached when it was stopped. It may hold no cells.
    pub fn with_partial_result(mut self, result: Option<Rc<dyn Any>>) -> Self {
        self.0.partial_result = result;
        self
    }

    /// What [`Self::with_partial_result`] added, if it has this type.
    pub fn partial_result<T: Any>(&self) -> Option<&T> {
        self.0.partial_result.as_ref()?.downcast_ref()
    }

    /// The exit status, if this is a halt.
    pub fn halt_status(&self) -> Option<i32> {
        if let Kind::Halt(status) = self.0.kind { Some(status) } else { None }
    }

    /// The reason, if this is an interrupt. No `catch/3` sees one.
    pub fn stop(&self) -> Option<Stop> {
        if let Kind::Stop(stop) = self.0.kind { Some(stop) } else { None }
    }

    /// Where the exception was raised, once it has left a query.
    pub fn origin(&self) -> Option<&Origin> {
        self.0.origin.as_ref()
    }
}

impl From<Stop> for Error {
    fn from(stop: Stop) -> Self {
        Self::new(Kind::Stop(stop))
    }
}

impl From<ArithError> for Error {
    fn from(error: ArithError) -> Self {
        Self::new(Kind::Arithmetic(error))
    }
}

impl Machine {
    /// The same error without cells, so that it outlives the query or the checkpoint under which it was made.
    pub fn detach(&mut self, mut error: Error) -> Error {
        if !matches!(error.0.kind, Kind::Stored(_))
            && let Some(ball) = self.error_term(&error)
        {
            error.0.kind = Kind::Stored(Rc::new(self.store(ball)));
        }
        error
    }

    /// The term that `catch/3` would see. A halt or an interrupt has none.
    pub fn error_term(&mut self, error: &Error) -> Option<Cell> {
        let heap = &mut self.heap;
        let formal = match &error.0.kind {
            Kind::Halt(_) | Kind::Stop(_) => return None,
            Kind::Ball(ball) => return Some(*ball),
            // A ball whose constraints cannot be posted again is still worth catching.
            Kind::Stored(ball) => {
                return Some(self.restore(ball).unwrap_or_else(|_| ball.plain(&mut self.heap)));
            }
            Kind::Custom(formal) => *formal,
            Kind::Arithmetic(error) => error.formal(heap),
            Kind::Formal { name, words, culprit } => {
                let args: Vec<Cell> = words.iter().map(|word| heap.atom(word)).chain(*culprit).collect();
                heap.term(name, &args)
            }
        };
        let predicate = match error.0.predicate {
            Some(functor) => heap.indicator(functor),
            None => heap.var(),
        };
        let message = match &error.0.message {
            Some(message) => heap.atom(message),
            None => heap.var(),
        };
        let context = heap.compound(atoms::CONTEXT, &[predicate, message]);
        Some(heap.compound(atoms::ERROR, &[formal, context]))
    }
}
